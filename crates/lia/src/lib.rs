//! Integer and mixed arithmetic: branch and bound over the simplex, with each split a new atom that
//! the search decides like any other, so that its conflicts are learned.
//!
//! This crate is internal to farkas and its interface may change in any release.

use farkas_lra::{Lra, Threshold, Variable};
use farkas_num::Rat;
use farkas_theory::{Budget, Final, Halt, Lit, Theory, Trail, Var};
use farkas_tuning::Tuning;

/// Linear arithmetic in which some variables are integers.
pub struct Lia {
    /// The real relaxation.
    pub lra: Lra,
    integers: Vec<Variable>,
    rng: fastrand::Rng,
    splits: u64,
}

impl Lia {
    /// A theory without variables.
    pub fn new(tuning: Tuning, seed: u64) -> Lia {
        Lia {
            lra: Lra::new(tuning, seed),
            integers: Vec::new(),
            rng: fastrand::Rng::with_seed(seed),
            splits: 0,
        }
    }

    /// Adds an original variable.
    pub fn new_variable(&mut self, is_integer: bool) -> Variable {
        let variable = self.lra.simplex.new_variable();
        self.integers.extend(is_integer.then_some(variable));
        variable
    }

    /// After the final check has accepted, the values of all variables by number.
    pub fn solution(&mut self) -> Vec<Rat> {
        self.lra.simplex.solution()
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        self.lra.push();
    }

    /// Drops what was added since the matching push, at level 0.
    pub fn pop(&mut self) {
        self.lra.pop();
        let count = self.lra.simplex.variable_count();
        self.integers.truncate(self.integers.partition_point(|variable| variable.index() < count));
    }

    /// Counts of what the theory has done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("pivots", self.lra.simplex.pivots()),
            ("bound-propagations", self.lra.propagations()),
            ("splits", self.splits),
        ]
    }
}

impl Theory for Lia {
    #[inline]
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        self.lra.propagate(trail, budget)
    }

    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>) {
        self.lra.explain(lit, token, causes);
    }

    fn final_check(&mut self, trail: &mut Trail, budget: &Budget) -> Result<Final, Halt> {
        budget.spend(self.integers.len() as u64)?;
        let simplex = &mut self.lra.simplex;
        let fractional: Vec<_> =
            self.integers.iter().copied().filter(|&x| !simplex.value(x).is_integer()).collect();
        let Some(variable) = self.rng.choice(fractional) else { return Ok(Final::Accept) };
        let value = simplex.value(variable).clone();
        let below = self.lra.atom(trail, variable, Threshold::Gap(value.floor().into()));
        self.lra.require(below);
        self.lra.require(!below);
        self.splits += 1;
        if trail.is_assigned(below.var()) {
            self.lra.enforce(trail, below ^ trail.is_false(below))?;
        } else {
            trail.split(below ^ value.real.is_negative());
        }
        Ok(Final::Continue)
    }

    #[inline]
    fn phase(&mut self, var: Var) -> Option<bool> {
        self.lra.phase(var)
    }

    fn new_level(&mut self) {
        self.lra.new_level();
    }

    fn backtrack(&mut self, trail: &Trail) {
        self.lra.backtrack(trail);
    }
}
