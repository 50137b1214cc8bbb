//! `Graph`: a file of vertices and edges, as the links of a network or as a protocol's overlay.

mod attributes;
mod edge_list;
mod entities;
mod geography;
mod gml;
mod gml_syntax;
mod topology;

pub(super) use gml_syntax::is_gml;

use super::account::{Account, Fact};
use super::pairs::{MAX_SITES, shortest_paths};
use super::{Loaded, ReadOptions, Source, Wanted, foreign};
use crate::model::{SiteDelays, SiteNames};
use crate::numbers::{grouped, rounded};
use crate::problem::{Problem, Result};
use crate::protocol::NodeId;
use crate::protocol::overlay::Adjacency;
use attributes::{DIRECTIONS_IGNORED, TO_DIRECT};
use topology::{Topology, Weights};

fn read(file: &Source, options: &ReadOptions, weights: Weights) -> Result<Loaded<Topology>> {
    foreign::refuse(file, options, Wanted::Graph)?;
    let read = if is_gml(&file.start) { gml::read } else { edge_list::read };
    let mut loaded = read(file, options, weights)?;
    loaded.account.warnings.extend(loaded.contents.renumbering(file));
    Ok(loaded)
}

fn no_path(graph: &Topology, file: &Source, options: &ReadOptions, ends: [usize; 2]) -> Problem {
    let [from, to] = ends.map(|vertex| graph.quoted(vertex as u32));
    let mut remedy = format!(
        "add an edge, check that each name is spelled the same everywhere, or say {}",
        options.spell_largest_component()
    );
    let is_first_edge_alone = graph.edges.iter().skip(1).all(|edge| edge.from.min(edge.to) > 1);
    if is_first_edge_alone && !is_gml(&file.start) {
        remedy += &format!("; if the first line names columns, say {}", options.spell_header(true));
    }
    Problem::new(format!("no path in {} leads from {from} to {to}", file.name)).remedy(remedy)
}

/// The lengths of the shortest paths between all vertices.
pub(crate) fn read_underlay(file: &Source, options: &ReadOptions) -> Result<Loaded<SiteDelays>> {
    let Loaded { contents: graph, mut account } = read(file, options, Weights::Needed)?;
    account.filled.push("each pair with its shortest path".into());
    let sites = graph.names.len();
    if sites > MAX_SITES {
        let message =
            format!("{} has {sites} vertices, and the limit for links is {MAX_SITES}", file.name);
        return Err(Problem::new(message)
            .remedy("keep the routers or sites only; `Racks` puts many nodes at each"));
    }
    let outward = graph.adjacency(file, false)?.first_unreachable().map(|vertex| [0, vertex]);
    let inward = graph.adjacency(file, true)?.first_unreachable().map(|vertex| [vertex, 0]);
    if let Some(ends) = outward.or(inward) {
        return Err(no_path(&graph, file, options, ends));
    }
    file.require_room(sites * sites * size_of::<f64>())?;
    let direct = lightest_edges(&graph, file, &mut account);
    let diagonal = || (0..sites).map(|site| site * sites + site);
    let loops: Vec<_> = diagonal().map(|cell| direct[cell]).collect();
    let mut delays = shortest_paths(direct, sites);
    for (cell, within) in diagonal().zip(loops) {
        delays[cell] = if within.is_finite() { within } else { 0.0 };
    }
    let Topology { names, aliases, bandwidths, .. } = graph;
    let names = SiteNames::new(names, aliases);
    Ok(Loaded { contents: SiteDelays { sites: sites as u32, names, delays, bandwidths }, account })
}

/// From each vertex to each, row by row. Where there is none the weight is infinite.
fn lightest_edges(graph: &Topology, file: &Source, account: &mut Account) -> Vec<f64> {
    let sites = graph.names.len();
    let cell = |from: u32, to: u32| from as usize * sites + to as usize;
    let mut direct = vec![f64::INFINITY; sites * sites];
    let lighten = |direct: &mut [f64], cell: usize, weight| direct[cell] = direct[cell].min(weight);
    for edge in &graph.edges {
        lighten(&mut direct, cell(edge.from, edge.to), edge.weight);
    }
    let mut undirected = graph.edges.iter().filter(|_| !graph.is_directed);
    account.warnings.extend(undirected.find_map(|edge| {
        let (there, back) = (direct[cell(edge.from, edge.to)], direct[cell(edge.to, edge.from)]);
        let message = || {
            let [from, to] = [edge.from, edge.to].map(|vertex| graph.quoted(vertex));
            let [there, back] = [there, back].map(|weight| rounded(weight, 6));
            format!(
                "{} has {there} from {from} to {to} and {back} back, but {DIRECTIONS_IGNORED}, \
                 and the lighter counts",
                file.name
            )
        };
        (back.is_finite() && there != back).then(|| Problem::new(message()).remedy(TO_DIRECT))
    }));
    graph.arcs().for_each(|(from, to, weight)| lighten(&mut direct, cell(from, to), weight));
    direct
}

/// A graph without its weights.
pub(crate) struct NamedGraph {
    pub neighbours: Adjacency,
    pub names: SiteNames,
}

pub(crate) fn read_overlay(file: &Source, options: &ReadOptions) -> Result<Loaded<NamedGraph>> {
    let Loaded { contents: graph, mut account } = read(file, options, Weights::Ignored)?;
    let neighbours = graph.adjacency(file, false)?;
    // Lazy gossip or a pull may still get there.
    let unreachable = neighbours.first_unreachable();
    account.warnings.extend(unreachable.map(|vertex| no_path(&graph, file, options, [0, vertex])));
    let names = SiteNames::new(graph.names, graph.aliases);
    Ok(Loaded { contents: NamedGraph { neighbours, names }, account })
}

impl Loaded<NamedGraph> {
    pub fn facts(&self) -> Vec<Fact> {
        let NamedGraph { neighbours, names } = &self.contents;
        let degree = |vertex| neighbours.of(NodeId(vertex)).len() as f64;
        let extent =
            ("vertices", format!("{} ({})", grouped(names.len() as u64), names.first_few()));
        self.account.facts(extent, "degrees", (0..neighbours.vertices()).map(degree))
    }
}
