//! What each command does, and the layout of its reply.

use crate::Interpreter;
use crate::context::ContextError;
use farkas_smtlib::{Command, Parser, Written, print};
use farkas_solver::Outcome;
use farkas_term::{Evaluator, TermId};
use thiserror::Error;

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
#[derive(Debug, Error)]
pub enum Failure {
    #[error(transparent)]
    Context(#[from] ContextError),
    #[error("option '{keyword}' takes {expected}")]
    OptionValue { keyword: String, expected: &'static str },
    #[error("cannot open '{path}': {cause}")]
    Channel { path: String, cause: std::io::Error },
}

impl Interpreter {
    pub(crate) fn execute(&mut self, command: Command) -> Result<Reply, Failure> {
        match command {
            Command::Assert(formula) => self.context.assert(formula),
            Command::Push(count) => self.push(count as usize)?,
            Command::Pop(count) => self.pop(count as usize)?,
            Command::ResetAssertions => self.reset_assertions(),
            Command::Reset => self.reset(),
            // Any logic will do: what is not supported is refused where it occurs.
            Command::Declared | Command::Exit | Command::SetInfo(_) | Command::SetLogic(_) => {}
            Command::SetOption(option) => return self.set_option(option),
            Command::CheckSat(assumptions) => return Ok(self.check_sat(&assumptions)?),
            Command::GetModel => return Ok(self.get_model()?),
            Command::GetValue(queries) => return Ok(self.get_value(&queries)?),
            Command::Echo(string) => return Ok(self.reply(string)),
            Command::AssertSoft(..)
            | Command::DefineSort
            | Command::GetAssertions
            | Command::GetAssignment
            | Command::GetInfo(_)
            | Command::GetObjectives
            | Command::GetOption(_)
            | Command::GetProof
            | Command::GetUnsatAssumptions
            | Command::GetUnsatCore
            | Command::Maximize(_)
            | Command::Minimize(_) => return Ok(Reply::Unsupported),
        }
        Ok(Reply::Success)
    }

    fn push(&mut self, count: usize) -> Result<(), ContextError> {
        self.context.push(count)?;
        self.scopes.resize(self.context.scope_count(), self.parser.symbols.mark());
        Ok(())
    }

    fn pop(&mut self, count: usize) -> Result<(), ContextError> {
        self.context.pop(count)?;
        self.forget_popped_names();
        Ok(())
    }

    /// pySMT goes on using its declarations afterwards, and the standard lets a script repeat them.
    fn reset_assertions(&mut self) {
        self.context.reset_assertions();
        self.forget_popped_names();
        self.parser.symbols.allow_redeclaration();
    }

    /// The output channel and `:print-success` stay, so that a client keeps getting its replies.
    fn reset(&mut self) {
        self.context.reset();
        self.parser = Parser::default();
        self.scopes.clear();
    }

    fn forget_popped_names(&mut self) {
        if let Some(outermost) = self.scopes.drain(self.context.scope_count()..).next() {
            self.parser.symbols.truncate(outermost);
        }
    }

    fn check_sat(&mut self, assumptions: &[Written]) -> Result<Reply, ContextError> {
        let assumptions: Vec<TermId> = assumptions.iter().map(|written| written.term).collect();
        let verdict = match self.context.check(&assumptions)? {
            Outcome::Sat => "sat",
            Outcome::Unsat => "unsat",
            Outcome::Unknown(_) => "unknown",
        };
        Ok(self.reply(verdict.as_bytes()))
    }

    /// Z3's layout, which some clients read line by line.
    fn get_model(&mut self) -> Result<Reply, ContextError> {
        let (terms, model) = self.context.model()?;
        let mut evaluator = Evaluator::new(terms, model);
        let mut text = b"(\n".to_vec();
        for (name, term) in self.parser.symbols.constants() {
            let sort = terms.sort(term);
            text.extend_from_slice(b"  (define-fun ");
            print::symbol(&mut text, name);
            text.extend_from_slice(b" () ");
            text.extend_from_slice(sort.name().as_bytes());
            text.extend_from_slice(b"\n    ");
            print::value(&mut text, evaluator.evaluate(term)?, sort);
            text.extend_from_slice(b")\n");
        }
        text.push(b')');
        Ok(self.reply(&text))
    }

    fn get_value(&mut self, queries: &[Written]) -> Result<Reply, ContextError> {
        let (terms, model) = self.context.model()?;
        let mut evaluator = Evaluator::new(terms, model);
        let mut text = b"(".to_vec();
        for (index, query) in queries.iter().enumerate() {
            text.extend_from_slice(if index == 0 { b"(" } else { b" (" });
            print::written(&mut text, query.text);
            text.push(b' ');
            print::value(&mut text, evaluator.evaluate(query.term)?, terms.sort(query.term));
            text.push(b')');
        }
        text.push(b')');
        Ok(self.reply(&text))
    }

    fn reply(&mut self, text: &[u8]) -> Reply {
        self.output.line(text);
        Reply::Written
    }
}
