//! The values that name a case.

use super::syntax::{self, Value};
use super::text::Text;
use ordered_float::OrderedFloat;
use std::fmt;
use std::sync::Arc;

/// A value of a scenario, such as `Random(0.2)` or `Async(jitter: Exponential(mean: 1.0))`.
///
/// It is in the standard spelling, whatever the file had, and displays as RON. Fields that the file
/// left to their defaults are not there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term(Arc<TermKind>);

#[derive(PartialEq, Eq, Hash)]
enum TermKind {
    Count(u64),
    Number(OrderedFloat<f64>),
    Text(String),
    List(Vec<Term>),
    Word(String),
    /// A pair such as `(0.5, 1.0)` has an empty name, and so have values without a field name.
    Form(String, Vec<(String, Term)>),
}

impl Term {
    /// `Random` for `Random(0.2)`. It is empty for a number, a text or a list.
    pub fn name(&self) -> &str {
        match &*self.0 {
            TermKind::Word(name) | TermKind::Form(name, _) => name,
            _ => "",
        }
    }

    /// The value with this name between the parentheses.
    pub fn field(&self, name: &str) -> Option<&Self> {
        self.fields().iter().find(|(field, _)| field == name).map(|(_, value)| value)
    }

    /// The values between the parentheses, or the items of a list.
    pub fn values(&self) -> impl Iterator<Item = &Self> {
        let items = if let TermKind::List(items) = &*self.0 { &items[..] } else { &[] };
        self.fields().iter().map(|(_, value)| value).chain(items)
    }

    /// The number that this is, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        match *self.0 {
            TermKind::Count(count) => Some(count as f64),
            TermKind::Number(number) => Some(number.0),
            _ => None,
        }
    }

    /// The quoted text that this is, such as the name of a file.
    pub fn as_text(&self) -> Option<&str> {
        if let TermKind::Text(text) = &*self.0 { Some(text) } else { None }
    }

    pub(crate) fn fields(&self) -> &[(String, Self)] {
        if let TermKind::Form(_, fields) = &*self.0 { fields } else { &[] }
    }

    pub(crate) fn count(count: u64) -> Self {
        Self(Arc::new(TermKind::Count(count)))
    }

    pub(crate) fn number(number: f64) -> Self {
        Self(Arc::new(TermKind::Number(number.into())))
    }

    pub(crate) fn text(text: &str) -> Self {
        Self(Arc::new(TermKind::Text(text.into())))
    }

    pub(crate) fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self(Arc::new(TermKind::List(items.into_iter().collect())))
    }

    pub(crate) fn word(name: &str) -> Self {
        Self(Arc::new(TermKind::Word(name.into())))
    }

    /// `Name(field: value, …)`, with parentheses even if there are no fields.
    pub(crate) fn form(
        name: &str,
        fields: impl IntoIterator<Item = (impl Into<String>, Self)>,
    ) -> Self {
        let fields = fields.into_iter().map(|(field, value)| (field.into(), value));
        Self(Arc::new(TermKind::Form(name.into(), fields.collect())))
    }

    /// `Name(field: value, …)`, or only `Name` if there are no fields.
    pub(crate) fn named(name: &str, fields: Vec<(impl Into<String>, Self)>) -> Self {
        if fields.is_empty() { Self::word(name) } else { Self::form(name, fields) }
    }

    /// `Name(value)`.
    pub(crate) fn wrapping(name: &str, value: Self) -> Self {
        Self::form(name, [("", value)])
    }

    /// Reads what `Display` wrote. Anything else becomes a word, and so displays as it was.
    pub(crate) fn from_spelling(spelling: &str) -> Self {
        let parsed = Self::of_nodes(spelling).or_else(|| {
            let file = Text { name: String::new(), content: spelling.into() };
            syntax::parse(&file).ok().map(|value| Self::of(&value))
        });
        parsed.filter(|term| term.to_string() == spelling).unwrap_or_else(|| Self::word(spelling))
    }

    /// `Nodes` can list a million, for which the parser would take half a minute and 100 MB.
    fn of_nodes(spelling: &str) -> Option<Self> {
        let ids = spelling.strip_prefix("Nodes([")?.strip_suffix("])")?.split(", ");
        let ids: Option<Vec<_>> = ids.map(|id| id.parse().ok().map(Self::count)).collect();
        Some(Self::wrapping("Nodes", Self::list(ids?)))
    }

    /// A value as it was written, which need not be the standard spelling.
    pub(super) fn of(value: &Value) -> Self {
        match &value.kind {
            syntax::Kind::Number(number) => syntax::without_suffix(value.text)
                .parse()
                .map_or_else(|_| Self::number(*number), Self::count),
            syntax::Kind::String(text) => Self::text(text),
            syntax::Kind::List(items) => Self::list(items.iter().map(Self::of)),
            syntax::Kind::Form { name, arguments } if value.text.ends_with(')') => {
                let field = |given: &syntax::Argument| {
                    (given.name.unwrap_or("").to_owned(), Self::of(&given.value))
                };
                Self::form(name, arguments.iter().map(field))
            }
            _ => Self::word(value.text),
        }
    }

    pub(super) fn names_a_file(&self) -> bool {
        self.contains(&|part| part.field("file").is_some())
    }

    /// Whether it, or any value inside it, is such.
    pub(super) fn contains(&self, is_such: &dyn Fn(&Self) -> bool) -> bool {
        is_such(self) || self.values().any(|value| value.contains(is_such))
    }

    /// With each `file` inside it replaced, if `moved` gives another.
    pub(super) fn with_files(&self, moved: &dyn Fn(&str) -> Option<String>) -> Self {
        match &*self.0 {
            TermKind::List(items) => Self::list(items.iter().map(|item| item.with_files(moved))),
            TermKind::Form(name, fields) => {
                let field = |(field, value): &(String, Self)| {
                    let file = value.as_text().filter(|_| field == "file").and_then(moved);
                    let value = file.map_or_else(|| value.with_files(moved), |to| Self::text(&to));
                    (field.clone(), value)
                };
                Self::form(name, fields.iter().map(field))
            }
            _ => self.clone(),
        }
    }

    /// The whole number that this is, with all its digits.
    pub(crate) fn as_count(&self) -> Option<u64> {
        if let TermKind::Count(count) = *self.0 { Some(count) } else { None }
    }

    /// For titles and tables: `plain`, but with runs of nodes as ranges, and a long list cut short.
    pub(crate) fn brief(&self) -> String {
        const MOST: usize = 4;
        if let Some(parts) = self.values().next().filter(|_| self.name() == "All") {
            return format!(
                "All([{}])",
                Vec::from_iter(parts.values().map(Self::brief)).join(", ")
            );
        }
        let Some(list) = self.values().next().filter(|_| ["Nodes", "Sites"].contains(&self.name()))
        else {
            return self.plain();
        };
        let items: Vec<_> = list.values().collect();
        let are_adjacent = |left: &&Self, right: &&Self| {
            left.as_count().is_some_and(|id| Some(id + 1) == right.as_count())
        };
        let mut runs: Vec<_> = items
            .chunk_by(are_adjacent)
            .flat_map(|run| match run {
                [first, _, .., last] => vec![format!("{first}..={last}")],
                _ => run.iter().map(|item| item.plain()).collect(),
            })
            .collect();
        if runs.len() > MOST {
            runs.splice(2..runs.len() - 1, ["…".into()]);
            return format!("{}([{}], {} in all)", self.name(), runs.join(", "), items.len());
        }
        format!("{}([{}])", self.name(), runs.join(", "))
    }

    /// As people write it: `Timeout(5)` for RON's `Timeout(5.0)`.
    pub(crate) fn plain(&self) -> String {
        format!("{self:#}")
    }
}

/// The alternate form, `{:#}`, leaves `.0` off whole numbers.
impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.spell(formatter.alternate(), &mut text);
        formatter.pad(&text)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.to_string())
    }
}

impl Term {
    fn spell(&self, is_plain: bool, text: &mut String) {
        match &*self.0 {
            TermKind::Count(count) => *text += &count.to_string(),
            TermKind::Number(OrderedFloat(number)) => {
                let exact = format!("{number:?}");
                *text += exact.strip_suffix(".0").filter(|_| is_plain).unwrap_or(&exact);
            }
            TermKind::Text(quoted) => *text += &ron::to_string(quoted).unwrap_or_default(),
            TermKind::Word(name) => *text += name,
            TermKind::List(items) => {
                *text += "[";
                for (index, item) in items.iter().enumerate() {
                    *text += if index == 0 { "" } else { ", " };
                    item.spell(is_plain, text);
                }
                *text += "]";
            }
            TermKind::Form(name, fields) => {
                *text += name;
                *text += "(";
                for (index, (field, value)) in fields.iter().enumerate() {
                    *text += if index == 0 { "" } else { ", " };
                    *text += field;
                    *text += if field.is_empty() { "" } else { ": " };
                    value.spell(is_plain, text);
                }
                *text += ")";
            }
        }
    }
}
