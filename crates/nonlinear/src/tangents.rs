//! Tangent planes. At any point `(k, l)`, the product `(a - k) * (b - l)` has a known sign in each
//! quadrant, so there `a * b` lies on one side of the plane `l a + k b - k l`. On the lines `a = k` and
//! `b = l` it lies on both, which makes it exact.
//!
//! Planes at the model alone may creep forward by one unit in a round. So others are put at the corners
//! of a cell around it (McCormick, 1976), as large as will still rule the model out. For a square those
//! are tangents and secants.

use crate::round::{Application, Round};
use farkas_base::Stop;
use farkas_num::{Int, Rat};
use farkas_term::Op;

impl Round<'_> {
    pub fn add_tangents(&mut self, products: &[Application]) -> Result<(), Stop> {
        for product in products {
            let (error, [a, b]) =
                (product.error(), product.operands.each_ref().map(|it| &it.value));
            if error.is_zero() || self.is_full() || !self.is_moderate(a) || !self.is_moderate(b) {
                continue;
            }
            if self.is_plain(a) && self.is_plain(b) {
                self.add_plane(product, [a, b], true)?;
                self.add_plane(product, [a, b], false)?;
            }
            let Some(step) = self.step(product, &error.abs()) else { continue };
            let [k, l] = [a, b].map(|value| Rat::from((value / &step).floor()) * &step);
            let (far_k, far_l, is_lower) = (&k + &step, &l + &step, error.is_negative());
            self.add_plane(product, [&k, if is_lower { &l } else { &far_l }], is_lower)?;
            self.add_plane(product, [&far_k, if is_lower { &far_l } else { &l }], is_lower)?;
        }
        Ok(())
    }

    fn is_moderate(&self, value: &Rat) -> bool {
        value.floor().bits() <= self.tuning.tangent_bits
    }

    /// Whether a lemma may mention a value. Long fractions would lead to ever longer ones.
    pub fn is_plain(&self, value: &Rat) -> bool {
        self.is_moderate(value) && value.denom().bits() <= self.tuning.grid_bits
    }

    /// The largest power of 2 whose square is below the error, which is the side of the cell.
    fn step(&self, product: &Application, error: &Rat) -> Option<Rat> {
        let is_integral = product.operands.iter().all(|it| it.is_integral(self.terms));
        let finest = if is_integral { 0 } else { -(self.tuning.grid_bits as i64) };
        let magnitude = error.numer().bits() as i64 - error.denom().bits() as i64;
        let coarsest = (magnitude / 2 + 1).min(self.tuning.tangent_bits as i64);
        let power = |exponent: i64| {
            let power = Rat::from(Int::from(2).pow(exponent.unsigned_abs() as u32));
            if exponent < 0 { power.recip() } else { power }
        };
        (finest..=coarsest).rev().map(power).find(|step| step * step < *error)
    }

    /// Adds the plane at a point, for the two quadrants in which it is a lower bound, or an upper one.
    fn add_plane(
        &mut self,
        product: &Application,
        [k, l]: [&Rat; 2],
        is_lower: bool,
    ) -> Result<(), Stop> {
        let ([a, b], side) = (&product.operands, if is_lower { Rat::ONE } else { -Rat::ONE });
        let (s, t) = (a.clone().less(k), b.clone().less(l).times(&side));
        let u = product.result.plus(&-l, a).plus(&-k, b).less(&-(k * l)).times(&side);
        self.add_product(Op::Ge, [&s, &t, &u])?;
        self.add_product(Op::Ge, [&s.times(&-Rat::ONE), &t.times(&-Rat::ONE), &u])
    }
}
