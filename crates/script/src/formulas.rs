//! The commands whose replies are formulas: `get-qe` and `get-interpolants`.

use crate::Interpreter;
use crate::execute::{Failure, Reply};
use farkas_smtlib::{Unparser, Written};
use farkas_term::{Meter, TermId};

impl Interpreter {
    pub(crate) fn get_qe(&mut self, formula: TermId) -> Result<Reply, Failure> {
        let equivalent = self.stack.eliminate(formula)?;
        let text = self.spell(&[equivalent])?;
        Ok(self.reply(&text))
    }

    pub(crate) fn get_interpolants(&mut self, parts: &[Written]) -> Result<Reply, Failure> {
        let parts: Vec<_> = parts.iter().map(|part| part.term).collect();
        let interpolants = self.stack.interpolants(&parts, &self.stack.refuted_assumptions())?;
        let text = [b"(", &self.spell(&interpolants)?[..], b")"].concat();
        Ok(self.reply(&text))
    }

    /// Formulas, with spaces between them.
    fn spell(&self, formulas: &[TermId]) -> Result<Vec<u8>, Failure> {
        let (symbols, mut text) = (self.symbols(), Vec::new());
        let should_stop = || self.stack.governor.exhausted().is_some();
        let mut meter = Meter::new(&should_stop);
        for &formula in formulas {
            let start = text.len();
            text.extend((!text.is_empty()).then_some(b' '));
            let unparser = Unparser::new(&self.stack.terms, &symbols, &[formula]);
            unparser.is_readable(&self.parser.symbols).then_some(()).ok_or(Failure::Hidden)?;
            unparser.closed(&mut text, formula);
            self.stack.governor.heed_if(meter.exceeded_after_writing(text.len() - start))?;
        }
        Ok(text)
    }
}
