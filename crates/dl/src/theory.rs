//! The graph as a theory solver for DPLL(T). True literals activate edges, and reasoning runs
//! cheapest first: cycle detection, then bounds, then unary resources, and last the local search
//! that guides decisions.

use crate::graph::{EdgeId, Node};
use crate::{Dl, Level, Weight};
use farkas_theory::{Advice, Budget, Final, Halt, Lit, Theory, Trail, Var, should_check};

impl<W: Weight> Dl<W> {
    pub(crate) fn level(&self) -> Level {
        let matrix = self.matrix.as_ref().map_or(0, |matrix| matrix.mark());
        Level {
            read: self.read,
            edges: self.graph.active.len(),
            bounds: self.bounds.mark(),
            matrix,
        }
    }

    pub(crate) fn restore(&mut self, level: Level) {
        self.read = level.read;
        self.graph.deactivate(level.edges);
        self.potential.checked = self.potential.checked.min(level.edges);
        self.bounds.backtrack(level.bounds);
        self.seen = self.seen.min(level.bounds.events);
        self.resources.forget_changes();
        self.matrix.iter_mut().for_each(|matrix| matrix.backtrack(level.matrix));
    }

    /// Whether the lower bounds are a solution, and the potential is not wanted for phases either.
    fn is_bounded(&self) -> bool {
        self.bounds.bounded == self.graph.node_count() && !self.resources.all.is_empty()
    }

    /// A node's value in a solution of the active edges, once they have been propagated.
    pub(crate) fn sparse_value(&self, node: Node) -> W {
        if self.is_bounded() {
            self.bounds.values[2 * node as usize].clone()
        } else {
            self.potential.value(2 * node)
        }
    }

    /// Activates the edges of new literals.
    fn take_in(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        while let Some(&lit) = trail.lits().get(self.read) {
            let edge = self
                .graph
                .edge_of(lit)
                .filter(|&edge| trail.level() == 0 || self.graph.is_required(edge));
            self.read += 1;
            if let Some(edge) = edge {
                self.activate(edge, trail, budget)?;
            }
        }
        if self.matrix.is_none() && !self.is_bounded() {
            self.potential.catch_up(&self.graph, &self.horizon, trail, budget)?;
        }
        Ok(())
    }

    #[inline]
    fn activate(&mut self, edge: EdgeId, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        self.graph.activate(edge);
        if let Some(matrix) = &mut self.matrix {
            matrix.add_edge(&self.graph, edge, trail)?;
            return Ok(budget.spend(std::mem::take(&mut matrix.work))?);
        }
        if self.origin.is_some() {
            let (bounds, mut result) = (self.bounds.mark(), Ok(()));
            // Raising bounds detects a cycle only if the edge's tail has a lower bound. Otherwise
            // it could go round one for ever, so the potential must rule that out first.
            if !self.bounds.is_finite(2 * self.graph.edge(edge).from) {
                result = self.potential.catch_up(&self.graph, &self.horizon, trail, budget);
            }
            result = result.and_then(|()| self.bounds.add_edge(&self.graph, edge, trail, budget));
            if let Err(Halt::Stop(_)) = result {
                // Level 0 is never undone, so the edge must be taken in again from the start.
                let (read, edges) = (self.read - 1, self.graph.active.len() - 1);
                self.restore(Level { read, edges, bounds, ..self.level() });
            }
            result?;
        }
        Ok(budget.spend(2 + std::mem::take(&mut self.bounds.work))?)
    }

    /// Draws what follows from changed bounds, until there is a new literal or nothing is left.
    fn use_bounds(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        // Resources and edges can raise each other a step at a time through a huge range.
        let mut rounds = self.tuning.resource_rounds * self.resources.all.len();
        loop {
            budget.spend(std::mem::take(&mut self.bounds.work))?;
            if trail.level() == 0 && self.tuning.drop_constants {
                self.bounds.settled = self.bounds.mark().events;
            }
            let seen = std::mem::replace(&mut self.seen, self.bounds.mark().events);
            self.bounds.refute_edges(&self.graph, seen, trail);
            if rounds == 0 || self.guide.is_following {
                return Ok(());
            }
            rounds -= 1;
            self.bounds.changed_since(seen).for_each(|end| self.resources.touch(end / 2));
            if self.read < trail.lits().len()
                || !self.resources.propagate(&self.graph, &mut self.bounds, trail, budget)?
            {
                return Ok(());
            }
        }
    }

    fn consult_guide(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        let Some(origin) = self.origin.filter(|_| self.tuning.tabu_share > 0.0) else {
            return Ok(());
        };
        if !self.guide.is_prepared && trail.level() == self.base_level {
            self.guide.prepare(&self.graph, &self.resources.all, origin, self.seed, budget)?;
        }
        Ok(self.guide.take_turn(
            &self.resources.all,
            &self.tuning,
            self.is_ambitious,
            trail,
            budget,
        )?)
    }
}

impl<W: Weight> Theory for Dl<W> {
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        self.graph.atoms.add_axioms(trail);
        let result = self.take_in(trail, budget).and_then(|()| self.use_bounds(trail, budget));
        self.guide.is_following &= result.is_ok();
        result?;
        if !self.resources.all.is_empty() && self.read == trail.lits().len() && !trail.has_lemma() {
            self.consult_guide(trail, budget)?;
        }
        Ok(budget.spend(std::mem::take(&mut self.bounds.work))?)
    }

    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>) {
        match &mut self.matrix {
            Some(matrix) => matrix.explain(&self.graph, lit, token, causes),
            None => self.bounds.explain(&self.graph, token, causes),
        }
    }

    fn final_check(&mut self, _: &mut Trail, _: &Budget) -> Result<Final, Halt> {
        if should_check(1, || self.checked_size()) {
            self.check_invariants();
        }
        if !self.resources.all.is_empty() {
            self.guide.times =
                self.values().iter().map_while(|value| value.to_int().to_i64()).collect();
        }
        Ok(Final::Accept)
    }

    #[inline]
    fn advise(&mut self, var: Var) -> Advice {
        let Some(id) = self.graph.edge_of(var.lit(true)).filter(|_| self.matrix.is_none()) else {
            return Advice::None;
        };
        let (edge, opposite) = (self.graph.edge(id), self.graph.edge(id + 1));
        if !self.resources.all.is_empty() {
            let by_order = match edge.length.is_above_zero() {
                true => self.guide.favours(edge),
                false => self.guide.favours(opposite).map(|favoured| !favoured),
            };
            return by_order.map_or(Advice::None, Advice::Value);
        }
        match self.tuning.theory_phase {
            true => Advice::Value(
                self.sparse_value(edge.from).plus(&edge.length) <= self.sparse_value(edge.to),
            ),
            false => Advice::None,
        }
    }

    fn new_level(&mut self) {
        self.levels.push(self.level());
    }

    fn backtrack(&mut self, trail: &Trail) {
        self.restore(self.levels[trail.level()]);
        self.levels.truncate(trail.level());
    }
}
