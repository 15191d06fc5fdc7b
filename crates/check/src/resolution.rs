//! The clauses of a proof, and the rule `resolution`, which is checked by unit propagation.

use crate::error::{Outcome, wrong};
use crate::store::{Literal, Store};
use farkas_term::TermId;

/// The place of a clause in `Clauses::literals`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
    pub fn resolution(&mut self, store: &mut Store, goal: Clause, premises: &[Clause]) -> Outcome {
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
            store.spend(self.literals(premise).len())?;
            match self.state(premise) {
                State::Conflict => return Ok(()),
                State::Unit(literal) => self.false_in[literal as usize ^ 1] = self.round,
                State::Open => {}
            }
        }
        self.propagate(premises.to_vec())
    }

    /// Goes on in any order, by counting the literals of each premise that are not false.
    #[cold]
    fn propagate(&mut self, mut premises: Vec<Clause>) -> Outcome {
        premises.sort_unstable();
        premises.dedup();
        let mut occurrences = Vec::new();
        for (index, &premise) in premises.iter().enumerate() {
            let open = self.literals(premise).iter().filter(|&&literal| !self.is_false(literal));
            occurrences.extend(open.map(|&literal| (literal, index)));
        }
        occurrences.sort_unstable();
        occurrences.dedup();
        let mut counts = vec![0_usize; premises.len()];
        occurrences.iter().for_each(|&(_, index)| counts[index] += 1);
        let mut pending: Vec<_> = (0..premises.len()).collect();
        while let Some(index) = pending.pop() {
            let falsified = match self.state(premises[index]) {
                State::Conflict => return Ok(()),
                State::Unit(literal) if !self.is_false(literal ^ 1) => literal ^ 1,
                _ => continue,
            };
            self.false_in[falsified as usize] = self.round;
            let rest = &occurrences[occurrences.partition_point(|entry| entry.0 < falsified)..];
            for &(_, index) in rest.iter().take_while(|entry| entry.0 == falsified) {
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
    fn literals(&self, clause: Clause) -> &[Literal] {
        &self.literals[clause.start as usize..clause.end as usize]
    }

    #[inline]
    fn is_false(&self, literal: Literal) -> bool {
        self.false_in[literal as usize] == self.round
    }
}
