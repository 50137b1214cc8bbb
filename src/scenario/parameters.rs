//! Handing a family its parameters.

use super::form::Form;
use super::overlay_files::OverlayFiles;
use super::overlays;
use super::syntax::Value;
use super::term::Term;
use super::values::Spelled;
use crate::numbers::{grouped, rounded};
use crate::problem::{Problem, Result};
use crate::protocol::sealed::Sealed;
use crate::protocol::{Overlay, Parameters};
use std::fmt::Display;
use std::ops::RangeInclusive;

/// A parameter that a family has asked for.
pub(crate) struct Asked {
    pub name: String,
    /// Its values, in words.
    pub allowed: String,
    pub meaning: Option<String>,
    /// As a scenario would write it, if the family has said.
    pub default: Option<String>,
}

/// It keeps the first problem for later, so that families need no error handling.
#[derive(Default)]
pub(super) struct Given<'v> {
    source: Option<(&'v Form<'v, 'v, 'v>, &'v OverlayFiles)>,
    /// That of the next parameter.
    meaning: Option<String>,
    pub asked: Vec<Asked>,
    pub spelled: Vec<(String, Term)>,
    pub problem: Option<Problem>,
    /// The one that the family has taken.
    pub overlay: Option<Overlay>,
}

impl<'v> Given<'v> {
    pub fn new(form: &'v Form<'v, 'v, 'v>, overlays: &'v OverlayFiles) -> Self {
        Self { source: Some((form, overlays)), ..Self::default() }
    }

    fn take<T>(
        &mut self,
        name: &str,
        allowed: String,
        read: impl FnOnce(&Value, &str) -> Result<Spelled<T>>,
    ) -> Option<T> {
        let meaning = self.meaning.take();
        self.asked.push(Asked { name: name.into(), allowed, meaning, default: None });
        let given = self.source?.0.written(name)?;
        match read(given, &format!("`{name}`")) {
            Ok(Spelled { value, term }) => {
                self.spelled.push((name.into(), term));
                return Some(value);
            }
            // Where `None` is not one of the choices, it leaves the parameter out.
            Err(_) if given.is_none() => {}
            Err(problem) => _ = self.problem.get_or_insert(problem),
        }
        None
    }

    /// Notes the default of the parameter that has just been taken.
    fn note_default(&mut self, default: Option<impl Display>) {
        let asked = self.asked.last_mut().expect("a parameter has been taken");
        asked.default = default.map(|default| default.to_string());
    }

    fn or<T: Display>(&mut self, given: Option<T>, default: T) -> T {
        self.note_default(Some(&default));
        given.unwrap_or(default)
    }
}

fn whole_numbers(allowed: &RangeInclusive<u64>) -> String {
    let [least, most] = [*allowed.start(), *allowed.end()].map(grouped);
    match *allowed.end() >= u32::MAX.into() {
        true => format!("a whole number from {least}"),
        false => format!("a whole number from {least} to {most}"),
    }
}

impl Sealed for Given<'_> {
    fn refuse(&mut self, name: &str, message: &str, remedy: &str) {
        if let Some(given) = self.source.and_then(|(form, _)| form.written(name)) {
            self.problem.get_or_insert(given.problem(message).remedy(remedy));
        }
    }
}

impl Parameters for Given<'_> {
    fn explain(&mut self, meaning: &str) -> &mut dyn Parameters {
        self.meaning = Some(meaning.into());
        self
    }

    fn count(&mut self, name: &str, allowed: RangeInclusive<u64>) -> Option<u64> {
        self.take(name, whole_numbers(&allowed), |value, what| value.spelled_count(what, allowed))
    }

    fn count_or(&mut self, name: &str, allowed: RangeInclusive<u64>, default: u64) -> u64 {
        let given = self.count(name, allowed);
        self.or(given, default)
    }

    fn count_or_all(&mut self, name: &str, allowed: RangeInclusive<u64>) -> Option<u64> {
        self.take(name, whole_numbers(&allowed) + ", or All", |value, what| {
            value.count_or_all(what, allowed)
        })
    }

    fn number(&mut self, name: &str, allowed: RangeInclusive<f64>) -> Option<f64> {
        let [least, most] = [*allowed.start(), *allowed.end()].map(|end| rounded(end, 6));
        self.take(name, format!("a number from {least} to {most}"), |value, what| {
            value.spelled_number(what, allowed)
        })
    }

    fn number_or(&mut self, name: &str, allowed: RangeInclusive<f64>, default: f64) -> f64 {
        let given = self.number(name, allowed);
        self.or(given, default)
    }

    fn choice<'a>(&mut self, name: &str, allowed: &[&'a str]) -> Option<&'a str> {
        self.take(name, allowed.join(" | "), |value, what| {
            let word = value.word(&format!("a choice for {what}"), allowed)?;
            Ok(Spelled::new(word, Term::word(word)))
        })
    }

    fn choice_or<'a>(&mut self, name: &str, allowed: &[&'a str], default: &'a str) -> &'a str {
        let given = self.choice(name, allowed);
        self.or(given, default)
    }

    fn variant<'a>(
        &mut self,
        name: &str,
        forms: &[&'a str],
        allowed: RangeInclusive<u64>,
    ) -> Option<(&'a str, u64)> {
        let given = self.take(name, forms.join(" | "), |value, what| {
            let form = value.form(&format!("a choice for {what}"), forms)?;
            if form.name == form.example {
                return form.bare((form.name, 0));
            }
            let what = format!("the value of `{}`", form.name);
            let count = form.only()?.spelled_count(&what, allowed)?;
            Ok(count.map(|count| (form.name, count)).within(form.name, ""))
        });
        self.note_default(forms.first());
        given
    }

    fn overlay(&mut self, default: Overlay) -> Overlay {
        let source = self.source;
        let given = self.take("overlay", overlays::FORMS.join(" | "), |value, _| {
            overlays::read(value, source.expect("there is a value").1)
        });
        self.note_default(overlays::spelling(&default));
        if given.is_none()
            && let Some((form, _)) = source
            && let Err(problem) = overlays::require_fit(&default, form.value)
        {
            self.problem.get_or_insert(problem);
        }
        self.overlay.insert(given.unwrap_or(default)).clone()
    }
}
