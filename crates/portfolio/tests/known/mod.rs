//! Unbounded problems of up to eight variables whose answers are known by construction.
//!
//! Each has a small core that can be decided by other means. Free directions are added, limited
//! from one side only, and all is hidden behind a unimodular change of the integer variables.

use farkas_num::Rat;
use farkas_portfolio::{Budget, Outcome, Solver};
use farkas_term::{Evaluator, Op, Sort, TermId, Terms, Value};
use fastrand::Rng;

const MOST_VARIABLES: usize = 8;

/// `coefficients · x op limit`.
type Constraint = (Vec<i64>, Op, i64);

#[derive(Debug)]
pub struct Problem {
    /// The number of real variables, which come first.
    reals: usize,
    constraints: Vec<Constraint>,
    pub is_satisfiable: bool,
}

fn between(row: Vec<i64>, low: i64, high: i64) -> [Constraint; 2] {
    [(row.clone(), Op::Ge, low), (row, Op::Le, high)]
}

fn dot(row: &[i64], point: &[i64]) -> i64 {
    row.iter().zip(point).map(|(a, x)| a * x).sum()
}

/// Slabs through a small box, decided by trying every point.
fn boxed(rng: &mut Rng) -> Problem {
    let width = rng.usize(2..=4);
    let unit = |j| (0..width).map(|i| i64::from(i == j)).collect();
    let mut constraints: Vec<_> = (0..width).flat_map(|j| between(unit(j), -2, 2)).collect();
    for _ in 0..rng.usize(1..=width) {
        let low = rng.i64(-15..=15);
        constraints.extend(between(
            (0..width).map(|_| rng.i64(-15..=15)).collect(),
            low,
            low + rng.i64(0..6),
        ));
    }
    let point =
        |code: i64| (0..width as u32).map(|j| code / 5i64.pow(j) % 5 - 2).collect::<Vec<_>>();
    let holds = |point: Vec<i64>| {
        constraints.iter().all(|(row, op, limit)| {
            if *op == Op::Le { dot(row, &point) <= *limit } else { dot(row, &point) >= *limit }
        })
    };
    Problem {
        reals: 0,
        is_satisfiable: (0..5i64.pow(width as u32)).map(point).any(holds),
        constraints,
    }
}

/// A long sliver between two steep slabs, with `x` in `0..100` and one candidate `y` for each `x`.
fn parallelogram(rng: &mut Rng) -> Problem {
    let (slope, scale) = (rng.i64(1..1_000_000_000), rng.i64(1_000_000..1_000_000_000));
    let (low, width) = (rng.i64(0..scale), scale / rng.i64(50..400));
    let constraints =
        [between(vec![slope, -scale], low, low + width), between(vec![1, 0], 0, 99)].concat();
    Problem {
        reals: 0,
        constraints,
        is_satisfiable: (0..100).any(|x| (slope * x - low).rem_euclid(scale) <= width),
    }
}

/// One equality over natural numbers, decided by dynamic programming.
fn knapsack(rng: &mut Rng) -> Problem {
    let weights: Vec<_> = (0..rng.usize(2..=5)).map(|_| rng.i64(100..900)).collect();
    let target = rng.i64(500..6000);
    let mut reachable = vec![true];
    for sum in 1..=target {
        reachable.push(
            weights.iter().any(|&weight| weight <= sum && reachable[(sum - weight) as usize]),
        );
    }
    let natural = |j| ((0..weights.len()).map(|i| i64::from(i == j)).collect(), Op::Ge, 0);
    let constraints =
        (0..weights.len()).map(natural).chain([(weights.clone(), Op::Eq, target)]).collect();
    Problem { reals: 0, constraints, is_satisfiable: reachable[target as usize] }
}

/// Puts a real variable strictly inside a constraint: `t <= k` becomes `t <= 3 r` and `3 r < k + 1`.
fn add_real(problem: &mut Problem, rng: &mut Rng) {
    let is_integral =
        |c: &Constraint| c.1 == Op::Le && c.0[..problem.reals].iter().all(|&a| a == 0);
    let candidates: Vec<_> =
        (0..problem.constraints.len()).filter(|&i| is_integral(&problem.constraints[i])).collect();
    let Some(chosen) = rng.choice(candidates) else { return };
    problem.constraints.iter_mut().for_each(|constraint| constraint.0.insert(0, 0));
    let (row, _, limit) = &mut problem.constraints[chosen];
    let ceiling = ((0..row.len()).map(|j| 3 * i64::from(j == 0)).collect(), Op::Lt, *limit + 1);
    (row[0], *limit) = (-3, 0);
    problem.constraints.push(ceiling);
    problem.reals += 1;
}

/// Adds a variable that only has to be large enough, so the answer stays the same.
fn add_free_direction(problem: &mut Problem, rng: &mut Rng) {
    problem.constraints.iter_mut().for_each(|constraint| constraint.0.push(0));
    for _ in 0..rng.usize(..3) {
        let mut row: Vec<_> = (1..problem.width()).map(|_| rng.i64(-9..=9)).collect();
        row.push(rng.i64(1..10));
        problem.constraints.push((row, Op::Ge, rng.i64(-50..50)));
    }
}

impl Problem {
    pub fn new(rng: &mut Rng) -> Problem {
        let mut problem = [boxed, boxed, parallelogram, knapsack][rng.usize(..4)](rng);
        (0..rng.usize(..5).saturating_sub(2)).for_each(|_| add_real(&mut problem, rng));
        (problem.width()..rng.usize(problem.width() + 1..=MOST_VARIABLES))
            .for_each(|_| add_free_direction(&mut problem, rng));
        let (reals, width) = (problem.reals, problem.width());
        for _ in 0..3 * width {
            // An integer may absorb any variable's column; a real could not keep it integral.
            let (target, source, factor) =
                (rng.usize(reals..width), rng.usize(..width), rng.i64(-2..=2));
            if target != source {
                problem
                    .constraints
                    .iter_mut()
                    .for_each(|(row, ..)| row[target] += factor * row[source]);
            }
        }
        problem
    }

    fn width(&self) -> usize {
        self.constraints[0].0.len()
    }

    /// The conjunction, over new variables.
    pub fn formula(&self, terms: &mut Terms) -> TermId {
        let sort = |j| if j < self.reals { Sort::Real } else { Sort::Int };
        let variables: Vec<_> = (0..self.width()).map(|j| terms.new_var(sort(j))).collect();
        let mut atom = |(row, op, limit): &Constraint| {
            let mut product = |(&a, &x): (&i64, &TermId)| {
                let a = terms.number(Rat::from(a), Sort::Int);
                terms.app(Op::Mul, &[a, x]).unwrap()
            };
            let products: Vec<_> = row.iter().zip(&variables).map(&mut product).collect();
            let sides = [
                terms.app(Op::Add, &products).unwrap(),
                terms.number(Rat::from(*limit), Sort::Int),
            ];
            terms.app(*op, &sides).unwrap()
        };
        let atoms: Vec<_> = self.constraints.iter().map(&mut atom).collect();
        terms.app(Op::And, &atoms).unwrap()
    }
}

/// Checks a solver that has `formula` asserted, and any model that it finds. `None` if it stopped.
pub fn verdict(
    solver: &mut Solver,
    terms: &Terms,
    formula: TermId,
    budget: &Budget,
) -> Option<bool> {
    match solver.check(terms, &[], budget) {
        Outcome::Sat => {
            let model = solver.model();
            assert_eq!(Evaluator::new(terms, &model).evaluate(formula), Ok(&Value::Bool(true)));
            Some(true)
        }
        Outcome::Unsat => Some(false),
        Outcome::Unknown(_) => None,
    }
}
