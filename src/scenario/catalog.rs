//! The protocols that scenarios can name.

use super::syntax::Value;
use super::term::Term;
use super::values::Form;
use crate::engine::AnyFamily;
use crate::problem::{Problem, Result, fold};
use crate::protocol::sealed::Sealed;
use crate::protocol::{Family, Parameters};
use crate::protocols::{gossip, gp, mongering, opening, xor, xor_clocked};
use std::ops::RangeInclusive;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Catalog(Vec<Entry>);

#[derive(Clone)]
pub(crate) struct Entry {
    pub name: &'static str,
    pub about: &'static str,
    /// Whether it comes with the simulator, so that its name tells what the paper says about it.
    pub is_built_in: bool,
    read: fn(&mut dyn Parameters) -> Arc<dyn AnyFamily>,
}

impl Entry {
    fn of<F: Family>() -> Self {
        Self {
            name: F::NAME,
            about: F::ABOUT,
            is_built_in: true,
            read: |parameters| Arc::new(F::read(parameters)),
        }
    }

    /// The family with all its defaults, and the names of its parameters.
    pub fn with_defaults(&self) -> (Arc<dyn AnyFamily>, Vec<&'static str>) {
        let mut given = Given::default();
        ((self.read)(&mut given), given.asked)
    }
}

impl Default for Catalog {
    fn default() -> Self {
        Self(vec![
            Entry::of::<gp::plain::Gp>(),
            Entry::of::<gp::uniform::GpUniform>(),
            Entry::of::<gp::stored::GpStored>(),
            Entry::of::<gp::kwise::GpKwise>(),
            Entry::of::<gp::wakeup::Wakeup>(),
            Entry::of::<gp::repair::GpRepair>(),
            Entry::of::<xor::Xor>(),
            Entry::of::<xor_clocked::XorClocked>(),
            Entry::of::<gossip::Push>(),
            Entry::of::<gossip::Pull>(),
            Entry::of::<gossip::PushPull>(),
            Entry::of::<mongering::Mongering>(),
            Entry::of::<opening::merging::Merging>(),
            Entry::of::<opening::expander::Expander>(),
        ])
    }
}

/// A family with its parameters.
pub(super) struct Chosen {
    pub family: Arc<dyn AnyFamily>,
    pub is_built_in: bool,
    pub term: Term,
}

impl Catalog {
    /// Takes the place of an entry with the same name, so that a later built-in cannot break a
    /// user's program.
    pub fn add<F: Family>(&mut self) {
        self.0.retain(|entry| fold(entry.name) != fold(F::NAME));
        self.0.push(Entry { is_built_in: false, ..Entry::of::<F>() });
    }

    pub fn entries(&self) -> &[Entry] {
        &self.0
    }

    pub(super) fn read(&self, value: &Value) -> Result<Chosen> {
        let names: Vec<_> = self.0.iter().map(|entry| entry.name).collect();
        let form = value.form("a protocol", &names)?;
        let entry = self
            .0
            .iter()
            .find(|entry| entry.name == form.name)
            .expect("the form has one of the names");
        let mut given = Given { form: Some(&form), ..Given::default() };
        let family = (entry.read)(&mut given);
        let blanks = given.asked.iter().map(|&name| (name, Term::word("…")));
        let example = Term::named(entry.name, blanks.collect()).to_string();
        Form { example: &example, ..form }.allow_only(&given.asked)?;
        match given.problem {
            Some(problem) => Err(problem),
            None => Ok(Chosen {
                family,
                is_built_in: entry.is_built_in,
                term: Term::named(entry.name, given.spelled),
            }),
        }
    }
}

/// Hands a family its parameters, and keeps the first problem for later so that families need no
/// error handling.
#[derive(Default)]
struct Given<'v> {
    form: Option<&'v Form<'v, 'v, 'v>>,
    asked: Vec<&'static str>,
    spelled: Vec<(&'static str, Term)>,
    problem: Option<Problem>,
}

impl Given<'_> {
    fn take<T: Copy>(
        &mut self,
        name: &'static str,
        read: impl FnOnce(&Value, &str) -> Result<T>,
        term: fn(T) -> Term,
    ) -> Option<T> {
        self.asked.push(name);
        let value = read(self.form?.field(name)?, &format!("`{name}`"))
            .map_err(|problem| _ = self.problem.get_or_insert(problem))
            .ok()?;
        self.spelled.push((name, term(value)));
        Some(value)
    }
}

impl Sealed for Given<'_> {}

impl Parameters for Given<'_> {
    fn count(&mut self, name: &'static str, allowed: RangeInclusive<u64>) -> Option<u64> {
        self.take(name, |value, what| value.count(what, allowed), Term::count)
    }

    fn number(&mut self, name: &'static str, allowed: RangeInclusive<f64>) -> Option<f64> {
        self.take(name, |value, what| value.number(what, allowed), Term::number)
    }

    fn choice(&mut self, name: &'static str, allowed: &[&'static str]) -> Option<&'static str> {
        self.take(
            name,
            |value, what| value.word(&format!("a choice for {what}"), allowed),
            Term::word,
        )
    }
}
