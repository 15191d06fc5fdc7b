//! Unimodular changes of integer variables that make coefficients smaller, as Euclid's algorithm
//! does: with `x = x' - 2y`, the form `3x + 7y` becomes `3x' + y`.
//!
//! A shift adds integral multiples of other variables to one. That maps integral points one to one,
//! so no row comes to rest on another, and explanations need not know of it.

use crate::dependency::Halt;
use crate::form::{Constraint, Form};
use crate::model::Step;
use crate::system::System;
use farkas_num::Int;

impl System<'_> {
    /// A step of Euclid's algorithm, after which the other coefficients of `form` are at most half
    /// of the variable's. Returns what `form` has become.
    pub fn shrink(&mut self, variable: usize, form: &Form) -> Result<Form, Halt> {
        let shift = nearest_root(variable, form);
        let form = shifted(form, variable, &shift);
        self.shift(variable, shift).map(|()| form)
    }

    /// Subtracts columns from each other while that makes them shorter. Eliminations multiply
    /// coefficients, and the planes of a grey shadow are as many as those are large.
    pub fn shorten_columns(&mut self) -> Result<(), Halt> {
        let mut variables: Vec<_> = self.columns.keys().copied().collect();
        variables.sort_unstable();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &variable in &variables {
                // The products of this column with each.
                let mut terms = Vec::new();
                for id in self.columns[&variable].rows.iter().flatten() {
                    let form = &self.rows[id].constraint.form;
                    self.budget.spend(form.weight())?;
                    terms.extend(form.scaled(&form.coefficient(variable)).terms);
                }
                let mut products = Form::new(terms, 0);
                let square = products.coefficient(variable);
                products.terms.retain(|(_, product)| (product + product).abs() > square);
                if products.terms.len() > 1 {
                    self.shift(variable, nearest_root(variable, &products))?;
                    has_changed = true;
                }
            }
        }
        Ok(())
    }

    fn shift(&mut self, variable: usize, shift: Form) -> Result<(), Halt> {
        for row in self.take_bounds(variable).into_iter().flatten() {
            let form = shifted(&row.constraint.form, variable, &shift);
            self.insert(Constraint::inequality(form, false), row.dependency, 0)?;
        }
        self.steps.push(Step::Shift(variable, shift));
        Ok(())
    }
}

/// The solution of `form = 0` for a variable, with each number rounded.
fn nearest_root(variable: usize, form: &Form) -> Form {
    let pivot = form.coefficient(variable);
    let quotient =
        |a: &Int| if pivot.is_negative() { a.clone() } else { -a }.div_round(&pivot.abs());
    let others = form.terms.iter().filter(|term| term.0 != variable);
    Form::new(others.map(|(x, a)| (*x, quotient(a))), quotient(&form.constant.floor()))
}

fn shifted(form: &Form, variable: usize, shift: &Form) -> Form {
    form.combined(&Int::ONE, &form.coefficient(variable), shift)
}
