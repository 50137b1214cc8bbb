//! The tree of blocks, and the appended bits.

use super::*;
use crate::builtin::appendix::Wire;
use crate::random::Key;
use proptest::prelude::*;

fn candidates(blocks: &Blocks, block: Block) -> Vec<u32> {
    (0..blocks.size(block)).map(|index| blocks.candidate(block, index)).collect()
}

#[test]
fn a_block_is_its_own_position_and_its_childrens_blocks() {
    assert_eq!(candidates(&Blocks::new(8), Block(4)), [4, 3, 2, 1, 7, 6, 5]);
    for nodes in 2..70 {
        let blocks = Blocks::new(nodes);
        assert_eq!(blocks.size(blocks.top().unwrap()), nodes - 1);
        for block in (1..nodes).map(Block) {
            let children = blocks.children(block).into_iter().flatten();
            let below = children.flat_map(|child| candidates(&blocks, child));
            let mut parts: Vec<_> = below.chain([block.0]).collect();
            let mut whole = candidates(&blocks, block);
            assert!(whole.iter().all(|&it| Block::around(it, block.height()) == block));
            parts.sort_unstable();
            whole.sort_unstable();
            assert_eq!(parts, whole, "block {} of {nodes} nodes", block.0);
        }
    }
}

proptest! {
    #![proptest_config(crate::tests::seeded(300))]

    #[test]
    fn a_callee_rebuilds_the_request_and_the_order_from_the_appended_bits_alone(
        nodes in prop_oneof![2u32..20, 2u32..=1 << 31],
        seed: u64,
        is_shuffled: bool,
        settled: Option<[bool; 2]>,
    ) {
        let mut dice = Key::of_trial(seed, 0).dice();
        let family = GpAnytime::<true> { patience: 8, is_shuffled };
        let protocol = family.install(nodes, dice.clone())(dice.clone());
        let log = ceil_log2(nodes.into());
        let (position, number) = (1 + dice.below(nodes - 1), dice.below(log));
        let check = settled.map(|settled| Errand::Check { height: number, settled });
        let request = Request { position, errand: check.unwrap_or(Errand::Spread(number)) };
        let mut wire = Wire::default();
        protocol.encode(&request, &mut wire);

        let (key_width, log_log) = (if is_shuffled { 2 * log } else { 0 }, ceil_log2(log.into()));
        let length = key_width + 1 + log + log_log + if check.is_some() { 2 } else { 0 };
        prop_assert_eq!([wire.len(), protocol.appended_bits(&request)], [u64::from(length); 2]);
        let order = Cipher::new(nodes, wire.take(key_width), key_width);
        let (position, kind) = (wire.take(log) as u32, wire.take(1));
        let errand = match (kind, wire.take(log_log) as u32) {
            (0, exponent) => Errand::Spread(exponent),
            (_, height) => Errand::Check { height, settled: [0; 2].map(|_| wire.take(1) == 1) },
        };
        prop_assert_eq!(Request { position, errand }, request);
        let callee = if is_shuffled { order.node(&(), position.into()) } else { Some(NodeId(position)) };
        prop_assert_eq!(callee, Some(protocol.node_at(position)));
    }
}
