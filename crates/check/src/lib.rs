//! Checks proofs in Alethe (Schurr, Fleury, Barbosa and Fontaine, 2021), as `docs/proof-format.md`
//! describes it. A proof is a list of clauses, each assumed or derived from earlier ones by a named
//! rule, that ends with the empty clause.
//!
//! The checker shares the reader of scripts, the store of terms and the numbers with the solver, and
//! nothing that solves. It reads a proof once, front to back, and never recurses on it.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod arithmetic;
mod binders;
mod budget;
mod constraint;
mod error;
mod forms;
mod header;
mod heads;
mod instances;
mod lexer;
mod linear;
mod names;
mod pivots;
mod polynomial;
mod proof;
mod reader;
mod resolution;
mod rules;
mod script;
mod store;
mod symmetry;
mod unary_resource;

pub use error::{Error, Invalid, Reason};

use budget::Budget;
use farkas_term::{Meter, TermId, Terms};
use header::Header;
use rustc_hash::FxHashMap;
use script::Script;
use std::cell::Cell;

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
    let budget = Budget::new(should_stop);
    proof::check(Header::read(proof, &budget)?, terms, premises, variables, budget).map(drop)
}

/// Checks that `proof` refutes the check of the SMT-LIB script `problem` that it names.
pub fn check_script(problem: &[u8], proof: &[u8]) -> Result<Report, Error> {
    check_script_until(problem, proof, &|| false)
}

/// The same, but gives [`Error::Stopped`] once `should_stop` says so.
pub fn check_script_until(
    problem: &[u8],
    proof: &[u8],
    should_stop: &dyn Fn() -> bool,
) -> Result<Report, Error> {
    // The parser reports a stop as a fault of the command, so the cause is remembered here.
    let is_stopped = Cell::new(false);
    let should_stop = || {
        is_stopped.set(is_stopped.get() || should_stop());
        is_stopped.get()
    };
    let outcome = read_and_check(problem, proof, &should_stop);
    if is_stopped.get() { Err(Error::Stopped) } else { outcome }
}

fn read_and_check(
    problem: &[u8],
    proof: &[u8],
    should_stop: &dyn Fn() -> bool,
) -> Result<Report, Error> {
    let (budget, meter) = (Budget::new(should_stop), Meter::new(should_stop));
    let proof = farkas_smtlib::decode_metered(proof, meter).ok_or(Error::Stopped)?;
    let header = Header::read(&proof, &budget)?;
    let check = header.check;
    let script = Script::run_until(check, problem, &budget, meter)?;
    let mut names = FxHashMap::default();
    for (name, term) in script.parser.symbols.terms() {
        budget.spend(16 + name.len()).map_err(|_| Error::Stopped)?;
        names.insert(name, term);
    }
    let variables = |name: &[u8]| names.get(name).copied();
    let steps = proof::check(header, &script.terms, &script.premises, &variables, budget)?;
    Ok(Report { check, steps })
}
