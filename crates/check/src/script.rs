//! Finds the premises of a check, by following a script's declarations and scopes up to it.
//!
//! A command with an error is skipped, as in the interpreter. That usually only loses premises.
//! Where it could change the meaning of later commands, no later check has premises until a `reset`.

use crate::lexer::{Lexer, Token, is_number};
use farkas_smtlib::{Attribute, Command, Parser, Reader, SymbolMark};
use farkas_term::{TermId, Terms};

/// The interpreter's limit.
const MAX_SCOPES: usize = 1_000_000;

pub struct Script {
    pub terms: Terms,
    pub parser: Parser,
    pub premises: Vec<TermId>,
    /// The place and the cause of the first error.
    pub first_skipped: Option<String>,
    /// The same for the first one that leaves the premises in doubt.
    doubt: Option<String>,
    /// The names and the number of premises outside of each open scope.
    scopes: Vec<(SymbolMark, usize)>,
    /// Names before this mark survive every pop.
    kept: SymbolMark,
    global_declarations: bool,
}

/// Why a command is skipped, and whether later ones may be misread without it.
struct Skip {
    cause: String,
    misleads: bool,
}

impl Script {
    /// The state at the check with this number, whose assumptions are among the premises.
    pub fn run_until(check: usize, mut text: &[u8]) -> Result<Script, String> {
        let (mut script, mut reader, mut checks) = (Script::new(), Reader::default(), 0);
        loop {
            let Some(source) = reader.next_command() else {
                if reader.has_ended() {
                    break;
                }
                reader.read_from(&mut text).map_err(|error| error.to_string())?;
                continue;
            };
            let names = script.parser.symbols.mark();
            let outcome = match script.parser.parse(source, &mut script.terms) {
                Ok(Command::Exit) => break,
                Ok(Command::CheckSat(assumptions)) if checks + 1 == check => {
                    script.premises.extend(assumptions.iter().map(|written| written.term));
                    let Some(doubt) = script.doubt else { return Ok(script) };
                    return Err(format!(
                        "the premises of check {check} are in doubt after {doubt}"
                    ));
                }
                Ok(command) => {
                    checks += usize::from(matches!(command, Command::CheckSat(_)));
                    script.execute(command, names)
                }
                Err(error) => Err(Skip { cause: error.message, misleads: script.misleads(source) }),
            };
            if let Err(Skip { cause, misleads }) = outcome {
                script.parser.symbols.truncate(names);
                let note = format!("line {}: {cause}", reader.locate(0).line);
                script.doubt = script.doubt.or_else(|| misleads.then(|| note.clone()));
                script.first_skipped.get_or_insert(note);
            }
        }
        let note = script.first_skipped.map(|at| format!("; the first skipped command is at {at}"));
        let note = note.unwrap_or_default();
        Err(format!("the proof is for check {check}, but the number of checks is {checks}{note}"))
    }

    fn new() -> Script {
        let parser = Parser::default();
        Script {
            terms: Terms::new(),
            kept: parser.symbols.mark(),
            parser,
            premises: Vec::new(),
            first_skipped: None,
            doubt: None,
            scopes: Vec::new(),
            global_declarations: false,
        }
    }

    /// `names` is the mark from before the command was parsed.
    fn execute(&mut self, command: Command, names: SymbolMark) -> Result<(), Skip> {
        let skip = |cause: &str, misleads| Err(Skip { cause: cause.into(), misleads });
        let now = self.parser.symbols.mark();
        match command {
            Command::Assert(formula, _) => self.premises.push(formula.term),
            Command::Push(count) if count as usize > MAX_SCOPES - self.scopes.len() => {
                return skip("there are too many scopes", true);
            }
            Command::Push(count) => {
                self.scopes.resize(self.scopes.len() + count as usize, (now, self.premises.len()));
            }
            Command::Pop(count) => match self.scopes.len().checked_sub(count as usize) {
                Some(depth) => self.leave_scopes(depth),
                None => return skip("there are not so many scopes to pop", false),
            },
            Command::ResetAssertions => {
                self.leave_scopes(0);
                self.premises.clear();
                self.kept = self.parser.symbols.mark();
                if !self.global_declarations {
                    self.parser.symbols.allow_redeclaration();
                }
            }
            Command::Reset => *self = Script::new(),
            Command::SetOption(option)
                if matches!(option.keyword, b":global-declarations" | b":global-decls") =>
            {
                let Some(value) = option.as_bool() else {
                    return skip("expected true or false", false);
                };
                self.global_declarations = value;
            }
            Command::AssertSoft(_, attributes) if !attributes.iter().all(suits_soft_assertion) => {
                return skip("assert-soft takes a number as :weight and a symbol as :id", false);
            }
            Command::GetValue(_) if now.declares_more_than(names) => {
                return skip("a name given in get-value exists only if there is a model", true);
            }
            _ => {}
        }
        if self.global_declarations && now.declares_more_than(names) {
            self.kept = now;
        }
        Ok(())
    }

    fn leave_scopes(&mut self, depth: usize) {
        if let Some((names, premises)) = self.scopes.drain(depth..).next() {
            self.parser.symbols.truncate(names.max(self.kept));
            self.premises.truncate(premises);
        }
    }

    /// Whether a command that cannot be parsed opens scopes, or replaces the meaning of a name.
    fn misleads(&self, text: &[u8]) -> bool {
        let mut lexer = Lexer { text, offset: 0 };
        let (Token::Open, Token::Word(command)) = (lexer.next(), lexer.next()) else {
            return false;
        };
        if command == b"push" {
            return matches!(lexer.next(), Token::Word(count) if count.iter().all(u8::is_ascii_digit));
        }
        let mut is_new_name = command.starts_with(b"declare-") || command.starts_with(b"define-");
        // These give names at any depth.
        let names_many = command.starts_with(b"declare-datatype") || command == b"define-funs-rec";
        loop {
            match lexer.next() {
                Token::End => return false,
                Token::Word(name) | Token::Quoted(name) if is_new_name || names_many => {
                    let is_negative_number = name.starts_with(b"-") && is_number(name);
                    if is_negative_number || self.parser.symbols.is_replaceable(name) {
                        return true;
                    }
                    is_new_name = false;
                }
                token => is_new_name = token == Token::Word(b":named"),
            }
        }
    }
}

fn suits_soft_assertion(attribute: &Attribute) -> bool {
    match attribute.keyword {
        b":weight" | b":dweight" => attribute.as_number().is_some(),
        keyword => keyword == b":id" && attribute.as_name().is_some(),
    }
}
