//! Uses what holds at top level: equations eliminate variables, and bounds settle other atoms.
//!
//! A bound is recorded only if its form consists of input variables, and its own conjunct is kept
//! as it stands unless a tighter one replaces it. No fact can therefore help to erase itself.

use crate::build::Range;
use crate::linear::Linear;
use crate::rewrite::Image;
use crate::{Formula, Kind, Node, Relation, Simplifier, SumId};
use farkas_num::Rat;
use farkas_theory::{Budget, Stop};
use rustc_hash::FxHashSet;

impl Simplifier {
    /// Splits formulas into conjuncts, and simplifies those by each other for as long as it pays.
    pub(crate) fn exploit_facts(
        &mut self,
        formulas: Vec<Formula>,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        let mut conjuncts = self.split(formulas);
        if self.builder.tuning.split_digits {
            self.split_digits(&mut conjuncts, budget)?;
        }
        if self.builder.tuning.use_bounds {
            self.add_hulls(&mut conjuncts, budget)?;
        }
        self.add_common_equations(&mut conjuncts, budget)?;
        let (tuning, first) = (self.builder.tuning, budget.spent());
        for round in 0.. {
            let Some(bounds) = self.record_bounds(&conjuncts, budget)? else {
                return Ok(vec![Formula::FALSE]);
            };
            let mut proposals = 0;
            if self.builder.tuning.solve_equalities {
                for &conjunct in &conjuncts {
                    budget.tick(self.store().size(conjunct.node()))?;
                    proposals += usize::from(self.propose(conjunct));
                }
                proposals += if self.builder.tuning.factor_ite {
                    self.propose_by_cases(&conjuncts)
                } else {
                    0
                };
            }
            if proposals == 0 && (bounds == 0 || round > 0) {
                break;
            }
            self.rewriter.new_epoch();
            let (eliminated, start) = (self.eliminated(), budget.spent());
            budget.spend(16 * conjuncts.len() as u64)?;
            for conjunct in &mut conjuncts {
                *conjunct = self.rewrite_conjunct(*conjunct, budget)?;
            }
            self.rewriter.withdraw_unused();
            conjuncts = self.split(conjuncts);
            let gain = (self.eliminated() - eliminated) as u64;
            if gain == 0
                || (round > 0
                    && (gain + 4) * tuning.work_per_elimination < budget.spent() - start
                    && budget.spent() - first > tuning.free_round_work)
            {
                break;
            }
        }
        Ok(conjuncts)
    }

    fn split(&self, mut formulas: Vec<Formula>) -> Vec<Formula> {
        let (mut conjuncts, mut opened) =
            (Vec::with_capacity(formulas.len()), FxHashSet::default());
        formulas.reverse();
        while let Some(formula) = formulas.pop() {
            match self.store().kind(formula.node()) {
                Kind::True if formula == Formula::FALSE => return vec![formula],
                Kind::True => {}
                Kind::And(operands) if !formula.is_negated() => {
                    if opened.insert(formula) {
                        formulas.extend(operands.iter().rev());
                    }
                }
                _ => conjuncts.push(formula),
            }
        }
        conjuncts
    }

    /// The form and range of a conjunct that bounds a combination of input variables.
    pub(crate) fn as_bound(&self, conjunct: Formula) -> Option<(SumId, Range)> {
        let store = self.store();
        let Kind::Atom(relation, form, limit) = store.kind(conjunct.node()) else { return None };
        let is_bound = relation != Relation::Equal || !conjunct.is_negated();
        (is_bound
            && store.terms(form).iter().all(|term| matches!(store.kind(term.0), Kind::Input(_))))
        .then(|| {
            (form, Range::of_atom(relation, limit, store.is_integral(form), !conjunct.is_negated()))
        })
    }

    /// Returns the number of ranges tightened, or `None` if one has become empty.
    fn record_bounds(
        &mut self,
        conjuncts: &[Formula],
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        let mut tightened = 0;
        if !self.builder.tuning.use_bounds {
            return Ok(Some(0));
        }
        for &conjunct in conjuncts {
            budget.tick(self.store().size(conjunct.node()))?;
            let Some((form, mut range)) = self.as_bound(conjunct) else { continue };
            if let Some(known) = self.builder.ranges.recorded(self.store(), form) {
                range = range.meet(known);
                if range == *known {
                    continue;
                }
            }
            if range.is_empty() {
                return Ok(None);
            }
            self.builder.ranges.record(&self.builder.store, form, range);
            tightened += 1;
        }
        Ok(Some(tightened))
    }

    fn rewrite_conjunct(&mut self, conjunct: Formula, budget: &Budget) -> Result<Formula, Stop> {
        let Some((form, range)) = self.as_bound(conjunct) else {
            return self.rewrite(conjunct, budget);
        };
        if !self.rewriter.keeps_form(&mut self.builder, &self.released, form, budget)? {
            return self.rewrite(conjunct, budget);
        }
        let Some(known) = self.builder.ranges.recorded(self.store(), form) else {
            return Ok(conjunct);
        };
        let is_tightest = (range.lower.is_some() && range.lower == known.lower)
            || (range.upper.is_some() && range.upper == known.upper);
        let Kind::Atom(relation, _, limit) = self.store().kind(conjunct.node()) else {
            unreachable!("a bound")
        };
        Ok(match self.builder.settled_by_unknowns(relation, form, limit) {
            Some(truth) => Formula::constant(truth) ^ conjunct.is_negated(),
            None if is_tightest => conjunct,
            None => Formula::TRUE,
        })
    }

    /// Proposes the definition of a variable that a conjunct gives, if any.
    fn propose(&mut self, conjunct: Formula) -> bool {
        let (store, truth) = (self.store(), !conjunct.is_negated());
        let is_free_flag = |formula: Formula| {
            matches!(store.kind(formula.node()), Kind::Flag(_)) && self.is_free(formula.node())
        };
        let (variable, definition) = match store.kind(conjunct.node()) {
            Kind::Flag(_) if is_free_flag(conjunct) => (conjunct, Formula::constant(truth)),
            Kind::Xor(a, b) if is_free_flag(b) => (b, a ^ truth),
            Kind::Xor(a, b) if is_free_flag(a) => (a, b ^ truth),
            Kind::Atom(Relation::Equal, form, limit) => {
                return truth && self.solve(form, limit.clone());
            }
            Kind::Atom(Relation::AtMost, form, _) if truth => {
                let point =
                    self.builder.ranges.recorded(store, form).and_then(Range::point).cloned();
                return point.is_some_and(|value| self.solve(form, value));
            }
            _ => return false,
        };
        self.rewriter.propose(variable.node(), Image::Formula(definition));
        true
    }

    /// Whether a variable may still be eliminated.
    pub(crate) fn is_free(&self, variable: Node) -> bool {
        !self.released.contains(variable) && self.rewriter.definition(variable) == Image::Itself
    }

    /// Whether an equation on `form` can be solved for one of its terms.
    pub(crate) fn is_solvable(&self, form: SumId, (variable, coefficient): &(Node, Rat)) -> bool {
        let store = self.store();
        let stays_whole =
            !store.is_integer(*variable) || (store.is_integral(form) && coefficient.abs().is_one());
        matches!(store.kind(*variable), Kind::Input(_)) && self.is_free(*variable) && stays_whole
    }

    /// Proposes to solve `form = value` for one of its variables.
    fn solve(&mut self, form: SumId, value: Rat) -> bool {
        // The newest variable is most often the one that the equation was written to define.
        let merit = |term: &&(Node, Rat)| {
            (self.builder.ranges.of_unknown(term.0).is_none(), term.1.abs().is_one())
        };
        let solvable = self.store().terms(form).iter().filter(|term| self.is_solvable(form, term));
        let Some(&(variable, _)) = solvable.max_by_key(merit) else { return false };
        let definition = self.solved_for(variable, form, value);
        self.rewriter.propose(variable, Image::Sum(definition));
        true
    }

    /// What `form = value` makes of one of its variables.
    pub(crate) fn solved_for(&mut self, variable: Node, form: SumId, value: Rat) -> SumId {
        let (own, terms): (Vec<_>, _) =
            self.store().terms(form).iter().cloned().partition(|term| term.0 == variable);
        let mut rest = Linear { terms, constant: -value };
        rest.scale(&-own[0].1.recip());
        self.builder.sum(&mut rest)
    }
}
