//! Work that grows faster than the files ends at a limit.

use farkas::Reason;
use farkas_jobshop::{Control, Problem, Report, ScriptError, Verdict, read_schedule, read_shop};
use std::fmt::Write;
use std::time::Duration;

/// So many jobs of one step, on one machine.
fn queue(jobs: usize) -> Problem {
    let text = format!("{jobs} 1\n{}", "0 5\n".repeat(jobs));
    Problem::new(read_shop(text.as_bytes(), None).unwrap().value)
}

fn out_of_time() -> Control {
    let mut control = Control::default();
    control.options.timeout = Some(Duration::ZERO);
    control
}

#[test]
fn a_billion_overlaps_are_not_all_listed() {
    let mut problem = queue(50_000);
    problem.fixed.fill(Some(0));
    let (outcome, mut text) = (problem.solve(&Control::default()).unwrap(), Vec::new());
    Report { problem: &problem, outcome: &outcome }.write_text(&mut text).unwrap();
    let summary = "invalid: 100000 violations (only the first 100000 overlaps are listed)\n";
    assert!(text.starts_with(summary.as_bytes()));

    problem.fixed[0] = None;
    let outcome = problem.solve(&out_of_time()).unwrap();
    assert_eq!((outcome.verdict, outcome.violations.len()), (Verdict::Undecided, 100_000));
}

#[test]
fn a_script_ends_at_the_time_limit_without_a_check() {
    let mut script = Vec::new();
    let result = queue(500).write_smtlib(&out_of_time(), &mut script);
    assert!(matches!(result, Err(ScriptError::Stopped(Reason::Timeout))));
    let script = String::from_utf8(script).unwrap();
    assert!(script.lines().count() < 2000 && !script.contains("check-sat"));
}

#[test]
fn a_long_job_is_not_searched_for_each_row() {
    let (mut shop, mut list) = ("1 100000\n".to_owned(), "job,machine,start\n".to_owned());
    for machine in 0..100_000 {
        write!(shop, "{machine} 1 ").unwrap();
        writeln!(list, "0,{machine},{machine}").unwrap();
    }
    let shop = read_shop(shop.as_bytes(), None).unwrap().value;
    let starts = read_schedule(list.as_bytes(), &shop).unwrap().value;
    assert!(starts.into_iter().eq((0..100_000).map(Some)));
}
