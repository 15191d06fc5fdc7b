//! The rule `resolution`, with and without pivots.

use farkas_check::check_script;
use fastrand::Rng;
use std::collections::BTreeSet;
use std::fmt::Write;

/// Whether a step is accepted whose premises have these literals. `rest` follows them.
fn accepts(rule: &str, premises: &[impl AsRef<str>], goal: &str, rest: &str) -> bool {
    let mut problem =
        ["p", "q", "r", "s"].map(|name| format!("(declare-const {name} Bool)")).concat();
    let (mut proof, mut ids) = (String::new(), String::new());
    for (id, literals) in premises.iter().map(AsRef::as_ref).enumerate() {
        write!(problem, "(assert (or {literals}))").unwrap();
        write!(proof, "(assume a{id} (or {literals}))").unwrap();
        // The disjunction of one literal is that literal.
        if literals.replace("(not ", "").split_whitespace().count() == 1 {
            write!(ids, " a{id}").unwrap();
        } else {
            write!(proof, "(step t{id} (cl {literals}) :rule or :premises (a{id}))").unwrap();
            write!(ids, " t{id}").unwrap();
        }
    }
    let premises = if ids.is_empty() { ids } else { format!(":premises ({ids})") };
    write!(proof, "(step goal (cl {goal}) :rule {rule} {premises} {rest})").unwrap();
    let outcome = check_script((problem + "(check-sat)").as_bytes(), proof.as_bytes());
    let message = outcome.err().map(|error| error.to_string());
    let is_accepted = message.as_ref().is_none_or(|it| it.contains("empty clause"));
    assert!(is_accepted || message.unwrap().contains("step goal"), "{proof}");
    is_accepted
}

/// Literal `l` is variable `l / 2`, negated if `l` is odd.
fn spell<'a>(literals: impl IntoIterator<Item = &'a usize>) -> String {
    let spell = |literal: &usize| {
        let name = ["p", "q", "r", "s"][literal / 2];
        if literal % 2 == 1 { format!(" (not {name})") } else { format!(" {name}") }
    };
    literals.into_iter().map(spell).collect()
}

#[test]
fn chains_have_two_premises_or_more_and_pivots_that_fit() {
    let chain = ["p q", "(not p) r", "s (not q)"];
    let cases: &[(&[&str], &str, &str, bool)] = &[
        (&[], "p (not p)", "", false),
        (&["p"], "p", "", false),
        (&["(not (not p))", "(not p) q"], "q", "", true),
        (&["(not (not p))", "(not p) q"], "(not q)", "", false),
        (&["(= p q) r", "(not (= q p)) r"], "r", "", false),
        (&chain, "s r", "", true),
        (&chain, "s r", ":args (p true q true)", true),
        (&chain, "s r s", ":args ((not p) false (not (not q)) true)", true),
        (&chain, "s r", ":args (q true p true)", false),
        (&chain, "s r", ":args (p false q true)", false),
        (&chain, "s r", ":args (p true)", false),
        (&chain, "s r", ":args (p true q true r true)", false),
        (&chain, "s r", ":args (p true q p)", false),
        (&chain, "s r", ":args (p true 1 true)", false),
        (&chain, "s", ":args (p true q true)", false),
        (&chain, "s r p", ":args (p true q true)", false),
        (&["p p", "(not p)"], "", ":args (p true)", true),
        (&["p p", "(not p)"], "p", ":args (p true)", true),
        (&["p p", "(not p)", "(not p)"], "", ":args (p true p true)", true),
        (&["p", "(not p)", "(not p)"], "", ":args (p true p true)", false),
        (&["p (not p)", "(not p)"], "", ":args (p true)", false),
        (&["p", "(not p) p"], "", ":args (p true)", false),
    ];
    for rule in ["resolution", "th_resolution"] {
        for &(premises, goal, args, is_right) in cases {
            assert_eq!(accepts(rule, premises, goal, args), is_right, "{premises:?} {goal} {args}");
        }
    }
}

/// The result of a chain is accepted with its pivots and without, and no part of it with them.
#[test]
fn random_chains_are_followed() {
    let (mut rng, mut refused) = (Rng::with_seed(5), 0);
    for _ in 0..2000 {
        let mut clauses = vec![vec![rng.usize(..8), rng.usize(..8)]];
        let (mut result, mut args) = (BTreeSet::from_iter(clauses[0].clone()), String::new());
        for _ in 0..rng.usize(1..5) {
            let Some(&pivot) = rng.choice(&result) else { break };
            let mut next: Vec<_> = (0..rng.usize(..3)).map(|_| rng.usize(..8)).collect();
            result.remove(&pivot);
            result.extend(next.iter().filter(|&&literal| literal != pivot ^ 1));
            next.insert(rng.usize(..=next.len()), pivot ^ 1);
            clauses.push(next);
            write!(args, "{} {}", spell(&[pivot & !1]), pivot % 2 == 0).unwrap();
        }
        let (premises, args) =
            (Vec::from_iter(clauses.iter().map(spell)), format!(":args ({args})"));
        assert!(accepts("resolution", &premises, &spell(&result), &args), "{premises:?} {args}");
        assert!(accepts("resolution", &premises, &spell(&result), ""), "{premises:?}");
        let Some(dropped) = result.pop_first() else { continue };
        assert!(
            !accepts("resolution", &premises, &spell(&result), &args),
            "{dropped} {premises:?}"
        );
        refused += 1;
    }
    assert!(refused > 1000, "{refused}");
}

/// Without pivots, a step is accepted exactly if unit propagation finds a conflict.
#[test]
fn resolution_is_unit_propagation() {
    let (mut rng, mut accepted) = (Rng::with_seed(3), 0);
    for _ in 0..3000 {
        let (count, size) = (rng.usize(2..9), rng.usize(..3));
        let goal: Vec<_> = (0..size).map(|_| rng.usize(..8)).collect();
        let mut clause = || (0..rng.usize(2..4)).map(|_| rng.usize(..8)).collect::<Vec<_>>();
        let clauses: Vec<_> = (0..count).map(|_| clause()).collect();
        let mut falsified = goal.clone();
        for clause in clauses.iter().cycle().take(5 * count) {
            let open: Vec<_> = clause.iter().filter(|it| !falsified.contains(it)).collect();
            if open.iter().all(|it| *it == open[0]) {
                falsified.push(open.first().map_or(clause[0], |it| **it) ^ 1);
            }
        }
        let follows = falsified.iter().any(|literal| falsified.contains(&(literal ^ 1)));
        let premises: Vec<_> = clauses.iter().map(spell).collect();
        assert_eq!(
            accepts("resolution", &premises, &spell(&goal), ""),
            follows,
            "{premises:?} {goal:?}"
        );
        accepted += usize::from(follows);
    }
    assert!((300..2700).contains(&accepted), "{accepted}");
}
