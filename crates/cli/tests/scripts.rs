//! Runs every script that has a `.expected` file beside it, and compares the replies token by
//! token. `(error)` stands for any error.

use std::fs;
use std::path::Path;
use std::process::Command;

fn tokens(replies: &str) -> Vec<String> {
    let lines =
        replies.lines().map(|line| if line.starts_with("(error") { "(error)" } else { line });
    let spaced = lines.collect::<Vec<_>>().join(" ").replace('(', " ( ").replace(')', " ) ");
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// What is wrong with the run of a script, if anything.
fn fault(script: &Path) -> Option<String> {
    let expected = fs::read_to_string(script.with_extension("expected")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_farkas"));
    let has_proofs = !fs::read_to_string(script).is_ok_and(|text| text.contains("(exists"));
    command.args(has_proofs.then_some("--check-proofs"));
    let run = command.args(["--check-models", "--timeout", "20"]).arg(script).output().unwrap();
    let replies = String::from_utf8_lossy(&run.stdout);
    let right = tokens(&replies) == tokens(&expected)
        && run.status.code() == Some(expected.contains("(error").into())
        && run.stderr.is_empty();
    (!right).then(|| {
        let (script, stderr) = (script.display(), String::from_utf8_lossy(&run.stderr));
        format!("{script}: {}\n{replies}{stderr}expected:\n{expected}", run.status)
    })
}

fn run_folder(folder: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder);
    let files = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let scripts: Vec<_> = files.filter(|path| path.extension() == Some("smt2".as_ref())).collect();
    assert!(!scripts.is_empty(), "no scripts in {}", folder.display());
    let faults: Vec<_> = scripts.iter().filter_map(|script| fault(script)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn examples() {
    run_folder("smtlib-examples");
}

#[test]
fn faults_reported_in_other_solvers() {
    run_folder("tests/cases/reports");
}

#[test]
fn textbook_problems() {
    run_folder("tests/cases/textbook");
}

#[test]
fn optima() {
    run_folder("tests/cases/optimise");
}

#[test]
fn quantifiers() {
    run_folder("tests/cases/quantified");
}

#[test]
fn dialects_of_other_solvers() {
    run_folder("tests/cases/dialect");
}
