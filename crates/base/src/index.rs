//! The table behind hash consing, in which equal values are stored once and so have equal handles.
//! The values lie elsewhere, in a vector; this finds the handle of one from its hash.

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};

/// Handles, each with the [`hash`] of its value, so that growing the table reads nothing else.
#[derive(Clone, Debug)]
pub struct Index<H>(HashTable<(u32, H)>);

/// The hash under which a value is filed.
#[inline]
pub fn hash(value: impl Hash) -> u32 {
    FxBuildHasher.hash_one(value) as u32
}

/// The table takes a bucket from the low bits of a hash and a tag from the high ones.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<H> Default for Index<H> {
    fn default() -> Index<H> {
        Index(HashTable::new())
    }
}

impl<H: Copy + PartialEq> Index<H> {
    /// The handle with this hash whose value is the one wanted.
    #[inline]
    pub fn find(&self, hash: u32, matches: impl Fn(H) -> bool) -> Option<H> {
        self.0.find(widen(hash), |entry| entry.0 == hash && matches(entry.1)).map(|entry| entry.1)
    }

    /// Adds the handle of a value that has none yet.
    #[inline]
    pub fn insert(&mut self, hash: u32, handle: H) {
        self.0.insert_unique(widen(hash), (hash, handle), |entry| widen(entry.0));
    }

    /// Takes a handle out, if it is there.
    pub fn remove(&mut self, hash: u32, handle: H) {
        if let Ok(entry) = self.0.find_entry(widen(hash), |entry| entry.1 == handle) {
            entry.remove();
        }
    }
}
