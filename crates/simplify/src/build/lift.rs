//! Lifting pushes a comparison through a nest of term `ite` whose leaves are all constants, which
//! takes the nest out of arithmetic altogether (Kim, Somenzi and Jin, SAT 2009). For example,
//! `ite(p, 1, ite(q, 2, 3)) = 2` becomes `not p and q`. It serves unrolled programs.
//!
//! The nest compares as asked when one of its outcomes is taken and does. Outcomes and results are
//! remembered, so a program counter that is tested against every location at every step costs no
//! more than the program's text.

use super::Builder;
use super::lift_steps::{Chains, Link};
use super::outcomes::Outcome;
use crate::trace::{Claim, StepId};
use crate::{Formula, Node, Relation, ScopedTable, SumId};
use farkas_base::ScopedMap;
use farkas_num::Rat;
use rustc_hash::FxHashSet;

/// A term `ite`, a relation, and the limit as a constant sum.
pub type Key = (Node, Relation, SumId);

#[derive(Default)]
pub struct Lifter {
    has_constant_leaves: ScopedTable<bool>,
    /// Each term `ite` already walked through for another, which later ones refer to instead.
    pub(super) was_flattened: ScopedTable<bool>,
    /// By term `ite`, where its outcomes start, where the constant ones do, and where they end.
    spans: ScopedTable<Option<[u32; 3]>>,
    pub(super) outcomes: Vec<Outcome>,
    pub(super) lifted: ScopedMap<Key, (Formula, StepId)>,
    /// For cores: by term `ite`, what its outcomes depend on.
    dependencies: ScopedTable<StepId>,
    /// For proofs: by term `ite`, its chains of bounds.
    pub(super) chains: ScopedTable<Option<Chains>>,
    pub(super) links: Vec<Link>,
    /// Formulas that say that a term `ite` equals a constant, both as sums, with the step for that.
    pub(super) tests: ScopedMap<Formula, (SumId, SumId, StepId)>,
    /// The constants that each switch tests for.
    pub(super) cases: ScopedMap<(u32, SumId), ()>,
    pub(super) switches: u32,
    marks: Vec<(usize, usize, u32)>,
}

impl Lifter {
    pub fn push(&mut self) {
        self.marks.push((self.outcomes.len(), self.links.len(), self.switches));
        self.dependencies.push();
        self.chains.push();
        self.has_constant_leaves.push();
        self.was_flattened.push();
        self.spans.push();
        self.lifted.push();
        self.tests.push();
        self.cases.push();
    }

    pub fn pop(&mut self) {
        let (outcomes, links, switches) = self.marks.pop().expect("an open scope");
        self.links.truncate(links);
        self.dependencies.pop();
        self.chains.pop();
        self.outcomes.truncate(outcomes);
        self.switches = switches;
        self.has_constant_leaves.pop();
        self.was_flattened.pop();
        self.spans.pop();
        self.lifted.pop();
        self.tests.pop();
        self.cases.pop();
    }
}

impl Builder {
    /// Records whether an `ite` term's leaves are all constants.
    pub(super) fn note_leaves(&mut self, ite: Node, a: SumId, b: SumId) {
        let is_finite = |branch| match self.store.as_unknown(branch) {
            Some(inner) => self.lifter.has_constant_leaves.get(inner.index()),
            None => self.store.terms(branch).is_empty(),
        };
        if self.tuning.lift_ite && is_finite(a) && is_finite(b) {
            self.lifter.has_constant_leaves.set(ite.index(), true);
        }
    }

    /// The atom as a formula over the conditions of its `ite` terms, if it has that shape.
    pub(super) fn lift(&mut self, relation: Relation, form: SumId, limit: &Rat) -> Option<Formula> {
        let is_finite = |unknown: &Node| self.lifter.has_constant_leaves.get(unknown.index());
        match self.store.terms(form) {
            [(x, _)] if is_finite(x) => {
                let (x, limit) = (*x, self.store.intern_sum(&[], limit));
                let frame = self.begin();
                let formula = self.lift_one((x, relation, limit));
                let step = self.conclude(frame, Claim::Premises);
                self.trace.cite(step);
                // Neither switches nor pairs have proof steps.
                if relation == Relation::Equal && self.tuning.switches && !self.trace.has_proofs() {
                    self.lifter.tests.insert(formula, (form, limit, step));
                }
                Some(formula)
            }
            [(x, a), (y, b)]
                if relation == Relation::Equal
                    && !self.trace.has_proofs()
                    && limit.is_zero()
                    && *a == -b
                    && is_finite(x)
                    && is_finite(y) =>
            {
                self.lift_pair(*x, *y)
            }
            _ => None,
        }
    }

    fn span(&mut self, ite: Node) -> [usize; 3] {
        let span = self.lifter.spans.get(ite.index()).unwrap_or_else(|| {
            let frame = self.begin();
            let (outcomes, start) = (self.flatten(ite), self.lifter.outcomes.len());
            if self.trace.has_proofs() {
                self.trace.abandon(frame);
            } else if self.trace.is_on() {
                let step = self.conclude(frame, Claim::Premises);
                self.lifter.dependencies.set(ite.index(), step);
            }
            let inner =
                outcomes.partition_point(|outcome| !self.store.terms(outcome.value).is_empty());
            let span = [0, inner, outcomes.len()].map(|offset| (start + offset) as u32);
            self.lifter.outcomes.extend(outcomes);
            self.lifter.spans.set(ite.index(), Some(span));
            span
        });
        self.trace.cite(self.lifter.dependencies.get(ite.index()));
        span.map(|position| position as usize)
    }

    /// The constants that a term `ite` can be, sorted, and the number of `ite` terms on the way to them.
    fn leaves(&mut self, root: Node) -> (Vec<SumId>, usize) {
        let (mut open, mut seen, mut leaves) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(ite) = open.pop() {
            let [start, _, end] = self.span(ite);
            self.work += (end - start) as u64;
            for outcome in
                self.lifter.outcomes[start..end].iter().filter(|outcome| seen.insert(outcome.value))
            {
                match self.store.as_unknown(outcome.value) {
                    Some(inner) => open.push(inner),
                    None => leaves.push(outcome.value),
                }
            }
        }
        leaves.sort_unstable();
        let nests = 1 + seen.len() - leaves.len();
        (leaves, nests)
    }

    /// Two `ite` terms are equal when both take one of their common leaves. Each of those is pushed
    /// through every inner `ite`, so too many of both leave the comparison to arithmetic.
    fn lift_pair(&mut self, x: Node, y: Node) -> Option<Formula> {
        let ((mut common, x_nests), (others, y_nests)) = (self.leaves(x), self.leaves(y));
        common.retain(|leaf| others.binary_search(leaf).is_ok());
        if common.len() * (x_nests + y_nests) > self.tuning.pair_limit {
            return None;
        }
        let mut cases = Vec::with_capacity(common.len());
        for leaf in common {
            let mut both = [x, y].map(|ite| self.lift_one((ite, Relation::Equal, leaf)));
            cases.push(self.and(&mut both));
        }
        Some(self.or(&mut cases))
    }

    fn lift_one(&mut self, root @ (_, relation, limit): Key) -> Formula {
        let (mut stack, mut cases) = (vec![root.0], Vec::new());
        while let Some(&ite) = stack.last() {
            let height = stack.len();
            if self.lifted((ite, relation, limit)).is_none() {
                let (key, frame) = ((ite, relation, limit), self.begin());
                let span = self.cases(key, &mut cases, &mut stack);
                if stack.len() > height {
                    self.trace.abandon(frame);
                    continue;
                }
                if self.trace.has_proofs() {
                    self.prove_cases(key, span);
                }
                let formula = self.or(&mut cases);
                let step = self.conclude_lifted(frame, key, formula);
                self.lifter.lifted.insert(key, (formula, step));
            }
            stack.pop();
        }
        let formula = self.lifted(root).expect("the root was lifted last");
        if self.trace.is_on() {
            self.cite_lifted(root, formula);
        }
        formula
    }

    /// Lists the ways for a comparison to hold, or the inner `ite` that must be lifted first.
    /// Returns the span of the outcomes.
    fn cases(
        &mut self,
        (ite, relation, limit): Key,
        cases: &mut Vec<Formula>,
        missing: &mut Vec<Node>,
    ) -> [usize; 3] {
        let [start, middle, end] = self.span(ite);
        cases.clear();
        for position in start..middle {
            let Outcome { value, mut condition, default_of, .. } = self.lifter.outcomes[position];
            if let Some((switch, entry)) = default_of.filter(|_| relation == Relation::Equal) {
                condition =
                    if self.lifter.cases.get((switch, limit)).is_some() { continue } else { entry };
            }
            let inner = self.store.as_unknown(value).expect("an inner ite");
            match self.lifted((inner, relation, limit)) {
                Some(holds) => {
                    if self.trace.is_on() {
                        self.cite_lifted((inner, relation, limit), holds);
                    }
                    cases.push(self.and(&mut [condition, holds]))
                }
                None => missing.push(inner),
            }
        }
        let mut constants = &self.lifter.outcomes[middle..end];
        if relation == Relation::Equal {
            constants = constants
                .binary_search_by_key(&limit, |outcome| outcome.value)
                .map_or(&[], |at| &constants[at..=at]);
        }
        self.work += 16 + constants.len() as u64;
        let holds = |outcome: &&Outcome| {
            relation.holds(self.store.constant(outcome.value), self.store.constant(limit))
        };
        cases.extend(constants.iter().filter(holds).map(|outcome| outcome.condition));
        [start, middle, end]
    }

    /// The comparison's formula, if it has been built before or the `ite` term's range settles it.
    #[inline]
    fn lifted(&self, key @ (ite, relation, limit): Key) -> Option<Formula> {
        let settled = || self.ranges.of_unknown(ite)?.settles(relation, self.store.constant(limit));
        self.lifter
            .lifted
            .get(key)
            .map(|lifted| lifted.0)
            .or_else(|| settled().map(Formula::constant))
    }
}
