//! A second opinion for hard checks: the same formulas over small finite domains, searched in turns
//! with the main method. Turns are measured in work, so runs stay repeatable.

use crate::engine::Engine;
use crate::fragment::{Method, Window};
use crate::search::Search;
use crate::{Budget, Outcome, Stop};

impl Engine {
    /// Lets the searches take turns of growing length until one has the answer.
    pub fn take_turns(&mut self, budget: &Budget) -> Outcome {
        let tuning = self.config.tuning;
        let mut windows: Vec<_> =
            self.fragment.windows(&tuning).into_iter().map(|window| (window, None)).collect();
        let mut turn =
            tuning.first_turn.max(tuning.first_turn.min(64) * self.formulas.len() as u64);
        // Where finite domains have not helped in earlier checks, they wait longer.
        turn <<= self.misses.min(16);
        for round in 0.. {
            let outcome =
                self.main.solve(&self.simplifier, (!windows.is_empty()).then_some(turn), budget);
            if windows.is_empty() || outcome != Outcome::Unknown(Stop::WorkLimit) {
                self.misses += u32::from(round > 0);
                return outcome;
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
