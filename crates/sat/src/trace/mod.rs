//! The trace: where each clause came from, kept only when a proof or a core is wanted.
//!
//! A clause is given by the caller, is a lemma of the theory, or was derived by conflict analysis.
//! For a derived one the trace keeps the reasons that analysis looked at. Which of them it needs,
//! and in which order, is worked out by [`replay`] only if the refutation uses the clause.
//!
//! The trace finds a clause by its set of literals, so the search stores nothing for it. A clause
//! that the search uses and the trace has not seen is a lemma.

mod record;
mod replay;

use farkas_base::Index;
use farkas_theory::Lit;
pub use replay::Inference;

const NONE: u32 = u32::MAX;

/// A clause of a [`Trace`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TraceId(u32);

impl TraceId {
    /// The clause's position, below [`Trace::clause_count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
enum Source {
    /// The caller added it with this tag.
    Given(u32),
    Lemma,
    /// Its negation falsifies the clause `conflict`, by way of `Trace::reasons[start..end]`.
    Derived {
        conflict: TraceId,
        start: usize,
        end: usize,
    },
}

/// The sizes of a trace when a scope was opened.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    clauses: usize,
    reasons: usize,
    rooted: usize,
}

/// All clauses that the search has had.
///
/// Invariants: no two clauses have the same literals, and none has a literal twice. The first
/// `rooted` literals of the trail have their entries in `units`.
#[derive(Default)]
pub struct Trace {
    lits: Vec<Lit>,
    /// For each clause, where its literals end, and its source.
    clauses: Vec<(usize, Source)>,
    index: Index<u32>,
    /// Implied literals, each with its clause. Those from `first_reason` on await their conclusion.
    reasons: Vec<(Lit, TraceId)>,
    first_reason: usize,
    /// By variable, the unit clause of its value at level 0.
    units: Vec<u32>,
    rooted: usize,
    /// By literal, the value of `stamp` when it was last part of a clause being looked up.
    stamps: Vec<u64>,
    stamp: u64,
    /// The clause that ends the last refutation: the empty one, or the negated failed assumptions.
    conclusion: Option<TraceId>,
}

/// A hash that does not depend on the order of the literals.
fn hash(lits: &[Lit]) -> u32 {
    let mix = |lit: &Lit| {
        let product = u64::from(lit.code() + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (product ^ product >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
    };
    (lits.iter().map(mix).fold(0, u64::wrapping_add) >> 32) as u32
}

impl Trace {
    /// The number of clauses.
    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    /// After [`Outcome::Unsat`](crate::Outcome::Unsat), the clause of the negated failed
    /// assumptions. There is none if two of them are each other's negation.
    pub fn conclusion(&self) -> Option<TraceId> {
        self.conclusion
    }

    fn lits(&self, clause: TraceId) -> &[Lit] {
        let start = clause.index().checked_sub(1).map_or(0, |before| self.clauses[before].0);
        &self.lits[start..self.clauses[clause.index()].0]
    }

    /// Finds the clause with these literals, or adds it with this source.
    fn enter(&mut self, lits: impl IntoIterator<Item = Lit>, source: Source) -> TraceId {
        let start = self.lits.len();
        self.stamp += 1;
        for lit in lits {
            if self.stamps.len() <= lit.index() {
                self.stamps.resize(2 * lit.index() + 2, 0);
            }
            if std::mem::replace(&mut self.stamps[lit.index()], self.stamp) != self.stamp {
                self.lits.push(lit);
            }
        }
        let (hash, length) = (hash(&self.lits[start..]), self.lits.len() - start);
        let is_same = |clause| {
            let lits = self.lits(TraceId(clause));
            lits.len() == length && lits.iter().all(|lit| self.stamps[lit.index()] == self.stamp)
        };
        if let Some(clause) = self.index.find(hash, is_same) {
            self.lits.truncate(start);
            return TraceId(clause);
        }
        let clause = self.clauses.len() as u32;
        self.index.insert(hash, clause);
        self.clauses.push((self.lits.len(), source));
        TraceId(clause)
    }

    /// Notes the true literals that implied another.
    #[inline(never)]
    pub(crate) fn reason(&mut self, lit: Lit, causes: &[Lit]) {
        let clause = self.enter(causes.iter().map(|&cause| !cause).chain([lit]), Source::Lemma);
        self.reasons.push((lit, clause));
    }

    /// Notes a clause that follows from a conflict and the reasons since the last such clause.
    pub(crate) fn derive(&mut self, lits: &[Lit], conflict: &[Lit]) -> TraceId {
        let conflict = self.enter(conflict.iter().map(|&cause| !cause), Source::Lemma);
        self.derive_from(lits, conflict)
    }

    fn derive_from(&mut self, lits: &[Lit], conflict: TraceId) -> TraceId {
        let end = self.reasons.len();
        let start = std::mem::replace(&mut self.first_reason, end);
        self.enter(lits.iter().copied(), Source::Derived { conflict, start, end })
    }

    /// Notes a clause from the caller, if it has a tag, or else a lemma. `rest` is what level 0 has
    /// left of it.
    pub(crate) fn admit(&mut self, lits: &[Lit], tag: Option<u32>, rest: &[Lit]) -> TraceId {
        let conflict = self.enter(lits.iter().copied(), tag.map_or(Source::Lemma, Source::Given));
        if rest.len() == self.lits(conflict).len() {
            return conflict;
        }
        self.enter(rest.iter().copied(), Source::Derived { conflict, start: 0, end: 0 })
    }

    pub(crate) fn mark(&self) -> Mark {
        debug_assert_eq!(self.first_reason, self.reasons.len());
        Mark { clauses: self.clauses.len(), reasons: self.reasons.len(), rooted: self.rooted }
    }

    /// Forgets all since a mark.
    pub(crate) fn truncate(&mut self, mark: Mark) {
        for clause in mark.clauses as u32..self.clauses.len() as u32 {
            self.index.remove(hash(self.lits(TraceId(clause))), clause);
        }
        self.clauses.truncate(mark.clauses);
        self.lits.truncate(self.clauses.last().map_or(0, |last| last.0));
        self.reasons.truncate(mark.reasons);
        (self.first_reason, self.rooted) = (mark.reasons, mark.rooted);
        self.conclusion.take_if(|clause| clause.index() >= mark.clauses);
    }
}
