//! A slow check of everything that the simplex relies on, for tests.

use super::{Place, Simplex};
use crate::Variable;
use farkas_num::{Delta, linear};

impl Simplex {
    /// Panics unless all invariants hold.
    pub fn assert_invariants(&mut self) {
        for variable in (0..self.variable_count()).map(Variable::new) {
            let state = self.states[variable.index()];
            if let Place::Basic(id) = state.place {
                self.tableau.assert_row(id);
                if self.permanent.0 == 0 {
                    self.assert_row_is_identity(variable);
                }
            }
            let value = self.value(variable).clone();
            let follows_move =
                self.form(variable).iter().any(|term| self.states[term.0.index()].moved);
            let noted = state.suspect
                || (state.queued && matches!(state.place, Place::Basic(_)))
                || (follows_move && state.place == Place::Asleep);
            assert!(
                noted || self.bounds.broken_by(variable, &value).is_none(),
                "{variable:?} is violated"
            );
        }
    }

    /// With no constant dropped, a row must hold under the current values, and vanish once slacks are replaced by forms.
    fn assert_row_is_identity(&self, basic: Variable) {
        let row = self.row(basic).expect("a basic variable");
        let mut total = Delta::ZERO;
        row.terms().for_each(|(variable, c)| total.add_scaled(&self.values[variable.index()], &c));
        assert_eq!(&total, row.total());
        let mut expanded = Vec::new();
        for (variable, coefficient) in row.terms().chain([(basic, -row.denominator())]) {
            self.expand(variable, &coefficient, &mut expanded);
        }
        linear::normalise(&mut expanded);
        assert_eq!(expanded, []);
    }
}
