//! The typed solver: an assertion [`Stack`], and the table of what the user's terms have become in it.
//!
//! Each method copies its arguments into the stack's store, and has the stack do the work.

mod check;
mod objectives;
mod proofs;
mod quantifiers;
mod solutions;

pub use proofs::{Proof, check_proof};
pub use solutions::Solutions;

use crate::term::{Interner, InternerMark};
use crate::{Bool, Error, Interrupt, Limits, Options, Progress, Term};
use farkas_stack::Stack;
use farkas_term::TermId;
use std::fmt;

/// Decides formulas, incrementally: what one check learns speeds up the next.
///
/// The [crate's front page](crate) has an example. A solver can be moved to another thread.
pub struct Solver {
    stack: Stack,
    /// Every image in it is a live term of the stack's store.
    interner: Interner,
    /// For each of the stack's scopes, the size of the interner when that was opened.
    scopes: Vec<InternerMark>,
}

impl Solver {
    /// A solver without assertions or limits.
    pub fn new() -> Solver {
        Solver::with_options(Options::default())
    }

    /// A solver without assertions. The clock of [`Options::timeout`] starts now.
    pub fn with_options(options: Options) -> Solver {
        Solver { stack: Stack::new(options), interner: Interner::default(), scopes: Vec::new() }
    }

    /// Requires a formula to hold, until the current scope is popped.
    pub fn assert(&mut self, formula: impl Into<Bool>) -> Result<(), Error> {
        let formula = self.intern(formula.into().as_ref())?;
        self.stack.assert(formula, None);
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
        self.stack.assert(formula, Some(name.into()));
        Ok(())
    }

    /// Opens a scope.
    pub fn push(&mut self) -> Result<(), Error> {
        self.stack.push()?;
        self.scopes.push(self.interner.mark());
        Ok(())
    }

    /// Closes the innermost scope, withdraws its assertions and objectives and frees their memory.
    /// Terms that were used in it stay valid.
    pub fn pop(&mut self) -> Result<(), Error> {
        let mark = self.scopes.pop().ok_or(Error::NoScope)?;
        self.interner.truncate(mark);
        self.stack.pop()
    }

    /// The number of open scopes.
    pub fn scope_count(&self) -> usize {
        self.stack.scope_count()
    }

    /// Withdraws all assertions and objectives, and closes all scopes. Options, limits, the
    /// priority and handles stay.
    pub fn reset(&mut self) {
        self.stack.reset();
        self.interner = Interner::default();
        self.scopes.clear();
    }

    /// The limits on each later check, to read or to change.
    pub fn limits_mut(&mut self) -> &mut Limits {
        self.stack.limits_mut()
    }

    /// Changes [`Options::seed`]. What has been learned is lost.
    pub fn set_seed(&mut self, seed: u64) {
        self.stack.set_seed(seed);
    }

    /// Changes [`Options::threads`]. What has been learned is lost.
    pub fn set_threads(&mut self, threads: usize) {
        self.stack.set_threads(threads);
    }

    /// A handle that stops this solver's checks.
    pub fn interrupt_handle(&self) -> Interrupt {
        self.stack.interrupt_handle()
    }

    /// Has `callback` called during long checks, on the checking thread: some tens of times a
    /// second, and once more at the end. A short check makes no call.
    pub fn on_progress(&mut self, callback: impl Fn(Progress) + Send + Sync + 'static) {
        self.stack.on_progress(callback);
    }

    /// Counters of the work done. Their names may change in any release.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.stack.statistics()
    }

    fn intern(&mut self, term: &Term) -> Result<TermId, Error> {
        self.interner.intern(&mut self.stack.terms, term)
    }
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.stack.fmt(f)
    }
}
