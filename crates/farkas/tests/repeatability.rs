//! A limit that is not reached changes nothing.

use farkas::{Interpreter, Options};
use std::time::Duration;

const FORMULAS: &str = "
    (set-option :produce-unsat-cores true) (declare-const x Int) (declare-const y Int)
    (assert (! (> (+ x y) 4) :named a)) (assert (! (< x 1) :named b))";
const CONFLICTS: &str = "
    (assert (! (< y 1) :named c)) (assert (! (= x 5) :named d)) (assert (! (= (* 2 y) 7) :named e))";

/// No limit, and then each kind of limit, from ample to endless.
fn limits() -> Vec<Options> {
    let mut all = vec![Options::default(); 7];
    all[1].timeout = Some(Duration::from_secs(5));
    all[2].limits.time = Some(Duration::from_secs(5));
    all[3].timeout = Some(Duration::MAX);
    all[4].limits.work = Some(10_000_000);
    all[5].limits.work = Some(u64::MAX);
    all[6].limits.memory = Some(usize::MAX);
    all
}

#[test]
fn replies_and_work_are_the_same_under_any_limit() {
    for commands in [
        format!("{CONFLICTS} (check-sat) (get-unsat-core) (get-proof)"),
        format!("{CONFLICTS} (set-option :smt.core.minimize true) (check-sat) (get-unsat-core)"),
        "(check-sat (< y 1) (= x 5) (= (* 2 y) 7)) (get-unsat-assumptions)".to_owned(),
        "(check-sat) (get-model) (get-interpolants a (< y 1))".to_owned(),
        "(minimize (- y x)) (assert-soft (> y 9)) (check-sat) (get-objectives) (get-model)"
            .to_owned(),
        "(assert (forall ((k Int)) (distinct y (* 5 k)))) (check-sat) (get-model)".to_owned(),
    ] {
        let script = format!(
            "(set-option :produce-proofs true) {FORMULAS} {commands} (get-info :all-statistics)"
        );
        let replies = |options| {
            let (mut interpreter, mut replies) = (Interpreter::new(options), Vec::new());
            interpreter.run(script.as_bytes(), &mut replies).unwrap();
            assert_eq!(interpreter.error_count(), 0, "{commands}");
            String::from_utf8(replies).unwrap()
        };
        let all: Vec<_> = limits().into_iter().map(replies).collect();
        all.iter().for_each(|replies| assert_eq!(*replies, all[0], "{commands}"));
    }
}

#[test]
fn parts_are_the_same_under_any_limit() {
    let script = format!("{FORMULAS} (assert (< (- 90) x y 90)) (check-sat)");
    let parts = |options| farkas::split(script.as_bytes(), 4, options).unwrap().collect();
    let all: Vec<Vec<String>> = limits().into_iter().map(parts).collect();
    assert!(all[0].len() > 1 && all.iter().all(|parts| *parts == all[0]));
}
