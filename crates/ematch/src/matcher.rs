//! E-matching: finds the terms that a trigger matches, where equal terms may stand for each other (de
//! Moura and Bjørner, "Efficient e-matching for SMT solvers", 2007). With `a = g(b)`, the term `f(a)`
//! matches `f(g(x))`. A [program](crate::trigger) is run by backtracking over its steps.

use crate::index::Index;
use crate::trigger::{Check, Place, Program, Range};
use farkas_base::{Budget, Stop};
use farkas_euf::{EGraph, Id};
use smallvec::SmallVec;
/// What is to become of a match, or of the first part of one.
#[derive(PartialEq, Eq)]
pub enum Next {
    Continue,
    /// Leaves out the matches that begin so.
    Prune,
    Stop,
}

/// The applications that the steps have taken.
pub struct Match<'a> {
    graph: &'a EGraph,
    pub applications: SmallVec<[Id; 8]>,
}

impl Match<'_> {
    #[inline]
    pub fn at(&self, place: Place) -> Id {
        self.graph.args(self.applications[place.step])[place.position]
    }
}

impl Program {
    /// Whether each step has some application to take.
    pub fn is_possible(&self, index: &Index) -> bool {
        self.steps.iter().all(|step| !index.all(step.function).is_empty())
    }

    /// Sorts the lists that a program that is possible needs.
    pub fn prepare(&self, graph: &EGraph, index: &mut Index) {
        for step in &self.steps {
            match step.range {
                Range::Anywhere => {}
                Range::Within(_) => index.sort(graph, step.function, None),
                Range::Above(_, position) => index.sort(graph, step.function, Some(position)),
            }
        }
    }

    /// Shows `visit` each match, or only those that may be new, and before each term of the trigger the part
    /// so far. `grounds` are the trigger's. Says whether it was told to stop.
    pub fn run(
        &self,
        graph: &EGraph,
        index: &Index,
        grounds: &[Id],
        only_new: bool,
        budget: &Budget,
        mut visit: impl FnMut(&Match) -> Next,
    ) -> Result<bool, Stop> {
        let mut found = Match { graph, applications: SmallVec::new() };
        // For each step so far, the applications that it has yet to try.
        let mut untried = SmallVec::<[_; 8]>::from_iter([index.all(self.steps[0].function).iter()]);
        while let Some(list) = untried.last_mut() {
            let Some(&(_, node)) = list.next() else {
                untried.pop();
                continue;
            };
            let number = untried.len() - 1;
            if number == 0 && only_new && !index.has_changed(node, self.depth) {
                continue;
            }
            budget.spend(4)?;
            found.applications.truncate(number);
            found.applications.push(node);
            let holds = |&(position, check): &(usize, Check)| {
                let other = match check {
                    Check::Earlier(place) => found.at(place),
                    Check::Ground(ground) => grounds[ground],
                };
                graph.root(graph.args(node)[position]) == graph.root(other)
            };
            if !self.steps[number].checks.iter().all(holds) {
                continue;
            }
            let following = self.steps.get(number + 1).map(|step| (step.function, step.range));
            if !matches!(following, Some((_, Range::Within(_)))) {
                budget.spend(16)?;
                match visit(&found) {
                    Next::Continue => {}
                    Next::Prune => continue,
                    Next::Stop => return Ok(true),
                }
            }
            match following {
                None => {}
                Some((function, Range::Anywhere)) => untried.push(index.all(function).iter()),
                Some((function, Range::Within(place))) => {
                    untried.push(index.with(function, None, graph.root(found.at(place))).iter())
                }
                Some((function, Range::Above(place, position))) => untried
                    .push(index.with(function, Some(position), graph.root(found.at(place))).iter()),
            }
        }
        Ok(false)
    }
}
