//! The two moves of the simplex. An *update* gives a non-basic variable a new value. A *pivot*
//! solves a row for one of its non-basic variables, and substitutes that in all other rows:
//!
//! ```text
//! s = x + 2y, t = x - y    becomes    x = s - 2y, t = s - 3y
//! ```
//!
//! Removing a slack after a pop is here too, since it may take a pivot.

use super::{Place, Simplex};
use crate::tableau::{RowId, Tableau};
use crate::{Side, Variable};
use farkas_num::Delta;
use farkas_theory::{Budget, Stop};

impl Simplex {
    /// The value of a bound that is known to be active.
    pub(super) fn limit(&self, variable: Variable, side: Side) -> Delta {
        self.bound(variable, side).expect("an active bound").value.clone()
    }

    /// Gives a non-basic variable a new value.
    pub(super) fn update(&mut self, variable: Variable, value: Delta) {
        debug_assert_eq!(self.states[variable.index()].place, Place::NonBasic);
        let change = &value - &self.values[variable.index()];
        self.values[variable.index()] = value;
        self.note_move(variable);
        self.thin_column(variable);
        for index in 0..self.tableau.column(variable).len() {
            let cell = self.tableau.column(variable)[index];
            self.tableau.shift(cell, &change);
        }
        while let Some(basic) = self.touched.pop() {
            self.note_move(basic);
            if !self.bounds.is_free(basic) {
                self.suspect(basic);
            }
        }
    }

    /// Makes the variable at `position` of a row basic. The one that leaves takes `value`.
    ///
    /// One pivot can fill the whole matrix, so it may be stopped halfway. That loses the basis.
    pub(super) fn pivot(
        &mut self,
        id: RowId,
        position: usize,
        value: Delta,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.pivots += 1;
        let row = self.tableau.row(id);
        let (leaving, entering) = (row.basic(), row.variable(position));
        debug_assert_eq!(self.states[leaving.index()].place, Place::Basic(id));
        debug_assert_eq!(self.states[entering.index()].place, Place::NonBasic);
        self.tableau.solve_for(id, position, &self.values[entering.index()], &value);
        if self.bounds.is_fixed_at(leaving, &value, self.permanent) {
            self.tableau.drop_constant(id, position);
        }
        self.values[leaving.index()] = value;
        self.states[leaving.index()].place = Place::NonBasic;
        self.states[entering.index()].place = Place::Basic(id);
        self.states[entering.index()].last_needed = self.pivots as u32;
        self.note_move(leaving);
        self.thin_column(entering);
        if let Err(stop) = self.tableau.eliminate(id, &self.values[entering.index()], budget) {
            self.drop_basis();
            return Err(stop);
        }
        self.touched.push(entering);
        while let Some(basic) = self.touched.pop() {
            self.note_move(basic);
            self.enqueue(basic);
        }
        self.check_structure_at(self.pivots);
        Ok(())
    }

    /// Goes back to an empty tableau, with the original variables non-basic and all slacks asleep.
    #[cold]
    fn drop_basis(&mut self) {
        self.tableau = Tableau::default();
        self.tableau.resize(self.variable_count());
        self.touched.clear();
        self.agenda.violated.clear();
        for variable in (0..self.variable_count()).map(Variable::new) {
            let state = &mut self.states[variable.index()];
            let is_slack = self.forms.len_of(variable) > 0;
            state.place = if is_slack { Place::Asleep } else { Place::NonBasic };
            state.queued = false;
            // The integer layer counts on non-basic integers being integral.
            self.values[variable.index()] = self.values[variable.index()].floor().into();
            self.suspect(variable);
        }
    }

    #[inline]
    fn note_move(&mut self, variable: Variable) {
        let state = &mut self.states[variable.index()];
        state.stale = true;
        if !state.moved && self.forms.len_of(variable) == 0 {
            state.moved = true;
            self.agenda.moved.push(variable);
        }
    }

    /// Removes the variables from number `count` on. None of them may have an active bound.
    pub fn truncate(&mut self, count: usize) {
        if count == self.variable_count() {
            return;
        }
        // No limit can stop this. So it gets a share of the work that went into the basis, and
        // gives the basis up if keeping it would cost more.
        let budget = Budget::unlimited()
            .with_work_limit(1 + self.tableau.charged / self.tuning.pop_work_divisor.max(1));
        for variable in (count..self.variable_count()).rev().map(Variable::new) {
            debug_assert!(self.bounds.is_free(variable));
            if self.forms.len_of(variable) > 0 {
                self.remove_equation(variable, &budget);
            }
        }
        (count..self.variable_count()).for_each(|_| self.forms.pop());
        self.agenda.truncate(count);
        self.resize(count);
        self.check_structure_at(1);
    }

    /// Takes the equation that defines a slack out of the tableau, by making it a row first.
    fn remove_equation(&mut self, slack: Variable, budget: &Budget) {
        if self.states[slack.index()].place == Place::NonBasic {
            let cells = self.tableau.column(slack).iter();
            let cell = *cells
                .min_by_key(|cell| self.tableau.row(cell.row).len())
                .expect("a row with the slack");
            let leaving = self.tableau.row(cell.row).basic();
            let near = Delta::from(self.value(leaving).floor());
            let value = self
                .bounds
                .broken_by(leaving, &near)
                .map_or(near, |side| self.limit(leaving, side));
            let before = self.tableau.work;
            if self.pivot(cell.row, cell.position as usize, value, budget).is_ok()
                && budget.tick((self.tableau.work - before) as usize).is_err()
            {
                self.drop_basis();
            }
        }
        if let Place::Basic(id) = self.states[slack.index()].place {
            self.put_to_sleep(id);
        }
    }
}
