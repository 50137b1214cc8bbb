//! The protocols that scenarios can name.

use super::form::Form;
use super::overlay_files::OverlayFiles;
use super::parameters::{Asked, Given};
use super::sweeps;
use super::syntax::{self, Value};
use super::term::Term;
use super::text::Text;
use super::values::Spelled;
use crate::builtin;
use crate::definition::Definition;
use crate::engine::AnyFamily;
use crate::problem::Result;
use crate::protocol::Profile;
use crate::spelling::fold;

#[derive(Clone)]
pub(crate) struct Catalog(Vec<Definition>);

impl Default for Catalog {
    fn default() -> Self {
        Self(builtin::all())
    }
}

impl Definition {
    /// The family with all its defaults, and its parameters.
    pub(crate) fn with_defaults(&self) -> (AnyFamily, Vec<Asked>) {
        let mut given = Given::default();
        (self.read(&mut given), given.asked)
    }
}

fn names(asked: &[Asked]) -> Vec<&str> {
    asked.iter().map(|asked| asked.name.as_str()).collect()
}

impl Catalog {
    /// Takes the place of an entry with the same name, so that a later built-in cannot break a
    /// user's program.
    pub fn add(&mut self, definition: Definition) {
        self.0.retain(|entry| fold(&entry.name) != fold(&definition.name));
        self.0.push(definition);
    }

    /// The profile of a protocol as results spell it, if this catalog has one of its name. The
    /// default parameters stand in for any that cannot be read without a file or an n.
    pub fn profile_of(&self, protocol: &Term) -> Option<Profile> {
        let entry = self.0.iter().find(|entry| entry.name == protocol.name())?;
        let file = Text { name: String::new(), content: protocol.to_string() };
        let value = syntax::parse(&file).ok().filter(|_| !protocol.names_a_file());
        let read = value.and_then(|value| self.read(&value, &OverlayFiles::default()).ok());
        Some(read.map_or_else(|| entry.with_defaults().0, |read| read.value).profile)
    }

    /// It is as lenient about the spelling as a scenario is.
    pub fn named(&self, name: &str) -> Option<&Definition> {
        self.0.iter().find(|entry| fold(&entry.name) == fold(name))
    }

    pub fn entries(&self) -> &[Definition] {
        &self.0
    }

    /// Each protocol of a sweep.
    pub(super) fn unfold<'a>(&self, given: &Value<'a>) -> Result<Vec<Value<'a>>> {
        // A family asks for its parameters in their documented order.
        let unfold = |value: &_| {
            let (_, parameters) = self.find(value)?.0.with_defaults();
            sweeps::unfold_parameters(value, &names(&parameters))
        };
        sweeps::alternatives(given, unfold)
    }

    fn find<'v, 'a>(&self, value: &'v Value<'a>) -> Result<(&Definition, Form<'v, 'a, '_>)> {
        let names: Vec<_> = self.0.iter().map(|entry| entry.name.as_str()).collect();
        let form = value.form("a protocol", &names)?;
        let entry = self.0.iter().find(|entry| entry.name == form.example);
        Ok((entry.expect("the form has one of the names"), form))
    }

    pub(super) fn read(
        &self,
        value: &Value,
        overlays: &OverlayFiles,
    ) -> Result<Spelled<AnyFamily>> {
        let (entry, form) = self.find(value)?;
        let mut given = Given::new(&form, overlays);
        let mut family = entry.read(&mut given);
        let overlay = given.overlay.take().zip(value.nodes);
        family.overlay_bytes = overlay.map_or(0, |(overlay, nodes)| overlay.heap_bytes(nodes));
        let asked = names(&given.asked);
        let blanks = asked.iter().map(|&name| (name, Term::word("…")));
        let example = Term::named(&entry.name, blanks.collect()).to_string();
        Form { example: &example, ..form }.allow_only(&asked)?;
        given.problem.map_or(Ok(Spelled::new(family, Term::named(&entry.name, given.spelled))), Err)
    }
}
