//! Writing a sweep out: `Timeout([5, 10])` stands for `Timeout(5)` and `Timeout(10)`.
//!
//! This works on the tree, before anything is read from it, so few readers have to know of sweeps.
//! Only the fields of `Async` are combined by their reader. Every value keeps its place in the file.

use super::footprint::{self, BYTES_PER_VALUE};
use super::limits::{MAX_CASES, too_many_cases};
use super::syntax::{Kind, Value};
use super::values::{name_of, parameters_of};
use super::{distributions, failures, links, ranges, timing};
use crate::problem::Result;
use crate::spelling::fold;

/// The most numbers and names that a sweep may be written out to.
const MAX_SIZE: usize = 1 << 20;

/// The values that one stands for.
pub(super) fn unfold<'a>(value: &Value<'a>) -> Result<Vec<Value<'a>>> {
    if let Some(members) = ranges::members(value)? {
        let members = Vec::from_iter(members.take(MAX_CASES + 1));
        return within_limits(value, members.len(), members.len()).map(|()| members);
    }
    match &value.kind {
        Kind::List(_) => alternatives(value, unfold),
        Kind::Form { name, .. } => {
            let forms =
                [&distributions::FORMS[..], &failures::FORMS, &links::FORMS, &timing::FORMS];
            let example = forms.concat().into_iter().find(|form| fold(name_of(form)) == fold(name));
            unfold_parameters(value, &example.map_or(Vec::new(), parameters_of))
        }
        _ => Ok(vec![value.clone()]),
    }
}

/// What the items of a list stand for, one after the other.
pub(super) fn alternatives<'a>(
    list: &Value<'a>,
    unfold: impl Fn(&Value<'a>) -> Result<Vec<Value<'a>>>,
) -> Result<Vec<Value<'a>>> {
    let mut values = Vec::new();
    let mut total = 0;
    for item in list.alternatives()? {
        // A list within a list is left for its reader to refuse.
        let more = if let Kind::List(_) = item.kind { vec![item.clone()] } else { unfold(item)? };
        total += more.iter().map(size).sum::<usize>();
        values.extend(more);
        within_limits(list, values.len(), total)?;
    }
    Ok(values)
}

/// Every combination of a form's parameters. The first in `order` varies slowest.
pub(super) fn unfold_parameters<'a>(value: &Value<'a>, order: &[&str]) -> Result<Vec<Value<'a>>> {
    let Kind::Form { name, arguments } = &value.kind else { return Ok(vec![value.clone()]) };
    let mut choices = Vec::new();
    let mut count = 1;
    for (slot, argument) in arguments.iter().enumerate() {
        let parameter = argument.name.map(fold);
        let values = match (fold(name).as_str(), parameter.as_deref()) {
            ("graph" | "matrix" | "samples", Some("file" | "scale" | "placement" | "source")) => {
                unfold(&argument.value)?
            }
            // Their lists are one value, and their fields name a part of a file.
            ("nodes" | "sites" | "inturn" | "weighted", None)
            | ("split", Some("sites"))
            | ("graph" | "matrix" | "samples", _) => continue,
            ("mixture", None) => unfold_parts(&argument.value, |it| unfold_parameters(it, &[]))?,
            ("all", None) => unfold_parts(&argument.value, unfold)?,
            _ => unfold(&argument.value)?,
        };
        count *= values.len();
        within_limits(value, count, 0)?;
        let rank = order.iter().position(|known| Some(fold(known)) == parameter);
        choices.push((rank.unwrap_or(order.len()), (slot, values)));
    }
    choices.sort_by_key(|&(rank, _)| rank);
    combine(value, choices.into_iter().map(|(_, choice)| choice).collect())
}

/// The list in a `Mixture` or an `All` is one value, whose parts may sweep.
fn unfold_parts<'a>(
    list: &Value<'a>,
    unfold_part: fn(&Value<'a>) -> Result<Vec<Value<'a>>>,
) -> Result<Vec<Value<'a>>> {
    let Kind::List(parts) = &list.kind else { return unfold(list) };
    let mut choices = Vec::new();
    let mut count = 1;
    for (slot, part) in parts.iter().enumerate() {
        let values = unfold_part(part)?;
        count *= values.len();
        within_limits(list, count, 0)?;
        choices.push((slot, values));
    }
    combine(list, choices)
}

/// Copies of a form or list, with each combination of the choices for some of its slots.
fn combine<'a>(whole: &Value<'a>, choices: Vec<(usize, Vec<Value<'a>>)>) -> Result<Vec<Value<'a>>> {
    let count: usize = choices.iter().map(|(_, values)| values.len()).product();
    let mut bare = whole.clone();
    for (slot, values) in &choices {
        *slot_of(&mut bare, *slot) = values[0].clone();
    }
    let largest = |values: &[Value]| values.iter().map(size).max().unwrap_or(0) - size(&values[0]);
    let most = size(&bare) + choices.iter().map(|(_, values)| largest(values)).sum::<usize>();
    within_limits(whole, count, count * most)?;
    let combination = |mut number: usize| {
        let mut value = bare.clone();
        for (slot, values) in choices.iter().rev().filter(|(_, values)| values.len() > 1) {
            *slot_of(&mut value, *slot) = values[number % values.len()].clone();
            number /= values.len();
        }
        value
    };
    Ok((0..count).map(combination).collect())
}

fn slot_of<'v, 'a>(whole: &'v mut Value<'a>, slot: usize) -> &'v mut Value<'a> {
    match &mut whole.kind {
        Kind::List(items) => &mut items[slot],
        Kind::Form { arguments, .. } => &mut arguments[slot].value,
        _ => unreachable!("only lists and forms have slots"),
    }
}

fn size(value: &Value) -> usize {
    1 + match &value.kind {
        Kind::List(items) => items.iter().map(size).sum(),
        Kind::Form { arguments, .. } => arguments.iter().map(|given| size(&given.value)).sum(),
        _ => 0,
    }
}

fn within_limits(value: &Value, count: usize, size: usize) -> Result<()> {
    if count > MAX_CASES || size > MAX_SIZE {
        return Err(too_many_cases(value));
    }
    // Most values are small, and a list asks for the sum of its items.
    if size < 1000 { Ok(()) } else { footprint::require_for(value, size as u64 * BYTES_PER_VALUE) }
}
