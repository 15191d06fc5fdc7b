//! Copies formulas of a store back into terms that belong to no solver.

use super::{Bool, Head, Interner, Leaf, Term};
use farkas_term::{Op, TermId, Terms};
use rustc_hash::FxHashMap;

impl Interner {
    /// Formulas whose variables have all been met, in the user's own terms.
    pub fn export(&self, terms: &Terms, formulas: &[TermId]) -> Vec<Bool> {
        let variables = self.variables().iter().map(|(variable, image)| (*image, variable.clone()));
        let (mut copies, mut open): (FxHashMap<_, _>, _) = (variables.collect(), formulas.to_vec());
        while let Some(&term) = open.last() {
            let (height, args) = (open.len(), terms.args(term));
            if !copies.contains_key(&term) {
                open.extend(args.iter().filter(|arg| !copies.contains_key(arg)));
                if open.len() > height {
                    continue;
                }
                let head = match (terms.op(term), terms.constant(term)) {
                    (Op::Number, Some(value)) => {
                        Head::Leaf(Leaf::Number(terms.sort(term), value.clone()))
                    }
                    (op, _) => Head::Op(op),
                };
                copies.insert(
                    term,
                    Term::new(head, args.iter().map(|arg| copies[arg].clone()).collect()),
                );
            }
            open.pop();
        }
        formulas.iter().map(|formula| Bool(copies[formula].clone())).collect()
    }
}
