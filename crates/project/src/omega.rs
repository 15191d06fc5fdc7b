//! The Omega test (Pugh, 1991), which decides linear constraints over the integers by extending
//! Fourier-Motzkin elimination. Any reals are eliminated first.
//!
//! A problem is reduced by exact eliminations until it is decided, or else becomes a [`Split`] into
//! problems with one variable less. The open splits are on a stack. Each problem explains a conflict
//! by its own inputs, and its parent translates.

use crate::dependency::{Core, Dependencies, Halt};
use crate::form::Constraint;
use crate::model::{Step, undo};
use crate::shadows::{Next, Split};
use crate::system::System;
use farkas_num::Rat;
use farkas_theory::{Budget, Stop};

/// Whether some constraints can all hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// They do at this point.
    Sat(Vec<Rat>),
    /// Those at these positions cannot. They are in order, and need not be minimal.
    Unsat(Vec<usize>),
}

/// How a problem came to be reduced to some rows.
struct Reduction {
    steps: Vec<Step>,
    dependencies: Dependencies,
    /// The dependency of each row.
    origins: Vec<usize>,
}

/// Decides some constraints. `is_integer` has an entry for each variable.
pub fn solve(
    constraints: &[Constraint],
    is_integer: &[bool],
    budget: &Budget,
) -> Result<Verdict, Stop> {
    let (mut system, mut point) = (System::new(false, budget), vec![Rat::ZERO; is_integer.len()]);
    let result = system.load(constraints).and_then(|()| system.eliminate(&|x| !is_integer[x]));
    let core = match result {
        Ok(_) => {
            let (reduction, rows) = Reduction::of(system);
            let core = solve_integers(rows, &mut point, budget)?;
            reduction.lift(core, &mut point, budget)?
        }
        Err(halt) => explain(&system, halt)?,
    };
    Ok(core.map_or(Verdict::Sat(point), Verdict::Unsat))
}

fn solve_integers(
    inputs: Vec<Constraint>,
    point: &mut [Rat],
    budget: &Budget,
) -> Result<Core, Stop> {
    let (mut open, mut next) = (Vec::<(Reduction, Split)>::new(), Next::Solve(inputs));
    loop {
        let core = match next {
            Next::Solve(inputs) => {
                let mut system = System::new(true, budget);
                match system.load(&inputs).and_then(|()| reduce(&mut system)) {
                    Ok(true) => Reduction::of(system).0.lift(None, point, budget)?,
                    Ok(false) => {
                        let (variable, slab) = (system.flattest(), system.thinnest_slab());
                        let (reduction, rows) = Reduction::of(system);
                        let mut split = Split::new(rows, variable, slab);
                        next = split.begin(budget)?;
                        open.push((reduction, split));
                        continue;
                    }
                    Err(halt) => explain(&system, halt)?,
                }
            }
            Next::Done(core) => open.pop().expect("an open split").0.lift(core, point, budget)?,
        };
        let Some((_, split)) = open.last_mut() else { return Ok(core) };
        next = split.resume(core, point, budget)?;
    }
}

/// Does all that needs no cases, and says whether that has left nothing.
fn reduce(system: &mut System) -> Result<bool, Halt> {
    if system.eliminate(&|_| true)? {
        return Ok(true);
    }
    // Each row that stays is multiplied by the shadows, and solved again in every case.
    if system.rows.len() > 3 * system.columns.len() {
        system.prune()?;
    } else {
        system.check_relaxation()?;
    }
    system.shorten_columns()?;
    system.eliminate(&|_| true)
}

fn explain(system: &System, halt: Halt) -> Result<Core, Stop> {
    match halt {
        Halt::Conflict(dependency) => Ok(Some(system.dependencies.inputs([dependency]))),
        Halt::Stop(stop) => Err(stop),
    }
}

impl Reduction {
    fn of(system: System) -> (Reduction, Vec<Constraint>) {
        let (rows, origins) =
            system.rows.into_values().map(|row| (row.constraint, row.dependency)).unzip();
        (Reduction { steps: system.steps, dependencies: system.dependencies, origins }, rows)
    }

    /// Turns an answer about the rows into one about the inputs.
    fn lift(self, core: Core, point: &mut [Rat], budget: &Budget) -> Result<Core, Stop> {
        match core {
            Some(rows) => {
                Ok(Some(self.dependencies.inputs(rows.iter().map(|&row| self.origins[row]))))
            }
            None => undo(&self.steps, point, budget).map(|()| None),
        }
    }
}
