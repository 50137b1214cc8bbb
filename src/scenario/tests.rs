//! Scenario files as people write them: what is accepted, and what each mistake is told.

use crate::problem::Screen;
use crate::tests::{experiment, read_scenario, seeded};
use proptest::prelude::*;

const FULL: &str = r#"// Every field, and one of each kind of value.
Scenario(
    title: "Café, 5 µs",
    protocol: [Gp, GpUniform(encoding: Incidence), GpKwise(max_crashed: 0.25)],
    nodes: [10, 1000000],
    failures: [Nodes([2, 3]), Midrun(fraction: 0.1, at: Uniform(min: 0, max: 9))],
    timing: [Rounds, Async(
        link_delay: Mixture([(0.99, Constant(1)), (0.01, Pareto(min: 1, shape: 2.5))]),
        jitter: [0, Gamma(shape: 2, scale: 1)],
        detector: Timeout(5), /* long enough */
        loss: 0.01,
    )],
    trials: 20, seed: 18446744073709551615, rumor_bits: 8, time_unit: "ms",
    require: [AllInformed], max_requests: 5000,
    measure: [InformedBy([1, 4]), TimeTo(0.5), Counter("x")], percentiles: [99.9],
    target: Within(time: 200, share: 0.9),
)
"#;

/// All that a scenario means, without how it was written.
fn meaning(bytes: &[u8]) -> String {
    let mut description = read_scenario(bytes)
        .unwrap_or_else(|problem| panic!("{}", problem.as_error(Screen::LOG)))
        .description;
    description.source.clear();
    format!("{description:?}")
}

fn error(text: &str) -> String {
    read_scenario(text.as_bytes())
        .err()
        .unwrap_or_else(|| panic!("{text} was accepted"))
        .as_error(Screen::LOG)
}

#[test]
fn the_defaults_are_those_documented() {
    let explicit = r#"Scenario(title: "test", protocol: Gp, nodes: 8, failures: None, timing: Async(), trials: 100,
        seed: 0, rumor_bits: 0, time_unit: "", require: [])"#;
    assert_eq!(meaning(b"(protocol: Gp, nodes: 8)"), meaning(explicit.as_bytes()));
    assert_eq!(experiment(explicit).cases[0].model.max_requests, 8000);
    assert_eq!(
        meaning(
            b"(protocol: GpUniform(encoding: None), nodes: 8, max_requests: None, title: None)"
        ),
        meaning(b"(protocol: GpUniform, nodes: 8)")
    );
}

#[test]
fn cases_are_numbered_with_the_protocol_slowest_and_the_fields_of_async_in_their_own_order() {
    let text = "(timing: Async(speed: [1, 2], link_delay: [3, 4]), failures: [None, First(1)], \
                nodes: [5, 6], protocol: [Gp, Xor])";
    let cases = experiment(text).description.cases;
    assert_eq!(cases.len(), 32);
    assert_eq!(
        cases[0b00001].to_string(),
        "Gp, 5 nodes, no failures, Async(link_delay: 3.0, speed: 2.0)"
    );
    assert_eq!(
        cases[0b00110].to_string(),
        "Gp, 5 nodes, First(1.0), Async(link_delay: 4.0, speed: 1.0)"
    );
    assert_eq!(
        cases[0b11000].to_string(),
        "Xor, 6 nodes, no failures, Async(link_delay: 3.0, speed: 1.0)"
    );
}

#[test]
fn the_names_in_results_read_back_as_the_same_case() {
    for label in experiment(FULL).description.cases {
        let super::Coordinates { protocol, nodes, failures, timing, rumor_bits, .. } = &label;
        let again = experiment(&format!(
            "(protocol: {protocol}, nodes: {nodes}, failures: {failures}, timing: {timing}, \
             rumor_bits: {rumor_bits})"
        ));
        assert_eq!(again.description.cases[0], label);
        // That is also how a journal's header is read.
        for term in [protocol, failures, timing] {
            assert_eq!(&super::Term::from_spelling(&term.to_string()), term);
        }
    }
}

#[test]
fn encodings_line_ends_and_spellings_change_nothing() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{FULL}");
    let respelled = [
        ("Scenario(", "("),
        ("1000000", "1e6"),
        ("1000000", "1_000_000"),
        ("[Gp, GpUniform", "[GP, gp_uniform"),
        ("link_delay", "linkDelay"),
        ("[AllInformed]", "all_informed"),
        ("5000", "Some(5000)"),
        ("Constant(1)", "1.0"),
        ("[2, 3]", "[3, 2, 3]"),
        ("// Every", "#![enable(implicit_some)]\n// Every"),
        (",\n)\n", "\n) // no line end after this"),
        ("\n", "\r\n"),
        ("\n", "\r"),
        (": ", ":\u{a0}"),
        ("\"Café, 5 µs\"", "r#\"Café, 5 µs\"#"),
        ("\"ms\"", "r\"ms\""),
        ("[Gp, GpUniform", "[r#Gp, r#GpUniform"),
        ("trials: 20", "r#trials: 20u32"),
        ("1000000", "0xf4240_i64"),
        ("0.25", "0.25f32"),
        ("551615", "551615u64"),
        ("loss: 0.01", "loss: 0.01, speed: None"),
        ("[Gp, GpUniform(encoding: Incidence)", "[Gp, GpUniform(encoding: Some(Incidence))"),
        ("trials: 20", "trials: 20, charts: None, baseline: None"),
    ];
    let encoded = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(FULL, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(FULL).0.into(),
    ];
    for bytes in
        respelled.map(|(old, new)| FULL.replace(old, new).into_bytes()).into_iter().chain(encoded)
    {
        assert_ne!(bytes, FULL.as_bytes());
        assert_eq!(meaning(&bytes), meaning(FULL.as_bytes()));
    }
}

#[test]
fn what_is_valid_but_hardly_meant_gets_a_warning() {
    let table = [
        ("nodes: 8, seed: 12345678901234567e1", "rounded to 123456789012345664"),
        ("nodes: 8, seed: 1.5e18", ""),
        ("nodes: 8, seed: 0.0", ""),
        ("nodes: 8, seed: 0xe1", ""),
        ("nodes: [1,024]", "1_024"),
        ("nodes: [100,200]", ""),
        ("nodes: 8, rumor_bits: 8", "without a `bandwidth`"),
        ("nodes: 8, rumor_bits: 8, timing: Async(bandwidth: [None, 5])", ""),
        ("nodes: 8, timing: Async(speed: 2)", "`speed` has no effect"),
        ("nodes: 8, timing: Async(speed: 2, processing: [0, 1])", ""),
        ("nodes: 8, timing: Async(speed: 2, contention: LogP(overhead: 1))", ""),
        (
            "nodes: [8, 80], timing: Async(detector: Timeout(9), partition: Split(share: 0.05))",
            "with 8 nodes one side",
        ),
        ("nodes: 8, timing: Async(detector: Timeout(9), partition: Split(share: 1.0))", "is empty"),
        ("nodes: 8, timing: Async(detector: Timeout(9), partition: Split(share: [0, 0.5]))", ""),
        (
            "nodes: 8, timing: Async(detector: Timeout(9), partition: Split(share: 0.5, until: 0))",
            "ends as it begins",
        ),
    ];
    for (fields, words) in table {
        assert_warns(&format!("(protocol: Gp, {fields})"), words);
    }
}

#[test]
fn a_default_in_milliseconds_gets_a_warning_under_another_unit() {
    let table = [
        ("Memberlist", "s", "`interval: 0.2`"),
        ("GossipSub", "us", "`heartbeat: 1000000`"),
        ("Memberlist(interval: 200)", "s", ""),
        ("Memberlist", "ms", ""),
    ];
    for (protocol, unit, words) in table {
        assert_warns(&format!("(protocol: {protocol}, nodes: 8, time_unit: \"{unit}\")"), words);
    }
}

#[track_caller]
pub(super) fn assert_warns(scenario: &str, words: &str) {
    let warnings = experiment(scenario).warnings;
    let text: String = warnings.iter().map(|warning| warning.as_warning(Screen::LOG)).collect();
    assert!(text.contains(words) && text.is_empty() == words.is_empty(), "{scenario}: {text}");
}

#[test]
fn a_mistake_is_shown_in_its_place_with_the_remedy() {
    // The third line of a file, the text at which the mark must start, and words that the message
    // must have.
    let table = [
        ("failurs: None,", "failurs", "did you mean `failures`?"),
        ("failures: Random(25),", "25", "for 25% write 0.25"),
        ("failures: Random(25%),", "%", "0.25 for 25%"),
        ("failures: Random(0,5),", "Random", "`Random(0.5)`"),
        ("failures: Randon(0.5),", "Randon", "did you mean `Random`?"),
        ("failures: Nodes([0]),", "0", "node 0 is the source"),
        ("failures: Nodes([8]),", "8", "from 0 to 7"),
        ("failures: Groups(size: 4),", "Groups", "either `count` or `fraction`"),
        ("failures: Groups(size: 4, count: 3),", "3", "make only 2"),
        ("failures: Sites([\"a\"]),", "Sites", "a `Matrix` or a `Graph`"),
        ("failures: All([None, Sites([\"a\"])]),", "Sites", "needs every timing"),
        ("failures: Late(fraction: 0.5),", "Late", "needs `until`"),
        ("timing: Async(partition: Split(share: 0.5)),", "Split", "needs a `Timeout`"),
        ("timing: Async(retries: 2),", "2", "needs a `Timeout`"),
        ("timing: Async(partition: Split(until: 2)),", "Split", "either `share` or `sites`"),
        ("timing: Async(partition: Split(sites: [\"a\"])),", "[", "needs a `Matrix`"),
        ("failures: Restart(count: 1, at: 5),", "Restart", "needs `down`"),
        ("failures: All(Random(0.1), Asleep(0.1)),", "All", "one list"),
        ("failures: All([]),", "All", "one list"),
        ("timing: Async(partition: Split(share: 0.5, from: 2, until: 1)),", "Split", "no duration"),
        ("timing: Async(contention: LogP(o: 1)),", "o: 1", "`overhead`"),
        ("timing: Async(link_delay: Racks(size: 0, within: 1, between: 2)),", "0", "from 1 to"),
        ("timing: Async(link_delay: Rack(size: 2)),", "Rack", "did you mean `Racks`?"),
        ("timing: Async(jitter: Racks(size: 2)),", "Racks", "only be a whole `link_delay`"),
        ("failures: [],", "[]", "give at least one value"),
        ("failures: Random(0.5,", "(", "add the missing `)`"),
        ("failures: [None, First(0.5),", "[", "add the missing `]`"),
        ("timing: Async(jitter: Uniform(1, 2)),", "Uniform", "`Uniform(min: 1, max: 3)`"),
        ("timing: Async(jitter: Uniform(min: 2, max: 1)),", "Uniform", "swap them"),
        ("timing: Async(jitter: NaN),", "NaN", "finite"),
        ("timing: Async(jitter: -1),", "-1", "cannot be negative"),
        ("timing: Async(jitter: 5ms),", "ms", "cannot have a unit"),
        ("timing: Async(speed: 0),", "0", "above zero"),
        ("timing: Async(speed: Uniform(min: 0, max: 1)),", "Uniform", "above zero"),
        ("timing: Async(loss: 0.1),", "0.1", "detector: Timeout"),
        (
            "timing: Async(link_delay: Samples(file: \"nowhere.csv\")),",
            "\"nowhere",
            "there is no file nowhere.csv",
        ),
        (
            "timing: Async(jitter: Matrix(file: \"a.csv\")),",
            "Matrix",
            "only be a whole `link_delay`",
        ),
        ("jitter: 1,", "jitter", "timing: Async(jitter: …)"),
        ("timing: Async(timeout: 7),", "timeout", "`timing: Async(detector: Timeout(7))`"),
        ("timing: Async(link_delay: \"25 ms\"),", "\"25", "`25`; `time_unit: \"ms\"`"),
        ("timing: Async(jitter: Exponential(mean: 0)),", "0", "from 1e-30 to 1e30"),
        ("timing: Async(jitter: Samples(file: \"a\", column: 0)),", "0", "count columns from 1"),
        ("title: 'a',", "'", "straight double quotes"),
        ("title: {\"a\": 1},", "{", "no braces"),
        ("title: r#\"a\" (\"#, trials: 0,", "0", "from 1 to"),
        ("title: “Mine”,", "“", "straight double quotes"),
        ("title: \"Mine,", "\"", "never closed"),
        ("title: Mine,", "Mine", "double quotes"),
        ("trials: 10 seed: 1,", "0", "a comma is missing"),
        ("trials: 1,000,", "000", "thousands without a comma"),
        ("failures: First(3),", "3", "`First(count: 3)`"),
        ("trials: 0,", "0", "from 1 to 1000000000"),
        ("trials: 2.5,", "2.5", "whole number"),
        ("trials: 1.000,", "1.000", "ambiguous"),
        ("trials: 2^10,", "^", "cannot calculate"),
        ("trials = 10,", "=", "`:` in place of `=`"),
        ("nodes: 9,", "nodes", "given twice"),
        ("# a comment", "#", "`//`"),
        ("require: [AllInformd],", "AllInformd", "did you mean `AllInformed`?"),
        ("require: [RoundBound],", "RoundBound", "only in `Rounds`"),
    ];
    for (line, place, words) in table {
        let message = error(&format!("Scenario(\n    protocol: Gp, nodes: 8,\n    {line}\n)\n"));
        let column = 5 + line[..line.find(place).unwrap()].chars().count();
        let parts = [&format!("test.ron:3:{column}\n"), line, "^", "help:", words];
        assert!(parts.iter().all(|part| message.contains(part)), "{line}\n{message}");
    }
}

#[test]
fn a_protocols_name_and_parameters_are_checked() {
    let table = [
        ("GpUnifrom", "did you mean `GpUniform`?"),
        ("Hedgerow", "choose from `Gp`, `GpUniform`"),
        ("\"Gp\"", "leave out the quotes"),
        ("Gp(k: 2)", "takes no values"),
        ("Mongering(2)", "`Mongering(k: …, overlay: …)`"),
        ("Mongering(k: 0)", "from 1 to"),
        ("GpStored(permutation: 4)", "did you mean `permutations`?"),
        ("GpWide(width: 1)", "from 2 to"),
        ("GpWide(rescue: Al)", "did you mean `All`?"),
        ("Tree(shape: Kary)", "`Kary(4)`"),
        ("Tree(shape: Kary(0))", "from 1 to"),
        ("Tree(correction: Checked(2))", "takes no values"),
        ("Flood(overlay: Regular(8))", "needs more than 8 nodes"),
        ("Flood(overlay: Graph)", "needs `file`"),
        ("Flood(overlay: Graph(file: \"absent.gml\"))", "there is no file"),
        ("Push(overlay: Wheel)", "`Complete`, `Binomial`"),
        ("Push(overlay: Ring(3))", "takes no values"),
        ("Push(overlay: Torus)", "`nodes: 4` or `nodes: 9`"),
        ("Push(overlay: Gnp(0.5))", "as in `Gnp(p: 0.1)`"),
        ("Push(overlay: Gnp(p: 0))", "hardly ever connected"),
        ("Push(overlay: Gnp(p: 0.001))", "most are connected from 0.38 on"),
        ("Push(overlay: PreferentialAttachment(m: 8))", "needs more than 8 nodes"),
        ("GpUniform(encoding: Vector)", "`List`, `Incidence`"),
    ];
    for (protocol, words) in table {
        let message = error(&format!("(protocol: {protocol}, nodes: 8)"));
        assert!(message.contains(words) && message.contains("test.ron:1:"), "{message}");
    }
}

#[test]
fn an_overlay_must_fit_every_size_even_if_it_is_the_default() {
    assert!(error("(protocol: GossipSub, nodes: [100, 6])").contains("`Regular(6)` needs more"));
    assert!(error("(protocol: Push(overlay: Regular(3)), nodes: [8, 9])").contains("on 9 nodes"));
    assert!(error("(protocol: Push(overlay: Hypercube), nodes: [8, 9])").contains("`nodes: 16`"));
}

#[test]
fn a_share_that_looks_like_a_count_gets_a_warning() {
    let warnings = |share| {
        experiment(&format!("(protocol: Gp, nodes: 8, failures: Exactly({share}))")).warnings.len()
    };
    assert_eq!([warnings("1"), warnings("1.0")], [1, 0]);
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let many = format!("{:?}", Vec::from_iter(1..=200));
    let table = [
        (format!("(protocol: Gp, nodes: {}", "[".repeat(100_000)), "nested more than 16 deep"),
        (format!("(protocol: Gp, nodes: {many}, timing: Async(jitter: {many}))"), "10000 cases"),
        (
            format!(
                "(protocol: Gp, nodes: 2, timing: Async(jitter: {many}, speed: {many}, \
                 processing: {many}))"
            ),
            "10000 cases",
        ),
        ("(protocol: Gp, nodes: 3e9)".into(), "from 1 to 2147483648"),
        ("// nothing".into(), "empty"),
        ("(nodes: 8)".into(), "needs `protocol`"),
        ("PK\u{3}\u{4}\0\u{8}, a spreadsheet".into(), "not a text file"),
    ];
    for (text, words) in table {
        assert!(error(&text).contains(words), "{}", error(&text));
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_damaged_scenario_is_read_or_refused_with_its_name_and_a_remedy(
        bytes in crate::tests::damaged(&[FULL]),
    ) {
        match read_scenario(&bytes) {
            Ok(scenario) => prop_assert!(!scenario.cases.is_empty()),
            Err(problem) => {
                let message = problem.as_error(Screen::LOG);
                let is_helpful = message.contains("test.ron") && message.contains("help:");
                prop_assert!(is_helpful, "{}", message);
            }
        }
    }
}
