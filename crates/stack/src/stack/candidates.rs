//! What is made of the search's last assignment: a model, or only a *candidate*, which satisfies the
//! lemmas made so far. Program verifiers read a failed proof's error trace off a candidate.

use super::Stack;
use crate::{Answer, Error, Reason, reason_of, spelling};
use farkas_portfolio::Budget;
use farkas_term::{Evaluator, Meter, TermId};
use rustc_hash::FxHashSet;

const INCOMPLETE: Answer = Answer::Unknown(Reason::Incomplete);

impl Stack {
    /// Does a check with `decide`, and with what the search does not know of: the definitions of
    /// recursive functions, and the sizes of foreign sorts.
    pub(super) fn check_with(
        &mut self,
        budget: &Budget,
        decide: impl FnOnce(&mut Stack) -> Result<Answer, Error>,
    ) -> Result<Answer, Error> {
        let is_recursive = self.terms.has_definitions();
        if is_recursive && let Err(stop) = self.assert_definitions(budget) {
            return Ok(Answer::Unknown(reason_of(stop)));
        }
        let mut answer = decide(self)?;
        let is_plain = self.objective_count() == 0;
        self.has_candidate = answer == INCOMPLETE && is_plain && self.engine.has_candidate();
        if self.has_candidate && is_recursive && self.lost.is_none() {
            let candidate = self.model.take().unwrap_or_else(|| self.engine.model());
            answer = if self.holds_by_unfolding(&candidate, budget) { Answer::Sat } else { answer };
            self.model = Some(candidate);
        }
        if answer == Answer::Sat && self.terms.foreign_sorts().next().is_some() {
            let is_ground = is_plain && !self.is_quantified(&self.assumed);
            let model = self.model.get_or_insert_with(|| self.engine.model());
            if !is_ground || !self.terms.has_values_for(model) {
                (answer, self.has_candidate) = (INCOMPLETE, true);
            }
        }
        self.has_candidate &= answer == INCOMPLETE;
        Ok(answer)
    }

    /// The value of `:reason-unknown`. A client that `expects_z3` knows the limit on work only by Z3's words.
    pub fn reason_unknown(&self, expects_z3: bool) -> String {
        let words = match self.answer {
            Some(INCOMPLETE) if !expects_z3 && self.is_quantified_arithmetic(&self.assumed) => {
                return spelling::reason_unknown(self.answer);
            }
            Some(INCOMPLETE) if self.has_candidate && self.is_quantified(&self.assumed) => {
                "(incomplete quantifiers)"
            }
            Some(INCOMPLETE)
                if self.has_candidate && self.terms.foreign_sorts().next().is_some() =>
            {
                "(incomplete sorts)"
            }
            Some(INCOMPLETE) if self.has_candidate => "(incomplete (theory arithmetic))",
            Some(Answer::Unknown(Reason::WorkLimit)) if expects_z3 => {
                "max. resource limit exceeded"
            }
            answer => return spelling::reason_unknown(answer),
        };
        format!("\"{words}\"")
    }

    /// Replaces each quantifier in some terms by its truth value in the model. For a candidate they stay,
    /// and [its evaluator](StoredModel::evaluator) takes the search's word for them.
    ///
    /// [StoredModel::evaluator]: super::StoredModel::evaluator
    pub fn ground(&mut self, terms: &mut [TermId]) -> Result<(), Error> {
        if !terms.iter().any(|&term| self.terms.has_quantifier(term))
            || self.stored_model()?.is_candidate
        {
            return Ok(());
        }
        let model = self.stored_model()?.values.clone();
        let asserted: FxHashSet<_> = self.assertions.iter().chain(&self.assumed).copied().collect();
        for term in terms {
            *term = match asserted.contains(term) {
                true => TermId::TRUE,
                false => self.reasoning(|reasoner| reasoner.ground(*term, &model))?,
            };
        }
        Ok(())
    }
}

impl<'a> super::StoredModel<'a> {
    /// An evaluator under this model.
    pub fn evaluator(&self, meter: Meter<'a>) -> Evaluator<'a> {
        let evaluator = Evaluator::metered(self.terms, self.values, meter);
        if self.is_candidate { evaluator.trusting_quantifiers() } else { evaluator }
    }
}
