//! The table of cases and the verdict, for the terminal and for the page.

use super::Report;
use crate::numbers::{self, counted, percent, rounded};
use crate::problem::{printable, shorten};
use crate::protocol::Property;
use crate::run::{Figures, Standing, Summary};
use crate::scenario::{Description, Moment, Role, Statistic, Sweep};
use indexmap::IndexMap;

pub(crate) struct Table {
    pub columns: Vec<Column>,
    /// What a reader needs to understand it.
    pub notes: Vec<String>,
}

pub(crate) struct Column {
    pub title: String,
    pub is_numeric: bool,
    pub cells: Vec<String>,
}

impl Column {
    pub fn text(title: &str, cells: impl IntoIterator<Item = String>) -> Self {
        Self { title: title.into(), is_numeric: false, cells: cells.into_iter().collect() }
    }

    pub fn numbers(title: &str, cells: impl IntoIterator<Item = String>) -> Self {
        Self { is_numeric: true, ..Self::text(title, cells) }
    }
}

impl Table {
    /// The case number, what varies, and the main figures.
    pub fn of(report: &Report) -> Self {
        let summaries = &report.summaries;
        let mut columns = naming(&report.sweep, &Vec::from_iter(0..summaries.len()));
        let figure = |title, cell: &dyn Fn(&Summary, &Figures) -> Option<String>| {
            let cell = |summary: &Summary| cell(summary, summary.finished.as_ref()?);
            Column::numbers(
                title,
                summaries.iter().map(|summary| cell(summary).unwrap_or("–".into())),
            )
        };
        for (title, moment) in [("spread", Moment::Spread), ("completion", Moment::Completion)] {
            let p99 = |summary: &Summary, figures: &Figures| {
                let mark = if summary.is_thin(Statistic::P99) { "~" } else { "" };
                Some(format!("{mark}{}", rounded(figures.time(moment).p99, 4)))
            };
            columns.extend([
                figure(title, &|_, figures| Some(rounded(figures.time(moment).mean, 4))),
                figure("±95%", &|_, figures| Some(rounded(figures.time(moment).ci95?, 2))),
                figure("p99", &p99),
            ]);
        }
        columns.extend([
            figure("informed", &|_, figures| Some(percent(figures.informed_share))),
            figure("requests", &|_, figures| Some(rounded(figures.requests_mean, 4))),
            figure("max bits", &|_, figures| Some(figures.max_bits.to_string())),
        ]);
        let verdict = |summary: &Summary| match (summary.broken.count, summary.unfinished.count) {
            (0, 0) if summary.trials == 0 => "no trials".into(),
            (0, 0) if summary.failed().is_empty() => "ok".into(),
            (0, 0) => "ok*".into(),
            (0, unfinished) => format!("{unfinished} unfinished"),
            (broken, _) => format!("{broken} BROKEN"),
        };
        columns.push(Column::text("verdict", summaries.iter().map(verdict)));

        let unit = report.unit_of(0..summaries.len());
        let unit =
            if unit.is_empty() { unit } else { format!(" Both are in {}.", shorten(&unit, 40)) };
        let mut notes = vec![
            "Spread is the time until the last node is informed.".into(),
            format!("Completion adds the calls that follow, but not for endless gossip.{unit}"),
        ];
        if summaries.iter().any(|summary| summary.is_thin(Statistic::P99)) {
            let needed = Statistic::P99.trials_needed();
            notes.push(format!("~ Too few trials for a p99, which needs {needed}."));
        }
        Self { columns, notes }
    }

    pub fn rows(&self) -> usize {
        self.columns[0].cells.len()
    }

    pub fn to_text(&self) -> String {
        let mut lines = vec![String::new(); 1 + self.rows()];
        for column in &self.columns {
            let cells = || [&column.title].into_iter().chain(&column.cells);
            let width = cells().map(|cell| cell.chars().count()).max().unwrap_or(0);
            for (line, cell) in lines.iter_mut().zip(cells()) {
                *line += &if column.is_numeric {
                    format!("{cell:>width$}  ")
                } else {
                    format!("{cell:<width$}  ")
                };
            }
        }
        lines.iter().chain(&self.notes).map(|line| printable(line.trim_end()) + "\n").collect()
    }
}

/// The columns that tell these cases apart: their numbers, and what varies.
pub(super) fn naming(sweep: &Sweep, cases: &[usize]) -> Vec<Column> {
    let mut columns = vec![Column::numbers("case", cases.iter().map(usize::to_string))];
    columns.extend(sweep.varying().map(|dimension| {
        let labels: Vec<_> =
            (0..dimension.values.len()).map(|value| shorten(&dimension.label(value), 60)).collect();
        let cells = cases.iter().map(|&case| labels[dimension.of_case[case]].clone());
        let is_numeric = [Role::Nodes, Role::RumorBits].contains(&dimension.role);
        Column { is_numeric, ..Column::text(&dimension.name, cells) }
    }));
    columns
}

/// What all cases share, part by part.
pub(super) fn shared(scenario: &Description, sweep: &Sweep) -> Vec<String> {
    let has_length = scenario.cases[0].rumor_bits > 0;
    let shared = sweep.constant().filter(|found| has_length || found.role != Role::RumorBits);
    shared.filter_map(|found| Some(shorten(&found.phrase(0)?, 120))).collect()
}

/// What all cases share, with the trials and the seed.
pub(crate) fn setting(Report { scenario, sweep, .. }: &Report) -> String {
    let mut parts = shared(scenario, sweep);
    parts.push(format!("{}, seed {}", counted(scenario.trials, "trial"), scenario.seed));
    parts.join(" · ")
}

pub(crate) fn verdict(report: &Report) -> String {
    let total = |count: fn(&Summary) -> u64| report.summaries.iter().map(count).sum::<u64>();
    let trials = counted(total(|summary| summary.trials), "trial");
    match report.standing() {
        Standing::Held => format!("Every promise held in {trials}."),
        Standing::Inconclusive => format!(
            "Inconclusive: {} of {trials} did not finish. Every promise held in the others.",
            total(|summary| summary.unfinished.count)
        ),
        Standing::Broken => {
            format!("A promise broke in {} of {trials}.", total(|summary| summary.broken.count))
        }
    }
}

/// The properties that failed without having been promised, a line for each set of cases that share
/// them.
pub(crate) fn findings(report: &Report) -> Vec<String> {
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

pub(crate) const FINDINGS_HEADING: &str =
    "* Failed without having been promised, which is a result and no error:";
