//! Eliminations that need no cases: substitution by an equality, and Fourier-Motzkin elimination,
//! which turns `y <= x` and `2x <= z` into `2y <= z`.
//!
//! A real lies between its bounds exactly if each lower one is below each upper one. The same goes
//! for an integer, if one of each pair has the coefficient 1.
//!
//! Chernikov's rule: after `k` real variables have gone, a sum of more than `k + 1` original rows is
//! also a sum of shorter sums, and so is redundant. That counts on all shorter sums being present,
//! so the count starts again whenever a row is dropped for any reason but a tighter parallel one.

use crate::dependency::Halt;
use crate::form::{Constraint, Form, Relation};
use crate::model::Step;
use crate::redundancy::irredundant;
use crate::system::{Row, System};
use farkas_theory::{Budget, Stop, should_check};

/// Constraints on the other variables that hold exactly if some real values of those that `goes`
/// picks satisfy the given ones. None follows from the rest. No solution at all gives `1 <= 0`.
pub fn project(
    constraints: &[Constraint],
    goes: impl Fn(usize) -> bool,
    budget: &Budget,
) -> Result<Vec<Constraint>, Stop> {
    let mut system = System::new(false, budget);
    let result = system.load(constraints).and_then(|()| system.eliminate(&goes));
    match result.and_then(|_| system.check_relaxation()) {
        Ok(()) => {}
        Err(Halt::Conflict(_)) => return Ok(vec![Constraint::contradiction()]),
        Err(Halt::Stop(stop)) => return Err(stop),
    }
    let mut left = Vec::new();
    for (&id, Row { constraint, .. }) in &system.rows {
        match system.opposite(&constraint.form).filter(|(_, width)| width.is_zero()) {
            Some((opposite, _)) if opposite < id => {}
            Some(_) => left.push(Constraint { relation: Relation::Equal, ..constraint.clone() }),
            None => left.push(constraint.clone()),
        }
    }
    let needed = irredundant(&left.iter().collect::<Vec<_>>(), budget)?;
    Ok(left.into_iter().zip(needed).filter(|pair| pair.1).map(|pair| pair.0).collect())
}

impl System<'_> {
    /// Eliminates the variables that may go, as far as that is exact. Says whether all have gone.
    pub fn eliminate(&mut self, may_go: &impl Fn(usize) -> bool) -> Result<bool, Halt> {
        loop {
            while let Some(id) = self.equalities.pop() {
                if let Some(row) = self.rows.get(&id) {
                    self.solve_equality(row.constraint.form.clone(), may_go)?;
                }
            }
            if should_check(self.steps.len() as u64, || self.rows.len() * self.columns.len()) {
                self.check_invariants();
            }
            match self.cheapest(may_go) {
                None => return Ok(true),
                Some((_, false)) => return Ok(false),
                Some(_) if self.rows.len() >= self.crowded => self.prune()?,
                Some((variable, true)) => self.cross(variable)?,
            }
        }
    }

    /// Replaces the bounds of a variable by the sums of a lower and an upper one.
    fn cross(&mut self, variable: usize) -> Result<(), Halt> {
        let [lowers, uppers] = self.take_bounds(variable);
        self.depth += 1;
        for lower in &lowers {
            self.budget.spend(uppers.len() as u64)?;
            for upper in &uppers {
                // A rounded row is more than a sum, so the rule is for reals only.
                let ancestors = (lower.history | upper.history).count_ones();
                if self.is_integer || ancestors <= self.depth + 1 {
                    self.insert_sum(variable, lower, upper)?;
                }
            }
        }
        let bounds = lowers.into_iter().chain(uppers).map(|row| row.constraint).collect();
        self.steps.push(Step::Between(variable, bounds));
        Ok(())
    }

    fn insert_sum(&mut self, variable: usize, first: &Row, second: &Row) -> Result<(), Halt> {
        let form = first.constraint.form.cancelled(variable, &second.constraint.form);
        let is_strict = first.constraint.is_strict() || second.constraint.is_strict();
        let dependency = self.dependencies.union(first.dependency, second.dependency);
        self.insert(
            Constraint::inequality(form, is_strict),
            dependency,
            first.history | second.history,
        )
    }

    /// Eliminates a variable of `form = 0`, whose halves are both rows, if one may go.
    fn solve_equality(
        &mut self,
        mut form: Form,
        may_go: impl Fn(usize) -> bool,
    ) -> Result<(), Halt> {
        let variable = loop {
            self.budget.spend(form.weight())?;
            let candidates = form.terms.iter().filter(|term| may_go(term.0));
            let Some((variable, pivot)) = candidates.min_by_key(|(variable, coefficient)| {
                let [lowers, uppers] = &self.columns[variable].rows;
                (self.is_integer.then(|| coefficient.abs()), lowers.len() + uppers.len())
            }) else {
                return Ok(());
            };
            if !self.is_integer || pivot.abs().is_one() {
                break *variable;
            }
            form = self.shrink(*variable, &form)?;
        };
        if form.coefficient(variable).is_negative() {
            form = form.negated();
        }
        let [lower, upper] = [&form, &form.negated()].map(|side| {
            let (id, _) = self.opposite(side).expect("both halves of an equality");
            self.remove(id)
        });
        let [lowers, uppers] = self.take_bounds(variable);
        lowers.iter().try_for_each(|row| self.insert_sum(variable, row, &upper))?;
        uppers.iter().try_for_each(|row| self.insert_sum(variable, row, &lower))?;
        self.steps.push(Step::Between(variable, vec![lower.constraint, upper.constraint]));
        self.forget_histories();
        Ok(())
    }
}
