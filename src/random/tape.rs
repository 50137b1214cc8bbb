//! Going through every outcome of some dice, one run after another.
//!
//! A tape holds the answers to a run's rolls, in the order in which they were asked. A roll beyond
//! its end gets the answer 0. After the run, `advance` counts the answers up as an odometer does, so
//! that repeated runs walk the whole tree of outcomes, depth first.

use super::{Dice, Key};
use std::sync::{Arc, Mutex, MutexGuard};

/// Of one tape, over all its runs.
const MAX_RUNS: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Question {
    Below(u64),
    Chance(f64),
}

impl Question {
    fn outcomes(self) -> u64 {
        match self {
            Self::Below(bound) => bound,
            Self::Chance(probability) => 1 + u64::from(0.0 < probability && probability < 1.0),
        }
    }
}

/// Why some dice cannot be gone through.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DiceObstacle {
    RawRoll,
    /// Two copies of the dice have put different questions to one roll. Their answers depend on
    /// each other in a way that a tape cannot follow.
    SharedRoll,
    TooManyOutcomes,
}

/// The outcome of a roll that had several.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Answer {
    question: Question,
    value: u64,
}

impl std::fmt::Display for Answer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.question {
            Question::Below(bound) => write!(formatter, "below({bound}) = {}", self.value),
            Question::Chance(chance) => write!(formatter, "chance({chance}) = {}", self.value == 1),
        }
    }
}

/// Its clones are the same tape.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tape(Arc<Mutex<Reel>>);

#[derive(Debug, Default)]
struct Reel {
    answers: Vec<Answer>,
    /// The keys of this run's rolls, as far as they have answers.
    asked: Vec<u64>,
    /// The dice handed out in this run.
    streams: u64,
    runs: u64,
    /// Whether the answers are those of several runs in a row, and must only be read.
    is_replay: bool,
    obstacle: Option<DiceObstacle>,
}

impl Tape {
    /// A tape that gives these answers again.
    pub fn replaying(answers: &[Answer]) -> Self {
        let reel = Reel { answers: answers.to_vec(), is_replay: true, ..Reel::default() };
        Self(Arc::new(Mutex::new(reel)))
    }

    fn reel(&self) -> MutexGuard<'_, Reel> {
        self.0.lock().expect("nothing panics while it holds the tape")
    }

    /// Dice that are independent of all others of this run.
    pub fn dice(&self) -> Dice {
        let mut reel = self.reel();
        reel.streams += 1;
        Dice::new(Key::default().at(reel.streams), Some(self.clone()))
    }

    /// `None` leaves the roll to chance. That is so if it has only one outcome, and after an obstacle,
    /// so that code which draws until it is content still comes to an end.
    #[cold]
    pub(super) fn answer(&self, roll: Key, question: Question) -> Option<u64> {
        let mut reel = self.reel();
        if question.outcomes() < 2 || reel.obstacle.is_some() {
            return None;
        }
        if let Some(earlier) = reel.asked.iter().position(|&key| key == roll.bits()) {
            let answer = reel.answers[earlier];
            reel.obstacle = (answer.question != question).then_some(DiceObstacle::SharedRoll);
            return reel.obstacle.is_none().then_some(answer.value);
        }
        let place = reel.asked.len();
        reel.asked.push(roll.bits());
        if place == reel.answers.len() {
            reel.answers.push(Answer { question, value: 0 });
        }
        // If the other branches are like this one, this is how many runs there are.
        let outcomes = reel.answers[..=place].iter().map(|answer| answer.question.outcomes());
        if !reel.is_replay && outcomes.fold(1, u64::saturating_mul) > MAX_RUNS {
            reel.obstacle = Some(DiceObstacle::TooManyOutcomes);
        }
        Some(reel.answers[place].value)
    }

    #[cold]
    pub(super) fn meet_raw_roll(&self) {
        self.reel().obstacle.get_or_insert(DiceObstacle::RawRoll);
    }

    /// Winds back for a run with the next outcomes. After the last, or an obstacle, it returns false, and
    /// the tape is ready for other dice.
    pub fn advance(&self) -> bool {
        let reel = &mut *self.reel();
        reel.asked.clear();
        reel.streams = 0;
        reel.runs += 1;
        let is_left = |answer: &Answer| answer.value + 1 < answer.question.outcomes();
        let last = reel.answers.iter().rposition(is_left).filter(|_| reel.obstacle.is_none());
        reel.answers.truncate(last.map_or(0, |last| last + 1));
        match reel.answers.last_mut() {
            Some(answer) => answer.value += 1,
            None => reel.runs = 0,
        }
        if reel.runs > MAX_RUNS {
            reel.obstacle = Some(DiceObstacle::TooManyOutcomes);
        }
        last.is_some()
    }

    /// Those that this run has had so far.
    pub fn answers(&self) -> Vec<Answer> {
        let reel = self.reel();
        reel.answers[..reel.asked.len()].to_vec()
    }

    pub fn obstacle(&self) -> Option<DiceObstacle> {
        self.reel().obstacle
    }

    /// Whether this run has left anything to its dice, or still holds some to roll later.
    pub fn is_used(&self) -> bool {
        let reel = self.reel();
        !reel.asked.is_empty() || reel.obstacle.is_some() || Arc::strong_count(&self.0) > 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    fn every_run<T>(mut run: impl FnMut(Dice) -> T) -> (Vec<T>, Option<DiceObstacle>) {
        let tape = Tape::default();
        let mut results = vec![run(tape.dice())];
        while tape.advance() {
            results.push(run(tape.dice()));
        }
        (results, tape.obstacle())
    }

    #[test]
    fn a_tape_gives_every_outcome_once() {
        let (orders, obstacle) = every_run(|mut dice| {
            let mut items = [0, 1, 2, 3];
            dice.shuffle(&mut items);
            items
        });
        assert_eq!((orders.len(), BTreeSet::from_iter(orders).len(), obstacle), (24, 24, None));

        let uneven = |mut dice: Dice| dice.chance(0.001).then(|| dice.below(3));
        assert_eq!(every_run(uneven).0, [None, Some(0), Some(1), Some(2)]);
        let certain = |mut dice: Dice| (dice.chance(0.0), dice.chance(1.0), dice.below(0));
        assert_eq!(every_run(certain).0, [(false, true, 0)]);
        let copied = |mut dice: Dice| (dice.clone().below(2), dice.below(2));
        assert_eq!(every_run(copied), (vec![(0, 0), (1, 1)], None));
    }

    #[test]
    fn a_tape_gives_up_on_what_it_cannot_follow() {
        assert_eq!(every_run(|mut dice| dice.roll()).1, Some(DiceObstacle::RawRoll));
        let copied = |mut dice: Dice| (dice.clone().below(2), dice.below(3));
        assert_eq!(every_run(copied).1, Some(DiceObstacle::SharedRoll));
        assert_eq!(
            every_run(|mut dice| while dice.below(2) == 0 {}).1,
            Some(DiceObstacle::TooManyOutcomes)
        );
        assert_eq!(
            every_run(|mut dice| while dice.below(2) == 1 {}).1,
            Some(DiceObstacle::TooManyOutcomes)
        );
    }
}
