//! The last step of a projection: writes the constraints that are left as formulas.

use super::solve::keep_strongest;
use super::{Meaning, Sign, Sum, System};
use crate::{Reasoner, Result};
use farkas_num::{Int, Rat, linear};
use farkas_term::{Op, Sort, TermId};

/// `Σ coefficient * term + constant`.
type Summands = (Vec<(TermId, Rat)>, Rat);

pub(super) fn named(sum: &Sum, names: &[TermId]) -> Summands {
    let mut terms: Vec<_> = sum.terms.iter().map(|term| (names[term.0], term.1.clone())).collect();
    linear::normalise(&mut terms);
    (terms, sum.constant.clone())
}

impl Reasoner<'_> {
    pub(super) fn write(&mut self, mut system: System) -> Result<Vec<TermId>> {
        let mut names = Vec::with_capacity(system.unknowns.len());
        for unknown in &system.unknowns {
            names.push(match &unknown.meaning {
                Meaning::Hidden => TermId::FALSE,
                Meaning::Kept(term) => *term,
                Meaning::Floor(sum) => self.floor(named(sum, &names))?,
            });
        }
        keep_strongest(&mut system.done);
        let mut conjuncts = Vec::new();
        for &(formula, truth) in &system.formulas {
            conjuncts.push(self.signed(formula, truth)?);
        }
        for (sum, sign) in &system.done {
            let op = match sign {
                Sign::Zero => Op::Eq,
                Sign::Positive => Op::Lt,
                Sign::NotNegative => Op::Le,
            };
            conjuncts.push(self.comparison(op, named(sum, &names))?);
        }
        for (sum, divisor) in &system.multiples {
            conjuncts.push(self.multiple(named(sum, &names), divisor.clone())?);
        }
        conjuncts.retain(|&conjunct| self.terms.truth(conjunct).is_none());
        conjuncts.sort_unstable();
        conjuncts.dedup();
        Ok(conjuncts)
    }

    fn sort_of(&self, terms: &[(TermId, Rat)]) -> Sort {
        let is_integral = terms.iter().all(|term| self.terms.sort(term.0) == Sort::Int);
        if is_integral { Sort::Int } else { Sort::Real }
    }

    /// The term for a sum, whose numbers fit the sort.
    pub(crate) fn sum(&mut self, (terms, constant): Summands, sort: Sort) -> Result<TermId> {
        let mut summands = Vec::new();
        for (term, coefficient) in terms {
            let term = self.terms.coerce(term, sort).expect("a sort that fits");
            summands.push(match coefficient.to_i64() {
                Some(1) => term,
                Some(-1) => self.app(Op::Neg, &[term])?,
                _ => {
                    let coefficient = self.terms.number(coefficient, sort);
                    self.app(Op::Mul, &[coefficient, term])?
                }
            });
        }
        if summands.is_empty() || !constant.is_zero() {
            summands.push(self.terms.number(constant, sort));
        }
        self.app(Op::Add, &summands)
    }

    /// The formula `0 op sum`, for one of `=`, `<` and `<=`, with coprime coefficients that are all
    /// positive on their sides.
    pub(crate) fn comparison(&mut self, mut op: Op, (terms, constant): Summands) -> Result<TermId> {
        let scale = match terms.is_empty() {
            true => Rat::ONE,
            false => linear::primitive_part(&terms, &mut Vec::new()).abs().recip(),
        };
        let (sort, mut constant) = (self.sort_of(&terms), constant * &scale);
        if sort == Sort::Int && op != Op::Eq {
            constant =
                if op == Op::Lt { constant.ceil() - Int::ONE } else { constant.floor() }.into();
            op = Op::Le;
        }
        let (right, left): (Vec<_>, Vec<_>) = terms.into_iter().partition(|t| t.1.is_positive());
        let side = |terms: Vec<(TermId, Rat)>| {
            terms.into_iter().map(|t| (t.0, t.1.abs() * &scale)).collect()
        };
        let is_left = left.is_empty() || (!right.is_empty() && constant.is_negative());
        let constants = if is_left { [-constant, Rat::ZERO] } else { [Rat::ZERO, constant] };
        let ([left_constant, right_constant], is_swapped) =
            (constants, op == Op::Eq && left.is_empty());
        let mut sides = [
            self.sum((side(left), left_constant), sort)?,
            self.sum((side(right), right_constant), sort)?,
        ];
        sides.rotate_left(usize::from(is_swapped));
        self.app(op, &sides)
    }

    pub(super) fn floor(&mut self, (mut terms, constant): Summands) -> Result<TermId> {
        if self.sort_of(&terms) == Sort::Real {
            let sum = self.sum((terms, constant), Sort::Real)?;
            return self.app(Op::ToInt, &[sum]);
        }
        let divisor = terms.iter().fold(Int::ONE, |lcm, term| lcm.lcm(&term.1.denom()));
        terms.iter_mut().for_each(|term| term.1 = term.1.scaled(&divisor));
        let dividend = self.sum((terms, constant.scaled(&divisor).floor().into()), Sort::Int)?;
        let divisor = self.terms.number(divisor.into(), Sort::Int);
        self.app(Op::IntDiv, &[dividend, divisor])
    }

    /// The formula that a number divides an integral sum, with least residues for coefficients.
    fn multiple(&mut self, (terms, constant): Summands, divisor: Int) -> Result<TermId> {
        let numbers: Vec<_> = terms.iter().map(|term| term.1.numer()).chain([divisor]).collect();
        let gcd = linear::content(&numbers);
        let modulus = &numbers[terms.len()] / &gcd;
        let (mut factor, mut residues) = (Int::ONE, Vec::new());
        for (term, number) in terms.iter().zip(&numbers) {
            let coefficient = (number / &gcd).mod_floor(&modulus);
            let (common, inverse, _) = coefficient.extended_gcd(&modulus);
            if residues.is_empty() && common.is_one() {
                factor = inverse;
            }
            let residue = coefficient * &factor;
            let residue = &residue - residue.div_round(&modulus) * &modulus;
            let is_half = &residue + &residue == -&modulus;
            residues.extend(
                (!residue.is_zero())
                    .then(|| (term.0, if is_half { -residue } else { residue }.into())),
            );
        }
        let remainder = (-(constant.numer() / gcd) * factor).mod_floor(&modulus);
        let dividend = self.sum((residues, Rat::ZERO), Sort::Int)?;
        let [modulus, remainder] =
            [modulus, remainder].map(|n| self.terms.number(n.into(), Sort::Int));
        let sides = [self.app(Op::Mod, &[dividend, modulus])?, remainder];
        self.app(Op::Eq, &sides)
    }
}
