//! Data files in the styles that people save them in.

use super::{matrix, samples};
use crate::tests::{damaged, seeded};
use proptest::prelude::*;
use proptest::sample::select;

/// No two directions are equal, so that a transposed or shifted reading shows.
const DELAYS: [f64; 9] = [0.0, 1.5, 20.0, 2.25, 0.0, 30.0, 21.0, 31.5, 0.0];

const MATRICES: &[&str] = &[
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
    // pandas: a DataFrame without names, with and without its index, and stacked.
    ",0,1,2\n0,,1.5,20.0\n1,2.25,,30.0\n2,21.0,31.5,\n",
    "0,1,2\n0.0,1.5,20.0\n2.25,0.0,30.0\n21.0,31.5,0.0\n",
    ",a,b,c\n0,0,1.5,20\n1,2.25,0,30\n2,21,31.5,0\n",
    ",,0\na,b,1.5\na,c,20\nb,a,2.25\nb,c,30\nc,a,21\nc,b,31.5\n",
    ",level_0,level_1,0\n0,a,b,1.5\n1,a,c,20\n2,b,a,2.25\n3,b,c,30\n4,c,a,21\n5,c,b,31.5\n",
    ",,0\n0,1,1.5\n0,2,20\n1,0,2.25\n1,2,30\n2,0,21\n2,1,31.5\n",
    ",0,1,2\na,0,1.5,20\nb,2.25,0,30\nc,21,31.5,0\n",
    "0,0,1.5,20\n1,2.25,0,30\n2,21,31.5,0\n",
    // R: `write.csv`, `write.table`, names that it has respelled, and a melted matrix.
    "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1.5,20\n\"2\",2.25,0,30\n\"3\",21,31.5,0\n",
    "\"V1\" \"V2\" \"V3\"\n\"1\" NA 1.5 20\n\"2\" 2.25 NA 30\n\"3\" 21 31.5 NA\n",
    "\"\",\"us.east\",\"X7\",\"c\"\n\"us-east\",0,1.5,20\n\"7\",2.25,0,30\n\"c\",21,31.5,0\n",
    "\"Var1\" \"Var2\" \"value\"\n\"1\" 1 2 1.5\n\"2\" 1 3 20\n\"3\" 2 1 2.25\n\"4\" 2 3 30\n\"5\" 3 1 21\n\
     \"6\" 3 2 31.5\n",
    "# dst src rtt\nb a 1.5\nc a 20\na b 2.25\nc b 30\na c 21\nb c 31.5\n",
    "# c a b\na 20 0 1.5\nb 30 2.25 0\nc 0 21 31.5\n",
    "# Latency\n\nMeasured by day, from each site.\n\n| ms | `a` | `b` | `c` |\n|:-|-:|-:|-:|\n\
     | **a** | - | 1.5 | 20 |\n| **b** | 2.25 | - | 30 |\n| [c](c.md) | 21 | 31.5 | - |\n\nThat is all.\n",
    ",a,b,c\na,0,1.5ms,20 ms\nb,2.25ms,0,30ms\nc,21ms,31.5ms,0\n",
    "a b 1.5 ms\na c 20 ms\nb a 2.25 ms\nb c 30 ms\nc a 21 ms\nc b 31.5 ms\n",
    "1,2,1.5\n1,3,20\n2,1,2.25\n2,3,30\n3,1,21\n3,2,31.5\n",
    "day,probe,left,right,ms\n2025-01-06,p,a,b,1.5\n2025-01-06,p,a,c,20\n2025-01-07,q,b,a,2.25\n\
     2025-01-07,q,b,c,30\n2025-01-07,p,c,a,21\n2025-01-08,p,c,b,31.5\n",
    "from,to,ms\na,b,1.5\na,c,20\nb,a,2.25\nfrom,to,ms\nb,c,30\nc,a,21\nc,b,31.5\n",
    "[[NaN, 1.5, 20], [2.25, null, 30], [21, 31.5, 0]]",
    r#"{"sites": ["a", "b", "c"], "ms": [[0, 1.5, 20], [2.25, 0, 30], [21, 31.5, 0]]}"#,
    r#"{"columns":["c","a","b"],"index":["a","b","c"],"data":[[20,0,1.5],[30,2.25,0],[0,21,31.5]]}"#,
    r#"{"a": [0, 1.5, 20], "b": [2.25, 0, 30], "c": [21, 31.5, 0]}"#,
    r#"{"a":{"0":0,"1":2.25,"2":21},"b":{"0":1.5,"1":0,"2":31.5},"c":{"0":20,"1":30,"2":0}}"#,
    r#"{"src": ["a","a","b","b","c","c"], "dst": ["b","c","a","c","a","b"], "ms": [1.5,20,2.25,30,21,31.5]}"#,
    r#"{"links": [{"from":"a","to":"b","rtt":{"p50":1.5}}, {"to":"c","from":"a","rtt":{"p50":20}},
       {"from":"b","to":"a","rtt":{"p50":2.25}}, {"from":"b","to":"\u0063","rtt":{"p50":30}},
       {"from":"c","to":"a","rtt":{"p50":21}}, {"from":"c","to":"b","rtt":{"p50":31.5}}]}"#,
];

const TRIANGLES: &[&str] = &[
    "0\n10 0\n20 30 0\n",
    "0 10 20\n0 30\n0\n",
    "0,10,20\n0,30,\n0,,\n",
    ",,\n10,,\n20,30,\n",
    ",10,20\n,,30\n,,\n",
    "NA,NA,NA\n10,NA,NA\n20,30,NA\n",
    "-\n10 -\n20 30 -\n",
    "a,b,c\n10\n20,30\n",
    "a 0\nb 10 0\nc 20 30 0\n",
    "a\nb 10\nc 20 30\n",
    "  a  b\nb 10\nc 20 30\n",
    "  a  b  c\na\nb 10\nc 20 30\n",
    "  a  b  c\na 0 10 20\nb    0 30\nc       0\n",
    ",b,c\na,10,20\nb,,30\n",
    ",a,b,c\na,,,\nb,10,,\nc,20,30,\n",
    "[[0], [10, 0], [20, 30, 0]]",
    "[[], [10], [20, 30]]",
];

const SAMPLES: &[&str] = &[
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
     64 bytes from 192.0.2.1: icmp_seq=3 ttl=56 time=0.250 ms\n\n\
     --- example.org ping statistics ---\n\
     3 packets transmitted, 3 received, 0% packet loss, time 3004ms\n\
     rtt min/avg/max/mdev = 0.250/7.250/20.000/9.030 ms\n",
    "Antwort von 192.0.2.1: Bytes=32 Zeit=1,5ms TTL=56\r\n\
     Antwort von 192.0.2.1: Bytes=32 Zeit=20ms TTL=56\r\n\
     Antwort von 192.0.2.1: Bytes=32 Zeit=0,25ms TTL=56\r\n    Minimum = 0ms, Maximum = 20ms, \
     Mittelwert = 7ms\r\n",
    "1.5e0\n+20\n.25\n",
    ",0\n0,1.5\n1,20.0\n2,0.25\n",
    ",rtt\n7,1.5\n3,20\n9,0.25\n",
    "\"x\"\n\"1\" 1.5\n\"2\" 20\n\"3\" 0.25\n",
    "# probe: timeout=500ms\nrtt\n1.5\n20\n0.25\n",
    "Measured with limit=500ms\nrtt\n1.5\n20\n0.25\n",
    "city,average\na,1.5ms\nb,20ms\nc,0.25ms\n",
    r#"{"unit": "ms", "rtt": [1.5, 20, 0.25]}"#,
    r#"{"0": 1.5, "1": 20, "2": 0.25}"#,
    "{\"host\": \"a\", \"ms\": 1.5}\n{\"host\": \"b\", \"ms\": 20}\n{\"host\": \"c\", \"ms\": 0.25}\n",
    "h : [0], 64 bytes, 1.50 ms (1.50 avg, 0% loss)\nh : [1], 64 bytes, 20.0 ms (10.8 avg, 0% loss)\n\
     h : [2], 64 bytes, 0.25 ms (7.25 avg, 0% loss)\n\nh : 1.50 20.0 0.25\n",
    "h : 1.50 20.0 0.25\n",
    "PING h:80 (/):\nconnected to h:80 (9 bytes), seq=0 time=  1.50 ms\n\
     connected to h:80 (9 bytes), seq=1 time= 20.00 ms\nconnected to h:80 (9 bytes), seq=2 time=  0.25 ms\n",
    "ARPING 192.0.2.7\n60 bytes from m (192.0.2.7): index=0 time=1.500 msec\n\
     60 bytes from m (192.0.2.7): index=1 time=0.020 sec\n60 bytes from m (192.0.2.7): index=2 time=250.000 usec\n",
    "Unicast reply from 192.0.2.7 [02:00:00:00:00:07]  1.500ms\n\
     Unicast reply from 192.0.2.7 [02:00:00:00:00:07]  20.000ms\n\
     Unicast reply from 192.0.2.7 [02:00:00:00:00:07]  0.250ms\n",
    "[1700000000.1] 64 bytes from h: icmp_seq=1 ttl=9 time=1.5 ms\n\
     [1700000001.1] 64 bytes from h: icmp_seq=2 ttl=9 time=20 ms\n\
     [1700000002.1] 64 bytes from h: icmp_seq=3 ttl=9 time=0.25 ms\n",
];

#[test]
fn every_style_of_a_matrix_gives_the_same_delays() {
    for text in MATRICES {
        assert_eq!(matrix(text, ""), Ok((DELAYS.into(), String::new())), "{text}");
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(matrix(utf16, ""), matrix(text, ""));
    }
}

#[test]
fn every_style_of_a_triangle_gives_the_same_delays() {
    let delays = vec![0.0, 10.0, 20.0, 10.0, 0.0, 30.0, 20.0, 30.0, 0.0];
    for text in TRIANGLES {
        assert_eq!(matrix(text, ""), Ok((delays.clone(), String::new())), "{text}");
    }
}

#[test]
fn every_style_of_samples_gives_the_same_values() {
    for text in SAMPLES {
        assert_eq!(samples(text, ""), Ok((vec![1.5, 20.0, 0.25], String::new())), "{text}");
    }
    assert_eq!(samples("try,RTT\n1,5\n2,25\n", "column=rtt").unwrap().0, [5.0, 25.0]);
}

#[test]
fn a_missing_pair_takes_its_reverse_or_else_the_shortest_path_with_a_warning() {
    let (delays, warnings) = matrix("from,to,ms\na,b,1\nb,c,2\nc,b,4\n", "").unwrap();
    assert_eq!(delays, [0.0, 1.0, 3.0, 1.0, 0.0, 2.0, 5.0, 4.0, 0.0]);
    assert!(
        warnings.contains("opposite direction: 1") && warnings.contains("other sites: 2"),
        "{warnings}"
    );
}

#[test]
fn a_triangle_of_zeros_gets_a_warning() {
    assert!(matrix("0,10,20\n0,0,30\n0,0,0\n", "").unwrap().1.contains("one triangle"));
}

#[test]
fn sites_that_are_only_targets_are_numbered_last() {
    let (delays, _) = matrix("from,to,ms\na,z,1\nb,a,2\nb,z,7\n", "").unwrap();
    assert_eq!(delays[..3], [0.0, 2.0, 1.0]);
}

#[test]
fn what_is_wrong_or_ambiguous_gets_its_cause_named() {
    let several = "from,to,min,avg\na,b,1,2\nb,a,3,4\n";
    assert_eq!(matrix(several, "column=AVG").unwrap().0, [0.0, 2.0, 4.0, 0.0]);
    let table = [
        (matrix(several, ""), "several columns of numbers: min, avg"),
        (matrix(several, "column=avrg"), "did you mean `avg`?"),
        (matrix("from,to,ms\na,b,1\nc,d,2\n", ""), "no path in data.csv joins \"a\" and \"c\""),
        (matrix("from,to,ms\na,b,1\nb,c,2,5\nc,a,3\n", ""), "decimal commas need semicolons"),
        (matrix("from,to,ms\na,b,1\nb,c,12ms\nc,a,3\n", ""), "data.csv:3:5"),
        (matrix("from,to,ms\na,b,-1\n", ""), "is negative"),
        (matrix("from\tto\tms\na\tb\t1,234\n", ""), "decimals or thousands"),
        (matrix("from;to;ms\na;b;1,5\nb;a;2.5\n", ""), "one decimal mark"),
        (matrix("0,1,2\n1,0,3\n", ""), "not square"),
        (matrix("0,1,2\n1,0\n2,3,0\n", ""), "2 cells where 3 are expected"),
        (matrix(",x,y\na,0,1\nb,1,0\n", ""), "none of these names"),
        (matrix(r#"{"a": {"b": 1,}}"#, ""), "data.csv:1:"),
        (matrix(r#"{"a": {"b": "slow"}}"#, ""), "data.csv:1:13"),
        (matrix(",a,Koln\na,0,1\nKöln,1,0\n", ""), "the row \"Köln\" has no column"),
        (matrix(",a,b,Mean\na,0,2,1\nb,4,0,2\n", ""), "this column sums up others"),
        (matrix(",a,b\na,0,2\nb,4,0\nAverage,2,1\n", ""), "this row sums up others"),
        (matrix("from,to,ms\na,b,about 2\na,c,1\nb,c,3\n", ""), "`about 2` is not a number"),
        (samples("host,ms\na,1\nb,2\nTotal,3\n", ""), "data.csv:4:1"),
        (
            samples("day,ms\n2024-01-02,#DIV/0!\n2024-01-03,2\n2024-01-04,3\n", ""),
            "`#DIV/0!` is not a number",
        ),
        (samples("seq,rtt\n1,12.5ms\n2,13 ms\n", ""), "several columns of numbers: seq, rtt"),
        (
            samples("time,rtt\n170,timeout\n180,timeout\n190,<1\n", ""),
            "several columns of numbers: time, rtt",
        ),
        (samples("id,latency\n1,00:00:00.012\n2,00:00:00.013\n", ""), "seem to count its rows"),
        (
            matrix("from,to,rtt,loss\na,b,10 ms,0\nb,a,10 ms,0\n", ""),
            "several columns of numbers: rtt, loss",
        ),
        (matrix("0,1,10\n0,2,20\n1,2,30\n", ""), "a list of 3 links"),
        (matrix("", ""), "holds no numbers"),
        (samples("1,5\n2,25\n", ""), "one number with a decimal comma, or two columns"),
        (samples("1 2\n3 4\n", ""), "several columns"),
        (samples("5 ms\n7 us\n", ""), "one unit"),
        (samples("ms\n1\n2\nlost\n4\n", ""), "`lost` is not a number"),
        (
            samples(
                "PING example.org (192.0.2.1): 56 data bytes\nRequest timeout for icmp_seq 0\n",
                "",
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
    assert!(matrix(star, "").unwrap_err().contains("limit of 2048 sites"));
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_damaged_data_file_gives_usable_numbers_or_an_error_that_names_it(
        bytes in prop_oneof![damaged(MATRICES), damaged(SAMPLES), damaged(TRIANGLES)],
        words in select(&["", "", "", "column=ms", "column=2", "from=1 to=2", "header=true", "header=false"]),
    ) {
        for reading in [matrix(&bytes, words), samples(&bytes, words)] {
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
