//! Every answer of the simplex is certified: a solution by evaluating the bounds, a core by
//! summing its Farkas coefficients.

use farkas_base::Tuning;
use farkas_lra::{Failure, Side, Simplex, Term, Variable};
use farkas_num::{Delta, Int, Rat, linear};
use farkas_theory::Budget;
use fastrand::Rng;

struct Constraint {
    form: Vec<Term>,
    side: Side,
    limit: Delta,
}

/// Whether the weighted sum of the constraints is `0 <= c` for a negative `c`.
fn refutes(core: &[(u32, Int)], constraints: &[Constraint]) -> bool {
    let (mut form, mut limit) = (Vec::new(), Delta::ZERO);
    for (tag, weight) in core {
        let constraint = &constraints[*tag as usize];
        let signed = if constraint.side == Side::Upper { weight.clone() } else { -weight };
        form.extend(constraint.form.iter().map(|term| (term.0, &term.1 * &signed)));
        limit.add_scaled(&constraint.limit, &signed);
    }
    linear::normalise(&mut form);
    core.iter().all(|part| part.1.is_positive()) && form.is_empty() && limit < Delta::ZERO
}

fn holds(constraint: &Constraint, solution: &[Rat]) -> bool {
    let sum =
        constraint.form.iter().fold(Rat::ZERO, |sum, (x, c)| sum + solution[x.index()].scaled(c));
    !constraint.side.is_beyond(&sum.into(), &constraint.limit)
}

fn random_constraint(rng: &mut Rng, originals: &[Variable], bits: u32) -> Constraint {
    let number = |rng: &mut Rng| {
        Int::from(rng.i64(-3..=3)) * Int::from(2).pow(rng.u32(..=bits)) + Int::from(rng.i64(-1..=1))
    };
    let mut form = Vec::new();
    while form.is_empty() {
        form.extend((0..rng.usize(1..5)).map(|_| (*rng.choice(originals).unwrap(), number(rng))));
        linear::normalise(&mut form);
    }
    linear::make_primitive(&mut form);
    let side = Side::Upper.through(rng.bool());
    let eps = i64::from(rng.bool()) * if side == Side::Upper { -1 } else { 1 };
    Constraint { form, side, limit: Delta::new(Rat::new(number(rng), rng.i64(1..4).into()), eps) }
}

/// Runs random additions and backtracks, and returns the number of cores met.
fn exercise(seed: u64, tuning: Tuning) -> u32 {
    let mut rng = Rng::with_seed(seed);
    let mut simplex = Simplex::new(tuning, seed);
    let mut originals: Vec<_> = (0..rng.usize(2..8)).map(|_| simplex.new_variable()).collect();
    let bits = [0, 2, 20, 64][seed as usize % 4];
    let (mut constraints, mut marks, mut cores) = (Vec::new(), Vec::new(), 0);
    for _ in 0..60 {
        marks.push((simplex.checkpoint(), simplex.variable_count()));
        if rng.u8(..12) == 0 {
            originals.push(simplex.new_variable());
        }
        let constraint = random_constraint(&mut rng, &originals, bits);
        let slack = simplex.slack(&constraint.form);
        let result = simplex.activate(
            slack,
            constraint.side,
            constraint.limit.clone(),
            constraints.len() as u32,
        );
        constraints.push(constraint);
        if result.is_ok() && rng.bool() {
            _ = simplex.check(&Budget::unlimited().with_work_limit(rng.u64(..20)));
            simplex.check_invariants();
            continue;
        }
        match result.and_then(|()| simplex.check(&Budget::unlimited())) {
            Ok(()) => {
                let solution = simplex.solution();
                assert!(constraints.iter().all(|constraint| holds(constraint, &solution)));
            }
            Err(failure) => {
                assert_eq!(failure, Failure::Infeasible);
                let core = simplex.farkas_core();
                assert!(refutes(&core, &constraints) && !refutes(&core[1..], &constraints));
                let mut weak = Vec::new();
                simplex.weak_core(&mut weak);
                // The weak core lists the row's own bound first.
                weak.rotate_left(1);
                let weights = core.iter().map(|part| part.1.clone());
                assert!(refutes(&weak.into_iter().zip(weights).collect::<Vec<_>>(), &constraints));
                cores += 1;
                let keep = rng.usize(marks.len() / 2..marks.len());
                simplex.backtrack(marks[keep].0);
                if rng.bool() {
                    simplex.truncate(marks[keep].1);
                    originals.retain(|variable| variable.index() < marks[keep].1);
                }
                marks.truncate(keep);
                constraints.truncate(keep);
            }
        }
        simplex.check_invariants();
    }
    cores
}

/// Only `y` can repair the long row, and it is in all the short ones, so one pivot fills the matrix.
#[test]
fn a_pivot_that_is_stopped_halfway_leaves_a_simplex_that_works() {
    let mut simplex = Simplex::new(Tuning { sleep_rows: false, ..Tuning::default() }, 0);
    let (y, mut constraints) = (simplex.new_variable(), Vec::new());
    let mut require = |simplex: &mut Simplex, form: Vec<Term>, side, limit: i64| {
        let (slack, limit) = (simplex.slack(&form), Delta::from(Int::from(limit)));
        simplex.activate(slack, side, limit.clone(), 0).unwrap();
        constraints.push(Constraint { form, side, limit });
    };
    let mut long = vec![(y, Int::ONE)];
    for _ in 0..1100 {
        let [x, z] = [(); 2].map(|()| (simplex.new_variable(), Int::ONE));
        require(&mut simplex, vec![x.clone()], Side::Upper, 0);
        require(&mut simplex, vec![(y, Int::ONE), z], Side::Lower, 1);
        long.push(x);
    }
    require(&mut simplex, long, Side::Lower, 9);
    let stopped = simplex.check(&Budget::unlimited().with_work_limit(50_000));
    assert_eq!(stopped, Err(Failure::Stopped(farkas_theory::Stop::WorkLimit)));
    assert!(simplex.pivots() > 0 && simplex.column(y).len() == 0, "the basis is gone");
    simplex.check_invariants();
    simplex.check(&Budget::unlimited()).unwrap();
    let solution = simplex.solution();
    assert!(constraints.iter().all(|constraint| holds(constraint, &solution)));
}

#[test]
fn answers_are_certified_under_every_policy() {
    let default = Tuning::default();
    let restless = Tuning { idle_pivots: 0, bland_after: 0, ..default };
    for tuning in [default, restless, Tuning { sleep_rows: false, ..default }] {
        let cores: u32 = (0..120).map(|seed| exercise(seed, tuning)).sum();
        assert!(cores > 300, "only {cores} cores");
    }
}
