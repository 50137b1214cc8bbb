//! A Python class with its parameters, as a `DynFamily`.

use crate::handlers::Handlers;
use crate::host::Host;
use crate::tools::{Dice, Neighbours, Setting, node_ids};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rumorsim::embedding::{self, Interpreter};
use rumorsim::{
    Definition, DynFamily, DynProtocol, NodeId, Overlay, Parameters, Profile, Properties,
};
use std::sync::Arc;

/// A guess at the objects that a node keeps and has under way.
const BYTES_PER_NODE: u64 = 200;

/// As `_family.Definition`.
#[derive(FromPyObject)]
pub struct Class {
    name: String,
    about: String,
    explanation: String,
    parameters: Vec<(String, Parameter)>,
    /// It takes the parameters that are given, and returns a `_family.Family`.
    family: Py<PyAny>,
}

/// As `_parameters.Parameter`.
#[derive(FromPyObject)]
struct Parameter {
    about: String,
    values: Values,
}

/// They differ in their types.
#[derive(FromPyObject)]
enum Values {
    Count(u64, u64, u64),
    Number(f64, f64, f64),
    /// The default comes first. The numbers are for those that take a count.
    Choice(Vec<String>, u64, u64),
    Overlay(String),
}

impl Class {
    pub fn into_definition(self, host: &Arc<Host>) -> Definition {
        let host = host.clone();
        let (name, about, explanation) =
            (self.name.clone(), self.about.clone(), self.explanation.clone());
        let read = move |parameters: &mut dyn Parameters| {
            host.ask(&self.name, |py| self.read(py, parameters, &host))
        };
        Definition::new(name, about, read).explanation(explanation)
    }

    fn read(&self, py: Python, given: &mut dyn Parameters, host: &Arc<Host>) -> PyResult<Family> {
        let (values, mut overlay) = (PyDict::new(py), None);
        for (name, parameter) in &self.parameters {
            if !parameter.about.is_empty() {
                given.explain(&parameter.about);
            }
            let value = match parameter.values {
                Values::Count(default, min, max) => {
                    given.count_or(name, min..=max, default).into_py_any(py)
                }
                Values::Number(default, min, max) => {
                    given.number_or(name, min..=max, default).into_py_any(py)
                }
                Values::Choice(ref forms, min, max) => {
                    let forms = Vec::from_iter(forms.iter().map(String::as_str));
                    match given.variant(name, &forms, min..=max) {
                        None => forms[0].into(),
                        Some((word, _)) if forms.contains(&word) => word.into(),
                        Some((word, count)) => format!("{word}({count})"),
                    }
                    .into_py_any(py)
                }
                Values::Overlay(ref default) => {
                    overlay = Some(given.overlay(embedding::overlay(default).map_err(wrong)?));
                    continue;
                }
            };
            values.set_item(name, value?)?;
        }
        let family = self.family.bind(py).call1((values,))?;
        let Traits { all_start, endless, makes_calls, colour, randomized, revision } =
            family.extract()?;
        let mut profile = Profile::of::<Handlers>()
            .all_start(all_start)
            .endless(endless)
            .makes_calls(makes_calls);
        if let Some(colour) = colour {
            profile = profile.colour(embedding::colour(&colour).map_err(wrong)?);
        }
        let turns = host.clone();
        Ok(Family {
            name: self.name.clone(),
            family: family.unbind(),
            overlay,
            profile,
            randomized,
            revision,
            host: host.clone(),
            interpreter: Box::new(move |work| turns.during(work)),
        })
    }
}

fn wrong(message: impl ToString) -> PyErr {
    PyValueError::new_err(message.to_string())
}

/// The attributes of a `_family.Family`.
#[derive(FromPyObject)]
struct Traits {
    all_start: bool,
    endless: bool,
    makes_calls: bool,
    colour: Option<String>,
    randomized: bool,
    revision: u32,
}

struct Family {
    name: String,
    family: Py<PyAny>,
    overlay: Option<Overlay>,
    profile: Profile,
    randomized: bool,
    revision: u32,
    host: Arc<Host>,
    interpreter: Box<Interpreter>,
}

impl Family {
    /// Gives `work` the method of the user's class.
    fn ask<T>(&self, method: &str, work: impl FnOnce(Bound<PyAny>) -> PyResult<T>) -> T {
        self.host.ask(&format!("{}.{method}", self.name), |py| {
            work(self.family.bind(py).getattr("instance")?.getattr(method)?)
        })
    }
}

impl DynFamily for Family {
    fn profile(&self) -> Profile {
        self.profile
    }

    fn promises(&self, setting: &rumorsim::Setting) -> Properties {
        self.ask("promises", |method| {
            let promised = method.call1((Setting(*setting),))?;
            let names = match promised.extract() {
                Ok(name) => vec![name],
                Err(_) if promised.is_none() => Vec::new(),
                Err(_) => {
                    promised.try_iter()?.map(|name| name?.extract()).collect::<PyResult<_>>()?
                }
            };
            embedding::properties(&names).map_err(wrong)
        })
    }

    fn install(
        &self,
        nodes: u32,
        stored: rumorsim::Dice,
    ) -> Box<dyn Fn(rumorsim::Dice) -> DynProtocol + Send + Sync + '_> {
        let Self { name, family, overlay, host, .. } = self;
        let installed = host.ask(&format!("{name}.install"), |py| {
            family.call_method1(py, "install", (nodes, Dice(stored)))
        });
        let set_up = format!("{name}.set_up");
        Box::new(move |dice| {
            host.ask(&set_up, |py| {
                let build = |overlay: &Overlay| py.detach(|| overlay.build(nodes, dice.clone()));
                let neighbours = overlay.as_ref().map(|it| Neighbours { graph: build(it), nodes });
                let trial = installed.call1(py, (Dice(dice), neighbours))?.extract(py)?;
                Handlers::new(py, host.clone(), nodes, trial).map(DynProtocol::new)
            })
        })
    }

    fn is_randomized(&self) -> bool {
        self.randomized || self.overlay.as_ref().is_some_and(Overlay::is_random)
    }

    fn revision(&self) -> u32 {
        self.revision
    }

    fn is_symmetric(&self, setting: &rumorsim::Setting) -> bool {
        self.ask("is_symmetric", |method| method.call1((Setting(*setting),))?.is_truthy())
    }

    fn weak_spots(&self, nodes: u32, stored: rumorsim::Dice, count: u32) -> Option<Vec<NodeId>> {
        self.ask("weak_spots", |method| {
            let spots = method.call1((nodes, Dice(stored), count))?;
            (!spots.is_none()).then(|| victims(&spots, nodes, count)).transpose()
        })
    }

    fn suspects(&self, nodes: u32, stored: rumorsim::Dice, count: u32) -> Vec<Vec<NodeId>> {
        self.ask("suspects", |method| {
            let sets = method.call1((nodes, Dice(stored), count))?.try_iter()?;
            sets.map(|set| victims(&set?, nodes, count)).collect()
        })
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        let of_overlay = self.overlay.as_ref().map_or(0, |overlay| overlay.heap_bytes(nodes));
        of_overlay + BYTES_PER_NODE * u64::from(nodes)
    }

    fn interpreter(&self) -> Option<&Interpreter> {
        Some(&*self.interpreter)
    }
}

fn victims(set: &Bound<PyAny>, nodes: u32, count: u32) -> PyResult<Vec<NodeId>> {
    let victims = node_ids(set, nodes)?;
    let distinct = std::collections::BTreeSet::from_iter(&victims);
    if [victims.len(), distinct.len()] != [count as usize; 2] || distinct.contains(&NodeId::SOURCE)
    {
        return Err(wrong(format!("a set must have {count} different nodes, and not the source")));
    }
    Ok(victims)
}
