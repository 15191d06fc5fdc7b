//! The arguments of the command line.

use farkas::{LiaStrategy, Options};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXIT_STATUS: &str = "Exit status: 0 on success, 1 if any command failed, \
                           2 for bad arguments or an unreadable file.";

/// An SMT solver for linear integer and real arithmetic
#[derive(clap::Parser)]
#[command(name = "farkas", version, after_help = EXIT_STATUS)]
pub struct Arguments {
    /// The SMT-LIB script to run; standard input if absent or `-`
    file: Option<PathBuf>,

    /// Answer `unknown` once the whole run has taken this many seconds
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Seed the solver's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Evaluate the original assertions under each model before answering `sat`
    #[arg(long)]
    check_models: bool,

    /// The method for integer problems
    #[arg(long, value_name = "METHOD", value_enum, default_value_t = Method::Auto)]
    lia_strategy: Method,

    /// Print statistics to standard error at the end
    #[arg(long)]
    pub stats: bool,

    /// Change a heuristic constant; the names may change in any release
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting, hide = true)]
    tune: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    Auto,
    Branch,
    Gomory,
    CutsFromProofs,
}

impl Arguments {
    /// The script's file; `None` for standard input.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref().filter(|path| path.as_os_str() != "-")
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.seed = self.seed;
        options.timeout = self.timeout;
        options.check_models = self.check_models;
        options.lia_strategy = match self.lia_strategy {
            Method::Auto => LiaStrategy::Auto,
            Method::Branch => LiaStrategy::Branch,
            Method::Gomory => LiaStrategy::Gomory,
            Method::CutsFromProofs => LiaStrategy::CutsFromProofs,
        };
        options.interactive = self.file().is_none() && io::stdin().is_terminal();
        for setting in &self.tune {
            options.tune(setting).expect("a setting that has been tried");
        }
        options
    }
}

fn setting(text: &str) -> Result<String, String> {
    Options::default().tune(text).map(|()| text.to_owned())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let seconds = seconds.ok_or("expected a positive number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
