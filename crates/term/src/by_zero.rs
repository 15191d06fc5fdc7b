//! Finds divisions by zero. SMT-LIB leaves their values open, so a model has to choose them.

use crate::{Op, TermId, Terms};
use farkas_num::Rat;
use rustc_hash::FxHashSet;

impl Terms {
    /// Whether a term is a division by zero.
    #[inline]
    pub fn is_by_zero(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::Div | Op::IntDiv | Op::Mod)
            && self.constant(self.args(term)[1]).is_some_and(Rat::is_zero)
    }

    /// The operators that divide by zero somewhere in `roots`. This costs nothing if the whole store
    /// has no such division.
    pub fn dividing_by_zero(&self, roots: impl IntoIterator<Item = TermId>) -> FxHashSet<Op> {
        let mut operators = FxHashSet::default();
        let Some(oldest) = self.oldest_by_zero else { return operators };
        let (mut seen, mut open) = (FxHashSet::default(), Vec::from_iter(roots));
        while let Some(term) = open.pop() {
            if term >= oldest && seen.insert(term) {
                operators.extend(self.is_by_zero(term).then(|| self.op(term)));
                open.extend(self.args(term));
            }
        }
        operators
    }
}
