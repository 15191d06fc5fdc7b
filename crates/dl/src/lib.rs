//! Difference logic over the integers: atoms `x - y <= k`, as edges of a graph that must have no
//! cycle of positive length. Reals and strict bounds are brought here by scaling.
//!
//! Small graphs keep all longest paths in a matrix. Large ones, and those with machines, keep a
//! potential and the bounds from one origin.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod bounds;
mod graph;
mod guide;
mod machines;
mod matrix;
mod optimize;
mod potential;
mod scale;
mod theory;
mod weight;

use bounds::Bounds;
use farkas_num::Int;
use farkas_theory::{Budget, Lit, Stop, Trail};
use farkas_tuning::Tuning;
use graph::Graph;
pub use graph::Node;
use guide::Guide;
use machines::Machines;
pub use machines::Opposition;
use matrix::Matrix;
use potential::Potential;
pub use scale::{Scale, WORD_BITS};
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
    machines: usize,
    disjunctions: usize,
}

/// The theory of differences, with lengths of type `W`.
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
    machines: Machines<W>,
    guide: Guide,
    /// The literals before this position on the trail have been taken in.
    read: usize,
    /// The bounds before this event have been used to refute edges.
    seen: usize,
    /// The atoms before this one have been searched for disjunctions.
    examined: usize,
    /// The number of atoms when the method was last chosen.
    planned: usize,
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
        let (graph, matrix, potential, origin, bounds, machines, guide, levels, scopes) =
            Default::default();
        let (read, seen, examined, planned, base_level, is_ambitious) = Default::default();
        let mut dl = Dl {
            tuning,
            seed,
            horizon,
            graph,
            matrix,
            potential,
            origin,
            bounds,
            machines,
            guide,
            read,
            seen,
            examined,
            planned,
            base_level,
            is_ambitious,
            levels,
            scopes,
        };
        dl.start_over(None, None);
        dl
    }

    /// Adds a variable, at level 0.
    pub fn new_node(&mut self) -> Node {
        self.graph.new_node()
    }

    /// The literal for `x - y <= limit`, at level 0.
    pub fn atom(&mut self, trail: &mut Trail, x: Node, y: Node, limit: &Int) -> Lit {
        self.graph.atom(trail, x, y, W::from_int(limit))
    }

    /// Says that a clause depends on a literal. Others are not enforced above level 0.
    pub fn require(&mut self, lit: Lit) {
        self.graph.require(lit);
    }

    /// The pairs of literals, new since the last call, that would keep two tasks apart if one of
    /// them had to hold.
    pub fn oppositions(&mut self) -> Vec<Opposition> {
        let first_new = std::mem::replace(&mut self.examined, self.graph.mark().atoms);
        if self.tuning.machines {
            machines::oppositions(&self.graph, first_new)
        } else {
            Vec::new()
        }
    }

    /// At level 0, after atoms have been added: takes in the oppositions of which one literal does
    /// hold under `guards`, and chooses the method. `facts` are the literals known under `guards`.
    pub fn prepare(
        &mut self,
        disjunctions: &[Opposition],
        guards: &[Lit],
        facts: &[Lit],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let machines = self.machines.all.len();
        if !disjunctions.is_empty() {
            self.machines.disjunctions.extend_from_slice(disjunctions);
            self.machines.detect(
                &self.graph,
                self.scopes.last().map_or(0, |scope| scope.machines),
                guards,
                budget,
            )?;
            self.guide.forget();
        }
        let (nodes, atoms) = (self.graph.node_count(), self.graph.mark().atoms);
        let is_outgrown = self.matrix.as_ref().is_some_and(|matrix| matrix.size < nodes);
        if is_outgrown || atoms > 2 * self.planned || machines != self.machines.all.len() {
            self.planned = atoms;
            if self.machines.all.is_empty()
                && nodes <= self.tuning.matrix_limit
                && self.graph.pairs.len() >= self.tuning.matrix_density * nodes
            {
                self.start_over(Some(if is_outgrown { 2 * nodes } else { nodes }), None);
            } else {
                self.start_over(None, self.choose_origin(facts));
            }
        }
        self.bounds.resize(nodes);
        self.matrix
            .iter_mut()
            .for_each(|matrix| matrix.set_pairs(&self.graph, self.graph.pairs.len()));
        Ok(())
    }

    /// The node that most facts mention, as the start or the end of a schedule does.
    fn choose_origin(&self, facts: &[Lit]) -> Option<Node> {
        let mut degrees = vec![0; self.graph.node_count()];
        for edge in facts
            .iter()
            .filter_map(|&lit| self.graph.edge_of(lit))
            .filter(|&edge| self.graph.is_needed(edge))
        {
            degrees[self.graph.edge(edge).from as usize] += 1;
            degrees[self.graph.edge(edge).to as usize] += 1;
        }
        self.machines
            .all
            .iter()
            .flat_map(|machine| &machine.tasks)
            .for_each(|&task| degrees[task as usize] = 0);
        let busiest = (0..degrees.len()).rev().max_by_key(|&node| degrees[node]);
        let is_central =
            |&node: &usize| self.tuning.origin_bounds && 2 * degrees[node] >= degrees.len();
        busiest
            .filter(|node| is_central(node) || !self.machines.all.is_empty())
            .map(|node| node as Node)
    }

    /// Sets up a matrix of some size or the sparse method, and reads the trail again.
    fn start_over(&mut self, matrix: Option<usize>, origin: Option<Node>) {
        self.graph.deactivate(0);
        let floor = W::default().minus(&W::from_int(&(self.horizon.to_int() * Int::from(8))));
        self.matrix = matrix.map(|size| Matrix::new(size, floor.clone()));
        (self.origin, self.bounds) = (origin, Bounds::new(self.graph.node_count(), origin, floor));
        (self.read, self.seen, self.potential.checked) = (0, 0, 0);
        let level = self.level();
        self.scopes.iter_mut().for_each(|scope| scope.level = level);
    }

    /// Says how many assumptions the next search has, and whether better schedules will be wanted.
    pub fn begin_check(&mut self, assumptions: usize, is_ambitious: bool) {
        (self.base_level, self.is_ambitious) = (assumptions, is_ambitious);
        self.guide.begin_check();
        self.machines.touch_all();
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        let (machines, disjunctions) = (self.machines.all.len(), self.machines.disjunctions.len());
        self.scopes.push(Scope {
            level: self.level(),
            graph: self.graph.mark(),
            machines,
            disjunctions,
        });
    }

    /// Drops what was added since the matching push, at level 0.
    pub fn pop(&mut self) {
        let scope = self.scopes.pop().expect("an open scope");
        self.restore(scope.level);
        self.matrix.iter_mut().for_each(|matrix| matrix.set_pairs(&self.graph, scope.graph.pairs));
        self.graph.truncate(scope.graph);
        if scope.machines < self.machines.all.len() {
            self.guide.forget();
        }
        self.machines.truncate(scope.machines);
        self.machines.disjunctions.truncate(scope.disjunctions);
        self.examined = self.examined.min(scope.graph.atoms);
        if self.origin.is_some_and(|origin| origin as usize >= self.graph.node_count()) {
            self.planned = 0;
            self.start_over(None, None);
        }
        self.bounds.resize(self.graph.node_count());
    }

    /// Counts of what the theory has done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("graph-nodes", self.graph.node_count() as u64),
            ("machines", self.machines.all.len() as u64),
            ("machine-inferences", self.machines.inferences),
            ("tabu-steps", self.guide.steps),
        ]
    }
}
