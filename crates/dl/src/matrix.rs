//! Dense difference logic: the longest path between every two nodes, kept up to date by the
//! incremental form of the Floyd-Warshall algorithm.
//!
//! A new edge from `u` to `v` can only improve paths of the shape `s ... u, v ... t`, so it costs
//! up to the square of the number of nodes. In return every atom that the edges imply is found
//! (exhaustive theory propagation; Nieuwenhuis and Oliveras, CAV 2005). That pays on small graphs
//! with many atoms.

use crate::Weight;
use crate::graph::{EdgeId, Graph};
use farkas_theory::{Halt, Lit, Trail};

const NONE: u32 = u32::MAX;

/// A cell took a longer path, which runs through `edge`.
struct Change<W> {
    cell: u32,
    previous: u32,
    edge: EdgeId,
    old_length: W,
}

/// Cell `from * size + to` holds the longest path between the two, or `floor` if there is none.
///
/// Invariants: the diagonal is 0, since no cycle is positive; no active edge makes any path longer
/// than its cell says; `latest` and `previous` link each cell's changes, which only lengthen it.
pub struct Matrix<W> {
    pub size: usize,
    floor: W,
    lengths: Vec<W>,
    latest: Vec<u32>,
    /// By cell, the number of the pair of its nodes, for so many pairs as are known.
    pairs: Vec<u32>,
    known_pairs: usize,
    changes: Vec<Change<W>>,
    targets: Vec<(usize, W)>,
    open: Vec<(usize, u32)>,
    pub work: u64,
}

impl<W: Weight> Matrix<W> {
    pub fn new(size: usize, floor: W) -> Matrix<W> {
        let lengths = (0..size * size)
            .map(|cell| if cell % (size + 1) == 0 { W::default() } else { floor.clone() })
            .collect();
        let (latest, pairs) = (vec![NONE; size * size], vec![NONE; size * size]);
        Matrix {
            size,
            floor,
            lengths,
            latest,
            pairs,
            known_pairs: 0,
            changes: Vec::new(),
            targets: Vec::new(),
            open: Vec::new(),
            work: 0,
        }
    }

    /// Learns of new pairs, or forgets those from number `count` on.
    pub fn set_pairs(&mut self, graph: &Graph<W>, count: usize) {
        for pair in count.min(self.known_pairs)..count.max(self.known_pairs) {
            let (x, y) = (graph.pairs[pair].0 as usize, graph.pairs[pair].1 as usize);
            let entry = if pair < count { pair as u32 } else { NONE };
            (self.pairs[x * self.size + y], self.pairs[y * self.size + x]) = (entry, entry);
        }
        self.known_pairs = count;
    }

    pub fn check_invariants(&self, graph: &Graph<W>) {
        for source in 0..self.size {
            let paths = &self.lengths[source * self.size..][..self.size];
            assert!(paths[source] == W::default());
            for edge in graph.active.iter().map(|&edge| graph.edge(edge)) {
                let lead = &paths[edge.from as usize];
                assert!(*lead == self.floor || lead.plus(&edge.length) <= paths[edge.to as usize]);
            }
        }
    }

    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    pub fn backtrack(&mut self, mark: usize) {
        for change in self.changes.drain(mark..).rev() {
            self.lengths[change.cell as usize] = change.old_length;
            self.latest[change.cell as usize] = change.previous;
        }
    }

    /// The value of a node in the least solution without negative values.
    pub fn value(&self, node: usize) -> W {
        self.lengths[node..].iter().step_by(self.size).max().expect("the node itself").clone()
    }

    /// Adds an edge, and implies the atoms that follow. Each token is the change behind its atom.
    pub fn add_edge(
        &mut self,
        graph: &Graph<W>,
        id: EdgeId,
        trail: &mut Trail,
    ) -> Result<(), Halt> {
        let (edge, size) = (graph.edge(id), self.size);
        let (from, to) = (edge.from as usize, edge.to as usize);
        if self.lengths[from * size + to] >= edge.length {
            return Ok(());
        }
        if self.lengths[to * size + from].plus(&edge.length).is_above_zero() {
            let mut causes = vec![edge.lit];
            self.explain_path(
                graph,
                to * size + from,
                &W::one().minus(&edge.length),
                NONE,
                &mut causes,
            );
            return Err(trail.conflict(causes));
        }
        let mut targets = std::mem::take(&mut self.targets);
        targets.clear();
        let rows = self.lengths[to * size..][..size]
            .iter()
            .zip(&self.lengths[from * size..][..size])
            .enumerate();
        let gains = rows.filter(|(_, (onward, direct))| {
            onward.plus(&edge.length) > **direct && **onward != self.floor
        });
        targets.extend(gains.map(|(target, (onward, _))| (target, onward.plus(&edge.length))));
        self.work += size as u64;
        for source in 0..size {
            let lead = self.lengths[source * size + from].clone();
            if lead.plus(&edge.length) > self.lengths[source * size + to] && lead != self.floor {
                self.work += targets.len() as u64;
                for (target, rest) in &targets {
                    if lead.plus(rest) > self.lengths[source * size + target] {
                        self.lengthen(graph, (source, *target), lead.plus(rest), id, trail);
                    }
                }
            }
        }
        self.targets = targets;
        Ok(())
    }

    #[inline]
    fn lengthen(
        &mut self,
        graph: &Graph<W>,
        (source, target): (usize, usize),
        length: W,
        edge: EdgeId,
        trail: &mut Trail,
    ) {
        let (cell, change) = (source * self.size + target, self.changes.len() as u32);
        debug_assert!(source != target && length > self.lengths[cell]);
        if self.pairs[cell] != NONE {
            let implied = match source < target {
                true => graph
                    .atoms
                    .nearest(self.pairs[cell], true, |limit| limit.plus(&length) < W::default()),
                false => graph.atoms.nearest(self.pairs[cell], false, |limit| *limit < length),
            };
            if let Some(lit) = implied.filter(|lit| !trail.is_assigned(lit.var())) {
                trail.imply(lit, change);
            }
        }
        let (previous, old_length) = (
            std::mem::replace(&mut self.latest[cell], change),
            std::mem::replace(&mut self.lengths[cell], length),
        );
        self.changes.push(Change { cell: cell as u32, previous, edge, old_length });
        self.work += 2;
    }

    pub fn explain(&mut self, graph: &Graph<W>, lit: Lit, change: u32, causes: &mut Vec<Lit>) {
        let needed = &graph.edge(graph.edge_of(lit).expect("an atom")).length;
        self.explain_path(
            graph,
            self.changes[change as usize].cell as usize,
            needed,
            change + 1,
            causes,
        );
    }

    /// The latest change of a cell before a time; none for the diagonal.
    fn change_before(&self, cell: usize, time: u32) -> u32 {
        let mut index = self.latest[cell];
        while index != NONE && index >= time {
            index = self.changes[index as usize].previous;
        }
        index
    }

    /// Appends the literals of the oldest path of at least the `needed` length, before `time`.
    fn explain_path(
        &mut self,
        graph: &Graph<W>,
        cell: usize,
        needed: &W,
        time: u32,
        causes: &mut Vec<Lit>,
    ) {
        let mut first = self.change_before(cell, time);
        while self.changes[first as usize].old_length >= *needed {
            first = self.changes[first as usize].previous;
        }
        self.open.push((cell, first + 1));
        while let Some((cell, time)) = self.open.pop() {
            let index = self.change_before(cell, time);
            let Some(edge) = self.changes.get(index as usize).map(|change| graph.edge(change.edge))
            else {
                continue;
            };
            causes.push(edge.lit);
            self.open.push((cell / self.size * self.size + edge.from as usize, index));
            self.open.push((edge.to as usize * self.size + cell % self.size, index));
        }
    }
}
