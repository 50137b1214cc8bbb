//! `contention: Shared` beside other programs and real networks. `docs/theory/validation.md` has the sources.

use super::*;

/// Each is a protocol, its nodes and pieces, and the rest of `Async` but for a delay of 10.
type Plan = (&'static str, u32, u32, &'static str);

fn run_plan((protocol, nodes, pieces, timing): Plan, delay: u32, bits: u32) -> Record {
    let or_else = |field: &str, value: &str| match timing.contains(field) {
        true => String::new(),
        false => format!("{field}: {value}, "),
    };
    let usual =
        [("link_delay", &*delay.to_string()), ("bandwidth", "8000"), ("contention", "Shared")];
    let usual = String::from_iter(usual.map(|(field, value)| or_else(field, value)));
    trial(&format!(
        "protocol: {protocol}, nodes: {nodes}, pieces: {pieces}, rumor_bits: {bits}, timing: Async({usual}{timing})"
    ))
}

/// SimGrid 3.32 with CM02 shares links by max-min fairness. In floods the model departs from that.
#[test]
fn spread_times_are_those_of_simgrid() {
    let table: [(Plan, f64, f64); 11] = [
        (("Tree(shape: Knomial(3))", 27, 1, "contention: Shared(uploads: 2)"), 6030.0, 0.0),
        (("Tree(shape: Kary(2))", 15, 20, ""), 2230.0, 0.0),
        (("Gp", 16, 4, ""), 4016.68, 0.0),
        (
            ("GpWide(width: 3, handoff: true)", 20, 8, "contention: Shared(uploads: 2)"),
            3790.04,
            0.0,
        ),
        (
            (
                "Flood(overlay: Complete)",
                8,
                1,
                "bandwidth: InTurn([8000, 8000, 8000, 8000, 8000, 8000, 8000, Rates(up: 8000, down: 1000)])",
            ),
            14807.14,
            0.0,
        ),
        (
            (
                "Tree",
                16,
                1,
                "bandwidth: InTurn([40000, 40000, 4000, Rates(up: 2000, down: 16000), 8000])",
            ),
            11111.43,
            0.0,
        ),
        (
            (
                "Tree",
                16,
                1,
                "link_delay: Racks(size: 4, within: 1, between: 10, uplink: 8000), contention: Shared(uploads: 1)",
            ),
            10016.67,
            0.0,
        ),
        (
            ("Gp", 32, 1, "link_delay: Racks(size: 8, within: 1, between: 10, uplink: 16000)"),
            11030.66,
            0.0,
        ),
        (
            (
                "Tree(shape: Kary(3))",
                24,
                8,
                "link_delay: Racks(size: 6, within: 1, between: 10, uplink: 6000)",
            ),
            15971.19,
            0.0,
        ),
        (("Flood", 13, 1, "bandwidth: InTurn([40000, 4000, 8000])"), 10333.69, 69.99),
        (
            (
                "Flood",
                18,
                1,
                "link_delay: Racks(size: 6, within: 1, between: 10, uplink: 12000), bandwidth: InTurn([16000, 8000])",
            ),
            7758.46,
            2120.92,
        ),
    ];
    for (plan, simgrid, known_miss) in table {
        let ours = spread(&run_plan(plan, 10, 8_000_000));
        assert!((ours - simgrid - known_miss).abs() < 0.011, "{ours} for {plan:?}");
    }
}

/// Linux TCP with CUBIC between network namespaces. Its headers alone add 4.6%.
#[test]
fn spread_times_are_a_little_below_those_of_tcp() {
    let table: [(Plan, f64); 7] = [
        (("Tree(shape: Kary(7))", 8, 1, ""), 7312.0),
        (("Tree", 16, 1, ""), 10205.0),
        (("Tree", 16, 1, "contention: Shared(uploads: 1)"), 4178.0),
        (("Tree(shape: Kary(1))", 8, 1, ""), 7273.0),
        (("Tree(shape: Kary(1))", 16, 20, ""), 1741.0),
        (("Tree(shape: Kary(2))", 15, 20, ""), 2346.0),
        (
            (
                "Tree(shape: Kary(7))",
                8,
                1,
                "bandwidth: InTurn([32000, 32000, 2000, 2000, 2000, 2000, 2000, 2000])",
            ),
            4366.0,
        ),
    ];
    for (plan, real) in table {
        let ours = spread(&run_plan(plan, 0, 8_000_000));
        assert!((1.0..1.1).contains(&(real / ours)), "{ours} for {plan:?}");
    }
}

/// Vac's five sites, whose hosts have these rates in Mbit/s.
fn vac_network(rates: [u32; 5]) -> String {
    let mut gml = String::from("graph [\n");
    for (site, rate) in rates.into_iter().enumerate() {
        gml += &format!(
            "node [ id {site} host_bandwidth_up \"{rate} Mbit\" host_bandwidth_down \"{rate} Mbit\" ]\n"
        );
        for other in site..5 {
            let delay = if other == site { [90, 72, 54, 40, 40][site] } else { 130 - 18 * other };
            gml += &format!("edge [ source {site} target {other} latency \"{delay} ms\" ]\n");
        }
    }
    gml + "]"
}

/// nim-libp2p in Shadow, from Vac's posts of 2024-10-28 and 2025-08-12.
#[test]
fn gossipsub_is_within_a_quarter_of_nim_libp2p_in_shadow() {
    const A: [u32; 5] = [50, 75, 100, 125, 150];
    const B: [u32; 5] = [40, 80, 120, 160, 200];
    let table = [
        (A, 2000, "50 kB", false, 540.0),
        (A, 2000, "500 kB", false, 2270.0),
        (A, 2000, "1 MB", true, 5320.0),
        (B, 1500, "200 kB", true, 880.0),
        (B, 1500, "1.8 MB", true, 12570.0),
    ];
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("vac.gml");
    for (rates, nodes, size, idontwant, shadow) in table {
        std::fs::write(&file, vac_network(rates)).unwrap();
        let sweep = experiment(&format!(
            "(protocol: GossipSub(overlay: Regular(8), iwant: Every, idontwant: {idontwant}),
              nodes: {nodes}, rumor_bits: \"{size}\", time_unit: \"ms\", timing: Async(
                link_delay: Graph(file: {file:?}, placement: Random, source: 0..5),
                bandwidth: FromGraph, contention: Shared))"
        ));
        let ours = sweep.cases.iter().map(|case| spread(&run(case, 1)[0])).sum::<f64>() / 5.0;
        assert!((ours / shadow - 1.0).abs() < 0.25, "{ours} for {size}");
    }
}

/// Waku's runs in Shadow, whose stack sends one copy at a time. Its source took 150 ms.
#[test]
fn gossipsub_with_one_upload_is_near_nwaku_in_shadow() {
    for (size, mean, last) in [("100 kB", 828.0, 1092.0), ("500 kB", 1767.0, 2508.0)] {
        let case = case(&format!(
            r#"protocol: GossipSub(iwant: Every), nodes: 1000, rumor_bits: "{size}", time_unit: "ms",
            measure: [MeanTime], timing: Async(link_delay: 112, contention: Shared(uploads: 1),
                bandwidth: Rates(up: "38 Mbit/s", down: "83 Mbit/s"))"#
        ));
        let records = run(&case, 5);
        assert_mean(&records, |record| 150.0 + record.measured[0].unwrap(), mean, 0.08 * mean);
        assert_mean(&records, |record| 150.0 + spread(record), last, 0.08 * last);
    }
}
