//! Tables, and that of a run's cases, for the terminal, the page and a paper.

use super::Report;
use crate::metrics::{Figures, Metric, Standing, Statistic, Summary};
use crate::numbers::{counted, percent, rounded};
use crate::prose::shorten;
use crate::protocol::Property;
use crate::scenario::{Aspect, Description, Sweep};

pub(crate) struct Table {
    pub columns: Vec<Column>,
    /// What a reader needs to understand it, besides the notes of its columns.
    pub notes: Vec<String>,
}

#[derive(Clone)]
pub(crate) struct Column {
    pub title: String,
    pub is_numeric: bool,
    pub need: Need,
    /// Whether it says more of the column to its left, and must stay beside that.
    pub is_attached: bool,
    /// What a reader needs to understand it.
    pub note: Option<String>,
    pub cells: Vec<String>,
}

/// What becomes of a column on a terminal that is too narrow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    Essential,
    /// Its long cells can move into notes.
    Label,
    /// It is left out only if shorter labels do not make room for it, and a higher number sooner.
    Wanted(u8),
    /// It is shown if there is room, and a lower number sooner.
    Detail(u8),
}

impl Column {
    pub fn text(title: &str, cells: impl IntoIterator<Item = String>) -> Self {
        let cells = cells.into_iter().collect();
        Self {
            title: title.into(),
            is_numeric: false,
            need: Need::Essential,
            is_attached: false,
            note: None,
            cells,
        }
    }

    pub fn numbers(title: &str, cells: impl IntoIterator<Item = String>) -> Self {
        Self { is_numeric: true, ..Self::text(title, cells) }
    }

    fn needed(self, need: Need) -> Self {
        Self { need, ..self }
    }

    pub fn attached(self) -> Self {
        Self { is_attached: true, ..self }
    }

    fn with_note(self, note: Option<String>) -> Self {
        Self { note, ..self }
    }

    /// A cell for a page or a paper, which have no notes for long labels.
    pub fn short_cell(&self, row: usize) -> String {
        shorten(&self.cells[row], 60)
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
        let times = [
            ("spread", Metric::Spread, [Need::Essential, Need::Essential, Need::Wanted(1)]),
            ("completion", Metric::Completion, [Need::Wanted(2), Need::Detail(3), Need::Detail(2)]),
        ];
        let is_thin = summaries.iter().any(|summary| summary.is_thin(Statistic::P99));
        let needed = Statistic::P99.trials_needed();
        let mut of_thin =
            is_thin.then(|| format!("~ Too few trials for a p99, which needs {needed}."));
        for (title, time, needs) in times {
            let p99 = |summary: &Summary, figures: &Figures| {
                let mark = if summary.is_thin(Statistic::P99) { "~" } else { "" };
                Some(format!("{mark}{}", rounded(figures.time(time).p99, 4)))
            };
            let of_time = [
                figure(title, &|_, figures| Some(rounded(figures.time(time).mean, 4)))
                    .with_note(Some(meaning(report, time))),
                figure("±95%", &|_, figures| Some(rounded(figures.time(time).ci95?, 2))).attached(),
                figure("p99", &p99).attached().with_note(of_thin.take()),
            ];
            columns
                .extend(of_time.into_iter().zip(needs).map(|(column, need)| column.needed(need)));
        }
        // These two say nothing new if all is well.
        let unless = |is_well, number| if is_well { Need::Detail(number) } else { Need::Essential };
        let of_informed = unless(summaries.iter().all(|summary| summary.missed() == 0), 1);
        let of_verdict = unless(report.standing() == Standing::Held, 4);
        columns.extend([
            figure("informed", &|_, figures| Some(percent(figures.mean(Metric::InformedShare))))
                .needed(of_informed),
            figure("requests", &|_, figures| Some(rounded(figures.mean(Metric::Requests), 4)))
                .needed(Need::Wanted(0)),
            figure("max bits", &|_, figures| Some(figures.max(Metric::MaxBits).to_string()))
                .needed(Need::Detail(0)),
        ]);
        let verdict = |summary: &Summary| match (summary.broken.count, summary.unfinished.count) {
            (0, 0) if summary.trials == 0 => "no trials".into(),
            (0, 0) if summary.missed() > 0 => "missed nodes".into(),
            (0, 0) => "ok".into(),
            (0, unfinished) => format!("{unfinished} unfinished"),
            (broken, _) => format!("{broken} BROKEN"),
        };
        columns.push(Column::text("verdict", summaries.iter().map(verdict)).needed(of_verdict));
        Self { columns, notes: Vec::new() }
    }

    pub fn all_notes(&self) -> impl Iterator<Item = &String> {
        self.columns.iter().flat_map(|column| &column.note).chain(&self.notes)
    }

    pub fn rows(&self) -> usize {
        self.columns[0].cells.len()
    }
}

fn meaning(report: &Report, time: Metric) -> String {
    let unit = report.unit_of(0..report.summaries.len());
    let unit = if unit.is_empty() { unit } else { format!(", in {}", shorten(&unit, 40)) };
    let is_stopped = |summary: &Summary| summary.failed().contains(Property::Terminates);
    match time {
        Metric::Spread => format!("Spread is the time until the last node is informed{unit}."),
        _ if report.summaries.iter().any(is_stopped) => {
            "Completion is the time until the last call has ended, or gossip is stopped.".into()
        }
        _ => "Completion is the time until the last call has ended.".into(),
    }
}

/// The columns that tell these cases apart: their numbers, and what varies.
pub(crate) fn naming(sweep: &Sweep, cases: &[usize]) -> Vec<Column> {
    let mut columns = vec![Column::numbers("case", cases.iter().map(usize::to_string))];
    columns.extend(sweep.varying().map(|dimension| {
        let labels: Vec<_> = (0..dimension.values.len())
            .map(|value| shorten(&dimension.label(value), 400))
            .collect();
        let cells = cases.iter().map(|&case| labels[dimension.of_case[case]].clone());
        let is_numeric = [Aspect::Nodes, Aspect::RumorBits].contains(&dimension.role);
        Column { is_numeric, need: Need::Label, ..Column::text(&dimension.name, cells) }
    }));
    columns
}

/// What all cases share, part by part.
pub(crate) fn shared(scenario: &Description, sweep: &Sweep) -> Vec<String> {
    let has_length = scenario.cases[0].rumor_bits > 0;
    let shared = sweep.constant().filter(|found| has_length || found.role != Aspect::RumorBits);
    shared.filter_map(|found| Some(shorten(&found.phrase(0)?, 120))).collect()
}

/// What all cases share, with the trials and the seed.
pub(crate) fn setting(Report { scenario, sweep, .. }: &Report) -> String {
    let mut parts = shared(scenario, sweep);
    parts.push(format!("{}, seed {}", counted(scenario.trials, "trial"), scenario.seed));
    parts.join(" · ")
}
