//! The protocols that scenarios can name.

use super::form::Form;
use super::overlays::{self, Overlays};
use super::profiles::Profile;
use super::sweeps;
use super::syntax::{Kind, Value};
use super::term::Term;
use super::values::Spelled;
use crate::engine::AnyFamily;
use crate::model::Feature;
use crate::numbers::{grouped, rounded};
use crate::overlay::Overlay;
use crate::problem::{Problem, Result, fold};
use crate::protocol::sealed::BuiltInParameters;
use crate::protocol::{Family, Parameters};
use crate::protocols::{
    flood, gossip, gossipsub, gp, memberlist, mongering, opening, slurm_tree, tree, wide, xor,
    xor_clocked,
};
use std::ops::RangeInclusive;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Catalog(Vec<Entry>);

#[derive(Clone)]
pub(crate) struct Entry {
    pub name: &'static str,
    pub about: &'static str,
    /// Only a protocol that comes with the simulator has one, so that its name tells what the paper
    /// says about it.
    pub profile: Option<&'static Profile>,
    read: fn(&mut dyn Parameters) -> Arc<dyn AnyFamily>,
}

impl Entry {
    fn of<F: Family>() -> Self {
        Self {
            name: F::NAME,
            about: F::ABOUT,
            profile: Profile::of(F::NAME),
            read: |parameters| Arc::new(F::read(parameters)),
        }
    }

    /// The family with all its defaults, and its parameters.
    pub fn with_defaults(&self) -> (Arc<dyn AnyFamily>, Vec<Asked>) {
        let mut given = Given::default();
        ((self.read)(&mut given), given.asked)
    }
}

/// A parameter that a family has asked for.
pub(crate) struct Asked {
    pub name: &'static str,
    /// Its values, in words.
    pub allowed: String,
}

fn names(asked: &[Asked]) -> Vec<&'static str> {
    asked.iter().map(|asked| asked.name).collect()
}

fn whole_numbers(allowed: &RangeInclusive<u64>) -> String {
    let [least, most] = [*allowed.start(), *allowed.end()].map(grouped);
    match *allowed.end() >= u32::MAX.into() {
        true => format!("a whole number from {least}"),
        false => format!("a whole number from {least} to {most}"),
    }
}

impl Default for Catalog {
    fn default() -> Self {
        Self(vec![
            Entry::of::<gp::plain::Gp>(),
            Entry::of::<gp::uniform::GpUniform>(),
            Entry::of::<gp::stored::GpStored>(),
            Entry::of::<gp::kwise::GpKwise>(),
            Entry::of::<gp::keyed::GpKeyed>(),
            Entry::of::<gp::layered::GpLayered>(),
            Entry::of::<gp::wakeup::Wakeup>(),
            Entry::of::<gp::repair::GpRepair>(),
            Entry::of::<wide::GpWide>(),
            Entry::of::<xor::Xor>(),
            Entry::of::<xor_clocked::XorClocked>(),
            Entry::of::<gossip::Push>(),
            Entry::of::<gossip::Pull>(),
            Entry::of::<gossip::PushPull>(),
            Entry::of::<mongering::Mongering>(),
            Entry::of::<opening::merging::Merging>(),
            Entry::of::<opening::expander::Expander>(),
            Entry::of::<slurm_tree::SlurmTree>(),
            Entry::of::<tree::Tree>(),
            Entry::of::<flood::Flood>(),
            Entry::of::<memberlist::Memberlist>(),
            Entry::of::<gossipsub::GossipSub>(),
        ])
    }
}

/// A family with its parameters.
pub(super) struct Chosen {
    pub family: Arc<dyn AnyFamily>,
    pub profile: Option<&'static Profile>,
    pub term: Term,
}

impl Chosen {
    /// Of a user's protocol it is known only that it has none if it calls each node once.
    pub fn may_use_timers(&self) -> bool {
        match self.profile {
            Some(profile) => profile.uses_timers,
            None => self.family.features().contains(Feature::RepeatedCalls),
        }
    }
}

impl Catalog {
    /// Takes the place of an entry with the same name, so that a later built-in cannot break a
    /// user's program.
    pub fn add<F: Family>(&mut self) {
        self.0.retain(|entry| fold(entry.name) != fold(F::NAME));
        self.0.push(Entry { profile: None, ..Entry::of::<F>() });
    }

    pub fn entries(&self) -> &[Entry] {
        &self.0
    }

    /// Each protocol of a sweep.
    pub(super) fn read_all(&self, given: &Value, overlays: &Overlays) -> Result<Vec<Chosen>> {
        // A family asks for its parameters in their documented order.
        let unfold = |value: &_| {
            let (_, parameters) = self.find(value)?.0.with_defaults();
            sweeps::unfold_parameters(value, &names(&parameters))
        };
        let values = sweeps::alternatives(given, unfold)?;
        values.iter().map(|value| self.read(value, overlays)).collect()
    }

    fn find<'v, 'a>(&self, value: &'v Value<'a>) -> Result<(&Entry, Form<'v, 'a, 'static>)> {
        let names: Vec<_> = self.0.iter().map(|entry| entry.name).collect();
        let form = value.form("a protocol", &names)?;
        let entry = self.0.iter().find(|entry| entry.name == form.name);
        Ok((entry.expect("the form has one of the names"), form))
    }

    fn read(&self, value: &Value, overlays: &Overlays) -> Result<Chosen> {
        let (entry, form) = self.find(value)?;
        let mut given = Given { form: Some(&form), overlays: Some(overlays), ..Given::default() };
        let family = (entry.read)(&mut given);
        let asked = names(&given.asked);
        let blanks = asked.iter().map(|&name| (name, Term::word("…")));
        let example = Term::named(entry.name, blanks.collect()).to_string();
        Form { example: &example, ..form }.allow_only(&asked)?;
        match given.problem {
            Some(problem) => Err(problem),
            None => Ok(Chosen {
                family,
                profile: entry.profile,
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
    overlays: Option<&'v Overlays>,
    asked: Vec<Asked>,
    spelled: Vec<(&'static str, Term)>,
    problem: Option<Problem>,
}

impl Given<'_> {
    fn take_spelled<T>(
        &mut self,
        asked: Asked,
        read: impl FnOnce(&Value, &str) -> Result<Spelled<T>>,
    ) -> Option<T> {
        let name = asked.name;
        self.asked.push(asked);
        let given = self.form?.written(name)?;
        // Where `None` is not one of the choices, it leaves the parameter out.
        let Spelled { value, term } = read(given, &format!("`{name}`"))
            .map_err(|problem| {
                if !given.is_none() {
                    self.problem.get_or_insert(problem);
                }
            })
            .ok()?;
        self.spelled.push((name, term));
        Some(value)
    }

    fn take<T: Copy>(
        &mut self,
        asked: Asked,
        read: impl FnOnce(&Value, &str) -> Result<T>,
        term: fn(T) -> Term,
    ) -> Option<T> {
        self.take_spelled(asked, |value, what| {
            read(value, what).map(|value| Spelled::new(value, term(value)))
        })
    }
}

impl BuiltInParameters for Given<'_> {
    fn overlay(&mut self, default: Overlay) -> Overlay {
        let none = Overlays::default();
        let overlays = self.overlays.unwrap_or(&none);
        let asked = Asked { name: "overlay", allowed: overlays::FORMS.join(" | ") };
        self.take_spelled(asked, |value, _| overlays.read(value)).unwrap_or_else(|| {
            if let Some(Err(problem)) =
                self.form.map(|form| overlays.require_fit(&default, form.value))
            {
                self.problem.get_or_insert(problem);
            }
            default
        })
    }

    fn variant(
        &mut self,
        name: &'static str,
        forms: &[&'static str],
        allowed: RangeInclusive<u64>,
    ) -> Option<(&'static str, u64)> {
        self.take_spelled(Asked { name, allowed: forms.join(" | ") }, |value, what| {
            let form = value.form(&format!("a choice for {what}"), forms)?;
            if form.name == form.example {
                return form
                    .fields([])
                    .map(|[]| Spelled::new((form.name, 0), Term::word(form.name)));
            }
            let count = form.only()?.count(&format!("the value of `{}`", form.name), allowed)?;
            Ok(Spelled::new((form.name, count), Term::wrapping(form.name, Term::count(count))))
        })
    }

    fn count_or_all(&mut self, name: &'static str, allowed: RangeInclusive<u64>) -> Option<u64> {
        let asked = Asked { name, allowed: whole_numbers(&allowed) + ", or All" };
        self.take_spelled(asked, |value, what| match value.kind {
            Kind::Form { .. } => value
                .word(&format!("a whole number or `All`, as {what} must be"), &["All"])
                .map(|all| Spelled::new(*allowed.end(), Term::word(all))),
            _ => value.count(what, allowed).map(|count| Spelled::new(count, Term::count(count))),
        })
    }
}

impl Parameters for Given<'_> {
    fn count(&mut self, name: &'static str, allowed: RangeInclusive<u64>) -> Option<u64> {
        let asked = Asked { name, allowed: whole_numbers(&allowed) };
        self.take(asked, |value, what| value.count(what, allowed), Term::count)
    }

    fn number(&mut self, name: &'static str, allowed: RangeInclusive<f64>) -> Option<f64> {
        let [least, most] = [*allowed.start(), *allowed.end()].map(|end| rounded(end, 6));
        let asked = Asked { name, allowed: format!("a number from {least} to {most}") };
        self.take(asked, |value, what| value.number(what, allowed), Term::number)
    }

    fn choice(&mut self, name: &'static str, allowed: &[&'static str]) -> Option<&'static str> {
        self.take(
            Asked { name, allowed: allowed.join(" | ") },
            |value, what| value.word(&format!("a choice for {what}"), allowed),
            Term::word,
        )
    }
}
