//! Writes lemmas as terms. There are few kinds, so that a checker can verify each by polynomial arithmetic.

use crate::quantity::Quantity;
use crate::round::{Application, Round};
use farkas_base::Stop;
use farkas_num::{LinearSum, Rat};
use farkas_term::{Op, Sort, TermId};

/// Why a lemma holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `s >= 0` and `t >= 0` imply `u >= 0`, or the same with `>`, where `u` is `s * t` multiplied out.
    Product,
    /// `a = c` and `b = d` imply `a * b = u`, where `u` is `c * d` multiplied out. A hypothesis is left
    /// out if its sides are the same.
    Expansion,
    /// A part of the definition of `/`, `div` or `mod`, for a divisor other than 0.
    Division,
    /// `b = 0` implies that a division by `b` equals the same division by 0.
    ByZero,
}

/// A formula that holds for all values of its variables.
#[derive(Clone, Copy, Debug)]
pub struct Lemma {
    /// The formula.
    pub term: TermId,
    /// Why it holds.
    pub kind: Kind,
}

impl Round<'_> {
    /// A term beyond the limits of the store leaves the search without its lemma.
    pub fn app(&mut self, op: Op, args: &[TermId]) -> Result<TermId, Stop> {
        self.budget.spend(8 + args.len() as u64)?;
        self.terms.app(op, args).or(Err(Stop::Incomplete))
    }

    pub fn number(&mut self, number: &Rat) -> TermId {
        self.terms.number(number.clone(), if number.is_integer() { Sort::Int } else { Sort::Real })
    }

    pub fn spell(&mut self, sum: &LinearSum<TermId>) -> Result<TermId, Stop> {
        let mut summands = Vec::new();
        for (term, coefficient) in &sum.terms {
            let scale = (!coefficient.is_one()).then(|| self.number(coefficient));
            summands.push(scale.map_or(Ok(*term), |scale| self.app(Op::Mul, &[scale, *term]))?);
        }
        if summands.is_empty() || !sum.constant.is_zero() {
            summands.push(self.number(&sum.constant));
        }
        self.app(Op::Add, &summands)
    }

    /// Whether the round has all the lemmas that it may add.
    pub fn is_full(&self) -> bool {
        self.added >= self.tuning.nonlinear_round_lemmas
    }

    fn add(&mut self, kind: Kind, disjuncts: &[TermId]) -> Result<(), Stop> {
        let term = self.app(Op::Or, disjuncts)?;
        // Even a lemma that the search has already makes it start over.
        self.has_assignment = false;
        if self.engine.add_lemma(self.terms, term, self.budget)?.1 {
            self.state.lemmas.push(Lemma { term, kind });
            self.state.total_lemmas += 1;
            self.added += 1;
        }
        Ok(())
    }

    /// Adds that `u`, which must be `s * t`, is positive if both are. With [`Op::Ge`] zero counts too.
    pub fn add_product(&mut self, relation: Op, [s, t, u]: [&Quantity; 3]) -> Result<(), Stop> {
        let (zero, mut disjuncts) = (self.number(&Rat::ZERO), Vec::new());
        for (quantity, is_hypothesis) in [(s, true), (t, true), (u, false)] {
            let side = self.spell(&quantity.sum)?;
            let atom = self.app(relation, &[side, zero])?;
            disjuncts.push(if is_hypothesis { self.app(Op::Not, &[atom])? } else { atom });
        }
        self.add(Kind::Product, &disjuncts)
    }

    /// Adds that a product is `result` if its factors equal some others, whose product that must be.
    pub fn add_expansion(
        &mut self,
        product: TermId,
        others: [TermId; 2],
        result: TermId,
    ) -> Result<(), Stop> {
        let mut disjuncts = Vec::new();
        for (position, other) in others.into_iter().enumerate() {
            let factor = self.terms.args(product)[position];
            if factor != other {
                let equation = self.app(Op::Eq, &[factor, other])?;
                disjuncts.push(self.app(Op::Not, &[equation])?);
            }
        }
        disjuncts.push(self.app(Op::Eq, &[product, result])?);
        self.add(Kind::Expansion, &disjuncts)
    }

    /// Adds what a division means, whatever its divisor.
    pub fn define_division(&mut self, division: &Application) -> Result<(), Stop> {
        let (op, [a, b]) = (division.op, division.arguments);
        let zero = self.number(&Rat::ZERO);
        let is_zero = self.app(Op::Eq, &[b, zero])?;
        let quotient = self.app(if op == Op::Div { op } else { Op::IntDiv }, &[a, b])?;
        let product = self.app(Op::Mul, &[b, quotient])?;
        let mut whole = product;
        if op != Op::Div {
            let (remainder, opposite) = (self.app(Op::Mod, &[a, b])?, self.app(Op::Neg, &[b])?);
            whole = self.app(Op::Add, &[product, remainder])?;
            for (unless, relation, limit) in
                [(Op::Eq, Op::Ge, zero), (Op::Le, Op::Lt, b), (Op::Ge, Op::Lt, opposite)]
            {
                let parts =
                    [self.app(unless, &[b, zero])?, self.app(relation, &[remainder, limit])?];
                self.add(Kind::Division, &parts)?;
            }
        }
        let is_whole = self.app(Op::Eq, &[a, whole])?;
        self.add(Kind::Division, &[is_zero, is_whole])?;
        let zero = self.terms.number(Rat::ZERO, self.terms.sort(division.term));
        let by_zero = self.app(op, &[a, zero])?;
        let parts = [self.app(Op::Not, &[is_zero])?, self.app(Op::Eq, &[division.term, by_zero])?];
        self.add(Kind::ByZero, &parts)?;
        self.adopt(division.node, product)
    }
}
