//! Reading the current assignment. The value of a basic or sleeping variable is computed only when
//! asked for. For a model, the infinitesimal of strict bounds is replaced by a small rational.

use super::{Place, Simplex};
use crate::{Side, Variable};
use farkas_num::{Delta, Rat};

impl Simplex {
    /// The current value of a variable. After a successful check it is within its bounds.
    #[inline]
    pub fn value(&mut self, variable: Variable) -> &Delta {
        self.refresh(variable);
        &self.values[variable.index()]
    }

    /// Brings a variable's entry in `values` up to date.
    #[inline]
    pub(super) fn refresh(&mut self, variable: Variable) {
        if self.states[variable.index()].place == Place::Asleep {
            self.evaluate_form(variable);
        } else {
            self.refresh_awake(variable);
        }
    }

    #[inline]
    fn refresh_awake(&mut self, variable: Variable) {
        let state = &mut self.states[variable.index()];
        if let Place::Basic(id) = state.place
            && std::mem::take(&mut state.stale)
        {
            let row = self.tableau.row(id);
            self.values[variable.index()] = row.total().divided(row.denominator());
        }
    }

    fn evaluate_form(&mut self, slack: Variable) {
        let mut sum = Delta::ZERO;
        for position in 0..self.forms.len_of(slack) {
            let variable = self.forms.get(slack)[position].0;
            self.refresh_awake(variable);
            sum.add_scaled(&self.values[variable.index()], &self.forms.get(slack)[position].1);
        }
        self.tableau.work += 4 * self.forms.len_of(slack) as u64;
        self.values[slack.index()] = sum;
    }

    /// After a successful check, a value for the infinitesimal under which all bounds hold.
    pub fn small_delta(&mut self) -> Rat {
        let mut delta = Rat::ONE;
        for variable in (0..self.variable_count()).map(Variable::new) {
            if self.bounds.is_free(variable) {
                continue;
            }
            self.refresh(variable);
            let value = &self.values[variable.index()];
            if let Some(lower) = self.bound(variable, Side::Lower) {
                lower.value.keep_below(value, &mut delta);
            }
            if let Some(upper) = self.bound(variable, Side::Upper) {
                value.keep_below(&upper.value, &mut delta);
            }
        }
        delta
    }

    /// After a successful check, rational values within all bounds, by variable number.
    pub fn solution(&mut self) -> Vec<Rat> {
        let delta = self.small_delta();
        (0..self.variable_count())
            .map(|index| self.value(Variable::new(index)).at(&delta))
            .collect()
    }
}
