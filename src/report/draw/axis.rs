//! Scales and their ticks.
//!
//! These are our own because those of `plotters` hang or lose their ticks on the
//! ranges that results really have: empty, of no width, or over hundreds of decades.

use crate::numbers::{grouped, rounded};

#[derive(Clone)]
pub(in crate::report) struct Axis {
    pub title: String,
    pub is_logarithmic: bool,
    /// Whether the ticks are names, which must all be shown.
    pub is_named: bool,
    /// Whether the user has set an end, so that data may lie beyond it.
    pub is_limited: bool,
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

/// How all ticks of one axis are written.
#[derive(Clone, Copy)]
enum Notation {
    /// 1,001.5
    Plain,
    /// 1.5×10⁷
    Scientific,
}

impl Notation {
    fn suiting(ticks: &[f64]) -> Self {
        let is_short = |tick: &f64| *tick == 0.0 || (1e-4..1e7).contains(&tick.abs());
        if ticks.iter().all(is_short) { Self::Plain } else { Self::Scientific }
    }

    fn write(self, tick: f64) -> String {
        match self {
            _ if tick == 0.0 => "0".into(),
            Self::Plain => {
                let digits = rounded(tick.abs(), 10);
                let (whole, decimals) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
                let sign = if tick < 0.0 { "-" } else { "" };
                format!("{sign}{}{decimals}", whole.parse().map_or_else(|_| whole.into(), grouped))
            }
            Self::Scientific => {
                let text = format!("{:e}", format!("{tick:.9e}").parse().unwrap_or(tick));
                let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
                let power = format!("10{}", superscript(exponent.parse().unwrap_or(0)));
                if mantissa == "1" { power } else { format!("{mantissa}×{power}") }
            }
        }
    }

    fn label(self, ticks: &[f64]) -> Vec<(f64, String)> {
        ticks.iter().map(|&tick| (tick, self.write(tick))).collect()
    }
}

fn labelled(ticks: &[f64]) -> Vec<(f64, String)> {
    Notation::suiting(ticks).label(ticks)
}

impl Axis {
    /// Covers the values, out to round numbers where those are near.
    pub fn linear(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (min, max) = match extent(values).unwrap_or((0.0, 1.0)) {
            (-1e-200..1e-200, -1e-200..1e-200) => (0.0, 1.0),
            (min, max) if max - min <= 2e-10 * max.abs() => {
                (min - 0.1 * min.abs(), max + 0.1 * max.abs())
            }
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
        let ticks: Vec<_> = (first..=last)
            .map(|index| index as f64 * step)
            .filter(|&tick| tick >= 0.0 || min <= -step)
            .collect();
        let ticks = labelled(&ticks);
        let start = if -step < min && min < 0.0 { min } else { min.min(first as f64 * step) };
        let end = max.max(last as f64 * step);
        Self {
            title: title.into(),
            is_logarithmic: false,
            is_named: false,
            is_limited: false,
            start,
            end,
            ticks,
        }
    }

    /// Covers the values that are above zero, and goes on to the tick above them.
    pub fn logarithmic(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self::in_decades(title.into(), values, true)
    }

    /// Covers the values that are above zero, and little more.
    pub fn tight_logarithmic(
        title: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        Self::in_decades(title.into(), values, false)
    }

    fn in_decades(
        title: String,
        values: impl IntoIterator<Item = f64>,
        ends_at_tick: bool,
    ) -> Self {
        let (low, high) = extent(values.into_iter().filter(|&value| value > 0.0).map(libm::log10))
            .unwrap_or((0.0, 1.0));
        let room = (0.04 * (high - low)).max((0.8 - (high - low)) / 2.0);
        let start = low - room;
        let mut end = high + room;
        let factors: &[f64] = if end - start < 3.2 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = ((end - start) / 8.0).ceil() as i32;
        let decades = (start.floor() as i32..=end.ceil() as i32 + stride)
            .filter(|decade| decade % stride == 0);
        let ticks = decades.flat_map(|decade| {
            factors.iter().map(move |factor| factor * libm::exp10(decade.into()))
        });
        let above = ticks.clone().map(libm::log10).find(|&tick| tick >= high - 1e-9);
        end = end.max(above.filter(|_| ends_at_tick).unwrap_or(end));
        let is_plain = start > -4.5 && end < 6.0;
        let ticks: Vec<_> =
            ticks.filter(|&tick| (start..=end).contains(&libm::log10(tick))).collect();
        let ticks = if is_plain || factors.len() > 1 {
            labelled(&ticks)
        } else {
            Notation::Scientific.label(&ticks)
        };
        Self { title, is_logarithmic: true, is_named: false, is_limited: false, start, end, ticks }
    }

    /// Names at 0, 1, 2, …
    pub fn named(title: impl Into<String>, names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<_> =
            names.into_iter().zip(0..).map(|(name, place)| (f64::from(place), name)).collect();
        Self {
            title: title.into(),
            is_logarithmic: false,
            is_named: true,
            is_limited: false,
            start: -0.5,
            end: ticks.len().max(1) as f64 - 0.5,
            ticks,
        }
    }

    /// From 0 to `most`, in percent.
    pub fn shares(title: impl Into<String>, most: f64) -> Self {
        Self::linear(title, [0.0, most]).in_percent()
    }

    pub fn in_percent(mut self) -> Self {
        for (tick, label) in &mut self.ticks {
            *label = format!("{}%", rounded(100.0 * *tick, 10));
        }
        self
    }

    /// Lets it end exactly where the user has said. It then has the ticks that suit those ends.
    pub fn limited(self, min: Option<f64>, max: Option<f64>) -> Self {
        if min.is_none() && max.is_none() {
            return self;
        }
        let is_logarithmic = self.is_logarithmic;
        let scaled = |value: f64| if is_logarithmic { libm::log10(value) } else { value };
        let length = self.end - self.start;
        let (mut start, mut end) = (min.map_or(self.start, scaled), max.map_or(self.end, scaled));
        // All data may lie beyond the one end that is given.
        if start >= end {
            let length = length.max(start.abs()).max(end.abs());
            if max.is_none() { end = start + length } else { start = end - length }
        }
        let Self { ticks, .. } = match is_logarithmic {
            true => Self::logarithmic("", [start, end].map(libm::exp10)),
            false => Self::linear("", [start, end]),
        };
        let axis = Self { start, end, is_limited: true, ..self };
        Self { ticks: ticks.into_iter().filter(|&(tick, _)| axis.covers(tick)).collect(), ..axis }
    }

    /// Puts the ticks at the values themselves, which suits a sweep. Large powers of two are
    /// written as such.
    pub fn with_ticks_at(self, values: &[f64]) -> Self {
        let are_powers =
            values.iter().all(|&value| value >= 1.0 && libm::log2(value).fract() == 0.0)
                && values.iter().any(|&value| value > 1e5);
        let as_power =
            |&value: &f64| (value, format!("2{}", superscript(libm::log2(value) as i32)));
        let mut ticks =
            if are_powers { values.iter().map(as_power).collect() } else { labelled(values) };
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

    /// The value at a place from 0 to 1.
    pub fn value_at(&self, place: f64) -> f64 {
        let scaled = self.start + place * (self.end - self.start);
        if self.is_logarithmic { libm::exp10(scaled) } else { scaled }
    }

    /// Where a value lies, from 0 at the start to 1 at the end. Infinity, and zero on a logarithmic
    /// axis, lie at the ends.
    pub fn place(&self, value: f64) -> f64 {
        let place = self.exact_place(value);
        if self.covers(value) { place.clamp(0.0, 1.0) } else { place.clamp(-1e9, 1e9) }
    }

    fn exact_place(&self, value: f64) -> f64 {
        let scaled = if self.is_logarithmic { libm::log10(value.max(0.0)) } else { value };
        (scaled - self.start) / (self.end - self.start)
    }

    /// Whether any part of a line is at a height that it covers.
    pub fn meets(&self, line: &[(f64, f64)]) -> bool {
        let places = || line.iter().map(|&(_, height)| self.place(height));
        places().any(|place| place >= 0.0) && places().any(|place| place <= 1.0)
    }

    pub fn covers(&self, value: f64) -> bool {
        let place = self.exact_place(value);
        place.is_infinite() || (-1e-6..=1.0 + 1e-6).contains(&place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_ticks_of_an_axis_are_written_alike() {
        let labels =
            |axis: Axis| Vec::from_iter(axis.ticks.into_iter().map(|tick| tick.1)).join(" ");
        let linear = |min, max| Axis::linear("", [min, max]);
        assert_eq!(labels(linear(999.5, 1001.5)), "999.5 1,000 1,000.5 1,001 1,001.5");
        assert_eq!(labels(linear(-2000.0, 2000.0)), "-2,000 -1,000 0 1,000 2,000");
        assert_eq!(labels(linear(0.0, 2e7)), "0 5×10⁶ 10⁷ 1.5×10⁷ 2×10⁷");
        assert_eq!(labels(linear(0.0, 2e-4)), "0 5×10⁻⁵ 10⁻⁴ 1.5×10⁻⁴ 2×10⁻⁴");
        assert_eq!(labels(Axis::logarithmic("", [2e6, 2e7])), "2×10⁶ 5×10⁶ 10⁷ 2×10⁷");
        assert_eq!(labels(linear(0.0, 1e8).with_ticks_at(&[1e8, 1e3])), "10³ 10⁸");
    }
}
