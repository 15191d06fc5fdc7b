//! The checker's own terms. Those of the problem and those of the proof are both built here, in
//! normal form, so two terms match if and only if their identifiers are equal.
//!
//! An integer is an `Int` however it was written. That can turn a `Real` such as
//! `(ite c 1.0 2.0)` into an `Int`, but never one that can be fractional: `+`, `-`, `*`, `abs` and
//! `ite` give an `Int` only if all their numeric arguments are, and `/` never does.

use crate::binders::Binders;
use crate::budget::Budget;
use crate::error::{Outcome, wrong};
use farkas_num::Rat;
use farkas_term::{Op, Sort, TermId, Terms};

/// A formula modulo double negation: twice the index of its atom, plus one if that is negated.
pub type Literal = u32;

/// Stands for a term that has not been built. No negation is `false`, nor any copy but its own.
const MISSING: TermId = TermId::FALSE;

pub struct Store<'a> {
    pub terms: Terms,
    /// For each of `terms`, its literal and its negation.
    signs: Vec<(Literal, TermId)>,
    problem: &'a Terms,
    /// For each term of the problem, its normal form.
    copies: Vec<TermId>,
    pub binders: Binders,
    pub budget: Budget<'a>,
}

impl<'a> Store<'a> {
    pub fn new(problem: &'a Terms, budget: Budget<'a>) -> Store<'a> {
        let (signs, copies) = (vec![(0, MISSING), (2, MISSING)], vec![MISSING; problem.len()]);
        Store {
            terms: problem.emptied(),
            signs,
            problem,
            copies,
            binders: Binders::default(),
            budget,
        }
    }

    /// Counts work, in units of a few nanoseconds.
    #[inline]
    pub fn spend(&self, work: usize) -> Outcome {
        self.budget.spend(work)
    }

    #[inline]
    pub fn literal(&self, formula: TermId) -> Outcome<Literal> {
        match self.terms.sort(formula) {
            Sort::Bool => Ok(self.signs[formula.index()].0),
            _ => Err(wrong("a literal of the clause is not a formula")),
        }
    }

    /// The position of what a formula is under all its leading negations. That is greater than the
    /// same for any formula inside it.
    #[inline]
    pub fn atom(&self, formula: TermId) -> u32 {
        self.signs[formula.index()].0 / 2
    }

    /// The term `(not formula)`, if it has been built.
    pub fn negation(&self, formula: TermId) -> Option<TermId> {
        Some(self.signs[formula.index()].1).filter(|&negation| negation != MISSING)
    }

    pub fn number(&mut self, value: Rat) -> Outcome<TermId> {
        self.spend(8 + value.bits() as usize)?;
        let sort = if value.is_integer() { Sort::Int } else { Sort::Real };
        let term = self.terms.number(value, sort);
        self.register().map(|()| term)
    }

    /// A variable unlike any other.
    pub fn variable(&mut self, sort: Sort) -> Outcome<TermId> {
        let variable = self.terms.new_var(sort);
        self.register().map(|()| variable)
    }

    /// The normal form of an application to terms in normal form.
    #[inline]
    pub fn app(&mut self, op: Op, args: &[TermId]) -> Outcome<TermId> {
        match (op, args) {
            (Op::Not, &[formula]) => self.not(formula),
            (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt, [_, _, _, ..]) => {
                let pairs = args.windows(2).map(|pair| self.plain(op, pair));
                let pairs = pairs.collect::<Outcome<Vec<_>>>()?;
                self.plain(Op::And, &pairs)
            }
            (Op::Implies, [given @ .., last]) if given.len() > 1 => {
                given.iter().try_rfold(*last, |then, &given| self.plain(op, &[given, then]))
            }
            (Op::Xor | Op::Div | Op::IntDiv, [first, rest @ ..]) if rest.len() > 1 => {
                rest.iter().try_fold(*first, |left, &right| self.plain(op, &[left, right]))
            }
            _ => self.plain(op, args),
        }
    }

    /// The normal form of a term of the problem, without attributes.
    pub fn import(&mut self, root: TermId) -> Outcome<TermId> {
        let problem = self.problem;
        let (mut pending, mut args) = (Vec::new(), Vec::new());
        pending.extend(self.is_missing(root).then_some((root, false)));
        while let Some((term, is_ready)) = pending.pop() {
            self.spend(4)?;
            if !self.is_missing(term) {
                continue;
            }
            let (op, parts) = (problem.op(term), problem.args(term));
            let parts = if op == Op::Annotated { &parts[..1] } else { parts };
            self.copies[term.index()] = if let Some(value) = problem.constant(term) {
                self.number(value.clone())?
            } else if op == Op::Var {
                self.variable(problem.sort(term))?
            } else if is_ready {
                args.clear();
                args.extend(parts.iter().map(|arg| self.copies[arg.index()]));
                match (op, &args[..]) {
                    (Op::Annotated, &[body]) => body,
                    (Op::Forall | Op::Exists, [bound @ .., body]) => self.bind(op, bound, *body)?,
                    _ => self.app(op, &args)?,
                }
            } else {
                pending.push((term, true));
                let missing = parts.iter().rev().filter(|&&arg| self.is_missing(arg));
                pending.extend(missing.map(|&arg| (arg, false)));
                continue;
            };
        }
        Ok(self.copies[root.index()])
    }

    fn is_missing(&self, term: TermId) -> bool {
        term != TermId::FALSE && self.copies[term.index()] == MISSING
    }

    #[inline]
    fn not(&mut self, formula: TermId) -> Outcome<TermId> {
        let (literal, mut negation) = self.signs[formula.index()];
        if negation == MISSING {
            negation = self.plain(Op::Not, &[formula])?;
            self.signs[formula.index()].1 = negation;
            self.signs[negation.index()].0 = literal ^ 1;
        }
        Ok(negation)
    }

    fn plain(&mut self, op: Op, args: &[TermId]) -> Outcome<TermId> {
        self.spend(16 + args.len())?;
        let term = self.terms.app(op, args)?;
        if self.terms.constant(term).is_some() || self.terms.truth(term).is_some() {
            let operands = args.iter().filter_map(|&arg| self.terms.constant(arg));
            self.spend(operands.map(|value| value.bits() as usize).sum())?;
        }
        match self.terms.constant(term) {
            Some(value) => self.number(value.clone()),
            None => self.register().map(|()| term),
        }
    }

    /// Makes each new term an atom.
    #[inline]
    fn register(&mut self) -> Outcome {
        for index in self.signs.len()..self.terms.len() {
            let literal = Literal::try_from(2 * index).map_err(|_| wrong("too many terms"))?;
            self.signs.push((literal, MISSING));
        }
        Ok(())
    }
}
