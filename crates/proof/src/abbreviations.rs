//! Writes out SMT-LIB's abbreviations, such as `(< a b c)`, as the proof format asks. A quantifier
//! stays as it is, since no rule looks at the operators in it.

use crate::{Elaborator, Result};
use farkas_term::{Op, TermId};

fn is_abbreviation(op: Op, arity: usize) -> bool {
    arity > 2 && matches!(op, Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::Implies | Op::Xor)
}

impl Elaborator<'_> {
    /// A term of the problem, without abbreviations.
    #[inline]
    pub(crate) fn written_out(&self, term: TermId) -> TermId {
        self.names.written_out.get(&term).copied().unwrap_or(term)
    }

    pub(crate) fn spell_out_abbreviations(&mut self) -> Result<()> {
        for term in self.terms.since(0) {
            let (op, args) = (self.terms.op(term), self.terms.args(term));
            self.budget.tick(1 + args.len())?;
            let images = &self.names.written_out;
            let has_changed = !images.is_empty() && args.iter().any(|arg| images.contains_key(arg));
            let is_ground = !self.terms.has_parameters(term) && !op.is_quantifier();
            if (has_changed || is_abbreviation(op, args.len())) && is_ground {
                self.budget.tick(32 * args.len())?;
                let args: Vec<_> = args.iter().map(|&arg| self.written_out(arg)).collect();
                let image = self.spell_out(op, &args)?;
                self.names.written_out.insert(term, image);
            }
        }
        Ok(())
    }

    pub(crate) fn spell_out(&mut self, op: Op, args: &[TermId]) -> Result<TermId> {
        match (op, args) {
            _ if !is_abbreviation(op, args.len()) => self.app(op, args),
            (Op::Xor, [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |left, &right| self.app(op, &[left, right]))
            }
            (Op::Implies, [rest @ .., last]) => {
                rest.iter().try_rfold(*last, |right, &left| self.app(op, &[left, right]))
            }
            _ => {
                let pairs = args.windows(2).map(|pair| self.app(op, pair));
                let pairs = pairs.collect::<Result<Vec<_>>>()?;
                self.app(Op::And, &pairs)
            }
        }
    }
}
