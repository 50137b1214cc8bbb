//! A scenario's target in words: which cases meet it, and which of those sends the fewest messages.

use super::{Report, Words, duration};
use crate::metrics::{Figure, Judgement, Metric, Statistic, Target, TargetVerdict};
use crate::numbers::{self, counted, exact_percent, grouped, rounded};
use crate::prose::shorten;

/// `None` if there is no target, as in a shard.
pub(crate) fn words(report: &Report) -> Option<Words> {
    let target = report.measuring.target?;
    let heading = format!("Target: {}.", claim(report, target));
    let judged = Vec::from_iter(report.summaries.iter().filter_map(|summary| summary.target));
    if let [judgement] = &judged[..] {
        let line = format!("It is {}.", evidence(judgement, target));
        return Some(Words { heading, brief: vec![line], details: Vec::new() });
    }

    let with =
        |verdict| Vec::from_iter((0..judged.len()).filter(|&case| judged[case].verdict == verdict));
    let [met, missed, undecided] =
        [TargetVerdict::Met, TargetVerdict::Missed, TargetVerdict::Undecided].map(with);
    let named = |cases: &[usize]| {
        let names =
            Vec::from_iter(cases.iter().take(Words::MAX_LINES).map(|&case| name(report, case)));
        let more = if cases.len() > names.len() { "; …" } else { "" };
        format!("{}{more} ({})", names.join("; "), shorten(&numbers::cases(cases), 200))
    };
    let of_case = |case: usize| {
        format!("Case {case}, {}: {}.", name(report, case), evidence(&judged[case], target))
    };
    let mut brief = vec![match &met[..] {
        [] => "No case is shown to meet it.".into(),
        met => format!("Met by {}.", named(met)),
    }];
    brief.extend(thriftiest(report, &met));
    brief.extend((!missed.is_empty()).then(|| format!("Missed by {}.", named(&missed))));
    brief.extend(undecided.iter().take(Words::MAX_LINES).map(|&case| of_case(case)));
    if let Some(more @ [_, ..]) = undecided.get(Words::MAX_LINES..) {
        brief.push(format!("Also undecided: {}.", shorten(&numbers::cases(more), 200)));
    }
    if !missed.is_empty() && !met.is_empty() {
        brief.push("The exit code is 1 because some cases miss it, as a search for the best one should expect.".into());
    }
    Some(Words { heading, brief, details: (0..judged.len()).map(of_case).collect() })
}

/// "200 ms". One number serves all timings.
pub(super) fn deadline(report: &Report, time: f64) -> String {
    duration(rounded(time, 12), &report.unit_of(0..report.summaries.len()))
}

fn claim(report: &Report, Target { time, share, probability }: Target) -> String {
    let nodes = match share {
        1.0 => "all live nodes".into(),
        _ => format!("{} of the live nodes", exact_percent(share)),
    };
    let when = time.map_or(String::new(), |time| format!(" within {}", deadline(report, time)));
    format!("{nodes} are informed{when}, with a probability of at least {probability}")
}

/// "met, with 299 good trials of 299; the probability is at least 0.99003, with 95% confidence".
fn evidence(judgement: &Judgement, target: Target) -> String {
    let &Judgement { verdict, attempts, low, high, .. } = judgement;
    let trials = attempts.good + attempts.bad + attempts.unknown;
    // Enough digits to tell the bounds from the probability and from 1. They are rounded outwards.
    let scale = libm::exp10((3.0 - libm::log10(1.0 - target.probability).floor()).min(15.0));
    let (low, high) = ((low * scale).floor() / scale, (high * scale).ceil() / scale);
    let enough =
        (verdict == TargetVerdict::Undecided).then(|| judgement.trials_to_decide()).flatten();
    let finding = match (verdict, enough) {
        (TargetVerdict::Met, _) => {
            format!("the probability is at least {low}, with 95% confidence")
        }
        (TargetVerdict::Missed, _) => {
            format!("the probability is at most {high}, with 95% confidence")
        }
        _ if attempts.unknown > 0 => {
            format!("the stored figures do not tell for {}", counted(attempts.unknown, "trial"))
        }
        (_, Some(enough)) => {
            format!("about {} would do, if that share holds", counted(enough, "trial"))
        }
        (_, None) => {
            "that is so near the probability that even very many trials may not decide".into()
        }
    };
    format!(
        "{}, with {} of {}; {finding}",
        verdict.name(),
        counted(attempts.good, "good trial"),
        grouped(trials)
    )
}

/// What tells a case from all others.
fn name(report: &Report, case: usize) -> String {
    match report.setting_of(case).join(", ") {
        setting if setting.is_empty() => report.protocol(case),
        setting => format!("{} ({setting})", report.protocol(case)),
    }
}

/// The one of all that `met` it with the fewest messages, and if protocols compete in several
/// settings, the one of each.
fn thriftiest(report: &Report, met: &[usize]) -> Vec<String> {
    let best = |cases: &mut dyn Iterator<Item = usize>| {
        let messages = |case: usize| {
            let mean =
                report.summaries[case].figure(Figure::Of(Metric::Messages, Statistic::Mean))?;
            Some((case, f64::from(mean)))
        };
        // A mean without the unfinished trials would be too low.
        let cases = cases.filter(|&case| report.summaries[case].unfinished.count == 0);
        cases.filter_map(messages).min_by(|left, right| left.1.total_cmp(&right.1))
    };
    let Some((case, messages)) = best(&mut met.iter().copied()) else { return Vec::new() };
    let has_unfinished = met.iter().any(|&case| report.summaries[case].unfinished.count > 0);
    let those = if has_unfinished { "those without unfinished trials" } else { "those" };
    let (best_name, messages) = (name(report, case), rounded(messages, 4));
    let mut lines =
        vec![format!("Of {those}, {best_name} sends the fewest messages, {messages} on average.")];
    let settings = report.settings();
    let is_met = |case: &usize| met.binary_search(case).is_ok();
    for cases in
        settings.iter().filter(|cases| settings.len() > 1 && cases.len() > 1).take(Words::MAX_LINES)
    {
        let setting = report.setting_of(cases[0]).join(", ");
        lines.push(match best(&mut cases.iter().copied().filter(is_met)) {
            Some((case, messages)) => format!(
                "For {setting} it is {}, with {}.",
                report.protocol(case),
                rounded(messages, 4)
            ),
            None => format!("For {setting} there is none."),
        });
    }
    lines
}
