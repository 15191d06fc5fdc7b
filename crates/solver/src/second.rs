//! Second opinions for hard checks: the same formulas over small finite domains, and simulation, in
//! turns with the main method. Turns are measured in work, so runs stay repeatable.

use crate::exchange::Pool;
use crate::fragment::{Fragment, Method, Window};
use crate::search::Search;
use crate::simulate::{self, Point, Simulation};
use crate::{Budget, Config, Outcome, Stop};
use farkas_simplify::{Formula, Simplifier};

/// One check, as any number of searches may look at it.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub config: &'a Config,
    pub simplifier: &'a Simplifier,
    pub fragment: &'a Fragment,
    pub formulas: &'a [Formula],
    pub assumptions: &'a [Formula],
    /// The earlier checks in which second opinions were tried in vain.
    pub misses: u32,
    /// Where threads trade clauses, and the number of this one.
    pub pool: Option<(&'a Pool, usize)>,
}

/// How a check has ended.
pub struct Answer {
    pub outcome: Outcome,
    /// The search that says so, if that is not the main one, or the model, if simulation found it.
    pub witness: Option<Search>,
    pub point: Option<Point>,
    /// Whether second opinions were tried in vain.
    pub is_miss: bool,
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Answer {
        Answer { outcome, witness: None, point: None, is_miss: false }
    }
}

impl Answer {
    pub fn is_final(&self) -> bool {
        matches!(self.outcome, Outcome::Sat | Outcome::Unsat)
    }
}

impl Problem<'_> {
    /// The work that the main search gets before any other is built.
    pub fn first_turn(&self) -> u64 {
        let tuning = &self.config.tuning;
        tuning.first_turn.max(tuning.first_turn_per_formula * self.formulas.len() as u64)
    }

    /// Lets the searches take turns of growing length until one has the answer.
    pub fn take_turns(&self, main: &mut Search, budget: &Budget) -> Answer {
        let tuning = self.config.tuning;
        let mut windows: Vec<_> =
            self.fragment.windows(&tuning).into_iter().map(|window| (window, None)).collect();
        // Where second opinions have not helped in earlier checks, they wait longer.
        let mut turn = self.first_turn() << self.misses.min(16);
        let (is_circuit, mut simulation) = (simulate::suits(self.simplifier, &tuning), None);
        for round in 0_u64.. {
            let has_rival = is_circuit || !windows.is_empty();
            let outcome = main.solve(self.simplifier, has_rival.then_some(turn), budget);
            if !has_rival || outcome != Outcome::Unknown(Stop::WorkLimit) {
                return Answer { is_miss: round > 0, ..outcome.into() };
            }
            if is_circuit {
                // Most of what simulation finds, it finds early.
                let work = turn as f64 * tuning.simulation_share / (1 + round / 8).pow(2) as f64;
                match self.simulate(&mut simulation, work as u64, budget) {
                    Ok(None) => {}
                    Ok(point) => return Answer { point, ..Outcome::Sat.into() },
                    Err(stop) => return Outcome::Unknown(stop).into(),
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
                () if main.is_laboured() => tuning.window_share,
                () => tuning.spare_window_share,
            };
            let outcome = self.consult(*window, search, (turn as f64 * share) as u64, budget);
            match (outcome, budget.poll()) {
                (Outcome::Sat | Outcome::Unsat, _) => {
                    return Answer { witness: search.take(), ..outcome.into() };
                }
                (_, Err(stop)) => return Outcome::Unknown(stop).into(),
                (Outcome::Unknown(Stop::Incomplete), _) => drop(windows.drain(..=position)),
                _ => turn += turn.div_ceil(2),
            }
        }
        unreachable!("turns grow beyond any budget")
    }

    /// Gives simulation its turn, and returns the model if it finds one.
    fn simulate(
        &self,
        simulation: &mut Option<Simulation>,
        turn: u64,
        budget: &Budget,
    ) -> Result<Option<Point>, Stop> {
        budget.poll()?;
        let simulation = simulation.get_or_insert_with(|| {
            let roots = [self.formulas, self.assumptions].concat();
            Simulation::new(self.simplifier, roots, self.config)
        });
        simulation.search(self.simplifier, turn, budget)
    }

    /// A search of all the formulas, without scopes.
    pub fn build(&self, method: Method, budget: &Budget) -> Result<Search, Stop> {
        budget.poll()?;
        let mut config = self.config.clone();
        // Finite domains find their models sooner in focused mode.
        config.tuning.starts_stable &= !matches!(method, Method::Finite(_));
        let mut search = Search::new(method, &config);
        search.require(self.simplifier, self.formulas, budget)?;
        search.pose(self.simplifier, self.assumptions, None, budget).map(|()| search)
    }

    /// Has a search take the clauses of other threads, and give its own if it `exports`.
    pub fn connect(&self, search: &mut Search, exports: bool) {
        if let Some((pool, thread)) = self.pool {
            search.connect(self.simplifier, pool, exports.then_some(thread as u32));
        }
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
            let mut search = self.build(Method::Finite(window), budget)?;
            // What holds within a window need not hold outside it.
            self.connect(&mut search, false);
            Ok(search)
        };
        match search.take().map_or_else(build, Ok) {
            Ok(built) => search.insert(built).solve(self.simplifier, Some(turn), budget),
            Err(stop) => Outcome::Unknown(stop),
        }
    }
}
