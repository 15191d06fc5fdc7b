//! The clauses of a proof, and the rule `resolution` where no pivots are given.
//!
//! Finding the pivots is hard in general, but needless: if a clause is the result of a chain of
//! resolutions, then making its literals false lets unit propagation over the premises reach a
//! conflict. This test is known as reverse unit propagation (RUP; Goldberg and Novikov, 2003).

use crate::error::{Outcome, wrong};
use crate::store::{Literal, Store};
use farkas_term::TermId;
use rustc_hash::{FxHashMap, FxHashSet};

/// The place of a clause in `Clauses::literals`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Clause {
    start: u32,
    end: u32,
    /// The first literal as it was written, double negations included.
    first: TermId,
}

#[derive(Default)]
pub struct Clauses {
    literals: Vec<Literal>,
    /// A literal is false if its entry equals `round`, so a new round needs no clearing.
    false_in: Vec<u32>,
    round: u32,
}

enum State {
    Conflict,
    /// All literals are false but this one, which may be repeated.
    Unit(Literal),
    Open,
}

impl Clauses {
    pub fn add(&mut self, store: &Store, formulas: &[TermId]) -> Outcome<Clause> {
        let start = self.literals.len() as u32;
        store.spend(formulas.len())?;
        for &formula in formulas {
            self.literals.push(store.literal(formula)?);
        }
        let end = u32::try_from(self.literals.len()).map_err(|_| wrong("too many literals"))?;
        Ok(Clause { start, end, first: formulas.first().copied().unwrap_or(TermId::FALSE) })
    }

    /// The formula of a clause that has exactly one.
    pub fn unit(&self, clause: Clause) -> Option<TermId> {
        (clause.end - clause.start == 1).then_some(clause.first)
    }

    /// The premises must be in conflict once all literals of the conclusion are false.
    pub fn resolution(&mut self, store: &Store, goal: Clause, premises: &[Clause]) -> Outcome {
        self.round = self.round.checked_add(1).ok_or_else(|| wrong("too many steps"))?;
        self.false_in.resize(2 * store.terms.len(), 0);
        for &literal in &self.literals[goal.start as usize..goal.end as usize] {
            if self.is_false(literal ^ 1) {
                return Ok(());
            }
            self.false_in[literal as usize] = self.round;
        }
        // In a resolution chain read backwards, each clause is unit in its turn.
        for &premise in premises.iter().rev() {
            store.spend(1 + self.literals(premise).len())?;
            match self.state(premise) {
                State::Conflict => return Ok(()),
                State::Unit(literal) => self.false_in[literal as usize ^ 1] = self.round,
                State::Open => {}
            }
        }
        self.propagate(store, premises)
    }

    /// Goes on in any order, by counting the literals of each premise that are not false.
    #[cold]
    fn propagate(&mut self, store: &Store, premises: &[Clause]) -> Outcome {
        let premises: Vec<_> =
            premises.iter().copied().collect::<FxHashSet<_>>().into_iter().collect();
        let mut occurrences = FxHashMap::<Literal, Vec<usize>>::default();
        let mut counts = vec![0_usize; premises.len()];
        for (index, &premise) in premises.iter().enumerate() {
            for &literal in self.literals(premise).iter().filter(|&&it| !self.is_false(it)) {
                store.spend(32)?;
                let places = occurrences.entry(literal).or_default();
                if places.last() != Some(&index) {
                    places.push(index);
                    counts[index] += 1;
                }
            }
        }
        let mut pending: Vec<_> = (0..premises.len()).collect();
        while let Some(index) = pending.pop() {
            store.spend(8 + self.literals(premises[index]).len())?;
            let falsified = match self.state(premises[index]) {
                State::Conflict => return Ok(()),
                State::Unit(literal) if !self.is_false(literal ^ 1) => literal ^ 1,
                _ => continue,
            };
            self.false_in[falsified as usize] = self.round;
            for index in occurrences.remove(&falsified).unwrap_or_default() {
                counts[index] -= 1;
                pending.extend((counts[index] <= 1).then_some(index));
            }
        }
        Err(wrong("the clause does not follow from the premises by resolution"))
    }

    #[inline]
    fn state(&self, clause: Clause) -> State {
        let mut open = self.literals(clause).iter().filter(|&&literal| !self.is_false(literal));
        match open.next() {
            None => State::Conflict,
            Some(first) if open.all(|other| other == first) => State::Unit(*first),
            Some(_) => State::Open,
        }
    }

    #[inline]
    pub fn literals(&self, clause: Clause) -> &[Literal] {
        &self.literals[clause.start as usize..clause.end as usize]
    }

    #[inline]
    fn is_false(&self, literal: Literal) -> bool {
        self.false_in[literal as usize] == self.round
    }
}
