//! Works out the rank, the size and the simplest value of new sorts, which may refer to each other.
//! Each is a least fixed point, found by going over the sorts until nothing changes.

use crate::signature::SortInfo;
use crate::{Constructor, Signature, Size, Sort, TermError};
use std::sync::Arc;

/// How deeply sorts may be nested. Code may recurse on a sort, though never on a term or a value.
pub const MAX_SORT_DEPTH: u32 = 500;

const UNKNOWN: u32 = u32::MAX;

impl Signature {
    /// Measures the sorts from position `first` on, and refuses those that cannot be supported.
    pub(crate) fn measure(&mut self, first: usize) -> Result<(), TermError> {
        // Components tend to be found after the sorts that have them.
        let mut new: Vec<_> = self.sorts[first..].iter().rev().map(|info| info.sort).collect();
        self.find_ranks(&new)?;
        self.find_simplest(&new)?;
        new.sort_by_key(|&sort| self.rank(sort));
        let ranks: Vec<_> = new.chunk_by(|&a, &b| self.rank(a) == self.rank(b)).collect();
        ranks.into_iter().for_each(|sorts| self.find_sizes(sorts.to_vec()));
        let too_deep = |&sort: &Sort| self.height(sort).max(self.rank(sort) / 2) > MAX_SORT_DEPTH;
        if new.iter().any(too_deep) { Err(TermError::SortTooLarge) } else { Ok(()) }
    }

    /// Ranks rise for ever only along a cycle through an array.
    fn find_ranks(&mut self, new: &[Sort]) -> Result<(), TermError> {
        let mut rising = None;
        for _ in 0..=new.len() {
            rising = None;
            for &sort in new {
                let highest = self.components(sort).map(|part| self.rank(part)).max().unwrap_or(0);
                let rank = match sort {
                    Sort::Array(_) => (highest + 1) | 1,
                    Sort::Datatype(_) => highest.max(2).next_multiple_of(2),
                    Sort::Bool | Sort::Int | Sort::Real | Sort::Uninterpreted(_) => 0,
                };
                if std::mem::replace(&mut self.info_mut(sort).rank, rank) != rank {
                    rising = Some(sort);
                }
            }
            if rising.is_none() {
                break;
            }
        }
        rising.map_or(Ok(()), |sort| Err(TermError::RecursiveArray(self.sort_text(sort).into())))
    }

    fn find_simplest(&mut self, new: &[Sort]) -> Result<(), TermError> {
        new.iter().for_each(|&sort| self.info_mut(sort).height = UNKNOWN);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &sort in new {
                let heights = self.constructors(sort).iter();
                let heights = heights.map(|constructor| self.above(self.fields(constructor)));
                let lowest = heights.zip(0..).min();
                let (height, simplest) =
                    lowest.unwrap_or_else(|| (self.above(self.components(sort)), 0));
                if height < self.height(sort) {
                    let info = self.info_mut(sort);
                    (info.height, info.simplest, changed) = (height, simplest, true);
                }
            }
        }
        let is_empty = |&&sort: &&Sort| self.height(sort) == UNKNOWN && self.array(sort).is_none();
        let empty = new.iter().rfind(is_empty);
        empty.map_or(Ok(()), |&sort| Err(TermError::NotWellFounded(self.sort_text(sort).into())))
    }

    /// For sorts of one rank. Those that wait for each other are recursive, and so infinite.
    fn find_sizes(&mut self, mut waiting: Vec<Sort>) {
        const WAITING: Size = Size::Finite(0);
        waiting.iter().for_each(|&sort| self.info_mut(sort).size = WAITING);
        let mut count = usize::MAX;
        while waiting.len() < std::mem::replace(&mut count, waiting.len()) {
            waiting.retain(|&sort| {
                let waits = self.components(sort).any(|part| self.size(part) == WAITING);
                if !waits {
                    let (size, height) = (self.count(sort), self.above(self.components(sort)));
                    let info = self.info_mut(sort);
                    info.size = size;
                    info.height = size.finite().map_or(info.height, |_| height);
                }
                waits
            });
        }
        waiting.into_iter().for_each(|sort| self.info_mut(sort).size = Size::Infinite);
    }

    /// The size of a sort, from those of its components.
    fn count(&self, sort: Sort) -> Size {
        if let Some(array) = self.array(sort) {
            let power = |base: u64, exponent: u64| base.saturating_pow(exponent.min(64) as u32);
            return match (self.size(array.element), self.size(array.index)) {
                (Size::Finite(1), _) => Size::Finite(1),
                (Size::Open, _) => Size::Open,
                (element, index) => element.combine(index, power),
            };
        }
        let product = |constructor| {
            let sizes = self.fields(constructor).map(|field| self.size(field));
            sizes.fold(Size::Finite(1), |a, b| a.combine(b, u64::saturating_mul))
        };
        let products = self.constructors(sort).iter().map(product);
        products.reduce(|a, b| a.combine(b, u64::saturating_add)).unwrap_or(Size::Open)
    }

    fn fields(&self, constructor: &Constructor) -> impl Iterator<Item = Sort> {
        self.function(constructor.function).domain.iter().copied()
    }

    fn components(&self, sort: Sort) -> impl Iterator<Item = Sort> {
        let of_array = self.array(sort).into_iter().flat_map(|array| [array.index, array.element]);
        of_array.chain(self.constructors(sort).iter().flat_map(|c| self.fields(c)))
    }

    fn height(&self, sort: Sort) -> u32 {
        self.info(sort).map_or(0, |info| info.height)
    }

    fn above(&self, sorts: impl Iterator<Item = Sort>) -> u32 {
        sorts.map(|sort| self.height(sort)).max().unwrap_or(0).saturating_add(1)
    }

    fn info_mut(&mut self, sort: Sort) -> &mut SortInfo {
        Arc::make_mut(&mut self.sorts[sort.id().expect("a new sort").0.index()])
    }
}
