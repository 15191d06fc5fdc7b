//! The SMT-LIB interpreter: the loop that reads commands, executes them and sends their replies.
//!
//! `farkas-smtlib` cuts the input into commands and builds their terms straight in the store of a
//! [`Stack`], which does the solving. What is left for this crate is the command language of SMT-LIB 2.6
//! (Barrett, Fontaine and Tinelli): options, output channels, the scopes of names, and the replies.
//!
//! This crate is internal to farkas. Use its items through the crate `farkas`, which re-exports them.

mod courier;
mod execute;
mod formulas;
mod models;
mod objectives;
mod output;
mod proofs;
mod queries;
mod settings;
mod split;
mod texts;

pub use settings::InvalidOption;
pub use split::{Parts, split};

use execute::{Reply, Scope};
use farkas_smtlib::{Command, Label, Parser, Reader, print};
use farkas_stack::{Interrupt, Options, Progress, Reason, Stack};
use farkas_term::Meter;
use output::{Flushing, Output};
use settings::Settings;
use std::cell::Cell;
use std::fmt;
use std::io::{self, Read, Write};
use texts::Texts;

/// A failure of the input or the output, which ends a run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// The script could not be read.
    #[error("cannot read the script: {0}")]
    Read(io::Error),
    /// A reply could not be written.
    #[error("cannot write a reply: {0}")]
    Write(io::Error),
}

/// Whom an [`Interpreter`] talks to. The default suits a program that follows the standard.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Style {
    /// A person types the commands and sees each error. Otherwise a refused assertion may go
    /// unnoticed, so `sat` becomes `unknown` until its scope is popped.
    pub typed: bool,
    /// A person reads the replies: an error shows its source line, and typing is prompted for.
    pub displayed: bool,
    /// The client expects Z3. `echo` drops the quotes, unless the script sets `:smtlib2_compliant`, and
    /// `:rlimit` counts in units like Z3's.
    pub bare_echo: bool,
}

/// Runs SMT-LIB scripts on a solver. Declarations, assertions and options carry over from one
/// script to the next. The front page of `farkas` has an example.
pub struct Interpreter {
    stack: Stack,
    parser: Parser,
    output: Output,
    style: Style,
    settings: Settings,
    /// What `reset` restores.
    defaults: Settings,
    /// One for each of the solver's scopes.
    scopes: Vec<Scope>,
    /// The number of terms and functions after the store was last compacted.
    compacted: usize,
    /// The assertions in scope as they were written, if the script has asked for that.
    assertions: Texts,
    /// The assumptions of the last unsatisfiable check as they were written.
    assumptions: Texts,
    /// What `get-objectives` calls each objective.
    labels: Texts,
    /// The `:lblpos` and `:lblneg` of the assertions in scope.
    marked: Vec<Label>,
    proof_sink: Option<proofs::Sink>,
    /// Whether the logic reads numerals as reals.
    real_numerals: bool,
    /// The number of checks so far, those that failed included.
    checks: u64,
    error_count: u64,
}

impl Interpreter {
    /// An interpreter with nothing declared. The clock of [`Options::timeout`] starts now.
    pub fn new(options: Options) -> Interpreter {
        let settings = Settings::new(&options);
        Interpreter {
            stack: Stack::new(options),
            parser: Parser::default(),
            output: Output::default(),
            style: Style::default(),
            settings,
            defaults: settings,
            scopes: Vec::new(),
            compacted: 0,
            assertions: Texts::default(),
            assumptions: Texts::default(),
            labels: Texts::default(),
            marked: Vec::new(),
            proof_sink: None,
            real_numerals: false,
            checks: 0,
            error_count: 0,
        }
    }

    /// Adapts the replies to whoever reads them.
    pub fn set_style(&mut self, style: Style) {
        self.style = style;
        self.adopt(self.settings);
    }

    /// Executes commands until `(exit)` or the end of `input`.
    ///
    /// A command is executed as soon as its last parenthesis arrives, and its reply is written and
    /// flushed before the next one starts, so `input` and `output` may be pipes to a client. Neither
    /// needs a buffer. A command that fails gets an `(error ...)` reply, and the run goes on.
    ///
    /// As SMT-LIB prescribes, a script can append to a file of its choice by naming it as an output
    /// channel.
    pub fn run(&mut self, mut input: impl Read, mut output: impl Write) -> Result<(), StreamError> {
        self.run_streams(&mut input, &mut Flushing(&mut output))
    }

    /// Like [`Interpreter::run`], but replies that come in quick succession are written together, by a
    /// second thread. That saves a system call for each, where `output` is a pipe or a file.
    ///
    /// A reply waits about two milliseconds at most, however long the next command takes, and none
    /// waits while `input` is read.
    pub fn run_batched(
        &mut self,
        mut input: impl Read,
        mut output: impl Write + Send,
    ) -> Result<(), StreamError> {
        courier::with_courier(&mut output, |courier| self.run_streams(&mut input, courier))
    }

    /// The number of commands that have failed.
    pub fn error_count(&self) -> u64 {
        self.error_count
    }

    /// A handle that stops this interpreter's checks.
    pub fn interrupt_handle(&self) -> Interrupt {
        self.stack.interrupt_handle()
    }

    /// Has `callback` called during long checks, as `Solver::on_progress` does.
    pub fn on_progress(&mut self, callback: impl Fn(Progress) + Send + Sync + 'static) {
        self.stack.on_progress(callback);
    }

    /// Counters of the work done. Their names may change in any release.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.stack.statistics()
    }

    /// What `--profile-quantifiers` prints. For the `farkas` command: it may change in any release.
    #[doc(hidden)]
    pub fn quantifier_profile(&self) -> String {
        self.stack.quantifier_profile()
    }

    fn run_streams(&mut self, input: &mut dyn Read, to: &mut dyn Write) -> Result<(), StreamError> {
        let mut reader = Reader::default();
        let mut exited = false;
        while !exited && !reader.has_ended() {
            let prompt = if reader.is_inside_command() { "   ...> " } else { "farkas> " };
            self.prompt(prompt, to)?;
            reader.read_from(input).map_err(StreamError::Read)?;
            if reader.has_ended() {
                self.prompt("\n", to)?;
            }
            exited = self.run_available(&mut reader, to).map_err(StreamError::Write)?;
            self.output.send(to).and_then(|()| to.flush()).map_err(StreamError::Write)?;
        }
        Ok(())
    }

    fn prompt(&self, text: &str, to: &mut dyn Write) -> Result<(), StreamError> {
        if self.style.typed && self.style.displayed {
            to.write_all(text.as_bytes()).and_then(|()| to.flush()).map_err(StreamError::Write)?;
        }
        Ok(())
    }

    /// Executes the commands that have arrived. Says whether one was `(exit)`.
    fn run_available(&mut self, reader: &mut Reader, to: &mut dyn Write) -> io::Result<bool> {
        while let Some(text) = reader.next_command() {
            self.output.send(to)?;
            let (names, terms) = (self.parser.symbols.mark(), self.stack.terms.mark());
            let command = match self.parse(text) {
                Ok(Some(command)) => command,
                Ok(None) => {
                    self.acknowledge(Reply::Success);
                    continue;
                }
                Err(error) => {
                    self.fail(reader, error.offset, &error.message);
                    continue;
                }
            };
            // The option may switch a channel, and the new one may lead to the same place.
            if matches!(command, Command::SetOption(it) if it.option_name().ends_with(b"-channel"))
            {
                to.flush()?;
            }
            let exit = matches!(command, Command::Exit);
            let keeps_terms = !matches!(
                command,
                Command::GetValue(_)
                    | Command::GetAssignment
                    | Command::GetQe(_)
                    | Command::GetInterpolants(_)
            );
            let outcome = self.execute(command);
            if outcome.is_err() {
                self.parser.symbols.truncate(names);
            }
            if !self.keep_declarations(names) && !keeps_terms {
                self.stack.terms.truncate(terms);
            }
            match outcome {
                Ok(reply) => self.acknowledge(reply),
                Err(failure) => self.fail(reader, 0, &failure.to_string()),
            }
            if exit {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `None` for an assertion that was given up at a limit of the run. That is no error: the next
    /// check will name the limit as its reason for `unknown`.
    fn parse<'a>(&mut self, text: &'a [u8]) -> Result<Option<Command<'a>>, farkas_smtlib::Error> {
        let (governor, limit) = (&self.stack.governor, Cell::new(None));
        let should_stop =
            || governor.exhausted().inspect(|&reason| limit.set(Some(reason))).is_some();
        let meter = Meter::new(&should_stop);
        let error = match self.parser.parse_metered(text, &mut self.stack.terms, meter) {
            Ok(command) => return Ok(Some(command)),
            Err(error) => error,
        };
        self.checks += u64::from(error.in_check);
        match limit.get() {
            Some(reason) if error.in_assertion => {
                self.stack.lose_assertion(reason);
                return Ok(None);
            }
            None if error.in_assertion && !self.style.typed => {
                self.stack.lose_assertion(Reason::RejectedAssertion);
            }
            _ => {}
        }
        Err(error)
    }

    fn acknowledge(&mut self, reply: Reply) {
        match reply {
            Reply::Success if self.settings.print_success => self.output.replies.line(b"success"),
            Reply::Success | Reply::Written => {}
            Reply::Unsupported => self.output.replies.line(b"unsupported"),
        }
    }

    fn fail(&mut self, reader: &mut Reader, offset: usize, message: &str) {
        self.error_count += 1;
        let (replies, position) = (&mut self.output.replies, reader.locate(offset));
        print::error(&mut replies.pending, position, message);
        replies.line(b"");
        if self.style.displayed {
            print::source_line(&mut replies.pending, reader.last_command(), offset, position);
            replies.line(b"");
        }
    }
}

impl fmt::Debug for Interpreter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interpreter").field("solver", &self.stack).finish_non_exhaustive()
    }
}
