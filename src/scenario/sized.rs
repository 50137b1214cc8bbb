//! Values that are read for one number of nodes, so that a formula can stand for a number.

use super::formula::Formula;
use super::ranges;
use super::syntax::{Kind, Value};
use crate::numbers::rounded;
use crate::problem::{Problem, Result};
use crate::spelling::fold;

impl Value<'_> {
    /// The same value, with this `n` for its formulas.
    pub fn for_nodes(&self, nodes: u32) -> Self {
        let mut sized = self.clone();
        sized.set_nodes(nodes);
        sized
    }

    fn set_nodes(&mut self, nodes: u32) {
        self.nodes = Some(nodes);
        match &mut self.kind {
            // Ranges and lists of nodes are spelled out in results, alike for every size.
            Kind::Form { name, .. } if ranges::is_name(name) || fold(name) == "nodes" => {}
            Kind::Form { arguments, .. } => {
                arguments.iter_mut().for_each(|argument| argument.value.set_nodes(nodes));
            }
            Kind::List(items) => items.iter_mut().for_each(|item| item.set_nodes(nodes)),
            _ => {}
        }
    }

    /// A name that reads as a formula counts too.
    pub fn may_hold_formula(&self) -> bool {
        match &self.kind {
            Kind::String(text) => Formula::parse(text).is_ok(),
            Kind::Form { arguments, .. } => arguments.iter().any(|it| it.value.may_hold_formula()),
            Kind::List(items) => items.iter().any(Self::may_hold_formula),
            _ => false,
        }
    }

    /// Whether it is to be read as a number.
    pub fn is_numeric(&self) -> bool {
        matches!(self.kind, Kind::Number(_) | Kind::String(_))
    }

    pub fn formula(&self) -> Result<Formula> {
        let text = self.string("a formula")?;
        Formula::parse(&text)
            .map_err(|problem| self.quoted_time().unwrap_or_else(|| self.mark(problem)))
    }

    /// The value of a formula that was read from here.
    pub fn evaluate(&self, formula: &Formula, nodes: u32) -> Result<f64> {
        formula.at(nodes).ok_or_else(|| {
            self.problem(format!("this formula has no finite value for n = {nodes}"))
                .remedy("guard it with `min` or `max`, as in \"1 / ln(max(n, 2))\"")
        })
    }

    /// What it comes to, if it is a formula in a place that takes one. `accept` may round it.
    pub fn worked_out<T>(
        &self,
        what: &str,
        [least, most]: [f64; 2],
        accept: impl FnOnce(f64) -> Option<T>,
    ) -> Result<Option<T>> {
        let (Kind::String(_), Some(nodes)) = (&self.kind, self.nodes) else { return Ok(None) };
        let number = self.evaluate(&self.formula()?, nodes)?;
        let out_of_range = || -> Problem {
            let [number, least, most] = [number, least, most].map(|it| rounded(it, 10));
            self.problem(format!("{what} is out of range at {number} for n = {nodes}"))
                .remedy(format!("keep it from {least} to {most}, with `min` or `max`"))
        };
        accept(number).map(Some).ok_or_else(out_of_range)
    }
}
