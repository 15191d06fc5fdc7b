//! Looks for values at which a universal formula fails in a model, with a solver of its own.
//!
//! Values of terms that the problem has already are tried first. An instance with such a term says
//! something of every later model, while one with a bare number rules out little more than this one.

use crate::build::subterms;
use crate::interpret::{Interpretation, literal};
use crate::{Reasoner, Result, Verdict};
use farkas_portfolio::{Outcome, Solver, Stop};
use farkas_term::{Model, Op, Sort, TermId, ValueId};
use rustc_hash::FxHashMap;

/// Terms of the problem, each with its value in the model.
pub type Witnesses = Vec<(TermId, ValueId)>;

/// The formulas that a counterexample satisfies.
struct Query {
    formulas: Vec<TermId>,
    solver: Solver,
    /// The number of formulas that the solver has.
    given: usize,
}

impl Reasoner<'_> {
    /// Up to so many lists of values for the variables of a universal, at which it may fail. None only if it
    /// holds.
    pub(crate) fn counterexamples(
        &mut self,
        (quantifier, truth): (TermId, bool),
        within: &mut Interpretation,
        witnesses: &Witnesses,
        most: usize,
    ) -> Result<Vec<Vec<TermId>>> {
        let (variables, body) = self.interpret(quantifier, within)?;
        let mut formulas = vec![self.signed(body, !truth)?, self.membership(&variables, within)?];
        formulas.extend(self.differences(&formulas, within)?);
        let mut query = Query { formulas, solver: self.solver(), given: 0 };
        let Some(any) = self.solve(&mut query, &[])? else { return Ok(Vec::new()) };
        let mut known = Vec::new();
        for &(term, value) in witnesses {
            if variables.iter().any(|&it| self.terms.sort(it) == self.terms.sort(term)) {
                known.push((term, self.value_term(within, value, self.terms.sort(term))?));
            }
        }
        let mut ranges = Vec::new();
        for &variable in &variables {
            let fits = |it: &&(TermId, TermId)| self.terms.sort(it.0) == self.terms.sort(variable);
            let values: Vec<_> = known.iter().filter(fits).map(|it| it.1).collect();
            if !values.is_empty() {
                ranges.push(self.one_of(variable, values.into_iter())?);
            }
        }
        query.formulas.extend(self.differences(&ranges, within)?);
        let mut found = Vec::new();
        let (mut next, assumed) = match self.solve(&mut query, &ranges)? {
            Some(model) => (Some(model), &ranges[..]),
            None => (Some(any), &[][..]),
        };
        while let Some(model) = next {
            let (terms, exclusion) = self.read_off(&variables, &model, &known)?;
            found.push(terms);
            query.formulas.extend(exclusion);
            next = if found.len() < most && exclusion.is_some() {
                self.solve(&mut query, assumed)?
            } else {
                None
            };
        }
        Ok(found)
    }

    /// For each declared sort, that the constants which some formulas have for its elements all differ.
    fn differences(&mut self, formulas: &[TermId], within: &Interpretation) -> Result<Vec<TermId>> {
        let used = subterms(self.terms, formulas, |it| !self.terms.is_arithmetic(it), self.budget)?;
        let mut differences = Vec::new();
        for universe in within.universes.values().filter(|it| it.len() > 1) {
            let constants: Vec<_> = universe.iter().map(|it| it.1).collect();
            if constants.iter().any(|it| used.binary_search(it).is_ok()) {
                differences.push(self.app(Op::Distinct, &constants)?);
            }
        }
        Ok(differences)
    }

    /// A model of the query, or a candidate for one; `None` only if there is none.
    fn solve(&mut self, query: &mut Query, assumed: &[TermId]) -> Result<Option<Model>> {
        let all = || query.formulas.iter().chain(assumed);
        if all().any(|&it| self.terms.has_quantifier(it))
            && all().all(|&it| self.terms.is_arithmetic(it))
        {
            return Ok(match self.decide(&query.formulas, assumed)? {
                Verdict::Sat(model) => Some(*model),
                Verdict::Unsat(_) => None,
            });
        }
        self.budget.spend(4096)?;
        query.formulas[query.given..].iter().for_each(|&it| query.solver.assert(it));
        query.given = query.formulas.len();
        let mut config = self.config.clone();
        config.tuning.model_depth -= 1;
        match (Reasoner { terms: self.terms, config: &config, budget: self.budget })
            .refine(&mut query.solver, assumed)
        {
            Outcome::Unsat => Ok(None),
            Outcome::Unknown(stop) if stop != Stop::Incomplete || !query.solver.has_candidate() => {
                Err(stop.into())
            }
            _ => Ok(Some(query.solver.model())),
        }
    }

    /// Terms for the values of some variables, and the formula that they have others, if there is one.
    /// `known` pairs terms of the problem with what stands for their values in the query.
    fn read_off(
        &mut self,
        variables: &[TermId],
        model: &Model,
        known: &[(TermId, TermId)],
    ) -> Result<(Vec<TermId>, Option<TermId>)> {
        let asked = variables.iter().copied().chain(known.iter().map(|it| it.1));
        let values: Vec<_> = self.evaluating(model, |evaluator| {
            asked.map(|it| evaluator.evaluate(it).cloned()).collect()
        })?;
        let values: Vec<_> = values.iter().map(|it| it.intern(&mut model.values())).collect();
        let (mut terms, mut equations, mut literals) =
            (Vec::new(), Vec::new(), FxHashMap::default());
        for (&variable, &value) in variables.iter().zip(&values) {
            let (sort, mut pairs) =
                (self.terms.sort(variable), known.iter().zip(&values[variables.len()..]));
            let (term, own) =
                match pairs.find(|(it, other)| **other == value && self.terms.sort(it.0) == sort) {
                    Some((&pair, _)) => pair,
                    None => {
                        literal(self.terms, model, &mut literals, value, sort).map(|it| (it, it))?
                    }
                };
            terms.push(term);
            equations.push(
                (term != own || !matches!(sort, Sort::Uninterpreted(_))).then_some([variable, own]),
            );
        }
        let Some(equations) = equations.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok((terms, None));
        };
        let differences =
            equations.iter().map(|it| self.app(Op::Distinct, it)).collect::<Result<_>>()?;
        Ok((terms, Some(self.join(Op::Or, differences)?)))
    }
}
