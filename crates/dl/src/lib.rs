//! Difference logic over the integers: atoms `x - y <= k`, as edges of a constraint graph. Reals
//! and strict bounds are brought here by scaling.
//!
//! Read as times, an edge says `to >= from + length`. Edges can all hold exactly if they form no
//! cycle of positive length: `b >= a + 2`, `c >= b + 3` and `a >= c - 4` add up to `0 >= 1`. Most
//! papers negate the lengths, and speak of shortest paths and negative cycles.
//!
//! Small graphs keep all longest paths in a matrix. Large ones, and those with resources, keep a
//! potential and the bounds from one origin.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod bounds;
mod graph;
mod guide;
mod invariants;
mod matrix;
mod optimize;
mod plan;
mod potential;
mod scale;
mod shared;
mod theory;
mod unary;
mod weight;

use bounds::Bounds;
use farkas_base::Tuning;
use farkas_num::Int;
use farkas_theory::{Lit, Trail};
use graph::Graph;
pub use graph::Node;
use guide::Guide;
use matrix::Matrix;
use potential::Potential;
pub use scale::{Scale, WORD_BITS};
use unary::UnaryResources;
pub use unary::{Disjunction, DisjunctivePair, Fact, Step};
pub use weight::Weight;

/// What a decision level or a scope goes back to.
#[derive(Clone, Copy, Default)]
struct Level {
    read: usize,
    edges: usize,
    bounds: bounds::Mark,
    matrix: usize,
}

struct Scope {
    level: Level,
    graph: graph::Mark,
    resources: usize,
    disjunctions: usize,
    layouts: usize,
}

/// The theory of differences, with lengths of type `W`.
///
/// Invariant: the edges of the required literals before position `read` on the trail are active, and
/// between calls either the matrix, the potential or the bounds satisfy all of them.
#[derive(Default)]
pub struct Dl<W> {
    tuning: Tuning,
    seed: u64,
    /// Larger than any value that the active edges can force.
    horizon: W,
    graph: Graph<W>,
    matrix: Option<Matrix<W>>,
    potential: Potential<W>,
    origin: Option<Node>,
    bounds: Bounds<W>,
    resources: UnaryResources<W>,
    guide: Guide,
    /// The literals before this position on the trail have been taken in.
    read: usize,
    /// The bounds before this event have been used to refute edges.
    seen: usize,
    plan: plan::Plan,
    /// Whether lemmas are to be [justified](Dl::justify).
    pub is_traced: bool,
    layouts: unary::Layouts<W>,
    /// The level at which the assumptions of this check are all made.
    base_level: usize,
    is_ambitious: bool,
    levels: Vec<Level>,
    scopes: Vec<Scope>,
}

impl<W: Weight> Dl<W> {
    /// A theory without nodes. The lengths of all atoms together must stay below `2^bits`, and `W`
    /// must hold five bits more.
    pub fn new(tuning: Tuning, seed: u64, bits: u32) -> Dl<W> {
        let horizon = W::from_int(&Int::from(2).pow(bits));
        let mut dl = Dl { tuning, seed, horizon, ..Dl::default() };
        dl.start_over(None, None);
        dl
    }

    /// Adds a variable, at level 0. [`Dl::prepare`] must come before the next search.
    pub fn new_node(&mut self) -> Node {
        self.graph.new_node()
    }

    /// The literal for `x - y <= limit`, at any level.
    pub fn atom(&mut self, trail: &mut Trail, x: Node, y: Node, limit: &Int) -> Lit {
        self.graph.atom(trail, x, y, W::from_int(limit))
    }

    /// Says that a clause depends on a literal. Others are not enforced above level 0.
    pub fn require(&mut self, lit: Lit) {
        self.graph.require(lit);
    }

    /// Whether a clause depends on a literal.
    pub fn is_required(&self, lit: Lit) -> bool {
        self.graph.edge_of(lit).is_some_and(|edge| self.graph.is_required(edge))
    }

    /// The number of variables.
    pub fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    /// Says how many assumptions the next search has, and whether better schedules will be wanted.
    pub fn begin_check(&mut self, assumptions: usize, is_ambitious: bool) {
        (self.base_level, self.is_ambitious) = (assumptions, is_ambitious);
        self.guide.begin_check();
        self.resources.touch_all();
        if std::mem::take(&mut self.layouts.is_outdated) && self.is_traced {
            self.layouts.record(self.origin, &self.resources.all);
        }
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        let (resources, disjunctions) =
            (self.resources.all.len(), self.resources.disjunctions.len());
        self.scopes.push(Scope {
            level: self.level(),
            graph: self.graph.mark(),
            resources,
            disjunctions,
            layouts: self.layouts.all.len(),
        });
    }

    /// Drops what was added since the matching push, at level 0.
    pub fn pop(&mut self) {
        let scope = self.scopes.pop().expect("an open scope");
        self.restore(scope.level);
        self.matrix.iter_mut().for_each(|matrix| matrix.set_pairs(&self.graph, scope.graph.pairs));
        self.graph.truncate(scope.graph);
        if scope.resources < self.resources.all.len() {
            self.guide.forget();
        }
        self.resources.truncate(scope.resources);
        self.resources.disjunctions.truncate(scope.disjunctions);
        self.layouts.truncate(scope.layouts);
        self.plan.examined = self.plan.examined.min(scope.graph.atoms);
        if self.origin.is_some_and(|origin| origin as usize >= self.graph.node_count()) {
            self.plan.planned = None;
            self.start_over(None, None);
        }
        self.bounds.resize(self.graph.node_count());
    }

    /// Counts of what the theory has done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("graph-nodes", self.graph.node_count() as u64),
            ("unary-resources", self.resources.all.len() as u64),
            ("resource-inferences", self.resources.inferences),
            ("tabu-steps", self.guide.steps),
        ]
    }
}
