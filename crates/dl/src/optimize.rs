//! Reading a solution, and making one difference in it as large as the active edges allow.

use crate::graph::Node;
use crate::potential::longest_paths;
use crate::{Dl, Weight};
use farkas_num::Int;
use std::collections::BinaryHeap;

impl<W: Weight> Dl<W> {
    /// After the final check has accepted, values for the nodes.
    pub fn solution(&self) -> Vec<Int> {
        self.values().iter().map(W::to_int).collect()
    }

    pub(crate) fn values(&self) -> Vec<W> {
        let value = |node: usize| match &self.matrix {
            Some(matrix) => matrix.value(node),
            None => self.sparse_value(node as Node),
        };
        (0..self.graph.node_count()).map(value).collect()
    }

    /// After the final check has accepted, a solution that maximises `x - y`, unless that has no
    /// limit. The longest paths from `x` are one, as far as they reach.
    pub fn maximize(&self, x: Node, y: Node) -> Option<Vec<Int>> {
        let values = self.values();
        let gains = longest_paths(
            &self.graph,
            |node| &values[node],
            BinaryHeap::from([(W::default(), x as usize)]),
            |_| true,
        );
        gains[y as usize].as_ref()?;
        let least = gains.iter().flatten().min()?;
        Some(
            values
                .iter()
                .zip(&gains)
                .map(|(value, gain)| value.plus(gain.as_ref().unwrap_or(least)).to_int())
                .collect(),
        )
    }
}
