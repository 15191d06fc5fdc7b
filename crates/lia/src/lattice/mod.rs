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
mod reduce;

use crate::Lia;
use basis::Basis;
use farkas_lra::Variable;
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
        let mut basis = Basis::new(&system);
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
        let nodes = self.tuning.dive_nodes * system.variables.len() * (1 + attempt as usize);
        let Some(point) = basis.dive(radius, nodes, budget)? else { return Ok(false) };
        Ok(self.confirm(&system, &point, budget)?)
    }
}
