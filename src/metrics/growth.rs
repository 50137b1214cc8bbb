//! The share of live nodes informed over time, as a mean of the trials that kept their curve.

use super::table::share_of_live;
use crate::engine::Record;

/// A curve without a grid has a milestone for every so many shares of the informed nodes.
const OLD_MILESTONES: u32 = 128;

#[derive(Clone, Default)]
pub(crate) struct Growth {
    /// Times, each with the mean share by then. There are none for times at which it stays level.
    pub points: Vec<(f64, f64)>,
    pub trials: usize,
    /// Whether some trial was stored with so few milestones that the shares are up to 1% too low.
    pub is_rough: bool,
}

impl Growth {
    pub(super) fn of(trials: &[Record], nodes: u32) -> Self {
        let milestones = trials.iter().flat_map(|trial| &trial.curve.milestones);
        let mut times = Vec::from_iter(milestones.map(|milestone| milestone.time));
        times.sort_by(f64::total_cmp);
        let last_time = times.last().copied().unwrap_or(0.0);
        let coarsest = trials.iter().filter_map(|trial| trial.curve.grid).max();
        let point = |time: f64| {
            let share = |trial: &Record| {
                let milestones = &trial.curve.milestones;
                let passed = &milestones[..milestones.partition_point(|it| it.time <= time)];
                share_of_live(passed.last().map_or(1, |it| it.informed), trial, nodes)
            };
            (time.min(last_time), trials.iter().map(share).sum::<f64>() / trials.len() as f64)
        };
        let (_, times) = coarsest.unwrap_or_default().fitting(&times);
        let is_rough =
            |trial: &Record| trial.curve.grid.is_none() && trial.informed > OLD_MILESTONES;
        Self {
            points: times.into_iter().map(point).collect(),
            trials: trials.len(),
            is_rough: trials.iter().any(is_rough),
        }
    }
}
