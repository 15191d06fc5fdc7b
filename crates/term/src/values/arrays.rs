//! Array values: a default element, and a finite map of exceptions.
//!
//! The map is a Patricia tree on the identifiers of the indices (Okasaki and Gill, "Fast mergeable
//! integer maps", 1998). Its shape depends on its contents alone, so hash consing makes it canonical,
//! and a `store` shares all but one path with its argument. A path has at most 32 nodes.
//!
//! The default is canonical too: it is the most frequent element, and the oldest of those that tie.
//! That takes work only when the exceptions cover half of a finite index sort.

use super::{Shape, ValueId, Values};
use crate::{Signature, Sort};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// The exceptions of an array, to be read with [`Values::entries`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entries(Option<u32>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Trie {
    Leaf(ValueId, ValueId),
    /// All `count` keys have `prefix` below the one-bit mask `bit`, and that bit picks the child.
    Branch {
        prefix: u32,
        bit: u32,
        count: u32,
        children: [u32; 2],
    },
}

impl Values {
    /// The array that has one element everywhere.
    pub fn constant_array(&mut self, sort: Sort, element: ValueId) -> ValueId {
        self.intern(Shape::Array { sort, default: element, entries: Entries(None) })
    }

    /// The element of an array at an index.
    pub fn select(&self, array: ValueId, index: ValueId) -> ValueId {
        let (_, default, Entries(mut next)) = self.unpack(array);
        while let Some(trie) = next {
            next = match self.trie(trie) {
                Trie::Leaf(key, element) if key == index => return element,
                Trie::Leaf(..) => None,
                Trie::Branch { bit, children, .. } => Some(children[side(index.0, bit)]),
            };
        }
        default
    }

    /// An array with other elements at some indices.
    pub fn store(
        &mut self,
        signature: &Signature,
        array: ValueId,
        changes: impl IntoIterator<Item = (ValueId, ValueId)>,
    ) -> ValueId {
        let (sort, default, Entries(mut root)) = self.unpack(array);
        for (index, element) in changes {
            root = self.set(root, index, (element != default).then_some(element));
        }
        let array = self.intern(Shape::Array { sort, default, entries: Entries(root) });
        let index = signature.array(sort).expect("a sort of arrays").index;
        let exceptions = u64::from(root.map_or(0, |root| self.count(root)));
        match signature.size(index).finite() {
            Some(size) if 2 * exceptions >= size => {
                let indices = (0..size).map(|n| self.nth(signature, index, n)).collect();
                self.with_commonest_default(array, indices)
            }
            _ => array,
        }
    }

    /// Roughly the work of the store that made an array. Over a finite sort it may visit each index.
    pub(crate) fn cost_of_store(&self, signature: &Signature, array: ValueId) -> u64 {
        let (sort, _, Entries(root)) = self.unpack(array);
        let index = signature.array(sort).expect("a sort of arrays").index;
        let visited = signature.size(index).finite().and(root).map_or(0, |root| self.count(root));
        128 * (1 + u64::from(visited))
    }

    /// The indices at which an array does not have its default, with their elements, oldest first.
    pub fn entries(&self, entries: Entries) -> Vec<(ValueId, ValueId)> {
        let (mut found, mut open) = (Vec::new(), Vec::from_iter(entries.0));
        while let Some(trie) = open.pop() {
            match self.trie(trie) {
                Trie::Leaf(index, element) => found.push((index, element)),
                Trie::Branch { children, .. } => open.extend(children),
            }
        }
        found.sort_unstable();
        found
    }

    fn with_commonest_default(&mut self, array: ValueId, indices: Vec<ValueId>) -> ValueId {
        let mut counts = FxHashMap::<_, usize>::default();
        indices
            .iter()
            .for_each(|&index| *counts.entry(self.select(array, index)).or_default() += 1);
        let commonest =
            counts.into_iter().max_by_key(|&(element, count)| (count, Reverse(element)));
        let (default, mut root) = (commonest.expect("no sort is empty").0, None);
        for index in indices {
            let element = self.select(array, index);
            root = self.set(root, index, (element != default).then_some(element));
        }
        self.intern(Shape::Array { sort: self.unpack(array).0, default, entries: Entries(root) })
    }

    /// The tree with `element` under `key`, or without the key.
    fn set(&mut self, root: Option<u32>, key: ValueId, element: Option<ValueId>) -> Option<u32> {
        let leaf = element.map(|element| Trie::Leaf(key, element));
        let Some(root) = root else { return leaf.map(|leaf| self.tries.intern(leaf)) };
        let other = match self.trie(root) {
            Trie::Leaf(other, _) if other == key => return self.set(None, key, element),
            Trie::Branch { prefix, bit, mut children, .. } if key.0 & (bit - 1) == prefix => {
                let side = side(key.0, bit);
                let Some(child) = self.set(Some(children[side]), key, element) else {
                    return Some(children[1 - side]);
                };
                children[side] = child;
                return Some(self.branch(prefix, bit, children));
            }
            Trie::Leaf(ValueId(other), _) | Trie::Branch { prefix: other, .. } => other,
        };
        let Some(leaf) = leaf else { return Some(root) };
        let bit = 1 << (key.0 ^ other).trailing_zeros();
        let mut children = [root; 2];
        children[side(key.0, bit)] = self.tries.intern(leaf);
        Some(self.branch(key.0 & (bit - 1), bit, children))
    }

    fn branch(&mut self, prefix: u32, bit: u32, children: [u32; 2]) -> u32 {
        let count = self.count(children[0]) + self.count(children[1]);
        self.tries.intern(Trie::Branch { prefix, bit, count, children })
    }

    fn count(&self, trie: u32) -> u32 {
        match self.trie(trie) {
            Trie::Leaf(..) => 1,
            Trie::Branch { count, .. } => count,
        }
    }

    fn trie(&self, trie: u32) -> Trie {
        self.tries.items[trie as usize]
    }

    fn unpack(&self, array: ValueId) -> (Sort, ValueId, Entries) {
        let &Shape::Array { sort, default, entries } = self.shape(array) else {
            panic!("not an array")
        };
        (sort, default, entries)
    }
}

fn side(key: u32, bit: u32) -> usize {
    usize::from(key & bit != 0)
}
