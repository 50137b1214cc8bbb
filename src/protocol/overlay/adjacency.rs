//! A graph as lists of neighbours.

use crate::protocol::NodeId;

/// Each vertex's neighbours, ascending.
#[derive(Debug)]
pub struct Adjacency {
    /// Where each vertex's neighbours start in `ids`, and where the last one's end.
    starts: Vec<usize>,
    ids: Vec<NodeId>,
}

impl Adjacency {
    /// Each arc makes its second vertex a neighbour of its first. Loops and repeats are dropped.
    pub(crate) fn new(vertices: u32, arcs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let arcs = arcs.filter(|(from, to)| from != to);
        let mut starts = vec![0; vertices as usize + 1];
        arcs.clone().for_each(|(from, _)| starts[from as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += std::mem::replace(start, total);
        }
        let mut ids = vec![NodeId::SOURCE; total];
        let mut ends = starts.clone();
        arcs.for_each(|(from, to)| {
            ids[ends[from as usize]] = NodeId(to);
            ends[from as usize] += 1;
        });
        // Each list moves down over the repeats that were dropped before it.
        let mut kept = 0;
        for (start, end) in starts.iter_mut().zip(ends) {
            let list = std::mem::replace(start, kept)..end;
            ids[list.clone()].sort_unstable();
            for place in list {
                if kept == *start || ids[kept - 1] != ids[place] {
                    ids[kept] = ids[place];
                    kept += 1;
                }
            }
        }
        ids.truncate(kept);
        Self { starts, ids }
    }

    /// Each edge makes its ends neighbours of each other.
    pub(super) fn undirected(vertices: u32, edges: &[[u32; 2]]) -> Self {
        Self::new(vertices, edges.iter().flat_map(|&[one, other]| [(one, other), (other, one)]))
    }

    pub(crate) fn vertices(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    #[inline]
    pub(crate) fn of(&self, vertex: NodeId) -> &[NodeId] {
        &self.ids[self.starts[vertex.index()]..self.starts[vertex.index() + 1]]
    }

    /// The first vertex to which no path leads from the source.
    pub(crate) fn first_unreachable(&self) -> Option<usize> {
        let mut is_reached = vec![false; self.starts.len() - 1];
        self.reach(NodeId::SOURCE, &mut is_reached);
        is_reached.iter().position(|is_reached| !is_reached)
    }

    /// Marks the vertices to which a path of unmarked ones leads from `root`, and returns them.
    pub(crate) fn reach(&self, root: NodeId, is_reached: &mut [bool]) -> Vec<NodeId> {
        let mut is_new = |next: &NodeId| !std::mem::replace(&mut is_reached[next.index()], true);
        let mut found = Vec::from_iter(Some(root).filter(&mut is_new));
        let mut searched = 0;
        while let Some(&vertex) = found.get(searched) {
            found.extend(self.of(vertex).iter().copied().filter(&mut is_new));
            searched += 1;
        }
        found
    }
}
