//! What a node of `GpRepair` has yet to do or to hear.
//!
//! A detector that gives up too early hands a node the same list again and again, so equal duties
//! are counted and not repeated. They are kept in order, which finds each by bisection and lets
//! `sim check` see equal states as equal.

use super::Positions;
use crate::protocol::NodeId;
use smallvec::SmallVec;

/// What the other node of a duty has to do with its list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// It waits for a report on the list.
    Boss,
    /// It is the first of the list, and is being called.
    Callee,
    /// The same, but its report has overtaken its reply.
    ReportedCallee,
    /// It holds the list and has not reported.
    Holder,
}

/// A depth, a role, the other node and the exponent of a list, in one word that sorts as they do. So
/// a report that is owed comes before the duties for all parts of its list, and after all others.
///
/// The lists that node v can be handed are v + 2^d, v + 2·2^d, and so on, each within the one for
/// d − 1. The depth is the greatest d whose list has this one as a part. Where a list starts follows
/// from the rest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(C, packed(4))]
pub(super) struct Duty(u64);

impl Duty {
    pub fn new(owner: NodeId, role: Role, other: NodeId, list: Positions) -> Self {
        let distance = list.first() - u64::from(owner.0);
        let depth = u64::from(list.exponent().min(distance.trailing_zeros()));
        Self(
            depth << 48
                | (role as u64) << 40
                | u64::from(other.0) << 8
                | u64::from(list.exponent()),
        )
    }

    fn role(self) -> Role {
        [Role::Boss, Role::Callee, Role::ReportedCallee, Role::Holder][(self.0 >> 40) as usize % 4]
    }

    fn other(self) -> NodeId {
        NodeId((self.0 >> 8) as u32)
    }

    /// Its list, which has been handed to this node.
    fn list_of(self, holder: NodeId) -> Positions {
        let exponent = u32::from(self.0 as u8);
        Positions::new(u64::from(holder.0) + (1 << exponent), exponent)
    }
}

/// Each duty with the number of times that the node has it. Most nodes have few, and in a large
/// network a list of their own would cost each input a wait for memory.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Duties(SmallVec<[(Duty, u32); 4]>);

impl Duties {
    fn find(&self, duty: Duty) -> Result<usize, usize> {
        self.0.binary_search_by_key(&duty, |&(duty, _)| duty)
    }

    /// The next node that needs memory then gets some that is still in the cache.
    pub(super) fn release_if_none(&mut self) {
        if self.0.is_empty() {
            self.0 = SmallVec::new();
        }
    }

    /// A list that this node holds and has not reported on, the longest first.
    pub(super) fn handed_to(&self, holder: NodeId) -> Option<Positions> {
        let held =
            self.0.iter().find(|(duty, _)| (duty.role(), duty.other()) == (Role::Holder, holder));
        held.map(|(duty, _)| duty.list_of(holder))
    }

    pub(super) fn add(&mut self, duty: Duty, times: u32) {
        match self.find(duty) {
            Ok(index) => self.0[index].1 += times,
            Err(index) => self.0.insert(index, (duty, times)),
        }
    }

    /// Returns whether there was one.
    pub(super) fn remove_one(&mut self, duty: Duty) -> bool {
        let Ok(index) = self.find(duty) else { return false };
        self.0[index].1 -= 1;
        if self.0[index].1 == 0 {
            self.0.remove(index);
        }
        true
    }

    /// Returns how many there were, if any.
    pub(super) fn remove_all(&mut self, duty: Duty) -> Option<u32> {
        self.find(duty).ok().map(|index| self.0.remove(index).1)
    }

    /// Removes a report that is owed on a list of which no part `is_open`, the deepest first.
    pub(super) fn take_due_report(
        &mut self,
        owner: NodeId,
        is_open: impl Fn(Role) -> bool,
    ) -> Option<(NodeId, Positions)> {
        let duties = self.0.iter().rev().map(|&(duty, _)| duty);
        let mut closed = duties.take_while(|duty| !is_open(duty.role()));
        let duty = closed.find(|duty| duty.role() == Role::Boss)?;
        self.remove_one(duty);
        Some((duty.other(), duty.list_of(owner)))
    }
}
