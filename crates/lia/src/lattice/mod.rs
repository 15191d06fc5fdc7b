//! Changing variables so that the constraints look round, after Lenstra (1983).
//!
//! An ellipsoid around the centre of the polyhedron measures how much room there is each way.
//! Reducing the integer lattice under that measure gives new integer variables of which the last
//! are the thinnest directions, with few values to try, while the first are so wide that rounding
//! works. Equalities are the thinnest directions of all, and unbounded ones the widest.

mod basis;
mod bounded;
mod centre;
mod dive;
mod enumerate;
mod reduce;

use crate::Lia;
use basis::Basis;
use farkas_lra::Variable;
use farkas_num::Int;
use farkas_theory::{Budget, Halt, Trail};

impl Lia {
    /// Looks for a model in a reduced basis, and keeps its thin directions for splitting. Without
    /// `seeds` the simplex need not have a solution yet. Later attempts look farther out.
    pub(crate) fn search_lattice(
        &mut self,
        trail: &Trail,
        budget: &Budget,
        seeds: Option<&[Variable]>,
        attempt: u32,
    ) -> Result<bool, Halt> {
        let Some(system) = self.system(trail, budget, seeds, self.tuning.lattice_limit)? else {
            return Ok(false);
        };
        // The cost is that of a dense system, so a sparse one must first have proved hard.
        let (width, entries) = (
            system.variables.len() as u64,
            system.rows.iter().flatten().filter(|entry| !entry.is_zero()).count() as u64,
        );
        let mut basis = Basis::new(&system, self.tuning);
        let cost = width * width * basis.limits.len() as u64 * (8 + basis.entry_bits);
        if cost
            > self.tuning.lattice_allowance
                + self.tuning.lattice_work_per_entry * width * entries
                + 2 * budget.spent()
        {
            return Ok(false);
        }
        if seeds.is_none() && !basis.find_start(budget)? {
            return Ok(false);
        }
        self.counts.lattices += 1;
        let radius =
            2f64.powi((basis.entry_bits.min(400) + 10 + u64::from(attempt % 4 * 6)) as i32);
        basis.make_round(system.reals, radius, budget)?;
        self.adopt_thin(
            basis.directions(system.reals).map(|direction| system.form(direction)).collect(),
        );
        let r = basis.triangle(&centre::weights(&basis.open_room(radius)), budget)?.columns;
        let (width, effort) = (basis.width(), 1 + attempt as usize);
        let fractions: Vec<f64> = (0..width).map(|j| basis.anchor(j).fract().to_f64()).collect();
        let step =
            match basis.dive(&r, &fractions, self.tuning.dive_nodes * width * effort, budget)? {
                None => basis.enumerate(
                    &r,
                    &fractions,
                    self.tuning.enumeration_nodes * width.pow(3) * effort,
                    budget,
                )?,
                found => found,
            };
        let Some(step) = step else { return Ok(false) };
        let integral =
            |j: usize| Some(basis.anchor(j).floor() + Int::from_f64(step[j] + fractions[j])?);
        let Some(point) = (system.reals..width).map(integral).collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        Ok(self.confirm(&system, &basis.original_integers(&point), budget)?)
    }
}
