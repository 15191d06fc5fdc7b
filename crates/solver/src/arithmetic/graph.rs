//! Gives the graph a node for each unknown and one for the number 0, and an edge for each bound.

use super::{Arithmetic, MainArithmetic};
use crate::{Budget, Config, Outcome, Stop};
use farkas_dl::{Dl, Scale, Weight};
use farkas_num::{Delta, Int, Rat};
use farkas_sat::Sat;
use farkas_simplify::{Node, ScopedTable, Simplifier, Store, SumId};
use farkas_theory::{Lit, Trail};

/// Work allowed for finding out whether one opposition is a disjunction.
const PROBE_WORK: u64 = 200;

pub struct GraphArithmetic<W> {
    theory: Dl<W>,
    scale: Scale,
    /// By unknown; entry 0, which no unknown has, is for the number 0.
    nodes: ScopedTable<Option<u32>>,
    has_new_atoms: bool,
    /// `factor * (x - y)` for a positive factor.
    objective: Option<(u32, u32, Rat)>,
    improved: Option<Vec<Int>>,
}

impl<W: Weight> GraphArithmetic<W> {
    pub fn new(scale: &Scale, config: &Config) -> GraphArithmetic<W> {
        let (nodes, has_new_atoms, objective, improved) = Default::default();
        let theory = Dl::new(config.tuning, config.seed, scale.bits);
        GraphArithmetic { theory, scale: scale.clone(), nodes, has_new_atoms, objective, improved }
    }

    /// The nodes whose difference a sum is a multiple of, by its first coefficient.
    fn difference(&mut self, store: &Store, sum: SumId) -> [u32; 2] {
        self.has_new_atoms = true;
        [0, 1].map(|position| {
            let entry = store.terms(sum).get(position).map_or(0, |term| term.0.index());
            self.nodes.get(entry).unwrap_or_else(|| {
                let node = self.theory.new_node();
                self.nodes.set(entry, Some(node));
                node
            })
        })
    }
}

impl<W: Weight> Arithmetic for GraphArithmetic<W> {
    fn bound(
        &mut self,
        sat: &mut Sat,
        simplifier: &Simplifier,
        form: SumId,
        limit: &Rat,
        strict: bool,
    ) -> Lit {
        let (trail, [x, y]) = (sat.trail_mut(), self.difference(simplifier.store(), form));
        let limit = limit.scaled(&self.scale.unit()).numer() - Int::from(i64::from(strict));
        self.theory.atom(trail, x, y, &limit)
    }

    fn require(&mut self, _: &mut Sat, lit: Lit) {
        self.theory.require(lit);
    }

    fn as_main(&mut self) -> &mut dyn MainArithmetic {
        self
    }

    fn reset(&mut self, sat: &mut Sat) {
        sat.reset(&mut self.theory);
    }

    fn solve(
        &mut self,
        sat: &mut Sat,
        selectors: usize,
        assumptions: Vec<Lit>,
        budget: &Budget,
    ) -> Outcome {
        self.improved = None;
        if let Err(stop) = self.prepare(sat, &assumptions[..selectors], budget) {
            return Outcome::Unknown(stop);
        }
        self.theory.begin_check(assumptions.len(), self.objective.is_some());
        sat.solve(&mut self.theory, &assumptions, budget)
    }

    fn solution(&mut self) -> Vec<Rat> {
        let values = self.improved.clone().unwrap_or_else(|| self.theory.solution());
        let zero = self.nodes.get(0).map_or(Int::ZERO, |node| values[node as usize].clone());
        values.iter().map(|value| Rat::new(value - &zero, self.scale.unit())).collect()
    }

    fn position(&self, unknown: Node) -> Option<usize> {
        self.nodes.get(unknown.index()).map(|node| node as usize)
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.theory.statistics()
    }
}

impl<W: Weight> MainArithmetic for GraphArithmetic<W> {
    fn push(&mut self, sat: &mut Sat, selectors: &[Lit], budget: &Budget) -> Result<(), Stop> {
        self.prepare(sat, selectors, budget)?;
        self.theory.begin_check(usize::MAX, false);
        sat.settle(&mut self.theory, budget)?;
        self.theory.push();
        self.nodes.push();
        Ok(())
    }

    /// Lets the theory find machines among new atoms.
    fn prepare(&mut self, sat: &mut Sat, selectors: &[Lit], budget: &Budget) -> Result<(), Stop> {
        sat.reset(&mut self.theory);
        if self.has_new_atoms {
            let mut found = self.theory.oppositions();
            let work = PROBE_WORK * found.len() as u64 + 4 * sat.trail().var_count() as u64;
            let facts = sat.keep_implied(
                selectors,
                &mut found,
                |opposition| opposition.lits,
                work,
                budget,
            )?;
            self.theory.prepare(&found, selectors, &facts, budget)?;
            self.has_new_atoms = false;
        }
        Ok(())
    }

    fn pop(&mut self) {
        self.theory.pop();
        self.nodes.pop();
    }

    fn set_objective(&mut self, store: &Store, objective: Option<SumId>) {
        self.objective = objective.map(|sum| {
            let ([x, y], factor) = (self.difference(store, sum), &store.terms(sum)[0].1);
            if factor.is_positive() { (x, y, factor.clone()) } else { (y, x, -factor) }
        });
    }

    fn improve(&mut self, _: &Trail, _: &Budget) -> Result<Option<Delta>, Stop> {
        let (x, y, factor) = self.objective.take().expect("an objective");
        self.improved = self.theory.maximize(x, y);
        Ok(self.improved.as_ref().map(|values| {
            // Each strict edge on the longest path has taken one step of the resolution.
            let steps =
                Rat::new(&values[x as usize] - &values[y as usize], self.scale.resolution.clone());
            let limit = Rat::new(steps.ceil(), self.scale.denominator.clone());
            Delta::new(limit, -i64::from(!steps.is_integer())).times(&factor)
        }))
    }
}
