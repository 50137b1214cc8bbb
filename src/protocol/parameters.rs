//! How a family asks for its parameters.

use super::Overlay;
use std::ops::RangeInclusive;

/// The named values after a protocol's name, such as `k` in `Mongering(k: 2)`.
///
/// A method that returns an `Option` gives `None` if the value is not given. Wrong values, and names
/// that nobody asks for, are reported to the user with their place in the file. Any parameter can be
/// swept.
///
/// ```
/// # fn read(parameters: &mut dyn rumorsim::Parameters) -> u64 {
/// parameters.explain("How many nodes it calls at once.").count_or("width", 1..=64, 4)
/// # }
/// ```
pub trait Parameters: super::sealed::Sealed {
    /// Says what the next parameter means, for `sim protocols NAME`. The default is added to that,
    /// if the method that reads the parameter knows it.
    fn explain(&mut self, meaning: &str) -> &mut dyn Parameters;

    /// A whole number.
    fn count(&mut self, name: &str, allowed: RangeInclusive<u64>) -> Option<u64>;

    /// A whole number with a default.
    fn count_or(&mut self, name: &str, allowed: RangeInclusive<u64>, default: u64) -> u64;

    /// A whole number, or `All` for the largest that is allowed.
    fn count_or_all(&mut self, name: &str, allowed: RangeInclusive<u64>) -> Option<u64>;

    /// Any number.
    fn number(&mut self, name: &str, allowed: RangeInclusive<f64>) -> Option<f64>;

    /// Any number with a default.
    fn number_or(&mut self, name: &str, allowed: RangeInclusive<f64>, default: f64) -> f64;

    /// One of the given words.
    fn choice<'a>(&mut self, name: &str, allowed: &[&'a str]) -> Option<&'a str>;

    /// One of the given words, with a default.
    fn choice_or<'a>(&mut self, name: &str, allowed: &[&'a str], default: &'a str) -> &'a str;

    /// One of some forms, each written as an example, such as `Binomial` and `Kary(4)`. The first
    /// should be the default. It gives the form's name, and its count or else 0.
    fn variant<'a>(
        &mut self,
        name: &str,
        forms: &[&'a str],
        allowed: RangeInclusive<u64>,
    ) -> Option<(&'a str, u64)>;

    /// The parameter `overlay`. It is checked against the scenario's numbers of nodes.
    fn overlay(&mut self, default: Overlay) -> Overlay;
}
