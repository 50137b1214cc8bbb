//! The search that goes breadth first through every order of events.

use super::crash_sets::Absent;
use super::cycles::StateGraph;
use super::findings::Limits;
use super::moves::Move;
use super::search::{Bug, Path, Searched};
use super::state::Visited;
use super::stepper::Stepper;
use crate::progress::Supervisor;
use crate::protocol::{Properties, Property};
use crate::random::{Answer, Tape};

/// For each property, the state with the fewest crashes among the nearest that violate it.
#[derive(Default)]
struct Witnesses {
    states: Vec<(Property, u32)>,
    /// Those for which the search has gone beyond the nearest.
    settled: Properties,
}

impl Witnesses {
    /// States must come breadth first.
    fn consider(&mut self, state: u32, violated: Properties, graph: &StateGraph) {
        for property in violated.without(self.settled).iter() {
            let Some((_, best)) = self.states.iter_mut().find(|it| it.0 == property) else {
                self.states.push((property, state));
                continue;
            };
            if graph.way_to(state).len() > graph.way_to(*best).len() {
                self.settled = self.settled | Properties::of(&[property]);
            } else if graph.crashes(state) < graph.crashes(*best) {
                *best = state;
            }
        }
    }
}

/// Progress is reported after so many states.
const REPORT: usize = 1 << 12;

/// Breadth first through every state, so that the first way to a violation is a shortest one.
pub(super) fn search(
    stepper: &mut Stepper,
    absent: &Absent,
    limits: Limits,
    supervisor: &dyn Supervisor,
) -> Searched {
    let mut visited = Visited::new(stepper.model.nodes);
    let mut graph = StateGraph::default();
    let mut roots = Vec::new();
    let mut witnesses = Witnesses::default();
    let mut discover =
        |stepper: &Stepper, visited: &mut Visited, graph: &mut StateGraph, parent| {
            let (number, is_new) = visited.insert(&stepper.state);
            if is_new {
                let crashes = stepper.state.crashed() + stepper.restarts();
                graph.add_state(parent, stepper.state.all_informed(), crashes as u16);
                witnesses.consider(number, stepper.violated(), graph);
            }
            number
        };
    // Growing a list can take twice its size for a moment, and finding cycles takes a few words a
    // state.
    let is_over = |stepper: &Stepper, visited: &Visited, graph: &StateGraph| {
        visited.len() as u64 > limits.states
            || 2 * (visited.bytes() + graph.bytes() + stepper.bytes()) as u64 > limits.bytes
            || stepper.moves > limits.moves
            || supervisor.is_stopped()
            || stepper.obstacle().is_some()
    };

    for set in stepper.starts(absent) {
        if is_over(stepper, &visited, &graph) && !roots.is_empty() {
            break;
        }
        loop {
            stepper.start(&set);
            if let Some(message) = stepper.panic.take() {
                let outcomes = stepper.outcomes();
                let path = Path { absent: set, moves: Vec::new(), outcomes, cycle: 0 };
                return Searched::ended_by(Bug { path, message }, visited.len());
            }
            if discover(stepper, &mut visited, &mut graph, None) as usize == roots.len() {
                roots.push((set.clone(), stepper.outcomes()));
            }
            if !stepper.has_more_outcomes() {
                break;
            }
        }
    }
    let mut moves = Vec::new();
    while graph.expanded() < visited.len() && !is_over(stepper, &visited, &graph) {
        let number = graph.expanded() as u32;
        visited.load(number, &mut stepper.state);
        stepper.list_moves(&mut moves);
        for &chosen in &moves {
            loop {
                visited.load(number, &mut stepper.state);
                stepper.apply(chosen);
                if let Some(message) = stepper.panic.take() {
                    let rolled = stepper.outcomes();
                    stepper.change_tape(Tape::default());
                    let mut path =
                        path_along(stepper, &visited, &graph, &roots, &graph.way_to(number));
                    path.moves.push(chosen);
                    path.outcomes.extend(rolled);
                    return Searched::ended_by(Bug { path, message }, visited.len());
                }
                let successor = discover(stepper, &mut visited, &mut graph, Some(number));
                graph.add_edge(successor);
                if !stepper.has_more_outcomes() {
                    break;
                }
            }
        }
        graph.finish_state();
        if graph.expanded().is_multiple_of(REPORT) {
            supervisor.advance(REPORT as u64);
        }
    }
    supervisor.advance((graph.expanded() % REPORT) as u64);

    if stepper.obstacle().is_some() {
        return Searched::cut(visited.len());
    }

    let mut walks: Vec<_> = witnesses
        .states
        .into_iter()
        .map(|(property, state)| (property, graph.way_to(state), 0))
        .collect();
    if !supervisor.is_stopped() {
        let loops = graph.loops();
        for (property, lasso) in
            [(Property::Terminates, loops.any), (Property::AllInformed, loops.trapped)]
        {
            walks.extend(lasso.map(|lasso| (property, lasso.states, lasso.cycle)));
        }
    }
    let violations = walks.into_iter().map(|(property, states, cycle)| {
        (property, Path { cycle, ..path_along(stepper, &visited, &graph, &roots, &states) })
    });
    let is_cut = graph.expanded() < visited.len();
    Searched { is_cut, violations: violations.collect(), ..Searched::cut(visited.len()) }
}

/// The way through these `states`. Each of the `roots` has its crashes and its dice.
fn path_along(
    stepper: &mut Stepper,
    visited: &Visited,
    graph: &StateGraph,
    roots: &[(Absent, Vec<Answer>)],
    states: &[u32],
) -> Path {
    let (absent, mut outcomes) = roots[states[0] as usize].clone();
    let step = |pair: &[u32]| {
        let edge = graph.edge_index(pair[0], pair[1]);
        retrace(stepper, visited, pair[0], edge, &mut outcomes)
    };
    let moves = states.windows(2).map(step).collect();
    Path { absent, moves, outcomes, cycle: 0 }
}

/// The move along one of a state's edges. Its dice are added to `outcomes`.
fn retrace(
    stepper: &mut Stepper,
    visited: &Visited,
    state: u32,
    edge: usize,
    outcomes: &mut Vec<Answer>,
) -> Move {
    let mut moves = Vec::new();
    visited.load(state, &mut stepper.state);
    stepper.list_moves(&mut moves);
    let mut edges = Vec::new();
    for chosen in moves {
        loop {
            visited.load(state, &mut stepper.state);
            stepper.apply(chosen);
            edges.push((chosen, stepper.outcomes()));
            if !stepper.has_more_outcomes() {
                break;
            }
        }
    }
    let (chosen, rolled) = edges.swap_remove(edge);
    outcomes.extend(rolled);
    chosen
}
