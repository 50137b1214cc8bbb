//! Choosing a table's columns, by what the user says or by what they hold.

use super::account::Account;
use super::cells::{CellKind, is_quantity, unit, without_markup};
use super::names::{names_a_value, unit_in, unlikeliness, words};
use super::options::ColumnChoice;
use super::prefer;
use super::table::DataTable;
use crate::numbers::counted;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::spelling::{fold, suggest};

impl DataTable<'_> {
    /// The empty columns on the left, which are not in its rows but count for a position.
    pub fn margin(&self) -> usize {
        self.dialect().map_or(0, |dialect| dialect.margin.saturating_sub(dialect.border()))
    }

    /// As the user counts.
    fn position(&self, column: usize) -> usize {
        self.margin() + column + 1
    }

    /// What `column` asks for, unless it has served to choose this table.
    pub fn asked_column(&self) -> Option<&ColumnChoice> {
        self.options.column.as_ref().filter(|_| !self.was_chosen_by_column)
    }

    /// How the user can choose a column.
    pub fn choice(&self, column: usize) -> ColumnChoice {
        let name = self.name(column);
        let is_unique = self.names().iter().filter(|other| fold(other) == fold(name)).count() == 1;
        if is_unique && name.contains(char::is_alphabetic) {
            ColumnChoice::Name(name.into())
        } else {
            ColumnChoice::Position(self.position(column))
        }
    }

    /// How messages call it.
    pub fn title(&self, column: usize) -> String {
        match self.choice(column) {
            ColumnChoice::Name(name) => format!("\"{}\"", shorten(&name, 40)),
            ColumnChoice::Position(position) => format!("column {position}"),
        }
    }

    /// The one of `candidates` that the user asks for with an option.
    pub fn find(&self, option: &str, asked: &ColumnChoice, candidates: &[usize]) -> Result<usize> {
        let file = &self.source.name;
        let is_asked = |&column: &usize| match asked {
            ColumnChoice::Name(name) => [name, without_markup(name)]
                .iter()
                .any(|name| fold(self.name(column)) == fold(name.trim())),
            ColumnChoice::Position(position) => *position == self.position(column),
        };
        let by_position = |column: usize| {
            self.options.spell(&[(option, ColumnChoice::Position(self.position(column)))])
        };
        let last = self.width().saturating_sub(1);
        let matching: Vec<_> = candidates.iter().copied().filter(is_asked).collect();
        let (message, remedy) = match (&matching[..], asked) {
            (&[column], _) => return Ok(column),
            ([], _) if (0..self.width()).any(|column| is_asked(&column)) => (
                format!(
                    "{} names a column of {file} that holds sites already",
                    self.options.name(option)
                ),
                "choose three different columns: two of sites, and one of values".into(),
            ),
            ([], ColumnChoice::Position(position)) => (
                format!(
                    "{file} has {}, so there is no column {position}",
                    counted((self.margin() + self.width()) as u64, "column")
                ),
                format!("count from 1, as in {}", by_position(last)),
            ),
            ([], ColumnChoice::Name(name)) if self.header.is_none() => (
                format!("{file} has no header, so there is no column \"{name}\""),
                format!(
                    "choose it by position, as in {}, or say {}",
                    by_position(last),
                    self.options.spell_header(true)
                ),
            ),
            ([], ColumnChoice::Name(name)) => {
                let names: Vec<_> = candidates.iter().map(|&column| self.name(column)).collect();
                (format!("{file} has no column \"{name}\""), suggest(name, &names))
            }
            (&[.., column], _) => (
                format!("{file} has several columns \"{}\"", self.name(column)),
                format!("choose one by position, as in {}", by_position(column)),
            ),
        };
        Err(self.problem(message).remedy(remedy))
    }

    /// Whether a column holds the row numbers that R and pandas write.
    pub fn is_index(&self, column: usize) -> bool {
        let name = self.name(column);
        self.sure_header().is_some()
            && if name.is_empty() {
                self.survey.is_counter(column)
                    || (column == 0
                        && !self.name(1).is_empty()
                        && self.survey.holds_only(0, &[CellKind::Whole]))
            } else {
                (name == "index" || name.starts_with("Unnamed: ")) && self.survey.is_counter(column)
            }
    }

    /// The column that was asked for, or else the only one of `candidates` that holds numbers.
    pub fn value_column(&self, candidates: &[usize]) -> Result<usize> {
        if let Some(asked) = self.asked_column() {
            return self.find("column", asked, candidates);
        }
        let file = &self.source.name;
        let mut matching = candidates.to_vec();
        // Values such as `10 ± 1` are no numbers, but no other column may be read in their place.
        let is_annotated = |column| {
            let first = self.survey.first.cell(column).split([' ', '±', '(']).next();
            names_a_value(self.name(column)) && first.is_some_and(is_quantity)
        };
        matching
            .retain(|&column| self.survey.column(column).may_hold_values() || is_annotated(column));
        prefer(&mut matching, |&column| !self.is_index(column));
        let (message, remedy) = match matching[..] {
            [column]
                if candidates.len() > 1
                    && self.sure_header().is_some()
                    && self.survey.is_counter(column) =>
            {
                (
                    format!(
                        "the only numbers in {file}, under {}, seem to count its rows",
                        self.title(column)
                    ),
                    format!(
                        "write the values as numbers, and choose them with {}",
                        self.options.name("column")
                    ),
                )
            }
            [column] => return Ok(column),
            // Its first cell then gets the blame.
            [] if candidates.len() == 1 => return Ok(candidates[0]),
            [] => (
                format!("no column of {file} holds numbers"),
                "write the values as numbers, such as `12.5` or `12.5 ms`".into(),
            ),
            _ => {
                let likeliest =
                    matching.iter().rev().min_by_key(|&&column| unlikeliness(self.name(column)));
                return Err(self.several_values("column", &matching, likeliest.copied()));
            }
        };
        Err(self.problem(message).remedy(remedy))
    }

    /// Asks the user to choose one of some columns with an option.
    pub fn several_values(
        &self,
        option: &str,
        columns: &[usize],
        likeliest: Option<usize>,
    ) -> Problem {
        let choice = self.options.spell(&[(option, self.choice(likeliest.unwrap_or(0)))]);
        let mut remedy = format!("choose one, as in {choice}");
        let mut message = format!("{} has several columns of numbers", self.source.name);
        if self.header.is_some() {
            let names: Vec<_> = columns.iter().map(|&column| self.name(column)).collect();
            message += &format!(": {}", shorten(&names.join(", "), 400));
        } else {
            message += ", and no header";
            remedy += if self.survey.rows == 1 { ", or write one value a line" } else { "" };
        }
        self.problem(message).remedy(remedy)
    }

    /// Notes the unit that is written beside or over the values. A column of units among `others`
    /// does no harm as long as they are all the same.
    pub fn note_unit(&self, values: usize, others: &[usize], account: &mut Account) -> Result<()> {
        for &column in others {
            let tally = self.survey.column(column);
            if 2 * tally.count(&[CellKind::Unit]) <= tally.filled() {
                continue;
            }
            let mut first = None;
            self.each(|row| match unit(row.cell(column)) {
                Some(unit) if *first.get_or_insert(unit) != unit => {
                    Err(super::numbers::mixed_units(self, row, column, Some(unit), first))
                }
                _ => Ok(()),
            })?;
            let name = words(self.name(column));
            if name.iter().any(|word| word.starts_with("unit"))
                || (name.is_empty() && column == values + 1)
            {
                account.unit = account.unit.or(first);
            }
        }
        account.unit = account.unit.or_else(|| unit_in(self.name(values)));
        Ok(())
    }
}
