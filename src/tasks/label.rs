//! Which case a result is of.

use crate::scenario::{Coordinates, Description, Term};

/// Where a case lies in its scenario's sweep.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CaseLabel {
    /// As `sim` numbers the cases, from 0.
    pub number: usize,
    /// The protocol with its parameters.
    pub protocol: Term,
    /// The number of nodes, crashed ones included.
    pub nodes: u32,
    /// The failure model.
    pub failures: Term,
    /// `Rounds`, or `Async` with its fields.
    pub timing: Term,
    /// The length of the rumor.
    pub rumor_bits: u64,
    /// The number of pieces that it is in.
    pub pieces: u32,
    /// How many of them inform a node.
    pub needed: u32,
}

impl CaseLabel {
    pub(super) fn new(scenario: &Description, number: usize) -> Self {
        let Coordinates { protocol, nodes, failures, timing, rumor_bits, pieces, needed, .. } =
            scenario.cases[number].clone();
        Self {
            number,
            protocol,
            nodes,
            failures,
            timing,
            rumor_bits,
            pieces,
            needed: needed.unwrap_or(pieces),
        }
    }
}
