//! Finds the Farkas coefficients of a clause that is valid in arithmetic.
//!
//! The search reports only the clause. Most are short or are cycles of differences, and a guess does
//! for those; the rest get a simplex of their own. Definitions of unknowns join as further literals.

use crate::encode::orientation;
use crate::steps::{Promise, Rule};
use crate::{Failure, Linear, Literal, Proof, Result, StepId};
use farkas_lra::{Side, Simplex, Variable};
use farkas_num::{Delta, Int, Rat, linear};
use farkas_term::{Op, Sort, TermId};
use farkas_theory::Budget;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The difference of an atom's sides.
pub struct Atom {
    written: Linear,
    /// The same with definitions applied, if any apply.
    substituted: Option<Linear>,
    /// Whether it takes whole values, in steps of 1, so that checkers round a strict bound on it.
    is_rounded: bool,
    /// Whether checkers read all from it that the search does.
    pub is_plain: bool,
}

impl Atom {
    pub fn resolved(&self) -> &Linear {
        self.substituted.as_ref().unwrap_or(&self.written)
    }
}

pub type Atoms = FxHashMap<TermId, Arc<Atom>>;

/// What the negation of a literal says: `sign * difference - gap` is at least 0, above it, or 0.
struct Constraint {
    atom: Arc<Atom>,
    sign: Rat,
    gap: Rat,
    is_strict: bool,
    is_equality: bool,
}

impl Constraint {
    fn constant(&self) -> Rat {
        &self.sign * &self.atom.resolved().constant - &self.gap
    }
}

/// Why a clause of bounds is valid.
pub enum Certificate {
    /// For each literal, a multiple of `linear >= 0` that its negation implies, and whether that is
    /// strict. They add up to a contradiction.
    Sum(Vec<(Linear, bool)>),
    /// It is valid with this literal added, and also with its negation.
    Split(Literal),
}

/// A solution of the constraints, which shows that they need a split.
type Solution = FxHashMap<TermId, Delta>;

impl Proof {
    /// The step for a clause of bounds that is a Farkas sum, or is one on either side of a split on a
    /// form over integers.
    pub fn lemma(&mut self, clause: &[Literal], split: Option<&[(TermId, Int)]>) -> Result<StepId> {
        let split = split.map(|form| self.form_term(form)).transpose()?;
        Ok(self.steps.promise(split.map_or(Promise::Lemma(None), Promise::Split), clause))
    }

    /// The step that resolves premises in their order.
    pub fn resolution(&mut self, clause: &[Literal], premises: &[StepId]) -> StepId {
        self.steps.resolution(clause, premises)
    }

    pub(crate) fn read_atom(&mut self, term: TermId, budget: &Budget) -> Result<Arc<Atom>> {
        if let Some(atom) = self.atoms.get(&term) {
            return Ok(atom.clone());
        }
        let atom = self.read_atom_except(term, None, budget)?;
        Ok(self.atoms.entry(term).or_insert(atom).clone())
    }

    fn read_atom_except(
        &mut self,
        term: TermId,
        except: Option<TermId>,
        budget: &Budget,
    ) -> Result<Arc<Atom>> {
        let written = self.difference(term);
        self.charge(16 + 8 * written.terms.len() as u64, budget)?;
        self.settle(&written, budget)?;
        let substituted = self.unknowns.substitute(&written, except);
        let content = written.terms.iter().fold(Int::ZERO, |gcd, term| gcd.gcd(&term.1.numer()));
        let is_rounded = content.is_one() && written.is_integral(&self.terms);
        let has_real = written.terms.iter().any(|term| self.terms.sort(term.0) == Sort::Real);
        let is_plain = substituted.is_none() && (is_rounded || has_real);
        Ok(Arc::new(Atom { written, substituted, is_rounded, is_plain }))
    }

    fn constraints(
        &mut self,
        clause: &[Literal],
        except: Option<TermId>,
        budget: &Budget,
    ) -> Result<Vec<Constraint>> {
        let constraint = |literal: &Literal| {
            let atom = match except {
                None => self.read_atom(literal.term, budget)?,
                Some(_) => self.read_atom_except(literal.term, except, budget)?,
            };
            let op = self.terms.op(literal.term);
            let (sign, is_strict) =
                if op == Op::Eq { (Rat::ONE, false) } else { orientation(op, !literal.negated) };
            let gap = Rat::from(i64::from(is_strict && atom.is_rounded));
            let is_strict = is_strict && !atom.is_rounded;
            Ok(Constraint { atom, sign, gap, is_strict, is_equality: op == Op::Eq })
        };
        clause.iter().map(constraint).collect()
    }

    /// Keeps the promise of a lemma, which may have one equation that is not negated.
    pub(crate) fn prove_lemma(
        &mut self,
        clause: &[Literal],
        except: Option<TermId>,
        budget: &Budget,
    ) -> Result<StepId> {
        if let Some(position) = clause.iter().position(|&literal| self.is_equation(literal)) {
            return self.prove_equation(clause, position);
        }
        let constraints = self.constraints(clause, except, budget)?;
        let factors = factors(&constraints, budget)?.map_err(|_| Failure::Fault(NO_SUM))?;
        self.farkas(clause, &constraints, factors, except)
    }

    /// Keeps the promise of a lemma that may need a split on an integer term.
    pub(crate) fn prove_split(
        &mut self,
        clause: &[Literal],
        form: TermId,
        budget: &Budget,
    ) -> Result<StepId> {
        let constraints = self.constraints(clause, None, budget)?;
        let below = match factors(&constraints, budget)? {
            Ok(factors) => return self.farkas(clause, &constraints, factors, None),
            Err(solution) => self.split_at(form, &solution)?,
        };
        let sides = [below, !below].map(|side| self.steps.lemma(&[clause, &[side]].concat()));
        Ok(self.steps.resolution(clause, &sides))
    }

    fn split_at(&mut self, form: TermId, solution: &Solution) -> Result<Literal> {
        let mut value = Delta::ZERO;
        for (unknown, coefficient) in self.read(&[(form, Rat::ONE)]).terms {
            value += &solution.get(&unknown).ok_or(Failure::Fault(NO_SUM))?.times(&coefficient);
        }
        self.compare(Op::Le, form, &value.floor().into())
    }

    /// Why a clause of bounds is valid, with the form for a split if it may need one.
    pub fn certify(
        &mut self,
        clause: &[Literal],
        split: Option<&[(TermId, Int)]>,
        budget: &Budget,
    ) -> Result<Certificate> {
        let constraints = self.constraints(clause, None, budget)?;
        let multiple = |(constraint, factor): (&Constraint, Rat)| {
            let mut linear = constraint.atom.resolved().times(&(&factor * &constraint.sign));
            linear.constant = &factor * constraint.constant();
            (linear.tidy(), constraint.is_strict && !factor.is_zero())
        };
        match (factors(&constraints, budget)?, split) {
            (Ok(factors), _) => {
                Ok(Certificate::Sum(constraints.iter().zip(factors).map(multiple).collect()))
            }
            (Err(solution), Some(form)) => {
                let form = self.form_term(form)?;
                self.split_at(form, &solution).map(Certificate::Split)
            }
            (Err(_), None) => Err(Failure::Fault(NO_SUM)),
        }
    }

    /// An equation holds if each side is at most the other.
    fn prove_equation(&mut self, clause: &[Literal], position: usize) -> Result<StepId> {
        let (equation, [a, b]) = (clause[position], self.args(clause[position].term));
        let bounds = [self.app(Op::Le, &[a, b])?, self.app(Op::Le, &[b, a])?];
        let cases =
            [equation.term, self.app(Op::Not, &bounds[..1])?, self.app(Op::Not, &bounds[1..])?];
        let disjunction = Literal::of(self.app(Op::Or, &cases)?);
        let axiom = self.steps.axiom("la_disequality", &[disjunction]);
        let mut premises =
            vec![self.steps.add(Rule::Plain("or"), &cases.map(Literal::of), &[axiom])];
        for bound in bounds.map(Literal::of) {
            if !clause.contains(&!bound) {
                let mut lemma = clause.to_vec();
                lemma[position] = bound;
                premises.push(self.steps.lemma(&lemma));
            }
        }
        Ok(self.steps.resolution(clause, &premises))
    }

    /// The step for a clause, given the factors that make its constraints contradict each other.
    fn farkas(
        &mut self,
        clause: &[Literal],
        constraints: &[Constraint],
        mut factors: Vec<Rat>,
        except: Option<TermId>,
    ) -> Result<StepId> {
        let mut defined = Linear::default();
        for (constraint, factor) in constraints.iter().zip(&factors) {
            if constraint.atom.substituted.is_some() {
                defined.add(&constraint.atom.written, &(factor * &constraint.sign));
            }
        }
        defined.terms.retain(|t| Some(t.0) != except && self.unknowns.value(t.0).is_some());
        let (mut literals, mut premises) = (clause.to_vec(), vec![StepId(0)]);
        for (unknown, coefficient) in defined.tidy().terms {
            let (bound, step) = self.bound_by_value(unknown, coefficient.is_positive())?;
            literals.push(!bound);
            factors.push(coefficient.abs());
            premises.push(step);
        }
        let scale = factors.iter().fold(Int::ONE, |lcm, factor| lcm.lcm(&factor.denom()));
        let start = self.steps.coefficients.len() as u32;
        self.steps.coefficients.extend(factors.iter().map(|factor| factor.scaled(&scale).numer()));
        premises[0] = self.steps.add(Rule::Farkas(start), &literals, &[]);
        Ok(self.steps.resolution(clause, &premises))
    }
}

const NO_SUM: &str = "a lemma of the search has no Farkas sum";

/// Factors that make the constraints add up to a contradiction, or else a solution.
fn factors(
    constraints: &[Constraint],
    budget: &Budget,
) -> Result<std::result::Result<Vec<Rat>, Solution>> {
    budget.spend(32 * constraints.len() as u64)?;
    match guess(constraints) {
        Some(factors) => Ok(Ok(factors)),
        None => solve(constraints, budget),
    }
}

fn refutes(constraints: &[Constraint], factors: &[Rat]) -> bool {
    let (mut terms, mut constant, mut is_strict) = (Vec::new(), Rat::ZERO, false);
    let used = || constraints.iter().zip(factors).filter(|pair| !pair.1.is_zero());
    for (constraint, factor) in used() {
        constant += &(factor * constraint.constant());
        is_strict |= constraint.is_strict;
    }
    if constant.is_positive() || (constant.is_zero() && !is_strict) {
        return false;
    }
    for (constraint, factor) in used() {
        let factor = factor * &constraint.sign;
        terms.extend(constraint.atom.resolved().terms.iter().map(|t| (t.0, &t.1 * &factor)));
    }
    linear::tidy(&mut terms);
    terms.is_empty()
}

/// Tries a false constant alone, and then each constraint divided by its first coefficient.
fn guess(constraints: &[Constraint]) -> Option<Vec<Rat>> {
    let mut factors = Vec::with_capacity(constraints.len());
    for (position, constraint) in constraints.iter().enumerate() {
        let first = constraint.atom.resolved().terms.first();
        factors.push(first.map_or(Rat::ZERO, |term| term.1.abs().recip()));
        if first.is_none() {
            let mut alone = vec![Rat::ZERO; constraints.len()];
            let is_above = constraint.is_equality && constraint.constant().is_positive();
            alone[position] = if is_above { -Rat::ONE } else { Rat::ONE };
            if refutes(constraints, &alone) {
                return Some(alone);
            }
        }
    }
    let mut equalities = (0..constraints.len()).filter(|&at| constraints[at].is_equality);
    let (first, second) = (equalities.next(), equalities.next());
    // Each flip leads to another pair of signs for the first two equalities.
    for flip in [first, second, first, None] {
        if refutes(constraints, &factors) {
            return Some(factors);
        }
        let at = flip?;
        factors[at] = -&factors[at];
    }
    None
}

fn solve(
    constraints: &[Constraint],
    budget: &Budget,
) -> Result<std::result::Result<Vec<Rat>, Solution>> {
    let (mut simplex, mut variables) = (Simplex::default(), FxHashMap::default());
    let (mut terms, mut form) = (Vec::<(Variable, Rat)>::new(), Vec::new());
    let mut scales = vec![Rat::ZERO; constraints.len()];
    let mut result = Ok(());
    for (position, constraint) in constraints.iter().enumerate() {
        terms.clear();
        for (unknown, coefficient) in &constraint.atom.resolved().terms {
            let variable = *variables.entry(*unknown).or_insert_with(|| simplex.new_variable());
            terms.push((variable, coefficient * &constraint.sign));
        }
        if terms.is_empty() || result.is_err() {
            continue;
        }
        terms.sort_unstable_by_key(|term| term.0);
        let scale = linear::primitive_part(&terms, &mut form);
        let (slack, side) = (simplex.slack(&form), Side::Lower.through(scale.is_positive()));
        let margin = i64::from(constraint.is_strict) * if scale.is_positive() { 1 } else { -1 };
        let (limit, tag) =
            (Delta::new(-constraint.constant() / &scale, margin), 2 * position as u32);
        result = simplex.activate(slack, side, limit.clone(), tag);
        if constraint.is_equality {
            result = result.and_then(|()| simplex.activate(slack, !side, limit, tag + 1));
        }
        scales[position] = scale.abs();
    }
    match result.and_then(|()| simplex.check(budget)) {
        Ok(()) => {
            Ok(Err(variables.into_iter().map(|v| (v.0, simplex.value(v.1).clone())).collect()))
        }
        Err(farkas_lra::Failure::Stopped(stop)) => Err(stop.into()),
        Err(farkas_lra::Failure::Infeasible) => {
            let mut factors = vec![Rat::ZERO; constraints.len()];
            for (tag, factor) in simplex.farkas_core() {
                let factor = Rat::from(if tag % 2 == 0 { factor } else { -factor });
                factors[tag as usize / 2] += &(factor / &scales[tag as usize / 2]);
            }
            Ok(Ok(factors))
        }
    }
}
