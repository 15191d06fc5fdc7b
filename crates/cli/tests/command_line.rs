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

#[cfg(unix)]
fn press_ctrl_c(process: u32) {
    let kill = Command::new("sh").args(["-c", &format!("kill -INT {process}")]).status();
    assert!(kill.unwrap().success());
}

/// Asks for a Golomb ruler of 16 marks and length 176, one less than the shortest. Refuting that
/// takes far longer than a test runs.
fn ruler() -> String {
    let each = |form: fn(u32) -> String| (0..16).map(form).collect::<String>();
    let (marks, names) =
        (each(|i| format!("(declare-const x{i} Int)")), each(|i| format!(" x{i}")));
    let distances = each(|i| (0..i).map(|j| format!(" (- x{i} x{j})")).collect());
    format!("{marks} (assert (< 0{names} 178)) (assert (distinct{distances}))")
}

#[test]
fn answers_are_out_before_a_long_check_is_killed() {
    let mut child = spawn(&["--timeout", "60"]);
    let rounds = "(check-sat)".repeat(1500);
    send(&mut child, &format!("{rounds} {} (check-sat)", ruler()));
    let mut replies = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(replies.by_ref().take(1500).all(|reply| reply.unwrap() == "sat"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(replies.next().is_none(), "the answers came only after the long check");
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
    send(&mut child, &format!("(check-sat) {} (check-sat) (exit)", ruler()));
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
    let script = format!("{} (check-sat) (echo \"on\")", ruler());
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
    let script = format!("(reset) {} (check-sat) (get-info :reason-unknown)", ruler());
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
    send(&mut child, &format!("(push) {} (check-sat)", ruler()));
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
    press_ctrl_c(id);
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

/// Its shortest schedule leaves a machine idle while a job waits, so it takes a search.
const SHOP: &str = "2 2\n0 10\n1 1 0 1 1 10\n";

#[test]
fn a_job_shop_is_solved_drawn_and_checked() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let paths = ["shop.svg", "shop.json"].map(|name| folder.join(name));
    let [chart, schedule] = [0, 1].map(|index| paths[index].to_str().unwrap());
    _ = fs::remove_file(chart);
    let (status, json, bounds) = run(&["jobshop", "-", "--json", "--gantt", chart], SHOP);
    assert!(status == 0 && json.contains(r#""makespan":12,"optimal":true"#), "{json}");
    assert!(bounds.ends_with("12 <= makespan <= 12\n"), "{bounds}");
    assert!(fs::read_to_string(chart).unwrap().ends_with("</svg>\n"));

    fs::write(schedule, json).unwrap();
    for (flags, expected, start) in [
        (&["--check", schedule][..], 0, "valid and optimal: makespan 12\n"),
        (&["--check", schedule, "--deadline=11"], 1, "invalid: 2 violations\n"),
        (&["--deadline=11"], 1, "infeasible: there is no schedule that ends by 11\n"),
        (&["--deadline=12", "--timeout=1e-9"], 3, "unknown: "),
        (&["--deadline=12", "--emit-smtlib"], 0, "; A job shop."),
    ] {
        let (status, text, errors) = run(&[&["jobshop", "-"], flags].concat(), SHOP);
        assert!(status == expected && text.starts_with(start), "{text}{errors}");
        assert!(errors.contains("line 2: this line is shorter") && errors.lines().count() == 1);
    }
}

#[test]
fn a_malformed_job_shop_is_explained() {
    let error =
        "error: standard input, line 2: the duration 'x' is not a whole number in plain digits\n";
    assert_eq!(run(&["jobshop", "-"], "1 1\n0 x"), (2, String::new(), error.into()));
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_the_best_schedule_so_far() {
    let step = |job: u32, step: u32| {
        format!("{} {} ", (job * 7 + step * (2 * job + 1)) % 32, 1 + (job * 32 + step).pow(2) % 97)
    };
    let jobs = (0..32).map(|job| (0..32).map(|it| step(job, it)).collect::<String>() + "\n");
    let mut child = spawn(&["jobshop", "-", "--timeout", "60"]);
    send(&mut child, &format!("32 32\n{}", jobs.collect::<String>()));
    drop(child.stdin.take());
    let mut bounds = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(bounds.next().unwrap().unwrap().contains("<= makespan <="));
    press_ctrl_c(child.id());
    let (status, table, _) = finish(child);
    assert_eq!((status, table.lines().count()), (0, 3 + 32 * 32));
    assert!(table.lines().next().unwrap().ends_with("interrupted)"), "{table}");
}

#[test]
fn split_writes_its_parts_once() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("parts");
    _ = fs::remove_dir_all(&folder);
    let arguments = ["split", "-", "--parts", "4", "--out", folder.to_str().unwrap()];
    let script = "(declare-const x Int) (assert (< 0 x 100)) (check-sat)";
    let (status, paths, _) = run(&arguments, script);
    assert_eq!((status, paths.lines().count()), (0, 4));
    for path in paths.lines() {
        assert_eq!(run(&["--threads", "2", path], "").1, "sat\n");
    }
    let (status, _, message) = run(&arguments, "");
    assert!(status == 2 && message.contains("exists already"), "{message}");
}
