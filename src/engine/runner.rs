//! From a case to the engine that runs it.
//!
//! A case holds its family behind a trait object, and finds its protocol's type again once for each
//! worker. From there on the fast engines make no indirect call.

use super::curve::CURVE_TRIALS;
use super::erased::Erased;
use super::explorer::{self, Assignment, Findings};
use super::fast::{walk, windows};
use super::footprint::Footprint;
use super::monitor::Record;
use super::reference;
use super::timed::{self, Buffers};
use super::trace::{Detail, Trace};
use super::trial::{Abandoned, Setup};
use crate::model::{Crashes, Feature, Features, Model, World};
use crate::progress::Supervisor;
use crate::protocol::{Family, NodeId, Properties, Protocol, Setting};
use crate::random::{Dice, Key, Purpose, Tape};

/// How the trials of a case are to be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Reference,
    Queue,
    /// With the number of threads that share each trial. A trial that windows cannot order goes to
    /// the queue.
    Windows(usize),
    /// With the number of threads that share each trial. A trial that turns out to be no tree goes
    /// to the queue.
    Walk(usize),
}

/// The engine that a trial's result really came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Served {
    Reference,
    Queue,
    Windows,
    Walk,
}

/// Which dice a family rolls before the nodes start.
#[derive(Clone, Copy)]
pub(crate) struct Rolled {
    pub stored: bool,
    pub of_trial: bool,
}

/// Any `Family`.
pub(crate) trait AnyFamily: Send + Sync {
    fn promises(&self, setting: &Setting) -> Properties;

    fn is_randomized(&self) -> bool;

    fn is_symmetric(&self, setting: &Setting) -> bool;

    fn revision(&self) -> u32;

    /// Found by setting one trial up.
    fn rolled(&self, nodes: u32) -> Rolled;

    /// The family's own `weak_spots` if it names any, and then its `suspects`.
    fn suspects(&self, model: &Model, count: u32) -> Vec<Vec<NodeId>>;

    /// Those that the protocol adds to a model's.
    fn features(&self) -> Features;

    /// About the most memory that one trial takes.
    fn trial_bytes(&self, model: &Model, method: Method) -> u64;

    /// Does the work that all trials of a case share. `required` counts as promised.
    fn install<'a>(&'a self, model: &'a Model, required: Properties) -> Box<dyn Installed + 'a>;
}

impl dyn AnyFamily + '_ {
    /// Why the walk cannot serve this model, if it cannot.
    pub fn walk_obstacle(&self, model: &Model) -> Option<&'static str> {
        let features = self.features().union(model.features());
        features.obstacle(walk::HANDLES)
    }

    /// The quickest engine that can serve this model, on one thread.
    pub fn quickest(&self, model: &Model) -> Method {
        if self.walk_obstacle(model).is_none() {
            Method::Walk(1)
        } else {
            self.in_order_of_time(model)
        }
    }

    /// The quicker of the two engines that take events in order of time, on one thread.
    pub fn in_order_of_time(&self, model: &Model) -> Method {
        if windows::are_worthwhile(self.features(), model) {
            Method::Windows(1)
        } else {
            Method::Queue
        }
    }

    /// Whether every node is called at most once in this model, and nothing else happens.
    pub fn calls_once(&self, model: &Model) -> bool {
        self.walk_obstacle(&Model { max_requests: u64::MAX, ..model.clone() }).is_none()
    }

    /// Whether only informed nodes act and no call is given up too early, which keeps the states
    /// few.
    pub fn is_tree_like(&self, model: &Model) -> bool {
        let features = self.features().union(model.features());
        let calls_at_random = features.contains(Feature::RepeatedCalls) && self.is_randomized();
        !(features.contains(Feature::JointStart)
            || features.contains(Feature::Timeout)
            || calls_at_random)
    }
}

/// Runs the trial with this number, or returns `None` if the supervisor stops it first.
pub(crate) type Worker<'a> = Box<dyn FnMut(u64, &dyn Supervisor) -> Option<(Record, Served)> + 'a>;

/// A case that is ready to run.
pub(crate) trait Installed: Send + Sync {
    fn worker(&self, method: Method) -> Worker<'_>;

    fn trace(
        &self,
        trial: u64,
        detail: Detail,
        supervisor: &dyn Supervisor,
    ) -> Option<(Record, Trace)>;

    /// Searches every order of events, with the random choices of one trial or with all.
    fn explore(&self, trial: u64, assignment: &Assignment, supervisor: &dyn Supervisor)
    -> Findings;
}

impl<F: Family> AnyFamily for F {
    fn promises(&self, setting: &Setting) -> Properties {
        Family::promises(self, setting).within(Properties::judged(setting.in_rounds))
    }

    fn is_randomized(&self) -> bool {
        Family::is_randomized(self)
    }

    fn is_symmetric(&self, setting: &Setting) -> bool {
        Family::is_symmetric(self, setting)
    }

    fn revision(&self) -> u32 {
        F::REVISION
    }

    fn rolled(&self, nodes: u32) -> Rolled {
        let [stored, of_trial] = [Tape::default(), Tape::default()];
        let set_up = Family::install(self, nodes, stored.dice());
        let _protocol = set_up(of_trial.dice());
        Rolled { stored: stored.is_used(), of_trial: of_trial.is_used() }
    }

    fn suspects(&self, model: &Model, count: u32) -> Vec<Vec<NodeId>> {
        let weakest = self.weak_spots(model.nodes, stored_dice(model), count);
        let others = Family::suspects(self, model.nodes, stored_dice(model), count);
        weakest.into_iter().chain(others).collect()
    }

    fn features(&self) -> Features {
        Features::of_protocol::<F::Protocol>()
    }

    fn trial_bytes(&self, model: &Model, method: Method) -> u64 {
        Footprint::of::<F::Protocol>(self.heap_bytes(model.nodes)).trial_bytes(model, method)
    }

    fn install<'a>(&'a self, model: &'a Model, required: Properties) -> Box<dyn Installed + 'a> {
        let crashes = model.failures.prepare(model.nodes, &model.timing.link_delay, move |count| {
            self.weak_spots(model.nodes, stored_dice(model), count)
        });
        Box::new(Ready {
            case: Shared { family: self, model, required, crashes: Box::new(crashes) },
            protocol: Box::new(Family::install(self, model.nodes, stored_dice(model))),
        })
    }
}

fn stored_dice(model: &Model) -> Dice {
    Key::of_network(model.seed, model.nodes).dice()
}

/// What the trials of a case share, but for the protocol.
struct Shared<'a> {
    family: &'a dyn AnyFamily,
    model: &'a Model,
    required: Properties,
    crashes: Box<dyn Fn(Key) -> Crashes + Send + Sync + 'a>,
}

impl Shared<'_> {
    fn world(&self, trial: u64) -> World<'_> {
        let key = Key::of_trial(self.model.seed, trial);
        World::new(self.model, key, (self.crashes)(key))
    }

    fn setup<'a>(&self, world: &'a World, trial: u64, supervisor: &'a dyn Supervisor) -> Setup<'a> {
        let features = self.family.features().union(self.model.features());
        Setup { world, features, keeps_curve: trial < CURVE_TRIALS, supervisor }
    }

    fn promised(&self, crashed: u32) -> Properties {
        self.family.promises(&self.model.setting(crashed)) | self.required
    }

    fn hold_to_promises(&self, record: Record) -> Record {
        Record { broken: record.failed.within(self.promised(record.crashed)), ..record }
    }
}

struct Ready<'a, P> {
    case: Shared<'a>,
    protocol: Box<dyn Fn(Dice) -> P + Send + Sync + 'a>,
}

impl<P: Protocol> Ready<'_, P> {
    fn protocol(&self, trial: u64) -> P {
        let key = Key::of_trial(self.case.model.seed, trial);
        (self.protocol)(key.purpose(Purpose::Protocol).dice())
    }
}

/// Runs a trial, and again with each feature that its protocol turns out to need. Returns `None` if
/// it is interrupted.
fn with_needed_features<P: Protocol, T>(
    protocol: &P,
    mut setup: Setup,
    mut run: impl FnMut(&Setup) -> Result<T, Abandoned>,
) -> Option<T> {
    setup.features = setup.features.with(Feature::Backlog, protocol.window() > 1);
    loop {
        match run(&setup) {
            Ok(result) => return Some(result),
            Err(Abandoned::Interrupted) => return None,
            Err(Abandoned::Lacks(feature)) => setup.features = setup.features.with(feature, true),
        }
    }
}

/// The tests of constants keep a shortcut from being compiled for a protocol that cannot use it.
fn run_fast<P: Protocol>(
    protocol: &P,
    setup: &Setup,
    method: Method,
    (buffers, store): &mut (Buffers<P>, windows::Store),
) -> Result<(Record, Served), Abandoned> {
    if const { Features::of_protocol::<P>().is_within(walk::HANDLES) }
        && let Method::Walk(threads) = method
    {
        if setup.features.is_within(walk::HANDLES) {
            return Ok((walk::run(protocol, setup, threads)?, Served::Walk));
        }
        // Only the event queue can tell what such a protocol really does. The plan has made no
        // room for it.
        let bytes = Footprint::of::<P>(0).trial_bytes(setup.world.model, Method::Queue);
        let room = setup.supervisor.make_room(if buffers.nodes.is_empty() { bytes } else { 0 });
        room.ok_or(Abandoned::Interrupted)?;
    }
    if const { P::CALLS_ONCE || P::ENDLESS }
        && let Method::Windows(threads) = method
        && setup.features.is_within(windows::HANDLES)
        && let Some(record) = windows::run(protocol, setup, threads, &mut buffers.nodes, store)?
    {
        return Ok((record, Served::Windows));
    }
    Ok((timed::run(protocol, setup, buffers, None)?, Served::Queue))
}

impl<P: Protocol> Installed for Ready<'_, P> {
    fn worker(&self, method: Method) -> Worker<'_> {
        let mut buffers = (Buffers::new(), windows::Store::default());
        Box::new(move |trial, supervisor| {
            let world = self.case.world(trial);
            let setup = self.case.setup(&world, trial, supervisor);
            let protocol = self.protocol(trial);
            let (record, served) = if method == Method::Reference {
                let erased = Erased::new(protocol);
                let run = |setup: &Setup| reference::run(&erased, setup);
                (with_needed_features(&erased, setup, run)?, Served::Reference)
            } else {
                let run = |setup: &Setup| run_fast(&protocol, setup, method, &mut buffers);
                with_needed_features(&protocol, setup, run)?
            };
            Some((self.case.hold_to_promises(record), served))
        })
    }

    fn trace(
        &self,
        trial: u64,
        detail: Detail,
        supervisor: &dyn Supervisor,
    ) -> Option<(Record, Trace)> {
        let world = self.case.world(trial);
        let setup = Setup { keeps_curve: false, ..self.case.setup(&world, trial, supervisor) };
        let protocol = self.protocol(trial);
        with_needed_features(&protocol, setup, |setup| {
            let mut trace = Trace::new(self.case.model.nodes as usize, detail);
            let record = timed::run(&protocol, setup, &mut Buffers::new(), Some(&mut trace))?;
            Ok((self.case.hold_to_promises(record), trace))
        })
    }

    fn explore(
        &self,
        trial: u64,
        assignment: &Assignment,
        supervisor: &dyn Supervisor,
    ) -> Findings {
        let world = self.case.world(trial);
        let setup = self.case.setup(&world, trial, supervisor);
        let promised = |crashed| self.case.promised(crashed);
        let search = |protocol: P| {
            // Only trees are searched over millions of crash sets, which repays a copy of the
            // explorer.
            if P::CALLS_ONCE {
                explorer::explore(&protocol, &setup, trial, assignment, &promised)
            } else {
                explorer::explore(&Erased::new(protocol), &setup, trial, assignment, &promised)
            }
        };
        if assignment.branches {
            explorer::for_every_setup(assignment.limits, &|dice| search((self.protocol)(dice)))
        } else {
            search(self.protocol(trial))
        }
    }
}
