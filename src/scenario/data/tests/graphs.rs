//! Graph files in the styles that tools write them in.

use super::{ReadOutcome, options, read};
use crate::protocol::NodeId;
use crate::scenario::data::{read_overlay, read_underlay};
use crate::tests::{damaged, seeded};
use proptest::prelude::*;

fn underlay(bytes: impl AsRef<[u8]>, words: &str) -> ReadOutcome {
    let (sites, warnings) = read("net.txt", bytes.as_ref(), &options(words), read_underlay)?;
    Ok((sites.delays, warnings))
}

fn overlay(bytes: impl AsRef<[u8]>) -> Result<Vec<Vec<u32>>, String> {
    let graph = read("net.txt", bytes.as_ref(), &options(""), read_overlay)?.0.neighbours;
    let neighbours = |vertex| graph.of(NodeId(vertex)).iter().map(|id| id.0).collect();
    Ok((0..graph.vertices()).map(neighbours).collect())
}

/// A triangle whose long side is longer than the detour.
const TRIANGLES: [&str; 23] = [
    "a b 1.5\nb c 2\na c 9\n",
    "7,3,1.5\n3,5,2\n7,5,9\n5,3,2",
    "# links\nfrom,to,km\nNew York,b,1.5\nb,c,2\nc,New York,9\n",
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
    // Row numbers and ids, as R, pandas and Gephi add them.
    "\"\",\"from\",\"to\",\"w\"\n\"1\",\"a\",\"b\",1.5\n\"2\",\"b\",\"c\",2\n\"3\",\"a\",\"c\",9\n",
    ",source,target,weight\n0,a,b,1.5\n1,b,c,2\n2,a,c,9\n",
    ",0,1,2\n0,a,b,1.5\n1,b,c,2\n2,a,c,9\n",
    "Source,Target,Type,Id,Weight\na,b,Undirected,0,1.5\nb,c,Undirected,1,2\na,c,Undirected,2,9\n",
    "edge_id node1 node2 km\n1 10 20 1.5\n2 20 30 2\n3 10 30 9\n",
    "1 a b 1.5\n2 b c 2\n3 a c 9\n",
    "Our links,,\n,,\nsrc,dst,ms\na,b,1.5\nb,c,2\na,c,9\n",
    "ms,to,from\n1.5,b,a\n2,c,b\n9,c,a\n",
    "a,+x b,+y 1.5\nb,+y c,+z 2\na,+x c,+z 9\n",
    "a Orl\u{e9} 1.5\nOrle\u{301} c 2\na c 9\n",
];

#[test]
fn every_style_gives_the_same_shortest_paths_and_neighbours() {
    for file in TRIANGLES {
        let delays = vec![0.0, 1.5, 3.5, 1.5, 0.0, 2.0, 3.5, 2.0, 0.0];
        assert_eq!(underlay(file, ""), Ok((delays, String::new())), "{file}");
        assert_eq!(overlay(file), Ok(vec![vec![1, 2], vec![0, 2], vec![0, 1]]), "{file}");
    }
}

#[test]
fn edges_without_weights_weigh_one_and_a_loop_is_the_delay_within_a_site() {
    let paths = [
        "a b\nb c\n",
        "0,1\n1,2\n",
        "source,target\na,b\nb,c\n",
        "0 1 {}\n1 2 {}\n",
        "\"\",\"from\",\"to\"\n\"1\",\"a\",\"b\"\n\"2\",\"b\",\"c\"\n",
        "\"\",\"V1\",\"V2\"\n\"1\",7,8\n\"2\",8,9\n",
        "Source,Target,Id\na,b,5\nb,c,6\n",
        "id,left,right\n1,7,8\n2,9,8\n",
    ];
    for file in paths {
        assert_eq!(underlay(file, "").unwrap().0, [0.0, 1.0, 2.0, 1.0, 0.0, 1.0, 2.0, 1.0, 0.0]);
    }
    assert_eq!(underlay("a b 1\na a 7\n", "").unwrap().0, [7.0, 1.0, 1.0, 0.0]);
    assert_eq!(overlay("a b 1\na a 7\n").unwrap(), [[1], [0]]);
    assert!(underlay("a b 5\nb c\n", "").unwrap().1.contains("weighs 1"));
    assert_eq!(overlay("0 1 {'a': 1, 'b': 2}\n").unwrap(), [[1], [0]]);
}

#[test]
fn a_directed_graph_keeps_its_directions() {
    let ring = "graph [ directed 1 node [ id 0 ] node [ id 1 ] node [ id 2 ] \
                edge [ source 0 target 1 w 1 ] edge [ source 1 target 2 w 2 ] \
                edge [ source 2 target 0 w 4 ] ]";
    assert_eq!(
        underlay(ring, "weight=w").unwrap().0,
        [0.0, 1.0, 3.0, 6.0, 0.0, 2.0, 4.0, 5.0, 0.0]
    );
    assert_eq!(overlay(ring).unwrap(), [[1], [2], [0]]);
    let cut = ring.replace("source 2 target 0", "source 0 target 2");
    assert!(underlay(cut, "weight=w").unwrap_err().contains("leads from \"1\" to \"0\""));
}

/// The package topohub gives 1,146 km for this link.
#[test]
fn without_a_weight_an_edge_is_as_long_as_the_great_circle() {
    let file = "graph [ node [ id 0 label \"New York\" Latitude 40.71427 Longitude -74.00597 ] \
                node [ id 1 label \"Caf&#233; &amp; Co\" Latitude 41.85003 Longitude -87.65005 ] \
                edge [ source 0 target 1 ] ]";
    let (delays, warnings) = underlay(file, "").unwrap();
    assert!((delays[1] - 1145.84).abs() < 0.005 && warnings.is_empty(), "{delays:?}");
    assert!(underlay(file, "weight=ms").unwrap().1.contains("kilometres"));
    let names = read("net.txt", file.as_bytes(), &options(""), read_underlay).unwrap().0.names;
    assert_eq!(*names, ["New York", "Café & Co"]);
}

#[test]
fn columns_and_the_header_can_be_named() {
    let file = "5 x y 9\n3 y z 8\n";
    assert_eq!(underlay(file, "from=2 to=3 weight=4").unwrap().0[..3], [0.0, 9.0, 17.0]);
    assert_eq!(underlay("p q\na b\n", "header=true").unwrap().0, [0.0, 1.0, 1.0, 0.0]);
    assert_eq!(underlay("from to\nto c\n", "header=false").unwrap().0.len(), 9);
}

#[test]
fn nothing_that_bears_on_delays_is_dropped_without_a_word() {
    let gml = |edge: &str| {
        format!(
            "graph [ node [ id 0 Latitude 1 Longitude 1 ] node [ id 1 Latitude 2 Longitude 1 ] \
             edge [ source 0 target 1 {edge} ] ]"
        )
    };
    let table = [
        (gml("delay 3"), "`weight: \"delay\"`"),
        (gml("latency 3 packet_loss 0.01"), "`packet_loss` is not used"),
        (gml("latency 3 directed 1"), "going both ways"),
        ("from,to,latency,jitter\na,b,3,1\n".into(), "`jitter` is not used"),
        ("from,to,type,weight\na,b,Directed,3\n".into(), "going both ways"),
        ("# Directed graph\n0 1\n".into(), "going both ways"),
        ("a b 3\nb a 4\n".into(), "the lighter counts"),
        ("from,to,bandwidth\na,b,100\n".into(), "a capacity is no delay"),
        ("a b 3\nB c 4\n".into(), "names ignore case"),
    ];
    for (file, words) in table {
        let (_, warnings) = underlay(&file, "").unwrap();
        assert!(warnings.contains(words), "{file}\n{warnings}");
    }
    let speeds = "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 LinkSpeed 10 ] ]";
    let (delays, warnings) = underlay(speeds, "").unwrap();
    assert!(delays[1] == 1.0 && !warnings.contains("weight: "), "{warnings}");
}

/// A degree of latitude is 111.195 km.
#[test]
fn a_vertex_without_coordinates_lies_amid_its_neighbours_and_islands_can_be_left_out() {
    let file = "graph [ node [ id 0 Latitude 10 Longitude 5 ] node [ id 7 ] node [ id 1 ] \
                node [ id 2 Latitude 12 Longitude 5 ] \
                edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]";
    assert!(underlay(file, "").unwrap_err().contains("`largest_component: true`"));
    let (delays, warnings) = underlay(file, "largest_component=true").unwrap();
    assert!(warnings.contains("amid their neighbours: 1"), "{warnings}");
    assert_eq!(Vec::from_iter(delays[..3].iter().map(|km| km.round())), [0.0, 111.0, 222.0]);
}

#[test]
fn a_vertex_answers_to_its_decoded_name_and_to_the_one_as_written() {
    let file = "graph [ node [ id 0 name \"ash\" ] node [ id 1 label \"Z&uuml;rich\" ] \
                edge [ source 0 target 1 latency 1 ] ]";
    let names = read("net.txt", file.as_bytes(), &options(""), read_underlay).unwrap().0.names;
    assert_eq!(*names, ["ash", "Zürich"]);
    let keys = Vec::from_iter(names.keys(0).chain(names.keys(1)));
    assert_eq!(keys, ["ash", "0", "zürich", "z&uuml;rich"]);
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
        ("from,to,km,ms\na,b,1,2\n".into(), "`weight: \"ms\"`"),
        ("0 1 {'weight': 3}\n".into(), "write_weighted_edgelist"),
        ("<?xml version='1.0'?>\n<graphml>".into(), "GraphML"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5\n".into(), "Matrix Market"),
        ("c roads\np sp 2 1\na 1 2 5\n".into(), "DIMACS"),
        ("strict graph net {\n a -- b\n}\n".into(), "DOT"),
        ("*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges\n1 2\n".into(), "Pajek"),
        ("# tree\nSwitchName=s0 Nodes=n[0-3]\n".into(), "Slurm"),
        ("0 1 1\n1 0 0\n1 0 0\n".into(), "adjacency matrix"),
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
        let error = underlay(&file, "").unwrap_err();
        assert!([words, "net.txt", "help:"].iter().all(|part| error.contains(part)), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_damaged_graph_gives_usable_delays_or_an_error_that_names_it(
        bytes in damaged(&TRIANGLES),
        words in prop::sample::select(vec!["", "", "", "weight=ms", "from=2 to=3", "largest_component=true"]),
    ) {
        let is_delay = |number: &f64| number.is_finite() && number.is_sign_positive();
        let is_usable = underlay(&bytes, words).map(|(delays, _)| delays.iter().all(is_delay));
        for reading in [is_usable, overlay(&bytes).map(|lists| !lists.is_empty())] {
            let is_clear = |error: &String| error.contains("net.txt") && error.contains("help:");
            prop_assert!(reading == Ok(true) || reading.as_ref().is_err_and(is_clear), "{:?}", reading);
        }
    }
}

#[test]
fn numbered_vertices_that_appear_out_of_order_get_a_warning() {
    let warnings = |edges| underlay(edges, "").unwrap().1;
    assert!(warnings("1 2 10\n0 1 1\n2 3 100\n").contains("node 0 is vertex 1"));
    assert!(warnings("1 3 10\n1 2 1\n").contains("node 1 is vertex 3"));
    assert_eq!(warnings("0 1 1\n1 2 10\n2 3 100\n"), "");
}
