//! One node's life in the wide walk: its packets, the waits at its ports, and the outcomes of its calls.

use super::awaited::OpenCall;
use super::context::{Issued, WideContext};
use super::{Sender, WideWalker};
use crate::engine::setup::Abandoned;
use crate::model::{Clocks, LogP, earlier, later};
use crate::protocol::{Outcome, Protocol};
use std::ops::Range;

impl<P: Protocol> WideWalker<'_, P> {
    /// Takes all further events of a node, in the order of the general rules.
    #[inline(always)]
    pub(super) fn live_through(
        &mut self,
        node: &mut Sender<P>,
        mut posted: Range<usize>,
    ) -> Result<(), Abandoned> {
        let costs = self.log_p.map(|costs| LogP { overhead: node.overhead, ..costs });
        self.free_at = 0.0;
        self.calls.clear();
        loop {
            for number in posted.by_ref() {
                let ready_at =
                    self.transport.work_on(self.lags[number].work, node.now, &mut self.free_at);
                match costs {
                    Some(_) => self.outbox.push_back((ready_at, number)),
                    None => self.send(number, node.now, ready_at)?,
                }
            }
            // Without ports, a node waits for nothing but outcomes.
            if costs.is_none() && node.counts.open_calls == 0 {
                break;
            }
            let send = self
                .outbox
                .front()
                .map_or(f64::INFINITY, |it| later(node.clocks.earliest_send(), it.0));
            let receipt = later(self.inbox.first_time(), node.clocks.earliest_receive());
            let (outcome, timeout) = (self.outcomes.first_time(), self.timeouts.first_time());
            let now = earlier(earlier(outcome, receipt), earlier(timeout, send));
            if now == f64::INFINITY {
                break;
            }
            // Simultaneous events go in the order of their phases.
            let place = match costs {
                _ if outcome == now => self.outcomes.take_first(),
                Some(costs) if receipt == now => {
                    let handled_at = node.clocks.start_receive(now, costs, 0.0);
                    self.outcomes.add(self.inbox.take_first(), handled_at, [now.to_bits(), 0]);
                    continue;
                }
                Some(costs) if timeout > now => {
                    let (_, number) = self.outbox.pop_front().expect("its turn has come");
                    let sent_at = node.clocks.start_send(now, costs, self.transfer(number).0);
                    self.send(number, now, sent_at)?;
                    continue;
                }
                _ => self.timeouts.take_first(),
            };
            posted = self.end_call(node, place, now)?;
        }
        self.monitor.max_load = self.monitor.max_load.max(node.counts.status.serial);
        Ok(())
    }

    /// Returns the numbers of the packets that come of it.
    #[inline(always)]
    fn end_call(
        &mut self,
        node: &mut Sender<P>,
        place: usize,
        now: f64,
    ) -> Result<Range<usize>, Abandoned> {
        let OpenCall { header, request, outcome, fails_at } =
            self.calls[place].take().expect("a call has one outcome");
        if self.transport.is_any_late([now], [fails_at]) {
            return Err(Abandoned::Unsuited);
        }
        self.monitor.call_ended(now);
        node.counts.open_calls -= 1;
        node.now = now;
        let (protocol, first) = (self.protocol, self.issued.len());
        self.handle((node.id, &mut node.state, &mut node.counts), true, |state, node| {
            protocol.on_outcome(state, header.to, &request, outcome, node);
        })?;
        if self.issued.len() > first { self.draw(first) } else { Ok(0..0) }
    }

    /// The extra time that a packet takes for its size, and its appended bits.
    #[inline(always)]
    fn transfer(&self, number: usize) -> (f64, u64) {
        let bits = match &self.packets.contents[number] {
            Issued::Request(request) => self.protocol.appended_bits(request),
            Issued::Tell(_) => 0,
        };
        (self.transport.transfer(true, || bits), bits)
    }

    /// Takes a packet all the way, and a call's reply back to the caller. The general rules would
    /// schedule its arrival `now`.
    #[inline(always)]
    fn send(&mut self, number: usize, now: f64, sent_at: f64) -> Result<(), Abandoned> {
        let (protocol, header, lags) =
            (self.protocol, self.packets.headers[number], self.lags[number]);
        if !self.called.insert(header.to.index()) {
            return Err(Abandoned::Unsuited);
        }
        self.monitor.requests += 1;
        self.monitor.copies += 1;
        let (transfer, bits) = self.transfer(number);
        // Ports charge the transfer at the two hosts, and not on the way.
        let costs = self.log_p.map(|costs| LogP { overhead: lags.overhead, ..costs });
        let (on_way, at_port) = if costs.is_some() { (0.0, transfer) } else { (transfer, 0.0) };
        let arrives_at = lags.arrival(sent_at, on_way);
        let mut clocks = Clocks::default();
        let handled_at =
            costs.map_or(arrives_at, |costs| clocks.receive(arrives_at, costs, transfer));
        if !lags.has_crashed {
            self.monitor.node_informed(handled_at, true);
        }
        let request = match self.packets.contents[number].clone() {
            Issued::Request(request) => request,
            Issued::Tell(_) if lags.has_crashed => return Ok(()),
            Issued::Tell(message) => {
                return self.first_input(
                    header.to,
                    handled_at,
                    clocks,
                    lags.overhead,
                    |state, node| {
                        protocol.on_message(state, header.from, &message, node);
                    },
                );
            }
        };

        let timing = self.world.timing();
        let fails_at = lags.failure(&timing.detector, sent_at, arrives_at + at_port);
        if arrives_at <= sent_at || (lags.has_crashed && fails_at <= sent_at) {
            return Err(Abandoned::Unsuited);
        }
        let (place, serial) = (self.calls.len(), u64::from(header.serial));
        let outcome = if lags.has_crashed {
            let comes_late = timing.timeout().is_some() || costs.is_some();
            let turns = if comes_late { &mut self.timeouts } else { &mut self.outcomes };
            // In an instant, arrivals schedule their replies before outcomes schedule failures.
            turns.add(place, fails_at, [now.to_bits(), 1 << u32::BITS | serial]);
            Outcome::Failed
        } else {
            match costs {
                // A reply leaves before all that its handler issues.
                Some(costs) => {
                    let time = clocks.send(handled_at, costs, 0.0) + lags.back;
                    self.inbox.add(place, time, [header.to.0.into(), 0]);
                }
                None => {
                    self.outcomes.add(place, arrives_at + lags.back, [arrives_at.to_bits(), serial])
                }
            }
            self.monitor.other_messages += 1;
            self.monitor.requests_taken([bits]);
            let answer = |state: &mut _, node: &mut WideContext<P>| {
                protocol.on_request(state, header.from, &request, node)
            };
            Outcome::Answered(self.first_input(
                header.to,
                handled_at,
                clocks,
                lags.overhead,
                answer,
            )?)
        };
        self.calls.push(Some(OpenCall { header, request, outcome, fails_at }));
        Ok(())
    }
}
