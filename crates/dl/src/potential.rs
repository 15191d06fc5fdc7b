//! Cycle detection with a potential: values that satisfy the edges checked so far (Cotton and
//! Maler, SAT 2006).
//!
//! A new edge that the values break pushes its head up, and the push spreads, largest first, so
//! that each node moves once. If it comes back to the edge's tail there is a cycle. Pushing the tail
//! down does as well and is often far cheaper, so the two take turns under a growing limit.

use crate::Weight;
use crate::graph::{Arc, EdgeId, End, Graph};
use farkas_theory::{Budget, Halt, Lit, Trail};
use std::collections::BinaryHeap;

/// Invariant: the values satisfy the first `checked` active edges, which shows that those have no
/// positive cycle. Removing edges keeps that true, so backtracking need not touch the values.
#[derive(Default)]
pub struct Potential<W> {
    /// By end, so that each odd entry is the negation of the one before.
    values: Vec<W>,
    /// The values satisfy so many of the active edges.
    pub checked: usize,
    /// For each edge, its position among the active ones when it was last checked.
    ranks: Vec<u32>,
    /// By end, the push it has received and the edge that gave it; zero between repairs.
    pushes: Vec<(W, EdgeId)>,
    pushed: Vec<End>,
    queue: BinaryHeap<(W, End)>,
    has_drifted: bool,
}

enum Spread {
    Settled,
    Cycle,
    TooFar,
}

impl<W: Weight> Potential<W> {
    #[inline]
    pub fn value(&self, end: End) -> W {
        self.values.get(end as usize).cloned().unwrap_or_default()
    }

    fn satisfies(&self, graph: &Graph<W>, edge: EdgeId) -> bool {
        let (tail, head) = graph.edge(edge).ends(0);
        self.value(tail).plus(&graph.edge(edge).length) <= self.value(head)
    }

    pub fn check_invariants(&self, graph: &Graph<W>) {
        assert!(graph.active[..self.checked].iter().all(|&edge| self.satisfies(graph, edge)));
        assert!(self.values.chunks(2).all(|ends| ends[0].plus(&ends[1]) == W::default()));
        assert!(self.pushes.iter().all(|push| push.0 == W::default()));
    }

    /// Repairs the values for each active edge not yet checked. Values that drift beyond `horizon`
    /// are drawn back in.
    pub fn catch_up(
        &mut self,
        graph: &Graph<W>,
        horizon: &W,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<(), Halt> {
        self.values.resize(graph.arcs.len(), W::default());
        self.pushes.resize(graph.arcs.len(), Default::default());
        self.ranks.resize(graph.edges.len(), 0);
        (self.checked..graph.active.len())
            .for_each(|rank| self.ranks[graph.active[rank] as usize] = rank as u32);
        while let Some(&edge) = graph.active.get(self.checked) {
            if let Err(cycle) = self.repair(graph, edge, horizon, budget) {
                return Err(trail.conflict(cycle));
            }
            debug_assert!(self.satisfies(graph, edge));
            self.checked += 1;
            if std::mem::take(&mut self.has_drifted) {
                self.tighten(graph);
            }
            budget.spend(1)?;
        }
        Ok(())
    }

    /// Replaces the values by the least ones that are not negative, which no path can exceed.
    fn tighten(&mut self, graph: &Graph<W>) {
        let is_checked = |arc: &&Arc<W>| (self.ranks[arc.edge as usize] as usize) < self.checked;
        let starts = (0..graph.node_count()).map(|node| (self.values[2 * node + 1].clone(), node));
        let gains =
            longest_paths(graph, |node| &self.values[2 * node], starts.collect(), is_checked);
        for (values, gain) in self.values.chunks_mut(2).zip(gains.into_iter().flatten()) {
            (values[0], values[1]) = (values[0].plus(&gain), values[1].minus(&gain));
        }
    }

    fn repair(
        &mut self,
        graph: &Graph<W>,
        edge: EdgeId,
        horizon: &W,
        budget: &Budget,
    ) -> Result<(), Vec<Lit>> {
        let (tail, head) = graph.edge(edge).ends(0);
        let gap = self.values[tail as usize]
            .plus(&graph.edge(edge).length)
            .minus(&self.values[head as usize]);
        if !gap.is_above_zero() {
            return Ok(());
        }
        for turn in 0u32.. {
            let (direction, limit) = (turn % 2, 8u64 << (turn / 2 * 2).min(56));
            let outcome = match self.spread(graph, edge, direction, gap.clone(), limit, budget) {
                Spread::TooFar => None,
                Spread::Cycle => Some(Err(self.cycle(graph, edge, direction))),
                Spread::Settled => Some(Ok(())),
            };
            self.queue.clear();
            for end in self.pushed.drain(..).map(|end| end as usize) {
                let push = std::mem::take(&mut self.pushes[end].0);
                if outcome == Some(Ok(())) {
                    self.values[end] = self.values[end].plus(&push);
                    self.values[end ^ 1] = self.values[end ^ 1].minus(&push);
                    self.has_drifted |= self.values[end] > *horizon;
                }
            }
            if let Some(result) = outcome {
                return result;
            }
        }
        unreachable!("the limit grows beyond any graph")
    }

    fn spread(
        &mut self,
        graph: &Graph<W>,
        edge: EdgeId,
        direction: u32,
        gap: W,
        limit: u64,
        budget: &Budget,
    ) -> Spread {
        let (tail, head) = graph.edge(edge).ends(direction);
        self.push(head, gap, edge);
        let mut work = 0;
        while let Some((push, end)) = self.queue.pop() {
            if push < self.pushes[end as usize].0 {
                continue;
            }
            let (value, arcs) = (self.values[end as usize].plus(&push), &graph.arcs[end as usize]);
            work += 4 + arcs.len() as u64;
            _ = budget.spend(4 + arcs.len() as u64);
            if work > limit {
                return Spread::TooFar;
            }
            for arc in arcs {
                let push = value.plus(&arc.length).minus(&self.values[arc.head as usize]);
                if push > self.pushes[arc.head as usize].0
                    && (self.ranks[arc.edge as usize] as usize) < self.checked
                {
                    self.push(arc.head, push, arc.edge);
                    if arc.head == tail {
                        return Spread::Cycle;
                    }
                }
            }
        }
        Spread::Settled
    }

    #[inline]
    fn push(&mut self, end: End, amount: W, edge: EdgeId) {
        if !self.pushes[end as usize].0.is_above_zero() {
            self.pushed.push(end);
        }
        self.pushes[end as usize] = (amount.clone(), edge);
        self.queue.push((amount, end));
    }

    /// The literals along the pushes that led from `edge` back to its tail.
    fn cycle(&self, graph: &Graph<W>, edge: EdgeId, direction: u32) -> Vec<Lit> {
        let before = |&edge: &EdgeId| self.pushes[graph.edge(edge).ends(direction).0 as usize].1;
        let earlier = std::iter::successors(Some(before(&edge)), |later| {
            (*later != edge).then(|| before(later))
        });
        earlier.map(|edge| graph.edge(edge).lit).collect()
    }
}

/// Dijkstra's algorithm under feasible `values`. A node's gain is its longest path less its value,
/// and never grows along an edge. `queue` holds the nodes to start from, with their gains.
pub fn longest_paths<'a, W: Weight>(
    graph: &Graph<W>,
    values: impl Fn(usize) -> &'a W,
    mut queue: BinaryHeap<(W, usize)>,
    is_usable: impl Fn(&&Arc<W>) -> bool,
) -> Vec<Option<W>> {
    let mut gains = vec![None; graph.node_count()];
    while let Some((gain, node)) = queue.pop() {
        if gains[node].is_none() {
            let heads = graph.arcs[2 * node]
                .iter()
                .filter(&is_usable)
                .map(|arc| (arc.head as usize / 2, &arc.length));
            let open = heads.filter(|(head, _)| gains[*head].is_none());
            queue.extend(open.map(|(head, length)| {
                (gain.plus(values(node)).plus(length).minus(values(head)), head)
            }));
            gains[node] = Some(gain);
        }
    }
    gains
}
