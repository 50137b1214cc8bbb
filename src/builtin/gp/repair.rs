//! `GpRepair`: GP that survives crashes in mid-run.
//!
//! A node answers for a list until its own calls are made and every part that it
//! handed on has been reported done. If the holder of a part crashes first, the node
//! takes that part back. The source never fails, so every list always has a live
//! node that answers for it. A node waits only for parts strictly inside its list,
//! so waits cannot form a circle.

use super::duties::{Duties, Duty, Role};
use super::plain::ById;
use super::{List, Order, Positions, Splitting};
use crate::protocol::{
    Colour, Context, Family, Faults, NodeId, Outcome, Parameters, Profile, Properties, Property,
    Protocol, Setting,
};
use crate::random::Dice;

/// `THOROUGH` is false only in the tests, for a version that reports too early.
pub(crate) struct GpRepair<const THOROUGH: bool = true>;

impl<const THOROUGH: bool> Family for GpRepair<THOROUGH> {
    type Protocol = Repairing<THOROUGH>;

    const NAME: &str = if THOROUGH { "GpRepair" } else { "HastyRepair" };
    const ABOUT: &str = "as Gp, but takes a list back if its holder crashes";
    const EXPLANATION: &str = "It runs Gp, and a node reports to its caller when all of its list has been served. If it \
         crashes before that, the caller takes the list back, so crashes in mid-run lose nobody.";
    const RANDOMIZED: bool = false;

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn profile(&self) -> Profile {
        Profile::built_in::<Self::Protocol>(Colour::Purple, 4)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::of(&[Property::AllInformed, Property::Terminates])
            .only_if(setting.reliable && matches!(setting.faults, Faults::Initial | Faults::Midrun))
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        move |_| Repairing(Splitting::by_id(nodes))
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        u64::from(nodes) * 100
    }
}

pub(crate) struct Repairing<const THOROUGH: bool>(Splitting<ById>);

impl<const THOROUGH: bool> Repairing<THOROUGH> {
    fn is_empty(&self, list: &List<()>) -> bool {
        list.positions.first() > self.0.0.end(&())
    }

    fn work_on(&self, duties: &mut Duties, list: List<()>, node: &mut impl Context<Self>) {
        if !self.is_empty(&list) {
            let callee = NodeId(list.positions.first() as u32);
            duties.add(Duty::new(node.id(), Role::Callee, callee, list.positions), 1);
            self.0.call_first(list, node);
        }
    }

    /// Reports every list of which no part is open any more.
    fn settle(duties: &mut Duties, node: &mut impl Context<Self>) {
        let is_open = |role| match role {
            Role::Callee | Role::ReportedCallee => true,
            Role::Holder => THOROUGH,
            Role::Boss => false,
        };
        while let Some((boss, positions)) = duties.take_due_report(node.id(), is_open) {
            node.send(boss, List { shuffle: (), positions });
        }
        duties.release_if_none();
    }
}

impl<const THOROUGH: bool> Protocol for Repairing<THOROUGH> {
    type State = Duties;
    type Request = List<()>;
    type Reply = ();
    /// A report that this list is done.
    type Message = List<()>;

    fn on_start(&self, duties: &mut Duties, node: &mut impl Context<Self>) {
        self.work_on(duties, List::whole(), node);
    }

    fn on_request(
        &self,
        duties: &mut Duties,
        caller: NodeId,
        list: &List<()>,
        node: &mut impl Context<Self>,
    ) {
        let list = list.handed();
        if !self.is_empty(&list) {
            duties.add(Duty::new(node.id(), Role::Boss, caller, list.positions), 1);
            self.work_on(duties, list, node);
        }
    }

    fn on_outcome(
        &self,
        duties: &mut Duties,
        callee: NodeId,
        list: &List<()>,
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        let calling = |role| Duty::new(node.id(), role, callee, list.positions);
        let is_unreported = duties.remove_one(calling(Role::Callee));
        if !is_unreported {
            duties.remove_one(calling(Role::ReportedCallee));
        }
        if outcome == Outcome::Failed {
            self.work_on(duties, list.rest(), node);
        } else {
            if is_unreported && !self.is_empty(&list.handed()) {
                duties.add(Duty::new(node.id(), Role::Holder, callee, list.handed().positions), 1);
                node.watch(callee);
            }
            self.work_on(duties, list.kept(), node);
        }
        Self::settle(duties, node);
    }

    fn on_message(
        &self,
        duties: &mut Duties,
        sender: NodeId,
        done: &List<()>,
        node: &mut impl Context<Self>,
    ) {
        let id = node.id();
        duties.remove_all(Duty::new(id, Role::Holder, sender, done.positions));
        let called_with = Positions::new(sender.0.into(), done.positions.exponent() - 1);
        if let Some(times) = duties.remove_all(Duty::new(id, Role::Callee, sender, called_with)) {
            duties.add(Duty::new(id, Role::ReportedCallee, sender, called_with), times);
        }
        if duties.handed_to(sender).is_none() {
            node.unwatch(sender);
        }
        Self::settle(duties, node);
    }

    fn on_crash(&self, duties: &mut Duties, crashed: NodeId, node: &mut impl Context<Self>) {
        while let Some(positions) = duties.handed_to(crashed) {
            duties.remove_one(Duty::new(node.id(), Role::Holder, crashed, positions));
            self.work_on(duties, List { shuffle: (), positions }, node);
        }
        Self::settle(duties, node);
    }

    fn appended_bits(&self, list: &List<()>) -> u64 {
        self.0.appended_bits(list)
    }

    fn message_name(&self, _: &List<()>) -> Option<String> {
        Some("report of a finished list".into())
    }

    fn to_do_list(&self, _: &Duties, calls: &[(NodeId, List<()>)]) -> Option<Vec<NodeId>> {
        self.0.to_do_list(&(), calls)
    }
}
