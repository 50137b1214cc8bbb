//! The fields that sweep besides the protocol and the nodes.

use super::distributions::Distributions;
use super::failures;
use super::form::Form;
use super::limits::{MAX_CASES, MAX_LABEL_BYTES, too_many_cases};
use super::links::Links;
use super::syntax::Value;
use super::term::Term;
use super::timing::{self, Timed};
use super::values::Spelled;
use crate::model::{Failures, Timing};
use crate::problem::Result;

const FIELDS: [&str; 3] = ["failures", "timing", "rumor_bits"];

/// Their values for one number of nodes. Each has as many for any other.
#[derive(Clone)]
pub(super) struct Conditions {
    pub failures: Vec<Spelled<Failures>>,
    pub timings: Vec<Timed>,
    pub rumor_lengths: Vec<Spelled<u64>>,
}

impl Conditions {
    /// If they do not, those for the fewest nodes serve all.
    pub fn depend_on_nodes(scenario: &Form) -> bool {
        FIELDS.into_iter().filter_map(|name| scenario.field(name)).any(Value::may_hold_formula)
    }

    pub fn read(
        scenario: &Form,
        nodes: u32,
        distributions: &mut Distributions,
        links: &mut Links,
    ) -> Result<Self> {
        let [given_failures, given_timing, given_lengths] =
            FIELDS.map(|name| scenario.field(name).map(|value| value.for_nodes(nodes)));
        let failures = match &given_failures {
            Some(given) => given.each(|value| failures::read(value, nodes, distributions))?,
            None => vec![Spelled::new(Failures::default(), Term::word("None"))],
        };
        links.note_crashed_sites(&failures);
        let timings = match given_timing {
            Some(given) => timing::read_all(&given, distributions, links)?,
            None => vec![Timed::plain(Timing::default())],
        };
        for value in given_failures.iter().flat_map(Value::items) {
            failures::require_sites(value, &timings)?;
        }
        let rumor_lengths = match given_lengths {
            Some(given) => given.each(|value| value.spelled_count("`rumor_bits`", 0..=u64::MAX))?,
            None => vec![Spelled::new(0, Term::count(0))],
        };
        Ok(Self { failures, timings, rumor_lengths })
    }

    /// The cases that they make with so many pairs of a protocol and a size, unless that is too many.
    pub fn count_cases(&self, pairs: usize, scenario: &Form) -> Result<usize> {
        let lengths = [self.failures.len(), self.timings.len(), self.rumor_lengths.len()];
        let cases = lengths.into_iter().fold(pairs, usize::saturating_mul);
        let terms = self.failures.iter().map(|failures| failures.term.clone());
        let mut terms = terms.chain(self.timings.iter().map(Timed::term));
        if cases > MAX_CASES || terms.any(|term| cases * term.to_string().len() > MAX_LABEL_BYTES) {
            return Err(too_many_cases(scenario.value));
        }
        Ok(cases)
    }
}
