//! Whatever the checker accepts of random steps must be true at every point of a grid.

mod support;

use farkas_num::Rat;
use farkas_smtlib::{Command, Parser};
use farkas_term::{Evaluator, Model, Op, Sort, Terms, Value, VarId};
use fastrand::Rng;
use std::fmt::Write;
use support::{DECLARATIONS, OBJECTS, RIGHT, SIGNATURE, Step, accepts};

/// Each of these may replace any other of its group.
const GROUPS: &[&[&str]] = &[
    &["p", "q", "r", "true", "false", "(not p)", "(< x u)"],
    &["x", "y", "u", "v", "0", "1", "2", "3", "0.5", "(- 1)", "(/ x 2)", "(ite p x 0.5)"],
    &["and", "or", "xor", "=>", "not"],
    &["=", "<=", "<", ">=", ">", "distinct"],
    &["+", "-", "*", "/", "div", "mod"],
    &["abs", "to_real", "to_int", "-"],
];

/// The same for steps about arrays and datatypes.
const OBJECT_GROUPS: &[&[&str]] = &[
    &["x", "y", "0", "1", "(select a x)", "(head l)"],
    &["a", "b", "(store a x y)", "((as const (Array Int Int)) y)"],
    &["s", "t", "leaf", "(node s t)", "(left s)", "(right t)"],
    &["c", "d", "red", "green", "blue"],
    &["left", "right", "grow"],
    &["leaf", "node"],
    &["not", "and"],
    &["=", "distinct"],
];

/// Some constants, and the values that each of them is given.
const VALUES: &[(&[&str], &[&str])] = &[
    (&["p", "q", "r"], &["true", "false"]),
    (&["x", "y"], &["0", "1", "2"]),
    (&["a", "b"], &["a", "(store a 0 1)", "(store a 1 2)", "((as const (Array Int Int)) 1)"]),
    (&["s", "t"], &["leaf", "(node leaf leaf)", "(node leaf (node leaf leaf))"]),
    (&["c", "d"], &["red", "green", "blue"]),
    (&["l"], &["l", "(cons 1 l)"]),
];

/// Replaces one word or all of its occurrences, in any part of a step.
fn mutate(parts: &mut [String; 3], groups: &[&[&str]], rng: &mut Rng) {
    let group = groups[rng.usize(..groups.len())];
    let (old, new) = (group[rng.usize(..group.len())], group[rng.usize(..group.len())]);
    let everywhere = rng.bool();
    for part in parts {
        let spaced = part.replace('(', "( ").replace(')', " )");
        let choose = |word| if word == old && (everywhere || rng.bool()) { new } else { word };
        *part = spaced.split_whitespace().map(choose).collect::<Vec<_>>().join(" ");
    }
}

fn assert_true(step @ (_, literals, premise, _): Step) {
    let (mut parser, mut terms) = (Parser::default(), Terms::new());
    for declaration in DECLARATIONS.split_inclusive(')') {
        parser.parse(declaration.as_bytes(), &mut terms).unwrap();
    }
    let claim = format!("(assert (=> (and {premise}) (or {literals})))");
    // The checker also reads some terms that a script may not have, such as `(div x 1.0)`.
    let Ok(Command::Assert(claim, _)) = parser.parse(claim.as_bytes(), &mut terms) else { return };
    let used = |var: &usize| {
        let name = ["p", "q", "r", "x", "y", "u", "v"][*var];
        [literals, premise].iter().any(|text| text.split([' ', '(', ')']).any(|word| word == name))
    };
    let mut models = vec![Model::default()];
    models[0].set_division_by_zero(Op::Div, Rat::ONE, Rat::new(1.into(), 3.into()));
    models[0].set_division_by_zero(Op::IntDiv, Rat::ONE, 5.into());
    for var in (0..7).filter(used).map(VarId::from_index) {
        let sort = terms.sort(terms.var_term(var));
        let values = if sort == Sort::Bool { 0..=1 } else { -2..=3 };
        let extend = |model: &Model, value: i64| {
            let mut model = model.clone();
            match sort {
                Sort::Bool => model.set_bool(var, value == 1),
                Sort::Int => model.set_number(var, value.into()),
                Sort::Real => model.set_number(var, Rat::new(value.into(), 2.into())),
                _ => unreachable!("these variables are formulas or numbers"),
            }
            model
        };
        models = values.flat_map(|value| models.iter().map(move |it| extend(it, value))).collect();
    }
    for model in &models {
        let mut evaluator = Evaluator::new(&terms, model);
        assert_eq!(evaluator.evaluate(claim.term), Ok(&Value::Bool(true)), "{step:?} {model:?}");
    }
}

#[test]
fn mutated_steps_that_are_accepted_are_true() {
    let (mut rng, mut accepted) = (Rng::with_seed(1), 0);
    let mut seen = std::collections::HashSet::new();
    for _ in 0..30_000 {
        let (rule, literals, premise, args) = RIGHT[rng.usize(..RIGHT.len())];
        let mut parts = [literals, premise, args].map(String::from);
        (0..rng.usize(1..8)).for_each(|_| mutate(&mut parts, GROUPS, &mut rng));
        let step = (rule, &*parts[0], &*parts[1], &*parts[2]);
        if seen.insert((rule, parts.clone())) && accepts(step).is_ok() {
            accepted += 1;
            assert_true(step);
        }
    }
    assert!((500..seen.len() - 500).contains(&accepted), "{accepted} of {}", seen.len());
}

#[test]
fn random_sums_that_are_accepted_are_true() {
    let (mut rng, mut accepted) = (Rng::with_seed(2), 0);
    for _ in 0..6000 {
        let mut pick = |items: &[&'static str]| items[rng.usize(..items.len())];
        let unknown = pick(&["x", "u", "(+ x y)", "(- x u)", "(/ x 2)", "(ite p x 0.5)"]);
        let (mut literals, mut args) = (String::new(), String::new());
        for _ in 0..2 {
            let (factor, coefficient) =
                pick(&["1,1", "2,0.5", "0.5,2", "(- 1),1", "2,(- 0.5)", "1,0"])
                    .split_once(',')
                    .unwrap();
            let (op, bound) =
                (pick(&["=", "<=", "<", ">=", ">"]), pick(&["0", "1", "0.5", "(- 1)"]));
            let sign = pick(&["not", "and"]);
            write!(literals, " ({sign} ({op} (* {factor} {unknown}) {bound}))").unwrap();
            write!(args, " {coefficient}").unwrap();
        }
        let step = ("la_generic", &*literals, "", &*args);
        if accepts(step).is_ok() {
            accepted += 1;
            assert_true(step);
        }
    }
    assert!(accepted > 300, "{accepted}");
}

#[test]
fn mutated_steps_about_objects_that_are_accepted_are_true() {
    let (mut parser, mut terms) = (Parser::default(), Terms::new());
    for declaration in DECLARATIONS.split_inclusive(')').chain(SIGNATURE.iter().copied()) {
        parser.parse(declaration.as_bytes(), &mut terms).unwrap();
    }
    // A script cannot write `@diff` or `@default`.
    let steps: Vec<_> = OBJECTS.iter().filter(|step| !step.1.contains('@')).collect();
    let (mut rng, mut accepted, mut seen) =
        (Rng::with_seed(3), 0, std::collections::HashSet::new());
    for _ in 0..20_000 {
        let &(rule, literals, premise, args) = steps[rng.usize(..steps.len())];
        let mut parts = [literals, premise, args].map(String::from);
        (0..rng.usize(1..8)).for_each(|_| mutate(&mut parts, OBJECT_GROUPS, &mut rng));
        let step = (rule, &*parts[0], &*parts[1], &*parts[2]);
        if !seen.insert((rule, parts.clone())) || accepts(step).is_err() {
            continue;
        }
        accepted += 1;
        for _ in 0..30 {
            let mut bindings = String::new();
            for (name, values) in VALUES.iter().flat_map(|it| it.0.iter().map(|name| (name, it.1)))
            {
                write!(bindings, "({name} {})", values[rng.usize(..values.len())]).unwrap();
            }
            let text = format!("(assert (let ({bindings}) (=> (and {}) (or {}))))", step.2, step.1);
            let Ok(Command::Assert(claim, _)) = parser.parse(text.as_bytes(), &mut terms) else {
                panic!("{text} cannot be read")
            };
            let value = Evaluator::new(&terms, &Model::default()).evaluate(claim.term).cloned();
            assert_eq!(value, Ok(Value::Bool(true)), "{rule} {text}");
        }
    }
    assert!((300..seen.len() - 300).contains(&accepted), "{accepted} of {}", seen.len());
}
