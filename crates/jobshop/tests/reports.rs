//! What a user is shown for each verdict.

use farkas_jobshop::{Control, Problem, Report, Time, read_shop};
use std::io;
use std::sync::atomic::Ordering;

fn shown(
    problem: &Problem,
    control: &Control,
    write: impl Fn(Report, &mut Vec<u8>) -> io::Result<()>,
) -> String {
    let (outcome, mut out) = (problem.solve(control).unwrap(), Vec::new());
    write(Report { problem, outcome: &outcome }, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn problem(fixed: [Option<Time>; 4], deadline: Option<Time>) -> Problem {
    Problem {
        shop: read_shop(b"2 2\n0 3 1 2\n1 4 0 1", None).unwrap().value,
        fixed: fixed.into(),
        deadline,
    }
}

fn text(problem: &Problem) -> String {
    shown(problem, &Control::default(), |report, out| report.write_text(out))
}

#[test]
fn a_schedule_is_a_table() {
    let expected = "optimal: makespan 6

job  step  machine  start  end
  0     0        0      0    3
  0     1        1      4    6
  1     0        1      0    4
  1     1        0      4    5
";
    assert_eq!(text(&problem([None; 4], None)), expected);
}

#[test]
fn each_violation_is_named() {
    let expected = "invalid: 3 violations
precedence: job 0 step 1 (machine 1, 2 to 4) starts before job 0 step 0 (machine 0, 0 to 3) ends
deadline: job 1 step 1 (machine 0, 9 to 10) ends too late
overlap: job 1 step 0 (machine 1, 0 to 4) and job 0 step 1 (machine 1, 2 to 4)
";
    assert_eq!(text(&problem([0, 2, 0, 9].map(Some), Some(9))), expected);
}

#[test]
fn a_conflict_lists_only_the_starts_to_blame() {
    let expected = "infeasible: no schedule keeps these starts (a minimal set)
  job 0 step 1 (machine 1, 3 to 5)
  job 1 step 1 (machine 0, 6 to 7)
";
    assert_eq!(text(&problem([Some(0), Some(3), None, Some(6)], None)), expected);
}

#[test]
fn json_keeps_every_digit() {
    let long = "123456789012345678901234567890";
    let problem =
        Problem::new(read_shop(format!("1 1\n0 {long} 0 0").as_bytes(), None).unwrap().value);
    let json = shown(&problem, &Control::default(), |report, out| report.write_json(out));
    let part = format!(r#""makespan":{long},"optimal":true,"starts":[[0,{long}]]"#);
    assert!(json.contains(&part), "{json}");
}

#[test]
fn a_search_that_is_stopped_at_once_still_has_a_schedule() {
    let control = Control::default();
    control.stop.store(true, Ordering::Relaxed);
    let problem = Problem::new(read_shop(b"2 2\n0 10\n1 1 0 1 1 10", None).unwrap().value);
    let text = shown(&problem, &control, |report, out| report.write_text(out));
    let summary = "feasible: makespan 21, lower bound 12 (the check was interrupted)";
    assert_eq!(text.lines().next(), Some(summary));
}

#[test]
fn a_chart_has_a_bar_for_each_operation_and_its_title_stays_text() {
    let chart = shown(&problem([None; 4], None), &Control::default(), |report, out| {
        report.write_gantt(report.starts().unwrap(), "<b>R&D\0", out)
    });
    assert_eq!(chart.matches("<title>job ").count(), 4);
    assert!(chart.contains("<title>job 0 step 1: 4 to 6</title>"));
    assert!(chart.contains(">&lt;b&gt;R&amp;D <") && !chart.contains("<b>"));
}
