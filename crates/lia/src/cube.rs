//! Rounding, and the unit cube test (Bromberger and Weidenbach, IJCAR 2016).
//!
//! Rounding moves `a · x` by at most half of `Σ |a|`. So if the bounds, each drawn in by that much,
//! still have a real solution, then it rounds to an integral one. Floating point looks for it, and
//! exact arithmetic checks the rounded point.

use crate::Lia;
use crate::float::{Interval, Tableau};
use crate::system::{Limits, System};
use farkas_lra::Variable;
use farkas_num::{Int, Rat};
use farkas_theory::{Budget, Halt, Stop, Trail};

impl Lia {
    /// Looks for a model by rounding the variables connected to `seeds`, or all.
    pub(crate) fn cube_test(
        &mut self,
        trail: &Trail,
        budget: &Budget,
        seeds: Option<&[Variable]>,
    ) -> Result<bool, Halt> {
        let most =
            if self.tuning.cubes { self.tuning.dense_limit.isqrt() } else { return Ok(false) };
        let Some(system) = self.system(trail, budget, seeds, most)? else { return Ok(false) };
        let nearest: Vec<Int> = system.point.iter().map(Rat::round).collect();
        if self.confirm(&system, &nearest[system.reals..], budget)? {
            return Ok(true);
        }
        let Some(centre) = cube_centre(&system, &nearest, budget)? else { return Ok(false) };
        let rounded = nearest
            .iter()
            .zip(centre)
            .skip(system.reals)
            .map(|(base, offset)| Some(base + Int::from_f64(offset)?));
        let Some(rounded) = rounded.collect::<Option<Vec<_>>>() else { return Ok(false) };
        Ok(self.confirm(&system, &rounded, budget)?)
    }
}

/// The centre of a unit cube inside the system, relative to `origin`.
fn cube_centre(system: &System, origin: &[Int], budget: &Budget) -> Result<Option<Vec<f64>>, Stop> {
    // An integer form may exceed its limit by anything below 1 before rounding.
    let shrink = |limits: &Limits, at_origin: &Int, margin: f64, is_integral: bool| {
        let margin = if is_integral { margin - 0.999 } else { margin + 1e-6 };
        Interval::around(limits, &at_origin.clone().into()).widened(-margin)
    };
    let own = system.own.iter().zip(origin).enumerate();
    let mut intervals: Vec<_> = own
        .map(|(j, (limits, x))| {
            shrink(limits, x, if j < system.reals { 0.0 } else { 0.5 }, j >= system.reals)
        })
        .collect();
    let rows: Vec<Vec<f64>> =
        system.rows.iter().map(|row| row.iter().map(Int::to_f64).collect()).collect();
    for ((row, floats), limits) in system.rows.iter().zip(&rows).zip(&system.limits) {
        let at_origin = row.iter().zip(origin).fold(Int::ZERO, |sum, (a, x)| sum + a * x);
        let margin = floats[system.reals..].iter().map(|a| a.abs()).sum::<f64>() / 2.0;
        intervals.push(shrink(
            limits,
            &at_origin,
            margin,
            row[..system.reals].iter().all(Int::is_zero),
        ));
    }
    budget.spend((rows.len() * origin.len()) as u64)?;
    if intervals.iter().any(|interval| interval.lower > interval.upper) {
        return Ok(None);
    }
    let mut tableau = Tableau::new(origin.len(), &rows, intervals);
    Ok(tableau.solve(budget)?.then(|| tableau.point().to_vec()))
}
