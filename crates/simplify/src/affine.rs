//! The equations that hold in every case of a top-level disjunction, such as what all steps of a
//! transition system conserve. They span the intersection of the cases' spans (Zassenhaus' method).

use crate::linear::Linear;
use crate::{Formula, Kind, Node, Relation, Simplifier};
use farkas_num::{Rat, linear};
use rustc_hash::FxHashMap;

/// A tidy form that equals 0. Its constant is the coefficient of the node of `true`.
type Equation = Vec<(Node, Rat)>;

/// Elimination may touch this many terms for each one that it is given.
const WORK_PER_TERM: usize = 32;

fn add(sum: &mut Equation, factor: &Rat, other: &Equation) {
    sum.extend(other.iter().map(|(node, coefficient)| (*node, coefficient * factor)));
    linear::tidy(sum);
}

/// Equations that follow from `first` and also from `second`; all of them, unless that is costly.
fn intersect(first: Vec<Equation>, second: Vec<Equation>) -> Vec<Equation> {
    let mut work = WORK_PER_TERM * first.iter().chain(&second).map(Vec::len).sum::<usize>();
    // Beside each combination stands the part of it that comes from `first`.
    let rows = first.into_iter().map(|equation| (equation.clone(), equation));
    let mut pivots: FxHashMap<Node, (Equation, Equation)> = FxHashMap::default();
    let mut common = Vec::new();
    for (mut whole, mut part) in rows.chain(second.into_iter().map(|row| (row, Vec::new()))) {
        while let Some((node, coefficient)) = whole.last()
            && let Some((pivot, pivot_part)) = pivots.get(node)
        {
            let factor = -coefficient * pivot[pivot.len() - 1].1.recip();
            add(&mut whole, &factor, pivot);
            add(&mut part, &factor, pivot_part);
            let Some(left) = work.checked_sub(1 + whole.len() + part.len()) else { return common };
            work = left;
        }
        match whole.last() {
            Some(&(node, _)) => drop(pivots.insert(node, (whole, part))),
            None => common.extend((!part.is_empty()).then_some(part)),
        }
    }
    common
}

impl Simplifier {
    /// For each choice between conjunctions, adds the equations that all of them imply.
    pub(crate) fn add_common_equations(&mut self, conjuncts: &mut Vec<Formula>) {
        for position in 0..conjuncts.len() {
            for terms in self.common_equations(conjuncts[position]) {
                let mut linear = Linear { terms, constant: Rat::ZERO };
                if linear.terms[0].0 == Formula::TRUE.node() {
                    linear.constant = linear.terms.remove(0).1;
                }
                conjuncts.push(self.builder.compare_plainly(Relation::Equal, &mut linear));
            }
        }
    }

    fn common_equations(&self, conjunct: Formula) -> Vec<Equation> {
        let branches = match self.store().kind(conjunct.node()) {
            Kind::Ite(_, a, b) => Some([a, b].map(|branch| branch ^ conjunct.is_negated())),
            _ => None,
        };
        let mut cases = branches.into_iter().flatten().chain(self.disjuncts(conjunct));
        if !cases.clone().all(|case| self.equations(case).next().is_some()) {
            return Vec::new();
        }
        let mut common = cases.next().map_or(Vec::new(), |case| self.equations(case).collect());
        while let Some(case) = cases.next().filter(|_| !common.is_empty()) {
            common = intersect(common, self.equations(case).collect());
        }
        common
    }

    /// The equations over input variables among the operands of a conjunction.
    fn equations(&self, case: Formula) -> impl Iterator<Item = Equation> {
        let operands = match self.store().kind(case.node()) {
            Kind::And(operands) if !case.is_negated() => operands,
            _ => &[],
        };
        operands.iter().filter_map(|&operand| {
            let (form, range) = self.as_bound(operand)?;
            let mut equation = vec![(Formula::TRUE.node(), -range.point()?)];
            equation.extend_from_slice(self.store().terms(form));
            linear::tidy(&mut equation);
            Some(equation)
        })
    }
}
