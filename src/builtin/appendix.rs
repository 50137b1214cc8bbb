//! Writing the bits that a request appends to the rumor.
//!
//! Each appendix has one encoder. The engines run it on a sink that only
//! counts; the tests run it on real bits and decode those again.

pub(crate) trait Sink {
    /// Writes `count` numbers of `width` bits each. They are computed only if the sink keeps them.
    fn put_all<I: IntoIterator<Item = u64>>(
        &mut self,
        count: u64,
        width: u32,
        values: impl FnOnce() -> I,
    );

    #[inline]
    fn put(&mut self, width: u32, value: u64) {
        self.put_all(1, width, || [value]);
    }
}

pub(crate) struct Length(u64);

impl Sink for Length {
    #[inline]
    fn put_all<I>(&mut self, count: u64, width: u32, _: impl FnOnce() -> I) {
        self.0 += count * u64::from(width);
    }
}

/// The number of bits that `encode` writes.
#[inline]
pub(crate) fn length(encode: impl FnOnce(&mut Length)) -> u64 {
    let mut length = Length(0);
    encode(&mut length);
    length.0
}

/// Real bits, read back in the order of writing.
#[cfg(test)]
#[derive(Default)]
pub(crate) struct Wire(std::collections::VecDeque<bool>);

#[cfg(test)]
impl Sink for Wire {
    fn put_all<I: IntoIterator<Item = u64>>(
        &mut self,
        _: u64,
        width: u32,
        values: impl FnOnce() -> I,
    ) {
        for value in values() {
            assert!(u128::from(value) >> width == 0, "{value} does not fit in {width} bits");
            self.0.extend((0..width).map(|bit| value >> bit & 1 == 1));
        }
    }
}

#[cfg(test)]
impl Wire {
    pub fn len(&self) -> u64 {
        self.0.len() as u64
    }

    pub fn take(&mut self, width: u32) -> u64 {
        (0..width).map(|bit| u64::from(self.0.pop_front().expect("more bits")) << bit).sum()
    }
}
