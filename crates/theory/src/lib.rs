//! The interface between the Boolean search and a theory solver: the T of DPLL(T) (Nieuwenhuis,
//! Oliveras and Tinelli, JACM 2006).
//!
//! The search treats an atom such as `x <= 3` as a Boolean variable. The theory knows what it
//! means, and objects when the true literals contradict each other. It may also imply literals
//! (theory propagation), which it explains only if conflict analysis asks (lazy explanation), and
//! make new atoms for the search to decide (splitting on demand).
//!
//! The search owns a [`Trail`] of assigned literals. A [`Theory`] reads the trail at its own pace,
//! and answers through it with implied literals, lemmas, splits and conflicts.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod bound_atoms;
mod lit;
mod trail;

pub use bound_atoms::{Atom, BoundAtoms, Polarity};
#[cfg(debug_assertions)]
pub use farkas_base::DEADLINE_HOOK;
pub use farkas_base::{Budget, Stop, should_check};
pub use lit::{Lit, Var};
pub use trail::{Reason, TOKEN_BITS, Trail};

/// Why a theory cannot go on from the current trail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The literals given to [`Trail::conflict`] cannot all hold.
    Conflict,
    /// The budget ran out. The theory must remain usable after backtracking.
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

/// What a theory makes of a full assignment that it cannot refute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Final {
    /// The theory has a model of it.
    Accept,
    /// The theory has implied a literal, added a lemma or asked for a split.
    Continue,
}

/// A theory's view of a coming decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Any value will do.
    None,
    /// This value suits the theory.
    Value(bool),
    /// Leave the variable open, until it has been assigned by other means. Only for variables that
    /// occur in nothing but lemmas and learned clauses.
    Skip,
}

/// A decision procedure that gives meaning to some of the Boolean variables.
pub trait Theory {
    /// Takes in the literals assigned since the last call. Called whenever unit propagation
    /// reaches a fixed point.
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt>;

    /// Appends true literals, all assigned before `lit`, that imply it. `token` is what the theory
    /// gave to [`Trail::imply`]. Called only when conflict analysis needs it.
    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>);

    /// Judges an assignment, of all variables not skipped, that `propagate` found no fault with.
    fn final_check(&mut self, trail: &mut Trail, budget: &Budget) -> Result<Final, Halt>;

    /// What to do about a variable that is next to be decided.
    fn advise(&mut self, _var: Var) -> Advice {
        Advice::None
    }

    /// Whether the search is to return before its next decision, with [`Stop::WorkLimit`], so that its
    /// caller can add atoms and clauses for the theory.
    #[inline]
    fn wants_pause(&mut self) -> bool {
        false
    }

    /// A decision level begins. `propagate` has seen the whole trail.
    fn new_level(&mut self);

    /// The trail has been cut back to the end of an earlier decision level.
    fn backtrack(&mut self, trail: &Trail);
}

/// The theory of nothing, for plain propositional problems.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoTheory;

impl Theory for NoTheory {
    fn propagate(&mut self, _: &mut Trail, _: &Budget) -> Result<(), Halt> {
        Ok(())
    }

    fn explain(&mut self, _: Lit, _: u32, _: &mut Vec<Lit>) {
        unreachable!("no literal was implied");
    }

    fn final_check(&mut self, _: &mut Trail, _: &Budget) -> Result<Final, Halt> {
        Ok(Final::Accept)
    }

    fn new_level(&mut self) {}

    fn backtrack(&mut self, _: &Trail) {}
}
