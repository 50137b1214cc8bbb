//! The lengths that GP's lists can have.
//!
//! A list of k entries becomes one of k − 1 if its first call fails, and otherwise two of about half
//! that. Every law is a recursion over these lengths. Only those a little below N / 2^j come up,
//! which is why a law for a billion nodes costs little more than one for a thousand.

pub(super) struct Lengths {
    /// Ascending. The first is 0, and the last is that of the source's list.
    pub all: Vec<u32>,
    pub sequels: Vec<Sequels>,
}

/// What becomes of a list, as places in `all`.
#[derive(Clone, Copy)]
pub(super) struct Sequels {
    pub rest: usize,
    pub kept: usize,
    pub handed: usize,
}

impl Lengths {
    /// Those at most `band` below a halving of `whole`. The shortest list of a band has no
    /// shorter neighbour, and is its own rest.
    pub fn new(whole: u32, band: u32) -> Self {
        let mut all: Vec<u32> = Vec::new();
        for longest in (0..=u32::BITS).rev().map(|halvings| whole.unbounded_shr(halvings)) {
            let first_new = all.last().map_or(0, |&last| u64::from(last) + 1);
            let shortest = first_new.max(longest.saturating_sub(band).into());
            all.extend((shortest..=longest.into()).map(|length| length as u32));
        }
        let place = |length: u32| all.partition_point(|&other| other < length);
        let sequels = all.iter().map(|&length| {
            let rest = length.saturating_sub(1);
            Sequels { rest: place(rest), kept: place(length / 2), handed: place(rest / 2) }
        });
        Self { sequels: sequels.collect(), all }
    }

    /// At least as many as `new` gives.
    pub fn count(whole: u32, band: u32) -> f64 {
        let in_band = |halvings: u32| f64::from(band.min(whole >> halvings)) + 1.0;
        (0..u32::BITS).map(in_band).sum::<f64>().min(f64::from(whole) + 1.0)
    }
}
