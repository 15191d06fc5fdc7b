//! Substitution into the body of a defined function.
//!
//! The part of the body that depends on the parameters is compiled once into a straight-line
//! program. An instance then costs one pass over that program, with no traversal and no memo table.

use crate::{Op, Sort, TermError, TermId, Terms};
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
        let mut slots: FxHashMap<TermId, u32> = parameters.iter().copied().zip(0..).collect();
        let mut open = Vec::new();
        let mut pending = vec![body];
        while let Some(term) = pending.pop() {
            if terms.has_parameters(term) && !slots.contains_key(&term) {
                assert_ne!(terms.op(term), Op::Var, "a parameter of another definition");
                slots.insert(term, 0);
                open.push(term);
                pending.extend_from_slice(terms.args(term));
            }
        }
        open.sort_unstable();
        slots.extend(open.iter().copied().zip(parameters.len() as u32..));

        let operand =
            |term: &TermId| slots.get(term).map_or(Operand::Fixed(*term), |&i| Operand::Slot(i));
        Template {
            sorts: parameters.iter().map(|&parameter| terms.sort(parameter)).collect(),
            steps: open.iter().map(|&t| (terms.op(t), terms.args(t).len() as u32)).collect(),
            operands: open.iter().flat_map(|&term| terms.args(term)).map(operand).collect(),
            result: operand(&body),
        }
    }

    /// The sorts of the parameters.
    pub fn sorts(&self) -> &[Sort] {
        &self.sorts
    }

    /// The body, with the arguments in place of the parameters. It fails if that is nonlinear.
    ///
    /// The arguments, of exactly the [sorts](Template::sorts) of the parameters, are the top of
    /// `stack`. The stack serves as scratch space and is left without them.
    pub fn instantiate(
        &self,
        terms: &mut Terms,
        stack: &mut Vec<TermId>,
    ) -> Result<TermId, TermError> {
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
            let term = terms.app(op, &stack[top..])?;
            stack.truncate(top);
            stack.push(term);
            Ok(())
        });
        let result = outcome.map(|()| resolve(self.result, stack));
        stack.truncate(base);
        result
    }
}
