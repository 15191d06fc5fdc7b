//! Common equations: those that hold in every case of a top-level disjunction. This is the affine
//! hull of the cases, the join of Karr's analysis (Acta Informatica, 1976).
//!
//! ```text
//! (x' = x + 1 and y' = y - 1) or (x' = x - 2 and y' = y + 2)    gives    x' + y' = x + y
//! ```
//!
//! It serves unrolled transition systems, in which each step conserves some quantity. The common
//! equations span the intersection of the cases' spans, which Zassenhaus' algorithm computes.

use crate::Linear;
use crate::{Formula, Kind, Node, Relation, Simplifier};
use farkas_base::Tuning;
use farkas_num::{Rat, linear};
use farkas_theory::{Budget, Stop};
use rustc_hash::FxHashMap;

/// A normal form that equals 0. Its constant is the coefficient of the node of `true`.
type Equation = Vec<(Node, Rat)>;

fn add(sum: &mut Equation, factor: &Rat, other: &Equation) {
    sum.extend(other.iter().map(|(node, coefficient)| (*node, coefficient * factor)));
    linear::normalise(sum);
}

/// Equations that follow from `first` and also from `second`; all of them, unless that is costly.
fn intersect(first: Vec<Equation>, second: Vec<Equation>, tuning: &Tuning) -> Vec<Equation> {
    let mut work = tuning.equation_work * second.iter().map(Vec::len).sum::<usize>();
    // Beside each combination stands the part of it that comes from `first`.
    let rows = second.into_iter().map(|equation| (equation, Vec::new()));
    let rows = rows.chain(first.into_iter().map(|equation| (equation.clone(), equation)));
    let mut pivots: FxHashMap<Node, (Equation, Equation)> = FxHashMap::default();
    let mut common = Vec::new();
    for (mut row, mut part) in rows {
        while let Some((node, coefficient)) = row.last()
            && let Some((pivot, pivot_part)) = pivots.get(node)
        {
            let factor = -coefficient * pivot[pivot.len() - 1].1.recip();
            if factor.bits() > tuning.equation_factor_bits {
                return common;
            }
            add(&mut row, &factor, pivot);
            add(&mut part, &factor, pivot_part);
            let Some(left) = work.checked_sub(row.len() + part.len()) else {
                return common;
            };
            work = left;
        }
        match row.last() {
            Some(&(node, _)) => drop(pivots.insert(node, (row, part))),
            None => common.extend((!part.is_empty()).then_some(part)),
        }
    }
    common
}

impl Simplifier {
    /// For each disjunction of conjunctions, adds the equations that all of them imply.
    pub(crate) fn add_common_equations(
        &mut self,
        conjuncts: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let has_equations = |&conjunct: &Formula| {
            let mut cases = self.cases(conjunct).peekable();
            cases.peek().is_some() && cases.all(|case| self.equations(case).next().is_some())
        };
        let disjunctions: Vec<_> = conjuncts.iter().copied().filter(has_equations).collect();
        if disjunctions.len() < self.builder.tuning.fewest_equation_disjunctions {
            return Ok(());
        }
        for disjunction in disjunctions {
            for terms in self.common_equations(disjunction, budget)? {
                let mut linear = Linear { terms, constant: Rat::ZERO };
                if linear.terms[0].0 == Formula::TRUE.node() {
                    linear.constant = linear.terms.remove(0).1;
                }
                let frame = self.builder.begin();
                self.cite_opened(disjunction);
                for case in self.cases(disjunction).collect::<Vec<_>>() {
                    self.builder.trace.hint(crate::trace::Premise::Node(case.node()));
                }
                let equation = self.builder.compare_plainly(Relation::Equal, &mut linear);
                conjuncts.push(self.builder.conclude_fact(frame, equation));
            }
        }
        Ok(())
    }

    fn cases(&self, conjunct: Formula) -> impl Iterator<Item = Formula> {
        let branches = match self.store().kind(conjunct.node()) {
            Kind::Ite(_, a, b) => Some([a, b].map(|branch| branch ^ conjunct.is_negated())),
            _ => None,
        };
        branches.into_iter().flatten().chain(self.disjuncts(conjunct))
    }

    fn common_equations(
        &self,
        disjunction: Formula,
        budget: &Budget,
    ) -> Result<Vec<Equation>, Stop> {
        let mut cases = self.cases(disjunction);
        let mut common = cases.next().map_or(Vec::new(), |case| self.equations(case).collect());
        while let Some(case) = cases.next().filter(|_| !common.is_empty()) {
            let equations: Vec<_> = self.equations(case).collect();
            budget.spend(16 * equations.iter().map(Vec::len).sum::<usize>() as u64)?;
            common = intersect(common, equations, &self.builder.tuning);
        }
        Ok(common)
    }

    /// The equations over input variables among the operands of a conjunction.
    fn equations(&self, case: Formula) -> impl Iterator<Item = Equation> {
        let operands = match self.store().kind(case.node()) {
            Kind::And(operands) if !case.is_negated() => operands,
            _ => &[],
        };
        operands.iter().filter_map(|&operand| {
            let (form, range) = self.as_bound(operand)?;
            let constant = Some((Formula::TRUE.node(), -range.point()?));
            let constant = constant.filter(|term| !term.1.is_zero());
            Some([constant.as_slice(), self.store().terms(form)].concat())
        })
    }
}
