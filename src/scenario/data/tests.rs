//! Data files in the styles that people save them in.

use super::{read_matrix, read_samples};
use crate::scenario::text::Text;
use crate::tests::{damaged, seeded};
use proptest::prelude::*;

/// The numbers and the warnings, or the error.
type Reading = Result<(Vec<f64>, String), String>;

fn warnings(problems: &[crate::problem::Problem]) -> String {
    problems.iter().map(|problem| problem.as_warning(false)).collect()
}

fn matrix(bytes: impl AsRef<[u8]>, column: Option<&str>) -> Reading {
    let loaded =
        Text::decode("data.csv".into(), bytes.as_ref()).and_then(|text| read_matrix(&text, column));
    loaded
        .map(|loaded| (loaded.contents.delays, warnings(&loaded.warnings)))
        .map_err(|problem| problem.as_error(false))
}

fn samples(bytes: impl AsRef<[u8]>, column: Option<&str>) -> Reading {
    let loaded = Text::decode("data.csv".into(), bytes.as_ref())
        .and_then(|text| read_samples(&text, column));
    loaded
        .map(|loaded| (loaded.contents, warnings(&loaded.warnings)))
        .map_err(|problem| problem.as_error(false))
}

/// No two directions are equal, so that a transposed or shifted reading shows.
const DELAYS: [f64; 9] = [0.0, 1.5, 20.0, 2.25, 0.0, 30.0, 21.0, 31.5, 0.0];

const MATRICES: [&str; 25] = [
    "| | a | b | c |\n|--|--:|--|--|\n| a | 0 | 1.5 | 20 |\n| b | 2.25 | 0 | 30 |\n\
     | c | 21 | 31.5 | 0 |\n",
    "0,1.5,20\n2.25,0,30\n21,31.5,0\n",
    "0 1.5 20\n2.25   0 30\n  21 31.5 0",
    "0;1,5;20\n2,25;0;30\n21;31,5;0\n",
    "0 1,5 20\n2,25 0 30\n21 31,5 0\n",
    "-,1.5,20\n2.25,-,30\n21,31.5,-\n",
    ",1.5,20\n2.25,,30\n21,31.5,\n",
    ",a,b,c\na,0,1.5,20\nb,2.25,0,30\nc,21,31.5,0\n",
    "a,b,c\n0,1.5,20\n2.25,0,30\n21,31.5,0\n",
    "a b c\na 0 1.5 20\nb 2.25 0 30\nc 21 31.5 0\n",
    "a,0,1.5,20\nb,2.25,0,30\nc,21,31.5,0\n",
    "from/to\tC\ta\tb\na\t20\t\t1.5\nb\t30\t2.25\t\nc\t\t21\t31.5\n",
    "Latency in 2024, measured\n\nsite,a,b,c,\na,0,1.5,20,\n,,,,\nb,2.25,0,30,\nc,21,31.5,0,\n\n",
    "sep=;\nLatency;;;\nms;a;b;c\na;-;1,5;20\nb;2,25;-;30\nc;21;31,5;-\n",
    "site,7,8,9\n7,0,1.5,20\n8,2.25,0,30\n9,21,31.5,0\n",
    "\"\",\"Paris, FR\",\"São Paulo\",c\n\"Paris, FR\",0,\"1,5\",20\n\"São Paulo\",\"2,25\",0,30\n\
     c,21,\"31,5\",0\n",
    "from,to,ms\na,b,1.5\na,c,20\nb,a,2.25\nb,c,30\nc,a,21\nc,b,31.5\n",
    "ms;Target;Source\n20;c;a\n1,5;b;a\n2,25;a;b\n30;c;b\n21;a;c\n31,5;b;c\n",
    "src dst rtt\n1 2 1.5\n1 3 20\n2 1 2.25\n2 3 30\n3 1 21\n3 2 31.5\n",
    "from_region,to_region,note,p50\na,b,x,1\na,b,y,2\na,c,,20\nb,a,,2.25\nb,c,,30\nc,a,,21\n\
     c,b,,31.5\n",
    "a,b,1.5\na,c,20\nb,a,2.25\nb,c,30\nc,a,21\nc,b,31.5\n",
    "# measured\nsource\ttarget\tms\t\na\tb\t1.5\t\n\na\tc\t20\t\nb\ta\t2.25\t\nb\tc\t30\t\n\
     c\ta\t21\t\nc\tb\t31.5\t\nc\tc\t-\t\n",
    r#"{"a": {"c": 20, "b": 1.5}, "b": {"a": 2.25, "c": 30}, "c": {"a": 21, "b": 31.5}}"#,
    r#"{"unit": "ms", "data": {"a": {"b": "1.5", "c": 20}, "b": {"a": 2.25, "b": null, "c": 30}, "c": {"a": 21, "b": 31.5}}}"#,
    "\u{feff},a,b,c\r\na,0,1.5,20\r\nb,2.25,0,30\r\nc,21,31.5,0\r\n",
];

const SAMPLES: [&str; 12] = [
    "[1.5, 20,\n 0.25]",
    ",rtt\n0,1.5\n1,20\n2,0.25\n",
    "1.5\n20\n0.25\n",
    "ms\n1,5\n20\n0,25\n",
    "Round trips to the gateway\n\nrtt (ms)\n1.5\n20\n\n0.25",
    "host,ms\na,1.5\nb,20\nc,0.25\n",
    "host;ms;\na;1,5;\nb;20;\nc;0,25;\n",
    "ms,\n1.5,\n20,\n0.25,\n",
    "1.5 ms\n20 ms\n0.25 ms\n",
    "PING example.org (192.0.2.1) 56(84) bytes of data.\n\
     64 bytes from 192.0.2.1: icmp_seq=1 ttl=56 time=1.50 ms\n\
     64 bytes from 192.0.2.1: icmp_seq=2 ttl=56 time=20.0 ms\n\
     64 bytes from 192.0.2.1: icmp_seq=2 ttl=56 time=21 ms (DUP!)\n\
     64 bytes from 192.0.2.1: icmp_seq=4 ttl=56 time=0.250 ms\n\n\
     --- example.org ping statistics ---\n\
     4 packets transmitted, 3 received, 25% packet loss, time 3004ms\n\
     rtt min/avg/max/mdev = 0.250/7.250/20.000/9.030 ms\n",
    "Antwort von 192.0.2.1: Bytes=32 Zeit=1,5ms TTL=56\r\n\
     Antwort von 192.0.2.1: Bytes=32 Zeit=20ms TTL=56\r\n\
     Antwort von 192.0.2.1: Bytes=32 Zeit=0,25ms TTL=56\r\n    Minimum = 0ms, Maximum = 20ms, \
     Mittelwert = 7ms\r\n",
    "1.5e0\n+20\n.25\n",
];

#[test]
fn every_style_of_a_matrix_gives_the_same_delays() {
    for text in MATRICES {
        assert_eq!(matrix(text, None), Ok((DELAYS.into(), String::new())), "{text}");
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(matrix(utf16, None), matrix(text, None));
    }
}

#[test]
fn every_style_of_samples_gives_the_same_values() {
    for text in SAMPLES {
        assert_eq!(samples(text, None), Ok((vec![1.5, 20.0, 0.25], String::new())), "{text}");
    }
    assert_eq!(samples("try,RTT\n1,5\n2,25\n", Some("rtt")).unwrap().0, [5.0, 25.0]);
}

#[test]
fn a_missing_pair_takes_its_reverse_or_else_the_shortest_path_with_a_warning() {
    let (delays, warnings) = matrix("from,to,ms\na,b,1\nb,c,2\nc,b,4\n", None).unwrap();
    assert_eq!(delays, [0.0, 1.0, 3.0, 1.0, 0.0, 2.0, 5.0, 4.0, 0.0]);
    assert!(
        warnings.contains("opposite direction: 1") && warnings.contains("other sites: 2"),
        "{warnings}"
    );
}

#[test]
fn a_triangle_of_zeros_gets_a_warning() {
    assert!(matrix("0,10,20\n0,0,30\n0,0,0\n", None).unwrap().1.contains("one triangle"));
}

#[test]
fn sites_that_are_only_targets_are_numbered_last() {
    let (delays, _) = matrix("from,to,ms\na,z,1\nb,a,2\nb,z,7\n", None).unwrap();
    assert_eq!(delays[..3], [0.0, 2.0, 1.0]);
}

#[test]
fn what_is_wrong_or_ambiguous_gets_its_cause_named() {
    let several = "from,to,min,avg\na,b,1,2\nb,a,3,4\n";
    assert_eq!(matrix(several, Some("AVG")).unwrap().0, [0.0, 2.0, 4.0, 0.0]);
    let table = [
        (matrix(several, None), "several columns of numbers: min, avg"),
        (matrix(several, Some("avrg")), "did you mean `avg`?"),
        (matrix("from,to,ms\na,b,1\nc,d,2\n", None), "no path in data.csv joins \"a\" and \"c\""),
        (matrix("from,to,ms\na,b,1\nb,c,2,5\nc,a,3\n", None), "decimal commas need semicolons"),
        (matrix("from,to,ms\na,b,1\nb,c,12ms\nc,a,3\n", None), "data.csv:3:5"),
        (matrix("from,to,ms\na,b,-1\n", None), "is negative"),
        (matrix("from\tto\tms\na\tb\t1,234\n", None), "decimals or thousands"),
        (matrix("from;to;ms\na;b;1,5\nb;a;2.5\n", None), "one decimal mark"),
        (matrix("0,1,2\n1,0,3\n", None), "not square"),
        (matrix("0,1,2\n1,0\n2,3,0\n", None), "2 cells where 3 are expected"),
        (matrix(",x,y\na,0,1\nb,1,0\n", None), "none of these names"),
        (matrix(r#"{"a": {"b": 1,}}"#, None), "data.csv:1:"),
        (matrix(r#"{"a": {"b": "slow"}}"#, None), "from \"a\" to \"b\""),
        (matrix(",a,Koln\na,0,1\nKöln,1,0\n", None), "the row \"Köln\" has no column"),
        (matrix(",a,b,Mean\na,0,2,1\nb,4,0,2\n", None), "this column sums up others"),
        (matrix(",a,b\na,0,2\nb,4,0\nAverage,2,1\n", None), "this row sums up others"),
        (matrix("from,to,ms\na,b,about 2\na,c,1\nb,c,3\n", None), "`about 2` is not a number"),
        (samples("host,ms\na,1\nb,2\nTotal,3\n", None), "data.csv:4:1"),
        (
            samples("day,ms\n2024-01-02,#DIV/0!\n2024-01-03,2\n2024-01-04,3\n", None),
            "`#DIV/0!` is not a number",
        ),
        (samples("seq,rtt\n1,12.5ms\n2,13 ms\n", None), "several columns of numbers: seq, rtt"),
        (
            samples("time,rtt\n170,timeout\n180,timeout\n190,<1\n", None),
            "several columns of numbers: time, rtt",
        ),
        (samples("id,latency\n1,00:00:00.012\n2,00:00:00.013\n", None), "seem to count its rows"),
        (
            matrix("from,to,rtt,loss\na,b,10 ms,0\nb,a,10 ms,0\n", None),
            "several columns of numbers: rtt, loss",
        ),
        (matrix("0,1,10\n0,2,20\n1,2,30\n", None), "a list of three links"),
        (matrix("[[0, 1], [1, 0]]", None), "an object, not a list"),
        (samples(r#"{"rtt": [1, 2, 3]}"#, Some("rtt")), "only a list of numbers"),
        (matrix("", None), "holds no numbers"),
        (samples("1,5\n2,25\n", None), "one number with a decimal comma, or two columns"),
        (samples("1 2\n3 4\n", None), "several columns"),
        (samples("5 ms\n7 us\n", None), "one unit"),
        (samples("ms\n1\n2\nlost\n4\n", None), "`lost` is not a number"),
        (
            samples(
                "PING example.org (192.0.2.1): 56 data bytes\nRequest timeout for icmp_seq 0\n",
                None,
            ),
            "no replies",
        ),
    ];
    for (reading, words) in table {
        assert!(reading.as_ref().is_err_and(|error| error.contains(words)), "{words}: {reading:?}");
    }
}

#[test]
fn too_many_sites_are_refused() {
    let star: String = (0..3000).map(|site| format!("hub,s{site},1\n")).collect();
    assert!(matrix(star, None).unwrap_err().contains("limit of 2048 sites"));
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn a_damaged_data_file_gives_usable_numbers_or_an_error_that_names_it(
        bytes in prop_oneof![damaged(&MATRICES), damaged(&SAMPLES)],
        column in prop::option::weighted(0.2, Just("ms")),
    ) {
        for reading in [matrix(&bytes, column), samples(&bytes, column)] {
            match reading {
                Ok((numbers, _)) => {
                    let is_delay = |number: &f64| number.is_finite() && number.is_sign_positive();
                    prop_assert!(!numbers.is_empty() && numbers.iter().all(is_delay));
                }
                Err(error) => {
                    prop_assert!(error.contains("data.csv") && error.contains("help:"), "{}", error)
                }
            }
        }
    }
}
