//! The axes of the charts against the sweep, and where a case lies along x.

use super::layout::Layout;
use crate::report::draw::{Axis, Sheet};
use crate::report::with_unit;
use crate::scenario::Aspect;
use crate::scenario::chart::AxisOptions;

/// A sweep whose ends are this many times apart gets a logarithmic axis. One over nodes gets it
/// sooner.
const LOGARITHMIC_FROM: f64 = 30.0;
const FOR_NODES_FROM: f64 = 4.0;
/// A linear scale is given up if it would press a whole series, or half of all points, into less
/// than this share of it.
const CRUSHED: f64 = 0.1;

impl Layout<'_> {
    fn number(&self, column: usize) -> f64 {
        self.x.number(self.x_values[column]).expect("x is a quantity")
    }

    /// The column of the least number above zero, if x is logarithmic.
    fn first_on_logarithmic_axis(&self) -> Option<usize> {
        let last = self.x_values.len() - 1;
        let first = usize::from(self.number(0) == 0.0).min(last);
        let (least, most) = (self.number(first), self.number(last));
        let AxisOptions { is_logarithmic, min, max, .. } = self.options.x;
        let factor = if self.x.role == Aspect::Nodes { FOR_NODES_FROM } else { LOGARITHMIC_FROM };
        let suits = most >= factor * least && [min, max].iter().flatten().all(|&end| end > 0.0);
        (least > 0.0 && is_logarithmic.unwrap_or(suits)).then_some(first)
    }

    /// Where zero stands in a sweep that also needs a logarithmic axis.
    fn place_of_zero(&self) -> Option<f64> {
        self.first_on_logarithmic_axis().filter(|&first| first == 1)?;
        let (least, most) = (self.number(1), self.number(self.x_values.len() - 1));
        Some(least / libm::pow(most / least, 0.25).max(4.0))
    }

    pub fn x_axis(&self) -> Axis {
        let AxisOptions { min, max, ref label, .. } = self.options.x;
        let Some(quantity) = &self.x.quantity else {
            let names = self.x_values.iter().map(|&value| self.options.shown(&self.x.label(value)));
            let title = if self.x.role == Aspect::Protocol { "" } else { &self.x.name };
            return Axis::named(label.clone().unwrap_or(title.replace('_', " ")), names);
        };
        let numbers: Vec<_> = (0..self.x_values.len()).map(|column| self.x_of(0, column)).collect();
        let unit = if quantity.is_time { &self.report.scenario.time_unit } else { "" };
        let title = label.clone().unwrap_or(with_unit(&quantity.title, unit));
        if self.first_on_logarithmic_axis().is_none() {
            let axis = Axis::linear(title, numbers.iter().copied()).padded(0.03, 0.03);
            return axis
                .limited(min, max)
                .whole(numbers.iter().all(|number| number.fract() == 0.0));
        }
        let mut axis = Axis::tight_logarithmic(title, numbers.iter().copied()).limited(min, max);
        let are_powers = numbers.iter().all(|&number| libm::log2(number).fract() == 0.0);
        if (numbers.len() <= 12 || are_powers) && !axis.is_limited {
            axis = axis.with_ticks_at(&numbers);
        }
        if let Some(zero) = self.place_of_zero() {
            axis.ticks.retain(|&(tick, _)| tick >= numbers[1]);
            axis.ticks.insert(0, (zero, "0".into()));
            axis.title += ", logarithmic but for 0";
        }
        axis
    }

    /// Where a series has its point in a column. Under a name, the series stand side by side.
    pub fn x_of(&self, series: usize, column: usize) -> f64 {
        if self.x.quantity.is_some() {
            return self.place_of_zero().filter(|_| column == 0).unwrap_or(self.number(column));
        }
        let step = if self.series_are_x { 0.0 } else { self.slot_width() };
        column as f64 + step * (series as f64 - (self.series.len() - 1) as f64 / 2.0)
    }

    /// The room of each series where several stand under a name.
    pub fn slot_width(&self) -> f64 {
        (0.7 / self.series.len() as f64).min(0.2)
    }
}

/// An axis for the values of some series, which also has room for `extras` such as bands and
/// bounds.
pub(super) fn y_axis(
    title: String,
    series: &[Vec<f64>],
    extras: &[f64],
    options: &AxisOptions,
    sheet: &mut Sheet,
) -> Axis {
    let highest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let mut values = series.concat();
    let has_zero = values.contains(&0.0);
    // A protocol may count downwards.
    let lowest = values.iter().copied().fold(0.0, f64::min);
    let top = highest(&values).max(highest(extras));
    values.retain(|&value| value > 0.0);
    values.sort_by(f64::total_cmp);
    let median = values.get(values.len().saturating_sub(1) / 2).copied();
    let is_crushed = |value: f64| value > 0.0 && value < CRUSHED * top;
    let needs_logarithms =
        series.iter().map(|values| highest(values)).chain(median).any(is_crushed);
    let has_limits = options.min.is_some() || options.max.is_some();
    let all = values.iter().chain(extras).copied();
    let axis = if lowest == 0.0 && options.is_logarithmic.unwrap_or(needs_logarithms && !has_limits)
    {
        if has_zero {
            sheet.note("Points at the very start of a logarithmic axis are zero.");
        }
        Axis::logarithmic(title, all).padded(if has_zero { 0.1 } else { 0.0 }, 0.01)
    } else {
        Axis::linear(title, all.chain([0.0, lowest]))
            .padded(if has_zero { 0.03 } else { 0.0 }, 0.05)
    };
    axis.limited(options.min, options.max)
}

/// For shares. It starts near the least, since they often differ only in the last percent.
pub(super) fn share_axis(title: String, shares: &[f64], options: &AxisOptions) -> Axis {
    let least = shares.iter().copied().fold(1.0, f64::min);
    let axis = match options.is_logarithmic {
        Some(true) => Axis::logarithmic(title, shares.iter().copied().chain([1.0])),
        _ => Axis::linear(title, [if (0.5..1.0).contains(&least) { least } else { 0.0 }, 1.0]),
    };
    axis.padded(0.05, 0.05).limited(options.min, options.max).in_percent()
}
