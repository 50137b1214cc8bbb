//! A search for the set of crashed nodes that hurts most, for each case of a scenario.
//!
//! The adversary knows the protocol and its stored dice, but not the dice of a trial. It tries sets
//! of simple shapes, grows others from the nodes that trials blame, and climbs from the best. A
//! search that is scored on some trials learns their accidents too, so training, the choice among
//! the finalists and the report each have trials of their own.

mod blame;
mod cases;
mod report;
mod results;
mod score;
mod scorer;
mod search;
pub(crate) mod stages;
mod starts;

pub(crate) use cases::{FIGURES, Searches, scenario_name, worst};
pub(crate) use report::text;
pub use results::{WorstCase, WorstResults};
pub use score::Goal;
pub(crate) use stages::DEFAULT_BUDGET;
pub use stages::WorstOptions;
