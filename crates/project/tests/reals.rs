//! Fourier-Motzkin and double description, against each other and against plain elimination.

mod support;

use farkas_num::{Int, Rat};
use farkas_project::{Constraint, Form, Generators, Relation, project};
use fastrand::Rng;
use support::*;

/// The inequalities, one of which holds wherever a constraint does not.
fn negations(Constraint { form, relation }: &Constraint) -> Vec<Constraint> {
    let with = |form: &Form, relation| Constraint { form: form.clone(), relation };
    match relation {
        Relation::AtMost => vec![with(&form.negated(), Relation::Below)],
        Relation::Below => vec![with(&form.negated(), Relation::AtMost)],
        Relation::Equal => {
            vec![with(form, Relation::Below), with(&form.negated(), Relation::Below)]
        }
    }
}

fn implies(premises: &[Constraint], conclusion: &Constraint) -> bool {
    let is_possible = |negation| is_sat(&[premises, &[negation]].concat(), &[false; 8]);
    !negations(conclusion).into_iter().any(is_possible)
}

fn are_equivalent(first: &[Constraint], second: &[Constraint]) -> bool {
    first.iter().all(|each| implies(second, each)) && second.iter().all(|each| implies(first, each))
}

fn is_irredundant(constraints: &[Constraint]) -> bool {
    let others = |index| [&constraints[..index], &constraints[index + 1..]].concat();
    (0..constraints.len()).all(|index| !implies(&others(index), &constraints[index]))
}

fn closure(constraints: &[Constraint]) -> Vec<Constraint> {
    let weaken = |each: &Constraint| match each.relation {
        Relation::Below => Constraint { relation: Relation::AtMost, ..each.clone() },
        _ => each.clone(),
    };
    constraints.iter().map(weaken).collect()
}

/// The textbook step, which drops nothing.
fn eliminate(constraints: &[Constraint], x: usize) -> Vec<Constraint> {
    let halves = constraints.iter().flat_map(negations).flat_map(|each| negations(&each));
    let halves: Vec<_> = halves.collect();
    let of = |each: &Constraint| each.form.terms.iter().find(|t| t.0 == x).map(|t| t.1.clone());
    let mut result: Vec<_> = halves.iter().filter(|each| of(each).is_none()).cloned().collect();
    for (lower, upper) in halves.iter().flat_map(|a| halves.iter().map(move |b| (a, b))) {
        if let (Some(b), Some(a)) =
            (of(lower).filter(Int::is_negative), of(upper).filter(Int::is_positive))
        {
            let (first, second) = (lower.form.scaled(&a), upper.form.scaled(&-b));
            let terms = [first.terms, second.terms].concat();
            let relation = if lower.relation == Relation::Below { lower } else { upper }.relation;
            result.push(Constraint {
                form: Form::new(terms, first.constant + second.constant),
                relation,
            });
        }
    }
    result
}

#[test]
fn a_projection_is_the_textbook_one_without_redundancy() {
    assert_mixed((0..1500).map(|seed| {
        let constraints = system(&mut Rng::with_seed(seed), 4, 8, 1 + seed as i64 % 3);
        let shadow = project(&constraints, |x| x >= 2, &ample()).unwrap();
        assert!(shadow.iter().flat_map(|each| &each.form.terms).all(|term| term.0 < 2));
        let expected = eliminate(&eliminate(&constraints, 3), 2);
        assert!(are_equivalent(&shadow, &expected) && is_irredundant(&shadow), "seed {seed}");
        is_sat(&constraints, &[false; 4])
    }));
}

/// Short rows make many sums parallel. If Chernikov's rule then drops one too many, a model is wrong.
#[test]
fn parallel_sums_do_not_mislead_chernikovs_rule() {
    assert_mixed((0..4000).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let row = |_| {
            let terms = [(); 2].map(|()| (rng.usize(..5), [-1, 1][rng.usize(..2)]));
            at_most(&terms, rng.i64(-1..3))
        };
        is_sat(&(0..20).map(row).collect::<Vec<_>>(), &[false; 5])
    }));
}

#[test]
fn the_shadow_of_the_generators_generates_the_shadow() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let mut constraints: Vec<_> = cube(6, 2).filter(|_| rng.u8(..4) > 0).collect();
        for _ in 0..10 {
            let terms: Vec<_> = (0..6).map(|x| (x, rng.i64(-1..=1))).collect();
            constraints.push(at_most(&terms, rng.i64(0..4)));
        }
        let mut generators = Generators::of(6, &constraints, &ample()).unwrap();
        generators.points.iter_mut().for_each(|point| point.truncate(2));
        generators.rays.iter_mut().chain(&mut generators.lines).for_each(|ray| ray.truncate(2));
        let expected = generators.constraints(2, &ample()).unwrap();
        let shadow = project(&constraints, |x| x >= 2, &ample()).unwrap();
        assert!(are_equivalent(&shadow, &expected), "seed {seed}");
    }
}

#[test]
fn generators_give_back_the_closure_and_none_is_spare() {
    assert_mixed((0..600).map(|seed| {
        let constraints = system(&mut Rng::with_seed(seed), 3, seed as usize % 10, 2);
        let generators = Generators::of(3, &constraints, &ample()).unwrap();
        let back = generators.constraints(3, &ample()).unwrap();
        if !is_sat(&constraints, &[false; 3]) {
            assert!(generators == Generators::default() && !is_sat(&back, &[false; 3]));
            return false;
        }
        assert!(are_equivalent(&back, &closure(&constraints)) && is_irredundant(&back), "{seed}");
        let removals: [fn(&mut Generators) -> bool; 3] = [
            |fewer| fewer.points.pop().is_some(),
            |fewer| fewer.rays.pop().is_some(),
            |fewer| fewer.lines.pop().is_some(),
        ];
        for remove in removals {
            let mut fewer = generators.clone();
            if remove(&mut fewer) {
                assert!(!are_equivalent(&fewer.constraints(3, &ample()).unwrap(), &back), "{seed}");
            }
        }
        true
    }));
}

/// Its 128 corners also fill more than one word of the sets of cuts.
#[test]
fn a_cube_has_its_corners_and_they_have_its_faces() {
    let faces: Vec<_> = cube(7, 1).collect();
    let corners = Generators::of(7, &faces, &ample()).unwrap();
    assert_eq!((corners.points.len(), corners.rays.len(), corners.lines.len()), (128, 0, 0));
    assert!(corners.points.iter().flatten().all(|x| x.abs() == Rat::ONE));
    let back = corners.constraints(7, &ample()).unwrap();
    assert!(back.len() == 14 && faces.iter().all(|face| back.contains(face)));
}

#[test]
fn the_judges_can_fail() {
    let weak = at_most(&[(0, 1)], 1);
    let strict = Constraint { relation: Relation::Below, ..weak.clone() };
    assert!(implies(std::slice::from_ref(&strict), &weak));
    assert!(!are_equivalent(std::slice::from_ref(&weak), std::slice::from_ref(&strict)));
    assert!(!is_irredundant(&[weak, strict]));
}
