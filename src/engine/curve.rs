//! The number of informed nodes over time, in a form that does not depend on the order of counting.

/// The trials of a case, from the first, that keep their curve.
pub(crate) const CURVE_TRIALS: u64 = 32;

/// A time is rounded up to this many bits after its leading one: by less than 1%, and not at all
/// for rounds up to 256.
const PRECISION: u32 = 7;
const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - PRECISION;
const MILESTONES: u64 = 128;

/// By this time, so many live nodes were informed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Milestone {
    pub time: f64,
    pub informed: u32,
}

type Octave = [u32; 1 << PRECISION];

/// A histogram over the leading bits of times, so that it needs no scale. An octave is allocated on
/// first use.
pub(super) struct Curve(Vec<Option<Box<Octave>>>);

impl Curve {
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

    /// The source at time 0, then a point each time that the count passes another share of its
    /// `total`.
    pub fn milestones(&self, total: u32, last_time: f64) -> Vec<Milestone> {
        let level = |informed: u32| u64::from(informed) * MILESTONES / u64::from(total);
        let mut milestones = vec![Milestone { time: 0.0, informed: 1 }];
        let mut informed = 1;
        for (bin, count) in self.bins() {
            informed += count;
            if level(informed) > level(informed - count) {
                milestones.push(Milestone {
                    time: f64::from_bits((bin as u64) << DROPPED_BITS).min(last_time),
                    informed,
                });
            }
        }
        milestones
    }
}
