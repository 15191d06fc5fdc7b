//! The rules about quantifiers and nonlinear terms: steps that each must accept, and steps that it must refuse.

use farkas_check::{Error, Reason, check_script};

const DECLARATIONS: &str = "
    (declare-sort U 0) (declare-fun f (Int) Int) (declare-fun r (Int Int) Bool) (declare-fun h (U) U)
    (declare-const p Bool) (declare-const x Int) (declare-const y Int) (declare-const u Real)
    (declare-const e U)";

/// The proof's own constants, in this order.
const CONSTANTS: &str = "(declare-fun c () Int) (declare-fun d () Int) (declare-fun k () Real)";

/// A rule, the one literal of its conclusion, and its arguments.
type Step<'a> = (&'a str, &'a str, &'a str);

/// Checks some commands, in a proof that then ends by other means.
fn check(assertion: &str, commands: &str) -> Result<(), Error> {
    let problem = format!("{DECLARATIONS} (assert {assertion}) (assert false) (check-sat)");
    let end = "(assume no false) (step never (cl (not false)) :rule false)
               (step end (cl) :rule resolution :premises (no never))";
    check_script(problem.as_bytes(), format!("{CONSTANTS} {commands} {end}").as_bytes()).map(drop)
}

fn check_steps(steps: &[Step]) -> Result<(), Error> {
    let text = |(number, (rule, literal, args)): (usize, &Step)| {
        let args = if args.is_empty() { String::new() } else { format!(":args ({args})") };
        format!("(step t{number} (cl {literal}) :rule {rule} {args})")
    };
    check("true", &steps.iter().enumerate().map(text).collect::<String>())
}

/// The last step must be the first that is refused.
fn refuse(steps: &[Step]) {
    match check_steps(steps) {
        Err(Error::Proof(invalid)) if invalid.step == Some(format!("t{}", steps.len() - 1)) => {}
        other => panic!("{steps:?} gives {other:?}"),
    }
}

const RIGHT: &[Step] = &[
    ("forall_inst", "(or (not (forall ((i Int)) (r i y))) (r (f x) y))", "(f x)"),
    ("forall_inst", "(or (not (forall ((x Int) (y Int)) (r x y))) (r y x))", "y x"),
    ("forall_inst", "(or (not (forall ((i Int)) (< 0 (+ i 1) x))) (and (< 0 3) (< 3 x)))", "2"),
    ("forall_inst", "(or (not (forall ((v Real) (q Bool)) (or q (< v u)))) (or p (< x u)))", "x p"),
    (
        "forall_inst",
        "(or (not (forall ((o U)) (! (= (h o) o) :pattern ((h o))))) (= (h e) e))",
        "e",
    ),
    (
        "forall_inst",
        "(or (not (forall ((x Int)) (exists ((y Int)) (< x y)))) (exists ((z Int)) (< y z)))",
        "y",
    ),
    (
        "forall_inst",
        "(or (not (forall ((i Int)) (and (r i i) (exists ((i Int)) (r i 0)))))
             (and (r 1 1) (exists ((j Int)) (r j 0))))",
        "1",
    ),
    (
        "forall_inst",
        "(or (not (forall ((q Bool)) (exists ((i Int)) (= q (r i i)))))
             (exists ((j Int)) (= (forall ((i Int)) (r i x)) (r j j))))",
        "(forall ((j Int)) (r j x))",
    ),
    ("exists_inst", "(or (exists ((i Int)) (r i i)) (not (r x x)))", "x"),
    ("skolemize", "(or (not (exists ((i Int) (j Int)) (r i j))) (r d c))", "d c"),
    ("skolemize", "(or (forall ((i Int)) (r i c)) (not (r d c)))", "d"),
    ("poly_simp", "(= (* (+ x 1) (- x 1) 2) (- (* 2 x x) 2))", ""),
    ("poly_simp", "(= (* x (* u (div x y))) (* (div x y) u x))", ""),
    ("poly_subst", "(or (not (= y 3)) (= (* x y) (* 3 x)))", ""),
    ("poly_subst", "(or (not (= x 2)) (not (= x y)) (= (* x x) (+ y y)))", ""),
    ("poly_sign", "(or (not (>= (- x 1) 0)) (not (>= y 0)) (>= (- (* y x) y) 0))", ""),
    ("poly_sign", "(or (not (> (- u) 0)) (not (> (- u) 0)) (> (* u u) 0))", ""),
    ("div_def", "(or (= y 0) (= u (* y (/ u y))))", ""),
    ("div_def", "(or (= y 0) (= (div x x) (+ (* y (div (div x x) y)) (mod (div x x) y))))", ""),
    ("div_def", "(or (= y 0) (>= (mod x y) 0))", ""),
    ("div_def", "(or (<= y 0) (< (mod x y) y))", ""),
    ("div_def", "(or (>= y 0) (< (mod 7 y) (- y)))", ""),
    ("div_def", "(or (not (= u 0)) (= (/ x u) (/ x 0.0)))", ""),
    ("div_def", "(or (not (= y 0)) (= (mod x y) (mod x 0)))", ""),
];

#[test]
fn right_steps_are_accepted_by_their_own_rule_alone() {
    for &step @ (own, literal, args) in RIGHT {
        assert_eq!(check_steps(&[step]), Ok(()), "{step:?}");
        refuse(&[(own, &format!("(not {literal})"), args)]);
        refuse(&[(own, literal, &format!("{args} 0"))]);
        for &(rule, ..) in RIGHT.iter().filter(|other| other.0 != own) {
            refuse(&[(rule, literal, args)]);
        }
    }
}

#[test]
fn wrong_instances_are_refused() {
    let wrong: &[Step] = &[
        ("forall_inst", "(or (not (forall ((i Int)) (r i i))) (r x y))", "x"),
        ("forall_inst", "(or (not (forall ((i Int) (j Int)) (r i j))) (r x y))", "y x"),
        ("forall_inst", "(or (not (forall ((i Int) (j Int)) (r i i))) (r x x))", "x"),
        ("forall_inst", "(or (not (forall ((i Int)) (is_int i))) (is_int u))", "u"),
        ("forall_inst", "(or (not (forall ((i Int)) (is_int i))) (is_int 0.5))", "0.5"),
        ("forall_inst", "(or (not (exists ((i Int)) (r i i))) (r x x))", "x"),
        ("forall_inst", "(or (forall ((i Int)) (r i i)) (not (r x x)))", "x"),
        (
            "forall_inst",
            "(or (not (forall ((x Int)) (exists ((y Int)) (< x y)))) (exists ((y Int)) (< y y)))",
            "y",
        ),
        (
            "forall_inst",
            "(or (not (forall ((i Int)) (exists ((i Int)) (r i 0)))) (exists ((i Int)) (r 1 0)))",
            "1",
        ),
        (
            "forall_inst",
            "(or (not (forall ((i Int)) (exists ((v Real)) (< i v 1)))) (exists ((v Int)) (< 0 v 1)))",
            "0",
        ),
        ("forall_inst", "(or (not (forall ((i Int)) (r i i))) (r i i))", "i"),
        ("forall_inst", "(or (not (forall () p)) p)", ""),
        ("forall_inst", "(or (not (forall ((i Int)) p p)) p)", "0"),
        ("forall_inst", "(or (not (forall ((i Int)) i)) p)", "0"),
        ("forall_inst", "(or (not (forall ((i V)) p)) p)", "0"),
        ("exists_inst", "(or (exists ((i Int)) (r i i)) (r x x))", "x"),
    ];
    wrong.iter().for_each(|&step| refuse(&[step]));
}

#[test]
fn a_witness_is_new_and_does_not_depend_on_itself() {
    let wrong: &[Step] = &[
        ("skolemize", "(or (not (exists ((i Int)) (r i i))) (r x x))", "x"),
        ("skolemize", "(or (not (exists ((i Int)) (r i i))) (r 0 0))", "0"),
        ("skolemize", "(or (not (exists ((i Int)) (r i i))) (r (f c) (f c)))", "(f c)"),
        ("skolemize", "(or (not (exists ((i Int) (j Int)) (< i j))) (< c c))", "c c"),
        ("skolemize", "(or (not (exists ((i Int)) (< c i))) (< c c))", "c"),
        ("skolemize", "(or (not (exists ((i Int)) (< d i))) (< d c))", "c"),
        ("skolemize", "(or (not (exists ((v Real)) (< 0 v 1))) (< 0 c 1))", "c"),
    ];
    wrong.iter().for_each(|&step| refuse(&[step]));
    refuse(&[
        ("skolemize", "(or (not (exists ((i Int)) (< i 0))) (< c 0))", "c"),
        ("skolemize", "(or (not (exists ((i Int)) (> i 0))) (> c 0))", "c"),
    ]);
}

#[test]
fn wrong_steps_about_nonlinear_terms_are_refused() {
    let wrong: &[Step] = &[
        ("poly_simp", "(= (* x y) (+ x y))", ""),
        ("poly_simp", "(= (* x x) x)", ""),
        ("poly_simp", "(= (* y (/ x y)) x)", ""),
        ("la_generic", "(<= (* x y) (+ x y))", "1"),
        ("la_generic", "(<= (* x u) 0) (>= (* x u) 1)", "1 1"),
        (
            "arith_def",
            "(and (= x (+ (* y (div x y)) (mod x y))) (<= 0 (mod x y)) (< (mod x y) 0))",
            "(div x y)",
        ),
        ("poly_subst", "(or (not (= u 3)) (= (* x y) (* 3 x)))", ""),
        ("poly_subst", "(or (= y 3) (= (* x y) (* 3 x)))", ""),
        ("poly_subst", "(or (not (<= y 3)) (= (* x y) (* 3 x)))", ""),
        ("poly_subst", "(or (not (= y 3)) (= (+ x y) (* 3 x)))", ""),
        ("poly_sign", "(or (not (>= x 0)) (not (> y 0)) (> (* x y) 0))", ""),
        ("poly_sign", "(or (not (<= x 0)) (not (<= y 0)) (<= (* x y) 0))", ""),
        ("poly_sign", "(or (not (>= x (- 1))) (not (>= y 0)) (>= (* x y) 0))", ""),
        ("poly_sign", "(or (not (>= x 0)) (not (>= y 0)) (>= (* x u) 0))", ""),
        ("div_def", "(or (= x 0) (>= (mod x y) 0))", ""),
        ("div_def", "(or (= y 0) (< (mod x y) y))", ""),
        ("div_def", "(or (= y 0) (= x (* y (div x y))))", ""),
        ("div_def", "(or (not (= y 0)) (= (div x y) (mod x 0)))", ""),
    ];
    wrong.iter().for_each(|&step| refuse(&[step]));
}

#[test]
fn a_huge_polynomial_is_refused() {
    let squares = (0..40).map(|at| format!("(define-fun s{} () Int (* s{at} s{at}))", at + 1));
    let squares: String = squares.collect();
    let commands =
        format!("(define-fun s0 () Int x) {squares} (step t (cl (= s40 0)) :rule poly_simp)");
    assert!(check("true", &commands).unwrap_err().to_string().contains("a polynomial has over"));
}

#[test]
fn an_assumption_matches_up_to_bound_names_and_attributes() {
    let assertion = "(forall ((i Int)) (! (exists ((j Int)) (= (f i) j)) :pattern ((f i)) :qid q))";
    let assume = |formula| check(assertion, &format!("(assume a {formula})"));
    for right in [
        "(forall ((j Int)) (exists ((i Int)) (= (f j) i)))",
        "(forall ((x Int)) (exists ((y Int)) (= y (f x))))",
    ] {
        assert_eq!(assume(right), Ok(()));
    }
    for wrong in [
        "(forall ((i Int)) (exists ((j Int)) (= (f j) i)))",
        "(forall ((i Int)) (exists ((i Int)) (= (f i) i)))",
        "(forall ((i Int)) (exists ((j Int)) (= (f x) j)))",
        "(forall ((i Int)) (exists ((j Real)) (= (f i) j)))",
        "(forall ((i Int)) (forall ((j Int)) (= (f i) j)))",
    ] {
        assert!(matches!(assume(wrong), Err(Error::Proof(it)) if it.reason == Reason::NotAPremise));
    }
}

#[test]
fn a_name_under_a_quantifier_stands_for_its_text() {
    let first = ("forall_inst", "(or (not (forall ((i Int)) (! (r i x) :named n))) (r 0 x))", "0");
    let again = "(or (exists ((j Int) (i Int)) n) (not (r 2 x)))";
    assert_eq!(check_steps(&[first, ("exists_inst", again, "1 2")]), Ok(()));
    refuse(&[first, ("exists_inst", "(or (exists ((j Int)) n) (not (r 2 x)))", "2")]);
}
