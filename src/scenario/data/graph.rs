//! `Graph`: a file of vertices and edges, as the links of a network or as a protocol's overlay.

use super::pairs::{MAX_SITES, shortest_paths};
use super::topology::{Link, Topology, Weights};
use super::{Loaded, ReadOptions, Source, edge_list, gml};
use crate::model::SiteDelays;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::protocol::overlay::Adjacency;

impl Topology {
    fn read(file: &Source, options: &ReadOptions, weights: Weights) -> Result<Loaded<Self>> {
        let start = file.start.trim_start();
        if start.starts_with(['<', '{', '['])
            || start.starts_with("digraph ")
            || start.starts_with("graph {")
        {
            return Err(Problem::new(format!("{} is neither GML nor a list of edges", file.name))
                .remedy(
                    "convert GraphML, JSON or DOT with networkx, \
                 as in `nx.write_gml(nx.read_graphml(\"a.graphml\"), \"a.gml\")`",
                ));
        }
        let mut loaded = if gml::is_gml(start) {
            let text = file.whole()?;
            file.require_room(gml::bytes_to_read(&text))?;
            gml::read(&text, weights)?
        } else {
            edge_list::read(file, options, weights)?
        };
        file.require_room(loaded.contents.bytes_to_follow())?;
        loaded.account.warnings.extend(loaded.contents.renumbering(file));
        Ok(loaded)
    }

    /// More than its `adjacency` takes, and the search through that.
    fn bytes_to_follow(&self) -> usize {
        40 * self.edges.len() + 16 * self.names.len()
    }

    /// Whoever numbers vertices from 0 or 1 expects the nodes to follow those numbers.
    fn renumbering(&self, file: &Source) -> Option<Problem> {
        let numbers: Vec<usize> =
            self.names.iter().map(|name| name.parse().ok()).collect::<Option<_>>()?;
        let least = *numbers.iter().min().filter(|&&least| least <= 1)?;
        if numbers.iter().any(|number| number - least >= numbers.len()) {
            return None;
        }
        let node = (0..numbers.len()).find(|&node| numbers[node] != node + least)?;
        let problem = Problem::new(format!(
            "nodes take the vertices of {} in order of first appearance, so node {node} is vertex {}",
            file.name, numbers[node]
        ));
        Some(problem.remedy("to keep your numbers, list the vertices in order in a GML file"))
    }

    /// Each edge, in each direction that it has.
    fn arcs(&self) -> impl Iterator<Item = (u32, u32, f64)> + Clone {
        let directions = if self.is_directed { 1 } else { 2 };
        self.edges.iter().flat_map(move |&Link { from, to, weight }| {
            [(from, to, weight), (to, from, weight)].into_iter().take(directions)
        })
    }

    fn adjacency(&self, is_reversed: bool) -> Adjacency {
        let arcs =
            self.arcs().map(|(from, to, _)| if is_reversed { (to, from) } else { (from, to) });
        Adjacency::new(self.names.len() as u32, arcs)
    }

    fn no_path(&self, file: &Source, from: usize, to: usize) -> Problem {
        let [from, to] = [from, to].map(|vertex| shorten(&self.names[vertex], 40));
        Problem::new(format!("no path in {} leads from \"{from}\" to \"{to}\"", file.name))
    }
}

/// The lengths of the shortest paths between all vertices.
pub(crate) fn read_underlay(file: &Source, options: &ReadOptions) -> Result<Loaded<SiteDelays>> {
    let Loaded { contents: graph, mut account } =
        Topology::read(file, options, Weights::Needed(options.weight.as_deref()))?;
    account.filled.push("each pair with its shortest path".into());
    let sites = graph.names.len();
    if sites > MAX_SITES {
        let message =
            format!("{} has {sites} vertices, and the limit for links is {MAX_SITES}", file.name);
        return Err(Problem::new(message)
            .remedy("keep the routers or sites only; `Racks` puts many nodes at each"));
    }
    let outward = graph.adjacency(false).first_unreachable().map(|vertex| (0, vertex));
    let inward = || graph.adjacency(true).first_unreachable().map(|vertex| (vertex, 0));
    if let Some((from, to)) = outward.or_else(inward) {
        return Err(graph.no_path(file, from, to).remedy(
            "add an edge or remove the vertex, and check that each name is spelled the same everywhere",
        ));
    }
    file.require_room(sites * sites * size_of::<f64>())?;
    let mut direct = vec![f64::INFINITY; sites * sites];
    for (from, to, weight) in graph.arcs() {
        let lightest = &mut direct[from as usize * sites + to as usize];
        *lightest = lightest.min(weight);
    }
    let diagonal = || (0..sites).map(|site| site * sites + site);
    let loops: Vec<_> = diagonal().map(|cell| direct[cell]).collect();
    let mut delays = shortest_paths(direct, sites);
    for (cell, within) in diagonal().zip(loops) {
        delays[cell] = if within.is_finite() { within } else { 0.0 };
    }
    Ok(Loaded { contents: SiteDelays { sites: sites as u32, names: graph.names, delays }, account })
}

/// The neighbours of each vertex, and the names of the vertices.
pub(in crate::scenario) fn read_overlay(
    file: &Source,
    options: &ReadOptions,
) -> Result<Loaded<(Adjacency, Vec<String>)>> {
    let Loaded { contents: graph, mut account } = Topology::read(file, options, Weights::Ignored)?;
    let adjacency = graph.adjacency(false);
    // Lazy gossip or a pull may still get there.
    account.warnings.extend(adjacency.first_unreachable().map(|vertex| {
        graph.no_path(file, 0, vertex).remedy("add an edge, unless the overlay is meant to be cut")
    }));
    Ok(Loaded { contents: (adjacency, graph.names), account })
}
