//! Text that is in a format of its own, which no reader takes. Most of it would pass for a table.

use super::options::ReadOptions;
use super::source::Source;
use super::{Wanted, graph, json};
use crate::problem::{Problem, Result};

/// Names the format, and the way out.
pub(super) fn refuse(source: &Source, options: &ReadOptions, wanted: Wanted) -> Result<()> {
    let start = source.start.trim_start();
    let is_graph = wanted == Wanted::Graph;
    let (format, remedy) = if !is_graph && graph::is_gml(start) {
        let way = if options.are_flags { "`--as graph`" } else { "`link_delay: Graph(file: …)`" };
        ("a graph in GML", format!("read it with {way}"))
    } else if let Some(found) = of_graphs(start, wanted).or_else(|| of_tables(start)) {
        found
    } else if is_graph && json::is_json(source) {
        ("JSON, and no list of edges", with_networkx("node_link_graph(json.load(…))"))
    } else {
        return Ok(());
    };
    let message = format!("{} is {format}, which is not read here", source.name);
    Err(Problem::new(message).remedy(remedy))
}

fn with_networkx(reader: &str) -> String {
    format!("convert it with networkx, as in `nx.write_gml(nx.{reader}, \"net.gml\")`")
}

fn of_graphs(start: &str, wanted: Wanted) -> Option<(&'static str, String)> {
    let start = start.to_lowercase();
    let is_remark = |line: &str| ["#", "%", "//"].iter().any(|mark| line.starts_with(mark));
    let lines = || start.lines().map(str::trim).filter(|line| !line.is_empty() && !is_remark(line));
    let first = lines().next().unwrap_or("");
    let starts_with = |words: &[&str]| words.iter().any(|word| first.starts_with(word));
    let keep_edges = || "keep only its edges, with two vertices and a weight on each line".into();
    Some(if start.starts_with('%') && start.trim_start_matches('%').starts_with("matrixmarket") {
        let remedy = match wanted {
            Wanted::Graph => with_networkx("from_scipy_sparse_array(scipy.io.mmread(…))"),
            _ => "read it with `scipy.io.mmread`, and save it with `np.savetxt`".into(),
        };
        ("in the Matrix Market format", remedy)
    } else if start.starts_with('<') && start.contains("<graphml") {
        ("GraphML", with_networkx("read_graphml(…)"))
    } else if start.starts_with('<') && start.contains("<gexf") {
        ("GEXF", with_networkx("read_gexf(…)"))
    } else if is_dot(lines()) {
        ("a graph in DOT", with_networkx("nx_pydot.read_dot(…)"))
    } else if starts_with(&["*vertices", "*network", "*edges", "*arcs"]) {
        ("a graph in Pajek's format", with_networkx("read_pajek(…)"))
    } else if is_dimacs(lines()) {
        let remedy = "keep its edges, as with `grep '^[ae] ' FILE | cut -c3-`; if they go one way \
                      only, write GML with `directed 1`";
        ("a graph in the DIMACS format", remedy.into())
    } else if starts_with(&["switchname=", "blockname=", "blocksizes="]) {
        let remedy = "describe its switches as in `link_delay: Racks(size: 40, within: 0.05, \
                      between: 0.2)`";
        ("Slurm's topology.conf", remedy.into())
    } else if starts_with(&["leda.graph"]) {
        ("a graph in LEDA's format", with_networkx("read_leda(…)"))
    } else if starts_with(&["topology: ("]) {
        ("a graph in BRITE's format", keep_edges())
    } else if starts_with(&["dl n=", "dl n =", "dl, n"]) || first == "dl" {
        ("a graph in UCINET's format DL", keep_edges())
    } else {
        return None;
    })
}

/// Whether it opens as `strict digraph "name" {` does, perhaps after a comment.
fn is_dot<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let code = Vec::from_iter(lines).join("\n");
    let comment = code.strip_prefix("/*").and_then(|rest| rest.split_once("*/"));
    let Some((opening, _)) = comment.map_or(&*code, |(_, after)| after).split_once('{') else {
        return false;
    };
    let mut words = opening.split_whitespace().skip_while(|&word| word == "strict");
    matches!(words.next(), Some("graph" | "digraph"))
        && (words.next().is_none_or(|name| name.starts_with('"')) || words.next().is_none())
        && !opening.contains('[')
}

/// Whether a line such as `p sp 3 4` follows the comments.
fn is_dimacs<'a>(mut lines: impl Iterator<Item = &'a str>) -> bool {
    let first = lines.find(|line| line.split_whitespace().next() != Some("c"));
    let words = Vec::from_iter(first.unwrap_or("").split_whitespace());
    let kinds = ["sp", "edge", "edges", "col", "max", "min", "asn", "mat", "tw"];
    matches!(words[..], ["p", kind, _, _] if kinds.contains(&kind))
}

fn of_tables(start: &str) -> Option<(&'static str, String)> {
    let starts_with = |words: &[&str]| words.iter().any(|word| start.starts_with(word));
    let (format, remedy) = if starts_with(&["<!", "<?xml", "<html", "<table"]) {
        ("HTML or XML", "download the raw file, or convert it to CSV, as with `pd.read_html`")
    } else if starts_with(&["[,1]"]) {
        ("a matrix as R prints it", "save it with `write.csv`")
    } else if start.contains("\\begin{tabular}") {
        ("a table in LaTeX", "save it as CSV or Markdown")
    } else if starts_with(&["traceroute to ", "Tracing route to "]) {
        ("the output of `traceroute`", "measure with `ping`, or save one hop's times, one a line")
    } else {
        return None;
    };
    Some((format, remedy.into()))
}
