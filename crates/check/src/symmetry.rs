//! Compares terms up to the orientation of their equations, as `assume` and `ite_intro` do.
//!
//! Each term gets a class, from its operator and the classes of its arguments. The two of an equation
//! are sorted first, so `(not (= a b))` and `(not (= b a))` fall into one class. Classes are worked out
//! only once a plain comparison has failed, which never happens in the proofs that farkas writes.

use crate::error::Outcome;
use crate::store::Store;
use farkas_term::{Op, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub struct Classes {
    /// For each of the store's oldest terms, the first term of its class.
    representatives: Vec<TermId>,
    applications: FxHashMap<(Op, Vec<TermId>), TermId>,
}

impl Classes {
    /// The representative of a term's class.
    pub fn of(&mut self, store: &Store, term: TermId) -> Outcome<TermId> {
        // Arguments are older than their parents, so their classes are known in time.
        for next in store.terms.since(self.representatives.len()).take_while(|&next| next <= term) {
            let (op, args) = (store.terms.op(next), store.terms.args(next));
            store.spend(32 + args.len())?;
            let mut args: Vec<_> =
                args.iter().map(|arg| self.representatives[arg.index()]).collect();
            if op == Op::Eq {
                args.sort_unstable();
            }
            self.representatives.push(match args.is_empty() {
                true => next,
                false => *self.applications.entry((op, args)).or_insert(next),
            });
        }
        Ok(self.representatives[term.index()])
    }
}

/// The formulas that a proof may assume.
#[derive(Default)]
pub struct Assumable {
    formulas: FxHashSet<TermId>,
    /// The formulas whose representatives are not yet among `formulas`.
    unclassified: Vec<TermId>,
}

impl Assumable {
    pub fn insert(&mut self, formula: TermId) {
        self.unclassified.extend(self.formulas.insert(formula).then_some(formula));
    }

    pub fn contains(
        &mut self,
        store: &Store,
        classes: &mut Classes,
        formula: TermId,
    ) -> Outcome<bool> {
        if self.formulas.contains(&formula) {
            return Ok(true);
        }
        for premise in self.unclassified.drain(..) {
            store.spend(8)?;
            self.formulas.insert(classes.of(store, premise)?);
        }
        Ok(self.formulas.contains(&classes.of(store, formula)?))
    }
}
