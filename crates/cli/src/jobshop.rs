//! `farkas jobshop`: its arguments, its files and its exit status.

use crate::arguments::{bytes, seconds};
use crate::files::{self, is_stdin};
use crate::{diagnose, give_up};
use clap::{Parser, ValueEnum};
use farkas_jobshop::{
    Control, Diagnostic, Format, Problem, Reading, Report, ScriptError, Time, Verdict,
    read_schedule, read_shop, read_time,
};
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const NO_SCHEDULE: u8 = 1;
const UNDECIDED: u8 = 3;

const NOTES: &str = "\
Jobs and their steps count from 0. Ctrl-C gives the best schedule so far.

Exit status: 0 with a valid schedule, 1 if there is none or the given one is invalid,
2 for bad arguments or files, 3 if the search was stopped before it found out.";

/// Find the shortest schedule of a job shop, or check one
#[derive(Parser)]
#[command(name = "farkas", bin_name = "farkas jobshop", version, after_help = NOTES)]
struct Arguments {
    /// The instance, in the format of JSPLIB and the OR-Library or in Taillard's; `-` for standard input
    file: PathBuf,

    /// The format of the instance, if it could be taken for another
    #[arg(long, value_name = "NAME")]
    format: Option<FormatName>,

    /// Find any schedule that ends by this time, or show that there is none
    #[arg(long, value_name = "N", value_parser = read_time, allow_negative_numbers = true)]
    deadline: Option<Time>,

    /// Verify this schedule, in JSON or CSV; if it is partial, complete it
    #[arg(long, value_name = "SCHEDULE")]
    check: Option<PathBuf>,

    /// Give the best schedule so far after this many seconds
    #[arg(long, value_name = "SECS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// Give the best schedule so far when the process occupies more memory than this
    #[arg(long, value_name = "MIB")]
    memory_limit: Option<NonZeroUsize>,

    /// Print JSON in place of the table
    #[arg(long)]
    json: bool,

    /// Also draw the schedule as a Gantt chart
    #[arg(long, value_name = "OUT.svg")]
    gantt: Option<PathBuf>,

    /// Print the problem as an SMT-LIB script, and do not solve it
    #[arg(long, conflicts_with_all = ["json", "gantt"])]
    emit_smtlib: bool,

    /// Do not show the bounds as they close
    #[arg(long, short)]
    quiet: bool,

    /// Seed the solver's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Change a heuristic constant; the names may change in any release
    #[arg(long, value_name = "NAME=VALUE", hide = true)]
    tune: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FormatName {
    Jsplib,
    Taillard,
}

/// Runs the command with the words from `jobshop` on.
#[cold]
pub fn main(words: &[OsString]) -> ExitCode {
    run(&Arguments::parse_from(words)).unwrap_or_else(|message| give_up(&message))
}

fn run(arguments: &Arguments) -> Result<ExitCode, String> {
    let began = Instant::now();
    let problem = arguments.problem()?;
    let control = arguments.control(began)?;
    if arguments.emit_smtlib {
        return emit_smtlib(&problem, &control);
    }
    let has_ended = Arc::new(AtomicBool::new(false));
    flag::register_conditional_default(SIGINT, has_ended.clone())
        .and_then(|_| flag::register(SIGINT, control.stop.clone()))
        .map_err(|error| format!("cannot catch Ctrl-C: {error}"))?;
    let outcome = problem.solve(&control).map_err(|fault| fault.to_string())?;
    has_ended.store(true, Ordering::SeqCst);

    let report = Report { problem: &problem, outcome: &outcome };
    // The result of a long search is printed even if its chart cannot be written.
    let drawn = arguments.gantt.as_ref().map_or(Ok(()), |path| arguments.draw(report, path));
    print(|out| if arguments.json { report.write_json(out) } else { report.write_text(out) })?;
    drawn.map(|()| match outcome.verdict {
        Verdict::Scheduled(_) => ExitCode::SUCCESS,
        Verdict::Invalid | Verdict::Infeasible { .. } => NO_SCHEDULE.into(),
        Verdict::Undecided => UNDECIDED.into(),
    })
}

fn emit_smtlib(problem: &Problem, control: &Control) -> Result<ExitCode, String> {
    let mut status = ExitCode::SUCCESS;
    print(|out| match problem.write_smtlib(control, out) {
        Ok(()) => Ok(()),
        Err(ScriptError::Output(error)) => Err(error),
        Err(stopped) => {
            diagnose(&format!("error: {stopped}"));
            status = UNDECIDED.into();
            Ok(())
        }
    })?;
    Ok(status)
}

impl Arguments {
    fn problem(&self) -> Result<Problem, String> {
        if is_stdin(&self.file) && self.check.as_deref().is_some_and(is_stdin) {
            return Err("only one of the instance and the schedule can be standard input".into());
        }
        let format = self.format.map(|name| match name {
            FormatName::Jsplib => Format::Jsplib,
            FormatName::Taillard => Format::Taillard,
        });
        let mut problem = Problem::new(read(&self.file, |bytes| read_shop(bytes, format))?);
        if let Some(path) = &self.check {
            problem.fixed = read(path, |bytes| read_schedule(bytes, &problem.shop))?;
        }
        problem.deadline = self.deadline;
        Ok(problem)
    }

    /// The time limit counts from when the command `began`.
    fn control(&self, began: Instant) -> Result<Control, String> {
        let mut control = Control::default();
        control.options.seed = self.seed;
        control.options.timeout = self.timeout.map(|limit| limit.saturating_sub(began.elapsed()));
        control.options.limits.memory = self.memory_limit.map(bytes);
        self.tune.iter().try_for_each(|setting| control.options.tune(setting))?;
        if !self.quiet {
            control.on_bounds = Some(Arc::new(move |lower, upper| {
                let seconds = began.elapsed().as_secs_f64();
                diagnose(&format!("{seconds:7.2} s  {lower} <= makespan <= {upper}"));
            }));
        }
        Ok(control)
    }

    fn draw(&self, report: Report, path: &Path) -> Result<(), String> {
        let Some(starts) = report.starts() else {
            diagnose(&format!("note: without a valid schedule, {} is not written", path.display()));
            return Ok(());
        };
        let stem = self.file.file_stem().filter(|_| !is_stdin(&self.file));
        let title = stem.map_or("Job shop".into(), |stem| stem.to_string_lossy());
        let written = File::create(path).map(BufWriter::new).and_then(|mut file| {
            report.write_gantt(starts, &title, &mut file).and_then(|()| file.flush())
        });
        written.map_err(|error| format!("cannot write {}: {error}", path.display()))
    }
}

/// Reads a file and shows its warnings, which `--quiet` does not hide.
fn read<T>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<Reading<T>, Diagnostic>,
) -> Result<T, String> {
    let name = files::name(path);
    let reading = parse(&files::read(path)?).map_err(|error| format!("{name}, {error}"))?;
    for warning in reading.warnings {
        diagnose(&format!("warning: {name}, {warning}"));
    }
    Ok(reading.value)
}

fn print(write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>) -> Result<(), String> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}
