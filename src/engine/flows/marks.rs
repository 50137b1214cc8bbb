//! The hosts or links that have to be looked at again.

use crate::bits::BitSet;

pub(super) struct Marks {
    listed: Vec<usize>,
    is_listed: BitSet,
}

impl Marks {
    pub fn new(count: usize) -> Self {
        Self { listed: Vec::new(), is_listed: BitSet::new(count) }
    }

    #[inline]
    pub fn add(&mut self, index: usize) {
        if self.is_listed.insert(index) {
            self.listed.push(index);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.listed.iter().copied()
    }

    /// Each comes once, and is no longer marked.
    pub fn drain(&mut self) -> impl Iterator<Item = usize> {
        self.listed.drain(..).inspect(|&index| self.is_listed.remove(index))
    }
}
