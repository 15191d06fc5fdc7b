//! Variables that the simplex shares with another member.
//!
//! This is model-based theory combination (de Moura and Bjørner, 2007). Once every member has accepted
//! an assignment, the other member is asked to go along with the values of the simplex. If it cannot,
//! the literals that stand in the way are *mirrored*: each gets an equivalent atom in the simplex,
//! and the search goes on. There are finitely many literals, so that ends.

use super::{Combiner, each};
use crate::gates::LEMMA;
use crate::{Budget, Stop};
use farkas_num::Rat;
use farkas_sat::Sat;
use farkas_simplify::{Node, Store};
use farkas_theory::Lit;

/// The values of the simplex and of the graph, by their own numbers.
pub struct Solution {
    simplex: Vec<Rat>,
    graph: Vec<Rat>,
}

impl Solution {
    pub(super) fn len(&self) -> usize {
        self.simplex.len() + self.graph.len()
    }
}

impl Combiner {
    /// After the search has found an assignment, says whether the members have one model of it. If
    /// not, the search has gained clauses.
    pub fn reconcile(
        &mut self,
        sat: &mut Sat,
        store: &Store,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        Ok(self.reconcile_arithmetic(sat, budget)?
            && self.reconcile_equality(sat, store, budget)?)
    }

    fn reconcile_arithmetic(&mut self, sat: &mut Sat, budget: &Budget) -> Result<bool, Stop> {
        if !self.is_simplex_awake || (self.graph.is_none() && self.finite.is_none()) {
            return Ok(true);
        }
        let values = self.simplex.lia.solution();
        budget.spend(4 * values.len() as u64)?;
        let mut obstacles = self.obstacles_in_graph(&values, budget)?;
        if let Some(finite) = &mut self.finite {
            for (unknown, variable) in self.simplex.unknowns() {
                if finite.value(unknown).is_some_and(|value| value != values[variable.index()]) {
                    // Only a real in a window can have all its bounds and yet another value.
                    obstacles.extend(
                        finite.bounds_of(sat.trail_mut(), unknown).ok_or(Stop::Incomplete)?,
                    );
                }
            }
        }
        if obstacles.is_empty() {
            return Ok(true);
        }
        self.spare_disputes =
            self.spare_disputes.saturating_sub(u32::from(self.disagreements[0] == 0));
        self.disagreements = self.disagreements.map(|count| count.saturating_add(1));
        self.flush(sat);
        let work = 64 * obstacles.len() as u64;
        obstacles.into_iter().for_each(|lit| self.mirror(sat, lit));
        budget.spend(work).map(|()| false)
    }

    /// Whether the simplex keeps having to take over from a graph that brings nothing of its own.
    pub fn is_graph_a_burden(&self) -> bool {
        self.spare_disputes == 0
            && self
                .graph
                .as_ref()
                .is_some_and(|graph| each!(&graph.dl, dl => dl.disjunctions().is_empty()))
    }

    /// True literals of the graph that the simplex has yet to see, before its values can stand.
    fn obstacles_in_graph(&mut self, values: &[Rat], budget: &Budget) -> Result<Vec<Lit>, Stop> {
        let Some(graph) = &mut self.graph else { return Ok(Vec::new()) };
        let shared = self.simplex.unknowns().filter(|pair| graph.node(Some(pair.0)).is_some());
        let shared: Vec<_> =
            shared.map(|(unknown, variable)| (unknown, &values[variable.index()])).collect();
        if shared.is_empty() {
            return Ok(Vec::new());
        }
        let is_new = |lit: &Lit| !self.is_mirrored.get(lit.index());
        // To optimise, the simplex must know every edge. It may as well if single paths do not help.
        if self.simplex.objective.is_none()
            && self.disagreements[0] < self.tuning.most_disagreements
        {
            let Err(mut path) = graph.extend(&shared, budget)? else { return Ok(Vec::new()) };
            path.retain(is_new);
            if !path.is_empty() {
                return Ok(path);
            }
        }
        Ok(each!(&graph.dl, dl => dl.active().filter(is_new).collect()))
    }

    /// Has the simplex enforce a literal of another member too.
    fn mirror(&mut self, sat: &mut Sat, lit: Lit) {
        let atom = self.meaning(lit.var()).expect("an atom");
        let is_integer =
            |unknown| self.graph.as_ref().is_none_or(|graph| graph.is_integer(unknown));
        let twin = self.simplex.atom(sat.trail_mut(), &atom, &is_integer) ^ !lit.is_positive();
        self.is_mirrored.set(lit.index(), true);
        self.require(sat, twin);
        sat.insert_clause(self, &[!lit, twin], LEMMA);
        if !self.is_mirrored.get((!lit).index()) {
            sat.insert_clause(self, &[lit, !twin], LEMMA);
        }
    }

    /// After [`Combiner::reconcile`] has found a model, that model.
    pub fn solution(&mut self) -> Solution {
        let simplex = if self.is_simplex_awake { self.simplex.lia.solution() } else { Vec::new() };
        Solution {
            simplex,
            graph: self.graph.as_ref().map_or(Vec::new(), |graph| graph.solution()),
        }
    }

    /// The value of an unknown in it. Any will do for one that no member has.
    pub fn value(&self, solution: &Solution, unknown: Node) -> Rat {
        let in_simplex =
            self.simplex.variable(unknown).map(|it| solution.simplex[it.index()].clone());
        let in_graph =
            || Some(solution.graph[self.graph.as_ref()?.node(Some(unknown))? as usize].clone());
        let in_finite = || self.finite.as_ref()?.value(unknown);
        in_simplex.or_else(in_graph).or_else(in_finite).unwrap_or_default()
    }
}
