//! The final check for integers: which technique gets its turn, cheapest first.
//!
//! A *case* is one set of true literals on the problem's own atoms. Each gets a number of rounds in
//! which any technique may run. After those only bounded directions are split, which is sure to
//! end.

use crate::Lia;
use crate::small_model::SmallModel;
use crate::throttle::Throttle;
use farkas_base::Strategy;
use farkas_lra::{Term, Variable};
use farkas_theory::{Budget, Final, Halt, Trail};
use rustc_hash::FxHashMap;

/// What is kept about one set of problem bounds.
#[derive(Default)]
pub struct Case {
    visits: u64,
    /// A basis of its bounded integer forms, once it has used up its free splits.
    pub bounded: Vec<Vec<Term>>,
}

/// Integer forms that take few values on the polyhedron, and so are good to split on.
#[derive(Default)]
struct ThinDirections {
    /// Thinnest first.
    forms: Vec<Vec<Term>>,
    /// The case and the round that they were found in.
    case: u64,
    round: u64,
}

/// The state of the schedules during one check.
#[derive(Default)]
pub struct Progress {
    rounds: u64,
    pub cases: FxHashMap<u64, Case>,
    guesses: Throttle,
    patches: Throttle,
    equalities: Throttle,
    cubes: Throttle,
    lattices: Throttle,
    thin: ThinDirections,
    pub small_model: SmallModel,
}

type Pick = fn(&mut Progress) -> &mut Throttle;

impl Lia {
    pub(crate) fn decide(&mut self, trail: &mut Trail, budget: &Budget) -> Result<Final, Halt> {
        let is_auto = self.tuning.strategy == Strategy::Auto;
        if is_auto && self.guess_before_pivoting(trail, budget)? {
            return Ok(Final::Accept);
        }
        self.lra.check(trail, budget)?;
        budget.spend(self.sorts.integers.len() as u64)?;
        let mut fractional = self.sorts.integers.clone();
        self.keep_fractional(&mut fractional);
        if fractional.is_empty() {
            return Ok(Final::Accept);
        }
        if self.tuning.strategy == Strategy::Omega {
            return self.omega_test(trail, budget, &fractional);
        }
        self.progress.rounds += 1;
        let case = self.progress.cases.entry(self.lra.signature()).or_default();
        case.visits += 1;
        let is_free =
            case.visits <= self.tuning.free_splits + (self.sorts.integers.len() as u64).pow(2);
        match (is_auto, is_free) {
            (true, true) => self.decide_freely(trail, budget, fractional),
            (true, false) => self.split_bounded_direction(trail, budget, &fractional),
            // Cuts stop in the end, so that the small-model bound leaves finitely many atoms.
            (false, _) => {
                let may_cut = case.visits <= self.tuning.free_cuts && case.visits % 2 == 1;
                let has_cut = match self.tuning.strategy {
                    Strategy::Gomory if may_cut => self.gomory_cut(trail, budget, &fractional)?,
                    Strategy::CutsFromProofs if may_cut => self.split_on_proof(trail, budget)?,
                    _ => false,
                };
                if has_cut {
                    Ok(Final::Continue)
                } else {
                    self.branch_within_small_models(trail, &fractional)
                }
            }
        }
    }

    pub(crate) fn keep_fractional(&mut self, variables: &mut Vec<Variable>) {
        let simplex = &mut self.lra.simplex;
        variables.retain(|&variable| !simplex.value(variable).is_integer());
    }

    /// On dense problems exact pivots cost far more than a model from floating point does.
    fn guess_before_pivoting(&mut self, trail: &mut Trail, budget: &Budget) -> Result<bool, Halt> {
        if self.sorts.integers.is_empty() || self.progress.rounds > 0 {
            return Ok(false);
        }
        match self.lra.simplex.check_within(budget, self.tuning.exact_head_start) {
            Ok(true) => Ok(false),
            Err(failure) => self.lra.report(trail, Err(failure)).map(|()| false),
            Ok(false) => self.attempt(
                budget,
                |progress| &mut progress.guesses,
                |lia| {
                    Ok(lia.cube_test(trail, budget, None)?
                        || lia.search_lattice(trail, budget, None, 0)?)
                },
            ),
        }
    }

    fn decide_freely(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
        mut fractional: Vec<Variable>,
    ) -> Result<Final, Halt> {
        if self.tuning.gcd_test {
            self.gcd_test(trail, budget, &fractional)?;
        }
        if self.tuning.patch {
            self.attempt(
                budget,
                |progress| &mut progress.patches,
                |lia| lia.patch(trail, budget, &mut fractional),
            )?;
            if fractional.is_empty() {
                return Ok(Final::Accept);
            }
        }
        if self.attempt(
            budget,
            |progress| &mut progress.cubes,
            |lia| lia.cube_test(trail, budget, Some(&fractional)),
        )? {
            return Ok(Final::Accept);
        }
        if self.tuning.diophantine
            && self.attempt(
                budget,
                |progress| &mut progress.equalities,
                |lia| lia.solve_equalities(trail, budget),
            )?
        {
            return Ok(Final::Continue);
        }
        let (rounds, failures) = (self.progress.rounds, self.progress.lattices.failures);
        let search = |lia: &mut Lia| lia.search_lattice(trail, budget, Some(&fractional), failures);
        if rounds > self.tuning.lattice_after
            && self.attempt(budget, |progress| &mut progress.lattices, search)?
        {
            return Ok(Final::Accept);
        }
        if !self.split_thin_direction(trail, budget)? {
            let variable = self.choose_variable(&fractional);
            self.split(trail, variable)?;
        }
        Ok(Final::Continue)
    }

    /// Runs a technique if its throttle allows, and says whether it succeeded. A conflict counts
    /// as success.
    fn attempt(
        &mut self,
        budget: &Budget,
        pick: Pick,
        technique: impl FnOnce(&mut Lia) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        if !pick(&mut self.progress).start(budget) {
            return Ok(false);
        }
        let result = technique(self);
        pick(&mut self.progress).finish(budget, result != Ok(false), self.tuning.backoff_limit);
        result
    }

    /// Remembers directions to split along.
    pub(crate) fn adopt_thin(&mut self, directions: Vec<Vec<Term>>) {
        self.progress.thin = ThinDirections {
            forms: directions,
            case: self.lra.signature(),
            round: self.progress.rounds,
        };
    }

    fn split_thin_direction(&mut self, trail: &mut Trail, budget: &Budget) -> Result<bool, Halt> {
        let thin = std::mem::take(&mut self.progress.thin);
        let is_fresh = thin.case == self.lra.signature()
            || self.progress.rounds <= thin.round + self.tuning.direction_life;
        let result = if is_fresh {
            self.split_first_fractional(trail, budget, &thin.forms)
        } else {
            Ok(false)
        };
        self.counts.lattice_splits += u64::from(result != Ok(false));
        // A direction that keeps taking new values is not thin, and the rest are no better.
        if result != Ok(true) || self.last_split_atoms <= self.tuning.thin_values {
            self.progress.thin = thin;
        }
        result
    }
}
