//! Constructors of products and divisions. One whose factor or divisor is constant is linear, and one
//! in which that has a few values is linear by cases:
//!
//! ```text
//! n * ite(p, 7, 4)            becomes    ite(p, 7n, 4n)
//! k * v,  with 0 <= k <= 1    becomes    ite(k <= 0, 0, v)
//! ```
//!
//! Any other is the application of a function, which lemmas give its meaning. A trace for proofs
//! has a step for a constant factor, and none for the other cases, which are then applications too.

use super::Builder;
use crate::{Formula, Kind, Linear, Operand, Relation, SumId};
use farkas_num::Rat;
use farkas_term::{FunctionId, MAX_CONSTANT_BITS, Op, Sort};

/// A tree of conditions with the values of an operand at its leaves, in postfix order.
#[derive(Clone)]
enum Case {
    Value(Rat),
    /// The last subtree if the formula holds, and otherwise the one before.
    Either(Formula),
}

impl Builder {
    /// `*`, `/`, `div` or `mod` of two sums.
    pub fn nonlinear(&mut self, op: Op, a: SumId, b: SumId) -> SumId {
        let is_scaled = op == Op::Mul && [a, b].iter().any(|&it| self.store.terms(it).is_empty());
        if is_scaled || !self.trace.has_proofs() {
            let of_first = if op == Op::Mul { self.cases_of(a) } else { None };
            let choices = [(self.cases_of(b), a), (of_first, b)];
            let known = choices.into_iter().filter_map(|(cases, other)| Some((cases?, other)));
            if let Some((cases, other)) = known.min_by_key(|choice| choice.0.len())
                && self.has_room(&cases, other)
            {
                return self.by_cases(op, other, cases);
            }
        }
        let is_integral = op != Op::Div && self.store.is_integral(a) && self.store.is_integral(b);
        let function = FunctionId::nonlinear(op, if is_integral { Sort::Int } else { Sort::Real });
        self.numeric_result(function, &[a, b].map(Operand::Sum))
    }

    fn numeric_result(&mut self, function: FunctionId, args: &[Operand]) -> SumId {
        let Operand::Sum(result) = self.plain_apply(function, args) else {
            unreachable!("a number")
        };
        result
    }

    fn cases_of(&mut self, operand: SumId) -> Option<Vec<Case>> {
        if self.store.terms(operand).is_empty() {
            return Some(vec![Case::Value(self.store.constant(operand).clone())]);
        }
        self.cases_of_ite(operand).or_else(|| self.cases_of_range(operand))
    }

    /// The cases of an `ite` of constants, which may be nested, scaled and shifted.
    fn cases_of_ite(&mut self, operand: SumId) -> Option<Vec<Case>> {
        let (mut cases, mut open) = (Vec::new(), vec![(operand, Rat::ONE, Rat::ZERO)]);
        while let Some((sum, scale, offset)) = open.pop() {
            self.work += 1;
            let offset = offset + &scale * self.store.constant(sum);
            match self.store.terms(sum) {
                _ if cases.len() >= 2 * self.tuning.most_factor_values => return None,
                [] => cases.push(Case::Value(offset)),
                [(unknown, coefficient)] => {
                    let Kind::TermIte(condition, a, b) = self.store.kind(*unknown) else {
                        return None;
                    };
                    cases.push(Case::Either(condition));
                    open.extend([b, a].map(|it| (it, &scale * coefficient, offset.clone())));
                }
                _ => return None,
            }
        }
        cases.reverse();
        Some(cases)
    }

    /// The cases of an integer with a small range. A trigger needs the product as it is written.
    fn cases_of_range(&mut self, operand: SumId) -> Option<Vec<Case>> {
        if !self.store.is_integral(operand) || self.store.has_quantifiers() {
            return None;
        }
        let range = self.ranges.derived(&self.store, operand);
        let (least, greatest) = (Rat::from(range.lower?.ceil()), Rat::from(range.upper?.floor()));
        let width = usize::try_from((&greatest - &least).to_i64()?).ok();
        let width = width.filter(|&width| width < self.tuning.most_factor_values)?;
        if self.trace.is_on() {
            [false, true].into_iter().for_each(|is_upper| self.cite_derived(operand, is_upper));
        }
        let mut cases = vec![Case::Value(greatest)];
        for value in (0..width as i64).rev().map(|step| &least + &Rat::from(step)) {
            let mut excess = Linear { terms: Vec::new(), constant: -&value };
            self.store.add_to(&mut excess, operand, &Rat::ONE);
            let is_reached = self.compare(Relation::AtMost, &mut excess, None);
            cases.extend([Case::Value(value), Case::Either(is_reached)]);
        }
        Some(cases)
    }

    /// Whether the numbers stay within their limit, which repeated squaring would soon pass.
    fn has_room(&mut self, cases: &[Case], other: SumId) -> bool {
        let coefficients = self.store.terms(other).iter().map(|term| term.1.bits());
        let bits = coefficients.fold(self.store.constant(other).bits(), u64::max);
        let range = self.ranges.derived(&self.store, other);
        let ends = [range.lower, range.upper].into_iter().flatten();
        let bits = ends.map(|end| end.real.bits()).fold(bits, u64::max);
        cases.iter().all(|case| match case {
            Case::Value(value) => {
                self.work += (1 + bits / 64) * (1 + value.bits() / 64);
                bits + value.bits() <= MAX_CONSTANT_BITS
            }
            Case::Either(_) => true,
        })
    }

    fn by_cases(&mut self, op: Op, other: SumId, cases: Vec<Case>) -> SumId {
        let mut results = Vec::new();
        for case in cases {
            let result = match case {
                Case::Value(value) => self.with_constant(op, other, &value),
                Case::Either(condition) => {
                    let (a, b) = results.pop().zip(results.pop()).expect("two branches");
                    self.term_ite(condition, a, b)
                }
            };
            results.push(result);
        }
        results[0]
    }

    /// A sum times a constant, or divided by it.
    fn with_constant(&mut self, op: Op, sum: SumId, constant: &Rat) -> SumId {
        let mut linear = Linear::default();
        match op {
            Op::Mul => self.store.add_to(&mut linear, sum, constant),
            _ if constant.is_zero() => {
                return self.numeric_result(FunctionId::by_zero(op), &[Operand::Sum(sum)]);
            }
            Op::Div => self.store.add_to(&mut linear, sum, &constant.recip()),
            _ => {
                self.store.add_to(&mut linear, sum, &Rat::ONE);
                return self.euclidean(op, &mut linear, constant).0;
            }
        }
        self.sum(&mut linear)
    }

    /// With `q = floor(t / |k|)`, `div` is `sign(k) * q` and `mod` is `t - |k| * q`. Returns that, and `q`.
    pub fn euclidean(&mut self, op: Op, dividend: &mut Linear, divisor: &Rat) -> (SumId, SumId) {
        let mut quotient = dividend.clone();
        quotient.scale(&divisor.abs().recip());
        let quotient = self.floor(&mut quotient);
        if op == Op::IntDiv {
            dividend.clear();
        }
        let factor = if op == Op::IntDiv { divisor / &divisor.abs() } else { -divisor.abs() };
        self.store.add_to(dividend, quotient, &factor);
        (self.sum(dividend), quotient)
    }
}
