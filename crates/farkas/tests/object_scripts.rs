//! The replies to scripts with sorts, functions, arrays and datatypes.

use farkas::{Interpreter, Options};

const PRELUDE: &str = "
    (declare-sort U 0) (declare-const u U) (declare-const v U) (declare-fun f (U) U)
    (declare-const a (Array Int Int)) (declare-const grid (Array Int Bool Int))
    (declare-datatype List ((nil) (cons (hd Int) (tl List)))) (declare-const items List)";

fn replies(script: &str) -> String {
    let (mut options, mut replies) = (Options::default(), Vec::new());
    options.check_models = true;
    Interpreter::new(options).run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

#[test]
fn a_model_has_the_layout_of_z3() {
    let script = "
        (declare-sort U 0) (declare-const u U) (declare-fun p (U Int) Bool)
        (declare-datatypes () ((Shift early (late (hours Int)))))
        (declare-const plan (Array Int Shift))
        (assert (and (p u 3) (= plan (store ((as const (Array Int Shift)) early) 1 (late 2)))))
        (check-sat) (get-model)";
    let expected = "sat
(
  (declare-fun U!val!0 () U)
  (define-fun u () U
    U!val!0)
  (define-fun plan () (Array Int Shift)
    (store ((as const (Array Int Shift)) early) 1 (late 2)))
  (define-fun p ((x!0 U) (x!1 Int)) Bool
    (ite (and (= x!0 U!val!0) (= x!1 3)) true
      false))
)
";
    assert_eq!(replies(script), expected);
}

#[test]
fn any_term_has_a_value() {
    let facts = "(assert (and (= (f u) v) (= (f v) u) (distinct u v) (= (select grid 1 true) 8)))
        (assert (and (= items (cons 4 nil)) (= (hd nil) 6) (= (div (hd items) 0) 9))) (check-sat)";
    for (term, value) in [
        ("(= (f (f (f u))) v)", "true"),
        ("(select (store grid 1 false 2) 1 true)", "8"),
        ("(store (store (select grid 7) true 1) false 1)", "((as const (Array Bool Int)) 1)"),
        ("(cons (hd (tl items)) items)", "(cons 6 (cons 4 nil))"),
        ("(match items ((nil 0) ((cons x rest) (+ x 1))))", "5"),
        ("(div (select (store a 0 4) 0) 0)", "9"),
    ] {
        let script = format!("{PRELUDE}{facts}(get-value ({term}))");
        assert_eq!(replies(&script), format!("sat\n(({term} {value}))\n"));
    }
}

#[test]
fn a_name_may_come_back_with_another_meaning() {
    let first = "(declare-datatype T ((one))) (declare-const t T) (check-sat) (get-value (t))";
    let second = "(declare-datatype T ((one) (two))) (declare-const t T)
        (assert (not (is-one t))) (check-sat) (get-value (t))";
    for withdraw in ["(push) § (pop)", "§ (reset-assertions)", "§ (reset)"] {
        let script = [first, second].map(|part| withdraw.replace('§', part)).concat().repeat(20);
        assert_eq!(replies(&script), "sat\n((t one))\nsat\n((t two))\n".repeat(20), "{withdraw}");
    }
}

#[test]
fn a_quantifier_over_an_application_is_not_guessed() {
    let script = "(declare-fun p (Int) Bool) (assert (p 3)) (assert (forall ((x Int)) (p x)))";
    let reply = replies(&format!("{script}(check-sat)"));
    assert!(reply == "sat\n" || reply == "unknown\n", "{reply}");
}

#[test]
fn deep_terms_and_values_need_no_stack() {
    const DEPTH: usize = 20_000;
    let nest = |open: &str, core: &str, close: &str| {
        [&open.repeat(DEPTH), core, &close.repeat(DEPTH)].concat()
    };
    let (list, calls) = (nest("(cons 1 ", "nil", ")"), nest("(f ", "u", ")"));
    let stores = nest("(store ", "a", " 1 2)");
    let last = nest("(match items ((nil 0) ((cons x items) ", "x", ")))");
    let script = format!(
        "{PRELUDE} (assert (and (= items {list}) (= a {stores}) (distinct u {calls})))
         (define-const last Int {last}) (check-sat) (get-value (items (select a 1) last))
         (check-sat-assuming ((= (f u) u)))"
    );
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(move || replies(&script));
    let expected = format!("sat\n((items {list}) ((select a 1) 2) (last 1))\nunsat\n");
    assert!(thread.unwrap().join().unwrap() == expected);
}
