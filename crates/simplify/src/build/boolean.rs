//! Boolean constructors, which fold constants and repeated or opposite operands.

use super::Builder;
use crate::{Formula, Kind};
use farkas_term::Sort;

impl Builder {
    /// The conjunction of `operands`, which it reorders.
    pub fn and(&mut self, operands: &mut [Formula]) -> Formula {
        self.work += operands.len() as u64;
        operands.sort_unstable();
        // Sorting puts the constants first, and each formula next to its negation.
        let (mut kept, mut previous) = (0, Formula::TRUE);
        for position in 0..operands.len() {
            let operand = operands[position];
            if operand == !previous {
                return Formula::FALSE;
            }
            if operand != previous {
                (operands[kept], previous) = (operand, operand);
                kept += 1;
            }
        }
        if kept < 2 {
            previous
        } else {
            self.compound(Kind::And(&operands[..kept]), Sort::Bool).formula()
        }
    }

    pub fn or(&mut self, operands: &mut [Formula]) -> Formula {
        operands.iter_mut().for_each(|operand| *operand = !*operand);
        !self.and(operands)
    }

    pub fn xor(&mut self, a: Formula, b: Formula) -> Formula {
        let negate = a.is_negated() != b.is_negated();
        let (a, b) = (a.min(b).node().formula(), a.max(b).node().formula());
        let plain = match () {
            () if a == b => Formula::FALSE,
            () if a == Formula::TRUE => !b,
            () => self.compound(Kind::Xor(a, b), Sort::Bool).formula(),
        };
        plain ^ negate
    }

    pub fn ite(&mut self, condition: Formula, then: Formula, otherwise: Formula) -> Formula {
        let (a, b) = if condition.is_negated() { (otherwise, then) } else { (then, otherwise) };
        let condition = condition.node().formula();
        let given = |branch: Formula, truth: bool| {
            if branch.node() == condition.node() {
                Formula::constant(truth) ^ branch.is_negated()
            } else {
                branch
            }
        };
        if condition == Formula::TRUE {
            return a;
        }
        match (given(a, true), given(b, false)) {
            (a, b) if a == b => a,
            (Formula::TRUE, b) => self.or(&mut [condition, b]),
            (Formula::FALSE, b) => self.and(&mut [!condition, b]),
            (a, Formula::TRUE) => self.or(&mut [!condition, a]),
            (a, Formula::FALSE) => self.and(&mut [condition, a]),
            (a, b) if a == !b => self.xor(condition, b),
            (a, b) => {
                let negate = a.is_negated();
                self.compound(Kind::Ite(condition, a ^ negate, b ^ negate), Sort::Bool).formula()
                    ^ negate
            }
        }
    }
}
