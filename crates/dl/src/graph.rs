//! The constraint graph. Each atom gives two edges, of which the search activates one:
//!
//! ```text
//! x - y <= 3 is true:     y >= x - 3
//! x - y <= 3 is false:    x >= y + 4
//! ```
//!
//! Active edges form a stack, and so does each adjacency list, so backtracking only pops.

use crate::Weight;
use farkas_theory::{BoundAtoms, Lit, Polarity, Trail};
use rustc_hash::FxHashMap;

/// A variable of the theory.
pub type Node = u32;

/// A node seen in one direction of time: twice its number for its value, and one more for the
/// negation of its value. Whatever is done forward is done backward by flipping the last bit.
pub type End = u32;

/// Twice the position of an atom, and one more for its negation.
pub type EdgeId = u32;

/// The constraint `to >= from + length`.
#[derive(Clone)]
pub struct Edge<W> {
    pub from: Node,
    pub to: Node,
    pub length: W,
    pub lit: Lit,
}

impl<W> Edge<W> {
    /// The ends that the edge leads from and to, forward for 0 and backward for 1.
    #[inline]
    pub fn ends(&self, direction: u32) -> (End, End) {
        if direction == 0 {
            (2 * self.from, 2 * self.to)
        } else {
            (2 * self.to + 1, 2 * self.from + 1)
        }
    }
}

/// An edge as listed at the end that it leads from.
#[derive(Clone)]
pub struct Arc<W> {
    pub head: End,
    pub edge: EdgeId,
    pub length: W,
}

/// The constraint graph.
///
/// Invariants: edges come in pairs, each the negation of the other, so their lengths add up to 1.
/// The arcs of each end are those of the `active` edges, in the same order.
#[derive(Default)]
pub struct Graph<W> {
    /// Atoms `x - y <= threshold`, with one quantity for each pair `x < y`.
    pub atoms: BoundAtoms<W>,
    pub pairs: Vec<(Node, Node)>,
    pair_numbers: FxHashMap<(Node, Node), u32>,
    pub edges: Vec<Edge<W>>,
    pub active: Vec<EdgeId>,
    pub arcs: Vec<Vec<Arc<W>>>,
    /// By end, the arcs of all edges that the problem needs, active or not.
    pub watches: Vec<Vec<Arc<W>>>,
}

/// The sizes of a graph.
#[derive(Clone, Copy)]
pub struct Mark {
    nodes: usize,
    pub pairs: usize,
    pub atoms: usize,
}

impl<W: Weight> Graph<W> {
    #[inline]
    pub fn node_count(&self) -> usize {
        self.arcs.len() / 2
    }

    pub fn new_node(&mut self) -> Node {
        self.resize(self.node_count() + 1);
        self.node_count() as Node - 1
    }

    fn resize(&mut self, nodes: usize) {
        self.arcs.resize_with(2 * nodes, Vec::new);
        self.watches.resize_with(2 * nodes, Vec::new);
    }

    #[inline]
    pub fn edge(&self, edge: EdgeId) -> &Edge<W> {
        &self.edges[edge as usize]
    }

    #[inline]
    pub fn edge_of(&self, lit: Lit) -> Option<EdgeId> {
        self.atoms.position(lit.var()).map(|atom| 2 * atom as u32 + u32::from(!lit.is_positive()))
    }

    #[inline]
    pub fn is_required(&self, edge: EdgeId) -> bool {
        self.atoms.atoms()[edge as usize / 2].polarity(self.edge(edge).lit) != Polarity::None
    }

    /// The literal for `x - y <= limit`.
    pub fn atom(&mut self, trail: &mut Trail, x: Node, y: Node, limit: W) -> Lit {
        if x > y {
            return !self.atom(trail, y, x, W::default().minus(&limit).minus(&W::one()));
        }
        let pair = *self.pair_numbers.entry((x, y)).or_insert_with(|| {
            self.pairs.push((x, y));
            self.pairs.len() as u32 - 1
        });
        let lit = self.atoms.intern(trail, pair, limit.clone()).lit(true);
        if self.edges.len() < 2 * self.atoms.atoms().len() {
            self.edges.push(Edge { from: x, to: y, length: W::default().minus(&limit), lit });
            self.edges.push(Edge { from: y, to: x, length: limit.plus(&W::one()), lit: !lit });
        }
        lit
    }

    pub fn require(&mut self, lit: Lit) {
        let edge = self.edge_of(lit).expect("an atom");
        if !self.is_required(edge) {
            self.atoms.require(lit, Polarity::Problem);
            list(&mut self.watches, &self.edges, edge);
        }
    }

    #[inline]
    pub fn activate(&mut self, edge: EdgeId) {
        self.active.push(edge);
        list(&mut self.arcs, &self.edges, edge);
    }

    /// Keeps only the first `count` active edges.
    #[inline]
    pub fn deactivate(&mut self, count: usize) {
        for edge in self.active.drain(count..) {
            for direction in 0..2 {
                self.arcs[self.edges[edge as usize].ends(direction).0 as usize].pop();
            }
        }
    }

    pub fn check_invariants(&self) {
        assert_eq!(self.edges.len(), 2 * self.atoms.atoms().len());
        for [edge, opposite] in self.edges.as_chunks().0 {
            assert_eq!((edge.from, edge.to, edge.lit), (opposite.to, opposite.from, !opposite.lit));
            assert!(edge.length.plus(&opposite.length) == W::one());
        }
        let mut lists: Vec<_> = self.arcs.iter().map(|arcs| arcs.iter()).collect();
        for &edge in &self.active {
            for (tail, head) in [0, 1].map(|direction| self.edge(edge).ends(direction)) {
                let arc = lists[tail as usize].next();
                assert_eq!(arc.map(|arc| (arc.edge, arc.head)), Some((edge, head)));
            }
        }
        assert!(lists.iter().all(|rest| rest.len() == 0));
    }

    pub fn mark(&self) -> Mark {
        Mark { nodes: self.node_count(), pairs: self.pairs.len(), atoms: self.atoms.atoms().len() }
    }

    /// Removes what was added since `mark`, none of which may be active.
    pub fn truncate(&mut self, mark: Mark) {
        debug_assert!(self.active.last().is_none_or(|&edge| (edge as usize) < 2 * mark.atoms));
        let mut ends: Vec<_> = self
            .edges
            .drain(2 * mark.atoms..)
            .flat_map(|edge| [edge.ends(0).0, edge.ends(1).0])
            .collect();
        ends.sort_unstable();
        ends.dedup();
        for end in ends {
            self.watches[end as usize].retain(|arc| (arc.edge as usize) < 2 * mark.atoms);
        }
        self.atoms.truncate(mark.atoms);
        self.pairs.drain(mark.pairs..).for_each(|pair| _ = self.pair_numbers.remove(&pair));
        self.resize(mark.nodes);
    }
}

#[inline]
fn list<W: Weight>(lists: &mut [Vec<Arc<W>>], edges: &[Edge<W>], edge: EdgeId) {
    for direction in 0..2 {
        let (tail, head) = edges[edge as usize].ends(direction);
        lists[tail as usize].push(Arc { head, edge, length: edges[edge as usize].length.clone() });
    }
}
