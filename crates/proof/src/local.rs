//! A tiny propositional search among the premises of one step.
//!
//! The literals of the goal are made false, and unit propagation most often reaches a conflict at once.
//! Otherwise this is DPLL (Davis, Logemann and Loveland, 1962), in which each closed branch becomes a step of its own.

use crate::Linear;
use crate::farkas::Equation;
use crate::steps::{Literal, StepId, Steps};
use farkas_term::TermId;
use rustc_hash::FxHashMap;

/// Twice the number of a variable, and one more if negated.
type Code = usize;

const NONE: u32 = u32::MAX;

/// Up to so many variables are found without a hash table.
const FEW: usize = 24;

struct Clause {
    step: StepId,
    /// Its literals are `Local::occurrences[start..end]`.
    start: u32,
    end: u32,
    /// The number of them that propagation has not seen become false.
    open: u32,
}

#[derive(Clone, Copy)]
struct Occurrence {
    code: u32,
    clause: u32,
    /// The previous occurrence of the same literal.
    next: u32,
}

#[derive(Clone, Copy)]
struct Variable {
    term: TermId,
    /// By sign, the latest occurrence.
    latest: [u32; 2],
    /// The true literal, or `NONE`.
    value: u32,
    /// Its place on the trail, and the clause that implied it.
    position: u32,
    reason: u32,
    is_marked: bool,
}

/// The state before a decision.
struct Decision {
    trail: usize,
    cursor: usize,
}

/// Premises, and an assignment to their atoms.
///
/// Invariant: each literal on the trail is in `pending` or in `seen`, and only those in `seen` count
/// against `Clause::open`. At a decision `pending` is empty.
#[derive(Default)]
pub struct Local {
    /// The variables beyond the first few.
    numbers: FxHashMap<TermId, usize>,
    variables: Vec<Variable>,
    clauses: Vec<Clause>,
    occurrences: Vec<Occurrence>,
    units: Vec<u32>,
    trail: Vec<Code>,
    pending: Vec<Code>,
    seen: Vec<Code>,
    decisions: Vec<Decision>,
    /// The clauses before this one are satisfied.
    cursor: usize,
    has_goal: bool,
    /// A clause that is false.
    conflict: Option<u32>,
    /// Work since it was last charged.
    pub work: u64,
    /// What arithmetic may use besides the atoms: equations, and forms with integer values.
    pub equations: Vec<Equation>,
    pub integers: Vec<Linear>,
}

impl Local {
    /// Forgets all premises, and keeps the memory.
    pub fn clear(&mut self) {
        self.seen.clear();
        self.trail.clear();
        self.restart();
        for variable in self.variables.drain(..).skip(FEW) {
            self.numbers.remove(&variable.term);
        }
        self.clauses.clear();
        self.occurrences.clear();
        self.units.clear();
        self.equations.clear();
        self.integers.clear();
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    #[inline]
    fn number(&self, term: TermId) -> Option<usize> {
        let near = self.variables.iter().take(FEW).position(|variable| variable.term == term);
        near.or_else(
            || if self.numbers.is_empty() { None } else { self.numbers.get(&term).copied() },
        )
    }

    #[inline]
    fn code(&mut self, Literal { term, negated }: Literal) -> Code {
        let number = self.number(term).unwrap_or_else(|| {
            let number = self.variables.len();
            self.variables.push(Variable {
                term,
                latest: [NONE; 2],
                value: NONE,
                position: 0,
                reason: NONE,
                is_marked: false,
            });
            if number >= FEW {
                self.numbers.insert(term, number);
            }
            number
        });
        2 * number + usize::from(negated)
    }

    fn literal(&self, code: Code) -> Literal {
        Literal { term: self.variables[code / 2].term, negated: code % 2 == 1 }
    }

    pub fn has(&self, term: TermId) -> bool {
        self.number(term).is_some()
    }

    #[inline]
    fn is_true(&self, code: Code) -> bool {
        self.variables[code / 2].value == code as u32
    }

    fn codes(&self, clause: u32) -> impl Iterator<Item = Code> + Clone {
        let Clause { start, end, .. } = self.clauses[clause as usize];
        self.occurrences[start as usize..end as usize].iter().map(|it| it.code as Code)
    }

    /// The true literals.
    pub fn assigned(&self) -> impl Iterator<Item = Literal> {
        self.trail.iter().map(|&code| self.literal(code))
    }

    /// Adds a premise, whose literals have no negations in their terms. Nothing may be pending.
    pub fn add(&mut self, step: StepId, literals: impl Iterator<Item = Literal>) {
        let (clause, start, mut open) =
            (self.clauses.len() as u32, self.occurrences.len() as u32, 0);
        for literal in literals {
            let code = self.code(literal);
            let latest = &mut self.variables[code / 2].latest;
            let is_in = |latest: u32| latest != NONE && latest >= start;
            if is_in(latest[1 - code % 2]) {
                return self.withdraw(start);
            } else if !is_in(latest[code % 2]) {
                let next = std::mem::replace(&mut latest[code % 2], self.occurrences.len() as u32);
                self.occurrences.push(Occurrence { code: code as u32, clause, next });
                open += u32::from(!self.is_true(code ^ 1));
            }
        }
        let end = self.occurrences.len() as u32;
        self.work += 8 * u64::from(1 + end - start);
        self.clauses.push(Clause { step, start, end, open });
        self.units.extend((end - start <= 1).then_some(clause));
        if open <= 1 && self.has_goal {
            self.examine(clause);
        }
    }

    /// Takes back the occurrences of a clause that turns out to be a tautology.
    fn withdraw(&mut self, start: u32) {
        for Occurrence { code, next, .. } in self.occurrences.drain(start as usize..) {
            self.variables[code as usize / 2].latest[code as usize % 2] = next;
        }
    }

    /// Takes back all values.
    pub fn restart(&mut self) {
        self.unassign(0);
        self.has_goal = false;
    }

    /// Starts afresh with the literals of a goal false. It is no tautology.
    pub fn deny(&mut self, goal: impl Iterator<Item = Literal>) {
        self.unassign(0);
        self.has_goal = true;
        for literal in goal {
            let code = self.code(!literal);
            debug_assert!(!self.is_true(code ^ 1));
            if !self.is_true(code) {
                self.assign(code, NONE);
            }
        }
        (0..self.units.len()).for_each(|position| self.examine(self.units[position]));
    }

    fn assign(&mut self, code: Code, reason: u32) {
        let variable = &mut self.variables[code / 2];
        (variable.value, variable.position, variable.reason) =
            (code as u32, self.trail.len() as u32, reason);
        self.trail.push(code);
        self.pending.push(code);
    }

    /// Looks at a clause with at most one literal that is not false.
    fn examine(&mut self, clause: u32) {
        let open = self.codes(clause).find(|&code| !self.is_true(code ^ 1));
        match open {
            None => _ = self.conflict.get_or_insert(clause),
            Some(code) if !self.is_true(code) => self.assign(code, clause),
            Some(_) => {}
        }
    }

    /// Propagates, and says whether a clause has become false. The latest literal goes first, which
    /// leads from one operand of a wide conjunction up to it without a look at the others.
    pub fn propagate(&mut self) -> bool {
        while self.conflict.is_none()
            && let Some(code) = self.pending.pop()
        {
            self.seen.push(code);
            let mut next = self.variables[code / 2].latest[1 - code % 2];
            while let Some(&occurrence) = self.occurrences.get(next as usize) {
                let clause = &mut self.clauses[occurrence.clause as usize];
                (clause.open, next, self.work) = (clause.open - 1, occurrence.next, self.work + 4);
                if clause.open <= 1 && self.conflict.is_none() {
                    self.examine(occurrence.clause);
                }
            }
        }
        self.conflict.is_some()
    }

    fn unassign(&mut self, length: usize) {
        for code in self.seen.drain(length.min(self.seen.len())..) {
            let mut next = self.variables[code / 2].latest[1 - code % 2];
            while let Some(occurrence) = self.occurrences.get(next as usize) {
                self.clauses[occurrence.clause as usize].open += 1;
                next = occurrence.next;
            }
        }
        self.trail.drain(length..).for_each(|code| self.variables[code / 2].value = NONE);
        self.decisions.truncate(self.decisions.partition_point(|decision| decision.trail < length));
        self.pending.clear();
        (self.conflict, self.cursor) = (None, 0);
    }

    /// Satisfies a clause that is not yet, if there is one.
    pub fn decide(&mut self) -> bool {
        while self.cursor < self.clauses.len() {
            let mut codes = self.codes(self.cursor as u32);
            let is_open = !codes.clone().any(|code| self.is_true(code));
            let choice = codes.find(|&code| !self.is_true(code ^ 1)).filter(|_| is_open);
            drop(codes);
            self.work += 4;
            if let Some(code) = choice {
                self.assume(self.literal(code));
                return true;
            }
            self.cursor += 1;
        }
        false
    }

    /// Decides a literal that has no value.
    pub fn assume(&mut self, literal: Literal) {
        let code = self.code(literal);
        debug_assert!(self.variables[code / 2].value == NONE && self.pending.is_empty());
        self.decisions.push(Decision { trail: self.trail.len(), cursor: self.cursor });
        self.assign(code, NONE);
    }

    /// By literal that unit propagation draws from a cause, the step that says so. Each rests on those
    /// of its own reason, so a deep nest of conjunctions is walked only once.
    pub fn consequences(
        &mut self,
        cause: Literal,
        steps: &mut Steps,
    ) -> FxHashMap<Literal, StepId> {
        let mut found = FxHashMap::default();
        self.deny([!cause].into_iter());
        self.propagate();
        for &code in &self.trail[1..] {
            let reason = self.variables[code / 2].reason;
            let earlier =
                self.codes(reason).filter_map(|other| found.get(&self.literal(other ^ 1)).copied());
            let premises: smallvec::SmallVec<[_; 4]> =
                [self.clauses[reason as usize].step].into_iter().chain(earlier).collect();
            found.insert(
                self.literal(code),
                steps.resolution(&[!cause, self.literal(code)], &premises),
            );
        }
        found
    }

    /// After a conflict, the step for the goal if no decision had a part. Otherwise learns that the
    /// decisions that had cannot stand together, and takes back the last of them.
    pub fn learn(&mut self, steps: &mut Steps) -> Option<StepId> {
        let conflict = self.conflict.expect("a conflict");
        let first_decision =
            self.decisions.first().map_or(u32::MAX, |decision| decision.trail as u32);
        let is_last =
            self.codes(conflict).all(|code| self.variables[code / 2].position < first_decision);
        let mut met: smallvec::SmallVec<[usize; 16]> = smallvec::SmallVec::new();
        let is_resolved =
            |it: &Variable| it.reason != NONE && (is_last || it.position >= first_decision);
        let (mut next, mut clause) = (0, Some(conflict));
        loop {
            let Clause { start, end, .. } = clause.map_or(&EMPTY, |it| &self.clauses[it as usize]);
            for occurrence in &self.occurrences[*start as usize..*end as usize] {
                let number = occurrence.code as usize / 2;
                met.extend(
                    (!std::mem::replace(&mut self.variables[number].is_marked, true))
                        .then_some(number),
                );
            }
            let Some(variable) = met.get(next).map(|&number| &self.variables[number]) else {
                break;
            };
            (next, clause) = (next + 1, is_resolved(variable).then_some(variable.reason));
        }
        self.work += 16 * met.len() as u64;
        met.sort_unstable_by_key(|&number| !self.variables[number].position);
        let mut premises =
            smallvec::SmallVec::<[_; 8]>::from_elem(self.clauses[conflict as usize].step, 1);
        let (mut literals, mut latest) = (smallvec::SmallVec::<[_; 8]>::new(), 0);
        for number in met {
            self.variables[number].is_marked = false;
            let variable = self.variables[number];
            if is_resolved(&variable) {
                premises.push(self.clauses[variable.reason as usize].step);
            } else {
                literals.push(!self.literal(variable.value as Code));
                latest = latest.max(variable.position as usize);
            }
        }
        let step = steps.resolution(&literals, &premises);
        if is_last {
            return Some(step);
        }
        // If no decision is among the literals, all are taken back, and the next conflict is the last.
        let decision = &self.decisions[self.decisions.partition_point(|it| it.trail < latest)];
        let Decision { trail, cursor } = *decision;
        self.unassign(trail);
        self.cursor = cursor;
        self.add(step, literals.into_iter());
        None
    }
}

const EMPTY: Clause = Clause { step: StepId(0), start: 0, end: 0, open: 0 };
