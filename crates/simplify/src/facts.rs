//! Uses what holds at top level: equations eliminate variables by substitution (Gaussian
//! elimination, Z3's `solve-eqs`), and bounds settle other atoms.
//!
//! ```text
//! y = x + 1,  x >= 0,  y <= 0 or p      becomes      x >= 0,  p
//! ```
//!
//! A bound is recorded only if its form consists of input variables, and its own conjunct is kept
//! as it stands unless a tighter one replaces it. No fact can therefore help to erase itself.

use crate::Linear;
use crate::build::Range;
use crate::rewrite::Image;
use crate::trace::Premise;
use crate::{Formula, Kind, Node, Relation, Simplifier, SumId};
use farkas_num::Rat;
use farkas_term::Sort;
use farkas_theory::{Budget, Stop};
use rustc_hash::FxHashSet;

impl Simplifier {
    /// Where much is asserted under a Boolean variable that is asserted too, as in `g` and `g => f`,
    /// eliminates that first. The other passes then see `f`.
    pub(crate) fn remove_guards(
        &mut self,
        conjuncts: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let is_unit = |unit: &Formula| {
            matches!(self.store().kind(unit.node()), Kind::BoolVar(_)) && self.is_free(unit.node())
        };
        let mut units: Vec<_> = conjuncts.iter().copied().filter(is_unit).collect();
        if units.is_empty() || units.len() == conjuncts.len() {
            return Ok(());
        }
        units.sort_unstable();
        let is_guarded = |conjunct: &&Formula| {
            self.disjuncts(**conjunct).any(|disjunct| units.binary_search(&!disjunct).is_ok())
        };
        let guarded = conjuncts.iter().filter(is_guarded).count() as f64;
        if guarded < self.builder.tuning.guarded_share * (conjuncts.len() - units.len()) as f64 {
            return Ok(());
        }
        units.into_iter().for_each(|unit| _ = self.propose(unit));
        self.rewrite_all(conjuncts, Simplifier::rewrite, budget)
    }

    /// Simplifies conjuncts by each other for as long as it pays.
    pub(crate) fn exploit_facts(
        &mut self,
        conjuncts: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (tuning, first) = (self.builder.tuning, budget.spent());
        for round in 0.. {
            let Some(bounds) = self.record_bounds(conjuncts, budget)? else {
                *conjuncts = vec![Formula::FALSE];
                break;
            };
            let mut proposals = 0;
            if self.builder.tuning.solve_equalities {
                for &conjunct in conjuncts.iter() {
                    budget.tick(self.store().size(conjunct.node()))?;
                    proposals += usize::from(self.propose(conjunct));
                }
                proposals += if self.builder.tuning.factor_ite && !self.store().has_quantifiers() {
                    self.propose_by_cases(conjuncts)
                } else {
                    0
                };
            }
            if proposals == 0 && (bounds == 0 || round > 0) {
                break;
            }
            let (eliminated, start) = (self.eliminated(), budget.spent());
            self.rewrite_all(conjuncts, Simplifier::rewrite_conjunct, budget)?;
            let gain = (self.eliminated() - eliminated) as u64;
            if gain == 0
                || (round > 0
                    && (gain + 4) * tuning.work_per_elimination < budget.spent() - start
                    && budget.spent() - first > tuning.free_round_work)
            {
                break;
            }
        }
        Ok(())
    }

    /// Applies what has been proposed and recorded.
    fn rewrite_all(
        &mut self,
        conjuncts: &mut Vec<Formula>,
        rewrite: impl Fn(&mut Simplifier, Formula, &Budget) -> Result<Formula, Stop>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.rewriter.new_epoch();
        budget.spend(16 * conjuncts.len() as u64)?;
        for conjunct in conjuncts.iter_mut() {
            let frame = self.builder.begin();
            self.builder.trace.cite_fact(*conjunct);
            let image = rewrite(self, *conjunct, budget)?;
            *conjunct = self.builder.conclude_fact(frame, image);
        }
        self.rewriter.withdraw_unused();
        self.split(conjuncts);
        Ok(())
    }

    /// Replaces conjunctions by their operands.
    pub(crate) fn split(&mut self, conjuncts: &mut Vec<Formula>) {
        let mut formulas = std::mem::replace(conjuncts, Vec::with_capacity(conjuncts.len()));
        let mut opened = FxHashSet::default();
        formulas.reverse();
        while let Some(formula) = formulas.pop() {
            match self.store().kind(formula.node()) {
                Kind::True if formula == Formula::FALSE => return *conjuncts = vec![formula],
                Kind::True => {}
                Kind::And(operands) if !formula.is_negated() => {
                    if opened.insert(formula) {
                        let start = formulas.len();
                        formulas.extend(operands.iter().rev());
                        self.trace_operands(formula, &formulas[start..]);
                    }
                }
                _ => conjuncts.push(formula),
            }
        }
    }

    /// Concludes the operands of a conjunct, which are given last first.
    fn trace_operands(&mut self, conjunct: Formula, operands: &[Formula]) {
        if !self.trace().is_on() {
            return;
        }
        for (&operand, position) in operands.iter().rev().zip(0..) {
            let frame = self.builder.begin();
            self.builder.trace.cite_fact(conjunct);
            self.builder.trace.hint(Premise::Operand(conjunct.node(), position));
            self.builder.conclude_fact(frame, operand);
        }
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
            let is_empty = range.is_empty();
            self.builder.record_range(form, range, |builder, _| builder.trace.cite_fact(conjunct));
            if is_empty {
                let frame = self.builder.begin();
                [false, true]
                    .into_iter()
                    .for_each(|is_upper| self.builder.cite_end(form, is_upper));
                self.builder.conclude_fact(frame, Formula::FALSE);
                return Ok(None);
            }
            tightened += 1;
        }
        Ok(Some(tightened))
    }

    /// Rewrites a conjunct whose bound, if it is one, has been recorded.
    fn rewrite_conjunct(&mut self, conjunct: Formula, budget: &Budget) -> Result<Formula, Stop> {
        let Some((form, range)) = self.as_bound(conjunct) else {
            return self.rewrite(conjunct, budget);
        };
        if !self.rewriter.keeps_form(&mut self.builder, &self.frozen, form, budget)? {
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
        Ok(match self.builder.settled_by_unknowns(relation, form, &limit.clone()) {
            Some(truth) => Formula::constant(truth) ^ conjunct.is_negated(),
            None if is_tightest => conjunct,
            None => Formula::TRUE,
        })
    }

    /// Proposes the definition of a variable that a conjunct gives, if any.
    fn propose(&mut self, conjunct: Formula) -> bool {
        let (store, truth) = (self.store(), !conjunct.is_negated());
        // A model must compute each definition, and a chain of squares would fill the memory.
        if store.contains_nonlinear(conjunct.node()) {
            return false;
        }
        let is_free_boolean = |formula: Formula| {
            matches!(store.kind(formula.node()), Kind::BoolVar(_)) && self.is_free(formula.node())
        };
        let (variable, definition) = match store.kind(conjunct.node()) {
            Kind::BoolVar(_) if is_free_boolean(conjunct) => (conjunct, Formula::constant(truth)),
            Kind::Xor(..) if store.has_quantifiers() => return false,
            Kind::Xor(a, b) if is_free_boolean(b) => (b, a ^ truth),
            Kind::Xor(a, b) if is_free_boolean(a) => (a, b ^ truth),
            Kind::Same(a, b) => return truth && self.propose_object(conjunct, a, b),
            Kind::Atom(Relation::Equal, form, limit) => {
                let limit = limit.clone();
                return truth
                    && self.solve(form, limit, |builder| builder.trace.cite_fact(conjunct));
            }
            Kind::Atom(Relation::AtMost, form, _) if truth => {
                let point =
                    self.builder.ranges.recorded(store, form).and_then(Range::point).cloned();
                let both_ends = |builder: &mut crate::build::Builder| {
                    [false, true].into_iter().for_each(|end| builder.cite_end(form, end))
                };
                return point.is_some_and(|value| self.solve(form, value, both_ends));
            }
            _ => return false,
        };
        let frame = self.builder.begin();
        self.cite_opened(conjunct);
        self.rewriter.propose(
            &mut self.builder,
            frame,
            variable.node(),
            Image::Formula(definition),
        );
        true
    }

    /// Proposes to replace a side of an equation between objects, if one is a variable.
    fn propose_object(&mut self, conjunct: Formula, older: Node, newer: Node) -> bool {
        let is_variable = |&(side, _): &(Node, Node)| {
            matches!(self.store().kind(side), Kind::Object(_)) && self.is_free(side)
        };
        let Some((variable, other)) =
            [(newer, older), (older, newer)].into_iter().find(is_variable)
        else {
            return false;
        };
        let is_worth_it = match self.store().kind(other) {
            Kind::Object(_) => true,
            // The term might leave the problem with its variable, and then could trigger no instance.
            _ if self.store().has_quantifiers() => false,
            // No rule looks into such an application, and to prefer one of several would hide a symmetry.
            Kind::Apply(..) => !matches!(self.store().sort(other), Sort::Uninterpreted(_)),
            _ => true,
        };
        if !is_worth_it {
            return false;
        }
        let frame = self.builder.begin();
        self.builder.trace.cite_fact(conjunct);
        self.rewriter.propose(&mut self.builder, frame, variable, Image::Object(other));
        true
    }

    /// Whether a variable may still be eliminated.
    pub(crate) fn is_free(&self, variable: Node) -> bool {
        !self.frozen.contains(variable) && self.rewriter.definition(variable) == Image::Itself
    }

    /// Whether an equation on `form` can be solved for one of its terms.
    pub(crate) fn is_solvable(&self, form: SumId, (variable, coefficient): &(Node, Rat)) -> bool {
        let store = self.store();
        let stays_integral =
            !store.is_integer(*variable) || (store.is_integral(form) && coefficient.abs().is_one());
        let is_input = |term: &(Node, Rat)| matches!(store.kind(term.0), Kind::Input(_));
        matches!(store.kind(*variable), Kind::Input(_))
            && self.is_free(*variable)
            && stays_integral
            && (!store.has_quantifiers() || store.terms(form).iter().all(is_input))
    }

    /// Proposes to solve `form = value` for one of its variables. `justify` cites why it holds.
    fn solve(
        &mut self,
        form: SumId,
        value: Rat,
        justify: impl Fn(&mut crate::build::Builder),
    ) -> bool {
        // The newest variable is most often the one that the equation was written to define.
        let merit = |term: &&(Node, Rat)| {
            (self.builder.ranges.of_unknown(term.0).is_none(), term.1.abs().is_one())
        };
        let solvable = self.store().terms(form).iter().filter(|term| self.is_solvable(form, term));
        let Some(&(variable, _)) = solvable.max_by_key(merit) else { return false };
        let definition = self.solved_for(variable, form, value);
        let frame = self.builder.begin();
        justify(&mut self.builder);
        self.rewriter.propose(&mut self.builder, frame, variable, Image::Sum(definition));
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
