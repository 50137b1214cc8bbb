//! A row of cells, each of which knows its place in the file.

use super::source::Source;
use crate::problem::Problem;
use std::borrow::Cow;

#[derive(Clone, Default)]
pub(super) struct Cell<'a> {
    /// Trimmed, and without quotes.
    pub text: Cow<'a, str>,
    /// From 1.
    pub line: usize,
    /// The bytes before it in the line, or in JSON the letters.
    pub offset: usize,
}

#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    /// Empty in JSON, where a line may be the whole file.
    pub line: Cow<'a, str>,
    pub cells: Vec<Cell<'a>>,
}

impl Row<'_> {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| &*cell.text)
    }

    /// Without the empty cells that trailing separators make.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn filled(&self) -> usize {
        self.texts().filter(|cell| !cell.is_empty()).count()
    }

    /// That of its line.
    pub fn number(&self) -> usize {
        self.cells.iter().map(|cell| cell.line).find(|&line| line > 0).unwrap_or(1)
    }

    /// Gives a header an empty name for the column of row names.
    pub fn add_corner(&mut self) {
        self.cells.insert(0, Cell { line: self.number(), ..Cell::default() });
    }

    pub fn to_static(&self) -> Row<'static> {
        let cell = |cell: &Cell| Cell { text: cell.text.to_string().into(), ..*cell };
        Row { line: self.line.to_string().into(), cells: self.cells.iter().map(cell).collect() }
    }

    pub fn problem(&self, source: &Source, message: impl Into<String>) -> Problem {
        if self.line.is_empty() {
            return self.problem_in(source, 0, message);
        }
        source.problem(self.number(), &self.line, 0..self.line.len(), message)
    }

    pub fn problem_in(
        &self,
        source: &Source,
        column: usize,
        message: impl Into<String>,
    ) -> Problem {
        let placed = |cell: &&Cell| cell.line > 0;
        match self.cells.get(column).filter(placed).or(self.cells.iter().rfind(placed)) {
            Some(cell) if self.line.is_empty() => {
                Problem::new(message).at_word(&source.name, cell.line, cell.offset + 1, &cell.text)
            }
            Some(cell) => source.problem(
                cell.line,
                &self.line,
                cell.offset..cell.offset + cell.text.len(),
                message,
            ),
            None => source.problem(1, "", 0..0, message),
        }
    }
}
