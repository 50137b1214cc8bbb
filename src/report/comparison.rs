//! Each case against its baseline: `comparison.csv`, and the same in words.

use super::csv::to_csv;
use super::{Report, Words};
use crate::metrics::{Comparison, Summary};
use crate::numbers::{counted, percent, rounded, with_interval};
use indexmap::IndexMap;

fn compared<'a>(report: &Report<'a>) -> impl Iterator<Item = (usize, &'a Comparison)> + use<'a> {
    let cases = report.summaries.iter().enumerate();
    cases.filter_map(|(case, summary)| Some((case, summary.comparison.as_ref()?)))
}

/// `None` if nothing was compared.
pub(crate) fn csv(report: &Report) -> Option<Vec<u8>> {
    let rows = compared(report).flat_map(|(case, comparison)| {
        comparison.differences().map(move |(metric, it)| {
            (case, comparison.baseline_case, metric, it.count(), it.mean(), it.ci95())
        })
    });
    compared(report)
        .next()
        .map(|_| to_csv("case,baseline_case,metric,pairs,difference,ci95\n", rows))
}

/// What the time until all are informed shows of a case.
#[derive(Clone, Copy, PartialEq)]
enum Ranking {
    Faster,
    Slower,
    /// In every trial.
    Equal,
    /// The interval holds zero, or there is none.
    Unclear,
    /// The one that would look no slower has missed nodes or given trials up.
    Unranked,
}

impl Ranking {
    const ALL: [(Self, &str); 5] = [
        (Self::Faster, "faster"),
        (Self::Slower, "slower"),
        (Self::Equal, "equally fast"),
        (Self::Unclear, "not clearly faster or slower"),
        (Self::Unranked, "not ranked"),
    ];

    fn of(report: &Report, case: usize, comparison: &Comparison) -> Self {
        let [is_whole, has_whole_baseline] =
            [case, comparison.baseline_case].map(|case| report.summaries[case].is_whole());
        match comparison.spread().mean().zip(comparison.spread().ci95()) {
            Some((difference, half)) if difference + half < 0.0 && is_whole => Self::Faster,
            Some((difference, half)) if difference - half > 0.0 && has_whole_baseline => {
                Self::Slower
            }
            _ if !(is_whole && has_whole_baseline) => Self::Unranked,
            Some((0.0, 0.0)) => Self::Equal,
            _ => Self::Unclear,
        }
    }
}

/// A line for each case, or if those are many, for each protocol. `None` if nothing was compared.
pub(crate) fn words(report: &Report) -> Option<Words> {
    let baseline = report.protocol(compared(report).next()?.1.baseline_case);
    let heading =
        format!("Against {baseline}, trial by trial, in spread time, with 95% intervals:");
    let lines: Vec<_> =
        compared(report).map(|(case, found)| of_case(report, case, found)).collect();
    if lines.len() <= Words::MAX_LINES {
        return Some(Words { heading, brief: lines, details: Vec::new() });
    }
    let mut by_protocol: IndexMap<_, Vec<_>> = IndexMap::new();
    for (case, comparison) in compared(report) {
        let cases = by_protocol.entry(&report.scenario.cases[case].protocol).or_default();
        cases.push((case, comparison));
    }
    let shown = by_protocol.values().take(Words::MAX_LINES);
    let mut brief: Vec<_> = shown.map(|cases| of_protocol(report, cases)).collect();
    brief.push("comparison.csv has every case.".into());
    Some(Words { heading, brief, details: lines })
}

fn of_case(report: &Report, case: usize, comparison: &Comparison) -> String {
    let setting: String =
        report.setting_of(case).iter().map(|phrase| format!(", {phrase}")).collect();
    let subject = format!("{} (case {case}{setting})", report.protocol(case));
    let Some(difference) = comparison.spread().mean() else {
        return format!("{subject} has no trial that finished in both.");
    };
    let amount = |number: f64| {
        let text = with_interval(number, comparison.spread().ci95());
        format!("{text} {}", report.unit_of([case])).trim_end().to_owned()
    };
    let ranking = Ranking::of(report, case, comparison);
    let mut line = match ranking {
        Ranking::Unranked => format!("{subject} is not ranked"),
        Ranking::Faster => format!("{subject} is faster by {}", amount(-difference)),
        Ranking::Slower => format!("{subject} is slower by {}", amount(difference)),
        Ranking::Equal => format!("{subject} is equally fast"),
        Ranking::Unclear if comparison.pairs == 1 => {
            format!("{subject} differs by {} in one trial, which shows nothing", amount(difference))
        }
        Ranking::Unclear => {
            format!("{subject} is not clearly faster or slower: {}", amount(difference))
        }
    };
    let ours = &report.summaries[case];
    let share =
        |summary: &Summary| percent(summary.missed() as f64 / summary.finished_trials() as f64);
    if ours.missed() > 0 {
        let link = if ranking == Ranking::Slower { "and" } else { "as it" };
        line += &format!(", {link} missed live nodes in {} of trials", share(ours));
    }
    let theirs = &report.summaries[comparison.baseline_case];
    if theirs.missed() > 0 {
        let baseline = report.protocol(comparison.baseline_case);
        line += &format!("; {baseline} missed live nodes in {} of trials", share(theirs));
    }
    if comparison.pairs < ours.trials {
        let trials = counted(ours.trials, "trial");
        line += &format!("; only {} of {trials} finished in both", comparison.pairs);
    }
    line + "."
}

fn of_protocol(report: &Report, cases: &[(usize, &Comparison)]) -> String {
    if let [(case, comparison)] = cases {
        return of_case(report, *case, comparison);
    }
    let part = |(finding, words): (Ranking, &str)| {
        let found: Vec<_> = cases
            .iter()
            .filter(|(case, found)| Ranking::of(report, *case, found) == finding)
            .collect();
        let unit = report.unit_of(found.iter().map(|(case, _)| *case));
        let sizes = || found.iter().filter_map(|(_, found)| Some(found.spread().mean()?.abs()));
        let mut ends = [sizes().reduce(f64::min), sizes().reduce(f64::max)]
            .map(|size| rounded(size.unwrap_or(0.0), 3))
            .to_vec();
        ends.dedup();
        let in_rounds = |case: usize| report.scenario.cases[case].in_rounds();
        let has_one_unit = found.iter().all(|(case, _)| in_rounds(*case) == in_rounds(found[0].0));
        let amount = match finding {
            Ranking::Faster | Ranking::Slower if has_one_unit => {
                format!(" (by {})", format!("{} {unit}", ends.join(" to ")).trim_end())
            }
            _ => String::new(),
        };
        let count = counted(found.len() as u64, "case");
        (!found.is_empty()).then(|| format!("{words} in {count}{amount}"))
    };
    let parts: Vec<_> = Ranking::ALL.into_iter().filter_map(part).collect();
    let (first, comparison) = cases[0];
    let mut line = format!("{} is {}", report.protocol(first), parts.join(", "));

    let count = |is_so: &dyn Fn(usize, &Comparison) -> bool| {
        let count = cases.iter().filter(|&&(case, found)| is_so(case, found)).count();
        (count > 0).then(|| counted(count as u64, "case"))
    };
    let summaries = report.summaries;
    if let Some(count) = count(&|case, _| summaries[case].missed() > 0) {
        line += &format!("; it missed live nodes in {count}");
    }
    if let Some(count) = count(&|_, found| summaries[found.baseline_case].missed() > 0) {
        line += &format!(
            "; {} missed live nodes in {count}",
            report.protocol(comparison.baseline_case)
        );
    }
    if let Some(count) = count(&|case, found| found.pairs < summaries[case].trials) {
        line += &format!("; unfinished trials are left out of {count}");
    }
    line + "."
}
