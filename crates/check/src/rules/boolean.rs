//! The rules of the connectives, under their names in the Alethe specification.
//!
//! Every literal of a clause is a formula, so an `=` or an `ite` over numbers never matches.

use super::Expected::{Neg, Pos};
use super::{Step, Verdict};
use farkas_term::{Op, TermId};

pub fn r#true(step: &Step) -> Verdict {
    step.concludes([Pos(TermId::TRUE)])
}

pub fn r#false(step: &Step) -> Verdict {
    step.concludes([Neg(TermId::FALSE)])
}

pub fn and_pos(step: &Step) -> Verdict {
    step.continues([Pos(step.chosen(Op::And, step.negated(step.principal()?)?)?)])
}

pub fn and_neg(step: &Step) -> Verdict {
    step.continues(step.operands(Op::And, step.principal()?)?.iter().copied().map(Neg))
}

pub fn or_pos(step: &Step) -> Verdict {
    step.continues(
        step.operands(Op::Or, step.negated(step.principal()?)?)?.iter().copied().map(Pos),
    )
}

pub fn or_neg(step: &Step) -> Verdict {
    step.continues([Neg(step.chosen(Op::Or, step.principal()?)?)])
}

pub fn implies_pos(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Implies, step.negated(step.principal()?)?)?;
    step.continues([Neg(p), Pos(q)])
}

pub fn implies_neg1(step: &Step) -> Verdict {
    let [p, _] = step.parts(Op::Implies, step.principal()?)?;
    step.continues([Pos(p)])
}

pub fn implies_neg2(step: &Step) -> Verdict {
    let [_, q] = step.parts(Op::Implies, step.principal()?)?;
    step.continues([Neg(q)])
}

pub fn equiv_pos1(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Eq, step.negated(step.principal()?)?)?;
    step.continues([Pos(p), Neg(q)])
}

pub fn equiv_pos2(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Eq, step.negated(step.principal()?)?)?;
    step.continues([Neg(p), Pos(q)])
}

pub fn equiv_neg1(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Eq, step.principal()?)?;
    step.continues([Neg(p), Neg(q)])
}

pub fn equiv_neg2(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Eq, step.principal()?)?;
    step.continues([Pos(p), Pos(q)])
}

pub fn xor_pos1(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Xor, step.negated(step.principal()?)?)?;
    step.continues([Pos(p), Pos(q)])
}

pub fn xor_pos2(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Xor, step.negated(step.principal()?)?)?;
    step.continues([Neg(p), Neg(q)])
}

pub fn xor_neg1(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Xor, step.principal()?)?;
    step.continues([Pos(p), Neg(q)])
}

pub fn xor_neg2(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Xor, step.principal()?)?;
    step.continues([Neg(p), Pos(q)])
}

pub fn ite_pos1(step: &Step) -> Verdict {
    let [c, _, q] = step.parts(Op::Ite, step.negated(step.principal()?)?)?;
    step.continues([Pos(c), Pos(q)])
}

pub fn ite_pos2(step: &Step) -> Verdict {
    let [c, p, _] = step.parts(Op::Ite, step.negated(step.principal()?)?)?;
    step.continues([Neg(c), Pos(p)])
}

pub fn ite_neg1(step: &Step) -> Verdict {
    let [c, _, q] = step.parts(Op::Ite, step.principal()?)?;
    step.continues([Pos(c), Neg(q)])
}

pub fn ite_neg2(step: &Step) -> Verdict {
    let [c, p, _] = step.parts(Op::Ite, step.principal()?)?;
    step.continues([Neg(c), Neg(p)])
}

pub fn and(step: &Step) -> Verdict {
    step.concludes([Pos(step.chosen(Op::And, step.premise()?)?)])
}

pub fn not_or(step: &Step) -> Verdict {
    step.concludes([Neg(step.chosen(Op::Or, step.negated(step.premise()?)?)?)])
}

pub fn or(step: &Step) -> Verdict {
    step.concludes(step.operands(Op::Or, step.premise()?)?.iter().copied().map(Pos))
}

pub fn not_and(step: &Step) -> Verdict {
    step.concludes(step.operands(Op::And, step.negated(step.premise()?)?)?.iter().copied().map(Neg))
}

pub fn equiv1(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Eq, step.premise()?)?;
    step.concludes([Neg(p), Pos(q)])
}

pub fn equiv2(step: &Step) -> Verdict {
    let [p, q] = step.parts(Op::Eq, step.premise()?)?;
    step.concludes([Pos(p), Neg(q)])
}

pub fn ite1(step: &Step) -> Verdict {
    let [c, _, q] = step.parts(Op::Ite, step.premise()?)?;
    step.concludes([Pos(c), Pos(q)])
}

pub fn ite2(step: &Step) -> Verdict {
    let [c, p, _] = step.parts(Op::Ite, step.premise()?)?;
    step.concludes([Neg(c), Pos(p)])
}
