//! What is measured of a trial, and how the trials of a case are summed up.
//!
//! [`table`] has all metrics and figures. The journal's further fields, the columns of CSV and JSON,
//! the statistics, and the names and labels in charts follow from it. [`measuring`] adds those that
//! a scenario asks for.

mod binomial;
mod comparison;
mod estimate;
mod growth;
mod measuring;
mod standing;
mod statistic;
mod summary;
mod table;
mod tally;
mod target;
mod times;

pub(crate) use comparison::Comparison;
pub(crate) use estimate::Estimate;
pub(crate) use measuring::{Frame, Measuring};
pub use standing::Standing;
pub(crate) use statistic::{Number, Statistic};
pub(crate) use summary::{Figures, Summary};
pub(crate) use table::{Figure, Metric, TAGS, tagged};
pub(crate) use tally::{Tally, bytes_to_sum_up};
pub use target::TargetVerdict;
pub(crate) use target::{Judgement, Target};
pub(crate) use times::SampleFigures;
