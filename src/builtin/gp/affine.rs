//! An order that is pairwise independent and yet weak: x → (ax + b) mod a prime. It is for tests,
//! as the example of what a tail catches and a mean does not.

use super::{List, Order, Splitting};
use crate::builtin::appendix::Sink;
use crate::protocol::{Family, NodeId, Parameters, Properties, Setting};
use crate::random::Dice;

pub(crate) struct GpAffine;

impl Family for GpAffine {
    type Protocol = Splitting<Affine>;

    const NAME: &str = "GpAffine";
    const ABOUT: &str = "weak on purpose";

    fn read(_: &mut dyn Parameters) -> Self {
        Self
    }

    fn promises(&self, _: &Setting) -> Properties {
        Properties::NONE
    }

    fn install(&self, nodes: u32, _: Dice) -> impl Fn(Dice) -> Self::Protocol {
        let is_prime = |number: &u32| (2..*number).all(|factor| !number.is_multiple_of(factor));
        let prime = ((nodes - 1).max(2)..u32::MAX).find(is_prime).unwrap();
        move |mut dice| {
            let (factor, offset) = (1 + dice.below(prime - 1), dice.below(prime));
            Splitting(Affine { nodes, prime, factor, offset })
        }
    }
}

pub(crate) struct Affine {
    nodes: u32,
    prime: u32,
    factor: u32,
    offset: u32,
}

impl Order for Affine {
    type Shuffle = ();

    fn end(&self, _: &()) -> u64 {
        self.prime.into()
    }

    fn node(&self, _: &(), position: u64) -> Option<NodeId> {
        let image = (self.factor * (position as u32 - 1) + self.offset) % self.prime;
        Some(NodeId(image + 1)).filter(|id| id.0 < self.nodes)
    }

    fn encode(&self, _: &List<()>, _: &mut impl Sink) {}
}
