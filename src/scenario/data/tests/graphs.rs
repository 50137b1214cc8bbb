//! Graph files in the styles that tools write them in.

use super::{ReadOutcome, read};
use crate::protocol::NodeId;
use crate::scenario::data::{ReadOptions, read_overlay, read_underlay};
use crate::tests::{damaged, seeded};
use proptest::prelude::*;

fn underlay(bytes: impl AsRef<[u8]>, weight: Option<&str>) -> ReadOutcome {
    let options = ReadOptions { weight: weight.map(String::from), ..ReadOptions::default() };
    let (sites, warnings) = read("net.txt", bytes.as_ref(), &options, read_underlay)?;
    Ok((sites.delays, warnings))
}

fn overlay(bytes: impl AsRef<[u8]>) -> Result<Vec<Vec<u32>>, String> {
    let ((graph, _), _) = read("net.txt", bytes.as_ref(), &ReadOptions::default(), read_overlay)?;
    let neighbours = |vertex| graph.of(NodeId(vertex)).iter().map(|id| id.0).collect();
    Ok((0..graph.vertices()).map(neighbours).collect())
}

/// A triangle whose long side is longer than the detour.
const TRIANGLES: [&str; 13] = [
    "a b 1.5\nb c 2\na c 9\n",
    "7,3,1.5\n3,5,2\n7,5,9\n5,3,2.5",
    "# links\nfrom,to,km\nNew York,b,1.5\nb,c,2\nc,new york,9\n",
    "id;Source;Target;latency;cost\n1;a;b;1,5;7\n2;b;c;2;7\n3;a;c;9;7\n",
    "u\tv\tw\na\tb\t1.5\nb\tc\t2\na\tc\t9\n",
    "% sym weighted\n1 2 1.5\n2 3 2\n1 3 9\n",
    "client1 server1 1.5\nserver1 c 2\nclient1 c 9\n",
    "left,right,ms\n\"a, x\",b,1.5\nb,c,2\n\"a, x\",c,9\n",
    "\u{feff}\"a x\" b 1.5\r\nb c 2\r\n\r\n\"a x\" c 9\r\n",
    "graph [ node [ id 5 ] node [ id 1 ] node [ id 3 ] edge [ source 5 target 1 latency 1.5 ]\n\
     edge [ source 3 target 1 latency 2 ] edge [ source 5 target 3 latency 9.0E0 ] ]",
    "Creator \"x [y]\"\n# note\ngraph\n[\n directed 0\n edge [ source 0 target 1 latency \"1500 us\" ]\n\
     node [ id 0 label \"a\" graphics [ id 9 x 1 ] ] node [ id 1 ] node [ id 2 ]\n\
     edge [ source 1 target 2 latency \"2ms\" ] edge [ source 0 target 2 latency \"1 s\" ]\n]\n",
    "graph[node[id \"a\"]node[id \"b\"]node[id \"c\"]edge[source \"a\" target \"b\" latency 1.5]\
     edge[source \"b\" target \"c\" latency 2]edge[source \"c\" target \"a\" latency 9]]",
    "| from | to | ms |\n|--|--|--|\n| a | b | 1.5 |\n| b | c | 2 |\n| a | c | 9 |\n",
];

#[test]
fn every_style_gives_the_same_shortest_paths_and_neighbours() {
    for file in TRIANGLES {
        let delays = vec![0.0, 1.5, 3.5, 1.5, 0.0, 2.0, 3.5, 2.0, 0.0];
        assert_eq!(underlay(file, None), Ok((delays, String::new())), "{file}");
        assert_eq!(overlay(file), Ok(vec![vec![1, 2], vec![0, 2], vec![0, 1]]), "{file}");
    }
}

#[test]
fn edges_without_weights_weigh_one_and_a_loop_is_the_delay_within_a_site() {
    for file in ["a b\nb c\n", "0,1\n1,2\n", "source,target\na,b\nb,c\n", "0 1 {}\n1 2 {}\n"] {
        assert_eq!(underlay(file, None).unwrap().0, [0.0, 1.0, 2.0, 1.0, 0.0, 1.0, 2.0, 1.0, 0.0]);
    }
    assert_eq!(underlay("a b 1\na a 7\n", None).unwrap().0, [7.0, 1.0, 1.0, 0.0]);
    assert_eq!(overlay("a b 1\na a 7\n").unwrap(), [[1], [0]]);
    assert!(underlay("a b 5\nb c\n", None).unwrap().1.contains("weighs 1"));
    assert_eq!(overlay("0 1 {'a': 1, 'b': 2}\n").unwrap(), [[1], [0]]);
}

#[test]
fn a_directed_graph_keeps_its_directions() {
    let ring = "graph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 ] \
                edge [ source 0 target 1 w 1 ] edge [ source 1 target 2 w 2 ] \
                edge [ source 2 target 0 w 4 ] ]";
    assert_eq!(underlay(ring, Some("w")).unwrap().0, [0.0, 1.0, 3.0, 6.0, 0.0, 2.0, 4.0, 5.0, 0.0]);
    assert_eq!(overlay(ring).unwrap(), [[1], [2], [0]]);
    let cut = ring.replace("source 2 target 0", "source 0 target 2");
    assert!(underlay(cut, Some("w")).unwrap_err().contains("leads from \"1\" to \"0\""));
}

/// The package topohub gives 1,146 km for this link.
#[test]
fn without_a_weight_an_edge_is_as_long_as_the_great_circle() {
    let file = "graph [ node [ id 0 label \"New York\" Latitude 40.71427 Longitude -74.00597 ] \
                node [ id 1 label \"Caf&#233; &amp; Co\" Latitude 41.85003 Longitude -87.65005 ] \
                edge [ source 0 target 1 ] ]";
    let (delays, warnings) = underlay(file, None).unwrap();
    assert!((delays[1] - 1145.84).abs() < 0.005 && warnings.is_empty(), "{delays:?}");
    assert!(underlay(file, Some("ms")).unwrap().1.contains("kilometres"));
    let names =
        read("net.txt", file.as_bytes(), &ReadOptions::default(), read_underlay).unwrap().0.names;
    assert_eq!(names, ["New York", "Café & Co"]);
}

#[test]
fn a_bad_graph_is_refused_with_the_remedy() {
    let gml = |rest: &str| format!("graph [ node [ id 0 ] node [ id 1 ]\n{rest}");
    let table = [
        (String::new(), "holds no edges"),
        ("graph [ ]".into(), "holds no vertices"),
        ("a b 1\nc d 1\n".into(), "leads from \"a\" to \"c\""),
        ("a b -1\n".into(), "is negative"),
        ("a b 5ms\nb c 1s\n".into(), "one unit"),
        ("New York Chicago 12\nChicago Denver 3\n".into(), "double quotes"),
        ("0 1 2 3\n1 2\n2 3 0\n".into(), "not one edge"),
        ("a b 1 2\nb c 1 2\n".into(), "no header"),
        ("from,to,km,ms\na,b,1,2\n".into(), "`weight: \"km\"`"),
        ("0 1 {'weight': 3}\n".into(), "write_weighted_edgelist"),
        ("<?xml version='1.0'?>\n<graphml>".into(), "networkx"),
        (gml("edge [ source 0 target 1 km 3 ] ]"), "`weight: \"km\"`"),
        (gml("edge [ source 0 target 2 ] ]"), "net.txt:2:24"),
        (gml("edge [ source 0 ] ]"), "has no `target`"),
        (gml("edge [ source 0 target 1 latency \"3 km\" ] ]"), "is no weight"),
        (gml("edge [ source 0 target 1 latency NaN ] ]"), "is no weight"),
        (gml("node [ id 1 ] ]"), "this id too"),
        (gml("node [ label \"a ] ]"), "never closed"),
        (gml(&"a [ ".repeat(100_000)), "never closed"),
        (gml("] ]"), "closes nothing"),
        ((0..3000).map(|leaf| format!("hub {leaf}\n")).collect(), "the limit for links is 2048"),
    ];
    for (file, words) in table {
        let error = underlay(&file, None).unwrap_err();
        assert!([words, "net.txt", "help:"].iter().all(|part| error.contains(part)), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn a_damaged_graph_gives_usable_delays_or_an_error_that_names_it(
        bytes in damaged(&TRIANGLES),
        weight in prop::option::weighted(0.2, Just("ms")),
    ) {
        let is_delay = |number: &f64| number.is_finite() && number.is_sign_positive();
        let is_usable = underlay(&bytes, weight).map(|(delays, _)| delays.iter().all(is_delay));
        for reading in [is_usable, overlay(&bytes).map(|lists| !lists.is_empty())] {
            let is_clear = |error: &String| error.contains("net.txt") && error.contains("help:");
            prop_assert!(reading == Ok(true) || reading.as_ref().is_err_and(is_clear), "{:?}", reading);
        }
    }
}

#[test]
fn numbered_vertices_that_appear_out_of_order_get_a_warning() {
    let warnings = |edges| underlay(edges, None).unwrap().1;
    assert!(warnings("1 2 10\n0 1 1\n2 3 100\n").contains("node 0 is vertex 1"));
    assert!(warnings("1 3 10\n1 2 1\n").contains("node 1 is vertex 3"));
    assert_eq!(warnings("0 1 1\n1 2 10\n2 3 100\n"), "");
}
