//! A search for the integral points closest to the centre, in the measure of the ellipsoid.
//!
//! Where a polytope holds very few points, the simplex rejects a bad early choice only deep in the
//! tree. Distance rejects it at once: each level may use little more than its share of the radius
//! (pruned enumeration; Schnorr and Hörner, 1995). The radius grows from round to round.

use super::basis::Basis;
use crate::float::{Interval, Tableau, dot};
use farkas_base::Tuning;
use farkas_theory::{Budget, Stop};

struct Enumeration<'a> {
    tuning: &'a Tuning,
    /// The triangular factor by rows.
    rows: Vec<Vec<f64>>,
    fractions: &'a [f64],
    first: usize,
    /// The move from the anchor, chosen from the last variable down.
    point: Vec<f64>,
    tableau: Tableau,
    nodes: usize,
}

/// One variable's place in the search.
#[derive(Clone, Copy, Default)]
struct Level {
    centre: f64,
    /// The step to the next value, which alternates in sign and grows.
    step: f64,
    /// The squared distance used by the later variables.
    above: f64,
}

impl Basis {
    /// A move from the anchor to integral values that seem to extend to a solution.
    pub fn enumerate(
        &self,
        r: &[Vec<f64>],
        fractions: &[f64],
        nodes: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<f64>>, Stop> {
        let rows = (0..self.width()).map(|i| r.iter().map(|column| column[i]).collect()).collect();
        let (first, point) = (self.reals, vec![0.0; self.width()]);
        let mut search = Enumeration {
            tuning: &self.tuning,
            rows,
            fractions,
            first,
            point,
            tableau: self.tableau(),
            nodes,
        };
        // Each row is at distance 1 from the centre, so no point of the polytope is beyond the limit.
        let (mut radius, limit) =
            (self.limits.len() as f64 / 16.0, (self.limits.len() as f64).powi(2));
        while search.nodes > 0 && radius < limit && first < self.width() {
            if search.run(radius, budget)? {
                return Ok(Some(search.point));
            }
            radius *= self.tuning.enumeration_growth;
        }
        Ok(None)
    }
}

impl Enumeration<'_> {
    /// Goes through the points within a squared radius.
    fn run(&mut self, radius: f64, budget: &Budget) -> Result<bool, Stop> {
        let (width, count) = (self.point.len(), (self.point.len() - self.first) as f64);
        let (mut levels, mut j) = (vec![Level::default(); width], width - 1);
        levels[j] = self.enter(j, 0.0);
        while self.nodes > 0 {
            self.nodes -= 1;
            budget.spend(8)?;
            let distance =
                levels[j].above + (self.rows[j][j] * (self.point[j] - levels[j].centre)).powi(2);
            let is_near = distance
                <= radius * (self.tuning.enumeration_slack + (width - j) as f64 / count).min(1.0);
            if is_near && j > self.first {
                j -= 1;
                levels[j] = self.enter(j, distance);
                continue;
            }
            if is_near && self.is_feasible(budget)? {
                return Ok(true);
            }
            let open = (j + usize::from(!is_near)..width)
                .find(|&k| self.rows[k][k] >= self.tuning.enumeration_wide);
            let Some(open) = open else { break };
            j = open;
            self.point[j] += levels[j].step;
            levels[j].step = -levels[j].step - levels[j].step.signum();
        }
        Ok(false)
    }

    /// Starts a variable at the value nearest its centre.
    fn enter(&mut self, j: usize, above: f64) -> Level {
        let (row, fraction) = (&self.rows[j], self.fractions[j]);
        let centre =
            if row[j] > 0.0 { -dot(&row[j + 1..], &self.point[j + 1..]) / row[j] } else { 0.0 };
        self.point[j] = (centre + fraction).round() - fraction;
        Level { centre, step: (centre - self.point[j]).signum(), above }
    }

    fn is_feasible(&mut self, budget: &Budget) -> Result<bool, Stop> {
        self.nodes = self.nodes.saturating_sub(8 * self.point.len());
        for (j, &value) in self.point.iter().enumerate().skip(self.first) {
            self.tableau.set_interval(j, Interval { lower: value, upper: value });
        }
        self.tableau.solve(budget)
    }
}
