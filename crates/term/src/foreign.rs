//! Sorts of theories that farkas lacks, such as `String` or `(_ BitVec 8)`.
//!
//! Without its operators, such a sort differs from an uninterpreted one only in that its size is
//! given. So a refutation stands, and a model does if it needs no more values than there are.

use crate::{Declaration, Model, Shape, Size, Sort, TermError, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

impl Terms {
    /// The foreign sort with this SMT-LIB text, if it has been declared.
    pub fn foreign_sort(&self, text: &str) -> Option<Sort> {
        self.foreign.get(text).map(|&(sort, _)| sort)
    }

    /// Declares a foreign sort.
    pub fn declare_foreign_sort(&mut self, text: &str, size: Size) -> Result<Sort, TermError> {
        let family = self.future_family(0);
        self.declare_sorts(vec![Declaration { symbol: text.into(), arity: 0, variants: vec![] }])?;
        let sort = self.instance(family, &[])?;
        self.foreign.insert(text.into(), (sort, size));
        Ok(sort)
    }

    /// The foreign sorts, oldest first.
    pub fn foreign_sorts(&self) -> impl Iterator<Item = Sort> {
        self.foreign.values().map(|&(sort, _)| sort)
    }

    /// Whether the foreign sorts have enough values for a model of formulas without quantifiers. An
    /// index sort needs one to spare, at which each array has its default.
    pub fn has_values_for(&self, model: &Model) -> bool {
        let all = self.signature();
        let mut spare = FxHashMap::default();
        spare
            .extend(self.foreign.values().filter_map(|&(sort, size)| Some((sort, size.finite()?))));
        // The number of values of a compound index sort is not worked out.
        let indices: FxHashSet<_> =
            all.sorts().filter_map(|sort| Some(all.array(sort)?.index)).collect();
        let is_plain =
            |index| matches!(index, Sort::Uninterpreted(_)) || all.size(index) != Size::Open;
        if !spare.is_empty() && !indices.iter().copied().all(is_plain) {
            return false;
        }

        spare.iter_mut().for_each(|(sort, count)| *count -= u64::from(indices.contains(sort)));
        let mut values = model.values();
        spare.keys().for_each(|&sort| _ = values.simplest(all, sort));
        values.shapes().all(|shape| match shape {
            Shape::Element(sort, _) => spare
                .get_mut(sort)
                .is_none_or(|count| count.checked_sub(1).inspect(|&rest| *count = rest).is_some()),
            _ => true,
        })
    }
}
