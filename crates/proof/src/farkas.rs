//! Steps by the rule `la_generic`: the negations of some literals add up to a contradiction, perhaps
//! with the help of equations that the simplifier has derived.

use crate::coefficients::{self, Constraint, Solution};
use crate::linear::{Reading, usual};
use crate::steps::{Rule, StepId};
use crate::{Elaborator, Failure, Linear, Literal, Result};
use farkas_num::{Delta, Int, Rat};
use farkas_simplify::trace;
use farkas_term::{Op, Sort, TermId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// Substitution follows so many equations, one within the other, before the simplex takes over.
const SUBSTITUTION_DEPTH: usize = 4;

pub const NO_SUM: Failure = Failure::Fault("a step of the proof has no Farkas sum");

/// That an unknown equals a sum.
pub struct Equation {
    pub unknown: TermId,
    /// The atom `unknown <= sum`, and the difference of its sides.
    pub at_most: TermId,
    pub reading: Rc<Reading>,
    /// The simplifier's step that says so.
    pub step: trace::StepId,
}

/// Why a clause of bounds is valid.
pub enum Certificate {
    /// For each literal, a multiple of `linear >= 0` that its negation implies, and whether that is
    /// strict. They add up to a contradiction.
    Sum(Vec<(Linear, bool)>),
    /// It is valid with this literal added, and also with its negation.
    Split(Literal),
}

/// One factor for each literal and then for each equation, or else a solution.
type Factors = std::result::Result<Vec<Rat>, Solution>;

type Readings = SmallVec<[Rc<Reading>; 8]>;

impl Elaborator<'_> {
    fn readings(&mut self, clause: &[Literal]) -> Result<Readings> {
        self.budget.spend(32 * clause.len() as u64)?;
        clause.iter().map(|literal| self.read_atom(literal.term)).collect()
    }

    /// What the negation of a literal says, if the difference of its sides is `linear`.
    fn constraint<'l>(
        &self,
        literal: Literal,
        is_rounded: bool,
        linear: &'l Linear,
    ) -> Constraint<'l> {
        let op = self.terms.op(literal.term);
        let is_above = op == Op::Eq || matches!(op, Op::Ge | Op::Gt) == literal.negated;
        let is_strict = op != Op::Eq && matches!(op, Op::Lt | Op::Gt) == literal.negated;
        let sign = if is_above { Rat::ONE } else { -Rat::ONE };
        let constant = &sign * &linear.constant - Rat::from(i64::from(is_strict && is_rounded));
        Constraint {
            form: &linear.terms,
            sign,
            constant,
            is_strict: is_strict && !is_rounded,
            is_equality: op == Op::Eq,
        }
    }

    fn constraints<'r>(
        &self,
        clause: &[Literal],
        readings: &'r [Rc<Reading>],
    ) -> SmallVec<[Constraint<'r>; 4]> {
        clause
            .iter()
            .zip(readings)
            .map(|(&it, read)| self.constraint(it, read.is_rounded, &read.linear))
            .collect()
    }

    fn factors(
        &self,
        clause: &[Literal],
        readings: &[Rc<Reading>],
        equations: &[Equation],
    ) -> Result<Factors> {
        let mut constraints = self.constraints(clause, readings);
        let guess = match equations {
            [] => coefficients::guess(&constraints),
            _ => self.guess_by_substitution(clause, readings, equations)?,
        };
        if let Some(factors) = guess {
            return Ok(Ok(factors));
        }
        constraints.extend(equations.iter().map(|equation| {
            let Linear { terms, constant } = &equation.reading.linear;
            Constraint {
                form: terms,
                sign: Rat::ONE,
                constant: constant.clone(),
                is_strict: false,
                is_equality: true,
            }
        }));
        match (!equations.is_empty()).then(|| coefficients::guess(&constraints)).flatten() {
            Some(factors) => Ok(Ok(factors)),
            None => coefficients::solve(&constraints, self.budget),
        }
    }

    /// Replaces the unknowns that have equations, and guesses at the rest.
    fn guess_by_substitution(
        &self,
        clause: &[Literal],
        readings: &[Rc<Reading>],
        equations: &[Equation],
    ) -> Result<Option<Vec<Rat>>> {
        let is_solved =
            |it: &Equation| it.reading.linear.coefficient(it.unknown).is_some_and(Rat::is_one);
        let solved = equations.iter().zip(0..).filter(|pair| is_solved(pair.0));
        let positions: FxHashMap<_, usize> = solved.map(|(it, at)| (it.unknown, at)).collect();
        // Each literal's difference, and the multiples of equations that have been taken off it.
        let mut images: Vec<_> =
            readings.iter().map(|it| (it.linear.clone(), Vec::new())).collect();
        for (linear, taken) in &mut images {
            for _ in 0..SUBSTITUTION_DEPTH {
                let start = taken.len();
                taken.extend(
                    linear.terms.iter().filter_map(|it| Some((*positions.get(&it.0)?, -&it.1))),
                );
                if taken.len() == start {
                    break;
                }
                for (at, factor) in &taken[start..] {
                    self.budget.spend(8 * equations[*at].reading.linear.terms.len() as u64)?;
                    linear.add(&equations[*at].reading.linear, factor);
                }
                linear.normalise();
            }
        }
        let constraint = |(at, &literal): (usize, _)| {
            self.constraint(literal, readings[at].is_rounded, &images[at].0)
        };
        let constraints: Vec<_> = clause.iter().enumerate().map(constraint).collect();
        Ok(coefficients::guess(&constraints).map(|mut factors| {
            factors.resize(clause.len() + equations.len(), Rat::ZERO);
            for (position, (constraint, (_, taken))) in constraints.iter().zip(&images).enumerate()
            {
                let weight = &factors[position] * &constraint.sign;
                taken
                    .iter()
                    .for_each(|(at, factor)| factors[clause.len() + at] += &(factor * &weight));
            }
            factors
        }))
    }

    /// The step for those literals of a clause that make it valid, given some equations. Its
    /// equations must be negated. If it is not valid over the reals, a solution of its negation.
    pub(crate) fn farkas(
        &mut self,
        clause: &[Literal],
        equations: &[Equation],
    ) -> Result<std::result::Result<StepId, Solution>> {
        let readings = self.readings(clause)?;
        let all = match self.factors(clause, &readings, equations)? {
            Ok(factors) => factors,
            Err(solution) => return Ok(Err(solution)),
        };
        let (mut literals, mut factors) = (SmallVec::<[_; 8]>::new(), SmallVec::<[Rat; 8]>::new());
        let mut unusual = Linear::default();
        for ((&literal, reading), factor) in
            clause.iter().zip(&readings).zip(&all).filter(|it| !it.1.is_zero())
        {
            if !reading.unusual.is_empty() {
                let sign = self.constraint(literal, false, &reading.linear).sign;
                unusual.add_parts(&reading.unusual, &Rat::ZERO, &-(factor * sign));
            }
            literals.push(literal);
            factors.push(factor.clone());
        }
        let (own, mut premises) = (literals.len(), SmallVec::<[_; 4]>::from_elem(StepId(0), 1));
        for (equation, factor) in
            equations.iter().zip(&all[clause.len()..]).filter(|it| !it.1.is_zero())
        {
            let (bound, step) = self.bound_of(equation, factor.is_negative())?;
            unusual.add_parts(&equation.reading.unusual, &Rat::ZERO, &-factor);
            literals.push(!bound);
            factors.push(factor.abs());
            premises.push(step);
        }
        for (term, factor) in unusual.normalised().terms {
            let (step, is_negated) = self.usual_spelling(term)?;
            literals.push(!self.steps.clause(step)[0]);
            factors.push(if is_negated { -factor } else { factor });
            premises.push(step);
        }
        let scale = factors.iter().fold(Int::ONE, |lcm, factor| lcm.lcm(&factor.denom()));
        let start = self.steps.coefficients.len() as u32;
        self.steps.coefficients.extend(factors.iter().map(|factor| factor.scaled(&scale).numer()));
        premises[0] = self.steps.add(Rule::Farkas(start), &literals, &[]);
        Ok(Ok(self.steps.resolution(&literals[..own], &premises)))
    }

    /// The step that equates an unusual term with its usual spelling, and whether it has both negated.
    pub(crate) fn usual_spelling(&mut self, term: TermId) -> Result<(StepId, bool)> {
        if let Some(&known) = self.definitions.spellings.get(&term) {
            return Ok(known);
        }
        let sort = self.terms.sort(term);
        let (inner, factor) = usual(self.terms, term).expect("an unusual term");
        // A checker wants a literal on the right of `evaluate`, and a negative number is none.
        let is_negated = inner.is_none() && factor.is_negative();
        let sides = match inner {
            Some(inner) => [term, self.sum(&Linear::of(inner).times(&factor), sort)?],
            None if is_negated => [self.app(Op::Neg, &[term])?, self.number(&-factor, sort)?],
            None => [term, self.number(&factor, sort)?],
        };
        let equation = Literal::of(self.app(Op::Eq, &sides)?);
        let step =
            self.steps.axiom(if inner.is_some() { "poly_simp" } else { "evaluate" }, &[equation]);
        Ok(*self.definitions.spellings.entry(term).or_insert((step, is_negated)))
    }

    /// The atom that cuts off a solution in which an integer form is fractional, if it is.
    pub(crate) fn split(&mut self, form: &Linear, solution: &Solution) -> Result<Option<Literal>> {
        let mut value = Delta::ZERO;
        for (unknown, coefficient) in &form.terms {
            value += &solution.get(unknown).unwrap_or(&Delta::ZERO).times(coefficient);
        }
        if value.is_integer() {
            return Ok(None);
        }
        let form =
            self.sum(&Linear { terms: form.terms.clone(), constant: Rat::ZERO }, Sort::Int)?;
        self.compare(Op::Le, form, &value.floor().into()).map(Some)
    }

    /// Why a clause of bounds is valid, with the form for a split if it may need one.
    pub fn certify(&mut self, clause: &[Literal], split: Option<&Linear>) -> Result<Certificate> {
        let readings = self.readings(clause)?;
        match (self.factors(clause, &readings, &[])?, split) {
            (Ok(factors), _) => {
                let multiple = |(it, factor): (&Constraint, Rat)| {
                    (it.times(&factor).normalised(), it.is_strict && !factor.is_zero())
                };
                Ok(Certificate::Sum(
                    self.constraints(clause, &readings).iter().zip(factors).map(multiple).collect(),
                ))
            }
            (Err(solution), Some(form)) => {
                let form = self.read(&form.terms)?.linear;
                self.split(&form, &solution)?.map(Certificate::Split).ok_or(NO_SUM)
            }
            (Err(_), None) => Err(NO_SUM),
        }
    }
}
