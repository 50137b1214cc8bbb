//! Trying every order of events, for each case of a scenario.

mod cases;
pub(crate) mod coverage;
mod report;
mod results;
pub(crate) mod search;
mod sizes;

pub use cases::CheckOptions;
pub(crate) use cases::{Checks, DEFAULT_MAX_STATES, MAX_STATES, VERDICTS, check};
pub(crate) use report::{brief, text};
pub use results::{CheckResults, CheckedCase, CheckedProperty};
pub use search::{Verdict, WantedDice};
pub(crate) use sizes::Sizes;
