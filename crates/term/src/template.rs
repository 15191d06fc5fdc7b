//! Substitution into the body of a defined function, or of a quantifier.
//!
//! The part of the body that depends on the parameters is compiled once into a straight-line
//! program. An instance then costs one pass over that program, with no traversal and no memo table.

use crate::{Meter, Op, Sort, TermError, TermId, Terms};
use rustc_hash::FxHashMap;

/// A term with parameters, ready to be instantiated.
#[derive(Clone, Debug)]
pub struct Template {
    sorts: Vec<Sort>,
    /// Each operator with the number of `operands` that it consumes, arguments first.
    steps: Vec<(Op, u32)>,
    operands: Vec<Operand>,
    result: Operand,
}

#[derive(Clone, Copy, Debug)]
enum Operand {
    /// A term without parameters.
    Fixed(TermId),
    /// An index into the arguments followed by the results of the steps.
    Slot(u32),
}

impl Template {
    /// Compiles `body`. Panics if it has a [parameter](Terms::new_parameter) that is not listed.
    pub fn new(terms: &Terms, parameters: &[TermId], body: TermId) -> Template {
        // Whatever depends on the parameters was made after them, so the tables start there.
        let base = parameters.iter().min().map_or(terms.len(), |first| first.index());
        let place = |term: TermId| {
            let place =
                || term.index().checked_sub(base).expect("a parameter of another definition");
            terms.has_parameters(term).then(place)
        };
        let mut needed = vec![false; terms.len() - base];
        let mut open = Vec::new();
        place(body).into_iter().for_each(|place| needed[place] = true);
        for term in (base..=body.index()).rev().map(TermId::from_index) {
            if needed[term.index() - base] && terms.op(term) != Op::Var {
                open.push(term);
                terms
                    .args(term)
                    .iter()
                    .filter_map(|&arg| place(arg))
                    .for_each(|i| needed[i] = true);
            }
        }
        open.reverse();
        let mut slots = vec![None; needed.len()];
        for (term, slot) in parameters.iter().chain(&open).zip(0..) {
            slots[term.index() - base] = Some(slot);
        }

        let operand = |&term: &TermId| match place(term) {
            Some(place) => Operand::Slot(slots[place].expect("a parameter of another definition")),
            None => Operand::Fixed(term),
        };
        Template {
            sorts: parameters.iter().map(|&parameter| terms.sort(parameter)).collect(),
            steps: open.iter().map(|&t| (terms.op(t), terms.args(t).len() as u32)).collect(),
            operands: open.iter().flat_map(|&term| terms.args(term)).map(operand).collect(),
            result: operand(&body),
        }
    }

    /// Compiles `body` with any variables as its parameters. No quantifier in it may bind one of them.
    /// `None` if `meter` says to stop.
    pub fn over(
        terms: &Terms,
        variables: &[TermId],
        body: TermId,
        meter: &mut Meter,
    ) -> Option<Template> {
        let oldest = variables.iter().copied().min().unwrap_or(TermId::FALSE);
        let mut slots: FxHashMap<_, _> =
            variables.iter().copied().zip((0..).map(Operand::Slot)).collect();
        let operand = |slots: &FxHashMap<_, _>, term: TermId| match term >= oldest {
            true => slots.get(&term).copied(),
            false => Some(Operand::Fixed(term)),
        };
        let (mut steps, mut operands, mut stack) = (Vec::new(), Vec::new(), vec![body]);
        while let Some(&term) = stack.last() {
            let (args, height) = (terms.args(term), stack.len());
            if meter.exceeded_after(4 + 4 * args.len() as u64) {
                return None;
            }
            if operand(&slots, term).is_none() {
                stack.extend(args.iter().rev().filter(|&&arg| operand(&slots, arg).is_none()));
                if stack.len() > height {
                    continue;
                }
                let start = operands.len();
                operands.extend(args.iter().filter_map(|&arg| operand(&slots, arg)));
                if operands[start..].iter().all(|it| matches!(it, Operand::Fixed(_))) {
                    operands.truncate(start);
                    slots.insert(term, Operand::Fixed(term));
                } else {
                    slots.insert(term, Operand::Slot((variables.len() + steps.len()) as u32));
                    steps.push((terms.op(term), args.len() as u32));
                }
            }
            stack.pop();
        }
        let sorts = variables.iter().map(|&variable| terms.sort(variable)).collect();
        Some(Template { sorts, steps, operands, result: operand(&slots, body)? })
    }

    /// The sorts of the parameters.
    pub fn sorts(&self) -> &[Sort] {
        &self.sorts
    }

    /// The number of arguments in the applications that an instance builds.
    pub fn size(&self) -> usize {
        self.operands.len()
    }

    /// The terms of the store that the template refers to. None of them has parameters.
    pub fn fixed_terms(&mut self) -> impl Iterator<Item = &mut TermId> {
        self.operands.iter_mut().chain([&mut self.result]).filter_map(|operand| match operand {
            Operand::Fixed(term) => Some(term),
            Operand::Slot(_) => None,
        })
    }

    /// The body, with the arguments in place of the parameters. It fails if a constant is too large, and is
    /// `None` if `meter` says to stop.
    ///
    /// The arguments, of exactly the [sorts](Template::sorts) of the parameters, are the top of
    /// `stack`. The stack serves as scratch space and is left without them.
    pub fn instantiate(
        &self,
        terms: &mut Terms,
        stack: &mut Vec<TermId>,
        meter: &mut Meter,
    ) -> Option<Result<TermId, TermError>> {
        let base = stack.len() - self.sorts.len();
        debug_assert!(stack[base..].iter().map(|&t| terms.sort(t)).eq(self.sorts.iter().copied()));
        let resolve = |operand: Operand, stack: &[TermId]| match operand {
            Operand::Fixed(term) => term,
            Operand::Slot(slot) => stack[base + slot as usize],
        };
        let mut operands = self.operands.iter();
        let outcome = self.steps.iter().try_for_each(|&(op, arity)| {
            let top = stack.len();
            for &operand in operands.by_ref().take(arity as usize) {
                stack.push(resolve(operand, stack));
            }
            let term = terms.app(op, &stack[top..]).map_err(Some)?;
            if meter.exceeded_after(8 * u64::from(arity))
                || meter.exceeded_after_folding(terms.bits(term))
            {
                return Err(None);
            }
            stack.truncate(top);
            stack.push(term);
            Ok(())
        });
        let result = outcome.map(|()| resolve(self.result, stack));
        stack.truncate(base);
        result.map_or_else(|error| error.map(Err), |term| Some(Ok(term)))
    }
}
