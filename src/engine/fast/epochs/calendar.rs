//! Future events, filed by epoch of time and by block of nodes, and otherwise in no order.

use super::events::Filed;
use super::grid::TimeGrid;
use crate::engine::chain::{Chain, Pool};
use crate::prefetch::prefetch;
use crate::protocol::NodeId;
use std::collections::BTreeMap;

/// So many epochs ahead have their places ready.
pub(super) const RING: u64 = 256;

pub(super) struct Calendar<T> {
    grid: TimeGrid,
    blocks: usize,
    /// The epoch that is being worked on.
    present: u64,
    /// For each epoch of the ring, each block's events.
    slots: Vec<Chain<T>>,
    /// A bit for each epoch of the ring that has any.
    occupied: [u64; RING as usize / 64],
    /// Later events, by the turn of the ring in which they are due.
    distant: BTreeMap<u64, Vec<T>>,
    pub pool: Pool<T>,
}

impl<T: Filed> Calendar<T> {
    pub fn new(grid: TimeGrid, blocks: usize) -> Self {
        Self {
            grid,
            blocks,
            present: 0,
            slots: std::iter::repeat_with(Chain::default).take(RING as usize * blocks).collect(),
            occupied: Default::default(),
            distant: BTreeMap::new(),
            pool: Pool::default(),
        }
    }

    /// Where to push an event of this node, at a time that is not before the present epoch.
    #[inline(always)]
    pub fn place(&mut self, time: f64, node: NodeId) -> &mut Vec<T> {
        let epoch = self.grid.epoch(time);
        if epoch.wrapping_sub(self.present) >= RING {
            return self.distant_place(epoch);
        }
        let place = (epoch % RING) as usize;
        let slot = &mut self.slots[place * self.blocks + self.grid.block(node)];
        if slot.needs_chunk() {
            self.occupied[place / 64] |= 1 << (place % 64);
        }
        let chunk = slot.room(&mut self.pool);
        // Too many chunks are filled side by side for the processor to foresee their next lines.
        prefetch(chunk, chunk.len() + 3);
        chunk
    }

    #[cold]
    fn distant_place(&mut self, epoch: u64) -> &mut Vec<T> {
        self.distant.entry(epoch / RING).or_default()
    }

    /// The first epoch that may have events.
    #[inline]
    pub fn next_epoch(&self) -> Option<u64> {
        let mut epoch = self.present;
        let near = loop {
            let rest = self.occupied[(epoch % RING / 64) as usize] >> (epoch % 64);
            if rest != 0 {
                break Some(epoch + u64::from(rest.trailing_zeros()));
            }
            epoch = (epoch + 1).next_multiple_of(64);
            if epoch >= self.present + RING {
                break None;
            }
        };
        near.into_iter().chain(self.distant.first_key_value().map(|(turn, _)| turn * RING)).min()
    }

    /// Goes on to an epoch that is not after `next_epoch`, and hands out its events: a chunk at a
    /// time, each with its block.
    #[inline]
    pub fn open(&mut self, epoch: u64, mut take: impl FnMut(usize, Vec<T>)) {
        self.present = epoch;
        if let Some(turn) = self.distant.first_entry().filter(|turn| turn.key() * RING <= epoch) {
            for event in turn.remove() {
                self.place(event.time(), event.node()).push(event);
            }
        }
        let place = (epoch % RING) as usize;
        self.occupied[place / 64] &= !(1 << (place % 64));
        for (block, slot) in self.slots[place * self.blocks..][..self.blocks].iter_mut().enumerate()
        {
            while let Some(chunk) = slot.take_chunk() {
                take(block, chunk);
            }
        }
    }

    /// Shows each event that is left, and goes back to epoch 0.
    pub fn empty(&mut self, mut see: impl FnMut(&T)) {
        let mut chunks = Vec::new();
        while let Some(epoch) = self.next_epoch() {
            self.open(epoch, |_, chunk| chunks.push(chunk));
            for chunk in chunks.drain(..) {
                chunk.iter().for_each(&mut see);
                self.pool.recycle(chunk);
            }
        }
        self.present = 0;
    }
}
