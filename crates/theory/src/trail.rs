//! The partial assignment, shared by the search and the theory.

use crate::{Halt, Lit, Var};

/// The bits of a token that are the theory's own. Those above name its owner.
pub const TOKEN_BITS: u32 = 30;

/// Why a literal is on the trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It was decided or assumed, or it holds outright.
    None,
    /// This one true literal implies it.
    Lit(Lit),
    /// The clause at this place in the search's arena became unit.
    Clause(u32),
    /// The theory implied it, and will explain this token on request.
    Theory(u32),
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    reason: Reason,
}

/// The assigned literals in order, with the theory's requests to the search.
///
/// Invariants: `values` is 1 for exactly the literals in `lits` and -1 for their negations; levels
/// never decrease along `lits`; every reason mentions only earlier literals.
#[derive(Default)]
pub struct Trail {
    values: Vec<i8>,
    assignments: Vec<Assignment>,
    lits: Vec<Lit>,
    level_starts: Vec<u32>,
    conflict: Vec<Lit>,
    lemmas: Vec<Vec<Lit>>,
    split: Option<Lit>,
    wants_restart: bool,
    /// The top bits of the tokens of implied literals.
    owner: u32,
}

/// What a theory uses.
impl Trail {
    /// Adds an unassigned variable, at any time.
    pub fn new_var(&mut self) -> Var {
        self.values.extend([0, 0]);
        self.assignments.push(Assignment { level: 0, reason: Reason::None });
        Var::new(self.assignments.len() - 1)
    }

    /// The number of variables.
    #[inline]
    pub fn var_count(&self) -> usize {
        self.assignments.len()
    }

    /// The true literals, oldest first.
    #[inline]
    pub fn lits(&self) -> &[Lit] {
        &self.lits
    }

    /// The current decision level.
    #[inline]
    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    /// The level at which an assigned variable got its value.
    #[inline]
    pub fn level_of(&self, var: Var) -> usize {
        self.assignments[var.index()].level as usize
    }

    /// Whether `lit` is true.
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    /// Whether `lit` is false.
    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    /// Whether `var` has a value.
    #[inline]
    pub fn is_assigned(&self, var: Var) -> bool {
        self.values[var.lit(true).index()] != 0
    }

    /// Makes an unassigned literal true, to be explained later from `token`.
    #[inline]
    pub fn imply(&mut self, lit: Lit, token: u32) {
        debug_assert_eq!(token >> TOKEN_BITS, 0);
        self.assign(lit, Reason::Theory(self.owner | token));
    }

    /// Puts a number below 4 into the top bits of all tokens from now on. A theory that consists of
    /// several can then tell which of them is to explain a literal.
    #[inline]
    pub fn set_owner(&mut self, owner: u32) {
        debug_assert!(owner < 1 << (u32::BITS - TOKEN_BITS));
        self.owner = owner << TOKEN_BITS;
    }

    /// Records true literals that cannot all hold, and gives the error to return.
    pub fn conflict(&mut self, causes: impl IntoIterator<Item = Lit>) -> Halt {
        self.conflict.clear();
        self.conflict.extend(causes);
        debug_assert!(self.conflict.iter().all(|&lit| self.is_true(lit)));
        Halt::Conflict
    }

    /// Hands the search a clause that is valid in the theory. The search may forget it again.
    pub fn add_lemma(&mut self, clause: Vec<Lit>) {
        self.lemmas.push(clause);
    }

    /// Asks for `lit` to be the next decision, if it is still unassigned by then.
    pub fn split(&mut self, lit: Lit) {
        self.split = Some(lit);
    }

    /// Asks for all decisions to be taken back before the next one.
    pub fn request_restart(&mut self) {
        self.wants_restart = true;
    }
}

/// What only the search uses.
impl Trail {
    /// Makes an unassigned literal true at the current level.
    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(!self.is_assigned(lit.var()));
        debug_assert!(!matches!(reason, Reason::Lit(cause) if !self.is_true(cause)));
        self.values[lit.index()] = 1;
        self.values[(!lit).index()] = -1;
        self.assignments[lit.var().index()] = Assignment { level: self.level() as u32, reason };
        self.lits.push(lit);
    }

    /// Why an assigned variable has its value.
    #[inline]
    pub fn reason(&self, var: Var) -> Reason {
        self.assignments[var.index()].reason
    }

    /// Replaces a reason, when its clause moves or is no longer needed.
    pub fn set_reason(&mut self, var: Var, reason: Reason) {
        self.assignments[var.index()].reason = reason;
    }

    /// Opens a decision level.
    #[inline]
    pub fn new_level(&mut self) {
        self.level_starts.push(self.lits.len() as u32);
    }

    /// The number of literals assigned at `level` and below.
    #[inline]
    pub fn level_end(&self, level: usize) -> usize {
        self.level_starts.get(level).map_or(self.lits.len(), |&start| start as usize)
    }

    /// Unassigns everything above `level`, showing each literal to `undone`.
    #[inline]
    pub fn backtrack(&mut self, level: usize, undone: impl FnMut(Lit)) {
        self.unassign_from(self.level_end(level), undone);
        self.level_starts.truncate(level);
        self.split = None;
    }

    /// Unassigns the literals from a position on, showing each to `undone`.
    #[inline]
    pub fn unassign_from(&mut self, position: usize, mut undone: impl FnMut(Lit)) {
        for lit in self.lits.drain(position..) {
            self.values[lit.index()] = 0;
            self.values[(!lit).index()] = 0;
            undone(lit);
        }
    }

    /// Drops the variables from `vars` on, at level 0. None is among the first `settled` literals.
    pub fn truncate(&mut self, vars: usize, settled: usize) {
        debug_assert_eq!(self.level(), 0);
        self.lits.extract_if(settled.., |lit| lit.var().index() >= vars).for_each(drop);
        self.values.truncate(2 * vars);
        self.assignments.truncate(vars);
        self.lemmas.clear();
        self.split = None;
    }

    /// Panics unless the invariants hold, as far as they do not concern clauses or the theory.
    pub fn check_invariants(&self) {
        assert_eq!(self.values.len(), 2 * self.var_count());
        assert_eq!(self.values.iter().filter(|&&value| value != 0).count(), 2 * self.lits.len());
        assert!(self.level_starts.is_sorted());
        for (position, &lit) in self.lits.iter().enumerate() {
            assert!(self.is_true(lit) && self.is_false(!lit));
            let level = self.level_starts.partition_point(|&start| start as usize <= position);
            assert_eq!(self.level_of(lit.var()), level);
            if let Reason::Lit(cause) = self.reason(lit.var()) {
                assert!(self.is_true(cause) && self.level_of(cause.var()) <= level);
            }
        }
    }

    /// The causes of the last conflict.
    pub fn conflict_causes(&self) -> &[Lit] {
        &self.conflict
    }

    /// A lemma that the search has not seen yet.
    #[inline]
    pub fn take_lemma(&mut self) -> Option<Vec<Lit>> {
        self.lemmas.pop()
    }

    /// Whether there is a lemma to take.
    #[inline]
    pub fn has_lemma(&self) -> bool {
        !self.lemmas.is_empty()
    }

    /// Whether the theory has asked for a restart.
    #[inline]
    pub fn take_restart(&mut self) -> bool {
        std::mem::take(&mut self.wants_restart)
    }

    /// The decision that the theory asked for.
    #[inline]
    pub fn take_split(&mut self) -> Option<Lit> {
        self.split.take().filter(|lit| !self.is_assigned(lit.var()))
    }
}
