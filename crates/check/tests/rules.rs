//! Steps that each rule must accept, and steps that it must refuse.

mod support;

use farkas_check::{Error, check_script};
use support::{OBJECTS, RIGHT, Step, accepts};

fn refusal(step: Step) -> String {
    match accepts(step) {
        Err(Error::Proof(invalid)) if invalid.step.as_deref() == Some("t1") => invalid.to_string(),
        other => panic!("{step:?} gives {other:?}"),
    }
}

#[test]
fn right_steps_are_accepted() {
    for &step in RIGHT.iter().chain(OBJECTS) {
        assert_eq!(accepts(step), Ok(()), "{step:?}");
    }
}

#[test]
fn the_order_of_literals_does_not_matter() {
    let is_unordered = |step: &&Step| !["la_generic", "unary_resource"].contains(&step.0);
    for &(rule, literals, premise, args) in RIGHT.iter().chain(OBJECTS).filter(is_unordered) {
        let mut depth = 0;
        let is_between = |character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0 && character == ' '
        };
        let mut literals: Vec<_> = literals.split(is_between).collect();
        for _ in 0..literals.len() {
            literals.rotate_left(1);
            let reversed: Vec<_> = literals.iter().rev().copied().collect();
            for order in [literals.join(" "), reversed.join(" ")] {
                assert_eq!(accepts((rule, &order, premise, args)), Ok(()), "{rule} {order}");
            }
        }
    }
}

#[test]
fn each_rule_refuses_a_changed_step() {
    for &(rule, literals, premise, args) in RIGHT.iter().chain(OBJECTS) {
        refusal((rule, "", premise, args));
        refusal((rule, literals, premise, &format!("{args} 0")));
        refusal((rule, &format!("{literals} false"), premise, args));
        refusal((rule, &format!("false {literals}"), premise, args));
        refusal((rule, literals, if premise.is_empty() { "p" } else { "" }, args));
    }
}

#[test]
fn no_boolean_rule_accepts_the_step_of_another() {
    let boolean = || RIGHT.iter().take_while(|step| step.0 != "eq_transitive");
    for &(own, literals, premise, args) in boolean() {
        for &(rule, ..) in boolean().filter(|step| step.0 != own) {
            refusal((rule, literals, premise, args));
        }
    }
}

#[test]
fn only_integers_are_rounded() {
    let split = |term: &str| {
        accepts(("la_generic", &format!("(<= {term} 0) (>= {term} 1)"), "", "1 1")).is_ok()
    };
    for term in ["x", "(to_real x)", "(+ x 1.0)", "(abs x)", "(mod x 0)", "(+ x u (- u))"] {
        assert!(split(term), "{term}");
    }
    for term in ["u", "(+ x u)", "(/ x 2)", "(+ x 0.5)", "(ite p x 0.5)", "(/ x 0)", "(abs u)"] {
        assert!(!split(term), "{term}");
    }
}

#[test]
fn wrong_steps_are_refused() {
    let wrong: &[Step] = &[
        ("and_pos", "(not (and p q)) q", "", "0"),
        ("and_pos", "(not (and p q)) q", "", "2"),
        ("and_pos", "(not (and p q)) q", "", "-1"),
        ("and_pos", "(not (and p q)) q", "", "x"),
        ("and_neg", "(and p (not q)) (not p) q", "", ""),
        ("or_pos", "(not (or p q r)) p q", "", ""),
        ("equiv_neg2", "(= x y) x y", "", ""),
        ("and", "p", "(not (not (and p q)))", "0"),
        ("or", "p p q", "(or p q q)", ""),
        ("or_pos", "q p (not (or p q)) p", "", ""),
        ("eq_transitive", "(= x x)", "", ""),
        ("eq_transitive", "(not (= x y)) (not (= y 1)) (not (= u v)) (= x 1)", "", ""),
        ("eq_transitive", "(not (= x y)) (not (= y 1)) (not (= y u)) (= x 1)", "", ""),
        ("eq_transitive", "(not (= x y)) (not (= u u)) (= x y)", "", ""),
        ("ite_intro", "(= (< x y) (< y x))", "", ""),
        ("eq_transitive", "(not (= x y)) (not (= u 1)) (= x 1)", "", ""),
        ("eq_transitive", "(not (= x y)) (= y 1) (= x 1)", "", ""),
        ("eq_congruent", "(not (= x y)) (not (= 0 0)) (= (div x 0) (mod y 0))", "", ""),
        ("eq_congruent", "(not (= x y)) (= (+ x 1) (+ y 2))", "", ""),
        ("eq_congruent", "(= x y)", "", ""),
        ("distinct_elim", "(= (distinct x y 1) false)", "", ""),
        ("distinct_elim", "(= (distinct x y 1) (and (not (= x y)) (not (= x 1))))", "", ""),
        ("la_disequality", "(or (= x y) (not (<= x y)) (not (<= x y)))", "", ""),
        ("ite_intro", "(= true (and true (ite p (= (ite p x y) y) (= (ite p x y) x))))", "", ""),
        ("ite_intro", "(= true (and true (ite q (= (ite p x y) x) (= (ite p x y) y))))", "", ""),
        ("poly_simp", "(= (* 2 (div x 2)) x)", "", ""),
        ("poly_simp", "(= (+ x 1) x)", "", ""),
        ("poly_simp", "(= (/ (- u u) 0) 0)", "", ""),
        ("evaluate", "(= (+ 1 1) 3)", "", ""),
        ("evaluate", "(= x x)", "", ""),
        ("la_generic", "(< u 0) (> u 0)", "", "1 1"),
        ("la_generic", "(< u 0) (> u 0) (<= v 0)", "", "1 1 0"),
        ("la_generic", "(<= x 0) (>= x 1)", "", "0 0"),
        ("la_generic", "(<= x 0) (>= x 1)", "", "1 2"),
        ("la_generic", "(<= x 0) (>= x 1)", "", "1 y"),
        ("la_generic", "(<= x 0) (>= x 2)", "", "1 1"),
        ("la_generic", "(<= u 0) (<= u 1)", "", "1 -1"),
        ("la_generic", "(= x 0) (< x 1)", "", "1 1"),
        ("la_generic", "(not (= u 1)) (not (= (* 2 u) 2))", "", "2 -1"),
        ("la_generic", "(not (= p q))", "", "1"),
        ("arith_def", "(= (abs u) (ite (>= u 0) (- u) u))", "", "(abs u)"),
        ("arith_def", "(= x x)", "", "x"),
        (
            "arith_def",
            "(and (= x (+ (* 0 (div x 0)) (mod x 0))) (<= 0 (mod x 0)) (< (mod x 0) 0))",
            "",
            "(div x 0)",
        ),
    ];
    for &step in wrong {
        refusal(step);
    }
    for rule in ["hole", "trust", "lia_generic", "magic"] {
        assert!(refusal((rule, "true", "", "")).contains("is not accepted"));
    }
}

#[test]
fn wrong_steps_about_objects_are_refused() {
    let wrong: &[Step] = &[
        ("eq_reflexive", "(= s t)", "", ""),
        ("symm", "(= s t)", "(= s t)", ""),
        ("trans", "(= s leaf)", "(= s t)", ""),
        ("cong", "(= (node s s) (node t t))", "(= s t)", ""),
        ("cong", "(= (node s s) (node s s))", "(= s t)", ""),
        ("cong", "(= (f x p) (g y p))", "(= x y)", ""),
        ("cong", "(= s t)", "", ""),
        ("eq_congruent", "(not (= x y)) (not (= p q)) (= (f x p) (g y q))", "", ""),
        ("eq_congruent", "(not (= x y)) (= (f x p) (f y q))", "", ""),
        ("distinct_elim", "(= (distinct c d red) false)", "", ""),
        ("poly_simp", "(= s s)", "", ""),
        ("array_read", "(= (select (store a x 1) y) 1)", "", ""),
        ("array_read", "(= (select (store a x y) x) x)", "", ""),
        ("array_read", "(= (select (store a x 1) y) (select a y))", "", ""),
        ("array_read", "(= (select ((as const (Array Int Int)) y) x) x)", "", ""),
        ("array_read", "(= x y) (= (select (store a x 1) y) (select b y))", "", ""),
        ("array_read", "(= x y) (= (select (store a x 1) y) (select a x))", "", ""),
        ("array_read", "(= x 1) (= (select (store a x 1) y) (select a y))", "", ""),
        ("array_read", "(not (= x y)) (= (select (store a x 1) y) (select a y))", "", ""),
        ("array_ext", "(= a b) (not (= (select a x) (select b x)))", "", ""),
        ("array_ext", "(= a b) (not (= (select a (@diff a a)) (select b (@diff a a))))", "", ""),
        ("array_ext", "(= a b) (not (= (select a (@diff a b)) (select b (@diff b a))))", "", ""),
        ("array_ext", "(= a a) (not (= (select a (@diff a b)) (select b (@diff a b))))", "", ""),
        ("array_ext", "(= a b) (= (select a (@diff a b)) (select b (@diff a b)))", "", ""),
        ("array_default", "(= (@default (store finite p x)) (@default finite))", "", ""),
        ("array_default", "(= (@default (store open e x)) (@default open))", "", ""),
        ("array_default", "(= (@default (store a x y)) (@default b))", "", ""),
        ("array_default", "(= (@default (store a x y)) y)", "", ""),
        ("array_default", "(= (@default ((as const (Array Int Int)) x)) y)", "", ""),
        ("datatype_select", "(= (left (node s t)) t)", "", ""),
        ("datatype_select", "(= (left leaf) leaf)", "", ""),
        ("datatype_select", "(= (left (grow s)) s)", "", ""),
        ("datatype_test", "(not ((_ is red) c)) (= c green)", "", ""),
        ("datatype_test", "(not ((_ is red) c)) (= d red)", "", ""),
        ("datatype_test", "((_ is red) c) (= c red)", "", ""),
        ("datatype_test", "(not ((_ is node) s)) (= s (node (right s) (left s)))", "", ""),
        ("datatype_test", "(not ((_ is node) s)) (= s (node (left s) (right t)))", "", ""),
        ("datatype_cases", "(= c red) (= c green)", "", ""),
        ("datatype_cases", "(= c red) (= c green) (= c green)", "", ""),
        ("datatype_cases", "(= c red) (= c green) (= d blue)", "", ""),
        ("datatype_cases", "(= s leaf) (= s (node t t))", "", ""),
        ("datatype_cases", "(= x y)", "", ""),
        ("datatype_clash", "(not (= red red))", "", ""),
        ("datatype_clash", "(not (= red c))", "", ""),
        ("datatype_clash", "(not (= (node s t) (node t s)))", "", ""),
        ("datatype_clash", "(not (= s (node t (grow s))))", "", ""),
        ("datatype_clash", "(not (= s (node t (left s))))", "", ""),
        ("datatype_clash", "(not (= s (node t t))) (not (= t leaf))", "", ""),
        ("datatype_clash", "(not (= s t)) (not (= t s))", "", ""),
        ("pigeonhole", "(= c d) (= c red) (= d red)", "", ""),
        ("pigeonhole", "(= c d) (= c red) (= d red) (= c blue) (= d blue)", "", ""),
        ("pigeonhole", "(= c d) (= c red) (= d red) (= c blue) (= d blue) (= d c)", "", ""),
        ("pigeonhole", "(= p q) (= q r) (= p p)", "", ""),
        ("pigeonhole", "(= e (f x p))", "", ""),
        ("pigeonhole", "(= s t) (= s leaf) (= t leaf)", "", ""),
    ];
    for &step in wrong {
        assert!(refusal(step).contains("must conclude"), "{step:?}");
    }
    assert!(refusal(("la_generic", "(not (= s t))", "", "1")).contains("not an inequality"));
    for (term, fault) in [
        ("(f x)", "takes 2 arguments"),
        ("(select s x)", "argument 1"),
        ("(leaf)", "expected a term"),
        ("grow", "takes 1 argument"),
        ("((_ is f) e)", "no function"),
        ("(as nil (List Real))", "no function"),
    ] {
        let refusal = refusal(("refl", &format!("(= {term} {term})"), "", ""));
        assert!(refusal.contains(fault), "{refusal}");
    }
}

#[test]
fn a_declared_function_does_not_get_the_axioms_of_its_namesake() {
    let problem = "(declare-const a (Array Int Int)) (define-fun b () (Array Int Int) (store a 0 1))
        (declare-fun select ((Array Int Int) Int) Int) (assert (not (= (select b 0) 1))) (check-sat)";
    for (head, fault) in [("select", "no assertion"), ("|select|", "must conclude")] {
        let proof = format!(
            "(define-fun c () (Array Int Int) b)
             (step t1 (cl (= ({head} c 0) 1)) :rule array_read)
             (assume a2 (not (= ({head} c 0) 1)))
             (step t3 (cl) :rule resolution :premises (t1 a2))"
        );
        let refusal = check_script(problem.as_bytes(), proof.as_bytes()).unwrap_err().to_string();
        assert!(refusal.contains(fault), "{refusal}");
    }
}
