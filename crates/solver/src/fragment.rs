//! Chooses the theory by the atoms that occur, whatever logic was declared.

use crate::{Budget, Stop, Tuning};
use farkas_dl::Scale;
use farkas_num::{Int, Rat};
use farkas_simplify::{Kind, Node, Simplifier, SumId};

/// The theories, and how the graph is to be scaled.
#[derive(Clone, PartialEq)]
pub enum Method {
    Simplex,
    Graph(Scale),
    Finite(Window),
}

/// The least and greatest value tried for unknowns that have no bounds.
pub type Window = (i64, i64);

/// A summary of all atoms so far. Pops leave it as it is, so the method changes only a few times.
#[derive(Clone, Default)]
pub struct Fragment {
    is_general: bool,
    has_integers: bool,
    has_reals: bool,
    has_fractions: bool,
    differences: u64,
    /// The most nodes that the simplifier has had, which bounds both unknowns and atoms.
    size: u64,
    denominator: Option<Int>,
    /// The most values that an unknown has, less one.
    widest: u64,
    limit_bits: u64,
    coefficient_bits: u64,
}

impl Fragment {
    pub fn add_atoms(
        &mut self,
        simplifier: &Simplifier,
        atoms: &[Node],
        budget: &Budget,
    ) -> Result<(), Stop> {
        for &atom in atoms {
            if let Kind::Atom(_, form, limit) = simplifier.store().kind(atom) {
                self.add(simplifier, form, limit);
                let words = self.denominator.as_ref().map_or(0, Int::bits) as usize / 64;
                budget.tick(simplifier.store().size(atom) + words)?;
            }
        }
        Ok(())
    }

    /// Takes account of a comparison of a multiple of a form with a limit.
    pub fn add(&mut self, simplifier: &Simplifier, form: SumId, limit: &Rat) {
        let (store, terms) = (simplifier.store(), simplifier.store().terms(form));
        match terms {
            [] | [_] => {}
            [(_, a), (_, b)] if *a == -b => self.differences += 1,
            _ => self.is_general = true,
        }
        for &(unknown, ref coefficient) in terms {
            self.coefficient_bits = self.coefficient_bits.max(coefficient.bits());
            // A choice between integers is whole by its definition, without any help.
            self.has_integers |=
                store.is_integer(unknown) && !matches!(store.kind(unknown), Kind::Choice(..));
            self.widest = self.widest.max(if self.widest == u64::MAX {
                0
            } else {
                simplifier.width(unknown)
            });
            self.has_reals |= !store.is_integer(unknown);
        }
        self.is_general |= self.has_integers && self.has_reals;
        self.size = self.size.max(store.node_count() as u64);
        self.limit_bits = self.limit_bits.max(limit.numer().bits());
        self.has_fractions |= !limit.is_integer();
        if !limit.is_integer() && !self.is_general {
            self.denominator =
                Some(self.denominator.take().unwrap_or(Int::ONE).lcm(&limit.denom()));
        }
    }

    /// Whether all unknowns are integers with few values.
    pub fn is_finite(&self, tuning: &Tuning) -> bool {
        !self.has_reals && self.widest <= tuning.widest_domain as u64
    }

    /// The windows worth looking through for a model, narrowest first. The numbers in the atoms say
    /// what size its values are likely to be.
    pub fn windows(&self, tuning: &Tuning) -> Vec<Window> {
        let bits = self.limit_bits.max(self.coefficient_bits);
        match () {
            () if self.size == 0
                || self.has_fractions
                || bits > 20
                || tuning.finite_share == 0.0 =>
            {
                vec![]
            }
            () if self.is_finite(tuning) => vec![(0, 0)],
            () if bits <= 2 && self.is_general => vec![(0, 3), (0, 7), (-4, 15)],
            () if bits <= 8 && !self.is_general && !self.has_reals => {
                vec![(0, 1 << bits), (0, 2 << bits)]
            }
            () => vec![],
        }
    }

    pub fn method(&self, tuning: &Tuning) -> Method {
        if self.is_general || self.differences < tuning.fewest_differences {
            return Method::Simplex;
        }
        let denominator = self.denominator.clone().unwrap_or(Int::ONE);
        Method::Graph(Scale::new(self.size, denominator, self.limit_bits, self.has_reals))
    }
}
