//! The fields of a value such as `Uniform(min: 1, max: 2)`, with errors that show the right form.

use super::fields;
use super::syntax::{Argument, Kind, Value};
use super::term::Term;
use super::values::Spelled;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::spelling::{fold, suggest};

/// A value whose name is known.
pub(super) struct Form<'v, 'a, 'f> {
    pub value: &'v Value<'a>,
    pub arguments: &'v [Argument<'a>],
    pub name: &'f str,
    pub example: &'f str,
}

impl<'v, 'a> Form<'v, 'a, '_> {
    pub fn misshapen(&self, complaint: &str) -> Problem {
        self.value
            .problem(format!("`{}` {complaint}", self.name))
            .remedy(format!("write it as in `{}`", self.example))
    }

    /// The one value in `Name(value)`.
    pub fn only(&self) -> Result<&'v Value<'a>> {
        match self.arguments {
            [Argument { name: None, value }] => Ok(value),
            [whole, decimals]
                if [whole, decimals].iter().all(|part| {
                    part.name.is_none() && part.value.text.bytes().all(|byte| byte.is_ascii_digit())
                }) =>
            {
                let remedy = format!(
                    "write decimals with a point: `{}({}.{})`",
                    self.name, whole.value.text, decimals.value.text
                );
                Err(self.misshapen("takes one value, and the comma makes this two").remedy(remedy))
            }
            _ => Err(self.misshapen("takes one value, without a name")),
        }
    }

    /// Reads each item of `Name([(0.5, 1), …])` from its halves. `what` they are is for the error.
    pub fn pairs<T>(
        &self,
        what: &str,
        mut read: impl FnMut(&Value, &Value) -> Result<Spelled<T>>,
    ) -> Result<Spelled<Vec<T>>> {
        let read_item = |item: &Value| match &item.kind {
            Kind::Form { name: "", arguments }
                if arguments.len() == 2 && arguments[0].name.is_none() =>
            {
                read(&arguments[0].value, &arguments[1].value)
            }
            _ => Err(item
                .problem(format!("each part of a `{}` is {what}", self.name))
                .remedy(format!("write it as in `{}`", self.example))),
        };
        Ok(Spelled::list(self.only()?.items().iter().map(read_item))?.within(self.name, ""))
    }

    /// An optional field. `None` is RON's way of leaving it out.
    pub fn field(&self, name: &str) -> Option<&'v Value<'a>> {
        self.written(name).filter(|value| !value.is_none())
    }

    /// A field for which `None` may be a value like any other.
    pub fn written(&self, name: &str) -> Option<&'v Value<'a>> {
        self.value.argument(name)
    }

    /// Makes sure that each argument has one of these names, once.
    pub fn allow_only(&self, names: &[&str]) -> Result<()> {
        for (index, argument) in self.arguments.iter().enumerate() {
            let Some(given) = argument.name.filter(|_| !names.is_empty()) else {
                return Err(self.misshapen(if names.is_empty() {
                    "takes no values"
                } else {
                    "needs a name before each value"
                }));
            };
            let problem = |complaint: String| self.value.file.problem(given, complaint);
            if !names.iter().any(|name| fold(name) == fold(given)) {
                let remedy = misplaced(given, &argument.value, self.name)
                    .unwrap_or_else(|| suggest(given, names));
                return Err(problem(format!(
                    "`{}` has no field `{}`",
                    self.name,
                    shorten(given, 40)
                ))
                .remedy(remedy));
            }
            if self.arguments[..index]
                .iter()
                .any(|earlier| earlier.name.map(fold) == Some(fold(given)))
            {
                return Err(problem(format!("`{given}` is given twice")).remedy(
                    "keep one; a sweep takes its values as a list, as in `nodes: [8, 16]`",
                ));
            }
        }
        Ok(())
    }

    pub fn fields<const N: usize>(&self, names: [&str; N]) -> Result<[Option<&'v Value<'a>>; N]> {
        self.allow_only(&names)?;
        Ok(names.map(|name| self.field(name)))
    }

    /// What a name stands for that takes no values.
    pub fn bare<T>(&self, meaning: T) -> Result<Spelled<T>> {
        self.fields([]).map(|[]| Spelled::new(meaning, Term::word(self.name)))
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.field(name).map(Value::boolean).transpose()
    }

    pub fn required(&self, name: &str) -> Result<&'v Value<'a>> {
        self.written(name).ok_or_else(|| self.misshapen(&format!("needs `{name}`")))
    }
}

/// Where a field belongs, if it is known but stands in the wrong place.
fn misplaced(given: &str, value: &Value, owner: &str) -> Option<String> {
    let find =
        |fields: &[&'static str]| fields.iter().copied().find(|field| fold(field) == fold(given));
    match owner {
        "Scenario" | "Async" if fold(given) == "overlay" => {
            Some("it belongs to a protocol: `protocol: Flood(overlay: …)`".into())
        }
        "Scenario" | "Async" if fold(given) == "timeout" => {
            let time =
                if let Kind::Number(_) = value.kind { shorten(value.text, 30) } else { "5".into() };
            Some(format!(
                "a timeout is a kind of detector: `timing: Async(detector: Timeout({time}))`"
            ))
        }
        "Scenario" => find(&fields::OF_ASYNC)
            .map(|field| format!("it belongs in the timing: `timing: Async({field}: …)`")),
        _ => find(&fields::OF_SCENARIO)
            .map(|field| format!("`{field}` belongs to the scenario itself, outside `{owner}(…)`")),
    }
}
