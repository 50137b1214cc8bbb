//! Small tools for bits: a set of indices, and integer logarithms.

/// ⌈log₂ count⌉: the bits needed to tell `count` things apart. 0 for 0 and 1.
#[inline]
pub(crate) fn ceil_log2(count: u64) -> u32 {
    u64::BITS - count.saturating_sub(1).leading_zeros()
}

/// A set of indices below a fixed bound, at one bit each.
#[derive(Clone, Debug, Default)]
pub(crate) struct BitSet(Vec<u64>);

impl BitSet {
    pub fn new(bound: usize) -> Self {
        Self(vec![0; bound.div_ceil(64)])
    }

    pub fn of(bound: usize, indices: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::new(bound);
        for index in indices {
            set.insert(index);
        }
        set
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Returns whether the index is new.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        let word = &mut self.0[index / 64];
        let bit = 1 << (index % 64);
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    pub fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    /// Returns whether all the indices are new.
    #[inline]
    pub fn insert_all(&mut self, indices: &[u32]) -> bool {
        let words = &mut self.0[..];
        let mut repeated = 0;
        for &index in indices {
            let word = &mut words[index as usize / 64];
            let bit = 1 << (index % 64);
            repeated |= *word & bit;
            *word |= bit;
        }
        repeated == 0
    }

    /// Whether two of the sets share an index, looking at one of `parts` shares of the indices.
    pub fn overlap(sets: &[&Self], part: usize, parts: usize) -> bool {
        const BLOCK: usize = 1024;
        let words = sets.first().map_or(0, |set| set.0.len());
        (0..words).step_by(BLOCK).skip(part).step_by(parts).any(|start| {
            let mut seen = [0u64; BLOCK];
            let mut twice = 0;
            for set in sets {
                for (seen, word) in seen.iter_mut().zip(&set.0[start..]) {
                    twice |= *seen & word;
                    *seen |= word;
                }
            }
            twice != 0
        })
    }
}
