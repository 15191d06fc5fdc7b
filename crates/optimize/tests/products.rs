//! Optima over products: in a box they are those of enumeration, and outside one they are right or unknown.

use farkas_num::Rat;
use farkas_optimize::{Extreme, Objective, Priority, optimize};
use farkas_portfolio::{Budget, Config, Outcome, Solver, Stop, Tuning};
use farkas_term::{Op, Sort, TermId, Terms};

fn maximum(
    terms: &mut Terms,
    formulas: &[TermId],
    term: TermId,
    tuning: Tuning,
) -> (Outcome, Extreme) {
    let mut solver = Solver::new(Config { tuning, ..Config::default() });
    formulas.iter().for_each(|&formula| solver.assert(formula));
    let (objectives, budget) = ([Objective { term, maximize: true }], Budget::unlimited());
    let mut solution = optimize(
        &mut solver,
        terms,
        &[],
        &objectives,
        Priority::Lexicographic,
        &budget,
        &mut |_, _| {},
    );
    (solution.outcome, solution.extents.remove(0).proven)
}

/// `x * y + a x + b y`.
fn form(terms: &mut Terms, [x, y]: [TermId; 2], [a, b]: [i64; 2]) -> TermId {
    let [a, b] = [a, b].map(|it| terms.number(it.into(), Sort::Int));
    let summands = [[x, y], [a, x], [b, y]].map(|it| terms.app(Op::Mul, &it).unwrap());
    terms.app(Op::Add, &summands).unwrap()
}

#[test]
fn optima_in_a_box_are_those_of_enumeration() {
    for seed in 0..60 {
        let (mut rng, mut terms) = (fastrand::Rng::with_seed(seed), Terms::new());
        let variables = [0; 2].map(|_| terms.new_var(Sort::Int));
        let ([row, goal], limit) =
            ([0; 2].map(|_| [rng.i64(-5..6), rng.i64(-5..6)]), rng.i64(0..20));
        let [low, high, most] = [-4, 6, limit].map(|it| terms.number(it.into(), Sort::Int));
        let [left, term] = [row, goal].map(|it| form(&mut terms, variables, it));
        let chains = [&[low, variables[0], high][..], &[low, variables[1], high], &[left, most]];
        let formulas = chains.map(|it| terms.app(Op::Le, it).unwrap());
        let value = |[a, b]: [i64; 2], (x, y): (i64, i64)| x * y + a * x + b * y;
        let points = (-4..=6).flat_map(|x| (-4..=6).map(move |y| (x, y)));
        let best = points.filter(|&it| value(row, it) <= limit).map(|it| value(goal, it)).max();
        let expected = (Outcome::Sat, Extreme::Finite(Rat::from(best.unwrap()).into()));
        for most_factor_values in [1, 16] {
            let tuning = Tuning { most_factor_values, ..Tuning::default() };
            assert_eq!(maximum(&mut terms, &formulas, term, tuning), expected, "seed {seed}");
        }
    }
}

#[test]
fn a_product_without_a_limit_is_given_none() {
    let mut terms = Terms::new();
    let variables = [0; 2].map(|_| terms.new_var(Sort::Int));
    let term = form(&mut terms, variables, [0, 0]);
    let expected = (Outcome::Unknown(Stop::Incomplete), Extreme::PlusInfinity);
    assert_eq!(maximum(&mut terms, &[], term, Tuning::default()), expected);
}
