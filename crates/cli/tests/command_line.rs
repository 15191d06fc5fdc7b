//! The binary as a client sees it: arguments, pipes, channels and exit statuses.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

fn spawn(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_farkas"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.args(arguments).spawn().unwrap()
}

fn send(child: &mut Child, text: &str) {
    child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
}

/// The exit status, standard output and standard error.
fn finish(child: Child) -> (i32, String, String) {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn run(arguments: &[&str], script: &str) -> (i32, String, String) {
    let mut child = spawn(arguments);
    send(&mut child, script);
    finish(child)
}

/// Says that 30 pigeons fit into 29 holes, which takes far longer to refute than a test runs.
fn pigeons() -> String {
    let each = |form: fn(u32) -> String| (0..30).map(form).collect::<String>();
    let pigeons = each(|i| format!("(declare-const x{i} Int) (assert (<= 1 x{i} 29))"));
    format!("{pigeons} (assert (distinct {}))", each(|i| format!(" x{i}")))
}

#[test]
fn each_reply_comes_before_more_input_is_needed() {
    let mut child = spawn(&[]);
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    for (command, reply) in [
        ("(set-option :print-success true)", "success"),
        ("(declare-const x Int) (assert (= (* 2 x)", "success"),
        (" 6))", "success"),
        ("(check-sat)", "sat"),
        ("(get-value (x))", "((x 3))"),
        ("(exit)", "success"),
    ] {
        send(&mut child, command);
        assert_eq!(replies.next().unwrap().unwrap(), reply);
    }
    assert!(replies.next().is_none(), "exit ends the process while its input is open");
    assert_eq!(finish(child).0, 0);
}

#[test]
fn an_answer_does_not_wait_for_a_later_check() {
    let mut child = spawn(&["--timeout", "60"]);
    send(&mut child, &format!("(check-sat) {} (check-sat) (exit)", pigeons()));
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(replies.next().unwrap().unwrap(), "sat");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(replies.next().is_none());
}

#[test]
fn a_closed_output_ends_the_process_quietly() {
    let mut child = spawn(&[]);
    drop(child.stdout.take());
    send(&mut child, "(check-sat)");
    assert_eq!(finish(child), (0, String::new(), String::new()));
}

#[test]
fn a_failed_command_sets_the_exit_status_and_the_run_goes_on() {
    let replies = "(error \"line 1 column 2: unknown command 'chek-sat'\")\nsat\n";
    assert_eq!(run(&["-"], "(chek-sat) (check-sat)"), (1, replies.into(), String::new()));
}

#[test]
fn bad_arguments_and_unreadable_files_are_explained() {
    for (argument, complaint) in [
        ("--bogus", "--bogus"),
        ("--timeout=-1", "positive number of seconds"),
        ("--seed=x", "--seed"),
        ("-T:soon", "positive number of seconds"),
        ("-memory:lots", "takes a numeral"),
        ("--option=colour=blue", "no option named 'colour'"),
        ("--lang=tptp", "--lang"),
        ("n=5.smt2", "cannot read n=5.smt2"),
        ("missing.smt2", "cannot read missing.smt2"),
        (".", "cannot read ."),
    ] {
        let (status, replies, errors) = finish(spawn(&[argument]));
        assert_eq!((status, replies.as_str()), (2, ""));
        assert!(errors.contains(complaint), "{errors}");
    }
}

#[test]
fn help_and_version_are_printed() {
    assert!(finish(spawn(&["--help"])).1.contains("--check-models"));
    let version = format!("farkas {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(finish(spawn(&["--version"])), (0, version, String::new()));
}

#[test]
fn a_timeout_gives_unknown() {
    let script = format!("{} (check-sat) (echo \"on\")", pigeons());
    assert_eq!(run(&["--timeout", "0.1"], &script), (0, "unknown\n\"on\"\n".into(), String::new()));
}

#[test]
fn the_flags_of_other_solvers_are_accepted() {
    let script = "(check-sat) (echo \"done\")";
    let z3 = "-in -smt2 -nw -v:0 -T:600 -t:600000 -memory:7000 smt.arith.solver=2 model=true";
    let cvc5 = "--incremental -q --quiet --no-interactive --lang smt2 --lang=smt2 --produce-models";
    for (flags, replies) in [(z3, "sat\ndone\n"), (cvc5, "sat\n\"done\"\n")] {
        let flags: Vec<&str> = flags.split(' ').collect();
        assert_eq!(run(&flags, script), (0, replies.into(), String::new()));
    }
    assert!(run(&["-st"], script).1.contains("\n :rlimit-count "));
}

#[test]
fn limits_in_the_arguments_survive_a_reset() {
    let script = format!("(reset) {} (check-sat) (get-info :reason-unknown)", pigeons());
    for (argument, reason) in [
        ("-t:20", "timeout"),
        ("-T:0.02", "timeout"),
        ("--check-timeout=0.02", "timeout"),
        ("rlimit=1000", "resourceout"),
        ("--work-limit=1000", "resourceout"),
        ("-memory:1", "memout"),
        ("--memory-limit=1", "memout"),
    ] {
        let replies = format!("unknown\n(:reason-unknown {reason})\n");
        assert_eq!(run(&[argument], &script), (0, replies, String::new()), "{argument}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_stops_the_check_and_the_session_goes_on() {
    const SIGINT_BIT: u64 = 1 << 1;
    let mut child = spawn(&["--timeout", "60"]);
    let id = child.id();
    send(&mut child, &format!("(push) {} (check-sat)", pigeons()));
    let catches_ctrl_c = || {
        let status = fs::read_to_string(format!("/proc/{id}/status")).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & SIGINT_BIT != 0
    };
    let pause = || std::thread::sleep(std::time::Duration::from_millis(10));
    assert!((0..6000).any(|_| {
        pause();
        catches_ctrl_c()
    }));
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {id}")]).status().unwrap().success()
    );
    send(&mut child, "(get-info :reason-unknown) (pop) (check-sat)");
    let replies = "unknown\n(:reason-unknown interrupted)\nsat\n";
    assert_eq!(finish(child), (0, replies.into(), String::new()));
}

#[test]
fn statistics_go_to_standard_error() {
    let (status, replies, errors) = run(&["--stats", "--seed", "3"], "(check-sat)");
    assert_eq!((status, replies.as_str()), (0, "sat\n"));
    assert!(errors.starts_with("(:time ") && errors.contains("\n :terms 2"), "{errors}");
}

#[test]
fn replies_follow_the_output_channel() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("channel.txt");
    fs::write(&path, "kept\n").unwrap();
    let script = format!(
        r#"(echo "a") (set-option :regular-output-channel "stderr")
           (echo "b") (set-option :regular-output-channel "{}")
           (echo "c") (set-option :regular-output-channel "stdout") (echo "d")"#,
        path.display()
    );
    assert_eq!(run(&[], &script), (0, "\"a\"\n\"d\"\n".into(), "\"b\"\n".into()));
    assert_eq!(fs::read_to_string(path).unwrap(), "kept\n\"c\"\n");
}
