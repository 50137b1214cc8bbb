//! The native part of the Python package. It holds no rule of the simulation.
//!
//! - [`task`] runs one of the five tasks on a thread of its own, and the command.
//! - [`family`] and [`handlers`] make a protocol of a Python class. Its handlers get a [`node`], and
//!   what they keep and send is a [`value`].
//! - [`host`] is the way into Python, and the way out for exceptions.

mod family;
mod handlers;
mod host;
mod node;
mod task;
mod tools;
mod value;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::node::{Node, Outcome};
    #[pymodule_export]
    use crate::task::{Task, is_built_in, main, protocol_files};
    #[pymodule_export]
    use crate::tools::{Dice, Law, Neighbours, Setting};
    #[pymodule_export]
    use crate::value::require_value;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
