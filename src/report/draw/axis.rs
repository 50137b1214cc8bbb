//! Scales and their ticks.
//!
//! These are our own because those of `plotters` hang or lose their ticks on the
//! ranges that results really have: empty, of no width, or over hundreds of decades.

use crate::report::numbers::{grouped, rounded};

#[derive(Clone)]
pub(in crate::report) struct Axis {
    pub title: String,
    pub is_logarithmic: bool,
    /// Whether the ticks are names, which must all be shown.
    pub is_named: bool,
    /// The ends; their logarithms on a logarithmic axis.
    start: f64,
    end: f64,
    pub ticks: Vec<(f64, String)>,
}

fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    values.into_iter().filter(|value| value.is_finite()).fold(None, |ends, value| {
        Some(ends.map_or((value, value), |(min, max): (f64, f64)| (min.min(value), max.max(value))))
    })
}

fn superscript(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    exponent
        .to_string()
        .chars()
        .map(|letter| letter.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]))
        .collect()
}

fn tick_label(value: f64) -> String {
    let text = if value.abs() >= 1e7 || (value != 0.0 && value.abs() < 1e-4) {
        format!("{:e}", format!("{value:.9e}").parse().unwrap_or(value))
    } else {
        rounded(value, 10)
    };
    match text
        .split_once('e')
        .map(|(mantissa, exponent)| (mantissa, superscript(exponent.parse().unwrap_or(0))))
    {
        Some(("1", exponent)) => format!("10{exponent}"),
        Some((mantissa, exponent)) => format!("{mantissa}×10{exponent}"),
        None => text.parse().map_or(text, grouped),
    }
}

impl Axis {
    /// Covers the values, out to round numbers where those are near.
    pub fn linear(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (min, max) = match extent(values).unwrap_or((0.0, 1.0)) {
            (_, ..1e-200) => (0.0, 1.0),
            (min, max) if max - min <= 1e-6 * max => (min * 0.9, max * 1.1),
            ends => ends,
        };
        let rough = (max - min) / 7.0;
        let decade = libm::exp10(libm::log10(rough).floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * decade);
        let first = (min / step - 0.5).ceil() as i64;
        let last = (max / step + 0.5).floor() as i64;
        let ticks = (first..=last)
            .map(|index| index as f64 * step)
            .filter(|&tick| tick >= 0.0)
            .map(|tick| (tick, tick_label(tick)))
            .collect();
        let start = if min < 0.0 { min } else { min.min(first as f64 * step) };
        let end = max.max(last as f64 * step);
        Self { title: title.into(), is_logarithmic: false, is_named: false, start, end, ticks }
    }

    /// Covers the values that are above zero.
    pub fn logarithmic(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().filter(|&value| value > 0.0).map(libm::log10))
            .unwrap_or((0.0, 1.0));
        let room = (0.04 * (high - low)).max((0.8 - (high - low)) / 2.0);
        let start = low - room;
        let end = high + room;
        let factors: &[f64] = if end - start < 3.2 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = ((end - start) / 8.0).ceil() as i32;
        let decades =
            (start.floor() as i32..=end.ceil() as i32).filter(|decade| decade % stride == 0);
        let is_plain = start > -4.5 && end < 6.0;
        let ticks = decades.flat_map(|decade| {
            factors.iter().map(move |factor| (factor * libm::exp10(decade.into()), decade))
        });
        let label = |(tick, decade)| {
            (
                tick,
                if is_plain || factors.len() > 1 {
                    tick_label(tick)
                } else {
                    format!("10{}", superscript(decade))
                },
            )
        };
        let ticks = ticks
            .filter(|(tick, _)| (start..=end).contains(&libm::log10(*tick)))
            .map(label)
            .collect();
        Self { title: title.into(), is_logarithmic: true, is_named: false, start, end, ticks }
    }

    /// Names at 0, 1, 2, …
    pub fn named(title: impl Into<String>, names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<_> =
            names.into_iter().zip(0..).map(|(name, place)| (f64::from(place), name)).collect();
        Self {
            title: title.into(),
            is_logarithmic: false,
            is_named: true,
            start: -0.5,
            end: ticks.len().max(1) as f64 - 0.5,
            ticks,
        }
    }

    /// From 0 to `most`, in percent.
    pub fn shares(title: impl Into<String>, most: f64) -> Self {
        let mut axis = Self::linear(title, [0.0, most]);
        axis.ticks
            .iter_mut()
            .for_each(|(tick, label)| *label = format!("{}%", rounded(100.0 * *tick, 6)));
        axis
    }

    /// Puts the ticks at the values themselves, which suits a sweep. Large powers of two are
    /// written as such.
    pub fn with_ticks_at(self, values: &[f64]) -> Self {
        let are_powers =
            values.iter().all(|&value| value >= 1.0 && libm::log2(value).fract() == 0.0)
                && values.iter().any(|&value| value > 1e5);
        let label = |value: f64| {
            if are_powers {
                format!("2{}", superscript(libm::log2(value) as i32))
            } else {
                tick_label(value)
            }
        };
        let mut ticks: Vec<_> = values.iter().map(|&value| (value, label(value))).collect();
        ticks.sort_by(|left, right| left.0.total_cmp(&right.0));
        Self { ticks, ..self }
    }

    /// Leaves out ticks between whole numbers, for rounds.
    pub fn whole(mut self, is_whole: bool) -> Self {
        self.ticks.retain(|(tick, _)| !is_whole || (tick - tick.round()).abs() < 1e-9);
        self
    }

    /// Adds a share of the length at each end, so that markers there stay clear of the frame.
    pub fn padded(self, before: f64, after: f64) -> Self {
        let length = self.end - self.start;
        Self { start: self.start - before * length, end: self.end + after * length, ..self }
    }

    pub fn reversed(self) -> Self {
        Self { start: self.end, end: self.start, ..self }
    }

    /// The value at which it starts.
    pub fn lowest(&self) -> f64 {
        if self.is_logarithmic { libm::exp10(self.start) } else { self.start }
    }

    /// Where a value lies, from 0 to 1. Those outside lie at the ends.
    pub fn place(&self, value: f64) -> f64 {
        self.exact_place(value).clamp(0.0, 1.0)
    }

    fn exact_place(&self, value: f64) -> f64 {
        let scaled = if self.is_logarithmic { libm::log10(value.max(0.0)) } else { value };
        (scaled - self.start) / (self.end - self.start)
    }

    /// Whether `place` tells the truth about a value. Infinity, and zero on a logarithmic axis, are
    /// meant to lie at the ends.
    pub fn covers(&self, value: f64) -> bool {
        let place = self.exact_place(value);
        place.is_infinite() || (-1e-6..=1.0 + 1e-6).contains(&place)
    }
}
