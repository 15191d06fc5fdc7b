//! `farkas split`: its arguments and its files.

use crate::arguments::{bytes, seconds};
use crate::{files, give_up};
use clap::Parser;
use farkas::{Options, Reason};
use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

const NOTES: &str = "\
The problem is satisfiable if any part is, and unsatisfiable if all are. The paths of the parts are printed.

Exit status: 0 on success, 2 for bad arguments, a bad script or a file that cannot be read or written.";

/// Split a problem into scripts that can be solved apart
#[derive(Parser)]
#[command(name = "farkas", bin_name = "farkas split", version, after_help = NOTES)]
struct Arguments {
    /// The SMT-LIB script, with one check; `-` for standard input
    file: PathBuf,

    /// The most parts to write; an easy problem gives fewer
    #[arg(long, value_name = "N")]
    parts: usize,

    /// The folder for the parts, which is made if need be and must have none yet
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Fail once this many seconds have passed
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Fail when the process occupies more memory than this
    #[arg(long, value_name = "MIB")]
    memory_limit: Option<NonZeroUsize>,

    /// Seed the solver's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

/// Runs the command with the words from `split` on.
#[cold]
pub fn main(words: &[OsString]) -> ExitCode {
    run(&Arguments::parse_from(words))
        .map_or_else(|message| give_up(&message), |()| ExitCode::SUCCESS)
}

fn run(arguments: &Arguments) -> Result<(), String> {
    let (Arguments { file, parts, out, timeout, memory_limit, seed }, began) =
        (arguments, Instant::now());
    let is_part = |name: &str| name.starts_with("part-") && name.ends_with(".smt2");
    let mut entries = fs::read_dir(out).into_iter().flatten().flatten();
    // Parts of two problems in one folder would be taken for one.
    if let Some(old) = entries.find(|entry| entry.file_name().to_str().is_some_and(is_part)) {
        return Err(format!("{} exists already", old.path().display()));
    }
    let mut options = Options::default();
    (options.timeout, options.seed) = (*timeout, *seed);
    options.limits.memory = memory_limit.map(bytes);
    let parts = farkas::split(&files::read(file)?, *parts, options);
    let parts = parts.map_err(|error| format!("{}: {error}", files::name(file)))?;
    fs::create_dir_all(out).map_err(|error| format!("cannot make {}: {error}", out.display()))?;
    let (width, mut written) = (parts.len().to_string().len(), Vec::new());
    for (part, number) in parts.zip(1..) {
        let path = out.join(format!("part-{number:0width$}.smt2"));
        let outcome = if timeout.is_some_and(|limit| began.elapsed() >= limit) {
            Err(io::Error::other(format!("{}: {}", path.display(), Reason::Timeout)))
        } else {
            files::write_whole(&path, part.as_bytes())
        };
        if let Err(error) = outcome {
            // Some of the parts would pass for all of them.
            written.iter().for_each(|path| _ = fs::remove_file(path));
            return Err(format!("cannot write {error}"));
        }
        written.push(path);
    }
    written.iter().for_each(|path| _ = writeln!(io::stdout(), "{}", path.display()));
    Ok(())
}
