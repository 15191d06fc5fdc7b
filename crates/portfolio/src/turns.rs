//! A sequential portfolio (Gomes and Selman, 2001). The rivals of the main search are the same formulas over finite domains, and
//! simulation. They take turns of growing length. Turns are measured in work, so runs repeat.

use crate::cover::Survey;
use crate::exchange::{Pool, Port};
use crate::simulate::{self, Point, Simulation};
use farkas_solver::{
    Budget, Config, Engine, Outcome, Plan, Problem, Search, Stop, Tracing, Window,
};

/// How a check has ended.
pub struct Answer {
    pub outcome: Outcome,
    /// The engine that says so, if that is a fresh one.
    pub fresh: Option<Box<Engine>>,
    /// The search that says so, if that is not the main one, or the model, if simulation found it.
    pub witness: Option<Box<Search>>,
    pub point: Option<Point>,
    /// Whether rivals were tried in vain.
    pub is_miss: bool,
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Answer {
        Answer { outcome, fresh: None, witness: None, point: None, is_miss: false }
    }
}

impl Answer {
    pub fn is_final(&self) -> bool {
        matches!(self.outcome, Outcome::Sat | Outcome::Unsat)
    }
}

/// The rivals that suit a problem.
struct Rivals {
    survey: Survey,
    /// The windows not yet ruled out, each with its search once that has been built.
    windows: Vec<(Window, Option<Box<Search>>)>,
    is_circuit: bool,
    simulation: Option<Simulation>,
}

/// The state of the turns in one check.
pub struct Turns<'a> {
    problem: &'a Problem,
    pub config: &'a Config,
    /// Where threads trade clauses, and the number of this one.
    pool: Option<(&'a Pool, usize)>,
    /// The work in the main search's next turn.
    turn: u64,
    /// The turns that the rivals have had, and whether they are next.
    round: u64,
    are_rivals_next: bool,
    rivals: Option<Rivals>,
}

impl<'a> Turns<'a> {
    /// Where rivals have been tried in vain in some earlier checks, they wait longer.
    pub fn new(
        problem: &'a Problem,
        config: &'a Config,
        misses: u32,
        pool: Option<(&'a Pool, usize)>,
    ) -> Turns<'a> {
        let mut turns = Turns {
            problem,
            config,
            pool,
            turn: 0,
            round: 0,
            are_rivals_next: false,
            rivals: None,
        };
        turns.turn = turns.first_turn() << misses.min(16);
        turns
    }

    /// The work that the main search gets before any other is built.
    pub fn first_turn(&self) -> u64 {
        let tuning = &self.config.tuning;
        tuning.first_turn.max(tuning.first_turn_per_formula * self.problem.formulas().len() as u64)
    }

    /// Finds out which rivals there are, which takes a pass over all atoms. If there are none, the
    /// main search need not be paused.
    pub fn survey(&mut self) {
        self.rivals.get_or_insert_with(|| {
            let survey = Survey::new(self.problem, &self.config.tuning);
            Rivals {
                windows: survey.windows.iter().map(|&window| (window, None)).collect(),
                survey,
                is_circuit: simulate::suits(&self.problem.simplifier, &self.config.tuning),
                simulation: None,
            }
        });
    }

    fn may_have_rivals(&self) -> bool {
        self.rivals.as_ref().is_none_or(|rivals| rivals.is_circuit || !rivals.windows.is_empty())
    }

    /// Takes turns until there is an answer.
    pub fn finish(&mut self, main: &mut Search, budget: &Budget) -> Answer {
        self.take(main, None, budget).expect("no end but an answer")
    }

    /// Takes turns until there is an answer, or about so much work has been done.
    pub fn take(
        &mut self,
        main: &mut Search,
        work: Option<u64>,
        budget: &Budget,
    ) -> Option<Answer> {
        let end = work.map(|work| budget.spent().saturating_add(work.max(1)));
        while end.is_none_or(|end| budget.spent() < end) {
            if std::mem::take(&mut self.are_rivals_next) {
                match self.consult_rivals(main, budget) {
                    Ok(None) => continue,
                    Ok(answer) => return answer,
                    Err(stop) => return Some(Outcome::Unknown(stop).into()),
                }
            }
            let turn = if self.may_have_rivals() {
                Some(self.turn)
            } else {
                end.map(|end| end - budget.spent())
            };
            let outcome = main.solve(self.problem, turn, budget);
            if outcome != Outcome::Unknown(Stop::WorkLimit) || budget.poll().is_err() {
                return Some(Answer { is_miss: self.round > 0, ..outcome.into() });
            }
            self.are_rivals_next = true;
        }
        None
    }

    fn consult_rivals(&mut self, main: &Search, budget: &Budget) -> Result<Option<Answer>, Stop> {
        self.survey();
        if !self.may_have_rivals() {
            return Ok(None);
        }
        let mut rivals = self.rivals.take().expect("a survey");
        let answer = match self.simulate(&mut rivals, budget)? {
            Some(point) => Some(Answer { point: Some(point), ..Outcome::Sat.into() }),
            None => self.try_window(&mut rivals, main, budget)?,
        };
        (self.rivals, self.round) = (Some(rivals), self.round + 1);
        Ok(answer)
    }

    /// Gives simulation its turn, and returns the model if it finds one.
    fn simulate(&self, rivals: &mut Rivals, budget: &Budget) -> Result<Option<Point>, Stop> {
        if !rivals.is_circuit {
            return Ok(None);
        }
        let (problem, tuning) = (self.problem, &self.config.tuning);
        let simulation = rivals.simulation.get_or_insert_with(|| {
            let roots = problem.formulas().iter().copied().chain(problem.assumptions());
            Simulation::new(&problem.simplifier, roots.collect(), self.config)
        });
        // Most of what simulation finds, it finds early.
        let fading = (1 + self.round / tuning.simulation_turns).pow(2) as f64;
        simulation.search(
            &problem.simplifier,
            (self.turn as f64 * tuning.simulation_share / fading) as u64,
            budget,
        )
    }

    /// Gives finite domains their turn. The next turns are longer, unless that has ruled a window out.
    fn try_window(
        &mut self,
        rivals: &mut Rivals,
        main: &Search,
        budget: &Budget,
    ) -> Result<Option<Answer>, Stop> {
        let (tuning, turn) = (&self.config.tuning, self.turn);
        self.turn = turn.saturating_add(turn.div_ceil(2));
        let Some(last) = rivals.windows.len().checked_sub(1) else { return Ok(None) };
        // A window without a model can be hard to rule out, so the next one gets turns too.
        let position =
            last.min(usize::from(self.round >= tuning.narrow_turns && self.round % 2 == 1));
        let share = match rivals.survey.exact_share {
            Some(factor) => factor * tuning.finite_share,
            None if main.is_laboured() => tuning.window_share,
            None => tuning.spare_window_share,
        };
        let (window, slot) = &mut rivals.windows[position];
        let mut search = match slot.take() {
            Some(search) => search,
            None => self.finite_search(&rivals.survey, *window, budget)?,
        };
        match search.solve(self.problem, Some((turn as f64 * share) as u64), budget) {
            outcome @ (Outcome::Sat | Outcome::Unsat) => {
                return Ok(Some(Answer { witness: Some(search), ..outcome.into() }));
            }
            Outcome::Unknown(Stop::Incomplete) => {
                rivals.windows.drain(..=position);
                self.turn = turn;
            }
            Outcome::Unknown(_) => *slot = Some(search),
        }
        budget.poll().map(|()| None)
    }

    fn finite_search(
        &self,
        survey: &Survey,
        window: Window,
        budget: &Budget,
    ) -> Result<Box<Search>, Stop> {
        let mut config = self.config.clone();
        // Finite domains find their models sooner in focused mode.
        config.tuning.starts_stable = false;
        // A window can only find a model, which needs no trace.
        if survey.exact_share.is_none() {
            config.tracing = Tracing::Off;
        }
        let plan =
            Plan { graph: None, finite: Some(survey.cover(self.problem, window, &config.tuning)) };
        let mut search = Search::of(self.problem, &config, plan, budget)?;
        // What holds within a window need not hold outside it.
        self.connect(&mut search, false);
        Ok(search.into())
    }

    /// Has a search take the clauses of other threads, and give its own if it `exports`.
    pub fn connect(&self, search: &mut Search, exports: bool) {
        if let Some((pool, thread)) = self.pool {
            let (names, selectors) = search.names(self.problem);
            let port = Port::new(pool, exports.then_some(thread as u32), &names, selectors);
            search.connect(Some(Box::new(port)));
        }
    }
}
