//! Copies formulas of a store back into terms that belong to no solver.

use super::{Bool, Head, Interner, Term};
use farkas_term::{FunctionId, Op, Role, TermId, Terms};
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
                let args = args.iter().map(|arg| copies[arg].clone()).collect();
                let sort = self.declarations.original_sort(terms, terms.sort(term));
                let copy = match (terms.op(term), terms.constant(term)) {
                    (Op::Number, Some(value)) => Term::number(sort, value.clone()),
                    (Op::Apply(function), _) => self.application(terms, function, args),
                    (op, _) => Term::new(Head::Op(op), sort, args),
                };
                copies.insert(term, copy);
            }
            open.pop();
        }
        formulas.iter().map(|formula| Bool(copies[formula].clone())).collect()
    }

    /// A function of the store, applied to the user's terms.
    pub fn application(&self, terms: &Terms, function: FunctionId, args: Vec<Term>) -> Term {
        let info = terms.signature().function(function);
        let sort = self.declarations.original_sort(terms, info.range);
        let head = match (info.role, self.declarations.original_function(function)) {
            (_, Some(original)) => Head::Function(original.clone()),
            (Role::Free | Role::ByZero(_) | Role::Diff | Role::Default, _) => {
                return Term::invalid(
                    format!("the library has no function '{}'", info.symbol),
                    sort,
                );
            }
            (role, _) => Head::Role(role),
        };
        Term::new(head, sort, args)
    }
}
