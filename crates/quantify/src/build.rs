//! Builds formulas, folding constants, and walks and rewrites terms.

use crate::{Reasoner, Result};
use farkas_num::Rat;
use farkas_portfolio::{Budget, Stop};
use farkas_term::{Model, Op, Sort, TermId, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The terms under some roots, each after its arguments. Only those that `enters` are opened.
pub fn subterms(
    terms: &Terms,
    roots: &[TermId],
    enters: impl Fn(TermId) -> bool,
    budget: &Budget,
) -> Result<Vec<TermId>> {
    let (mut seen, mut found, mut open) = (FxHashSet::default(), Vec::new(), roots.to_vec());
    while let Some(term) = open.pop() {
        budget.tick(8)?;
        if seen.insert(term) {
            found.push(term);
            open.extend(if enters(term) { terms.args(term) } else { &[] });
        }
    }
    found.sort_unstable();
    Ok(found)
}

/// A value of arithmetic as a number, with truth as 1.
pub fn as_number(value: &Value) -> Rat {
    debug_assert!(!matches!(value, Value::Object(_)), "only arithmetic is pinned or projected");
    match value {
        Value::Number(number) => number.clone().into(),
        truth => i64::from(*truth == Value::Bool(true)).into(),
    }
}

impl Reasoner<'_> {
    pub(crate) fn app(&mut self, op: Op, args: &[TermId]) -> Result<TermId> {
        self.budget.spend(16 + args.len() as u64)?;
        Ok(self.terms.app(op, args)?)
    }

    /// The formula if `truth`, and otherwise its negation.
    pub(crate) fn signed(&mut self, formula: TermId, truth: bool) -> Result<TermId> {
        match (self.terms.op(formula), self.terms.truth(formula)) {
            (_, Some(value)) => Ok(if value == truth { TermId::TRUE } else { TermId::FALSE }),
            _ if truth => Ok(formula),
            (Op::Not, _) => Ok(self.terms.args(formula)[0]),
            _ => self.app(Op::Not, &[formula]),
        }
    }

    pub(crate) fn not(&mut self, formula: TermId) -> Result<TermId> {
        self.signed(formula, false)
    }

    /// The conjunction or disjunction of formulas, without constants and repeats.
    pub(crate) fn join(&mut self, op: Op, mut operands: Vec<TermId>) -> Result<TermId> {
        let decisive = op == Op::Or;
        if operands.iter().any(|&operand| self.terms.truth(operand) == Some(decisive)) {
            return Ok(if decisive { TermId::TRUE } else { TermId::FALSE });
        }
        operands.retain(|&operand| self.terms.truth(operand).is_none());
        operands.sort_unstable();
        operands.dedup();
        self.app(op, &operands)
    }

    /// Builds a term again with other arguments, folding the constants among a connective's.
    pub(crate) fn rebuild(&mut self, term: TermId, args: &[TermId]) -> Result<TermId> {
        match (self.terms.op(term), self.terms.truth(args[0])) {
            _ if args == self.terms.args(term) => Ok(term),
            (op @ (Op::And | Op::Or), _) => self.join(op, args.to_vec()),
            (Op::Not, _) => self.not(args[0]),
            (Op::Ite, Some(truth)) if self.terms.sort(term) == Sort::Bool => {
                Ok(args[if truth { 1 } else { 2 }])
            }
            (op, _) => self.app(op, args),
        }
    }

    /// A term with some of its subterms replaced, wherever `enters` leads.
    pub(crate) fn replace(
        &mut self,
        root: TermId,
        mut images: FxHashMap<TermId, TermId>,
        enters: impl Fn(&Terms, TermId) -> bool,
    ) -> Result<TermId> {
        let is_open = |term| !images.contains_key(&term) && enters(self.terms, term);
        let mut order = subterms(self.terms, &[root], is_open, self.budget)?;
        order.retain(|&term| is_open(term) && !self.terms.args(term).is_empty());
        let mut args = Vec::new();
        for term in order {
            args.clear();
            args.extend(self.terms.args(term).iter().map(|arg| *images.get(arg).unwrap_or(arg)));
            self.budget.spend(16 + args.len() as u64)?;
            images.insert(term, self.rebuild(term, &args)?);
        }
        Ok(*images.get(&root).unwrap_or(&root))
    }

    /// The quantifiers in a term that lie within no other. None may have a function or an object in it.
    pub(crate) fn arithmetic_quantifiers(&self, root: TermId) -> Result<Vec<TermId>> {
        let terms = &*self.terms;
        let enters = |term| terms.has_quantifier(term) && !terms.op(term).is_quantifier();
        let mut found = subterms(terms, &[root], enters, self.budget)?;
        found.retain(|&term| terms.op(term).is_quantifier());
        let is_arithmetic = found.iter().all(|&term| terms.is_arithmetic(term));
        if is_arithmetic { Ok(found) } else { Err(Stop::Incomplete.into()) }
    }

    /// For each formula or number, the formula that it has its value in a model.
    pub(crate) fn pin(&mut self, subjects: &[TermId], model: &Model) -> Result<Vec<TermId>> {
        let values: Vec<_> = self.evaluating(model, |evaluator| {
            subjects.iter().map(|&term| evaluator.evaluate(term).map(as_number)).collect()
        })?;
        let pin = |(&term, value): (_, Rat)| match self.terms.sort(term) {
            Sort::Bool => self.signed(term, value.is_one()),
            sort => {
                let number = self.terms.number(value, sort);
                self.app(Op::Eq, &[term, number])
            }
        };
        subjects.iter().zip(values).map(pin).collect()
    }
}
