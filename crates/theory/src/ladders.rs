//! Atoms that compare one quantity with a threshold, and are true below it.
//!
//! The atoms of a quantity form a ladder. Clauses between neighbouring rungs let unit propagation
//! settle all of them from any one.

use crate::{Lit, Trail, Var};

const NONE: u32 = u32::MAX;

/// Who depends on a literal being enforced when it is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Nobody: should the model make the literal false, that can only satisfy more clauses.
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
    needs: [Need; 2],
}

impl<T> Atom<T> {
    /// The need for one of the atom's literals.
    #[inline]
    pub fn need(&self, lit: Lit) -> Need {
        self.needs[usize::from(lit.is_positive())]
    }

    /// The higher need of its two literals.
    #[inline]
    pub fn highest_need(&self) -> Need {
        self.needs[0].max(self.needs[1])
    }
}

/// Invariant: `ladders` lists each quantity's atoms by rising threshold, no two alike.
pub struct Ladders<T> {
    atoms: Vec<Atom<T>>,
    by_var: Vec<u32>,
    ladders: Vec<Vec<u32>>,
    /// Atoms from here on are not yet tied to their neighbours.
    linked: usize,
}

impl<T> Default for Ladders<T> {
    fn default() -> Ladders<T> {
        Ladders { atoms: Vec::new(), by_var: Vec::new(), ladders: Vec::new(), linked: 0 }
    }
}

impl<T: Ord> Ladders<T> {
    /// All atoms, oldest first.
    #[inline]
    pub fn atoms(&self) -> &[Atom<T>] {
        &self.atoms
    }

    /// The position in [`Ladders::atoms`] of a variable's atom.
    #[inline]
    pub fn position(&self, var: Var) -> Option<usize> {
        self.by_var.get(var.index()).filter(|&&index| index != NONE).map(|&index| index as usize)
    }

    /// The atom of a variable.
    #[inline]
    pub fn get(&self, var: Var) -> Option<&Atom<T>> {
        self.atoms.get(*self.by_var.get(var.index())? as usize)
    }

    /// Raises the need for a literal, and returns the highest need that its atom had.
    pub fn require(&mut self, lit: Lit, need: Need) -> Need {
        let atom = &mut self.atoms[self.by_var[lit.var().index()] as usize];
        let before = atom.highest_need();
        atom.needs[usize::from(lit.is_positive())] = need.max(atom.need(lit));
        before
    }

    /// The positions of a quantity's atoms, by rising threshold.
    #[inline]
    pub fn ladder(&self, quantity: u32) -> &[u32] {
        self.ladders.get(quantity as usize).map_or(&[], Vec::as_slice)
    }

    fn rung(&self, quantity: u32, threshold: &T) -> Result<usize, usize> {
        self.ladder(quantity)
            .binary_search_by(|&index| self.atoms[index as usize].threshold.cmp(threshold))
    }

    /// Finds or adds an atom.
    pub fn intern(&mut self, trail: &mut Trail, quantity: u32, threshold: T) -> Var {
        let rung = match self.rung(quantity, &threshold) {
            Ok(rung) => return self.atoms[self.ladder(quantity)[rung] as usize].var,
            Err(rung) => rung,
        };
        let (var, index) = (trail.new_var(), self.atoms.len() as u32);
        self.by_var.resize(var.index(), NONE);
        self.by_var.push(index);
        if self.ladders.len() <= quantity as usize {
            self.ladders.resize_with(quantity as usize + 1, Vec::new);
        }
        self.ladders[quantity as usize].insert(rung, index);
        self.atoms.push(Atom { var, quantity, threshold, needs: [Need::None; 2] });
        var
    }

    /// With the thresholds split into a low part and the rest: the lowest atom of the rest if
    /// `truth`, and otherwise the negation of the highest low one.
    #[inline]
    pub fn edge(&self, quantity: u32, truth: bool, is_low: impl Fn(&T) -> bool) -> Option<Lit> {
        let ladder = self.ladder(quantity);
        let low = ladder.partition_point(|&index| is_low(&self.atoms[index as usize].threshold));
        let index = ladder.get(if truth { low } else { low.checked_sub(1)? })?;
        Some(self.atoms[*index as usize].var.lit(truth))
    }

    /// Gives the search the clauses between each new atom and its neighbours.
    #[inline]
    pub fn link(&mut self, trail: &mut Trail) {
        for atom in &self.atoms[self.linked..] {
            let ladder = self.ladder(atom.quantity);
            let rung = self.rung(atom.quantity, &atom.threshold).expect("an atom on its ladder");
            if let Some(&below) = ladder[..rung].last() {
                trail
                    .add_lemma(vec![self.atoms[below as usize].var.lit(false), atom.var.lit(true)]);
            }
            if let Some(&above) =
                ladder.get(rung + 1).filter(|&&above| (above as usize) < self.linked)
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
            let rung = self.rung(atom.quantity, &atom.threshold).expect("an atom on its ladder");
            self.ladders[atom.quantity as usize].remove(rung);
            self.by_var.truncate(atom.var.index());
            self.atoms.pop();
        }
        self.linked = self.linked.min(count);
    }
}
