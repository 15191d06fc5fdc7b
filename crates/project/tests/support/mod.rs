//! Seeded problems, and plain ways to judge them.
#![allow(dead_code, reason = "each test file uses its own part")]

use farkas_num::{Int, Rat};
use farkas_project::{
    Atom, Constraint, Form, Formula, Formulas, Node, Relation, Test, Verdict, solve,
};
use farkas_theory::Budget;
use fastrand::Rng;
use std::collections::BTreeMap;

/// Far more than any test needs, so that one fails rather than hangs.
pub fn ample() -> Budget {
    Budget::unlimited().with_work_limit(2_000_000_000)
}

pub fn form(terms: &[(usize, i64)], constant: i64) -> Form {
    Form::new(terms.iter().map(|&(x, a)| (x, a.into())), constant)
}

pub fn at_most(terms: &[(usize, i64)], bound: i64) -> Constraint {
    Constraint { form: form(terms, -bound), relation: Relation::AtMost }
}

pub fn random_form(rng: &mut Rng, dimension: usize, largest: i64) -> Form {
    let entry = |x| (x, if rng.u8(..4) == 0 { 0 } else { rng.i64(-largest..=largest) });
    form(&(0..dimension).map(entry).collect::<Vec<_>>(), rng.i64(-3 * largest..=largest))
}

/// Half-spaces, with some equalities and thin slabs among them.
pub fn system(rng: &mut Rng, dimension: usize, count: usize, largest: i64) -> Vec<Constraint> {
    let mut constraints = Vec::new();
    for _ in 0..count {
        let form = random_form(rng, dimension, largest);
        let relation = match rng.u8(..12) {
            0 => Relation::Equal,
            1..4 => Relation::Below,
            _ => Relation::AtMost,
        };
        if rng.u8(..5) == 0 {
            let mut form = form.negated();
            form.constant -= &Rat::new(rng.i64(0..=2 * largest).into(), 2.into());
            constraints.push(Constraint { form, relation: Relation::AtMost });
        }
        constraints.push(Constraint { form, relation });
    }
    constraints
}

pub fn cube(dimension: usize, radius: i64) -> impl Iterator<Item = Constraint> {
    (0..dimension).flat_map(move |x| [1, -1].map(|sign| at_most(&[(x, sign)], radius)))
}

/// The integral points of the cube.
pub fn grid(dimension: usize, radius: i64) -> impl Iterator<Item = Vec<Rat>> {
    let side = 2 * radius + 1;
    let digit = move |index: i64, x| Rat::from(index / side.pow(x) % side - radius);
    let point = move |index| (0..dimension as u32).map(|x| digit(index, x)).collect();
    (0..side.pow(dimension as u32)).map(point)
}

pub fn contains(constraints: &[Constraint], point: &[Rat]) -> bool {
    constraints.iter().all(|constraint| constraint.holds(point))
}

/// Solves, and checks the model, or else solves the explanation again.
pub fn checked(constraints: &[Constraint], is_integer: &[bool]) -> Verdict {
    let verdict = solve(constraints, is_integer, &ample()).unwrap();
    match &verdict {
        Verdict::Sat(point) => {
            assert!(contains(constraints, point), "{point:?} breaks {constraints:?}");
            assert!(point.iter().zip(is_integer).all(|(x, integral)| !integral || x.is_integer()));
        }
        Verdict::Unsat(core) => {
            let in_core: Vec<_> = core.iter().map(|&index| constraints[index].clone()).collect();
            let again = solve(&in_core, is_integer, &ample()).unwrap();
            assert!(matches!(again, Verdict::Unsat(_)), "{core:?} of {constraints:?}");
        }
    }
    verdict
}

pub fn is_sat(constraints: &[Constraint], is_integer: &[bool]) -> bool {
    matches!(checked(constraints, is_integer), Verdict::Sat(_))
}

/// Conjunctions and disjunctions of every kind of atom, in turn.
pub fn formula(rng: &mut Rng, formulas: &mut Formulas, dimension: usize, depth: u32) -> Formula {
    if depth == 0 {
        let modulus = Int::from([0, 0, 2, 3, 4][rng.usize(..5)]);
        let test = match rng.u8(..5) {
            0 => Test::Multiple(modulus),
            1 => Test::NoMultiple(modulus),
            _ => Test::AtMost,
        };
        return formulas.atom(random_form(rng, dimension, 3), test);
    }
    let count = rng.usize(1..4);
    let parts: Vec<_> = (0..count).map(|_| formula(rng, formulas, dimension, depth - 1)).collect();
    if depth.is_multiple_of(2) { formulas.all(parts) } else { formulas.any(parts) }
}

pub fn passes(Atom { form, test }: &Atom, point: &[Rat]) -> bool {
    let value = form.at(point).numer();
    let is_multiple = |modulus: &Int| match modulus.is_zero() {
        true => value.is_zero(),
        false => value.is_multiple_of(modulus),
    };
    match test {
        Test::AtMost => !value.is_positive(),
        Test::Multiple(modulus) => is_multiple(modulus),
        Test::NoMultiple(modulus) => !is_multiple(modulus),
    }
}

pub fn holds(formulas: &Formulas, root: Formula, point: &[Rat]) -> bool {
    let mut values = BTreeMap::<_, bool>::new();
    for formula in formulas.subformulas(root) {
        let value = match formulas.node(formula) {
            Node::Atom(atom) => passes(atom, point),
            Node::All(parts) => parts.iter().all(|part| values[part]),
            Node::Any(parts) => parts.iter().any(|part| values[part]),
        };
        values.insert(formula, value);
    }
    values[&root]
}

pub fn conjunction(formulas: &mut Formulas, constraints: &[Constraint]) -> Formula {
    let atoms: Vec<_> = constraints.iter().map(|each| formulas.constraint(each)).collect();
    formulas.all(atoms)
}

/// Fails unless both answers came up often.
pub fn assert_mixed(answers: impl Iterator<Item = bool>) {
    let (yes, no): (Vec<_>, Vec<_>) = answers.partition(|&answer| answer);
    let [yes, no] = [yes.len(), no.len()];
    assert!(10 * yes.min(no) > yes + no, "{yes} against {no}");
}
