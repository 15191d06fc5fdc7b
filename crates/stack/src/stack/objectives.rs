//! The objectives in scope, and the methods that add them and read their optima.
//!
//! A group of soft assertions is one objective: the sum, to be minimised, of a penalty for each.

use super::Stack;
use crate::{Answer, Error, Optimum, Priority, too_large};
use farkas_num::Rat;
use farkas_optimize::Objective;
use farkas_term::{Op, Sort, TermError, TermId, Terms};

type Callback = Box<dyn Fn(usize, &Optimum) + Send + Sync>;

enum Goal {
    Term(Objective),
    Group(String),
}

#[derive(Default)]
pub struct Objectives {
    goals: Vec<Goal>,
    /// For each soft assertion, the position of its group and what it adds to that.
    penalties: Vec<(usize, TermId)>,
    pub priority: Priority,
    pub callback: Option<Callback>,
    /// What the last check found out, unless its model could prove nothing.
    pub optima: Option<Vec<Optimum>>,
    /// The points of the Pareto front that repeated checks have given.
    pub front: Vec<Vec<Rat>>,
    /// What those checks assumed; `None` if the next check is to start a new front.
    pub front_assumes: Option<Vec<TermId>>,
}

#[derive(Clone, Copy, Default)]
pub struct ObjectivesMark {
    goals: usize,
    penalties: usize,
}

impl Objectives {
    pub fn mark(&self) -> ObjectivesMark {
        ObjectivesMark { goals: self.goals.len(), penalties: self.penalties.len() }
    }

    pub fn truncate(&mut self, mark: ObjectivesMark) {
        self.goals.truncate(mark.goals);
        self.penalties.truncate(mark.penalties);
        self.front.clear();
    }

    /// Whether the last check excluded earlier points, so that `Unsat` only ends the front.
    pub fn has_front(&self) -> bool {
        !self.front.is_empty()
    }

    /// The terms that the objectives are made of.
    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        let given = self.goals.iter().filter_map(|goal| match goal {
            Goal::Term(objective) => Some(objective.term),
            Goal::Group(_) => None,
        });
        given.chain(self.penalties.iter().map(|&(_, penalty)| penalty))
    }

    /// Each objective as a term.
    pub fn build(&self, terms: &mut Terms) -> Result<Vec<Objective>, Error> {
        let mut sums = vec![Vec::new(); self.goals.len()];
        self.penalties.iter().for_each(|&(position, penalty)| sums[position].push(penalty));
        let objectives = self.goals.iter().zip(sums).map(|(goal, sum)| match goal {
            Goal::Term(objective) => Ok(*objective),
            Goal::Group(_) => Ok(Objective { term: terms.app(Op::Add, &sum)?, maximize: false }),
        });
        objectives.collect::<Result<_, TermError>>().map_err(too_large)
    }
}

impl Stack {
    /// Sets how later checks weigh several objectives.
    pub fn set_priority(&mut self, priority: Priority) {
        if priority != self.objectives.priority {
            (self.objectives.priority, self.objectives.front_assumes) = (priority, None);
        }
    }

    /// What the last check found out about each objective, also if it was stopped.
    pub fn optima(&self) -> Result<&[Optimum], Error> {
        match (self.answer, &self.objectives.optima) {
            _ if self.objective_count() == 0 => Ok(&[]),
            (Some(Answer::Sat | Answer::Unknown(_)), Some(optima)) => Ok(optima),
            _ => Err(Error::NoOptima),
        }
    }

    /// Has `callback` called with an objective's position and interval whenever that narrows.
    pub fn on_bounds(&mut self, callback: impl Fn(usize, &Optimum) + Send + Sync + 'static) {
        self.objectives.callback = Some(Box::new(callback));
    }

    /// The number of objectives in scope. A group of soft assertions counts as one.
    pub fn objective_count(&self) -> usize {
        self.objectives.goals.len()
    }

    /// Adds an objective until the current scope is popped, and returns its position.
    pub fn add_objective(&mut self, term: TermId, maximize: bool) -> usize {
        self.answer = None;
        self.objectives.goals.push(Goal::Term(Objective { term, maximize }));
        self.objective_count() - 1
    }

    /// Adds `weight` to the cost of a group where a formula is false. Returns the group's position.
    pub fn assert_soft(
        &mut self,
        group: &str,
        formula: TermId,
        mut weight: TermId,
    ) -> Result<usize, Error> {
        // The search takes longer steps on an objective that it knows to be integral.
        if let Some(integer) = self.terms.constant(weight).filter(|it| it.is_integer()).cloned() {
            weight = self.terms.number(integer, Sort::Int);
        }
        let zero = self.terms.number(Rat::ZERO, self.terms.sort(weight));
        let penalty = self.terms.app(Op::Ite, &[formula, zero, weight]).map_err(too_large)?;
        let Objectives { goals, penalties, .. } = &mut self.objectives;
        let known =
            goals.iter().position(|goal| matches!(goal, Goal::Group(name) if name == group));
        let position = known.unwrap_or_else(|| {
            goals.push(Goal::Group(group.to_owned()));
            goals.len() - 1
        });
        penalties.push((position, penalty));
        self.answer = None;
        Ok(position)
    }
}
