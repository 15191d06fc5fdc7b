//! A problem as formulas in a solver: a variable for each start, and a disjunction for each pair of
//! operations on a machine. The solver recognises the machines by itself.

use crate::problem::{Gap, Point};
use crate::{Control, Problem, Time};
use farkas::{Bool, Error, Int, Reason, Solver};
use std::sync::atomic::Ordering;
use std::time::Instant;

/// Beyond so many pairs the formulas would take gigabytes.
const MOST_PAIRS: usize = 2_000_000;

/// Pairs between looks at the clock.
const POLL_INTERVAL: usize = 1024;

pub struct Encoding {
    pub solver: Solver,
    starts: Vec<Int>,
    /// No operation ends later.
    pub end: Int,
}

impl Encoding {
    /// The schedules that end by `horizon`, whatever starts are fixed. The time limit counts from
    /// when the search `began`.
    pub fn new(
        problem: &Problem,
        horizon: Time,
        control: &Control,
        began: Instant,
    ) -> Result<Encoding, Error> {
        let loads = problem.shop.loads();
        let pairs = |load: &Vec<usize>| load.len().saturating_mul(load.len().saturating_sub(1)) / 2;
        if loads.iter().map(pairs).sum::<usize>() > MOST_PAIRS {
            let text = format!("more than {MOST_PAIRS} pairs of operations share a machine");
            return Err(Error::TooLarge(text));
        }
        let starts = problem.shop.operations.iter().map(|it| Int::var(it.to_string())).collect();
        let mut encoding =
            Encoding { solver: solver(control, began), starts, end: Int::var("end") };
        encoding.solver.assert(encoding.end.le(horizon))?;
        for gap in problem.precedences() {
            encoding.solver.assert(encoding.keeps(gap))?;
        }
        let disjunctions = loads.iter().flat_map(|load| problem.disjunctions(load));
        for (count, [one, other]) in disjunctions.enumerate() {
            if count % POLL_INTERVAL == 0 {
                poll(control, began).map_err(Error::Unknown)?;
            }
            encoding.solver.assert(encoding.keeps(one) | encoding.keeps(other))?;
        }
        Ok(encoding)
    }

    /// One formula for each fixed start.
    pub fn fixings(&self, problem: &Problem) -> Vec<Bool> {
        problem.fixed_starts().map(|(index, start)| self.starts[index].eq(start)).collect()
    }

    /// The starts in the solver's model.
    pub fn schedule(&mut self) -> Result<Vec<Time>, Error> {
        let model = self.solver.model()?;
        let beyond = |_| Error::InvalidModel("a start is beyond the horizon".into());
        self.starts.iter().map(|start| Time::try_from(model.int(start)?).map_err(beyond)).collect()
    }

    fn keeps(&self, Gap { earlier, later, gap }: Gap) -> Bool {
        let term = |point| match point {
            Point::Origin => Int::from(0),
            Point::Start(index) => self.starts[index].clone(),
            Point::End => self.end.clone(),
        };
        (term(later) - term(earlier)).ge(gap)
    }
}

fn solver(control: &Control, began: Instant) -> Solver {
    let mut options = control.options.clone();
    options.timeout = options.timeout.map(|limit| limit.saturating_sub(began.elapsed()));
    let mut solver = Solver::with_options(options);
    let (stop, interrupt) = (control.stop.clone(), solver.interrupt_handle());
    solver.on_progress(move |_| {
        if stop.load(Ordering::Relaxed) {
            interrupt.raise();
        }
    });
    solver
}

fn poll(control: &Control, began: Instant) -> Result<(), Reason> {
    if control.stop.load(Ordering::Relaxed) {
        Err(Reason::Interrupted)
    } else if control.options.timeout.is_some_and(|limit| began.elapsed() >= limit) {
        Err(Reason::Timeout)
    } else {
        Ok(())
    }
}
