//! The library's solver and its models.

use crate::listing::{Tuples, tuples};
use crate::sort::Function;
use crate::term::{Sorted, Term, formulas};
use crate::watch::Watch;
use crate::{error, lock};
use farkas::listing::Listing;
use farkas::{Answer, BigInt, BigRational, Error, Priority, Reason};
use pyo3::prelude::*;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The factor of infinity, a fraction, and the factor of epsilon.
type Extended = (i8, (BigInt, BigInt), i8);

/// A solver. Its long calls release the GIL, and end with the exception of a signal handler.
#[pyclass(frozen, module = "farkas._native")]
pub struct Solver {
    solver: Mutex<farkas::Solver>,
    watch: Arc<Watch>,
}

impl Solver {
    fn quickly<T>(
        &self,
        work: impl FnOnce(&mut farkas::Solver) -> Result<T, Error>,
    ) -> PyResult<T> {
        work(&mut *lock(&self.solver)?).map_err(error)
    }

    fn slowly<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut farkas::Solver) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let solver = &mut *lock(&self.solver)?;
        self.watch.run(py, || work(solver))?.map_err(error)
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new() -> Solver {
        let mut solver = farkas::Solver::new();
        let watch = Watch::new(solver.interrupt_handle(), None);
        solver.on_progress(watch.callback());
        Solver { solver: Mutex::new(solver), watch }
    }

    fn set_number(&self, name: &str, value: u64) -> PyResult<()> {
        let mut solver = lock(&self.solver)?;
        let size = |value| usize::try_from(value).unwrap_or(usize::MAX);
        let limit = (value > 0).then_some(value);
        match name {
            "timeout" => solver.limits_mut().time = limit.map(Duration::from_millis),
            "rlimit" => solver.limits_mut().work = limit,
            "max_memory" => {
                solver.limits_mut().memory = limit.map(|it| size(it).saturating_mul(1 << 20));
            }
            "threads" => solver.set_threads(size(value)),
            "seed" => solver.set_seed(value),
            _ => return Err(error(format!("there is no option '{name}'"))),
        }
        Ok(())
    }

    fn set_priority(&self, name: &str) -> PyResult<()> {
        lock(&self.solver)?.set_priority(match name {
            "lex" => Priority::Lexicographic,
            "box" => Priority::Box,
            "pareto" => Priority::Pareto,
            _ => return Err(error("the priority must be 'lex', 'box' or 'pareto'")),
        });
        Ok(())
    }

    fn add(&self, formula: &Term) -> PyResult<()> {
        let formula = formula.formula()?;
        self.quickly(|solver| solver.assert(formula))
    }

    fn add_soft(&self, group: &str, formula: &Term, weight: &Term) -> PyResult<usize> {
        let (formula, Sorted::Real(weight)) = (formula.formula()?, &weight.0) else {
            return Err(error("a weight must be a real"));
        };
        self.quickly(|solver| solver.assert_soft(group, formula, weight))
    }

    fn add_objective(&self, term: &Term, maximize: bool) -> PyResult<usize> {
        self.quickly(|solver| match (&term.0, maximize) {
            (Sorted::Int(term), true) => solver.maximize(term),
            (Sorted::Int(term), false) => solver.minimize(term),
            (Sorted::Real(term), true) => solver.maximize(term),
            (Sorted::Real(term), false) => solver.minimize(term),
            (Sorted::Bool(_) | Sorted::Object(_), _) => {
                Err(Error::Invalid("an objective must be a number".into()))
            }
        })
    }

    fn push(&self) -> PyResult<()> {
        self.quickly(farkas::Solver::push)
    }

    fn pop(&self) -> PyResult<()> {
        self.quickly(farkas::Solver::pop)
    }

    fn reset(&self) -> PyResult<()> {
        lock(&self.solver).map(|mut solver| solver.reset())
    }

    /// The answer, and the reason for `unknown` in Z3's words.
    fn check(&self, py: Python, assumptions: Vec<Bound<Term>>) -> PyResult<(String, &'static str)> {
        let assumptions = formulas(&assumptions)?;
        let answer = self.slowly(py, |solver| solver.check_assuming(&assumptions))?;
        let reason = match answer {
            Answer::Sat | Answer::Unsat => "",
            Answer::Unknown(Reason::Timeout) => "timeout",
            Answer::Unknown(Reason::Interrupted) => "canceled",
            Answer::Unknown(Reason::WorkLimit) => "max. resource limit exceeded",
            Answer::Unknown(Reason::Memory) => "out of memory",
            Answer::Unknown(_) => "incomplete",
        };
        Ok((answer.to_string(), reason))
    }

    fn interrupt(&self) {
        self.watch.interrupt.raise();
    }

    fn model(&self) -> PyResult<Model> {
        self.quickly(farkas::Solver::model).map(Model)
    }

    /// The positions of the assumptions in the unsat core.
    fn core(&self, py: Python, minimal: bool) -> PyResult<Vec<usize>> {
        let core = self.slowly(py, |it| if minimal { it.minimal_core() } else { it.core() })?;
        Ok(core.assumptions)
    }

    /// A script and the proof that refutes it.
    fn proof(&self, py: Python) -> PyResult<(String, String)> {
        self.slowly(py, farkas::Solver::proof).map(|proof| (proof.problem, proof.alethe))
    }

    /// The lower and upper bound on an optimum.
    fn optimum(&self, position: usize) -> PyResult<(Extended, Extended)> {
        self.quickly(|solver| {
            let optimum = solver.optima()?.get(position).ok_or(Error::NoOptima)?;
            Ok((extended(&optimum.lower)?, extended(&optimum.upper)?))
        })
    }

    fn eliminate(&self, py: Python, formula: &Term) -> PyResult<Tuples> {
        let formula = formula.formula()?;
        self.slowly(py, |it| Listing::of_terms([it.eliminate(formula)?]).map(tuples))
    }

    fn interpolants(&self, py: Python, parts: Vec<Bound<Term>>) -> PyResult<Tuples> {
        let parts = formulas(&parts)?;
        self.slowly(py, |it| Listing::of_terms(it.interpolants(&parts)?).map(tuples))
    }

    fn statistics(&self) -> PyResult<Vec<(&'static str, u64)>> {
        self.quickly(|solver| Ok(solver.statistics()))
    }
}

fn extended(bound: &farkas::Bound) -> Result<Extended, Error> {
    use farkas::Bound::{Above, At, Below, MinusInfinity, PlusInfinity};
    let zero = BigRational::default();
    let (infinity, value, epsilon) = match bound {
        MinusInfinity => (-1, &zero, 0),
        Below(value) => (0, value, -1),
        At(value) => (0, value, 0),
        Above(value) => (0, value, 1),
        PlusInfinity => (1, &zero, 0),
        _ => return Err(Error::NoOptima),
    };
    Ok((infinity, value.clone().into_raw(), epsilon))
}

/// The values that a check found. Other variables are zero or false.
#[pyclass(frozen, module = "farkas._native")]
pub struct Model(farkas::Model);

#[pymethods]
impl Model {
    /// A numerator and a denominator, with truth as 1.
    fn value(&self, term: &Term) -> PyResult<(BigInt, BigInt)> {
        let value = match &term.0 {
            Sorted::Bool(term) => self.0.bool(term).map(|it| (u8::from(it).into(), 1.into())),
            Sorted::Int(term) => self.0.int(term).map(|value| (value, 1.into())),
            Sorted::Real(term) => self.0.real(term).map(BigRational::into_raw),
            Sorted::Object(_) => Err(Error::Invalid("this value is not a number".into())),
        };
        value.map_err(error)
    }

    /// The value of a term of any sort.
    fn eval(&self, term: &Term) -> PyResult<Tuples> {
        let value = self.0.eval(term.0.as_term());
        value.and_then(|value| Listing::of_terms([value])).map(tuples).map_err(error)
    }

    /// The arguments and the result of each case, and then the result for all other arguments.
    fn table(&self, function: &Function) -> PyResult<Tuples> {
        let table = self.0.function(&function.0).map_err(error)?;
        let cases = table.cases.iter().flat_map(|(args, result)| args.iter().chain([result]));
        Listing::of_terms(cases.chain([&table.otherwise])).map(tuples).map_err(error)
    }
}
