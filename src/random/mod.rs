//! Keyed randomness: a draw is a function of what it is for, never of when it is made.

mod dice;
mod distribution;
mod elementary;
mod key;
mod once;
mod tape;
mod weights;

pub use dice::Dice;
pub(crate) use distribution::{Distribution, MAX_SAMPLE};
pub(crate) use key::{Key, Purpose};
pub(crate) use tape::{Answer, DiceObstacle, Tape};
pub(crate) use weights::Weights;

/// Raised whenever a seed would give other trials than before, so that stored
/// trials are never mixed with ones drawn differently.
pub(crate) const SAMPLING_VERSION: u32 = 1;

/// Builds an array in a loop that the compiler can vectorise.
///
/// The model is written over `N` lanes: the event queue uses one, and the shortcuts many.
#[inline(always)]
pub(crate) fn lanes<T: Copy + Default, const N: usize>(lane: impl Fn(usize) -> T) -> [T; N] {
    let mut values = [T::default(); N];
    for (index, value) in values.iter_mut().enumerate() {
        *value = lane(index);
    }
    values
}
