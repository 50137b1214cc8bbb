//! Appendices decode, and orders are permutations.

use super::keyed::GpKeyed;
use super::kwise::{Construction, GpKwise};
use super::stored::GpStored;
use super::uniform::GpUniform;
use super::*;
use crate::builtin::appendix::Wire;
use crate::protocol::Family;
use crate::random::Key;
use proptest::prelude::*;

const CONSTRUCTIONS: [Construction; 2] =
    [Construction::NaorReingold { rounds: 6 }, Construction::SwapOrNot];

fn dice(seed: u64) -> Dice {
    Key::of_trial(seed, 0).dice()
}

fn members<O: Order>(order: &O, list: &List<O::Shuffle>) -> Vec<NodeId> {
    list.positions
        .up_to(order.end(&list.shuffle))
        .filter_map(|position| order.node(&list.shuffle, position))
        .collect()
}

/// Follows one random branch of a run. At each call, `decode` gets only the appended bits.
fn assert_appendices_decode<O: Order>(
    gp: &Splitting<O>,
    seed: u64,
    decode: impl Fn(&mut Wire) -> Vec<NodeId>,
) {
    let mut list = List::whole();
    let mut branch = dice(!seed);
    while !members(&gp.0, &list).is_empty() {
        let mut wire = Wire::default();
        gp.0.encode(&list.handed(), &mut wire);
        assert_eq!(wire.len(), gp.appended_bits(&list));
        let adopted = gp.0.adopt(list.handed(), || dice(seed));
        assert_eq!(decode(&mut wire), members(&gp.0, &adopted));
        assert_eq!(wire.len(), 0);
        list = [adopted, list.kept(), list.rest()][branch.below(3) as usize].clone();
    }
}

proptest! {
    #![proptest_config(crate::tests::seeded(200))]

    #[test]
    fn a_receiver_rebuilds_its_list_from_the_appended_bits_alone(
        nodes in 1u32..600,
        seed: u64,
        option: bool,
    ) {
        let end = u64::from(nodes) - 1;
        assert_appendices_decode(&Splitting::by_id(nodes), seed, |wire| {
            Positions::decode(end, wire).up_to(end).map(|id| NodeId(id as u32)).collect()
        });

        let gp = GpUniform { incidence: option, handoff: false }.install(nodes, dice(0))(dice(seed));
        assert_appendices_decode(&gp, seed, |wire| {
            uniform::decode(nodes, option, wire, dice(seed))
        });

        let gp = GpStored { permutations: option.then_some(5) }.install(nodes, dice(0))(dice(seed));
        assert_appendices_decode(&gp, seed, |wire| stored::decode(gp.0.shelf, wire));

        let family = GpKeyed { key_bits: option.then_some(64) };
        let gp = family.install(nodes, dice(0))(dice(seed));
        assert_appendices_decode(&gp, seed, |wire| keyed::decode(&family, nodes, wire));

        // Without a bound, the key of `SwapOrNot` has millions of bits.
        let nodes = if option { nodes } else { nodes.min(200) };
        for construction in CONSTRUCTIONS {
            let family = GpKwise { max_crashed: option.then_some(0.25), construction };
            let gp = family.install(nodes, dice(0))(dice(seed));
            assert_appendices_decode(&gp, seed, |wire| kwise::decode(family, nodes, wire));
        }
    }

    #[test]
    fn the_orders_of_keys_are_bijections(nodes in prop_oneof![1u32..20, 1u32..10_000], seed: u64) {
        let keyed = GpKeyed { key_bits: None }.install(nodes, dice(0))(dice(seed));
        let kwise = CONSTRUCTIONS.map(|construction| {
            let gp = GpKwise { max_crashed: Some(0.25), construction }.install(nodes, dice(0))(dice(seed));
            members(&gp.0, &List::whole())
        });
        for mut listed in kwise.into_iter().chain([members(&keyed.0, &List::whole())]) {
            listed.sort_unstable();
            prop_assert_eq!(listed, (1..nodes).map(NodeId).collect::<Vec<_>>());
        }
    }

    #[test]
    fn the_adversary_takes_first_entries_then_second_ones(
        nodes in 1u32..80,
        permutations in 1u64..20,
        share in 0.0..=1f64,
    ) {
        let family = GpStored { permutations: Some(permutations) };
        let shelf = family.install(nodes, dice(1))(dice(0)).0.shelf;
        let orders: Vec<_> = (0..permutations).map(|index| shelf.take(index).order).collect();
        let places = 0..nodes as usize - 1;
        let entries = places.flat_map(|place| orders.iter().map(move |order| order[place]));
        let count = (share * f64::from(nodes - 1)).round() as u32;
        let distinct: indexmap::IndexSet<_> = entries.collect();
        let expected: Vec<_> = distinct.into_iter().take(count as usize).collect();
        prop_assert_eq!(family.weak_spots(nodes, dice(1), count), Some(expected));
    }
}
