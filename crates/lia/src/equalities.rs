//! Linear Diophantine equations: solves the active equalities over the integers (Griggio, JSAT
//! 2012).
//!
//! ```text
//! x = 2y and x = 2z + 1    give 2y - 2z = 1, which has no integral solution
//! x = 3y and x >= 1        give x >= 3
//! ```
//!
//! A variable with coefficient 1 is eliminated. Otherwise the one with the least coefficient is
//! replaced by a new parameter, which leaves the others as remainders, as in Euclid's algorithm.
//! An equation whose gcd does not divide its constant is a conflict. If there is none, a form may
//! turn out to move in steps larger than 1, and its bounds are rounded to those.
//!
//! Parameters are integer forms, so either inference is a split followed by two Farkas sums.

use crate::Lia;
use farkas_lra::{Side, Term, Variable};
use farkas_num::{Int, linear};
use farkas_theory::{Budget, Halt, Lit, Stop, Trail, should_check};
use rustc_hash::FxHashMap;

/// `Σ terms + constant`. Unknowns are numbered like variables, with parameters after those.
#[derive(Clone, Default)]
struct Combination {
    terms: Vec<(usize, Int)>,
    constant: Int,
    /// The fixed variables that it was derived from, sorted.
    sources: Vec<Variable>,
}

/// The equalities in triangular form, as rules that each eliminate one unknown.
///
/// Invariants: a rule is sorted by unknown, has its own unknown with a positive coefficient, and
/// mentions no unknown that an earlier rule eliminates. So applying rules by rising rank ends.
struct Solved {
    /// For each eliminated unknown, its rank, and a combination equal to 0 that has it with
    /// coefficient 1, or with any positive one if it is real.
    rules: FxHashMap<usize, (usize, Combination)>,
    first_parameter: usize,
    /// For each parameter, the unknown whose rule brought it in.
    parameters: Vec<usize>,
    /// An equation with a longer coefficient is dropped.
    most_bits: u64,
}

impl Solved {
    fn check_invariants(&self) {
        for (unknown, (rank, rule)) in &self.rules {
            assert!(rule.terms.is_sorted_by(|a, b| a.0 < b.0));
            assert!(rule.terms.iter().any(|term| term.0 == *unknown && term.1.is_positive()));
            let mut others = rule.terms.iter().filter_map(|term| self.rules.get(&term.0));
            assert!(others.all(|other| other.0 >= *rank));
        }
        assert!(self.parameters.iter().all(|unknown| self.rules.contains_key(unknown)));
    }

    /// Replaces eliminated unknowns. A combination without reals keeps its value, and any other is
    /// scaled.
    fn reduce(&self, combination: &mut Combination, budget: &Budget) -> Result<(), Stop> {
        loop {
            budget.tick(combination.terms.len())?;
            let rules =
                combination.terms.iter().filter_map(|term| Some((self.rules.get(&term.0)?, term)));
            let Some(((_, rule), (unknown, factor))) = rules.min_by_key(|found| found.0.0) else {
                return Ok(());
            };
            let (factor, scale) = (
                -factor,
                &rule.terms.iter().find(|term| term.0 == *unknown).expect("its unknown").1,
            );
            if !scale.is_one() {
                combination.terms.iter_mut().for_each(|term| term.1 *= scale);
                combination.constant *= scale;
            }
            combination.terms.extend(rule.terms.iter().map(|term| (term.0, &term.1 * &factor)));
            combination.constant += &(&rule.constant * &factor);
            linear::normalise(&mut combination.terms);
            combination.sources.extend(&rule.sources);
            combination.sources.sort();
            combination.sources.dedup();
            budget
                .spend(8 * combination.terms.len() as u64 + combination.sources.len() as u64 + 8)?;
        }
    }

    /// The unknowns of a combination without reals, divided by their gcd, in terms of variables.
    fn direction(&self, combination: &Combination) -> Vec<Term> {
        let mut terms = combination.terms.clone();
        linear::make_primitive(&mut terms);
        while let Some((parameter, factor)) = terms.pop_if(|term| term.0 >= self.first_parameter) {
            let rule = &self.rules[&self.parameters[parameter - self.first_parameter]].1;
            let definition = rule.terms.iter().filter(|term| term.0 != parameter);
            terms.extend(definition.map(|term| (term.0, &term.1 * &factor)));
            linear::normalise(&mut terms);
        }
        terms.into_iter().map(|term| (Variable::new(term.0), term.1)).collect()
    }

    /// Adds an equation. Returns the contradiction that it leads to, if any.
    fn add(
        &mut self,
        mut equation: Combination,
        is_real: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Option<Combination>, Stop> {
        loop {
            self.reduce(&mut equation, budget)?;
            let least = equation.terms.iter().min_by_key(|term| (!is_real(term.0), term.1.abs()));
            // The equations have a real solution, so one without unknowns is `0 = 0`.
            let Some((unknown, coefficient)) = least.cloned() else { return Ok(None) };
            let mut gcd = linear::content(equation.terms.iter().map(|term| &term.1));
            if is_real(unknown) {
                gcd = gcd.gcd(&equation.constant);
            } else if !equation.constant.is_multiple_of(&gcd) {
                return Ok(Some(equation));
            }
            let divisor = if coefficient.is_negative() { -gcd } else { gcd };
            equation.terms.iter_mut().for_each(|term| term.1 = &term.1 / &divisor);
            equation.constant = &equation.constant / &divisor;
            let coefficient = coefficient / divisor;
            if equation.terms.iter().any(|term| term.1.bits() > self.most_bits) {
                return Ok(None);
            }
            if coefficient.is_one() || is_real(unknown) {
                self.rules.insert(unknown, (self.rules.len(), equation));
                return Ok(None);
            }
            let quotients =
                equation.terms.iter().map(|term| (term.0, term.1.div_round(&coefficient)));
            let parameter = self.first_parameter + self.parameters.len();
            let terms = quotients.chain([(parameter, Int::MINUS_ONE)]).collect();
            self.rules.insert(
                unknown,
                (self.rules.len(), Combination { terms, ..Combination::default() }),
            );
            self.parameters.push(unknown);
        }
    }
}

impl Lia {
    /// Finds a conflict among the equalities, or says whether it has rounded a bound so as to cut
    /// off the current solution.
    pub(crate) fn solve_equalities(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<bool, Halt> {
        let count = self.lra.simplex.variable_count();
        budget.spend(count as u64)?;
        let mut solved = Solved {
            rules: FxHashMap::default(),
            first_parameter: count,
            parameters: Vec::new(),
            most_bits: self.tuning.equality_bits,
        };
        let (mut fixed, resting): (Vec<_>, Vec<_>) = (0..count)
            .map(Variable::new)
            .filter(|&variable| {
                [Side::Lower, Side::Upper]
                    .iter()
                    .any(|&side| self.lra.simplex.bound(variable, side).is_some())
            })
            .partition(|&variable| self.lra.simplex.fixing_bounds(variable).is_some());
        fixed.sort_by_key(|&variable| self.lra.simplex.form(variable).len());
        // What follows from the equalities of level 0 alone is learned once, not for each case.
        let is_lasting = |&variable: &Variable| {
            self.fixing_lits(&[variable]).iter().all(|lit| trail.level_of(lit.var()) == 0)
        };
        let (lasting, others): (Vec<_>, Vec<_>) = fixed.into_iter().partition(is_lasting);
        let has_sums = lasting.iter().any(|&variable| !self.lra.simplex.form(variable).is_empty());
        self.add_equations(trail, &mut solved, &lasting, budget)?;
        if has_sums && !others.is_empty() && self.round_all(trail, &solved, &resting, budget)? {
            return Ok(true);
        }
        self.add_equations(trail, &mut solved, &others, budget)?;
        self.round_all(trail, &solved, &resting, budget)
    }

    fn add_equations(
        &mut self,
        trail: &mut Trail,
        solved: &mut Solved,
        fixed: &[Variable],
        budget: &Budget,
    ) -> Result<(), Halt> {
        let count = solved.first_parameter;
        for &variable in fixed {
            let value = &self
                .lra
                .simplex
                .bound(variable, Side::Lower)
                .expect("a fixed variable")
                .value
                .real;
            let mut equation = self.combination(variable, &value.denom());
            (equation.constant, equation.sources) = (-value.numer(), vec![variable]);
            let is_real = |unknown: usize| unknown < count && !self.sorts.is_integer[unknown];
            if let Some(contradiction) = solved.add(equation, is_real, budget)? {
                self.counts.equality_inferences += 1;
                let causes = self.fixing_lits(&contradiction.sources);
                self.witness(&causes, None, || solved.direction(&contradiction));
                return Err(trail.conflict(causes));
            }
        }
        Ok(())
    }

    /// Says whether it has rounded a bound of some variable.
    fn round_all(
        &mut self,
        trail: &mut Trail,
        solved: &Solved,
        variables: &[Variable],
        budget: &Budget,
    ) -> Result<bool, Halt> {
        if should_check(1, || solved.rules.values().map(|rule| rule.1.terms.len()).sum()) {
            solved.check_invariants();
        }
        let before = self.counts.equality_inferences;
        for &variable in variables.iter().filter(|_| !solved.rules.is_empty()) {
            if self.sorts.is_integer[variable.index()] {
                let mut combination = self.combination(variable, &Int::ONE);
                solved.reduce(&mut combination, budget)?;
                self.round_bounds(trail, solved, variable, &combination)?;
            }
        }
        Ok(self.counts.equality_inferences > before)
    }

    fn combination(&self, variable: Variable, factor: &Int) -> Combination {
        let mut terms = Vec::new();
        self.lra.simplex.expand(variable, factor, &mut terms);
        Combination {
            terms: terms.into_iter().map(|term| (term.0.index(), term.1)).collect(),
            ..Combination::default()
        }
    }

    fn fixing_lits(&self, variables: &[Variable]) -> Vec<Lit> {
        let bounds = variables.iter().flat_map(|&variable| {
            self.lra.simplex.fixing_bounds(variable).expect("a fixed variable")
        });
        bounds.map(|bound| Lit::from_code(bound.tag)).collect()
    }

    /// Moves a variable's bounds inward to the values that `combination`, its equal, can take.
    fn round_bounds(
        &mut self,
        trail: &mut Trail,
        solved: &Solved,
        variable: Variable,
        combination: &Combination,
    ) -> Result<(), Halt> {
        let step = linear::content(combination.terms.iter().map(|term| &term.1));
        if step <= Int::ONE {
            return Ok(());
        }
        for side in [Side::Lower, Side::Upper] {
            let Some(bound) = self.lra.simplex.bound(variable, side) else { continue };
            let (old, cause) = (bound.value.floor(), Lit::from_code(bound.tag));
            let inward = if side == Side::Lower { step.clone() } else { -&step };
            let new = &old + (&combination.constant - &old).mod_floor(&inward);
            if side.is_beyond(self.lra.simplex.value(variable), &new.clone().into()) {
                let lit = match side {
                    Side::Lower => !self.at_most(trail, variable, new - Int::ONE),
                    Side::Upper => self.at_most(trail, variable, new),
                };
                self.counts.equality_inferences += 1;
                let mut causes = self.fixing_lits(&combination.sources);
                causes.push(cause);
                self.witness(&causes, Some(lit), || solved.direction(combination));
                return self.conclude(trail, causes, lit);
            }
        }
        Ok(())
    }
}
