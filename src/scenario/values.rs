//! Reading numbers and names from the tree, with errors that show the right form.

use super::form::Form;
use super::limits::MAX_NUMBER;
use super::ranges;
use super::syntax::{Argument, Kind, Value, without_suffix};
use super::term::Term;
use super::{data, sweeps};
use crate::model::MAX_NODES;
use crate::numbers::rounded;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::spelling::{fold, suggest};
use std::ops::RangeInclusive;

const ONE_VALUE: &str = "give one value here; `seed`, `trials`, `max_requests`, a file's columns \
                         and a chart's fields do not sweep, and lists do not nest";

/// A value with the term by which results name it.
#[derive(Clone)]
pub(super) struct Spelled<T> {
    pub value: T,
    pub term: Term,
}

impl<T> Spelled<T> {
    pub fn new(value: T, term: Term) -> Self {
        Self { value, term }
    }

    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Spelled<U> {
        Spelled { value: change(self.value), term: self.term }
    }

    /// As the pair `(value, other)`.
    pub fn beside<U>(self, other: Spelled<U>) -> Spelled<(T, U)> {
        Spelled::new((self.value, other.value), Term::form("", [("", self.term), ("", other.term)]))
    }

    pub fn list(items: impl Iterator<Item = Result<Self>>) -> Result<Spelled<Vec<T>>> {
        let items = items.map(|item| item.map(|item| (item.value, item.term)));
        let (values, terms): (_, Vec<_>) = items.collect::<Result<_>>()?;
        Ok(Spelled::new(values, Term::list(terms)))
    }

    /// As `Name(value)`, or as `Name(field: value)` unless the field is empty.
    pub fn within(self, name: &str, field: &str) -> Self {
        Self { term: Term::form(name, [(field, self.term)]), ..self }
    }
}

/// The name at the start of a form such as `Uniform(min: 1, max: 3)`.
pub(super) fn name_of(form: &str) -> &str {
    form.split('(').next().unwrap_or(form)
}

/// `min` and `max` of such a form.
pub(super) fn parameters_of(form: &str) -> Vec<&str> {
    let fields = form.split(['(', ',']).skip(1);
    fields.filter_map(|field| Some(field.split_once(':')?.0.trim())).collect()
}

/// A whole number, perhaps written like `1e6`.
pub(crate) fn parse_count(text: &str) -> Option<u64> {
    let text = without_suffix(text);
    let digits = text.replace('_', "");
    digits.parse().ok().or_else(|| ron::from_str(text).ok()).or_else(|| whole(digits.parse().ok()?))
}

fn whole(number: f64) -> Option<u64> {
    (number.fract() == 0.0 && (0.0..u64::MAX as f64).contains(&number)).then_some(number as u64)
}

impl<'a> Value<'a> {
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        self.file.problem(self.text, message)
    }

    /// Gives a problem this place, unless it has one.
    pub fn mark(&self, problem: Problem) -> Problem {
        self.file.mark(problem, self.file.span_of(self.text))
    }

    /// As it was written, or would be in place of its range.
    pub fn spelling(&self) -> &str {
        self.member.as_deref().unwrap_or(self.text)
    }

    fn expected(&self, what: &str, wanted: &str, example: &str) -> Problem {
        if let Some(problem) = self.quoted_time() {
            return problem;
        }
        let remedy = match &self.kind {
            Kind::String(text) if text.contains('n') && self.may_hold_formula() => {
                "a formula stands for a number that can sweep, but not in `nodes`, a range or a \
                 list of nodes"
                    .into()
            }
            Kind::String(_) => format!("leave out the quotes, as in `{example}`"),
            Kind::List(_) | Kind::Range { .. } => ONE_VALUE.into(),
            Kind::Form { name, .. } if ranges::is_name(name) => ONE_VALUE.into(),
            Kind::Form { name: "", arguments } if arguments.len() > 1 => {
                "a list goes in square brackets: [1, 2]".into()
            }
            _ => format!("write it as in `{example}`"),
        };
        self.problem(format!("{what} must be {wanted}")).remedy(remedy)
    }

    /// Explains a text such as "25 ms".
    pub fn quoted_time(&self) -> Option<Problem> {
        let Kind::String(text) = &self.kind else { return None };
        let (number, unit) = data::split_unit(text.trim());
        let remedy = format!(
            "write the bare number, `{number}`; `time_unit: \"{}\"` labels the charts",
            unit?
        );
        Some(self.problem("a number cannot have quotes or a unit").remedy(remedy))
    }

    /// The value with this name between its parentheses, whatever form it is.
    pub fn argument(&self, name: &str) -> Option<&Self> {
        let Kind::Form { arguments, .. } = &self.kind else { return None };
        let is_it =
            |argument: &&Argument| argument.name.is_some_and(|given| fold(given) == fold(name));
        arguments.iter().find(is_it).map(|argument| &argument.value)
    }

    pub fn is_none(&self) -> bool {
        matches!(&self.kind, Kind::Form { name: "None", arguments } if arguments.is_empty())
    }

    /// Reads each value of a sweep.
    pub fn each<T>(&self, read: impl FnMut(&Self) -> Result<T>) -> Result<Vec<T>> {
        sweeps::unfold(self)?.iter().map(read).collect()
    }

    /// The items of a list that sweeps, or this one value.
    pub fn alternatives(&self) -> Result<&[Self]> {
        if self.items().is_empty() {
            return Err(self
                .problem("this list is empty, so there is nothing to run")
                .remedy("give at least one value"));
        }
        Ok(self.items())
    }

    /// The items of a list that is one value, not a sweep.
    pub fn items(&self) -> &[Self] {
        match &self.kind {
            Kind::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn number(&self, what: &str, allowed: RangeInclusive<f64>) -> Result<f64> {
        let min = *allowed.start();
        let max = *allowed.end();
        let accept = |number| allowed.contains(&number).then_some(number + 0.0);
        if let Some(number) = self.worked_out(what, [min, max], accept)? {
            return Ok(number);
        }
        let Kind::Number(number) = self.kind else {
            return Err(self.expected(what, "a number", if max <= 1.0 { "0.25" } else { "1.5" }));
        };
        let range = format!("use a number from {} to {}", rounded(min, 15), rounded(max, 15));
        let (complaint, remedy) = match number {
            // Adding zero turns −0 into 0.
            _ if allowed.contains(&number) => return Ok(number + 0.0),
            _ if !number.is_finite() => ("must be a finite number".into(), range),
            1.0..=100.0 if max == 1.0 => (
                "must be a fraction between 0 and 1".into(),
                format!("for {number}% write {}", (number * 1e7).round() / 1e9),
            ),
            ..=0.0 if min > 0.0 => ("must be above zero".into(), range),
            ..0.0 if min == 0.0 => ("cannot be negative".into(), range),
            _ => (format!("is out of range at {}", shorten(self.spelling(), 30)), range),
        };
        Err(self.problem(format!("{what} {complaint}")).remedy(remedy))
    }

    pub fn spelled_number(&self, what: &str, allowed: RangeInclusive<f64>) -> Result<Spelled<f64>> {
        self.number(what, allowed).map(|number| self.spell(number, Term::number))
    }

    pub fn spelled_count(&self, what: &str, allowed: RangeInclusive<u64>) -> Result<Spelled<u64>> {
        self.count(what, allowed).map(|count| self.spell(count, Term::count))
    }

    /// Cases that share a formula must share their term too.
    fn spell<T: Copy>(&self, number: T, plainly: fn(T) -> Term) -> Spelled<T> {
        let term =
            if let Kind::String(text) = &self.kind { Term::text(text) } else { plainly(number) };
        Spelled::new(number, term)
    }

    pub fn fraction(&self, what: &str) -> Result<Spelled<f64>> {
        self.spelled_number(what, 0.0..=1.0)
    }

    pub fn amount(&self, what: &str) -> Result<Spelled<f64>> {
        self.spelled_number(what, 0.0..=MAX_NUMBER)
    }

    pub fn positive(&self, what: &str) -> Result<Spelled<f64>> {
        self.spelled_number(what, 1.0 / MAX_NUMBER..=MAX_NUMBER)
    }

    /// `All` is the most that is allowed.
    pub fn count_or_all(&self, what: &str, allowed: RangeInclusive<u64>) -> Result<Spelled<u64>> {
        let Kind::Form { .. } = self.kind else { return self.spelled_count(what, allowed) };
        let all = self.word(&format!("a whole number or `All`, as {what} must be"), &["All"])?;
        Ok(Spelled::new(*allowed.end(), Term::word(all)))
    }

    /// A count of nodes, from `least` on.
    pub fn node_count(&self, what: &str, least: u64) -> Result<Spelled<u32>> {
        Ok(self.spelled_count(what, least..=MAX_NODES.into())?.map(|count| count as u32))
    }

    pub fn count(&self, what: &str, allowed: RangeInclusive<u64>) -> Result<u64> {
        let ends = [*allowed.start() as f64, *allowed.end() as f64];
        let accept = |number: f64| whole(number.round()).filter(|count| allowed.contains(count));
        if let Some(count) = self.worked_out(what, ends, accept)? {
            return Ok(count);
        }
        let Kind::Number(_) = self.kind else {
            return Err(self.expected(what, "a whole number", "100"));
        };
        // "1.000" is a thousand to half of the world.
        if without_suffix(self.spelling())
            .split_once('.')
            .is_some_and(|(_, decimals)| decimals == "000")
        {
            return Err(self
                .problem(format!("{what} is ambiguous with a point in it"))
                .remedy("write a thousand as 1000, 1_000 or 1e3"));
        }
        parse_count(self.spelling()).filter(|count| allowed.contains(count)).ok_or_else(|| {
            let problem =
                self.problem(format!("{what} cannot be {}", shorten(self.spelling(), 30)));
            if self.spelling() == "000" {
                return problem.remedy("write thousands without a comma, as in 1000 or 1_000");
            }
            problem.remedy(format!(
                "use a whole number from {} to {}",
                allowed.start(),
                allowed.end()
            ))
        })
    }

    pub fn string(&self, what: &str) -> Result<String> {
        match &self.kind {
            Kind::String(string) => Ok(string.clone()),
            Kind::List(_) => Err(self.expected(what, "text", "")),
            _ => Err(self
                .problem(format!("{what} must be text"))
                .remedy(format!("put it in double quotes: \"{}\"", shorten(self.text, 30)))),
        }
    }

    /// Which of some forms this is, by its name. Each form is written as an example.
    pub fn form<'f>(&self, what: &str, forms: &[&'f str]) -> Result<Form<'_, 'a, 'f>> {
        let Kind::Form { name, arguments } = &self.kind else {
            return Err(self.expected(what, "a name", forms[forms.len().min(2) - 1]));
        };
        match forms.iter().find(|form| fold(name_of(form)) == fold(name)) {
            Some(example) => Ok(Form { value: self, arguments, name: name_of(example), example }),
            None if name.is_empty() => Err(self.expected(what, "a name", forms[0])),
            None => {
                let names: Vec<_> = forms.iter().map(|form| name_of(form)).collect();
                Err(self
                    .file
                    .problem(name, format!("`{}` is not {what}", shorten(name, 40)))
                    .remedy(suggest(name, &names)))
            }
        }
    }

    /// A form whose name may be left out.
    pub fn form_or_bare<'f>(&self, what: &str, example: &'f str) -> Result<Form<'_, 'a, 'f>> {
        match &self.kind {
            Kind::Form { name: "", arguments } => {
                Ok(Form { value: self, arguments, name: name_of(example), example })
            }
            _ => self.form(what, &[example]),
        }
    }

    pub fn boolean(&self) -> Result<bool> {
        Ok(self.word("true or false", &["true", "false"])? == "true")
    }

    /// One of some bare names.
    pub fn word<'f>(&self, what: &str, words: &[&'f str]) -> Result<&'f str> {
        let form = self.form(what, words)?;
        form.fields([]).map(|[]| form.name)
    }
}
