//! Known bounds on forms and unknowns, and the atoms that they settle.

use super::Builder;
use crate::{Formula, Node, Relation, ScopedTable, Store, SumId};
use farkas_num::{Delta, Rat};

/// An interval; a missing end is infinite.
#[derive(Clone, Default, PartialEq)]
pub struct Range {
    pub lower: Option<Delta>,
    pub upper: Option<Delta>,
}

impl Range {
    /// The values of a form under which an atom has the value `truth`; all, for a disequality.
    pub fn of_atom(relation: Relation, limit: &Rat, is_integral: bool, truth: bool) -> Range {
        let at = |eps| Some(Delta::new(limit.clone(), eps));
        let (lower, upper) = match (relation, truth) {
            (Relation::AtMost, true) => (None, at(0)),
            (Relation::AtMost, false) if is_integral => (Some((limit + &Rat::ONE).into()), None),
            (Relation::AtMost, false) => (at(1), None),
            (Relation::Below, true) => (None, at(-1)),
            (Relation::Below, false) => (at(0), None),
            (Relation::Equal, true) => (at(0), at(0)),
            (Relation::Equal, false) => (None, None),
        };
        Range { lower, upper }
    }

    pub fn meet(self, other: &Range) -> Range {
        let upper = match (self.upper, &other.upper) {
            (Some(a), Some(b)) => Some(a.min(b.clone())),
            (a, b) => a.or_else(|| b.clone()),
        };
        Range { lower: self.lower.max(other.lower.clone()), upper }
    }

    /// The least range that holds both.
    pub fn join(self, other: Range) -> Range {
        Range {
            lower: self.lower.min(other.lower),
            upper: self.upper.zip(other.upper).map(|(a, b)| a.max(b)),
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!((&self.lower, &self.upper), (Some(lower), Some(upper)) if lower > upper)
    }

    /// The value, if there is just one.
    pub fn point(&self) -> Option<&Rat> {
        self.lower.as_ref().filter(|_| self.lower == self.upper).map(|end| &end.real)
    }

    /// The truth of an atom, if it is the same throughout.
    pub fn settles(&self, relation: Relation, limit: &Rat) -> Option<bool> {
        let limit = Delta::from(limit.clone());
        let lower = self.lower.as_ref().map(|lower| lower.cmp(&limit));
        let upper = self.upper.as_ref().map(|upper| upper.cmp(&limit));
        use std::cmp::Ordering::{Equal, Greater, Less};
        match (relation, lower, upper) {
            (_, Some(Greater), _) | (Relation::Below, Some(Equal), _) => Some(false),
            (_, _, Some(Less)) => Some(relation != Relation::Equal),
            (Relation::AtMost, _, Some(Equal)) | (Relation::Equal, Some(Equal), Some(Equal)) => {
                Some(true)
            }
            _ => None,
        }
    }
}

/// The tables hold positions in `known`, plus one.
#[derive(Default)]
pub struct Ranges {
    known: Vec<Range>,
    of_unknown: ScopedTable<u32>,
    of_form: ScopedTable<u32>,
    marks: Vec<usize>,
}

impl Ranges {
    #[inline]
    fn at(&self, entry: u32) -> Option<&Range> {
        self.known.get((entry as usize).wrapping_sub(1))
    }

    #[inline]
    pub fn of_unknown(&self, unknown: Node) -> Option<&Range> {
        self.at(self.of_unknown.get(unknown.index()))
    }

    /// What is recorded for a form itself.
    #[inline]
    pub fn recorded(&self, store: &Store, form: SumId) -> Option<&Range> {
        match store.as_unknown(form) {
            Some(unknown) => self.of_unknown(unknown),
            None => self.at(self.of_form.get(form.index())),
        }
    }

    pub fn record(&mut self, store: &Store, form: SumId, range: Range) {
        match store.as_unknown(form) {
            Some(unknown) => self.record_unknown(unknown, range),
            None => {
                self.known.push(range);
                self.of_form.set(form.index(), self.known.len() as u32);
            }
        }
    }

    fn record_unknown(&mut self, unknown: Node, range: Range) {
        if range != Range::default() && self.of_unknown(unknown) != Some(&range) {
            self.known.push(range);
            self.of_unknown.set(unknown.index(), self.known.len() as u32);
        }
    }

    /// The range of a sum that follows from the ranges of its unknowns.
    pub fn derived(&self, store: &Store, sum: SumId) -> Range {
        if let Some((lower, upper)) = self.derived_in_words(store, sum) {
            return Range {
                lower: Some(Rat::from(lower).into()),
                upper: Some(Rat::from(upper).into()),
            };
        }
        let end = |upper: bool| {
            // One infinite end settles it, with no arithmetic.
            let is_finite = |(unknown, coefficient): &(Node, Rat)| {
                self.of_unknown(*unknown).is_some_and(|range| {
                    if upper == coefficient.is_positive() {
                        range.upper.is_some()
                    } else {
                        range.lower.is_some()
                    }
                })
            };
            store.terms(sum).iter().all(is_finite).then_some(())?;
            let mut total = Delta::from(store.constant(sum).clone());
            for (unknown, coefficient) in store.terms(sum) {
                let range = self.of_unknown(*unknown)?;
                let end =
                    if upper == coefficient.is_positive() { &range.upper } else { &range.lower };
                total += &end.as_ref()?.times(coefficient);
            }
            Some(total)
        };
        Range { lower: end(false), upper: end(true) }
    }

    /// The same, in the common case that all numbers are words.
    #[inline]
    fn derived_in_words(&self, store: &Store, sum: SumId) -> Option<(i64, i64)> {
        let word = |end: &Option<Delta>| end.as_ref()?.to_i64();
        let constant = store.constant(sum).to_i64()?;
        store.terms(sum).iter().try_fold(
            (constant, constant),
            |(lower, upper), (unknown, coefficient)| {
                let (range, coefficient) = (self.of_unknown(*unknown)?, coefficient.to_i64()?);
                let (a, b) = (
                    word(&range.lower)?.checked_mul(coefficient)?,
                    word(&range.upper)?.checked_mul(coefficient)?,
                );
                Some((lower.checked_add(a.min(b))?, upper.checked_add(a.max(b))?))
            },
        )
    }

    pub(super) fn enclose_choice(&mut self, store: &Store, choice: Node, a: SumId, b: SumId) {
        self.record_unknown(choice, self.derived(store, a).join(self.derived(store, b)));
    }

    pub(super) fn enclose_floor(&mut self, store: &Store, floor: Node, argument: SumId) {
        let Range { lower, upper } = self.derived(store, argument);
        let round = |end: Delta| Delta::from(end.floor());
        self.record_unknown(floor, Range { lower: lower.map(round), upper: upper.map(round) });
    }

    pub(super) fn push(&mut self) {
        self.marks.push(self.known.len());
        self.of_unknown.push();
        self.of_form.push();
    }

    pub(super) fn pop(&mut self) {
        self.known.truncate(self.marks.pop().expect("an open scope"));
        self.of_unknown.pop();
        self.of_form.pop();
    }
}

impl Builder {
    /// An atom, or its truth value if the ranges settle it. An equality at one end of the range
    /// becomes an inequality.
    pub(super) fn atom_within_range(
        &mut self,
        relation: Relation,
        form: SumId,
        limit: &Rat,
    ) -> Formula {
        if !self.tuning.use_bounds {
            return self.plain_atom(relation, form, limit);
        }
        if let Some(range) = self.ranges.recorded(&self.store, form) {
            if let Some(truth) = range.settles(relation, limit) {
                return Formula::constant(truth);
            }
            let is_limit = |end: &Option<Delta>| end.as_ref().is_some_and(|end| end.real == *limit);
            match relation {
                Relation::Equal if is_limit(&range.lower) => {
                    return self.plain_atom(Relation::AtMost, form, limit);
                }
                Relation::Equal if is_limit(&range.upper) && self.store.is_integral(form) => {
                    return !self.plain_atom(Relation::AtMost, form, &(limit - &Rat::ONE));
                }
                Relation::Equal if is_limit(&range.upper) => {
                    return !self.plain_atom(Relation::Below, form, limit);
                }
                _ => {}
            }
        }
        match self.settled_by_unknowns(relation, form, limit) {
            Some(truth) => Formula::constant(truth),
            None => self.plain_atom(relation, form, limit),
        }
    }

    /// The truth of an atom over several unknowns, if their ranges settle it.
    pub fn settled_by_unknowns(
        &self,
        relation: Relation,
        form: SumId,
        limit: &Rat,
    ) -> Option<bool> {
        let terms = self.store.terms(form);
        if terms.len() < 2 || terms.iter().any(|term| self.ranges.of_unknown(term.0).is_none()) {
            return None;
        }
        self.ranges.derived(&self.store, form).settles(relation, limit)
    }
}
