//! Proofs of unsatisfiability.
//!
//! Where a proof is expected, the check itself keeps a trace. Otherwise it costs nothing more, and a
//! proof that is asked for after all takes the same search once more, with a trace.
//!
//! A check with quantifiers or nonlinear terms keeps no trace, which would change the instances that it
//! finds. The second search gets its lemmas as assertions, and so has nothing to find but the refutation.

use super::Stack;
use crate::{Answer, Error, reason_of, too_large};
use farkas_portfolio::{Budget, Config, Outcome, Solver as Engine, Stop, Tracing};
use farkas_proof::{Elaborator, Failure, Spelling, Style};
use farkas_quantify::Reasoner;
use farkas_term::{TermId, Terms};
use rustc_hash::FxHashMap;

/// What a solver keeps about proofs.
#[derive(Default)]
pub struct Proofs {
    /// Whether the proof of the next check is likely to be asked for.
    pub is_expected: bool,
    /// Whether `Unsat` stands only once its proof has been checked.
    pub are_checked: bool,
    /// Whether one has ever been asked for.
    pub were_wanted: bool,
    /// Whether the engine has the trace of the last answer.
    pub(super) is_traced: bool,
    /// The proof of the last answer, once it has been made.
    pub(super) found: Option<Box<farkas_proof::Proof>>,
}

impl Proofs {
    pub(super) fn new(are_checked: bool) -> Proofs {
        Proofs { are_checked, ..Proofs::default() }
    }
}

fn error(failure: Failure) -> Error {
    match failure {
        Failure::Stopped(stop) => Error::Unknown(reason_of(stop)),
        Failure::TooLarge(error) => too_large(error),
        Failure::Nameless => Error::Invalid(failure.to_string()),
        Failure::Unjustified => Error::Unprovable,
        Failure::Fault(fault) => Error::InvalidProof(fault.to_owned()),
    }
}

impl Stack {
    /// Whether the last check has shown that the assertions and assumptions cannot hold.
    pub fn is_refuted(&self) -> bool {
        self.answer == Some(Answer::Unsat) && !self.objectives.has_front()
    }

    /// What the last check assumed, if it was refuted.
    pub fn refuted_assumptions(&self) -> Vec<TermId> {
        if self.is_refuted() { self.assumed.clone() } else { Vec::new() }
    }

    /// The proof of the last answer, checked if that is wanted.
    pub fn proof_text(&mut self, style: &Style) -> Result<Vec<u8>, Error> {
        if !self.is_refuted() {
            return Err(Error::NoProof);
        }
        // The search for the proof starts afresh, where the check went on from earlier ones.
        let earlier = if self.is_quantified(&self.assumed) { self.governor.work } else { 0 };
        let limit = self.governor.limits.work;
        self.governor.limits.work = limit.map(|work| work.saturating_add(earlier));
        let text = self.within_limits(|stack, budget| {
            stack.proofs.were_wanted = true;
            let proof =
                stack.proofs.found.take().map_or_else(|| stack.prove(budget), Ok).map_err(error)?;
            let text = stack.proofs.found.insert(proof).write(style, budget).map_err(error)?;
            if stack.proofs.are_checked {
                stack.check_text(&text, style, budget)?;
            }
            Ok(text)
        });
        self.governor.limits.work = limit;
        text
    }

    /// The formulas that the proof of the last answer assumes. None before that has been made.
    pub fn proof_premises(&self) -> Vec<TermId> {
        let premises = self.premises();
        self.proofs.found.iter().flat_map(|proof| proof.assumed()).map(|&at| premises[at]).collect()
    }

    /// Takes back `Unsat` if its proof, which had to be checked, is wrong or was not finished.
    pub fn withhold(&mut self, error: Error) -> Result<Answer, Error> {
        self.answer = None;
        let Error::Unknown(reason) = error else { return Err(error) };
        Ok(*self.answer.insert(Answer::Unknown(reason)))
    }

    /// At most `count` cases of a check, with the store of their terms. Quantifiers play no part.
    pub fn cubes(
        &mut self,
        assumed: &[TermId],
        count: usize,
    ) -> Result<(Terms, Vec<Vec<TermId>>), Error> {
        let mut formulas = [&self.assertions[..], assumed].concat();
        formulas.retain(|&formula| !self.terms.has_quantifier(formula));
        self.within_limits(|Stack { terms, config, .. }, budget| {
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
                Some(stop) => Error::Unknown(reason_of(stop)),
                None => Error::InvalidProof(invalid.to_string()),
            },
        )
    }

    /// Has the engine keep a trace if the proof of the coming check is expected, and not otherwise.
    pub(super) fn choose_tracing(&mut self) {
        let is_expected = std::mem::take(&mut self.proofs.is_expected) || self.proofs.are_checked;
        let is_plain = self.config.threads <= 1 && self.objective_count() == 0;
        let terms = &self.terms;
        let needs_lemmas = |term| terms.op(term).is_quantifier() || terms.is_nonlinear(term);
        let tracing = if is_expected && is_plain && !terms.since(0).any(needs_lemmas) {
            Tracing::Proofs
        } else {
            Tracing::Off
        };
        if tracing != self.engine.config().tracing {
            self.restart_engine_with(tracing);
        }
    }

    fn prove(&self, budget: &Budget) -> Result<Box<farkas_proof::Proof>, Failure> {
        let lemmas = self.engine.lemmas();
        match self.prove_with(&lemmas, budget) {
            // A lemma has eliminated a quantifier. A search with a trace makes no such lemmas.
            Err(Failure::Unjustified) if !lemmas.is_empty() => self.prove_with(&[], budget),
            outcome => outcome,
        }
    }

    fn prove_with(
        &self,
        lemmas: &[TermId],
        budget: &Budget,
    ) -> Result<Box<farkas_proof::Proof>, Failure> {
        budget.spend(self.terms.len() as u64)?;
        let mut terms = self.terms.clone();
        let again = (!self.proofs.is_traced)
            .then(|| self.refute_again(&mut terms, lemmas, budget))
            .transpose()?;
        let (simplifier, refutation) = again.as_ref().unwrap_or(&self.engine).refutation(budget)?;
        let elaborator = Elaborator::new(&mut terms, simplifier, Spelling::Original, budget)?;
        elaborator.prove(&refutation, &self.premises()).map(Box::new)
    }

    /// An engine that has refuted the last check with a trace.
    fn refute_again(
        &self,
        terms: &mut Terms,
        lemmas: &[TermId],
        budget: &Budget,
    ) -> Result<Engine, Failure> {
        let mut engine = Engine::new(Config { tracing: Tracing::Proofs, ..self.config });
        self.premises().iter().chain(lemmas).for_each(|&formula| engine.assert(formula));
        budget.poll()?;
        let outcome = match engine.check(terms, &[], budget) {
            // A traced simplifier does less with products, and elimination leaves no lemmas.
            Outcome::Unknown(Stop::Incomplete) => {
                Reasoner { terms, config: &self.config, budget }.refine(&mut engine, &[])
            }
            outcome => outcome,
        };
        match outcome {
            Outcome::Unsat => Ok(engine),
            Outcome::Unknown(Stop::Incomplete) => Err(Failure::Unjustified),
            Outcome::Unknown(stop) => Err(stop.into()),
            Outcome::Sat => Err(Failure::Fault("the search for a proof found a model")),
        }
    }
}
