//! Linear forms of numeric terms.
//!
//! Weights flow from a term down to its unknowns. An argument has a smaller identifier than its
//! parents, so taking the largest term first visits each once, however it is shared.

use crate::error::{Outcome, wrong};
use crate::store::Store;
use farkas_num::Rat;
use farkas_term::{MAX_VALUE_BITS, Op, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BinaryHeap;

/// A shared term keeps its form if that takes at most this much work, which also bounds its size.
/// Without that, the atoms along a chain such as `s2 = s1 + 1`, `s3 = s2 + 1` take quadratic time.
const SHORTCUT_WORK: usize = 64;

/// A constant plus multiples of distinct unknowns, none of them by zero.
#[derive(Default)]
pub struct Form {
    pub unknowns: Vec<(TermId, Rat)>,
    pub constant: Rat,
}

#[derive(Default)]
pub struct Linearizer {
    /// Zero for all terms but those in `pending`, which is empty between calls.
    weights: Vec<Rat>,
    pending: BinaryHeap<TermId>,
    shortcuts: FxHashMap<TermId, Form>,
    surveyed: FxHashSet<TermId>,
}

impl Linearizer {
    /// The form of `left - right`.
    pub fn difference(&mut self, store: &mut Store, left: TermId, right: TermId) -> Outcome<Form> {
        self.weights.resize(store.terms.len(), Rat::ZERO);
        for term in self.newly_shared(store, vec![left, right])? {
            self.add(term, &Rat::ONE);
            let form = self.expand(store, SHORTCUT_WORK)?;
            self.shortcuts.extend(form.map(|form| (term, form)));
        }
        self.add(left, &Rat::ONE);
        self.add(right, &-Rat::ONE);
        self.expand(store, usize::MAX)?.ok_or_else(|| wrong("a linear form is too large"))
    }

    /// The shared sums and products in some terms that no earlier call has seen, innermost first.
    fn newly_shared(&mut self, store: &Store, mut stack: Vec<TermId>) -> Outcome<Vec<TermId>> {
        let (terms, mut shared) = (&store.terms, Vec::new());
        while let Some(term) = stack.pop() {
            store.spend(4)?;
            // A multiple of an unknown is as quick to expand as to look up.
            let is_nested = || terms.args(term).iter().any(|&arg| is_linear(terms, arg));
            if !is_linear(terms, term) || self.surveyed.contains(&term) {
                continue;
            }
            store.spend(terms.args(term).len())?;
            if is_nested() {
                if terms.is_shared(term) {
                    self.surveyed.insert(term);
                    shared.push(term);
                }
                stack.extend(terms.args(term));
            }
        }
        shared.sort_unstable();
        Ok(shared)
    }

    /// The form of the pending terms; `None` if that is more work than `budget`.
    fn expand(&mut self, store: &mut Store, mut budget: usize) -> Outcome<Option<Form>> {
        let mut form = Form::default();
        while let Some(term) = self.pending.pop() {
            let weight = std::mem::take(&mut self.weights[term.index()]);
            if weight.is_zero() {
                store.spend(4)?;
                continue;
            }
            let work = 1 + store.terms.args(term).len() / 4 + weight.bits() as usize / 64;
            let Some(rest) = budget.checked_sub(work) else {
                self.pending.drain().for_each(|term| self.weights[term.index()] = Rat::ZERO);
                return Ok(None);
            };
            budget = rest;
            store.spend(16 * work)?;
            limit(&weight)?;
            if let Some(value) = store.terms.constant(term) {
                store.spend((value.bits() + form.constant.bits()) as usize)?;
                form.constant += &(weight * value);
            } else if !is_linear(&store.terms, term) {
                form.unknowns.push((term, weight));
            } else if let Some(known) = self.shortcuts.get(&term) {
                form.constant += &(&weight * &known.constant);
                for (unknown, coefficient) in &known.unknowns {
                    store.spend(4 + (weight.bits() + coefficient.bits()) as usize)?;
                    self.weights[unknown.index()] += &(&weight * coefficient);
                    self.pending.push(*unknown);
                }
            } else {
                self.distribute(store, term, weight)?;
            }
            limit(&form.constant)?;
        }
        Ok((form.constant.bits() as usize / 64 <= budget).then_some(form))
    }

    /// Passes the weight of a term that [is linear](is_linear) on to its arguments.
    fn distribute(&mut self, store: &Store, term: TermId, mut weight: Rat) -> Outcome {
        let (terms, op, args) = (&store.terms, store.terms.op(term), store.terms.args(term));
        // Only one factor varies, and no divisor.
        let is_product = matches!(op, Op::Mul | Op::Div);
        let factor = |arg| terms.constant(arg).filter(|_| is_product);
        for value in args.iter().filter_map(|&arg| factor(arg)) {
            weight = if op == Op::Mul { weight * value } else { weight / value };
            limit(&weight)?;
            store.spend((weight.bits() + value.bits()) as usize)?;
        }
        let work = 4 + weight.bits() as usize;
        for (position, &arg) in args.iter().enumerate().filter(|&(_, &arg)| factor(arg).is_none()) {
            store.spend(work)?;
            match (op, position) {
                (Op::Neg, _) | (Op::Sub, 1..) => self.add(arg, &-&weight),
                _ => self.add(arg, &weight),
            }
        }
        Ok(())
    }

    fn add(&mut self, term: TermId, weight: &Rat) {
        self.weights[term.index()] += weight;
        self.pending.push(term);
    }
}

/// Whether a term is a linear function of its arguments. No such term is constant, because the
/// store would have made it a number.
fn is_linear(terms: &Terms, term: TermId) -> bool {
    match terms.op(term) {
        Op::Add | Op::Sub | Op::Neg | Op::ToReal => true,
        Op::Mul => !terms.is_nonlinear(term),
        Op::Div => terms.constant(terms.args(term)[1]).is_some_and(|divisor| !divisor.is_zero()),
        _ => false,
    }
}

/// Keeps a short proof from filling the memory with one number.
#[inline]
pub fn limit(number: &Rat) -> Outcome {
    if number.to_i64().is_none() && number.bits() > MAX_VALUE_BITS {
        return Err(wrong(format!("a number is larger than the limit of {MAX_VALUE_BITS} bits")));
    }
    Ok(())
}
