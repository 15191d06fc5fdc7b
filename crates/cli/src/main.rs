//! The `farkas` command: runs an SMT-LIB script from a file or from standard input, checks a proof,
//! splits a problem, or schedules a job shop.
//!
//! This crate is internal to farkas; the library is the crate `farkas`.

mod arguments;
mod check;
mod files;
mod foreign;
mod jobshop;
mod split;
mod watch;

use arguments::Arguments;
use farkas::{Interpreter, StreamError};
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::mem::ManuallyDrop;
use std::process::ExitCode;
use std::time::{Duration, Instant};

const COMMAND_FAILED: u8 = 1;
const CANNOT_RUN: u8 = 2;

fn main() -> ExitCode {
    let started = Instant::now();
    let words: Vec<_> = std::env::args_os().collect();
    match words.get(1).and_then(|word| word.to_str()) {
        Some("check") => return check::main(&words[1..]),
        Some("jobshop") => return jobshop::main(&words[1..]),
        Some("split") => return split::main(&words[1..]),
        _ => {}
    }
    let arguments = Arguments::from_words(words);
    let interpreter = match arguments.interpreter() {
        Ok(interpreter) => interpreter,
        Err(message) => return give_up(&message),
    };
    // The operating system frees a large solver faster than its destructors would.
    let mut interpreter = ManuallyDrop::new(interpreter);
    watch::long_checks(&mut interpreter, arguments.file().is_some());
    match (run(&mut interpreter, &arguments), arguments.file()) {
        (Ok(()), _) => {}
        (Err(StreamError::Write(error)), _) if error.kind() == ErrorKind::BrokenPipe => {}
        (Err(StreamError::Read(error)), Some(path)) => {
            return give_up(&format!("cannot read {}: {error}", path.display()));
        }
        (Err(error), _) => return give_up(&error.to_string()),
    }
    if arguments.stats {
        diagnose(&statistics(&interpreter, started.elapsed()));
    }
    if arguments.profile_quantifiers {
        diagnose(interpreter.quantifier_profile().trim_end());
    }
    if arguments.foreign.statistics {
        _ = writeln!(io::stdout(), "{}", statistics(&interpreter, started.elapsed()));
    }
    if interpreter.error_count() == 0 { ExitCode::SUCCESS } else { COMMAND_FAILED.into() }
}

fn run(interpreter: &mut Interpreter, arguments: &Arguments) -> Result<(), StreamError> {
    let output = io::stdout();
    match arguments.file() {
        Some(path) => interpreter.run_batched(File::open(path).map_err(StreamError::Read)?, output),
        None => interpreter.run_batched(io::stdin().lock(), output),
    }
}

/// The counters as a list of SMT-LIB attributes, one to a line.
fn statistics(interpreter: &Interpreter, time: Duration) -> String {
    let counters = interpreter.statistics().into_iter();
    let lines: String = counters.map(|(name, count)| format!("\n :{name} {count}")).collect();
    format!("(:time {:.3}{lines})", time.as_secs_f64())
}

fn give_up(message: &str) -> ExitCode {
    diagnose(&format!("error: {message}"));
    CANNOT_RUN.into()
}

/// Writes to standard error. If that is closed there is nowhere left to say so.
fn diagnose(text: &str) {
    _ = writeln!(io::stderr(), "{text}");
}
