//! From scenario and data files to validated cases.
//!
//! A [`Scenario`] is a file that has been read. With a [`Catalog`] of protocols it unfolds into an
//! [`Experiment`], whose cases can be run. Results keep only its [`Description`].

mod arrangement;
mod catalog;
pub(crate) mod chart;
mod conditions;
pub(crate) mod data;
mod data_files;
mod description;
mod dimensions;
mod distributions;
mod doubts;
mod encoding;
mod exact;
mod experiment;
mod failures;
mod fields;
mod file;
mod footprint;
mod form;
mod formula;
#[cfg(test)]
mod formula_tests;
mod keywords;
mod limits;
mod links;
mod measuring;
mod named;
mod overlay_files;
mod overlays;
mod parameters;
mod partitions;
mod paths;
mod placement;
mod presentation;
mod ranges;
mod rates;
#[cfg(test)]
mod rumor_tests;
mod rumors;
mod scanner;
mod sized;
#[cfg(test)]
mod sweep_tests;
mod sweeps;
mod syntax;
mod syntax_errors;
mod term;
#[cfg(test)]
mod tests;
mod text;
mod theory;
mod timing;
mod units;
mod values;
mod writing;

pub(crate) use arrangement::Arrangement;
pub(crate) use catalog::Catalog;
pub(crate) use data_files::DataFile;
pub(crate) use description::{Coordinates, Description, Revision};
pub(crate) use dimensions::{Aspect, Dimension, Sweep};
pub(crate) use encoding::with_plain_spaces;
pub(crate) use exact::{Exact, Reason};
pub(crate) use experiment::{Case, Experiment};
pub(crate) use file::MAX_TRIALS;
pub use file::Scenario;
pub(crate) use footprint::ResultsFootprint;
pub(crate) use formula::Formula;
pub(crate) use overlays::parse_overlay;
pub(crate) use presentation::Presentation;
pub(crate) use rumors::RumorField;
pub use term::Term;
pub(crate) use text::similar_file;
pub(crate) use theory::{Theorem, Theory};
pub(crate) use values::parse_count;
pub(crate) use writing::MAX_WRITTEN_NODES;
