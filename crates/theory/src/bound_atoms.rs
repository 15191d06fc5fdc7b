//! Bound atoms, such as `x <= 3`, which compare one quantity with a threshold, and the bound axioms
//! that relate them.
//!
//! To the Boolean search, `x <= 3` and `x <= 5` are unrelated variables. So the atoms of a quantity
//! are kept sorted by threshold, and each gets a clause with its neighbour:
//!
//! ```text
//! not (x <= 3) or (x <= 5)
//! not (x <= 5) or (x <= 9)
//! ```
//!
//! Unit propagation then settles all of them from any one, with no call to the theory. Dutertre and
//! de Moura (CAV 2006) call this unate propagation.

use crate::{Lit, Trail, Var, should_check};

const NONE: u32 = u32::MAX;

/// Where a literal occurs, and so whether its bound must be enforced when it is true. If `x <= 3`
/// occurs only positively, its being false need not force `x > 3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Polarity {
    /// Nowhere: should the model make the literal false, that can only satisfy more clauses.
    None,
    /// A split or a cut. The search needs it to make progress, but a model may ignore it.
    Search,
    /// A clause of the problem.
    Problem,
}

/// A variable that is true when a quantity is below a threshold.
pub struct Atom<T> {
    /// The variable.
    pub var: Var,
    /// The number of the quantity.
    pub quantity: u32,
    /// The threshold.
    pub threshold: T,
    polarities: [Polarity; 2],
}

impl<T> Atom<T> {
    /// The polarity of one of the atom's literals.
    #[inline]
    pub fn polarity(&self, lit: Lit) -> Polarity {
        self.polarities[usize::from(lit.is_positive())]
    }

    /// The higher polarity of its two literals.
    #[inline]
    pub fn highest_polarity(&self) -> Polarity {
        self.polarities[0].max(self.polarities[1])
    }
}

/// The atoms of a theory, each held once.
///
/// Invariants: `by_quantity` lists each quantity's atoms by rising threshold, no two alike; `by_var`
/// leads from each atom's variable back to the atom.
pub struct BoundAtoms<T> {
    atoms: Vec<Atom<T>>,
    by_var: Vec<u32>,
    by_quantity: Vec<Vec<u32>>,
    /// Atoms from here on are not yet tied to their neighbours.
    linked: usize,
}

impl<T> Default for BoundAtoms<T> {
    fn default() -> BoundAtoms<T> {
        BoundAtoms { atoms: Vec::new(), by_var: Vec::new(), by_quantity: Vec::new(), linked: 0 }
    }
}

impl<T: Ord> BoundAtoms<T> {
    /// All atoms, oldest first.
    #[inline]
    pub fn atoms(&self) -> &[Atom<T>] {
        &self.atoms
    }

    /// The position in [`BoundAtoms::atoms`] of a variable's atom.
    #[inline]
    pub fn position(&self, var: Var) -> Option<usize> {
        self.by_var.get(var.index()).filter(|&&index| index != NONE).map(|&index| index as usize)
    }

    /// The atom of a variable.
    #[inline]
    pub fn get(&self, var: Var) -> Option<&Atom<T>> {
        self.atoms.get(*self.by_var.get(var.index())? as usize)
    }

    /// Raises the polarity of a literal, and returns the highest that its atom had.
    pub fn require(&mut self, lit: Lit, polarity: Polarity) -> Polarity {
        let atom = &mut self.atoms[self.by_var[lit.var().index()] as usize];
        let before = atom.highest_polarity();
        atom.polarities[usize::from(lit.is_positive())] = polarity.max(atom.polarity(lit));
        before
    }

    /// The positions of a quantity's atoms, by rising threshold.
    #[inline]
    pub fn sorted(&self, quantity: u32) -> &[u32] {
        self.by_quantity.get(quantity as usize).map_or(&[], Vec::as_slice)
    }

    fn rank(&self, quantity: u32, threshold: &T) -> Result<usize, usize> {
        self.sorted(quantity)
            .binary_search_by(|&index| self.atoms[index as usize].threshold.cmp(threshold))
    }

    /// Finds or adds an atom.
    pub fn intern(&mut self, trail: &mut Trail, quantity: u32, threshold: T) -> Var {
        let rank = match self.rank(quantity, &threshold) {
            Ok(rank) => return self.atoms[self.sorted(quantity)[rank] as usize].var,
            Err(rank) => rank,
        };
        let (var, index) = (trail.new_var(), self.atoms.len() as u32);
        debug_assert!(self.atoms.last().is_none_or(|newest| newest.var.index() < var.index()));
        self.by_var.resize(var.index(), NONE);
        self.by_var.push(index);
        if self.by_quantity.len() <= quantity as usize {
            self.by_quantity.resize_with(quantity as usize + 1, Vec::new);
        }
        self.by_quantity[quantity as usize].insert(rank, index);
        self.atoms.push(Atom { var, quantity, threshold, polarities: [Polarity::None; 2] });
        if should_check(self.atoms.len() as u64, || self.atoms.len() + self.by_quantity.len()) {
            self.check_invariants();
        }
        var
    }

    fn check_invariants(&self) {
        assert_eq!(self.by_quantity.iter().map(Vec::len).sum::<usize>(), self.atoms.len());
        for (position, atom) in self.atoms.iter().enumerate() {
            assert_eq!(self.position(atom.var), Some(position));
            let rank = self.rank(atom.quantity, &atom.threshold);
            assert_eq!(rank.map(|rank| self.sorted(atom.quantity)[rank] as usize), Ok(position));
        }
    }

    /// With the thresholds split into a low part and the rest: the lowest atom of the rest if
    /// `truth`, and otherwise the negation of the highest low one.
    #[inline]
    pub fn nearest(&self, quantity: u32, truth: bool, is_low: impl Fn(&T) -> bool) -> Option<Lit> {
        let sorted = self.sorted(quantity);
        let low = sorted.partition_point(|&index| is_low(&self.atoms[index as usize].threshold));
        let index = sorted.get(if truth { low } else { low.checked_sub(1)? })?;
        Some(self.atoms[*index as usize].var.lit(truth))
    }

    /// Gives the search the bound axioms between each new atom and its neighbours.
    #[inline]
    pub fn add_axioms(&mut self, trail: &mut Trail) {
        for atom in &self.atoms[self.linked..] {
            let sorted = self.sorted(atom.quantity);
            let rank = self.rank(atom.quantity, &atom.threshold).expect("a listed atom");
            if let Some(&below) = sorted[..rank].last() {
                trail
                    .add_lemma(vec![self.atoms[below as usize].var.lit(false), atom.var.lit(true)]);
            }
            if let Some(&above) =
                sorted.get(rank + 1).filter(|&&above| (above as usize) < self.linked)
            {
                trail
                    .add_lemma(vec![atom.var.lit(false), self.atoms[above as usize].var.lit(true)]);
            }
        }
        self.linked = self.atoms.len();
    }

    /// Removes the atoms from position `count` on.
    pub fn truncate(&mut self, count: usize) {
        while let Some(atom) = self.atoms[count..].last() {
            let rank = self.rank(atom.quantity, &atom.threshold).expect("a listed atom");
            self.by_quantity[atom.quantity as usize].remove(rank);
            self.by_var.truncate(atom.var.index());
            self.atoms.pop();
        }
        self.linked = self.linked.min(count);
    }
}
