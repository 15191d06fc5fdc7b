//! The simplex as a theory solver for DPLL(T). A true literal activates a bound, tagged with that
//! literal, so the tags in an unsat core of the simplex are the causes of a conflict. Backtracking
//! only drops bounds: the basis and the values stay, as a warm start for the next check.

mod propagation;
mod threshold;

use crate::{Checkpoint, Failure, Side, Simplex, Variable};
use farkas_base::Tuning;
use farkas_num::Delta;
use farkas_theory::{Advice, BoundAtoms, Budget, Final, Halt, Lit, Polarity, Theory, Trail, Var};
use propagation::Propagation;
pub use threshold::Threshold;
use threshold::side_of;

/// What a decision level or a scope goes back to.
#[derive(Clone, Copy)]
struct Level {
    read: usize,
    bounds: Checkpoint,
    implied: usize,
    signature: u64,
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
    atoms: BoundAtoms<Threshold>,
    /// The literals before this position on the trail have been taken in.
    read: usize,
    /// A hash of those among them that the problem needs.
    signature: u64,
    levels: Vec<Level>,
    scopes: Vec<Scope>,
    propagation: Propagation,
    tags: Vec<u32>,
    /// The terms of the forms that advice has evaluated since this was last counted.
    advised: usize,
}

impl Lra {
    /// A theory without variables.
    pub fn new(tuning: Tuning, seed: u64) -> Lra {
        Lra {
            tuning,
            simplex: Simplex::new(tuning, seed),
            atoms: BoundAtoms::default(),
            read: 0,
            signature: 0,
            levels: Vec::new(),
            scopes: Vec::new(),
            propagation: Propagation::default(),
            tags: Vec::new(),
            advised: 0,
        }
    }

    /// The literal that is true when `variable` lies below `threshold`, at any time in the search.
    /// Neither it nor its negation is enforced above level 0 until [`Lra::require`] says so.
    pub fn atom(&mut self, trail: &mut Trail, variable: Variable, threshold: Threshold) -> Lit {
        self.atoms.intern(trail, variable.0, threshold).lit(true)
    }

    /// Says that the bound must hold whenever `lit` is true. Returns the highest polarity that
    /// the atom had before.
    pub fn require(&mut self, lit: Lit, polarity: Polarity) -> Polarity {
        self.atoms.require(lit, polarity)
    }

    /// The polarity of a literal; `None` unless it is an atom's.
    #[inline]
    pub fn polarity(&self, lit: Lit) -> Option<Polarity> {
        self.atoms.get(lit.var()).map(|atom| atom.polarity(lit))
    }

    /// From now on enforces every literal, required or not.
    pub fn enforce_all(&mut self) {
        self.tuning.polarity_filter = false;
    }

    /// The number of atoms on a variable.
    pub fn atom_count(&self, variable: Variable) -> usize {
        self.atoms.sorted(variable.0).len()
    }

    /// The bound that a literal stands for, if it is an atom's.
    pub fn meaning(&self, lit: Lit) -> Option<(Variable, Side, Delta)> {
        self.atoms
            .get(lit.var())
            .map(|atom| (Variable(atom.quantity), side_of(lit), atom.threshold.limit(side_of(lit))))
    }

    /// The bounds that a model must respect: those of the true literals that the problem needs.
    pub fn problem_bounds(&self, trail: &Trail) -> impl Iterator<Item = (Variable, Side, Delta)> {
        let is_needed = |lit: &&Lit| {
            self.atoms.get(lit.var()).is_some_and(|atom| atom.polarity(**lit) == Polarity::Problem)
        };
        trail.lits().iter().filter(is_needed).filter_map(|&lit| self.meaning(lit))
    }

    /// A hash of the literals behind [`Lra::problem_bounds`], whatever their order.
    pub fn signature(&self) -> u64 {
        self.signature
    }

    /// The atoms of the problem, assigned or not.
    pub fn problem_atoms(&self) -> impl Iterator<Item = (Variable, &Threshold)> {
        let atoms =
            self.atoms.atoms().iter().filter(|atom| atom.highest_polarity() == Polarity::Problem);
        atoms.map(|atom| (Variable(atom.quantity), &atom.threshold))
    }

    /// Activates the bounds of new literals and propagates them, without pivoting. Says whether
    /// that has left nothing new on the trail.
    #[inline]
    pub fn take_in(&mut self, trail: &mut Trail, budget: &Budget) -> Result<bool, Halt> {
        budget.tick(std::mem::take(&mut self.advised))?;
        self.atoms.add_axioms(trail);
        let start = self.read;
        let enforce_all = trail.level() == 0 || !self.tuning.polarity_filter;
        while let Some(&lit) = trail.lits().get(self.read) {
            if let Some(polarity) = self.atoms.get(lit.var()).map(|atom| atom.polarity(lit)) {
                if enforce_all || polarity > Polarity::None {
                    self.enforce(trail, lit)?;
                }
                if polarity == Polarity::Problem {
                    self.signature ^= fastrand::Rng::with_seed(lit.code().into()).u64(..);
                }
            }
            self.read += 1;
        }
        budget.spend(2 * (self.read - start) as u64)?;
        if trail.level() == 0 && self.scopes.is_empty() {
            self.simplex.make_permanent();
        }
        self.propagate_bounds(trail, budget)?;
        Ok(self.read == trail.lits().len())
    }

    /// Checks the active bounds.
    #[inline]
    pub fn check(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        let result = self.simplex.check(budget);
        self.report(trail, result)
    }

    /// Activates the bound of a true literal, required or not.
    #[inline]
    pub fn enforce(&mut self, trail: &mut Trail, lit: Lit) -> Result<(), Halt> {
        debug_assert!(trail.is_true(lit));
        let (atom, side) = (self.atoms.get(lit.var()).expect("an atom"), side_of(lit));
        let result = self.simplex.activate(
            Variable(atom.quantity),
            side,
            atom.threshold.limit(side),
            lit.code(),
        );
        self.report(trail, result)
    }

    /// Turns a failure of the simplex into the search's terms.
    #[inline]
    pub fn report(&mut self, trail: &mut Trail, result: Result<(), Failure>) -> Result<(), Halt> {
        result.map_err(|failure| match failure {
            Failure::Stopped(stop) => Halt::Stop(stop),
            Failure::Infeasible => {
                self.simplex.weak_core(&mut self.tags);
                trail.conflict(self.tags.drain(..).map(Lit::from_code))
            }
        })
    }

    /// The bounds of level 0.
    pub fn root_checkpoint(&self) -> Checkpoint {
        self.levels.first().map_or(self.simplex.checkpoint(), |level| level.bounds)
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        let (atoms, variables) = (self.atoms.atoms().len(), self.simplex.variable_count());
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
            signature: self.signature,
        }
    }

    fn restore(&mut self, level: Level) {
        (self.read, self.signature) = (level.read, level.signature);
        self.simplex.backtrack(level.bounds);
        self.propagation.backtrack(level.bounds, level.implied);
    }
}

impl Theory for Lra {
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        // Unit propagation is cheaper than pivoting, so it gets any new literals first.
        if self.take_in(trail, budget)? { self.check(trail, budget) } else { Ok(()) }
    }

    fn explain(&mut self, _: Lit, token: u32, causes: &mut Vec<Lit>) {
        self.propagation.implied[token as usize].explain(&self.simplex, causes);
    }

    fn final_check(&mut self, _: &mut Trail, _: &Budget) -> Result<Final, Halt> {
        Ok(Final::Accept)
    }

    /// Decides an atom the way that the current solution satisfies it, which costs no pivot.
    #[inline]
    fn advise(&mut self, var: Var) -> Advice {
        let Some(atom) = self.atoms.get(var).filter(|_| self.tuning.theory_phase) else {
            return Advice::None;
        };
        self.advised += self.simplex.form(Variable(atom.quantity)).len();
        let value = self.simplex.value(Variable(atom.quantity));
        let is_below = *value <= atom.threshold.limit(Side::Upper);
        if !is_below && *value < atom.threshold.limit(Side::Lower) {
            return Advice::None;
        }
        let is_old_split = self.tuning.skip_splits && atom.highest_polarity() != Polarity::Problem;
        if is_old_split { Advice::Skip } else { Advice::Value(is_below) }
    }

    fn new_level(&mut self) {
        self.levels.push(self.level());
    }

    fn backtrack(&mut self, trail: &Trail) {
        self.restore(self.levels[trail.level()]);
        self.levels.truncate(trail.level());
    }
}
