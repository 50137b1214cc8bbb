//! The number of informed nodes over time, in a form that does not depend on the order of counting.

/// The trials of a case, from the first, that keep their curve.
pub(crate) const CURVE_TRIALS: u64 = 32;

/// The finest grid of times has this many bits after a time's leading one. Its times are less than
/// 1% apart, and all rounds up to 256 are among them.
const PRECISION: u32 = 7;
const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - PRECISION;

/// The number of informed live nodes at those times of a grid at which it has grown.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Curve {
    /// From the source at time 0 on. The last has the time of the last news, if that is earlier.
    pub milestones: Vec<Milestone>,
    /// `None` for a stored curve that has a milestone for every 128th of the nodes only.
    pub grid: Option<CurveGrid>,
}

/// By this time, so many live nodes were informed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Milestone {
    pub time: f64,
    pub informed: u32,
}

/// Each has every second time of the one before, so counts on several are exact on the coarsest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CurveGrid(pub u8);

impl CurveGrid {
    /// Even the times from 1e-300 to 1e300 are few on it.
    pub const COARSEST: Self = Self(12);
    /// The journal counts them in a byte.
    const MAX_TIMES: usize = u8::MAX as usize;

    /// The first grid from this one on that has few times for these ascending ones, and those times.
    pub fn fitting(self, times: &[f64]) -> (Self, Vec<f64>) {
        let shift = DROPPED_BITS + u32::from(self.0);
        let round_up = |time: &f64| f64::from_bits(time.to_bits().next_multiple_of(1 << shift));
        let mut rounded = Vec::from_iter(times.iter().map(round_up));
        rounded.dedup();
        if rounded.len() <= Self::MAX_TIMES {
            (self, rounded)
        } else {
            Self(self.0 + 1).fitting(&rounded)
        }
    }
}

type Octave = [u32; 1 << PRECISION];

/// It counts times by their leading bits, so that it needs no scale. An octave is allocated on first
/// use.
pub(super) struct TimeCounts(Vec<Option<Box<Octave>>>);

impl TimeCounts {
    pub fn new() -> Self {
        Self(vec![None; f64::MAX_EXP as usize * 2])
    }

    #[inline]
    fn count(&mut self, bin: usize) -> &mut u32 {
        &mut self.0[bin >> PRECISION].get_or_insert_with(|| Box::new([0; 1 << PRECISION]))
            [bin % (1 << PRECISION)]
    }

    #[inline]
    pub fn add(&mut self, time: f64) {
        *self.count(((time.to_bits() + ((1 << DROPPED_BITS) - 1)) >> DROPPED_BITS) as usize) += 1;
    }

    fn bins(&self) -> impl Iterator<Item = (usize, u32)> {
        let octaves = self
            .0
            .iter()
            .enumerate()
            .filter_map(|(index, octave)| Some((index << PRECISION, octave.as_deref()?)));
        octaves
            .flat_map(|(first, counts)| (first..).zip(counts.iter().copied()))
            .filter(|&(_, count)| count > 0)
    }

    pub fn absorb(&mut self, other: &Self) {
        other.bins().for_each(|(bin, count)| *self.count(bin) += count);
    }

    pub fn curve(&self, last_time: f64) -> Curve {
        let time_of = |bin: usize| f64::from_bits((bin as u64) << DROPPED_BITS);
        let times =
            Vec::from_iter([0.0].into_iter().chain(self.bins().map(|(bin, _)| time_of(bin))));
        let (grid, times) = CurveGrid::default().fitting(&times);
        let (mut bins, mut informed) = (self.bins().peekable(), 1);
        let milestone = |time: f64| {
            while let Some((_, count)) = bins.next_if(|&(bin, _)| time_of(bin) <= time) {
                informed += count;
            }
            Milestone { time: time.min(last_time), informed }
        };
        Curve { milestones: times.into_iter().map(milestone).collect(), grid: Some(grid) }
    }
}
