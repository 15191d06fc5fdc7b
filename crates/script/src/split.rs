//! Splits a script into scripts that can be solved apart (cube and conquer; Heule, Kullmann,
//! Wieringa and Biere, 2011).
//!
//! This module replays the commands up to the check, asks the stack for cubes, and writes each cube
//! as assertions. `farkas-portfolio` chooses the cubes.

use crate::Interpreter;
use farkas_smtlib::{Command, Reader, Unparser};
use farkas_stack::{Error, Options};
use farkas_term::Meter;
use std::iter::FusedIterator;

/// The most parts that may be asked for.
const MOST_PARTS: usize = 1_000_000;

/// The scripts that [`split`] has made. Each is put together when it is asked for.
#[derive(Clone, Debug)]
pub struct Parts {
    /// The text before the check, and from it on.
    around: [String; 2],
    assertions: std::vec::IntoIter<String>,
}

impl Iterator for Parts {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        Some(
            [&self.around[0], &self.assertions.next()?, &self.around[1]]
                .map(String::as_str)
                .concat(),
        )
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.assertions.size_hint()
    }
}

impl ExactSizeIterator for Parts {}

impl FusedIterator for Parts {}

/// Splits a script with one check into at least one and at most `parts` scripts, each of them the same
/// with more assertions before the check. Each model of the script is a model of exactly one.
///
/// A problem that is too easy to split gives fewer. The limits are those of one check.
///
/// ```
/// let script = "(declare-const x Int) (assert (< 0 x 100)) (check-sat)";
/// let parts: Vec<String> = farkas::split(script.as_bytes(), 2, Default::default())?.collect();
/// assert!(parts[0].contains("(<= x 50)") && parts[1].contains("(<= x 50)"));
/// # Ok::<(), farkas::Error>(())
/// ```
pub fn split(script: &[u8], parts: usize, options: Options) -> Result<Parts, Error> {
    if !(1..=MOST_PARTS).contains(&parts) {
        return Err(Error::Invalid(format!("the number of parts must be from 1 to {MOST_PARTS}")));
    }
    let (mut interpreter, mut reader, mut input) =
        (Interpreter::new(options), Reader::default(), script);
    let (mut around, mut assertions) = ([Vec::new(), Vec::new()], None);
    'script: while !reader.has_ended() {
        reader.read_from(&mut input).map_err(|error| Error::Invalid(error.to_string()))?;
        while let Some(text) = reader.next_command() {
            let (mut kept, names) = (text, interpreter.parser.symbols.mark());
            let (governor, terms) = (&interpreter.stack.governor, &mut interpreter.stack.terms);
            let should_stop = || governor.exhausted().is_some();
            let parsed = interpreter.parser.parse_metered(text, terms, Meter::new(&should_stop));
            governor.heed_if(parsed.is_err())?;
            let outcome = match parsed {
                Err(error) => Err((error.offset, error.message)),
                Ok(Command::Exit) => break 'script,
                Ok(Command::CheckSat(_)) if assertions.is_some() => {
                    Err((0, "a script to split must have just one check".to_owned()))
                }
                Ok(Command::CheckSat(assumed)) => {
                    let assumed: Vec<_> = assumed.iter().map(|written| written.term).collect();
                    assertions = Some(interpreter.cases(&assumed, parts)?);
                    Ok(())
                }
                // A part of a satisfiable problem need not be so.
                Ok(Command::SetInfo(info))
                    if (info.keyword, info.value) == (b":status", b"sat") =>
                {
                    kept = b"(set-info :status unknown)";
                    Ok(())
                }
                Ok(command) if changes_assertions(&command) => interpreter
                    .execute(command)
                    .map(drop)
                    .map_err(|failure| (0, failure.to_string())),
                Ok(_) => Ok(()),
            };
            interpreter.keep_declarations(names);
            around[usize::from(assertions.is_some())].extend([kept, b"\n"].concat());
            if let Err((offset, message)) = outcome {
                return Err(Error::Invalid(format!("{}: {message}", reader.locate(offset))));
            }
        }
    }
    let assertions =
        assertions.ok_or(Error::Invalid("the script has no check to split".to_owned()))?;
    Ok(Parts { around: around.map(text), assertions: assertions.into_iter() })
}

fn text(bytes: Vec<u8>) -> String {
    let latin_1 = |error: std::string::FromUtf8Error| {
        error.as_bytes().iter().map(|&b| char::from(b)).collect()
    };
    String::from_utf8(bytes).unwrap_or_else(latin_1)
}

fn changes_assertions(command: &Command) -> bool {
    match command {
        Command::SetOption(option) => option.option_name().starts_with(b":global-decl"),
        Command::Assert(..) | Command::Push(_) | Command::Pop(_) => true,
        Command::Reset | Command::ResetAssertions => true,
        _ => false,
    }
}

impl Interpreter {
    /// For each case, the commands that assert it.
    fn cases(
        &mut self,
        assumed: &[farkas_term::TermId],
        count: usize,
    ) -> Result<Vec<String>, Error> {
        let (symbols, (terms, cubes)) = (self.symbols(), self.stack.cubes(assumed, count)?);
        let should_stop = || self.stack.governor.exhausted().is_some();
        let (mut cases, mut meter) = (Vec::new(), Meter::new(&should_stop));
        for cube in cubes {
            let mut commands = Vec::new();
            for formula in cube {
                let unparser = Unparser::new(&terms, &symbols, &[formula]);
                if !unparser.is_readable(&self.parser.symbols) {
                    return Ok(vec![String::new()]);
                }
                let start = commands.len();
                commands.extend_from_slice(b"(assert ");
                unparser.closed(&mut commands, formula);
                commands.extend_from_slice(b")\n");
                self.stack
                    .governor
                    .heed_if(meter.exceeded_after_writing(commands.len() - start))?;
            }
            cases.push(text(commands));
        }
        Ok(cases)
    }
}
