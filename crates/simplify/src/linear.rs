//! A linear combination under construction.

use crate::{Node, Store, SumId};
use farkas_num::{Int, Rat, linear};

/// `Σ coefficient * unknown + constant`, in no particular order until tidied.
#[derive(Clone, Default)]
pub struct Linear {
    pub terms: Vec<(Node, Rat)>,
    pub constant: Rat,
}

impl Linear {
    #[inline]
    pub fn clear(&mut self) {
        self.terms.clear();
        self.constant = Rat::ZERO;
    }

    /// Adds `factor` times a stored sum.
    #[inline]
    pub fn add_sum(&mut self, store: &Store, sum: SumId, factor: &Rat) {
        self.terms.extend(
            store.terms(sum).iter().map(|(node, coefficient)| (*node, coefficient * factor)),
        );
        self.constant += &(store.constant(sum) * factor);
    }

    #[inline]
    pub fn tidy(&mut self) {
        linear::tidy(&mut self.terms);
    }

    pub fn scale(&mut self, factor: &Rat) {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
    }

    /// Scales a tidy, non-constant combination so that its form is primitive. Returns whether that
    /// changed its sign.
    #[inline]
    pub fn make_primitive(&mut self) -> bool {
        let (mut gcd, mut lcm) = (Int::ZERO, Int::ONE);
        for (_, coefficient) in &self.terms {
            if !gcd.is_one() {
                gcd = gcd.gcd(&coefficient.numer());
            }
            if !coefficient.is_integer() {
                lcm = lcm.lcm(&coefficient.denom());
            }
        }
        let negative = self.terms[0].1.is_negative();
        if negative || !gcd.is_one() || !lcm.is_one() {
            self.scale(&Rat::from(if negative { -lcm } else { lcm }).divided(&gcd));
        }
        negative
    }
}
