//! What a node may keep and send: Python objects that cannot change and are compared by value.
//!
//! `check` takes equal states for one, so Python's `==` is too lenient: it has `1 == True` and
//! `range(1, 1) == range(2, 2)`, which a handler can tell apart. Two values are equal here only if
//! they have the same types and parts throughout.

use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyFrozenSet, PyInt, PyRange, PyString, PyTuple};
use std::hash::{Hash, Hasher};

const MAX_DEPTH: usize = 200;
/// A few tuples that hold each other twice have more parts than could ever be visited.
const MAX_PARTS: usize = 1 << 24;

/// The default is Python's `None`.
#[derive(Default)]
pub struct Value(Option<Py<PyAny>>);

impl Value {
    pub fn new(object: &Bound<PyAny>) -> PyResult<Self> {
        if object.is_none() {
            return Ok(Self(None));
        }
        Speller { spelling: None, parts: 0 }.visit(object, 0)?;
        Ok(Self(Some(object.clone().unbind())))
    }

    pub fn get<'py>(&self, py: Python<'py>) -> Bound<'py, PyAny> {
        self.0.as_ref().map_or_else(|| py.None().into_bound(py), |object| object.bind(py).clone())
    }

    pub fn is(&self, other: &Self) -> bool {
        self.0.as_ref().map(Py::as_ptr) == other.0.as_ref().map(Py::as_ptr)
    }

    /// Bytes that only equal values share.
    fn spelling(&self) -> Vec<u8> {
        let mut speller = Speller { spelling: Some(Vec::with_capacity(128)), parts: 0 };
        // It has been visited before, so only Ctrl-C can fail this, and then no result is kept.
        _ = Python::attach(|py| speller.visit(&self.get(py), 0));
        speller.spelling.unwrap_or_default()
    }
}

impl Clone for Value {
    fn clone(&self) -> Self {
        Self(self.0.as_ref().map(|object| Python::attach(|py| object.clone_ref(py))))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.is(other) || self.spelling() == other.spelling()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.as_ref().map(|_| self.spelling()).hash(hasher);
    }
}

/// Raises `TypeError` for what a node could not keep.
#[pyfunction]
pub fn require_value(object: &Bound<PyAny>) -> PyResult<()> {
    Value::new(object).map(drop)
}

struct Speller {
    /// `None` if the value is only to be checked.
    spelling: Option<Vec<u8>>,
    parts: usize,
}

impl Speller {
    fn visit(&mut self, object: &Bound<PyAny>, depth: usize) -> PyResult<()> {
        static PARTS_OF: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        self.parts += 1;
        if depth > MAX_DEPTH || self.parts > MAX_PARTS {
            return Err(PyTypeError::new_err(format!(
                "this value is nested over {MAX_DEPTH} deep, or has over {MAX_PARTS} parts; \
                 keep less, in a flat tuple"
            )));
        }
        // A type lives as long as its values do, so its address can stand for it.
        self.put(&(object.get_type_ptr() as usize).to_le_bytes());
        if is_plain(object) {
            return if self.spelling.is_some() { self.spell_plain(object) } else { Ok(()) };
        }
        if let Ok(set) = object.cast_exact::<PyFrozenSet>() {
            return self.visit_set(set, depth);
        }
        let parts = match object.cast_exact::<PyTuple>() {
            Ok(tuple) => tuple.clone(),
            Err(_) => {
                let parts_of = PARTS_OF.import(object.py(), "rumorsim._values", "parts_of")?;
                parts_of.call1((object,))?.cast_into()?
            }
        };
        self.put(&parts.len().to_le_bytes());
        parts.iter_borrowed().try_for_each(|part| self.visit(&part, depth + 1))
    }

    /// Equal sets can list their members in different orders.
    fn visit_set(&mut self, set: &Bound<PyFrozenSet>, depth: usize) -> PyResult<()> {
        let Some(before) = self.spelling.take() else {
            return set.iter().try_for_each(|member| self.visit(&member, depth + 1));
        };
        let mut members = Vec::with_capacity(set.len());
        for member in set {
            self.spelling = Some(Vec::new());
            self.visit(&member, depth + 1)?;
            members.extend(self.spelling.take());
        }
        members.sort_unstable();
        self.spelling = Some(before);
        self.put_counted(&members.concat());
        Ok(())
    }

    fn spell_plain(&mut self, object: &Bound<PyAny>) -> PyResult<()> {
        let py = object.py();
        if object.is_none() {
            // Its type says it all.
        } else if object.is_exact_instance_of::<PyRange>() {
            for name in [intern!(py, "start"), intern!(py, "stop"), intern!(py, "step")] {
                self.spell_plain(&object.getattr(name)?)?;
            }
        } else if !object.is_instance_of::<PyInt>() {
            self.put_counted(object.repr()?.to_str()?.as_bytes());
        } else if let Ok(number) = object.extract::<i64>() {
            self.put_counted(&number.to_le_bytes());
        } else {
            // Python refuses to write very long numbers in decimal.
            self.put_counted(object.call_method1("__format__", ("x",))?.to_string().as_bytes());
        }
        Ok(())
    }

    fn put_counted(&mut self, bytes: &[u8]) {
        self.put(&bytes.len().to_le_bytes());
        self.put(bytes);
    }

    fn put(&mut self, bytes: &[u8]) {
        if let Some(spelling) = &mut self.spelling {
            spelling.extend_from_slice(bytes);
        }
    }
}

/// Whether it has no parts that need a look. A subclass could add some.
fn is_plain(object: &Bound<PyAny>) -> bool {
    object.is_exact_instance_of::<PyInt>()
        || object.is_none()
        || object.is_exact_instance_of::<PyBool>()
        || object.is_exact_instance_of::<PyString>()
        || object.is_exact_instance_of::<PyRange>()
        || object.is_exact_instance_of::<PyFloat>()
        || object.is_exact_instance_of::<PyBytes>()
}
