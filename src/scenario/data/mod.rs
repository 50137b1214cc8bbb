//! Measured delays and graphs, in the shapes and styles in which people save them.
//!
//! A [`Source`] streams a file. Text (`delimited`) and `json` both become a `Table`, whose `survey`
//! of all rows is what its `shape` and its columns are told from. Where the file leaves a doubt, a
//! reader stops or warns, and names the option that settles it. What it did is in its `Account`.

mod account;
mod cells;
mod columns;
mod delimited;
mod dialect;
mod ends;
mod foreign;
mod graph;
mod header;
mod json;
mod margins;
mod matrix;
mod names;
mod numbers;
mod options;
mod pairs;
mod ping;
mod row;
mod samples;
mod shape;
mod source;
mod square;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod triangle;

pub(crate) use account::{Fact, Loaded};
pub(super) use cells::{in_milliseconds, split_unit, unit};
pub(crate) use graph::{NamedGraph, read_overlay, read_underlay};
pub(crate) use matrix::read_matrix;
pub(crate) use options::{ColumnChoice, ReadOptions};
pub(crate) use samples::read_samples;
pub(crate) use source::Source;

/// What a file is read as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wanted {
    Matrix,
    Samples,
    /// As a `link_delay`.
    Graph,
    Overlay,
}

impl Wanted {
    /// Its name in a scenario.
    pub fn form(self) -> &'static str {
        match self {
            Self::Matrix => "Matrix",
            Self::Samples => "Samples",
            Self::Graph | Self::Overlay => "Graph",
        }
    }

    /// Those of its form in a scenario.
    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::Matrix => {
                &["file", "round_trip", "column", "from", "to", "header", "placement", "source"]
            }
            Self::Samples => &["file", "round_trip", "column", "header"],
            Self::Graph => &[
                "file",
                "weight",
                "from",
                "to",
                "header",
                "largest_component",
                "scale",
                "placement",
                "source",
            ],
            Self::Overlay => &["file", "from", "to", "header", "largest_component", "source"],
        }
    }

    /// What a file is most likely meant as.
    pub fn likeliest(source: &Source, options: &ReadOptions) -> Self {
        if options.weight.is_some() || options.largest_component || graph::is_gml(&source.start) {
            Self::Graph
        } else if options.names_ends() || matrix::looks_like_one(source, options) {
            Self::Matrix
        } else {
            Self::Samples
        }
    }
}

/// Keeps the candidates that are preferred, or all of them if none is.
pub(super) fn prefer<T>(candidates: &mut Vec<T>, is_preferred: impl Fn(&T) -> bool) {
    if candidates.iter().any(&is_preferred) {
        candidates.retain(is_preferred);
    }
}
