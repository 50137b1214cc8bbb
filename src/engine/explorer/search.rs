//! Searching the orders of events for one crash set.

use super::counterexample::Rank;
use super::crash_sets::Absent;
use super::cycles::StateGraph;
use super::findings::Limits;
use super::item::Item;
use super::moves::Move;
use super::state::Visited;
use super::stepper::Stepper;
use crate::model::{Feature, Features};
use crate::node::Input;
use crate::progress::Supervisor;
use crate::protocol::{NodeId, Properties, Property};
use crate::random::{Answer, Tape};

/// A way from the start to a violation.
#[derive(Clone)]
pub(super) struct Path {
    pub absent: Absent,
    pub moves: Vec<Move>,
    /// Those of the nodes' dice from the start on, if all are tried.
    pub outcomes: Vec<Answer>,
    /// How many of the last moves lead back to the state before them.
    pub cycle: usize,
}

impl Path {
    pub fn rank(&self, is_promised: bool) -> Rank {
        let later = self.moves.iter().filter(|it| matches!(it, Move::Crash(_) | Move::Restart(_)));
        let crashes = self.absent.crashed.len() + self.absent.restarting.len() + later.count();
        Rank { is_unpromised: !is_promised, moves: self.moves.len(), crashes }
    }
}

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

pub(super) struct Searched {
    pub states: u64,
    pub is_cut: bool,
    pub violations: Vec<(Property, Path)>,
    pub bug: Option<Bug>,
}

/// A handler's panic, in the last move of the path, or at the start if there is none.
pub(super) struct Bug {
    pub path: Path,
    pub message: String,
}

impl Searched {
    fn cut(states: usize) -> Self {
        Self { states: states as u64, is_cut: true, violations: Vec::new(), bug: None }
    }

    fn ended_by(bug: Bug, states: usize) -> Self {
        Self { bug: Some(bug), ..Self::cut(states) }
    }
}

/// Progress is reported after so many states.
const REPORT: usize = 1 << 12;

/// `one_order` itself verifies that a protocol with repeated calls makes none.
const ONE_ORDER_HANDLES: Features = Features::of(&[
    Feature::RepeatedCalls,
    Feature::FewRequests,
    Feature::Bandwidth,
    Feature::Contention,
    Feature::Flows,
    Feature::Rounds,
    Feature::Traffic,
]);

/// Follows one order, and lets it stand for all if it has no race. Returns `None` if it may have
/// one.
///
/// If each node but the source is called or told at most once and otherwise hears only the outcomes
/// of its own calls, one at a time, then each of its inputs is caused by the one before. Every order gives each
/// node the same inputs in the same sequence, and ends in the same state after as many moves.
pub(super) fn one_order(
    stepper: &mut Stepper,
    absent: &Absent,
    limits: Limits,
) -> Option<Searched> {
    if !stepper.features.is_within(ONE_ORDER_HANDLES) || stepper.handlers.window > 1 {
        return None;
    }
    let mut searched = follow(stepper, absent);
    while searched.as_ref().is_some_and(|it| !it.is_cut) && stepper.has_more_outcomes() {
        searched = searched.zip(follow(stepper, absent)).map(|(mut all, next)| {
            all.states += next.states;
            all.is_cut = next.is_cut || stepper.moves > limits.moves;
            all.bug = next.bug;
            for (property, path) in next.violations {
                match all.violations.iter_mut().find(|(known, _)| *known == property) {
                    Some((_, best)) if path.moves.len() < best.moves.len() => *best = path,
                    Some(_) => {}
                    None => all.violations.push((property, path)),
                }
            }
            all
        });
    }
    // The tape has stopped half way, and its obstacles are those of whole runs.
    if searched.is_none() || stepper.obstacle().is_some() {
        stepper.change_tape(Tape::default());
        return None;
    }
    searched
}

/// That one order, with one outcome of all dice.
fn follow(stepper: &mut Stepper, absent: &Absent) -> Option<Searched> {
    let mut moves = Vec::with_capacity(2 * stepper.model.nodes as usize);
    let mut choices = Vec::new();
    stepper.start(absent);
    while let (Some(&newest), None) = (stepper.state.items.last(), &stepper.panic) {
        let mut chosen = Move::Deliver(newest);
        if stepper.model.timing.in_rounds {
            stepper.list_moves(&mut choices);
            chosen = *choices.first()?;
        }
        let is_orderly = |item: &Item| match item.input {
            _ if item.queued().is_some() => false,
            Input::Packet(packet) if packet.leg.counts_as_request() => {
                packet.receiver() != NodeId::SOURCE
            }
            input => input.is_outcome(),
        };
        // A violation in mid-run has a shortest way that only the full search finds.
        if !stepper.state.violated.is_empty() || !stepper.under_way().all(is_orderly) {
            return None;
        }
        stepper.apply(chosen);
        moves.push(chosen);
    }
    let states = moves.len() + 1;
    let panic = stepper.panic.take();
    let path = || Path {
        absent: absent.clone(),
        moves: moves.clone(),
        outcomes: stepper.outcomes(),
        cycle: 0,
    };
    if let Some(message) = panic {
        return Some(Searched::ended_by(Bug { path: path(), message }, states));
    }
    let violations = stepper.violated().iter().map(|property| (property, path())).collect();
    Some(Searched { is_cut: false, violations, ..Searched::cut(states) })
}

/// Breadth first through every state, so that the first way to a violation is a shortest one.
pub(super) fn every_order(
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
