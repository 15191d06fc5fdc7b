//! Propagation on one unary resource (Carlier and Pinson, 1989; Vilím, 2004), by three rules:
//!
//! ```text
//! overload checking:  tasks that need more time than their window has are a conflict
//! edge finding:       a task that does not fit into a window with others comes after them all
//! precedences:        a task starts no earlier than all its predecessors can be done
//! ```
//!
//! A task's head is its earliest start, and its tail is its latest end, negated. Tasks with heads of
//! at least `h` and tails of at least `t` fit only if `h + work + t <= 0`. Exchanging heads and
//! tails reverses time, so each rule is written once.

use super::{UnaryResource, UnaryResources};
use crate::Weight;
use crate::bounds::{Bounds, Cause, Demand};
use crate::graph::{End, Graph};
use farkas_theory::{Budget, Halt, Lit, Trail};

#[derive(Clone)]
struct Task<W> {
    /// Its position in the resource.
    number: usize,
    head: W,
    tail: W,
    duration: W,
    /// The work from this task on, in the order of heads, within the set being looked at.
    later_work: W,
}

#[derive(Default)]
pub struct Scratch<W> {
    tasks: Vec<Task<W>>,
}

/// A resource seen in one direction of time, its tasks by rising head.
struct View<'a, W> {
    resource: &'a UnaryResource<W>,
    direction: u32,
    tasks: &'a mut Vec<Task<W>>,
    graph: &'a Graph<W>,
    bounds: &'a mut Bounds<W>,
    trail: &'a mut Trail,
    budget: &'a Budget,
}

impl<W: Weight> UnaryResources<W> {
    /// Looks at resources whose bounds have changed until one yields something, and says if any did.
    pub fn propagate(
        &mut self,
        graph: &Graph<W>,
        bounds: &mut Bounds<W>,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<bool, Halt> {
        while let Some(resource) = self.take_dirty().map(|number| &self.all[number]) {
            budget.tick(resource.guards.len() + resource.tasks.len().pow(2))?;
            if !resource.guards.iter().all(|&guard| trail.is_true(guard)) {
                continue;
            }
            let before = (bounds.mark().events, trail.lits().len());
            let result = (0..2).try_for_each(|direction| {
                let mut view = View {
                    resource,
                    direction,
                    tasks: &mut self.scratch.tasks,
                    graph,
                    bounds,
                    trail,
                    budget,
                };
                view.load();
                view.find_edges()?;
                view.follow_predecessors()
            });
            if result.is_err() || before != (bounds.mark().events, trail.lits().len()) {
                self.inferences += 1;
                return result.map(|()| true);
            }
        }
        Ok(false)
    }
}

impl<W: Weight> View<'_, W> {
    fn end(&self, number: usize, direction: u32) -> End {
        2 * self.resource.tasks[number] + direction
    }

    /// That a task's head is at least `value` if `direction` is the view's, and otherwise its tail.
    fn demand(&self, task: &Task<W>, direction: u32, value: &W) -> Demand<W> {
        (
            self.end(task.number, direction),
            if direction == 0 { value.clone() } else { value.plus(&task.duration) },
        )
    }

    /// The literal that puts one task before another, in the view's direction of time.
    #[inline]
    fn order(&self, first: &Task<W>, second: &Task<W>) -> Lit {
        let (a, b) = if self.direction == 0 { (first, second) } else { (second, first) };
        self.resource.order(a.number, b.number)
    }

    /// Reads the tasks that have both bounds.
    fn load(&mut self) {
        self.tasks.clear();
        for (number, duration) in self.resource.durations.iter().cloned().enumerate() {
            let [early, late] = [0, 1].map(|direction| self.end(number, direction));
            if self.bounds.is_finite(early) && self.bounds.is_finite(late) {
                let (early, late) = (
                    self.bounds.values[early as usize].clone(),
                    self.bounds.values[late as usize].minus(&duration),
                );
                let (head, tail) = if self.direction == 0 { (early, late) } else { (late, early) };
                self.tasks.push(Task { number, head, tail, duration, later_work: W::default() });
            }
        }
        self.tasks.sort_unstable_by(|a, b| a.head.cmp(&b.head));
        self.bounds.work += (self.tasks.len() * (self.tasks.len() + 4)) as u64;
    }

    /// Overload checking and edge finding, for the set of tasks with each tail or more.
    fn find_edges(&mut self) -> Result<(), Halt> {
        for last in 0..self.tasks.len() {
            let (tail, mut work) = (self.tasks[last].tail.clone(), W::default());
            for position in (0..self.tasks.len()).rev() {
                let task = &mut self.tasks[position];
                if task.tail >= tail {
                    work = work.plus(&task.duration);
                }
                task.later_work = work.clone();
            }
            // The start of the tightest window so far, and the earliest end of its work.
            let mut tightest: Option<(usize, W)> = None;
            for position in 0..self.tasks.len() {
                let task = &self.tasks[position];
                let end = task.head.plus(&task.later_work);
                let window =
                    tightest.clone().filter(|window| window.1 > end).unwrap_or((position, end));
                if task.tail >= tail {
                    if window.1.plus(&tail).is_above_zero() {
                        let argument = self.argue_window(window.0, &tail, None);
                        return Err(self.bounds.conflict(self.graph, argument, self.trail));
                    }
                    tightest = Some(window);
                } else if window.1.plus(&task.duration).plus(&tail).is_above_zero() {
                    self.put_last(position, window.0, &tail)?;
                }
            }
        }
        Ok(())
    }

    /// The argument that the tasks from position `start` on with at least this tail do not fit,
    /// together with one `extra` task if that ended as early as they must.
    fn argue_window(&mut self, start: usize, tail: &W, extra: Option<usize>) -> u32 {
        let members = || self.tasks[start..].iter().filter(|task| task.tail >= *tail);
        let all = || members().chain(extra.map(|position| &self.tasks[position]));
        let head = all().fold(W::one().minus(tail), |head, task| head.minus(&task.duration));
        let heads = all().map(|task| self.demand(task, self.direction, &head));
        let demands: Vec<_> = heads
            .chain(members().map(|task| self.demand(task, 1 - self.direction, tail)))
            .collect();
        self.bounds.argue(demands, self.resource.guards.iter().copied())
    }

    /// Orders a task after those of a window that it does not fit into.
    fn put_last(&mut self, position: usize, start: usize, tail: &W) -> Result<(), Halt> {
        self.budget.tick(self.tasks.len())?;
        let mut argument = None;
        for member in start..self.tasks.len() {
            let lit = self.order(&self.tasks[member], &self.tasks[position]);
            if self.tasks[member].tail < *tail || self.trail.is_true(lit) {
                continue;
            }
            let argument =
                *argument.get_or_insert_with(|| self.argue_window(start, tail, Some(position)));
            if self.trail.is_false(lit) {
                let mut causes = vec![!lit];
                self.bounds.explain(self.graph, argument, &mut causes);
                return Err(self.trail.conflict(causes));
            }
            self.trail.imply(lit, argument);
        }
        Ok(())
    }

    /// A task starts no earlier than its predecessors can all be done. These include the detectable
    /// ones, since an order that does not fit the bounds has been made false.
    fn follow_predecessors(&mut self) -> Result<(), Halt> {
        for task in self.tasks.iter() {
            let is_before = |other: &&Task<W>| {
                other.number != task.number && self.trail.is_true(self.order(other, task))
            };
            let (mut work, mut best) = (W::default(), (task.head.clone(), 0));
            for (count, other) in self.tasks.iter().rev().filter(is_before).enumerate() {
                work = work.plus(&other.duration);
                if other.head.plus(&work) > best.0 {
                    best = (other.head.plus(&work), count + 1);
                }
            }
            let (end, value) = self.demand(task, self.direction, &best.0);
            // The bound from a single predecessor already follows along its edge.
            if best.1 > 1 && value > self.bounds.values[end as usize] {
                let members: Vec<_> =
                    self.tasks.iter().rev().filter(is_before).take(best.1).collect();
                let head = &members[best.1 - 1].head;
                let demands: Vec<_> =
                    members.iter().map(|other| self.demand(other, self.direction, head)).collect();
                let lits: Vec<_> = members
                    .iter()
                    .map(|other| self.order(other, task))
                    .chain(self.resource.guards.iter().copied())
                    .collect();
                let argument = self.bounds.argue(demands, lits);
                self.bounds.raise(
                    self.graph,
                    end,
                    value,
                    Cause::Argument(argument),
                    self.trail,
                    self.budget,
                )?;
            }
        }
        Ok(())
    }
}
