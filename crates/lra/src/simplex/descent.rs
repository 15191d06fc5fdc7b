//! For checks that drag on: steps that lower the sum of all violations (King, Barrett and Dutertre,
//! FMCAD 2013).
//!
//! Repairing one row at a time can break the others as fast as it mends them. Here a step goes only
//! as far as the sum keeps falling, and often ends on the mover's own other bound, with no pivot.
//! Floats choose the step. Any step between bounds is valid, so their errors cost only time.

use super::{Place, Simplex};
use crate::tableau::RowId;
use crate::{Row, Side, Variable};
use farkas_theory::{Budget, Stop};

/// Rates and distances below this count as 0.
const TINY: f64 = 1e-9;
/// The columns with the best rates, of which the one that gains most is taken.
const CANDIDATES: usize = 4;

/// A point along a move at which a variable meets one of its bounds.
#[derive(Clone, Copy)]
struct Break {
    distance: f64,
    /// By how much the rate of descent drops there.
    drop: f64,
    variable: Variable,
    side: Side,
    cell: Option<(RowId, usize)>,
}

/// The weight of a row's violation, times its denominator.
fn weight(row: &Row) -> f64 {
    row.denominator().to_f64().recip()
}

impl Simplex {
    /// Descends until the awake rows are feasible, or it gets no further.
    pub(super) fn descend(&mut self, end: u64, budget: &Budget) -> Result<(), Stop> {
        let (mut rates, mut movers, mut stalls) = (vec![0.0; self.variable_count()], Vec::new(), 0);
        let mut total = 0.0;
        while stalls < self.tuning.descent_stalls && budget.spent() <= end {
            self.price(&mut rates, &mut movers);
            let steps = movers
                .iter()
                .filter_map(|&(_, mover, rate)| Some((mover, self.best_break(mover, rate)?)));
            let Some((mover, (gain, stop))) = steps.min_by(|a, b| b.1.0.total_cmp(&a.1.0)) else {
                break;
            };
            total += gain;
            stalls = if gain > TINY + total * 1e-4 { 0 } else { stalls + 1 };
            self.tableau.work += movers
                .iter()
                .map(|mover| 8 * self.tableau.column(mover.1).len() as u64)
                .sum::<u64>();
            match (stop.cell, self.limit(stop.variable, stop.side)) {
                (Some((row, position)), value) => self.pivot(row, position, value),
                (None, value) => self.update(mover, value),
            }
            self.examine_suspects(budget)?;
        }
        Ok(())
    }

    /// Finds the variables whose moves lower the sum fastest for the length of their columns, each
    /// with its score and its signed rate. Drops the rows that are no longer violated.
    fn price(&mut self, rates: &mut [f64], movers: &mut Vec<(f64, Variable, f64)>) {
        movers.clear();
        let mut violated = std::mem::take(&mut self.violated);
        violated.retain(|entry| {
            let basic = entry.0.1;
            let Place::Basic(id) = self.states[basic.index()].place else {
                return self.dequeue(basic);
            };
            let Some(side) = self.violation(id) else { return self.dequeue(basic) };
            let row = self.tableau.row(id);
            let scale = if side == Side::Lower { weight(row) } else { -weight(row) };
            for (variable, coefficient) in row.estimates() {
                movers.extend((rates[variable.index()] == 0.0).then_some((0.0, variable, 0.0)));
                rates[variable.index()] += scale * coefficient;
            }
            self.tableau.work += row.len() as u64;
            true
        });
        self.violated = violated;
        movers.retain_mut(|(score, variable, rate)| {
            *rate = std::mem::take(&mut rates[variable.index()]);
            *score = rate.abs() / self.tableau.column(*variable).len() as f64
                * (1.0 + 0.25 * self.rng.f64());
            let limit = self.bounds.get(*variable, Side::Upper.through(*rate > 0.0));
            rate.abs() > TINY
                && limit.is_none_or(|bound| bound.value != self.values[variable.index()])
        });
        if movers.len() > CANDIDATES {
            movers.select_nth_unstable_by(CANDIDATES, |a, b| b.0.total_cmp(&a.0));
            movers.truncate(CANDIDATES);
        }
        movers.sort_by(|a, b| b.0.total_cmp(&a.0));
    }

    fn dequeue(&mut self, variable: Variable) -> bool {
        self.states[variable.index()].queued = false;
        false
    }

    /// Where a move stops lowering the sum, and how much it has gained by then.
    fn best_break(&self, mover: Variable, rate: f64) -> Option<(f64, Break)> {
        let (toward, mut breaks) = (Side::Upper.through(rate > 0.0), Vec::new());
        breaks.extend(self.bound(mover, toward).map(|bound| {
            let distance = (bound.estimate - self.values[mover.index()].estimate()).abs();
            Break { distance, drop: f64::INFINITY, variable: mover, side: toward, cell: None }
        }));
        for cell in self.tableau.column(mover) {
            let (row, position) = (self.tableau.row(cell.row), cell.position as usize);
            if self.bounds.is_free(row.basic()) {
                continue;
            }
            let speed = row.coefficient(position).to_f64() * weight(row) * rate.signum();
            let (value, ahead) =
                (row.total().estimate() * weight(row), Side::Upper.through(speed > 0.0));
            let broken =
                self.states[row.basic().index()].queued.then(|| self.violation(cell.row)).flatten();
            for side in [!ahead, ahead]
                .into_iter()
                .filter(|&side| (broken == Some(side)) == (side != ahead))
            {
                breaks.extend(self.bound(row.basic(), side).map(|bound| {
                    let distance = ((bound.estimate - value) / speed).max(0.0);
                    Break {
                        distance,
                        drop: speed.abs(),
                        variable: row.basic(),
                        side,
                        cell: Some((cell.row, position)),
                    }
                }));
            }
        }
        breaks.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
        let (mut rate, mut gain, mut at) = (rate.abs(), 0.0, 0.0);
        breaks.into_iter().find_map(|stop| {
            gain += rate * (stop.distance - at);
            (rate, at) = (rate - stop.drop, stop.distance);
            (rate <= TINY).then_some((gain, stop))
        })
    }
}
