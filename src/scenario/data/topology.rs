//! A graph as its file gives it.

/// What an edge's weight is called, unless the scenario says otherwise.
pub(super) const DEFAULT_WEIGHT: &str = "latency";

pub(super) struct Topology {
    pub names: Vec<String>,
    pub is_directed: bool,
    pub edges: Vec<Link>,
}

pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub weight: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Weights<'a> {
    Ignored,
    /// With the name that the scenario gives them, if any.
    Needed(Option<&'a str>),
}
