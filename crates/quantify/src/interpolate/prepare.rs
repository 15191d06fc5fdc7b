//! Simplifies each part of a sequence by itself.
//!
//! A simplification that used one part on another would mix their variables, and leave nothing to read
//! an interpolant from. Within a part every pass may run. A variable that no other part has may vanish,
//! and one that is shared keeps the equation that has replaced it.

use super::symbols::Symbols;
use crate::{Reasoner, Result};
use farkas_portfolio::{Tracing, Tuning};
use farkas_proof::{Elaborator, Spelling};
use farkas_simplify::Simplifier;
use farkas_term::{Op, TermId};

impl Reasoner<'_> {
    /// Formulas with the same interpolants as some without quantifiers.
    pub(super) fn simplify_apart(&mut self, parts: &[TermId]) -> Result<Vec<TermId>> {
        self.budget.tick(16 * self.terms.len())?;
        let symbols = Symbols::new(self.terms, parts);
        // A `distinct` that stays one constraint would be an application.
        let tuning = Tuning { most_paired: usize::MAX, ..self.config.tuning };
        let mut simplifier = Simplifier::new(tuning, Tracing::Off);
        let mut simplified = Vec::new();
        for &part in parts {
            simplifier.push();
            let mut formulas = simplifier.assert(self.terms, &[part], 0, self.budget)?;
            formulas.retain(|&formula| !simplifier.is_definition(formula));
            let is_shared = |var| !symbols.is_private(self.terms.var_term(var));
            formulas.extend(simplifier.defining_equations(is_shared, self.budget)?);
            let mut elaborator =
                Elaborator::new(self.terms, &simplifier, Spelling::Canonical, self.budget)?;
            let conjuncts = formulas
                .into_iter()
                .map(|it| elaborator.formula(it).and_then(|it| elaborator.term_of(it)));
            let conjuncts = conjuncts.collect::<std::result::Result<Vec<_>, _>>()?;
            simplified.push(self.app(Op::And, &conjuncts)?);
            simplifier.pop();
        }
        Ok(simplified)
    }
}
