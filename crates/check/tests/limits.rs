//! A check asks often whether to stop, whatever its work consists of, and has no verdict if it does.

use farkas_check::{Error, check, check_script_until};
use farkas_term::{Op, Sort, Terms};
use std::cell::Cell;

const PROBLEM: &str = "(declare-const p Bool) (declare-const x Int) (assert p) (assert (not p))";
const PROOF: &str =
    "(assume a0 p) (assume a1 (not p)) (step t2 (cl) :rule resolution :premises (a0 a1))";

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

/// Pairs of a script and a proof that take many millions of operations, most of them from little text.
fn shapes() -> Vec<(&'static str, String, String)> {
    let steps = |step: &str| each(2000, |id| format!("(step s{id} {step})"));
    let define = |sort, term: String| format!("(define-fun big () {sort} {term})");
    let choices = " (ite p (= (ite p x 1) x) (= (ite p x 1) 1))".repeat(1000);
    let (distinct, pairs) = (" x".repeat(80), " (not (= x x))".repeat(80 * 79 / 2));
    let (unknowns, wide) = (each(2000, |k| format!(" (div x {k})")), " p".repeat(5000));
    let clause = format!("(step c (cl (not (! (or {wide}) :named big)) {wide}) :rule or_pos)");
    let tasks = |pairs: String, bounds: String, args: String| {
        format!("(step s (cl (not (and {pairs})) {bounds}) :rule unary_resource :args ({args}))")
    };
    let in_proof = [
        ("comments", ";\n".repeat(200_000)),
        ("line ends", "\r\n".repeat(2_000_000)),
        ("one term", define("Bool", format!("(and {})", " p".repeat(2_000_000)))),
        ("one attribute", format!("(assume a p :a ({}))", " p".repeat(2_000_000))),
        ("premises", clause + &steps("(cl p (not big)) :rule resolution :premises (c c)")),
        (
            "ite_intro",
            define("Bool", format!("(= p (and p {choices}))")) + &steps("(cl big) :rule ite_intro"),
        ),
        (
            "distinct_elim",
            define("Bool", format!("(= (distinct {distinct}) (and {pairs}))"))
                + &steps("(cl big) :rule distinct_elim"),
        ),
        (
            "la_generic",
            define("Int", format!("(+ {unknowns})"))
                + &steps("(cl (< big 0) (>= big 0)) :rule la_generic :args (1 1)"),
        ),
        (
            "poly_simp",
            define("Int", format!("(+ {unknowns})"))
                + &steps("(cl (= (+ big 0) (* 1 big))) :rule poly_simp"),
        ),
        (
            "unary_resource: one wide conjunction",
            tasks(
                each(20_000, |k| format!(" (or (>= x {k}) (<= x (- 1)))")),
                " (< x 0) (> x 0) (< 0 0) (> 0 0)".into(),
                " x 1 0 1".into(),
            ),
        ),
        (
            "unary_resource: many pairs",
            tasks(
                " (or (>= 0 1) (>= 0 1))".into(),
                " (< x 0) (> x 0)".repeat(1500),
                " x 1".repeat(1500),
            ),
        ),
        (
            "constants",
            define("Int", "9".repeat(5000)) + &steps("(cl (= (- big big) 0)) :rule evaluate"),
        ),
    ];
    let body = format!("(define-fun f ((b Bool)) Bool (and {}))", " b".repeat(10_000));
    let in_script = [
        ("commands", "(assert p)".repeat(100_000)),
        ("scopes", "(push 100000) (pop 100000)".repeat(10)),
        ("small expansions", body.clone() + &"(assert (f p))".repeat(400)),
        ("one expansion", body + &format!("(assert (and {}))", "(f p)".repeat(400))),
    ];
    let in_proof = in_proof.map(|(name, proof)| (name, String::new(), proof));
    let in_script = in_script.map(|(name, script)| (name, script, String::new()));
    in_proof.into_iter().chain(in_script).collect()
}

#[test]
fn all_long_work_can_be_stopped() {
    for (name, script, proof) in shapes() {
        let (script, proof) = (format!("{PROBLEM}{script}(check-sat)"), proof + PROOF);
        let run = |stop_at: usize| {
            let polls = Cell::new(0);
            let should_stop = || polls.replace(polls.get() + 1) == stop_at;
            (check_script_until(script.as_bytes(), proof.as_bytes(), &should_stop), polls.get())
        };
        let (outcome, polls) = run(usize::MAX);
        assert!(outcome.is_ok() && polls >= 10, "{name}: {outcome:?} after {polls} polls");
        for stop_at in [0, polls / 2, polls - 1] {
            assert_eq!(run(stop_at), (Err(Error::Stopped), stop_at + 1), "{name}");
        }
    }
}

#[test]
fn a_check_in_memory_can_be_stopped() {
    let mut terms = Terms::new();
    let p = terms.new_var(Sort::Bool);
    let premises = [p, terms.app(Op::Not, &[p]).unwrap()];
    let variables = |name: &[u8]| (name == b"p").then_some(p);
    let padding: String = (3..20_000).map(|id| format!("(assume a{id} p)")).collect();
    let proof = padding + PROOF;
    let run =
        |premises, stop: bool| check(&terms, premises, &variables, proof.as_bytes(), &|| stop);
    assert_eq!(run(&premises, false), Ok(()));
    assert!(run(&premises, true).unwrap_err().is_stopped());
    assert!(!run(&premises[..1], false).unwrap_err().is_stopped());
}
