//! A run's outcome in plain words: whether everyone was informed, and whether the promises held.

use super::Report;
use crate::metrics::{Standing, Summary};
use crate::numbers::{self, counted, grouped, percent};
use crate::prose::shorten;
use crate::protocol::Property;
use indexmap::IndexMap;

/// The most protocols that get a line of their own.
const MAX_LINES: usize = 8;

pub(crate) const UNPROMISED_HEADING: &str = "Properties that were not promised and did not hold:";

/// Whether the rumor reached every live node, which is the first thing to know of a run.
pub(crate) struct Reach {
    pub is_complete: bool,
    pub sentence: String,
    /// Who missed how many.
    pub details: Vec<String>,
}

fn total(report: &Report, count: impl Fn(&Summary) -> u64) -> u64 {
    report.summaries.iter().map(count).sum()
}

impl Reach {
    pub fn of(report: &Report) -> Self {
        let trials = total(report, |summary| summary.trials);
        let finished = total(report, Summary::finished_trials);
        let missed = total(report, Summary::missed);
        let sentence = if missed > 0 {
            "Not every live node was informed.".into()
        } else if finished == 0 {
            "No trial finished, so it is not known whether everyone would be informed.".into()
        } else if finished < trials {
            format!(
                "Every live node was informed in the {} that finished, but {} did not finish.",
                counted(finished, "trial"),
                grouped(trials - finished)
            )
        } else if trials == 1 {
            "Every live node was informed.".into()
        } else {
            format!("Every live node was informed in each of the {} trials.", grouped(trials))
        };
        let details = if missed > 0 { misses(report) } else { Vec::new() };
        Self { is_complete: missed == 0 && finished == trials, sentence, details }
    }
}

/// A line for each protocol that missed live nodes, and one for the other cases.
fn misses(report: &Report) -> Vec<String> {
    let mut by_protocol: IndexMap<_, Vec<_>> = IndexMap::new();
    let mut others = Vec::new();
    for (case, summary) in report.summaries.iter().enumerate() {
        if summary.missed() > 0 {
            by_protocol.entry(&report.scenario.cases[case].protocol).or_default().push(case);
        } else if summary.finished_trials() > 0 {
            others.push(case);
        }
    }
    let mut lines = Vec::new();
    for (protocol, cases) in by_protocol.iter().take(MAX_LINES) {
        let summaries = || cases.iter().map(|&case| &report.summaries[case]);
        let shares = || summaries().filter_map(Summary::shortfall);
        let mut ends =
            vec![percent(shares().fold(1.0, f64::min)), percent(shares().fold(0.0, f64::max))];
        ends.dedup();
        lines.push(format!(
            "{} informed {} of them on average, and missed some in {} of {} ({}).",
            shorten(&protocol.plain(), 80),
            ends.join(" to "),
            grouped(summaries().map(Summary::missed).sum()),
            counted(summaries().map(Summary::finished_trials).sum(), "trial"),
            shorten(&numbers::cases(cases), 80)
        ));
    }
    if by_protocol.len() > MAX_LINES {
        let count = counted((by_protocol.len() - MAX_LINES) as u64, "more protocol");
        lines.push(format!("The table has {count} that missed some."));
    }
    if !others.is_empty() {
        let is_whole = others.iter().all(|&case| report.summaries[case].unfinished.count == 0);
        lines.push(format!(
            "Nobody was missed in {}{}.",
            if is_whole { "" } else { "the finished trials of " },
            shorten(&numbers::cases(&others), 80)
        ));
    }
    lines
}

pub(crate) fn of_promises(report: &Report) -> String {
    let trials = counted(total(report, |summary| summary.trials), "trial");
    match Summary::standing_of_promises(report.summaries) {
        Standing::Held if total(report, Summary::missed) > 0 => {
            "No promise broke: where nodes were missed, the protocol does not promise to reach \
             them. `require: [AllInformed]` makes that an error."
                .into()
        }
        Standing::Held => format!("Every promise held in {trials}."),
        Standing::Inconclusive if total(report, Summary::finished_trials) == 0 => {
            format!("Inconclusive: none of {trials} finished.")
        }
        Standing::Inconclusive => format!(
            "Inconclusive: {} of {trials} did not finish. No promise broke in the others.",
            grouped(total(report, |summary| summary.unfinished.count))
        ),
        Standing::Broken => {
            let broken = grouped(total(report, |summary| summary.broken.count));
            format!("A promise broke in {broken} of {trials}.")
        }
    }
}

/// The properties that failed without having been promised, a line for each set of cases that share
/// them. Most are no aim of their protocol, so they are shown only on request.
pub(crate) fn unpromised(report: &Report) -> Vec<String> {
    let mut cases_by_finding: IndexMap<String, Vec<usize>> = IndexMap::new();
    for (case, summary) in report.summaries.iter().enumerate() {
        let finished = summary.finished_trials();
        let phrase = |property: Property| match summary.failures[property as usize] {
            count if count == finished => property.to_string(),
            count => format!("{property} ({} of trials)", percent(count as f64 / finished as f64)),
        };
        let phrases: Vec<_> =
            summary.failed().without(summary.broken_properties).iter().map(phrase).collect();
        if !phrases.is_empty() {
            cases_by_finding.entry(phrases.join(", ")).or_default().push(case);
        }
    }
    cases_by_finding
        .iter()
        .map(|(finding, cases)| format!("{}: {finding}", numbers::cases(cases)))
        .collect()
}
