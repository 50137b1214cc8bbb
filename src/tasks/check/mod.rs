//! Trying every order of events, for each case of a scenario.

mod cases;
pub(crate) mod coverage;
mod files;
mod options;
mod report;
mod results;
pub(crate) mod scope;
pub(crate) mod search;
mod sizes;
pub(crate) mod verdicts;

pub(crate) use cases::{Checks, VERDICTS, check};
pub use options::CheckOptions;
pub(crate) use options::{DEFAULT_MAX_STATES, MAX_STATES};
pub(crate) use report::{brief, text};
pub use results::{CheckResults, CheckedCase, CheckedProperty};
pub use scope::WantedDice;
pub(crate) use sizes::Sizes;
pub use verdicts::Verdict;
