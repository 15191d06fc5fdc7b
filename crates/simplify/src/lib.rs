//! Turns assertions into simplified formulas of a small normal form, and models back.
//!
//! ```text
//! terms -> translate -> passes -> freeze -> formulas for the search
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
mod freeze;
mod model;
mod passes;
mod rewrite;
mod store;
pub mod trace;
mod translate;

use build::Builder;
pub use farkas_base::ScopedTable;
use farkas_base::Tuning;
use farkas_num::Int;
use farkas_term::{Sort, TermId, Terms};
use farkas_theory::{Budget, Stop};
pub use formula::{Formula, Kind, Node, Operand, Relation, SumId};
use freeze::Frozen;
pub use model::Valuation;
use rewrite::Rewriter;
pub use store::Store;
use trace::{Claim, StepId, Trace, Tracing};
use translate::Translator;

/// A linear combination of unknowns, under construction.
pub type Linear = farkas_num::LinearSum<Node>;

/// The simplifier. After a [`Stop`] it is in no usable state and must be dropped.
pub struct Simplifier {
    builder: Builder,
    translator: Translator,
    rewriter: Rewriter,
    frozen: Frozen,
}

impl Simplifier {
    /// A simplifier that has seen no assertion.
    pub fn new(tuning: Tuning, tracing: Tracing) -> Simplifier {
        Simplifier {
            builder: Builder::new(tuning, tracing),
            translator: Translator::default(),
            rewriter: Rewriter::default(),
            frozen: Frozen::default(),
        }
    }

    /// Why the formulas so far are right.
    #[inline]
    pub fn trace(&self) -> &Trace {
        &self.builder.trace
    }

    /// The steps for the ends of [`Simplifier::integer_range`].
    pub fn range_steps(&self, unknown: Node) -> [StepId; 2] {
        [false, true].map(|is_upper| self.builder.range_step(unknown, is_upper))
    }

    /// The formulas made so far.
    #[inline]
    pub fn store(&self) -> &Store {
        &self.builder.store
    }

    /// Whether a node is part of a formula that has been given out, other than a definition.
    #[inline]
    pub fn is_frozen(&self, node: Node) -> bool {
        self.frozen.contains(node)
    }

    /// Whether a frozen node has more than one parent.
    #[inline]
    pub fn is_shared(&self, node: Node) -> bool {
        self.frozen.is_shared(node)
    }

    /// Whether an unknown is an argument of a frozen application, just as it is.
    #[inline]
    pub fn is_argument(&self, unknown: Node) -> bool {
        self.frozen.is_argument(unknown)
    }

    /// Whether a formula that was given out only defines an unknown, and so holds at any point.
    pub fn is_definition(&self, formula: Formula) -> bool {
        !self.frozen.contains(formula.node())
    }

    /// The least and greatest integer that the assertions leave to an unknown, where known.
    pub fn integer_range(&self, unknown: Node) -> (Option<Int>, Option<Int>) {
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

    /// Takes in assertions, and returns the formulas that the search must satisfy for them. A trace
    /// for cores tracks the last `tracked` of them.
    pub fn assert(
        &mut self,
        terms: &Terms,
        assertions: &[TermId],
        tracked: usize,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        let mut conjuncts = Vec::with_capacity(assertions.len());
        let (mut open, mut opened) = (Vec::new(), rustc_hash::FxHashSet::default());
        for (position, &assertion) in assertions.iter().enumerate() {
            let is_tracked = self.trace().has_proofs() || position + tracked >= assertions.len();
            open.push((assertion, if is_tracked { self.assume(assertion) } else { StepId::NONE }));
            while let Some((term, step)) = open.pop() {
                // A proof then takes just the conjuncts that it needs, each in one step.
                if self.trace().has_proofs() && terms.op(term) == farkas_term::Op::And {
                    let operands = if opened.insert(term) { terms.args(term) } else { &[] };
                    budget.tick(16 * operands.len())?;
                    for (position, &operand) in operands.iter().enumerate().rev() {
                        let frame = self.builder.begin();
                        self.builder.trace.cite(step);
                        open.push((
                            operand,
                            self.builder.conclude(frame, Claim::Conjunct(operand, position as u32)),
                        ));
                    }
                    continue;
                }
                let frame = self.builder.begin();
                self.builder.trace.cite(step);
                let formula = self.translator.formula(&mut self.builder, terms, term, budget)?;
                conjuncts.push(self.builder.conclude_fact(frame, formula));
            }
        }
        if self.rewriter.eliminated() > 0 {
            for conjunct in &mut conjuncts {
                let frame = self.builder.begin();
                self.builder.trace.cite_fact(*conjunct);
                let image = self.rewrite(*conjunct, budget)?;
                *conjunct = self.builder.conclude_fact(frame, image);
            }
        }
        self.run_passes(&mut conjuncts, budget)?;
        let definitions = self.frozen.freeze(&mut self.builder, &conjuncts, budget)?;
        conjuncts.extend(definitions);
        Ok(conjuncts)
    }

    /// The formula for a term that is not asserted, and the step that says that it holds if the term
    /// is assumed. Definitions that the search must satisfy for it to have its meaning are appended to
    /// `definitions`.
    pub fn convert(
        &mut self,
        terms: &Terms,
        term: TermId,
        definitions: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(Formula, StepId), Stop> {
        let (assumed, frame) = (self.assume(term), self.builder.begin());
        self.builder.trace.cite(assumed);
        let formula = self.translator.formula(&mut self.builder, terms, term, budget)?;
        let formula = self.rewrite(formula, budget)?;
        let step = self.builder.conclude_clause(frame, &[formula]);
        definitions.extend(self.frozen.freeze(&mut self.builder, &[formula], budget)?);
        Ok((formula, step))
    }

    /// Notes that what [`Simplifier::convert`] has given holds for as long as the current scope is open.
    pub fn affirm(&mut self, formula: Formula, step: StepId) {
        if self.trace().is_on() && !self.trace().is_fact(formula) {
            self.builder.trace.set_fact(formula, step);
        }
    }

    fn assume(&mut self, term: TermId) -> StepId {
        self.builder.conclude(self.builder.begin(), Claim::Assumed(term))
    }

    /// For each eliminated variable that is `wanted`, the formula that equates it with what it has been
    /// replaced by.
    pub fn defining_equations(
        &mut self,
        wanted: impl Fn(farkas_term::VarId) -> bool,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        let mut equations = Vec::new();
        for node in (0..self.store().node_count() as u32).map(Node) {
            let is_replaced = self.rewriter.definition(node) != rewrite::Image::Itself;
            match self.store().kind(node) {
                Kind::BoolVar(var) if is_replaced && wanted(var) => {
                    let image = self.rewrite(node.formula(), budget)?;
                    equations.push(!self.builder.xor(node.formula(), image));
                }
                Kind::Input(var) if is_replaced && wanted(var) => {
                    let sum = self.builder.sum_of(node);
                    let image = self.rewriter.sum(&mut self.builder, &self.frozen, sum, budget)?;
                    equations.push(self.builder.equation(node, image, None));
                }
                Kind::Object(var) if is_replaced && wanted(var) => {
                    let image =
                        self.rewriter.object(&mut self.builder, &self.frozen, node, budget)?;
                    equations.push(self.builder.same(node, image));
                }
                _ => {}
            }
        }
        Ok(equations)
    }

    /// Like [`Simplifier::convert`], for a numeric term.
    pub fn convert_number(
        &mut self,
        terms: &Terms,
        term: TermId,
        definitions: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<SumId, Stop> {
        let frame = self.builder.begin();
        let sum = self.translator.number(&mut self.builder, terms, term, budget)?;
        let sum = self.rewriter.sum(&mut self.builder, &self.frozen, sum, budget)?;
        self.builder.trace.abandon(frame);
        definitions.extend(self.frozen.freeze_sum(&mut self.builder, sum, budget)?);
        Ok(sum)
    }

    /// Freezes what [`Simplifier::peek`] has given, and returns the definitions that it newly needs.
    pub fn freeze(&mut self, operand: Operand, budget: &Budget) -> Result<Vec<Formula>, Stop> {
        match operand {
            Operand::Formula(formula) => self.frozen.freeze(&mut self.builder, &[formula], budget),
            Operand::Sum(sum) => self.frozen.freeze_sum(&mut self.builder, sum, budget),
            Operand::Object(object) => self.frozen.freeze_object(&mut self.builder, object, budget),
        }
    }

    /// What a term would become, without freezing it.
    pub fn peek(&mut self, terms: &Terms, term: TermId, budget: &Budget) -> Result<Operand, Stop> {
        let Simplifier { builder, translator, rewriter, frozen } = self;
        let frame = builder.begin();
        let operand = match terms.sort(term) {
            Sort::Bool => {
                let formula = translator.formula(builder, terms, term, budget)?;
                Operand::Formula(rewriter.formula(builder, frozen, formula, budget)?)
            }
            Sort::Int | Sort::Real => {
                let sum = translator.number(builder, terms, term, budget)?;
                Operand::Sum(rewriter.sum(builder, frozen, sum, budget)?)
            }
            Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => {
                let object = translator.object(builder, terms, term, budget)?;
                Operand::Object(rewriter.object(builder, frozen, object, budget)?)
            }
        };
        builder.trace.abandon(frame);
        Ok(operand)
    }

    /// Sees to it that the term that spells a frozen nonlinear application becomes just that. Facts that
    /// have come since might else make it something simpler, and a lemma about it would miss.
    pub fn bind(&mut self, term: TermId, application: Node) {
        if !self.trace().has_proofs() {
            self.translator.bind(term, self.builder.sum_of(application));
        }
    }

    /// The arithmetic atoms in the formulas given out since the last call, the applications with
    /// numeric arguments or results, and maybe some constants.
    pub fn take_atoms(&mut self) -> Vec<Node> {
        std::mem::take(&mut self.frozen.atoms)
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.builder.push();
        self.translator.push();
        self.rewriter.push();
        self.frozen.push();
    }

    /// Forgets everything since the matching push.
    pub fn pop(&mut self) {
        self.builder.pop();
        self.translator.pop();
        self.rewriter.pop();
        self.frozen.pop();
    }

    /// The number of variables replaced by their definitions.
    pub fn eliminated(&self) -> usize {
        self.rewriter.eliminated()
    }

    fn rewrite(&mut self, formula: Formula, budget: &Budget) -> Result<Formula, Stop> {
        self.rewriter.formula(&mut self.builder, &self.frozen, formula, budget)
    }
}
