//! `GpRepair`: GP that survives crashes in mid-run.
//!
//! A node answers for a list until its own calls are made and every part that it
//! handed on has been reported done. If the holder of a part crashes first, the node
//! takes that part back. The source never fails, so every list always has a live
//! node that answers for it. A node waits only for parts strictly inside its list,
//! so waits cannot form a circle.

use super::plain::ById;
use super::{List, Order, Splitting};
use crate::protocol::{
    Context, Family, Faults, NodeId, Outcome, Parameters, Properties, Property, Protocol, Setting,
};
use crate::random::Dice;

/// `THOROUGH` is false only in the tests, for a version that reports too early.
pub(crate) struct GpRepair<const THOROUGH: bool = true>;

impl<const THOROUGH: bool> Family for GpRepair<THOROUGH> {
    type Protocol = Repairing<THOROUGH>;

    const NAME: &str = if THOROUGH { "GpRepair" } else { "HastyRepair" };
    const ABOUT: &str =
        "Gp with reports: a list is taken back if its holder crashes before it is done";
    const RANDOMIZED: bool = false;

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::of(&[Property::AllInformed, Property::Terminates])
            .only_if(setting.reliable && setting.faults != Faults::Asleep)
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        move |_| Repairing(Splitting::by_id(nodes))
    }

    fn heap_bytes(&self, nodes: u32) -> u64 {
        u64::from(nodes) * 100
    }
}

/// Something that a node has yet to do or to hear.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Duty {
    list: List<()>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Role {
    /// The first node of the list is being called. Its report may overtake its reply.
    Calling { reported: bool },
    /// That node holds the list and has not reported.
    HandedTo(NodeId),
    /// That node waits for a report on the list.
    OwedTo(NodeId),
}

pub(crate) struct Repairing<const THOROUGH: bool>(Splitting<ById>);

impl<const THOROUGH: bool> Repairing<THOROUGH> {
    fn is_empty(&self, list: &List<()>) -> bool {
        list.positions.first() > self.0.0.end(&())
    }

    fn work_on(&self, duties: &mut Vec<Duty>, list: List<()>, node: &mut impl Context<Self>) {
        if !self.is_empty(&list) {
            duties.push(Duty { list, role: Role::Calling { reported: false } });
            self.0.call_first(list, node);
        }
    }

    /// Reports every list of which no part is open any more.
    fn settle(duties: &mut Vec<Duty>, node: &mut impl Context<Self>) {
        let is_open = |duty: &Duty| match duty.role {
            Role::Calling { .. } => true,
            Role::HandedTo(_) => THOROUGH,
            Role::OwedTo(_) => false,
        };
        for index in (0..duties.len()).rev() {
            let Duty { list, role } = duties[index];
            if let Role::OwedTo(boss) = role
                && !duties
                    .iter()
                    .any(|part| is_open(part) && part.list.positions.is_part_of(list.positions))
            {
                duties.remove(index);
                node.send(boss, list);
            }
        }
        // The order means nothing, and a fixed one lets `sim check` see equal states as equal.
        duties.sort_unstable_by_key(|duty| (duty.list.positions, duty.role));
    }
}

impl<const THOROUGH: bool> Protocol for Repairing<THOROUGH> {
    type State = Vec<Duty>;
    type Request = List<()>;
    type Reply = ();
    /// A report that this list is done.
    type Message = List<()>;

    fn on_start(&self, duties: &mut Vec<Duty>, node: &mut impl Context<Self>) {
        self.work_on(duties, List::whole(), node);
    }

    fn on_request(
        &self,
        duties: &mut Vec<Duty>,
        caller: NodeId,
        list: &List<()>,
        node: &mut impl Context<Self>,
    ) {
        let list = list.handed();
        if !self.is_empty(&list) {
            duties.push(Duty { list, role: Role::OwedTo(caller) });
            self.work_on(duties, list, node);
            Self::settle(duties, node);
        }
    }

    fn on_outcome(
        &self,
        duties: &mut Vec<Duty>,
        callee: NodeId,
        list: &List<()>,
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        let is_this_call =
            |duty: &Duty| duty.list == *list && matches!(duty.role, Role::Calling { .. });
        let call = duties.iter().position(is_this_call).map(|index| duties.remove(index).role);
        if outcome == Outcome::Failed {
            self.work_on(duties, list.rest(), node);
        } else {
            if call == Some(Role::Calling { reported: false }) && !self.is_empty(&list.handed()) {
                duties.push(Duty { list: list.handed(), role: Role::HandedTo(callee) });
                node.watch(callee);
            }
            self.work_on(duties, list.kept(), node);
        }
        Self::settle(duties, node);
    }

    fn on_message(
        &self,
        duties: &mut Vec<Duty>,
        sender: NodeId,
        done: &List<()>,
        node: &mut impl Context<Self>,
    ) {
        duties.retain(|duty| *duty != Duty { list: *done, role: Role::HandedTo(sender) });
        for duty in duties.iter_mut() {
            if let Role::Calling { reported } = &mut duty.role {
                *reported |= duty.list.handed() == *done;
            }
        }
        if duties.iter().all(|duty| duty.role != Role::HandedTo(sender)) {
            node.unwatch(sender);
        }
        Self::settle(duties, node);
    }

    fn on_crash(&self, duties: &mut Vec<Duty>, crashed: NodeId, node: &mut impl Context<Self>) {
        while let Some(index) = duties.iter().position(|duty| duty.role == Role::HandedTo(crashed))
        {
            let orphaned = duties.remove(index).list;
            self.work_on(duties, orphaned, node);
        }
        Self::settle(duties, node);
    }

    fn appended_bits(&self, list: &List<()>) -> u64 {
        self.0.appended_bits(list)
    }
}
