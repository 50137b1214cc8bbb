//! A task's files in memory. The Python package makes its results of them, and so has the columns
//! and the charts of the command without knowing how they come about.

use super::run::TRIALS;
use crate::parallel::lock;
use crate::store::FINISHED;
use indexmap::IndexMap;
use std::sync::Mutex;

pub(crate) struct Copies {
    pub has_trials: bool,
    files: Mutex<IndexMap<String, Vec<u8>>>,
}

impl Copies {
    /// For a row of `trials.csv`, as text and then in a table with its case's coordinates.
    pub const BYTES_PER_TRIAL: usize = 500;

    pub fn new(has_trials: bool) -> Self {
        Self { has_trials, files: Mutex::default() }
    }

    pub(super) fn wants(&self, name: &str) -> bool {
        name != FINISHED && (self.has_trials || name != TRIALS)
    }

    pub(super) fn put(&self, name: String, contents: Vec<u8>) {
        lock(&self.files).insert(name, contents);
    }

    /// By name, in the order in which they were first written.
    pub fn take(&self) -> IndexMap<String, Vec<u8>> {
        std::mem::take(&mut lock(&self.files))
    }
}
