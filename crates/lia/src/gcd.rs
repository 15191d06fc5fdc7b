//! The gcd test: `2x + 4y = 7` has no integral solution, since 2 does not divide 7. In general a
//! row of integers has none unless the gcd of the coefficients of its open variables divides what
//! the fixed ones add up to.
//!
//! For a proof, the open part over its gcd is an integer form with a fixed fractional value, here
//! `x + 2y = 3.5`, so both sides of a split on it are refuted.

use crate::Lia;
use farkas_lra::Variable;
use farkas_num::{Delta, Int};
use farkas_theory::{Budget, Halt, Lit, Trail};

impl Lia {
    pub(crate) fn gcd_test(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
        fractional: &[Variable],
    ) -> Result<(), Halt> {
        let simplex = &self.lra.simplex;
        for row in fractional.iter().filter_map(|&variable| simplex.row(variable)) {
            budget.tick(row.cost())?;
            let mut gcd = row.denominator().clone();
            for (variable, coefficient) in
                row.terms().filter(|term| simplex.fixing_bounds(term.0).is_none())
            {
                budget.spend(4)?;
                gcd = if self.sorts.is_integer[variable.index()] {
                    gcd.gcd(&coefficient)
                } else {
                    Int::ZERO
                };
                if gcd.is_zero() || (gcd.is_one() && row.total().is_integer()) {
                    break;
                }
            }
            // Open variables have integral values, so the total is as good as the fixed part.
            let is_multiple = |value: &Delta| value.divided(&gcd).is_integer();
            if gcd.is_zero() || is_multiple(row.total()) {
                continue;
            }
            let matters = |term: &(Variable, Int)| {
                !self.sorts.is_integer[term.0.index()] || !term.1.is_multiple_of(&gcd)
            };
            let bounds = row
                .terms()
                .filter(matters)
                .flat_map(|term| simplex.fixing_bounds(term.0).expect("a fixed variable"));
            let causes: Vec<_> = bounds.map(|bound| Lit::from_code(bound.tag)).collect();
            let open = row.terms().filter(|term| !matters(term));
            let open = open.chain([(row.basic(), -row.denominator())]);
            let form = open.map(|term| (term.0, &term.1 / &gcd)).collect();
            self.witness(&causes, None, || form);
            self.counts.gcd_conflicts += 1;
            return Err(trail.conflict(causes));
        }
        Ok(())
    }
}
