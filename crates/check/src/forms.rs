//! Linear forms by number, for a rule that meets the same few in very many steps.
//!
//! Equal forms get the same number (hash consing), and each reading of a term and each subtraction
//! is remembered. After their first use, all operations here are look-ups.

use crate::constraint::{Constraint, Relation, content};
use crate::error::Outcome;
use crate::linear::{Form, Linearizer, limit};
use crate::store::Store;
use farkas_num::{Delta, Rat};
use farkas_term::{Op, TermId};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Sorted by unknown, with none twice and no zero coefficient.
type Sum = Rc<[(TermId, Rat)]>;

/// A linear form without a constant part.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FormId(usize);

impl FormId {
    pub const EMPTY: FormId = FormId(0);
}

/// `form >= bound`. The form is *primitive*: its coefficients are coprime integers, if it has any.
#[derive(Clone)]
pub struct Inequality {
    pub form: FormId,
    pub bound: Delta,
}

pub struct Forms {
    linearizer: Linearizer,
    sums: Vec<Sum>,
    ids: FxHashMap<Sum, FormId>,
    of_terms: FxHashMap<TermId, FormId>,
    differences: FxHashMap<(FormId, FormId), FormId>,
    primitives: FxHashMap<FormId, (FormId, Rat)>,
    inequalities: FxHashMap<(TermId, bool), Option<Inequality>>,
}

impl Default for Forms {
    fn default() -> Forms {
        let empty = Sum::from([]);
        Forms {
            linearizer: Linearizer::default(),
            sums: vec![empty.clone()],
            ids: FxHashMap::from_iter([(empty, FormId::EMPTY)]),
            of_terms: FxHashMap::default(),
            differences: FxHashMap::default(),
            primitives: FxHashMap::default(),
            inequalities: FxHashMap::default(),
        }
    }
}

impl Forms {
    /// The form of a numeric term, unless that has a constant part.
    pub fn of_term(&mut self, store: &mut Store, term: TermId) -> Outcome<Option<FormId>> {
        if let Some(&form) = self.of_terms.get(&term) {
            return Ok(Some(form));
        }
        let zero = store.number(Rat::ZERO)?;
        let Form { unknowns, constant } = self.linearizer.difference(store, term, zero)?;
        if !constant.is_zero() {
            return Ok(None);
        }
        let form = self.intern(store, unknowns)?;
        self.of_terms.insert(term, form);
        Ok(Some(form))
    }

    /// `left - right`.
    pub fn difference(&mut self, store: &Store, left: FormId, right: FormId) -> Outcome<FormId> {
        if let Some(&form) = self.differences.get(&(left, right)) {
            return Ok(form);
        }
        let added = self.sums[left.0].iter().cloned();
        let subtracted = self.sums[right.0].iter().map(|(unknown, factor)| (*unknown, -factor));
        let unknowns: Vec<_> = added.chain(subtracted).collect();
        let form = self.intern(store, unknowns)?;
        self.differences.insert((left, right), form);
        Ok(form)
    }

    /// The primitive form and the positive factor whose product is `form`.
    pub fn primitive(&mut self, store: &Store, form: FormId) -> Outcome<(FormId, Rat)> {
        if let Some(known) = self.primitives.get(&form) {
            return Ok(known.clone());
        }
        let sum = self.sums[form.0].clone();
        let factor = content(store, &sum)?;
        let divided = sum.iter().map(|(unknown, coefficient)| (*unknown, coefficient / &factor));
        let primitive = (self.intern(store, divided)?, factor);
        self.primitives.insert(form, primitive.clone());
        Ok(primitive)
    }

    /// What is known if a formula holds, or if it does not, where that is one inequality.
    pub fn inequality(
        &mut self,
        store: &mut Store,
        formula: TermId,
        holds: bool,
    ) -> Outcome<Option<Inequality>> {
        if let Some(known) = self.inequalities.get(&(formula, holds)) {
            return Ok(known.clone());
        }
        let (mut atom, mut is_true) = (formula, holds);
        while store.terms.op(atom) == Op::Not {
            store.spend(4)?;
            (atom, is_true) = (store.terms.args(atom)[0], !is_true);
        }
        let inequality = match Constraint::read(&mut self.linearizer, store, atom, is_true)? {
            None | Some(Constraint { relation: Relation::Equal, .. }) => None,
            Some(Constraint { unknowns, relation, bound }) => {
                let form = self.intern(store, unknowns)?;
                let (form, factor) = self.primitive(store, form)?;
                let bound = Delta::new(bound / &factor, (relation == Relation::Above).into());
                Some(Inequality { form, bound })
            }
        };
        self.inequalities.insert((formula, holds), inequality.clone());
        Ok(inequality)
    }

    /// The number of a sum whose unknowns may come in any order, and repeat.
    fn intern(
        &mut self,
        store: &Store,
        unknowns: impl IntoIterator<Item = (TermId, Rat)>,
    ) -> Outcome<FormId> {
        let mut totals = BTreeMap::<TermId, Rat>::new();
        for (unknown, coefficient) in unknowns {
            let total = totals.entry(unknown).or_default();
            *total += &coefficient;
            limit(total)?;
            store.spend(32 + (total.bits() + coefficient.bits()) as usize)?;
        }
        let sum: Sum = totals.into_iter().filter(|(_, total)| !total.is_zero()).collect();
        Ok(*self.ids.entry(sum).or_insert_with_key(|sum| {
            self.sums.push(sum.clone());
            FormId(self.sums.len() - 1)
        }))
    }
}
