//! The assertion stack: terms, assertions and scopes, and the engine that mirrors them.
//!
//! This is the "assertion stack" of the SMT-LIB standard (Barrett, Fontaine and Tinelli, version 2.6).
//! `push` records the length of each list, and `pop` cuts the lists back. The engine, which does the
//! search, only ever holds a copy, so it can be thrown away and rebuilt: to free memory, to change
//! the seed, or to start a trace. Each submodule adds one kind of query.

mod candidates;
mod check;
mod cores;
mod justify;
mod objectives;
mod optimize;
mod proofs;
mod quantifiers;
mod recursive;

pub use check::StoredModel;
pub use cores::Core;
pub use proofs::Proofs;
pub use quantifiers::with_reasoner;

use crate::limits::Governor;
use crate::{Answer, Error, Interrupt, Limits, Options, Progress, Reason};
use farkas_portfolio::{Config, Solver as Engine, Tracing, Tuning};
use farkas_term::{Mark, Sort, TermId, Terms};
use objectives::{Objectives, ObjectivesMark};
use std::fmt;
use std::sync::Arc;

/// The most scopes that may be open at once.
pub const MAX_SCOPES: usize = 1_000_000;

/// Assertions and objectives in nested scopes, with the results of the last check.
///
/// Invariants, which debug builds assert at each `push`, `pop` and check:
/// - The lengths that the scopes record never decrease inwards, and none exceeds its list.
/// - Every assertion is a formula that is still in `terms`.
/// - `first_quantified`, if set, is the position of an assertion with a quantifier.
///
/// - `first_foreign`, if set, is that of an assertion that is not linear arithmetic.
///
/// Besides, the engine has the same scopes, and in them the unnamed assertions.
pub struct Stack {
    /// The store of all terms that the methods take and return.
    pub terms: Terms,
    /// The limits on checks.
    pub governor: Governor,
    /// Whether proofs are wanted, and the last one.
    pub proofs: Proofs,
    engine: Engine,
    config: Config,
    check_models: bool,
    /// Whether the last check has left its quantifiers to instances.
    is_instantiated: bool,
    assertions: Vec<TermId>,
    /// The positions of the first assertion with a quantifier, and of the first beyond linear arithmetic.
    first_quantified: Option<usize>,
    first_foreign: Option<usize>,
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
    /// After `Unsat`, the positions in `assumed` that form the unsat core.
    core: Vec<usize>,
    /// After `Sat`, the model, once someone has asked for it. After `Unknown`, the best one that an
    /// optimisation found.
    model: Option<farkas_term::Model>,
    /// Whether the last check ended in `Unknown` with a candidate for a model.
    has_candidate: bool,
    /// The recursive functions that may not exist.
    doubtful: Vec<recursive::Doubtful>,
    /// The heuristic constants as they were before a script steered them.
    tuning: Tuning,
}

/// What to restore when a scope is popped.
struct Scope {
    terms: Mark,
    assertions: usize,
    named: usize,
    objectives: ObjectivesMark,
    lost: Option<Reason>,
}

impl Stack {
    /// A stack without assertions. The clock of [`Options::timeout`] starts now.
    pub fn new(options: Options) -> Stack {
        let (config, terms) = (options.config(), Terms::new());
        Stack {
            kept: terms.mark(),
            has_candidate: false,
            doubtful: Vec::new(),
            tuning: config.tuning,
            terms,
            governor: Governor::new(options.limits, options.timeout),
            proofs: Proofs::new(options.check_proofs),
            engine: Engine::new(config.clone()),
            config,
            check_models: options.check_models,
            is_instantiated: false,
            assertions: Vec::new(),
            first_quantified: None,
            first_foreign: None,
            named: Vec::new(),
            objectives: Objectives::default(),
            scopes: Vec::new(),
            lost: None,
            answer: None,
            assumed: Vec::new(),
            core: Vec::new(),
            model: None,
        }
    }

    /// Opens a scope.
    pub fn push(&mut self) -> Result<(), Error> {
        if self.scopes.len() == MAX_SCOPES {
            return Err(Error::TooManyScopes);
        }
        self.scopes.push(Scope {
            terms: self.terms.mark(),
            assertions: self.assertions.len(),
            named: self.named.len(),
            objectives: self.objectives.mark(),
            lost: self.lost,
        });
        self.engine.push();
        self.answer = None;
        self.debug_check();
        Ok(())
    }

    /// Closes the innermost scope, and frees the terms made in it, unless they were [kept](Stack::keep_terms).
    pub fn pop(&mut self) -> Result<(), Error> {
        let scope = self.scopes.pop().ok_or(Error::NoScope)?;
        self.engine.pop();
        self.end_definitions(self.scopes.len() + 1);
        self.terms.truncate(scope.terms.max(self.kept));
        self.assertions.truncate(scope.assertions);
        self.first_quantified.take_if(|first| *first >= scope.assertions);
        self.first_foreign.take_if(|first| *first >= scope.assertions);
        self.named.truncate(scope.named);
        self.objectives.truncate(scope.objectives);
        self.lost = scope.lost;
        self.answer = None;
        self.debug_check();
        Ok(())
    }

    /// The number of open scopes.
    pub fn scope_count(&self) -> usize {
        self.scopes.len()
    }

    /// Withdraws all assertions and objectives, closes all scopes and empties the store.
    pub fn reset(&mut self) {
        self.reset_with(|terms| *terms = Terms::new());
        self.doubtful.clear();
    }

    /// The limits on each later check, to read or to change.
    pub fn limits_mut(&mut self) -> &mut Limits {
        &mut self.governor.limits
    }

    /// Changes [`Options::seed`]. What has been learned is lost.
    pub fn set_seed(&mut self, seed: u64) {
        self.configure(seed, self.config.threads, self.config.tuning);
    }

    /// Changes [`Options::threads`]. What has been learned is lost.
    pub fn set_threads(&mut self, threads: usize) {
        self.configure(self.config.seed, crate::options::thread_count(threads), self.config.tuning);
    }

    /// Allows chains of instances of at least some length, and perhaps forbids instances from models.
    /// After a change, what has been learned is lost.
    pub fn steer_instances(&mut self, generations: u32, from_models: bool) {
        let mut tuning = self.tuning;
        tuning.most_generations = tuning.most_generations.max(generations);
        tuning.model_instances &= from_models;
        self.configure(self.config.seed, self.config.threads, tuning);
    }

    /// A handle that stops this solver's checks.
    pub fn interrupt_handle(&self) -> Interrupt {
        self.governor.interrupt.clone()
    }

    /// Has `callback` called during long checks.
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

    /// A table of the instances of quantifiers so far, if they have been counted.
    pub fn quantifier_profile(&self) -> String {
        self.engine.profile.to_string()
    }

    /// Requires a formula to hold until the current scope is popped. A core can list it if it has a name.
    pub fn assert(&mut self, formula: TermId, name: Option<String>) {
        self.answer = None;
        if let Some(name) = name {
            self.named.push((formula, name));
        } else {
            self.assertions.push(formula);
            self.load(self.assertions.len() - 1);
        }
    }

    /// Gives the engine the assertion at a position.
    fn load(&mut self, position: usize) {
        let formula = self.assertions[position];
        self.first_quantified =
            self.first_quantified.or(self.terms.has_quantifier(formula).then_some(position));
        self.first_foreign =
            self.first_foreign.or((!self.terms.is_arithmetic(formula)).then_some(position));
        self.engine.assert(formula);
    }

    /// Whether any assertion is in scope.
    pub fn has_assertions(&self) -> bool {
        !self.assertions.is_empty() || !self.named.is_empty()
    }

    /// Notes that an assertion was lost. Until this scope ends, no check answers `Sat`.
    pub fn lose_assertion(&mut self, reason: Reason) {
        self.lost = Some(reason);
    }

    /// Lets the terms that exist now survive every pop.
    pub fn keep_terms(&mut self) {
        self.kept = self.terms.mark();
    }

    /// Resets the stack, and leaves it to `prune` which terms of the store to keep.
    pub fn reset_with(&mut self, prune: impl FnOnce(&mut Terms)) {
        if let Some(outermost) = self.scopes.drain(..).next() {
            self.terms.truncate(outermost.terms.max(self.kept));
        }
        self.end_definitions(0);
        self.assertions.clear();
        self.named.clear();
        self.objectives.truncate(ObjectivesMark::default());
        (self.lost, self.answer, self.first_quantified, self.first_foreign) =
            (None, None, None, None);
        self.restart_engine();
        prune(&mut self.terms);
        self.keep_terms();
    }

    /// Asserts the invariants at the top of the stack, which is where it changes.
    fn debug_check(&self) {
        if let Some(scope) = self.scopes.last() {
            debug_assert!(
                scope.assertions <= self.assertions.len() && scope.named <= self.named.len()
            );
        }
        for &formula in self.assertions.last().into_iter().chain(self.named.last().map(|it| &it.0))
        {
            debug_assert!(formula.index() < self.terms.len(), "an assertion has been freed");
            debug_assert_eq!(self.terms.sort(formula), Sort::Bool);
        }
        debug_assert!(
            self.first_quantified.is_none_or(|at| self.terms.has_quantifier(self.assertions[at]))
        );
    }

    fn configure(&mut self, seed: u64, threads: usize, tuning: Tuning) {
        if (seed, threads, tuning) != (self.config.seed, self.config.threads, self.config.tuning) {
            // The model is taken out of the engine while that is still possible.
            _ = self.stored_model();
            self.config = Config { seed, threads, tuning, ..self.config };
            self.restart_engine();
        }
    }

    /// Replaces the engine by one with the same assertions and scopes, which has learned nothing.
    fn restart_engine(&mut self) {
        self.restart_engine_with(Tracing::Off);
    }

    fn restart_engine_with(&mut self, tracing: Tracing) {
        let older =
            std::mem::replace(&mut self.engine, Engine::new(Config { tracing, ..self.config }));
        self.engine.profile = older.profile;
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

/// Users see this as the state of their `Solver`.
impl fmt::Debug for Stack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Solver");
        fields.field("assertions", &(self.assertions.len() + self.named.len()));
        fields.field("scopes", &self.scopes.len()).finish_non_exhaustive()
    }
}
