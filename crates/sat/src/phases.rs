//! The value that a decision gives its variable.
//!
//! With phase saving (Pipatsrisawat and Darwiche, SAT 2007) it is the value that the variable last
//! had, so a backjump does not lose the parts of the problem that were solved. Stable mode prefers
//! the value in the longest conflict-free assignment (target phases; Biere and Fleury, POS 2020).

use farkas_base::Tuning;
use farkas_theory::{Lit, Var};

pub struct Phases {
    saved: Vec<bool>,
    target: Vec<Option<bool>>,
    target_length: usize,
    interval: u64,
    resets: u64,
    next_reset: u64,
}

impl Phases {
    pub fn new(tuning: &Tuning) -> Phases {
        let (saved, target, interval) = (Vec::new(), Vec::new(), tuning.rephase_interval);
        Phases { saved, target, target_length: 0, interval, resets: 0, next_reset: interval }
    }

    pub fn resize(&mut self, vars: usize) {
        self.saved.resize(vars, false);
        self.target.resize(vars, None);
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.saved[lit.var().index()] = lit.is_positive();
    }

    #[inline]
    pub fn get(&self, var: Var, use_target: bool) -> bool {
        let target = if use_target { self.target[var.index()] } else { None };
        target.unwrap_or(self.saved[var.index()])
    }

    /// Takes a conflict-free assignment as the target, if it is the longest since the last reset.
    pub fn record(&mut self, lits: &[Lit]) {
        if lits.len() > self.target_length {
            self.target_length = lits.len();
            for lit in lits {
                self.target[lit.var().index()] = Some(lit.is_positive());
            }
        }
    }

    /// Now and then lets a shorter assignment become the target, so that the search moves on.
    pub fn age(&mut self, conflicts: u64) {
        if conflicts >= self.next_reset {
            self.resets += 1;
            self.next_reset = conflicts + self.interval * (self.resets + 1);
            self.target_length = 0;
        }
    }
}
