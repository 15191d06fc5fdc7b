//! What `farkas jobshop` says on standard error about doubtful files, and its exit status then.

use std::io::Write;
use std::process::{Command, Stdio};

/// The exit status, standard output and standard error.
fn jobshop(flags: &[&str], instance: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_farkas"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.args(["jobshop", "-", "-q"]).args(flags).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(instance.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn a_warning_is_shown_even_when_quiet() {
    let (status, table, errors) = jobshop(&[], "2 2\n0 3 1 2\n1 4");
    assert!(status == 0 && table.starts_with("optimal: makespan 6\n"), "{table}");
    assert!(errors.starts_with("warning: standard input, line 3: "), "{errors}");
}

#[test]
fn what_could_be_a_flexible_shop_needs_a_format() {
    let instance = "2 2\n1 1 0 5\n1 1 1 2";
    let (status, table, errors) = jobshop(&[], instance);
    assert!(status == 2 && table.is_empty() && errors.contains("--format jsplib"), "{errors}");
    let (status, table, errors) = jobshop(&["--format", "jsplib"], instance);
    assert!(status == 0 && table.starts_with("optimal: makespan 6\n") && errors.is_empty());
}

#[test]
fn a_script_that_is_cut_off_is_no_success() {
    let instance = format!("100 1\n{}", "0 5\n".repeat(100));
    let (status, _, errors) = jobshop(&["--emit-smtlib", "--timeout=1e-9"], &instance);
    assert_eq!((status, &*errors), (3, "error: the script is incomplete: time ran out\n"));
}
