//! Reads resolution proofs off the trace, backward from the clauses that are wanted, so that unused
//! ones cost nothing (Zhang and Malik, DATE 2003). Each learned clause becomes a chain: the
//! conflict, resolved with one reason after another.

use super::{NONE, Source, Trace, TraceId};
use farkas_theory::Lit;

/// How a clause follows.
#[derive(Clone, Copy, Debug)]
pub enum Inference<'a> {
    /// The caller added it with this tag.
    Given(u32),
    /// It is valid in the theory.
    Lemma,
    /// By resolving clauses in this order. Each but the first comes with its literal that is
    /// resolved on.
    Resolution(&'a [(TraceId, Lit)]),
}

impl Trace {
    /// Shows `visit` some clauses and all that they need, each once and after its premises.
    pub fn replay<E>(
        &self,
        roots: impl IntoIterator<Item = TraceId>,
        mut visit: impl FnMut(TraceId, &[Lit], Inference) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut is_met = vec![false; self.clauses.len()];
        let mut reason_of = vec![NONE; self.stamps.len() / 2 + 1];
        // Each open clause has its chain on `chains`, and a place in that.
        let (mut chains, mut open) = (Vec::new(), Vec::new());
        let mut roots = roots.into_iter();
        loop {
            let next = match open.last_mut() {
                None => roots.next(),
                Some((_, _, place)) => {
                    *place += 1;
                    chains.get(*place - 1).map(|link: &(TraceId, Lit)| link.0)
                }
            };
            if let Some(clause) = next {
                if !std::mem::replace(&mut is_met[clause.index()], true) {
                    open.push((clause, chains.len(), chains.len()));
                    self.chain(clause, &mut reason_of, &mut chains);
                }
                continue;
            }
            let Some((clause, start, _)) = open.pop() else { return Ok(()) };
            let inference = match self.clauses[clause.index()].1 {
                Source::Given(tag) => Inference::Given(tag),
                Source::Lemma => Inference::Lemma,
                Source::Derived { .. } => Inference::Resolution(&chains[start..]),
            };
            visit(clause, self.lits(clause), inference)?;
            chains.truncate(start);
        }
    }

    /// Appends the clauses that a derived one is resolved from, with the literals that they imply,
    /// each after all that have its literal negated. `reason_of` is all `NONE` before and after.
    fn chain(&self, clause: TraceId, reason_of: &mut [u32], chain: &mut Vec<(TraceId, Lit)>) {
        const DONE: u32 = NONE - 1;
        let Source::Derived { conflict, start, end } = self.clauses[clause.index()].1 else {
            return;
        };
        let (reasons, first) = (&self.reasons[start..end], chain.len());
        reasons.iter().for_each(|&(lit, reason)| reason_of[lit.var().index()] = reason.0);
        self.lits(clause).iter().for_each(|lit| reason_of[lit.var().index()] = DONE);
        let mut stack = vec![((conflict, Lit::from_code(0)), self.lits(conflict).iter())];
        while let Some((current, lits)) = stack.last_mut() {
            let Some(&lit) = lits.next() else {
                chain.push(*current);
                stack.pop();
                continue;
            };
            match std::mem::replace(&mut reason_of[lit.var().index()], DONE) {
                DONE => {}
                NONE => chain.push((TraceId(self.units[lit.var().index()]), !lit)),
                reason => stack.push(((TraceId(reason), !lit), self.lits(TraceId(reason)).iter())),
            }
        }
        chain[first..].reverse();
        let used = chain[first..].iter().map(|link| link.0).chain([clause]);
        let used = used.flat_map(|clause| self.lits(clause));
        used.chain(reasons.iter().map(|reason| &reason.0))
            .for_each(|lit| reason_of[lit.var().index()] = NONE);
    }
}
