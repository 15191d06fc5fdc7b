//! Proofs about functions, arrays and datatypes, where their names or their depth are awkward.

use farkas::{Interpreter, Options, check_proof};

fn replies(script: &str) -> String {
    let (script, mut replies) =
        (format!("(set-option :produce-proofs true){script}(get-proof)"), Vec::new());
    Interpreter::new(Options::default()).run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

/// The size of the proof of a script's last check. The checker must accept it.
fn prove(script: &str) -> usize {
    let replies = replies(script);
    let proof = replies.strip_prefix("unsat\n").unwrap_or_else(|| panic!("{replies}"));
    assert_eq!(check_proof(script.as_bytes(), proof.as_bytes()), Ok(()), "{script}\n{proof}");
    proof.len()
}

#[test]
fn functions_keep_apart_from_their_namesakes() {
    for name in ["div", "select", "@diff", "@1", "|a b|", "|-4|"] {
        prove(&format!(
            "(declare-const a (Array Int Int)) (declare-const b (Array Int Int)) (declare-const x Int)
             (define-const c (Array Int Int) (store a (mod x 2) (select a (mod x 2))))
             (declare-fun {name} (Int Int) Int) (declare-fun g ((Array Int Int)) Int)
             (assert (< ({name} (g a) (mod x 2)) ({name} (g c) (mod (+ x 2) 2)))) (check-sat)"
        ));
    }
}

#[test]
fn constructors_keep_their_sorts_and_names() {
    prove(
        "(declare-datatype Option (par (T) ((none) (some (value T))))) (declare-const x Int)
         (declare-const r (Option Real)) (declare-const i (Option Int))
         (assert (= r (some 1.0) ((as some (Option Real)) x))) (assert (= i (some 1)))
         (assert (distinct i (some x))) (check-sat)",
    );
    prove(
        "(declare-datatype E ((@1) (@2))) (declare-const e E)
         (assert (not (or (= e @1) (= e @2)))) (check-sat)",
    );
}

#[test]
fn a_function_of_a_closed_scope_is_not_in_the_way() {
    let clash = "(declare-const x Int) (assert (< (f x) (f (+ x 0))))";
    prove(&format!(
        "(push) (declare-fun f (Int) Int) (pop) (declare-fun f (Int) Int) {clash} (check-sat)"
    ));
}

#[test]
fn a_hidden_function_is_an_error() {
    let replies = replies(
        "(declare-fun f (Int) Int) (define-const old Int (f 0)) (reset-assertions)
         (declare-fun f (Int) Int) (assert (< old (f 0) old)) (check-sat)",
    );
    assert!(replies.starts_with("unsat\n(error") && replies.contains("hidden"), "{replies}");
}

#[test]
fn proofs_about_deep_terms_are_linear() {
    let depth = 20_000;
    let nest =
        |head: &str, inner: &str| format!("{}{inner}{}", head.repeat(depth), ")".repeat(depth));
    let [fx, fy] = ["x", "y"].map(|inner| nest("(f ", inner));
    let declarations =
        "(declare-datatype Nat ((zero) (next (before Nat)))) (declare-fun f (Nat) Nat)
        (declare-const x Nat) (declare-const y Nat)";
    for assertions in [
        format!("(assert (= x y)) (assert (distinct {fx} {fy}))"),
        format!("(assert (= (next x) (next y))) (assert (distinct {fx} {fy}))"),
        format!("(assert (= x {}))", nest("(next ", "x")),
    ] {
        assert!(prove(&format!("{declarations} {assertions} (check-sat)")) < 1000 * depth);
    }
}

#[test]
fn a_long_run_of_congruences_takes_linear_work() {
    let mut script = "(declare-sort U 0) (declare-fun f (U) U)".to_owned();
    for name in ["x", "y"] {
        script.extend((0..=10_000).map(|at| format!("(declare-const {name}{at} U)")));
        script
            .extend((0..10_000).map(|at| format!("(assert (= {name}{at} (f {name}{})))", at + 1)));
    }
    let clash = "(assert (= (f x10000) (f y10000))) (assert (distinct x0 y0))";
    prove(&format!("(set-option :rlimit 50000000) {script} {clash} (check-sat)"));
}
