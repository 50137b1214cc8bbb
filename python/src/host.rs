//! The way from the simulator's threads into Python, and the way out for exceptions.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use rumorsim::embedding::Raised;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// What the protocols of one task share.
#[derive(Default)]
pub struct Host {
    /// Threads wait here for their turn. At the GIL they would interrupt each other, and keep the
    /// main thread from seeing Ctrl-C.
    turn: Mutex<()>,
    /// Python's names of the threads that are in it.
    threads: Mutex<Vec<u64>>,
    /// Each with its message. Threads may raise several, of which the task reports one.
    exceptions: Mutex<Vec<(String, PyErr)>>,
}

pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A thread's stay in Python, which ends even if it unwinds.
struct Visit<'a>(&'a Host, u64);

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        let mut threads = lock(&self.0.threads);
        let place = threads.iter().position(|&thread| thread == self.1);
        threads.swap_remove(place.expect("it was added"));
    }
}

impl Host {
    /// Holds the GIL for a whole trial or search. Python still lends it to its other threads between
    /// two instructions of a handler.
    pub fn during(&self, work: &mut dyn FnMut()) {
        let _turn = lock(&self.turn);
        self.ask("a trial", |_| {
            work();
            Ok(())
        });
    }

    /// Leaves the engine if `work` raises an exception, for which `what` takes the blame.
    pub fn ask<T>(&self, what: &str, work: impl FnOnce(Python) -> PyResult<T>) -> T {
        static GET_IDENT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        Python::attach(|py| {
            let visit = || {
                let thread = GET_IDENT.import(py, "threading", "get_ident")?.call0()?.extract()?;
                lock(&self.threads).push(thread);
                let _visit = Visit(self, thread);
                work(py)
            };
            visit().unwrap_or_else(|error| self.throw(what, error))
        })
    }

    pub fn throw(&self, what: &str, error: PyErr) -> ! {
        let message = format!("{what} raised {error}");
        let mut exceptions = lock(&self.exceptions);
        if exceptions.iter().all(|(known, _)| *known != message) {
            exceptions.push((message.clone(), error));
        }
        drop(exceptions);
        Raised::throw(message)
    }

    pub fn threads(&self) -> Vec<u64> {
        lock(&self.threads).clone()
    }

    /// The exception behind an error of the task, or else the first of all if it gives no `message`.
    pub fn cause(&self, py: Python, message: Option<&str>) -> Option<Py<PyAny>> {
        let exceptions = std::mem::take(&mut *lock(&self.exceptions));
        let is_it = |own: &str| message.is_none_or(|message| message.ends_with(own));
        let (_, error) = exceptions.into_iter().find(|(own, _)| is_it(own))?;
        Some(error.into_value(py).into_any())
    }
}
