//! The files in `schedules`, which are easy to misread, and those in `released`, which a released
//! version wrote and which must never be rewritten.

use farkas_jobshop::{
    Control, Diagnostic, Problem, Reading, Report, Shop, Time, Verdict, Violation, read_schedule,
    read_shop,
};
use serde_json::Value;
use std::path::Path;

fn file(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)).unwrap()
}

fn instance(name: &str) -> Result<Reading<Shop>, Diagnostic> {
    read_shop(&file(name), None)
}

fn problem(shop: &str, schedule: &str) -> Problem {
    let shop = instance(shop).unwrap().value;
    let Reading { value: fixed, warnings } = read_schedule(&file(schedule), &shop).unwrap();
    assert_eq!(warnings, [], "{schedule}");
    Problem { shop, fixed, deadline: None }
}

#[test]
fn schedules_are_read_by_their_labels() {
    let valid = [0, 4, 0, 4].map(Some);
    for (name, starts) in [
        ("rows-out-of-order", [5, 9, 0, 3].map(Some)),
        ("labelled-partial", [None, None, Some(10), None]),
        ("order-numbers", [Some(10), None, Some(20), None]),
        ("names-with-digits", valid),
        ("names-in-cp1251", valid),
        ("counted-from-one", valid),
    ] {
        let problem = problem("schedules/shop.txt", &format!("schedules/{name}.csv"));
        assert_eq!(problem.fixed, starts, "{name}");
    }
    let swapped = problem("schedules/shop.txt", "schedules/rows-out-of-order.csv");
    let outcome = swapped.solve(&Control::default()).unwrap();
    assert_eq!(outcome.verdict, Verdict::Invalid);
    assert_eq!(outcome.violations, [Violation::Precedence(2, 3)]);
}

#[test]
fn doubtful_instances_get_their_line_and_cause() {
    let warnings = instance("schedules/cut-short.txt").unwrap().warnings;
    let expected = "line 4: this line is shorter than others: job 2 has 1 step, not 3";
    assert_eq!(warnings.iter().map(Diagnostic::to_string).collect::<Vec<_>>(), [expected]);
    for (name, line, cause) in [
        ("two-number-header.fjs", 1, "flexible shop"),
        ("planner.csv", 1, "a row for each step"),
        ("two-instances.txt", 7, "2 instances ('a' on line 2, 'b' on line 7)"),
    ] {
        let error = instance(&format!("schedules/{name}")).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{name}: {error}");
    }
}

/// Every key of the released JSON in this file has the same value in the report on `problem`.
fn assert_reported_as_released(problem: &Problem, name: &str) {
    let (outcome, mut json) = (problem.solve(&Control::default()).unwrap(), Vec::new());
    Report { problem, outcome: &outcome }.write_json(&mut json).unwrap();
    let [now, released] =
        [json, file(name)].map(|it| serde_json::from_slice::<Value>(&it).unwrap());
    for (key, value) in released.as_object().unwrap() {
        assert_eq!(now.get(key), Some(value), "{key} in {name}");
    }
}

#[test]
fn released_json_opens_whole_and_keeps_its_keys() {
    let mut problem = problem("released/shop.txt", "released/schedule.json");
    let released: Value = serde_json::from_slice(&file("released/schedule.json")).unwrap();
    let starts: Vec<Vec<Option<Time>>> =
        serde_json::from_str(&released["starts"].to_string()).unwrap();
    assert_eq!(problem.fixed, starts.concat());
    assert_eq!(problem.fixed.iter().flatten().count(), 32);
    assert_reported_as_released(&problem, "released/checked.json");
    problem.deadline = Some(28);
    assert_reported_as_released(&problem, "released/late.json");
}
