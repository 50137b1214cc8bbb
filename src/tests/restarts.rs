//! Nodes that come back, failures together and partitions, with times worked out on paper.

use super::*;
use crate::Verdict;
use crate::protocol::Property::{AllInformed, Terminates};
use crate::protocol::{
    Context, Family, Faults, Outcome, Parameters, Profile, Properties, Protocol, Setting,
};
use crate::random::Dice;

/// Node 1 begins all that a node can have under way, and counts what comes of it. When it comes up
/// it calls the source for the rumor. The source tells node 1 at once, and node 2 does nothing.
#[derive(Clone, Copy)]
pub(super) struct Keepsake;

impl Family for Keepsake {
    type Protocol = Self;

    const NAME: &str = "Keepsake";
    const ABOUT: &str = "shows what outlives a crash";

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn profile(&self) -> Profile {
        Profile::of::<Self>().all_start(true)
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::of(&[Terminates]).only_if(setting.faults != Faults::Asleep)
            | Properties::of(&[AllInformed]).only_if(setting.crashed == 0)
    }

    fn install(&self, _: u32, _: Dice) -> impl Fn(Dice) -> Self {
        |_| Self
    }
}

impl Protocol for Keepsake {
    /// Whether it has started.
    type State = bool;
    /// Whether it is made after coming up.
    type Request = bool;
    type Reply = bool;
    type Message = ();

    fn on_start(&self, has_started: &mut bool, node: &mut impl Context<Self>) {
        *has_started = true;
        if node.id() == NodeId::SOURCE {
            node.tell(NodeId(1), ());
        } else if node.id() == NodeId(1) {
            node.call(NodeId::SOURCE, false);
            node.call(NodeId::SOURCE, false);
            node.set_timer(6);
            node.watch(NodeId(node.nodes() - 1));
        }
    }

    fn on_restart(&self, has_started: &mut bool, node: &mut impl Context<Self>) {
        node.count("old", u8::from(*has_started || node.has_rumor() || node.is_calling()));
        node.call(NodeId::SOURCE, true);
    }

    fn on_request(
        &self,
        _: &mut bool,
        _: NodeId,
        is_new: &bool,
        _: &mut impl Context<Self>,
    ) -> bool {
        *is_new
    }

    fn on_outcome(
        &self,
        _: &mut bool,
        _: NodeId,
        is_new: &bool,
        _: Outcome<bool>,
        node: &mut impl Context<Self>,
    ) {
        node.count(if *is_new { "new" } else { "old" }, 1);
    }

    fn on_timer(&self, _: &mut bool, node: &mut impl Context<Self>) {
        node.count("old", 1);
    }

    fn on_crash(&self, _: &mut bool, _: NodeId, node: &mut impl Context<Self>) {
        node.count("old", 1);
    }

    fn pulls(&self, is_new: &bool) -> bool {
        *is_new
    }
}

/// Each of these nodes restarts, at one time and for one while.
fn restart(at: f64, down: f64) -> String {
    format!("Restart(fraction: 1.0, at: {at}, down: {down})")
}

#[test]
fn a_node_comes_up_with_nothing() {
    let timings = [
        "",
        "detector: Timeout(2.5), retries: 2",
        "contention: LogP(overhead: 0.125)",
        "contention: Shared, bandwidth: 8",
    ];
    for (timing, down) in timings.into_iter().flat_map(|it| [(it, 0.0), (it, 0.25), (it, 9.0)]) {
        let record = trial(&format!(
            "protocol: Keepsake, nodes: 2, failures: {}, timing: Async({timing}), rumor_bits: 1, \
             measure: [Counter(\"old\"), Counter(\"new\")]",
            restart(1.5, down)
        ));
        assert_eq!(record.measured, [Some(0.0), Some(1.0)], "{timing}, down for {down}");
        // The tell, the first of the two calls, and the one after the restart.
        assert_eq!((record.requests, record.informed, record.crashed), (3, 2, 0));
        assert!((0.0..=0.625).contains(&(spread(&record) - (1.5 + down + 2.0))), "{record:?}");
    }
}

#[test]
fn an_endless_trial_ends_once_all_are_up_for_good_and_informed() {
    let measures = "measure: [MeanTime, InformedBy(16), TimeTo(1.0)]";
    let pull = |rest: String| trial(&format!("protocol: Pull, nodes: 2, {measures}, {rest}"));
    let record = pull(format!("failures: {}", restart(5.0, 10.0)));
    assert_eq!((spread(&record), record.informed, record.crashed), (17.0, 2, 0));
    assert_eq!(record.measured, [Some(17.0), Some(0.5), Some(17.0)]);
    // Each drawn time is rounded up: down from 5 to 15, and one round for the call.
    let record = pull(format!("failures: {}, timing: Rounds", restart(4.5, 9.5)));
    assert_eq!(spread(&record), 16.0);
    // The spells overlap, or touch, or leave it a moment between them.
    for (second, expected) in [(12.0, 24.0), (15.0, 27.0), (16.0, 28.0)] {
        let failures = format!("All([{}, {}])", restart(5.0, 10.0), restart(second, 10.0));
        assert_eq!(spread(&pull(format!("failures: {failures}"))), expected);
    }
}

#[test]
fn a_node_that_restarts_is_live_and_informed_only_if_it_gets_the_rumor_again() {
    let gp = |at, down| trial(&format!("protocol: Gp, nodes: 2, failures: {}", restart(at, down)));
    // The request arrives at time 1.
    for (at, down, informed) in [(5.0, 1.0, 1), (0.5, 1.0, 1), (0.5, 0.5, 2), (1.0, 0.0, 2)] {
        let record = gp(at, down);
        assert_eq!((record.informed, record.crashed), (informed, 0), "at {at} for {down}");
        assert_eq!(record.failed.contains(AllInformed), informed == 1);
        assert!(record.broken.is_empty());
    }
}

#[test]
fn a_node_that_returns_does_not_repeat_its_draws() {
    let fields = format!(
        "protocol: Pull, nodes: 2, failures: {}, timing: Async(jitter: Uniform(min: 0, max: 1))",
        restart(0.5, 10.0)
    );
    let calls = trace(&fields).1.calls;
    let own = calls.iter().filter(|call| call.caller == NodeId(1));
    let delays: Vec<_> = own.map(|call| call.arrived.unwrap() - call.sent).collect();
    assert!(delays.len() == 2 && (delays[0] - delays[1]).abs() > 1e-6, "{delays:?}");
}

#[test]
fn a_flow_that_a_crash_has_cut_brings_nothing_however_soon_its_receiver_is_back() {
    let shared = "timing: Async(bandwidth: 1, contention: Shared), rumor_bits: 10";
    // The flow would run from 0 to 10, and arrive at 11.
    for (at, down, informed) in [(5.0, 0.0, 1), (5.0, 0.5, 1), (0.0, 0.5, 1), (10.5, 0.25, 2)] {
        let failures = restart(at, down);
        let record = trial(&format!("protocol: Tree, nodes: 2, failures: {failures}, {shared}"));
        assert_eq!(record.informed, informed, "at {at} for {down}");
    }
}

#[test]
fn a_host_that_restarts_loses_all_its_pieces() {
    let fields = format!("protocol: Pull, nodes: 2, pieces: 3, failures: {}", restart(5.0, 10.0));
    let record = trial(&fields);
    assert_eq!((spread(&record), record.informed), (17.0, 2));
}

#[test]
fn the_parts_of_all_draw_apart_and_a_node_is_down_if_any_has_it_down() {
    let records =
        trials(2000, "protocol: Gp, nodes: 41, failures: All([Random(0.5), Random(0.5)])");
    assert_mean(&records, |record| record.crashed.into(), 30.0, 0.0);
    assert!((moments(&records, |record| record.crashed.into()).1 - 7.5f64.sqrt()).abs() < 0.2);
    assert!(records.iter().all(|it| it.informed + it.crashed == 41 && it.failed.is_empty()));

    let records = trials(2000, "protocol: Gp, nodes: 2, failures: All([Asleep(0.5), Asleep(0.2)])");
    assert_mean(&records, |record| record.informed.into(), 1.4, 0.0);

    let late = "Late(fraction: 1.0, until: 9)";
    let record = trial(&format!("protocol: Pull, nodes: 3, failures: All([{late}, Nodes([2])])"));
    assert!(record.crashed == 1 && record.informed == 2 && spread(&record) >= 11.0);

    let alone = "Midrun(fraction: 0.5, at: Exponential(mean: 3))";
    let [alone, first] = [alone, &format!("All([{alone}, None])")]
        .map(|failures| trials(5, &format!("protocol: Gp, nodes: 50, failures: {failures}")));
    assert_eq!(alone, first);
}

#[test]
fn a_protocol_promises_what_it_does_under_every_part_with_the_total_of_crashes() {
    let promised = |protocol, failures, crashed| {
        case(&format!("protocol: {protocol}, nodes: 9, failures: All([{failures}])"))
            .promised(crashed)
    };
    let both = Properties::of(&[AllInformed, Terminates]);
    assert_eq!(promised("GpRepair", "Random(0.1), Midrun(count: 1, at: 1)", 2), both);
    assert_eq!(promised("Gp", "Random(0.1), Midrun(count: 1, at: 1)", 2), Properties::NONE);
    let with_restart = "Random(0.1), Restart(count: 1, at: 1, down: 1)";
    assert_eq!(promised("GpAnytime", with_restart, 1), Properties::of(&[Terminates]));
    let with_sleep = "Asleep(0.5), Random(0.1)";
    assert_eq!(promised("Keepsake", with_sleep, 0), Properties::of(&[AllInformed]));
    assert_eq!(promised("Keepsake", with_sleep, 1), Properties::NONE);
}

#[test]
fn the_search_finds_who_is_left_out_after_a_restart() {
    let once = "failures: Restart(count: 1, at: 1, down: 1)";
    for timing in ["Rounds", "Async()"] {
        let gp = checked(&format!("protocol: GpAnytime, nodes: 3, {once}, timing: {timing}"));
        let steps = &gp.counterexample(AllInformed).unwrap().steps;
        assert!(steps.iter().any(|step| step.text.ends_with("comes up")));
        assert_eq!(gp.verdict(Terminates), Verdict::Holds);
        let pulling = checked(&format!("protocol: Keepsake, nodes: 2, {once}, timing: {timing}"));
        assert_eq!(pulling.verdict(AllInformed), Verdict::Holds);
    }
    let every_roll = Effort { dice: WantedDice::All, ..SEARCH };
    let push =
        checked_with(every_roll, &format!("protocol: Push, nodes: 3, {once}, timing: Rounds"));
    assert_eq!(push.verdict(AllInformed), Verdict::Holds);
}

#[test]
fn a_one_way_partition_stops_only_what_leaves_the_named_side() {
    let split = |one_way| {
        format!(
            "timing: Async(detector: Timeout(3), partition: Split(share: 0.5, one_way: {one_way}))"
        )
    };
    let [both, one] =
        [false, true].map(|it| trial(&format!("protocol: Gp, nodes: 2, {}", split(it))));
    // The request gets through, and its reply does not.
    assert_eq!([both.informed, one.informed], [1, 2]);
    assert_eq!(completion(&one), 3.0);
    let verdict =
        |it| checked(&format!("protocol: Tree, nodes: 2, {}", split(it))).verdict(AllInformed);
    assert_eq!([false, true].map(verdict), [Verdict::Violated, Verdict::Holds]);
}

#[test]
fn memberlist_exchanges_state_at_the_interval_for_its_size() {
    // Nothing gets through, so each node calls at its own pace until the limit.
    for (nodes, push_pull, period) in [(32, 30, 30.0), (33, 30, 60.0), (65, 25, 80.0), (8, 1, 10.0)]
    {
        let (_, trace) = trace(&format!(
            "protocol: Memberlist(interval: 10, push_pull: {push_pull}), nodes: {nodes}, \
             timing: Async(loss: 1.0, detector: Timeout(3)), max_requests: 2000"
        ));
        let starts = (0..nodes).map(|id| {
            let own = trace.calls.iter().filter(|it| it.caller == NodeId(id) && !it.is_tell);
            let times: Vec<_> = own.map(|call| call.sent).collect();
            assert!(times.windows(2).all(|two| (two[1] - two[0] - period).abs() < 1e-6));
            times[0] / period
        });
        let starts: Vec<_> = starts.collect();
        let mean = starts.iter().sum::<f64>() / f64::from(nodes);
        assert!(starts.iter().all(|&start| start < 1.0));
        assert!((mean - 0.5).abs() < 4.0 / (12.0 * f64::from(nodes)).sqrt(), "{mean}");
    }
}

#[test]
fn memberlist_reaches_restarted_nodes_only_by_its_exchange_of_state() {
    let after_gossip = |protocol| {
        trial(&format!("protocol: {protocol}, nodes: 2, failures: {}", restart(5000.0, 1000.0)))
    };
    assert_eq!(after_gossip("Memberlist").informed, 1);
    let record = after_gossip("Memberlist(push_pull: 30000)");
    assert_eq!((record.informed, spread(&record)), (2, 6002.0));
    assert!(record.failed.contains(Terminates) && record.broken.is_empty());
}
