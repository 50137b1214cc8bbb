//! One trial again, with a log of its calls and steps.

mod results;
mod traced;

pub use results::{ReplayResults, ReplayedRequest};
pub use traced::ReplayOptions;
pub(crate) use traced::{Replayed, replay};
