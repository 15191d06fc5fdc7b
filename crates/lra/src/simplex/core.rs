//! Unsatisfiable cores and their Farkas coefficients.

use super::Simplex;
use crate::Side;
use crate::tableau::RowId;
use farkas_num::Int;

#[derive(Clone, Copy)]
pub enum Conflict {
    /// The tags of a lower and an upper bound on one variable that leave no room.
    Crossed(u32, u32),
    /// A row that breaks its bound on this side, with every other variable at its limit.
    Row(RowId, Side),
}

impl Simplex {
    /// Right after a failure, appends the tags of bounds that cannot hold together.
    pub fn core(&self, tags: &mut Vec<u32>) {
        match self.conflict.expect("a failed check") {
            Conflict::Crossed(first, second) => tags.extend([first, second]),
            Conflict::Row(id, side) => {
                let row = self.tableau.row(id);
                let others =
                    row.signs().map(|(variable, positive)| (variable, (!side).through(positive)));
                let bounds = others.chain([(row.basic(), side)]);
                tags.extend(
                    bounds.map(|(variable, side)| self.bound(variable, side).expect("a limit").tag),
                );
            }
        }
    }

    /// The core with a positive coefficient for each bound. With bounds written as `x - u <= 0` and
    /// `l - x <= 0`, the weighted sum has no variable left and a positive constant.
    pub fn farkas_core(&self) -> Vec<(u32, Int)> {
        let mut tags = Vec::new();
        self.core(&mut tags);
        let coefficients = match self.conflict.expect("a failed check") {
            Conflict::Crossed(..) => vec![Int::ONE; 2],
            Conflict::Row(id, _) => {
                let row = self.tableau.row(id);
                row.terms().map(|term| term.1.abs()).chain([row.denominator().clone()]).collect()
            }
        };
        tags.into_iter().zip(coefficients).collect()
    }
}
