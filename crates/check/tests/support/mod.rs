//! Steps that are right, and a way to check one on its own.

use farkas_check::{Error, check_script};

pub const DECLARATIONS: &str = "
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const x Int) (declare-const y Int) (declare-const u Real) (declare-const v Real)";

/// The sorts, functions and constants of [`OBJECTS`].
pub const SIGNATURE: &[&str] = &[
    "(declare-sort U 0)",
    "(declare-datatype Colour ((red) (green) (blue)))",
    "(declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))",
    "(declare-datatype Tree ((leaf) (node (left Tree) (right Tree))))",
    "(declare-fun f (Int Bool) U)",
    "(declare-fun g (Int Bool) U)",
    "(declare-fun grow (Tree) Tree)",
    "(declare-const e U)",
    "(declare-const c Colour)",
    "(declare-const d Colour)",
    "(declare-const l (List Int))",
    "(declare-const s Tree)",
    "(declare-const t Tree)",
    "(declare-const a (Array Int Int))",
    "(declare-const b (Array Int Int))",
    "(declare-const finite (Array Bool Int))",
    "(declare-const open (Array U Int))",
];

/// Right steps about functions, arrays and datatypes.
pub const OBJECTS: &[Step] = &[
    ("eq_reflexive", "(= s s)", "", ""),
    ("refl", "(= (as nil (List Int)) (as |nil| ( List  |Int| )))", "", ""),
    ("symm", "(= t s)", "(= s t)", ""),
    ("trans", "(= s t)", "(= s t)", ""),
    ("cong", "(= (node s s) (node s t))", "(= t s)", ""),
    ("eq_transitive", "(not (= s t)) (not (= leaf t)) (= s leaf)", "", ""),
    ("eq_congruent", "(not (= x y)) (not (= p q)) (= (f x p) (f y q))", "", ""),
    ("eq_congruent", "(not (= s t)) (= ((_ is leaf) s) ((_ is leaf) t))", "", ""),
    ("distinct_elim", "(= (distinct a b) (not (= a b)))", "", ""),
    ("ite_intro", "(= p (and p (ite q (= (ite q s t) s) (= (ite q s t) t))))", "", ""),
    ("la_generic", "(<= (select a x) (head l)) (>= (select a x) (+ (head l) 1))", "", "1 1"),
    ("array_read", "(= (select (store a x y) x) y)", "", ""),
    ("array_read", "(= y (select ((as const (Array Int Int)) y) x))", "", ""),
    ("array_read", "(= y x) (= (select (store a x 1) y) (select a y))", "", ""),
    ("array_ext", "(= a b) (not (= (select a (@diff a b)) (select b (@diff a b))))", "", ""),
    ("array_ext", "(= b a) (not (= (select b (@diff a b)) (select a (@diff a b))))", "", ""),
    ("array_default", "(= (@default (store a x y)) (@default a))", "", ""),
    ("array_default", "(= x (@default ((as const (Array Bool Int)) x)))", "", ""),
    ("datatype_select", "(= (right (node s t)) t)", "", ""),
    ("datatype_select", "(= x (head ((as cons (List Int)) x l)))", "", ""),
    ("datatype_test", "(not ((_ is node) s)) (= s (node (left s) (right s)))", "", ""),
    ("datatype_test", "((_ is red) c) (not (= red c))", "", ""),
    ("datatype_cases", "(= c red) (= blue c) (= c green)", "", ""),
    ("datatype_cases", "(= leaf s) (= s (node (left s) (right s)))", "", ""),
    ("datatype_cases", "(= l (as nil (List Int))) (= l (cons (head l) (tail l)))", "", ""),
    ("datatype_clash", "(not (= red green))", "", ""),
    ("datatype_clash", "(not (= leaf (node s t)))", "", ""),
    ("datatype_clash", "(not (= s (node t (node s t))))", "", ""),
    ("datatype_clash", "(not (= s (node t leaf))) (not (= (node leaf s) t))", "", ""),
    ("pigeonhole", "(= c d) (= c red) (= d red) (= c blue) (= d blue) (= red blue)", "", ""),
    ("pigeonhole", "(= p q) (= q r) (= r p)", "", ""),
];

/// A rule, the literals of its conclusion, its premise or nothing, and its arguments.
pub type Step<'a> = (&'a str, &'a str, &'a str, &'a str);

pub const RIGHT: &[Step] = &[
    ("true", "true", "", ""),
    ("false", "(not false)", "", ""),
    ("and_pos", "(not (and p q r)) q", "", "1"),
    ("and_neg", "(and p (not q)) (not p) (not (not q))", "", ""),
    ("or_pos", "(not (or p q r)) p q r", "", ""),
    ("or_neg", "(or p q r) (not r)", "", "2"),
    ("implies_pos", "(not (=> p q r)) (not p) (=> q r)", "", ""),
    ("implies_neg1", "(=> p q) p", "", ""),
    ("implies_neg2", "(=> p q) (not q)", "", ""),
    ("equiv_pos1", "(not (= p q)) p (not q)", "", ""),
    ("equiv_pos2", "(not (= p q)) (not p) q", "", ""),
    ("equiv_neg1", "(= p q) (not p) (not q)", "", ""),
    ("equiv_neg2", "(= p q) p q", "", ""),
    ("xor_pos1", "(not (xor p q r)) (xor p q) r", "", ""),
    ("xor_pos2", "(not (xor p q)) (not p) (not q)", "", ""),
    ("xor_neg1", "(xor p q) p (not q)", "", ""),
    ("xor_neg2", "(xor p q) (not p) q", "", ""),
    ("ite_pos1", "(not (ite p q r)) p r", "", ""),
    ("ite_pos2", "(not (ite p q r)) (not p) q", "", ""),
    ("ite_neg1", "(ite p q r) p (not r)", "", ""),
    ("ite_neg2", "(ite p q r) (not p) (not q)", "", ""),
    ("and", "q", "(and p q r)", "1"),
    ("and", "(< y 2.0)", "(< x y (+ 1 1))", "1"),
    ("not_or", "(not p)", "(not (or p q r))", "0"),
    ("or", "p q r", "(or p q r)", ""),
    ("not_and", "(not p) (not q)", "(not (and p q))", ""),
    ("equiv1", "(not p) q", "(= p q)", ""),
    ("equiv2", "p (not q)", "(= p q)", ""),
    ("ite1", "p r", "(ite p q r)", ""),
    ("ite2", "(not p) q", "(ite p q r)", ""),
    ("eq_transitive", "(not (= x y)) (not (= 1 y)) (= x 1)", "", ""),
    ("eq_transitive", "(not (= u 1)) (not (= y x)) (not (= y u)) (= x 1)", "", ""),
    ("eq_transitive", "(not (= y x)) (= x y)", "", ""),
    ("eq_transitive", "(= x 1) (not (= y u)) (not (= y 1)) (not (= u y)) (not (= x y))", "", ""),
    ("eq_congruent", "(not (= y x)) (not (= 0 0)) (= (div x 0) (div y 0))", "", ""),
    ("eq_congruent", "(not (= u 1)) (not (= 0 0)) (= (/ u 0) (/ 1.0 0.0))", "", ""),
    ("distinct_elim", "(= (distinct x y) (not (= y x)))", "", ""),
    ("distinct_elim", "(= (distinct p q r) false)", "", ""),
    (
        "distinct_elim",
        "(= (distinct x y 1) (and (not (= x y)) (not (= x 1)) (not (= y 1))))",
        "",
        "",
    ),
    ("la_disequality", "(or (= u x) (not (<= u x)) (not (<= x u)))", "", ""),
    ("ite_intro", "(= true (and true (ite p (= (ite p x 1) x) (= 1 (ite p x 1)))))", "", ""),
    ("ite_intro", "(= q (and q (ite p (= u (ite p u v)) (= (ite p u v) v))))", "", ""),
    ("ite_intro", "(= (= u v) (and (= v u) (ite p (= u (ite p u v)) (= (ite p u v) v))))", "", ""),
    ("ite_intro", "(= (and (= x y) p) (and (= y x) p))", "", ""),
    ("poly_simp", "(= (* 2 (- x (- y) 1)) (+ y (/ (to_real x) 0.5) y (- 2)))", "", ""),
    ("evaluate", "(= (+ (div 7 2) (/ 1 2)) 3.5)", "", ""),
    ("la_generic", "(<= x 0) (>= x 1)", "", "1 1"),
    ("la_generic", "(<= u 0) (> u 0)", "", "1 (- 1)"),
    ("la_generic", "(not (<= (* 2 x) 1)) (not (>= (* 3 x) 1))", "", "3 2"),
    ("la_generic", "(<= (/ x 2) 0) (>= x 1)", "", "2 1"),
    ("la_generic", "(not (= u (+ v 1))) (not (< v 0)) (< u 1)", "", "(- 1) 1 1"),
    ("la_generic", "(not (= u 1)) (not (= (* 2 u) 1))", "", "1 (- 0.5)"),
    ("la_generic", "(<= (ite p 0.0 2.0) 0) (>= (ite p 0 2) 1)", "", "1 1"),
    ("la_generic", "(<= (to_int u) 0) (>= (to_real (to_int u)) 1) (< v 0)", "", "1 1 0"),
    ("la_generic", "(< 0 1)", "", "1"),
    (
        "unary_resource",
        "(not (or (>= (- y x) 2) (>= (- x y) 1))) (< x 0) (> x 0) (< y 0) (> y 1)",
        "",
        "x 2 y 1",
    ),
    (
        "unary_resource",
        "(not (or (>= (- v u) 1) (<= (+ v 1) u))) (<= u x) (> u y) (< v x) (<= y v) (< (+ x 0.5) y)",
        "",
        "u 1 v 1",
    ),
    (
        "arith_def",
        "(and (= x (+ (* (- 2) (div x (- 2))) (mod x (- 2)))) (<= 0 (mod x (- 2))) (< (mod x (- 2)) 2))",
        "",
        "(mod x (- 2))",
    ),
    (
        "arith_def",
        "(and (= x (+ (* 3 (div x 3)) (mod x 3))) (<= 0 (mod x 3)) (< (mod x 3) 3))",
        "",
        "(div x 3)",
    ),
    (
        "arith_def",
        "(and (<= (to_real (to_int u)) u) (< u (+ (to_real (to_int u)) 1)))",
        "",
        "(to_int u)",
    ),
    ("arith_def", "(= (abs u) (ite (>= u 0) u (- u)))", "", "(abs u)"),
    ("arith_def", "(= (is_int u) (= u (to_real (to_int u))))", "", "(is_int u)"),
    ("arith_def", "(= ((_ divisible 2) x) (= (mod x 2) 0))", "", "((_ divisible 2) x)"),
];

/// Whether the checker accepts a step, in a proof that then ends by other means.
pub fn accepts((rule, literals, premise, args): Step) -> Result<(), Error> {
    let (assumed, premises) =
        if premise.is_empty() { ("false", "") } else { (premise, ":premises (a0)") };
    let args = if args.trim().is_empty() { String::new() } else { format!(":args ({args})") };
    let signature = SIGNATURE.concat();
    let problem =
        format!("{DECLARATIONS} {signature} (assert {assumed}) (assert false) (check-sat)");
    let proof = format!(
        "(assume a0 {assumed})
         (step t1 (cl {literals}) :rule {rule} {premises} {args})
         (assume a2 false)
         (step t3 (cl (not false)) :rule false)
         (step t4 (cl) :rule resolution :premises (a2 t3))"
    );
    check_script(problem.as_bytes(), proof.as_bytes()).map(drop)
}
