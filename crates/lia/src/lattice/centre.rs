//! The analytic centre of a polyhedron, as in interior-point methods: the point that maximises the
//! product of its distances to all bounds. Newton's method finds it.
//!
//! Dividing each row by its distance from there defines the Dikin ellipsoid, which lies inside the
//! polyhedron and has roughly its shape. Lattice reduction measures lengths by that ellipsoid.

use super::basis::Basis;
use crate::float::{Interval, Triangle, add_multiple, dot};
use farkas_theory::{Budget, Stop, should_check};

/// The weight of each row at distances `room` from its bounds.
pub fn weights(room: &[Interval]) -> Vec<f64> {
    room.iter().map(|room| room.lower.recip().hypot(room.upper.recip())).collect()
}

/// The derivative of `-Σ log distance` along each row.
fn slope(room: Interval, offset: f64) -> f64 {
    (room.upper - offset).recip() + (room.lower - offset).recip()
}

impl Basis {
    /// Centres the anchor and reduces the variables from `first` on. No variable is taken to move
    /// farther than `radius`.
    pub fn make_round(&mut self, first: usize, radius: f64, budget: &Budget) -> Result<(), Stop> {
        // Newton's method loses precision in a skewed basis, which large coefficients suggest. So
        // the more bits they have, the more often centring and reduction take turns.
        for _ in 0..(1 + self.entry_bits / 12).min(6) {
            let room = self.centre(radius, budget)?;
            self.reduce(first, &weights(&room), budget)?;
        }
        if should_check(1, || self.width().pow(3) * (1 + self.entry_bits as usize / 32).pow(2)) {
            self.check_invariants();
        }
        Ok(())
    }

    /// The room around the anchor, opened up so that there is always an interior. An integer form
    /// gains no new value from half a unit.
    pub fn open_room(&self, radius: f64) -> Vec<Interval> {
        let own_rows = self.limits.len() - self.width();
        let open = |(i, room): (usize, Interval)| {
            let (margin, reach) = (
                if self.is_integral(i) { 0.5 } else { 1e-3 },
                if i < own_rows { f64::INFINITY } else { radius },
            );
            let room =
                Interval { lower: room.lower.min(0.0), upper: room.upper.max(0.0) }.widened(margin);
            Interval { lower: room.lower.max(-reach), upper: room.upper.min(reach) }
        };
        self.room().into_iter().enumerate().map(open).collect()
    }

    /// Moves the anchor to the centre, and returns the room there.
    fn centre(&mut self, radius: f64, budget: &Budget) -> Result<Vec<Interval>, Stop> {
        let (mut room, mut total) = (self.open_room(radius), vec![0.0; self.width()]);
        let columns = self.weighted(&vec![1.0; room.len()]);
        for _ in 0..self.tuning.newton_steps {
            budget.spend((room.len() * self.width() * (1 + self.width() / 8)) as u64)?;
            let weights = weights(&room);
            let pull = room.iter().zip(&weights).map(|(&room, &weight)| {
                if weight > 0.0 { -slope(room, 0.0) / weight } else { 0.0 }
            });
            let weigh = |column: &Vec<f64>| {
                column.iter().zip(&weights).map(|(entry, weight)| entry * weight).collect()
            };
            let step =
                Triangle::new(columns.iter().map(weigh).chain([pull.collect()]).collect(), budget)?
                    .least_squares();
            let mut change = vec![0.0; room.len()];
            columns
                .iter()
                .zip(&step)
                .for_each(|(column, &amount)| add_multiple(&mut change, amount, column));
            let weighted: Vec<f64> = weigh(&change);
            let length = dot(&weighted, &weighted).sqrt();
            if !length.is_finite() || length < self.tuning.newton_tolerance {
                break;
            }
            let stride = best_stride(&room, &change);
            add_multiple(&mut total, stride, &step);
            for (room, change) in room.iter_mut().zip(change) {
                *room = Interval {
                    lower: room.lower - stride * change,
                    upper: room.upper - stride * change,
                };
            }
        }
        self.move_anchor(&total);
        Ok(room)
    }
}

/// How far to go along `change`, by bisecting the barrier's derivative.
fn best_stride(room: &[Interval], change: &[f64]) -> f64 {
    let moving = || room.iter().zip(change).filter(|pair| *pair.1 != 0.0);
    let reach = moving().map(|(room, change)| (room.upper / change).max(room.lower / change));
    let (mut low, mut high) = (0.0, reach.fold(1e6, f64::min));
    for _ in 0..24 {
        let middle = (low + high) / 2.0;
        let derivative: f64 =
            moving().map(|(&room, change)| change * slope(room, middle * change)).sum();
        (low, high) = if derivative < 0.0 { (middle, high) } else { (low, middle) };
    }
    low
}
