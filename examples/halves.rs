//! A protocol of your own: GP that hands on the back half of its list, not every other node.
//!
//! ```sh
//! cargo run --release --example halves -- examples/halves.ron
//! ```

use rumorsim::{
    Context, Dice, Family, NodeId, Outcome, Parameters, Properties, Property, Protocol, Setting,
    Simulator,
};
use std::ops::Range;
use std::process::ExitCode;

#[derive(Clone, Copy)]
struct Halves {
    /// The share of its list that a caller hands on.
    share: f64,
}

impl Family for Halves {
    type Protocol = Self;

    const NAME: &str = "Halves";
    const ABOUT: &str = "call the first node of your list and hand it the back of the rest";
    const RANDOMIZED: bool = false;

    fn read(parameters: &mut dyn Parameters) -> Self {
        Self { share: parameters.number("share", 0.0..=1.0).unwrap_or(0.5) }
    }

    fn promises(&self, setting: &Setting) -> Properties {
        Properties::of(&[Property::AllInformed, Property::Terminates, Property::MinimalRequests])
            .only_if(setting.as_in_paper())
    }

    fn install(&self, _nodes: u32, _stored: Dice) -> impl Fn(Dice) -> Self {
        |_| *self
    }
}

impl Halves {
    /// Calls the first node of the list, if there is one, and offers it a share of the rest.
    fn call_first(&self, todo: &Range<u32>, node: &mut impl Context<Self>) {
        if !todo.is_empty() {
            let handed = (self.share * f64::from(todo.end - todo.start - 1)) as u32;
            node.call(NodeId(todo.start), todo.end - handed..todo.end);
        }
    }
}

impl Protocol for Halves {
    /// The nodes that this one has yet to call.
    type State = Range<u32>;
    /// The nodes that the callee takes over.
    type Request = Range<u32>;
    type Reply = ();
    type Message = ();

    fn on_start(&self, todo: &mut Range<u32>, node: &mut impl Context<Self>) {
        *todo = 1..node.nodes();
        self.call_first(todo, node);
    }

    fn on_request(
        &self,
        todo: &mut Range<u32>,
        _caller: NodeId,
        handed: &Range<u32>,
        node: &mut impl Context<Self>,
    ) {
        *todo = handed.clone();
        self.call_first(todo, node);
    }

    fn on_outcome(
        &self,
        todo: &mut Range<u32>,
        callee: NodeId,
        handed: &Range<u32>,
        outcome: Outcome<()>,
        node: &mut impl Context<Self>,
    ) {
        *todo = callee.0 + 1..if outcome == Outcome::Failed { handed.end } else { handed.start };
        self.call_first(todo, node);
    }

    /// The two ends of the range, as plain 32-bit numbers.
    fn appended_bits(&self, _handed: &Range<u32>) -> u64 {
        64
    }

    /// What `replay` shows as a node's list.
    fn to_do_list(
        &self,
        todo: &Range<u32>,
        _calls: &[(NodeId, Range<u32>)],
    ) -> Option<Vec<NodeId>> {
        Some(todo.clone().map(NodeId).collect())
    }
}

fn main() -> ExitCode {
    Simulator::new().with::<Halves>().main()
}
