//! The clauses that a formula implies by its top operator, and Alethe's rules for them.

use super::Task;
use crate::steps::Rule;
use crate::{Literal, Proof, Result, StepId};
use farkas_term::{Op, Sort, TermId};
use farkas_theory::Budget;
use smallvec::{SmallVec, smallvec};

/// A rule, and the operands in its clause: each a position, and whether it is negated.
type Shape = (&'static str, &'static [(usize, bool)]);

const YES: bool = false;
const NOT: bool = true;

/// The clauses of a connective of fixed arity, or of its negation.
fn shapes(op: Op, negated: bool) -> &'static [Shape] {
    match (op, negated) {
        (Op::True, true) => &[("true", &[])],
        (Op::False, false) => &[("false", &[])],
        (Op::Implies, false) => &[("implies_pos", &[(0, NOT), (1, YES)])],
        (Op::Implies, true) => &[("implies_neg1", &[(0, YES)]), ("implies_neg2", &[(1, NOT)])],
        (Op::Eq, false) => {
            &[("equiv_pos1", &[(0, YES), (1, NOT)]), ("equiv_pos2", &[(0, NOT), (1, YES)])]
        }
        (Op::Eq, true) => {
            &[("equiv_neg1", &[(0, NOT), (1, NOT)]), ("equiv_neg2", &[(0, YES), (1, YES)])]
        }
        (Op::Xor, false) => {
            &[("xor_pos1", &[(0, YES), (1, YES)]), ("xor_pos2", &[(0, NOT), (1, NOT)])]
        }
        (Op::Xor, true) => {
            &[("xor_neg1", &[(0, YES), (1, NOT)]), ("xor_neg2", &[(0, NOT), (1, YES)])]
        }
        (Op::Ite, false) => {
            &[("ite_pos2", &[(0, NOT), (1, YES)]), ("ite_pos1", &[(0, YES), (2, YES)])]
        }
        (Op::Ite, true) => {
            &[("ite_neg2", &[(0, NOT), (1, NOT)]), ("ite_neg1", &[(0, YES), (2, NOT)])]
        }
        _ => &[],
    }
}

impl Proof {
    pub(super) fn clause_count(&self, literal: Literal) -> usize {
        match (self.terms.op(literal.term), literal.negated) {
            (Op::And, false) | (Op::Or, true) => self.terms.args(literal.term).len(),
            (Op::And | Op::Or | Op::Distinct | Op::IsInt | Op::Divisible, _) => 1,
            _ if self.is_equation(!literal) => 1,
            (op, negated) => shapes(op, negated).len(),
        }
    }

    /// One of the clauses that a formula implies, with premises that conclude it or the negation.
    pub(super) fn clause_of(
        &mut self,
        literal: Literal,
        position: usize,
        budget: &Budget,
    ) -> Result<Task> {
        if self.is_equation(Literal::of(literal.term)) {
            return self.clause_of_equality(literal, position, budget);
        }
        let step = match self.terms.op(literal.term) {
            Op::Distinct | Op::IsInt | Op::Divisible => {
                let (meaning, premise) = self.equivalence(literal.term, budget)?;
                let rule = Rule::Plain(if literal.negated { "equiv2" } else { "equiv1" });
                self.steps.add(
                    rule,
                    &[!literal, Literal::of(meaning) ^ literal.negated],
                    &[premise],
                )
            }
            _ => self.tautology(literal, position)?,
        };
        let open = self.steps.clause(step).iter().copied().filter(|l| l.term != literal.term);
        Ok(Task { lits: smallvec![], open: open.collect(), premises: smallvec![step] })
    }

    /// The step that concludes one of a connective's clauses, or else its negation.
    pub(crate) fn tautology(&mut self, literal: Literal, position: usize) -> Result<StepId> {
        let (op, args) = (self.terms.op(literal.term), self.terms.args(literal.term));
        let mut clause: SmallVec<[_; 8]> = smallvec![!literal];
        let operand = |&arg| Literal::of(arg) ^ literal.negated;
        let rule = match (op, literal.negated) {
            (Op::And, false) | (Op::Or, true) => {
                clause.push(operand(&args[position]));
                Rule::Indexed(if op == Op::And { "and_pos" } else { "or_neg" }, position as u32)
            }
            (Op::And | Op::Or, _) => {
                clause.extend(args.iter().map(operand));
                Rule::Plain(if op == Op::And { "and_neg" } else { "or_pos" })
            }
            _ => {
                let (name, operands) = shapes(op, literal.negated)[position];
                clause.extend(operands.iter().map(|&(at, negate)| Literal::of(args[at]) ^ negate));
                Rule::Plain(name)
            }
        };
        Ok(self.steps.add(rule, &clause, &[]))
    }

    /// What a predicate means in simpler terms, and the step that says so.
    fn equivalence(&mut self, term: TermId, budget: &Budget) -> Result<(TermId, StepId)> {
        if let Some(&known) = self.encoder.equivalences.get(&term) {
            return Ok(known);
        }
        let args = self.terms.args(term).to_vec();
        let (meaning, rule) = match self.terms.op(term) {
            Op::IsInt => {
                let floor = self.app(Op::ToInt, &args)?;
                let sides = [args[0], self.app(Op::ToReal, &[floor])?];
                (self.app(Op::Eq, &sides)?, Rule::Definition(term))
            }
            Op::Divisible => {
                let remainder = self.app(Op::Mod, &[args[1], args[0]])?;
                (self.compare(Op::Eq, remainder, &0.into())?.term, Rule::Definition(term))
            }
            _ if args.len() > 2 && self.terms.sort(args[0]) == Sort::Bool => {
                (TermId::FALSE, Rule::Plain("distinct_elim"))
            }
            _ => {
                let mut pairs = Vec::new();
                for (position, &a) in args.iter().enumerate() {
                    for &b in &args[position + 1..] {
                        budget.tick(16)?;
                        let equation = self.app(Op::Eq, &[a, b])?;
                        pairs.push(self.app(Op::Not, &[equation])?);
                    }
                }
                (self.app(Op::And, &pairs)?, Rule::Plain("distinct_elim"))
            }
        };
        let equivalence = Literal::of(self.app(Op::Eq, &[term, meaning])?);
        let known = (meaning, self.steps.add(rule, &[equivalence], &[]));
        self.encoder.equivalences.insert(term, known);
        Ok(known)
    }
}
