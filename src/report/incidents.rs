//! Broken promises and unfinished trials, each with the command that shows one.

use super::Report;
use crate::numbers::counted;
use crate::prose::shorten;

/// The most cases that are spelled out.
const MAX_INCIDENTS: usize = 20;

const ADVICE: &str = " If calls are repeated without end, look for a `Timeout` shorter than a round \
                      trip, or a node that never answers or is cut off; else raise `max_requests`.";

pub(crate) struct Incident {
    pub sentence: String,
    pub command: String,
}

/// Broken promises come first. `replay` is the command, but for its case and trial.
pub(crate) fn list(report: &Report, replay: &str) -> Vec<Incident> {
    let mut broken = Vec::new();
    let mut unfinished = Vec::new();
    for (case, summary) in report.summaries.iter().enumerate() {
        let name =
            format!("Case {case} ({})", shorten(&report.scenario.cases[case].to_string(), 200));
        let trials = counted(summary.trials, "trial");
        let incident = |what: String, trial: u64| Incident {
            sentence: format!("{name} {what} To see the first:"),
            command: format!("{replay} --case {case} --trial {trial}"),
        };
        if summary.broken.count > 0 {
            let properties = summary.broken_properties.to_string().replace(' ', ", ");
            let count = summary.broken.count;
            let what = format!("broke the promise of {properties} in {count} of {trials}.");
            broken.push(incident(what, summary.broken.first));
        }
        if summary.unfinished.count > 0 {
            let limits = "`max_requests`, or the limit on waiting events";
            let advice = if unfinished.is_empty() { ADVICE } else { "" };
            let what =
                format!("hit {limits}, in {} of {trials}.{advice}", summary.unfinished.count);
            unfinished.push(incident(what, summary.unfinished.first));
        }
    }
    broken.into_iter().chain(unfinished).take(MAX_INCIDENTS).collect()
}
