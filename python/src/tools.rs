//! Types of the simulator that Python uses as they are.

use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use rumorsim::NodeId;

pub fn node_id(node: &Bound<PyAny>, nodes: u32) -> PyResult<NodeId> {
    node.extract().ok().filter(|&id| id < nodes).map(NodeId).ok_or_else(|| {
        PyValueError::new_err(format!("there is no node {node:?}; they are 0 to {}", nodes - 1))
    })
}

pub fn node_ids(list: &Bound<PyAny>, nodes: u32) -> PyResult<Vec<NodeId>> {
    list.try_iter()?.map(|node| node_id(&node?, nodes)).collect()
}

/// A stream of random choices that depends only on the scenario's seed.
#[pyclass(module = "rumorsim")]
pub struct Dice(pub rumorsim::Dice);

#[pymethods]
impl Dice {
    /// A whole number from 0 up to but excluding `bound`; 0 if `bound` is 0.
    fn below(&mut self, bound: u32) -> u32 {
        self.0.below(bound)
    }

    /// True with this probability.
    fn chance(&mut self, probability: f64) -> bool {
        self.0.chance(probability)
    }

    /// Puts a list in a uniformly random order.
    fn shuffle(&mut self, items: &Bound<PyList>) -> PyResult<()> {
        let mut shuffled = Vec::from_iter(items);
        self.0.shuffle(&mut shuffled);
        items.as_any().set_item(pyo3::types::PySlice::full(items.py()), shuffled)
    }

    /// Dice that give the same for every piece of the rumor.
    fn for_all_pieces(&self) -> Self {
        Self(self.0.for_all_pieces())
    }
}

/// The overlay of one trial: whom each node counts as its neighbours.
#[pyclass(frozen, module = "rumorsim")]
pub struct Neighbours {
    pub graph: rumorsim::Neighbours,
    pub nodes: u32,
}

#[pymethods]
impl Neighbours {
    /// How many neighbours a node has.
    fn degree(&self, node: &Bound<PyAny>) -> PyResult<u32> {
        Ok(self.graph.degree(node_id(node, self.nodes)?))
    }

    /// The neighbour at an index below the degree.
    fn nth(&self, node: &Bound<PyAny>, index: u32) -> PyResult<u32> {
        let (degree, node) = (self.degree(node)?, node_id(node, self.nodes)?);
        if index >= degree {
            return Err(PyIndexError::new_err(format!("node {node} has {degree} neighbours")));
        }
        Ok(self.graph.nth(node, index).0)
    }

    /// All neighbours of a node, in order.
    fn of<'py>(&self, node: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyTuple>> {
        let neighbours = self.graph.of(node_id(node, self.nodes)?).map(|neighbour| neighbour.0);
        PyTuple::new(node.py(), Vec::from_iter(neighbours))
    }

    /// Whether `other` is a neighbour of `node`.
    fn links(&self, node: &Bound<PyAny>, other: &Bound<PyAny>) -> PyResult<bool> {
        Ok(self.graph.links(node_id(node, self.nodes)?, node_id(other, self.nodes)?))
    }
}

/// The conditions of one trial, on which promises may depend.
#[pyclass(frozen, module = "rumorsim")]
pub struct Setting(pub rumorsim::Setting);

#[pymethods]
impl Setting {
    /// The number of nodes.
    #[getter]
    fn nodes(&self) -> u32 {
        self.0.nodes
    }

    /// How many of them crash for good.
    #[getter]
    fn crashed(&self) -> u32 {
        self.0.crashed
    }

    /// How nodes fail: "Initial", "Midrun", "Asleep", "Late" or "Restart".
    #[getter]
    fn faults(&self) -> String {
        format!("{:?}", self.0.faults)
    }

    /// Whether the timing is `Rounds`.
    #[getter]
    fn in_rounds(&self) -> bool {
        self.0.in_rounds
    }

    /// Whether the detector is never wrong, and no message is lost.
    #[getter]
    fn reliable(&self) -> bool {
        self.0.reliable
    }

    /// Whether a request to a live node without the rumor can succeed at all.
    #[getter]
    fn reachable(&self) -> bool {
        self.0.reachable
    }

    /// Whether crashes are initial, and the detector is never wrong.
    #[getter]
    fn as_in_paper(&self) -> bool {
        self.0.as_in_paper()
    }

    /// Whether nothing fails at all.
    #[getter]
    fn faultless(&self) -> bool {
        self.0.faultless()
    }
}

/// The exact law of a case's completion time.
#[pyclass(frozen, module = "rumorsim")]
pub struct Law(pub rumorsim::analysis::Law);

#[pymethods]
impl Law {
    /// The expected time.
    #[getter]
    fn mean(&self) -> f64 {
        self.0.mean()
    }

    /// The standard deviation of the time.
    #[getter]
    fn std_dev(&self) -> f64 {
        self.0.std_dev()
    }

    /// The probability that a run takes longer than this.
    fn tail_at(&self, time: f64) -> f64 {
        self.0.tail_at(time)
    }

    /// The least time that is exceeded with at most this probability, if the law reaches that far.
    fn time_for(&self, probability: f64) -> Option<f64> {
        self.0.time_for(probability)
    }

    fn __repr__(&self) -> String {
        format!("<Law with mean {} and std_dev {}>", self.mean(), self.std_dev())
    }
}
