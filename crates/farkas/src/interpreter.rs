//! The loop that reads commands, executes them and sends their replies.

use crate::Options;
use crate::context::Context;
use crate::execute::Reply;
use crate::output::Output;
use farkas_smtlib::{Command, Parser, Reader, SymbolMark, print};
use std::io::{self, Read, Write};
use thiserror::Error;

/// A failure of the input or the output, which ends a run.
#[derive(Debug, Error)]
#[non_exhaustive]
pub enum StreamError {
    /// The script could not be read.
    #[error("cannot read the script: {0}")]
    Read(io::Error),
    /// A reply could not be written.
    #[error("cannot write a reply: {0}")]
    Write(io::Error),
}

/// Runs SMT-LIB scripts. Declarations, assertions and options carry over from one to the next.
pub struct Interpreter {
    pub(crate) context: Context,
    pub(crate) parser: Parser,
    /// For each of the context's scopes, the names from before it.
    pub(crate) scopes: Vec<SymbolMark>,
    pub(crate) output: Output,
    pub(crate) print_success: bool,
    interactive: bool,
    error_count: u64,
}

impl Interpreter {
    /// An interpreter with nothing declared. The clock of [`Options::timeout`] starts now.
    pub fn new(options: Options) -> Interpreter {
        Interpreter {
            context: Context::new(&options),
            parser: Parser::default(),
            scopes: Vec::new(),
            output: Output::default(),
            print_success: false,
            interactive: options.interactive,
            error_count: 0,
        }
    }

    /// Executes commands until `(exit)` or the end of `input`.
    ///
    /// A command is executed as soon as its last parenthesis arrives, and all replies are flushed
    /// before waiting for more, so `input` and `output` may be pipes to a client. Neither needs a
    /// buffer. A command that fails gets an `(error ...)` reply, and the run goes on.
    ///
    /// As SMT-LIB prescribes, a script can send its replies to a file of its choice by setting
    /// `:regular-output-channel`.
    pub fn run(&mut self, mut input: impl Read, mut output: impl Write) -> Result<(), StreamError> {
        self.run_streams(&mut input, &mut output)
    }

    /// The number of commands that have failed.
    pub fn error_count(&self) -> u64 {
        self.error_count
    }

    /// Counters of the work done since the last reset. Their names may change in any release.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.context.statistics()
    }

    fn run_streams(&mut self, input: &mut dyn Read, to: &mut dyn Write) -> Result<(), StreamError> {
        let mut reader = Reader::default();
        let mut exited = false;
        while !exited && !reader.has_ended() {
            reader.read_from(input).map_err(StreamError::Read)?;
            exited = self.run_available(&mut reader, to).map_err(StreamError::Write)?;
            self.output.flush(to).map_err(StreamError::Write)?;
        }
        Ok(())
    }

    /// Executes the commands that have arrived. Says whether one was `(exit)`.
    fn run_available(&mut self, reader: &mut Reader, to: &mut dyn Write) -> io::Result<bool> {
        while let Some(text) = reader.next_command() {
            let names = self.parser.symbols.mark();
            let command = match self.parser.parse(text, &mut self.context.terms) {
                Ok(command) => command,
                Err(error) => {
                    if error.in_assertion && !self.interactive {
                        self.context.lose_assertion();
                    }
                    self.fail(reader, error.offset, &error.message);
                    continue;
                }
            };
            match command {
                Command::CheckSat(_) => self.output.flush_before_check(to)?,
                // The option may switch the channel, and earlier replies belong to the old one.
                Command::SetOption(_) => self.output.flush(to)?,
                _ => self.output.flush_if_full(to)?,
            }
            let exit = matches!(command, Command::Exit);
            match self.execute(command) {
                Ok(Reply::Success) if self.print_success => self.output.line(b"success"),
                Ok(Reply::Success | Reply::Written) => {}
                Ok(Reply::Unsupported) => self.output.line(b"unsupported"),
                Err(failure) => {
                    self.parser.symbols.truncate(names);
                    self.fail(reader, 0, &failure.to_string());
                }
            }
            if exit {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn fail(&mut self, reader: &mut Reader, offset: usize, message: &str) {
        self.error_count += 1;
        print::error(&mut self.output.pending, reader.locate(offset), message);
        self.output.line(b"");
    }
}
