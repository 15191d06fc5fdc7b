//! A dense dual simplex (Lemke, 1954) in floating point, which looks for a point within bounds.
//!
//! There is no objective, so it makes one up that the current basis is optimal for. That keeps it
//! from cycling, and lets it resume after any change of bounds. Rows leave by steepest edge.

use super::{Interval, add_multiple, dot};
use farkas_theory::{Budget, Stop};

/// A violation below this is taken for a rounding error. Rows are scaled to length 1.
const FEASIBILITY: f64 = 1e-7;
/// Dividing by a smaller entry would magnify rounding errors beyond use.
const SMALLEST_PIVOT: f64 = 1e-9;

/// Variables are numbered with the columns first, then one for each row.
pub struct Tableau {
    width: usize,
    /// Row by row, each basic variable in terms of the non-basic ones.
    entries: Vec<f64>,
    basic: Vec<usize>,
    non_basic: Vec<usize>,
    values: Vec<f64>,
    intervals: Vec<Interval>,
    /// Reduced costs: positive at a lower bound, negative at an upper one, and otherwise 0.
    costs: Vec<f64>,
    rng: fastrand::Rng,
}

impl Tableau {
    /// A tableau at the origin. `intervals` bound the columns and then the rows.
    pub fn new(width: usize, rows: &[Vec<f64>], mut intervals: Vec<Interval>) -> Tableau {
        let mut entries = Vec::with_capacity(rows.len() * width);
        for (row, interval) in rows.iter().zip(&mut intervals[width..]) {
            let length = dot(row, row).sqrt().max(f64::MIN_POSITIVE);
            entries.extend(row.iter().map(|entry| entry / length));
            *interval = Interval { lower: interval.lower / length, upper: interval.upper / length };
        }
        let (basic, non_basic) = ((width..intervals.len()).collect(), (0..width).collect());
        let (values, costs, rng) =
            (vec![0.0; intervals.len()], vec![0.0; width], fastrand::Rng::with_seed(1));
        Tableau { width, entries, basic, non_basic, values, intervals, costs, rng }
    }

    /// The values of the columns.
    pub fn point(&self) -> &[f64] {
        &self.values[..self.width]
    }

    pub fn set_interval(&mut self, column: usize, interval: Interval) {
        self.intervals[column] = interval;
    }

    /// Whether it found a point. It gives up after a number of pivots that few problems need.
    pub fn solve(&mut self, budget: &Budget) -> Result<bool, Stop> {
        for position in 0..self.width {
            let variable = self.non_basic[position];
            let (value, Interval { lower, upper }) =
                (self.values[variable], self.intervals[variable]);
            let sign = f64::from(i8::from(value <= lower) - i8::from(value >= upper));
            self.costs[position] = sign * (1.0 + self.rng.f64());
            self.shift(position, value.max(lower).min(upper));
        }
        for _ in 0..50 + 4 * self.values.len() {
            budget.spend(16 + self.entries.len() as u64 / 8)?;
            let Some((row, target)) = self.choose_leaving() else { return Ok(true) };
            let change = target - self.values[self.basic[row]];
            let Some(position) = self.choose_entering(row, change) else { break };
            self.shift(
                position,
                self.values[self.non_basic[position]] + change / self.row(row)[position],
            );
            self.values[self.basic[row]] = target;
            self.pivot(row, position);
        }
        Ok(false)
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.width..][..self.width]
    }

    /// Gives a non-basic variable a new value.
    fn shift(&mut self, position: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.values[self.non_basic[position]], value);
        if change != 0.0 {
            for (row, &variable) in self.basic.iter().enumerate() {
                self.values[variable] += change * self.entries[row * self.width + position];
            }
        }
    }

    /// The row that is farthest outside its bounds for its length, and the bound it breaks.
    fn choose_leaving(&self) -> Option<(usize, f64)> {
        let violated = self.basic.iter().enumerate().filter_map(|(row, &variable)| {
            let (value, Interval { lower, upper }) =
                (self.values[variable], self.intervals[variable]);
            let target = value.max(lower).min(upper);
            let error = (value - target).abs();
            (error > FEASIBILITY)
                .then(|| (error * error / (1.0 + dot(self.row(row), self.row(row))), row, target))
        });
        violated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, row, target)| (row, target))
    }

    /// The variable that can change the row at least cost; among nearly free ones, the strongest.
    fn choose_entering(&self, row: usize, change: f64) -> Option<usize> {
        let movable = self.row(row).iter().enumerate().filter(|&(position, entry)| {
            let variable = self.non_basic[position];
            let (value, interval) = (self.values[variable], self.intervals[variable]);
            entry.abs() > SMALLEST_PIVOT
                && if entry * change > 0.0 {
                    value < interval.upper
                } else {
                    value > interval.lower
                }
        });
        let ratios = movable
            .map(|(position, entry)| ((self.costs[position].abs() + 1e-4) / entry.abs(), position));
        ratios.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    fn pivot(&mut self, row: usize, position: usize) {
        let pivot = self.row(row)[position];
        let mut solved: Vec<f64> = self.row(row).iter().map(|entry| -entry / pivot).collect();
        solved[position] = pivot.recip();
        for other in self.entries.chunks_exact_mut(self.width).chain([&mut self.costs[..]]) {
            let factor = std::mem::take(&mut other[position]);
            if factor != 0.0 {
                add_multiple(other, factor, &solved);
            }
        }
        self.entries[row * self.width..][..self.width].copy_from_slice(&solved);
        std::mem::swap(&mut self.basic[row], &mut self.non_basic[position]);
    }
}
