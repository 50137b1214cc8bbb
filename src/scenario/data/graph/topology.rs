//! A graph as its file gives it.

use crate::numbers::grouped;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use crate::protocol::NodeId;
use crate::protocol::overlay::Adjacency;
use crate::scenario::data::account::Account;
use crate::scenario::data::source::Source;
use std::cmp::Reverse;

pub(super) struct Topology {
    pub names: Vec<String>,
    /// Further names, for all vertices or for none.
    pub aliases: Vec<String>,
    /// As [`SiteDelays`](crate::model::SiteDelays) has them.
    pub bandwidths: Vec<[Option<String>; 2]>,
    pub is_directed: bool,
    pub edges: Vec<Link>,
}

pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub weight: f64,
}

/// An overlay has no use for them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weights {
    Ignored,
    Needed,
}

impl Topology {
    /// Each edge, in each direction that it has.
    pub fn arcs(&self) -> impl Iterator<Item = (u32, u32, f64)> + Clone {
        let directions = if self.is_directed { 1 } else { 2 };
        self.edges.iter().flat_map(move |&Link { from, to, weight }| {
            [(from, to, weight), (to, from, weight)].into_iter().take(directions)
        })
    }

    /// It asks for the memory of a search through it too.
    pub fn adjacency(&self, file: &Source, is_reversed: bool) -> Result<Adjacency> {
        file.require_room(8 * self.edges.len() + 40 * self.names.len())?;
        let arcs =
            self.arcs().map(|(from, to, _)| if is_reversed { (to, from) } else { (from, to) });
        Ok(Adjacency::new(self.names.len() as u32, arcs))
    }

    /// As messages call a vertex.
    pub fn quoted(&self, vertex: u32) -> String {
        format!("\"{}\"", shorten(&self.names[vertex as usize], 40))
    }

    /// Keeps the most vertices that can all reach each other. Returns which vertices, and which
    /// edges, those were.
    pub fn keep_largest_component(
        &mut self,
        file: &Source,
        account: &mut Account,
    ) -> Result<[Vec<bool>; 2]> {
        let order = finishing_order(&self.adjacency(file, false)?);
        let vertices = largest_component(&self.adjacency(file, true)?, order);
        let is_kept = |edge: &Link| vertices[edge.from as usize] && vertices[edge.to as usize];
        let edges: Vec<_> = self.edges.iter().map(is_kept).collect();
        let all = self.names.len();
        retain(&mut self.names, &vertices);
        retain(&mut self.aliases, &vertices);
        retain(&mut self.edges, &edges);
        let count = |before: &mut u32, &is_kept: &bool| {
            Some(std::mem::replace(before, *before + u32::from(is_kept)))
        };
        let numbers: Vec<_> = vertices.iter().scan(0, count).collect();
        for Link { from, to, .. } in &mut self.edges {
            (*from, *to) = (numbers[*from as usize], numbers[*to as usize]);
        }
        let dropped = all - self.names.len();
        account.skipped.extend(
            (dropped > 0)
                .then(|| format!("{} outside the largest component", vertices_of(dropped))),
        );
        Ok([vertices, edges])
    }

    /// Whoever numbers vertices from 0 or 1 expects the nodes to follow those numbers.
    pub fn renumbering(&self, file: &Source) -> Option<Problem> {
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
}

/// "1 vertex", or "2 vertices".
pub(super) fn vertices_of(count: usize) -> String {
    format!("{} {}", grouped(count as u64), if count == 1 { "vertex" } else { "vertices" })
}

pub(super) fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}

/// The vertices, as a depth-first search is done with them.
fn finishing_order(graph: &Adjacency) -> Vec<NodeId> {
    let mut is_seen = vec![false; graph.vertices() as usize];
    let mut order = Vec::with_capacity(is_seen.len());
    let mut is_new = |vertex: NodeId| !std::mem::replace(&mut is_seen[vertex.index()], true);
    for root in (0..graph.vertices()).map(NodeId) {
        let mut path = Vec::from_iter(is_new(root).then(|| (root, graph.of(root).iter())));
        while let Some((vertex, untried)) = path.last_mut() {
            if let Some(&next) = untried.find(|&&next| is_new(next)) {
                path.push((next, graph.of(next).iter()));
            } else {
                order.push(*vertex);
                path.pop();
            }
        }
    }
    order
}

/// By Kosaraju's method. Of equal ones it takes that with the earliest vertex.
fn largest_component(reversed: &Adjacency, finishing_order: Vec<NodeId>) -> Vec<bool> {
    let mut is_reached = vec![false; finishing_order.len()];
    let components =
        finishing_order.into_iter().rev().map(|root| reversed.reach(root, &mut is_reached));
    let largest =
        components.max_by_key(|members| (members.len(), Reverse(members.iter().min().copied())));
    is_reached.fill(false);
    largest.into_iter().flatten().for_each(|vertex| is_reached[vertex.index()] = true);
    is_reached
}
