//! Replaces each application in two formulas by a variable, and remembers which side may speak of it.
//!
//! An `ite` of objects is replaced too, and gets a definition. What is left is arithmetic, and equations
//! between variables of uninterpreted sorts.

use super::symbols::{Side, Symbols};
use crate::build::subterms;
use crate::{Reasoner, Result};
use farkas_term::{Op, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Whether a term gets a variable. A division by zero is a function that both sides have.
pub fn is_foreign(terms: &Terms, term: TermId) -> bool {
    match terms.op(term) {
        Op::Apply(_) => true,
        Op::Ite => terms.sort(term).is_object(),
        _ => terms.is_by_zero(term),
    }
}

/// An application, over arguments that have none in them.
#[derive(Clone, Copy)]
pub struct Application {
    pub term: TermId,
    pub variable: TermId,
    /// The side that alone has one of its symbols, if any: 0 for A and 1 for B.
    pub owner: Option<usize>,
}

#[derive(Default)]
pub struct Purified {
    /// The conjuncts of A and of B.
    pub sides: [Vec<TermId>; 2],
    pub applications: Vec<Application>,
    /// By new variable, what it stands for.
    pub originals: FxHashMap<TermId, TermId>,
    /// The variables of arithmetic, old and new, that only one side may speak of.
    pub locals: FxHashSet<TermId>,
    /// The variables of uninterpreted sorts that both may.
    pub shared_objects: Vec<TermId>,
}

impl Purified {
    fn classify(&mut self, terms: &Terms, variable: TermId, owner: Option<usize>) {
        match (owner, terms.sort(variable).is_object()) {
            (Some(_), false) => _ = self.locals.insert(variable),
            (None, true) => self.shared_objects.push(variable),
            _ => {}
        }
    }
}

impl Reasoner<'_> {
    pub(super) fn purify(&mut self, parts: [TermId; 2]) -> Result<Purified> {
        self.budget.tick(16 * self.terms.len())?;
        let symbols = Symbols::new(self.terms, &parts);
        let (mut purified, mut images) = (Purified::default(), FxHashMap::default());
        for term in subterms(self.terms, &parts, |_| true, self.budget)? {
            let owner = match symbols.side(term, 0) {
                Side::B => (!symbols.occurs_in_a(term, 0)).then_some(1),
                _ => Some(0),
            };
            let args: Vec<_> = self.terms.args(term).iter().map(|arg| images[arg]).collect();
            let mut image = if args.is_empty() { term } else { self.rebuild(term, &args)? };
            if is_foreign(self.terms, term) {
                image = self.stand_in(&mut purified, image, term, owner)?;
            } else if self.terms.op(term) == Op::Var {
                purified.classify(self.terms, term, owner);
            }
            images.insert(term, image);
        }
        purified.sides.iter_mut().zip(parts).for_each(|(side, part)| side.push(images[&part]));
        Ok(purified)
    }

    /// A new variable for `term`, which is `original` with its arguments purified.
    pub(super) fn stand_in(
        &mut self,
        purified: &mut Purified,
        term: TermId,
        original: TermId,
        owner: Option<usize>,
    ) -> Result<TermId> {
        let variable = self.terms.new_var(self.terms.sort(term));
        purified.originals.insert(variable, original);
        purified.classify(self.terms, variable, owner);
        if let (Op::Ite, &[condition, a, b]) = (self.terms.op(term), self.terms.args(term)) {
            let cases =
                [condition, self.app(Op::Eq, &[variable, a])?, self.app(Op::Eq, &[variable, b])?];
            purified.sides[owner.unwrap_or(0)].push(self.app(Op::Ite, &cases)?);
        } else {
            purified.applications.push(Application { term, variable, owner });
        }
        Ok(variable)
    }

    /// Puts back what the new variables in a term stand for.
    pub(super) fn restore(&mut self, purified: &Purified, term: TermId) -> Result<TermId> {
        self.budget.tick(purified.originals.len())?;
        self.replace(term, purified.originals.clone(), |_, _| true)
    }
}
