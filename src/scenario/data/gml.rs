//! Graphs in GML, as networkx, Shadow and the Topology Zoo write them.
//!
//! A file is a list of keys, each with a number, a quoted text or another list in brackets.

use super::account::{Account, Loaded};
use super::cells::{in_milliseconds, split_unit};
use super::topology::{DEFAULT_WEIGHT, Link, Topology, Weights};
use crate::numbers::counted;
use crate::problem::{Problem, Result, nearest};
use crate::prose::shorten;
use crate::scenario::limits::MAX_NUMBER;
use crate::scenario::text::Text;
use std::collections::HashMap;

const EARTH_RADIUS_KM: f64 = 6371.0;

/// Words, brackets and quoted texts, as slices of the file. A text that is never closed runs to the
/// end.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let length = match rest.chars().next()? {
            '[' | ']' => Some(1),
            '"' => rest[1..].find('"').map(|inside| inside + 2),
            _ => rest.find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter)),
        };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        Some(token)
    })
}

/// A few keys such as `Creator` may come before the graph.
pub(super) fn is_gml(start: &str) -> bool {
    let start: Vec<_> = tokens(start).take(64).collect();
    start.windows(2).any(|pair| pair[0].eq_ignore_ascii_case("graph") && pair[1] == "[")
}

/// A `node` or an `edge`.
struct GmlBlock<'a> {
    keyword: &'a str,
    /// What stands between its brackets. As a list of fields it would take five times the memory.
    body: &'a str,
}

impl<'a> GmlBlock<'a> {
    /// Its own keys and values. Lists within it are passed over.
    fn fields(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut tokens = tokens(self.body);
        let mut depth = 0;
        std::iter::from_fn(move || {
            loop {
                match tokens.next()? {
                    "]" => depth -= 1,
                    key => match tokens.next()? {
                        "[" => depth += 1,
                        value if depth == 0 => return Some((key, value)),
                        _ => {}
                    },
                }
            }
        })
    }

    /// Without quotes.
    fn get(&self, name: &str) -> Option<&'a str> {
        let field = self.fields().find(|(key, _)| key.eq_ignore_ascii_case(name));
        field.map(|(_, value)| value.trim_matches('"'))
    }

    fn require(&self, file: &Text, name: &str) -> Result<&'a str> {
        self.get(name).ok_or_else(|| {
            file.problem(self.keyword, format!("this {} has no `{name}`", self.keyword))
                .remedy("write them as in `node [ id 0 ]` and `edge [ source 0 target 1 ]`")
        })
    }

    /// Latitude and longitude in radians.
    fn position(&self) -> Option<[f64; 2]> {
        let angle = |names: [&str; 2], most: f64| {
            let degrees: f64 = names.iter().find_map(|name| self.get(name))?.parse().ok()?;
            (degrees.abs() <= most).then(|| degrees.to_radians())
        };
        Some([angle(["Latitude", "lat"], 90.0)?, angle(["Longitude", "lon"], 360.0)?])
    }
}

#[derive(Default)]
struct GmlBlocks<'a> {
    is_directed: bool,
    nodes: Vec<GmlBlock<'a>>,
    edges: Vec<GmlBlock<'a>>,
}

fn parse(file: &Text) -> Result<GmlBlocks<'_>> {
    const FORM: &str = "GML is keys and values, as in `node [ id 0 label \"New York\" ]`";
    let is = |key: &str, name| key.eq_ignore_ascii_case(name);
    let mut blocks = GmlBlocks::default();
    let mut has_graph = false;
    // The keys of the lists that are open.
    let mut path: Vec<&str> = Vec::new();
    let mut start_of_block = 0;
    let mut tokens = tokens(&file.content);
    while let Some(key) = tokens.next() {
        let is_in_graph = path.first().is_some_and(|outermost| is(outermost, "graph"));
        if key == "]" {
            let keyword = path
                .pop()
                .ok_or_else(|| file.problem(key, "this `]` closes nothing").remedy("remove it"))?;
            if path.len() == 1 {
                let body = &file.content[start_of_block..file.span_of(key).start];
                let block = GmlBlock { keyword, body };
                if is_in_graph && is(keyword, "node") {
                    blocks.nodes.push(block);
                } else if is_in_graph && is(keyword, "edge") {
                    blocks.edges.push(block);
                }
            }
            continue;
        }
        if !key.starts_with(|letter: char| letter.is_alphabetic() || letter == '_') {
            return Err(file.problem(key, "a key is expected here").remedy(FORM));
        }
        match tokens.next() {
            None | Some("]") => {
                return Err(file.problem(key, "this key has no value").remedy(FORM));
            }
            Some("[")
                if path.is_empty()
                    && is(key, "graph")
                    && std::mem::replace(&mut has_graph, true) =>
            {
                return Err(file
                    .problem(key, "this is a second graph")
                    .remedy("keep one in each file"));
            }
            Some(bracket @ "[") => {
                path.push(key);
                if path.len() == 2 {
                    start_of_block = file.span_of(bracket).end;
                }
            }
            Some(value) if value.starts_with('"') && !value[1..].ends_with('"') => {
                return Err(file.problem(&value[..1], "this quote is never closed").remedy(FORM));
            }
            Some(value) if path.len() == 1 && is_in_graph && is(key, "directed") => {
                blocks.is_directed = match value.trim_matches('"') {
                    "0" => false,
                    "1" => true,
                    _ => {
                        return Err(file
                            .problem(value, "`directed` must be 0 or 1")
                            .remedy("write 1 for one-way edges"));
                    }
                };
            }
            Some(_) => {}
        }
    }
    match path.last() {
        Some(key) => Err(file
            .problem(key, "this list is never closed")
            .remedy("add the `]`, and check that the file is whole")),
        None => Ok(blocks),
    }
}

/// The most that `read` takes. Any list may be an edge, and any text or long word a name.
pub(super) fn bytes_to_read(file: &Text) -> usize {
    let bytes = |token: &str| match token {
        "[" => 80,
        _ if token.eq_ignore_ascii_case("node") => 128,
        _ if token.starts_with('"') || token.len() > 16 => token.len(),
        _ => 0,
    };
    tokens(&file.content).map(bytes).sum()
}

pub(super) fn read(file: &Text, weights: Weights) -> Result<Loaded<Topology>> {
    let GmlBlocks { is_directed, nodes, edges: blocks } = parse(file)?;
    if nodes.is_empty() {
        return Err(Problem::new(format!("{} holds no vertices", file.name))
            .remedy("list each as in `node [ id 0 ]`"));
    }
    let mut numbers = HashMap::with_capacity(nodes.len());
    let mut names = Vec::with_capacity(nodes.len());
    for (number, node) in (0u32..).zip(&nodes) {
        let id = node.require(file, "id")?;
        if numbers.insert(id, number).is_some() {
            return Err(file
                .problem(id, "an earlier node has this id too")
                .remedy("give each its own"));
        }
        names.push(unescape(node.get("label").unwrap_or(id)));
    }
    let mut edges = Vec::with_capacity(blocks.len());
    for block in &blocks {
        let end = |name| {
            let id = block.require(file, name)?;
            let unknown = || {
                file.problem(id, "no node has this id").remedy("add the node, or remove the edge")
            };
            numbers.get(id).copied().ok_or_else(unknown)
        };
        edges.push(Link { from: end("source")?, to: end("target")?, weight: 1.0 });
    }
    let mut graph = Topology { names, is_directed, edges };
    let warning = match weights {
        Weights::Ignored => None,
        Weights::Needed(asked) => weigh(file, asked, &nodes, &blocks, &mut graph)?,
    };
    let shape = "a graph in GML".into();
    let key =
        if let Weights::Needed(asked) = weights { asked.unwrap_or(DEFAULT_WEIGHT) } else { "" };
    let given = || blocks.iter().filter_map(|block| block.get(key));
    let unit = given().find_map(|weight| split_unit(weight.trim()).1).map(|_| "ms");
    let measured = (blocks.len() - given().count()) as u64;
    let filled = Vec::from_iter(
        (measured > 0).then(|| counted(measured, "edge") + " with the length in km"),
    );
    let account = Account {
        shape,
        unit,
        filled,
        warnings: warning.into_iter().collect(),
        ..Account::default()
    };
    Ok(Loaded { contents: graph, account })
}

/// Gives each edge its weight, or else its length. Returns a warning if the lengths may be a
/// surprise.
fn weigh(
    file: &Text,
    asked: Option<&str>,
    nodes: &[GmlBlock],
    blocks: &[GmlBlock],
    graph: &mut Topology,
) -> Result<Option<Problem>> {
    let key = asked.unwrap_or(DEFAULT_WEIGHT);
    let lacks_weight = format!("this edge has no `{}`", shorten(key, 40));
    let mut first_measured = None;
    for (edge, block) in graph.edges.iter_mut().zip(blocks) {
        if let Some(value) = block.get(key) {
            edge.weight = read_weight(file, value)?;
            continue;
        }
        let [from, to] = [edge.from, edge.to].map(|end| nodes[end as usize].position());
        let Some((from, to)) = from.zip(to) else {
            let unplaced = &graph.names[if from.is_none() { edge.from } else { edge.to } as usize];
            let message = format!(
                "{lacks_weight}, and \"{}\" has no `Latitude` and `Longitude`",
                shorten(unplaced, 40)
            );
            return Err(file
                .problem(block.keyword, message)
                .remedy(other_weights(file, key, block)));
        };
        edge.weight = great_circle_km(from, to);
        first_measured.get_or_insert(block);
    }
    let is_surprise = asked.is_some() || blocks.iter().any(|block| block.get(key).is_some());
    Ok(first_measured.filter(|_| is_surprise).map(|block| {
        let message = format!("{lacks_weight}, so it weighs its length in kilometres");
        file.problem(block.keyword, message).remedy(other_weights(file, key, block))
    }))
}

fn other_weights(file: &Text, key: &str, edge: &GmlBlock) -> String {
    let is_weight = |(key, value): &(&str, &str)| {
        !["source", "target", "id", "key"].contains(key)
            && read_weight(file, value.trim_matches('"')).is_ok()
    };
    let keys: Vec<_> = edge.fields().filter(is_weight).map(|(key, _)| key).collect();
    match nearest(key, keys.iter().copied()).or(keys.first().copied()) {
        Some(other) => format!("name the key that holds the weights, as in `weight: \"{other}\"`"),
        None => format!("give every edge a `{key}`, or every node its coordinates"),
    }
}

/// A number, or a time such as Shadow's `10 ms`, which becomes milliseconds.
fn read_weight(file: &Text, value: &str) -> Result<f64> {
    let (digits, unit) = split_unit(value.trim());
    let weight = digits.parse().ok().map(|number| in_milliseconds(number, unit.unwrap_or("ms")));
    weight
        .filter(|weight| (0.0..=MAX_NUMBER).contains(weight))
        .map(|weight| weight + 0.0)
        .ok_or_else(|| {
            file.problem(value, format!("`{}` is no weight", shorten(value, 40))).remedy(
                "write a number from 0 to 1e30, or a time such as \"10 ms\" in ns, us, ms or s",
            )
        })
}

/// By the haversine formula, in functions that give the same bits on every machine.
fn great_circle_km(from: [f64; 2], to: [f64; 2]) -> f64 {
    let haversine = |angle: f64| libm::sin(angle / 2.0) * libm::sin(angle / 2.0);
    let across = libm::cos(from[0]) * libm::cos(to[0]) * haversine(to[1] - from[1]);
    2.0 * EARTH_RADIUS_KM * libm::asin((haversine(to[0] - from[0]) + across).sqrt().min(1.0))
}

/// GML is ASCII, and writes other letters as HTML does.
fn unescape(label: &str) -> String {
    let letter = |entity: &str| match entity {
        "amp" => Some('&'),
        "quot" => Some('"'),
        _ => char::from_u32(entity.strip_prefix('#')?.parse().ok()?),
    };
    let mut parts = label.split('&');
    let mut name = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let known = part.split_once(';').and_then(|(entity, rest)| Some((letter(entity)?, rest)));
        let (first, rest) = known.unwrap_or(('&', part));
        name.push(first);
        name += rest;
    }
    name
}
