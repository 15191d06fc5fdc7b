//! What program verifiers rely on: foreign sorts, candidates, labels, and recursive functions.

use farkas::{Interpreter, Options};

/// The replies on one line, with each error as `error`.
fn outline(script: &str) -> String {
    let mut replies = Vec::new();
    Interpreter::new(Options::default()).run(script.as_bytes(), &mut replies).unwrap();
    let replies = String::from_utf8(replies).unwrap();
    let lines =
        replies.lines().map(|it| if it.starts_with("(error ") { "error" } else { it.trim() });
    lines.collect::<Vec<_>>().join(" ")
}

const ENDLESS: &str = "(set-option :SMT.MBQI |false|) (declare-fun f (Int) Int)
    (assert (! (forall ((k Int)) (! (> (f k) k) :pattern ((f k)) :qid |a:1| :skolemid |0|)) :named all))";

#[test]
fn options_have_many_spellings() {
    let script = "(set-option :PRINT_SUCCESS true) (set-option :Auto-Config false)
        (set-option :smt.RESTART_FACTOR |1.5|) (set-option :smt.qi.eager_threshold 100.0)
        (set-option :TIMEOUT |50|) (get-option :timeout) (set-option :colour blue)";
    assert_eq!(outline(script), "success success success success success 50 unsupported");
}

#[test]
fn a_pattern_that_is_no_list_of_terms_is_ignored() {
    for attribute in
        [":pattern", ":pattern f", ":pattern (f k)", ":no-pattern (g k)", ":weight x :qid"]
    {
        let script = format!(
            "(set-info :pattern 1) (declare-fun f (Int) Int) (assert (< (f 1) 0))
            (assert (forall ((k Int)) (! (> (f k) 0) {attribute}))) (check-sat)"
        );
        assert_eq!(outline(&script), "unsat", "{attribute}");
    }
}

#[test]
fn a_foreign_sort_is_never_given_more_values_than_it_has() {
    for (sort, size) in
        [("RoundingMode", 5), ("(_ BitVec 1)", 2), ("(_ BitVec 3)", 8), ("String", 99)]
    {
        for count in 2..10 {
            let boxes: String = (0..count).map(|k| format!(" (box (f {k}))")).collect();
            let script = format!(
                "(declare-datatype Box ((box (item {sort})))) (declare-fun f (Int) {sort})
                (assert (distinct{boxes})) (check-sat) (assert (= (f 0) (f 1))) (check-sat)"
            );
            let expected = if count <= size { "sat unsat" } else { "unknown unsat" };
            assert_eq!(outline(&script), expected, "{count} of {sort}");
        }
    }
    let script =
        "(push) (assert (forall ((a String) (b String)) (= a b))) (check-sat) (pop) (check-sat)";
    assert_eq!(outline(script), "unknown sat");
}

#[test]
fn a_candidate_can_be_read_until_the_assertions_change() {
    let script = format!(
        "{ENDLESS} (assert (< (f 3) 5)) (check-sat) (get-info :reason-unknown) (get-value ((f 3) all))
        (push) (get-value ((f 3)))"
    );
    let expected =
        "unknown (:reason-unknown \"(incomplete quantifiers)\") (((f 3) 4) (all true)) error";
    assert_eq!(outline(&script), expected);
}

#[test]
fn labels_name_one_failing_path_after_another() {
    let script = format!(
        "{ENDLESS} (declare-const a Bool) (declare-const b Bool) (declare-const x Int)
        (assert (not (and
            (=> (! (> x 0) :lblpos +1) (! (or a (> (f x) 0)) :lblneg @1))
            (=> (! (<= x 0) :lblpos +2) (! (or b (> (f x) 0)) :lblneg @2)))))
        (check-sat) (labels) (assert b) (check-sat) (labels)"
    );
    assert_eq!(outline(&script), "unknown (labels +2 @2) unsat error");
}

#[test]
fn labels_name_a_path_though_no_exact_model_is_found() {
    let script = "(declare-const r Real) (declare-const s Real)
        (assert (not (and (! (>= (* s s) 0) :lblneg @1) (! (distinct (* r r) 2) :lblneg @2))))
        (check-sat) (get-info :reason-unknown) (labels)";
    let expected = "unknown (:reason-unknown \"(incomplete (theory arithmetic))\") (labels @2)";
    assert_eq!(outline(script), expected);
}

#[test]
fn the_second_layout_of_models_has_tables() {
    let script =
        "(set-option :MODEL.V2 true) (declare-const |a b| Int) (declare-const a (Array Int Int))
        (declare-fun f (Int Bool) Int) (assert (= (f 1 true) |a b| (- 4)))
        (assert (= a (store ((as const (Array Int Int)) 2) 1 5))) (check-sat) (get-model)";
    let expected = "sat \"a b -> (- 4) a -> (_ as-array k!0) f -> { 1 true -> (- 4) else -> 0 } \
        k!0 -> { 1 -> 5 else -> 2 }\"";
    assert_eq!(outline(script), expected);
}

#[test]
fn only_a_definition_that_has_a_solution_gives_sat() {
    for (body, is_evident) in [
        ("(ite (<= n 1) n (+ (f (- n 1) m l) (f (- n 2) m l)))", true),
        ("(ite (>= n m) 0 (abs (f (+ n 1) m l)))", true),
        ("(ite (= n 0) 1 (* n (f (- n 1) m l)))", true),
        ("(ite (= n 0) 0 (+ n (f (- n 1) m l)))", true),
        ("(match l ((nil 0) ((cons h t) (abs (f n m t)))))", true),
        ("(ite (<= n 0) m (ite (<= m 0) (f (- n 1) 1 l) (f (- n 1) (f n (- m 1) l) l)))", true),
        ("(+ 1 (f n m l))", false),
        ("(ite (= n 0) 0 (+ 1 (abs (f (- n 1) m l))))", false),
        ("(ite (= n 0) 0 (+ 1 (* 3 (f (- n 1) m l))))", false),
        ("(ite (>= n 0) 0 (+ 1 (abs (f (- n 1) m l))))", false),
        ("(ite (>= n m) 0 (+ 1 (abs (f (+ n 1) (+ m 1) l))))", false),
        ("(ite (> n 0) (+ 1 (f (- n 1) m l)) (f (+ n 1) m l))", false),
        ("(ite (> n 0) 0 (+ 1 (abs (f n m (tl l)))))", false),
    ] {
        let script = format!(
            "(declare-datatype L ((nil) (cons (hd Int) (tl L))))
            (define-fun-rec f ((n Int) (m Int) (l L)) Int {body}) (check-sat)"
        );
        assert_eq!(outline(&script), if is_evident { "sat" } else { "unknown" }, "{body}");
    }
}

const PARITY: &str = "(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
    ((or (<= n 0) (odd (- n 1))) (and (> n 0) (even (- n 1)))))";

#[test]
fn unfolding_agrees_with_a_loop() {
    let mut chance = fastrand::Rng::with_seed(17);
    for _ in 0..20 {
        let (a, b, n) = (chance.i64(1..4), chance.i64(0..9), chance.i64(0..14));
        let value = (1..=n).fold((0, 0), |(old, new), k| (new, a * new + old + k + b)).1;
        let script = format!(
            "{PARITY} (declare-const x Int) (define-fun-rec f ((n Int)) Int
                (ite (<= n 0) 0 (+ (* {a} (f (- n 1))) (f (- n 2)) n {b})))
            (assert (= x (f {n}))) (check-sat) (get-value (x (even {n})))
            (assert (distinct x {value})) (check-sat)"
        );
        assert_eq!(
            outline(&script),
            format!("sat ((x {value}) ((even {n}) {})) unsat", n % 2 == 0)
        );
    }
}

#[test]
fn evaluation_is_deep_and_ends() {
    let script = format!(
        "{PARITY} (define-fun-rec up ((n Int)) Int (up (+ n 1))) (check-sat)
        (get-value ((odd 50001))) (get-value ((up 0))) (get-value ((odd 2)))"
    );
    assert_eq!(outline(&script), "sat (((odd 50001) true)) error (((odd 2) false))");
}

#[test]
fn a_definition_is_no_assertion_and_lasts_as_a_declaration_does() {
    let script = format!(
        "(set-option :global-declarations true) (push) {PARITY} (pop) (reset-assertions)
        (set-option :produce-assertions true) (set-option :produce-unsat-cores true)
        (assert (! (odd 4) :named a)) (check-sat) (get-unsat-core) (get-assertions)"
    );
    assert_eq!(outline(&script), "unsat (a) ((! (odd 4) :named a))");
    let bad = "(define-fun-rec f ((p Bool)) Bool (not (f p)))";
    let script = format!(
        "(push) {bad} (check-sat (f true)) (pop) (check-sat) {bad} (reset-assertions) (check-sat)"
    );
    assert_eq!(outline(&script), "unsat sat sat");
}

#[test]
fn a_printed_definition_means_the_same() {
    let script = "(declare-fun g (Int) Int) (define-fun-rec f ((n Int)) Bool
        (forall ((k Int)) (! (let ((s (g (+ k n n)))) (= s s)) :pattern ((g k))))) (check-sat) (get-model)";
    let model = outline(script);
    let definitions = model.strip_prefix("sat (").and_then(|it| it.strip_suffix(')')).unwrap();
    assert!(definitions.contains("(! (let ") && definitions.contains(":pattern"), "{model}");
    assert_eq!(outline(&format!("{definitions} (assert (not (f 1))) (check-sat)")), "unsat");
}

#[test]
fn functions_share_a_name_if_their_arguments_tell_them_apart() {
    let script = "(declare-fun size (Bool) Int) (push) (declare-fun size (Real) Int)
        (declare-fun size (Int) Int) (declare-fun size (Bool) Bool)
        (assert (< (size true) (size 1))) (check-sat) (assert (> (size true) (size 1.0))) (check-sat)
        (pop) (assert (< 0 (size 1))) (declare-fun size (Int) Int) (assert (< 0 (size 1)))";
    assert_eq!(outline(script), "error error sat unsat error");
}

#[test]
fn constants_share_a_name_if_their_sorts_differ() {
    let script = "(declare-sort A) (declare-sort B) (declare-const none A) (declare-const none B)
        (declare-const none B) (declare-fun p (A) Bool) (declare-fun p (B) Bool)
        (assert (distinct (p (as none A)) (p (as none B)))) (check-sat)
        (assert (= (p none) (p (as none B)))) (check-sat)";
    assert_eq!(outline(script), "error sat unsat");
}

#[test]
fn a_recursion_over_an_unknown_list_takes_its_base_case() {
    let script = "(declare-datatype L ((none) (cons (head Int) (tail L)))) (declare-const l L)
        (define-fun-rec size ((l L)) Int (ite ((_ is none) l) 0 (+ 1 (size (tail l)))))
        (set-option :reproducible-resource-limit 5000000)
        (assert (> (size (cons 1 l)) 3)) (check-sat) (get-value ((size l)))";
    assert_eq!(outline(script), "sat (((size l) 3))");
}
