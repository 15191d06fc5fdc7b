//! Collects the steps that the empty clause rests on, and keeps the promises among them.

use crate::steps::{Promise, Rule};
use crate::{Literal, Proof, Result, StepId};
use farkas_term::{Op, TermId};
use farkas_theory::Budget;

/// A finished proof.
pub struct Refutation {
    pub(crate) proof: Proof,
    /// The assumptions, and then the other steps, each after its premises.
    pub(crate) order: Vec<StepId>,
    /// The step that concludes the conjunction of what each choice equals, if any is needed.
    pub(crate) choices: Option<StepId>,
    assumed: Vec<usize>,
}

impl Refutation {
    /// The positions of the assertions that it assumes, in increasing order.
    pub fn assumed(&self) -> &[usize] {
        &self.assumed
    }
}

impl Proof {
    /// Ends the proof with a step that concludes the empty clause.
    pub fn finish_with(mut self, last: StepId, budget: &Budget) -> Result<Refutation> {
        let (mut assumptions, mut choices, mut others) = (Vec::new(), Vec::new(), Vec::new());
        let (mut is_met, mut open) = (Vec::new(), Vec::new());
        let mut next = Some(last);
        loop {
            if let Some(step) = next.take() {
                let step = self.keep(step, budget)?;
                is_met.resize(self.steps.len(), false);
                if !std::mem::replace(&mut is_met[step.0 as usize], true) {
                    budget.spend(16 + 2 * self.steps.premises(step).len() as u64)?;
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
                Rule::Choice => choices.push(*step),
                _ => others.push(*step),
            }
            open.pop();
        }
        assumptions.sort_unstable_by_key(|assumption| assumption.0);
        let (assumed, mut order): (_, Vec<_>) = assumptions.into_iter().unzip();
        let conjunction = self.introduce_choices(&choices, &mut order)?;
        order.extend(choices.into_iter().chain(others));
        Ok(Refutation { proof: self, order, choices: conjunction, assumed })
    }

    /// The step that does what `step` promises, or that itself.
    fn keep(&mut self, mut step: StepId, budget: &Budget) -> Result<StepId> {
        loop {
            step = self.steps.keeper(step);
            let Rule::Promise(promise) = self.steps.rule(step) else { return Ok(step) };
            let clause = self.steps.clause(step).to_vec();
            let keeper = match promise {
                Promise::Lemma(except) => self.prove_lemma(&clause, except, budget)?,
                Promise::Split(form) => self.prove_split(&clause, form, budget)?,
                Promise::Taken(branch) => self.prove_taken(branch)?,
                Promise::Support(variable) => self.prove_support(variable, &clause, budget)?,
            };
            self.steps.set_rule(step, Rule::Kept(keeper));
        }
    }

    /// Appends the steps that conclude the conjunction of `true` and what the choices equal.
    fn introduce_choices(
        &mut self,
        choices: &[StepId],
        order: &mut Vec<StepId>,
    ) -> Result<Option<StepId>> {
        if choices.is_empty() {
            return Ok(None);
        }
        let operands = choices.iter().map(|&step| self.steps.clause(step)[0].term);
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
