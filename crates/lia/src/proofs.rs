//! Cuts from proofs (Dillig, Dillig and Aiken, CAV 2009).
//!
//! The constraints that the solution sits on form equations `A x = b`. With `H` the Hermite normal
//! form of `A`, the rows of `H⁻¹ A` are integer forms, and one with a fractional value proves that
//! the equations have no integral solution. Splitting on it removes their whole subspace at once.

use crate::Lia;
use crate::hermite::{Matrix, eliminate_reals, saturate};
use farkas_lra::{Term, Variable};
use farkas_num::Int;
use farkas_theory::{Budget, Halt, Trail};

impl Lia {
    /// Splits on a proof that the tight constraints have no integral solution, if there is a small
    /// one.
    pub(crate) fn split_on_proof(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<bool, Halt> {
        let most_bits = self.problem_size().coefficient_bits + self.tuning.cut_growth;
        let simplex = &self.lra.simplex;
        let variables = (0..simplex.variable_count()).map(Variable::new);
        let mut columns: Vec<_> =
            variables.clone().filter(|&variable| simplex.form(variable).is_empty()).collect();
        if columns.len() > self.tuning.lattice_limit {
            return Ok(false);
        }
        columns.sort_by_key(|variable| self.sorts.is_integer[variable.index()]);
        let reals = columns.len() - self.sorts.integers.len();
        // Early rows give proofs over few constraints, and those should be the lasting ones.
        let is_fixed = |variable| simplex.fixing_bounds(variable).is_some();
        let mut tight: Vec<_> = variables
            .filter(|&variable| is_fixed(variable) || simplex.resting_bound(variable).is_some())
            .collect();
        tight.sort_by_key(|&variable| !is_fixed(variable));
        let dense = |&variable: &Variable| {
            let mut terms = Vec::new();
            simplex.expand(variable, &Int::ONE, &mut terms);
            let coefficient = |column| {
                terms
                    .binary_search_by_key(column, |term| term.0)
                    .map_or(Int::ZERO, |at| terms[at].1.clone())
            };
            columns.iter().map(coefficient).collect()
        };
        let rows = eliminate_reals(&tight.iter().map(dense).collect::<Matrix>(), reals, budget)?;
        let small = saturate(&rows, budget)?
            .into_iter()
            .filter(|row| row.iter().all(|entry| entry.bits() <= most_bits));
        let sparse = |row: Vec<Int>| {
            self.sorts.integers.iter().copied().zip(row).filter(|term| !term.1.is_zero()).collect()
        };
        let forms: Vec<Vec<Term>> = small.map(sparse).collect();
        let has_split = self.split_first_fractional(trail, budget, &forms)?;
        self.counts.proof_splits += u64::from(has_split);
        Ok(has_split)
    }
}
