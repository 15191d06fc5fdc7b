//! Builds terms within a budget.

use farkas_base::{Budget, Meter, Stop};
use farkas_term::{Op, Template, TermError, TermId, Terms};

/// A store of terms, and the budget that work on it is charged to.
pub struct Builder<'a> {
    /// The store.
    pub terms: &'a mut Terms,
    /// The budget.
    pub budget: &'a Budget,
}

impl Builder<'_> {
    /// A term beyond the limits of the store leaves the search without its lemma.
    fn outcome<T>(&self, result: Option<Result<T, TermError>>) -> Result<T, Stop> {
        result.and_then(Result::ok).ok_or_else(|| self.budget.stop().unwrap_or(Stop::Incomplete))
    }

    pub fn app(&mut self, op: Op, args: &[TermId]) -> Result<TermId, Stop> {
        let result = self.terms.app(op, args);
        self.outcome(Some(result))
    }

    /// A formula, negated unless `truth`.
    pub fn signed(&mut self, formula: TermId, truth: bool) -> Result<TermId, Stop> {
        if truth { Ok(formula) } else { self.app(Op::Not, &[formula]) }
    }

    pub fn template(&self, variables: &[TermId], body: TermId) -> Result<Template, Stop> {
        let should_stop = || self.budget.poll().is_err();
        let template = Template::over(self.terms, variables, body, &mut Meter::new(&should_stop));
        let template = self.outcome(template.map(Ok))?;
        self.budget.spend(8 * template.size() as u64).map(|()| template)
    }

    pub fn instance(&mut self, template: &Template, values: &[TermId]) -> Result<TermId, Stop> {
        self.budget.spend(16 + 16 * template.size() as u64)?;
        let should_stop = || self.budget.poll().is_err();
        let mut stack = Vec::with_capacity(values.len() + template.size());
        stack.extend_from_slice(values);
        let result = template.instantiate(self.terms, &mut stack, &mut Meter::new(&should_stop));
        self.outcome(result)
    }

    pub fn substitute(
        &mut self,
        body: TermId,
        variables: &[TermId],
        values: &[TermId],
    ) -> Result<TermId, Stop> {
        self.instance(&self.template(variables, body)?, values)
    }

    /// New variables of the same sorts.
    pub fn fresh(&mut self, variables: &[TermId]) -> Vec<TermId> {
        variables.iter().map(|&it| self.terms.new_var(self.terms.sort(it))).collect()
    }

    /// The same quantifier, in which a substitution for its variables cannot go wrong.
    pub fn hygienic(&mut self, quantifier: TermId) -> Result<TermId, Stop> {
        if !self.terms.has_quantifier(self.terms.body(quantifier)) {
            return Ok(quantifier);
        }
        let should_stop = || self.budget.poll().is_err();
        let result = self.terms.with_fresh_variables(quantifier, &mut Meter::new(&should_stop));
        self.outcome(result)
    }
}
