//! How SMT-LIB replies spell answers, reasons and bounds.
//!
//! This lies beside the types because only here can a match on them be exhaustive.

use crate::{Answer, Bound, Reason};
use farkas_smtlib::print;
use farkas_term::Sort;
use num_rational::BigRational;

/// The reply to a check.
pub fn answer(answer: Answer) -> &'static str {
    match answer {
        Answer::Sat => "sat",
        Answer::Unsat => "unsat",
        Answer::Unknown(_) => "unknown",
    }
}

/// The value of `:reason-unknown`. Clients ask after any answer, and Z3 does not call that an error.
pub fn reason_unknown(answer: Option<Answer>) -> String {
    let Some(Answer::Unknown(reason)) = answer else { return "\"\"".to_owned() };
    match reason {
        Reason::Timeout => "timeout".to_owned(),
        Reason::WorkLimit => "resourceout".to_owned(),
        Reason::Memory => "memout".to_owned(),
        Reason::Interrupted => "interrupted".to_owned(),
        Reason::Incomplete => "incomplete".to_owned(),
        Reason::RejectedAssertion => format!("\"{reason}\""),
    }
}

/// A value in `get-objectives`. As in Z3, an integer has a decimal point only in a sum with `epsilon`.
pub fn bound(bound: &Bound) -> String {
    let number = |value: &BigRational, sort| {
        let mut text = Vec::new();
        print::number(&mut text, &value.clone().into(), sort);
        String::from_utf8_lossy(&text).into_owned()
    };
    let near = |value: &BigRational, offset: &str| {
        if *value == BigRational::default() {
            offset.to_owned()
        } else {
            format!("(+ {} {offset})", number(value, Sort::Real))
        }
    };
    match bound {
        Bound::MinusInfinity => "(* (- 1) oo)".to_owned(),
        Bound::Below(value) => near(value, "(* (- 1.0) epsilon)"),
        Bound::At(value) => number(value, Sort::Int),
        Bound::Above(value) => near(value, "epsilon"),
        Bound::PlusInfinity => "oo".to_owned(),
    }
}
