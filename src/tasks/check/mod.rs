//! Trying every order of events, for each case of a scenario.

mod cases;
mod report;
mod results;
pub(crate) mod search;

pub use cases::CheckOptions;
pub(crate) use cases::{Checks, DEFAULT_MAX_STATES, MAX_STATES, VERDICTS, check};
pub(crate) use report::text;
pub use results::{CheckResults, CheckedCase, CheckedProperty};
pub use search::{Verdict, WantedDice};
