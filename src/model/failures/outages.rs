//! When the nodes of one trial are down, and which requests they sleep through.

use super::{FailurePart, Fate, NodeSet, key_of_part};
use crate::model::{Header, Model, host_of};
use crate::protocol::NodeId;
use crate::random::{Distribution, Key, Purpose};
use smallvec::SmallVec;
use std::ops::Range;

/// One for each part of the failures, or none if nobody is to fail.
pub(crate) type VictimSets = SmallVec<[NodeSet; 1]>;
type Downtimes = SmallVec<[Range<f64>; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum SpellKind {
    /// Those who watch the node are told, and a detector can give up on it from the start of the
    /// spell.
    Crash,
    /// Nobody is told, and a call fails only once its request has gone unanswered.
    Absence,
}

/// A stretch of time in which one part of the failures keeps a node from taking any input. It
/// includes its start and not its end. One of no length still makes the node forget all.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Spell {
    pub kind: SpellKind,
    pub from: f64,
    /// Infinite if the node never comes up.
    pub until: f64,
}

impl Spell {
    const FOR_EVER: Self = Self { kind: SpellKind::Crash, from: 0.0, until: f64::INFINITY };
}

pub(crate) struct Outages<'a> {
    parts: &'a [FailurePart],
    of_parts: VictimSets,
    /// Those of all parts.
    pub victims: NodeSet,
    trial: Key,
    in_rounds: bool,
    hosts: u32,
    are_initial: bool,
    /// Whether a node that is up can go down.
    has_deaths: bool,
    has_sleep: bool,
}

impl<'a> Outages<'a> {
    pub fn new(model: &'a Model, of_parts: VictimSets, trial: Key) -> Self {
        let parts = &model.failures.parts[..];
        let has = |is_such: fn(&Fate) -> bool| parts.iter().any(|part| is_such(&part.fate));
        Self {
            parts,
            victims: NodeSet::union(model.nodes, of_parts.iter()),
            of_parts,
            trial,
            in_rounds: model.timing.in_rounds,
            hosts: model.nodes,
            are_initial: model.failures.are_initial(),
            has_deaths: has(|fate| matches!(fate, Fate::Midrun { .. } | Fate::Restart { .. })),
            has_sleep: has(|fate| matches!(fate, Fate::Asleep(_))),
        }
    }

    #[inline(always)]
    pub fn is_victim(&self, node: NodeId) -> bool {
        self.victims.contains(NodeId(host_of(node.0, self.hosts)))
    }

    /// Those of a node's host. They can overlap, and are in no order.
    pub fn spells(&self, node: NodeId) -> impl Iterator<Item = Spell> {
        let host = NodeId(host_of(node.0, self.hosts));
        let parts =
            (0..self.of_parts.len()).filter(move |&part| self.of_parts[part].contains(host));
        let spells = parts.map(move |part| self.spell_of(part, host));
        // A crash that is over before the start has taken nothing from its node.
        spells.filter(|spell| spell.until > 0.0 || spell.kind == SpellKind::Absence)
    }

    fn spell_of(&self, part: usize, victim: NodeId) -> Spell {
        let draw = |law: &Distribution, purpose| {
            let key = key_of_part(self.trial, part).purpose(purpose).at(victim.0.into());
            if self.in_rounds { law.sample(key).ceil() } else { law.sample(key) }
        };
        let crash = |from, until| Spell { kind: SpellKind::Crash, from, until };
        match &self.parts[part].fate {
            Fate::Initial => Spell::FOR_EVER,
            Fate::Midrun { at } => crash(draw(at, Purpose::CrashTime), f64::INFINITY),
            Fate::Late { until } => Spell {
                kind: SpellKind::Absence,
                from: 0.0,
                until: draw(until, Purpose::CrashTime),
            },
            Fate::Restart { at, down } => {
                let from = draw(at, Purpose::CrashTime);
                crash(from, from + draw(down, Purpose::Downtime))
            }
            Fate::Asleep(_) => unreachable!("sleep has no victims"),
        }
    }

    /// The stretches of time in which a node is down, in order. It is up between any two.
    pub fn downtimes(&self, node: NodeId) -> Downtimes {
        let mut times: Downtimes = self.spells(node).map(|it| it.from..it.until).collect();
        times.sort_by(|left, right| left.start.total_cmp(&right.start));
        times.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        times
    }

    /// Why a node is down at this time, if it is: the earliest crash, or else an absence.
    #[inline(always)]
    pub fn spell_at(&self, node: NodeId, time: f64) -> Option<Spell> {
        match self.is_victim(node) {
            false => None,
            true if self.are_initial => Some(Spell::FOR_EVER),
            true => self.spell_of_victim_at(node, time),
        }
    }

    #[inline(never)]
    fn spell_of_victim_at(&self, node: NodeId, time: f64) -> Option<Spell> {
        let present = self.spells(node).filter(|spell| (spell.from..spell.until).contains(&time));
        present.reduce(|first, other| if other < first { other } else { first })
    }

    /// Whether a node is crashed at this time, and not merely absent.
    pub fn is_crashed(&self, node: NodeId, time: f64) -> bool {
        self.spell_at(node, time).is_some_and(|spell| spell.kind == SpellKind::Crash)
    }

    /// The start of a node's first crash that is not over by `now`.
    pub fn next_crash(&self, node: NodeId, now: f64) -> Option<f64> {
        let crashes = self.spells(node).filter(|it| it.kind == SpellKind::Crash && it.until > now);
        crashes.map(|spell| spell.from).reduce(f64::min)
    }

    /// Whether a node that is up `now` has not gone down by `time`, however briefly.
    #[inline]
    pub fn stays_up(&self, node: NodeId, now: f64, time: f64) -> bool {
        !(self.has_deaths && self.is_victim(node))
            || self.next_crash(node, now).is_none_or(|crash| crash > time)
    }

    /// How many nodes go down for good.
    pub fn crashed(&self, nodes: u32, threads: usize) -> u32 {
        let fatal = self.parts.iter().zip(&self.of_parts).filter(|(part, _)| part.is_fatal());
        NodeSet::union(nodes, fatal.map(|(_, victims)| victims)).count(nodes, threads)
    }

    /// Whether a callee that lacks the rumor is asleep when this request reaches it.
    #[inline]
    pub fn sleeps_through(&self, request: Header) -> bool {
        let sleeps = |(number, part): (usize, &FailurePart)| match part.fate {
            Fate::Asleep(chance) => {
                request.happens(chance, key_of_part(self.trial, number).purpose(Purpose::Sleep))
            }
            _ => false,
        };
        self.has_sleep && self.parts.iter().enumerate().any(sleeps)
    }
}
