//! The one-point rule, also known as destructive equality resolution: `∃y. y = t ∧ F` is `F` with
//! `t` for `y`.
//!
//! Programs in single-assignment form are mostly such equations, and a projection would follow them
//! one path at a time.

use crate::{Reasoner, Result};
use farkas_term::{Op, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// Variables, each with a term that it must equal.
pub type Points = FxHashMap<TermId, TermId>;

impl Reasoner<'_> {
    /// Adds what the conjuncts of a quantifier-free formula say that some of its variables equal.
    pub(crate) fn find_points(
        &mut self,
        formula: TermId,
        variables: &[TermId],
        points: &mut Points,
    ) -> Result<()> {
        let (mut open, mut seen) = (vec![(formula, true)], FxHashSet::default());
        while let Some((term, truth)) = open.pop().filter(|_| !variables.is_empty()) {
            self.budget.tick(8)?;
            let args = self.terms.args(term);
            let sides = match (self.terms.op(term), truth, args) {
                _ if !seen.insert((term, truth)) => continue,
                (Op::Var, ..) => [term, if truth { TermId::TRUE } else { TermId::FALSE }],
                (Op::Eq, true, &[a, b]) | (Op::Distinct, false, &[a, b]) => [a, b],
                (op @ (Op::Not | Op::And | Op::Or | Op::Implies), ..) => {
                    let is_conjunction = op == Op::Not || truth == (op == Op::And);
                    let flips = |at| op == Op::Not || (op == Op::Implies && at + 1 < args.len());
                    let operands = args.iter().enumerate().rev().filter(|_| is_conjunction);
                    open.extend(operands.map(|(at, &arg)| (arg, truth != flips(at))));
                    continue;
                }
                _ => continue,
            };
            let is_open = |[y, _]: &[TermId; 2]| {
                variables.binary_search(y).is_ok() && !points.contains_key(y)
            };
            if let Some([variable, value]) = [sides, [sides[1], sides[0]]].into_iter().find(is_open)
            {
                let value = self.terms.coerce(value, self.terms.sort(variable));
                points.extend(value.map(|value| (variable, value)));
            }
        }
        Ok(())
    }

    /// Replaces the variables in some formulas. One that would depend on itself stays.
    pub(crate) fn apply_points(
        &mut self,
        formulas: &mut [TermId],
        mut points: Points,
    ) -> Result<()> {
        let Some(&oldest) = points.keys().min() else { return Ok(()) };
        let (mut images, mut entered) = (FxHashMap::default(), FxHashSet::default());
        let mut open = formulas.to_vec();
        while let Some(&term) = open.last() {
            self.budget.spend(16)?;
            let (value, height) = (points.get(&term).copied(), open.len());
            let parts = value.map_or_else(|| self.terms.args(term).to_vec(), |value| vec![value]);
            self.budget.tick(parts.len())?;
            if term >= oldest && !images.contains_key(&term) {
                open.extend(
                    parts.iter().filter(|&&part| part >= oldest && !images.contains_key(&part)),
                );
                if open.len() > height {
                    if value.is_some() && !entered.insert(term) {
                        points.remove(&term);
                        open.truncate(height);
                    }
                    continue;
                }
                let parts: Vec<_> =
                    parts.iter().map(|part| *images.get(part).unwrap_or(part)).collect();
                let image = match (value, parts.first()) {
                    (_, None) => term,
                    (Some(_), Some(&image)) => image,
                    (None, _) => self.rebuild(term, &parts)?,
                };
                images.insert(term, image);
            }
            open.pop();
        }
        formulas.iter_mut().for_each(|formula| *formula = *images.get(formula).unwrap_or(formula));
        Ok(())
    }
}
