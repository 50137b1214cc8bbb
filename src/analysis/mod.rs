//! What the paper proves about completion time, and its exact laws.
//!
//! Numbers refer to Doerr, Doerr, Moran and Moran, *Simple and Optimal Randomized
//! Fault-Tolerant Rumor Spreading*. The functions here are for `Rounds`;
//! [`Simulator::laws`](crate::Simulator::laws) also gives the laws of cases in `Async`.
//!
//! ```
//! use rumorsim::analysis::{self, Law};
//!
//! assert_eq!(analysis::worst_case_rounds(1025, 256), Some(266));
//!
//! let law = Law::of_gp(1024, 0.1).unwrap();
//! let bound = analysis::random_crash_bound(1024, 0.1, 3.5).unwrap();
//! assert!((law.mean() - 13.8188).abs() < 1e-4);
//! assert!(law.tail(bound.rounds as u32) <= 1.0 - bound.probability);
//!
//! // Whichever 256 nodes crash, `GpUniform` needs more than 24 rounds less than once in n runs.
//! let law = Law::of_fixed_crashes(1025, 256).unwrap();
//! assert_eq!(law.time_for(1.0 / 1025.0), Some(24.0));
//! ```

mod bounds;
pub(crate) mod fixed;
pub(crate) mod independent;
mod law;
mod lengths;
#[cfg(test)]
mod tests;
pub(crate) mod timed;

pub use bounds::{
    Bound, adversary_bound, kwise_bound, random_crash_bound, stored_bound, swap_or_not_bound,
    worst_case_rounds,
};
pub use law::Law;
pub(crate) use law::{Depth, GridError};
