//! Finds every constraint that follows from the others over the reals.
//!
//! By Motzkin's theorem, inequalities have no solution exactly if some sum of them, with weights
//! that are not negative, reads `c <= 0` with `c > 0`, or `c < 0` with `c >= 0`. The weights solve a
//! system of equations, one for each variable and two more, by pivots under the least-index rule.

use crate::dependency::Halt;
use crate::form::{Constraint, Form};
use crate::system::System;
use farkas_num::{Int, Rat};
use farkas_theory::{Budget, Stop};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The positions of some inequalities that have no real solution, if all of them have none.
fn refute(inequalities: &[&Constraint], budget: &Budget) -> Result<Option<Vec<usize>>, Stop> {
    // The weights come first, and then `c`.
    let total = inequalities.len();
    let mut cancelling = BTreeMap::<usize, Form>::new();
    let (mut constants, mut strict) = (vec![(total, -Int::ONE)], vec![(total, Int::ONE)]);
    for (weight, inequality) in inequalities.iter().enumerate() {
        let Form { terms, constant } = &inequality.form;
        budget.spend(inequality.form.weight())?;
        for (variable, coefficient) in terms {
            let term = (weight, coefficient * constant.denom());
            cancelling.entry(*variable).or_default().terms.push(term);
        }
        constants.push((weight, constant.numer()));
        strict.extend(inequality.is_strict().then_some((weight, Int::ONE)));
    }
    let equations =
        cancelling.into_values().chain([Form::new(constants, 0), Form::new(strict, -1)]);
    let support = positive_part(equations.collect(), budget)?;
    Ok(support.map(|weights| weights.into_iter().filter(|&weight| weight < total).collect()))
}

/// The variables that are positive in some solution of `forms = 0` in which none is negative.
fn positive_part(mut forms: Vec<Form>, budget: &Budget) -> Result<Option<Vec<usize>>, Stop> {
    let mut basics = vec![None; forms.len()];
    for row in 0..forms.len() {
        match forms[row].terms.first() {
            Some(&(variable, _)) => basics[row] = Some(pivot(&mut forms, row, variable, budget)?),
            None if forms[row].constant.is_zero() => {}
            None => return Ok(None),
        }
    }
    // A basic variable has a positive coefficient, so its sign is opposite to the constant's.
    let with_constant = |forms: &[Form], basics: &[Option<usize>], test: fn(&Rat) -> bool| {
        let rows = (0..forms.len()).filter(|&row| test(&forms[row].constant));
        rows.filter_map(|row| Some((basics[row]?, row))).collect::<Vec<_>>()
    };
    while let Some((_, row)) = with_constant(&forms, &basics, Rat::is_positive).into_iter().min() {
        let Some(&(entering, _)) = forms[row].terms.iter().find(|term| term.1.is_negative()) else {
            return Ok(None);
        };
        basics[row] = Some(pivot(&mut forms, row, entering, budget)?);
    }
    Ok(Some(with_constant(&forms, &basics, Rat::is_negative).iter().map(|pair| pair.0).collect()))
}

/// Leaves a variable in one row only, with a positive coefficient, and returns it.
fn pivot(forms: &mut [Form], row: usize, variable: usize, budget: &Budget) -> Result<usize, Stop> {
    budget.spend(forms.len() as u64)?;
    let solved = std::mem::take(&mut forms[row]);
    for form in forms.iter_mut().filter(|form| !form.coefficient(variable).is_zero()) {
        *form = form.cancelled(variable, &solved).reduced();
        budget.spend(form.weight())?;
    }
    forms[row] = if solved.coefficient(variable).is_negative() { solved.negated() } else { solved };
    Ok(variable)
}

/// Marks a subset of some satisfiable constraints that says the same, and has none to spare.
pub fn irredundant(constraints: &[&Constraint], budget: &Budget) -> Result<Vec<bool>, Stop> {
    let halves: Vec<Vec<_>> =
        constraints.iter().map(|constraint| constraint.halves().collect()).collect();
    let mut bounds = FxHashMap::<(usize, bool), usize>::default();
    for (variable, coefficient) in halves.iter().flatten().flat_map(|half| &half.form.terms) {
        *bounds.entry((*variable, coefficient.is_positive())).or_default() += 1;
    }
    let follows = |index: usize, kept: &[bool]| {
        for half in &halves[index] {
            // The only bound on one side of a variable is needed.
            if half.form.terms.iter().any(|(x, a)| bounds[&(*x, a.is_positive())] == 1) {
                return Ok(false);
            }
            budget.spend(kept.len() as u64)?;
            let negation = Constraint::inequality(half.form.negated(), !half.is_strict());
            let others = (0..kept.len()).filter(|&other| kept[other] && other != index);
            let others = others.flat_map(|other| &halves[other]);
            if refute(&[&negation].into_iter().chain(others).collect::<Vec<_>>(), budget)?.is_none()
            {
                return Ok(false);
            }
        }
        Ok(true)
    };
    // The first pass asks only about the few that are kept so far, which is much the cheaper.
    let mut kept = vec![false; constraints.len()];
    for index in 0..kept.len() {
        kept[index] = !follows(index, &kept)?;
    }
    for index in (0..kept.len()).rev() {
        kept[index] = kept[index] && !follows(index, &kept)?;
    }
    Ok(kept)
}

impl System<'_> {
    /// Fails if the rows have no real solution.
    pub fn check_relaxation(&mut self) -> Result<(), Halt> {
        let rows: Vec<_> = self.rows.values().collect();
        let inequalities: Vec<_> = rows.iter().map(|row| &row.constraint).collect();
        let Some(core) = refute(&inequalities, self.budget)? else { return Ok(()) };
        let dependencies = core.into_iter().map(|position| rows[position].dependency);
        let dependency =
            dependencies.reduce(|first, second| self.dependencies.union(first, second));
        Err(Halt::Conflict(dependency.expect("an empty sum refutes nothing")))
    }

    /// Drops the redundant rows, unless they are too few to be worth the loss of the histories.
    pub fn prune(&mut self) -> Result<(), Halt> {
        self.check_relaxation()?;
        let inequalities: Vec<_> = self.rows.values().map(|row| &row.constraint).collect();
        let needed = irredundant(&inequalities, self.budget)?;
        let spare: Vec<_> =
            self.rows.keys().zip(needed).filter(|pair| !pair.1).map(|pair| *pair.0).collect();
        if self.is_integer || 2 * spare.len() >= self.rows.len() {
            spare.into_iter().for_each(|id| _ = self.remove(id));
            self.forget_histories();
        }
        self.postpone_pruning();
        Ok(())
    }
}
