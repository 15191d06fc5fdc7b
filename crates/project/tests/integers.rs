//! The Omega test and Cooper's method, against brute force and each other.

mod support;

use farkas_num::Rat;
use farkas_project::{Atom, Constraint, Formula, Formulas, Test, Verdict, project, solve};
use farkas_theory::{Budget, Stop};
use fastrand::Rng;
use support::*;

fn cooper_finds_a_point(constraints: &[Constraint]) -> bool {
    let mut formulas = Formulas::default();
    let body = conjunction(&mut formulas, constraints);
    let result = formulas.exists(|_| true, body, &ample()).unwrap();
    assert!([Formula::TRUE, Formula::FALSE].contains(&result));
    result == Formula::TRUE
}

#[test]
fn omega_agrees_with_a_grid() {
    assert_mixed((0..3000).map(|seed| {
        let (dimension, count) = (2 + seed % 3, 2 + seed % 4);
        let mut constraints = system(&mut Rng::with_seed(seed as u64), dimension, count, 11);
        constraints.extend(cube(dimension, 3));
        let expected = grid(dimension, 3).any(|point| contains(&constraints, &point));
        assert_eq!(is_sat(&constraints, &vec![true; dimension]), expected, "seed {seed}");
        expected
    }));
}

/// Small triangles and tetrahedra have no slab to cut, so the grey shadow must decide them.
#[test]
fn omega_agrees_with_cooper_on_small_simplices() {
    assert_mixed((0..3000).map(|seed| {
        let (mut rng, dimension) = (Rng::with_seed(seed), 2 + usize::from(seed % 4 == 0));
        let rows: Vec<Vec<_>> = (0..dimension)
            .map(|_| (0..dimension).map(|x| (x, rng.i64(-7..=7))).collect())
            .collect();
        let bounds: Vec<_> = rows.iter().map(|_| rng.i64(-20..20)).collect();
        let last: Vec<_> = rows.iter().flatten().map(|&(x, a)| (x, -a)).collect();
        let mut constraints = vec![at_most(&last, rng.i64(0..10) - bounds.iter().sum::<i64>())];
        constraints.extend(rows.iter().zip(bounds).map(|(row, bound)| at_most(row, bound)));
        let expected = cooper_finds_a_point(&constraints);
        assert_eq!(is_sat(&constraints, &vec![true; dimension]), expected, "seed {seed}");
        expected
    }));
}

#[test]
fn omega_agrees_with_cooper_without_bounds() {
    assert_mixed((0..1500).map(|seed| {
        let constraints = system(&mut Rng::with_seed(seed), 3, 5, 4);
        let expected = cooper_finds_a_point(&constraints);
        assert_eq!(is_sat(&constraints, &[true; 3]), expected, "seed {seed}");
        expected
    }));
}

#[test]
fn a_mixed_problem_has_a_whole_point_in_its_real_shadow() {
    assert_mixed((0..1500).map(|seed| {
        let mut constraints = system(&mut Rng::with_seed(seed), 4, 6, 4);
        constraints.extend(cube(2, 3));
        let shadow = project(&constraints, |x| x >= 2, &ample()).unwrap();
        let expected = grid(2, 3).any(|point| contains(&shadow, &point));
        assert_eq!(is_sat(&constraints, &[true, true, false, false]), expected, "seed {seed}");
        expected
    }));
}

/// Pugh's example, whose real shadow has integral points and whose dark shadow has none.
#[test]
fn an_explanation_leaves_out_what_is_beside_the_point() {
    let constraints = [
        at_most(&[(0, -11), (1, -13)], -27),
        at_most(&[(0, 11), (1, 13)], 45),
        at_most(&[(0, 1), (2, 1)], 5),
        at_most(&[(0, -7), (1, 9)], 10),
        at_most(&[(0, 7), (1, -9)], 4),
        at_most(&[(2, -1)], 100),
    ];
    assert!(is_sat(&constraints, &[false; 3]));
    assert_eq!(checked(&constraints, &[true; 3]), Verdict::Unsat(vec![0, 1, 3, 4]));
}

#[test]
fn normal_atoms_mean_what_they_were_made_from() {
    for seed in 0..1000 {
        let (mut rng, mut formulas) = (Rng::with_seed(seed), Formulas::default());
        let atoms = [(); 3].map(|()| {
            let modulus = || Rng::with_seed(seed).i64(0..7).into();
            let tests = [Test::AtMost, Test::Multiple(modulus()), Test::NoMultiple(modulus())];
            Atom { form: random_form(&mut rng, 2, 2), test: tests[rng.usize(..3)].clone() }
        });
        let parts = atoms.clone().map(|atom| formulas.atom(atom.form, atom.test));
        let (all, any) = (formulas.all(parts), formulas.any(parts));
        for point in grid(2, 3) {
            let count = atoms.iter().filter(|atom| passes(atom, &point)).count();
            let values = [all, any].map(|formula| holds(&formulas, formula, &point));
            assert_eq!(values, [count == 3, count > 0], "seed {seed}");
        }
    }
}

/// Beyond 20 no bound on `x` changes, and the period is at most 12.
#[test]
fn cooper_agrees_with_trying_every_value() {
    assert_mixed((0..1500).flat_map(|seed| {
        let mut formulas = Formulas::default();
        let body = formula(&mut Rng::with_seed(seed), &mut formulas, 2, 2 + seed as u32 % 2 * 2);
        let result = formulas.exists(|x| x == 1, body, &ample()).unwrap();
        (-3..=3).map(move |y| {
            let expected = (-35..=35).any(|x| holds(&formulas, body, &[y, x].map(Rat::from)));
            assert_eq!(holds(&formulas, result, &[y.into()]), expected, "seed {seed}");
            expected
        })
    }));
}

#[test]
fn nothing_recurses_on_the_input() {
    let run = || {
        let length = 30_000;
        let mut chain: Vec<_> = (1..length).map(|x| at_most(&[(x - 1, 1), (x, -1)], -1)).collect();
        let ends = project(&chain, |x| x % (length - 1) > 0, &ample()).unwrap();
        assert_eq!(ends, [at_most(&[(0, 1), (length - 1, -1)], 1 - length as i64)]);
        assert!(is_sat(&chain, &vec![true; length]));
        assert!(cooper_finds_a_point(&chain[..200]));
        chain.push(at_most(&[(0, -1), (length - 1, 1)], 0));
        assert_eq!(checked(&chain, &vec![true; length]), Verdict::Unsat((0..length).collect()));

        let (mut formulas, mut deep) = (Formulas::default(), Formula::FALSE);
        for level in 0..length {
            let [first, second] =
                [1, 2].map(|x| formulas.constraint(&at_most(&[(x, 1)], level as i64)));
            let either = formulas.any([deep, first]);
            deep = formulas.all([either, second]);
        }
        assert_eq!(formulas.exists(|_| true, deep, &ample()), Ok(Formula::TRUE));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn the_budget_ends_long_runs_of_cases() {
    let (big, budget) = (1 << 40, || Budget::unlimited().with_work_limit(1_000_000));
    let sliver = [
        at_most(&[(0, big + 1), (1, -big - 3)], big / 3),
        at_most(&[(0, -2 * big - 1), (1, -big - 7)], -big / 2),
        at_most(&[(0, big), (1, 2 * big + 11)], big / 2),
    ];
    assert_eq!(solve(&sliver, &[true; 2], &budget()), Err(Stop::WorkLimit));
    let mut formulas = Formulas::default();
    let body = conjunction(&mut formulas, &sliver);
    assert_eq!(formulas.exists(|_| true, body, &budget()), Err(Stop::WorkLimit));
}
