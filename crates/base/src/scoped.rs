//! Backtrackable tables, for `push` and `pop`. Each change inside a scope is written to an undo
//! log, and a pop plays the log backward, so it costs only as much as the scope has changed.

use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

/// Maps every index to a value, `T::default()` until set.
///
/// Invariants: `marks` has the length of `log` at each open push, so it never falls; outside all
/// scopes `log` is empty.
#[derive(Default)]
pub struct ScopedTable<T> {
    values: Vec<T>,
    /// Overwritten values; kept only inside a scope.
    log: Vec<(u32, T)>,
    marks: Vec<usize>,
}

impl<T: Copy + Default> ScopedTable<T> {
    /// The value at an index.
    #[inline]
    pub fn get(&self, index: usize) -> T {
        self.values.get(index).copied().unwrap_or_default()
    }

    /// Changes the value at an index until the current scope ends.
    #[inline]
    pub fn set(&mut self, index: usize, value: T) {
        if index >= self.values.len() {
            self.values.resize(index + 64, T::default());
        }
        let old = std::mem::replace(&mut self.values[index], value);
        if !self.marks.is_empty() {
            self.log.push((index as u32, old));
        }
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.marks.push(self.log.len());
    }

    /// Restores the values at the matching push.
    pub fn pop(&mut self) {
        let mark = self.marks.pop().expect("an open scope");
        for (index, old) in self.log.drain(mark..).rev() {
            self.values[index as usize] = old;
        }
        debug_assert!(is_well_marked(&self.marks, self.log.len()));
    }
}

/// Whether the innermost mark lies within the log, or the log is empty if there is no mark.
fn is_well_marked(marks: &[usize], logged: usize) -> bool {
    marks.last().map_or(logged == 0, |&mark| mark <= logged)
}

/// A map that only gains keys, and loses those of a scope at its pop.
///
/// Invariants: those of [`ScopedTable`], and `log` lists once each key added inside a scope.
pub struct ScopedMap<K, V> {
    entries: FxHashMap<K, V>,
    log: Vec<K>,
    marks: Vec<usize>,
}

impl<K, V> Default for ScopedMap<K, V> {
    fn default() -> ScopedMap<K, V> {
        ScopedMap { entries: FxHashMap::default(), log: Vec::new(), marks: Vec::new() }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> ScopedMap<K, V> {
    /// The value of a key.
    #[inline]
    pub fn get(&self, key: K) -> Option<V> {
        self.entries.get(&key).copied()
    }

    /// The values, in no particular order.
    pub fn values(&self) -> impl Iterator<Item = V> {
        self.entries.values().copied()
    }

    /// Adds an entry unless the key has one, and says whether it did.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        let Entry::Vacant(slot) = self.entries.entry(key) else { return false };
        slot.insert(value);
        self.log.extend((!self.marks.is_empty()).then_some(key));
        true
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.marks.push(self.log.len());
    }

    /// Drops the keys added since the matching push.
    pub fn pop(&mut self) {
        let mark = self.marks.pop().expect("an open scope");
        for key in self.log.drain(mark..) {
            let removed = self.entries.remove(&key);
            debug_assert!(removed.is_some());
        }
        debug_assert!(is_well_marked(&self.marks, self.log.len()));
    }
}
