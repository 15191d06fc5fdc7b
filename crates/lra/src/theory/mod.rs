//! The simplex as a theory: literals activate bounds, and cores become conflicts.

mod atoms;
mod propagation;

use crate::{Checkpoint, Failure, Side, Simplex, Variable};
pub use atoms::Threshold;
use atoms::{Atoms, side_of};
use farkas_theory::{Budget, Final, Halt, Lit, Theory, Trail, Var};
use farkas_tuning::Tuning;
use propagation::Propagation;

/// What a decision level or a scope goes back to.
#[derive(Clone, Copy)]
struct Level {
    read: usize,
    bounds: Checkpoint,
    implied: usize,
}

struct Scope {
    level: Level,
    atoms: usize,
    variables: usize,
}

/// Linear real arithmetic. The tag of each bound in the simplex is the code of its literal.
pub struct Lra {
    tuning: Tuning,
    /// The simplex, for adding variables and reading solutions.
    pub simplex: Simplex,
    atoms: Atoms,
    /// The literals before this position on the trail have been taken in.
    read: usize,
    levels: Vec<Level>,
    scopes: Vec<Scope>,
    propagation: Propagation,
    tags: Vec<u32>,
}

impl Lra {
    /// A theory without variables.
    pub fn new(tuning: Tuning, seed: u64) -> Lra {
        let (atoms, levels, scopes, propagation, tags) = Default::default();
        Lra {
            tuning,
            simplex: Simplex::new(tuning, seed),
            atoms,
            read: 0,
            levels,
            scopes,
            propagation,
            tags,
        }
    }

    /// The literal that is true when `variable` lies below `threshold`, at any time in the search.
    /// Neither it nor its negation is enforced above level 0 until [`Lra::require`] says so.
    pub fn atom(&mut self, trail: &mut Trail, variable: Variable, threshold: Threshold) -> Lit {
        self.atoms.intern(trail, variable, threshold).lit(true)
    }

    /// Says that the bound must hold whenever `lit` is true.
    ///
    /// A literal that occurs in no clause of the problem need not be enforced: should the model
    /// make it false, that can only satisfy more clauses.
    pub fn require(&mut self, lit: Lit) {
        self.atoms.require(lit);
    }

    /// Activates the bound of a true literal, required or not.
    #[inline]
    pub fn enforce(&mut self, trail: &mut Trail, lit: Lit) -> Result<(), Halt> {
        let (atom, side) = (self.atoms.get(lit.var()).expect("an atom"), side_of(lit));
        let result =
            self.simplex.activate(atom.variable, side, atom.threshold.limit(side), lit.code());
        self.report(trail, result)
    }

    /// Turns a failure of the simplex into the search's terms.
    #[inline]
    pub fn report(&mut self, trail: &mut Trail, result: Result<(), Failure>) -> Result<(), Halt> {
        result.map_err(|failure| match failure {
            Failure::Stopped(stop) => Halt::Stop(stop),
            Failure::Infeasible => {
                self.simplex.core(&mut self.tags);
                trail.conflict(self.tags.drain(..).map(Lit::from_code))
            }
        })
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        let (atoms, variables) = (self.atoms.len(), self.simplex.variable_count());
        self.scopes.push(Scope { level: self.level(), atoms, variables });
    }

    /// Drops the atoms, variables and bounds added since the matching push, at level 0.
    pub fn pop(&mut self) {
        let scope = self.scopes.pop().expect("an open scope");
        self.restore(scope.level);
        self.atoms.truncate(scope.atoms);
        self.simplex.truncate(scope.variables);
    }

    /// The number of literals implied by bound propagation so far.
    pub fn propagations(&self) -> u64 {
        self.propagation.count
    }

    fn level(&self) -> Level {
        Level {
            read: self.read,
            bounds: self.simplex.checkpoint(),
            implied: self.propagation.implied.len(),
        }
    }

    fn restore(&mut self, level: Level) {
        self.read = level.read;
        self.simplex.backtrack(level.bounds);
        self.propagation.backtrack(level.bounds, level.implied);
    }
}

impl Theory for Lra {
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        self.atoms.link(trail);
        let enforce_all = trail.level() == 0 || !self.tuning.polarity_filter;
        while let Some(&lit) = trail.lits().get(self.read) {
            if self
                .atoms
                .get(lit.var())
                .is_some_and(|atom| enforce_all || atom.needed[side_of(lit) as usize])
            {
                self.enforce(trail, lit)?;
            }
            self.read += 1;
        }
        self.propagate_bounds(trail, budget)?;
        // Unit propagation is cheaper than pivoting, so it gets any new literals first.
        if self.read < trail.lits().len() {
            return Ok(());
        }
        let result = self.simplex.check(budget);
        self.report(trail, result)
    }

    fn explain(&mut self, _: Lit, token: u32, causes: &mut Vec<Lit>) {
        self.propagation.implied[token as usize].explain(&self.simplex, causes);
    }

    fn final_check(&mut self, _: &mut Trail, _: &Budget) -> Result<Final, Halt> {
        Ok(Final::Accept)
    }

    fn phase(&mut self, var: Var) -> Option<bool> {
        let atom = self.atoms.get(var).filter(|_| self.tuning.theory_phase)?;
        let value = self.simplex.value(atom.variable);
        if *value <= atom.threshold.limit(Side::Upper) {
            return Some(true);
        }
        (*value >= atom.threshold.limit(Side::Lower)).then_some(false)
    }

    fn new_level(&mut self) {
        self.levels.push(self.level());
    }

    fn backtrack(&mut self, trail: &Trail) {
        self.restore(self.levels[trail.level()]);
        self.levels.truncate(trail.level());
    }
}
