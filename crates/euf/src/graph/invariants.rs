//! Checks the invariants of the [e-graph](super::EGraph), in debug builds.

use super::{EGraph, Head, Id};
use rustc_hash::FxHashMap;

impl EGraph {
    /// Panics unless they hold. Nothing may be pending.
    pub(super) fn check_invariants(&self) {
        let mut classes = FxHashMap::default();
        for node in self.ids() {
            let (root, edge) = (self.root(node), self.edges[node.index()].0);
            assert_eq!(self.root(self.members[node.index()].next), root);
            assert!(edge == Id::NONE || self.root(edge) == root);
            assert!(
                !self.has_tag(node)
                    || self.members[root.index()].tag == self.members[node.index()].tag
            );
            let mut roots: Vec<_> = self.args(node).iter().map(|&arg| self.root(arg)).collect();
            if self.head(node) == Head::Equal {
                roots.sort_unstable();
                assert!(roots[0] != roots[1] || root == Id::TRUE);
            }
            if !roots.is_empty() {
                assert_eq!(*classes.entry((self.head(node), roots)).or_insert(root), root);
            }
        }
        let roots = self.ids().filter(|&node| self.root(node) == node);
        let sizes: Vec<_> = roots.map(|root| self.members[root.index()].size as usize).collect();
        assert_eq!(sizes.iter().sum::<usize>(), self.nodes.len());
        assert_eq!(self.edges.iter().filter(|edge| edge.0 == Id::NONE).count(), sizes.len());
    }
}
