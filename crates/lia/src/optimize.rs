//! The local step of optimisation modulo theories: improves a model by the primal simplex, without
//! changing the truth of any atom that the problem needs. If the optimum is fractional, the
//! integers keep their old values and only the reals move.

use crate::Lia;
use farkas_lra::{Failure, Side, Variable};
use farkas_num::Delta;
use farkas_theory::{Budget, Stop, Trail};

impl Lia {
    /// After the final check has accepted, moves the solution so as to push `objective` toward
    /// `side`, and returns the value reached, or `None` if there is no limit. With integers that
    /// value need not be the best under these atoms. The search must go back to level 0 next.
    pub fn optimize(
        &mut self,
        trail: &Trail,
        objective: Variable,
        side: Side,
        budget: &Budget,
    ) -> Result<Option<Delta>, Stop> {
        let (model, bounds) = (self.solution(), self.lra.problem_bounds(trail).collect::<Vec<_>>());
        let root = self.lra.root_checkpoint();
        self.lra.simplex.backtrack(root);
        let relaxed = self.optimize_within(bounds, objective, side, budget);
        let is_integral = |lia: &mut Lia| {
            lia.sorts.integers.iter().all(|&variable| lia.lra.simplex.value(variable).is_integer())
        };
        // A rational polyhedron with one integral point has integral points along every ray.
        let result = match relaxed {
            Ok(Some(_)) if !is_integral(self) => {
                let fix = |&x: &Variable| {
                    [Side::Lower, Side::Upper]
                        .map(|side| (x, side, model[x.index()].clone().into()))
                };
                self.optimize_within(
                    self.sorts.integers.iter().flat_map(fix).collect(),
                    objective,
                    side,
                    budget,
                )
            }
            other => other,
        };
        self.found =
            Some(if matches!(result, Ok(Some(_))) { self.lra.simplex.solution() } else { model });
        self.lra.simplex.backtrack(root);
        result
    }

    /// Activates bounds that are known to have a solution, and optimises.
    fn optimize_within(
        &mut self,
        bounds: Vec<(Variable, Side, Delta)>,
        objective: Variable,
        side: Side,
        budget: &Budget,
    ) -> Result<Option<Delta>, Stop> {
        let simplex = &mut self.lra.simplex;
        let activated = bounds
            .into_iter()
            .try_for_each(|(variable, side, value)| simplex.activate(variable, side, value, 0));
        match activated.and_then(|()| simplex.check(budget)) {
            Ok(()) => Ok(simplex
                .optimize(objective, side, budget)?
                .then(|| simplex.value(objective).clone())),
            Err(Failure::Stopped(stop)) => Err(stop),
            Err(Failure::Infeasible) => unreachable!("the model satisfies these bounds"),
        }
    }
}
