//! Linear combinations of terms, read from terms and written back as such.
//!
//! Reading goes only through what every checker of `la_generic` takes as linear: sums, differences,
//! and products of two of which one is a literal number. Any other term is an unknown.

use crate::{Proof, Result};
use farkas_num::{Rat, linear};
use farkas_term::{Op, Sort, TermId, Terms};
use farkas_theory::Budget;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::collections::BinaryHeap;

/// `Σ coefficient * unknown + constant`, tidy unless said otherwise.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Linear {
    /// The unknowns with their coefficients.
    pub terms: Vec<(TermId, Rat)>,
    /// The constant.
    pub constant: Rat,
}

impl Linear {
    /// Adds a multiple of another, and leaves tidying to the caller.
    pub fn add(&mut self, other: &Linear, factor: &Rat) {
        self.terms.extend(other.terms.iter().map(|term| (term.0, &term.1 * factor)));
        self.constant += &(&other.constant * factor);
    }

    /// Sorts, adds up repeated unknowns and drops zeros.
    pub fn tidy(mut self) -> Linear {
        linear::tidy(&mut self.terms);
        self
    }

    /// The product with a number other than 0.
    pub fn times(&self, factor: &Rat) -> Linear {
        let mut product = Linear::default();
        product.add(self, factor);
        product
    }

    pub(crate) fn minus(&self, other: &Linear) -> Linear {
        let mut difference = self.clone();
        difference.add(other, &-Rat::ONE);
        difference.tidy()
    }

    /// Whether the unknowns are integers, with whole coefficients, and the constant is whole.
    pub(crate) fn is_integral(&self, terms: &Terms) -> bool {
        let is_whole =
            |term: &(TermId, Rat)| terms.sort(term.0) == Sort::Int && term.1.is_integer();
        self.constant.is_integer() && self.terms.iter().all(is_whole)
    }
}

/// The most unknowns in a remembered combination, and the most bits in one of its numbers.
const SHORT: (usize, u64) = (8, 256);

/// What shared sums come to, so that a chain of them is not walked again for each atom.
#[derive(Default)]
pub struct Shortcuts {
    /// `None` for one that is too long.
    sums: FxHashMap<TermId, Option<Linear>>,
    /// The terms walked since this was last charged to a budget.
    pub work: Cell<u64>,
}

impl Shortcuts {
    /// Reads a weighted sum of terms. If `is_hasty`, gives up at a shared sum that is too long.
    fn read(&self, terms: &Terms, summands: &[(TermId, Rat)], is_hasty: bool) -> Option<Linear> {
        let mut reader = Reader { terms, linear: Linear::default(), open: BinaryHeap::new() };
        summands.iter().for_each(|(term, factor)| reader.add(*term, factor.clone()));
        // Newest first, so that a shared term has its whole factor before it is opened.
        while let Some((term, mut factor)) = reader.open.pop() {
            while reader.open.peek().is_some_and(|next| next.0 == term) {
                factor += &reader.open.pop().expect("a term").1;
            }
            self.work.update(|work| work + 8 * terms.args(term).len() as u64 + factor.bits() / 16);
            match self.sums.get(&term) {
                Some(Some(sum)) => reader.linear.add(sum, &factor),
                Some(None) if is_hasty => return None,
                _ => reader.open(term, &factor),
            }
        }
        Some(reader.linear.tidy())
    }

    /// Remembers a shared term if it is a sum. Those in it must come first.
    pub fn learn(&mut self, terms: &Terms, term: TermId) {
        if matches!(terms.op(term), Op::Add | Op::Sub | Op::Neg) {
            let is_short = |sum: &Linear| {
                let mut numbers = sum.terms.iter().map(|term| &term.1).chain([&sum.constant]);
                sum.terms.len() <= SHORT.0 && numbers.all(|number| number.bits() <= SHORT.1)
            };
            self.sums.insert(term, self.read(terms, &[(term, Rat::ONE)], true).filter(is_short));
        }
    }
}

struct Reader<'a> {
    terms: &'a Terms,
    linear: Linear,
    /// Sums and differences.
    open: BinaryHeap<(TermId, Rat)>,
}

impl Reader<'_> {
    fn open(&mut self, sum: TermId, factor: &Rat) {
        let op = self.terms.op(sum);
        for (position, &arg) in self.terms.args(sum).iter().enumerate() {
            let is_taken = op == Op::Neg || (op == Op::Sub && position > 0);
            self.add(arg, if is_taken { -factor } else { factor.clone() });
        }
    }

    fn add(&mut self, mut term: TermId, mut factor: Rat) {
        loop {
            if let Some(value) = fraction(self.terms, term) {
                return self.linear.constant += &(value * &factor);
            }
            let (coefficient, rest) = match (self.terms.op(term), self.terms.args(term)) {
                (Op::Add | Op::Sub | Op::Neg, _) => return self.open.push((term, factor)),
                (Op::Mul, &[a, b]) if fraction(self.terms, a).is_some() => (a, b),
                (Op::Mul, &[a, b]) if fraction(self.terms, b).is_some() => (b, a),
                _ => return self.linear.terms.push((term, factor)),
            };
            factor *= self.terms.constant(coefficient).expect("a number");
            term = rest;
        }
    }
}

/// The value of a literal number or a quotient of two, each perhaps negated.
#[inline]
fn fraction(terms: &Terms, term: TermId) -> Option<&Rat> {
    let value = terms.constant(term)?;
    // A negative number is written with a negation already.
    let is_number = |term, may_be_negative| {
        terms.op(term) == Op::Number
            && (may_be_negative || terms.constant(term).is_some_and(|value| !value.is_negative()))
    };
    let unsigned = |term| if terms.op(term) == Op::Neg { terms.args(term)[0] } else { term };
    let is_signed = |&term: &TermId| is_number(unsigned(term), unsigned(term) == term);
    let is_quotient = |term| terms.op(term) == Op::Div && terms.args(term).iter().all(is_signed);
    (is_signed(&term) || is_quotient(unsigned(term))).then_some(value)
}

impl Proof {
    /// Reads a weighted sum of terms.
    pub(crate) fn read(&self, summands: &[(TermId, Rat)]) -> Linear {
        self.shortcuts.read(&self.terms, summands, false).expect("a whole reading")
    }

    /// Charges the reading done so far, and so much more.
    pub(crate) fn charge(&self, work: u64, budget: &Budget) -> Result<()> {
        Ok(budget.spend(work + self.shortcuts.work.take())?)
    }

    /// The difference between the two sides of an atom.
    pub(crate) fn difference(&self, atom: TermId) -> Linear {
        let [left, right] = self.args(atom);
        self.read(&[(left, Rat::ONE), (right, -Rat::ONE)])
    }

    /// A number of the given sort, unless it is a fraction.
    pub(crate) fn number(&mut self, value: &Rat, sort: Sort) -> TermId {
        self.terms.number(value.clone(), if value.is_integer() { sort } else { Sort::Real })
    }

    /// The term for a combination, of the given sort unless that cannot hold it.
    pub(crate) fn sum(&mut self, linear: &Linear, sort: Sort) -> Result<TermId> {
        let mut summands = Vec::with_capacity(linear.terms.len() + 1);
        for (unknown, coefficient) in &linear.terms {
            summands.push(if coefficient.is_one() && self.terms.sort(*unknown) == sort {
                *unknown
            } else {
                let coefficient = self.number(coefficient, sort);
                self.app(Op::Mul, &[coefficient, *unknown])?
            });
        }
        if summands.is_empty() || !linear.constant.is_zero() {
            summands.push(self.number(&linear.constant, sort));
        }
        self.app(Op::Add, &summands)
    }

    /// The atom that compares a term with a number.
    pub(crate) fn compare(&mut self, op: Op, term: TermId, limit: &Rat) -> Result<crate::Literal> {
        let limit = self.number(limit, self.terms.sort(term));
        self.app(op, &[term, limit]).map(crate::Literal::of)
    }
}
