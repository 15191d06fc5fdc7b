//! Finds the premises of a check, by following a script's declarations and scopes up to it.
//!
//! The interpreter skips a command with an error and goes on. The checker refuses the script instead:
//! without that command, later ones may mean something that their author did not write.

use crate::budget::Budget;
use crate::error::Error;
use farkas_smtlib::{Attribute, Command, Parser, Reader, SymbolMark};
use farkas_term::{Meter, TermId, Terms};

/// The interpreter's limit.
const MAX_SCOPES: usize = 1_000_000;

pub struct Script {
    pub terms: Terms,
    pub parser: Parser,
    pub premises: Vec<TermId>,
    /// The names and the number of premises outside of each open scope.
    scopes: Vec<(SymbolMark, usize)>,
    global_declarations: bool,
}

impl Script {
    /// The state at the check with this number, whose assumptions are among the premises.
    pub fn run_until(
        check: usize,
        mut text: &[u8],
        budget: &Budget,
        meter: Meter,
    ) -> Result<Script, Error> {
        let (mut script, mut reader, mut checks) = (Script::new(), Reader::default(), 0);
        let spend = |work| budget.spend(work).map_err(|_| Error::Stopped);
        loop {
            let Some(source) = reader.next_command() else {
                if reader.has_ended() {
                    break;
                }
                let unread = text.len();
                reader.read_from(&mut text).map_err(|error| Error::Problem(error.to_string()))?;
                spend(unread - text.len())?;
                continue;
            };
            let (names, terms) = (script.parser.symbols.mark(), script.terms.len());
            let (scopes, length) = (script.scopes.len(), source.len());
            let outcome = match script.parser.parse_metered(source, &mut script.terms, meter) {
                Ok(Command::Exit) => break,
                Ok(Command::CheckSat(assumptions)) if checks + 1 == check => {
                    script.premises.extend(assumptions.iter().map(|written| written.term));
                    return Ok(script);
                }
                Ok(command) => {
                    checks += usize::from(matches!(command, Command::CheckSat(_)));
                    script.execute(command, names).map_err(|cause| (0, cause.to_owned()))
                }
                Err(error) => Err((error.offset, error.message)),
            };
            if let Err((offset, cause)) = outcome {
                let (place, cause) = (reader.locate(offset), cause.replace(char::is_control, " "));
                let message = format!("the script cannot be read up to check {check}");
                return Err(Error::Problem(format!("{message}: {place}: {cause}")));
            }
            let growth = script.terms.len().abs_diff(terms) + script.scopes.len().abs_diff(scopes);
            spend(4 * length + 8 * growth + script.parser.expansion())?;
        }
        let message =
            format!("the proof is for check {check}, but the number of checks is {checks}");
        Err(Error::Problem(message))
    }

    fn new() -> Script {
        Script {
            terms: Terms::new(),
            parser: Parser::default(),
            premises: Vec::new(),
            scopes: Vec::new(),
            global_declarations: false,
        }
    }

    /// `names` is the mark from before the command was parsed.
    fn execute(&mut self, command: Command, names: SymbolMark) -> Result<(), &'static str> {
        let now = self.parser.symbols.mark();
        match command {
            Command::Assert(formula, _) => self.premises.push(formula.term),
            Command::DefineRecursive(group) => {
                let definitions = group.iter().filter_map(|&it| self.terms.definition(it));
                self.premises.extend(definitions.map(|it| it.axiom));
            }
            Command::Push(count) if count as usize > MAX_SCOPES - self.scopes.len() => {
                return Err("there are too many scopes");
            }
            Command::Push(count) => {
                self.scopes.resize(self.scopes.len() + count as usize, (now, self.premises.len()));
            }
            Command::Pop(count) => match self.scopes.len().checked_sub(count as usize) {
                Some(depth) => self.leave_scopes(depth),
                None => return Err("there are not so many scopes to pop"),
            },
            Command::ResetAssertions => {
                self.leave_scopes(0);
                self.premises.clear();
                self.parser.symbols.allow_redeclaration();
            }
            Command::Reset => *self = Script::new(),
            Command::SetOption(option)
                if matches!(
                    &option.option_name()[..],
                    b":global-declarations" | b":global-decls"
                ) =>
            {
                self.global_declarations = option.as_bool().ok_or("expected true or false")?;
            }
            Command::AssertSoft(_, attributes) if !attributes.iter().all(suits_soft_assertion) => {
                return Err("assert-soft takes a number as :weight and a symbol as :id");
            }
            Command::GetValue(_) if now.declares_more_than(names) => {
                return Err("a name given in get-value exists only if there is a model");
            }
            _ => {}
        }
        if self.global_declarations {
            self.parser.symbols.make_global(names);
        }
        Ok(())
    }

    fn leave_scopes(&mut self, depth: usize) {
        if let Some((names, premises)) = self.scopes.drain(depth..).next() {
            self.parser.symbols.leave_scope(names);
            self.premises.truncate(premises);
        }
    }
}

fn suits_soft_assertion(attribute: &Attribute) -> bool {
    match attribute.keyword {
        b":weight" | b":dweight" => attribute.as_number().is_some(),
        keyword => keyword == b":id" && attribute.as_name().is_some(),
    }
}
