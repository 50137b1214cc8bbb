//! Where a protocol's states and messages are kept, so that engines deal only in their numbers.

use crate::prefetch::prefetch;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

/// The number of a node's state, or of a packet's content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ValueId(pub u32);

impl ValueId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Storage {
    /// For a trial. A value has one owner, and its place is used again once it is taken.
    Pooled,
    /// For the search. Values are kept for good, and equal ones have one number.
    Interned,
}

pub(super) struct Values<T> {
    storage: Storage,
    items: Vec<T>,
    /// If pooled: the places that are free, the one that is likeliest to be in the cache last.
    free: Vec<ValueId>,
    /// If interned: all places.
    places: HashTable<ValueId>,
}

impl<T: Clone + Default + Eq + Hash> Values<T> {
    /// The first `blanks` numbers stand for the default.
    pub fn new(storage: Storage, blanks: u32) -> Self {
        let items = vec![T::default(); blanks as usize];
        let mut values = Self { storage, items, free: Vec::new(), places: HashTable::new() };
        if storage == Storage::Interned && blanks > 0 {
            assert_eq!(blanks, 1, "equal values have one number");
            values.intern_last();
        }
        values
    }

    pub fn get(&self, id: ValueId) -> &T {
        &self.items[id.index()]
    }

    #[inline]
    pub fn put(&mut self, value: T) -> ValueId {
        if let Some(id) = self.free.pop() {
            self.items[id.index()] = value;
            return id;
        }
        self.items.push(value);
        self.close(ValueId(self.items.len() as u32 - 1))
    }

    #[inline]
    pub fn take(&mut self, id: ValueId) -> T {
        if self.storage == Storage::Interned {
            return self.get(id).clone();
        }
        self.free.push(id);
        std::mem::take(&mut self.items[id.index()])
    }

    /// Lends a value out to be changed. `close` must follow, with the number that this returns.
    #[inline]
    pub fn open(&mut self, mut id: ValueId) -> (ValueId, &mut T) {
        if self.storage == Storage::Interned {
            self.items.push(self.get(id).clone());
            id = ValueId(self.items.len() as u32 - 1);
        }
        (id, &mut self.items[id.index()])
    }

    /// The number that the changed value has from now on.
    #[inline]
    pub fn close(&mut self, id: ValueId) -> ValueId {
        if self.storage == Storage::Interned { self.intern_last() } else { id }
    }

    #[inline(never)]
    fn intern_last(&mut self) -> ValueId {
        let Self { items, places, .. } = self;
        let last = ValueId(items.len() as u32 - 1);
        let hash = |id: &ValueId| FxBuildHasher.hash_one(&items[id.index()]);
        let is_equal = |id: &ValueId| items[id.index()] == items[last.index()];
        let id = *places.entry(hash(&last), is_equal, hash).or_insert(last).get();
        if id != last {
            items.pop();
        }
        id
    }

    /// Without what the values own.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
    }

    #[inline]
    pub fn prefetch(&self, id: ValueId) {
        if size_of::<T>() > 0 {
            prefetch(&self.items, id.index());
        }
    }
}
