//! Evaluates recursive functions by unfolding them, on a stack of its own.

use super::{EvaluationError, Evaluator, Value};
use crate::{FunctionId, Op, TermId, ValueId};
use rustc_hash::FxHashMap;
use std::mem::{replace, take};

/// Roughly the most bytes that the calls of one evaluator may take, and what one takes at least.
const MOST_BYTES: u64 = 1 << 28;
const BYTES_PER_CALL: u64 = 256;
const BYTES_PER_VALUE: u64 = 64;

type Call = (FunctionId, Box<[ValueId]>);

#[derive(Default)]
pub struct Calls {
    /// `None` for a call that is under way.
    results: FxHashMap<Call, Option<Value>>,
    callers: Vec<Caller>,
    /// By depth of calls, the argument that a connective is waiting for.
    progress: FxHashMap<(usize, TermId), usize>,
    bytes: u64,
}

/// An evaluation that waits for the value of a body.
struct Caller {
    call: Call,
    body: TermId,
    values: FxHashMap<TermId, Value>,
    pending: Vec<TermId>,
}

impl Calls {
    pub fn is_inside(&self) -> bool {
        !self.callers.is_empty()
    }
}

impl Evaluator<'_> {
    /// Takes a step on a term that need not evaluate all its arguments, since a recursion may end on
    /// that. Says whether it is such a term.
    pub(super) fn step_lazily(&mut self, term: TermId) -> bool {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        let truth = |arg| self.values.get(arg).map(|value| *value == Value::Bool(true));
        let next = match (op, args) {
            (Op::Ite, [test, then, otherwise]) => {
                let needed = truth(test).map_or(test, |holds| if holds { then } else { otherwise });
                self.values.get(needed).cloned().ok_or(*needed)
            }
            (Op::And | Op::Or | Op::Implies, [earlier @ .., last]) => {
                let start =
                    self.calls.progress.get(&(self.calls.callers.len(), term)).map_or(0, |&it| it);
                let passed =
                    earlier[start..].iter().take_while(|&arg| truth(arg) == Some(op != Op::Or));
                let position = start + passed.count();
                let decisive = earlier.get(position);
                let key = (self.calls.callers.len(), term);
                match truth(decisive.unwrap_or(last)) {
                    None => self.calls.progress.insert(key, position),
                    Some(_) => self.calls.progress.remove(&key),
                };
                match decisive {
                    Some(arg) => truth(arg).map(|_| Value::Bool(op != Op::And)).ok_or(*arg),
                    None => truth(last).map(Value::Bool).ok_or(*last),
                }
            }
            _ => return false,
        };
        match next {
            Ok(value) => _ = self.values.insert(term, value),
            Err(arg) => self.pending.push(arg),
        }
        true
    }

    /// Takes a step on a call of a recursive function whose arguments have been evaluated. Says
    /// whether the term is one.
    pub(super) fn unfold(&mut self, term: TermId) -> Result<bool, EvaluationError> {
        let terms = self.terms;
        let Op::Apply(function) = terms.op(term) else { return Ok(false) };
        let Some(definition) = terms.definition(function) else { return Ok(false) };
        let args = || terms.args(term).iter().map(|arg| &self.values[arg]);
        let call = (function, args().map(|arg| arg.intern(&mut self.model.values())).collect());
        match self.calls.results.get(&call) {
            Some(Some(result)) => _ = self.values.insert(term, result.clone()),
            Some(None) => return Err(EvaluationError::Unfolding),
            None => {
                let values = definition.parameters.iter().copied().zip(args().cloned()).collect();
                // The values of the outermost evaluation are there anyway.
                let held = self.values.values().take_while(|_| self.calls.is_inside());
                self.reserve(held.map(|it| it.bits() / 8 + BYTES_PER_VALUE).sum())?;
                self.calls.results.insert(call.clone(), None);
                let (body, values) = (definition.body, replace(&mut self.values, values));
                let pending = replace(&mut self.pending, vec![body]);
                self.calls.callers.push(Caller { call, body, values, pending });
            }
        }
        Ok(true)
    }

    /// After the body of a function has been evaluated, goes back to its caller, if there is one.
    pub(super) fn give_back(&mut self) -> Result<(), EvaluationError> {
        let Some(caller) = self.calls.callers.pop() else { return Ok(()) };
        let result = replace(&mut self.values, caller.values).remove(&caller.body);
        self.pending = caller.pending;
        let bits = result.as_ref().map_or(0, Value::bits);
        self.calls.results.insert(caller.call, result);
        self.reserve(bits / 8)
    }

    /// Drops the calls that an error has left under way.
    pub(super) fn abandon_calls(&mut self) {
        if let Some(outermost) = take(&mut self.calls).callers.into_iter().next() {
            self.values = outermost.values;
        }
    }

    fn reserve(&mut self, bytes: u64) -> Result<(), EvaluationError> {
        self.calls.bytes += BYTES_PER_CALL + bytes;
        if self.meter.exceeded_after(BYTES_PER_CALL + bytes) {
            return Err(EvaluationError::Stopped);
        }
        (self.calls.bytes <= MOST_BYTES).then_some(()).ok_or(EvaluationError::Unfolding)
    }
}
