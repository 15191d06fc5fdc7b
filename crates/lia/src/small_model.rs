//! The small-model bound (Papadimitriou, JACM 1981), the last resort for termination: if there is
//! an integral solution, there is one of bounded size, so branching need never go beyond that.
//!
//! A solution is a point between the vertices plus multiples of at most `n` integer rays, and
//! integral multiples of a ray can be dropped. Vertices and rays are bounded by subdeterminants,
//! and so by Hadamard's bound. Hence if `n` variables and numbers up to `c` allow a solution, they
//! allow one within `(n + 1) (√n c)ⁿ` of the origin.
//!
//! That is no consequence of the assertions, and later ones may need a larger bound. So it holds
//! under a literal of its own, assumed for one check, and only once a split has gone beyond it.

use crate::Lia;
use farkas_lra::{Side, Variable};
use farkas_num::Int;
use farkas_theory::{Final, Halt, Lit, Stop, Trail};

#[derive(Clone)]
pub struct Size {
    variables: u32,
    /// The largest number in an atom, once that is scaled to integers.
    largest: Int,
    pub coefficient_bits: u64,
}

#[derive(Default)]
pub struct SmallModel {
    size: Option<Size>,
    is_imposed: bool,
}

impl Size {
    fn bound(&self) -> Int {
        let root = i64::from((self.variables - 1).isqrt() + 1);
        (Int::from(root) * &self.largest).pow(self.variables)
            * Int::from(i64::from(self.variables) + 1)
    }

    fn is_exceeded_by(&self, value: &Int) -> bool {
        // The bound can have millions of digits, so it is not computed for values far below it.
        value.bits() >= u64::from(self.variables) * (self.largest.bits() - 1)
            && value.abs() > self.bound()
    }
}

impl Lia {
    pub(crate) fn problem_size(&mut self) -> &Size {
        let (lra, simplex) = (&self.lra, &self.lra.simplex);
        self.progress.small_model.size.get_or_insert_with(|| {
            let originals = (0..simplex.variable_count())
                .filter(|&index| simplex.form(Variable::new(index)).is_empty());
            let mut size = Size {
                variables: originals.count() as u32,
                largest: Int::from(2),
                coefficient_bits: 1,
            };
            for (variable, threshold) in lra.problem_atoms() {
                let coefficient = simplex
                    .form(variable)
                    .iter()
                    .map(|term| term.1.abs())
                    .max()
                    .unwrap_or(Int::ONE);
                size.coefficient_bits = size.coefficient_bits.max(coefficient.bits());
                for limit in [Side::Lower, Side::Upper].map(|side| threshold.limit(side).real) {
                    size.largest =
                        size.largest.max(limit.numer().abs()).max(&coefficient * limit.denom());
                }
            }
            size
        })
    }

    /// Splits on a variable. If its value is beyond the bound, stops with [`Stop::Incomplete`] so
    /// that the caller imposes that.
    pub(crate) fn branch_within_small_models(
        &mut self,
        trail: &mut Trail,
        fractional: &[Variable],
    ) -> Result<Final, Halt> {
        let variable = self.choose_variable(fractional);
        let value = self.lra.simplex.value(variable).floor();
        if !self.progress.small_model.is_imposed && self.problem_size().is_exceeded_by(&value) {
            return Err(Stop::Incomplete.into());
        }
        self.split(trail, variable).map(|()| Final::Continue)
    }

    /// At level 0, after a search has stopped with [`Stop::Incomplete`]: a literal to assume for the
    /// rest of this check, under which all integers are within the bound.
    pub fn confine_to_small_models(&mut self, trail: &mut Trail) -> Lit {
        let (bound, confined) = (self.problem_size().bound(), trail.new_var().lit(true));
        self.progress.small_model.is_imposed = true;
        for variable in self.sorts.integers.clone() {
            let limits = [
                self.at_most(trail, variable, bound.clone()),
                !self.at_most(trail, variable, -&bound - Int::ONE),
            ];
            limits.into_iter().for_each(|limit| trail.add_lemma(vec![!confined, limit]));
        }
        confined
    }
}
