//! Bounds propagation: the earliest and latest time of each node, counted from one node chosen as
//! the origin. If `a >= 3` and the edge `b >= a + 2` is active, then `b >= 5`. An edge that no
//! longer fits between the bounds is made false.
//!
//! Bounds have no atoms. Each is recorded with its cause, and an explanation follows those back to
//! the literals of edges, asking at each step only for as much as is needed. Learned clauses then
//! speak of orders alone, which suits scheduling (Siala, Artigues and Hebrard, CP 2015).

use crate::Weight;
use crate::graph::{EdgeId, End, Graph, Node};
use farkas_theory::{Budget, Halt, Lit, Trail};
use std::collections::VecDeque;

const NONE: u32 = u32::MAX;

/// That an end is at least a value.
pub type Demand<W> = (End, W);

#[derive(Clone, Copy)]
pub enum Cause {
    /// The end belongs to the origin.
    Origin,
    Edge(EdgeId),
    /// A counting argument of a unary resource. To explain a bound that is weaker by some amount, all
    /// the demands of the argument may be weakened by as much.
    Argument(u32),
}

struct Event<W> {
    end: End,
    previous: u32,
    cause: Cause,
    value: W,
    /// The explanation that last used this event, and the value it asked for.
    explained: (u64, W),
}

/// Invariant: `values` holds each end's latest event, or `floor`, which stands for no bound. Between
/// calls every active edge is satisfied by the bounds at its ends, in both directions.
#[derive(Default)]
pub struct Bounds<W> {
    pub values: Vec<W>,
    floor: W,
    latest: Vec<u32>,
    events: Vec<Event<W>>,
    /// The events before this one were made at level 0, and need no explanation.
    pub settled: usize,
    /// The number of nodes with a lower bound.
    pub bounded: usize,
    /// Each argument as where its demands and its literals end.
    arguments: Vec<(u32, u32)>,
    demands: Vec<Demand<W>>,
    lits: Vec<Lit>,
    queue: VecDeque<End>,
    is_queued: Vec<bool>,
    open: Vec<Demand<W>>,
    explanations: u64,
    pub work: u64,
}

/// The numbers of events and of arguments.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub events: usize,
    arguments: usize,
}

impl<W: Weight> Bounds<W> {
    /// Bounds on nothing but the origin, if there is one.
    pub fn new(nodes: usize, origin: Option<Node>, floor: W) -> Bounds<W> {
        let mut bounds = Bounds { floor, ..Bounds::default() };
        bounds.resize(nodes);
        for end in origin.into_iter().flat_map(|origin| [2 * origin, 2 * origin + 1]) {
            bounds.record(end, W::default(), Cause::Origin);
        }
        bounds
    }

    pub fn resize(&mut self, nodes: usize) {
        self.values.resize(2 * nodes, self.floor.clone());
        self.latest.resize(2 * nodes, NONE);
        self.is_queued.resize(2 * nodes, false);
    }

    #[inline]
    pub fn is_finite(&self, end: End) -> bool {
        self.latest[end as usize] != NONE
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { events: self.events.len(), arguments: self.arguments.len() }
    }

    pub fn check_invariants(&self, graph: &Graph<W>) {
        for (value, &latest) in self.values.iter().zip(&self.latest) {
            let event = self.events.get(latest as usize);
            assert!(value == event.map_or(&self.floor, |event| &event.value));
        }
        assert_eq!(self.latest.iter().step_by(2).filter(|&&at| at != NONE).count(), self.bounded);
        for edge in graph.active.iter().map(|&edge| graph.edge(edge)) {
            for (tail, head) in [edge.ends(0), edge.ends(1)] {
                let least = self.values[tail as usize].plus(&edge.length);
                assert!(!self.is_finite(tail) || least <= self.values[head as usize]);
            }
        }
    }

    /// The ends that have changed since a number of events.
    pub fn changed_since(&self, events: usize) -> impl Iterator<Item = End> {
        self.events[events..].iter().map(|event| event.end)
    }

    pub fn backtrack(&mut self, mark: Mark) {
        while let Some(event) = self.events[mark.events..].last() {
            let previous = self.events.get(event.previous as usize);
            self.values[event.end as usize] =
                previous.map_or(&self.floor, |previous| &previous.value).clone();
            self.latest[event.end as usize] = event.previous;
            self.bounded -= usize::from(previous.is_none() && event.end % 2 == 0);
            self.events.pop();
        }
        self.settled = self.settled.min(mark.events);
        self.arguments.truncate(mark.arguments);
        let (demands, lits) = self.arguments.last().copied().unwrap_or_default();
        self.demands.truncate(demands as usize);
        self.lits.truncate(lits as usize);
    }

    /// Stores bounds and literals that together justify something, and returns their name.
    pub fn argue(
        &mut self,
        demands: impl IntoIterator<Item = Demand<W>>,
        lits: impl IntoIterator<Item = Lit>,
    ) -> u32 {
        self.demands.extend(demands);
        self.lits.extend(lits);
        self.arguments.push((self.demands.len() as u32, self.lits.len() as u32));
        self.arguments.len() as u32 - 1
    }

    #[inline]
    fn record(&mut self, end: End, value: W, cause: Cause) {
        debug_assert!(value > self.values[end as usize]);
        let previous = std::mem::replace(&mut self.latest[end as usize], self.events.len() as u32);
        self.bounded += usize::from(previous == NONE && end.is_multiple_of(2));
        self.values[end as usize] = value.clone();
        self.events.push(Event { end, previous, cause, value, explained: Default::default() });
    }

    /// Carries the bounds over a newly active edge. If its tail has a lower bound, this also finds
    /// any cycle through it.
    #[inline]
    pub fn add_edge(
        &mut self,
        graph: &Graph<W>,
        edge: EdgeId,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<(), Halt> {
        for direction in 0..2 {
            let (tail, head) = graph.edge(edge).ends(direction);
            let value = self.values[tail as usize].plus(&graph.edge(edge).length);
            if value > self.values[head as usize] && self.is_finite(tail) {
                self.raise(graph, head, value, Cause::Edge(edge), trail, budget)?;
            }
        }
        Ok(())
    }

    /// Raises a bound, and all that follow from it along active edges. A stop undoes all of that.
    pub fn raise(
        &mut self,
        graph: &Graph<W>,
        end: End,
        value: W,
        cause: Cause,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let mark = self.mark();
        let start =
            if let Cause::Edge(edge) = cause { graph.edge(edge).ends(end % 2).0 } else { NONE };
        let mut result = self.lift(graph, end, value, cause, trail);
        while let Some(tail) = self.queue.pop_front() {
            self.is_queued[tail as usize] = false;
            let work = 2 + graph.arcs[tail as usize].len();
            self.work += work as u64;
            result = result.and_then(|()| Ok(budget.tick(work)?));
            for arc in
                graph.arcs[tail as usize].iter().take(if result.is_ok() { usize::MAX } else { 0 })
            {
                let value = self.values[tail as usize].plus(&arc.length);
                if value > self.values[arc.head as usize] {
                    result = match arc.head == start {
                        true => Err(trail.conflict(self.cycle(graph, arc.edge, start))),
                        false => self.lift(graph, arc.head, value, Cause::Edge(arc.edge), trail),
                    };
                    if result.is_err() {
                        break;
                    }
                }
            }
        }
        if let Err(Halt::Stop(_)) = result {
            self.backtrack(mark);
        }
        result
    }

    #[inline]
    fn lift(
        &mut self,
        graph: &Graph<W>,
        end: End,
        value: W,
        cause: Cause,
        trail: &mut Trail,
    ) -> Result<(), Halt> {
        let excess = value.plus(&self.values[end as usize ^ 1]);
        self.record(end, value, cause);
        if excess.is_above_zero() {
            let argument = self.argue_overlap(end, &W::default(), end ^ 1);
            return Err(self.conflict(graph, argument, trail));
        }
        if !std::mem::replace(&mut self.is_queued[end as usize], true) {
            self.queue.push_back(end);
        }
        Ok(())
    }

    /// The literals of the edges that have led from `start` to `closing`, which leads back.
    fn cycle(&self, graph: &Graph<W>, closing: EdgeId, start: End) -> Vec<Lit> {
        let before = |&edge: &EdgeId| {
            let tail = graph.edge(edge).ends(start % 2).0;
            match self.events[self.latest[tail as usize] as usize].cause {
                Cause::Edge(earlier) if tail != start => Some(earlier),
                _ => None,
            }
        };
        std::iter::successors(Some(closing), before).map(|edge| graph.edge(edge).lit).collect()
    }

    /// The argument that `a + length + b > 0`, with the slack given up on the newer bound.
    #[inline]
    pub fn argue_overlap(&mut self, a: End, length: &W, b: End) -> u32 {
        let (newer, older) =
            if self.latest[a as usize] > self.latest[b as usize] { (a, b) } else { (b, a) };
        let kept = self.values[older as usize].clone();
        self.argue([(newer, W::one().minus(length).minus(&kept)), (older, kept)], [])
    }

    /// Reports an argument as a contradiction.
    pub fn conflict(&mut self, graph: &Graph<W>, argument: u32, trail: &mut Trail) -> Halt {
        let mut causes = Vec::new();
        self.explain(graph, argument, &mut causes);
        trail.conflict(causes)
    }

    fn open_argument(&mut self, argument: u32, relief: &W, causes: &mut Vec<Lit>) {
        let start =
            self.arguments.get((argument as usize).wrapping_sub(1)).copied().unwrap_or_default();
        let end = self.arguments[argument as usize];
        let demands = &self.demands[start.0 as usize..end.0 as usize];
        self.open.extend(demands.iter().map(|(end, value)| (*end, value.minus(relief))));
        causes.extend_from_slice(&self.lits[start.1 as usize..end.1 as usize]);
    }

    /// Appends the literals that an argument rests on. A demand goes back to the first event that
    /// met it, which cannot be later than the one that was used.
    pub fn explain(&mut self, graph: &Graph<W>, argument: u32, causes: &mut Vec<Lit>) {
        self.explanations += 1;
        self.open_argument(argument, &W::default(), causes);
        while let Some((end, value)) = self.open.pop() {
            let mut index = self.latest[end as usize] as usize;
            while self
                .events
                .get(self.events[index].previous as usize)
                .is_some_and(|earlier| earlier.value >= value)
            {
                index = self.events[index].previous as usize;
            }
            let event = &mut self.events[index];
            debug_assert!(event.value >= value);
            if index < self.settled
                || (event.explained.0 == self.explanations && event.explained.1 >= value)
            {
                continue;
            }
            event.explained = (self.explanations, value.clone());
            self.work += 4;
            match (event.cause, event.value.minus(&value)) {
                (Cause::Origin, _) => {}
                (Cause::Argument(argument), relief) => {
                    self.open_argument(argument, &relief, causes)
                }
                (Cause::Edge(edge), _) => {
                    causes.push(graph.edge(edge).lit);
                    self.open.push((
                        graph.edge(edge).ends(end % 2).0,
                        value.minus(&graph.edge(edge).length),
                    ));
                }
            }
        }
    }

    /// Falsifies the edges that no longer fit between the bounds, looking at the ends that have
    /// changed since a number of events.
    pub fn refute_edges(&mut self, graph: &Graph<W>, events: usize, trail: &mut Trail) {
        for index in events..self.events.len() {
            let end = self.events[index].end;
            if self.latest[end as usize] as usize != index {
                continue;
            }
            let room = W::default().minus(&self.values[end as usize]);
            self.work += graph.watches[end as usize].len() as u64 / 2;
            for arc in &graph.watches[end as usize] {
                if arc.length.plus(&self.values[arc.head as usize ^ 1]) > room
                    && !trail.is_assigned(graph.edge(arc.edge).lit.var())
                {
                    trail.imply(
                        !graph.edge(arc.edge).lit,
                        self.argue_overlap(end, &arc.length, arc.head ^ 1),
                    );
                }
            }
        }
    }
}
