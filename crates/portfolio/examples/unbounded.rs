//! Times the solver on generated unbounded problems whose answers are known.
//!
//! Run with `cargo run --release -p farkas-solver --example unbounded -- [COUNT]`.

#[path = "../tests/known/mod.rs"]
mod known;

use farkas_portfolio::{Budget, Config, Solver};
use farkas_term::Terms;
use std::process::ExitCode;
use std::time::{Duration, Instant};

fn main() -> ExitCode {
    let count: u64 = std::env::args().nth(1).map_or(10_000, |text| text.parse().expect("a count"));
    let (mut total, mut slowest, mut satisfiable, mut failed) =
        (Duration::ZERO, Duration::ZERO, 0, 0);
    for seed in 0..count {
        let (problem, mut terms) =
            (known::Problem::new(&mut fastrand::Rng::with_seed(seed)), Terms::new());
        let (formula, mut solver) = (problem.formula(&mut terms), Solver::new(Config::default()));
        let start = Instant::now();
        solver.assert(formula);
        let budget = Budget::unlimited().with_deadline(start + Duration::from_secs(1));
        let answer = known::verdict(&mut solver, &terms, formula, &budget);
        (total, slowest) = (total + start.elapsed(), slowest.max(start.elapsed()));
        satisfiable += u64::from(problem.is_satisfiable);
        if answer != Some(problem.is_satisfiable) {
            failed += 1;
            println!("seed {seed}: {answer:?} for {problem:?} after {:?}", solver.statistics());
        }
    }
    println!(
        "{count} problems, {satisfiable} satisfiable, {failed} wrong or undecided in a second"
    );
    println!("{total:.2?} in all, the slowest {slowest:.2?}");
    ExitCode::from(u8::from(failed > 0))
}
