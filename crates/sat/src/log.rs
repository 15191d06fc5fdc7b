//! A record of where each clause came from, kept only when a refutation is wanted.
//!
//! Clauses are known to it by a hash of their literals, so the search stores nothing for it. A clause
//! that the search uses and the record lacks is a lemma of the theory. Each derived clause keeps the
//! reasons that analysis looked at; which of them it needs is worked out only if it is needed itself.

use crate::Sat;
use farkas_theory::{Lit, NoTheory, Reason, Theory};
use rustc_hash::FxHashMap;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Source {
    /// The position among the calls of [`Sat::add_clause`].
    Given(u32),
    Theory,
    /// A clause that the negation of this one falsifies, by way of the reasons in a range.
    Derived(u32, usize, usize),
}

/// How a clause of a refutation follows.
#[derive(Clone, Copy, Debug)]
pub enum Inference<'a> {
    /// It was added in the call of [`Sat::add_clause`] with this number, counted from 0.
    Given(usize),
    /// It is valid in the theory.
    Theory,
    /// By resolving, in this order, the clauses at these positions in the refutation, each but the
    /// first on one of these literals.
    Resolution(&'a [u32], &'a [Lit]),
}

#[derive(Default)]
pub struct Log {
    lits: Vec<Lit>,
    /// For each clause, where its literals end, and its source.
    clauses: Vec<(usize, Source)>,
    by_hash: FxHashMap<u64, u32>,
    /// Implied literals, each with its clause. Those from `first_reason` on await their conclusion.
    reasons: Vec<(Lit, u32)>,
    first_reason: usize,
    /// By variable, the unit clause of its value at level 0.
    units: Vec<u32>,
    /// The literals before this position on the trail have their unit clauses.
    rooted: usize,
    given: u32,
    scratch: Vec<Lit>,
}

fn hash(lits: &[Lit]) -> u64 {
    let mix = |lit: &Lit| fastrand::Rng::with_seed(u64::from(lit.code()) + 1).u64(..);
    lits.iter().map(mix).fold(0, u64::wrapping_add)
}

impl Log {
    fn lits(&self, clause: u32) -> &[Lit] {
        let start = clause.checked_sub(1).map_or(0, |before| self.clauses[before as usize].0);
        &self.lits[start..self.clauses[clause as usize].0]
    }

    /// The first clause with the literals in `scratch`, which are distinct.
    fn enter(&mut self, source: Source) -> u32 {
        let next = self.clauses.len() as u32;
        let clause = *self.by_hash.entry(hash(&self.scratch)).or_insert(next);
        if clause == next {
            self.lits.extend_from_slice(&self.scratch);
            self.clauses.push((self.lits.len(), source));
        }
        clause
    }

    fn enter_any(&mut self, lits: impl IntoIterator<Item = Lit>, source: Source) -> u32 {
        self.scratch.clear();
        self.scratch.extend(lits);
        if let Some(&clause) = self.by_hash.get(&hash(&self.scratch)) {
            return clause;
        }
        self.scratch.sort_unstable();
        self.scratch.dedup();
        self.enter(source)
    }

    /// Notes the true literals that implied another.
    #[inline(never)]
    pub fn reason(&mut self, lit: Lit, causes: &[Lit]) {
        let clause = self.enter_any(causes.iter().map(|&c| !c).chain([lit]), Source::Theory);
        self.reasons.push((lit, clause));
    }

    /// Notes a clause that follows from a conflict and the reasons since the last such clause.
    pub fn derive(&mut self, lits: &[Lit], conflict: &[Lit]) -> u32 {
        let conflict = self.enter_any(conflict.iter().map(|&cause| !cause), Source::Theory);
        let start = std::mem::replace(&mut self.first_reason, self.reasons.len());
        self.enter_any(lits.iter().copied(), Source::Derived(conflict, start, self.reasons.len()))
    }

    /// Notes a clause from outside, and what is left of it at level 0.
    pub fn admit(&mut self, whole: &[Lit], is_given: bool, rest: Option<&[Lit]>) {
        let source = if is_given { Source::Given(self.given) } else { Source::Theory };
        self.given += u32::from(is_given);
        let Some(rest) = rest else { return };
        let whole = self.enter_any(whole.iter().copied(), source);
        if rest.len() < self.lits(whole).len() {
            self.enter_any(rest.iter().copied(), Source::Derived(whole, 0, 0));
        }
    }

    /// Appends the clauses that a derived one is resolved from, with the literals that they imply, each
    /// after all that have its literal negated. `reason_of` is all `NONE` before and after.
    fn chain(&self, clause: u32, reason_of: &mut [u32], chain: &mut Vec<(u32, Lit)>) {
        const DONE: u32 = NONE - 1;
        let Source::Derived(conflict, start, end) = self.clauses[clause as usize].1 else { return };
        let (reasons, first) = (&self.reasons[start..end], chain.len());
        reasons.iter().for_each(|&(lit, reason)| reason_of[lit.var().index()] = reason);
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
                NONE => chain.push((self.units[lit.var().index()], !lit)),
                reason => stack.push(((reason, !lit), self.lits(reason).iter())),
            }
        }
        chain[first..].reverse();
        let used =
            chain[first..].iter().map(|link| link.0).chain([clause]).flat_map(|c| self.lits(c));
        used.chain(reasons.iter().map(|reason| &reason.0))
            .for_each(|lit| reason_of[lit.var().index()] = NONE);
    }
}

impl Sat {
    /// From now on records how clauses are derived. Must precede the first clause, and rules out
    /// scopes and assumptions.
    pub fn keep_log(&mut self) {
        self.log = Some(Box::default());
    }

    /// Gives each new literal of level 0 its unit clause, while its reason still exists.
    pub fn log_roots(&mut self, theory: &mut impl Theory) {
        while let Some(log) = &self.log
            && let Some(&lit) = self.trail.lits()[..self.trail.level_end(0)].get(log.rooted)
        {
            self.analysis.causes.clear();
            let mut log = self.log.take().expect("a log");
            self.push_causes(theory, lit);
            self.analysis.causes.push(!lit);
            let unit = log.derive(&[lit], &self.analysis.causes);
            log.units.resize(log.units.len().max(self.trail.var_count()), NONE);
            (log.units[lit.var().index()], log.rooted) = (unit, log.rooted + 1);
            self.log = Some(log);
        }
    }

    /// Notes that the conflict on the trail has only causes at level 0.
    pub(crate) fn refute(&mut self) {
        self.refuted = true;
        if let Some(log) = &mut self.log {
            log.derive(&[], self.trail.conflict_causes());
        }
    }

    /// Unit propagation from the negation of `lits` has falsified a clause, given as its causes. Notes
    /// that, and keeps the literals that had a part in it.
    pub(crate) fn log_implied(&mut self, lits: &mut Vec<Lit>, conflict: &[Lit]) {
        self.analysis.causes.clear();
        self.analysis.causes.extend(conflict.iter().filter(|&&lit| self.trail.is_true(lit)));
        self.trace_causes(&mut NoTheory);
        lits.retain(|&lit| self.failed.contains(&!lit) || self.trail.is_true(lit));
        self.failed.clear();
        self.log.as_mut().expect("a log").derive(lits, conflict);
    }

    /// After [`Outcome::Unsat`](crate::Outcome::Unsat) with a log, shows `visit` the clauses that the
    /// empty one needs, each after its premises, for as long as it says to go on.
    pub fn refutation(
        &mut self,
        theory: &mut impl Theory,
        mut visit: impl FnMut(&[Lit], Inference) -> bool,
    ) {
        self.log_roots(theory);
        let log = self.log.take().expect("a log");
        let mut positions = vec![NONE; log.clauses.len()];
        let (mut reason_of, mut visited) = (vec![NONE; self.trail.var_count()], 0);
        // Each open clause has its chain on `chains`, and a place in that.
        let (mut chains, mut open, mut premises, mut pivots) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut next = Some(log.by_hash[&hash(&[])]);
        loop {
            if let Some(clause) = next.take().filter(|&clause| positions[clause as usize] == NONE) {
                open.push((clause, chains.len(), chains.len()));
                log.chain(clause, &mut reason_of, &mut chains);
            }
            let Some((clause, start, place)) = open.last_mut() else { return };
            if let Some(&(premise, _)) = chains.get(*place) {
                (next, *place) = (Some(premise), *place + 1);
                continue;
            }
            premises.clear();
            premises.extend(chains[*start..].iter().map(|link| positions[link.0 as usize]));
            pivots.clear();
            pivots.extend(chains[*start..].iter().skip(1).map(|link| link.1));
            let inference = match log.clauses[*clause as usize].1 {
                Source::Given(number) => Inference::Given(number as usize),
                Source::Theory => Inference::Theory,
                Source::Derived(..) => Inference::Resolution(&premises, &pivots),
            };
            if !visit(log.lits(*clause), inference) {
                return;
            }
            (positions[*clause as usize], visited) = (visited, visited + 1);
            chains.truncate(*start);
            open.pop();
        }
    }

    /// The reason of a true literal as a conflict with its negation.
    pub(crate) fn denial(&mut self, lit: Lit) -> Vec<Lit> {
        debug_assert_ne!(self.trail.reason(lit.var()), Reason::None);
        self.analysis.causes.clear();
        self.push_causes(&mut NoTheory, lit);
        self.analysis.causes.iter().copied().chain([!lit]).collect()
    }
}
