//! Proofs of unsatisfiability.
//!
//! They come from a search of their own, so a check costs nothing more until one is asked for. Where
//! that is expected, that search goes first for a while, and on most problems is the only one.

use super::Solver;
use crate::{Answer, Error, Reason};
use farkas_proof::{Failure, Literal, Refutation, Style};
use farkas_prove::Prover;
use farkas_smtlib::Unparser;
use farkas_solver::{Budget, Outcome, Stop, Strategy, Tuning};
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

/// How far the proof of the last check has come.
#[derive(Default)]
pub enum Progress {
    #[default]
    None,
    Searching(Box<Prover>),
    Found(Box<Refutation>),
}

/// What a solver keeps about proofs.
#[derive(Default)]
pub struct Proofs {
    /// Whether the next check is the first, and its proof is likely to be asked for.
    pub is_expected: bool,
    pub are_checked: bool,
    pub progress: Progress,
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
    /// A proof of the last answer, `Unsat`, from the assertions and assumptions. Finding it is a
    /// search of its own, under the limits of a single check.
    pub fn proof(&mut self) -> Result<Proof, Error> {
        let symbols = self.interner.symbols(&self.terms);
        let alethe = self.proof_text(&Style { names: &symbols, real_numerals: false, check: 1 })?;
        let Progress::Found(refutation) = &self.proofs.progress else { unreachable!("a proof") };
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
            let refutation = solver.refute(budget).map_err(error)?;
            let text = refutation.write(style, budget);
            solver.proofs.progress = Progress::Found(refutation);
            let text = text.map_err(error)?;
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
    ) -> Result<(Terms, Vec<Vec<Literal>>), Error> {
        let mut formulas = [&self.assertions[..], assumed].concat();
        formulas.retain(|&formula| !self.terms.has_quantifier(formula));
        self.within_limits(|Solver { terms, config, .. }, budget| {
            let prover = Prover::new(terms, &formulas, config.tuning, config.seed, budget);
            prover.and_then(|prover| prover.cubes(count, budget)).map_err(error)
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

    fn prover(&self, tuning: Tuning, budget: &Budget) -> Result<Box<Prover>, Failure> {
        budget.poll()?;
        Prover::new(&self.terms, &self.premises(), tuning, self.config.seed, budget).map(Box::new)
    }

    fn refute(&mut self, budget: &Budget) -> Result<Box<Refutation>, Failure> {
        let mut tuning = self.config.tuning;
        let mut prover = match std::mem::take(&mut self.proofs.progress) {
            Progress::Found(refutation) => return Ok(refutation),
            Progress::Searching(prover) => prover,
            Progress::None => self.prover(tuning, budget)?,
        };
        loop {
            match prover.search(None, budget)? {
                Outcome::Unsat => return prover.refutation(budget).map(Box::new),
                // The small-model bound, which the other strategies end with, has no proof.
                Outcome::Unknown(Stop::Incomplete) if tuning.strategy != Strategy::Auto => {
                    tuning.strategy = Strategy::Auto;
                    prover = self.prover(tuning, budget)?;
                }
                Outcome::Unknown(stop) => return Err(stop.into()),
                Outcome::Sat => return Err(Failure::Fault("the search for a proof found a model")),
            }
        }
    }

    /// Gives the search for a proof its head start. Says whether that has refuted the assertions.
    ///
    /// It gets that however tight the limits are. The two searches blame different assumptions, so a
    /// choice between them by the time or the work that is left would show in the core.
    pub(super) fn refute_early(&mut self, budget: &Budget) -> bool {
        self.proofs.progress = self.head_start(budget).unwrap_or_default();
        let Progress::Found(refutation) = &self.proofs.progress else { return false };
        let assumed = refutation.assumed().iter();
        self.blamed = assumed.filter_map(|at| at.checked_sub(self.assertions.len())).collect();
        true
    }

    fn head_start(&self, budget: &Budget) -> Result<Progress, Failure> {
        let mut prover = self.prover(self.config.tuning, budget)?;
        Ok(match prover.search(Some(self.config.tuning.proof_head_start), budget)? {
            Outcome::Unsat => Progress::Found(prover.refutation(budget)?.into()),
            Outcome::Unknown(Stop::WorkLimit) => Progress::Searching(prover),
            _ => Progress::None,
        })
    }
}
