//! The arguments of the command line.

use crate::{files, foreign};
use clap::Parser;
use farkas::{Interpreter, LiaStrategy, Options, Style};
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::time::Duration;

const NOTES: &str = "\
`farkas check PROBLEM PROOF` checks a proof of `unsat`.
`farkas jobshop FILE` schedules a job shop; see `farkas jobshop --help`.
`farkas split FILE --parts N --out DIR` splits a problem; see `farkas split --help`.

The flags that clients pass to Z3, Yices and cvc5 are accepted too:
  -in -smt2 -nw -st -v:N -T:SECS -t:MILLIS -memory:MIB NAME=VALUE
  --incremental -q --quiet --no-interactive --lang smt2 --produce-models --smt2-model-format

Exit status: 0 on success, 1 if any command failed, 2 for bad arguments or an unreadable file.";

/// An SMT solver for linear arithmetic, functions, arrays and datatypes
#[derive(Default, Parser)]
#[command(name = "farkas", version, after_help = NOTES, args_override_self = true)]
pub struct Arguments {
    /// The SMT-LIB script to run; standard input if absent or `-`
    file: Option<PathBuf>,

    /// Answer `unknown` once the whole run has taken this many seconds
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Answer `unknown` once a single check has taken this many seconds
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    check_timeout: Option<Duration>,

    /// Answer `unknown` once a single check has done this much work; the same on every run
    #[arg(long, value_name = "UNITS")]
    work_limit: Option<NonZeroU64>,

    /// Answer `unknown` when the process occupies more memory than this
    #[arg(long, value_name = "MIB")]
    memory_limit: Option<NonZeroUsize>,

    /// Set an SMT-LIB option, as in `minimal-unsat-cores=true`; `reset` keeps it
    #[arg(long, value_name = "NAME=VALUE", value_parser = option)]
    option: Vec<(String, String)>,

    /// Search on this many threads; runs with more than one do not repeat
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// Seed the solver's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Evaluate the original assertions under each model before answering `sat`
    #[arg(long)]
    check_models: bool,

    /// Find and check a proof before answering `unsat`
    #[arg(long)]
    check_proofs: bool,

    /// Write an Alethe proof of the last `unsat` to this file
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,

    /// The method for integer problems
    #[arg(long, value_name = "METHOD", value_enum, default_value_t = Method::Auto)]
    lia_strategy: Method,

    /// Print statistics to standard error at the end
    #[arg(long)]
    pub stats: bool,

    /// List the quantifiers by their instances, and any matching loops, on standard error at the end
    #[arg(long)]
    pub profile_quantifiers: bool,

    /// Change a heuristic constant; the names may change in any release
    #[arg(long, value_name = "NAME=VALUE", hide = true)]
    tune: Vec<String>,

    /// What the flags of other solvers ask for.
    #[arg(skip)]
    pub foreign: foreign::Requests,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Method {
    #[default]
    Auto,
    Branch,
    Gomory,
    CutsFromProofs,
    Omega,
}

impl Arguments {
    /// Reads the words of a command line. Exits with a message if they are wrong or ask for help.
    pub fn from_words(words: Vec<OsString>) -> Arguments {
        // Building clap's description of the command takes as long as solving a small query.
        match words.as_slice() {
            [_] => Arguments::default(),
            [_, file] if foreign::is_file_name(file) => {
                Arguments { file: Some(file.into()), ..Arguments::default() }
            }
            _ => {
                let (own, foreign) = foreign::translate(words);
                Arguments { foreign, ..Arguments::parse_from(own) }
            }
        }
    }

    /// The script's file; `None` for standard input.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| path.as_os_str() != "-")
    }

    /// An interpreter that is set up as the arguments say.
    pub fn interpreter(&self) -> Result<Interpreter, String> {
        let mut interpreter = Interpreter::new(self.options()?);
        let mut style = Style::default();
        style.typed = self.file().is_none() && io::stdin().is_terminal();
        style.displayed = io::stdout().is_terminal();
        style.bare_echo = self.foreign.expects_z3;
        interpreter.set_style(style);
        if let Some(path) = self.proof.clone() {
            let real = |path: &Path| path.canonicalize().ok();
            if self.file().and_then(real).is_some_and(|script| Some(script) == real(&path)) {
                return Err(format!("the proof would replace the script {}", path.display()));
            }
            interpreter.on_proof(move |text| files::write_whole(&path, text));
        }

        let mut set = |(name, value): &(String, String)| {
            interpreter.set_default(name, value).map_err(|error| error.to_string())
        };
        for option in &self.foreign.options {
            set(option)?;
        }
        for option in &self.option {
            if !set(option)? {
                return Err(format!("there is no option named '{}'", option.0));
            }
        }
        Ok(interpreter)
    }

    fn options(&self) -> Result<Options, String> {
        let mut options = Options::default();
        options.seed = self.seed;
        options.threads = self.threads.map_or(1, NonZeroUsize::get);
        options.timeout = self.timeout;
        options.limits.time = self.check_timeout;
        options.limits.work = self.work_limit.map(NonZeroU64::get);
        options.limits.memory = self.memory_limit.map(bytes);
        options.check_models = self.check_models;
        options.check_proofs = self.check_proofs;
        options.lia_strategy = match self.lia_strategy {
            Method::Auto => LiaStrategy::Auto,
            Method::Branch => LiaStrategy::Branch,
            Method::Gomory => LiaStrategy::Gomory,
            Method::CutsFromProofs => LiaStrategy::CutsFromProofs,
            Method::Omega => LiaStrategy::Omega,
        };
        options.tune(&format!("profiles_quantifiers={}", self.profile_quantifiers))?;
        for setting in &self.tune {
            options.tune(setting)?;
        }
        Ok(options)
    }
}

fn option(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim_start_matches(':').to_owned(), value.to_owned()))
}

pub fn bytes(mebibytes: NonZeroUsize) -> usize {
    mebibytes.get().saturating_mul(1 << 20)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let seconds = seconds.ok_or("expected a positive number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
