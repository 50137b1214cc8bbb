//! Tables for the terminal, the page and a paper.

use super::Report;
use crate::numbers::counted;
use crate::prose::shorten;
use crate::scenario::{Aspect, Description, Dimension, Sweep};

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
    pub notes: Vec<String>,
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
    /// It has made way for the scenario's own figures, and is shown only if all are asked for.
    Displaced,
}

impl Column {
    pub fn text(title: &str, cells: impl IntoIterator<Item = String>) -> Self {
        let cells = cells.into_iter().collect();
        Self {
            title: title.into(),
            is_numeric: false,
            need: Need::Essential,
            is_attached: false,
            notes: Vec::new(),
            cells,
        }
    }

    pub fn numbers(title: &str, cells: impl IntoIterator<Item = String>) -> Self {
        Self { is_numeric: true, ..Self::text(title, cells) }
    }

    pub(super) fn needed(self, need: Need) -> Self {
        Self { need, ..self }
    }

    pub fn attached(self) -> Self {
        Self { is_attached: true, ..self }
    }

    /// A cell for a page or a paper, which have no notes for long labels.
    pub fn short_cell(&self, row: usize) -> String {
        shorten(&self.cells[row], 60)
    }
}

impl Table {
    /// For a page or a paper, which show all that they are given.
    pub fn without_displaced(mut self) -> Self {
        self.columns.retain(|column| column.need != Need::Displaced);
        self
    }

    pub fn all_notes(&self) -> impl Iterator<Item = &String> {
        self.columns.iter().flat_map(|column| &column.notes).chain(&self.notes)
    }

    pub fn rows(&self) -> usize {
        self.columns[0].cells.len()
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
        let is_numeric = matches!(dimension.role, Aspect::Nodes | Aspect::Rumor(_));
        Column { is_numeric, need: Need::Label, ..Column::text(&dimension.name, cells) }
    }));
    columns
}

/// What all cases share, part by part.
pub(crate) fn shared(scenario: &Description, sweep: &Sweep) -> Vec<String> {
    let is_told = |found: &&Dimension| match found.role {
        Aspect::Rumor(field) => scenario.cases.iter().any(|case| field.given(case).is_some()),
        _ => true,
    };
    let shared = sweep.constant().filter(is_told);
    shared.filter_map(|found| Some(shorten(&found.phrase(0)?, 120))).collect()
}

/// What all cases share, with the trials and the seed.
pub(crate) fn setting(Report { scenario, sweep, .. }: &Report) -> String {
    let mut parts = shared(scenario, sweep);
    parts.push(format!("{}, seed {}", counted(scenario.trials, "trial"), scenario.seed));
    parts.join(" · ")
}
