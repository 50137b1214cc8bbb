//! Fetching what an event will soon need. In a large network every event is otherwise a wait for
//! memory, which halves the speed at 2^20 nodes.

use super::alarms::Alarms;
use super::preview::Preview;
use crate::engine::event::{Event, Parcel};
use crate::engine::trial::{NodeRecord, Ports};
use crate::node::{Call, Handlers, ValueId};
use crate::prefetch::prefetch;

/// What a trial keeps for each node and each packet.
pub(super) struct Tables<'a, 'b> {
    pub handlers: &'a Handlers<'b>,
    pub records: &'a Vec<NodeRecord>,
    pub ports: &'a Ports,
}

#[derive(Clone, Copy)]
pub(super) struct Fetcher<'a, 'b> {
    pub tables: &'a Tables<'a, 'b>,
    pub alarms: &'a Alarms,
}

impl Preview<Event> for Fetcher<'_, '_> {
    /// Less than half a megabyte stays in the cache anyway.
    #[inline]
    fn is_needed(self) -> bool {
        let Tables { handlers, records, ports, .. } = self.tables;
        let bytes = size_of_val(&records[..]) + size_of_val(&ports.hosts[..]);
        bytes + handlers.program.bytes() >= 1 << 19
    }

    #[inline(always)]
    fn early(self, event: &Event) {
        let Tables { handlers, records, ports } = self.tables;
        let node = event.node().index();
        if !ports.hosts.is_empty() {
            prefetch(&ports.hosts, node);
        }
        let content = match *event {
            Event::Parcel(Parcel { packet, .. }) => packet.content,
            Event::Failure(Call { content, .. }) | Event::Timeout(Call { content, .. }) => content,
            // The event before it has fetched all else.
            Event::StartReceive(_) => return,
            Event::StartSend(_) => return prefetch(records, node),
            _ => ValueId(0),
        };
        // The next packet that this node posts is likely to take the same place.
        if !ports.hosts.is_empty() {
            ports.mailboxes.prefetch(content);
        }
        prefetch(records, node);
        handlers.program.prefetch(ValueId(node as u32), content);
        self.alarms.prefetch(node);
    }

    #[inline(always)]
    fn late(self, event: &Event) {
        if let Event::StartSend(node) = event {
            let ports = self.tables.ports;
            ports.mailboxes.prefetch_first(ports.hosts[node.index()].outbox);
        }
    }
}
