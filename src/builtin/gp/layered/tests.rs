//! The sizes of the groups, and what a receiver can tell from an appendix.

use super::*;
use crate::builtin::appendix::Wire;
use crate::random::Key;
use proptest::prelude::*;

#[test]
fn groups_have_the_reference_sizes() {
    use Offsets::*;
    for (nodes, crashed, offsets, expected) in [
        (257, 0.25, Independent, (13, 20)),
        (257, 0.25, Walk, (52, 5)),
        (1025, 0.5, Independent, (35, 30)),
        (1025, 0.5, Walk, (103, 10)),
        (4097, 0.25, Independent, (20, 205)),
        (4097, 0.25, Walk, (84, 49)),
        (4097, 0.0, Independent, (1, 4096)),
        (9, 0.9, Independent, (8, 1)),
    ] {
        let shape = GroupShape::new(nodes, crashed, offsets);
        assert_eq!((shape.size, shape.count), expected);
    }
}

proptest! {
    #![proptest_config(crate::tests::seeded(300))]

    #[test]
    fn a_receiver_rebuilds_its_groups_and_its_mask_from_the_appended_bits_alone(
        nodes in 2u32..3000,
        crashed in 0.0..0.6,
        is_walk: bool,
        seed: u64,
    ) {
        let mut dice = Key::of_trial(seed, 0).dice();
        let shape = GroupShape::new(nodes, crashed, if is_walk { Offsets::Walk } else { Offsets::Independent });
        let protocol = Layered(shape.draw(dice.roll().dice()));
        let mut groups = Positions::ALL;
        while protocol.is_left(&groups) {
            let group = groups.first() as u32 - 1;
            let mut members: Vec<_> = (0..shape.size).filter_map(|layer| protocol.0.member(group, layer)).collect();
            dice.shuffle(&mut members);
            let (failed, members) = (dice.below(members.len() as u32) as usize, Arc::<[_]>::from(members));
            let in_mask = Remaining::Mask { order: members.clone(), positions: Positions::new(failed as u64 + 1, 0) };
            for plan in [in_mask, Remaining::Groups { groups, members: members.clone(), failed, mask: Arc::default() }] {
                let mut wire = Wire::default();
                protocol.encode(&plan, &mut wire);
                prop_assert_eq!(wire.len(), protocol.appended_bits(&plan));

                let known = shape.decode(&mut wire);
                let [first, exponent] = protocol.list_widths().map(|width| wire.take(width));
                let own = known.group_of(members[failed]);
                let layers = (0..shape.size).filter(|_| wire.take(1) == 1);
                let mask: Vec<_> = layers.filter_map(|layer| known.member(own, layer)).collect();
                let listed = |groups: Positions| groups.up_to(shape.count.into()).collect::<Vec<_>>();
                let (handed_groups, handed_mask) = (plan.handed_groups(), plan.handed_mask());
                prop_assert_eq!(listed(Positions::new(first + 1, exponent as u32)), handed_groups.map_or(Vec::new(), listed));
                prop_assert_eq!((mask, wire.len()), (handed_mask, 0));
            }
            groups = [groups.rest(), groups.kept(), groups.handed()][dice.below(3) as usize];
        }
    }
}
