//! Known bounds on forms and unknowns, and the atoms that they settle, by interval arithmetic: with
//! `x` and `y` in `[0, 3]`, `x + 2y` is in `[0, 9]`, so `x + 2y <= 9` is true.

use super::{Builder, Range};
use crate::trace::{Frame, Premise, StepId};
use crate::{Formula, Node, Relation, ScopedTable, Store, SumId};
use farkas_num::{Delta, Rat};

/// The tables hold positions in `known`, plus one.
#[derive(Default)]
pub struct Ranges {
    known: Vec<Range>,
    /// If there is a trace, the steps for the lower and the upper end of each.
    steps: Vec<[StepId; 2]>,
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

    #[inline]
    fn entry(&self, store: &Store, form: SumId) -> u32 {
        match store.as_unknown(form) {
            Some(unknown) => self.of_unknown.get(unknown.index()),
            None => self.of_form.get(form.index()),
        }
    }

    /// What is recorded for a form itself.
    #[inline]
    pub fn recorded(&self, store: &Store, form: SumId) -> Option<&Range> {
        self.at(self.entry(store, form))
    }

    fn step(&self, entry: u32, is_upper: bool) -> StepId {
        let steps = self.steps.get((entry as usize).wrapping_sub(1));
        steps.map_or(StepId::NONE, |steps| steps[usize::from(is_upper)])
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

    pub(super) fn push(&mut self) {
        self.marks.push(self.known.len());
        self.of_unknown.push();
        self.of_form.push();
    }

    pub(super) fn pop(&mut self) {
        self.known.truncate(self.marks.pop().expect("an open scope"));
        self.steps.truncate(self.known.len());
        self.of_unknown.pop();
        self.of_form.pop();
    }
}

impl Builder {
    /// Records the range of a form. `justify` cites why an end holds that is new.
    #[inline]
    pub fn record_range(
        &mut self,
        form: SumId,
        range: Range,
        justify: impl Fn(&mut Builder, bool),
    ) {
        if self.trace.is_on() {
            let entry = self.ranges.entry(&self.store, form);
            let steps = [false, true].map(|is_upper| match range.end(is_upper) {
                None => StepId::NONE,
                end if end == self.ranges.at(entry).and_then(|old| old.end(is_upper)) => {
                    self.ranges.step(entry, is_upper)
                }
                Some(end) => {
                    let frame: Frame = self.begin();
                    justify(self, is_upper);
                    let claim = self.trace.bound_claim(form, end, is_upper);
                    self.conclude(frame, claim)
                }
            });
            self.ranges.steps.push(steps);
        }
        self.ranges.known.push(range);
        let entry = self.ranges.known.len() as u32;
        match self.store.as_unknown(form) {
            Some(unknown) => self.ranges.of_unknown.set(unknown.index(), entry),
            None => self.ranges.of_form.set(form.index(), entry),
        }
    }

    /// Records the range of a compound unknown, which follows from those of the sums in it.
    #[inline]
    pub(super) fn enclose(&mut self, unknown: Node, range: Range, sums: &[SumId]) {
        if range != Range::default() && self.ranges.of_unknown(unknown) != Some(&range) {
            let form = self.sum_of(unknown);
            self.record_range(form, range, |builder, is_upper| {
                builder.trace.hint(Premise::Node(unknown));
                sums.iter().for_each(|&sum| builder.cite_derived(sum, is_upper));
            });
        }
    }

    /// The step for one end of what is recorded for an unknown.
    pub fn range_step(&self, unknown: Node, is_upper: bool) -> StepId {
        self.ranges.step(self.ranges.of_unknown.get(unknown.index()), is_upper)
    }

    /// Cites one end of what is recorded for a form.
    #[inline]
    pub fn cite_end(&mut self, form: SumId, is_upper: bool) {
        if self.trace.is_on() {
            self.trace.cite(self.ranges.step(self.ranges.entry(&self.store, form), is_upper));
        }
    }

    /// Cites the ends of the unknowns that give one end of a sum.
    pub(super) fn cite_derived(&mut self, sum: SumId, is_upper: bool) {
        for (unknown, coefficient) in self.store.terms(sum) {
            self.trace.cite(self.range_step(*unknown, is_upper == coefficient.is_positive()));
        }
    }

    /// Cites the recorded ends that settle an atom.
    #[inline]
    pub(super) fn cite_recorded(&mut self, form: SumId, relation: Relation, limit: &Rat) {
        if self.trace.is_on() {
            let range = self.ranges.recorded(&self.store, form).expect("a range");
            let ends = [false, true].into_iter().zip(range.ends_that_settle(relation, limit));
            ends.filter(|end| end.1).for_each(|end| self.cite_end(form, end.0));
        }
    }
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
                self.cite_recorded(form, relation, limit);
                return Formula::constant(truth);
            }
            let is_limit = |end: &Option<Delta>| end.as_ref().is_some_and(|end| end.real == *limit);
            match relation {
                Relation::Equal if is_limit(&range.lower) => {
                    self.cite_end(form, false);
                    return self.plain_atom(Relation::AtMost, form, limit);
                }
                Relation::Equal if is_limit(&range.upper) && self.store.is_integral(form) => {
                    self.cite_end(form, true);
                    return !self.plain_atom(Relation::AtMost, form, &(limit - &Rat::ONE));
                }
                Relation::Equal if is_limit(&range.upper) => {
                    self.cite_end(form, true);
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
        &mut self,
        relation: Relation,
        form: SumId,
        limit: &Rat,
    ) -> Option<bool> {
        let terms = self.store.terms(form);
        if terms.len() < 2 || terms.iter().any(|term| self.ranges.of_unknown(term.0).is_none()) {
            return None;
        }
        let range = self.ranges.derived(&self.store, form);
        let truth = range.settles(relation, limit)?;
        if self.trace.is_on() {
            let ends = [false, true].into_iter().zip(range.ends_that_settle(relation, limit));
            ends.filter(|end| end.1).for_each(|end| self.cite_derived(form, end.0));
        }
        Some(truth)
    }
}
