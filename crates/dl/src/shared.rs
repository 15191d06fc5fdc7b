//! Theory combination: what another theory needs to know where it shares variables with the graph.
//! That theory proposes values for them, and the graph either extends those to a solution or names
//! a path that they violate.

use crate::{Dl, Node, Weight};
use farkas_num::{Int, Rat};
use farkas_theory::{Budget, Lit, Stop, Var};
use std::collections::BinaryHeap;

impl<W: Weight> Dl<W> {
    /// Whether a variable of the search is one of the graph's atoms.
    #[inline]
    pub fn owns(&self, var: Var) -> bool {
        self.graph.atoms.position(var).is_some()
    }

    /// The `x`, `y` and `limit` for which an atom's variable says `x - y <= limit`.
    pub fn meaning(&self, var: Var) -> Option<(Node, Node, Int)> {
        let edge = self.graph.edge(self.graph.edge_of(var.lit(true))?);
        Some((edge.from, edge.to, -edge.length.to_int()))
    }

    /// The true literals that a model must respect.
    pub fn active(&self) -> impl Iterator<Item = Lit> {
        let needed = self.graph.active.iter().filter(|&&edge| self.graph.is_required(edge));
        needed.map(|&edge| self.graph.edge(edge).lit)
    }

    /// After the final check has accepted, a solution in which some nodes have given values. If there
    /// is none, the literals of a path between two of them that is too long.
    ///
    /// Each given node lies some way above the present solution. That shift is passed on along the
    /// edges, less their slack, largest first as in Dijkstra's algorithm.
    pub fn extend(
        &self,
        given: &[(Node, Rat)],
        budget: &Budget,
    ) -> Result<Result<Vec<Rat>, Vec<Lit>>, Stop> {
        let values = self.values();
        let shift =
            |(node, value): &(Node, Rat)| value - Rat::from(values[*node as usize].to_int());
        let mut queue: BinaryHeap<_> =
            given.iter().map(|given| (shift(given), given.0 as usize)).collect();
        let least = queue.iter().map(|entry| &entry.0).min().cloned().unwrap_or_default();
        let (mut shifts, mut is_given) = (vec![least; values.len()], vec![false; values.len()]);
        queue
            .iter()
            .for_each(|(shift, node)| (shifts[*node], is_given[*node]) = (shift.clone(), true));
        let mut last_edges = vec![None; values.len()];
        while let Some((shift, node)) = queue.pop() {
            let arcs = if shift < shifts[node] { &[] } else { &self.graph.arcs[2 * node][..] };
            budget.spend(8 + 4 * arcs.len() as u64)?;
            for arc in arcs {
                let head = arc.head as usize / 2;
                let passed = &shift
                    + Rat::from(values[node].plus(&arc.length).minus(&values[head]).to_int());
                if passed <= shifts[head] {
                    continue;
                } else if is_given[head] {
                    let before = |&edge: &u32| last_edges[self.graph.edge(edge).from as usize];
                    let path = std::iter::successors(Some(arc.edge), before);
                    return Ok(Err(path.map(|edge| self.graph.edge(edge).lit).collect()));
                }
                (shifts[head], last_edges[head]) = (passed.clone(), Some(arc.edge));
                queue.push((passed, head));
            }
        }
        Ok(Ok(values
            .iter()
            .zip(shifts)
            .map(|(value, shift)| shift + Rat::from(value.to_int()))
            .collect()))
    }
}
