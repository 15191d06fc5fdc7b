//! Expresses a term over the variables that stay, in one model.
//!
//! If `x < a` and the model has `x = 4` and `a = 6`, then `a` is `x + 2` there. Over the integers that
//! constraint is `x + 1 <= a`, with a *slack* of 1. Each constraint of an implicant is read as an
//! equation in this way, those with least slack first, and Gaussian elimination does the rest.
//!
//! There are only finitely many results for each slack. A term that needs a large one has room to move
//! without making the formulas false. A real has room within any slack but 0.

use super::write::named;
use super::{Meaning, Sum, System, read};
use crate::{Reasoner, Result};
use farkas_num::Rat;
use farkas_portfolio::Budget;
use farkas_term::{Model, Sort, TermId};

/// How far a term can move.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Room {
    /// The greatest slack among the constraints that it takes to fix the term.
    Slack(Rat),
    /// No constraints do.
    Free,
}

impl System {
    /// Replaces the hidden unknowns of some sums as far as possible, and gives the room of each.
    fn fix(&self, subjects: &mut [Sum], budget: &Budget) -> Result<Vec<Room>> {
        let hidden = |sum: &Sum| sum.terms.iter().find(|term| self.is_hidden(term.0)).cloned();
        let is_discrete = |sum: &Sum| {
            sum.terms.iter().all(|term| !self.is_hidden(term.0) || self.unknowns[term.0].is_integer)
        };
        let mut equations: Vec<_> =
            self.open.iter().map(|it| (self.value(&it.0), it.0.clone())).collect();
        equations.retain(|(slack, sum)| slack.is_zero() || is_discrete(sum));
        equations.sort_by(|a, b| b.0.cmp(&a.0));
        let mut rooms = vec![Room::Slack(Rat::ZERO); subjects.len()];
        while let Some((slack, equation)) = equations.pop() {
            let Some((pivot, coefficient)) = hidden(&equation) else { continue };
            let zero = equation
                .plus(&self.value(&equation).into(), &-Rat::ONE)
                .times(&-coefficient.recip());
            let eliminate = |sum: &mut Sum| {
                let factor = sum.coefficient(pivot).cloned();
                budget.spend(4 + factor.as_ref().map_or(0, |_| 16 * zero.terms.len() as u64))?;
                Result::Ok(factor.map(|factor| *sum = sum.plus(&zero, &factor)).is_some())
            };
            equations.iter_mut().try_for_each(|other| eliminate(&mut other.1).map(drop))?;
            for (subject, room) in subjects.iter_mut().zip(&mut rooms) {
                if eliminate(subject)? {
                    *room = Room::Slack(slack.clone());
                }
            }
        }
        for (subject, room) in
            subjects.iter_mut().zip(&mut rooms).filter(|it| hidden(it.0).is_some())
        {
            (*subject, *room) = (self.value(subject).into(), Room::Free);
        }
        Ok(rooms)
    }
}

impl Reasoner<'_> {
    /// For each numeric subject, its room, and a term without hidden variables that has the same sort
    /// and the same value in a model of some formulas.
    pub(crate) fn witnesses(
        &mut self,
        formulas: &[TermId],
        subjects: &[TermId],
        model: &Model,
        is_hidden: &dyn Fn(TermId) -> bool,
    ) -> Result<Vec<(Room, TermId)>> {
        let read::Implicant { system, mut sums } =
            self.implicant(formulas, subjects, model, is_hidden)?;
        let rooms = system.fix(&mut sums, self.budget)?;
        let name = |unknown: &super::Unknown| match unknown.meaning {
            Meaning::Kept(term) => term,
            Meaning::Hidden | Meaning::Floor(_) => TermId::FALSE,
        };
        let (names, mut witnesses): (Vec<_>, _) =
            (system.unknowns.iter().map(name).collect(), Vec::new());
        for ((room, sum), &subject) in rooms.into_iter().zip(&sums).zip(subjects) {
            let is_integral =
                system.is_integral(sum) && sum.terms.iter().all(|it| it.1.is_integer());
            let term = match self.terms.sort(subject) {
                Sort::Int if !is_integral => self.floor(named(sum, &names))?,
                sort => self.sum(named(sum, &names), sort)?,
            };
            witnesses.push((room, term));
        }
        Ok(witnesses)
    }
}
