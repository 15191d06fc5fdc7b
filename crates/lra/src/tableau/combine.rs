//! The inner loop of a pivot: substituting one row into all others.
//!
//! The pivot row is scattered into a table by variable once. Each other row then becomes
//! `scale * row + factor * pivot` in one pass. The lengths of the numbers say beforehand whether
//! words will do, so that pass has no overflow test.

use super::row::{Row, SMALL_BITS};
use super::{Cell, RowId, Tableau};
use farkas_num::{Delta, Int, gcd_u64, gcd_u128};
use farkas_theory::{Budget, Stop};

/// A pivot looks at the budget each time that it has done so much work. Few are that long.
const LONG_PIVOT: u64 = 1 << 16;

/// What the pivot row holds for a variable. The coefficient is 0 outside a pivot.
#[derive(Clone, Copy, Default)]
pub struct Scattered {
    pub(super) coefficient: i64,
    position: u32,
    /// The stamp of the last row found to have this variable.
    seen: u32,
}

impl Tableau {
    /// Replaces the basic variable of `pivot`, whose value was `old_value`, in every other row.
    /// After a stop the tableau must be dropped.
    pub fn eliminate(
        &mut self,
        pivot: RowId,
        old_value: &Delta,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let entering = self.row(pivot).basic;
        for (position, entry) in self.rows[pivot as usize].entries.iter().enumerate() {
            let slot = &mut self.scattered[entry.variable.index()];
            (slot.coefficient, slot.position) = (entry.coefficient, position as u32);
        }
        // The change in the entering variable, times the pivot row's denominator.
        let change = &self.row(pivot).total - &old_value.scaled(&self.row(pivot).denominator);
        let mut ticked = self.work;
        while let Some(&cell) = self.column(entering).last() {
            if self.work - ticked > LONG_PIVOT {
                budget.tick((self.work - ticked) as usize)?;
                ticked = self.work;
            }
            self.substitute(cell, pivot, &change);
        }
        for entry in &self.rows[pivot as usize].entries {
            self.scattered[entry.variable.index()].coefficient = 0;
        }
        Ok(())
    }

    /// Counts the work done so far against a budget.
    pub fn charge(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.charged += self.work;
        budget.spend(std::mem::take(&mut self.work))
    }

    fn substitute(&mut self, cell: Cell, pivot: RowId, change: &Delta) {
        let id = cell.row;
        let mut factor = self.row(id).coefficient(cell.position as usize);
        let mut scale = self.row(pivot).denominator.clone();
        self.remove_entry(id, cell.position as usize);
        let (row, source) = pair(&mut self.rows, id, pivot);
        if !scale.is_one() {
            let gcd = scale.gcd(&factor);
            (scale, factor) = (scale / &gcd, factor / gcd);
            row.denominator *= &scale;
            row.total = row.total.scaled(&scale);
        }
        row.total.add_scaled(change, &factor);
        self.work += (row.len() + source.len()) as u64 * row.weight().max(source.weight());
        let small = row.bits.max(source.bits) <= SMALL_BITS;
        let bits = (scale.bits() + u64::from(row.bits)).max(factor.bits() + u64::from(source.bits));
        self.next_stamp();
        match (scale.to_i64(), factor.to_i64()) {
            (Some(scale), Some(factor)) if bits < SMALL_BITS.into() => {
                self.combine_words(id, pivot, scale, factor)
            }
            (Some(scale), Some(factor)) if small => self.combine_wide(id, pivot, scale, factor),
            _ => self.combine_big(id, pivot, &scale, &factor),
        }
    }

    fn next_stamp(&mut self) {
        if self.stamp == u32::MAX {
            self.stamp = 0;
            self.scattered.iter_mut().for_each(|slot| slot.seen = 0);
        }
        self.stamp += 1;
    }

    fn combine_words(&mut self, id: RowId, pivot: RowId, scale: i64, factor: i64) {
        let denominator = self.row(id).denominator.to_i64().expect("a small row") as u64;
        let (mut magnitude, mut position) = (denominator, 0);
        while let Some(entry) = self.rows[id as usize].entries.get_mut(position) {
            let slot = &mut self.scattered[entry.variable.index()];
            slot.seen = self.stamp;
            entry.coefficient = scale * entry.coefficient + factor * slot.coefficient;
            magnitude |= entry.coefficient.unsigned_abs();
            if entry.coefficient == 0 {
                self.remove_entry(id, position);
            } else {
                position += 1;
            }
        }
        magnitude |= self.fill_in(id, pivot, factor);
        let row = &mut self.rows[id as usize];
        let mut gcd = denominator;
        for entry in &row.entries {
            if gcd == 1 {
                break;
            }
            gcd = gcd_u64(gcd, entry.coefficient.unsigned_abs());
        }
        if gcd > 1 {
            row.entries.iter_mut().for_each(|entry| entry.coefficient /= gcd as i64);
            row.divide_sides(&Int::from(gcd as i64));
            magnitude /= gcd;
        }
        row.bits = u64::BITS - magnitude.leading_zeros();
    }

    /// Appends `factor` times the pivot's entries that the row lacks, and returns their bitwise or.
    #[inline]
    fn fill_in(&mut self, id: RowId, pivot: RowId, factor: i64) -> u64 {
        let mut magnitude = 0;
        for position in 0..self.row(pivot).len() {
            let entry = self.row(pivot).entries[position];
            if self.scattered[entry.variable.index()].seen != self.stamp {
                self.link(id, entry.variable, factor * entry.coefficient);
                magnitude |= (factor * entry.coefficient).unsigned_abs();
            }
        }
        magnitude
    }

    /// Gives the row a zero entry for each variable of the pivot that it lacks.
    fn align(&mut self, id: RowId, pivot: RowId) {
        for entry in &self.rows[id as usize].entries {
            self.scattered[entry.variable.index()].seen = self.stamp;
        }
        self.fill_in(id, pivot, 0);
    }

    /// Combines two small rows in double words. Reducing usually makes the result small again.
    fn combine_wide(&mut self, id: RowId, pivot: RowId, scale: i64, factor: i64) {
        self.align(id, pivot);
        let row = &mut self.rows[id as usize];
        self.wide.clear();
        self.wide.extend(row.entries.iter().map(|entry| {
            let other = self.scattered[entry.variable.index()].coefficient;
            i128::from(scale) * i128::from(entry.coefficient)
                + i128::from(factor) * i128::from(other)
        }));
        let mut gcd = row.denominator.to_i128().expect("a product of two words") as u128;
        for coefficient in &self.wide {
            if gcd == 1 {
                break;
            }
            gcd = gcd_u128(coefficient.unsigned_abs(), gcd);
        }
        row.big.extend(self.wide.iter().map(|coefficient| Int::from(coefficient / gcd as i128)));
        row.divide_sides(&Int::from(gcd as i128));
        self.finish_big(id);
    }

    fn combine_big(&mut self, id: RowId, pivot: RowId, scale: &Int, factor: &Int) {
        self.align(id, pivot);
        let (row, source) = pair(&mut self.rows, id, pivot);
        let missing = &row.entries[row.big.len()..];
        row.big.extend(missing.iter().map(|entry| Int::from(entry.coefficient)));
        for (entry, coefficient) in row.entries.iter().zip(&mut row.big) {
            let slot = self.scattered[entry.variable.index()];
            let word = Int::from(slot.coefficient);
            let other = source.big.get(slot.position as usize).filter(|_| slot.coefficient != 0);
            coefficient.scale_and_add(scale, factor, other.unwrap_or(&word));
        }
        row.reduce_big();
        self.finish_big(id);
    }

    fn finish_big(&mut self, id: RowId) {
        for position in (0..self.row(id).len()).rev() {
            if self.row(id).big[position].is_zero() {
                self.remove_entry(id, position);
            }
        }
        self.rows[id as usize].adopt_big();
    }
}

fn pair(rows: &mut [Row], target: RowId, source: RowId) -> (&mut Row, &Row) {
    let [target, source] =
        rows.get_disjoint_mut([target as usize, source as usize]).expect("two rows");
    (target, source)
}
