//! Linear sums with rational coefficients, such as `2x - y/3 + 5`, over any kind of variable.

use crate::{Int, Rat, linear};

/// `Σ coefficient * variable + constant`.
///
/// A sum is *normal* when its terms are sorted by variable, with no variable twice and no zero
/// coefficient. [`LinearSum::add`] only appends, so that a long sum is sorted once, at the end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LinearSum<V> {
    /// The variables with their coefficients.
    pub terms: Vec<(V, Rat)>,
    /// The constant.
    pub constant: Rat,
}

impl<V> Default for LinearSum<V> {
    fn default() -> LinearSum<V> {
        LinearSum::from(Rat::ZERO)
    }
}

impl<V> From<Rat> for LinearSum<V> {
    fn from(constant: Rat) -> LinearSum<V> {
        LinearSum { terms: Vec::new(), constant }
    }
}

impl<V: Copy + Ord> LinearSum<V> {
    /// The sum that is just one variable.
    pub fn of(variable: V) -> LinearSum<V> {
        LinearSum { terms: vec![(variable, Rat::ONE)], constant: Rat::ZERO }
    }

    /// Makes the sum 0, and keeps its memory.
    #[inline]
    pub fn clear(&mut self) {
        self.terms.clear();
        self.constant = Rat::ZERO;
    }

    /// Adds a multiple of another sum, without normalising.
    #[inline]
    pub fn add(&mut self, other: &LinearSum<V>, factor: &Rat) {
        self.add_parts(&other.terms, &other.constant, factor);
    }

    /// The same for a sum that is stored in another form.
    #[inline]
    pub fn add_parts(&mut self, terms: &[(V, Rat)], constant: &Rat, factor: &Rat) {
        self.terms.extend(terms.iter().map(|term| (term.0, &term.1 * factor)));
        self.constant += &(constant * factor);
    }

    /// Makes the sum normal.
    #[inline]
    pub fn normalise(&mut self) {
        linear::normalise(&mut self.terms);
    }

    /// The same sum, normal.
    pub fn normalised(mut self) -> LinearSum<V> {
        self.normalise();
        self
    }

    /// Multiplies by a number other than 0.
    pub fn scale(&mut self, factor: &Rat) {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.constant *= factor;
    }

    /// This sum and a multiple of another, normal.
    pub fn plus(&self, other: &LinearSum<V>, factor: &Rat) -> LinearSum<V> {
        let mut sum = self.clone();
        sum.add(other, factor);
        sum.normalised()
    }

    /// A multiple of this sum, normal.
    pub fn times(&self, factor: &Rat) -> LinearSum<V> {
        LinearSum::default().plus(self, factor)
    }

    /// This sum and a constant.
    pub fn shifted(mut self, offset: Rat) -> LinearSum<V> {
        self.constant += &offset;
        self
    }

    /// The coefficient of a variable in a normal sum.
    pub fn coefficient(&self, variable: V) -> Option<&Rat> {
        self.terms.binary_search_by_key(&variable, |term| term.0).ok().map(|at| &self.terms[at].1)
    }

    /// Scales a normal sum that is not constant, so that its coefficients are coprime integers and
    /// the first is positive. Returns whether that changed its sign.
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
