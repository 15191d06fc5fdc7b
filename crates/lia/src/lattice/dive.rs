//! A floating-point search for an integral point in a reduced basis.
//!
//! Variables are fixed from the thinnest to the widest, each first at the value nearest the centre
//! given the earlier choices (Babai), then ever farther out on both sides (Schnorr and Euchner). A
//! side is closed as soon as the simplex finds nothing at or beyond the value.

use super::basis::Basis;
use crate::float::{Interval, Tableau};
use farkas_theory::{Budget, Stop};

/// The values still to try for one variable, as moves from the anchor.
struct Level {
    centre: f64,
    /// The next value below and above, unless that side is closed.
    next: [Option<f64>; 2],
    chosen: f64,
    /// The centre is only an estimate, and the feasible values may all lie far to one side. Until
    /// one is found, this many more failures may be followed by a look farther out.
    leaps: u8,
}

impl Level {
    /// Fixes the variable at its next feasible value, if it has one.
    fn advance(
        &mut self,
        tableau: &mut Tableau,
        column: usize,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        loop {
            let distance = |side: &usize| {
                self.next[*side].map_or(f64::INFINITY, |value| (value - self.centre).abs())
            };
            let side = usize::from(distance(&1) < distance(&0));
            let Some(value) = self.next[side] else { return Ok(false) };
            let outward = if side == 0 { -1.0 } else { 1.0 };
            tableau.set_interval(column, Interval { lower: value, upper: value });
            if tableau.solve(budget)? {
                (self.chosen, self.next[side], self.leaps) = (value, Some(value + outward), 0);
                return Ok(true);
            }
            self.next[side] = None;
            if self.leaps == 0 {
                continue;
            }
            self.leaps -= 1;
            let ends = [value + outward, outward * f64::INFINITY];
            tableau.set_interval(column, Interval { lower: ends[1 - side], upper: ends[side] });
            if tableau.solve(budget)? {
                let steps = (tableau.point()[column] - value).abs().ceil();
                self.next = [None; 2];
                self.next[side] =
                    Some(value + outward * steps).filter(|farther| farther.is_finite());
            }
        }
    }
}

impl Basis {
    /// A move from the anchor to integral values that seem to extend to a solution. `r` is the
    /// triangular factor by columns, and `fractions` are those of the anchor.
    pub fn dive(
        &self,
        r: &[Vec<f64>],
        fractions: &[f64],
        nodes: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<f64>>, Stop> {
        let (mut tableau, mut levels) = (self.tableau(), Vec::<Level>::new());
        let mut descend = true;
        for _ in 0..nodes {
            if descend && levels.len() == self.width() - self.reals {
                let chosen = levels.iter().rev().map(|level| level.chosen);
                return Ok(Some(std::iter::repeat_n(0.0, self.reals).chain(chosen).collect()));
            }
            if descend {
                let j = self.width() - 1 - levels.len();
                let pull: f64 = levels
                    .iter()
                    .zip(r.iter().rev())
                    .map(|(level, column)| level.chosen * column[j])
                    .sum();
                let centre = if r[j][j] > 0.0 { -pull / r[j][j] } else { 0.0 };
                let below = (centre + fractions[j]).floor() - fractions[j];
                levels.push(Level {
                    centre,
                    next: [Some(below), Some(below + 1.0)],
                    chosen: 0.0,
                    leaps: self.tuning.dive_leaps,
                });
            }
            let column = self.width() - levels.len();
            let Some(level) = levels.last_mut() else { break };
            descend = level.advance(&mut tableau, column, budget)?;
            if !descend {
                tableau.set_interval(column, Interval::ALL);
                levels.pop();
            }
        }
        Ok(None)
    }
}
