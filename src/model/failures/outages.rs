//! When the nodes of one trial are down, and which requests they sleep through.

use super::{Failures, NodeSet};
use crate::model::{Header, Model, host_of};
use crate::protocol::NodeId;
use crate::random::{Distribution, Key, Purpose};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum SpellKind {
    /// Those who watch the node are told, and a detector can give up on it from the start of the
    /// spell.
    #[default]
    Crash,
    /// Nobody is told, and a call fails only once its request has gone unanswered.
    Absence,
}

/// A stretch of time in which a node takes no input. It includes its start and not its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spell {
    pub kind: SpellKind,
    pub from: f64,
    /// Infinite if the node never comes up.
    pub until: f64,
}

pub(crate) struct Outages<'a> {
    failures: &'a Failures,
    /// The nodes that have a spell.
    pub victims: NodeSet,
    trial: Key,
    in_rounds: bool,
    hosts: u32,
}

impl<'a> Outages<'a> {
    pub fn new(model: &'a Model, victims: NodeSet, trial: Key) -> Self {
        let Model { failures, timing, nodes, .. } = model;
        Self { failures, victims, trial, in_rounds: timing.in_rounds, hosts: *nodes }
    }

    /// Those of a node's host, in order of time.
    #[inline]
    pub fn spells(&self, node: NodeId) -> impl Iterator<Item = Spell> + use<> {
        let host = NodeId(host_of(node.0, self.hosts));
        self.victims.contains(host).then(|| self.spell_of_victim(host)).into_iter()
    }

    fn spell_of_victim(&self, node: NodeId) -> Spell {
        let Failures { kind, from, until, .. } = self.failures;
        let draw = |law: &Distribution| {
            let time = law.sample(self.trial.purpose(Purpose::CrashTime).at(node.0.into()));
            if self.in_rounds { time.ceil() } else { time }
        };
        Spell {
            kind: *kind,
            from: from.as_ref().map_or(0.0, draw),
            until: until.as_ref().map_or(f64::INFINITY, draw),
        }
    }

    #[inline]
    pub fn spell_at(&self, node: NodeId, time: f64) -> Option<Spell> {
        self.spells(node).find(|spell| (spell.from..spell.until).contains(&time))
    }

    /// Whether a node is crashed at this time, and not merely absent.
    pub fn is_crashed(&self, node: NodeId, time: f64) -> bool {
        self.spell_at(node, time).is_some_and(|spell| spell.kind == SpellKind::Crash)
    }

    /// Whether any node goes down or comes up after the start.
    pub fn change_in_midrun(&self) -> bool {
        self.failures.from.is_some() || self.failures.until.is_some()
    }

    /// Whether a node that has been up is down at `time`.
    #[inline]
    pub fn has_died(&self, node: NodeId, time: f64) -> bool {
        self.failures.from.is_some() && self.spell_at(node, time).is_some()
    }

    /// Whether a node that is up will go down for good.
    #[inline]
    pub fn is_doomed(&self, node: NodeId) -> bool {
        self.failures.from.is_some() && self.spells(node).any(|spell| spell.until.is_infinite())
    }

    /// How many of so many nodes go down for good.
    pub fn crashed(&self, nodes: u32, threads: usize) -> u32 {
        if self.failures.until.is_some() { 0 } else { self.victims.count(nodes, threads) }
    }

    /// Whether a callee that lacks the rumor is asleep when this request reaches it.
    #[inline]
    pub fn sleeps_through(&self, request: Header) -> bool {
        self.failures
            .sleep
            .is_some_and(|chance| request.happens(chance, self.trial, Purpose::Sleep))
    }
}
