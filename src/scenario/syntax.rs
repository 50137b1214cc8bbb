//! RON text to a tree in which every value knows its place.
//!
//! `ron` does the parsing, one level at a time through `RawValue`, since its own
//! tree forgets both names and places.

use super::text::Text;
use super::{scanner, syntax_errors};
use crate::problem::Result;
use ron::value::RawValue;
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

#[derive(Clone)]
pub(super) struct Value<'a> {
    pub file: &'a Text,
    /// The value as written.
    pub text: &'a str,
    pub kind: Kind<'a>,
    /// Of a number that a range stands for, how it would be written. `text` is then the range.
    pub member: Option<String>,
    /// The `n` of formulas, where there may be some.
    pub nodes: Option<u32>,
}

#[derive(Clone)]
pub(super) enum Kind<'a> {
    Number(f64),
    String(String),
    List(Vec<Value<'a>>),
    /// `1..=4` or `1..5`. An end may be missing.
    Range {
        from: &'a str,
        to: &'a str,
        includes_end: bool,
    },
    /// `Name`, `Name(…)`, or `(…)` with an empty name.
    Form {
        name: &'a str,
        arguments: Vec<Argument<'a>>,
    },
    /// Valid RON that no scenario has a use for.
    Other,
}

#[derive(Clone)]
pub(super) struct Argument<'a> {
    pub name: Option<&'a str>,
    pub value: Value<'a>,
}

pub(super) fn parse(file: &Text) -> Result<Value<'_>> {
    syntax_errors::check_nesting(file)?;
    // `ron` wants a line comment to end before the file does.
    let code = scanner::without_trailing_comments(&file.content);
    let whole: &RawValue =
        ron::from_str(code).map_err(|error| syntax_errors::explain(file, code, &error))?;
    build(file, whole)
}

fn build<'a>(file: &'a Text, raw: &'a RawValue) -> Result<Value<'a>> {
    let text = raw.trim().get_ron();
    if let Some(problem) = syntax_errors::foreign(file, file.span_of(text).start) {
        return Err(problem);
    }
    let (name, rest) = split_name(text);
    let kind = if let Some(number) = number(text) {
        Kind::Number(number)
    } else if let Ok(string) = ron::from_str(text) {
        Kind::String(string)
    } else if text.starts_with('[') {
        let items: Vec<&RawValue> =
            ron::from_str(text).map_err(|error| syntax_errors::explain(file, text, &error))?;
        Kind::List(items.into_iter().map(|item| build(file, item)).collect::<Result<_>>()?)
    } else if let Some((from, to)) = text.split_once("..").filter(|_| starts_as_number(text)) {
        let includes_end = to.starts_with('=');
        Kind::Range { from: from.trim(), to: to.trim_start_matches('=').trim(), includes_end }
    } else if rest.is_empty() {
        Kind::Form { name, arguments: Vec::new() }
    } else if let Some(parts) = split_arguments(rest) {
        let arguments = parts
            .into_iter()
            .map(|(name, value)| Ok(Argument { name, value: build(file, value)? }));
        match (name, &mut arguments.collect::<Result<Vec<_>>>()?) {
            ("Some", arguments) if arguments.len() == 1 => return Ok(arguments.remove(0).value),
            (_, arguments) => Kind::Form { name, arguments: std::mem::take(arguments) },
        }
    } else {
        Kind::Other
    };
    Ok(Value { file, text, kind, member: None, nodes: None })
}

/// The identifier that starts a value, and what follows it.
fn split_name(text: &str) -> (&str, &str) {
    let (text, marks) = text.strip_prefix("r#").map_or((text, "_"), |raw| (raw, "_.+-"));
    let end = text.find(|letter: char| !letter.is_alphanumeric() && !marks.contains(letter));
    text.split_at(end.unwrap_or(text.len()))
}

/// `8` of `8u32`. Which type a number has means nothing to a scenario.
pub(super) fn without_suffix(number: &str) -> &str {
    let types =
        ["u8", "u16", "u32", "u64", "u128", "i8", "i16", "i32", "i64", "i128", "f32", "f64"];
    let is_digit = |suffix: &&str| suffix.starts_with('f') && number.contains("0x");
    let bare = types
        .into_iter()
        .filter(|suffix| !is_digit(suffix))
        .find_map(|suffix| number.strip_suffix(suffix));
    bare.map_or(number, |bare| bare.trim_end_matches('_'))
}

fn starts_as_number(text: &str) -> bool {
    text.starts_with(|letter: char| letter.is_ascii_digit() || "+-.".contains(letter))
}

fn number(text: &str) -> Option<f64> {
    let text = without_suffix(text);
    let looks_numeric = starts_as_number(text) || ["NaN", "inf"].contains(&text);
    looks_numeric
        .then(|| {
            ron::from_str::<f64>(text)
                .ok()
                .or_else(|| Some(ron::from_str::<u64>(text).ok()? as f64))
        })
        .flatten()
}

type RawArguments<'a> = Vec<(Option<&'a str>, &'a RawValue)>;

/// The contents of `(a: 1, b: 2)` or `(1, 2)`.
fn split_arguments(parenthesised: &str) -> Option<RawArguments<'_>> {
    let parser = || ron::Deserializer::from_str(parenthesised).ok();
    let named = parser()?.deserialize_struct("", &[], Arguments).ok();
    named.or_else(|| parser()?.deserialize_tuple(0, Arguments).ok())
}

struct Arguments;

impl<'a> Visitor<'a> for Arguments {
    type Value = RawArguments<'a>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("values in parentheses")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose())
            .map(|entry| entry.map(|(FieldName(name), value)| (Some(name), value)))
            .collect()
    }

    fn visit_seq<A: SeqAccess<'a>>(
        self,
        mut sequence: A,
    ) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| sequence.next_element().transpose())
            .map(|value| value.map(|value| (None, value)))
            .collect()
    }
}

/// A field's name, borrowed so that it keeps its place.
struct FieldName<'a>(&'a str);

impl<'a> de::Deserialize<'a> for FieldName<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_identifier(FieldName(""))
    }
}

impl<'a> Visitor<'a> for FieldName<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a name")
    }

    fn visit_borrowed_str<E>(self, name: &'a str) -> std::result::Result<Self, E> {
        Ok(Self(name))
    }
}
