//! Checks Alethe proofs, in the format that `docs/proof-format.md` describes.
//!
//! The checker shares the reader of scripts, the store of terms and the numbers with the solver, and
//! nothing that solves. It reads a proof once, front to back, and never recurses on it.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod arithmetic;
mod error;
mod header;
mod lexer;
mod linear;
mod names;
mod proof;
mod reader;
mod resolution;
mod rules;
mod script;
mod store;

pub use error::{Error, Invalid, Reason};

use farkas_term::{TermId, Terms};
use header::Header;
use rustc_hash::FxHashMap;
use script::Script;

/// What a valid proof has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    /// The check of the script that is refuted, counted from 1.
    pub check: usize,
    /// The number of `assume` and `step` commands.
    pub steps: usize,
}

/// Checks that `proof` refutes `premises`, which are formulas in `terms`.
///
/// `variables` finds a declared constant by its name without bars. `should_stop` is asked about once
/// a millisecond. The proof's `; check N` comment has no meaning here.
pub fn check(
    terms: &Terms,
    premises: &[TermId],
    variables: &dyn Fn(&[u8]) -> Option<TermId>,
    proof: &[u8],
    should_stop: &dyn Fn() -> bool,
) -> Result<(), Invalid> {
    proof::check(Header::read(proof)?, terms, premises, variables, should_stop).map(drop)
}

/// Checks that `proof` refutes the check of the SMT-LIB script `problem` that it names.
pub fn check_script(problem: &[u8], proof: &[u8]) -> Result<Report, Error> {
    let proof = farkas_smtlib::decode(proof);
    let header = Header::read(&proof)?;
    let check = header.check;
    let script = Script::run_until(check, problem).map_err(Error::Problem)?;
    let constants: FxHashMap<_, _> = script.parser.symbols.constants().collect();
    let variables = |name: &[u8]| constants.get(name).copied();
    let outcome = proof::check(header, &script.terms, &script.premises, &variables, &|| false);
    let steps = outcome.map_err(|invalid| match (&invalid.reason, &script.first_skipped) {
        (Reason::NotAPremise, Some(skipped)) => {
            let reason = format!("{}, whose first skipped command is at {skipped}", invalid.reason);
            Invalid { reason: error::wrong(reason), ..invalid }
        }
        _ => invalid,
    })?;
    Ok(Report { check, steps })
}
