//! Values of datatypes (Barrett, Shikanian and Tinelli, 2007).
//!
//! A class with a constructor is built from its fields, unless they lead back to it. A class without
//! one is split into cases if a selector reads it or its sort is finite. Otherwise any value will do,
//! and it gets one that no other tree has as a part.

use super::{Attempt, Layer};
use crate::{Head, Id};
use farkas_theory::Stop;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// Constructions that wait for the values of their fields.
#[derive(Default)]
struct Waiting {
    /// By the root of the field that each waits for.
    by_field: FxHashMap<Id, SmallVec<[Id; 2]>>,
    ready: Vec<Id>,
}

impl Attempt<'_> {
    pub(super) fn value_trees(&mut self, layer: &Layer) -> Result<(), Stop> {
        let (built, free): (Vec<Id>, Vec<Id>) =
            layer.roots.iter().partition(|&&root| self.graph().has_tag(root));
        if self.split_cases(&free, &layer.reads)? {
            self.has_failed = true;
            return Ok(());
        }
        let mut waiting = Waiting { ready: built.clone(), ..Waiting::default() };
        self.build_ready(&mut waiting)?;
        for root in free {
            self.of_class[root.index()] = Some(self.fresh(self.graph().sort(root))?);
            waiting.ready.extend(waiting.by_field.remove(&root).unwrap_or_default());
            self.build_ready(&mut waiting)?;
        }
        self.forbid_cycles(&built)
    }

    /// Splits the classes that need a constructor and have none, and says whether there were any.
    fn split_cases(&mut self, free: &[Id], reads: &[Id]) -> Result<bool, Stop> {
        let graph = self.graph();
        let is_finite = |&root: &Id| self.euf.signature.size(graph.sort(root)).finite().is_some();
        let read = reads.iter().map(|&read| graph.args(read)[0]);
        let mut trees: Vec<_> = read.filter(|&tree| !graph.has_tag(graph.root(tree))).collect();
        trees.extend(free.iter().copied().filter(is_finite));
        let mut seen = FxHashSet::default();
        trees.retain(|&tree| seen.insert(graph.root(tree)));
        for &tree in &trees {
            let nodes = self.graph().node_count();
            self.euf.split(self.trail, tree);
            self.budget.spend(32 * (self.graph().node_count() - nodes) as u64)?;
        }
        Ok(!trees.is_empty())
    }

    fn build_ready(&mut self, waiting: &mut Waiting) -> Result<(), Stop> {
        while let Some(root) = waiting.ready.pop() {
            self.budget.spend(16 + self.graph().args(root).len() as u64)?;
            if let Some(field) = self.field_without_value(root) {
                waiting.by_field.entry(self.graph().root(field)).or_default().push(root);
                continue;
            }
            let Head::Apply(constructor) = self.graph().head(root) else {
                unreachable!("a constructor")
            };
            let fields: SmallVec<[_; 4]> =
                self.graph().args(root).iter().map(|&it| self.value(it)).collect();
            self.of_class[root.index()] = Some(self.values.construct(constructor, &fields));
            waiting.ready.extend(waiting.by_field.remove(&root).unwrap_or_default());
        }
        Ok(())
    }

    fn field_without_value(&self, construction: Id) -> Option<Id> {
        self.graph().args(construction).iter().copied().find(|&field| self.known(field).is_none())
    }

    /// A construction that is left without a value has a field that is too, and so leads to a cycle.
    fn forbid_cycles(&mut self, built: &[Id]) -> Result<(), Stop> {
        let mut seen = FxHashSet::default();
        for &start in built {
            let (mut way, mut root) = (Vec::new(), start);
            while self.known(root).is_none() && seen.insert(root) {
                self.budget.spend(16)?;
                let field = self.field_without_value(root).expect("a reason to wait");
                way.push((root, field));
                root = self.graph().root(field);
            }
            if let Some(first) = way.iter().position(|step| step.0 == root) {
                let pairs = way[first..].iter().map(|step| (step.1, self.graph().root(step.1)));
                let pairs: Vec<_> = pairs.collect();
                self.euf.forbid_cycle(self.trail, &pairs);
                self.has_failed = true;
            }
        }
        Ok(())
    }
}
