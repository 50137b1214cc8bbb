//! What a message costs the two hosts under LogP, with LogGP's cost for its length.
//!
//! The costs are those of LogGOPSim for eager messages, without its overhead per byte.

use super::later;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LogP {
    /// The processor's time for a send or a receive.
    pub overhead: f64,
    /// The least time between the starts of two sends, or of two receives.
    pub gap: f64,
}

/// The times from which a node's processor and its two ports are free.
#[derive(Clone, Copy, Default)]
pub(crate) struct Clocks {
    cpu: f64,
    outward: f64,
    inward: f64,
}

impl Clocks {
    pub fn earliest_send(&self) -> f64 {
        later(self.cpu, self.outward)
    }

    pub fn earliest_receive(&self) -> f64 {
        later(self.cpu, self.inward)
    }

    /// Sends a message as soon as the port allows, and returns when it departs.
    #[inline]
    pub fn send(&mut self, ready_at: f64, costs: LogP, transfer: f64) -> f64 {
        self.start_send(later(self.earliest_send(), ready_at), costs, transfer)
    }

    /// Receives a message as soon as the port allows, and returns when it is handled.
    #[inline]
    pub fn receive(&mut self, arrives_at: f64, costs: LogP, transfer: f64) -> f64 {
        self.start_receive(later(self.earliest_receive(), arrives_at), costs, transfer)
    }

    /// Returns when the message departs.
    pub fn start_send(&mut self, now: f64, costs: LogP, transfer: f64) -> f64 {
        self.cpu = now + costs.overhead;
        self.outward = now + costs.gap + transfer;
        self.cpu
    }

    /// Returns when the message is handled.
    pub fn start_receive(&mut self, now: f64, costs: LogP, transfer: f64) -> f64 {
        self.cpu = now + costs.overhead + transfer;
        self.inward = now + costs.gap + transfer;
        self.cpu
    }
}
