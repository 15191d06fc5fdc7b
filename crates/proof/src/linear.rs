//! Linear combinations of terms, read from terms and written back as such.
//!
//! Every checker of `la_generic` reads through sums, differences, and products of two of which one is
//! a literal number. Reading here also goes through *unusual* spellings of linear terms, such as
//! `to_real` or `(/ x 2)`, and notes them. Each then joins a Farkas sum as an equation.

use crate::{Elaborator, Literal, Result};
use farkas_base::Budget;
use farkas_num::{LinearSum, Rat};
use farkas_term::{Op, Sort, TermId, Terms};
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// A linear combination of terms.
pub type Linear = LinearSum<TermId>;

/// The most unknowns in a remembered sum, and the most bits in one of its numbers.
const SHORT: (usize, u64) = (8, 256);

/// What a numeric term, or the difference of an atom's sides, comes to.
#[derive(Default)]
pub struct Reading {
    pub linear: Linear,
    /// The unusual terms that were read through, with their weights.
    pub unusual: Vec<(TermId, Rat)>,
    /// Whether it takes integer values, so that checkers round a strict bound on it.
    pub is_rounded: bool,
}

#[derive(Default)]
pub struct Readings {
    atoms: FxHashMap<TermId, Rc<Reading>>,
    /// What shared sums come to, so that a chain of them is not walked again for each atom; `None`
    /// for one that is too long.
    sums: FxHashMap<TermId, Option<Linear>>,
}

fn is_sum(terms: &Terms, term: TermId) -> bool {
    matches!(terms.op(term), Op::Add | Op::Sub | Op::Neg)
}

impl Readings {
    /// Reads a weighted sum of terms. If `is_hasty`, gives up at a shared sum that is too long.
    fn read(
        &self,
        terms: &Terms,
        summands: &[(TermId, Rat)],
        is_hasty: bool,
        budget: &Budget,
    ) -> Result<Option<Reading>> {
        let mut reader = Reader { terms, reading: Reading::default(), open: BinaryHeap::new() };
        summands.iter().for_each(|(term, factor)| reader.add(*term, factor.clone()));
        // Newest first, so that a shared term has its whole factor before it is opened.
        while let Some((term, mut factor)) = reader.open.pop() {
            while reader.open.peek().is_some_and(|next| next.0 == term) {
                factor += &reader.open.pop().expect("a term").1;
            }
            budget.spend(8 * terms.args(term).len() as u64 + factor.bits() / 16)?;
            match self.sums.get(&term) {
                Some(Some(sum)) => reader.reading.linear.add(sum, &factor),
                Some(None) if is_hasty => return Ok(None),
                _ => reader.open(term, factor),
            }
        }
        reader.reading.linear.normalise();
        Ok(Some(reader.reading))
    }

    /// Remembers the shared sums that have other sums in them.
    pub fn learn_shared_sums(&mut self, terms: &Terms, budget: &Budget) -> Result<()> {
        let is_short = |reading: &Reading| {
            let sum = &reading.linear;
            let mut numbers = sum.terms.iter().map(|term| &term.1).chain([&sum.constant]);
            reading.unusual.is_empty()
                && sum.terms.len() <= SHORT.0
                && numbers.all(|it| it.bits() <= SHORT.1)
        };
        for term in terms.since(0).filter(|&term| is_sum(terms, term) && terms.is_shared(term)) {
            if !terms.has_parameters(term) && terms.args(term).iter().any(|&arg| is_sum(terms, arg))
            {
                let reading = self.read(terms, &[(term, Rat::ONE)], true, budget)?;
                self.sums.insert(term, reading.filter(is_short).map(|reading| reading.linear));
            }
        }
        Ok(())
    }
}

struct Reader<'a> {
    terms: &'a Terms,
    reading: Reading,
    /// Sums, differences and unusual terms.
    open: BinaryHeap<(TermId, Rat)>,
}

impl Reader<'_> {
    fn open(&mut self, term: TermId, factor: Rat) {
        let op = self.terms.op(term);
        if !is_sum(self.terms, term) {
            let (inner, scale) = usual(self.terms, term).expect("an unusual term");
            match inner {
                Some(inner) => self.add(inner, scale * &factor),
                None => self.reading.linear.constant += &(scale * &factor),
            }
            return self.reading.unusual.push((term, factor));
        }
        for (position, &arg) in self.terms.args(term).iter().enumerate() {
            let is_taken = op == Op::Neg || (op == Op::Sub && position > 0);
            self.add(arg, if is_taken { -&factor } else { factor.clone() });
        }
    }

    fn add(&mut self, mut term: TermId, mut factor: Rat) {
        loop {
            if let Some(value) = fraction(self.terms, term) {
                return self.reading.linear.constant += &(value * &factor);
            }
            let (coefficient, rest) = match (self.terms.op(term), self.terms.args(term)) {
                (Op::Mul, &[a, b]) if fraction(self.terms, a).is_some() => (a, b),
                (Op::Mul, &[a, b]) if fraction(self.terms, b).is_some() => (b, a),
                _ if is_linear(self.terms, term) => return self.open.push((term, factor)),
                _ => return self.reading.linear.terms.push((term, factor)),
            };
            factor *= self.terms.constant(coefficient).expect("a number");
            term = rest;
        }
    }
}

/// Whether a numeric term is a constant or a linear function of its arguments, and so no unknown.
#[inline]
pub fn is_linear(terms: &Terms, term: TermId) -> bool {
    match terms.op(term) {
        Op::Var => false,
        Op::Add | Op::Sub | Op::Neg | Op::ToReal => true,
        Op::Mul => !terms.is_nonlinear(term),
        Op::Div => terms.constant(terms.args(term)[1]).is_some_and(|divisor| !divisor.is_zero()),
        _ => terms.constant(term).is_some(),
    }
}

/// An unusual term as a multiple of another, or as a constant.
pub fn usual(terms: &Terms, term: TermId) -> Option<(Option<TermId>, Rat)> {
    if let Some(value) = terms.constant(term) {
        return Some((None, value.clone()));
    }
    let args = terms.args(term);
    let inner = args.iter().copied().find(|&arg| terms.constant(arg).is_none());
    let product = args.iter().filter_map(|&arg| terms.constant(arg)).fold(Rat::ONE, |a, b| a * b);
    match terms.op(term) {
        Op::ToReal | Op::Mul => Some((inner, product)),
        Op::Div => Some((inner, product.recip())),
        _ => None,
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

impl Elaborator<'_> {
    /// Reads a weighted sum of terms.
    pub(crate) fn read(&self, summands: &[(TermId, Rat)]) -> Result<Reading> {
        Ok(self.readings.read(self.terms, summands, false, self.budget)?.expect("a whole reading"))
    }

    /// Reads the difference between the two sides of an atom.
    pub(crate) fn read_atom(&mut self, atom: TermId) -> Result<Rc<Reading>> {
        if let Some(reading) = self.readings.atoms.get(&atom) {
            return Ok(reading.clone());
        }
        let [left, right] = self.args(atom);
        let mut reading = self.read(&[(left, Rat::ONE), (right, -Rat::ONE)])?;
        reading.is_rounded = self.is_integral(&reading.linear)
            && reading.unusual.iter().all(|it| self.is_integer(it));
        Ok(self.readings.atoms.entry(atom).or_insert(reading.into()).clone())
    }

    fn is_integer(&self, (term, coefficient): &(TermId, Rat)) -> bool {
        self.terms.sort(*term) == Sort::Int && coefficient.is_integer()
    }

    /// Whether the unknowns, the coefficients and the constant of a combination are all integers.
    pub(crate) fn is_integral(&self, linear: &Linear) -> bool {
        linear.constant.is_integer() && linear.terms.iter().all(|term| self.is_integer(term))
    }

    /// A number of the given sort, unless it is a fraction. It is spelled as in a script.
    pub(crate) fn number(&mut self, value: &Rat, sort: Sort) -> Result<TermId> {
        let size =
            self.terms.number(value.abs(), if value.is_integer() { sort } else { Sort::Real });
        if value.is_negative() { self.app(Op::Neg, &[size]) } else { Ok(size) }
    }

    /// The term for a combination, of the given sort unless that cannot hold it.
    pub(crate) fn sum(&mut self, linear: &Linear, sort: Sort) -> Result<TermId> {
        self.budget.tick(16 * linear.terms.len())?;
        let mut summands = Vec::with_capacity(linear.terms.len() + 1);
        for (unknown, coefficient) in &linear.terms {
            summands.push(if coefficient.is_one() && self.terms.sort(*unknown) == sort {
                *unknown
            } else {
                let coefficient = self.number(coefficient, sort)?;
                self.app(Op::Mul, &[coefficient, *unknown])?
            });
        }
        if summands.is_empty() || !linear.constant.is_zero() {
            summands.push(self.number(&linear.constant, sort)?);
        }
        self.app(Op::Add, &summands)
    }

    /// The atom that compares a term with a number.
    pub(crate) fn compare(&mut self, op: Op, term: TermId, limit: &Rat) -> Result<Literal> {
        let limit = self.number(limit, self.terms.sort(term))?;
        self.app(op, &[term, limit]).map(Literal::of)
    }
}
