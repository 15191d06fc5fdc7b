//! `farkas check`: its arguments, its files and its exit status.

use crate::files::{is_stdin, name, read};
use crate::{diagnose, give_up};
use clap::Parser;
use farkas_check::{Error, Report, check_script};
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

const INVALID: u8 = 1;

const NOTES: &str = "Exit status: 0 if the proof is valid, 1 if it is not, 2 for bad arguments or unreadable files.";

/// Check that a proof shows a problem to be unsatisfiable
#[derive(Parser)]
#[command(name = "farkas", bin_name = "farkas check", version, after_help = NOTES)]
struct Arguments {
    /// The SMT-LIB script; `-` for standard input
    problem: PathBuf,

    /// The proof, in Alethe; `-` for standard input
    proof: PathBuf,
}

/// Runs the command with the words from `check` on.
#[cold]
pub fn main(words: &[OsString]) -> ExitCode {
    run(&Arguments::parse_from(words)).unwrap_or_else(|message| give_up(&message))
}

fn run(Arguments { problem, proof }: &Arguments) -> Result<ExitCode, String> {
    if is_stdin(problem) && is_stdin(proof) {
        return Err("only one of the problem and the proof can be standard input".into());
    }
    match check_script(&read(problem)?, &read(proof)?) {
        Ok(Report { check, steps }) => {
            // The exit status carries the verdict, whether or not anyone reads this.
            _ = writeln!(
                io::stdout(),
                "valid: {steps} steps refute check {check} of {}",
                name(problem)
            );
            return Ok(ExitCode::SUCCESS);
        }
        Err(Error::Proof(invalid)) => diagnose(&format!("invalid: {}, {invalid}", name(proof))),
        Err(Error::Problem(cause)) => diagnose(&format!("invalid: {}: {cause}", name(problem))),
    }
    Ok(INVALID.into())
}
