//! The equations that hold in every case of a top-level disjunction, such as what all steps of a
//! transition system conserve. They span the intersection of the cases' spans (Zassenhaus' method).

use crate::Linear;
use crate::{Formula, Kind, Node, Relation, Simplifier};
use farkas_num::Rat;
use farkas_theory::{Budget, Stop};
use rustc_hash::FxHashMap;

/// A tidy form that equals 0. Its constant is the coefficient of the node of `true`.
type Equation = Vec<(Node, Rat)>;

/// Elimination may touch this many terms for each one of a case.
const WORK_PER_TERM: usize = 64;

/// Dense equations soon need larger factors than this, and their combinations are of no use.
const FACTOR_BITS: u64 = 32;

fn add(sum: &mut Equation, factor: &Rat, other: &Equation) {
    for (node, coefficient) in other.iter().rev() {
        let term = coefficient * factor;
        match sum.binary_search_by_key(node, |term| term.0) {
            Ok(at) if sum[at].1 == -&term => drop(sum.remove(at)),
            Ok(at) => sum[at].1 += &term,
            Err(at) => sum.insert(at, (*node, term)),
        }
    }
}

/// Equations that follow from `first` and also from `second`; all of them, unless that is costly.
fn intersect(first: Vec<Equation>, second: Vec<Equation>) -> Vec<Equation> {
    let mut work = WORK_PER_TERM * second.iter().map(Vec::len).sum::<usize>();
    // Beside each combination stands the part of it that comes from `first`.
    let rows = second.into_iter().map(|equation| (equation, Vec::new()));
    let rows = rows.chain(first.into_iter().map(|equation| (equation.clone(), equation)));
    let mut pivots: FxHashMap<Node, (Equation, Equation)> = FxHashMap::default();
    let mut common = Vec::new();
    for (mut whole, mut part) in rows {
        while let Some((node, coefficient)) = whole.last()
            && let Some((pivot, pivot_part)) = pivots.get(node)
        {
            let factor = -coefficient * pivot[pivot.len() - 1].1.recip();
            if factor.bits() > FACTOR_BITS {
                return common;
            }
            add(&mut whole, &factor, pivot);
            add(&mut part, &factor, pivot_part);
            let Some(left) = work.checked_sub(pivot.len() + pivot_part.len()) else {
                return common;
            };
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
    pub(crate) fn add_common_equations(
        &mut self,
        conjuncts: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let is_choice = |&conjunct: &Formula| {
            let mut cases = self.cases(conjunct).peekable();
            cases.peek().is_some() && cases.all(|case| self.equations(case).next().is_some())
        };
        let choices: Vec<_> = conjuncts.iter().copied().filter(is_choice).collect();
        if choices.len() < self.builder.tuning.fewest_equation_choices {
            return Ok(());
        }
        for choice in choices {
            for terms in self.common_equations(choice, budget)? {
                let mut linear = Linear { terms, constant: Rat::ZERO };
                if linear.terms[0].0 == Formula::TRUE.node() {
                    linear.constant = linear.terms.remove(0).1;
                }
                let frame = self.builder.begin();
                self.cite_opened(choice);
                for case in self.cases(choice).collect::<Vec<_>>() {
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

    fn common_equations(&self, choice: Formula, budget: &Budget) -> Result<Vec<Equation>, Stop> {
        let mut cases = self.cases(choice);
        let mut common = cases.next().map_or(Vec::new(), |case| self.equations(case).collect());
        while let Some(case) = cases.next().filter(|_| !common.is_empty()) {
            let equations: Vec<_> = self.equations(case).collect();
            budget.spend(16 * equations.iter().map(Vec::len).sum::<usize>() as u64)?;
            common = intersect(common, equations);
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
