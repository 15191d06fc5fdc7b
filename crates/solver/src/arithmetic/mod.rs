//! The theory in use, behind one interface.

mod graph;
mod simplex;

use crate::fragment::{Method, WORD_BITS};
use crate::{Budget, Config, Outcome, Stop};
use farkas_num::{Delta, Int, Rat};
use farkas_sat::Sat;
use farkas_simplify::{Node, Store, SumId};
use farkas_theory::{Lit, Trail};
use graph::GraphArithmetic;
use simplex::SimplexArithmetic;

/// A theory, with the names that it has given to unknowns and forms. The search's inner loop knows
/// the theory's own type; only these calls are dispatched at run time.
pub trait Arithmetic: Send {
    /// The literal for `form <= limit`, or `form < limit` if `strict`.
    fn bound(
        &mut self,
        trail: &mut Trail,
        store: &Store,
        form: SumId,
        limit: &Rat,
        strict: bool,
    ) -> Lit;

    /// Says that a clause depends on a literal from [`Arithmetic::bound`].
    fn require(&mut self, sat: &mut Sat, lit: Lit);

    /// Makes ready to maximise a sum that is not constant.
    fn set_objective(&mut self, store: &Store, objective: SumId);

    /// Takes the search back to level 0.
    fn reset(&mut self, sat: &mut Sat);

    /// Draws the consequences of level 0, and opens a scope.
    fn push(&mut self, sat: &mut Sat, selectors: &[Lit], budget: &Budget) -> Result<(), Stop>;

    fn pop(&mut self);

    /// Searches under the selectors, which come first among the assumptions.
    fn solve(
        &mut self,
        sat: &mut Sat,
        selectors: usize,
        assumptions: Vec<Lit>,
        budget: &Budget,
    ) -> Outcome;

    /// After a model has been found, improves it. Returns the value of the objective without its
    /// constant, or `None` if that has no limit.
    fn improve(&mut self, trail: &Trail, budget: &Budget) -> Result<Option<Delta>, Stop>;

    /// The values of the model, in the order of [`Arithmetic::position`].
    fn solution(&mut self) -> Vec<Rat>;

    fn position(&self, unknown: Node) -> Option<usize>;

    fn statistics(&self) -> Vec<(&'static str, u64)>;
}

pub fn new(method: &Method, config: &Config) -> Box<dyn Arithmetic> {
    match method {
        Method::Simplex => Box::new(SimplexArithmetic::new(config)),
        Method::Graph(scale) if scale.bits == WORD_BITS => {
            Box::new(GraphArithmetic::<i64>::new(scale, config))
        }
        Method::Graph(scale) => Box::new(GraphArithmetic::<Int>::new(scale, config)),
    }
}
