//! Which parts of a sequence the symbols of a term occur in. A declared function counts as a variable.

use farkas_term::{Op, TermId, Terms};
use rustc_hash::FxHashMap;

/// Where a term may stand, with the parts up to a cut called A and the others B.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// It has a variable that only A has, and none that only B has.
    A,
    /// All its variables occur in B.
    B,
    /// It has variables of each kind.
    Mixed,
}

/// By term, the least last part of its variables, and their greatest first part.
pub struct Symbols(Vec<(u32, u32)>);

impl Symbols {
    pub fn new(terms: &Terms, parts: &[TermId]) -> Symbols {
        let mut spans = vec![(0, u32::MAX); terms.len()];
        for (position, part) in (0..).zip(parts) {
            let span = &mut spans[part.index()];
            *span = (position, span.1.min(position));
        }
        for term in terms.since(0).rev() {
            let (last, first) = spans[term.index()];
            for arg in terms.args(term).iter().filter(|_| first != u32::MAX) {
                let span = &mut spans[arg.index()];
                *span = (span.0.max(last), span.1.min(first));
            }
        }
        let mut functions = FxHashMap::default();
        for (term, &(last, first)) in terms.since(0).zip(&spans) {
            if let Op::Apply(function) = terms.op(term) {
                let span = functions.entry(function).or_insert((last, first));
                *span = (span.0.max(last), span.1.min(first));
            }
        }
        let mut symbols = Symbols(Vec::with_capacity(terms.len()));
        for (term, span) in terms.since(0).zip(spans) {
            let (last, first) = symbols.combine(terms, term);
            symbols.0.push(match terms.op(term) {
                Op::Var => span,
                Op::Apply(it) => (last.min(functions[&it].0), first.max(functions[&it].1)),
                _ => (last, first),
            });
        }
        symbols
    }

    fn combine(&self, terms: &Terms, term: TermId) -> (u32, u32) {
        let spans = terms.args(term).iter().map(|arg| self.0[arg.index()]);
        spans.fold((u32::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// Takes in the terms that a store has gained. A new variable counts as one of every part.
    pub fn extend(&mut self, terms: &Terms) {
        for term in terms.since(self.0.len()) {
            self.0.push(self.combine(terms, term));
        }
    }

    /// Whether a variable occurs in just one part.
    pub fn is_private(&self, variable: TermId) -> bool {
        self.0[variable.index()].0 == self.0[variable.index()].1
    }

    /// The first part by which all variables of a term have occurred.
    pub fn first_part(&self, term: TermId) -> usize {
        self.0[term.index()].1 as usize
    }

    /// Whether all variables of a term occur in the parts up to a cut.
    pub fn occurs_in_a(&self, term: TermId, cut: usize) -> bool {
        self.first_part(term) <= cut
    }

    /// The side of a term for the cut after a part.
    pub fn side(&self, term: TermId, cut: usize) -> Side {
        let (last, first) = self.0[term.index()];
        match (last as usize <= cut, first as usize > cut) {
            (true, true) => Side::Mixed,
            (true, false) => Side::A,
            (false, _) => Side::B,
        }
    }
}
