//! The replies to commands, through the library's interface.

use farkas::{Interpreter, Options, Style};
use std::time::Duration;

fn run(interpreter: &mut Interpreter, script: &str) -> String {
    let mut replies = Vec::new();
    interpreter.run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

fn replies_in(adapt: fn(&mut Style), script: &str) -> String {
    let (mut options, mut style) = (Options::default(), Style::default());
    options.check_models = true;
    adapt(&mut style);
    let mut interpreter = Interpreter::new(options);
    interpreter.set_style(style);
    run(&mut interpreter, script)
}

fn replies(script: &str) -> String {
    replies_in(|_| {}, script)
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
fn a_model_defines_the_divisions_by_zero_that_the_check_has() {
    let script = "
        (declare-const x Int) (assert (= x (- 2)))
        (assert (and (= (div x 0) 5) (= (div 3 0) (- 7)) (= (/ x 0) 2.5) (= (mod x 0) 0)))
        (check-sat) (get-model)";
    let expected = "sat
(
  (define-fun x () Int
    (- 2))
  (define-fun div0 ((x!0 Int) (x!1 Int)) Int
    (ite (and (= x!0 (- 2)) (= x!1 0)) 5
    (ite (and (= x!0 3) (= x!1 0)) (- 7)
      0)))
  (define-fun mod0 ((x!0 Int) (x!1 Int)) Int
    0)
  (define-fun /0 ((x!0 Real) (x!1 Real)) Real
    (ite (and (= x!0 (- 2.0)) (= x!1 0.0)) (/ 5.0 2.0)
      0.0))
)
";
    assert_eq!(replies(script), expected);
    for (commands, is_defined) in [
        ("(assert (= x (div 1 0))) (check-sat)", true),
        ("(check-sat (> (div x 0) 1))", true),
        ("(assert-soft (> (div x 0) 1)) (check-sat)", true),
        ("(assert (forall ((k Int)) (or (< k 3) (> k (div x 0))))) (check-sat)", true),
        ("(assert (> (div x 2) 1)) (check-sat)", false),
        ("(push) (assert (> (div x 0) 1)) (check-sat) (pop) (check-sat)", false),
        ("(check-sat (> (div x 0) 1)) (check-sat)", false),
        ("(define-const unused Int (div x 0)) (check-sat)", false),
    ] {
        let replies = replies(&format!("(declare-const x Int) {commands} (get-model)"));
        assert!(replies.contains("(define-fun x"), "{replies}");
        assert_eq!(replies.contains("div0"), is_defined, "{commands}");
    }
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
        (push) (assert (= (bvadd x x) 2)) (check-sat) (get-model)
        (push) (check-sat) (assert false) (check-sat) (pop) (check-sat)
        (pop) (check-sat)
        (assert) (check-sat) (reset-assertions) (check-sat)";
    assert_eq!(outline(script), "error unknown error unknown unsat unknown sat error unknown sat");
    let script = "(assert typo) (check-sat) (get-info :reason-unknown)";
    assert_eq!(outline(script), "error unknown (:reason-unknown \"an assertion was rejected\")");
    assert!(replies_in(|style| style.typed = true, script).contains(")\nsat\n"));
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
        (":produce-proofs true", "success"),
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
    // A Golomb ruler that is one shorter than is possible, which takes far too long to refute.
    let declarations: String = (0..16).map(|i| format!("(declare-const x{i} Int)")).collect();
    let marks: String = (0..16).map(|i| format!(" x{i}")).collect();
    let distances = (0..16).flat_map(|i| (0..i).map(move |j| format!(" (- x{i} x{j})")));
    let (order, distances) = (format!("(assert (< 0{marks} 178))"), distances.collect::<String>());
    for (limit, reason) in
        [(":timeout 20", "timeout"), (":rlimit 1000", "resourceout"), (":memory-limit 1", "memout")]
    {
        let script = format!(
            "{declarations} (set-option {limit})
             (push) {order} (assert (distinct{distances})) (check-sat) (get-info :reason-unknown) (pop)
             (set-option :timeout 0) (set-option :rlimit 0) (set-option :memory-limit 0)
             {order} (check-sat)"
        );
        assert_eq!(outline(&script), format!("unknown (:reason-unknown {reason}) sat"));
    }
}

#[test]
fn deep_formulas_are_solved() {
    let start = "(declare-const x Int) (define-const p Bool (= x 7))";
    for (open, core, close) in [
        ("(not ", "(= x 7)", ")"),
        ("(let ((x (+ x 0))) ", "(= x 7)", ")"),
        ("(and (< 6 x) ", "(< x 8)", ")"),
        ("(let ((p (and p p))) ", "p", ")"),
        ("(let ((p (ite p p (not (not p))))) ", "p", ")"),
    ] {
        let formula = format!("{}{core}{}", open.repeat(200_000), close.repeat(200_000));
        let script = format!("{start} (assert {formula}) (check-sat) (get-value (x))");
        assert_eq!(outline(&script), "sat ((x 7))", "{open}");
    }
    let sum = format!("{}x{}", "(+ 1 ".repeat(200_000), ")".repeat(200_000));
    let script = format!("{start} (assert (= {sum} 200007)) (check-sat) (get-value (x))");
    assert_eq!(outline(&script), "sat ((x 7))");
}

#[test]
fn what_every_step_conserves_needs_no_search() {
    let mut script = String::from("(set-option :rlimit 2000000)");
    for t in 0..=200 {
        script += &format!("(declare-const a{t} Int)(declare-const b{t} Int)");
    }
    for (t, u) in (0..200).zip(1..) {
        let step = |k| format!("(and (= a{u} (+ a{t} {k})) (= b{u} (- b{t} {k} {k})))");
        script += &format!("(assert (or {} {} {}))", step(1), step(2), step(5));
    }
    script += "(push)(assert (distinct (+ a0 a0 b0) (+ a200 a200 b200)))(check-sat)(pop)
        (assert (distinct (+ a0 b0) (+ a200 b200)))(check-sat)";
    assert_eq!(replies(&script), "unsat\nsat\n");
}

#[test]
fn a_core_lists_names_and_assumptions_as_written() {
    let start =
        "(declare-const x Int) (assert (! (< x 9) :named wide)) (assert (! (< x 3) :named |a b|))";
    let check = "(check-sat (> x 0) ( >  x 5)) (get-unsat-core) (get-unsat-assumptions)";
    let options = "(set-option :produce-unsat-cores true) (set-option :smt.core.minimize true)";
    assert_eq!(outline(&format!("{options} {start} {check}")), "unsat (|a b| (> x 5)) ((> x 5))");
    assert_eq!(outline(&format!("{start} {options} {check}")), "error unsat error ((> x 5))");
    assert_eq!(outline(&format!("{options} (check-sat) (get-unsat-core)")), "sat error");
}

#[test]
fn assertions_assignments_options_and_information_are_reported() {
    let script = "
        (get-assertions) (set-option :produce-assertions true) (declare-const x Int)
        (assert (or (! (< x  0) :named neg) (! (= (! x :named n) 2) :named two)))
        (push) (assert false) (pop) (push) (assert (> x 0)) (get-assertions)
        (check-sat) (get-assignment) (get-info :assertion-stack-levels) (get-info :name)
        (set-option :timeout 70000) (get-option :timeout) (get-option :produce-assertions)
        (get-option :regular-output-channel) (get-option :colour) (get-info :colour)";
    let expected = "error ((or (! (< x 0) :named neg) (! (= (! x :named n) 2) :named two)) (> x 0)) \
        sat ((neg false) (two true)) (:assertion-stack-levels 1) (:name \"farkas\") \
        70000 true \"stdout\" unsupported unsupported";
    assert_eq!(outline(script), expected);
}

#[test]
fn diagnostics_come_only_when_asked_for() {
    let script = "(set-option :diagnostic-output-channel \"stdout\") (check-sat)
        (set-option :verbosity 1) (check-sat)";
    assert_eq!(replies(script).matches("; sat after ").count(), 1);
}

#[test]
fn reset_restores_the_defaults_that_were_set() {
    let mut interpreter = Interpreter::new(Options::default());
    interpreter.set_default("rlimit", "900").unwrap();
    let script = "(set-option :rlimit 5) (get-option :rlimit) (reset) (get-option :rlimit)";
    assert_eq!(run(&mut interpreter, script), "5\n900\n");
}

#[test]
fn a_new_seed_keeps_the_model_and_the_scopes() {
    let script = "(declare-const x Int) (assert (> x 0)) (push) (assert (= x 3)) (check-sat)
        (set-option :random-seed 5) (get-value (x)) (check-sat (= x 4)) (pop) (check-sat (= x 4))";
    assert_eq!(outline(script), "sat ((x 3)) unsat sat");
}

#[test]
fn repeated_rounds_do_not_accumulate_terms() {
    for round in [
        "(push) (assert (> x #)) (check-sat) (pop)",
        "(assert (> x #)) (check-sat) (reset-assertions)",
        "(declare-const y Int) (assert (> y x #)) (check-sat) (reset-assertions)",
        "(check-sat) (get-value ((+ x #)))",
    ] {
        let mut interpreter = Interpreter::new(Options::default());
        let rounds: String = (0..1000).map(|n| round.replace('#', &n.to_string())).collect();
        run(&mut interpreter, &format!("(declare-const x Int) {rounds}"));
        let (name, terms) = interpreter.statistics()[0];
        assert!(
            name == "terms" && terms < 20 && interpreter.error_count() == 0,
            "{round}: {terms}"
        );
    }
}

#[test]
fn an_assertion_that_outlasts_the_run_is_not_expanded() {
    let mut options = Options::default();
    options.timeout = Some(Duration::ZERO);
    let script = format!(
        "(define-fun f ((a Bool)) Bool (and {})) (assert (f true))
         (check-sat) (get-info :reason-unknown) (get-value ((f true)))",
        "a ".repeat(100_000)
    );
    let replies = run(&mut Interpreter::new(options), &script);
    assert!(replies.starts_with("unknown\n(:reason-unknown timeout)\n(error"), "{replies}");
    assert!(replies.contains("expansion was stopped"), "{replies}");
}

#[test]
fn a_person_gets_a_prompt_and_the_source_line() {
    let person = |style: &mut Style| (style.typed, style.displayed) = (true, true);
    let expected = "farkas> (error \"line 2 column 7: unknown symbol 'q'\")
     2 |  (not q))
       |       ^
   ...> \n";
    assert!(replies_in(person, "(assert\n (not q))\n(check").starts_with(expected));
}

#[test]
fn echo_is_bare_for_clients_of_z3_until_they_ask_for_the_standard() {
    let script = r#"(echo "a""b") (set-option :smtlib2_compliant true) (reset) (echo "a""b")"#;
    assert_eq!(replies_in(|style| style.bare_echo = true, script), "a\"b\n\"a\"\"b\"\n");
}

#[test]
fn a_graph_that_keeps_disagreeing_with_the_simplex_is_given_up() {
    let mut script: String = (0..200).map(|i| format!("(declare-const x{i} Int)")).collect();
    script.extend((1..200).map(|i| format!("(assert (< x{} x{i}))", i - 1)));
    for low in [10, 50, 90] {
        script += &format!(
            "(push)(assert (> (* 2 x{low}) (* 3 x{})))(check-sat)(get-info :all-statistics)(pop)",
            low + 20
        );
    }
    let replies = replies(&script);
    let has_graph: Vec<_> =
        replies.split("sat\n").skip(1).map(|it| it.contains(":graph-nodes")).collect();
    assert_eq!(has_graph, [true, true, false], "{replies}");
    assert!(!replies.contains("unsat"));
}

#[test]
fn a_client_of_z3_counts_work_in_larger_units() {
    let names: String =
        (0..30).map(|k| format!("(declare-const x{k} Int) (assert (< 0 x{k} 40))")).collect();
    let all: String = (0..30).map(|k| format!(" x{k}")).collect();
    let check = format!("{names} (assert (distinct{all})) (check-sat) (get-info :reason-unknown)");
    let as_z3 = |script: &str| replies_in(|style| style.bare_echo = true, script);
    let counted = as_z3(&format!("{check} (get-info :rlimit)"));
    let units: u64 =
        counted.rsplit(' ').next().unwrap().trim_end_matches([')', '\n']).parse().unwrap();
    let within = |limit: u64| format!("(set-option :rlimit {limit}) {check}");
    assert!(as_z3(&within(3 * units)).starts_with("sat"));
    assert_eq!(replies(&within(units)), "unknown\n(:reason-unknown resourceout)\n");
    assert!(as_z3(&within(units / 10)).contains("\"max. resource limit exceeded\""));
}
