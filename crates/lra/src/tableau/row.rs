//! One row: `denominator * basic = Σ coefficient * variable`.

use crate::Variable;
use farkas_num::{Delta, Int};

/// Numbers of at most this many bits can be negated and added without overflow.
pub const SMALL_BITS: u32 = 62;

#[derive(Clone, Copy)]
pub struct Entry {
    pub variable: Variable,
    /// The position of this entry's cell in the variable's column.
    pub cell: u32,
    /// The coefficient; in a big row, only its sign.
    pub coefficient: i64,
}

/// A basic variable as a combination of non-basic ones.
///
/// Invariants: the denominator is positive, and it and the coefficients are coprime; `bits` bounds
/// the length of them all; `big` is empty if `bits <= SMALL_BITS` and otherwise holds every
/// coefficient; `total` is the right-hand side under the current assignment, with that of any
/// constants that have been dropped.
pub struct Row {
    pub(super) basic: Variable,
    pub(super) bits: u32,
    pub(super) entries: Vec<Entry>,
    pub(super) denominator: Int,
    pub(super) total: Delta,
    pub(super) big: Vec<Int>,
}

impl Row {
    pub(super) fn empty(basic: Variable) -> Row {
        let (entries, big) = (Vec::new(), Vec::new());
        Row { basic, bits: 1, entries, denominator: Int::ONE, total: Delta::ZERO, big }
    }

    /// The variable that the row defines.
    #[inline]
    pub fn basic(&self) -> Variable {
        self.basic
    }

    /// The coefficient of the basic variable, which is positive.
    #[inline]
    pub fn denominator(&self) -> &Int {
        &self.denominator
    }

    /// The value of the basic variable times the denominator.
    #[inline]
    pub fn total(&self) -> &Delta {
        &self.total
    }

    /// The number of non-basic variables.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "an empty row needs no special care")]
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// A bound on the length of the row's numbers.
    #[inline]
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The non-basic variables in order of position, and whether their coefficients are positive.
    #[inline]
    pub fn signs(&self) -> impl Iterator<Item = (Variable, bool)> {
        self.entries.iter().map(|entry| (entry.variable, entry.coefficient > 0))
    }

    /// The non-basic variables with their coefficients.
    #[inline]
    pub fn terms(&self) -> impl Iterator<Item = (Variable, Int)> {
        (0..self.len()).map(|position| (self.variable(position), self.coefficient(position)))
    }

    /// The variable at a position.
    #[inline]
    pub fn variable(&self, position: usize) -> Variable {
        self.entries[position].variable
    }

    /// The coefficient at a position.
    #[inline(always)]
    pub fn coefficient(&self, position: usize) -> Int {
        match self.big.get(position) {
            None => self.entries[position].coefficient.into(),
            Some(coefficient) => coefficient.clone(),
        }
    }

    /// The cost of one operation on the row's numbers, relative to words.
    #[inline]
    pub(super) fn weight(&self) -> u64 {
        let words = u64::from(self.bits / 64);
        if self.bits <= SMALL_BITS { 2 } else { 16 + 4 * words + words * words / 4 }
    }

    /// The work of one pass over the row.
    #[inline]
    pub fn cost(&self) -> usize {
        self.len() * self.weight() as usize
    }

    /// Takes the coefficients from `big`, and goes back to words if they all fit.
    pub(super) fn adopt_big(&mut self) {
        self.bits =
            self.big.iter().fold(self.denominator.bits(), |bits, c| bits.max(c.bits())) as u32;
        for (entry, coefficient) in self.entries.iter_mut().zip(&self.big) {
            let sign = i64::from(coefficient.is_positive()) - i64::from(coefficient.is_negative());
            entry.coefficient =
                coefficient.to_i64().filter(|_| self.bits <= SMALL_BITS).unwrap_or(sign);
        }
        if self.bits <= SMALL_BITS {
            self.big.clear();
        }
    }

    /// Divides `big`, the denominator and the total by their common factor.
    pub(super) fn reduce_big(&mut self) {
        let mut gcd = self.denominator.clone();
        // The factor is soon known, so entries are divided at once, and mended if it shrinks.
        for position in 0..self.big.len() {
            if gcd.is_one() {
                return;
            }
            if let Some(smaller) = self.big[position].divide_or_gcd(&gcd) {
                let excess = &gcd / &smaller;
                self.big[..position].iter_mut().for_each(|coefficient| *coefficient *= &excess);
                self.big[position] = &self.big[position] / &smaller;
                gcd = smaller;
            }
        }
        self.divide_sides(&gcd);
    }

    pub(super) fn divide_sides(&mut self, factor: &Int) {
        self.denominator = &self.denominator / factor;
        self.total = self.total.divided(factor);
    }

    /// Turns `d * leaving = a * entering + rest` into `|a| * entering = ±(d * leaving - rest)`.
    pub(super) fn exchange(
        &mut self,
        position: usize,
        entering_value: &Delta,
        leaving_value: &Delta,
    ) {
        let a = self.coefficient(position);
        let minus_d = -std::mem::replace(&mut self.denominator, a.abs());
        self.total.add_scaled(entering_value, &-&a);
        self.total.add_scaled(leaving_value, &minus_d);
        self.entries[position].coefficient = match self.big.get_mut(position) {
            None => minus_d.to_i64().expect("a small row"),
            Some(coefficient) => {
                *coefficient = minus_d;
                -1
            }
        };
        if a.is_positive() {
            self.total = -&self.total;
            self.entries.iter_mut().for_each(|entry| entry.coefficient = -entry.coefficient);
            self.big.iter_mut().for_each(|coefficient| *coefficient = -&*coefficient);
        }
    }
}
