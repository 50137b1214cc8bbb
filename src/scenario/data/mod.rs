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
mod edge_list;
mod ends;
mod gml;
mod graph;
mod header;
mod json;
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
mod topology;
mod triangle;

pub(crate) use account::{Fact, Loaded};
pub(super) use cells::{split_unit, unit};
pub(super) use graph::read_overlay;
pub(crate) use graph::read_underlay;
pub(crate) use matrix::read_matrix;
pub(crate) use options::{ColumnChoice, ReadOptions};
pub(crate) use samples::read_samples;
pub(crate) use source::Source;

use crate::problem::{Problem, Result};

/// What a file is read as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wanted {
    Matrix,
    Samples,
    Graph,
}

impl Wanted {
    /// Those of its form in a scenario.
    pub fn fields(self) -> &'static [&'static str] {
        match self {
            Self::Matrix => &["file", "round_trip", "column", "from", "to", "header"],
            Self::Samples => &["file", "round_trip", "column", "header"],
            Self::Graph => &["file", "weight", "scale"],
        }
    }

    /// What a file is most likely meant as.
    pub fn likeliest(source: &Source, options: &ReadOptions) -> Self {
        if options.weight.is_some() || gml::is_gml(&source.start) {
            Self::Graph
        } else if options.from.is_some()
            || options.to.is_some()
            || matrix::looks_like_one(source, options)
        {
            Self::Matrix
        } else {
            Self::Samples
        }
    }
}

/// Keeps the candidates that are preferred, or all of them if none is.
fn prefer<T>(candidates: &mut Vec<T>, is_preferred: impl Fn(&T) -> bool) {
    if candidates.iter().any(&is_preferred) {
        candidates.retain(is_preferred);
    }
}

/// Names what is text, but no table.
fn refuse_other_forms(source: &Source, options: &ReadOptions) -> Result<()> {
    let start = source.start.trim_start();
    let (form, remedy) = if gml::is_gml(start) {
        let way = if options.are_flags { "`--as graph`" } else { "`link_delay: Graph(file: …)`" };
        ("a graph in GML", format!("read it with {way}"))
    } else if ["<!", "<?xml", "<html", "<table", "<graphml"]
        .iter()
        .any(|tag| start.starts_with(tag))
    {
        (
            "HTML or XML",
            "download the raw file, or convert it to CSV, as with `pd.read_html`".into(),
        )
    } else if start.starts_with("[,1]") {
        ("a matrix as R prints it", "save it with `write.csv`".into())
    } else if start.starts_with("%%MatrixMarket") {
        ("in the Matrix Market format", "save it with `np.savetxt`".into())
    } else if start.contains("\\begin{tabular}") {
        ("a table in LaTeX", "save it as CSV or Markdown".into())
    } else if start.starts_with("traceroute to ") || start.starts_with("Tracing route to ") {
        (
            "the output of `traceroute`",
            "measure with `ping`, or save one hop's times, one a line".into(),
        )
    } else {
        return Ok(());
    };
    Err(Problem::new(format!("{} is {form}, which is not read here", source.name)).remedy(remedy))
}
