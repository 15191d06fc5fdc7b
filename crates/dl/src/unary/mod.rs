//! Unary resources, the disjunctive constraint of constraint programming: sets of tasks of which no
//! two may overlap, like the operations on one machine.
//!
//! A disjunction `a + p <= b or b + q <= a` keeps two tasks apart, and a clique of them is a unary
//! resource. Ten tasks of length 1 plainly do not fit into a window of length 9, but clause
//! learning must refute their orders nearly one by one. With the resource, one sum does it.

mod detect;
mod justify;
mod reason;

use crate::Weight;
use crate::graph::{EdgeId, Graph, Node};
pub use detect::{disjunctive_pairs, is_assumed};
use farkas_theory::Lit;
pub use justify::{Fact, Layouts, Step};

/// Two edges of positive length, one each way between two nodes.
#[derive(Clone, Copy)]
pub struct DisjunctivePair {
    edges: [EdgeId; 2],
    /// The literals of the edges.
    pub lits: [Lit; 2],
}

/// A pair of which one literal holds.
#[derive(Clone)]
pub struct Disjunction {
    /// The pair.
    pub pair: DisjunctivePair,
    /// The assumptions and selectors that it takes.
    pub guards: Vec<Lit>,
}

/// Tasks of which no two overlap.
///
/// Invariants: the order literal of any two tasks is an edge from the first to the second, at least
/// as long as the first one's duration, which is positive. Each pair has one disjunction.
#[derive(Clone)]
pub struct UnaryResource<W> {
    pub tasks: Vec<Node>,
    /// For each task, the least time that any other must wait after it.
    pub durations: Vec<W>,
    /// At `a * tasks.len() + b`, the literal that puts task `a` before task `b`.
    orders: Vec<Lit>,
    /// The numbers of its disjunctions.
    disjunctions: Vec<u32>,
    /// The disjunctions hold where these sorted literals do.
    pub guards: Vec<Lit>,
    /// Whether it is in [`UnaryResources::dirty`].
    is_dirty: bool,
}

impl<W> UnaryResource<W> {
    #[inline]
    pub fn order(&self, first: usize, second: usize) -> Lit {
        self.orders[first * self.tasks.len() + second]
    }
}

/// Invariants: `of_node` is the inverse of the resources' `tasks`; `dirty` has no number twice.
#[derive(Default)]
pub struct UnaryResources<W> {
    pub all: Vec<UnaryResource<W>>,
    pub disjunctions: Vec<Disjunction>,
    /// By node, the resources that it is a task of.
    of_node: Vec<Vec<u32>>,
    /// Resources whose bounds have changed since they were last looked at.
    dirty: Vec<u32>,
    scratch: reason::Scratch<W>,
    pub inferences: u64,
}

impl<W: Weight> UnaryResources<W> {
    fn add(&mut self, resource: UnaryResource<W>, graph: &Graph<W>) {
        self.of_node.resize_with(graph.node_count().max(self.of_node.len()), Vec::new);
        resource
            .tasks
            .iter()
            .for_each(|&task| self.of_node[task as usize].push(self.all.len() as u32));
        self.all.push(resource);
    }

    pub fn check_invariants(&self, graph: &Graph<W>) {
        assert_eq!(self.all.iter().filter(|resource| resource.is_dirty).count(), self.dirty.len());
        for (resource, number) in self.all.iter().zip(0..) {
            let count = resource.tasks.len();
            assert_eq!(resource.disjunctions.len(), count * (count - 1) / 2);
            assert!(resource.guards.is_sorted());
            for (a, (&task, duration)) in resource.tasks.iter().zip(&resource.durations).enumerate()
            {
                assert!(duration.is_above_zero() && self.of_node[task as usize].contains(&number));
                for b in (0..count).filter(|&b| b != a) {
                    let edge = graph.edge(graph.edge_of(resource.order(a, b)).expect("an atom"));
                    assert_eq!((edge.from, edge.to), (task, resource.tasks[b]));
                    assert!(edge.length >= *duration);
                }
            }
        }
    }

    pub fn truncate(&mut self, count: usize) {
        self.forget_changes();
        for resource in self.all.drain(count..) {
            resource.tasks.iter().for_each(|&task| _ = self.of_node[task as usize].pop());
        }
    }

    /// Notes that a bound of a node has changed.
    #[inline]
    pub fn touch(&mut self, node: Node) {
        for &number in self.of_node.get(node as usize).into_iter().flatten() {
            if !std::mem::replace(&mut self.all[number as usize].is_dirty, true) {
                self.dirty.push(number);
            }
        }
    }

    pub fn touch_all(&mut self) {
        self.dirty = (0..self.all.len() as u32).collect();
        self.all.iter_mut().for_each(|resource| resource.is_dirty = true);
    }

    /// The number of a resource whose bounds have changed, which from now on counts as looked at.
    fn take_dirty(&mut self) -> Option<usize> {
        let number = self.dirty.pop()? as usize;
        self.all[number].is_dirty = false;
        Some(number)
    }

    pub fn forget_changes(&mut self) {
        while self.take_dirty().is_some() {}
    }
}
