//! Warnings about scenarios that are valid, but hardly say what their writer meant.

use super::data;
use super::form::Form;
use super::syntax::{Kind, Value, without_suffix};
use super::timing::Timed;
use super::values::Spelled;
use crate::engine::AnyFamily;
use crate::numbers::grouped;
use crate::problem::Problem;
use crate::prose::shorten;
use crate::random::Distribution;
use indexmap::IndexSet;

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

pub(super) fn of_rumor_bits(
    scenario: &Form,
    lengths: &[u64],
    timings: &[Timed],
) -> Option<Problem> {
    let is_idle = lengths.iter().any(|&bits| bits > 0)
        && timings.iter().all(|timed| timed.timing.bandwidth.is_none());
    scenario.field("rumor_bits").filter(|_| is_idle).map(|given| {
        given
            .problem("`rumor_bits` has no effect without a `bandwidth`")
            .remedy("add one to the timing, as in `Async(bandwidth: 1e6)`, or leave this out")
    })
}

/// A rumor that the system for which a protocol stands could not carry.
pub(super) fn of_long_rumor(
    scenario: &Form,
    lengths: &[u64],
    protocols: &[Spelled<AnyFamily>],
) -> Option<Problem> {
    let bytes = lengths.iter().max()?.div_ceil(8);
    let (name, most) = protocols.iter().find_map(|protocol| {
        let most = protocol.value.profile.most_rumor_bytes.filter(|&most| most < bytes)?;
        Some((protocol.term.name(), most))
    })?;
    let message = format!(
        "the real `{name}` cannot broadcast {} bytes, as a broadcast must fit a packet of {}",
        grouped(bytes),
        grouped(most)
    );
    let remedy = format!("stay below {} bits, or take its results as hypothetical", 8 * most);
    Some(scenario.field("rumor_bits")?.problem(message).remedy(remedy))
}

/// It holds only if no protocol has timers.
pub(super) fn of_speed(scenario: &Form, timings: &[Timed]) -> Option<Problem> {
    let is = |distribution: &Distribution, number| matches!(*distribution, Distribution::Constant(only) if only == number);
    let varied: Vec<_> = timings
        .iter()
        .map(|timed| &timed.timing)
        .filter(|timing| !is(&timing.speed, 1.0))
        .collect();
    let is_idle = !varied.is_empty()
        && varied.iter().all(|timing| {
            is(&timing.processing, 0.0)
                && timing.contention.is_none_or(|costs| costs.overhead == 0.0)
        });
    let given =
        scenario.field("timing")?.items().iter().find_map(|timing| timing.argument("speed"))?;
    is_idle.then(|| {
        given
            .problem("`speed` has no effect, since there is no `processing`, `overhead` or timer for it to scale")
            .remedy("give nodes some work, as in `processing: 0.1`, or leave this out")
    })
}

/// `units` are the data files that state theirs.
pub(super) fn of_time_unit(
    scenario: &Form,
    time_unit: &str,
    units: &IndexSet<(String, &str)>,
) -> Option<Problem> {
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
