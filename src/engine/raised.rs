//! What a protocol in an interpreted language needs: a way out of an engine when it raises an
//! exception, and its interpreter for the length of a trial.

use super::trace::Trace;
use crate::problem::Problem;
use std::panic::{self, AssertUnwindSafe};

/// Runs a trial or a search with the interpreter at hand, so that no handler has to wait for it.
pub type Interpreter = dyn Fn(&mut dyn FnMut()) + Send + Sync;

/// An exception on its way from a protocol to the task. It unwinds as a panic does, so that no
/// engine has to pass it on, but nothing is printed.
pub struct Raised {
    pub(crate) message: String,
    pub(crate) trial: Option<u64>,
    /// That trial, up to the step before.
    pub(crate) trace: Option<Box<Trace>>,
}

impl Raised {
    /// Leaves the engine. The message says where the protocol was, and what it raised.
    pub fn throw(message: String) -> ! {
        Self { message, trial: None, trace: None }.resume()
    }

    pub(super) fn resume(self) -> ! {
        panic::resume_unwind(Box::new(self))
    }

    /// Panics go on.
    pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Self> {
        panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast() {
            Ok(raised) => *raised,
            Err(other) => panic::resume_unwind(other),
        })
    }
}

/// For one that was raised outside any trial.
impl From<Raised> for Problem {
    fn from(raised: Raised) -> Self {
        Self::new(raised.message)
    }
}
