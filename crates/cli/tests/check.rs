//! `farkas check`: its messages and exit statuses.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

const PROBLEM: &str = "(declare-const x Int) (assert (< 0 x)) (assert (< x 1)) (check-sat)";
const PROOF: &str = "; farkas proof format 1
(assume a0 (! (< 0 x) :named @0))
(assume a1 (! (< x 1) :named @1))
(step t2 (cl (not @0) (not @1)) :rule la_generic :args (1 1))
(step t3 (cl) :rule resolution :premises (t2 a1 a0))
";

#[test]
fn the_exit_status_is_the_verdict() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("check");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("int.smt2"), PROBLEM).unwrap();
    fs::write(folder.join("real.smt2"), PROBLEM.replace("Int", "Real")).unwrap();
    fs::write(folder.join("empty.smt2"), "").unwrap();
    fs::write(folder.join("proof"), PROOF).unwrap();
    for (arguments, status, start) in [
        ("int.smt2 proof", 0, "valid: 4 steps refute check 1 of int.smt2\n"),
        ("int.smt2 -", 0, "valid"),
        ("real.smt2 proof", 1, "invalid: proof, line 4, step t2: the sum is 0 > -1, which is no"),
        ("empty.smt2 proof", 1, "invalid: empty.smt2: the proof is for check 1"),
        ("int.smt2 proof --timeout 1e9 --memory-limit 100000", 0, "valid"),
        ("real.smt2 proof --timeout 1e9", 1, "invalid"),
        ("int.smt2 missing --timeout 1e9", 2, "error: cannot read missing"),
        ("int.smt2 proof --timeout 1e-9", 3, "unknown: time ran out\n"),
        ("int.smt2 proof --memory-limit 1", 3, "unknown: the memory limit was reached\n"),
        ("int.smt2 missing", 2, "error: cannot read missing"),
        ("- -", 2, "error: only one"),
        ("int.smt2", 2, "error: "),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_farkas"));
        command.current_dir(&folder).stdin(File::open(folder.join("proof")).unwrap());
        let output = command.arg("check").args(arguments.split(' ')).output().unwrap();
        let text = if status == 0 { output.stdout } else { output.stderr };
        let text = String::from_utf8(text).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {text}");
        assert!(text.starts_with(start), "{arguments}: {text}");
    }
}

#[test]
fn the_time_limit_holds_while_input_is_awaited() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_farkas"));
    command.args(["check", "-", "unread", "--timeout", "0.01"]).stderr(Stdio::null());
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_proof_file_is_whole_or_absent() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("proof-file");
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("int.smt2"), PROBLEM).unwrap();
    fs::write(folder.join("real.smt2"), PROBLEM.replace("Int", "Real")).unwrap();
    for (arguments, status, start) in [
        ("--proof none real.smt2", 0, "sat\n"),
        ("--proof none --work-limit 1 int.smt2", 0, "unknown\n"),
        ("--proof missing/none int.smt2", 1, "unsat\n(error \"line 1 column 57: cannot save"),
        ("--proof int.smt2 int.smt2", 2, ""),
        ("--proof found int.smt2", 0, "unsat\n"),
        ("check int.smt2 found", 0, "valid"),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_farkas"));
        let output = command.current_dir(&folder).args(arguments.split(' ')).output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {text}");
        assert!(text.starts_with(start), "{arguments}: {text}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}

/// Proofs that users have stored stay valid, so these files are never written anew.
#[test]
fn stored_proofs_of_every_format_are_valid() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases/proofs");
    let files = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let proofs: Vec<_> = files.filter(|path| path.extension() == Some("alethe".as_ref())).collect();
    assert!(!proofs.is_empty());
    for proof in proofs {
        let mut command = Command::new(env!("CARGO_BIN_EXE_farkas"));
        let output = command.arg("check").args([proof.with_extension("smt2"), proof]).output();
        assert!(output.as_ref().unwrap().status.success(), "{output:?}");
    }
}
