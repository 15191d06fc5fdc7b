//! Solution-guided search (Beck, JAIR 2007): steers decisions toward the best schedule known, which
//! is the last model or what local search has found. Nothing here affects which answer is given.

mod shop;
mod tabu;

use crate::Weight;
use crate::graph::{Edge, Graph, Node};
use crate::unary::UnaryResource;
use farkas_base::Tuning;
use farkas_theory::{Budget, Lit, Stop, Trail};
use shop::{NONE, Shop};
use tabu::Tabu;

#[derive(Default)]
pub struct Guide {
    /// By node, its time in the best schedule; empty if there is none.
    pub times: Vec<i64>,
    search: Option<Tabu>,
    /// The orders that the search of an earlier check ended with.
    earlier: Option<Vec<usize>>,
    pub is_prepared: bool,
    /// Local search has its next turn when so much work has been spent.
    resume_at: u64,
    /// After a schedule that meets the deadline has been found, the decisions that lay it out.
    plan: Vec<Lit>,
    /// Whether those are being followed, and have met no conflict.
    pub is_following: bool,
    pub steps: u64,
}

impl Guide {
    pub fn begin_check(&mut self) {
        self.earlier = self.search.take().map(|search| search.best).or(self.earlier.take());
        (self.is_prepared, self.is_following, self.resume_at) = (false, false, 0);
    }

    /// Forgets the schedules, when the resources are no longer the same.
    pub fn forget(&mut self) {
        *self = Guide { steps: self.steps, ..Guide::default() };
    }

    /// Sets up local search, from the edges that are active before any decision.
    pub fn prepare<W: Weight>(
        &mut self,
        graph: &Graph<W>,
        resources: &[UnaryResource<W>],
        origin: Node,
        seed: u64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.is_prepared = true;
        let (earlier, seed) = (self.earlier.as_deref(), seed ^ self.steps);
        let start = |shop| Tabu::new(shop, resources.len(), earlier, seed, budget);
        self.search = Shop::new(graph, resources, origin).map(start).transpose()?;
        Ok(())
    }

    /// Whether an edge points the way that the best schedule orders its nodes.
    #[inline]
    pub fn favours<W: Weight>(&self, edge: &Edge<W>) -> Option<bool> {
        let (from, to) = (self.times.get(edge.from as usize)?, self.times.get(edge.to as usize)?);
        Some(if edge.length.is_above_zero() { from < to } else { from <= to })
    }

    /// Gives local search its share of the work, or asks for the next decision of its plan. If
    /// `is_ambitious`, it goes on beyond the deadline for as long as it gains quickly.
    pub fn take_turn<W>(
        &mut self,
        resources: &[UnaryResource<W>],
        tuning: &Tuning,
        is_ambitious: bool,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if self.is_following {
            while self.plan.pop_if(|lit| trail.is_assigned(lit.var())).is_some() {}
            self.plan.last().into_iter().for_each(|&lit| trail.split(lit));
            return Ok(());
        }
        let Some(search) = self.search.as_mut().filter(|_| budget.spent() >= self.resume_at) else {
            return Ok(());
        };
        let (start, steps, before) = (budget.spent(), search.steps, search.best_lateness);
        let mut can_move = true;
        while can_move
            && (search.best_lateness > 0 || is_ambitious)
            && search.steps < steps.max(search.last_gain) + tuning.tabu_slice
        {
            can_move = search.step(tuning, budget)?
                && (search.best_lateness > 0 || search.steps < steps + tuning.tabu_burst);
        }
        self.steps += search.steps - steps;
        self.resume_at =
            budget.spent() + ((budget.spent() - start) as f64 / tuning.tabu_share) as u64;
        if search.best_lateness < before || steps == 0 {
            self.times = search.best_times();
        }
        if search.best_lateness <= 0 {
            let mut tasks: Vec<_> =
                (0..search.best.len()).filter(|&task| search.best[task] != NONE).collect();
            tasks.sort_by_key(|&task| -self.times[task]);
            let place = &search.shop.place;
            self.plan = tasks
                .iter()
                .map(|&task| {
                    resources[place[task].0].order(place[search.best[task]].1, place[task].1)
                })
                .collect();
            (self.is_following, self.resume_at) = (true, u64::MAX);
            trail.request_restart();
        }
        Ok(())
    }
}
