//! A CDCL SAT solver, generic over a [`Theory`](farkas_theory::Theory): the Boolean half of DPLL(T)
//! (Nieuwenhuis, Oliveras and Tinelli, JACM 2006).
//!
//! The search decides a variable, propagates what follows, and on a conflict learns a clause that
//! rules its cause out. `search.rs` has that loop, and each other module one of its techniques.
//!
//! ```
//! use farkas_sat::{Outcome, Sat};
//! use farkas_theory::{Budget, NoTheory};
//!
//! let mut sat = Sat::default();
//! let [a, b] = [(); 2].map(|()| sat.new_var().lit(true));
//! sat.add_clause(&[!a, b]);
//! assert_eq!(sat.solve(&mut NoTheory, &[a], &Budget::unlimited()), Outcome::Sat);
//! assert!(sat.trail().is_true(b));
//! assert_eq!(sat.solve(&mut NoTheory, &[a, !b], &Budget::unlimited()), Outcome::Unsat);
//! ```
//!
//! This crate is internal to farkas and its interface may change in any release.

mod analyze;
mod arena;
mod clauses;

mod inprocessing;
mod invariants;
mod lookahead;
mod minimize;
mod order;
mod phases;
mod probe;
mod propagate;
mod reduce;
mod restart;
mod scopes;
mod search;
mod trace;
mod vivify;

use analyze::Analysis;
use clauses::Clauses;
use farkas_base::Tuning;
use farkas_theory::{Lit, Stop, Trail, Var};
use inprocessing::Inprocessing;
use order::Order;
use phases::Phases;
pub use probe::Implied;
use restart::Restarts;
use scopes::Scope;
pub use trace::{Inference, Trace, TraceId};

/// The result of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// There is a model.
    Sat,
    /// There is no model under the assumptions.
    Unsat,
    /// The search was stopped.
    Unknown(Stop),
}

/// Counts of what the search has done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// Conflicts, from clauses and from the theory.
    pub conflicts: u64,
    /// Conflicts from the theory.
    pub theory_conflicts: u64,
    /// Decisions.
    pub decisions: u64,
    /// Literals whose watches were visited.
    pub propagations: u64,
    /// Restarts.
    pub restarts: u64,
    /// Reductions of the learned clauses.
    pub reductions: u64,
}

/// Other searches of the same problem, to trade learned clauses with.
pub trait Exchange: Send {
    /// Is offered a short clause that has just been learned.
    fn export(&mut self, clause: &[Lit]);

    /// Sends what was offered, and adds the clauses of the others as lemmas.
    fn trade(&mut self, trail: &mut Trail);
}

/// The search. The theory is passed to each call that needs it, and must be the same each time.
///
/// Invariant, above level 0: a clause that is the reason for a literal has that literal first, and
/// all its others are false.
pub struct Sat {
    tuning: Tuning,
    trail: Trail,
    /// The literals on the trail before this position have had their watches visited.
    propagated: usize,
    clauses: Clauses,
    order: Order,
    phases: Phases,
    analysis: Analysis,
    restarts: Restarts,
    inprocessing: Inprocessing,
    conflict_limit: u64,
    scopes: Vec<Scope>,
    /// Whether the empty clause has been derived.
    refuted: bool,
    /// The failed assumptions of the last search: an unsat core.
    failed: Vec<Lit>,
    /// The literals of the last look ahead, unless a search has followed it.
    looked: Vec<Lit>,
    trace: Option<Box<Trace>>,
    /// Where short clauses go and come from, if anywhere.
    pub exchange: Option<Box<dyn Exchange>>,
    statistics: Statistics,
}

impl Default for Sat {
    fn default() -> Sat {
        Sat::new(Tuning::default(), 0)
    }
}

impl Sat {
    /// A search without variables. A seed other than 0 moves a few variables to the front.
    pub fn new(tuning: Tuning, seed: u64) -> Sat {
        Sat {
            tuning,
            trail: Trail::default(),
            propagated: 0,
            clauses: Clauses::default(),
            order: Order::new(seed),
            phases: Phases::new(&tuning),
            analysis: Analysis::default(),
            restarts: Restarts::new(&tuning),
            inprocessing: Inprocessing::new(&tuning),
            conflict_limit: u64::MAX,

            scopes: Vec::new(),
            refuted: false,
            failed: Vec::new(),
            looked: Vec::new(),
            trace: None,
            exchange: None,
            statistics: Statistics::default(),
        }
    }

    /// Adds a variable.
    pub fn new_var(&mut self) -> Var {
        self.trail.new_var()
    }

    /// The current assignment; a model after [`Outcome::Sat`].
    pub fn trail(&self) -> &Trail {
        &self.trail
    }

    /// The trail, for a theory to add atoms and lemmas between searches.
    pub fn trail_mut(&mut self) -> &mut Trail {
        &mut self.trail
    }

    /// Makes a variable that the theory may have skipped a candidate for decisions again.
    pub fn reconsider(&mut self, var: Var) {
        self.adopt_vars();
        self.order.insert(var);
    }

    /// Makes searches give up with [`Stop::WorkLimit`] after so many more conflicts, or never.
    pub fn limit_conflicts(&mut self, count: Option<u64>) {
        self.conflict_limit =
            count.map_or(u64::MAX, |count| self.statistics.conflicts.saturating_add(count));
    }

    /// After [`Outcome::Unsat`], assumptions that cannot hold together.
    pub fn failed_assumptions(&self) -> &[Lit] {
        &self.failed
    }

    /// What the search has done so far.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    /// Sizes the tables for variables that were added through the trail.
    #[inline]
    fn adopt_vars(&mut self) {
        if self.order.len() != self.trail.var_count() {
            self.resize(self.trail.var_count());
        }
    }

    fn resize(&mut self, vars: usize) {
        self.clauses.watches.resize_with(2 * vars, Vec::new);
        self.order.resize(vars);
        self.phases.resize(vars);
        self.analysis.resize(vars);
    }
}
