//! A Python class that is set up for one trial, as a `Protocol`.

use crate::host::Host;
use crate::node::{self, Node, Outcome, State};
use crate::tools::node_ids;
use crate::value::Value;
use pyo3::call::PyCallArgs;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};
use rumorsim::{Context, NodeId, Protocol};
use std::sync::Arc;

/// What Python says of a request or a reply is asked once, when it is made.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Request {
    pub value: Value,
    pub pushes: bool,
    pub bits: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reply {
    value: Value,
    pulls: bool,
}

/// As `_family.Trial`.
#[derive(FromPyObject)]
pub struct Trial {
    instance: Py<PyAny>,
    initial_state: Py<PyAny>,
    pushes: Option<Py<PyAny>>,
    pulls: Option<Py<PyAny>>,
    appended_bits: Option<Py<PyAny>>,
    window: u32,
    tick: f64,
}

pub struct Handlers {
    host: Arc<Host>,
    instance: Py<PyAny>,
    node: Py<Node>,
    pulls: Option<Py<PyAny>>,
    window: u32,
    tick: f64,
}

impl Handlers {
    pub fn new(py: Python, host: Arc<Host>, nodes: u32, trial: Trial) -> PyResult<Self> {
        let Trial { instance, initial_state, pushes, pulls, appended_bits, window, tick } = trial;
        let initial_state = Value::new(initial_state.bind(py))?;
        let node = Py::new(py, Node { nodes, initial_state, pushes, appended_bits })?;
        Ok(Self { host, instance, node, pulls, window, tick })
    }

    /// Runs a handler, whose first argument is the node, and makes something of what it returns.
    fn run<'py, A, T>(
        &self,
        name: &Bound<'py, PyString>,
        arguments: A,
        (state, context): (&mut State, &mut impl Context<Self>),
        finish: impl FnOnce(Bound<'py, PyAny>) -> PyResult<T>,
    ) -> T
    where
        A: PyCallArgs<'py> + IntoPyObject<'py, Output = Bound<'py, PyTuple>> + Copy,
    {
        let instance = self.instance.bind(name.py());
        let returned = node::lend(state, context, || instance.call_method1(name, arguments));
        returned.and_then(finish).unwrap_or_else(|error| {
            let arguments = arguments.into_pyobject(name.py()).ok();
            self.host.throw(&blame(instance, name, arguments, context.id()), error)
        })
    }
}

/// "Relay.on_request(node 3, 2, None)".
#[cold]
fn blame(
    instance: &Bound<PyAny>,
    name: &Bound<PyString>,
    arguments: Option<Bound<PyTuple>>,
    node: NodeId,
) -> String {
    let describe = instance.py().import("rumorsim._family").and_then(|it| it.getattr("describe"));
    let described =
        describe.and_then(|it| it.call1((instance, name, node.0, arguments))?.extract());
    described.unwrap_or_else(|_| name.to_string())
}

fn ignore(_: Bound<PyAny>) -> PyResult<()> {
    Ok(())
}

/// The handlers that get nothing but the node.
macro_rules! plain_handlers {
    ($($name:ident)*) => {$(
        fn $name(&self, state: &mut State, node: &mut impl Context<Self>) {
            Python::attach(|py| {
                self.run(intern!(py, stringify!($name)), (&self.node,), (state, node), ignore);
            });
        }
    )*};
}

impl Protocol for Handlers {
    type State = State;
    type Request = Request;
    type Reply = Reply;
    type Message = Value;

    plain_handlers!(on_start on_restart on_timer on_idle);

    fn on_request(
        &self,
        state: &mut State,
        caller: NodeId,
        request: &Request,
        node: &mut impl Context<Self>,
    ) -> Reply {
        Python::attach(|py| {
            let arguments = (&self.node, caller.0, &request.value.get(py));
            self.run(intern!(py, "on_request"), arguments, (state, node), |reply| {
                let value = Value::new(&reply)?;
                let ask = |pulls: &Py<PyAny>| pulls.bind(py).call1((&reply,))?.is_truthy();
                Ok(Reply { value, pulls: self.pulls.as_ref().map_or(Ok(false), ask)? })
            })
        })
    }

    fn on_outcome(
        &self,
        state: &mut State,
        callee: NodeId,
        request: &Request,
        outcome: rumorsim::Outcome<Reply>,
        node: &mut impl Context<Self>,
    ) {
        let reply = match outcome {
            rumorsim::Outcome::Answered(reply) => Some(reply.value),
            rumorsim::Outcome::Failed => None,
        };
        Python::attach(|py| {
            let outcome = Bound::new(py, Outcome(reply));
            let outcome = outcome.unwrap_or_else(|error| self.host.throw("an outcome", error));
            let arguments = (&self.node, callee.0, &request.value.get(py), &outcome);
            self.run(intern!(py, "on_outcome"), arguments, (state, node), ignore);
        });
    }

    fn on_message(
        &self,
        state: &mut State,
        sender: NodeId,
        message: &Value,
        node: &mut impl Context<Self>,
    ) {
        Python::attach(|py| {
            let arguments = (&self.node, sender.0, &message.get(py));
            self.run(intern!(py, "on_message"), arguments, (state, node), ignore);
        });
    }

    fn on_crash(&self, state: &mut State, crashed: NodeId, node: &mut impl Context<Self>) {
        Python::attach(|py| {
            self.run(intern!(py, "on_crash"), (&self.node, crashed.0), (state, node), ignore);
        });
    }

    fn pushes(&self, request: &Request) -> bool {
        request.pushes
    }

    fn pulls(&self, reply: &Reply) -> bool {
        reply.pulls
    }

    fn appended_bits(&self, request: &Request) -> u64 {
        request.bits
    }

    fn window(&self) -> u32 {
        self.window
    }

    fn tick(&self) -> f64 {
        self.tick
    }

    fn message_name(&self, message: &Value) -> Option<String> {
        self.host.ask("message_name", |py| {
            self.instance.call_method1(py, "message_name", (message.get(py),))?.extract(py)
        })
    }

    fn to_do_list(&self, state: &State, calls: &[(NodeId, Request)]) -> Option<Vec<NodeId>> {
        let Node { nodes, initial_state, .. } = self.node.get();
        self.host.ask("to_do_list", |py| {
            let state = state.as_ref().unwrap_or(initial_state).get(py);
            let calls = calls.iter().map(|(callee, request)| (callee.0, request.value.get(py)));
            let arguments = (state, Vec::from_iter(calls));
            let list = self.instance.bind(py).call_method1("to_do_list", arguments)?;
            (!list.is_none()).then(|| node_ids(&list, *nodes)).transpose()
        })
    }
}
