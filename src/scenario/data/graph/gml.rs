//! Graphs in GML, as networkx, igraph, Shadow and the Topology Zoo write them.

use super::attributes::{
    DEFAULT_WEIGHT, DIRECTIONS_IGNORED, Meaning, NO_CAPACITY, TO_DIRECT, Weighing, unit_of_length,
};
use super::entities;
use super::geography::{Position, place_from_neighbours};
use super::gml_syntax::{self, GmlBlock, GmlBlocks};
use super::topology::{Link, Topology, Weights, retain, vertices_of};
use crate::model::{HOST_BANDWIDTHS, site_key};
use crate::numbers::counted;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::protocol::overlay::Adjacency;
use crate::scenario::data::account::{Account, Loaded};
use crate::scenario::data::cells::{in_milliseconds, is_quantity, split_unit};
use crate::scenario::data::names::unit_in;
use crate::scenario::data::options::{ColumnChoice, ReadOptions};
use crate::scenario::data::source::Source;
use crate::scenario::limits::MAX_NUMBER;
use crate::scenario::text::Text;
use crate::spelling::nearest;
use indexmap::IndexSet;
use std::collections::HashMap;

/// No more keys than this are looked at for what they mean.
const MOST_KEYS: usize = 64;

pub(super) fn read(
    source: &Source,
    options: &ReadOptions,
    weights: Weights,
) -> Result<Loaded<Topology>> {
    let given = options.fields("");
    if let Some((option, _)) = given.iter().find(|(it, _)| ["from", "to", "header"].contains(it)) {
        let message = format!("{} is GML, which has no columns", source.name);
        return Err(Problem::new(message).remedy(format!("leave out {}", options.name(option))));
    }
    let file = &source.whole()?;
    source.require_room(gml_syntax::bytes_to_read(file))?;
    let mut blocks = gml_syntax::parse(file)?;
    let mut graph = topology(file, &blocks)?;
    let mut account = Account { shape: "a graph in GML".into(), ..Account::default() };
    if options.largest_component {
        let [vertices, edges] = graph.keep_largest_component(source, &mut account)?;
        retain(&mut blocks.nodes, &vertices);
        retain(&mut blocks.edges, &edges);
    }
    let is_one_way = |value: &&str| ["1", "true"].contains(&value.to_lowercase().as_str());
    let mut marks = blocks.edges.iter().filter_map(|edge| edge.get("directed"));
    if let Some(mark) = marks.find(is_one_way).filter(|_| !graph.is_directed) {
        let message = format!("this edge is directed, but {DIRECTIONS_IGNORED}");
        account.warn(file.problem(mark, message).remedy(TO_DIRECT));
    }
    if weights == Weights::Needed {
        Weigher::new(file, options, &blocks).weigh(&mut graph, &mut account)?;
        let written = |node: &GmlBlock| HOST_BANDWIDTHS.map(|key| node.get(key).map(String::from));
        graph.bandwidths = blocks.nodes.iter().map(written).collect();
    }
    Ok(Loaded { contents: graph, account })
}

/// Each edge weighs 1.
fn topology(file: &Text, blocks: &GmlBlocks) -> Result<Topology> {
    if blocks.nodes.is_empty() {
        return Err(Problem::new(format!("{} holds no vertices", file.name))
            .remedy("list each as in `node [ id 0 ]`"));
    }
    let mut numbers = HashMap::with_capacity(blocks.nodes.len());
    for (number, node) in (0u32..).zip(&blocks.nodes) {
        let id = node.require(file, "id")?;
        if numbers.insert(id, number).is_some() {
            return Err(file
                .problem(id, "an earlier node has this id too")
                .remedy("give each its own"));
        }
    }
    let mut edges = Vec::with_capacity(blocks.edges.len());
    for block in &blocks.edges {
        let end = |name| {
            let id = block.require(file, name)?;
            let unknown = || {
                file.problem(id, "no node has this id").remedy("add the node, or remove the edge")
            };
            numbers.get(id).copied().ok_or_else(unknown)
        };
        edges.push(Link { from: end("source")?, to: end("target")?, weight: 1.0 });
    }
    // A `name` that is another vertex's id would leave in doubt which of them a scenario means.
    let is_clear = (0u32..).zip(&blocks.nodes).all(|(number, node)| {
        let other = node.get("name").and_then(|name| numbers.get(site_key(name).as_str()));
        other.is_none_or(|&other| other == number)
    });
    let named = |keys: &[&str], decode: fn(&str) -> String| -> Vec<String> {
        let name = |node: &GmlBlock| keys.iter().find_map(|key| node.get(key)).map(decode);
        blocks.nodes.iter().filter_map(name).collect()
    };
    let keys: &[_] = if is_clear { &["label", "name", "id"] } else { &["label", "id"] };
    let names = named(keys, entities::decode);
    let aliases = Some(named(&["label", "id"], entities::decode_basic));
    let aliases = aliases.filter(|aliases| *aliases != names).unwrap_or_default();
    Ok(Topology { names, aliases, bandwidths: Vec::new(), is_directed: blocks.is_directed, edges })
}

/// Gives each edge its weight, or else its length, or else 1.
struct Weigher<'a> {
    file: &'a Text,
    options: &'a ReadOptions,
    blocks: &'a GmlBlocks<'a>,
    /// That of the weights.
    key: String,
    /// The edges' further keys that hold numbers other than zero, where they first do.
    others: Vec<&'a str>,
}

impl<'a> Weigher<'a> {
    fn new(file: &'a Text, options: &'a ReadOptions, blocks: &'a GmlBlocks<'a>) -> Self {
        let key = match &options.weight {
            None => DEFAULT_WEIGHT.into(),
            Some(ColumnChoice::Name(name)) => name.clone(),
            Some(ColumnChoice::Position(position)) => position.to_string(),
        };
        let mut others = keys_with_numbers(&blocks.edges);
        others.retain(|other| {
            ![key.as_str(), "source", "target"].iter().any(|used| used.eq_ignore_ascii_case(other))
        });
        Self { file, options, blocks, key, others }
    }

    fn weigh(&self, graph: &mut Topology, account: &mut Account) -> Result<()> {
        let mut unweighted = Vec::new();
        for (index, (edge, block)) in graph.edges.iter_mut().zip(&self.blocks.edges).enumerate() {
            let Some(value) = block.get(&self.key) else {
                unweighted.push(index);
                continue;
            };
            edge.weight = read_weight(self.file, value)?;
            account.unit = account.unit.or(split_unit(value.trim()).1.map(|_| "ms"));
        }
        let is_by_key = unweighted.len() < graph.edges.len();
        if is_by_key {
            account.unit = account.unit.or(unit_of_length(&self.key)).or(unit_in(&self.key));
            if Meaning::of(&self.key) == Meaning::Capacity {
                let message = format!("`{}` seems to be a capacity", shorten(&self.key, 40));
                account.warn(Problem::new(message).remedy(NO_CAPACITY));
            }
        }
        let is_surprise = is_by_key || self.options.weight.is_some();
        let mut weighing = Weighing::By(&self.key);
        if !unweighted.is_empty() {
            let instead = self.measure(graph, &unweighted, is_surprise, account)?;
            weighing = if is_by_key { weighing } else { instead };
        }
        let place = |index, message| self.file.problem(self.others[index], message);
        weighing.report_unused(&self.others, place, self.options, account);

        let bears_on_delays =
            |key: &&str| [Meaning::Delay, Meaning::Disturbance].contains(&Meaning::of(key));
        if let Some(key) = keys_with_numbers(&self.blocks.nodes).into_iter().find(bears_on_delays) {
            let message = format!("a vertex's `{}` is not used", shorten(key, 40));
            let remedy = "add it to its edges, or give `Async` a `processing`, `jitter` or `loss`";
            account.warn(self.file.problem(key, message).remedy(remedy));
        }
        Ok(())
    }

    /// Gives the edges that have no weight their lengths, if there are coordinates.
    fn measure(
        &self,
        graph: &mut Topology,
        unweighted: &[usize],
        is_surprise: bool,
        account: &mut Account,
    ) -> Result<Weighing<'a>> {
        let about = |edge: usize, rest: &str| {
            let message = format!("this edge has no `{}`, {rest}", shorten(&self.key, 40));
            self.file.problem(self.blocks.edges[edge].keyword, message).remedy(self.advice())
        };
        let given: Vec<_> = self.blocks.nodes.iter().map(position).collect();
        if given.iter().all(Option::is_none) && !is_surprise && self.likeliest_key().is_none() {
            account.warn(about(unweighted[0], "and no vertex has coordinates, so each weighs 1"));
            account.filled.push(counted(unweighted.len() as u64, "edge") + " with the weight 1");
            return Ok(Weighing::Ones);
        }
        let mut positions = given.clone();
        if given.iter().any(Option::is_none) {
            let ends = graph.edges.iter().flat_map(|it| [(it.from, it.to), (it.to, it.from)]);
            place_from_neighbours(&mut positions, &Adjacency::new(given.len() as u32, ends));
        }
        let mut placed = IndexSet::new();
        for &index in unweighted {
            let Link { from, to, .. } = graph.edges[index];
            let Some((here, there)) = positions[from as usize].zip(positions[to as usize]) else {
                let rest = format!("and {} has no `Latitude` and `Longitude`", graph.quoted(from));
                let problem = about(index, &rest);
                let is_cut_off = given.iter().any(Option::is_some);
                let trim = format!("or say {}", self.options.spell_largest_component());
                return Err(if is_cut_off { problem.or(&trim) } else { problem });
            };
            graph.edges[index].weight = here.km_to(there);
            placed.extend([from, to].into_iter().filter(|&end| given[end as usize].is_none()));
        }
        if let Some(&first) = placed.first() {
            let count = vertices_of(placed.len());
            let message = format!(
                "vertices without `Latitude` and `Longitude` are placed amid their neighbours: {}, \
                 the first {}",
                placed.len(),
                graph.quoted(first)
            );
            let problem = self.file.problem(self.blocks.nodes[first as usize].keyword, message);
            account.warn(problem.remedy("give them coordinates, or their edges may be too short"));
            account.filled.push(count + " with a place amid the neighbours");
        }
        if is_surprise {
            account.warn(about(unweighted[0], "so it weighs its length in kilometres"));
        }
        if unweighted.len() == graph.edges.len() {
            account.unit = Some("km");
        }
        account.filled.push(counted(unweighted.len() as u64, "edge") + " with the length in km");
        Ok(Weighing::Lengths)
    }

    /// The key that may have been meant to hold the weights.
    fn likeliest_key(&self) -> Option<&'a str> {
        let keys = self.others.iter().copied().filter(|key| Meaning::of(key).may_be_weight());
        nearest(&self.key, keys.clone()).or(keys.min_by_key(|key| Meaning::of(key)))
    }

    fn advice(&self) -> String {
        match self.likeliest_key() {
            Some(other) => {
                let choice = self.options.spell(&[("weight", ColumnChoice::Name(other.into()))]);
                format!("name the key that holds the weights, as in {choice}")
            }
            None => {
                format!("give every edge a `{}`, or the nodes coordinates", shorten(&self.key, 40))
            }
        }
    }
}

fn keys_with_numbers<'a>(blocks: &[GmlBlock<'a>]) -> Vec<&'a str> {
    let mut keys = IndexSet::new();
    for (key, value) in blocks.iter().flat_map(GmlBlock::fields) {
        let value = value.trim_matches('"').trim().trim_end_matches('%');
        if keys.len() < MOST_KEYS && is_quantity(value) && split_unit(value).0.parse() != Ok(0.0) {
            keys.insert(key);
        }
    }
    keys.into_iter().collect()
}

fn position(node: &GmlBlock) -> Option<Position> {
    let angle = |names: [&str; 2], most: f64| {
        let degrees: f64 = names.iter().find_map(|name| node.get(name))?.parse().ok()?;
        (degrees.abs() <= most).then(|| degrees.to_radians())
    };
    let latitude = angle(["Latitude", "lat"], 90.0)?;
    Some(Position { latitude, longitude: angle(["Longitude", "lon"], 360.0)? })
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
