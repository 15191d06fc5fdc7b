//! Factoring of term `ite`: `ite(c, t + g a, t + g b)` is `t + g ite(c, a, b)`.
//!
//! Modular arithmetic is often written so. Once factored, the gcd shows in every atom, and `ite` terms
//! that differ only in scale become one.

use super::Builder;
use crate::Linear;
use crate::{Formula, Kind, Node, SumId};
use farkas_num::{Int, Rat};

impl Builder {
    fn difference(&self, a: SumId, b: SumId) -> Linear {
        let mut difference = Linear::default();
        self.store.add_to(&mut difference, a, &Rat::ONE);
        self.store.add_to(&mut difference, b, &-Rat::ONE);
        difference.normalise();
        difference
    }

    fn is_bounded_ite(&self, unknown: Node) -> bool {
        let is_bounded = self
            .ranges
            .of_unknown(unknown)
            .is_some_and(|range| range.lower.is_some() && range.upper.is_some());
        is_bounded && matches!(self.store.kind(unknown), Kind::TermIte(..))
    }

    /// Whether two sums differ only in constants and bounded `ite` terms.
    pub fn differ_finitely(&self, a: SumId, b: SumId) -> bool {
        self.difference(a, b).terms.iter().all(|term| self.is_bounded_ite(term.0))
    }

    /// The factored term `ite`, if there is a common part worth having and a factor above 1. A lone
    /// common variable is left inside, since outside it would spoil difference constraints.
    pub(super) fn factor(&mut self, condition: Formula, a: SumId, b: SumId) -> Option<SumId> {
        let is_common = |term: &&(Node, Rat)| !self.is_bounded_ite(term.0);
        let common: Vec<_> = self.store.terms(b).iter().filter(is_common).cloned().collect();
        let is_plain =
            common.is_empty() || matches!(&common[..], [(_, coefficient)] if coefficient.is_one());
        if is_plain
            || !self.tuning.factor_ite
            || !self.store.terms(a).iter().filter(is_common).eq(&common)
        {
            return None;
        }
        let mut outside = Linear { terms: common, constant: self.store.constant(b).clone() };
        let shared = self.sum(&mut outside);
        let mut rests = [a, b].map(|branch| self.difference(branch, shared));
        let numbers = || {
            rests
                .iter()
                .flat_map(|rest| rest.terms.iter().map(|term| &term.1).chain([&rest.constant]))
        };
        let gcd = numbers().fold(Int::ZERO, |gcd, number| gcd.gcd(&number.numer()));
        if gcd <= Int::ONE {
            return None;
        }
        let factor = Rat::from(if numbers().find(|number| !number.is_zero())?.is_negative() {
            -gcd
        } else {
            gcd
        });
        rests.iter_mut().for_each(|rest| rest.scale(&factor.recip()));
        let [a, b] = rests.map(|mut rest| self.sum(&mut rest));
        let inner = self.term_ite(condition, a, b);
        self.store.add_to(&mut outside, inner, &factor);
        Some(self.sum(&mut outside))
    }
}
