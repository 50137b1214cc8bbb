//! Measured delays and graphs, in the shapes and styles in which people save them.
//!
//! Styles are told apart by evidence in the file. Where there is none, the reader
//! stops and says so instead of guessing.

mod cells;
mod edge_list;
mod gml;
mod graph;
#[cfg(test)]
mod graph_tests;
mod json;
mod matrix;
mod numbers;
mod pairs;
mod ping;
mod samples;
mod table;
#[cfg(test)]
mod tests;

pub(super) use graph::{read_overlay, read_underlay};
pub(super) use matrix::read_matrix;
pub(super) use samples::read_samples;

use crate::problem::Problem;

pub(super) struct Loaded<T> {
    pub contents: T,
    pub warnings: Vec<Problem>,
}
