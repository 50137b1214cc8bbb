//! Reading the values of options.

use crate::model::MAX_NODES;
use crate::report::formats::Format;
use crate::scenario::data::{ColumnChoice, Wanted};
use crate::scenario::{parse_count, with_plain_spaces};
use crate::tasks::Engine;
use crate::tasks::check::{Sizes, WantedDice};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

/// Reads a whole number, also one such as `1e6`.
pub(super) fn count(min: u64, max: u64) -> impl Fn(&str) -> Result<u64, String> + Clone {
    move |text| {
        parse_count(text)
            .filter(|count| (min..=max).contains(count))
            .ok_or_else(|| format!("use a whole number from {min} to {max}"))
    }
}

/// Reads a number of nodes, or a range of them as a scenario writes it.
pub(super) fn sizes(text: &str) -> Result<Sizes, String> {
    let size = |text: &str| {
        let size = count(1, MAX_NODES.into())(text.trim());
        size.map(|size| size as u32).map_err(|remedy| remedy + ", or a range such as 2..=8")
    };
    let Some((first, rest)) = text.split_once("..") else { return size(text).map(Sizes::One) };
    let last = rest.strip_prefix('=').map_or_else(|| size(rest).map(|end| end - 1), size)?;
    let range = Some(size(first)?..=last).filter(|range| !range.is_empty());
    range.map(Sizes::Rising).ok_or("the range is empty; write it as in 2..=8".into())
}

/// One of some values, each with its name and its help.
fn choice<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(T, PossibleValue); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(_, named)| named.clone())).map(move |name| {
        let chosen = choices.iter().find(|(_, named)| named.matches(&name, true));
        chosen.expect("the parser takes no other name").0
    })
}

pub(super) fn engine() -> impl TypedValueParser<Value = Engine> {
    let engines = [
        (Engine::Auto, "The fastest that can serve each case"),
        (Engine::Queue, "The event queue, which serves every case"),
        (Engine::Walk, "Much faster, for protocols that reach each node once"),
        (Engine::Reference, "A plain priority queue: slow, and the specification of the others"),
    ];
    choice(engines.map(|(engine, help)| (engine, PossibleValue::new(engine.name()).help(help))))
}

pub(super) fn dice() -> impl TypedValueParser<Value = WantedDice> {
    let dice = [
        (WantedDice::Auto, "auto", "All where that is cheap, else those of the seeds"),
        (WantedDice::All, "all", "Every outcome of every roll, which needs very few nodes"),
        (WantedDice::Seeds, "seeds", "Those of the scenario's trials"),
    ];
    choice(dice.map(|(dice, name, help)| (dice, PossibleValue::new(name).help(help))))
}

pub(super) fn time(text: &str) -> Result<f64, &'static str> {
    let time = text.parse().ok().filter(|time: &f64| (0.0..f64::INFINITY).contains(time));
    time.ok_or("use a time of 0 or more, in the scenario's unit")
}

pub(super) fn format() -> impl TypedValueParser<Value = Format> {
    choice(Format::ALL.map(|format| (format, format.extension().into())))
}

/// A number is a position, but for 0, which is how pandas names its first column.
pub(super) fn column(text: &str) -> Result<ColumnChoice, String> {
    Ok(match text.parse::<u32>() {
        Ok(position @ 1..) => ColumnChoice::Position(position as usize),
        _ => ColumnChoice::Name(with_plain_spaces(text)),
    })
}

pub(super) fn wanted() -> impl TypedValueParser<Value = Wanted> {
    choice([
        (Wanted::Matrix, "matrix".into()),
        (Wanted::Samples, "samples".into()),
        (Wanted::Graph, "graph".into()),
        (Wanted::Overlay, "overlay".into()),
    ])
}
