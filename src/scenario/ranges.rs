//! The three ways to name many numbers at once: `1..=4`, `Steps` and `Doubling`.

use super::limits::MAX_NUMBER;
use super::syntax::{Kind, Value};
use super::values::parse_count;
use crate::problem::{Problem, Result};
use crate::spelling::fold;

const STEPS: &str = "Steps(from: 0, to: 0.5, by: 0.1)";
const DOUBLING: &str = "Doubling(from: 16, to: 1024)";

/// The numbers that a value stands for, or `None` if it is no range. They may have no end in sight.
pub(super) fn members<'a>(
    value: &Value<'a>,
) -> Result<Option<impl Iterator<Item = Value<'a>> + use<'a>>> {
    let spellings: Box<dyn Iterator<Item = String>> = match &value.kind {
        &Kind::Range { from, to, includes_end } => Box::new(whole(value, from, to, includes_end)?),
        // A bare name may be a choice of a user's protocol.
        Kind::Form { name, arguments } if !arguments.is_empty() => match fold(name).as_str() {
            "steps" => Box::new(steps(value)?),
            "doubling" => Box::new(doubling(value)?),
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    let &Value { file, text, .. } = value;
    let member = move |spelling: String| Value {
        kind: Kind::Number(spelling.parse().expect("it was written from a number")),
        member: Some(spelling),
        nodes: None,
        file,
        text,
    };
    Ok(Some(spellings.map(member)))
}

/// Whether a form of this name is a range.
pub(super) fn is_name(name: &str) -> bool {
    ["steps", "doubling"].contains(&fold(name).as_str())
}

fn is_empty(value: &Value) -> Problem {
    value.problem("this range holds no number").remedy("let it rise, as in `1..=4`")
}

fn whole(
    value: &Value,
    from: &str,
    to: &str,
    includes_end: bool,
) -> Result<impl Iterator<Item = String> + use<>> {
    let read = |text: &str| match text.strip_prefix('-') {
        Some(digits) => parse_count(digits).map(|count| -i128::from(count)),
        None => parse_count(text).map(i128::from),
    };
    let (Some(from), Some(to)) = (read(from), read(to)) else {
        return Err(value
            .problem("a range needs a whole number at each end")
            .remedy(format!("write it as in `1..=4`, or for fractions `{STEPS}`")));
    };
    let numbers = from..to + i128::from(includes_end);
    if numbers.is_empty() {
        return Err(is_empty(value));
    }
    Ok(numbers.map(|number| number.to_string()))
}

/// Counts in whole units of the last decimal, so that 0.1 and 0.2 make 0.3.
fn steps(value: &Value) -> Result<impl Iterator<Item = String> + use<>> {
    let form = value.form("a range", &[STEPS])?;
    form.allow_only(&["from", "to", "by"])?;
    let end = |name| form.required(name)?.number(&format!("`{name}`"), -MAX_NUMBER..=MAX_NUMBER);
    let given = [end("from")?, end("to")?, form.required("by")?.positive("`by`")?.value];
    if given[0] > given[1] {
        return Err(is_empty(value).remedy("let `to` be at least `from`"));
    }
    let decimals = given.map(Decimal::of);
    let exponent = decimals.iter().map(|decimal| decimal.exponent).min().unwrap_or(0);
    let [Some(from), Some(to), Some(by)] = decimals.map(|decimal| decimal.in_units(exponent))
    else {
        return Err(value
            .problem("these numbers differ by too many digits to be stepped through exactly")
            .remedy("write the list out, or use `Doubling`"));
    };
    let units = std::iter::successors(Some(from), move |units| units.checked_add(by));
    Ok(units.take_while(move |&units| units <= to).map(move |units| {
        let number: f64 = format!("{units}e{exponent}").parse().expect("it is a number");
        number.to_string()
    }))
}

fn doubling(value: &Value) -> Result<impl Iterator<Item = String> + use<>> {
    let form = value.form("a range", &[DOUBLING])?;
    form.allow_only(&["from", "to"])?;
    let from = form.required("from")?.positive("`from`")?.value;
    let to = form.required("to")?.positive("`to`")?.value;
    if from > to {
        return Err(is_empty(value).remedy("let `to` be at least `from`"));
    }
    let numbers = std::iter::successors(Some(from), |number| Some(2.0 * number));
    // The shortest spelling of a large count would round it.
    let spell = |number: f64| match number.fract() {
        0.0 => format!("{number:.0}"),
        _ => number.to_string(),
    };
    Ok(numbers.take_while(move |&number| number <= to).map(spell))
}

/// `digits` · 10^`exponent`.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    /// The shortest decimal that reads as this number, which is the one that the user wrote.
    fn of(number: f64) -> Self {
        let text = format!("{number:e}");
        let (mantissa, exponent) = text.split_once('e').expect("it has that form");
        let places = mantissa.split_once('.').map_or(0, |(_, places)| places.len() as i32);
        Self {
            digits: mantissa.replace('.', "").parse().expect("there are at most 17"),
            exponent: exponent.parse::<i32>().expect("it is a whole number") - places,
        }
    }

    fn in_units(self, exponent: i32) -> Option<i128> {
        self.digits.checked_mul(10i128.checked_pow(self.exponent.abs_diff(exponent))?)
    }
}
