//! The congruence table: nodes by the hash of their heads and the roots of their arguments.
//!
//! When a merge changes that hash, the node is simply entered again. Its old entry does no harm,
//! since a match is confirmed on the node itself, and it is right again after backtracking. So
//! entries only ever leave in the reverse order of their coming, from the front of their chains.

use super::Id;

const END: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    node: Id,
    next: u32,
}

/// Invariant: the number of buckets is a power of two, and each chain runs from new entries to old.
#[derive(Clone)]
pub struct Table {
    buckets: Vec<u32>,
    entries: Vec<Entry>,
}

impl Default for Table {
    fn default() -> Table {
        Table { buckets: vec![END; 64], entries: Vec::new() }
    }
}

/// The hash of what has been hashed so far, and one more word.
#[inline]
pub fn mix(hash: u32, word: u32) -> u32 {
    ((u64::from(hash) << 32 | u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

impl Table {
    #[inline]
    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn bucket(&self, hash: u32) -> usize {
        (hash ^ hash >> 16) as usize & (self.buckets.len() - 1)
    }

    #[inline]
    pub fn find(&self, hash: u32, matches: impl Fn(Id) -> bool) -> Option<Id> {
        let mut next = self.buckets[self.bucket(hash)];
        while let Some(entry) = self.entries.get(next as usize) {
            if entry.hash == hash && matches(entry.node) {
                return Some(entry.node);
            }
            next = entry.next;
        }
        None
    }

    #[inline]
    pub fn insert(&mut self, hash: u32, node: Id) {
        if 2 * self.entries.len() >= self.buckets.len() {
            self.grow();
        }
        let bucket = self.bucket(hash);
        let next = std::mem::replace(&mut self.buckets[bucket], self.entries.len() as u32);
        self.entries.push(Entry { hash, node, next });
    }

    #[cold]
    fn grow(&mut self) {
        self.buckets = vec![END; 2 * self.buckets.len()];
        for position in 0..self.entries.len() {
            let bucket = self.bucket(self.entries[position].hash);
            self.entries[position].next =
                std::mem::replace(&mut self.buckets[bucket], position as u32);
        }
    }

    /// Keeps the oldest `count` entries.
    #[inline]
    pub fn truncate(&mut self, count: usize) {
        for position in (count..self.entries.len()).rev() {
            let Entry { hash, next, .. } = self.entries[position];
            let bucket = self.bucket(hash);
            self.buckets[bucket] = next;
        }
        self.entries.truncate(count);
    }
}
