//! What is settled between searches: which unary resources there are, and whether the graph keeps
//! a matrix of all paths or the bounds from an origin.

use crate::bounds::Bounds;
use crate::matrix::Matrix;
use crate::unary::{self, Disjunction, DisjunctivePair};
use crate::{Dl, Node, Weight};
use farkas_num::Int;
use farkas_theory::{Budget, Lit, Stop};
use rustc_hash::FxHashSet;

/// How much of the graph the decisions between searches have taken into account.
#[derive(Default)]
pub struct Plan {
    /// The atoms before this one have been searched for disjunctive pairs.
    pub examined: usize,
    /// The number of atoms when the method was last chosen. It is chosen again when they double.
    pub planned: Option<usize>,
}

impl<W: Weight> Dl<W> {
    /// The pairs of literals, new since the last call, that would keep two tasks apart if one of
    /// them had to hold.
    pub fn disjunctive_pairs(&mut self) -> Vec<DisjunctivePair> {
        let first_new = std::mem::replace(&mut self.plan.examined, self.graph.mark().atoms);
        if !self.tuning.unary_resources {
            return Vec::new();
        }
        unary::disjunctive_pairs(&self.graph, first_new, &self.tuning)
    }

    /// All such pairs that are not known to be disjunctions under sorted assumptions.
    pub fn open_pairs(&self, assumed: &[Lit]) -> Vec<DisjunctivePair> {
        let known = self.disjunctions().iter().filter(|it| unary::is_assumed(&it.guards, assumed));
        let known: FxHashSet<_> = known.map(|it| it.pair.lits).collect();
        let mut pairs = unary::disjunctive_pairs(&self.graph, 0, &self.tuning);
        pairs.retain(|pair| !known.contains(&pair.lits));
        pairs
    }

    /// The disjunctions so far, by number.
    pub fn disjunctions(&self) -> &[Disjunction] {
        &self.resources.disjunctions
    }

    /// Whether a resource of the current scope takes more than some sorted assumptions.
    pub fn has_idle_resource(&self, assumed: &[Lit]) -> bool {
        let own = &self.resources.all[self.scopes.last().map_or(0, |scope| scope.resources)..];
        own.iter().any(|resource| !unary::is_assumed(&resource.guards, assumed))
    }

    /// At level 0, takes in more disjunctions, and finds the resources that there are under sorted
    /// assumptions. [`Dl::prepare`] must follow.
    pub fn recognise(
        &mut self,
        disjunctions: Vec<Disjunction>,
        assumed: &[Lit],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (first, before) =
            (self.scopes.last().map_or(0, |scope| scope.resources), self.resources.all.len());
        self.resources.disjunctions.extend(disjunctions);
        self.resources.detect(&self.graph, first, assumed, &self.tuning, budget)?;
        if before != self.resources.all.len() {
            self.plan.planned = None;
        }
        self.guide.forget();
        self.layouts.is_outdated = true;
        Ok(())
    }

    /// At level 0, after atoms have been added, chooses the method. `facts` are the literals that are
    /// known to hold.
    pub fn prepare(&mut self, facts: &[Lit]) {
        let (nodes, atoms) = (self.graph.node_count(), self.graph.mark().atoms);
        let is_outgrown = self.matrix.as_ref().is_some_and(|matrix| matrix.size < nodes);
        if is_outgrown || self.plan.planned.is_none_or(|planned| atoms > 2 * planned) {
            self.plan.planned = Some(atoms);
            let is_dense = self.graph.pairs.len() >= self.tuning.matrix_density * nodes;
            if self.resources.all.is_empty() && nodes <= self.tuning.matrix_limit && is_dense {
                self.start_over(Some(if is_outgrown { 2 * nodes } else { nodes }), None);
            } else {
                self.start_over(None, self.choose_origin(facts));
            }
        }
        self.bounds.resize(nodes);
        if let Some(matrix) = &mut self.matrix {
            matrix.set_pairs(&self.graph, self.graph.pairs.len());
        }
    }

    /// The node that most facts mention, as the start or the end of a schedule does.
    fn choose_origin(&self, facts: &[Lit]) -> Option<Node> {
        let mut degrees = vec![0; self.graph.node_count()];
        let edges = facts.iter().filter_map(|&lit| self.graph.edge_of(lit));
        for edge in edges.filter(|&edge| self.graph.is_required(edge)) {
            degrees[self.graph.edge(edge).from as usize] += 1;
            degrees[self.graph.edge(edge).to as usize] += 1;
        }
        let tasks = self.resources.all.iter().flat_map(|resource| &resource.tasks);
        tasks.for_each(|&task| degrees[task as usize] = 0);
        let busiest = (0..degrees.len()).rev().max_by_key(|&node| degrees[node])?;
        let is_central = self.tuning.origin_bounds && 2 * degrees[busiest] >= degrees.len();
        (is_central || !self.resources.all.is_empty()).then_some(busiest as Node)
    }

    /// Sets up a matrix of some size or the sparse method, and reads the trail again.
    pub(crate) fn start_over(&mut self, matrix: Option<usize>, origin: Option<Node>) {
        self.graph.deactivate(0);
        let floor = W::default().minus(&W::from_int(&(self.horizon.to_int() * Int::from(8))));
        self.matrix = matrix.map(|size| Matrix::new(size, floor.clone()));
        (self.origin, self.bounds) = (origin, Bounds::new(self.graph.node_count(), origin, floor));
        (self.read, self.seen, self.potential.checked) = (0, 0, 0);
        let level = self.level();
        self.scopes.iter_mut().for_each(|scope| scope.level = level);
        self.layouts.is_outdated = true;
    }
}
