//! What a run of several protocols opens with: which is the fastest that missed nobody.

use super::{Report, Words, duration};
use crate::metrics::{Metric, SampleFigures};
use crate::numbers::{counted, rounded};
use crate::prose::{listed, shorten};
use indexmap::IndexMap;

const NONE: &str = "none, as each missed nodes or has unfinished trials";

/// `None` if no protocols were compared.
pub(crate) fn fastest(report: &Report) -> Option<Words> {
    report.summaries.iter().find(|summary| summary.comparison.is_some())?;
    let settings = report.settings();
    let winners = Vec::from_iter(settings.iter().map(|cases| Winner::among(report, cases)));
    let words =
        |winner: &Option<Winner>| winner.as_ref().map_or(NONE.into(), |it| it.words(report));
    if let [winner] = &winners[..] {
        let heading = format!("Fastest without missing a node: {}.", words(winner));
        return Some(Words { heading, brief: Vec::new(), details: Vec::new() });
    }

    let heading = "Fastest without missing a node, by mean spread time:".into();
    let setting = |cases: &[usize]| report.setting_of(cases[0]).join(", ");
    let lines = settings
        .iter()
        .zip(&winners)
        .map(|(cases, it)| format!("{}: {}.", setting(cases), words(it)));
    let lines = Vec::from_iter(lines);
    if lines.len() <= Words::MAX_LINES {
        return Some(Words { heading, brief: lines, details: Vec::new() });
    }
    let mut wins: IndexMap<String, Vec<String>> = IndexMap::new();
    for (cases, winner) in settings.iter().zip(&winners) {
        let name = winner.as_ref().map_or("none".into(), |it| names(report, &it.cases));
        wins.entry(name).or_default().push(setting(cases));
    }
    let line = |(name, settings): (&String, &Vec<String>)| {
        let count = counted(settings.len() as u64, "setting");
        format!("{name} in {count}: {}", shorten(&(settings.join("; ") + "."), 140))
    };
    let mut brief = Vec::from_iter(wins.iter().take(Words::MAX_LINES).map(line));
    brief.push("--verbose and the page have every setting.".into());
    Some(Words { heading, brief, details: lines })
}

/// The cases of one setting that share the least mean.
struct Winner {
    cases: Vec<usize>,
    /// Those that the trials do not show to be slower.
    rivals: Vec<usize>,
}

impl Winner {
    fn among(report: &Report, cases: &[usize]) -> Option<Self> {
        let whole = || cases.iter().copied().filter(|&case| report.summaries[case].is_whole());
        let least = whole().map(|case| spread(report, case).mean).reduce(f64::min)?;
        let (cases, mut rivals): (Vec<_>, Vec<_>) =
            whole().partition(|&case| spread(report, case).mean == least);
        rivals.retain(|&rival| !is_clearly_slower(report, rival, cases[0]));
        Some(Self { cases, rivals })
    }

    /// "Push in 12.5 ms, though not clearly ahead of Pull".
    fn words(&self, report: &Report) -> String {
        let time = duration(
            rounded(spread(report, self.cases[0]).mean, 4),
            &report.unit_of([self.cases[0]]),
        );
        let doubt = match &self.rivals[..] {
            [] => String::new(),
            rivals => format!(", though not clearly ahead of {}", names(report, rivals)),
        };
        format!("{} in {time}{doubt}", names(report, &self.cases))
    }
}

fn spread<'a>(report: &Report<'a>, case: usize) -> &'a SampleFigures {
    &report.summaries[case]
        .finished
        .as_ref()
        .expect("its trials finished")
        .time(Metric::Spread)
        .values
}

/// Trial by trial if one is the other's baseline. Otherwise the two intervals must do.
fn is_clearly_slower(report: &Report, slow: usize, fast: usize) -> bool {
    let paired = |case: usize, baseline| {
        let comparison = report.summaries[case].comparison.as_ref()?;
        (comparison.baseline_case == baseline).then(|| comparison.spread().ci95())
    };
    let [slow_times, fast_times] = [slow, fast].map(|case| spread(report, case));
    let apart = || Some(libm::hypot(slow_times.ci95?, fast_times.ci95?));
    let half = paired(slow, fast).or(paired(fast, slow)).unwrap_or_else(apart);
    half.is_some_and(|half| slow_times.mean - fast_times.mean > half)
}

fn names(report: &Report, cases: &[usize]) -> String {
    shorten(&listed(cases.iter().map(|&case| report.protocol(case))), 160)
}
