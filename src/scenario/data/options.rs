//! What a user can say about a data file, in a scenario or with flags.

use crate::prose::shorten;
use crate::scenario::Term;
use crate::shell;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColumnChoice {
    Name(String),
    /// From 1.
    Position(usize),
}

impl ColumnChoice {
    pub fn term(&self) -> Term {
        match self {
            Self::Name(name) => Term::text(name),
            Self::Position(position) => Term::count(*position as u64),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct ReadOptions {
    pub from: Option<ColumnChoice>,
    pub to: Option<ColumnChoice>,
    pub column: Option<ColumnChoice>,
    pub header: Option<bool>,
    /// Whether the values are to be halved.
    pub round_trip: bool,
    /// The column or the key of a graph's weights.
    pub weight: Option<ColumnChoice>,
    pub largest_component: bool,
    /// Remedies name an option in the way in which it can be given.
    pub are_flags: bool,
}

impl ReadOptions {
    /// As the fields of a form in a scenario, in their standard order.
    pub fn fields(&self, file: &str) -> Vec<(&'static str, Term)> {
        let word = |flag: bool| Term::word(&flag.to_string());
        let fields = [
            ("file", Some(Term::text(file))),
            ("round_trip", self.round_trip.then(|| word(true))),
            ("column", self.column.as_ref().map(ColumnChoice::term)),
            ("from", self.from.as_ref().map(ColumnChoice::term)),
            ("to", self.to.as_ref().map(ColumnChoice::term)),
            ("header", self.header.map(word)),
            ("weight", self.weight.as_ref().map(ColumnChoice::term)),
            ("largest_component", self.largest_component.then(|| word(true))),
        ];
        fields.into_iter().filter_map(|(name, term)| Some((name, term?))).collect()
    }

    /// Whether they say that the file is a list.
    pub(super) fn names_ends(&self) -> bool {
        self.from.is_some() || self.to.is_some()
    }

    pub(super) fn name(&self, option: &str) -> String {
        if self.are_flags { format!("`--{option}`") } else { format!("`{option}`") }
    }

    pub(super) fn spell_header(&self, is_there: bool) -> String {
        if self.are_flags {
            format!("`--header {is_there}`")
        } else {
            format!("`header: {is_there}`")
        }
    }

    pub(super) fn spell_largest_component(&self) -> &'static str {
        if self.are_flags { "`--largest-component`" } else { "`largest_component: true`" }
    }

    pub(super) fn spell(&self, choices: &[(&str, ColumnChoice)]) -> String {
        let spell = |(option, column): &(&str, ColumnChoice)| match (self.are_flags, column) {
            (true, ColumnChoice::Name(name)) => format!("--{option} {}", shell::quote(name)),
            (true, ColumnChoice::Position(position)) => format!("--{option} {position}"),
            (false, _) => format!("{option}: {}", column.term()),
        };
        let parts: Vec<_> = choices.iter().map(spell).collect();
        format!("`{}`", shorten(&parts.join(if self.are_flags { " " } else { ", " }), 200))
    }
}
