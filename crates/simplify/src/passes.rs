//! The passes over the top-level conjuncts of new assertions, in their order.

use crate::{Formula, Simplifier, Store};
use farkas_base::{Budget, Stop, Tuning};

struct Pass {
    run: fn(&mut Simplifier, &mut Vec<Formula>, &Budget) -> Result<(), Stop>,
    is_wanted: fn(&Tuning) -> bool,
    /// Whether its steps are enough for a proof. If not, it is off while one is traced.
    has_steps: fn(&Store) -> bool,
}

/// A substitution may leave a product with a constant factor, and no step says that this is linear.
const IF_LINEAR: fn(&Store) -> bool = |store| !store.has_nonlinear();

const PASSES: [Pass; 5] = [
    Pass {
        run: Simplifier::remove_guards,
        is_wanted: |it| it.solve_equalities,
        has_steps: IF_LINEAR,
    },
    Pass { run: Simplifier::split_digits, is_wanted: |it| it.split_digits, has_steps: |_| false },
    Pass { run: Simplifier::add_hulls, is_wanted: |it| it.use_bounds, has_steps: |_| true },
    Pass { run: Simplifier::add_common_equations, is_wanted: |_| true, has_steps: |_| true },
    Pass { run: Simplifier::exploit_facts, is_wanted: |_| true, has_steps: IF_LINEAR },
];

impl Simplifier {
    pub(crate) fn run_passes(
        &mut self,
        conjuncts: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.split(conjuncts);
        for pass in &PASSES {
            if (pass.is_wanted)(&self.builder.tuning)
                && ((pass.has_steps)(self.store()) || !self.trace().has_proofs())
            {
                (pass.run)(self, conjuncts, budget)?;
            }
        }
        Ok(())
    }
}
