//! An assignment of values to variables, and of tables to functions.

use crate::{FunctionId, Op, Role, Shape, Signature, Sort, TermId, ValueId, Values, VarId};
use farkas_num::Rat;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

static ZERO: Rat = Rat::ZERO;

/// Values for all that a term can depend on. Whatever was not set has the
/// [simplest](Values::simplest) value of its sort, such as `false` or 0.
#[derive(Clone, Debug, Default)]
pub struct Model {
    truths: Vec<bool>,
    numbers: Vec<Rat>,
    objects: Vec<Option<ValueId>>,
    divisions_by_zero: FxHashMap<(Op, Rat), Rat>,
    tables: FxHashMap<FunctionId, FxHashMap<Box<[ValueId]>, ValueId>>,
    quantifiers: FxHashMap<TermId, bool>,
    values: SharedValues,
}

/// Evaluating a term adds values to the store, though it leaves the model as it is.
#[derive(Debug, Default)]
struct SharedValues(Mutex<Values>);

impl SharedValues {
    fn lock(&self) -> MutexGuard<'_, Values> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for SharedValues {
    fn clone(&self) -> SharedValues {
        SharedValues(Mutex::new(self.lock().clone()))
    }
}

impl Model {
    /// A model whose values will be taken from a store that exists already.
    pub fn over(values: Values) -> Model {
        Model { values: SharedValues(Mutex::new(values)), ..Model::default() }
    }

    /// The store of its values. Drop the guard before the next call of a method that takes a
    /// signature, and before evaluating a term.
    pub fn values(&self) -> MutexGuard<'_, Values> {
        self.values.lock()
    }

    /// Sets the truth value that the search has given a quantified formula.
    pub fn set_quantifier(&mut self, formula: TermId, truth: bool) {
        self.quantifiers.insert(formula, truth);
    }

    /// That value. It is only a claim: the rest of the model need not bear it out.
    pub fn quantifier(&self, formula: TermId) -> Option<bool> {
        self.quantifiers.get(&formula).copied()
    }

    /// Sets the value of a variable that is an object.
    pub fn set_object(&mut self, var: VarId, value: ValueId) {
        *slot(&mut self.objects, var) = Some(value);
    }

    /// The value of a variable that is an object.
    pub fn object(&self, signature: &Signature, var: VarId, sort: Sort) -> ValueId {
        let value = self.objects.get(var.index()).copied().flatten();
        value.unwrap_or_else(|| self.values().simplest(signature, sort))
    }

    /// Sets the result of a function where its [`Role`] leaves that open.
    pub fn set_result(
        &mut self,
        signature: &Signature,
        function: FunctionId,
        args: &[ValueId],
        result: ValueId,
    ) {
        if let Role::ByZero(op) = signature.role(function) {
            let [dividend, value] = [args[0], result].map(|id| self.values().as_number(id).clone());
            self.set_division_by_zero(op, dividend, value);
        } else {
            self.tables.entry(function).or_default().insert(args.into(), result);
        }
    }

    /// The arguments for which a function has been given a result, with those, in a fixed order.
    pub fn table(&self, function: FunctionId) -> Vec<(&[ValueId], ValueId)> {
        let entries = self.tables.get(&function).into_iter().flatten();
        let mut entries: Vec<_> = entries.map(|(args, &result)| (&**args, result)).collect();
        entries.sort_unstable();
        entries
    }

    /// The result of any function on values of its domain.
    pub fn apply(&self, signature: &Signature, function: FunctionId, args: &[ValueId]) -> ValueId {
        let (mut values, info) = (self.values(), signature.function(function));
        let is_built_by = |values: &Values, constructor| {
            matches!(values.shape(args[0]), Shape::Construct(built, _)
                if signature.role(*built) == Role::Constructor(constructor))
        };
        match info.role {
            Role::Select => values.select(args[0], args[1]),
            Role::Store => values.store(signature, args[0], [(args[1], args[2])]),
            Role::Constant => values.constant_array(info.range, args[0]),
            Role::Constructor(_) => values.construct(function, args),
            Role::Distinct => values.bool(FxHashSet::from_iter(args).len() == args.len()),
            Role::Tester(constructor) => {
                let holds = is_built_by(&values, constructor);
                values.bool(holds)
            }
            Role::Selector { constructor, field } if is_built_by(&values, constructor) => {
                let Shape::Construct(_, fields) = values.shape(args[0]) else { unreachable!() };
                fields[field as usize]
            }
            Role::ByZero(op) => {
                let result = self.division_by_zero(op, values.as_number(args[0]).clone());
                values.number(result.clone())
            }
            Role::Nonlinear(op) => {
                let result = self.operate(op, values.as_number(args[0]), values.as_number(args[1]));
                values.number(result)
            }
            Role::Free | Role::Selector { .. } | Role::Diff | Role::Default => {
                let result = self.tables.get(&function).and_then(|table| table.get(args));
                result.copied().unwrap_or_else(|| values.simplest(signature, info.range))
            }
        }
    }

    /// The exact result of `*`, `/`, `div` or `mod`.
    pub fn operate(&self, op: Op, a: &Rat, b: &Rat) -> Rat {
        let remainder = || Rat::from(a.numer().mod_floor(&b.numer().abs()));
        match op {
            Op::Mul => a * b,
            _ if b.is_zero() => self.division_by_zero(op, a.clone()).clone(),
            Op::Div => a / b,
            Op::IntDiv => (a - remainder()) / b,
            _ => remainder(),
        }
    }

    /// Sets the value of a `Bool` variable.
    pub fn set_bool(&mut self, var: VarId, value: bool) {
        *slot(&mut self.truths, var) = value;
    }

    /// Sets the value of an `Int` or `Real` variable.
    pub fn set_number(&mut self, var: VarId, value: Rat) {
        *slot(&mut self.numbers, var) = value;
    }

    /// Sets what [`Op::Div`], [`Op::IntDiv`] or [`Op::Mod`] gives for `dividend` and divisor 0.
    pub fn set_division_by_zero(&mut self, op: Op, dividend: Rat, value: Rat) {
        debug_assert!(matches!(op, Op::Div | Op::IntDiv | Op::Mod));
        self.divisions_by_zero.insert((op, dividend), value);
    }

    /// Forgets the values of all variables but the oldest `count`.
    pub fn truncate(&mut self, count: usize) {
        self.truths.truncate(count);
        self.numbers.truncate(count);
        self.objects.truncate(count);
    }

    /// Forgets the variables and quantifiers that a store has freed.
    pub fn confine_to(&mut self, terms: &crate::Terms) {
        self.truncate(terms.var_count());
        self.quantifiers.retain(|formula, _| formula.index() < terms.len());
    }

    /// The value of a `Bool` variable.
    pub fn bool(&self, var: VarId) -> bool {
        self.truths.get(var.index()).is_some_and(|&truth| truth)
    }

    /// The value of an `Int` or `Real` variable.
    pub fn number(&self, var: VarId) -> &Rat {
        self.numbers.get(var.index()).unwrap_or(&ZERO)
    }

    /// The dividends for which an operator has been given a value, with those, in order.
    pub fn divisions_by_zero(&self, op: Op) -> Vec<(&Rat, &Rat)> {
        let entries = self.divisions_by_zero.iter().filter(|entry| entry.0.0 == op);
        let mut entries: Vec<_> = entries.map(|(key, value)| (&key.1, value)).collect();
        entries.sort();
        entries
    }

    /// What [`Op::Div`], [`Op::IntDiv`] or [`Op::Mod`] gives for `dividend` and divisor 0.
    pub fn division_by_zero(&self, op: Op, dividend: Rat) -> &Rat {
        self.divisions_by_zero.get(&(op, dividend)).unwrap_or(&ZERO)
    }
}

fn slot<T: Default>(values: &mut Vec<T>, var: VarId) -> &mut T {
    if values.len() <= var.index() {
        values.resize_with(var.index() + 1, T::default);
    }
    &mut values[var.index()]
}
