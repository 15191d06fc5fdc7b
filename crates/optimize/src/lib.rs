//! Optimisation modulo theories (OMT; Nieuwenhuis and Oliveras, 2006): finds the model in which a
//! term is largest or smallest, by a series of checks on one incremental solver.
//!
//! `climb` finds one optimum. This module combines several objectives as Z3 does (Bjørner, Phan and
//! Fleckenstein, 2015): in order of priority (lexicographic), each by itself (box), or one point of
//! the Pareto front at a time.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod climb;
mod extent;

use climb::Climb;
pub use extent::{Extent, Extreme};
use farkas_num::Rat;
use farkas_portfolio::{Budget, Outcome, Solver, Stop};
use farkas_quantify::Reasoner;
use farkas_term::{Evaluator, Model, Op, Sort, TermId, Terms, Value};

/// A numeric term to make as large or as small as possible.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    /// The term.
    pub term: TermId,
    /// Whether larger is better.
    pub maximize: bool,
}

/// How several objectives are weighed.
#[derive(Debug)]
pub enum Priority<'a> {
    /// Each among the models that are best for those before it. An objective without a best model
    /// keeps the value that it has in the model found for it.
    Lexicographic,
    /// Each by itself. The model is that of the first.
    Box,
    /// A model that no other beats in one objective without losing in another. It must also beat
    /// each of these points in some objective, and is added to them.
    Pareto(&'a mut Vec<Vec<Rat>>),
}

/// What an optimisation found.
#[derive(Debug)]
pub struct Solution {
    /// `Sat` only if every optimum is proven. After `Unsat` the solver has the failed assumptions.
    pub outcome: Outcome,
    /// The best model, also when the budget ran out.
    pub model: Option<Model>,
    /// What is known of each objective.
    pub extents: Vec<Extent>,
}

/// Is told an objective's position whenever more is known about it.
pub type Observer<'a> = &'a mut dyn FnMut(usize, &Extent);

/// Optimises over the solver's assertions and some assumptions. The solver and the terms are left
/// with the scopes and the contents that they had.
pub fn optimize(
    solver: &mut Solver,
    terms: &mut Terms,
    assumptions: &[TermId],
    objectives: &[Objective],
    priority: Priority,
    budget: &Budget,
    observer: Observer,
) -> Solution {
    let mark = terms.mark();
    solver.push();
    let mut run = Run { solver, terms, assumptions: assumptions.to_vec(), budget, observer };
    let extents = objectives.iter().map(|objective| Extent::unknown(objective.maximize)).collect();
    let mut solution = Solution { outcome: Outcome::Sat, model: None, extents };
    solution.outcome =
        run.all(objectives, priority, &mut solution).unwrap_or_else(Outcome::Unknown);
    solver.pop();
    terms.truncate(mark);
    solution
}

struct Run<'a, 'o> {
    solver: &'a mut Solver,
    terms: &'a mut Terms,
    assumptions: Vec<TermId>,
    budget: &'a Budget,
    observer: Observer<'o>,
}

impl Run<'_, '_> {
    fn all(
        &mut self,
        objectives: &[Objective],
        priority: Priority,
        solution: &mut Solution,
    ) -> Result<Outcome, Stop> {
        if let Priority::Pareto(front) = &priority {
            for point in front.iter() {
                self.budget.tick(16 * point.len())?;
                let gains: Vec<_> = objectives
                    .iter()
                    .zip(point)
                    .map(|(objective, value)| self.reaches(objective, value, true))
                    .collect();
                let escapes = self.build(Op::Or, &[&gains[..], &[TermId::FALSE; 2]].concat());
                self.solver.assert(escapes);
            }
        }
        match self.check(&[]) {
            Outcome::Sat => {}
            other => return Ok(other),
        }
        let model = solution.model.insert(self.solver.model());
        let values = self.values(objectives, model)?;
        for ((objective, value), extent) in objectives.iter().zip(values).zip(&mut solution.extents)
        {
            // Whatever is lexicographically best among the models at least this good is on the front.
            if matches!(priority, Priority::Pareto(_)) {
                self.keep(objective, &value);
            }
            extent.achieved = Extreme::Finite(value.into());
        }
        for (position, objective) in objectives.iter().enumerate() {
            let mut climb = Climb::new(self, position, objective);
            let result = climb.run(model);
            let (extent, best) = climb.finish();
            if let Some(best) = best {
                if !matches!(priority, Priority::Box) {
                    let values = self.values(&objectives[position..], &best)?;
                    self.keep(objective, &values[0]);
                    for (value, extent) in
                        values.into_iter().zip(&mut solution.extents[position..]).skip(1)
                    {
                        extent.achieved = Extreme::Finite(value.into());
                    }
                }
                solution.extents[position] = extent;
                if position == 0 || !matches!(priority, Priority::Box) {
                    *model = best;
                }
            }
            result?;
        }
        if let Priority::Pareto(front) = priority {
            front.push(self.values(objectives, model)?);
        }
        Ok(Outcome::Sat)
    }

    /// Looks for a true model in which some formulas hold too, with lemmas if the problem needs them.
    fn check(&mut self, formulas: &[TermId]) -> Outcome {
        let (config, assumptions) =
            (&self.solver.config().clone(), [&self.assumptions, formulas].concat());
        Reasoner { terms: self.terms, config, budget: self.budget }
            .refine(self.solver, &assumptions)
    }

    fn build(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.terms.app(op, args).expect("a well-sorted term")
    }

    /// The formula that an objective is at least as good as `value`, or better if `strictly`.
    fn reaches(&mut self, objective: &Objective, value: &Rat, strictly: bool) -> TermId {
        let value = self.terms.number(value.clone(), Sort::Real);
        let sides =
            if objective.maximize { [value, objective.term] } else { [objective.term, value] };
        self.build(if strictly { Op::Lt } else { Op::Le }, &sides)
    }

    /// From now on, looks only at models in which an objective is at least as good as `value`.
    fn keep(&mut self, objective: &Objective, value: &Rat) {
        let formula = self.reaches(objective, value, false);
        self.solver.assert(formula);
    }

    fn value(&self, objective: &Objective, model: &Model) -> Result<Rat, Stop> {
        Ok(self.values(&[*objective], model)?.remove(0))
    }

    /// The values of objectives, in one pass over what they share. It is not stopped, since the best
    /// model so far must have its values. A value that is too large to compute ends the search.
    fn values(&self, objectives: &[Objective], model: &Model) -> Result<Vec<Rat>, Stop> {
        let mut evaluator = Evaluator::new(self.terms, model);
        let value = |objective: &Objective| match evaluator.evaluate(objective.term) {
            Ok(Value::Number(value)) => Ok(value.clone().into()),
            Ok(Value::Bool(_) | Value::Object(_)) | Err(_) => Err(Stop::Incomplete),
        };
        objectives.iter().map(value).collect()
    }
}
