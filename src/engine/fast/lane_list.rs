//! Picking lanes of a batch without a branch, since whether a call fails cannot be predicted.

/// Some of `N` lanes, in order. Taking numbers modulo `N` spares the bounds checks.
pub(super) struct LaneList<const N: usize> {
    lanes: [u8; N],
    len: usize,
}

impl<const N: usize> LaneList<N> {
    /// The lanes whose flags are true, and the others. It takes up to `N` flags.
    #[inline(always)]
    pub fn divide(flags: impl Iterator<Item = bool>) -> (Self, Self) {
        const { assert!(N <= 1 << u8::BITS) };
        let (mut chosen, mut others) = ([0; N], [0; N]);
        let (mut all, mut len) = (0, 0);
        for is_chosen in flags {
            // Both are always written, and only the lengths are conditional.
            chosen[len % N] = all as u8;
            others[(all - len) % N] = all as u8;
            all += 1;
            len += usize::from(is_chosen);
        }
        (Self { lanes: chosen, len }, Self { lanes: others, len: all - len })
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.lanes[..self.len].iter().map(|&lane| usize::from(lane) % N)
    }
}
