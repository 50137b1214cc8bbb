//! What a handler is given: its node, and the outcome of a call.

use crate::handlers::{Handlers, Request};
use crate::tools::{Dice, node_id};
use crate::value::Value;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rumorsim::Context;
use scoped_tls_hkt::scoped_thread_local;

/// `None` until it is first set, and whenever it is the class's `initial_state` again.
pub type State = Option<Value>;

/// The node whose handler runs.
trait Running {
    fn context(&mut self) -> &mut dyn Context<Handlers>;
    fn state(&mut self) -> &mut State;
    /// That of `Context` is generic, and so cannot be called through `dyn`.
    fn count(&mut self, name: &str, amount: f64);
}

impl<C: Context<Handlers>> Running for (&mut State, &mut C) {
    fn context(&mut self) -> &mut dyn Context<Handlers> {
        self.1
    }

    fn state(&mut self) -> &mut State {
        self.0
    }

    fn count(&mut self, name: &str, amount: f64) {
        self.1.count(name, amount);
    }
}

// A Python object cannot borrow, so the node is lent to the thread of its handler.
scoped_thread_local!(static mut RUNNING: for<'a> &'a mut (dyn Running + 'a));

pub fn lend<T>(
    state: &mut State,
    context: &mut impl Context<Handlers>,
    handler: impl FnOnce() -> T,
) -> T {
    RUNNING.set(&mut (state, context), handler)
}

/// `work` must not run Python code, which could ask for the node again.
fn running<T>(work: impl FnOnce(&mut dyn Running) -> T) -> PyResult<T> {
    if !RUNNING.is_set() {
        return Err(PyRuntimeError::new_err("a node can be used only while its handler runs"));
    }
    Ok(RUNNING.with(|node| work(node)))
}

fn with<T>(work: impl FnOnce(&mut dyn Context<Handlers>) -> T) -> PyResult<T> {
    running(|node| work(node.context()))
}

/// All that a node can see and do, while one of its handlers runs.
#[pyclass(frozen, module = "rumorsim")]
pub struct Node {
    /// The number of nodes, crashed ones included.
    #[pyo3(get)]
    pub nodes: u32,
    pub initial_state: Value,
    /// These two are `None` if the class has the defaults.
    pub pushes: Option<Py<PyAny>>,
    pub appended_bits: Option<Py<PyAny>>,
}

#[pymethods]
impl Node {
    /// This node, from 0 to n − 1. Node 0 is the source.
    #[getter]
    fn id(&self) -> PyResult<u32> {
        with(|node| node.id().0)
    }

    /// The node's memory. It must be immutable, so assign a new value to change it.
    #[getter]
    fn state<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        running(|node| node.state().as_ref().unwrap_or(&self.initial_state).get(py))
    }

    #[setter]
    fn set_state(&self, value: &Bound<PyAny>) -> PyResult<()> {
        let value = Some(Value::new(value)?).filter(|value| !value.is(&self.initial_state));
        running(|node| std::mem::replace(node.state(), value)).map(drop)
    }

    /// Whether this node has the rumor.
    #[getter]
    fn has_rumor(&self) -> PyResult<bool> {
        with(|node| node.has_rumor())
    }

    /// Whether it had the rumor before this input; in `Rounds`, before this round.
    #[getter]
    fn knew_rumor(&self) -> PyResult<bool> {
        with(|node| node.knew_rumor())
    }

    /// Whether it is waiting for the outcome of any call.
    #[getter]
    fn is_calling(&self) -> PyResult<bool> {
        with(|node| node.is_calling())
    }

    /// Fresh random choices, private to this node.
    fn dice(&self) -> PyResult<Dice> {
        with(|node| Dice(node.dice()))
    }

    /// Calls a node. Calls beyond the protocol's `window` wait their turn.
    #[pyo3(signature = (callee, request=None))]
    fn call(&self, callee: &Bound<PyAny>, request: Option<&Bound<PyAny>>) -> PyResult<()> {
        let py = callee.py();
        let callee = node_id(callee, self.nodes)?;
        let value = request.map_or(Ok(Value::default()), Value::new)?;
        let ask = |method: &Option<Py<PyAny>>| {
            method.as_ref().map(|method| method.bind(py).call1((request,))).transpose()
        };
        let pushes = ask(&self.pushes)?.map_or(Ok(true), |answer| answer.is_truthy())?;
        let bits =
            ask(&self.appended_bits)?.map_or(Ok(0), |answer| whole(&answer, "appended_bits"))?;
        with(|node| node.call(callee, Request { value, pushes, bits }))
    }

    /// Sends a one-way message that carries the rumor, if this node has it. It counts as a request.
    #[pyo3(signature = (receiver, message=None))]
    fn tell(&self, receiver: &Bound<PyAny>, message: Option<&Bound<PyAny>>) -> PyResult<()> {
        let receiver = node_id(receiver, self.nodes)?;
        let message = message.map_or(Ok(Value::default()), Value::new)?;
        with(|node| node.tell(receiver, message))
    }

    /// Sends a bare one-way message at once. It is no request, and never carries the rumor.
    #[pyo3(signature = (receiver, message=None))]
    fn send(&self, receiver: &Bound<PyAny>, message: Option<&Bound<PyAny>>) -> PyResult<()> {
        let receiver = node_id(receiver, self.nodes)?;
        let message = message.map_or(Ok(Value::default()), Value::new)?;
        with(|node| node.send(receiver, message))
    }

    /// Sets this node's one timer, or moves it, to run out after so many ticks.
    fn set_timer(&self, ticks: &Bound<PyAny>) -> PyResult<()> {
        let ticks = whole(ticks, "the number of ticks")?;
        with(|node| node.set_timer(ticks))
    }

    /// Sets the timer to a random fraction of one tick; in `Rounds`, to one round.
    fn stagger_timer(&self) -> PyResult<()> {
        with(|node| node.stagger_timer())
    }

    /// Asks for `on_idle` to run once, as soon as all that this node has issued has left.
    fn when_idle(&self) -> PyResult<()> {
        with(|node| node.when_idle())
    }

    /// Asks for `on_crash` to run, once, if `other` crashes or is crashed.
    fn watch(&self, other: &Bound<PyAny>) -> PyResult<()> {
        let other = node_id(other, self.nodes)?;
        with(|node| node.watch(other))
    }

    /// Withdraws `watch`.
    fn unwatch(&self, other: &Bound<PyAny>) -> PyResult<()> {
        let other = node_id(other, self.nodes)?;
        with(|node| node.unwatch(other))
    }

    /// Adds to the trial's sum of this name, which `measure=['Counter("name")']` asks for.
    #[pyo3(signature = (name, amount=1.0))]
    fn count(&self, name: &str, amount: f64) -> PyResult<()> {
        if !amount.is_finite() {
            return Err(PyValueError::new_err(format!("a counter cannot add {amount}")));
        }
        running(|node| node.count(name, amount))
    }
}

fn whole(number: &Bound<PyAny>, what: &str) -> PyResult<u64> {
    number.extract().map_err(|_| {
        PyValueError::new_err(format!("{what} must be a whole number of 0 or more, not {number:?}"))
    })
}

/// How a call ended, as far as the caller can tell.
#[pyclass(frozen, module = "rumorsim")]
pub struct Outcome(pub Option<Value>);

#[pymethods]
impl Outcome {
    /// Whether the detector gave up on the callee, rightly or not.
    #[getter]
    fn failed(&self) -> bool {
        self.0.is_none()
    }

    /// What the callee's `on_request` returned. A failed call has none.
    #[getter]
    fn reply<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let none = || PyValueError::new_err("this call has no reply; test `outcome.failed` first");
        self.0.as_ref().map(|reply| reply.get(py)).ok_or_else(none)
    }

    fn __repr__(&self, py: Python) -> String {
        self.reply(py).map_or("failed".into(), |reply| format!("reply {reply:?}"))
    }
}
