//! The trace: why each result of the simplifier is right, kept only for a proof or a core.
//!
//! A step is a claim and a hint. The claim is small, such as "this term is equivalent to that
//! formula". The hint lists the earlier steps and the definitions that it follows from by
//! propositional reasoning and Farkas sums. No pass says how: `farkas-proof` works that out, and only
//! for the steps that a refutation turns out to need.
//!
//! A pass opens a [`Frame`], lets the constructors that it calls cite what they rely on, and concludes
//! the frame with its claim.

use crate::{Formula, Node, ScopedTable, SumId};
use farkas_num::Delta;
use farkas_term::{Op, TermId};

/// How much is recorded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tracing {
    /// Nothing.
    #[default]
    Off,
    /// Only which tracked assertions each result depends on. Every technique stays in use.
    Cores,
    /// Enough for a proof. Techniques that have no steps are off.
    Proofs,
}

/// A step of a [`Trace`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StepId(u32);

impl StepId {
    /// Stands for any claim that needs no step: one that is trivial, or for a core one that depends on
    /// no tracked assertion.
    pub const NONE: StepId = StepId(0);

    /// The step's number, at most [`Trace::step_count`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a result was made from.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    /// A term of the input.
    Term(TermId),
    /// A comparison of two terms, which may be part of a chain or of a `distinct`.
    Comparison(Op, TermId, TermId),
    /// The exclusive-or of so many of the first arguments of a term.
    XorPrefix(TermId, u32),
    /// A node, before it was rewritten.
    Node(Node),
    /// An equation between the first term `ite` and a branch of the second.
    Branch(Node, Node),
}

/// What a step says.
#[derive(Clone, Copy, Debug)]
pub enum Claim {
    /// All that its premises say.
    Premises,
    /// An assertion or assumption holds.
    Assumed(TermId),
    /// A term holds, which is at this position in the conjunction that the one premise concludes.
    Conjunct(TermId, u32),
    /// One of some formulas holds; see [`Trace::clause`].
    Clause(u32, u32),
    /// A form is at most a limit (`true`) or at least (`false`); see [`Trace::limit`].
    Bound(SumId, u32, bool),
    /// A formula is equivalent to its source.
    Equivalent(Source, Formula),
    /// A sum equals its source.
    Equal(Source, SumId),
    /// An object equals its source.
    Same(Source, Node),
}

/// What a step may use.
#[derive(Clone, Copy, Debug)]
pub enum Premise {
    /// The claim of an earlier step.
    Step(StepId),
    /// The definition of a node by its children.
    Node(Node),
    /// That a conjunction implies its operand at this position.
    Operand(Node, u32),
    /// The definition of a term by its arguments.
    Term(TermId),
    /// That a form has an integer value.
    Integer(SumId),
    /// That the quotient or floor behind a term, less this sum, has an integer value.
    Quotient(TermId, SumId),
}

/// Where a node was first made. A proof may then let the source stand for the node, and spare the
/// steps between them.
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// By this step, whose claim names the source.
    Step(StepId),
    /// An atom was made from this, which may or may not have the same linear form.
    Spelling(Source),
}

/// A step under construction.
#[derive(Clone, Copy)]
pub struct Frame {
    pending: usize,
    /// The number of nodes at its start.
    pub(crate) nodes: usize,
}

/// The steps. Invariant: the premises of a step are earlier than it.
#[derive(Default)]
pub struct Trace {
    mode: Tracing,
    /// Each claim with where its premises end. Step `n` is at position `n - 1`.
    steps: Vec<(Claim, u32)>,
    premises: Vec<Premise>,
    formulas: Vec<Formula>,
    limits: Vec<Delta>,
    /// What the open frames have cited.
    pending: Vec<Premise>,
    /// By the code of a formula, the first step that says that it holds.
    facts: ScopedTable<Option<StepId>>,
    origins: ScopedTable<Option<Origin>>,
    /// The number of nodes when the last step was concluded. Steps may mention any of them.
    pub(crate) sealed: usize,
    marks: Vec<[usize; 4]>,
}

/// Reading.
impl Trace {
    /// Whether anything is recorded.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.mode != Tracing::Off
    }

    /// Whether enough for a proof is recorded.
    #[inline]
    pub fn has_proofs(&self) -> bool {
        self.mode == Tracing::Proofs
    }

    /// The number of steps.
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// What a step says.
    pub fn claim(&self, step: StepId) -> Claim {
        step.index().checked_sub(1).map_or(Claim::Premises, |at| self.steps[at].0)
    }

    /// What a step may use.
    pub fn premises(&self, step: StepId) -> &[Premise] {
        let end = |count: usize| count.checked_sub(1).map_or(0, |at| self.steps[at].1 as usize);
        &self.premises[end(step.index().saturating_sub(1))..end(step.index())]
    }

    /// The formulas of a [`Claim::Clause`].
    pub fn clause(&self, start: u32, end: u32) -> &[Formula] {
        &self.formulas[start as usize..end as usize]
    }

    /// The limit of a [`Claim::Bound`].
    pub fn limit(&self, position: u32) -> &Delta {
        &self.limits[position as usize]
    }

    /// The step that says that a formula holds, which the simplifier must have given out as such.
    pub fn fact(&self, formula: Formula) -> StepId {
        let step = self.facts.get(formula.0 as usize);
        debug_assert!(step.is_some() || !self.is_on());
        step.unwrap_or_default()
    }

    /// Where a node was first made, if that is of use.
    pub fn origin(&self, node: Node) -> Option<Origin> {
        self.origins.get(node.index())
    }

    /// The assertions and assumptions that some steps rest on.
    pub fn assumed_by(&self, steps: impl IntoIterator<Item = StepId>) -> Vec<TermId> {
        let mut open: Vec<_> = steps.into_iter().collect();
        let (mut is_met, mut assumed) = (vec![false; self.steps.len() + 1], Vec::new());
        while let Some(step) = open.pop() {
            if std::mem::replace(&mut is_met[step.index()], true) {
                continue;
            }
            if let Claim::Assumed(term) = self.claim(step) {
                assumed.push(term);
            }
            open.extend(self.premises(step).iter().filter_map(|premise| match premise {
                Premise::Step(step) => Some(step),
                _ => None,
            }));
        }
        assumed
    }
}

/// Writing.
impl Trace {
    pub(crate) fn new(mode: Tracing) -> Trace {
        Trace { mode, ..Trace::default() }
    }

    #[inline]
    pub(crate) fn frame(&self, nodes: usize) -> Frame {
        Frame { pending: self.pending.len(), nodes }
    }

    /// Adds a step to the premises of the innermost frame.
    #[inline]
    pub(crate) fn cite(&mut self, step: StepId) {
        if step != StepId::NONE {
            self.pending.push(Premise::Step(step));
        }
    }

    /// The same for the step that says that a formula holds.
    #[inline]
    pub(crate) fn cite_fact(&mut self, formula: Formula) {
        if self.is_on() {
            self.cite(self.fact(formula));
        }
    }

    /// The same for a premise that is valid, and so of no account in a core.
    #[inline]
    pub(crate) fn hint(&mut self, premise: Premise) {
        if self.has_proofs() {
            self.pending.push(premise);
        }
    }

    /// Closes a frame without a step.
    #[inline]
    pub(crate) fn abandon(&mut self, frame: Frame) {
        self.pending.truncate(frame.pending);
    }

    /// Closes a frame with a claim.
    pub(crate) fn conclude(&mut self, frame: Frame, claim: Claim) -> StepId {
        let is_needed = match claim {
            Claim::Premises => false,
            Claim::Assumed(_) => true,
            _ => self.has_proofs(),
        };
        let step = match self.pending[frame.pending..] {
            [] if !is_needed => StepId::NONE,
            [Premise::Step(only)] if !is_needed => only,
            ref premises => {
                self.premises.extend_from_slice(premises);
                let claim = if is_needed { claim } else { Claim::Premises };
                self.steps.push((claim, self.premises.len() as u32));
                StepId(self.steps.len() as u32)
            }
        };
        self.abandon(frame);
        step
    }

    pub(crate) fn clause_claim(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Claim {
        let start = self.formulas.len() as u32;
        if self.has_proofs() {
            self.formulas.extend(formulas);
        }
        Claim::Clause(start, self.formulas.len() as u32)
    }

    pub(crate) fn bound_claim(&mut self, form: SumId, limit: &Delta, is_upper: bool) -> Claim {
        let position = self.limits.len() as u32;
        self.limits.extend(self.has_proofs().then(|| limit.clone()));
        Claim::Bound(form, position, is_upper)
    }

    pub(crate) fn is_fact(&self, formula: Formula) -> bool {
        self.facts.get(formula.0 as usize).is_some()
    }

    pub(crate) fn set_fact(&mut self, formula: Formula, step: StepId) {
        self.facts.set(formula.0 as usize, Some(step));
    }

    /// The first origin stays, unless it is only a guess at how the input might spell an atom.
    pub(crate) fn set_origin(&mut self, node: Node, origin: Origin) {
        let is_guess = |origin| matches!(origin, Origin::Spelling(Source::Branch(..)));
        if self.origin(node).is_none_or(|old| is_guess(old) && !is_guess(origin)) {
            self.origins.set(node.index(), Some(origin));
        }
    }

    pub(crate) fn push(&mut self) {
        debug_assert!(self.pending.is_empty());
        let sizes = [self.steps.len(), self.premises.len(), self.formulas.len(), self.limits.len()];
        self.marks.push(sizes);
        self.facts.push();
        self.origins.push();
    }

    pub(crate) fn pop(&mut self) {
        let [steps, premises, formulas, limits] = self.marks.pop().expect("an open scope");
        self.steps.truncate(steps);
        self.premises.truncate(premises);
        self.formulas.truncate(formulas);
        self.limits.truncate(limits);
        self.sealed = 0;
        self.facts.pop();
        self.origins.pop();
    }
}
