//! The solver's state: terms, assertions and scopes.
//!
//! Each public method that takes a term has a twin for terms that are in the store already. The
//! interpreter, whose parser builds them there, calls the twins.

mod check;
mod cores;
mod objectives;
mod optimize;
mod proofs;
mod quantifiers;
mod solutions;

pub use cores::Core;
pub use proofs::{Proof, check_proof};
pub(crate) use quantifiers::reason;
pub use solutions::Solutions;

use crate::limits::Governor;
use crate::term::{Interner, InternerMark};
use crate::{Answer, Bool, Error, Interrupt, Limits, Options, Progress, Reason, Term};
use farkas_portfolio::{Config, Solver as Engine, Tracing};
use farkas_term::{Mark, TermId, Terms};
use objectives::{Objectives, ObjectivesMark};
use proofs::Proofs;
use std::fmt;
use std::sync::Arc;

/// The most scopes that may be open at once.
pub const MAX_SCOPES: usize = 1_000_000;

/// Decides formulas, incrementally: what one check learns speeds up the next.
///
/// The [crate's front page](crate) has an example. A solver can be moved to another thread.
pub struct Solver {
    pub(crate) terms: Terms,
    pub(crate) governor: Governor,
    pub(crate) proofs: Proofs,
    interner: Interner,
    engine: Engine,
    config: Config,
    check_models: bool,
    assertions: Vec<TermId>,
    /// The position of the first assertion with a quantifier. The engine gets no such one.
    first_quantified: Option<usize>,
    /// Assertions that a core can name. The engine gets them as assumptions.
    named: Vec<(TermId, String)>,
    objectives: Objectives,
    scopes: Vec<Scope>,
    /// Terms before this mark survive every pop.
    kept: Mark,
    /// Why an assertion in scope is missing, so that a model of the others proves nothing.
    lost: Option<Reason>,
    /// The answer to the last check, unless the assertions or scopes have changed since.
    answer: Option<Answer>,
    /// What the last check assumed: the named assertions, then the caller's assumptions.
    assumed: Vec<TermId>,
    /// After `Unsat`, the positions in `assumed` that are to blame.
    blamed: Vec<usize>,
    /// After `Sat`, the model, once someone has asked for it. After `Unknown`, the best one that an
    /// optimisation found.
    model: Option<farkas_term::Model>,
}

/// What to restore when a scope is popped.
struct Scope {
    terms: Mark,
    interner: InternerMark,
    assertions: usize,
    named: usize,
    objectives: ObjectivesMark,
    lost: Option<Reason>,
}

impl Solver {
    /// A solver without assertions or limits.
    pub fn new() -> Solver {
        Solver::with_options(Options::default())
    }

    /// A solver without assertions. The clock of [`Options::timeout`] starts now.
    pub fn with_options(options: Options) -> Solver {
        let (config, terms) = (options.config(), Terms::new());
        Solver {
            kept: terms.mark(),
            terms,
            governor: Governor::new(options.limits, options.timeout),
            proofs: Proofs { are_checked: options.check_proofs, ..Proofs::default() },
            interner: Interner::default(),
            engine: Engine::new(config.clone()),
            config,
            check_models: options.check_models,
            assertions: Vec::new(),
            first_quantified: None,
            named: Vec::new(),
            objectives: Objectives::default(),
            scopes: Vec::new(),
            lost: None,
            answer: None,
            assumed: Vec::new(),
            blamed: Vec::new(),
            model: None,
        }
    }

    /// Requires a formula to hold, until the current scope is popped.
    pub fn assert(&mut self, formula: impl Into<Bool>) -> Result<(), Error> {
        let formula = self.intern(formula.into().as_ref())?;
        self.assert_stored(formula, None);
        Ok(())
    }

    /// Asserts a formula under a name that a [`Core`] can list. This costs a little speed, as the
    /// solver must keep track of where it is used.
    pub fn assert_named(
        &mut self,
        name: impl Into<String>,
        formula: impl Into<Bool>,
    ) -> Result<(), Error> {
        let formula = self.intern(formula.into().as_ref())?;
        self.assert_stored(formula, Some(name.into()));
        Ok(())
    }

    /// Opens a scope.
    pub fn push(&mut self) -> Result<(), Error> {
        if self.scopes.len() == MAX_SCOPES {
            return Err(Error::TooManyScopes);
        }
        self.scopes.push(Scope {
            terms: self.terms.mark(),
            interner: self.interner.mark(),
            assertions: self.assertions.len(),
            named: self.named.len(),
            objectives: self.objectives.mark(),
            lost: self.lost,
        });
        self.engine.push();
        self.answer = None;
        Ok(())
    }

    /// Closes the innermost scope, withdraws its assertions and objectives and frees their memory.
    /// Terms that were used in it stay valid.
    pub fn pop(&mut self) -> Result<(), Error> {
        let scope = self.scopes.pop().ok_or(Error::NoScope)?;
        self.engine.pop();
        self.terms.truncate(scope.terms.max(self.kept));
        self.interner.truncate(scope.interner);
        self.assertions.truncate(scope.assertions);
        self.first_quantified.take_if(|first| *first >= scope.assertions);
        self.named.truncate(scope.named);
        self.objectives.truncate(scope.objectives);
        self.lost = scope.lost;
        self.answer = None;
        Ok(())
    }

    /// The number of open scopes.
    pub fn scope_count(&self) -> usize {
        self.scopes.len()
    }

    /// Withdraws all assertions and objectives, and closes all scopes. Options, limits, the
    /// priority and handles stay.
    pub fn reset(&mut self) {
        self.reset_with(|terms| *terms = Terms::new());
    }

    /// The limits on each later check, to read or to change.
    pub fn limits_mut(&mut self) -> &mut Limits {
        &mut self.governor.limits
    }

    /// Changes [`Options::seed`]. What has been learned is lost.
    pub fn set_seed(&mut self, seed: u64) {
        self.configure(seed, self.config.threads);
    }

    /// Changes [`Options::threads`]. What has been learned is lost.
    pub fn set_threads(&mut self, threads: usize) {
        self.configure(self.config.seed, crate::options::thread_count(threads));
    }

    /// A handle that stops this solver's checks.
    pub fn interrupt_handle(&self) -> Interrupt {
        self.governor.interrupt.clone()
    }

    /// Has `callback` called during long checks, on the checking thread: some tens of times a
    /// second, and once more at the end. A short check makes no call.
    pub fn on_progress(&mut self, callback: impl Fn(Progress) + Send + Sync + 'static) {
        self.governor.set_callback(Arc::new(callback));
    }

    /// Counters of the work done. Their names may change in any release.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let mut statistics =
            vec![("terms", self.terms.len() as u64), ("rlimit-count", self.governor.work)];
        statistics.extend(self.engine.statistics());
        statistics
    }

    fn intern(&mut self, term: &Term) -> Result<TermId, Error> {
        self.interner.intern(&mut self.terms, term)
    }

    pub(crate) fn assert_stored(&mut self, formula: TermId, name: Option<String>) {
        self.answer = None;
        if let Some(name) = name {
            self.named.push((formula, name));
        } else {
            self.assertions.push(formula);
            self.load(self.assertions.len() - 1);
        }
    }

    /// Gives the engine the assertion at a position, unless that has a quantifier.
    fn load(&mut self, position: usize) {
        match self.assertions[position] {
            formula if self.terms.has_quantifier(formula) => {
                _ = self.first_quantified.get_or_insert(position)
            }
            formula => self.engine.assert(formula),
        }
    }

    pub(crate) fn has_assertions(&self) -> bool {
        !self.assertions.is_empty() || !self.named.is_empty()
    }

    /// Notes that an assertion was lost. Until this scope ends, no check answers `Sat`.
    pub(crate) fn lose_assertion(&mut self, reason: Reason) {
        self.lost = Some(reason);
    }

    /// Lets the terms that exist now survive every pop.
    pub(crate) fn keep_terms(&mut self) {
        self.kept = self.terms.mark();
    }

    /// Resets the solver, and leaves it to `prune` which terms of the store to keep.
    pub(crate) fn reset_with(&mut self, prune: impl FnOnce(&mut Terms)) {
        if let Some(outermost) = self.scopes.drain(..).next() {
            self.terms.truncate(outermost.terms.max(self.kept));
        }
        self.interner = Interner::default();
        self.assertions.clear();
        self.named.clear();
        self.objectives.truncate(ObjectivesMark::default());
        (self.lost, self.answer, self.first_quantified) = (None, None, None);
        self.restart_engine();
        prune(&mut self.terms);
        self.keep_terms();
    }

    fn configure(&mut self, seed: u64, threads: usize) {
        if (seed, threads) != (self.config.seed, self.config.threads) {
            // The model is taken out of the engine while that is still possible.
            _ = self.stored_model();
            (self.config.seed, self.config.threads) = (seed, threads);
            self.restart_engine();
        }
    }

    /// Replaces the engine by one with the same assertions and scopes, which has learned nothing.
    fn restart_engine(&mut self) {
        self.restart_engine_with(Tracing::Off);
    }

    fn restart_engine_with(&mut self, tracing: Tracing) {
        self.engine = Engine::new(Config { tracing, ..self.config });
        self.proofs.is_traced = false;
        let mut start = 0;
        for depth in 0..self.scopes.len() {
            let end = self.scopes[depth].assertions;
            (start..end).for_each(|position| self.load(position));
            self.engine.push();
            start = end;
        }
        (start..self.assertions.len()).for_each(|position| self.load(position));
    }
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Solver");
        fields.field("assertions", &(self.assertions.len() + self.named.len()));
        fields.field("scopes", &self.scopes.len()).finish_non_exhaustive()
    }
}
