//! The builder's way of writing to the [trace](crate::trace). All of it does nothing if that is off.

use super::Builder;
use crate::trace::{Claim, Frame, Origin, Premise, Source, StepId};
use crate::{Formula, Kind, Linear, Node, Relation, SumId};
use farkas_num::Rat;

impl Builder {
    /// Opens a frame.
    #[inline]
    pub fn begin(&self) -> Frame {
        self.trace.frame(self.store.node_count())
    }

    /// Closes a frame with a claim.
    #[inline]
    pub fn conclude(&mut self, frame: Frame, claim: Claim) -> StepId {
        if !self.trace.is_on() {
            return StepId::NONE;
        }
        self.trace.sealed = self.store.node_count();
        self.trace.conclude(frame, claim)
    }

    /// Concludes that one of some formulas holds.
    pub fn conclude_clause(&mut self, frame: Frame, formulas: &[Formula]) -> StepId {
        let claim = self.trace.clause_claim(formulas.iter().copied());
        self.conclude(frame, claim)
    }

    /// Concludes that a formula holds for as long as the current scope is open.
    #[inline]
    pub fn conclude_fact(&mut self, frame: Frame, formula: Formula) -> Formula {
        if self.trace.is_on() && !self.trace.is_fact(formula) {
            let step = self.conclude_clause(frame, &[formula]);
            self.trace.set_fact(formula, step);
        }
        self.trace.abandon(frame);
        formula
    }

    /// Concludes that a formula is equivalent to its source.
    #[inline]
    pub fn conclude_equivalent(&mut self, frame: Frame, source: Source, result: Formula) -> StepId {
        // The source can stand for the result only if no step that it rests on speaks of that.
        let is_new = self.is_newest(result.node(), frame.nodes.max(self.trace.sealed));
        let step = self.conclude(frame, Claim::Equivalent(source, result));
        if is_new
            && matches!(
                self.store.kind(result.node()),
                Kind::And(_) | Kind::Xor(..) | Kind::Ite(..)
            )
        {
            self.trace.set_origin(result.node(), Origin::Step(step));
        }
        step
    }

    /// Concludes that a sum equals its source, which is a term `ite` if `is_ite`.
    #[inline]
    pub fn conclude_equal(
        &mut self,
        frame: Frame,
        source: Source,
        is_ite: bool,
        result: SumId,
    ) -> StepId {
        let step = self.conclude(frame, Claim::Equal(source, result));
        if is_ite
            && let Some(node) = self.store.as_unknown(result)
            && self.is_newest(node, frame.nodes)
            && matches!(self.store.kind(node), Kind::TermIte(..))
        {
            self.trace.set_origin(node, Origin::Step(step));
        }
        step
    }

    /// Concludes that an object equals its source.
    #[inline]
    pub fn conclude_same(&mut self, frame: Frame, source: Source, result: Node) -> StepId {
        self.conclude(frame, Claim::Same(source, result))
    }

    /// Whether proofs are traced, and a node is the last one and not among the first `old`.
    #[inline]
    fn is_newest(&self, node: Node, old: usize) -> bool {
        self.trace.has_proofs()
            && node.index() >= old
            && node.index() + 1 == self.store.node_count()
    }

    /// Lets the current frame use the definition of a formula that was built of `parts`, unless it
    /// is just one of them.
    pub fn hint_built(&mut self, formula: Formula, parts: &[Formula]) {
        if !parts.contains(&formula) {
            self.trace.hint(Premise::Node(formula.node()));
        }
    }

    /// The plain atom `unknown = value`, spelled like a branch of the term `ite` `parent` if given.
    pub fn equation(&mut self, unknown: Node, value: SumId, parent: Option<Node>) -> Formula {
        let mut linear = Linear::of(unknown);
        self.store.add_to(&mut linear, value, &-Rat::ONE);
        let atom = self.compare_plainly(Relation::Equal, &mut linear);
        if let Some(parent) = parent.filter(|_| self.trace.has_proofs()) {
            self.trace.set_origin(atom.node(), Origin::Spelling(Source::Branch(unknown, parent)));
        }
        atom
    }
}
