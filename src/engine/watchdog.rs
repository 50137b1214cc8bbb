//! What keeps a trial from hanging or filling the memory, and lets its supervisor stop it.

use super::setup::Setup;
use crate::model::{Feature, Model};
use crate::progress::Supervisor;
use std::ops::ControlFlow;

/// Events between looks at the limits and at the supervisor.
const STRETCH: u64 = 1 << 12;
/// Events between requests for room, if any one of them could allocate much.
const SHORT_STRETCH: u64 = 1 << 4;

/// The most events, flows and deferred calls that may wait at once for a piece. It bounds the memory
/// of a retry storm.
pub(super) fn max_waiting(model: &Model) -> u64 {
    (1 << 22) + 4 * u64::from(model.nodes)
}

pub(super) struct Watchdog<'a> {
    model: &'a Model,
    supervisor: &'a dyn Supervisor,
    events: u64,
    /// The events between looks. It is a power of two, so that counting needs no division.
    stretch: u64,
    /// What nodes with a backlog have issued since the last look. One of their events can issue as
    /// much as many do otherwise.
    pub burst: u64,
    /// The tells that have been issued.
    pub tells: u64,
    /// The inputs with which a protocol can spin without calling.
    pub alarms_and_messages: u64,
    /// The informed nodes that the supervisor has been told of.
    reported: u64,
    is_interrupted: bool,
}

impl<'a> Watchdog<'a> {
    /// `allocates` says whether the protocol's values own memory.
    pub fn new(setup: &Setup<'a>, allocates: bool) -> Self {
        let may_repeat = setup.has(Feature::RepeatedCalls) || setup.has(Feature::Timeout);
        Self {
            model: setup.world.model,
            supervisor: setup.supervisor,
            events: 0,
            stretch: if allocates && may_repeat { SHORT_STRETCH } else { STRETCH },
            burst: 0,
            tells: 0,
            alarms_and_messages: 0,
            reported: 0,
            is_interrupted: false,
        }
    }

    /// Counts an event, and returns whether it is time for a look.
    #[inline]
    pub fn count_event(&mut self) -> bool {
        self.events += 1;
        self.events & (self.stretch - 1) == 0 || self.is_after_burst()
    }

    #[inline]
    pub fn is_after_burst(&self) -> bool {
        self.burst >= STRETCH
    }

    /// Whether the trial must be given up, with so much `waiting`. It is asked at every look, but
    /// answers at the same events whatever the protocol's types are.
    pub fn is_over_limits(&mut self, waiting: usize) -> bool {
        if !self.events.is_multiple_of(STRETCH) && !self.is_after_burst() {
            return false;
        }
        self.burst = 0;
        let model = self.model;
        // Tells cannot feed a retry storm, and a flood has nearly all of them under way at once.
        let most_waiting =
            max_waiting(model) * u64::from(model.pieces.count) + self.tells.min(model.max_requests);
        let most_spins =
            model.max_requests.max(1000 * u64::from(model.instances())).saturating_mul(64);
        waiting as u64 > most_waiting || self.alarms_and_messages > most_spins
    }

    /// Reports progress, and asks for room to grow by so many bytes. Breaks if the supervisor
    /// stops the trial.
    pub fn report(&mut self, informed: u32, growth: u64) -> ControlFlow<()> {
        // Threads share the count of progress, and must not fight over it at every short stretch.
        if self.events.is_multiple_of(STRETCH) {
            let news = u64::from(informed) - std::mem::replace(&mut self.reported, informed.into());
            self.is_interrupted |= self.supervisor.advance(news).is_none();
        }
        self.is_interrupted |=
            self.supervisor.is_stopped() || self.supervisor.make_room(growth).is_none();
        if self.is_interrupted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Takes the reported progress back. Returns whether the trial was left to end by itself.
    pub fn finish(self) -> bool {
        self.supervisor.retract(self.reported);
        !self.is_interrupted
    }
}
