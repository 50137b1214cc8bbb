//! JSON: samples as a list of numbers, and a matrix as `{from: {to: value}}`, perhaps under one
//! wrapping key.

use super::cells::is_missing;
use super::pairs::Pairs;
use crate::problem::{Problem, Result};
use crate::scenario::text::Text;
use crate::scenario::values::MAX_NUMBER;
use serde::Deserialize;
use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};

const SHAPE: &str = "write it as {\"a\": {\"b\": 12.5}, \"b\": {\"a\": 13}}";

#[derive(Deserialize)]
#[serde(untagged)]
enum Json {
    Number(f64),
    String(String),
    Null(()),
    Object(Members),
    Other(IgnoredAny),
}

/// In the order of the file and with repeats, both of which a map would lose.
struct Members(Vec<(String, Json)>);

impl<'a> Deserialize<'a> for Members {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> std::result::Result<Self, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose())
            .collect::<std::result::Result<_, _>>()
            .map(Self)
    }
}

impl Members {
    fn objects(&self) -> impl Iterator<Item = (&String, &Members)> {
        self.0.iter().filter_map(|(key, value)| {
            if let Json::Object(members) = value { Some((key, members)) } else { None }
        })
    }
}

/// `None` if the file is not JSON.
pub(super) fn read_list(file: &Text) -> Option<Result<Vec<f64>>> {
    let text = Some(file.content.trim())
        .filter(|text| text.starts_with(['[', '{']) && text.ends_with([']', '}']))?;
    let is_usable = |values: &Vec<f64>| {
        !values.is_empty() && values.iter().all(|value| (0.0..=MAX_NUMBER).contains(value))
    };
    let values = serde_json::from_str(text).ok().filter(is_usable);
    Some(values.map(|values| values.iter().map(|value| value + 0.0).collect()).ok_or_else(|| {
        let problem = file.problem(
            &text[..1],
            "`Samples` reads from JSON only a list of numbers that are not negative",
        );
        problem.remedy("write it as [12.5, 13], or save it as CSV")
    }))
}

pub(super) fn read(file: &Text, pairs: &mut Pairs) -> Result<()> {
    if let Some(bracket) = file.content.trim_start().get(..1).filter(|&first| first == "[") {
        return Err(file
            .problem(bracket, "a matrix in JSON is an object, not a list")
            .remedy(SHAPE));
    }
    let top: Members = serde_json::from_str(&file.content).map_err(|error| {
        let line_start: usize = file
            .content
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1))
            .map(str::len)
            .sum();
        let place = line_start + error.column().saturating_sub(1);
        file.mark(
            Problem::new(format!("this is not a matrix in JSON: {error}")).remedy(SHAPE),
            place..place + 1,
        )
    })?;
    let wrapped: Vec<_> =
        top.objects().filter(|(_, members)| members.objects().next().is_some()).collect();
    let matrix = match wrapped[..] {
        [] => &top,
        [(_, matrix)] => matrix,
        [(first, _), (second, _), ..] => {
            return Err(Problem::new(format!(
                "{} nests deeper than a matrix under both \"{first}\" and \"{second}\"",
                file.name
            ))
            .remedy(SHAPE));
        }
    };
    let origins = matrix.0.iter().map(|(from, _)| pairs.site(from)).collect::<Result<Vec<_>>>()?;
    for ((from, row), origin) in matrix.0.iter().zip(origins) {
        let Json::Object(row) = row else {
            return Err(Problem::new(format!(
                "\"{from}\" in {} is not an object of delays",
                file.name
            ))
            .remedy(SHAPE));
        };
        for (to, value) in &row.0 {
            let delay = match value {
                Json::Null(()) => None,
                Json::String(text) if is_missing(text) => None,
                Json::String(text) => Some(text.trim().parse().unwrap_or(f64::NAN)),
                Json::Number(number) => Some(*number),
                Json::Object(_) | Json::Other(_) => Some(f64::NAN),
            };
            if delay.is_some_and(|delay| !(0.0..=MAX_NUMBER).contains(&delay)) {
                let message = format!(
                    "the value from \"{from}\" to \"{to}\" in {} is not a delay",
                    file.name
                );
                return Err(Problem::new(message)
                    .remedy("write a number from 0 to 1e30, or null if it is missing"));
            }
            let target = pairs.site(to)?;
            pairs.add(origin, target, delay.map(|delay| delay + 0.0));
        }
    }
    Ok(())
}
