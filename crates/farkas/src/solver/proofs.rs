//! Proofs of unsatisfiability.
//!
//! Where a proof is expected, the check itself keeps a trace. Otherwise it costs nothing more, and a
//! proof that is asked for after all takes the same search once more, with a trace.

use super::Solver;
use crate::{Answer, Error, Reason};
use farkas_portfolio::{Budget, Config, Outcome, Solver as Engine, Tracing};
use farkas_proof::{Elaborator, Failure, Spelling, Style};
use farkas_smtlib::Unparser;
use farkas_term::{TermId, Terms};
use rustc_hash::FxHashMap;

/// An Alethe proof that some formulas cannot all hold, with those as an SMT-LIB script.
///
/// ```
/// use farkas::{Answer, Int, Solver};
///
/// let x = Int::var("x");
/// let mut solver = Solver::new();
/// solver.assert((2 * &x).eq(7))?;
/// assert_eq!(solver.check()?, Answer::Unsat);
/// let proof = solver.proof()?;
/// assert!(proof.problem.contains("(assert (= (* 2 x) 7))"));
/// assert!(proof.alethe.contains(":rule la_generic"));
/// farkas::check_proof(proof.problem.as_bytes(), proof.alethe.as_bytes())?;
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// A script that asserts what the proof assumes, and checks that. Variables keep their names,
    /// as far as those are distinct and can be written.
    pub problem: String,
    /// The proof.
    pub alethe: String,
}

/// Checks that an Alethe proof refutes an SMT-LIB script, as `farkas check` does.
pub fn check_proof(problem: &[u8], proof: &[u8]) -> Result<(), Error> {
    let outcome = farkas_check::check_script(problem, proof);
    outcome.map(drop).map_err(|error| Error::InvalidProof(error.to_string()))
}

/// What a solver keeps about proofs.
#[derive(Default)]
pub struct Proofs {
    /// Whether the proof of the next check is likely to be asked for.
    pub is_expected: bool,
    pub are_checked: bool,
    /// Whether one has ever been asked for.
    pub were_wanted: bool,
    /// Whether the engine has the trace of the last answer.
    pub is_traced: bool,
    /// The proof of the last answer, once it has been made.
    pub found: Option<Box<farkas_proof::Proof>>,
}

fn error(failure: Failure) -> Error {
    match failure {
        Failure::Stopped(stop) => Error::Unknown(Reason::of(stop)),
        Failure::TooLarge(error) => Error::too_large(error),
        Failure::Nameless => Error::Invalid(failure.to_string()),
        Failure::Fault(fault) => Error::InvalidProof(fault.to_owned()),
    }
}

impl Solver {
    /// A proof of the last answer, `Unsat`, from the assertions and assumptions. Making it has the
    /// limits of a single check, and repeats the search unless
    /// [`Options::check_proofs`](crate::Options::check_proofs) is set.
    pub fn proof(&mut self) -> Result<Proof, Error> {
        let symbols = self.interner.symbols(&self.terms);
        let alethe = self.proof_text(&Style { names: &symbols, real_numerals: false, check: 1 })?;
        let refutation = self.proofs.found.as_ref().expect("a proof");
        let premises = self.premises();
        let assumed: Vec<_> = refutation.assumed().iter().map(|&at| premises[at]).collect();
        let unparser = Unparser::new(&self.terms, &symbols, &assumed);
        let mut problem = b"(set-logic QF_LIRA)\n".to_vec();
        unparser.preamble(&mut problem);
        assumed.iter().for_each(|&formula| unparser.assertion(&mut problem, formula));
        problem.extend_from_slice(b"(check-sat)\n");
        let text = |bytes| String::from_utf8(bytes).expect("names are strings");
        Ok(Proof { problem: text(problem), alethe: text(alethe) })
    }

    /// Whether the last check has shown that the assertions and assumptions cannot hold.
    pub(crate) fn is_refuted(&self) -> bool {
        self.answer == Some(Answer::Unsat) && !self.objectives.has_front()
    }

    /// What the last check assumed, if it was refuted.
    pub(crate) fn refuted_assumptions(&self) -> Vec<TermId> {
        if self.is_refuted() { self.assumed.clone() } else { Vec::new() }
    }

    /// The proof of the last answer, checked if that is wanted.
    pub(crate) fn proof_text(&mut self, style: &Style) -> Result<Vec<u8>, Error> {
        if !self.is_refuted() {
            return Err(Error::NoProof);
        } else if self.is_quantified(&self.assumed) {
            return Err(Error::Unprovable);
        }
        self.within_limits(|solver, budget| {
            solver.proofs.were_wanted = true;
            let proof = solver
                .proofs
                .found
                .take()
                .map_or_else(|| solver.prove(budget), Ok)
                .map_err(error)?;
            let text = solver.proofs.found.insert(proof).write(style, budget).map_err(error)?;
            if solver.proofs.are_checked {
                solver.check_text(&text, style, budget)?;
            }
            Ok(text)
        })
    }

    /// Takes back `Unsat` if its proof, which had to be checked, is wrong or was not finished.
    pub(crate) fn withhold(&mut self, error: Error) -> Result<Answer, Error> {
        self.answer = None;
        let Error::Unknown(reason) = error else { return Err(error) };
        Ok(*self.answer.insert(Answer::Unknown(reason)))
    }

    /// At most `count` cases of a check, with the store of their terms. Quantifiers play no part.
    pub(crate) fn cubes(
        &mut self,
        assumed: &[TermId],
        count: usize,
    ) -> Result<(Terms, Vec<Vec<TermId>>), Error> {
        let mut formulas = [&self.assertions[..], assumed].concat();
        formulas.retain(|&formula| !self.terms.has_quantifier(formula));
        self.within_limits(|Solver { terms, config, .. }, budget| {
            let work = || {
                let found = farkas_portfolio::cubes(terms, &formulas, count, config, budget)?;
                let mut terms = terms.clone();
                let mut elaborator =
                    Elaborator::new(&mut terms, &found.simplifier, Spelling::Original, budget)?;
                let mut formula = |&lit| {
                    elaborator.literal(&found.meanings, lit).and_then(|it| elaborator.term_of(it))
                };
                let cubes = found.cubes.iter().map(|cube| cube.iter().map(&mut formula).collect());
                let cubes = cubes.collect::<Result<_, _>>()?;
                Ok((terms, cubes))
            };
            work().map_err(error)
        })
    }

    fn premises(&self) -> Vec<TermId> {
        [&self.assertions[..], &self.assumed].concat()
    }

    fn check_text(&self, text: &[u8], style: &Style, budget: &Budget) -> Result<(), Error> {
        let unquoted = style.names.iter().map(|name| match &name[..] {
            [b'|', inner @ .., b'|'] => inner,
            name => name,
        });
        let vars = (0..).map(|index| self.terms.var_term(farkas_term::VarId::from_index(index)));
        let variables: FxHashMap<_, _> = unquoted.zip(vars).collect();
        let (variable, should_stop) =
            (|name: &[u8]| variables.get(name).copied(), || budget.poll().is_err());
        farkas_check::check(&self.terms, &self.premises(), &variable, text, &should_stop).map_err(
            |invalid| match budget.stop() {
                Some(stop) => Error::Unknown(Reason::of(stop)),
                None => Error::InvalidProof(invalid.to_string()),
            },
        )
    }

    /// Has the engine keep a trace if the proof of the coming check is expected, and not otherwise.
    pub(super) fn choose_tracing(&mut self) {
        let is_expected = std::mem::take(&mut self.proofs.is_expected) || self.proofs.are_checked;
        let is_plain = self.config.threads <= 1 && self.objective_count() == 0;
        let tracing = if is_expected && is_plain { Tracing::Proofs } else { Tracing::Off };
        if tracing != self.engine.config().tracing {
            self.restart_engine_with(tracing);
        }
    }

    fn prove(&self, budget: &Budget) -> Result<Box<farkas_proof::Proof>, Failure> {
        let (premises, mut again) = (self.premises(), None);
        if !self.proofs.is_traced {
            let engine =
                again.insert(Engine::new(Config { tracing: Tracing::Proofs, ..self.config }));
            premises.iter().for_each(|&premise| engine.assert(premise));
            match budget
                .poll()
                .map_or_else(Outcome::Unknown, |()| engine.check(&self.terms, &[], budget))
            {
                Outcome::Unsat => {}
                Outcome::Unknown(stop) => return Err(stop.into()),
                Outcome::Sat => return Err(Failure::Fault("the search for a proof found a model")),
            }
        }
        let (simplifier, refutation) = again.as_ref().unwrap_or(&self.engine).refutation(budget)?;
        budget.spend(self.terms.len() as u64)?;
        let mut terms = self.terms.clone();
        let elaborator = Elaborator::new(&mut terms, simplifier, Spelling::Original, budget)?;
        elaborator.prove(&refutation, &premises).map(Box::new)
    }
}
