//! The fields that sweep besides the protocol and the nodes.

use super::distributions::Distributions;
use super::failures;
use super::form::Form;
use super::limits::{MAX_CASES, MAX_LABEL_BYTES, too_many_cases};
use super::links::LinkReader;
use super::rumors::{self, Rumor};
use super::syntax::Value;
use super::term::Term;
use super::timing::{self, Timed};
use super::values::Spelled;
use crate::model::{Failures, Timing, Victims};
use crate::problem::Result;

const FIELDS: [&str; 5] = ["failures", "timing", "rumor_bits", "pieces", "needed"];

/// Their values for one number of nodes. Each has as many for any other.
#[derive(Clone)]
pub(super) struct Conditions {
    pub failures: Vec<Spelled<Failures>>,
    pub timings: Vec<Timed>,
    pub rumors: Vec<Rumor>,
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
        links: &mut LinkReader,
    ) -> Result<Self> {
        let [given_failures, given_timing] = ["failures", "timing"]
            .map(|name| scenario.field(name).map(|value| value.for_nodes(nodes)));
        let failures = match &given_failures {
            Some(given) => given.each(|value| failures::read(value, nodes, distributions))?,
            None => vec![Spelled::new(Failures::default(), Term::word("None"))],
        };
        for part in failures.iter().flat_map(|failures| &failures.value.parts) {
            if let Victims::Sites(keys) = &part.victims {
                links.note_named_sites(keys);
            }
        }
        let timings = match given_timing {
            Some(given) => timing::read_all(&given, distributions, links)?,
            None => vec![Timed::plain(Timing::default())],
        };
        for value in given_failures.iter().flat_map(Value::items) {
            failures::require_sites(value, &timings)?;
        }
        let conditions = Self { failures, timings, rumors: rumors::read(scenario, nodes)? };
        conditions.require_fit(scenario).map(|()| conditions)
    }

    /// Makes sure that every timing can carry every rumor.
    fn require_fit(&self, scenario: &Form) -> Result<()> {
        let timings = || self.timings.iter().map(|timed| &timed.timing);
        if timings().any(|it| it.sharing().is_some()) && self.rumors.iter().any(|it| it.bits == 0) {
            let place = scenario.field("rumor_bits").unwrap_or(scenario.required("timing")?);
            let problem = place.problem("`Shared` needs a `rumor_bits` above 0");
            return Err(problem.remedy("give the rumor a size, as in `rumor_bits: \"1 MB\"`"));
        }
        if timings().any(|it| it.log_p().is_some()) && self.has_pieces() {
            let message = "under `LogP` receiving goes first, so a relay might send nothing until it had every piece";
            let problem = scenario.required("pieces")?.problem(message);
            return Err(
                problem.remedy("for one copy at a time, write `contention: Shared(uploads: 1)`")
            );
        }
        Ok(())
    }

    pub fn has_pieces(&self) -> bool {
        self.rumors.iter().any(|rumor| rumor.pieces > 1)
    }

    /// The cases that they make with so many pairs of a protocol and a size, unless that is too many.
    pub fn count_cases(&self, pairs: usize, scenario: &Form) -> Result<usize> {
        let lengths = [self.failures.len(), self.timings.len(), self.rumors.len()];
        let cases = lengths.into_iter().fold(pairs, usize::saturating_mul);
        let terms = self.failures.iter().map(|failures| failures.term.clone());
        let mut terms = terms.chain(self.timings.iter().map(Timed::term));
        if cases > MAX_CASES || terms.any(|term| cases * term.to_string().len() > MAX_LABEL_BYTES) {
            return Err(too_many_cases(scenario.value));
        }
        Ok(cases)
    }
}
