//! Sleeping rows, which keep the tableau small. A basic slack occurs in no row but its own, so that
//! row can leave the tableau and be rebuilt from the slack's form later. Pivots then skip it.
//!
//! A slack without bounds always may sleep. One with a short form also sleeps while its bounds
//! hold: it is evaluated from its form whenever a variable in that has moved.

use super::{Place, Simplex};
use crate::Variable;
use crate::tableau::RowId;

impl Simplex {
    /// Goes through the rows that mention a variable about to change. Those that may sleep do so,
    /// and the basic variables of the rest are put in `touched`.
    pub(super) fn thin_column(&mut self, variable: Variable) {
        for index in (0..self.tableau.column(variable).len()).rev() {
            let id = self.tableau.column(variable)[index].row;
            let basic = self.tableau.row(id).basic();
            if self.may_sleep(basic) {
                self.put_to_sleep(id);
            } else {
                self.touched.push(basic);
            }
        }
    }

    #[inline]
    fn may_sleep(&self, basic: Variable) -> bool {
        let length = self.forms.len_of(basic);
        if length == 0 || !self.tuning.sleep_rows {
            return false;
        }
        let state = &self.states[basic.index()];
        let idle = u64::from((self.pivots as u32).wrapping_sub(state.last_needed))
            >= self.tuning.idle_pivots;
        // Bland's argument needs a fixed set of rows, so under it rows only ever wake.
        self.bounds.is_free(basic)
            || (idle && length <= self.tuning.lazy_form_limit && !state.queued && !self.bland)
    }

    pub(super) fn put_to_sleep(&mut self, id: RowId) {
        let basic = self.tableau.row(id).basic();
        debug_assert!(self.forms.len_of(basic) > 0, "only a slack has a form to wake from");
        self.tableau.remove_row(id);
        self.states[basic.index()].place = Place::Asleep;
        if !self.bounds.is_free(basic) {
            self.suspect(basic);
        }
    }

    pub(super) fn wake_if_needed(&mut self, slack: Variable) {
        if self.bounds.is_free(slack) {
            return;
        }
        if self.tuning.sleep_rows && self.forms.len_of(slack) <= self.tuning.lazy_form_limit {
            self.refresh(slack);
            if self.bounds.broken_by(slack, &self.values[slack.index()]).is_none() {
                return;
            }
        }
        self.wake(slack);
    }

    pub(super) fn wake(&mut self, slack: Variable) {
        debug_assert_eq!(self.states[slack.index()].place, Place::Asleep);
        let locate = |variable: Variable| match self.states[variable.index()].place {
            Place::Basic(id) => Ok(id),
            _ => Err(&self.values[variable.index()]),
        };
        let id = self.tableau.add_row(slack, self.forms.get(slack), locate);
        let state = &mut self.states[slack.index()];
        (state.place, state.stale, state.last_needed) =
            (Place::Basic(id), true, self.pivots as u32);
    }

    /// Makes suspects of the bounded sleepers whose values may have changed.
    pub(super) fn suspect_sleepers(&mut self) {
        while let Some(variable) = self.agenda.moved.pop() {
            self.states[variable.index()].moved = false;
            self.tableau.work += self.forms.uses(variable).len() as u64 / 2;
            for &slack in self.forms.uses(variable) {
                if self.bounds.is_free(slack) {
                    continue;
                }
                let state = &mut self.states[slack.index()];
                if state.place == Place::Asleep && !std::mem::replace(&mut state.suspect, true) {
                    self.agenda.suspects.push(slack);
                }
            }
        }
    }
}
