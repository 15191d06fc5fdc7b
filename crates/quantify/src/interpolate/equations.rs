//! The partial interpolant of a lemma about equations between variables of uninterpreted sorts.
//!
//! It is all that the literals of A say about the shared variables: `x = a ∧ a = y ∧ a ≠ z` gives
//! `x = y ∧ x ≠ z`.

use crate::{Reasoner, Result};
use farkas_proof::Literal;
use farkas_term::{Op, TermId};
use rustc_hash::FxHashMap;

impl Reasoner<'_> {
    /// What the negations of some literals say about the variables that are shared.
    pub(super) fn project_equations(
        &mut self,
        literals: &[Literal],
        is_shared: impl Fn(TermId) -> bool,
    ) -> Result<TermId> {
        self.budget.spend(64 * literals.len() as u64)?;
        let sides = |literal: &Literal| [0, 1].map(|side| self.terms.args(literal.term)[side]);
        let [equal, unequal]: [Vec<_>; 2] = [true, false]
            .map(|holds| literals.iter().filter(|it| it.negated == holds).map(sides).collect());
        let mut neighbours = FxHashMap::<_, Vec<_>>::default();
        for [a, b] in equal.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
            neighbours.entry(a).or_default().push(b);
        }
        // Each class is led by a shared variable if it has one.
        let mut variables = [equal.concat(), unequal.concat()].concat();
        variables.sort_unstable_by_key(|&variable| (!is_shared(variable), variable));
        variables.dedup();
        let (mut leaders, mut conjuncts) = (FxHashMap::default(), Vec::new());
        for first in variables {
            let mut open = vec![first];
            while let Some(variable) = open.pop() {
                leaders.entry(variable).or_insert(first);
                open.extend(neighbours.remove(&variable).unwrap_or_default());
            }
            if leaders[&first] != first && is_shared(first) {
                conjuncts.push(self.app(Op::Eq, &[leaders[&first], first])?);
            }
        }
        for [a, b] in unequal.into_iter().map(|sides| sides.map(|side| leaders[&side])) {
            if a == b {
                return Ok(TermId::FALSE);
            } else if is_shared(a) && is_shared(b) {
                let equation = self.app(Op::Eq, &[a.min(b), a.max(b)])?;
                conjuncts.push(self.not(equation)?);
            }
        }
        self.join(Op::And, conjuncts)
    }
}
