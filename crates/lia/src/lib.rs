//! Linear integer and mixed arithmetic: branch and bound over the simplex, with the branching left
//! to the Boolean search (splitting on demand; Barrett, Nieuwenhuis, Oliveras and Tinelli, LPAR
//! 2006).
//!
//! The search first finds bounds that have a real solution. If that is fractional, this crate looks
//! for an integral one nearby, or splits: it makes an atom `t <= k`, for an integer form `t` whose
//! value lies between `k` and `k + 1`, and has the search decide it, so that its conflicts are
//! learned. Floating point only ever proposes points and forms. `docs/integers.md` says why this
//! ends.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod cube;
mod equalities;
mod float;
mod gcd;
mod gomory;
mod hermite;
mod lattice;
mod omega;
mod optimize;
mod patch;
mod proofs;
mod small_model;
mod sorts;
mod split;
mod strategy;
mod system;
mod throttle;

use farkas_base::Tuning;
use farkas_lra::{Lra, Term, Variable};
use farkas_num::Rat;
use farkas_theory::{Advice, Budget, Final, Halt, Lit, Theory, Trail, Var};
use sorts::Sorts;
use strategy::Progress;

/// How often each technique has had an effect.
#[derive(Default)]
struct Counts {
    splits: u64,
    patches: u64,
    gcd_conflicts: u64,
    equality_inferences: u64,
    rounded_models: u64,
    gomory_cuts: u64,
    proof_splits: u64,
    lattices: u64,
    lattice_splits: u64,
    bounded_splits: u64,
    omega_tests: u64,
}

/// Linear arithmetic in which some variables are integers.
pub struct Lia {
    /// The real relaxation.
    pub lra: Lra,
    tuning: Tuning,
    sorts: Sorts,
    /// A model found outside the simplex, by variable.
    found: Option<Vec<Rat>>,
    progress: Progress,
    /// The number of atoms on the variable that was split last.
    last_split_atoms: usize,
    /// For proofs. If set, it collects each lemma that needs integrality, as a clause with an integer
    /// form. After a split on that form, a Farkas sum proves the lemma on either side.
    pub witnesses: Option<Vec<(Vec<Lit>, Vec<Term>)>>,
    rng: fastrand::Rng,
    counts: Counts,
}

impl Lia {
    /// A theory without variables.
    pub fn new(tuning: Tuning, seed: u64) -> Lia {
        Lia {
            lra: Lra::new(tuning, seed),
            tuning,
            sorts: Sorts::default(),
            found: None,
            progress: Progress::default(),
            last_split_atoms: 0,
            witnesses: None,
            rng: fastrand::Rng::with_seed(seed),
            counts: Counts::default(),
        }
    }

    /// Goes over to [`Strategy::Auto`](farkas_base::Strategy::Auto), which needs no small-model
    /// bound. Says whether that is a change.
    pub fn fall_back_on_auto(&mut self) -> bool {
        let auto = farkas_base::Strategy::Auto;
        std::mem::replace(&mut self.tuning.strategy, auto) != auto
    }

    /// Adds an original variable.
    pub fn new_variable(&mut self, is_integer: bool) -> Variable {
        self.sorts.new_variable(&mut self.lra.simplex, is_integer)
    }

    /// Starts the schedules afresh; to be called before each search.
    pub fn begin_check(&mut self) {
        self.progress = Progress::default();
    }

    /// After the final check has accepted, the values of the original variables, by number.
    pub fn solution(&mut self) -> Vec<Rat> {
        self.found.clone().unwrap_or_else(|| self.lra.simplex.solution())
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        self.lra.push();
    }

    /// Drops what was added since the matching push, at level 0.
    pub fn pop(&mut self) {
        self.lra.pop();
        self.sorts.truncate(self.lra.simplex.variable_count());
    }

    /// Counts of what the theory has done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("pivots", self.lra.simplex.pivots()),
            ("bound-propagations", self.lra.propagations()),
            ("splits", self.counts.splits),
            ("patches", self.counts.patches),
            ("gcd-conflicts", self.counts.gcd_conflicts),
            ("equality-inferences", self.counts.equality_inferences),
            ("rounded-models", self.counts.rounded_models),
            ("gomory-cuts", self.counts.gomory_cuts),
            ("proof-splits", self.counts.proof_splits),
            ("lattices", self.counts.lattices),
            ("lattice-splits", self.counts.lattice_splits),
            ("bounded-splits", self.counts.bounded_splits),
            ("omega-tests", self.counts.omega_tests),
        ]
    }
}

impl Theory for Lia {
    #[inline]
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        // A full assignment is left to the final check, which may get by without exact pivots.
        if self.lra.take_in(trail, budget)? && trail.lits().len() < trail.var_count() {
            self.lra.check(trail, budget)?;
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>) {
        self.lra.explain(lit, token, causes);
    }

    fn final_check(&mut self, trail: &mut Trail, budget: &Budget) -> Result<Final, Halt> {
        self.found = None;
        self.sorts.classify_slacks(&self.lra.simplex);
        self.decide(trail, budget)
    }

    #[inline]
    fn advise(&mut self, var: Var) -> Advice {
        self.lra.advise(var)
    }

    fn new_level(&mut self) {
        self.lra.new_level();
    }

    fn backtrack(&mut self, trail: &Trail) {
        self.lra.backtrack(trail);
    }
}
