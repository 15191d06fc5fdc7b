//! The feasibility check of the general simplex: repair violated rows by pivoting until none is
//! left or one is stuck.
//!
//! If `s = x - y` is below its lower bound, `x` must rise or `y` must fall. One that has room
//! becomes basic in place of `s`, which is set to its bound. If neither has room, the three bounds
//! are a conflict.
//!
//! Short rows and columns keep the tableau sparse, but choosing them can cycle. After a long
//! stall the check takes the lowest variable each time, which is Bland's rule and always ends.

use super::core::Conflict;
use super::{Failure, Place, Simplex};
use crate::tableau::RowId;
use crate::{Row, Side, Variable};
use farkas_num::Delta;
use farkas_theory::{Budget, Stop};
use std::cmp::Reverse;

impl Simplex {
    /// Finds values within all active bounds, or shows that there are none.
    #[inline]
    pub fn check(&mut self, budget: &Budget) -> Result<(), Failure> {
        if self.agenda.is_empty() {
            return Ok(());
        }
        self.check_within(budget, u64::MAX).map(drop)
    }

    /// Like [`Simplex::check`], but gives up with `false` after about so much work.
    pub fn check_within(&mut self, budget: &Budget, work: u64) -> Result<bool, Failure> {
        self.bland = false;
        let end = budget.spent().saturating_add(work);
        let patience = self.pivots + self.tuning.bland_after + self.variable_count() as u64;
        loop {
            self.examine_suspects(budget)?;
            while let Some(&Reverse((_, variable))) = self.agenda.violated.peek() {
                // Choosing a pivot reads the row, as does explaining why there is none.
                budget.tick(self.row(variable).map_or(0, Row::cost))?;
                self.agenda.violated.pop();
                self.states[variable.index()].queued = false;
                self.repair_row(variable, budget)?;
                self.tableau.charge(budget)?;
                if budget.spent() > end {
                    return Ok(false);
                }
                if !self.bland && self.pivots >= patience {
                    self.bland = true;
                    self.agenda.drop_priorities();
                }
            }
            self.suspect_sleepers();
            if self.agenda.suspects.is_empty() {
                return Ok(true);
            }
        }
    }

    /// After a successful check, adds `step` to a non-basic variable if all bounds still hold then.
    pub fn try_move(
        &mut self,
        variable: Variable,
        step: &Delta,
        budget: &Budget,
    ) -> Result<bool, Failure> {
        debug_assert_eq!(self.states[variable.index()].place, Place::NonBasic);
        let old = self.values[variable.index()].clone();
        if self.bounds.broken_by(variable, &(&old + step)).is_some() {
            return Ok(false);
        }
        self.update(variable, &old + step);
        self.suspect_sleepers();
        self.examine_suspects(budget)?;
        if self.agenda.violated.is_empty() {
            return Ok(true);
        }
        self.update(variable, old);
        self.check(budget).map(|()| false)
    }

    /// Moves non-basic suspects onto their bounds, and queues the basic ones that are violated.
    fn examine_suspects(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut next = 0;
        while let Some(&variable) = self.agenda.suspects.get(next) {
            next += 1;
            if self.states[variable.index()].place == Place::NonBasic
                && let Some(side) = self.bounds.broken_by(variable, &self.values[variable.index()])
            {
                self.update(variable, self.limit(variable, side));
                self.tableau.charge(budget)?;
            }
        }
        while let Some(variable) = self.agenda.suspects.pop() {
            self.states[variable.index()].suspect = false;
            if self.states[variable.index()].place == Place::Asleep {
                self.wake_if_needed(variable);
            }
            self.enqueue(variable);
            self.tableau.work += 1;
            self.tableau.charge(budget)?;
        }
        Ok(())
    }

    /// The side on which a row's basic variable breaks a bound.
    #[inline]
    fn violation(&self, id: RowId) -> Option<Side> {
        let row = self.tableau.row(id);
        let (total, denominator) = (row.total().to_i64(), row.denominator().to_i64());
        [Side::Lower, Side::Upper].into_iter().find(|&side| {
            let Some(bound) = self.bound(row.basic(), side) else { return false };
            match (total, bound.value.to_i64(), denominator) {
                (Some(total), Some(limit), Some(denominator)) => side
                    .is_beyond(&i128::from(total), &(i128::from(limit) * i128::from(denominator))),
                (_, _, Some(1)) => side.is_beyond(row.total(), &bound.value),
                _ => side.is_beyond(row.total(), &bound.value.scaled(row.denominator())),
            }
        })
    }

    /// Queues a variable if it is basic and violated.
    #[inline]
    pub(super) fn enqueue(&mut self, variable: Variable) {
        let state = self.states[variable.index()];
        if let Place::Basic(id) = state.place
            && !state.queued
            && self.violation(id).is_some()
        {
            let priority = if self.bland { 0 } else { self.tableau.row(id).len() as u32 };
            self.agenda.violated.push(Reverse((priority, variable)));
            self.states[variable.index()].queued = true;
            self.states[variable.index()].last_needed = self.pivots as u32;
        }
    }

    fn repair_row(&mut self, variable: Variable, budget: &Budget) -> Result<(), Failure> {
        let Place::Basic(id) = self.states[variable.index()].place else { return Ok(()) };
        let Some(side) = self.violation(id) else { return Ok(()) };
        let Some(position) = self.choose_entering(id, side) else {
            self.enqueue(variable);
            self.conflict = Some(Conflict::Row(id, side));
            return Err(Failure::Infeasible);
        };
        Ok(self.pivot(id, position, self.limit(variable, side), budget)?)
    }

    /// The position of a variable that can move the row back toward its bound on `broken`.
    fn choose_entering(&mut self, id: RowId, broken: Side) -> Option<usize> {
        let row = self.tableau.row(id);
        let (mut best, mut best_cost, mut ties) = (None, usize::MAX, 0);
        for (position, (variable, positive)) in row.signs().enumerate() {
            let cost = match () {
                () if self.bland => variable.index(),
                () if self.bounds.is_free(variable) => self.tableau.column(variable).len(),
                () => self.tableau.column(variable).len() + self.tuning.bounded_entering_cost,
            };
            if cost > best_cost {
                continue;
            }
            let limit = self.bound(variable, (!broken).through(positive));
            if limit.is_some_and(|bound| bound.value == self.values[variable.index()]) {
                continue;
            }
            ties = if cost < best_cost { 1 } else { ties + 1 };
            if ties == 1 || self.rng.u32(..ties) == 0 {
                (best, best_cost) = (Some(position), cost);
            }
        }
        best
    }
}
