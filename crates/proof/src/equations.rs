//! Steps by Alethe's rules for equality: reflexivity, transitivity and congruence.

use crate::local::Local;
use crate::steps::StepId;
use crate::{Elaborator, Literal, Result};
use farkas_term::{Op, Sort, TermId};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

#[derive(Default)]
pub struct Equations {
    /// By its sides, the older first, the equation that stands for both orientations.
    of_sides: FxHashMap<[TermId; 2], TermId>,
    /// By its conclusion, the step for a congruence or for reflexivity.
    steps: FxHashMap<TermId, StepId>,
}

impl Elaborator<'_> {
    /// Whether a term applies a function. A nonlinear operator counts as one, and so does a division
    /// by zero.
    pub(crate) fn is_application(&self, term: TermId) -> bool {
        matches!(self.terms.op(term), Op::Apply(_))
            || self.terms.is_by_zero(term)
            || self.terms.is_nonlinear(term)
    }

    /// The equation between two terms, always in one orientation: that of the problem, if it has one.
    pub(crate) fn equation(&mut self, a: TermId, b: TermId) -> Result<TermId> {
        let sides @ [older, newer] = [a.min(b), a.max(b)];
        if let Some(&equation) = self.equations.of_sides.get(&sides) {
            return Ok(equation);
        }
        let (mark, count) = (self.terms.mark(), self.terms.len());
        let mut equation = self.app(Op::Eq, &sides)?;
        if equation.index() >= count {
            self.terms.truncate(mark);
            equation = self.app(Op::Eq, &[newer, older])?;
        }
        self.equations.of_sides.insert(sides, equation);
        Ok(equation)
    }

    /// The step that says that a chain of equations implies another. It may be empty.
    pub(crate) fn chain(&mut self, links: &[TermId], goal: TermId) -> StepId {
        if links.is_empty() {
            let step = self.equations.steps.entry(goal);
            return *step.or_insert_with(|| self.steps.axiom("eq_reflexive", &[Literal::of(goal)]));
        }
        // The rule takes at least two links, so one that is only turned round is walked three times.
        let walk = links.iter().cycle().take(if links.len() == 1 { 3 } else { links.len() });
        let mut clause: SmallVec<[_; 8]> = walk.map(|&link| !Literal::of(link)).collect();
        clause.push(Literal::of(goal));
        self.steps.axiom("eq_transitive", &clause)
    }

    /// The step that says that two applications of one function are equal if the arguments in which
    /// they differ are. Its last literal is their equation.
    pub(crate) fn congruence(&mut self, a: TermId, b: TermId) -> Result<StepId> {
        let goal = self.equation(a, b)?;
        if let Some(&step) = self.equations.steps.get(&goal) {
            return Ok(step);
        }
        let (mut all, mut differing) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 8]>::new());
        let (mut premises, arity): (SmallVec<[_; 4]>, _) =
            (smallvec![StepId(0)], self.terms.args(a).len());
        self.budget.spend(32 * arity as u64)?;
        for position in 0..arity {
            let [x, y] = [a, b].map(|it| self.terms.args(it)[position]);
            let equation = self.equation(x, y)?;
            if x != y {
                differing.push(!Literal::of(equation));
            } else if let step = self.chain(&[], equation)
                && !premises[1..].contains(&step)
            {
                premises.push(step);
            }
            all.push(!Literal::of(equation));
        }
        [&mut all, &mut differing].into_iter().for_each(|clause| clause.push(Literal::of(goal)));
        premises[0] = self.steps.axiom("eq_congruent", &all);
        let step = self.steps.resolution(&differing, &premises);
        Ok(*self.equations.steps.entry(goal).or_insert(step))
    }

    /// Adds the premises that say what an equation means, if it is one between formulas.
    pub(crate) fn offer_equivalence(&mut self, local: &mut Local, equation: TermId) -> Result<()> {
        if self.terms.sort(self.terms.args(equation)[0]) == Sort::Bool {
            self.offer_definition(local, equation)?;
        }
        Ok(())
    }

    /// Adds the premises that define a term.
    pub(crate) fn offer_definition(&mut self, local: &mut Local, term: TermId) -> Result<()> {
        self.definition(term).map(|steps| steps.for_each(|step| self.offer(local, StepId(step))))
    }
}
