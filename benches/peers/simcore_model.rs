//! The benchmark's model in SimCore, as cheap as that allows: one component, no monitor, and no
//! event for a departure.

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use simcore::{Event, EventHandler, Simulation, SimulationContext};
use std::cell::RefCell;
use std::rc::Rc;

/// `node` goes on with a list. If it has a `caller`, it has just been called.
#[derive(Clone, Copy, serde::Serialize)]
struct Wake {
    node: u32,
    caller: Option<u32>,
    first: u32,
    step: u32,
}

struct Network {
    context: SimulationContext,
    is_gp: bool,
    random: SmallRng,
    link_seed: u64,
    /// Each node's time for a call's processing; negative if it is crashed.
    work: Vec<f32>,
    informed: Vec<bool>,
    uninformed: usize,
    requests: u64,
}

impl Network {
    fn delay(&mut self, one: u32, other: u32) -> f64 {
        let pair = (u64::from(one.min(other)) << 32 | u64::from(one.max(other))) ^ self.link_seed;
        let wide = u128::from(pair) * u128::from(pair ^ 0xe703_7ed1_a0b4_28db);
        0.5 + f64::from((wide >> 64) as u32 ^ wide as u32) / 2f64.powi(32)
            + self.random.sample::<f64, _>(rand_distr::Exp1)
    }

    fn call(&mut self, Wake { node, first, step, .. }: Wake) {
        let nodes = self.work.len() as u32;
        let callee =
            if self.is_gp { first } else { (node + self.random.random_range(1..nodes)) % nodes };
        if callee >= nodes {
            return;
        }
        self.requests += 1;
        let work = f64::from(self.work[node as usize]);
        let (wake, delay) = match self.work[callee as usize] < 0.0 {
            true => (Wake { node, caller: None, first: first + step, step }, 5.0),
            false => (
                Wake { node: callee, caller: Some(node), first: first + 2 * step, step: 2 * step },
                self.delay(node, callee),
            ),
        };
        self.context.emit_self(wake, work + delay);
    }
}

impl EventHandler for Network {
    fn on(&mut self, event: Event) {
        let wake = *event.data.downcast_ref::<Wake>().unwrap();
        if let Some(caller) = wake.caller {
            let back = self.delay(wake.node, caller);
            self.context.emit_self(
                Wake { node: caller, caller: None, first: wake.first - wake.step / 2, ..wake },
                back,
            );
            if !self.is_gp && std::mem::replace(&mut self.informed[wake.node as usize], true) {
                return;
            }
            self.uninformed -= 1;
        }
        self.call(wake);
    }
}

/// The requests of all trials, and their mean completion time.
pub fn run(is_gp: bool, nodes: u32, trials: u32) -> (u64, f64) {
    let mut requests = 0;
    let mut completion = 0.0;
    for trial in 0..trials {
        let mut simulation = Simulation::new(0);
        let mut random = SmallRng::seed_from_u64(trial.into());
        let work: Vec<f32> = (0..nodes)
            .map(|node| {
                if node > 0 && random.random_bool(0.2) {
                    -1.0
                } else {
                    0.1 / random.random_range(0.5..1.5)
                }
            })
            .collect();
        let uninformed = work.iter().filter(|&&work| work > 0.0).count() - 1;
        let informed = (0..if is_gp { 0 } else { nodes }).map(|node| node == 0).collect();
        let mut network = Network {
            context: simulation.create_context("network"),
            is_gp,
            link_seed: random.random(),
            random,
            work,
            informed,
            uninformed,
            requests: 0,
        };
        network.call(Wake { node: 0, caller: None, first: 1, step: is_gp.into() });
        let network = Rc::new(RefCell::new(network));
        simulation.add_handler("network", network.clone());
        while (is_gp || network.borrow().uninformed > 0) && simulation.step() {}
        assert_eq!(network.borrow().uninformed, 0);
        requests += network.borrow().requests;
        completion += simulation.time() / f64::from(trials);
    }
    (requests, completion)
}
