//! Keys that name a draw, and streams that start from a key.

use super::Dice;
use std::convert::Infallible;

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
/// A second odd step, so that the two halves of a pair move independently.
const SILVER: u64 = 0xd1b5_4a32_d192_ed03;

/// SplitMix64's output function (Steele, Lea and Flood).
#[inline]
fn scramble(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

/// What a draw is for. The numbers are part of every stored result.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Trials = 1,
    Stored = 2,
    Protocol = 3,
    NodeDice = 4,
    Crash = 5,
    CrashTime = 6,
    Sleep = 7,
    Speed = 8,
    Processing = 9,
    Link = 10,
    RequestJitter = 11,
    ReplyJitter = 12,
    MessageJitter = 13,
    RequestLoss = 14,
    ReplyLoss = 15,
    MessageLoss = 16,
    Detector = 17,
    Notice = 18,
    Stagger = 19,
    /// The choices of `sim worst`.
    Search = 20,
    Rates = 21,
    Placement = 22,
    FailurePart = 23,
    Downtime = 24,
}

/// The name of a draw, and at the same time its 64 random bits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Key(u64);

impl Key {
    /// The root of everything that is drawn anew in each trial.
    pub fn of_trial(seed: u64, trial: u64) -> Self {
        Self(scramble(seed)).purpose(Purpose::Trials).at(trial)
    }

    /// The root of what is installed before the first trial and then kept.
    pub fn of_network(seed: u64, nodes: u32) -> Self {
        Self(scramble(seed)).purpose(Purpose::Stored).at(nodes.into())
    }

    pub fn purpose(self, purpose: Purpose) -> Self {
        self.at(purpose as u64)
    }

    #[inline]
    pub fn at(self, index: u64) -> Self {
        Self(scramble(self.0.wrapping_add(index.wrapping_mul(GOLDEN))))
    }

    #[inline]
    pub fn at_pair(self, first: u32, second: u32) -> Self {
        Self(self.0.wrapping_add(u64::from(second).wrapping_mul(SILVER))).at(first.into())
    }

    /// Uniform, and strictly between 0 and 1 so that its logarithm is finite.
    #[inline]
    pub fn unit(self) -> f64 {
        f64::from_bits(1f64.to_bits() | self.0 >> 12) - (1.0 - f64::EPSILON / 2.0)
    }

    #[inline]
    pub fn below(self, bound: u64) -> u64 {
        ((u128::from(self.0) * u128::from(bound)) >> 64) as u64
    }

    pub fn dice(self) -> Dice {
        Dice::new(self, None)
    }

    /// Under the root of the nodes' dice: those that a node takes for the `number`-th time.
    #[inline]
    pub fn dice_of_node(self, node: u32, number: u32) -> Dice {
        self.at_pair(node, number).dice()
    }

    /// `dice_of_node(node, number).below(bound)`, with the product in halves so that it vectorises.
    #[inline(always)]
    pub fn first_roll_below(self, node: u32, number: u32, bound: u32) -> u32 {
        let Self(roll) = Stream::new(self.at_pair(node, number)).roll();
        let [high, low] = [roll >> 32, roll & 0xffff_ffff].map(|half| half * u64::from(bound));
        ((high + (low >> 32)) >> 32) as u32
    }

    pub(super) fn bits(self) -> u64 {
        self.0
    }
}

/// One key after another.
#[derive(Clone, Debug)]
pub(super) struct Stream {
    key: Key,
    rolls: u64,
}

impl Stream {
    #[inline]
    pub fn new(key: Key) -> Self {
        Self { key, rolls: 0 }
    }

    #[inline]
    pub fn roll(&mut self) -> Key {
        self.rolls += 1;
        self.key.at(self.rolls)
    }

    pub fn with_key(&self, key: Key) -> Self {
        Self { key, ..*self }
    }

    pub fn position(&self) -> [u64; 2] {
        [self.key.0, self.rolls]
    }

    /// One that no roll gives.
    pub fn spare_key(&self) -> Key {
        self.key.at(0)
    }
}

/// Feeds `rand_distr`. Private, so that the public API does not follow `rand`'s versions.
pub(super) struct Generator(Stream);

impl Generator {
    #[inline]
    pub fn new(key: Key) -> Self {
        Self(Stream::new(key))
    }
}

impl rand::TryRng for Generator {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.0.roll().0 >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.roll().0)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.0.roll().0 as u8);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeMap;

    #[test]
    fn the_stream_is_splitmix64() {
        let mut dice = Key(1_234_567).dice();
        assert_eq!(dice.roll().0, 6_457_827_717_110_365_317);
        assert_eq!(dice.roll().0, 3_203_168_211_198_807_973);
    }

    #[test]
    fn the_extreme_keys_stay_inside_the_unit_interval() {
        assert!(Key(0).unit() > 0.0);
        assert!(Key(u64::MAX).unit() < 1.0);
    }

    #[test]
    fn every_order_of_a_shuffle_is_equally_likely() {
        let mut counts = BTreeMap::new();
        for trial in 0..48_000 {
            let mut items = [0, 1, 2, 3];
            Key::of_trial(1, trial).dice().shuffle(&mut items);
            *counts.entry(items).or_insert(0i32) += 1;
        }
        assert_eq!(counts.len(), 24);
        assert!(counts.values().all(|count| (count - 2000).abs() < 180), "{counts:?}");
    }
}
