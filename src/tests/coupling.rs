//! The paper's section 3.2: `Gp` and `Wakeup` driven by one string of bits, in which a 0 fails a
//! call.

use super::caught::Caught;
use super::seeded;
use crate::builtin::gp::{plain::Gp, wakeup::Wakeup};
use crate::protocol::{Family, NodeId, Outcome, Protocol};
use crate::random::Key;
use proptest::prelude::*;

/// An endless string of bits, as the places first, first + step, … of a random one.
#[derive(Clone, Copy)]
struct Bits {
    key: Key,
    zeros: f64,
    first: u64,
    step: u64,
}

impl Bits {
    fn starts_with_one(self) -> bool {
        self.key.at(self.first).unit() >= self.zeros
    }

    fn rest(self) -> Self {
        Self { first: self.first + self.step, ..self }
    }

    fn odd(self) -> Self {
        Self { step: 2 * self.step, ..self }
    }
}

/// The rounds until this call and all that follows from it are done.
fn rounds_after<P: Protocol<State = (), Reply = ()>>(
    protocol: &P,
    call: Caught<P>,
    bits: Bits,
) -> u32 {
    let Some(request) = call.call else { return 0 };
    let mut caller = Caught::new();
    let mut callee = Caught::new();
    let anyone = NodeId::SOURCE;
    if !bits.starts_with_one() {
        protocol.on_outcome(&mut (), anyone, &request, Outcome::Failed, &mut caller);
        return 1 + rounds_after(protocol, caller, bits.rest());
    }
    protocol.on_request(&mut (), anyone, &request, &mut callee);
    protocol.on_outcome(&mut (), anyone, &request, Outcome::Answered(()), &mut caller);
    1 + rounds_after(protocol, caller, bits.rest().odd()).max(rounds_after(
        protocol,
        callee,
        bits.rest().rest().odd(),
    ))
}

fn rounds<F: Family<Protocol: Protocol<State = (), Reply = ()>>>(
    family: F,
    nodes: u32,
    bits: Bits,
) -> u32 {
    let protocol = family.install(nodes, bits.key.dice())(bits.key.dice());
    let mut first = Caught::new();
    protocol.on_start(&mut (), &mut first);
    rounds_after(&protocol, first, bits)
}

fn bits() -> impl Strategy<Value = (u64, f64)> {
    (any::<u64>(), 0.0..0.9)
}

fn string((seed, zeros): (u64, f64)) -> Bits {
    Bits { key: Key::of_trial(seed, 0), zeros, first: 0, step: 1 }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn lemma_3_3_gp_is_never_slower_than_wakeup_on_the_same_bits(
        nodes in 1u32..500,
        bits in bits(),
    ) {
        prop_assert!(rounds(Gp, nodes, string(bits)) <= rounds(Wakeup, nodes, string(bits)));
    }

    #[test]
    fn lemma_3_4_wakeup_is_never_faster_with_more_nodes(
        nodes in 1u32..500,
        more in 1u32..20,
        bits in bits(),
    ) {
        let with_fewer = rounds(Wakeup, nodes, string(bits));
        prop_assert!(with_fewer <= rounds(Wakeup, nodes + more, string(bits)));
    }
}

#[test]
fn on_random_bits_the_two_have_their_exact_means() {
    let mean = |run: &dyn Fn(Bits) -> u32| {
        (0..1000).map(|seed| f64::from(run(string((seed, 0.5))))).sum::<f64>() / 1e3
    };
    assert!((mean(&|bits| rounds(Gp, 1024, bits)) - 25.9476).abs() < 0.41);
    assert!((mean(&|bits| rounds(Wakeup, 1024, bits)) - 34.4186).abs() < 0.48);
}
