//! Warnings about scenarios that are valid, but hardly say what their writer meant.

use super::conditions::Conditions;
use super::data;
use super::description::Coordinates;
use super::experiment::{Case, Experiment};
use super::form::Form;
use super::syntax::{Kind, Value, without_suffix};
use crate::model::{FailurePart, Model, Partition, Side, Victims};
use crate::numbers::{counted, grouped, rounded};
use crate::problem::Problem;
use crate::prose::shorten;
use crate::random::Distribution;
use indexmap::IndexSet;

/// A doubt about sites takes a look at every node, and so many leave hardly a site empty.
const MOST_SEATED: u32 = 1 << 14;

/// A seed that has lost digits, and thousands that a comma has cut in two.
pub(super) fn of_numbers(scenario: &Form, seed: u64) -> Vec<Problem> {
    let is_rounded = |given: &&Value| {
        significant(without_suffix(given.text))
            .is_some_and(|written| Some(written) != significant(&seed.to_string()))
    };
    let rounded = scenario.field("seed").filter(is_rounded).map(|given| {
        given
            .problem(format!("this seed is rounded to {seed}"))
            .remedy("write all its digits, without a point or an exponent")
    });
    rounded.into_iter().chain(split_thousands(scenario.value)).collect()
}

/// The digits of a decimal number without the zeros at their ends, and their power of ten.
fn significant(number: &str) -> Option<(String, i64)> {
    let number = number.replace(['_', '+'], "");
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((&number, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, decimals].concat();
    let digits = all.trim_end_matches('0');
    let power = i64::from(exponent.parse::<i32>().ok()?) + whole.len() as i64 - digits.len() as i64;
    let is_decimal = all.bytes().all(|digit| digit.is_ascii_digit());
    is_decimal
        .then(|| (digits.trim_start_matches('0').into(), if digits.is_empty() { 0 } else { power }))
}

/// The first place where a list has something like `1,024`.
fn split_thousands(value: &Value) -> Option<Problem> {
    match &value.kind {
        Kind::Form { arguments, .. } => {
            arguments.iter().find_map(|given| split_thousands(&given.value))
        }
        Kind::List(items) => {
            let is_digits = |item: &Value| item.text.bytes().all(|digit| digit.is_ascii_digit());
            let is_split = |two: &&[Value]| {
                two.iter().all(is_digits)
                    && two[0].text.len() <= 3
                    && two[1].text.len() == 3
                    && two[1].text.starts_with('0')
            };
            let Some([first, second]) = items.windows(2).find(is_split) else {
                return items.iter().find_map(split_thousands);
            };
            let (first, digits) = (first.text, second.text);
            let problem = second.problem(format!("`{first},{digits}` is two numbers here"));
            Some(problem.remedy(format!("write one as {first}{digits} or {first}_{digits}")))
        }
        _ => None,
    }
}

pub(super) fn of_rumor_bits(scenario: &Form, conditions: &Conditions) -> Option<Problem> {
    let is_idle = conditions.rumors.iter().any(|rumor| rumor.bits > 0)
        && conditions.timings.iter().all(|timed| timed.timing.bandwidth.is_none());
    scenario.field("rumor_bits").filter(|_| is_idle).map(|given| {
        given
            .problem("`rumor_bits` has no effect without a `bandwidth`")
            .remedy("add one to the timing, as in `Async(bandwidth: 1e6)`, or leave this out")
    })
}

/// Those that can be raised only once the protocols are known.
pub(super) fn of_cases(scenario: &Form, experiment: &Experiment) -> Vec<Problem> {
    let doubts =
        [of_speed, of_long_rumor, of_defaults, of_partition, of_sites, of_free_copies, of_log_p];
    doubts.iter().filter_map(|doubt| doubt(scenario, experiment)).collect()
}

fn named_cases(experiment: &Experiment) -> impl Iterator<Item = (&Case, &Coordinates)> {
    experiment.cases.iter().zip(&experiment.description.cases)
}

/// The first value with this name in a field, or in one of its items.
fn part_of<'v, 'a>(scenario: &Form<'v, 'a, '_>, field: &str, name: &str) -> Option<&'v Value<'a>> {
    scenario.field(field)?.items().iter().find_map(|item| item.argument(name))
}

/// A rumor that the system for which a protocol stands could not carry.
fn of_long_rumor(scenario: &Form, experiment: &Experiment) -> Option<Problem> {
    let bytes = experiment.cases.iter().map(|case| case.model.piece_bits()).max()?.div_ceil(8);
    let (name, most) = named_cases(experiment).find_map(|(case, coordinates)| {
        let most = case.family.profile.most_rumor_bytes.filter(|&most| most < bytes)?;
        Some((coordinates.protocol.name(), most))
    })?;
    let message = format!(
        "the real `{name}` cannot broadcast {} bytes, as a broadcast must fit a packet of {}",
        grouped(bytes),
        grouped(most)
    );
    let remedy = format!("stay below {} bits, or take its results as hypothetical", 8 * most);
    Some(scenario.field("rumor_bits")?.problem(message).remedy(remedy))
}

fn of_speed(scenario: &Form, Experiment { cases, .. }: &Experiment) -> Option<Problem> {
    let is = |distribution: &Distribution, number| matches!(*distribution, Distribution::Constant(only) if only == number);
    let timings = cases.iter().map(|case| &case.model.timing);
    let varied: Vec<_> = timings.filter(|timing| !is(&timing.speed, 1.0)).collect();
    let is_idle = !varied.is_empty()
        && !cases.iter().any(|case| case.family.profile.may_use_timers)
        && varied.iter().all(|timing| {
            is(&timing.processing, 0.0) && timing.log_p().is_none_or(|costs| costs.overhead == 0.0)
        });
    let given = part_of(scenario, "timing", "speed")?;
    is_idle.then(|| {
        given
            .problem("`speed` has no effect, since there is no `processing`, `overhead` or timer for it to scale")
            .remedy("give nodes some work, as in `processing: 0.1`, or leave this out")
    })
}

/// A `bandwidth` that each copy has to itself. Whoever writes `contention: None` means that.
fn of_free_copies(scenario: &Form, experiment: &Experiment) -> Option<Problem> {
    let (_, case) = named_cases(experiment).find(|(Case { family, model, .. }, coordinates)| {
        (family.profile.may_send_copies_at_once || model.pieces.are_several())
            && model.rumor_bits > 0
            && model.timing.bandwidth.is_some()
            && coordinates.timing.field("contention").is_none()
    })?;
    let message = format!(
        "a node of `{}` can send several copies at once, and each gets the whole `bandwidth`",
        case.protocol.name()
    );
    let remedy =
        "add `contention: Shared` for them to share it, or `contention: None` if they do not";
    Some(part_of(scenario, "timing", "bandwidth")?.problem(message).remedy(remedy))
}

/// A protocol that was compared with the real system under another model of contention.
fn of_log_p(scenario: &Form, experiment: &Experiment) -> Option<Problem> {
    let (_, case) = named_cases(experiment).find(|(Case { family, model, .. }, _)| {
        family.profile.is_validated_under_shared
            && model.timing.log_p().is_some()
            && model.timing.bandwidth.is_some()
    })?;
    let message = format!(
        "`{}` with a `bandwidth` was validated under `Shared`, and not under `LogP`",
        case.protocol.name()
    );
    let remedy =
        "write `contention: Shared`, unless the rumor is so small that `overhead` matters more";
    Some(part_of(scenario, "timing", "contention")?.problem(message).remedy(remedy))
}

/// A default that is meant as milliseconds, under another unit.
fn of_defaults(scenario: &Form, experiment: &Experiment) -> Option<Problem> {
    let unit = data::unit(&experiment.description.time_unit).filter(|&unit| unit != "ms")?;
    named_cases(experiment).find_map(|(case, Coordinates { protocol, .. })| {
        let (name, default) = case.family.profile.default_in_ms?;
        let message = format!(
            "the default `{name}` of `{}` is {default}, meant as ms, and is taken as {default} {unit}",
            protocol.name()
        );
        let converted = rounded(default / data::in_milliseconds(1.0, unit), 6);
        let remedy = format!("for the same time write `{name}: {}`", converted.replace(',', ""));
        let place = scenario.field("time_unit")?;
        (protocol.field(name).is_none() && !case.model.timing.in_rounds)
            .then(|| place.problem(message).remedy(remedy))
    })
}

/// A sweep may start from no partition on purpose, but not by rounding.
fn of_partition(scenario: &Form, Experiment { cases, .. }: &Experiment) -> Option<Problem> {
    let partitions =
        cases.iter().filter_map(|Case { model: Model { nodes, timing, .. }, .. }| {
            let partition = timing.partition.as_ref()?;
            let is_large = matches!(partition.side, Side::Sites(_)) && *nodes > MOST_SEATED;
            Some((partition, *nodes, is_large || partition.splits(*nodes, &timing.link_delay)))
        });
    let some_splits = partitions.clone().any(|(.., splits)| splits);
    let is_plainly_none =
        |it: &Partition| matches!(it.side, Side::Last(0.0 | 1.0)) || it.from == it.until;
    let mut idle = partitions.filter(|&(.., splits)| !splits);
    let (partition, nodes, _) = idle.find(|&(it, ..)| !(some_splits && is_plainly_none(it)))?;
    let given = part_of(scenario, "timing", "partition")?;
    Some(if partition.from == partition.until {
        given.problem("this partition ends as it begins").remedy("let `until` be after `from`")
    } else {
        let nodes = counted(nodes.into(), "node");
        given
            .problem(format!(
                "with {nodes} one side of this partition is empty, so it splits nothing"
            ))
            .remedy(match partition.side {
                Side::Last(_) => {
                    "choose a `share` that rounds to some of the nodes, and not to all"
                }
                Side::Sites(_) => "node i is at site i; name other sites, or raise `nodes`",
            })
    })
}

/// Sites that hold no node, or only the source.
fn of_sites(scenario: &Form, experiment: &Experiment) -> Option<Problem> {
    let (_, idle) = named_cases(experiment).find(|(Case { model, .. }, _)| {
        model.failures.parts.iter().any(|FailurePart { victims, .. }| {
            let named = || victims.named(model.nodes, &model.timing.link_delay);
            matches!(victims, Victims::Sites(keys) if !keys.is_empty())
                && model.nodes <= MOST_SEATED
                && named().is_some_and(|it| it.is_empty())
        })
    })?;
    let nodes = counted(idle.nodes.into(), "node");
    let which = if idle.failures.name() == "All" { "a part of " } else { "" };
    let message = format!(
        "with {nodes}, no node crashes under {which}`{}`",
        shorten(&idle.failures.brief(), 80)
    );
    let remedy =
        "node i is at site i, and the source never fails; name other sites, or raise `nodes`";
    Some(scenario.field("failures")?.problem(message).remedy(remedy))
}

/// `units` are the data files that state theirs.
pub(super) fn of_time_unit(
    scenario: &Form,
    time_unit: &str,
    units: &IndexSet<(String, &str)>,
) -> Option<Problem> {
    if let Some((file, _)) = units.iter().find(|(_, unit)| *unit == "km" && time_unit != "km") {
        let message =
            format!("the lengths of {} are in km, and are taken as times", shorten(file, 80));
        let remedy = "for light in a fibre, `scale: 0.005` in its `Graph` gives ms";
        return Some(
            scenario.field("timing").unwrap_or(scenario.value).problem(message).remedy(remedy),
        );
    }
    let ours = data::unit(time_unit)?;
    let (file, theirs) = units.iter().find(|(_, unit)| *unit != ours)?;
    let message = format!(
        "the values of {} are in {theirs}, and are not converted to {ours}",
        shorten(file, 80)
    );
    Some(
        scenario
            .field("time_unit")?
            .problem(message)
            .remedy(format!("write all times in {theirs}, or convert the file")),
    )
}
