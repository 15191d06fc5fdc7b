//! Look-ahead, for cube and conquer (Heule, Kullmann, Wieringa and Biere, HVC 2011): assumes some
//! literals and counts what they imply. A variable that implies much with either value is a good
//! place to split a problem into cubes.

use crate::Sat;
use farkas_theory::{Budget, Halt, Lit, Reason, Stop, Theory, Var};

impl Sat {
    /// Assumes literals in order, and returns the number that are then true; `None` after a conflict.
    /// Decisions that the last call has in common with this one are kept.
    pub fn look_ahead(
        &mut self,
        theory: &mut impl Theory,
        lits: &[Lit],
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        budget.tick(lits.len())?;
        let kept = self.looked.iter().zip(lits).take_while(|(old, new)| old == new).count();
        self.backtrack(theory, kept);
        lits.clone_into(&mut self.looked);
        while !self.refuted {
            match self.propagate_all(theory, budget) {
                Ok(()) => {}
                Err(Halt::Stop(stop)) => return Err(stop),
                Err(Halt::Conflict) if self.trail.level() == 0 => self.refute(),
                Err(Halt::Conflict) => {
                    self.backtrack(theory, self.trail.level() - 1);
                    break;
                }
            }
            match lits.get(self.trail.level()) {
                _ if self.refuted => {}
                None => return Ok(Some(self.trail.lits().len())),
                Some(&lit) if self.trail.is_false(lit) => break,
                Some(&lit) => {
                    self.new_level(theory);
                    if !self.trail.is_true(lit) {
                        self.trail.assign(lit, Reason::None);
                    }
                }
            }
        }
        Ok(None)
    }

    /// How much a variable has had to do with recent conflicts.
    pub fn activity(&self, var: Var) -> f64 {
        if var.index() < self.order.len() { self.order.activity(var) } else { 0.0 }
    }
}
