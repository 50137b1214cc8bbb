//! From scenario and data files to validated cases.
//!
//! A [`Scenario`] is a file that has been read. With a [`Catalog`] of protocols it unfolds into an
//! [`Experiment`], whose cases can be run. Results keep only its [`Description`].

mod catalog;
mod data;
mod data_files;
mod description;
mod dimensions;
mod distributions;
mod experiment;
mod failures;
mod fields;
mod file;
mod limits;
mod links;
mod looks;
mod overlays;
mod syntax;
mod syntax_errors;
mod term;
#[cfg(test)]
mod tests;
mod text;
mod theory;
mod timing;
mod values;

pub(crate) use catalog::Catalog;
pub(crate) use data_files::DataFile;
pub(crate) use description::{Coordinates, Description};
pub(crate) use dimensions::{Dimension, Role, Sweep};
pub(crate) use experiment::{Case, Experiment};
pub(crate) use file::MAX_TRIALS;
pub use file::Scenario;
pub(crate) use looks::{Colour, Look};
pub use term::Term;
pub(crate) use theory::{Exact, Theory};
pub(crate) use values::parse_count;
