//! What can be asked of a case's family before its trials, and which engine they should get.

use super::dynamic::DynFamily;
use super::fast::{epochs, rounds, typed_queue, walk};
use super::footprint;
use super::method::Method;
use crate::model::{Feature, Features, Model};
use crate::protocol::{NodeId, Profile, Properties, Setting};
use crate::random::{Dice, Key, Tape};
use std::sync::Arc;

/// Which dice a family rolls before the nodes start.
#[derive(Clone, Copy)]
pub(crate) struct Rolled {
    pub stored: bool,
    pub of_trial: bool,
}

#[derive(Clone)]
pub(crate) struct AnyFamily {
    pub(super) family: Arc<dyn DynFamily>,
    pub profile: Profile,
    /// The part of its `heap_bytes` that all pieces share.
    pub overlay_bytes: u64,
}

pub(super) fn stored_dice(model: &Model) -> Dice {
    Key::of_network(model.seed, model.nodes).dice()
}

impl AnyFamily {
    pub fn new(family: Arc<dyn DynFamily>) -> Self {
        Self { profile: family.profile(), family, overlay_bytes: 0 }
    }

    pub fn promises(&self, setting: &Setting) -> Properties {
        self.family.promises(setting).within(Properties::judged(setting.in_rounds))
    }

    /// What it promises under every part of the failures, if so many nodes crash in all.
    pub fn promises_in(&self, model: &Model, crashed: u32) -> Properties {
        let of_parts = model.settings(crashed).map(|setting| self.promises(&setting));
        of_parts.fold(Properties::ALL, Properties::within)
    }

    pub fn is_randomized(&self) -> bool {
        self.family.is_randomized()
    }

    pub fn is_symmetric(&self, model: &Model) -> bool {
        model.settings(0).all(|setting| self.family.is_symmetric(&setting))
    }

    pub fn revision(&self) -> u32 {
        self.family.revision()
    }

    /// It rises for the cases whose results a correction of the rules changes. Revision 1 counted
    /// the requests that an endless protocol starts under contention in the closing instant.
    pub fn rules_revision(&self, model: &Model) -> u32 {
        if self.profile.is_endless && model.timing.log_p().is_some() { 2 } else { 1 }
    }

    /// Found by setting one trial up.
    pub fn rolled(&self, nodes: u32) -> Rolled {
        let [stored, of_trial] = [Tape::default(), Tape::default()];
        let _protocol = self.family.install(nodes, stored.dice())(of_trial.dice());
        Rolled { stored: stored.is_used(), of_trial: of_trial.is_used() }
    }

    /// The family's own `weak_spots` if it names any, and then its `suspects`.
    pub fn suspects(&self, model: &Model, count: u32) -> Vec<Vec<NodeId>> {
        let weakest = self.family.weak_spots(model.nodes, stored_dice(model), count);
        let others = self.family.suspects(model.nodes, stored_dice(model), count);
        weakest.into_iter().chain(others).collect()
    }

    /// Those of the protocol and of the model together.
    pub fn features(&self, model: &Model) -> Features {
        Features::of_protocol(&self.profile).union(model.features())
    }

    /// About the most memory that one trial takes.
    pub fn trial_bytes(&self, model: &Model, method: Method) -> u64 {
        let heap = self.family.heap_bytes(model.nodes);
        let victims = model.failures.bytes(model.nodes, heap);
        let of_piece = heap.saturating_sub(self.overlay_bytes);
        let engine = footprint::engine_bytes(&self.profile, self.features(model), model, method);
        (engine + victims + heap)
            .saturating_add(of_piece.saturating_mul((model.pieces.count - 1).into()))
    }

    /// Why the walk cannot serve this model, if it cannot.
    pub fn walk_obstacle(&self, model: &Model) -> Option<&'static str> {
        self.features(model)
            .obstacle(walk::HANDLES.with(Feature::RepeatedCalls, self.profile.fans_out))
    }

    /// The quickest engine that can serve this model, on one thread.
    pub fn quickest(&self, model: &Model) -> Method {
        if self.walk_obstacle(model).is_none() {
            Method::Walk(1)
        } else {
            self.in_order_of_time(model)
        }
    }

    /// The quickest of the engines that take events in order of time, on one thread.
    pub fn in_order_of_time(&self, model: &Model) -> Method {
        if self.profile.has_timed_shortcuts && rounds::serves(self.features(model)) {
            Method::Rounds
        } else if self.profile.has_timed_shortcuts
            && epochs::are_worthwhile(self.features(model), model)
        {
            Method::Epochs(1)
        } else {
            self.quickest_queue(model)
        }
    }

    pub(super) fn quickest_queue(&self, model: &Model) -> Method {
        let is_plain = self.features(model).is_within(typed_queue::HANDLES);
        if self.profile.has_timed_shortcuts && is_plain {
            Method::TypedQueue
        } else {
            Method::Queue
        }
    }

    /// Whether every node is called at most once for each piece, and nothing else happens.
    pub fn calls_once(&self, model: &Model) -> bool {
        let harmless = Features::of(&[Feature::FewRequests, Feature::Flows, Feature::Pieces]);
        let features = self.features(model);
        features.is_within(walk::HANDLES.union(harmless)) && !features.contains(Feature::Timeout)
    }

    /// Whether only informed nodes act and no call is given up too early, which keeps the states
    /// few.
    pub fn is_tree_like(&self, model: &Model) -> bool {
        let features = self.features(model);
        let calls_at_random = features.contains(Feature::RepeatedCalls) && self.is_randomized();
        !(features.contains(Feature::JointStart)
            || features.contains(Feature::Timeout)
            || features.contains(Feature::Loss)
            || calls_at_random)
    }
}
