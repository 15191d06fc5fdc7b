//! Checks, in debug builds, that the graph's structures agree when an assignment is accepted.

use crate::{Dl, Weight};

impl<W: Weight> Dl<W> {
    /// The entries that [`Dl::check_invariants`] visits, roughly.
    pub(crate) fn checked_size(&self) -> usize {
        let passes = self.matrix.as_ref().map_or(4, |matrix| matrix.size);
        self.graph.arcs.len() + self.graph.edges.len() + passes * self.graph.active.len()
    }

    /// Panics unless all invariants hold. Propagation must have ended without a conflict.
    pub(crate) fn check_invariants(&self) {
        self.graph.check_invariants();
        self.resources.check_invariants(&self.graph);
        if let Some(matrix) = &self.matrix {
            matrix.check_invariants(&self.graph);
        } else {
            self.potential.check_invariants(&self.graph);
            self.bounds.check_invariants(&self.graph);
        }
    }
}
