//! Lists made of small pooled chunks, so that memory follows the number of events and not the
//! number of lists.

use std::collections::VecDeque;

const CHUNK: usize = 64;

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

    #[inline]
    pub fn push(&mut self, item: T, pool: &mut Pool<T>) {
        if self.newest.len() == self.newest.capacity() {
            self.grow(pool);
        }
        self.newest.push(item);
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

    /// Drops the first item, after `take` has had what it wants of it.
    #[inline]
    pub fn pop_with(&mut self, take: impl FnOnce(&mut T)) {
        if let Some(first) = self.front.last_mut() {
            take(first);
            self.front.truncate(self.front.len() - 1);
        }
    }
}
