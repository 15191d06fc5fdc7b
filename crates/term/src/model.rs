//! An assignment of values to variables and to divisions by zero.

use crate::{Op, VarId};
use farkas_num::Rat;
use rustc_hash::FxHashMap;

static ZERO: Rat = Rat::ZERO;

/// Values for all that a term can depend on. Whatever was not set is `false` or 0.
#[derive(Clone, Debug, Default)]
pub struct Model {
    truths: Vec<bool>,
    numbers: Vec<Rat>,
    divisions_by_zero: FxHashMap<(Op, Rat), Rat>,
}

impl Model {
    /// Sets the value of a `Bool` variable.
    pub fn set_bool(&mut self, var: VarId, value: bool) {
        *slot(&mut self.truths, var) = value;
    }

    /// Sets the value of an `Int` or `Real` variable.
    pub fn set_number(&mut self, var: VarId, value: Rat) {
        *slot(&mut self.numbers, var) = value;
    }

    /// Sets what [`Op::Div`], [`Op::IntDiv`] or [`Op::Mod`] gives for `dividend` and divisor 0.
    pub fn set_division_by_zero(&mut self, op: Op, dividend: Rat, value: Rat) {
        debug_assert!(matches!(op, Op::Div | Op::IntDiv | Op::Mod));
        self.divisions_by_zero.insert((op, dividend), value);
    }

    /// Forgets the values of all variables but the oldest `count`.
    pub fn truncate(&mut self, count: usize) {
        self.truths.truncate(count);
        self.numbers.truncate(count);
    }

    /// The value of a `Bool` variable.
    pub fn bool(&self, var: VarId) -> bool {
        self.truths.get(var.index()).is_some_and(|&truth| truth)
    }

    /// The value of an `Int` or `Real` variable.
    pub fn number(&self, var: VarId) -> &Rat {
        self.numbers.get(var.index()).unwrap_or(&ZERO)
    }

    /// The dividends for which an operator has been given a value, with those, in order.
    pub fn divisions_by_zero(&self, op: Op) -> Vec<(&Rat, &Rat)> {
        let entries = self.divisions_by_zero.iter().filter(|entry| entry.0.0 == op);
        let mut entries: Vec<_> = entries.map(|(key, value)| (&key.1, value)).collect();
        entries.sort();
        entries
    }

    /// What [`Op::Div`], [`Op::IntDiv`] or [`Op::Mod`] gives for `dividend` and divisor 0.
    pub fn division_by_zero(&self, op: Op, dividend: Rat) -> &Rat {
        self.divisions_by_zero.get(&(op, dividend)).unwrap_or(&ZERO)
    }
}

fn slot<T: Default>(values: &mut Vec<T>, var: VarId) -> &mut T {
    if values.len() <= var.index() {
        values.resize_with(var.index() + 1, T::default);
    }
    &mut values[var.index()]
}
