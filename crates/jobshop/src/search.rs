//! Solves a problem: takes the greedy schedule or has the solver find one, then shortens it.
//!
//! The outcome is kept up to date throughout, so a search that is stopped has its best to show.

use crate::check::{MOST_OVERLAPS, Violation};
use crate::control::{Budget, Control};
use crate::encoding::Encoding;
use crate::problem::Problem;
use crate::shop::Time;
use farkas::{Answer, Bound, Error, Optimum};
use std::sync::{Arc, Mutex, PoisonError};

/// What a search came to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The best schedule found. The checker has accepted it.
    Scheduled(Vec<Time>),
    /// Every start was given, and they have violations.
    Invalid,
    /// There is no schedule.
    Infeasible {
        /// Operations whose fixed starts cannot all be kept; none if the deadline alone is too early.
        conflict: Vec<usize>,
        /// Whether it has been shown that none of them can be left out.
        minimal: bool,
    },
    /// The search was stopped before it found a schedule.
    Undecided,
}

/// All that a search found out.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Whether there is a schedule.
    pub verdict: Verdict,
    /// No schedule that completes the given starts is shorter; if all were given, no schedule at all.
    pub lower_bound: Time,
    /// The faults among the given starts.
    pub violations: Vec<Violation>,
    /// Why the search or the list of violations ended early, if it did.
    pub stopped: Option<String>,
}

/// A fault in farkas, which is reported in place of a wrong answer.
#[derive(Debug, thiserror::Error)]
#[error("internal fault: {0}")]
pub struct Fault(Error);

impl Problem {
    /// Verifies a complete schedule, or completes a partial or empty one.
    pub fn solve(&self, control: &Control) -> Result<Outcome, Fault> {
        let budget = Budget::start(control);
        let (violations, are_all) = self.violations(&self.fixed, MOST_OVERLAPS);
        let mut outcome = Outcome {
            verdict: Verdict::Undecided,
            lower_bound: self.shop.lower_bound(),
            violations,
            stopped: (!are_all)
                .then(|| format!("only the first {MOST_OVERLAPS} overlaps are listed")),
        };
        if let Some(starts) = self.fixed.iter().copied().collect() {
            let is_valid = outcome.violations.is_empty();
            outcome.verdict = if is_valid { Verdict::Scheduled(starts) } else { Verdict::Invalid };
            return Ok(outcome);
        }
        let mut search = Search { problem: self, budget, outcome };
        let limit = match search.run() {
            Ok(()) => return Ok(search.outcome),
            Err(Error::Unknown(reason)) => reason.to_string(),
            Err(Error::TooLarge(limit)) => limit,
            Err(error) => return Err(Fault(error)),
        };
        let stopped = &mut search.outcome.stopped;
        *stopped = Some(stopped.take().map_or(limit.clone(), |cut| format!("{limit}; {cut}")));
        Ok(search.outcome)
    }
}

struct Search<'a> {
    problem: &'a Problem,
    budget: Budget<'a>,
    outcome: Outcome,
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Error> {
        let problem = self.problem;
        if problem.deadline.is_some_and(|deadline| deadline < self.outcome.lower_bound) {
            self.outcome.verdict = Verdict::Infeasible { conflict: Vec::new(), minimal: true };
            return Ok(());
        }
        let remaining = problem.shop.remaining();
        let ends = problem.fixed_starts().map(|(index, start)| start + remaining[index]);
        self.outcome.lower_bound = ends.fold(self.outcome.lower_bound, Time::max);
        let first = match problem.greedy() {
            None => self.find()?,
            starts => starts,
        };
        let Some(starts) = first else { return Ok(()) };
        let makespan = self.adopt(starts)?;
        if problem.deadline.is_some() { Ok(()) } else { self.shorten(makespan) }
    }

    /// Looks for any schedule, or else for the fixed starts that form an unsat core.
    fn find(&mut self) -> Result<Option<Vec<Time>>, Error> {
        let problem = self.problem;
        let mut encoding = Encoding::new(problem, problem.horizon(), &self.budget)?;
        let fixings = encoding.fixings(problem, &self.budget)?;
        match encoding.solver.check_assuming(&fixings)? {
            Answer::Sat => encoding.schedule().map(Some),
            Answer::Unknown(reason) => Err(Error::Unknown(reason)),
            Answer::Unsat => {
                let core = encoding.solver.minimal_core()?;
                let fixed: Vec<usize> = problem.fixed_starts().map(|(index, _)| index).collect();
                let conflict = core.assumptions.iter().map(|&position| fixed[position]).collect();
                self.outcome.verdict = Verdict::Infeasible { conflict, minimal: core.minimal };
                let beyond = problem.deadline.map_or(0, |deadline| deadline + 1);
                self.outcome.lower_bound = self.outcome.lower_bound.max(beyond);
                Ok(None)
            }
        }
    }

    /// Looks for the shortest schedule among those that beat `makespan`.
    fn shorten(&mut self, makespan: Time) -> Result<(), Error> {
        let bounds = Arc::new(Bounds::new(self.outcome.lower_bound, makespan, self.budget.control));
        if self.outcome.lower_bound == makespan {
            return Ok(());
        }
        let mut encoding = Encoding::new(self.problem, makespan - 1, &self.budget)?;
        for fixing in encoding.fixings(self.problem, &self.budget)? {
            encoding.assert(fixing, &self.budget)?;
        }
        encoding.solver.assert(encoding.end.ge(self.outcome.lower_bound))?;
        encoding.solver.minimize(&encoding.end)?;
        let watched = bounds.clone();
        encoding.solver.on_bounds(move |_, Optimum { lower, upper, .. }| {
            watched.narrow(time(lower).unwrap_or(0), time(upper).unwrap_or(makespan));
        });
        let answer = encoding.solver.check()?;
        if answer == Answer::Unsat {
            bounds.narrow(makespan, makespan);
        }
        self.outcome.lower_bound = bounds.lower();
        match encoding.schedule() {
            Err(Error::NoModel) => {}
            starts => bounds.narrow(0, self.adopt(starts?)?),
        }
        if let Answer::Unknown(reason) = answer { Err(Error::Unknown(reason)) } else { Ok(()) }
    }

    /// The only way for a schedule of the search into the outcome. Returns its makespan.
    fn adopt(&mut self, mut starts: Vec<Time>) -> Result<Time, Error> {
        let was_valid = self.problem.is_solved_by(&starts);
        self.problem.shift_left(&mut starts);
        if !(was_valid && self.problem.is_solved_by(&starts)) {
            return Err(Error::InvalidModel("the checker rejects a schedule".into()));
        }
        let makespan = self.problem.shop.makespan(&starts);
        if makespan < self.outcome.lower_bound {
            return Err(Error::InvalidModel("a schedule beats the lower bound".into()));
        }
        self.outcome.verdict = Verdict::Scheduled(starts);
        Ok(makespan)
    }
}

/// The bounds on the makespan, shared with the solver's callback.
struct Bounds {
    known: Mutex<(Time, Time)>,
    control: Control,
}

impl Bounds {
    fn new(lower: Time, upper: Time, control: &Control) -> Bounds {
        let bounds = Bounds { known: Mutex::new((0, Time::MAX)), control: control.clone() };
        bounds.narrow(lower, upper);
        bounds
    }

    fn lower(&self) -> Time {
        self.known.lock().unwrap_or_else(PoisonError::into_inner).0
    }

    fn narrow(&self, lower: Time, upper: Time) {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if lower > known.0 || upper < known.1 {
            *known = (lower.max(known.0), upper.min(known.1));
            self.control.on_bounds.iter().for_each(|report| report(known.0, known.1));
        }
    }
}

fn time(bound: &Bound) -> Option<Time> {
    let Bound::At(value) = bound else { return None };
    value.to_integer().try_into().ok()
}
