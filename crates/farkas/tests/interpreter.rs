//! The replies to commands, through the library's interface.

use farkas::{Interpreter, Options};

fn replies_with(options: Options, script: &str) -> String {
    let mut replies = Vec::new();
    Interpreter::new(options).run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

fn replies(script: &str) -> String {
    let mut options = Options::default();
    options.check_models = true;
    replies_with(options, script)
}

/// The replies on one line, with each error as `error`.
fn outline(script: &str) -> String {
    let replies = replies(script);
    let lines =
        replies.lines().map(|line| if line.starts_with("(error ") { "error" } else { line });
    lines.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_model_has_the_layout_of_z3() {
    let script = "
        (declare-const p Bool) (declare-fun |a b| () Int) (declare-const r Real)
        (define-const hidden Int (- 5))
        (assert (and p (= |a b| hidden) (= (* 6 r) (- 1))))
        (check-sat) (get-model)";
    let expected = "sat
(
  (define-fun p () Bool
    true)
  (define-fun |a b| () Int
    (- 5))
  (define-fun r () Real
    (- (/ 1.0 6.0)))
)
";
    assert_eq!(replies(script), expected);
}

#[test]
fn an_error_is_one_line_with_its_place_and_no_quotes() {
    let script = "(echo \"é\") (assert |a\n\"b|)\n\n  (get-model) (pop)";
    let expected = r#""é"
(error "line 1 column 20: unknown symbol 'a 'b'")
(error "line 4 column 3: model is not available")
(error "line 4 column 15: cannot pop 1 when the number of open scopes is 0")
"#;
    assert_eq!(replies(script), expected);
}

#[test]
fn a_model_lasts_until_the_assertions_or_scopes_change() {
    let start = "(declare-const x Int) (push) (assert (= x 3)) (check-sat)";
    let after = |commands| outline(&format!("{start} {commands} (get-value (x))"));
    assert_eq!(after("(declare-const y Int) (get-value ((- y y)))"), "sat (((- y y) 0)) ((x 3))");
    assert_eq!(after("(pop 2)"), "sat error ((x 3))");
    for commands in ["(assert true)", "(push)", "(pop)", "(reset-assertions)"] {
        assert_eq!(after(commands), "sat error");
    }
}

#[test]
fn a_command_that_fails_names_nothing() {
    assert_eq!(outline("(get-value ((! true :named n))) (declare-const n Int)"), "error");
}

#[test]
fn a_refused_assertion_rules_out_sat_until_its_scope_ends() {
    let script = "
        (declare-const x Int)
        (push) (assert (= (* x x) 2)) (check-sat) (get-model)
        (push) (check-sat) (assert false) (check-sat) (pop) (check-sat)
        (pop) (check-sat)
        (assert) (check-sat) (reset-assertions) (check-sat)";
    assert_eq!(outline(script), "error unknown error unknown unsat unknown sat error unknown sat");

    let mut options = Options::default();
    options.interactive = true;
    assert!(replies_with(options, "(assert typo) (check-sat)").ends_with(")\nsat\n"));
}

#[test]
fn reset_assertions_keeps_declarations_and_lets_them_be_repeated() {
    let script = "
        (declare-const x Int) (declare-const y Int) (assert false)
        (push) (declare-const z Int) (reset-assertions)
        (declare-const y Bool) (assert (and y (= x 1))) (check-sat) (get-value (x y))
        (declare-const y Bool) (get-value (z)) (pop)";
    assert_eq!(outline(script), "sat ((x 1) (y true)) error error error");
}

#[test]
fn reset_forgets_everything_but_print_success() {
    let script = "
        (declare-const x Int) (push) (assert false) (set-option :print-success true) (reset)
        (check-sat) (get-value (x)) (pop) (set-info :a b) (exit) (check-sat)";
    assert_eq!(outline(script), "success success sat error error success success");
}

#[test]
fn options_are_accepted_unsupported_or_invalid() {
    for (option, reply) in [
        (":produce-models true", "success"),
        (":smt.arith.solver 2", "success"),
        (":auto-config false", "success"),
        (":random-seed 7", "success"),
        (":diagnostic-output-channel \"stdout\"", "success"),
        (":produce-proofs false", "success"),
        (":produce-proofs true", "unsupported"),
        (":colour blue", "unsupported"),
        (":produce-models 1", "error"),
        (":timeout soon", "error"),
        (":regular-output-channel \"\"", "error"),
    ] {
        let script = format!("(set-option :print-success true) (set-option {option})");
        assert_eq!(outline(&script), format!("success {reply}"), "{option}");
    }
}

#[test]
fn the_number_of_scopes_is_limited() {
    assert_eq!(outline("(push 4000000000) (pop 1) (push 0) (pop 0)"), "error error");
}

#[test]
fn limits_on_a_check_give_unknown_and_can_be_lifted() {
    let names: Vec<String> = (0..30).map(|index| format!("x{index}")).collect();
    let each = |form: fn(&String) -> String| names.iter().map(form).collect::<String>();
    let declarations = each(|x| format!("(declare-const {x} Int)"));
    let holes = each(|x| format!("(assert (<= 1 {x} 29))"));
    for limit in [":timeout 20", ":rlimit 1000"] {
        let script = format!(
            "{declarations} (set-option {limit})
             (push) {holes} (assert (distinct {})) (check-sat) (pop)
             (set-option :timeout 0) (set-option :rlimit 0) {holes} (check-sat)",
            names.join(" ")
        );
        assert_eq!(outline(&script), "unknown sat", "{limit}");
    }
}

#[test]
fn deep_formulas_are_solved() {
    for (open, core, close) in [
        ("(not ", "(= x 7)", ")"),
        ("(let ((x (+ x 0))) ", "(= x 7)", ")"),
        ("(and (< 6 x) ", "(< x 8)", ")"),
    ] {
        let formula = format!("{}{core}{}", open.repeat(200_000), close.repeat(200_000));
        let script =
            format!("(declare-const x Int) (assert {formula}) (check-sat) (get-value (x))");
        assert_eq!(outline(&script), "sat ((x 7))", "{open}");
    }
}
