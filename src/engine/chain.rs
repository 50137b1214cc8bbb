//! Lists made of small pooled chunks, so that memory follows the number of events and not the
//! number of lists.

use std::cmp::Reverse;
use std::collections::VecDeque;

pub(super) const CHUNK: usize = 64;

/// Empty chunks waiting to be used again.
pub(super) struct Pool<T>(Vec<Vec<T>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Pool<T> {
    #[inline]
    pub fn recycle(&mut self, mut chunk: Vec<T>) {
        if chunk.capacity() > 0 {
            chunk.clear();
            self.0.push(chunk);
        }
    }
}

/// A list that grows at the back and is taken apart from the front, a chunk at a time.
pub(super) struct Chain<T> {
    newest: Vec<T>,
    older: VecDeque<Vec<T>>,
}

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Self { newest: Vec::new(), older: VecDeque::new() }
    }
}

impl<T> Chain<T> {
    pub fn len(&self) -> usize {
        self.older.len() * CHUNK + self.newest.len()
    }

    /// Whether the next item begins a chunk, as the first one after `take_chunk` has run out does.
    #[inline]
    pub fn needs_chunk(&self) -> bool {
        self.newest.len() == self.newest.capacity()
    }

    /// The newest chunk, with room for one more. An item that is made only after this call is
    /// written in place, and not copied in pieces that the processor is slow to read back.
    #[inline(always)]
    pub fn room(&mut self, pool: &mut Pool<T>) -> &mut Vec<T> {
        if self.needs_chunk() {
            self.grow(pool);
        }
        &mut self.newest
    }

    #[inline(always)]
    pub fn push(&mut self, item: T, pool: &mut Pool<T>) {
        self.room(pool).push(item);
    }

    #[cold]
    fn grow(&mut self, pool: &mut Pool<T>) {
        let full = std::mem::replace(
            &mut self.newest,
            pool.0.pop().unwrap_or_else(|| Vec::with_capacity(CHUNK)),
        );
        if !full.is_empty() {
            self.older.push_back(full);
        }
    }

    /// The oldest items. Give the chunk back to the pool afterwards.
    #[inline]
    pub fn take_chunk(&mut self) -> Option<Vec<T>> {
        self.older
            .pop_front()
            .or_else(|| Some(std::mem::take(&mut self.newest)).filter(|chunk| !chunk.is_empty()))
    }

    /// Keeps its newest chunk, as it will soon be filled again.
    #[inline]
    pub fn move_into(&mut self, items: &mut Vec<T>, pool: &mut Pool<T>) {
        while let Some(mut chunk) = self.older.pop_front() {
            items.append(&mut chunk);
            pool.recycle(chunk);
        }
        items.append(&mut self.newest);
    }

    pub fn chunks(&self) -> impl Iterator<Item = &Vec<T>> {
        self.older.iter().chain([&self.newest])
    }
}

/// First in, first out.
pub(super) struct Line<T> {
    /// The front chunk, reversed.
    front: Vec<T>,
    pub back: Chain<T>,
}

impl<T> Default for Line<T> {
    fn default() -> Self {
        Self { front: Vec::new(), back: Chain::default() }
    }
}

impl<T> Line<T> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.front.is_empty() && self.back.newest.is_empty()
    }

    pub fn clear(&mut self, pool: &mut Pool<T>) {
        self.front.clear();
        while let Some(chunk) = self.back.take_chunk() {
            pool.recycle(chunk);
        }
    }

    /// Must come before `pop_with`. `preview` sees each chunk of items before the first of them is
    /// popped.
    #[inline]
    pub fn refill(&mut self, pool: &mut Pool<T>, preview: impl FnOnce(&[T])) {
        if self.front.is_empty()
            && let Some(chunk) = self.back.take_chunk()
        {
            pool.recycle(std::mem::replace(&mut self.front, chunk));
            preview(&self.front);
            self.front.reverse();
        }
    }

    /// As `refill`, for a line that gives its items by `key` and not as they came.
    pub fn refill_by<K: Ord>(&mut self, pool: &mut Pool<T>, key: impl Fn(&T) -> K) {
        let sorted = self.front.len();
        self.back.move_into(&mut self.front, pool);
        match self.front.len() - sorted {
            0 => {}
            // It is mostly among the first, so little has to move.
            1 => {
                let new = key(&self.front[sorted]);
                let place = self.front[..sorted].partition_point(|item| key(item) > new);
                self.front[place..].rotate_right(1);
            }
            _ => self.front.sort_by_key(|item| Reverse(key(item))),
        }
    }

    /// The next `count` items, once in every `count` pops, and otherwise none.
    #[inline]
    pub fn next_of_every(&self, count: usize) -> &[T] {
        let left = self.front.len();
        if left.is_multiple_of(count) { &self.front[left.saturating_sub(count)..] } else { &[] }
    }

    /// Drops the first item, after `take` has seen it. Returns `None` if the front has none.
    #[inline(always)]
    pub fn pop_with(&mut self, take: impl FnOnce(&T)) -> Option<()> {
        take(self.front.last()?);
        self.front.truncate(self.front.len() - 1);
        Some(())
    }
}

/// The bytes that a doubling would add to a list of `T`, if that is nearly full.
pub(super) fn next_growth<T>(len: usize, capacity: usize) -> usize {
    let is_nearly_full = len >= capacity - capacity / 8;
    if is_nearly_full { capacity * size_of::<T>() } else { 0 }
}
