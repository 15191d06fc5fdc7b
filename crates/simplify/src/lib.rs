//! Turns assertions into simplified formulas of a small normal form, and models back.
//!
//! ```text
//! terms -> translate -> (facts -> rewrite)* -> release -> formulas for the search
//! ```
//!
//! Every step keeps the assertions equivalent, given the definitions of eliminated variables. More
//! assertions may therefore follow at any time, and scopes undo everything done inside them.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod affine;
mod build;
mod derive;
mod digits;
mod facts;
mod formula;
mod linear;
mod model;
mod release;
mod rewrite;
mod scoped;
mod store;
mod translate;

use build::Builder;
use farkas_num::Int;
use farkas_term::{TermId, Terms};
use farkas_theory::{Budget, Stop};
use farkas_tuning::Tuning;
pub use formula::{Formula, Kind, Node, Relation, SumId};
pub use model::Valuation;
use release::Released;
use rewrite::Rewriter;
pub use scoped::ScopedTable;
pub use store::Store;
use translate::Translator;

/// The simplifier. After a [`Stop`] it is in no usable state and must be dropped.
pub struct Simplifier {
    builder: Builder,
    translator: Translator,
    rewriter: Rewriter,
    released: Released,
}

impl Simplifier {
    /// A simplifier that has seen no assertion.
    pub fn new(tuning: Tuning) -> Simplifier {
        let (translator, rewriter, released) = Default::default();
        Simplifier { builder: Builder::new(tuning), translator, rewriter, released }
    }

    /// The formulas made so far.
    #[inline]
    pub fn store(&self) -> &Store {
        &self.builder.store
    }

    /// Whether a released node has more than one parent.
    #[inline]
    pub fn is_shared(&self, node: Node) -> bool {
        self.released.is_shared(node)
    }

    /// Whether a formula that was given out only defines an unknown, and so holds at any point.
    pub fn is_definition(&self, formula: Formula) -> bool {
        !self.released.contains(formula.node())
    }

    /// The least and greatest integer that the assertions leave to an unknown, where known.
    pub fn whole_range(&self, unknown: Node) -> (Option<Int>, Option<Int>) {
        let range = self.builder.ranges.of_unknown(unknown).cloned().unwrap_or_default();
        (range.lower.map(|end| end.ceil()), range.upper.map(|end| end.floor()))
    }

    /// The distance between the known bounds of an unknown; `u64::MAX` if that is large or infinite.
    pub fn width(&self, unknown: Node) -> u64 {
        let ends = self
            .builder
            .ranges
            .of_unknown(unknown)
            .and_then(|range| range.lower.as_ref().zip(range.upper.as_ref()));
        ends.and_then(|(lower, upper)| Some(upper.real.to_i64()?.abs_diff(lower.real.to_i64()?)))
            .unwrap_or(u64::MAX)
    }

    /// Takes in assertions, and returns the formulas that the search must satisfy for them.
    pub fn assert(
        &mut self,
        terms: &Terms,
        assertions: &[TermId],
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        let mut formulas = Vec::with_capacity(assertions.len());
        for &assertion in assertions {
            formulas.push(self.translator.formula(&mut self.builder, terms, assertion, budget)?);
        }
        if self.rewriter.eliminated() > 0 {
            for formula in &mut formulas {
                *formula = self.rewrite(*formula, budget)?;
            }
        }
        let mut conjuncts = self.exploit_facts(formulas, budget)?;
        let definitions = self.released.release(&mut self.builder, &conjuncts, budget)?;
        conjuncts.extend(definitions);
        Ok(conjuncts)
    }

    /// The formula for a term that is not asserted. Definitions that the search must satisfy for it
    /// to have its meaning are appended to `definitions`.
    pub fn convert(
        &mut self,
        terms: &Terms,
        term: TermId,
        definitions: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        let formula = self.translator.formula(&mut self.builder, terms, term, budget)?;
        let formula = self.rewrite(formula, budget)?;
        definitions.extend(self.released.release(&mut self.builder, &[formula], budget)?);
        Ok(formula)
    }

    /// Like [`Simplifier::convert`], for a numeric term.
    pub fn convert_number(
        &mut self,
        terms: &Terms,
        term: TermId,
        definitions: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<SumId, Stop> {
        let sum = self.translator.number(&mut self.builder, terms, term, budget)?;
        let sum = self.rewriter.sum(&mut self.builder, &self.released, sum, budget)?;
        definitions.extend(self.released.release_sum(&mut self.builder, sum, budget)?);
        Ok(sum)
    }

    /// The atoms in the formulas given out since the last call, and maybe some constants.
    pub fn take_atoms(&mut self) -> Vec<Node> {
        std::mem::take(&mut self.released.atoms)
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.builder.push();
        self.translator.push();
        self.rewriter.push();
        self.released.push();
    }

    /// Forgets everything since the matching push.
    pub fn pop(&mut self) {
        self.builder.pop();
        self.translator.pop();
        self.rewriter.pop();
        self.released.pop();
    }

    /// The number of variables replaced by their definitions.
    pub fn eliminated(&self) -> usize {
        self.rewriter.eliminated()
    }

    fn rewrite(&mut self, formula: Formula, budget: &Budget) -> Result<Formula, Stop> {
        self.rewriter.formula(&mut self.builder, &self.released, formula, budget)
    }
}
