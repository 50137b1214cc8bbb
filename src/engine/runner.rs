//! The one place where a protocol's type is erased: a case picks its family once, and all below is
//! static.

use super::curve::CURVE_TRIALS;
use super::event::EventOf;
use super::explorer::{self, Assignment, Findings};
use super::monitor::{Monitor, Record};
use super::node::Node;
use super::pulse::Pulse;
use super::timed::{TimedEngine, max_waiting};
use super::trace::Trace;
use super::walk::{self, Abandoned};
use crate::model::{Crashes, Failures, Model, World};
use crate::protocol::{Family, Faults, Properties, Protocol, Setting};
use crate::random::{Dice, Key, Purpose};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Queue,
    /// With the number of threads that share each trial.
    Walk(usize),
}

/// Any `Family`.
pub(crate) trait AnyFamily: Send + Sync {
    fn promises(&self, setting: &Setting) -> Properties;

    fn is_randomized(&self) -> bool;

    /// Whether every node is called at most once in this model, and nothing else happens.
    fn calls_once(&self, model: &Model) -> bool;

    /// Whether only informed nodes act and no call is given up too early, which keeps the states
    /// few.
    fn is_tree_like(&self, model: &Model) -> bool;

    /// Why the walk cannot serve this model, if it cannot.
    fn walk_obstacle(&self, model: &Model) -> Option<&'static str>;

    /// About the most memory that one trial takes.
    fn trial_bytes(&self, model: &Model, engine: Engine) -> u64;

    /// Does the work that all trials of a case share. `required` counts as promised.
    fn install<'a>(&'a self, model: &'a Model, required: Properties) -> Box<dyn Installed + 'a>;
}

/// Runs the trial with this number, or returns `None` if the pulse is stopped first.
pub(crate) type Worker<'a> = Box<dyn FnMut(u64, &Pulse) -> Option<Record> + 'a>;

/// A case that is ready to run.
pub(crate) trait Installed: Send + Sync {
    fn worker(&self, engine: Engine) -> Worker<'_>;

    fn trace(&self, trial: u64, pulse: &Pulse) -> Option<(Record, Trace)>;

    /// Searches every order of events, with the random choices of one trial.
    fn explore(&self, trial: u64, assignment: &Assignment, pulse: &Pulse) -> Findings;
}

impl<F: Family> AnyFamily for F {
    fn promises(&self, setting: &Setting) -> Properties {
        Family::promises(self, setting).within(Properties::judged(setting.in_rounds))
    }

    fn is_randomized(&self) -> bool {
        F::RANDOMIZED
    }

    fn calls_once(&self, model: &Model) -> bool {
        self.walk_obstacle(&Model { max_requests: u64::MAX, ..model.clone() }).is_none()
    }

    fn is_tree_like(&self, model: &Model) -> bool {
        !F::Protocol::ALL_START
            && model.setting(0).reliable
            && (F::Protocol::CALLS_ONCE || !F::RANDOMIZED)
    }

    fn walk_obstacle(&self, model: &Model) -> Option<&'static str> {
        let setting = model.setting(0);
        let obstacles = [
            (
                !F::Protocol::CALLS_ONCE || F::Protocol::ALL_START || F::Protocol::ENDLESS,
                "this protocol does more than push to each node once",
            ),
            (setting.faults == Faults::Midrun, "nodes crash in mid-run, not only at the start"),
            (setting.faults == Faults::Asleep, "nodes are asleep, not crashed from the start"),
            (
                !setting.reliable,
                "a `Timeout` can give up on a live node, which is then called twice",
            ),
            (
                model.max_requests < u64::from(model.nodes) - 1,
                "`max_requests` is below n − 1, so the order of the calls matters",
            ),
        ];
        obstacles.into_iter().find_map(|(applies, obstacle)| applies.then_some(obstacle))
    }

    fn trial_bytes(&self, model: &Model, engine: Engine) -> u64 {
        let nodes = u64::from(model.nodes);
        let crash_set = match model.failures {
            Failures::None | Failures::Random(_) | Failures::First(_) | Failures::Asleep(_) => 0,
            // A family that has tables needs several times as much to find their weak spots.
            Failures::Targeted(_) => nodes / 8 + 8 * self.heap_bytes(model.nodes),
            Failures::Exactly(_) | Failures::Nodes(_) | Failures::Midrun { .. } => nodes / 8,
        };
        let engine = match engine {
            Engine::Walk(threads) => walk::bytes_per_thread(model.nodes) * threads as u64,
            Engine::Queue => {
                let setting = model.setting(0);
                let event = size_of::<(f64, EventOf<F::Protocol>)>() as u64;
                // In a tree, at most half of the nodes call at once.
                let waiting = match (setting.reliable, F::Protocol::CALLS_ONCE) {
                    (false, _) => max_waiting(model).min(model.max_requests.saturating_mul(2)),
                    (true, true) => nodes / 2,
                    (true, false) => nodes,
                };
                let per_node = size_of::<Node<<F::Protocol as Protocol>::State>>() as u64
                    + 2
                    + if F::Protocol::ENDLESS { 32 } else { 0 }
                    + if F::Protocol::ALL_START { 96 } else { 0 };
                nodes * per_node + waiting * event
            }
        };
        engine + crash_set + self.heap_bytes(model.nodes)
    }

    fn install<'a>(&'a self, model: &'a Model, required: Properties) -> Box<dyn Installed + 'a> {
        let stored = move || Key::of_network(model.seed, model.nodes).dice();
        let crashes = model
            .failures
            .prepare(model.nodes, move |count| self.weak_spots(model.nodes, stored(), count));
        Box::new(Ready {
            family: self,
            model,
            required,
            crashes,
            protocol: Family::install(self, model.nodes, stored()),
        })
    }
}

struct Ready<'a, MakeCrashes, MakeProtocol> {
    family: &'a dyn AnyFamily,
    model: &'a Model,
    required: Properties,
    crashes: MakeCrashes,
    protocol: MakeProtocol,
}

impl<P: Protocol, MakeCrashes: Fn(Key) -> Crashes, MakeProtocol: Fn(Dice) -> P>
    Ready<'_, MakeCrashes, MakeProtocol>
{
    fn set_up(&self, trial: u64) -> (P, World<'_>) {
        let key = Key::of_trial(self.model.seed, trial);
        (
            (self.protocol)(key.purpose(Purpose::Protocol).dice()),
            World::new(self.model, key, (self.crashes)(key)),
        )
    }

    fn promised(&self, crashed: u32) -> Properties {
        self.family.promises(&self.model.setting(crashed)) | self.required
    }

    fn hold_to_promises(&self, record: Record) -> Record {
        Record { broken: record.failed.within(self.promised(record.crashed)), ..record }
    }
}

impl<P, MakeCrashes, MakeProtocol> Installed for Ready<'_, MakeCrashes, MakeProtocol>
where
    P: Protocol,
    MakeCrashes: Fn(Key) -> Crashes + Send + Sync,
    MakeProtocol: Fn(Dice) -> P + Send + Sync,
{
    fn worker(&self, engine: Engine) -> Worker<'_> {
        let mut timed = TimedEngine::new();
        Box::new(move |trial, pulse| {
            let (protocol, world) = self.set_up(trial);
            let monitor = || Monitor::new(trial < CURVE_TRIALS);
            if P::CALLS_ONCE
                && let Engine::Walk(threads) = engine
            {
                match walk::run(&protocol, &world, monitor(), threads, pulse) {
                    Ok(record) => return Some(self.hold_to_promises(record)),
                    Err(Abandoned::Interrupted) => return None,
                    // Only the event queue can tell what such a protocol really does.
                    Err(Abandoned::NotATree) => {}
                }
            }
            let record = timed.run(&protocol, world, monitor(), None, pulse)?;
            Some(self.hold_to_promises(record))
        })
    }

    fn trace(&self, trial: u64, pulse: &Pulse) -> Option<(Record, Trace)> {
        let (protocol, world) = self.set_up(trial);
        let mut trace = Trace::default();
        let record = TimedEngine::new().run(
            &protocol,
            world,
            Monitor::new(false),
            Some(&mut trace),
            pulse,
        )?;
        Some((self.hold_to_promises(record), trace))
    }

    fn explore(&self, trial: u64, assignment: &Assignment, pulse: &Pulse) -> Findings {
        let (protocol, world) = self.set_up(trial);
        explorer::explore(
            &protocol,
            &world,
            trial,
            assignment,
            &|crashed| self.promised(crashed),
            pulse,
        )
    }
}
