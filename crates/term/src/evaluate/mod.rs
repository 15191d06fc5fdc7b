//! Evaluates terms under a model.
//!
//! This is the judge of every model, so it shares no arithmetic with the search: it computes with
//! `num-rational` from the leaves up, and ignores the constants that the store has folded.

mod unfold;

use crate::{FunctionId, Meter, Model, Op, Role, Shape, Sort, TermId, Terms, ValueId, Values};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Euclid, Signed, Zero};
use rustc_hash::FxHashMap;
use thiserror::Error;

/// The most bits in the numerator and denominator of a computed value.
pub const MAX_VALUE_BITS: u64 = 1 << 20;

/// A value with more bits than this is dropped once all its parents have been evaluated. A chain
/// that doubles a number at each step then needs linear memory, not quadratic.
const LARGE_BITS: u64 = 1024;

/// The value of a term.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// The value of a formula.
    Bool(bool),
    /// The value of an `Int` or `Real` term.
    Number(BigRational),
    /// The value of an object, among the [values of the model](Model::values).
    Object(ValueId),
}

impl Value {
    /// A value of the store, unpacked if it is a truth value or a number.
    pub fn read(values: &Values, id: ValueId) -> Value {
        match values.shape(id) {
            Shape::Bool(truth) => Value::Bool(*truth),
            Shape::Number(number) => Value::Number(number.to_big()),
            Shape::Element(..) | Shape::Construct(..) | Shape::Array { .. } => Value::Object(id),
        }
    }

    /// The same value in the store.
    pub fn intern(&self, values: &mut Values) -> ValueId {
        match self {
            Value::Bool(truth) => values.bool(*truth),
            Value::Number(number) => values.number(number.clone().into()),
            Value::Object(id) => *id,
        }
    }

    fn bits(&self) -> u64 {
        match self {
            Value::Bool(_) | Value::Object(_) => 1,
            Value::Number(number) => number.numer().bits() + number.denom().bits(),
        }
    }
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
pub enum EvaluationError {
    /// The model gives a fraction to a variable or function of sort `Int`.
    #[error("a term of sort Int has a value that is not an integer")]
    NotAnInteger(TermId),
    /// A value is too large.
    #[error("a value is larger than the limit of {MAX_VALUE_BITS} bits")]
    TooLarge,
    /// The term has a quantifier, which takes a search.
    #[error("a quantified formula cannot be evaluated")]
    Quantifier,
    /// A recursive function calls itself too often.
    #[error("a recursive function does not come to an end within the limit on unfolding")]
    Unfolding,
    /// The [`Meter`] said to stop.
    #[error("evaluation was stopped by the limit on time or memory")]
    Stopped,
}

/// Evaluates terms under one model, each shared subterm once, or twice if its value is large.
pub struct Evaluator<'a> {
    terms: &'a Terms,
    model: &'a Model,
    meter: Meter<'a>,
    values: FxHashMap<TermId, Value>,
    /// How often each large value has served as an argument.
    reads: FxHashMap<TermId, usize>,
    pending: Vec<TermId>,
    calls: unfold::Calls,
    trusts_quantifiers: bool,
}

impl<'a> Evaluator<'a> {
    /// An evaluator that has not evaluated anything yet.
    pub fn new(terms: &'a Terms, model: &'a Model) -> Evaluator<'a> {
        Evaluator::metered(terms, model, Meter::default())
    }

    /// An evaluator that gives up when `meter` says so.
    pub fn metered(terms: &'a Terms, model: &'a Model, meter: Meter<'a>) -> Evaluator<'a> {
        Evaluator {
            terms,
            model,
            meter,
            values: FxHashMap::default(),
            reads: FxHashMap::default(),
            pending: Vec::new(),
            calls: unfold::Calls::default(),
            trusts_quantifiers: false,
        }
    }

    /// The same evaluator, taking the truth of each quantified formula from [`Model::quantifier`]. One
    /// that the search has not seen counts as false.
    pub fn trusting_quantifiers(self) -> Evaluator<'a> {
        Evaluator { trusts_quantifiers: true, ..self }
    }

    /// The value of a term.
    pub fn evaluate(&mut self, root: TermId) -> Result<&Value, EvaluationError> {
        if self.terms.has_quantifier(root) && !self.trusts_quantifiers {
            return Err(EvaluationError::Quantifier);
        }
        self.pending.clear();
        self.pending.push(root);
        self.run().inspect_err(|_| self.abandon_calls())?;
        Ok(&self.values[&root])
    }

    fn run(&mut self) -> Result<(), EvaluationError> {
        while let Some(&term) = self.pending.last() {
            if !self.values.contains_key(&term) {
                self.step(term)?;
                continue;
            }
            self.pending.pop();
            if self.pending.is_empty() {
                self.give_back()?;
            }
        }
        Ok(())
    }

    /// Evaluates a term, or schedules what it needs.
    fn step(&mut self, term: TermId) -> Result<(), EvaluationError> {
        if self.terms.op(term).is_quantifier() {
            // In the body of a function it has no one truth value.
            if self.calls.is_inside() {
                return Err(EvaluationError::Quantifier);
            }
            self.values.insert(term, Value::Bool(self.model.quantifier(term) == Some(true)));
            return Ok(());
        }
        let may_recurse = self.terms.has_definitions();
        if may_recurse && self.step_lazily(term) {
            return if self.meter.exceeded_after(16) {
                Err(EvaluationError::Stopped)
            } else {
                Ok(())
            };
        }
        let (height, args) = (self.pending.len(), self.terms.args(term).iter());
        self.pending.extend(args.filter(|arg| !self.values.contains_key(arg)));
        if self.pending.len() > height || (may_recurse && self.unfold(term)?) {
            return Ok(());
        }
        self.compute(term)
    }

    fn compute(&mut self, term: TermId) -> Result<(), EvaluationError> {
        let args = self.terms.args(term);
        let bits = args.iter().map(|arg| self.values[arg].bits());
        let (largest, total) = bits.fold((0, 0), |(max, sum), bits| (bits.max(max), sum + bits));
        // The size of a product is known beforehand, and finding out afterwards could take long.
        if largest > MAX_VALUE_BITS || (self.terms.op(term) == Op::Mul && total > MAX_VALUE_BITS) {
            return Err(EvaluationError::TooLarge);
        }
        if self.meter.exceeded_after(16 + total / 8) {
            return Err(EvaluationError::Stopped);
        }
        let mut meter = self.meter;
        let value = self.apply(term, &mut meter).ok_or(EvaluationError::Stopped)?;
        self.meter = meter;
        if self.terms.sort(term) == Sort::Int && !as_number(&value).is_integer() {
            return Err(EvaluationError::NotAnInteger(term));
        }
        self.values.insert(term, value);
        if largest > LARGE_BITS && !self.calls.is_inside() {
            args.iter().for_each(|&arg| self.release(arg));
        }
        Ok(())
    }

    /// Counts one use of a large value, and drops it after the last.
    fn release(&mut self, term: TermId) {
        if self.values.get(&term).is_some_and(|value| value.bits() > LARGE_BITS) {
            let reads = self.reads.entry(term).or_default();
            *reads += 1;
            if *reads == self.terms.node(term).uses.into() {
                self.values.remove(&term);
            }
        }
    }

    /// The value of a term whose arguments have been evaluated; `None` if the meter says to stop.
    fn apply(&self, term: TermId, meter: &mut Meter) -> Option<Value> {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        Some(match (op, self.terms.sort(term)) {
            (Op::Ite, _) => self.values[&args[if self.holds(&args[0]) { 1 } else { 2 }]].clone(),
            (Op::Apply(function), _) => self.application(function, args, meter)?,
            (_, Sort::Bool) => Value::Bool(self.formula(term, op, args)),
            (_, Sort::Int | Sort::Real) => Value::Number(self.arithmetic(term, op, args, meter)?),
            (_, sort @ (Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_))) => {
                Value::Object(self.model.object(self.terms.signature(), self.terms.var(term), sort))
            }
        })
    }

    fn application(
        &self,
        function: FunctionId,
        args: &[TermId],
        meter: &mut Meter,
    ) -> Option<Value> {
        let intern = |arg| self.values[arg].intern(&mut self.model.values());
        let args: Vec<_> = args.iter().map(intern).collect();
        let result = self.model.apply(self.terms.signature(), function, &args);
        let values = self.model.values();
        let work = match self.terms.signature().role(function) {
            Role::Store => values.cost_of_store(self.terms.signature(), result),
            _ => 0,
        };
        (!meter.exceeded_after(64 + work)).then(|| Value::read(&values, result))
    }

    fn formula(&self, term: TermId, op: Op, args: &[TermId]) -> bool {
        let values = || args.iter().map(|arg| &self.values[arg]);
        let truths = || args.iter().map(|arg| self.holds(arg));
        match op {
            Op::True => true,
            Op::False => false,
            Op::Var => self.model.bool(self.terms.var(term)),
            Op::Not => !self.holds(&args[0]),
            Op::And => truths().all(|truth| truth),
            Op::Or => truths().any(|truth| truth),
            Op::Implies => truths().rev().reduce(|then, given| !given || then) == Some(true),
            Op::Xor => truths().fold(false, |odd, truth| odd != truth),
            Op::Eq => values().is_sorted_by(|a, b| a == b),
            Op::Le => values().is_sorted_by(|a, b| a <= b),
            Op::Lt => values().is_sorted_by(|a, b| a < b),
            Op::Ge => values().is_sorted_by(|a, b| a >= b),
            Op::Gt => values().is_sorted_by(|a, b| a > b),
            Op::Distinct => {
                let mut sorted: Vec<_> = values().collect();
                sorted.sort_unstable();
                sorted.is_sorted_by(|a, b| a < b)
            }
            Op::Divisible => (self.integer(&args[1]) % self.integer(&args[0])).is_zero(),
            Op::IsInt => self.number(&args[0]).is_integer(),
            _ => unreachable!("'{op}' gives no truth value"),
        }
    }

    fn arithmetic(
        &self,
        term: TermId,
        op: Op,
        args: &[TermId],
        meter: &mut Meter,
    ) -> Option<BigRational> {
        let first = || self.number(&args[0]);
        // Denominators multiply, so a single long sum can take any time.
        let mut fold = |step: fn(BigRational, &BigRational) -> BigRational| {
            args[1..].iter().try_fold(first().clone(), |total, arg| {
                let total = step(total, self.number(arg));
                let bits = total.numer().bits() + total.denom().bits();
                // The gcd of `BigRational` goes bit by bit, and not word by word.
                (!meter.exceeded_after_arithmetic(8 * bits)).then_some(total)
            })
        };
        // `BigRational` computes a gcd after every step, even of integers.
        let integral = || args.iter().all(|arg| self.number(arg).is_integer());
        let integers = || args.iter().map(|arg| self.integer(arg));
        Some(match op {
            Op::Add if integral() => integers().sum::<BigInt>().into(),
            Op::Mul if integral() => integers().product::<BigInt>().into(),
            Op::Sub if integral() => (first().numer() - integers().skip(1).sum::<BigInt>()).into(),
            Op::Number => self.terms.constant(term).expect("a number is constant").to_big(),
            Op::Var => self.model.number(self.terms.var(term)).to_big(),
            Op::Add => fold(|sum, value| sum + value)?,
            Op::Sub => fold(|difference, value| difference - value)?,
            Op::Mul => fold(|product, value| product * value)?,
            Op::Neg => -first(),
            Op::Abs => first().abs(),
            Op::ToReal => first().clone(),
            Op::ToInt => first().floor(),
            Op::Div | Op::IntDiv | Op::Mod if self.number(&args[1]).is_zero() => {
                self.model.division_by_zero(op, first().clone().into()).to_big()
            }
            Op::Div => first() / self.number(&args[1]),
            Op::IntDiv => self.integer(&args[0]).div_euclid(self.integer(&args[1])).into(),
            Op::Mod => self.integer(&args[0]).rem_euclid(self.integer(&args[1])).into(),
            _ => unreachable!("'{op}' gives no number"),
        })
    }

    fn holds(&self, term: &TermId) -> bool {
        self.values[term] == Value::Bool(true)
    }

    fn number(&self, term: &TermId) -> &BigRational {
        as_number(&self.values[term])
    }

    fn integer(&self, term: &TermId) -> &BigInt {
        self.number(term).numer()
    }
}

fn as_number(value: &Value) -> &BigRational {
    match value {
        Value::Number(number) => number,
        Value::Bool(_) | Value::Object(_) => unreachable!("terms are well-sorted"),
    }
}
