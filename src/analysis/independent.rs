//! The law in `Rounds` when each call fails independently.

use super::law::{Depth, Law};
use super::lengths::{Lengths, Sequels};

/// What one length costs in one round.
const WORK_OF_A_STEP: f64 = 2.0;

pub(crate) fn of_gp(nodes: u32, failure: f64, depth: Depth) -> Option<Law> {
    solve(nodes, failure, OnFailure::GoOn, depth)
}

pub(crate) fn of_wakeup(nodes: u32, failure: f64, depth: Depth) -> Option<Law> {
    solve(nodes, failure, OnFailure::Retry, depth)
}

#[derive(Clone, Copy, PartialEq)]
enum OnFailure {
    GoOn,
    Retry,
}

/// Tries ever more rounds, until they reach the floor or the limit on work.
fn solve(nodes: u32, failure: f64, on_failure: OnFailure, depth: Depth) -> Option<Law> {
    let length = nodes.checked_sub(1).filter(|_| (0.0..=1.0).contains(&failure))?;
    let band = |rounds: u32| if on_failure == OnFailure::GoOn { rounds + 2 } else { 2 };
    let is_affordable = |&rounds: &u32| {
        WORK_OF_A_STEP * f64::from(rounds) * Lengths::count(length, band(rounds)) <= depth.work
    };
    (6..=20).map(|power| 1 << power).take_while(is_affordable).find_map(|rounds| {
        let lengths = Lengths::new(length, band(rounds));
        tails_within(rounds, &lengths, failure, on_failure, depth.floor).map(Law::in_rounds)
    })
}

/// Works with the chance that a list is *not* done, or the tails would drown in rounding.
fn tails_within(
    rounds: u32,
    lengths: &Lengths,
    failure: f64,
    on_failure: OnFailure,
    floor: f64,
) -> Option<Vec<f64>> {
    let mut undone: Vec<f64> = lengths.all.iter().map(|&length| f64::from(length > 0)).collect();
    let mut tails = Vec::new();
    for _ in 0..=rounds {
        let whole = undone[undone.len() - 1];
        tails.push(whole);
        if whole < floor {
            return Some(tails);
        }
        let after_a_round = |(own, &Sequels { rest, kept, handed }): (usize, &Sequels)| {
            let failed = undone[if on_failure == OnFailure::GoOn { rest } else { own }];
            let either = undone[kept] + undone[handed] * (1.0 - undone[kept]);
            let chance = failure * failed + (1.0 - failure) * either;
            // Subnormal numbers are slow, and far below anything that counts.
            if chance > 1e-200 { chance } else { 0.0 }
        };
        undone = lengths.sequels.iter().enumerate().map(after_a_round).collect();
    }
    None
}
