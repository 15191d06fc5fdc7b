//! Collects the steps that the empty clause rests on, and works out the lazy ones among them.

use crate::steps::{Rule, StepId, Steps};
use crate::{Elaborator, Literal, Result};
use farkas_term::{Op, TermId, Terms};

/// A finished proof.
pub struct Proof {
    pub(crate) terms: Terms,
    pub(crate) steps: Steps,
    /// The assumptions, and then the other steps, each after its premises.
    pub(crate) order: Vec<StepId>,
    /// The step that concludes the conjunction of what each term `ite` equals, if any is needed.
    pub(crate) ites: Option<StepId>,
    assumed: Vec<usize>,
}

impl Proof {
    /// The positions of the assertions that it assumes, in increasing order.
    pub fn assumed(&self) -> &[usize] {
        &self.assumed
    }
}

impl Elaborator<'_> {
    /// Ends the proof with a step that concludes the empty clause.
    pub(crate) fn finish_with(mut self, last: StepId) -> Result<Proof> {
        let (mut assumptions, mut ites, mut others) = (Vec::new(), Vec::new(), Vec::new());
        let (mut is_met, mut open) = (Vec::new(), Vec::new());
        let mut next = Some(last);
        loop {
            if let Some(step) = next.take() {
                let step = self.settle(step)?;
                is_met.resize(self.steps.len(), false);
                if !std::mem::replace(&mut is_met[step.0 as usize], true) {
                    self.budget.spend(16 + 2 * self.steps.premises(step).len() as u64)?;
                    open.push((step, 0));
                }
            }
            let Some((step, place)) = open.last_mut() else { break };
            if let Some(&premise) = self.steps.premises(*step).get(*place) {
                (next, *place) = (Some(premise), *place + 1);
                continue;
            }
            match self.steps.rule(*step) {
                Rule::Assume(position) => assumptions.push((position as usize, *step)),
                Rule::IteIntro => ites.push(*step),
                _ => others.push(*step),
            }
            open.pop();
        }
        assumptions.sort_unstable_by_key(|assumption| assumption.0);
        let (assumed, mut order): (_, Vec<_>) = assumptions.into_iter().unzip();
        let conjunction = self.introduce_ites(&ites, &mut order)?;
        order.extend(ites.into_iter().chain(others));
        Ok(Proof {
            terms: std::mem::take(self.terms),
            steps: self.steps,
            order,
            ites: conjunction,
            assumed,
        })
    }

    /// The step that a lazy one is worked out as; any other is itself.
    fn settle(&mut self, mut step: StepId) -> Result<StepId> {
        loop {
            step = self.steps.worked_out(step);
            let Rule::Lazy(lazy) = self.steps.rule(step) else { return Ok(step) };
            let clause: smallvec::SmallVec<[_; 8]> = self.steps.clause(step).into();
            let done = self.work_out(lazy, &clause)?;
            self.steps.set_rule(step, Rule::Done(done));
        }
    }

    /// Appends the steps that conclude the conjunction of `true` and what some terms `ite` equal.
    fn introduce_ites(
        &mut self,
        ites: &[StepId],
        order: &mut Vec<StepId>,
    ) -> Result<Option<StepId>> {
        if ites.is_empty() {
            return Ok(None);
        }
        let operands = ites.iter().map(|&step| self.steps.clause(step)[0].term);
        let operands: Vec<_> = [TermId::TRUE].into_iter().chain(operands).collect();
        let (truth, all) = (Literal::of(TermId::TRUE), Literal::of(self.app(Op::And, &operands)?));
        let equivalence = Literal::of(self.app(Op::Eq, &[truth.term, all.term])?);
        let introduction = self.steps.axiom("ite_intro", &[equivalence]);
        let implication = self.steps.add(Rule::Plain("equiv1"), &[!truth, all], &[introduction]);
        let truth = self.steps.axiom("true", &[truth]);
        let conjunction = self.steps.resolution(&[all], &[implication, truth]);
        order.extend([introduction, implication, truth, conjunction]);
        Ok(Some(conjunction))
    }
}
