//! Polynomials over the unknowns that are not products themselves. They are kept small: an operation
//! whose result would pass the limits gives `None`.

use farkas_base::Tuning;
use farkas_num::Rat;
use farkas_simplify::Node;
use std::collections::BTreeMap;

/// The factors of a monomial, in order and with repeats.
pub type Monomial = Vec<Node>;

/// Invariant: no coefficient is 0.
#[derive(Clone, Default, PartialEq)]
pub struct Polynomial(pub BTreeMap<Monomial, Rat>);

impl Polynomial {
    pub fn of(monomial: Monomial, coefficient: Rat) -> Polynomial {
        let mut polynomial = Polynomial::default();
        polynomial.add_monomial(monomial, coefficient);
        polynomial
    }

    fn add_monomial(&mut self, monomial: Monomial, coefficient: Rat) {
        let total = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        self.0.extend((!total.is_zero()).then_some((monomial, total)));
    }

    /// This plus a multiple of another.
    pub fn plus(mut self, factor: &Rat, other: &Polynomial, tuning: &Tuning) -> Option<Polynomial> {
        other.0.iter().for_each(|it| self.add_monomial(it.0.clone(), factor * it.1));
        self.within(tuning)
    }

    pub fn times(&self, other: &Polynomial, tuning: &Tuning) -> Option<Polynomial> {
        let mut product = Polynomial::default();
        for (ours, a) in &self.0 {
            for (theirs, b) in &other.0 {
                let mut monomial = [&ours[..], theirs].concat();
                monomial.sort_unstable();
                product.add_monomial(monomial, a * b);
            }
        }
        product.within(tuning)
    }

    fn within(self, tuning: &Tuning) -> Option<Polynomial> {
        let is_small = |it: (&Monomial, &Rat)| {
            it.0.len() <= tuning.highest_degree && it.1.bits() <= tuning.tangent_bits
        };
        (self.0.len() <= tuning.most_monomials && self.0.iter().all(is_small)).then_some(self)
    }

    /// Each factor of each monomial.
    pub fn unknowns(&self) -> impl Iterator<Item = Node> {
        self.0.keys().flatten().copied()
    }

    /// This with a polynomial in place of an unknown.
    pub fn replace(
        &self,
        unknown: Node,
        image: &Polynomial,
        tuning: &Tuning,
    ) -> Option<Polynomial> {
        self.0.iter().try_fold(Polynomial::default(), |sum, (monomial, coefficient)| {
            let (copies, rest): (Monomial, _) = monomial.iter().partition(|&&it| it == unknown);
            let rest = Polynomial::of(rest, Rat::ONE);
            let product =
                copies.iter().try_fold(rest, |product, _| product.times(image, tuning))?;
            sum.plus(coefficient, &product, tuning)
        })
    }
}
