//! The fixed binary tree along which `GpAnytime` checks that nobody was missed.

use crate::bits::ceil_log2;

/// The positions that lie less than a width from this one, where the width is its lowest set bit.
/// They are the position itself and those of its two children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Block(pub u32);

impl Block {
    /// The only block of this height in which the position can lie.
    pub fn around(position: u32, height: u32) -> Self {
        Self((position >> height | 1) << height)
    }

    pub fn height(self) -> u32 {
        self.0.trailing_zeros()
    }

    fn width(self) -> u32 {
        1 << self.height()
    }
}

/// The blocks of the positions 1 to n − 1.
pub(super) struct Blocks {
    nodes: u32,
    /// The least power of two that is at least log n. In a block of this width or more, so many
    /// candidates share the first level.
    stride: u32,
}

impl Blocks {
    pub fn new(nodes: u32) -> Self {
        Self { nodes, stride: ceil_log2(nodes.into()).next_power_of_two() }
    }

    /// The block that has all positions, if there are any.
    pub fn top(&self) -> Option<Block> {
        (self.nodes - 1).checked_ilog2().map(|height| Block(1 << height))
    }

    pub fn size(&self, block: Block) -> u32 {
        (block.0 + block.width()).min(self.nodes) - (block.0 - block.width() + 1)
    }

    /// The left one and the right one.
    pub fn children(&self, block: Block) -> [Option<Block>; 2] {
        let half = block.width() / 2;
        let room = half.min(self.nodes - 1 - block.0);
        let right = room.checked_ilog2().map(|height| Block(block.0 + (1 << height)));
        [(half > 0).then_some(Block(block.0 - half)), right]
    }

    /// The positions of a block stand in for each other in this order: its own, then down to its
    /// lowest, and then down from its highest.
    pub fn candidate(&self, block: Block, index: u32) -> u32 {
        if index < block.width() { block.0 - index } else { block.0 + self.size(block) - index }
    }

    /// About the logarithm of a position's index among the candidates. The jobs of a later
    /// candidate get a smaller share of its turns.
    pub fn level(&self, block: Block, position: u32) -> u8 {
        let start = if position <= block.0 { block.0 } else { block.0 + self.size(block) };
        let unit = if block.width() >= self.stride { self.stride } else { 1 };
        (1 + (start - position) / unit).ilog2() as u8
    }
}
