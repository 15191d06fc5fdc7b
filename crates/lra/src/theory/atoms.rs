//! Atoms: Boolean variables that stand for a bound on one simplex variable.

use crate::{Side, Variable};
use farkas_num::{Delta, Rat};
use farkas_theory::{Lit, Trail, Var};

/// The place where an atom cuts the values of its variable in two. It is true below the cut.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Threshold {
    /// `x <= k`, or else `x > k`.
    AtMost(Rat),
    /// `x < k`, or else `x >= k`.
    Below(Rat),
    /// `x <= k`, or else `x >= k + 1`: the caller knows that `x` takes no value between.
    Gap(Rat),
}

impl Threshold {
    /// The upper bound that holds below the cut, or the lower bound that holds above it.
    #[inline]
    pub fn limit(&self, side: Side) -> Delta {
        match (self, side) {
            (Threshold::AtMost(k) | Threshold::Gap(k), Side::Upper)
            | (Threshold::Below(k), Side::Lower) => k.clone().into(),
            (Threshold::AtMost(k), Side::Lower) => Delta::new(k.clone(), 1),
            (Threshold::Below(k), Side::Upper) => Delta::new(k.clone(), -1),
            (Threshold::Gap(k), Side::Lower) => (k + &Rat::ONE).into(),
        }
    }

    /// Orders the cuts of one variable.
    fn key(&self) -> (&Rat, bool) {
        match self {
            Threshold::Below(k) => (k, false),
            Threshold::AtMost(k) | Threshold::Gap(k) => (k, true),
        }
    }
}

/// Who depends on a bound being enforced when its literal is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Nobody: should the model make the literal false, that can only satisfy more clauses.
    None,
    /// A split or a cut. The search needs it to make progress, but a model may ignore it.
    Search,
    /// A clause of the problem.
    Problem,
}

pub struct Atom {
    pub var: Var,
    pub variable: Variable,
    pub threshold: Threshold,
    pub needs: [Need; 2],
}

/// The side of the bound that a literal on an atom stands for.
#[inline]
pub fn side_of(lit: Lit) -> Side {
    Side::Upper.through(lit.is_positive())
}

const NONE: u32 = u32::MAX;

/// Invariant: `ladders` lists each variable's atoms by rising threshold, no two alike.
#[derive(Default)]
pub struct Atoms {
    atoms: Vec<Atom>,
    by_var: Vec<u32>,
    ladders: Vec<Vec<u32>>,
    /// Atoms from here on are not yet tied to their neighbours.
    linked: usize,
}

impl Atoms {
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    #[inline]
    pub fn get(&self, var: Var) -> Option<&Atom> {
        self.atoms.get(*self.by_var.get(var.index())? as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Atom> {
        self.atoms.iter()
    }

    /// Raises the need for a literal's bound, and returns the highest need that its atom had.
    pub fn require(&mut self, lit: Lit, need: Need) -> Need {
        let needs = &mut self.atoms[self.by_var[lit.var().index()] as usize].needs;
        let before = needs[0].max(needs[1]);
        needs[side_of(lit) as usize] = need.max(needs[side_of(lit) as usize]);
        before
    }

    #[inline]
    pub fn ladder(&self, variable: Variable) -> &[u32] {
        self.ladders.get(variable.index()).map_or(&[], Vec::as_slice)
    }

    fn rung(&self, variable: Variable, threshold: &Threshold) -> Result<usize, usize> {
        self.ladder(variable)
            .binary_search_by(|&i| self.atoms[i as usize].threshold.key().cmp(&threshold.key()))
    }

    /// Finds or adds an atom.
    pub fn intern(&mut self, trail: &mut Trail, variable: Variable, threshold: Threshold) -> Var {
        let rung = match self.rung(variable, &threshold) {
            Ok(rung) => return self.atoms[self.ladder(variable)[rung] as usize].var,
            Err(rung) => rung,
        };
        let (var, index) = (trail.new_var(), self.atoms.len() as u32);
        self.by_var.resize(var.index(), NONE);
        self.by_var.push(index);
        if self.ladders.len() <= variable.index() {
            self.ladders.resize_with(variable.index() + 1, Vec::new);
        }
        self.ladders[variable.index()].insert(rung, index);
        self.atoms.push(Atom { var, variable, threshold, needs: [Need::None; 2] });
        var
    }

    /// The strongest literal that follows from a bound on `variable`.
    #[inline]
    pub fn settled_by(&self, variable: Variable, side: Side, value: &Delta) -> Option<Lit> {
        let ladder = self.ladder(variable);
        let limit = |&index: &u32| self.atoms[index as usize].threshold.limit(!side);
        let rung = match side {
            Side::Upper => ladder.partition_point(|index| limit(index) <= *value),
            Side::Lower => ladder.partition_point(|index| limit(index) < *value).checked_sub(1)?,
        };
        Some(self.atoms[*ladder.get(rung)? as usize].var.lit(side == Side::Upper))
    }

    /// Gives the search a clause from each new atom to its neighbours, so that unit propagation
    /// settles all atoms of a variable from any one.
    #[inline]
    pub fn link(&mut self, trail: &mut Trail) {
        for atom in &self.atoms[self.linked..] {
            let ladder = self.ladder(atom.variable);
            let rung = self.rung(atom.variable, &atom.threshold).expect("an atom on its ladder");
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

    /// Removes the atoms from number `count` on.
    pub fn truncate(&mut self, count: usize) {
        while let Some(atom) = self.atoms[count..].last() {
            let rung = self.rung(atom.variable, &atom.threshold).expect("an atom on its ladder");
            self.ladders[atom.variable.index()].remove(rung);
            self.by_var.truncate(atom.var.index());
            self.atoms.pop();
        }
        self.linked = self.linked.min(count);
    }
}
