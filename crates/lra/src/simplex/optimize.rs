//! Dantzig's primal simplex: from a solution to one that makes a variable as large as it can be.
//!
//! Each step moves a non-basic variable that improves the objective, until some variable reaches a
//! bound (the ratio test), and pivots there. After many steps of length 0, Bland's rule prevents
//! cycling.

use super::{Place, Simplex};
use crate::tableau::RowId;
use crate::{Row, Side, Variable};
use farkas_num::{Delta, Int};
use farkas_theory::{Budget, Stop};

/// What stops a non-basic variable first.
struct Block {
    distance: Delta,
    /// The variable that reaches its bound on this side.
    variable: Variable,
    side: Side,
    /// Its row and the mover's position there, unless it is the mover itself.
    cell: Option<(RowId, usize)>,
}

impl Simplex {
    /// After a successful check, pushes a variable as far toward `side` as the bounds allow. Says
    /// whether they stop it at all; if not, the solution is still feasible.
    pub fn optimize(
        &mut self,
        objective: Variable,
        side: Side,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        // The ratio test needs every row that has a bound.
        let sleep_rows = std::mem::replace(&mut self.tuning.sleep_rows, false);
        let result = self.climb(objective, side, budget);
        self.tuning.sleep_rows = sleep_rows;
        result
    }

    fn climb(&mut self, objective: Variable, side: Side, budget: &Budget) -> Result<bool, Stop> {
        for variable in (0..self.variable_count()).map(Variable::new) {
            if self.states[variable.index()].place == Place::Asleep
                && (variable == objective || !self.bounds.is_free(variable))
            {
                self.wake(variable);
                self.tableau.charge(budget)?;
            }
        }
        let mut stalls = 0;
        while let Some((mover, toward)) =
            self.choose_mover(objective, side, stalls > self.tuning.bland_after)
        {
            budget.tick(self.row(objective).map_or(0, Row::cost) + self.column(mover).len())?;
            let Some(block) = self.first_block(mover, toward) else { return Ok(false) };
            stalls = if block.distance.is_zero() { stalls + 1 } else { 0 };
            let value = self.limit(block.variable, block.side);
            match block.cell {
                Some((row, position)) => self.pivot(row, position, value, budget)?,
                None => self.update(mover, value),
            }
            self.tableau.charge(budget)?;
        }
        Ok(true)
    }

    /// A non-basic variable whose move toward a side improves the objective: the one with the
    /// largest coefficient, or under Bland's rule the lowest.
    fn choose_mover(
        &self,
        objective: Variable,
        side: Side,
        bland: bool,
    ) -> Option<(Variable, Side)> {
        let terms: Vec<_> =
            self.row(objective).map_or(vec![(objective, Int::ONE)], |row| row.terms().collect());
        let movable = terms.into_iter().filter(|(variable, coefficient)| {
            let limit = self.bound(*variable, side.through(coefficient.is_positive()));
            limit.is_none_or(|bound| bound.value != self.values[variable.index()])
        });
        let best = if bland {
            movable.min_by_key(|term| term.0)
        } else {
            movable.max_by_key(|term| term.1.abs())
        };
        best.map(|(variable, coefficient)| (variable, side.through(coefficient.is_positive())))
    }

    /// The ratio test. Ties go to the lowest variable.
    fn first_block(&self, mover: Variable, toward: Side) -> Option<Block> {
        let gap = |limit: &Delta, value: &Delta, side| {
            if side == Side::Upper { limit - value } else { value - limit }
        };
        let own = self.bound(mover, toward).map(|bound| Block {
            distance: gap(&bound.value, &self.values[mover.index()], toward),
            variable: mover,
            side: toward,
            cell: None,
        });
        let rows = self.tableau.column(mover).iter().filter_map(|cell| {
            let (row, position) = (self.tableau.row(cell.row), cell.position as usize);
            let coefficient = row.coefficient(position);
            let side = toward.through(coefficient.is_positive());
            let limit = self.bound(row.basic(), side)?.value.scaled(row.denominator());
            let distance = gap(&limit, row.total(), side).divided(&coefficient.abs());
            Some(Block { distance, variable: row.basic(), side, cell: Some((cell.row, position)) })
        });
        rows.chain(own).min_by(|a, b| (&a.distance, a.variable).cmp(&(&b.distance, b.variable)))
    }
}
