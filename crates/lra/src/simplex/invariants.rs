//! Checks of all that the simplex relies on: its structure now and then in debug builds, and its
//! values when a test asks.

use super::{Place, Simplex, State};
use crate::Variable;
use farkas_num::{Delta, linear};
use farkas_theory::should_check;

impl Simplex {
    /// Checks the structure, if that is due at this step of some count.
    #[inline]
    pub(super) fn check_structure_at(&self, step: u64) {
        if should_check(step, || {
            self.variable_count() + self.bounds.stack.len() + self.tableau.cost()
        }) {
            self.check_structure();
        }
    }

    /// The invariants that take no evaluation, so that checking them counts no work.
    fn check_structure(&self) {
        self.bounds.check_invariants();
        let mut live = Vec::new();
        for (index, state) in self.states.iter().enumerate() {
            let variable = Variable::new(index);
            match state.place {
                Place::NonBasic => {}
                Place::Basic(id) => {
                    assert_eq!(self.tableau.row(id).basic(), variable);
                    live.push(id);
                }
                Place::Asleep => {
                    assert!(!self.form(variable).is_empty());
                    assert!(self.tableau.column(variable).is_empty());
                }
            }
        }
        self.tableau.check_invariants(&live);
        let count =
            |is_listed: fn(&State) -> bool| self.states.iter().filter(|it| is_listed(it)).count();
        assert_eq!(count(|state| state.suspect), self.agenda.suspects.len());
        assert_eq!(count(|state| state.queued), self.agenda.violated.len());
        assert_eq!(count(|state| state.moved), self.agenda.moved.len());
    }

    /// Panics unless all invariants hold.
    pub fn check_invariants(&mut self) {
        self.check_structure();
        for variable in (0..self.variable_count()).map(Variable::new) {
            let state = self.states[variable.index()];
            if matches!(state.place, Place::Basic(_)) && self.permanent.0 == 0 {
                self.assert_row_is_identity(variable);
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

    /// With no constant dropped, a row must hold under the current values, and vanish once slacks
    /// are replaced by forms.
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
