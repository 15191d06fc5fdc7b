//! Unsat cores and their Farkas coefficients.
//!
//! By Farkas' lemma, inequalities have no real solution exactly if some positive combination of
//! them is plainly false. A stuck row is that combination:
//!
//! ```text
//! row s = x + 2y, with x <= 1, y <= 2, s >= 7
//! (x - 1) + 2 (y - 2) + (7 - s) <= 0, which is 2 <= 0
//! ```

use super::Simplex;
use crate::Side;
use crate::tableau::RowId;
use farkas_num::{Delta, Int};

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

    /// Like [`Simplex::core`], but names older, weaker bounds where those still contradict each
    /// other,
    /// so that the search can backjump farther. The coefficients stay the same.
    pub fn weak_core(&self, tags: &mut Vec<u32>) {
        let Some(Conflict::Row(id, side)) = self.conflict.filter(|_| self.tuning.weaken_cores)
        else {
            return self.core(tags);
        };
        let row = self.tableau.row(id);
        let distance = |a: &Delta, b: &Delta| if a > b { a - b } else { b - a };
        let mut margin =
            distance(row.total(), &self.limit(row.basic(), side).scaled(row.denominator()));
        for (variable, coefficient) in
            [(row.basic(), -row.denominator())].into_iter().chain(row.terms())
        {
            let mut bound =
                self.bound(variable, (!side).through(coefficient.is_positive())).expect("a limit");
            while let Some(older) = self.bounds.before(bound) {
                let cost = distance(&older.value, &bound.value).scaled(&coefficient.abs());
                if cost >= margin {
                    break;
                }
                (margin, bound) = (&margin - &cost, older);
            }
            tags.push(bound.tag);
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
