//! Whole proofs and scripts: headers, scopes, syntax, and size.

use farkas_check::{Report, check_script};
use std::fmt::Write;

const PROBLEM: &str = "(declare-const p Bool) (assert p) (assert (not p)) (check-sat)";
const PROOF: &str = "(assume a0 (! p :named @0))
(assume a1 (not @0))
(step t2 (cl) :rule resolution :premises (a0 a1))";

fn verdict(problem: &str, proof: &str) -> Result<Report, String> {
    check_script(problem.as_bytes(), proof.as_bytes()).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_refused(problem: &str, proof: &str, message: &str) {
    let found = verdict(problem, proof).unwrap_err();
    assert!(found.contains(message), "{found}");
}

#[test]
fn headers_and_wrappers_are_read() {
    for (before, after) in [
        ("", ""),
        ("; farkas proof format 1\n; check 1\n", "\n; check 2"),
        ("; check this out\nunsat\n", ""),
        ("unsat\r\n(\r\n; farkas proof format 1\r\n", "\r\n)\r\n"),
        ("\u{feff}(", ")"),
    ] {
        let proof = format!("{before}{PROOF}{after}");
        assert_eq!(verdict(PROBLEM, &proof), Ok(Report { check: 1, steps: 3 }), "{proof}");
    }
    let utf16: Vec<_> = PROOF.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(check_script(PROBLEM.as_bytes(), &utf16).is_ok());
    assert_refused(PROBLEM, "(\n; farkas proof format 2\n[]", "line 2: the proof is in format 2");
    assert_refused(PROBLEM, &format!("; check 0\n{PROOF}"), "no check has this number");
    assert_refused(PROBLEM, &format!("; check 2\n{PROOF}"), "the number of checks is 1");
}

/// The checks of a script that have both `p` and `(not p)` among their premises.
fn refuted(commands: &str) -> Vec<usize> {
    let problem = format!("(declare-const p Bool) (assert p) {commands}");
    (1..6).filter(|n| verdict(&problem, &format!("(; check {n}\n{PROOF})")).is_ok()).collect()
}

#[test]
fn premises_are_what_is_in_scope() {
    let cases: &[(&str, &[usize])] = &[
        ("(check-sat) (push 2) (assert (not p)) (check-sat) (pop 1) (check-sat)", &[2]),
        ("(check-sat-assuming ((not p))) (check-sat) (check-sat-assuming (p (not p)))", &[1, 3]),
        ("(check-sat-assuming (q)) (check-sat) (assert (not p)) (check-sat)", &[]),
        ("(assert (not p)) (check-sat) (pop 2) (check-sat)", &[1]),
        ("(assert-soft (not p)) (check-sat)", &[]),
        ("(assert-soft (! (not p) :named n) :odd 1) (assert n) (check-sat)", &[]),
        ("(assert (not p)) (exit) (check-sat)", &[]),
        (
            "(check-sat) (reset-assertions) (assert (not p)) (check-sat) (assert p) (check-sat)",
            &[3],
        ),
        ("(reset-assertions) (declare-const p Bool) (check-sat-assuming (p (not p)))", &[1]),
        ("(check-sat) (reset) (declare-const p Bool) (assert (not p)) (check-sat)", &[]),
        ("(define-fun f ((b Bool)) Bool (not b)) (assert (let ((c p)) (f c))) (check-sat)", &[1]),
        ("(push 1) (assert (! (not p) :named n)) (pop 1) (assert n) (check-sat)", &[]),
        (
            "(set-option :global-declarations true)
             (push 1) (assert (! (not p) :named n)) (pop 1) (check-sat) (assert n) (check-sat)",
            &[2],
        ),
    ];
    for &(commands, checks) in cases {
        assert_eq!(refuted(commands), checks, "{commands}");
    }
}

#[test]
fn a_script_must_be_read_in_full_up_to_the_check() {
    let problem = "(declare-const p Bool) (assert p)\n(assert (not p q)) (check-sat)";
    assert_refused(problem, PROOF, "up to check 1: line 2 column 16: unknown symbol 'q'");
    for fault in [
        "junk",
        ")",
        "|(assert false)|",
        "\"(assert false)\"",
        "(assert (= (bvnot #x00) #xff))",
        "(declare-const q Bool) (declare-const q Int)",
        "(check-sat-assuming (q))",
        "(check-sat-using smt)",
        "(pop 1)",
        "(push 2000000)",
        "(set-option :global-declarations 1)",
        "(assert-soft true :odd 1)",
        "(get-value ((! 1 :named n)))",
    ] {
        for between in ["", "(reset)"] {
            assert_refused(&format!("{fault} {between} {PROBLEM}"), PROOF, "cannot be read up to");
        }
        assert!(verdict(&format!("{PROBLEM} {fault}"), PROOF).is_ok(), "{fault}");
    }
}

#[test]
fn the_names_of_the_problem_are_visible() {
    let problem = "(declare-const p Bool) (define-const d Bool (not p))
        (assert (! p :named n)) (assert d) (assert (! (exists ((b Bool)) b) :named e)) (check-sat)";
    let proof = "(assume a n) (assume b d) (step c (cl) :rule resolution :premises (a b))";
    assert!(verdict(problem, proof).is_ok());
    assert!(verdict(problem, &format!("(assume q e) {proof}")).is_ok());
}

#[test]
fn a_sort_may_have_an_index() {
    let problem = format!("(assert (forall ((b (_ BitVec 8))) (= b b))) {PROBLEM}");
    let proof = |bits| format!("(assume q (forall ((c (_ BitVec {bits}))) (= c c))) {PROOF}");
    assert!(verdict(&problem, &proof(8)).is_ok());
    assert_refused(&problem, &proof(9), "the problem has no such sort");
}

#[test]
fn other_attributes_are_skipped() {
    for attributes in [":a", ":a :b 1", ":a (:named (b) |)|) :c", r#":a ")"" (" :b"#] {
        for old in [":named @0", "(not @0)", "(a0 a1)"] {
            let proof = PROOF.replace(old, &format!("{old} {attributes}"));
            assert!(verdict(PROBLEM, &proof).is_ok(), "{proof}");
        }
    }
}

#[test]
fn terms_match_in_normal_form() {
    let matches = |asserted: &str, assumed: &str| {
        let problem = format!(
            "(declare-const x Real) (declare-const |a b| Real) (assert {asserted}) (check-sat)"
        );
        verdict(&problem, &format!("(assume a {assumed})")).unwrap_err().contains("empty clause")
    };
    assert!(matches("(< (- 3 2) x)", "(< 1.0 |x|)"));
    assert!(matches("(< (- (/ 1 4)) x (- 2))", "(and (< -1/4 x) (< x -2.00))"));
    assert!(matches("(= |a b| (/ 1 2 0))", "(= |a b| (/ 0.5 0))"));
    assert!(matches("(= x (/ 1 2 0))", "(= x (/ 1 2 0))"));
    assert!(matches("(= x 1)", "(= 1 x)"));
    assert!(matches("(not (= (= x 1) (= x 2)))", "(not (= (= 2 x) (= x 1)))"));
    assert!(!matches("(= x 1)", "(= 2 x)"));
    assert!(!matches("(< x 1)", "(< 1 x)"));
    assert!(!matches("(< x 1)", "(not (not (< x 1)))"));
    assert!(!matches("(< 0 1)", "true"));
}

#[test]
fn any_symbol_is_a_name() {
    let names = ["t1", "a1", "t01", "tt1", "|1|", "|t 1|", "||", "t999999999", "t99999999999", "t"];
    for (first, second) in names.iter().flat_map(|a| names.iter().map(move |b| (a, b))) {
        let proof = format!(
            "(define-fun {first} () Bool p) (assume {first} {first})
             (assume {second} (! (not p) :named {second}))
             (step end (cl) :rule resolution :premises ({second} {first}))"
        );
        assert_eq!(verdict(PROBLEM, &proof).is_ok(), first != second, "{proof}");
    }
}

#[test]
fn malformed_proofs_are_refused_with_their_place() {
    for (old, new, message) in [
        ("a1 (not", "|a0| (not", "line 2, step a0: 'a0' is defined twice"),
        ("(a0 a1)", "(a0 t2)", "line 3, step t2: the premise 't2' is no earlier step"),
        ("(a0 a1)", "(a0 a0)", "line 3, step t2: the clause does not follow"),
        ("(a0 a1)", "(a0)", "resolution needs at least 2 :premises, not 1"),
        ("(a0 a1)", "()", "expected a symbol, found ')'"),
        ("(a0 a1)", "(a0 a1) :args ()", "expected a term, found ')'"),
        (":premises", ":args (p true) :premises", "':premises' is out of place"),
        ("(a0 a1)", "(a0 a1) :a 1 2", "expected an attribute or ')', found '2'"),
        ("(a0 a1)", "(a0 a1) :a \"", "found the end of the proof"),
        ("(not @0)", "(! (not @0))", "expected an attribute"),
        ("(cl)", "(cl p)", "line 3: no step concludes the empty clause"),
        ("(cl)", "(cl 1)", "is not a formula"),
        ("a1))", "a1)) (step t3 (cl) :rule hole)", "step t3"),
        ("a1))", "a1)))", "expected a command, found ')'"),
        ("(not @0)", "(not @1)", "unknown symbol '@1'"),
        ("(not @0)", "(not @0 @0)", "takes 1 argument"),
        ("(not @0)", "(< 1/0 1)", "expected a number"),
        ("(not @0)", "(< 1e5 1)", "expected a number"),
        ("(not @0)", "(let ((q p)) q)", "unknown operator 'let'"),
        ("(not @0)", "(! )", "expected a term"),
        ("(not @0)", "|p", "expected a term"),
        ("(assume a1", "(anchor :step t1) (assume a1", "line 2: expected 'assume'"),
        ("(assume a1", "(define-fun n () Int 0.5) (assume a1", "the term has another sort: Real"),
    ] {
        assert_refused(PROBLEM, &PROOF.replace(old, new), message);
    }
}

#[test]
fn damaged_proofs_never_panic() {
    let proof = format!("unsat\n(; check 1\n(define-fun |n| () Bool ((_ divisible 2) -4)){PROOF})");
    assert!(verdict(PROBLEM, &proof).is_ok());
    (0..proof.len()).for_each(|end| assert!(verdict(PROBLEM, &proof[..end]).is_err()));
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..5000 {
        let mut bytes = proof.clone().into_bytes();
        for _ in 0..rng.usize(1..4) {
            bytes[rng.usize(..proof.len())] = *rng.choice(b"()|;\"! 0-./:@\n\0\xff").unwrap();
        }
        let satisfiable = b"(declare-const p Bool) (assert p) (check-sat)";
        assert!(check_script(satisfiable, &bytes).is_err());
        _ = check_script(PROBLEM.as_bytes(), &bytes);
    }
}

#[test]
fn deep_terms_need_no_stack() {
    let nest = |open: &str, leaf: &str| open.repeat(100_000) + leaf + &")".repeat(100_000);
    let formula = nest("(not ", &format!("(< {} x)", nest("(+ 1 ", "x")));
    let proof = format!(
        "(assume a0 {formula})
         (step t1 (cl (not (< {} x))) :rule la_generic :args (1))
         (step t2 (cl) :rule resolution :premises (a0 t1))",
        nest("(+ 1 ", "x")
    );
    let problem = format!("(declare-const x Int) (assert {formula}) (check-sat)");
    assert_eq!(verdict(&problem, &proof).map(drop), Ok(()));
}

#[test]
fn shared_sums_take_linear_time() {
    let mut proof = String::from("(define-fun @0 () Int x) (define-fun d0 () Int x)");
    for (next, last) in (1..30_000).zip(0..) {
        let sum = format!("(! (+ @{last} 1) :named @{next})");
        write!(proof, "(step t{next} (cl (> {sum} x)) :rule la_generic :args (1))").unwrap();
    }
    for (next, last) in (1..=200).zip(0..) {
        write!(proof, "(define-fun d{next} () Int (+ d{last} d{last}))").unwrap();
    }
    proof += "(step u (cl (= d200 (* 4 d198))) :rule poly_simp)";
    assert_refused("(declare-const x Int) (check-sat)", &proof, "no step concludes the empty");
}
