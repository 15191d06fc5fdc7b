//! Linear combinations of terms that carry their value in the model along.

use farkas_num::{LinearSum, Rat};
use farkas_term::{Sort, TermId, Terms};

/// Invariant: the sum is normalised.
#[derive(Clone, Default)]
pub struct Quantity {
    pub sum: LinearSum<TermId>,
    pub value: Rat,
}

/// 1 for a number that is not negative, and otherwise -1.
pub fn sign(number: &Rat) -> Rat {
    if number.is_negative() { -Rat::ONE } else { Rat::ONE }
}

impl Quantity {
    pub fn of(term: TermId, value: Rat) -> Quantity {
        Quantity { sum: LinearSum::of(term), value }
    }

    /// This plus a multiple of another.
    pub fn plus(&self, factor: &Rat, other: &Quantity) -> Quantity {
        Quantity {
            sum: self.sum.plus(&other.sum, factor),
            value: &self.value + &(factor * &other.value),
        }
    }

    pub fn minus(&self, other: &Quantity) -> Quantity {
        self.plus(&-Rat::ONE, other)
    }

    pub fn times(&self, factor: &Rat) -> Quantity {
        Quantity::default().plus(factor, self)
    }

    /// This minus a number.
    pub fn less(mut self, number: &Rat) -> Quantity {
        self.sum.constant -= number;
        self.value -= number;
        self
    }

    /// Whether it takes only integer values.
    pub fn is_integral(&self, terms: &Terms) -> bool {
        let is_integral =
            |term: &(TermId, Rat)| terms.sort(term.0) == Sort::Int && term.1.is_integer();
        self.sum.constant.is_integer() && self.sum.terms.iter().all(is_integral)
    }
}
