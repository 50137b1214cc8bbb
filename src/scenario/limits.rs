//! How large a number or a sweep may be.

use super::syntax::Value;
use crate::problem::Problem;

/// The largest number in a scenario or data file, and the inverse of the smallest that may be
/// divided by.
pub(super) const MAX_NUMBER: f64 = 1e30;
pub(super) const MAX_CASES: usize = 10_000;
/// Files repeat every case's values as text, so long values and many cases must not come together.
pub(super) const MAX_LABEL_BYTES: usize = 32 << 20;

pub(super) fn too_many_cases(value: &Value) -> Problem {
    let message = format!(
        "the sweep is over the limit of {MAX_CASES} cases, or of {} MB for their names",
        MAX_LABEL_BYTES >> 20
    );
    value
        .problem(message)
        .remedy("every combination of the lists is a case; shorten them, or split the scenario")
}
