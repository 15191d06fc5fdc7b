//! Pushes comparisons through choices whose leaves are all constants, which takes those choices out
//! of arithmetic altogether (Kim, Somenzi and Jin, SAT 2009).
//!
//! `ite(c, a, b) = k` becomes `ite(c, a = k, b = k)`. Results are remembered, and a branch whose
//! cached set of leaves lacks `k` is false at once, so most of each tree is never visited.

use super::Builder;
use crate::{Formula, Kind, Node, Relation, ScopedTable, SumId};
use farkas_num::Rat;
use rustc_hash::FxHashMap;

/// An unknown, a relation, and the limit as a constant sum.
type Key = (Node, Relation, SumId);

#[derive(Default)]
pub struct Lifter {
    /// For each choice with constant leaves, where those lie in `leaves`, sorted.
    spans: ScopedTable<(u32, u32)>,
    leaves: Vec<SumId>,
    lifted: FxHashMap<Key, Formula>,
    /// The keys added inside scopes.
    log: Vec<Key>,
    marks: Vec<(usize, usize)>,
    merged: Vec<SumId>,
}

impl Lifter {
    #[inline]
    fn leaves(&self, unknown: Node) -> &[SumId] {
        let (start, end) = self.spans.get(unknown.index());
        &self.leaves[start as usize..end as usize]
    }

    pub fn push(&mut self) {
        self.marks.push((self.leaves.len(), self.log.len()));
        self.spans.push();
    }

    pub fn pop(&mut self) {
        let (leaves, log) = self.marks.pop().expect("an open scope");
        self.leaves.truncate(leaves);
        self.log.drain(log..).for_each(|key| _ = self.lifted.remove(&key));
        self.spans.pop();
    }
}

impl Builder {
    /// Records the leaves of a choice, if they are all constants and not too many.
    pub(super) fn note_leaves(&mut self, choice: Node, a: SumId, b: SumId) {
        let lifter = &mut self.lifter;
        if !self.tuning.lift_ite || !lifter.leaves(choice).is_empty() {
            return;
        }
        let mut merged = std::mem::take(&mut lifter.merged);
        merged.clear();
        let mut widest = (0, 0);
        let is_finite = [a, b].into_iter().all(|branch| match self.store.as_unknown(branch) {
            Some(inner) => {
                merged.extend_from_slice(lifter.leaves(inner));
                widest = std::cmp::max_by_key(widest, lifter.spans.get(inner.index()), |span| {
                    span.1 - span.0
                });
                !lifter.leaves(inner).is_empty()
            }
            None => {
                merged.push(branch);
                self.store.terms(branch).is_empty()
            }
        });
        if is_finite {
            // The stable sort merges the two runs in linear time.
            merged.sort();
            merged.dedup();
            self.work += merged.len() as u64 / 4;
            if merged.len() == (widest.1 - widest.0) as usize {
                lifter.spans.set(choice.index(), widest);
            } else if merged.len() <= self.tuning.leaf_limit {
                let start = lifter.leaves.len() as u32;
                lifter.leaves.extend_from_slice(&merged);
                lifter.spans.set(choice.index(), (start, lifter.leaves.len() as u32));
            }
        }
        lifter.merged = merged;
    }

    /// The atom as a formula over the conditions of its choices, if it has that shape.
    pub(super) fn lift(&mut self, relation: Relation, form: SumId, limit: &Rat) -> Option<Formula> {
        let is_finite = |unknown: &Node| !self.lifter.leaves(*unknown).is_empty();
        match self.store.terms(form) {
            [(x, _)] if is_finite(x) => {
                let (x, limit) = (*x, self.store.intern_sum(&[], limit));
                Some(self.lift_one((x, relation, limit)))
            }
            [(x, a), (y, b)]
                if relation == Relation::Equal
                    && limit.is_zero()
                    && *a == -b
                    && is_finite(x)
                    && is_finite(y) =>
            {
                Some(self.lift_pair(*x, *y))
            }
            _ => None,
        }
    }

    /// Two choices are equal when both take one of their common leaves.
    fn lift_pair(&mut self, x: Node, y: Node) -> Formula {
        let mut common = self.lifter.leaves(x).to_vec();
        common.retain(|leaf| self.lifter.leaves(y).binary_search(leaf).is_ok());
        let mut cases = Vec::with_capacity(common.len());
        for leaf in common {
            let mut both = [x, y].map(|choice| self.lift_one((choice, Relation::Equal, leaf)));
            cases.push(self.and(&mut both));
        }
        self.or(&mut cases)
    }

    fn lift_one(&mut self, (root, relation, limit): Key) -> Formula {
        if let Some(known) = self.lifted((root, relation, limit)) {
            return known;
        }
        let mut stack = vec![root];
        loop {
            let node = *stack.last().expect("the root");
            let Kind::Choice(condition, a, b) = self.store.kind(node) else {
                unreachable!("a choice")
            };
            let branch = |sum: SumId| match self.store.as_unknown(sum) {
                Some(inner) => self.lifted((inner, relation, limit)).ok_or(inner),
                None => Ok(Formula::constant(
                    relation.holds(self.store.constant(sum), self.store.constant(limit)),
                )),
            };
            match branch(a).and_then(|a| Ok((a, branch(b)?))) {
                Err(inner) => stack.push(inner),
                Ok((a, b)) => {
                    let formula = self.ite(condition, a, b);
                    self.work += 8;
                    self.lifter.lifted.insert((node, relation, limit), formula);
                    if !self.lifter.marks.is_empty() {
                        self.lifter.log.push((node, relation, limit));
                    }
                    stack.pop();
                    if stack.is_empty() {
                        return formula;
                    }
                }
            }
        }
    }

    /// The comparison's formula, if the leaves settle it or it has been built before.
    #[inline]
    fn lifted(&self, key @ (choice, relation, limit): Key) -> Option<Formula> {
        let settled = match relation {
            Relation::Equal => {
                self.lifter.leaves(choice).binary_search(&limit).is_err().then_some(false)
            }
            _ => self
                .ranges
                .of_unknown(choice)
                .and_then(|range| range.settles(relation, self.store.constant(limit))),
        };
        settled.map(Formula::constant).or_else(|| self.lifter.lifted.get(&key).copied())
    }
}
