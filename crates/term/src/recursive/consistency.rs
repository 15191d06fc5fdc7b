//! Tells that recursive definitions have a solution. `f(x) = f(x) + 1` has none.
//!
//! They have one if they terminate: each call makes an argument smaller, and leaves those alone that
//! come before it in some order. An integer gets smaller by a step toward a bound that a condition
//! on the way has tested, and a tree by a selector whose constructor has been tested.
//!
//! The usual `f(n) = ite(n = 0, 1, n * f(n - 1))` does not terminate below 0, and yet is solved there
//! by 0. So a *chain* is accepted too: each case has at most one call, all calls step one way, and
//! either all results are multiplied by something, or all have something added, which can be undone.

use super::conditions::{Fact, bounds, conditions_of, is_built_by, parts_of};
use crate::{FunctionId, Op, Role, Sort, TermId, Terms};
use rustc_hash::FxHashSet;

/// Definitions that take more steps to look through than this are not evidently anything.
const MOST_STEPS: usize = 200_000;

/// A recursive call, on one path through a body.
struct Call<'a> {
    /// The positions in the group of the caller and of the function called.
    edge: (usize, usize),
    parameters: &'a [TermId],
    args: &'a [TermId],
    facts: Vec<Fact>,
}

struct Group<'a> {
    terms: &'a Terms,
    functions: &'a [FunctionId],
    steps: usize,
}

impl Terms {
    /// Whether functions that have been defined together evidently exist, whatever the other symbols
    /// in their bodies mean.
    pub fn is_consistent(&self, functions: &[FunctionId]) -> bool {
        let mut group = Group { terms: self, functions, steps: 0 };
        group.calls().is_some_and(|calls| group.terminates(&calls) || group.is_chain(&calls))
    }
}

impl<'a> Group<'a> {
    /// Counts work, and is `None` if that has been too much.
    fn charge(&mut self, steps: usize) -> Option<()> {
        self.steps += steps;
        (self.steps <= MOST_STEPS).then_some(())
    }

    fn position(&self, term: TermId) -> Option<usize> {
        let Op::Apply(function) = self.terms.op(term) else { return None };
        self.functions.binary_search(&function).ok()
    }

    /// Whether some subterm passes a test, or it takes too long to tell.
    fn may_contain(&mut self, root: TermId, test: impl Fn(&Self, TermId) -> bool) -> bool {
        let (mut seen, mut open) = (FxHashSet::default(), vec![root]);
        while let Some(term) = open.pop() {
            if self.charge(1).is_none() || test(self, term) {
                return true;
            }
            open.extend(self.terms.args(term).iter().filter(|&&arg| seen.insert(arg)));
        }
        false
    }

    fn may_recurse(&mut self, root: TermId) -> bool {
        self.may_contain(root, |group, term| group.position(term).is_some())
    }

    fn calls(&mut self) -> Option<Vec<Call<'a>>> {
        let (terms, mut calls) = (self.terms, Vec::new());
        for (caller, &function) in self.functions.iter().enumerate() {
            let definition = terms.definition(function)?;
            let mut open = vec![(definition.body, Vec::new())];
            while let Some((term, facts)) = open.pop() {
                let args = terms.args(term);
                for (position, &arg) in args.iter().enumerate() {
                    if self.may_recurse(arg) {
                        let mut known = facts.clone();
                        known.extend(conditions_of(terms, term, position));
                        let mut next = facts.len();
                        while let Some(&fact) = known.get(next) {
                            known.extend(parts_of(terms, fact));
                            next += 1;
                            self.charge(1)?;
                        }
                        self.charge(known.len())?;
                        open.push((arg, known));
                    }
                }
                if let Some(callee) = self.position(term) {
                    let parameters = definition.parameters;
                    calls.push(Call { edge: (caller, callee), parameters, args, facts });
                }
            }
        }
        Some(calls)
    }

    /// Sets aside the calls that a measure accounts for, until the others cannot form a cycle.
    fn terminates(&mut self, all: &[Call]) -> bool {
        let mut calls: Vec<_> = all.iter().collect();
        let is_acyclic = |calls: &[&Call]| {
            calls.iter().all(|it| it.edge.0 < it.edge.1)
                || calls.iter().all(|it| it.edge.0 > it.edge.1)
        };
        while !is_acyclic(&calls) {
            let mut measures = (0..calls[0].args.len()).flat_map(|at| [(at, true), (at, false)]);
            let rest = measures.find_map(|(at, down)| {
                self.charge(calls.len())?;
                let (kept, moved): (Vec<&Call>, Vec<_>) = calls.iter().partition(|it| it.keeps(at));
                let descends = moved.iter().all(|call| self.descends(call, at, down, &calls));
                (descends && !moved.is_empty()).then_some(kept)
            });
            let Some(rest) = rest else { return false };
            calls = rest;
        }
        true
    }

    /// Whether a call makes an argument smaller, as it cannot do for ever in a run of such `calls`.
    fn descends(&mut self, call: &Call, at: usize, down: bool, calls: &[&Call]) -> bool {
        let terms = self.terms;
        let (Some(&parameter), Some(&(mut arg))) = (call.parameters.get(at), call.args.get(at))
        else {
            return false;
        };
        if call.steps(terms, at, down) {
            let moves = |group: &Self, term| {
                let place = || call.parameters.iter().position(|&it| it == term);
                let is_local = terms.op(term) == Op::Var && term > call.parameters[0];
                group.position(term).is_some()
                    || place().map_or(is_local, |at| !calls.iter().all(|it| it.keeps(at)))
            };
            let found = bounds(terms, &call.facts, parameter, down);
            return found.into_iter().any(|bound| !self.may_contain(bound, moves));
        }
        while arg != parameter {
            let Some((function, &[whole])) = terms.as_application(arg) else { return false };
            let Role::Selector { constructor, .. } = terms.signature().role(function) else {
                return false;
            };
            if self.charge(call.facts.len()).is_none()
                || !is_built_by(terms, &call.facts, whole, constructor)
            {
                return false;
            }
            arg = whole;
        }
        true
    }

    fn is_chain(&mut self, calls: &[Call]) -> bool {
        let (terms, arity) = (self.terms, calls.first().map_or(0, |it| it.args.len()));
        let all_step = |at, down| calls.iter().all(|call| call.steps(terms, at, down));
        let range = |&function| terms.signature().function(function).range;
        self.functions.iter().all(|it| range(it) == range(&self.functions[0]))
            && (0..arity).any(|at| all_step(at, true) || all_step(at, false))
            && (self.links_by(&[Op::Add, Op::Sub, Op::Neg, Op::Not]) || self.links_by(&[Op::Mul]))
    }

    /// Whether each case of each body has at most one call, with only these operators above it.
    fn links_by(&mut self, operators: &[Op]) -> bool {
        let terms = self.terms;
        let bodies = self.functions.iter().filter_map(|&it| Some(terms.definition(it)?.body));
        let mut open: Vec<_> = bodies.collect();
        while let Some(term) = open.pop() {
            let (op, args, height) = (terms.op(term), terms.args(term), open.len());
            open.extend(args.iter().filter(|&&arg| self.may_recurse(arg)));
            let fits = match open[height..] {
                [] => true,
                [first, ..] if op == Op::Ite => first != args[0],
                [only] => operators.contains(&op) && terms.sort(only) == terms.sort(term),
                _ => false,
            };
            if !fits || self.charge(1).is_none() {
                return false;
            }
        }
        true
    }
}

impl Call<'_> {
    fn keeps(&self, at: usize) -> bool {
        self.args.get(at).is_some_and(|arg| self.parameters.get(at) == Some(arg))
    }

    /// Whether it takes a constant from an integer, or adds one.
    fn steps(&self, terms: &Terms, at: usize, down: bool) -> bool {
        let Some((&parameter, &arg)) = self.parameters.get(at).zip(self.args.get(at)) else {
            return false;
        };
        let step = match (terms.op(arg), terms.args(arg)) {
            (Op::Sub | Op::Add, &[first, step]) if first == parameter => step,
            (Op::Add, &[step, second]) if second == parameter => step,
            _ => return false,
        };
        let falls = |step: &farkas_num::Rat| step.is_positive() == (terms.op(arg) == Op::Sub);
        terms.sort(arg) == Sort::Int
            && terms.constant(step).is_some_and(|step| !step.is_zero() && falls(step) == down)
    }
}
