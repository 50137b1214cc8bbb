//! A choice among some things, each with its weight.

use super::Key;
use std::sync::Arc;

/// The running sums of the weights.
#[derive(Clone, Debug)]
pub(crate) struct Weights(Arc<[f64]>);

impl Weights {
    /// `None` unless some weight is above zero.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Option<Self> {
        let add = |sum: &mut f64, weight| {
            *sum += weight;
            Some(*sum)
        };
        let sums: Arc<[f64]> = weights.into_iter().scan(0.0, add).collect();
        (*sums.last()? > 0.0).then_some(Self(sums))
    }

    /// The index of a thing. It is never one of weight zero.
    pub fn pick(&self, key: Key) -> usize {
        let point = key.unit() * self.0[self.0.len() - 1];
        self.0.partition_point(|&sum| sum < point.max(f64::from_bits(1)))
    }
}
