//! The graph of states, and the runs in it that never end.

use rustc_hash::FxHashMap;
use std::collections::VecDeque;

const NONE: u32 = u32::MAX;
/// The most states that the hunt for a shorter lasso visits once it has one.
const SHORTENING_BUDGET: usize = 2_000_000;

/// States are numbered breadth first, and get their edges in that order.
#[derive(Default)]
pub(super) struct StateGraph {
    parents: Vec<u32>,
    all_informed: Vec<bool>,
    crashed: Vec<u16>,
    edges: Vec<u32>,
    /// Where each expanded state's edges end.
    ends: Vec<usize>,
}

/// A way from the start whose last `cycle` moves can be repeated for ever.
pub(super) struct Lasso {
    pub states: Vec<u32>,
    pub cycle: usize,
}

pub(super) struct Loops {
    pub any: Option<Lasso>,
    /// One from which no way but a further crash leads to all live nodes being informed.
    pub trapped: Option<Lasso>,
}

/// The strongly connected components.
struct Components {
    of_state: Vec<u32>,
    is_cyclic: Vec<bool>,
    /// Whether all nodes can still be informed from there, as far as the search can tell.
    has_hope: Vec<bool>,
}

impl StateGraph {
    pub fn add_state(&mut self, parent: Option<u32>, all_informed: bool, crashed: u16) {
        self.crashed.push(crashed);
        self.parents.push(parent.unwrap_or(NONE));
        self.all_informed.push(all_informed);
    }

    /// Adds an edge to the first state that is not expanded yet.
    pub fn add_edge(&mut self, successor: u32) {
        self.edges.push(successor);
    }

    pub fn finish_state(&mut self) {
        self.ends.push(self.edges.len());
    }

    pub fn expanded(&self) -> usize {
        self.ends.len()
    }

    pub fn crashes(&self, state: u32) -> u16 {
        self.crashed[state as usize]
    }

    pub fn bytes(&self) -> usize {
        15 * self.parents.len() + 4 * self.edges.len()
    }

    fn successors(&self, state: u32) -> &[u32] {
        let start = state
            .checked_sub(1)
            .and_then(|before| self.ends.get(before as usize))
            .map_or(0, |&end| end);
        self.ends.get(state as usize).map_or(&[], |&end| &self.edges[start..end])
    }

    pub fn edge_index(&self, from: u32, to: u32) -> usize {
        self.successors(from)
            .iter()
            .position(|&successor| successor == to)
            .expect("the way follows edges")
    }

    /// The states on a shortest way from the start.
    pub fn way_to(&self, state: u32) -> Vec<u32> {
        let mut way: Vec<_> = std::iter::successors(Some(state), |&state| {
            Some(self.parents[state as usize]).filter(|&parent| parent != NONE)
        })
        .collect();
        way.reverse();
        way
    }

    pub fn loops(&self) -> Loops {
        let components = self.components();
        let is_cyclic = |component: usize| components.is_cyclic[component];
        Loops {
            any: self.shortest_lasso(&components, is_cyclic),
            trapped: self.shortest_lasso(&components, |component| {
                is_cyclic(component) && !components.has_hope[component]
            }),
        }
    }

    /// Tarjan's algorithm, without recursion. It closes a component after all that it leads to.
    fn components(&self) -> Components {
        let states = self.parents.len();
        let mut found = Components {
            of_state: vec![NONE; states],
            is_cyclic: Vec::new(),
            has_hope: Vec::new(),
        };
        let mut lowest = vec![NONE; states];
        let mut open = Vec::new();
        let mut descent = Vec::new();
        for root in 0..states as u32 {
            if lowest[root as usize] == NONE {
                descent.push((root, 0, open.len() as u32));
            }
            while let Some((state, next_edge, place)) = descent.pop() {
                let successors = self.successors(state);
                if next_edge == 0 {
                    lowest[state as usize] = place;
                    open.push(state);
                }
                let unseen = successors
                    .iter()
                    .skip(next_edge)
                    .position(|&successor| lowest[successor as usize] == NONE);
                if let Some(skipped) = unseen {
                    descent.push((state, next_edge + skipped + 1, place));
                    descent.push((successors[next_edge + skipped], 0, open.len() as u32));
                    continue;
                }
                let still_open = successors
                    .iter()
                    .filter(|&&successor| found.of_state[successor as usize] == NONE);
                lowest[state as usize] =
                    still_open.map(|&successor| lowest[successor as usize]).fold(place, u32::min);
                if lowest[state as usize] == place {
                    self.close(&open[place as usize..], &mut found);
                    open.truncate(place as usize);
                }
            }
        }
        found
    }

    fn close(&self, members: &[u32], found: &mut Components) {
        let component = found.has_hope.len() as u32;
        members.iter().for_each(|&state| found.of_state[state as usize] = component);
        // Nobody can count on the crash of a stranded node, and no crash lies on a cycle.
        let crashed = self.crashed[members[0] as usize];
        let reached = || {
            members
                .iter()
                .flat_map(|&state| self.successors(state))
                .filter(|&&successor| self.crashed[successor as usize] == crashed)
                .map(|&successor| found.of_state[successor as usize])
        };
        let is_hopeful =
            |&state: &u32| self.all_informed[state as usize] || state as usize >= self.expanded();
        let has_hope = members.iter().any(is_hopeful)
            || reached().any(|other| other != component && found.has_hope[other as usize]);
        found.is_cyclic.push(reached().any(|other| other == component));
        found.has_hope.push(has_hope);
    }

    fn shortest_lasso(
        &self,
        components: &Components,
        qualifies: impl Fn(usize) -> bool,
    ) -> Option<Lasso> {
        let mut best = None::<Lasso>;
        let mut work = 0;
        for state in (0..self.parents.len() as u32)
            .filter(|&state| qualifies(components.of_state[state as usize] as usize))
        {
            let mut states = self.way_to(state);
            if best.as_ref().is_some_and(|best| {
                states.len() + 1 > best.states.len() || work > SHORTENING_BUDGET
            }) {
                break;
            }
            let cycle = self.shortest_cycle(state, components, &mut work);
            states.extend(&cycle);
            let rank = |states: &[u32]| (states.len(), self.crashes(states[states.len() - 1]));
            if best.as_ref().is_none_or(|best| rank(&states) < rank(&best.states)) {
                best = Some(Lasso { states, cycle: cycle.len() });
            }
        }
        best
    }

    /// The states after `start`, up to and including its return.
    fn shortest_cycle(&self, start: u32, components: &Components, work: &mut usize) -> Vec<u32> {
        let mut reached_from = FxHashMap::default();
        let mut frontier = VecDeque::from([start]);
        while let Some(state) = frontier.pop_front().filter(|_| !reached_from.contains_key(&start))
        {
            for &successor in self.successors(state) {
                if components.of_state[successor as usize] == components.of_state[start as usize] {
                    reached_from.entry(successor).or_insert_with(|| {
                        frontier.push_back(successor);
                        state
                    });
                }
            }
        }
        *work += reached_from.len();
        let mut cycle: Vec<_> = std::iter::successors(Some(start), |state| {
            Some(reached_from[state]).filter(|&before| before != start)
        })
        .collect();
        cycle.reverse();
        cycle
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::tests::seeded(500))]

        #[test]
        fn components_agree_with_the_transitive_closure(
            edges in prop::collection::vec(prop::collection::vec(0..9u32, 0..3), 9),
            goal in 0..9usize,
        ) {
            let mut graph = StateGraph::default();
            let mut reaches = [[false; 9]; 9];
            for (state, successors) in edges.iter().enumerate() {
                graph.add_state(None, state == goal, 0);
                for &successor in successors {
                    graph.add_edge(successor);
                    reaches[state][successor as usize] = true;
                }
                graph.finish_state();
            }
            for (via, from, to) in (0..729).map(|index| (index / 81, index / 9 % 9, index % 9)) {
                reaches[from][to] |= reaches[from][via] && reaches[via][to];
            }
            let found = graph.components();
            for (state, reached) in reaches.iter().enumerate() {
                let component = found.of_state[state] as usize;
                prop_assert_eq!(found.is_cyclic[component], reached[state]);
                prop_assert_eq!(found.has_hope[component], state == goal || reached[goal]);
            }
        }
    }
}
