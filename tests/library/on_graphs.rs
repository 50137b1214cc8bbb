//! The built-in `Quasirandom`, compiled as a protocol of another crate.

#[path = "../../src/builtin/quasirandom.rs"]
mod quasirandom;

use rumorsim::{Options, Scenario, Simulator};

#[test]
fn a_protocol_on_an_overlay_needs_only_the_public_api() {
    let scenario: Scenario =
        "(protocol: Quasirandom(overlay: Star), nodes: 7, timing: Rounds)".parse().unwrap();
    let simulator = Simulator::new().with::<quasirandom::Quasirandom>();
    let results = simulator.simulate(&scenario, &Options::default()).unwrap();
    assert_eq!(results.cases[0].statistics.as_ref().unwrap().completion_mean, 6.0);
}
