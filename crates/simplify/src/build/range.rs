//! Intervals, with infinitesimals for their strict ends.

use crate::Relation;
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

    /// The range of the greatest integer not above a number in this one.
    pub fn floored(self) -> Range {
        let round = |end: Delta| Delta::from(end.floor());
        Range { lower: self.lower.map(round), upper: self.upper.map(round) }
    }

    /// The upper end if `is_upper`, and otherwise the lower one.
    #[inline]
    pub fn end(&self, is_upper: bool) -> Option<&Delta> {
        if is_upper { self.upper.as_ref() } else { self.lower.as_ref() }
    }

    /// Which of the lower and the upper end it takes to [settle](Range::settles) an atom.
    pub fn ends_that_settle(&self, relation: Relation, limit: &Rat) -> [bool; 2] {
        let lower = Range { lower: self.lower.clone(), upper: None }.settles(relation, limit);
        let upper = Range { lower: None, upper: self.upper.clone() }.settles(relation, limit);
        [upper.is_none(), lower.is_none()]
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
