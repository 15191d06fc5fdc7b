//! The theory in use, behind one interface.

mod finite;
mod graph;
mod simplex;

use crate::fragment::Method;
use crate::{Budget, Config, Outcome, Stop};
use farkas_dl::WORD_BITS;
use farkas_num::{Delta, Int, Rat};
use farkas_sat::Sat;
use farkas_simplify::{Node, Simplifier, Store, SumId};
use farkas_theory::{Lit, Trail};
use finite::FiniteArithmetic;
use graph::GraphArithmetic;
use simplex::SimplexArithmetic;

/// A theory, with the names that it has given to unknowns and forms. The search's inner loop knows
/// the theory's own type; only these calls are dispatched at run time.
pub trait Arithmetic: Send {
    /// The literal for `form <= limit`, or `form < limit` if `strict`.
    fn bound(
        &mut self,
        sat: &mut Sat,
        simplifier: &Simplifier,
        form: SumId,
        limit: &Rat,
        strict: bool,
    ) -> Lit;

    /// Says that a clause depends on a literal from [`Arithmetic::bound`].
    fn require(&mut self, sat: &mut Sat, lit: Lit);

    /// From now on enforces bounds that no clause depends on, if that is likely to help.
    fn enforce_all(&mut self) {}

    /// Whether equalities should go to [`Arithmetic::add_equality`] rather than be split in two.
    fn has_value_literals(&self) -> bool {
        false
    }

    /// Adds clauses that give `form = limit` a truth value unless one of the guard's literals holds,
    /// if it has a better way than through two bounds.
    fn add_equality(
        &mut self,
        _: &mut Sat,
        _: &Simplifier,
        _guard: &[Lit],
        _form: SumId,
        _limit: &Rat,
        _truth: bool,
    ) -> bool {
        false
    }

    /// Scopes and objectives, which only the main engine's theories have.
    fn as_main(&mut self) -> &mut dyn MainArithmetic {
        unreachable!("a theory for one check")
    }

    /// Takes the search back to level 0.
    fn reset(&mut self, sat: &mut Sat);

    /// Searches under the selectors, which come first among the assumptions.
    fn solve(
        &mut self,
        sat: &mut Sat,
        selectors: usize,
        assumptions: Vec<Lit>,
        budget: &Budget,
    ) -> Outcome;

    /// The values of the model, in the order of [`Arithmetic::position`].
    fn solution(&mut self) -> Vec<Rat>;

    fn position(&self, unknown: Node) -> Option<usize>;

    fn statistics(&self) -> Vec<(&'static str, u64)>;
}

/// What the main engine needs besides.
pub trait MainArithmetic {
    /// Draws the consequences of level 0, and opens a scope.
    fn push(&mut self, sat: &mut Sat, selectors: &[Lit], budget: &Budget) -> Result<(), Stop>;

    fn pop(&mut self);

    /// Does the work on new atoms that cannot be resumed after a stop, before the search begins.
    fn prepare(&mut self, _: &mut Sat, _selectors: &[Lit], _: &Budget) -> Result<(), Stop> {
        Ok(())
    }

    /// After a model has been found, improves it. Returns the value of the objective without its
    /// constant, or `None` if that has no limit.
    fn improve(&mut self, trail: &Trail, budget: &Budget) -> Result<Option<Delta>, Stop>;

    /// Sets what the current query maximises: a sum that is not constant, or nothing.
    fn set_objective(&mut self, store: &Store, objective: Option<SumId>);
}

pub fn new(method: &Method, config: &Config) -> Box<dyn Arithmetic> {
    match method {
        Method::Finite(window) => Box::new(FiniteArithmetic::new(*window, config.tuning)),
        Method::Simplex => Box::new(SimplexArithmetic::new(config)),
        Method::Graph(scale) if scale.bits == WORD_BITS => {
            Box::new(GraphArithmetic::<i64>::new(scale, config))
        }
        Method::Graph(scale) => Box::new(GraphArithmetic::<Int>::new(scale, config)),
    }
}
