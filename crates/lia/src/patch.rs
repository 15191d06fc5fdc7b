//! Patching: makes a fractional basic variable integral by moving one non-basic integer an integral
//! step, where that breaks no bound and spoils no other integer.
//!
//! With `2x = y + z` at `y = 1` and `z = 0`, moving `z` to 1 makes `x` integral, with no pivot and
//! no split. The step solves a linear congruence, by the extended Euclidean algorithm.

use crate::Lia;
use farkas_lra::{Row, Variable};
use farkas_num::{Delta, Int};
use farkas_theory::{Budget, Halt, Trail};

impl Lia {
    /// Patches what it can, leaves the rest in `fractional`, and says whether that was half or less.
    pub(crate) fn patch(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
        fractional: &mut Vec<Variable>,
    ) -> Result<bool, Halt> {
        let before = fractional.len();
        for &variable in fractional.iter() {
            for (mover, step) in self.patches_for(variable, budget)? {
                match self.lra.simplex.try_move(mover, &Delta::from(step), budget) {
                    Ok(false) => {}
                    Ok(true) => {
                        self.counts.patches += 1;
                        break;
                    }
                    Err(failure) => self.lra.report(trail, Err(failure))?,
                }
            }
        }
        fractional.clone_from(&self.sorts.integers);
        self.keep_fractional(fractional);
        Ok(2 * fractional.len() <= before)
    }

    /// Moves that would make a variable integral, with no regard to the bounds of basic variables.
    fn patches_for(
        &self,
        variable: Variable,
        budget: &Budget,
    ) -> Result<Vec<(Variable, Int)>, Halt> {
        let (simplex, mut moves) = (&self.lra.simplex, Vec::new());
        let Some(row) =
            simplex.row(variable).filter(|row| row.total().is_integer() && row.bits() < 64)
        else {
            return Ok(moves);
        };
        budget.tick(row.cost())?;
        let (modulus, missing) =
            (row.denominator(), (-row.total().real.numer()).mod_floor(row.denominator()));
        for (mover, coefficient) in row.terms() {
            if missing.is_zero()
                || !self.sorts.is_integer[mover.index()]
                || simplex.fixing_bounds(mover).is_some()
            {
                continue;
            }
            budget.spend(16)?;
            let (gcd, inverse, _) = coefficient.extended_gcd(modulus);
            if missing.is_multiple_of(&gcd) {
                let period = modulus / &gcd;
                let up = (&missing / &gcd * inverse).mod_floor(&period);
                let steps = [&up - &period, up].into_iter();
                let spoils = |step: &Int| {
                    simplex
                        .column(mover)
                        .any(|(row, at)| self.is_spoiled(row, &(row.coefficient(at) * step)))
                };
                moves.extend(steps.filter(|step| !spoils(step)).map(|step| (mover, step)));
                budget.spend(simplex.column(mover).len() as u64)?;
            }
        }
        Ok(moves)
    }

    /// Whether a row of an original integer is integral, and would not be after a change in its
    /// total.
    fn is_spoiled(&self, row: &Row, change: &Int) -> bool {
        let matters = self.sorts.is_integer[row.basic().index()]
            && self.lra.simplex.form(row.basic()).is_empty();
        matters
            && !change.is_multiple_of(row.denominator())
            && row.total().divided(row.denominator()).is_integer()
    }
}
