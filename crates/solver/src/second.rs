//! Second opinions for hard checks: the same formulas over small finite domains, and simulation, in
//! turns with the main method. Turns are measured in work, so runs stay repeatable.

use crate::engine::Engine;
use crate::fragment::{Method, Window};
use crate::search::Search;
use crate::simulate::{self, Simulation};
use crate::{Budget, Outcome, Stop};

impl Engine {
    /// Lets the searches take turns of growing length until one has the answer.
    pub fn take_turns(&mut self, budget: &Budget) -> Outcome {
        let tuning = self.config.tuning;
        let mut windows: Vec<_> =
            self.fragment.windows(&tuning).into_iter().map(|window| (window, None)).collect();
        let mut turn =
            tuning.first_turn.max(tuning.first_turn_per_formula * self.formulas.len() as u64);
        // Where finite domains have not helped in earlier checks, they wait longer.
        turn <<= self.misses.min(16);
        let (is_circuit, mut simulation) = (simulate::suits(&self.simplifier, &tuning), None);
        for round in 0_u64.. {
            let has_rival = is_circuit || !windows.is_empty();
            let outcome = self.main.solve(&self.simplifier, has_rival.then_some(turn), budget);
            if !has_rival || outcome != Outcome::Unknown(Stop::WorkLimit) {
                self.misses += u32::from(round > 0);
                return outcome;
            }
            if is_circuit {
                // Most of what simulation finds, it finds early.
                let work = turn as f64 * tuning.simulation_share / (1 + round / 8).pow(2) as f64;
                match self.simulate(&mut simulation, work as u64, budget) {
                    Ok(true) => return Outcome::Sat,
                    Ok(false) => {}
                    Err(stop) => return Outcome::Unknown(stop),
                }
            }
            if windows.is_empty() {
                turn += turn.div_ceil(2);
                continue;
            }
            // A window without a model can be hard to rule out, so the next one gets turns too.
            let position =
                usize::from(round >= tuning.narrow_turns && round % 2 == 1).min(windows.len() - 1);
            let (window, search) = &mut windows[position];
            let share = match () {
                () if self.fragment.is_finite(&tuning) => tuning.finite_share,
                () if self.main.is_laboured() => tuning.window_share,
                () => tuning.spare_window_share,
            };
            let outcome = self.consult(*window, search, (turn as f64 * share) as u64, budget);
            match (outcome, budget.poll()) {
                (Outcome::Sat | Outcome::Unsat, _) => {
                    self.witness = search.take();
                    return outcome;
                }
                (_, Err(stop)) => return Outcome::Unknown(stop),
                (Outcome::Unknown(Stop::Incomplete), _) => drop(windows.drain(..=position)),
                _ => turn += turn.div_ceil(2),
            }
        }
        unreachable!("turns grow beyond any budget")
    }

    /// Gives simulation its turn, and says whether it has found a model.
    fn simulate(
        &mut self,
        simulation: &mut Option<Simulation>,
        turn: u64,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        budget.poll()?;
        let simulation = simulation.get_or_insert_with(|| {
            let roots = [&self.formulas[..], &self.assumptions].concat();
            Simulation::new(&self.simplifier, roots, &self.config)
        });
        self.point = simulation.search(&self.simplifier, turn, budget)?;
        Ok(self.point.is_some())
    }

    /// Gives a finite search its turn, building it first if need be.
    fn consult(
        &self,
        window: Window,
        search: &mut Option<Search>,
        turn: u64,
        budget: &Budget,
    ) -> Outcome {
        let build = || {
            budget.poll()?;
            let mut search = Search::new(Method::Finite(window), &self.config);
            search.require(&self.simplifier, &self.formulas, budget)?;
            search.pose(&self.simplifier, &self.assumptions, None, budget).map(|()| search)
        };
        match search.take().map_or_else(build, Ok) {
            Ok(built) => search.insert(built).solve(&self.simplifier, Some(turn), budget),
            Err(stop) => Outcome::Unknown(stop),
        }
    }
}
