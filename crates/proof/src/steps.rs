//! The steps of a proof, in one arena.

use farkas_num::Int;
use farkas_simplify::{Node, trace};
use farkas_term::TermId;
use std::ops::{BitXor, Not};

/// A formula or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    /// The formula.
    pub term: TermId,
    /// Whether it is negated.
    pub negated: bool,
}

impl Literal {
    pub(crate) fn of(term: TermId) -> Literal {
        Literal { term, negated: false }
    }
}

impl Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        self ^ true
    }
}

/// Negates the literal if the right operand is `true`.
impl BitXor<bool> for Literal {
    type Output = Literal;
    fn bitxor(self, negate: bool) -> Literal {
        Literal { negated: self.negated != negate, ..self }
    }
}

/// A step of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepId(pub(crate) u32);

#[derive(Clone, Copy)]
pub enum Rule {
    /// The assertion at this position.
    Assume(u32),
    /// A rule without arguments.
    Plain(&'static str),
    /// A rule whose argument is the position of an operand.
    Indexed(&'static str, u32),
    /// `la_generic`, whose coefficients start here.
    Farkas(u32),
    /// `arith_def` of a term.
    Definition(TermId),
    /// `unary_resource`, with the range of its arguments.
    UnaryResource(u32, u32),
    /// A rule about a quantifier, with the same.
    Instance(Instantiation, u32, u32),
    /// An operand of the one `ite_intro`, which is made when all of them are known.
    IteIntro,
    Lazy(Lazy),
    /// A lazy step that has been worked out as another.
    Done(StepId),
}

/// What is put for the variables of a quantifier.
#[derive(Clone, Copy)]
pub enum Instantiation {
    /// Any terms, for a true `forall` or a false `exists`.
    Forall,
    Exists,
    /// New constants, for the other two.
    Witnesses,
}

/// Why a clause holds that is yet to be worked out.
#[derive(Clone, Copy)]
pub enum Lazy {
    /// It is valid in arithmetic.
    Lemma,
    /// The same, on either side of a split on this integer term.
    Split(TermId),
    /// The same, given the bounds in this range of `Hints::granted`.
    Bounded(u32, u32),
    /// It is valid by congruence closure, or else in arithmetic.
    Congruence,
    /// It is this lemma about a quantifier or a nonlinear term.
    Given(TermId),
    /// It is a part of what this step of the simplifier claims.
    Hinted(trace::StepId),
    /// It is a part of the definition of a node that is spelled as its source.
    Gate(Node),
}

struct Step {
    rule: Rule,
    /// Where its literals and its premises end.
    ends: (usize, usize),
}

/// Invariant: the premises of a step are earlier than it. Only [`Rule::Done`] may point ahead.
#[derive(Default)]
pub struct Steps {
    steps: Vec<Step>,
    literals: Vec<Literal>,
    premises: Vec<StepId>,
    pub coefficients: Vec<Int>,
    pub arguments: Vec<TermId>,
}

impl Steps {
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn add(&mut self, rule: Rule, clause: &[Literal], premises: &[StepId]) -> StepId {
        debug_assert!(premises.iter().all(|premise| (premise.0 as usize) < self.steps.len()));
        self.literals.extend_from_slice(clause);
        self.premises.extend_from_slice(premises);
        self.steps.push(Step { rule, ends: (self.literals.len(), self.premises.len()) });
        StepId(self.steps.len() as u32 - 1)
    }

    pub fn axiom(&mut self, name: &'static str, clause: &[Literal]) -> StepId {
        self.add(Rule::Plain(name), clause, &[])
    }

    pub fn lazy(&mut self, lazy: Lazy, clause: &[Literal]) -> StepId {
        self.add(Rule::Lazy(lazy), clause, &[])
    }

    /// Resolves premises in their order. A lone premise has the clause already.
    pub fn resolution(&mut self, clause: &[Literal], premises: &[StepId]) -> StepId {
        match premises {
            [only] => *only,
            _ => self.add(Rule::Plain("resolution"), clause, premises),
        }
    }

    #[inline]
    pub fn rule(&self, step: StepId) -> Rule {
        self.steps[step.0 as usize].rule
    }

    /// The terms that a step lists as its arguments.
    pub fn arguments(&self, step: StepId) -> &[TermId] {
        match self.rule(step) {
            Rule::UnaryResource(start, end) | Rule::Instance(_, start, end) => {
                &self.arguments[start as usize..end as usize]
            }
            _ => &[],
        }
    }

    pub fn set_rule(&mut self, step: StepId, rule: Rule) {
        self.steps[step.0 as usize].rule = rule;
    }

    #[inline]
    fn starts(&self, step: StepId) -> (usize, usize) {
        step.0.checked_sub(1).map_or((0, 0), |before| self.steps[before as usize].ends)
    }

    #[inline]
    pub fn clause(&self, step: StepId) -> &[Literal] {
        &self.literals[self.starts(step).0..self.steps[step.0 as usize].ends.0]
    }

    #[inline]
    pub fn premises(&self, step: StepId) -> &[StepId] {
        &self.premises[self.starts(step).1..self.steps[step.0 as usize].ends.1]
    }

    /// The step that stands in for one, once that has been worked out.
    #[inline]
    pub fn worked_out(&self, mut step: StepId) -> StepId {
        while let Rule::Done(other) = self.rule(step) {
            step = other;
        }
        step
    }
}
