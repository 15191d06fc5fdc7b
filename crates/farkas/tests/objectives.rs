//! Objectives, in scripts and through the library.

use farkas::{Answer, Bound, Error, Int, Interpreter, Options, Priority, Reason, Solver};

/// The replies on one line with single spaces, with each error as `error`.
fn outline(script: &str) -> String {
    let (mut options, mut replies) = (Options::default(), Vec::new());
    options.check_models = true;
    let script = format!(
        "(declare-const x Int) (declare-const y Int) (declare-const r Real) (declare-const p Bool) {script}"
    );
    Interpreter::new(options).run(script.as_bytes(), &mut replies).unwrap();
    let replies = String::from_utf8(replies).unwrap();
    let lines =
        replies.lines().map(|line| if line.starts_with("(error") { "error" } else { line.trim() });
    lines.collect::<Vec<_>>().join(" ")
}

#[test]
fn optima_are_written_as_z3_writes_them() {
    let script = "
        (set-option :opt.priority box) (assert (< 0 r 2.5)) (assert (<= (- 3) x))
        (maximize r) (minimize r) (maximize (- r)) (minimize x) (maximize x) (minimize (-  y x))
        (minimize (/ x 2)) (minimize (to_real x)) (check-sat) (get-objectives) (get-option :opt.priority)";
    let expected = "sat (objectives (r (+ (/ 5.0 2.0) (* (- 1.0) epsilon))) (r epsilon) \
        ((- r) (* (- 1.0) epsilon)) (x (- 3)) (x oo) ((- y x) (* (- 1) oo)) \
        ((/ x 2) (- (/ 3.0 2.0))) ((to_real x) (- 3)) ) box";
    assert_eq!(outline(script), expected);
}

#[test]
fn soft_assertions_are_weighed_in_groups() {
    let script = "
        (assert-soft p :id |a b| :weight 2.5) (assert-soft (not p)) (assert-soft (not p) :weight (/ 7 3) :id |a b|)
        (assert-soft (> x 0) :weight (- 2) :id reward)
        (assert-soft p :weight x) (assert-soft p :weight (/ 1 0)) (assert-soft p :colour red)
        (check-sat) (get-objectives) (get-value (p))";
    let expected =
        "error error error sat (objectives (|a b| (/ 7.0 3.0)) ( 1) (reward (- 2)) ) ((p true))";
    assert_eq!(outline(script), expected);
}

#[test]
fn objectives_end_with_their_scope() {
    let script = "
        (assert (<= 0 x 9)) (assert-soft (< x 5) :id g) (get-objectives)
        (push) (assert-soft (> x 6) :id g :weight 3) (minimize x) (check-sat) (get-objectives) (pop)
        (maximize (+ x 1)) (check-sat) (get-objectives) (minimize y) (get-objectives) (get-model)
        (reset-assertions) (check-sat) (get-objectives)";
    let expected = "error sat (objectives (g 1) (x 7) ) sat (objectives (g 0) ((+ x 1) 5) ) \
        error error sat (objectives )";
    assert_eq!(outline(script), expected);
}

#[test]
fn assumptions_and_cores_work_with_objectives() {
    let script = "
        (set-option :produce-unsat-cores true) (set-option :minimal-unsat-cores true)
        (assert (! (<= x 9) :named cap)) (assert (! (> y 0) :named other)) (maximize x)
        (check-sat-assuming ((< x 4))) (get-objectives)
        (check-sat-assuming (p (> x 9))) (get-unsat-core) (get-objectives) (check-sat) (get-objectives)";
    let expected = "sat (objectives (x 3) ) unsat (cap (> x 9)) error sat (objectives (x 9) )";
    assert_eq!(outline(script), expected);
}

#[test]
fn a_rejected_assertion_leaves_no_optimum() {
    let script =
        "(assert (<= x 9)) (assert (< x z)) (maximize x) (check-sat) (get-objectives) (get-model)";
    assert_eq!(outline(script), "error unknown error error");
}

#[test]
fn a_front_starts_over_after_its_end_and_after_a_change() {
    let script = "
        (set-option :opt.priority pareto) (assert (and (<= 0 x 1) (= (+ x y) 1)))
        (maximize x) (check-sat) (check-sat) (maximize y)
        (check-sat) (check-sat) (check-sat) (get-unsat-assumptions)
        (check-sat) (check-sat) (assert p) (check-sat) (check-sat) (check-sat p) (check-sat p) (check-sat p)
        (set-option :opt.priority best)";
    assert_eq!(outline(script), "sat sat sat sat unsat error sat sat sat sat sat sat unsat error");
}

/// Golomb rulers are easy to find, and the shortest is hard to prove.
#[test]
fn a_stopped_check_keeps_its_best_model_and_an_interval() {
    let mark = |i| format!("(declare-const x{i} Int) (assert (<= 0 x{i} (+ x y)))");
    let marks: String = (0..12).map(mark).collect();
    let pairs = (0..12).flat_map(|i| (0..i).map(move |j| (i, j)));
    let distances: String = pairs.map(|(i, j)| format!(" (- x{i} x{j})")).collect();
    let order: String = (1..12).map(|i| format!("(assert (< x{} x{i}))", i - 1)).collect();
    let script = format!(
        "{marks} {order} (assert (distinct{distances})) (minimize (+ x y)) (maximize x)
         (set-option :rlimit 20000000) (check-sat) (get-objectives) (get-value ((+ x y)))
         (set-option :rlimit 1) (check-sat) (get-model)"
    );
    let replies = outline(&script);
    let best = replies.split_once("(((+ x y) ").and_then(|it| it.1.split_once(')')).unwrap().0;
    let end =
        format!(" {best})) (x (interval (* (- 1) oo) oo)) ) (((+ x y) {best})) unknown error");
    assert!(replies.starts_with("unknown (objectives ((+ x y) (interval "), "{replies}");
    assert!(replies.ends_with(&end), "{replies}");
}

#[test]
fn an_interrupted_check_loses_no_point_of_the_front() -> Result<(), Error> {
    let (x, mut solver) = (Int::var("x"), Solver::new());
    solver.assert(x.ge(0) & x.le(2))?;
    assert_eq!([solver.maximize(&x)?, solver.minimize(&x)?], [0, 1]);
    solver.set_priority(Priority::Pareto);
    let mut points = Vec::new();
    while solver.check()? == Answer::Sat {
        let value = solver.model()?.int(&x)?;
        assert_eq!(solver.optima()?[1].value(), Some(&Bound::At(value.clone().into())));
        points.push(value);
        solver.interrupt_handle().raise();
        assert_eq!(solver.check()?, Answer::Unknown(Reason::Interrupted));
    }
    points.sort();
    assert_eq!(points, [0.into(), 1.into(), 2.into()]);
    assert_eq!(solver.optima(), Err(Error::NoOptima));
    Ok(())
}

#[test]
fn a_front_goes_on_under_assumptions_that_differ_only_in_bound_variables() {
    let start = "(set-option :opt.priority pareto) (assert (and (<= x 1) (<= y 1)))
        (maximize x) (maximize y) (define-fun low ((a Int)) Bool (exists ((k Int)) (< k a)))";
    let nested = "(forall ((a Int)) (exists ((b Int) (c Int)) (< a b c)))";
    for (first, second, is_same) in [
        ("(exists ((k Int)) (< k x))", "(exists ((j Int)) (< j x))", true),
        ("(and (low x) (low y))", "(and (exists ((j Int)) (< j x)) (low y))", true),
        ("(low (ite (low x) 1 2))", "(exists ((j Int)) (< j (ite (low x) 1 2)))", true),
        (nested, "(forall ((c Int)) (exists ((a Int) (b Int)) (< c a b)))", true),
        (nested, "(forall ((a Int)) (exists ((b Int) (c Int)) (< b a c)))", false),
        ("(low x)", "(low y)", false),
        ("(low x)", "(exists ((k Real)) (< k x))", false),
        ("(exists ((k Int)) (<= k k))", "(forall ((k Int)) (<= k k))", false),
        ("(exists ((k Int)) (<= k x))", "(exists ((x Int)) (<= x x))", false),
    ] {
        let replies = outline(&format!("{start} (check-sat {first}) (check-sat {second})"));
        assert_eq!(replies, if is_same { "sat unsat" } else { "sat sat" }, "{first} {second}");
    }

    let (x, y, mut solver) = (Int::var("x"), Int::var("y"), Solver::new());
    solver.assert(x.ge(0) & y.ge(0) & (&x + &y).le(2)).unwrap();
    solver.set_priority(Priority::Pareto);
    solver.maximize(&x).and(solver.maximize(&y)).unwrap();
    let answers = [(); 3].map(|()| {
        let half = Int::var("half");
        solver.check_assuming(&[farkas::Bool::exists([&half], x.eq(2 * &half))]).unwrap()
    });
    assert_eq!(answers, [Answer::Sat, Answer::Sat, Answer::Unsat]);
}
