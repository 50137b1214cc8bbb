//! The event queue for plain trials, with the delays of many calls drawn at once.
//!
//! Draws are a third of the queue's work, and several times cheaper in vectors. If nothing can come
//! of a call for a while, it may be held that long for others to join it.
//!
//! Holding changes the order in which events enter the queue, and that order breaks ties. So calls
//! are held only where jitter keeps arrivals apart. If a held call turns out to take so long that
//! its jitter might be rounded away, the trial starts over and holds none.

use super::draws::{FULL, SHORT, call_times};
use crate::engine::monitor::Record;
use crate::engine::timed::{Agenda, Buffers, Event};
use crate::engine::trial::{Abandoned, Network, Scheduler, Setup, Stamp, Trial};
use crate::model::{Feature, Features, Headers, Transport, World};
use crate::node::{Alarm, Call, Input, Packet};
use crate::protocol::Protocol;
use crate::random::{Key, lanes};

/// None of these can change a call's times once it has begun.
pub(in crate::engine) const HANDLES: Features = Features::of(&[
    Feature::RepeatedCalls,
    Feature::JointStart,
    Feature::Endless,
    Feature::FewRequests,
    Feature::Rounds,
]);

/// Jitter counts as keeping apart times up to this multiple of it. It then keeps seven digits.
const RESOLUTION: f64 = 1e9;

pub(in crate::engine) fn run<P: Protocol>(
    protocol: &P,
    setup: &Setup,
    buffers: &mut Buffers<P>,
) -> Result<Record, Abandoned> {
    let timing = setup.world.timing();
    let typical_jitter = timing.jitter.sample(Key::of_trial(0, 0).at(1));
    let lookahead = timing.lookahead();
    let may_hold = lookahead > 0.0 && timing.jitter.is_diffuse();
    let mut horizon = if may_hold { RESOLUTION * typical_jitter } else { 0.0 };
    loop {
        let batches = Batches {
            agenda: buffers.take_empty_agenda(),
            world: setup.world,
            lookahead,
            horizon,
            held: Vec::with_capacity(FULL),
            risks_ties: false,
        };
        let mut trial = Trial::start(protocol, setup, &mut buffers.nodes, batches, None);
        handle_events(&mut trial);
        let (record, batches) = trial.finish();
        buffers.agenda = Some(batches.agenda);
        if !batches.risks_ties {
            return record;
        }
        horizon = 0.0;
    }
}

#[inline]
fn handle_events<P: Protocol>(trial: &mut Trial<P, Batches<P>>) {
    let mut event = Event::blank();
    loop {
        let network = &mut trial.network;
        let next = network.scheduler.agenda.pop_if_calm(&mut event, trial.nodes).or_else(|| {
            Batches::flush(network);
            let batches = &mut network.scheduler;
            if batches.risks_ties { None } else { batches.agenda.pop(&mut event, trial.nodes) }
        });
        let Some(time) = next else { return };
        if network.scheduler.agenda.is_due(time, &mut event)
            && trial.handle(time, &event.input, Stamp::ReplyAt(event.stamp)).is_break()
        {
            return;
        }
    }
}

struct HeldCall<P: Protocol> {
    call: Call<P>,
    carries_rumor: bool,
    begun_at: f64,
}

/// Its requests are stamped with the time at which their reply will be back.
struct Batches<'a, P: Protocol> {
    agenda: Agenda<P>,
    world: &'a World<'a>,
    /// How long a call may be held.
    lookahead: f64,
    /// The time up to which jitter keeps events apart. It is zero if no call may be held.
    horizon: f64,
    held: Vec<HeldCall<P>>,
    /// A call was held that should not have been, so the trial is void.
    risks_ties: bool,
}

impl<P: Protocol> Scheduler<P> for Batches<'_, P> {
    const HANDLES: Features = HANDLES;

    #[inline(always)]
    fn schedule(&mut self, time: f64, input: Input<P>, _sent_at: f64) {
        let reply_at = match &input {
            Input::Packet(Packet::Request { call, .. }) => {
                Transport::new(self.world, HANDLES).bare_reply(call.header, time)
            }
            _ => time,
        };
        self.agenda.schedule(time, input, reply_at);
    }

    fn set_alarm(&mut self, alarm: Alarm, time: f64) {
        self.agenda.set_alarm(alarm, time);
    }

    fn cancel_alarm(&mut self, alarm: Alarm) {
        self.agenda.cancel_alarm(alarm);
    }

    #[inline]
    fn alarm_time(&self, alarm: Alarm) -> Option<f64> {
        self.agenda.alarm_time(alarm)
    }

    fn waiting(&self) -> usize {
        self.agenda.waiting() + self.held.len()
    }

    #[inline(always)]
    fn hold(network: &mut Network<P, Self>, call: Call<P>, carries_rumor: bool) -> Option<Call<P>> {
        let now = network.now;
        let batches = &mut network.scheduler;
        // The time of a failure can depend on the caller's timer, which batches do not look at.
        let may_hold =
            now < batches.horizon && batches.alarm_time(Alarm::Timer(call.caller())).is_none();
        if !may_hold || !network.requests.reserve() {
            return Some(call);
        }
        batches.agenda.expect_from(now + batches.lookahead);
        batches.held.push(HeldCall { call, carries_rumor, begun_at: now });
        if batches.held.len() == FULL {
            send_held(network);
        }
        None
    }

    #[inline]
    fn flush(network: &mut Network<P, Self>) {
        if !network.scheduler.held.is_empty() {
            send_held(network);
        }
    }
}

#[inline(never)]
fn send_held<P: Protocol>(network: &mut Network<P, Batches<P>>) {
    let mut held = std::mem::take(&mut network.scheduler.held);
    if held.len() == FULL {
        send_batch::<P, FULL>(network, &held);
    } else {
        for calls in held.chunks(SHORT) {
            match calls.len() {
                1 => send_batch::<P, 1>(network, calls),
                _ => send_batch::<P, SHORT>(network, calls),
            }
        }
    }
    held.clear();
    network.scheduler.held = held;
}

/// Takes from 1 to `N` calls. Spare lanes repeat the last one.
#[inline]
fn send_batch<P: Protocol, const N: usize>(
    network: &mut Network<P, Batches<P>>,
    calls: &[HeldCall<P>],
) {
    let in_lane = |lane: usize| &calls[lane.min(calls.len() - 1)];
    let headers = Headers::<N>::gather(|i| in_lane(i).call.header);
    let begun_at = lanes(|i| in_lane(i).begun_at);
    let times = &call_times(network.world, &headers, &begun_at, &const { [0.0; N] });
    let horizon = network.scheduler.horizon;
    let mut risks_ties = false;
    for (lane, HeldCall { call, carries_rumor, .. }) in calls.iter().enumerate().take(N) {
        let sent_at = times.sent_at[lane];
        let ends_at = times.ends_at[lane];
        network.requests.count_ahead(call.callee(), sent_at, network.now);
        let agenda = &mut network.scheduler.agenda;
        let time = if times.fails[lane] {
            agenda.schedule(ends_at, Input::Failure(call.clone()), ends_at);
            ends_at
        } else {
            let request = Packet::Request { call: call.clone(), carries_rumor: *carries_rumor };
            agenda.schedule(times.arrives_at[lane], Input::Packet(request), ends_at);
            times.arrives_at[lane]
        };
        // A request that takes no time would have had to wait for the departures of its instant.
        risks_ties |= time == sent_at || ends_at >= horizon;
    }
    network.scheduler.risks_ties |= risks_ties;
}
