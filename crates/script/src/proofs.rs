//! Proofs for scripts: `get-proof`, and those that are checked or handed on after each `unsat`.

use crate::Interpreter;
use crate::execute::{Failure, Reply};
use farkas_proof::Style;
use farkas_smtlib::print;
use farkas_stack::{Answer, Error, spelling};
use std::io;

/// Is handed each proof.
pub type Sink = Box<dyn FnMut(&[u8]) -> io::Result<()> + Send>;

impl Interpreter {
    /// Has the Alethe proof of each `unsat` handed to `sink`, before the answer is sent. If there is no
    /// proof within the limits, or `sink` fails, an error follows the answer.
    pub fn on_proof(&mut self, sink: impl FnMut(&[u8]) -> io::Result<()> + Send + 'static) {
        self.proof_sink = Some(Box::new(sink));
    }

    pub(crate) fn set_logic(&mut self, logic: &[u8]) {
        self.real_numerals = [&b"QF_LRA"[..], b"QF_RDL", b"LRA"].contains(&logic);
    }

    /// By variable, its symbol; empty for one that is bound, or hidden by another declaration.
    pub(crate) fn symbols(&self) -> Vec<Vec<u8>> {
        let terms = &self.stack.terms;
        let mut symbols = vec![Vec::new(); terms.var_count()];
        let mut taken = std::collections::HashSet::new();
        for (name, term) in self.parser.symbols.constants().filter(|it| taken.insert(it.0)) {
            print::careful_symbol(&mut symbols[terms.var(term).index()], name);
        }
        symbols
    }

    fn proof_text(&mut self, is_shown: bool) -> Result<Vec<u8>, Error> {
        let mut names = self.symbols();
        // A proof that only the checker sees can call hidden constants anything.
        if !is_shown && names.iter().any(Vec::is_empty) {
            names = (0..names.len()).map(|index| format!("v{index}").into_bytes()).collect();
        }
        let (names, real_numerals) = (&names, self.real_numerals);
        self.stack.proof_text(&Style { names, real_numerals, check: self.checks })
    }

    pub(crate) fn get_proof(&mut self) -> Result<Reply, Failure> {
        if !self.settings.produce_proofs && self.proof_sink.is_none() {
            return Err(Failure::NeedsOption(":produce-proofs"));
        }
        let text = self.proof_text(true)?;
        self.output.replies.pending.extend_from_slice(b"(\n");
        self.output.replies.pending.extend_from_slice(&text);
        Ok(self.reply(b")"))
    }

    /// Counts a check that is about to run, and tells the solver if its proof will be wanted.
    pub(crate) fn expect_proof(&mut self) {
        self.checks += 1;
        // Many clients allow proofs and never ask for one.
        let is_likely = self.checks == 1 || self.stack.proofs.were_wanted;
        self.stack.proofs.is_expected =
            self.proof_sink.is_some() || (self.settings.produce_proofs && is_likely);
    }

    /// Sends the answer to a check, once its proof has been checked and handed on where that is wanted.
    pub(crate) fn deliver(&mut self, answer: Answer) -> Result<Reply, Failure> {
        let is_wanted = self.proof_sink.is_some() || self.stack.proofs.are_checked;
        if !is_wanted || !self.stack.is_refuted() {
            return Ok(self.reply(spelling::answer(answer).as_bytes()));
        }
        let text = self.proof_text(self.proof_sink.is_some());
        let (answer, outcome) = match (text, &mut self.proof_sink) {
            (Ok(text), Some(sink)) => (answer, sink(&text).map_err(Failure::ProofNotSaved)),
            (Ok(_), None) => (answer, Ok(())),
            (Err(error), _) if self.stack.proofs.are_checked => {
                (self.stack.withhold(error)?, Ok(()))
            }
            (Err(Error::Unknown(reason)), _) => (answer, Err(Failure::ProofNotFound(reason))),
            (Err(error), _) => (answer, Err(error.into())),
        };
        let reply = self.reply(spelling::answer(answer).as_bytes());
        outcome.map(|()| reply)
    }
}
