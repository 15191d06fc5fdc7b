//! A solver whose refutations are turned into proofs and checked.

use farkas_portfolio::{Budget, Config, Outcome, Solver, Tracing, Tuning};
use farkas_proof::{Elaborator, Spelling, Style};
use farkas_term::{TermId, Terms, VarId};

pub fn solver(tuning: Tuning, seed: u64) -> Solver {
    Solver::new(Config { seed, tuning, threads: 1, tracing: Tracing::Proofs })
}

/// Decides what a solver has been given, and returns the checked proof if that is refuted.
pub fn refute(
    solver: &mut Solver,
    terms: &Terms,
    assertions: &[TermId],
    assumptions: &[TermId],
) -> Option<String> {
    let (budget, seed) = (&Budget::unlimited(), solver.config().seed);
    match solver.check(terms, assumptions, budget) {
        Outcome::Sat => return None,
        outcome => assert_eq!(outcome, Outcome::Unsat),
    }
    let (premises, mut copy) = ([assertions, assumptions].concat(), terms.clone());
    let (simplifier, refutation) = solver.refutation(budget).unwrap();
    let elaborator = Elaborator::new(&mut copy, simplifier, Spelling::Original, budget).unwrap();
    let proof =
        elaborator.prove(&refutation, &premises).unwrap_or_else(|it| panic!("seed {seed}: {it}"));
    let names: Vec<_> =
        (0..terms.var_count()).map(|index| format!("v{index}").into_bytes()).collect();
    let text =
        proof.write(&Style { names: &names, real_numerals: false, check: 1 }, budget).unwrap();
    let variable = |name: &[u8]| {
        let index = names.iter().position(|other| other == name)?;
        Some(terms.var_term(VarId::from_index(index)))
    };
    let verdict = farkas_check::check(terms, &premises, &variable, &text, &|| false);
    let text = String::from_utf8(text).unwrap();
    verdict.unwrap_or_else(|invalid| panic!("seed {seed}: {invalid}\n{text}"));
    Some(text)
}
