//! The clauses that define a term by its arguments, each a step by one of Alethe's rules.

use crate::steps::{Rule, StepId};
use crate::{Elaborator, Literal, Result};
use farkas_num::{Int, Rat};
use farkas_term::{Op, Sort, TermId};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::ops::Range;

#[derive(Default)]
pub struct Definitions {
    /// By term, its steps, which are consecutive.
    of_term: FxHashMap<TermId, Range<u32>>,
    /// By unusual term, the step that gives its usual spelling.
    pub spellings: FxHashMap<TermId, (StepId, bool)>,
}

/// A rule, and the operands in its clause: each a position, and whether it is negated.
type Shape = (&'static str, &'static [(usize, bool)]);

const YES: bool = false;
const NOT: bool = true;

/// The clauses of a connective of fixed arity, or of its negation, in the order of
/// [`Store::gate`](farkas_simplify::Store::gate).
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
            &[("xor_pos2", &[(0, NOT), (1, NOT)]), ("xor_pos1", &[(0, YES), (1, YES)])]
        }
        (Op::Xor, true) => {
            &[("xor_neg2", &[(0, NOT), (1, YES)]), ("xor_neg1", &[(0, YES), (1, NOT)])]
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

impl Elaborator<'_> {
    /// The steps that define a term. For a connective, first the clauses that it implies, and then
    /// those that its negation does.
    pub(crate) fn definition(&mut self, term: TermId) -> Result<Range<u32>> {
        if let Some(steps) = self.definitions.of_term.get(&term) {
            return Ok(steps.clone());
        }
        let start = match (self.terms.op(term), self.terms.sort(term)) {
            (Op::Distinct | Op::IsInt | Op::Divisible, _) => self.define_predicate(term)?,
            _ if self.is_application(term) || self.equates_objects(term) => self.steps.len() as u32,
            (_, Sort::Bool) => self.define_connective(term)?,
            (Op::Ite, _) => self.define_ite(term)?,
            (_, Sort::Int | Sort::Real) => self.define_function(term)?,
            (_, Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_)) => {
                self.steps.len() as u32
            }
        };
        let steps = start..self.steps.len() as u32;
        Ok(self.definitions.of_term.entry(term).or_insert(steps).clone())
    }

    /// The terms that the definition of a term is in terms of, and that need theirs too.
    pub(crate) fn auxiliaries(&mut self, term: TermId) -> Result<Option<TermId>> {
        Ok(match self.terms.op(term) {
            Op::Distinct => {
                let steps = self.definition(term)?;
                Some(self.plain(self.steps.clause(StepId(steps.start))[1]).term)
            }
            Op::IsInt | Op::Divisible => Some(self.quotient(term)?),
            Op::Abs => Some(self.cases_of_abs(term)?),
            _ => None,
        })
    }

    /// The integer that a division, a floor or a test for either is defined by.
    pub(crate) fn quotient(&mut self, term: TermId) -> Result<TermId> {
        let args: SmallVec<[_; 2]> = self.terms.args(term).into();
        match self.terms.op(term) {
            Op::ToInt | Op::IsInt => self.app(Op::ToInt, &args),
            Op::Divisible => self.app(Op::IntDiv, &[args[1], args[0]]),
            _ => self.app(Op::IntDiv, &args),
        }
    }

    fn define_connective(&mut self, term: TermId) -> Result<u32> {
        let (start, op) = (self.steps.len() as u32, self.terms.op(term));
        let args = if self.is_atom(term) { return Ok(start) } else { self.terms.args(term) };
        self.budget.spend(32 * args.len() as u64)?;
        for literal in [Literal::of(term), !Literal::of(term)] {
            let operands = args.iter().map(|&arg| Literal::of(arg) ^ literal.negated);
            match (op, literal.negated) {
                (Op::And, false) | (Op::Or, true) => {
                    let name = if op == Op::And { "and_pos" } else { "or_neg" };
                    for (operand, position) in operands.zip(0..) {
                        self.steps.add(Rule::Indexed(name, position), &[!literal, operand], &[]);
                    }
                }
                (Op::And | Op::Or, _) => {
                    let clause: SmallVec<[_; 8]> = [!literal].into_iter().chain(operands).collect();
                    self.steps.axiom(if op == Op::And { "and_neg" } else { "or_pos" }, &clause);
                }
                _ => {
                    for (name, operands) in shapes(op, literal.negated) {
                        let mut clause: SmallVec<[_; 4]> = smallvec![!literal];
                        clause.extend(
                            operands.iter().map(|&(at, negate)| Literal::of(args[at]) ^ negate),
                        );
                        self.steps.axiom(name, &clause);
                    }
                }
            }
        }
        Ok(start)
    }

    /// A predicate is equivalent to a formula in simpler terms.
    fn define_predicate(&mut self, term: TermId) -> Result<u32> {
        let args = self.terms.args(term).to_vec();
        let (meaning, rule) = match self.terms.op(term) {
            Op::IsInt => {
                let floor = self.quotient(term)?;
                let sides = [args[0], self.app(Op::ToReal, &[floor])?];
                (self.app(Op::Eq, &sides)?, Rule::Definition(term))
            }
            Op::Divisible => {
                let remainder = self.app(Op::Mod, &[args[1], args[0]])?;
                (self.compare(Op::Eq, remainder, &Rat::ZERO)?.term, Rule::Definition(term))
            }
            _ if args.len() > 2 && self.terms.sort(args[0]) == Sort::Bool => {
                (TermId::FALSE, Rule::Plain("distinct_elim"))
            }
            _ => {
                let mut pairs = Vec::new();
                for (position, &a) in args.iter().enumerate() {
                    for &b in &args[position + 1..] {
                        self.budget.tick(32)?;
                        let equation = self.app(Op::Eq, &[a, b])?;
                        pairs.push(self.app(Op::Not, &[equation])?);
                    }
                }
                (self.app(Op::And, &pairs)?, Rule::Plain("distinct_elim"))
            }
        };
        let equivalence = Literal::of(self.app(Op::Eq, &[term, meaning])?);
        let (premise, [term, meaning]) =
            (self.steps.add(rule, &[equivalence], &[]), [term, meaning].map(Literal::of));
        self.steps.add(Rule::Plain("equiv1"), &[!term, meaning], &[premise]);
        self.steps.add(Rule::Plain("equiv2"), &[term, !meaning], &[premise]);
        Ok(premise.0 + 1)
    }

    /// A term `ite` equals its first branch, or else its second.
    fn define_ite(&mut self, term: TermId) -> Result<u32> {
        let [condition, a, b] = self.args(term);
        let (a, b) = (self.app(Op::Eq, &[term, a])?, self.app(Op::Eq, &[term, b])?);
        let both = Literal::of(self.app(Op::Ite, &[condition, a, b])?);
        let (premise, condition) =
            (self.steps.add(Rule::IteIntro, &[both], &[]), Literal::of(condition));
        self.steps.add(Rule::Plain("ite2"), &[!condition, Literal::of(a)], &[premise]);
        self.steps.add(Rule::Plain("ite1"), &[condition, Literal::of(b)], &[premise]);
        Ok(premise.0 + 1)
    }

    fn cases_of_abs(&mut self, term: TermId) -> Result<TermId> {
        let [argument] = self.args(term);
        let is_natural = self.compare(Op::Ge, argument, &Rat::ZERO)?.term;
        let cases = [is_natural, argument, self.app(Op::Neg, &[argument])?];
        self.app(Op::Ite, &cases)
    }

    /// The conclusion of `arith_def`, taken apart.
    fn define_function(&mut self, term: TermId) -> Result<u32> {
        let (start, [argument]) = (self.steps.len() as u32, self.args(term));
        let conjuncts = match self.terms.op(term) {
            Op::Abs => {
                let sides = [term, self.cases_of_abs(term)?];
                let equation = Literal::of(self.app(Op::Eq, &sides)?);
                return Ok(self.steps.add(Rule::Definition(term), &[equation], &[]).0);
            }
            Op::ToInt => {
                let floor = self.app(Op::ToReal, &[term])?;
                let summands = [floor, self.number(&Rat::ONE, Sort::Real)?];
                let next = self.app(Op::Add, &summands)?;
                vec![self.app(Op::Le, &[floor, argument])?, self.app(Op::Lt, &[argument, next])?]
            }
            _ => {
                let args @ [_, divisor] = self.args(term);
                let (quotient, rest) = (self.app(Op::IntDiv, &args)?, self.app(Op::Mod, &args)?);
                let summands = [self.app(Op::Mul, &[divisor, quotient])?, rest];
                let sides = [argument, self.app(Op::Add, &summands)?];
                let zero = self.number(&Rat::ZERO, Sort::Int)?;
                let size = self.terms.constant(divisor).expect("a constant divisor").abs();
                let below = self.compare(Op::Lt, rest, &size)?.term;
                vec![self.app(Op::Eq, &sides)?, self.app(Op::Le, &[zero, rest])?, below]
            }
        };
        // A checker reads a constant term as its value, which has no definition.
        if self.terms.constant(term).is_some() {
            let one = self.steps.coefficients.len() as u32;
            self.steps.coefficients.push(Int::ONE);
            for conjunct in conjuncts {
                let is_equation = self.terms.op(conjunct) == Op::Eq;
                let rule = if is_equation { Rule::Plain("evaluate") } else { Rule::Farkas(one) };
                self.steps.add(rule, &[Literal::of(conjunct)], &[]);
            }
            return Ok(start);
        }
        let all = Literal::of(self.app(Op::And, &conjuncts)?);
        let premise = self.steps.add(Rule::Definition(term), &[all], &[]);
        for (conjunct, position) in conjuncts.into_iter().zip(0..) {
            self.steps.add(Rule::Indexed("and", position), &[Literal::of(conjunct)], &[premise]);
        }
        Ok(start + 1)
    }
}
