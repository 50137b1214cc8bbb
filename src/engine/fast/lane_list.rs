//! Picking lanes of a batch without a branch, since whether a call fails cannot be predicted.

/// Some of `N` lanes, in order. Taking numbers modulo `N` spares the bounds checks.
pub(super) struct LaneList<const N: usize> {
    lanes: [u8; N],
    len: usize,
}

impl<const N: usize> LaneList<N> {
    #[inline]
    pub fn new() -> Self {
        const { assert!(N <= 1 << u8::BITS) };
        Self { lanes: [0; N], len: 0 }
    }

    /// May be called once for each lane. It always writes, and only the length is conditional.
    #[inline]
    pub fn push_if(&mut self, is_wanted: bool, lane: usize) {
        self.lanes[self.len % N] = lane as u8;
        self.len += usize::from(is_wanted);
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> {
        self.lanes[..self.len].iter().map(|&lane| usize::from(lane) % N)
    }
}
