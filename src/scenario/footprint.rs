//! The memory that a scenario takes outside its trials. The figures are measured, and rounded up.

use super::description::Description;
use super::syntax::Value;
use super::term::Term;
use super::text::Text;
use crate::memory;
use crate::numbers::counted;
use crate::problem::Result;
use std::collections::HashSet;

/// A number or name as it is parsed, copied in a sweep, and kept as a `Term`.
pub(super) const BYTES_PER_VALUE: u64 = 400;
/// Only the `Term`.
pub(super) const BYTES_PER_TERM: u64 = 110;
/// A case with its model and its coordinates.
pub(super) const BYTES_PER_CASE: u64 = 2 << 10;

const SHORTEN: &str = "shorten the scenario's lists and ranges, or allow more memory";

/// Fails unless there is room for the tree of a scenario's text.
pub(super) fn require_for_text(file: &Text) -> Result<()> {
    let values = file.content.matches([',', '(', '[']).count() as u64;
    memory::require_now(format_args!("reading {}", file.name), values * BYTES_PER_VALUE)
        .map_err(|problem| problem.remedy(SHORTEN))
}

/// Fails unless there is room to write out what a value stands for.
pub(super) fn require_for(value: &Value, bytes: u64) -> Result<()> {
    memory::require_now("writing this out", bytes)
        .map_err(|problem| value.file.mark(problem, value.file.span_of(value.text)).remedy(SHORTEN))
}

/// What the results of a scenario take.
pub(crate) struct ResultsFootprint<'a> {
    scenario: &'a Description,
    /// The journal's header and the summaries.
    kept: u64,
    /// Tables, charts and the page, which are made from those.
    reports: u64,
}

impl<'a> ResultsFootprint<'a> {
    /// `charts` counts the scenario's own.
    pub fn of(scenario: &'a Description, charts: usize) -> Self {
        let cases = scenario.cases.len() as u64;
        let terms = || {
            scenario.cases.iter().flat_map(|case| [&case.protocol, &case.failures, &case.timing])
        };
        // Files spell the values of every case, but equal values are held only once.
        let spelled: u64 = terms().map(parts).sum();
        let held: u64 = HashSet::<&Term>::from_iter(terms()).into_iter().map(parts).sum();
        // Curves and distributions have a point for each trial, up to a limit.
        let summary = 6000 + 250 * scenario.trials.min(80) + 600 * scenario.measures.len() as u64;
        // A chart shows no more cases than this.
        let chart = 100_000 + 2000 * cases.min(450);
        Self {
            scenario,
            kept: cases * summary + 40 * spelled + BYTES_PER_TERM * held,
            reports: cases * (5000 + 2000 * scenario.measures.len() as u64)
                + 60 * spelled
                + 60 * held
                + charts as u64 * chart,
        }
    }

    pub fn bytes(&self) -> u64 {
        self.kept + self.reports
    }

    /// For the start of a task, so that it does not fail after hours of trials.
    pub fn require_all(&self) -> Result<()> {
        self.require(self.bytes())
    }

    /// For when the trials are summed up. Their threads may have left less than there was.
    pub fn require_for_reports(&self) -> Result<()> {
        self.require(self.reports).map_err(|problem| problem.or("a run goes on with --resume"))
    }

    fn require(&self, bytes: u64) -> Result<()> {
        let Description { file, cases, .. } = self.scenario;
        let cases = counted(cases.len() as u64, "case");
        memory::require_now(format_args!("reporting on the {cases} of {file}"), bytes)
            .map_err(|problem| problem.remedy(SHORTEN))
    }
}

fn parts(term: &Term) -> u64 {
    1 + term.values().map(parts).sum::<u64>()
}
