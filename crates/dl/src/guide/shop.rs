//! The problem as local search sees it: the disjunctive graph of a job shop, with the edges that
//! hold outright and an order of the tasks on each unary resource. All other clauses are left to
//! the CDCL search.
//!
//! Once the orders are fixed, one pass in topological order gives every task its earliest start,
//! and one pass back gives the longest path (the critical path method).

use crate::Weight;
use crate::graph::{Graph, Node};
use crate::unary::UnaryResource;
use farkas_theory::{Budget, Stop};

pub const NONE: usize = usize::MAX;
/// The head or tail of a task that nothing holds in.
const LOOSE: i64 = i64::MIN / 4;

/// One direction of time. A task's `time` is its earliest start forward, and backward the longest
/// path from its start to the origin, so that the two add up to how late the schedule is there.
#[derive(Default)]
pub struct Direction {
    /// By task, the bound that the origin gives it directly.
    base: Vec<i64>,
    /// By task, those that it waits for in this direction, with the lengths.
    pub before: Vec<Vec<(usize, i64)>>,
    /// By task, its neighbour on its resource that it waits for.
    pub neighbour: Vec<usize>,
    pub time: Vec<i64>,
}

impl Direction {
    /// The time of a task as far as the fixed edges go.
    #[inline]
    pub fn fixed_time(&self, task: usize) -> i64 {
        self.before[task]
            .iter()
            .fold(self.base[task], |time, &(other, length)| time.max(self.time[other] + length))
    }
}

#[derive(Default)]
pub struct Shop {
    pub forward: Direction,
    pub backward: Direction,
    pub duration: Vec<i64>,
    /// By task, its resource and its number there.
    pub place: Vec<(usize, usize)>,
    /// The tasks in an order that respects all edges.
    order: Vec<usize>,
    waiting: Vec<usize>,
}

impl Shop {
    /// `None` unless each task has at most one resource, lengths are small and never negative between
    /// tasks, and there is both a start and a deadline.
    pub fn new<W: Weight>(
        graph: &Graph<W>,
        resources: &[UnaryResource<W>],
        origin: Node,
    ) -> Option<Shop> {
        let (count, small) = (graph.node_count(), |length: &W| {
            length.to_int().to_i64().filter(|length| length.abs() < 1 << 40)
        });
        let direction = || Direction {
            base: vec![LOOSE; count],
            before: vec![Vec::new(); count],
            neighbour: vec![NONE; count],
            time: vec![0; count],
        };
        let (duration, place) = (vec![0; count], vec![(NONE, 0); count]);
        let mut shop = Shop {
            forward: direction(),
            backward: direction(),
            duration,
            place,
            ..Shop::default()
        };
        for (index, resource) in resources.iter().enumerate() {
            for (number, &task) in resource.tasks.iter().enumerate() {
                (shop.place[task as usize].0 == NONE && task != origin).then_some(())?;
                (shop.place[task as usize], shop.duration[task as usize]) =
                    ((index, number), small(&resource.durations[number])?);
            }
        }
        for edge in graph
            .active
            .iter()
            .filter(|&&edge| graph.is_required(edge))
            .map(|&edge| graph.edge(edge))
        {
            let (from, to, length) = (edge.from as usize, edge.to as usize, small(&edge.length)?);
            let ((resource, first), (other, second)) = (shop.place[from], shop.place[to]);
            if edge.from == origin {
                shop.forward.base[to] = shop.forward.base[to].max(length);
            } else if edge.to == origin {
                shop.backward.base[from] = shop.backward.base[from].max(length);
            } else if length >= 0
                && (resource == NONE
                    || resource != other
                    || resources[resource].order(first, second) != edge.lit)
            {
                shop.forward.before[to].push((from, length));
                shop.backward.before[from].push((to, length));
            }
        }
        let is_held = |direction: &Direction| direction.base.iter().any(|&base| base > LOOSE);
        (is_held(&shop.forward) && is_held(&shop.backward) && shop.evaluate().is_some())
            .then_some(shop)
    }

    pub fn len(&self) -> usize {
        self.duration.len()
    }

    /// Orders the resources by always starting the task that can start first; among those, the one
    /// with the most left to do.
    pub fn dispatch(&mut self, resources: usize, budget: &Budget) -> Result<(), Stop> {
        let mut waiting: Vec<_> = self.forward.before.iter().map(Vec::len).collect();
        let (mut ready, mut last) = (
            (0..self.len()).filter(|&task| waiting[task] == 0).collect::<Vec<_>>(),
            vec![NONE; resources],
        );
        while !ready.is_empty() {
            budget.tick(4 * ready.len())?;
            let previous = |task: usize| last.get(self.place[task].0).copied().unwrap_or(NONE);
            let start =
                |task: usize| self.forward.fixed_time(task).max(self.end_of(previous(task)));
            let best = (0..ready.len())
                .min_by_key(|&i| (start(ready[i]), -self.backward.time[ready[i]]))
                .expect("a ready task");
            let task = ready.swap_remove(best);
            let (start, previous) = (start(task), previous(task));
            self.forward.time[task] = start;
            self.join(previous, task);
            last.get_mut(self.place[task].0).into_iter().for_each(|last| *last = task);
            for &(next, _) in &self.backward.before[task] {
                waiting[next] -= 1;
                ready.extend((waiting[next] == 0).then_some(next));
            }
        }
        Ok(())
    }

    /// Makes two tasks neighbours on their resource; either may be `NONE`.
    #[inline]
    pub fn join(&mut self, first: usize, second: usize) {
        if first != NONE {
            self.backward.neighbour[first] = second;
        }
        if second != NONE {
            self.forward.neighbour[second] = first;
        }
    }

    #[inline]
    pub fn end_of(&self, task: usize) -> i64 {
        self.forward.time.get(task).map_or(LOOSE, |start| start + self.duration[task])
    }

    #[inline]
    pub fn tail_of(&self, task: usize) -> i64 {
        self.backward.time.get(task).copied().unwrap_or(LOOSE)
    }

    /// Computes all times, and returns by how much the deadline is missed; `None` on a cycle.
    pub fn evaluate(&mut self) -> Option<i64> {
        let Shop { forward, waiting, order, .. } = self;
        waiting.clear();
        waiting.extend(
            forward
                .before
                .iter()
                .zip(&forward.neighbour)
                .map(|(before, &other)| before.len() + usize::from(other != NONE)),
        );
        order.clear();
        order.extend((0..waiting.len()).filter(|&task| waiting[task] == 0));
        let mut next = 0;
        while let Some(&task) = self.order.get(next) {
            next += 1;
            self.forward.time[task] =
                self.forward.fixed_time(task).max(self.end_of(self.forward.neighbour[task]));
            let on_resource = Some(self.backward.neighbour[task]).filter(|&other| other != NONE);
            for later in self.backward.before[task].iter().map(|edge| edge.0).chain(on_resource) {
                self.waiting[later] -= 1;
                if self.waiting[later] == 0 {
                    self.order.push(later);
                }
            }
        }
        let mut lateness = LOOSE;
        for &task in self.order.iter().rev() {
            let on_resource = self.tail_of(self.backward.neighbour[task]) + self.duration[task];
            self.backward.time[task] = self.backward.fixed_time(task).max(on_resource);
            lateness = lateness.max(self.forward.time[task] + self.backward.time[task]);
        }
        (next == self.len()).then_some(lateness)
    }
}
