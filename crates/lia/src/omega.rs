//! The Omega test (Pugh, 1991) as a final check, on each connected part of the active bounds that
//! has a fractional integer. It decides those bounds outright, so it makes no atoms. The method
//! itself is in `farkas-project`.

use crate::Lia;
use farkas_lra::{Side, Simplex, Variable};
use farkas_num::Int;
use farkas_project::{Constraint, Form, Relation, Verdict, solve};
use farkas_theory::{Budget, Final, Halt, Lit, Stop, Trail};
use rustc_hash::{FxHashMap, FxHashSet};

/// The active bounds that are connected to one variable.
#[derive(Default)]
struct Part {
    /// The original variables, by their numbers in the constraints.
    variables: Vec<Variable>,
    numbers: FxHashMap<Variable, usize>,
    constraints: Vec<Constraint>,
    /// The literal behind each constraint.
    causes: Vec<Lit>,
}

impl Lia {
    /// Parts without a fractional integer keep the values that the simplex gave them.
    pub(crate) fn omega_test(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
        fractional: &[Variable],
    ) -> Result<Final, Halt> {
        let (mut solved, mut values) = (FxHashSet::default(), Vec::new());
        for &seed in fractional {
            if solved.contains(&seed) {
                continue;
            }
            let part = Part::around(seed, &self.lra.simplex, budget)?;
            let is_integer: Vec<_> = part
                .variables
                .iter()
                .map(|variable| self.sorts.is_integer[variable.index()])
                .collect();
            self.counts.omega_tests += 1;
            match solve(&part.constraints, &is_integer, budget)? {
                Verdict::Sat(point) => values.extend(part.variables.iter().copied().zip(point)),
                Verdict::Unsat(core) => {
                    return Err(trail.conflict(core.into_iter().map(|index| part.causes[index])));
                }
            }
            solved.extend(part.variables);
        }
        let solution = self.found.insert(self.lra.simplex.solution());
        values.into_iter().for_each(|(variable, value)| solution[variable.index()] = value);
        Ok(Final::Accept)
    }
}

impl Part {
    fn around(seed: Variable, simplex: &Simplex, budget: &Budget) -> Result<Part, Stop> {
        let (mut part, mut slacks, mut next) = (Part::default(), FxHashSet::default(), 0);
        part.number(seed);
        while let Some(&variable) = part.variables.get(next) {
            next += 1;
            part.add_bounds(variable, &[(variable, Int::ONE)], simplex);
            // A fixed variable has the same value in every part, so it connects nothing.
            if variable != seed && simplex.fixing_bounds(variable).is_some() {
                continue;
            }
            for &slack in simplex.uses(variable).iter().filter(|&&slack| slacks.insert(slack)) {
                budget.spend(8 * simplex.form(slack).len() as u64)?;
                part.add_bounds(slack, simplex.form(slack), simplex);
            }
        }
        Ok(part)
    }

    fn number(&mut self, variable: Variable) -> usize {
        *self.numbers.entry(variable).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        })
    }

    /// Adds the active bounds of a variable that equals some terms.
    fn add_bounds(&mut self, variable: Variable, terms: &[(Variable, Int)], simplex: &Simplex) {
        for side in [Side::Lower, Side::Upper] {
            let Some(bound) = simplex.bound(variable, side) else { continue };
            let terms = terms.iter().map(|(x, coefficient)| (self.number(*x), coefficient.clone()));
            let excess = Form::new(terms, -&bound.value.real);
            self.constraints.push(Constraint {
                form: if side == Side::Upper { excess } else { excess.negated() },
                relation: if bound.value.eps.is_zero() {
                    Relation::AtMost
                } else {
                    Relation::Below
                },
            });
            self.causes.push(Lit::from_code(bound.tag));
        }
    }
}
