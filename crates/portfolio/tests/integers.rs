//! Unbounded integer and mixed problems get the answers that they were built to have.

mod known;

use farkas_portfolio::{Budget, Config, Solver, Strategy, Tuning};
use farkas_term::{Op, Sort, TermId, Terms};
use fastrand::Rng;
use known::{Problem, verdict};

/// Far more than the default strategy needs, so that a test fails rather than hangs.
fn ample() -> Budget {
    Budget::unlimited().with_work_limit(200_000_000)
}

/// The number of problems, of `count`, that are decided within the budget.
fn decided(tuning: Tuning, count: u64, budget: impl Fn() -> Budget) -> u64 {
    let is_decided = |&seed: &u64| {
        let (problem, mut terms) = (Problem::new(&mut Rng::with_seed(seed)), Terms::new());
        let (formula, mut solver) = (
            problem.formula(&mut terms),
            Solver::new(Config { seed, tuning, threads: 1, ..Config::default() }),
        );
        solver.assert(formula);
        let answer = verdict(&mut solver, &terms, formula, &budget());
        assert!(answer.is_none_or(|answer| answer == problem.is_satisfiable), "seed {seed}");
        answer.is_some()
    };
    (0..count).filter(is_decided).count() as u64
}

#[test]
fn the_default_strategy_decides_all() {
    assert_eq!(decided(Tuning::default(), 600, ample), 600);
    let satisfiable =
        (0..600).filter(|&seed| Problem::new(&mut Rng::with_seed(seed)).is_satisfiable).count();
    assert!((200..400).contains(&satisfiable), "{satisfiable} of 600");
}

#[test]
fn bounded_directions_decide_all_without_help() {
    let bare = Tuning {
        patch: false,
        gcd_test: false,
        diophantine: false,
        cubes: false,
        ..Tuning::default()
    };
    assert_eq!(
        decided(Tuning { free_splits: 0, lattice_after: u64::MAX, ..bare }, 200, ample),
        200
    );
}

#[test]
fn the_other_strategies_are_never_wrong() {
    for strategy in [Strategy::Branch, Strategy::Gomory, Strategy::CutsFromProofs] {
        let tuning = Tuning { strategy, ..Tuning::default() };
        assert!(decided(tuning, 100, || Budget::unlimited().with_work_limit(100_000)) > 10);
    }
}

/// The Omega test, with no finite domains to answer in its place.
fn omega() -> Tuning {
    Tuning { strategy: Strategy::Omega, finite_share: 0.0, ..Tuning::default() }
}

#[test]
fn the_omega_test_decides_all() {
    assert_eq!(decided(omega(), 600, ample), 600);
    assert_eq!(decided(Tuning { solve_equalities: false, ..omega() }, 200, ample), 200);
}

/// The strip `1 <= 2x - 2y + z <= 1` with `z = 0` is endless and has no integer point.
#[test]
fn the_small_model_bound_ends_plain_branching_and_lasts_one_check() {
    let mut terms = Terms::new();
    let [x, y, z] = [(); 3].map(|()| terms.new_var(Sort::Int));
    let [zero, one, far] = [0, 1, 1 << 40].map(|value| terms.number(value.into(), Sort::Int));
    let mut app = |op, args: &[TermId]| terms.app(op, args).unwrap();
    let (left, right) = (app(Op::Add, &[x, x, z]), app(Op::Add, &[y, y, one]));
    let [strip, even, odd] = [[left, right], [z, zero], [z, one]].map(|sides| app(Op::Eq, &sides));
    let beyond = app(Op::Ge, &[x, far]);
    let distant = app(Op::And, &[odd, beyond]);
    let tuning =
        Tuning { strategy: Strategy::Branch, solve_equalities: false, ..Tuning::default() };
    let mut solver = Solver::new(Config { seed: 0, tuning, threads: 1, ..Config::default() });
    solver.assert(strip);
    assert_eq!(solver.check(&terms, &[even], &ample()), farkas_portfolio::Outcome::Unsat);
    assert_eq!(solver.failed_assumptions(), [0]);
    solver.assert(distant);
    assert_eq!(verdict(&mut solver, &terms, distant, &ample()), Some(true));
}

#[test]
fn under_boolean_structure_and_across_scopes() {
    for seed in 0..80 {
        let tuning = if seed < 40 { Tuning::default() } else { omega() };
        let (mut rng, mut terms) = (Rng::with_seed(seed), Terms::new());
        let (mut solver, mut scopes) =
            (Solver::new(Config { seed, tuning, threads: 1, ..Config::default() }), Vec::new());
        let (mut all, mut expected) = (TermId::TRUE, true);
        for _ in 0..6 {
            solver.push();
            scopes.push((terms.mark(), all, expected));
            let problems = [(); 2].map(|()| Problem::new(&mut rng));
            let formulas = problems.each_ref().map(|problem| problem.formula(&mut terms));
            let either = terms.app(Op::Or, &formulas).unwrap();
            solver.assert(either);
            all = terms.app(Op::And, &[all, either]).unwrap();
            expected &= problems.iter().any(|problem| problem.is_satisfiable);
            assert_eq!(verdict(&mut solver, &terms, all, &ample()), Some(expected), "seed {seed}");
            while let Some(scope) = scopes.pop_if(|_| !expected || rng.bool()) {
                solver.pop();
                terms.truncate(scope.0);
                (_, all, expected) = scope;
            }
        }
    }
}

#[test]
fn unconnected_parts_are_decided_one_by_one() {
    let tuning = Tuning {
        free_splits: 0,
        lattice_limit: 8,
        lattice_after: u64::MAX,
        cubes: false,
        ..Tuning::default()
    };
    for seed in 0..30 {
        let (mut rng, mut terms) = (Rng::with_seed(seed), Terms::new());
        let mut parts: Vec<_> = std::iter::repeat_with(|| Problem::new(&mut rng))
            .filter(|part| part.is_satisfiable)
            .take(2)
            .collect();
        parts.push(Problem::new(&mut rng));
        let formulas: Vec<_> = parts.iter().map(|part| part.formula(&mut terms)).collect();
        let (all, mut solver) = (
            terms.app(Op::And, &formulas).unwrap(),
            Solver::new(Config { seed, tuning, threads: 1, ..Config::default() }),
        );
        solver.assert(all);
        assert_eq!(
            verdict(&mut solver, &terms, all, &ample()),
            Some(parts[2].is_satisfiable),
            "seed {seed}"
        );
    }
}
