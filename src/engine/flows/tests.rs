//! Flows by themselves, on random hosts and racks.

use super::*;
use crate::model::{Header, Leg, VictimSets};
use crate::node::{Packet, ValueId};
use crate::random::Key;
use crate::tests::{experiment, seeded};
use proptest::collection::vec;
use proptest::prelude::*;

const HOSTS: u32 = 12;

/// Also that each flow has the rate that working all of them out afresh would give.
fn assert_within_rates(flows: &Flows) {
    let route = |host: u32, flow: &RunningFlow| {
        let mut route = Vec::new();
        flows.links.routes.each_link([host, flow.receiver], |link| route.push(link));
        route
    };
    let mut rates_on = vec![Vec::new(); flows.links.all.len()];
    for (host, sender) in (0..).zip(&flows.senders) {
        for flow in &sender.running {
            route(host, flow).into_iter().for_each(|link| rates_on[link].push(flow.rate));
        }
    }
    for (rates, link) in rates_on.iter().zip(&flows.links.all) {
        assert!(rates.iter().sum::<f64>() <= link.rate * (1.0 + 1e-12));
    }
    for (host, Uploader { upload, running, .. }) in (0..).zip(&flows.senders) {
        let used: f64 = running.iter().map(|flow| flow.rate).sum();
        assert!(running.len() <= flows.uploads && used <= upload * (1.0 + 1e-12));
        for flow in running {
            let share = |link: usize| flows.links.all[link].rate / rates_on[link].len() as f64;
            let offer = route(host, flow).into_iter().map(share).fold(f64::INFINITY, f64::min);
            let is_fastest = running.iter().all(|other| other.rate <= flow.rate * (1.0 + 1e-12));
            assert!(flow.rate == offer || (is_fastest && used >= upload * (1.0 - 1e-12)));
            assert_eq!(running.iter().filter(|other| other.receiver == flow.receiver).count(), 1);
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_link_ever_carries_more_than_its_rate_and_every_flow_ends_once(
        seed: u64,
        uploads in prop::sample::select(vec!["1", "3", "All"]),
        (size, near, far) in (1..5, 1..40, 1..40),
        joins in vec((0..HOSTS, 0..HOSTS, 1..100u64, 0..3u8, prop::bool::weighted(0.03)), 1..80),
    ) {
        let model = experiment(&format!(
            "(protocol: Gp, nodes: {HOSTS}, rumor_bits: 1, timing: Async(
                link_delay: Racks(size: {size}, within: 1, uplink: {near},
                    between: Racks(size: 2, within: 1, between: 1, uplink: {far})),
                bandwidth: Mixture([(2, 7), (1, 50), (1, Rates(up: 3, down: 20))]),
                contention: Shared(uploads: {uploads})))"
        )).cases.remove(0).model;
        let world = World::new(&model, Key::of_trial(seed, 0), VictimSets::new());
        let mut flows = Flows::new(&world).unwrap();
        let (mut now, mut passed, mut crashed) = (0.0, Vec::new(), [false; HOSTS as usize]);
        let mut joins = joins.iter().zip(0..).peekable();
        let (mut next_join, mut joined) = (0.0f64, Vec::new());
        while joins.peek().is_some() || flows.len() > 0 {
            if let Some((&(from, to, bits, pause, is_crash), serial)) = joins.next_if(|_| next_join <= now) {
                next_join = now + f64::from(pause);
                if is_crash {
                    crashed[from as usize] = true;
                    flows.crash(from, now, &mut passed);
                } else if !crashed[from as usize] {
                    let header = Header { from: NodeId(from), to: NodeId(to), serial };
                    let packet = Packet { header, leg: Leg::Tell, carries_rumor: true, content: ValueId(0) };
                    flows.join(Parcel::new(packet), [from, to], bits, now);
                    joined.push(serial);
                }
            }
            flows.end_due(now, &mut passed);
            flows.start(now, |host| crashed[host as usize], &mut passed);
            flows.set_rates(now);
            assert_within_rates(&flows);
            now = flows.next_due().min(joins.peek().map_or(f64::INFINITY, |_| next_join));
        }
        let mut ended = Vec::from_iter(passed.iter().map(|it| it.parcel.packet.header.serial));
        ended.sort_unstable();
        prop_assert_eq!(ended, joined);
    }
}
