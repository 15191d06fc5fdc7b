//! What the commands do that change the solver's state, and the dispatch of all others.

use crate::{Interpreter, InvalidOption};
use farkas_smtlib::{Command, Parser, SymbolMark, Written};
use farkas_stack::{Answer, Error, MAX_SCOPES, Reason};
use farkas_term::{EvaluationError, Terms};

/// How a command that did not fail is answered.
pub enum Reply {
    /// With `success`, if the client wants that.
    Success,
    /// With `unsupported`.
    Unsupported,
    /// The command has written a reply of its own.
    Written,
}

/// Why a well-formed command failed.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Solver(#[from] Error),
    #[error(transparent)]
    Evaluation(#[from] EvaluationError),
    #[error(transparent)]
    Option(#[from] InvalidOption),
    #[error("cannot pop {count} when the number of open scopes is {open}")]
    TooFewScopes { count: usize, open: usize },
    #[error("cannot open '{path}': {cause}")]
    Channel { path: String, cause: std::io::Error },
    #[error("this command needs (set-option {0} true)")]
    NeedsOption(&'static str),
    #[error("option '{0}' must be set before the assertions that it concerns")]
    TooLate(&'static str),
    #[error("assert-soft takes :weight and :id, not '{0}'")]
    SoftAttribute(String),
    #[error("the reply needs a constant, a function or an operator that a declaration has hidden")]
    Hidden,
    #[error("no proof was found: {0}")]
    ProofNotFound(Reason),
    #[error("cannot save the proof: {0}")]
    ProofNotSaved(std::io::Error),
}

/// What the interpreter restores when a scope is popped.
#[derive(Clone, Copy)]
pub struct Scope {
    names: SymbolMark,
    assertions: usize,
    marked: usize,
}

impl Interpreter {
    pub(crate) fn execute(&mut self, command: Command) -> Result<Reply, Failure> {
        match command {
            Command::Assert(formula, name) => self.assert(formula, name),
            Command::Push(count) => self.push(count as usize)?,
            Command::Pop(count) => self.pop(count as usize)?,
            Command::ResetAssertions => self.reset_assertions(),
            Command::Reset => self.reset(),
            // Any logic will do: what is not supported is refused where it occurs.
            Command::SetLogic(logic) => self.set_logic(logic),
            Command::Declared | Command::Exit | Command::SetInfo(_) => {}
            Command::DefineRecursive(group) => {
                self.stack.define(&group, self.settings.global_declarations)
            }
            Command::Labels => return self.labels(),
            Command::SetOption(option) => return self.set_option(option),
            Command::CheckSat(assumptions) => return self.check_sat(&assumptions),
            Command::Echo(string) => return Ok(self.echo(string)),
            Command::GetAssertions => return self.get_assertions(),
            Command::GetAssignment => return self.get_assignment(),
            Command::GetInfo(keyword) => return Ok(self.get_info(keyword)),
            Command::GetModel => return self.get_model(),
            Command::GetOption(keyword) => return Ok(self.get_option(keyword)),
            Command::GetUnsatAssumptions => return self.get_unsat_assumptions(),
            Command::GetUnsatCore => return self.get_unsat_core(),
            Command::GetValue(queries) => return self.get_value(&queries),
            Command::AssertSoft(formula, attributes) => self.assert_soft(formula, &attributes)?,
            Command::Maximize(objective) => self.add_objective(objective, true),
            Command::Minimize(objective) => self.add_objective(objective, false),
            Command::GetObjectives => return self.get_objectives(),
            Command::GetQe(formula) => return self.get_qe(formula),
            Command::GetInterpolants(parts) => return self.get_interpolants(&parts),
            Command::GetProof => return self.get_proof(),
        }
        Ok(Reply::Success)
    }

    pub(crate) fn reply(&mut self, text: &[u8]) -> Reply {
        self.output.replies.line(text);
        Reply::Written
    }

    /// Makes what a command has declared global, if that is wanted. `names` is the mark from before
    /// the command was parsed. Says whether it declared anything.
    #[inline]
    pub(crate) fn keep_declarations(&mut self, names: SymbolMark) -> bool {
        let declared = self.parser.symbols.mark().declares_more_than(names);
        if declared && self.settings.global_declarations {
            self.parser.symbols.make_global(names);
            self.stack.keep_terms();
        }
        declared
    }

    fn assert(&mut self, formula: Written, name: Option<&[u8]>) {
        let name = name.filter(|_| self.settings.produce_unsat_cores);
        let name = name.map(|name| String::from_utf8_lossy(name).into_owned());
        self.stack.assert(formula.term, name);
        self.marked.extend_from_slice(self.parser.labels());
        if self.settings.produce_assertions {
            self.assertions.push(formula.text);
        }
    }

    fn check_sat(&mut self, assumptions: &[Written]) -> Result<Reply, Failure> {
        self.expect_proof();
        let work_before = self.stack.governor.work;
        let answer = self.stack.check(assumptions.iter().map(|written| written.term))?;
        if answer == Answer::Unsat {
            self.assumptions.truncate(0);
            assumptions.iter().for_each(|written| self.assumptions.push(written.text));
        }
        if self.settings.verbosity > 0 {
            let work = self.stack.governor.work - work_before;
            self.output
                .diagnostics
                .line(format!("; {answer} after {work} units of work").as_bytes());
        }
        self.deliver(answer)
    }

    fn push(&mut self, count: usize) -> Result<(), Error> {
        if count > MAX_SCOPES - self.scopes.len() {
            return Err(Error::TooManyScopes);
        }
        let scope = Scope {
            names: self.parser.symbols.mark(),
            assertions: self.assertions.len(),
            marked: self.marked.len(),
        };
        self.scopes.resize(self.scopes.len() + count, scope);
        (0..count).try_for_each(|_| self.stack.push())
    }

    fn pop(&mut self, count: usize) -> Result<(), Failure> {
        let open = self.scopes.len();
        let kept = open.checked_sub(count).ok_or(Failure::TooFewScopes { count, open })?;
        self.leave_scopes(kept);
        Ok((0..count).try_for_each(|_| self.stack.pop())?)
    }

    fn leave_scopes(&mut self, kept: usize) {
        if let Some(outermost) = self.scopes.drain(kept..).next() {
            self.parser.symbols.leave_scope(outermost.names);
            self.assertions.truncate(outermost.assertions);
            self.marked.truncate(outermost.marked);
        }
    }

    /// pySMT goes on using its declarations afterwards, and the standard lets a script repeat them.
    fn reset_assertions(&mut self) {
        self.leave_scopes(0);
        self.assertions.truncate(0);
        self.marked.clear();
        self.stack.reset_with(|terms| {
            // Waiting until the store has doubled makes the cost constant for each term.
            let size = |terms: &Terms| terms.len() + terms.signature().function_count();
            if size(terms) > 2 * self.compacted {
                self.parser.symbols.compact(terms);
                self.compacted = size(terms);
            }
        });
        self.parser.symbols.allow_redeclaration();
    }

    /// The options that shape replies stay, so that a client can keep reading them.
    fn reset(&mut self) {
        self.stack.reset();
        self.parser = Parser::default();
        (self.compacted, self.real_numerals) = (0, false);
        self.scopes.clear();
        self.assertions.truncate(0);
        self.marked.clear();
        let mut settings = self.defaults;
        settings.print_success = self.settings.print_success;
        settings.compliant = self.settings.compliant;
        self.adopt(settings);
    }
}
