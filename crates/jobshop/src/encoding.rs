//! A problem as formulas of difference logic, by the disjunctive model (Manne, 1960).
//!
//! Each operation has a variable for its start. Two operations on one machine, with starts `s` and
//! `t` and durations `p` and `q`, must not overlap: `t - s >= p ∨ s - t >= q`. The solver
//! recognises by itself that these disjunctions make each machine a unary resource.

use crate::control::Budget;
use crate::problem::{Gap, Point, Problem};
use crate::shop::{Operation, Time};
use farkas::{Bool, Error, Int, Solver};

/// Beyond so many pairs the formulas would take gigabytes.
const MOST_PAIRS: usize = 2_000_000;

pub struct Encoding {
    pub solver: Solver,
    starts: Vec<Int>,
    /// No operation ends later.
    pub end: Int,
}

impl Encoding {
    /// The schedules that end by `horizon`, whatever starts are fixed.
    pub fn new(problem: &Problem, horizon: Time, budget: &Budget) -> Result<Encoding, Error> {
        let loads = problem.shop.loads();
        let pairs = |load: &Vec<usize>| load.len().saturating_mul(load.len().saturating_sub(1)) / 2;
        if loads.iter().map(pairs).sum::<usize>() > MOST_PAIRS {
            let text = format!("more than {MOST_PAIRS} pairs of operations share a machine");
            return Err(Error::TooLarge(text));
        }
        budget.poll().map_err(Error::Unknown)?;
        let start = |operation: &Operation| budget.step().map(|()| Int::var(operation.to_string()));
        let starts: Result<_, _> = problem.shop.operations.iter().map(start).collect();
        let starts = starts.map_err(Error::Unknown)?;
        let mut encoding = Encoding { solver: budget.solver(), starts, end: Int::var("end") };
        encoding.assert(encoding.end.le(horizon), budget)?;
        for gap in problem.precedences() {
            encoding.assert(encoding.keeps(gap), budget)?;
        }
        for [one, other] in loads.iter().flat_map(|load| problem.disjunctions(load)) {
            encoding.assert(encoding.keeps(one) | encoding.keeps(other), budget)?;
        }
        Ok(encoding)
    }

    /// Adds a formula, unless the budget has run out.
    pub fn assert(&mut self, formula: Bool, budget: &Budget) -> Result<(), Error> {
        budget.step().map_err(Error::Unknown)?;
        self.solver.assert(formula)
    }

    /// One formula for each fixed start.
    pub fn fixings(&self, problem: &Problem, budget: &Budget) -> Result<Vec<Bool>, Error> {
        let fixing = |(index, start): (usize, Time)| {
            budget.step().map(|()| self.starts[index].eq(start)).map_err(Error::Unknown)
        };
        problem.fixed_starts().map(fixing).collect()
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
