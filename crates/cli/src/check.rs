//! `farkas check`: its arguments, its files, its limits and its exit status.

use crate::arguments::{bytes, seconds};
use crate::files::{is_stdin, name, read};
use crate::{diagnose, give_up};
use clap::Parser;
use farkas::Reason;
use farkas_check::{Error, Report, check_script_until};
use std::ffi::OsString;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

const INVALID: u8 = 1;
const UNKNOWN: u8 = 3;

/// Time between two looks at the clock and the memory.
const MEASURING_INTERVAL: Duration = Duration::from_millis(5);

const NOTES: &str = "Exit status: 0 if the proof is valid, 1 if it is not, 2 for bad arguments or unreadable files, \
3 if a limit was reached first.";

/// Check that a proof shows a problem to be unsatisfiable
#[derive(Clone, Parser)]
#[command(name = "farkas", bin_name = "farkas check", version, after_help = NOTES)]
struct Arguments {
    /// The SMT-LIB script; `-` for standard input
    problem: PathBuf,

    /// The proof, in Alethe; `-` for standard input
    proof: PathBuf,

    /// Answer `unknown` once the run has taken this many seconds
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Answer `unknown` when the process occupies more memory than this
    #[arg(long, value_name = "MIB")]
    memory_limit: Option<NonZeroUsize>,
}

/// What the checker says, or else why a file cannot be read.
type Verdict = Result<Result<Report, Error>, String>;

/// Runs the command with the words from `check` on.
#[cold]
pub fn main(words: &[OsString]) -> ExitCode {
    run(&Arguments::parse_from(words)).unwrap_or_else(|message| give_up(&message))
}

fn run(arguments @ Arguments { problem, proof, .. }: &Arguments) -> Result<ExitCode, String> {
    if is_stdin(problem) && is_stdin(proof) {
        return Err("only one of the problem and the proof can be standard input".into());
    }
    let verdict = match (arguments.timeout, arguments.memory_limit) {
        (None, None) => Ok(check(arguments, &|| false)),
        _ => check_within_limits(arguments),
    };
    let verdict = match verdict {
        Ok(verdict) => verdict?,
        Err(reason) => return Ok(unknown(&reason)),
    };
    match verdict {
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
        Err(stopped @ Error::Stopped) => return Ok(unknown(&stopped)),
    }
    Ok(INVALID.into())
}

fn unknown(cause: &dyn std::fmt::Display) -> ExitCode {
    diagnose(&format!("unknown: {cause}"));
    UNKNOWN.into()
}

fn check(Arguments { problem, proof, .. }: &Arguments, should_stop: &dyn Fn() -> bool) -> Verdict {
    Ok(check_script_until(&read(problem)?, &read(proof)?, should_stop))
}

/// Checks on a second thread while this one watches the limits. The checker stops when it is told to,
/// but is not waited for: it may be blocked on a pipe, or within one operation on huge numbers.
fn check_within_limits(arguments: &Arguments) -> Result<Verdict, Reason> {
    static STOP: AtomicBool = AtomicBool::new(false);
    let (started, own, (sender, receiver)) = (Instant::now(), arguments.clone(), mpsc::channel());
    let work = move || _ = sender.send(check(&own, &|| STOP.load(Relaxed)));
    if let Err(error) = thread::Builder::new().spawn(work) {
        return Ok(Err(format!("cannot start a thread: {error}")));
    }
    loop {
        let received = receiver.recv_timeout(MEASURING_INTERVAL);
        if let Some(reason) = limit_reached(arguments, started) {
            STOP.store(true, Relaxed);
            return Err(reason);
        }
        match received {
            Ok(verdict) => return Ok(verdict),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(Err("the checker failed".into())),
        }
    }
}

fn limit_reached(arguments: &Arguments, started: Instant) -> Option<Reason> {
    let resident = || memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem);
    if arguments.timeout.is_some_and(|limit| started.elapsed() >= limit) {
        return Some(Reason::Timeout);
    }
    arguments.memory_limit.filter(|&limit| resident() > bytes(limit)).map(|_| Reason::Memory)
}
