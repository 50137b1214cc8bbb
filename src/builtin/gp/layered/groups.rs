//! How `GpLayered` deals the nodes into groups, from a seed that every request carries.

use crate::bits::ceil_log2;
use crate::builtin::appendix::Sink;
use crate::protocol::NodeId;
use crate::random::Dice;

/// Between two offsets the walk makes so many moves, of three bits each.
const MOVES: usize = 4;
const MOVE_WIDTH: u32 = 3;
/// 1 − (5√2 / 8)⁴: the share of independence that so many moves keep.
const WALK_INDEPENDENCE: f64 = 399.0 / 1024.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::builtin::gp) enum Offsets {
    Independent,
    /// Along a walk on the expander of Margulis, Gabber and Galil, which takes fewer bits in the
    /// long run.
    Walk,
}

/// What all nodes know before the seed is drawn. The nodes form `size` layers of `count` ids each.
#[derive(Clone, Copy)]
pub(super) struct GroupShape {
    /// The largest id.
    last: u32,
    offsets: Offsets,
    /// t, the members of a group: one from each layer.
    pub size: u32,
    /// G, the number of groups.
    pub count: u32,
}

impl GroupShape {
    /// Takes the least size with which all groups have enough live members, but for a chance of 1/n.
    /// That test is not monotone, so it cannot be bisected.
    pub fn new(nodes: u32, max_crashed: f64, offsets: Offsets) -> Self {
        let last = nodes - 1;
        let independence = if offsets == Offsets::Walk { WALK_INDEPENDENCE } else { 1.0 };
        let is_rich = |&size: &u32| {
            let [size, count] = [size, last.div_ceil(size)].map(f64::from);
            let live = independence * (1.0 - max_crashed) * f64::from(last) / (size * count);
            let few = live / 4.0;
            let divergence =
                few * libm::log(few / live) + (1.0 - few) * libm::log((1.0 - few) / (1.0 - live));
            size * divergence >= libm::log(count * f64::from(nodes))
        };
        let size = (1..=last).find(is_rich).unwrap_or(last.max(1));
        Self { last, offsets, size, count: last.div_ceil(size) }
    }

    /// How many numbers below `count`, and how many moves, a seed has.
    fn seed_lengths(self) -> [usize; 2] {
        match self.offsets {
            Offsets::Independent => [self.size as usize, 0],
            Offsets::Walk => [2, MOVES * (self.size as usize - 1)],
        }
    }

    fn number_width(self) -> u32 {
        ceil_log2(self.count.into())
    }

    /// `take` gets the bound on a part of the seed, and its width in bits.
    fn groups(self, mut take: impl FnMut(u32, u32) -> u32) -> RandomGroups {
        let [numbers, moves] = self.seed_lengths();
        let numbers: Vec<_> = (0..numbers).map(|_| take(self.count, self.number_width())).collect();
        let moves: Vec<_> = (0..moves).map(|_| take(1 << MOVE_WIDTH, MOVE_WIDTH)).collect();
        let offsets = match self.offsets {
            Offsets::Independent => numbers.clone(),
            Offsets::Walk => walk([numbers[0], numbers[1]], &moves, self.count.max(1)),
        };
        RandomGroups { shape: self, numbers, moves, offsets }
    }

    pub fn draw(self, mut dice: Dice) -> RandomGroups {
        self.groups(|bound, _| dice.below(bound))
    }

    #[cfg(test)]
    pub fn decode(self, wire: &mut crate::builtin::appendix::Wire) -> RandomGroups {
        self.groups(|_, width| wire.take(width) as u32)
    }
}

/// The first coordinate at the start, and after every few moves.
fn walk(start: [u32; 2], moves: &[u32], side: u32) -> Vec<u32> {
    let mut point = start.map(i64::from);
    let later = moves.chunks(MOVES).map(|moves| {
        for bits in moves {
            let (axis, subtracts, extra) = (*bits as usize >> 2, bits >> 1 & 1 == 1, bits & 1);
            let step = 2 * point[1 - axis] + i64::from(extra);
            point[axis] =
                (point[axis] + if subtracts { -step } else { step }).rem_euclid(side.into());
        }
        point[0] as u32
    });
    [start[0]].into_iter().chain(later).collect()
}

/// A seed, with the offset by which it turns each layer.
pub(super) struct RandomGroups {
    pub shape: GroupShape,
    numbers: Vec<u32>,
    moves: Vec<u32>,
    offsets: Vec<u32>,
}

impl RandomGroups {
    /// `None` where the last layers end early.
    pub fn member(&self, group: u32, layer: u32) -> Option<NodeId> {
        let count = u64::from(self.shape.count);
        let place = (u64::from(group) + u64::from(self.offsets[layer as usize])) % count;
        let id = 1 + u64::from(layer) * count + place;
        (id <= self.shape.last.into()).then_some(NodeId(id as u32))
    }

    pub fn layer_of(&self, node: NodeId) -> u32 {
        (node.0 - 1) / self.shape.count
    }

    #[cfg(test)]
    pub fn group_of(&self, node: NodeId) -> u32 {
        let count = self.shape.count;
        (node.0 - 1 + count - self.offsets[self.layer_of(node) as usize]) % count
    }

    pub fn encode_seed(&self, sink: &mut impl Sink) {
        for (parts, width) in
            [(&self.numbers, self.shape.number_width()), (&self.moves, MOVE_WIDTH)]
        {
            sink.put_all(parts.len() as u64, width, || parts.iter().map(|&part| part.into()));
        }
    }
}
