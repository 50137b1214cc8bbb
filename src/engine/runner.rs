//! Handing the trials of a case to the engines.

use super::curve::CURVE_TRIALS;
use super::dynamic::DynProtocol;
use super::explorer::{self, Assignment, Findings};
use super::family::{AnyFamily, stored_dice};
use super::fast::lineage::Lineage;
use super::fast::{epochs, rounds};
use super::method::Method;
use super::monitor::Record;
use super::queue::{self, Agenda};
use super::raised::Raised;
use super::reference;
use super::setup::{Abandoned, Ended, Setup};
use super::trace::{Detail, Trace, Tracer};
use crate::model::{Model, VictimSets, World};
use crate::node::{Program, Storage, program_of_pieces};
use crate::parallel;
use crate::progress::Supervisor;
use crate::protocol::{NodeId, Properties};
use crate::random::{Dice, Key, Purpose};
use smallvec::SmallVec;
use std::any::Any;

/// Runs the trial with this number, and tells how it really did. Returns `None` if the supervisor
/// stops it first.
pub(crate) type Worker<'a> = Box<dyn FnMut(u64, &dyn Supervisor) -> Option<(Record, Method)> + 'a>;

/// A case that is ready to run.
pub(crate) struct Installed<'a> {
    family: &'a AnyFamily,
    model: &'a Model,
    required: Properties,
    victims: Box<dyn Fn(Key) -> VictimSets + Send + Sync + 'a>,
    set_up: Box<dyn Fn(Dice) -> DynProtocol + Send + Sync + 'a>,
}

/// What a worker keeps from one trial to the next, for the sake of its memory.
#[derive(Default)]
struct Buffers {
    agenda: Option<Agenda>,
    typed_queue: Option<Box<dyn Any>>,
    rounds: rounds::Lists,
    epochs: epochs::Kept,
}

impl<'a> Installed<'a> {
    /// Does the work that all trials of a case share. `required` counts as promised.
    pub fn new(family: &'a AnyFamily, model: &'a Model, required: Properties) -> Self {
        let weak_spots =
            move |count| family.family.weak_spots(model.nodes, stored_dice(model), count);
        let links = &model.timing.link_delay;
        let victims = Box::new(model.failures.prepare(model.nodes, links, &weak_spots));
        let set_up = family.family.install(model.nodes, stored_dice(model));
        Self { family, model, required, victims, set_up }
    }

    pub fn worker(&self, method: Method) -> Worker<'_> {
        let mut buffers = Buffers::default();
        Box::new(move |trial, supervisor| {
            let world = self.world(trial);
            let setup = self.setup(&world, trial < CURVE_TRIALS, supervisor);
            let run = || self.run(&self.protocols(trial), &setup, method, &mut buffers);
            let (record, served) = self.as_trial(trial, supervisor, run)?;
            Some((self.hold_to_promises(record), served))
        })
    }

    /// Does `work` with the family's interpreter, if it has one.
    fn interpreted<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some(interpreter) = self.family.family.interpreter() else { return work() };
        parallel::run_through(interpreter, work)
    }

    /// The same for a trial. If that raises an exception, it is run again to find the steps there.
    fn as_trial<T>(&self, trial: u64, supervisor: &dyn Supervisor, work: impl FnOnce() -> T) -> T {
        Raised::catch(|| self.interpreted(work)).unwrap_or_else(|raised| {
            let can_tell = self.model.pieces.count == 1 && self.model.nodes <= Detail::MAX_NODES;
            let trace = (can_tell && !supervisor.is_stopped())
                .then(|| self.interpreted(|| self.trace_to_exception(trial, supervisor)));
            Raised { trial: Some(trial), trace: trace.flatten().map(Box::new), ..raised }.resume()
        })
    }

    fn trace_to_exception(&self, trial: u64, supervisor: &dyn Supervisor) -> Option<Trace> {
        let (world, mut tracer) = (self.world(trial), None);
        Raised::catch(|| self.run_traced(&world, trial, 0, Detail::Steps, supervisor, &mut tracer))
            .err()?;
        tracer.as_mut()?.close(&world, f64::INFINITY, u64::MAX, false);
        Some(tracer?.trace)
    }

    fn run(
        &self,
        protocols: &[DynProtocol],
        setup: &Setup,
        method: Method,
        buffers: &mut Buffers,
    ) -> Option<(Record, Method)> {
        let (program, protocol) = (|| self.program(protocols), &protocols[0]);
        let tried = match method {
            Method::Reference => in_one_order(setup, |setup| reference::run(program(), setup)),
            Method::Queue => {
                in_one_order(setup, |setup| queue::run(program(), setup, &mut buffers.agenda, None))
            }
            Method::TypedQueue => protocol.0.typed_queue(setup, &mut buffers.typed_queue),
            Method::Epochs(threads) => protocol.0.epochs(setup, threads, &mut buffers.epochs),
            Method::Rounds => match protocol.0.gossip_rule() {
                Some(rule) => rounds::run(&rule, setup, &mut buffers.rounds),
                None => Err(Abandoned::Unsuited),
            },
            Method::Walk(threads) => match protocol.0.walk(setup, threads, None) {
                Err(Abandoned::Unsuited) => protocol.0.wide_walk(setup),
                walked => walked,
            },
        };
        if tried != Err(Abandoned::Unsuited) {
            return Some((tried.ok()?, method));
        }
        let next = match method {
            Method::Epochs(_) | Method::Rounds => self.family.quickest_queue(self.model),
            _ => Method::Queue,
        };
        // The plan has made room for the shortcut only.
        if buffers.agenda.is_none() && buffers.typed_queue.is_none() {
            setup.supervisor.make_room(self.family.trial_bytes(self.model, next))?;
        }
        self.run(protocols, setup, next, buffers)
    }

    /// Runs a trial, and gives the callees along the critical path of its first piece, each with whether
    /// it has crashed. The failures must be initial ones.
    pub fn critical_callees(
        &self,
        trial: u64,
        supervisor: &dyn Supervisor,
    ) -> Option<(Record, Vec<(NodeId, bool)>)> {
        let world = self.world(trial);
        let (record, callees) = match self.walk_critical_path(trial, &world, supervisor) {
            Ok(walked) => walked,
            Err(Abandoned::Interrupted) => return None,
            Err(Abandoned::Unsuited) => {
                let (record, trace) = self.trace(trial, Detail::Calls, supervisor)?;
                let path = trace.critical_path(record.times.map(|times| times.completion));
                (record, path.into_iter().map(|call| trace.calls[call].callee).collect())
            }
        };
        let with_fate = |callee| (callee, world.outages.is_victim(callee));
        Some((record, callees.into_iter().map(with_fate).collect()))
    }

    fn walk_critical_path(
        &self,
        trial: u64,
        world: &World,
        supervisor: &dyn Supervisor,
    ) -> Result<(Record, Vec<NodeId>), Abandoned> {
        // Setting a protocol up can mean building its overlay, which a trace would do again.
        if self.family.walk_obstacle(self.model).is_some() {
            return Err(Abandoned::Unsuited);
        }
        let mut lineage = Lineage::new(self.model.nodes);
        let setup = self.setup(world, false, supervisor);
        let record = self.protocols(trial)[0].0.walk(&setup, 1, Some(&mut lineage))?;
        let times = record.times.expect("a walk ends in silence");
        Ok((self.hold_to_promises(record), lineage.critical_callees(times.completion)))
    }

    /// Runs a whole trial, and logs its first piece.
    pub fn trace(
        &self,
        trial: u64,
        detail: Detail,
        supervisor: &dyn Supervisor,
    ) -> Option<(Record, Trace)> {
        self.trace_piece(trial, 0, detail, supervisor)
    }

    pub fn trace_piece(
        &self,
        trial: u64,
        piece: u32,
        detail: Detail,
        supervisor: &dyn Supervisor,
    ) -> Option<(Record, Trace)> {
        let (world, mut tracer) = (self.world(trial), None);
        let run = || self.run_traced(&world, trial, piece, detail, supervisor, &mut tracer);
        let record = self.as_trial(trial, supervisor, run)?;
        Some((self.hold_to_promises(record), tracer?.trace))
    }

    fn run_traced(
        &self,
        world: &World,
        trial: u64,
        piece: u32,
        detail: Detail,
        supervisor: &dyn Supervisor,
        tracer: &mut Option<Tracer>,
    ) -> Option<Record> {
        let protocols = self.protocols(trial);
        let run = |setup: &Setup| {
            let tracer = tracer.insert(Tracer::new(self.model.nodes, piece, detail));
            queue::run(self.program(&protocols), setup, &mut None, Some(tracer))
        };
        in_one_order(&self.setup(world, false, supervisor), run).ok()
    }

    /// Searches every order of events, with the random choices of one trial or with all.
    pub fn explore(
        &self,
        trial: u64,
        assignment: &Assignment,
        supervisor: &dyn Supervisor,
    ) -> Findings {
        let world = self.world(trial);
        let setup = self.setup(&world, false, supervisor);
        let search = |protocol: DynProtocol| {
            let program = protocol.0.program(Storage::Interned, 1);
            explorer::explore(program, &setup, trial, assignment, &|crashed| self.promised(crashed))
        };
        self.interpreted(|| {
            if assignment.branches {
                explorer::for_every_setup(assignment.limits, &|dice| search((self.set_up)(dice)))
            } else {
                search(self.protocols(trial).remove(0))
            }
        })
    }

    fn world(&self, trial: u64) -> World<'_> {
        let key = Key::of_trial(self.model.seed, trial);
        World::new(self.model, key, (self.victims)(key))
    }

    /// One for each piece.
    fn protocols(&self, trial: u64) -> SmallVec<[DynProtocol; 1]> {
        let dice = Key::of_trial(self.model.seed, trial).purpose(Purpose::Protocol).dice();
        (0..self.model.pieces.count)
            .map(|piece| (self.set_up)(dice.clone().of_piece(piece)))
            .collect()
    }

    fn program<'p>(&self, protocols: &'p [DynProtocol]) -> Box<dyn Program + 'p> {
        let nodes = self.model.nodes;
        program_of_pieces(
            protocols.iter().map(|it| it.0.program(Storage::Pooled, nodes)).collect(),
            nodes,
        )
    }

    fn setup<'s>(
        &self,
        world: &'s World,
        keeps_curve: bool,
        supervisor: &'s dyn Supervisor,
    ) -> Setup<'s> {
        let features = self.family.features(self.model);
        Setup { world, features, keeps_curve, has_backlogs: self.family.profile.tells, supervisor }
    }

    fn promised(&self, crashed: u32) -> Properties {
        self.family.promises_in(self.model, crashed) | self.required
    }

    fn hold_to_promises(&self, record: Record) -> Record {
        Record { broken: record.failed.within(self.promised(record.crashed)), ..record }
    }
}

/// An endless protocol that calls before it first tells changes its order of ties on the way. Its
/// seeds stand for the trials that have the second order throughout, so it is run once more. The
/// built-in ones say beforehand that they tell.
fn in_one_order(
    setup: &Setup,
    mut run: impl FnMut(&Setup) -> Option<Ended>,
) -> Result<Record, Abandoned> {
    let mut ended = run(setup).ok_or(Abandoned::Interrupted)?;
    if ended.has_mixed_orders {
        ended = run(&Setup { has_backlogs: true, ..*setup }).ok_or(Abandoned::Interrupted)?;
    }
    Ok(ended.record)
}
