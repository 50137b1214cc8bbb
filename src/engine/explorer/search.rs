//! What a search of the orders of events finds for one crash set.

use super::counterexample::Rank;
use super::crash_sets::Absent;
use super::moves::Move;
use crate::protocol::Property;
use crate::random::Answer;

/// A way from the start to a violation.
#[derive(Clone)]
pub(super) struct Path {
    pub absent: Absent,
    pub moves: Vec<Move>,
    /// Those of the nodes' dice from the start on, if all are tried.
    pub outcomes: Vec<Answer>,
    /// How many of the last moves lead back to the state before them.
    pub cycle: usize,
}

impl Path {
    pub fn rank(&self, is_promised: bool) -> Rank {
        let later = self.moves.iter().filter(|it| matches!(it, Move::Crash(_) | Move::Restart(_)));
        let crashes = self.absent.crashed.len() + self.absent.restarting.len() + later.count();
        Rank { is_unpromised: !is_promised, moves: self.moves.len(), crashes }
    }
}

pub(super) struct Searched {
    pub states: u64,
    pub is_cut: bool,
    pub violations: Vec<(Property, Path)>,
    pub bug: Option<Bug>,
}

/// A handler's panic, in the last move of the path, or at the start if there is none.
pub(super) struct Bug {
    pub path: Path,
    pub message: String,
}

impl Searched {
    pub fn cut(states: usize) -> Self {
        Self { states: states as u64, is_cut: true, violations: Vec::new(), bug: None }
    }

    pub fn ended_by(bug: Bug, states: usize) -> Self {
        Self { bug: Some(bug), ..Self::cut(states) }
    }
}
