//! Constructors of atoms and unknowns.

use super::Builder;
use crate::Linear;
use crate::trace::{Origin, Premise, Source};
use crate::{Formula, Kind, Node, Relation, SumId};
use farkas_num::Rat;
use farkas_term::Sort;

fn numeric_sort(is_integer: bool) -> Sort {
    if is_integer { Sort::Int } else { Sort::Real }
}

/// A comparison in normal form: `(form relation limit) ^ negated`.
struct Comparison {
    relation: Relation,
    form: SumId,
    limit: Rat,
    negated: bool,
}

impl Builder {
    pub fn sum(&mut self, linear: &mut Linear) -> SumId {
        linear.normalise();
        self.work += linear.terms.len() as u64 + linear.constant.bits() / 64;
        self.store.intern_sum(&linear.terms, &linear.constant)
    }

    pub fn sum_of(&mut self, unknown: Node) -> SumId {
        self.store.intern_sum(&[(unknown, Rat::ONE)], &Rat::ZERO)
    }

    /// The formula `linear relation 0`, simplified by all that is known.
    pub fn compare(
        &mut self,
        relation: Relation,
        linear: &mut Linear,
        source: Option<Source>,
    ) -> Formula {
        match self.normalize(relation, linear) {
            Ok(Comparison { relation, form, limit, negated }) => {
                self.atom(relation, form, &limit, source) ^ negated
            }
            Err(truth) => Formula::constant(truth),
        }
    }

    /// The same formula with its unknowns taken as free, as their own definitions need.
    pub fn compare_plainly(&mut self, relation: Relation, linear: &mut Linear) -> Formula {
        match self.normalize(relation, linear) {
            Ok(Comparison { relation, form, limit, negated }) => {
                self.plain_atom(relation, form, &limit) ^ negated
            }
            Err(truth) => Formula::constant(truth),
        }
    }

    /// Divides by the gcd and, over the integers, rounds the limit. An error is the truth value.
    fn normalize(&mut self, relation: Relation, linear: &mut Linear) -> Result<Comparison, bool> {
        linear.normalise();
        self.work += linear.terms.len() as u64;
        if linear.terms.is_empty() {
            return Err(relation.holds(&linear.constant, &Rat::ZERO));
        }
        let (relation, negated) = match (relation, linear.make_primitive()) {
            (Relation::AtMost, true) => (Relation::Below, true),
            (Relation::Below, true) => (Relation::AtMost, true),
            _ => (relation, false),
        };
        let (form, limit) = (self.store.intern_sum(&linear.terms, &Rat::ZERO), -&linear.constant);
        let (relation, limit) = match relation {
            _ if !self.store.is_integral(form) => (relation, limit),
            Relation::Equal if !limit.is_integer() => {
                self.trace.hint(Premise::Integer(form));
                return Err(false);
            }
            Relation::Below => (Relation::AtMost, Rat::from(limit.ceil()) - Rat::ONE),
            _ => (relation, limit.floor().into()),
        };
        Ok(Comparison { relation, form, limit, negated })
    }

    /// An atom that is in normal form already, simplified by all that is known.
    pub fn atom(
        &mut self,
        relation: Relation,
        form: SumId,
        limit: &Rat,
        source: Option<Source>,
    ) -> Formula {
        if let Some(source) = source.filter(|_| self.trace.has_proofs()) {
            let atom = self.plain_atom(relation, form, limit).node();
            if !matches!(source, Source::Node(old) if old >= atom) {
                self.trace.set_origin(atom, Origin::Spelling(source));
            }
        }
        if let Some(lifted) = self.lift(relation, form, limit) {
            return lifted;
        }
        self.atom_within_range(relation, form, limit)
    }

    pub(super) fn plain_atom(&mut self, relation: Relation, form: SumId, limit: &Rat) -> Formula {
        self.store.intern(Kind::Atom(relation, form, limit), Sort::Bool).formula()
    }

    pub fn term_ite(&mut self, condition: Formula, then: SumId, otherwise: SumId) -> SumId {
        let (a, b) = if condition.is_negated() { (otherwise, then) } else { (then, otherwise) };
        let condition = condition.node().formula();
        let given = |branch: SumId, truth: bool| match self
            .store
            .as_unknown(branch)
            .map(|x| self.store.kind(x))
        {
            Some(Kind::TermIte(inner, a, b)) if inner == condition => {
                if truth {
                    a
                } else {
                    b
                }
            }
            _ => branch,
        };
        let written = [a, b];
        let (a, b) = (given(a, true), given(b, false));
        for (old, _) in written.into_iter().zip([a, b]).filter(|pair| pair.0 != pair.1) {
            self.trace.hint(Premise::Node(self.store.terms(old)[0].0));
        }
        if condition == Formula::TRUE || a == b {
            return a;
        }
        let is_integer = self.store.is_integral(a) && self.store.is_integral(b);
        if let Some(factored) = is_integer.then(|| self.factor(condition, a, b)).flatten() {
            return factored;
        }
        let node = self.compound(Kind::TermIte(condition, a, b), numeric_sort(is_integer));
        let range = self.ranges.derived(&self.store, a).join(self.ranges.derived(&self.store, b));
        self.enclose(node, range, &[a, b]);
        self.note_leaves(node, a, b);
        self.sum_of(node)
    }

    /// The greatest integer not above `linear`. Summands that are integers move outside.
    pub fn floor(&mut self, linear: &mut Linear) -> SumId {
        linear.normalise();
        let is_integral =
            |term: &mut (Node, Rat)| self.store.is_integer(term.0) && term.1.is_integer();
        let terms = linear.terms.extract_if(.., is_integral).collect();
        let mut outside = Linear { terms, constant: linear.constant.floor().into() };
        if !linear.terms.is_empty() {
            linear.constant = linear.constant.fract();
            let rest = self.sum(linear);
            let node = self.compound(Kind::Floor(rest), Sort::Int);
            self.enclose(node, self.ranges.derived(&self.store, rest).floored(), &[rest]);
            outside.terms.push((node, Rat::ONE));
        }
        self.sum(&mut outside)
    }

    pub fn alias(&mut self, sum: SumId) -> SumId {
        let node = self.store.intern(Kind::Alias(sum), numeric_sort(self.store.is_integral(sum)));
        self.sum_of(node)
    }
}
