//! Takes a lemma that rests on unary resources apart into steps that a proof checker knows.
//!
//! The search keeps only the lemma's literals. So the reasoning is done again, over just those:
//! bounds are carried from the origin along the edges, and through the two counting arguments of a
//! resource, until they cross. Both arguments are [`Step::Overload`]. Edge finding needs no step of
//! its own: if a task is not after another then it is before it, and so lies in a window that is
//! too short.

use super::UnaryResource;
use crate::graph::{EdgeId, End, Node};
use crate::{Dl, Weight};
use farkas_num::Int;
use farkas_theory::{Budget, Lit, Stop};
use rustc_hash::FxHashMap;

/// Something that is true in a step.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Fact {
    /// A literal of the search.
    Lit(Lit),
    /// Whether `x - y <= limit`, in that order.
    Difference(Node, Node, Int, bool),
}

/// A part of the argument for a lemma.
pub enum Step {
    /// The disjunction with this number.
    Disjunction(u32),
    /// Facts that contradict each other by a cycle.
    Cycle(Vec<Fact>),
    /// Facts that leave too little time for some tasks.
    Overload {
        /// The numbers of the layout and of the resource in it.
        resource: (usize, usize),
        /// The tasks with their durations.
        tasks: Vec<(Node, Int)>,
        /// For each task its release and its deadline; then perhaps the length of the window.
        facts: Vec<Fact>,
    },
}

/// The origin and the resources that the search has had at some time.
pub struct Layout<W> {
    origin: Node,
    resources: Vec<UnaryResource<W>>,
    /// By order literal: each resource that has it, its two tasks there, and its disjunction.
    orders: FxHashMap<Lit, Vec<(usize, [usize; 2], u32)>>,
}

enum Cause {
    Origin,
    /// An edge, the disjunction that it takes if it is not given, and the event at its tail.
    Edge(EdgeId, Option<u32>, usize),
    /// A resource, and its tasks that come first, each with its event and its order.
    Predecessors(usize, Vec<(usize, usize, Order)>),
}

/// An order literal that is true, and the disjunction that it takes if it is not given.
type Order = (Lit, Option<u32>);

struct Event<W> {
    end: End,
    value: W,
    cause: Cause,
}

/// The work on one lemma, in one layout.
struct Derivation<'a, W> {
    dl: &'a Dl<W>,
    number: usize,
    layout: &'a Layout<W>,
    edges: Vec<(EdgeId, Option<u32>)>,
    /// Each edge's position under its tail in either direction of time, sorted.
    arcs: Vec<(End, u32)>,
    /// By resource, whether its guards are true.
    is_on: Vec<bool>,
    /// The true orders, each with its resource and its tasks there.
    orders: Vec<(usize, [usize; 2], Order)>,
    events: Vec<Event<W>>,
    /// The edges have been followed from so many events.
    followed: usize,
    /// By end, its latest event, counted from 1.
    latest: Vec<u32>,
}

/// All layouts that a lemma may stem from, oldest first.
#[derive(Default)]
pub struct Layouts<W> {
    pub all: Vec<Layout<W>>,
    /// Whether the origin or the resources may differ from the last layout.
    pub is_outdated: bool,
}

impl<W: Weight> Layouts<W> {
    pub fn truncate(&mut self, count: usize) {
        self.is_outdated |= count < self.all.len();
        self.all.truncate(count);
    }

    /// Remembers an origin and resources, for the lemmas to come.
    pub fn record(&mut self, origin: Option<Node>, resources: &[UnaryResource<W>]) {
        let Some(origin) = origin.filter(|_| !resources.is_empty()) else { return };
        let mut orders = FxHashMap::default();
        for (number, resource) in resources.iter().enumerate() {
            let count = resource.tasks.len();
            let pairs = (0..count).flat_map(|a| (0..count).map(move |b| (a, b)));
            let pairs = pairs.filter(|&(a, b)| resource.tasks[a] < resource.tasks[b]);
            for ((a, b), &disjunction) in pairs.zip(&resource.disjunctions) {
                orders.entry(resource.order(a, b)).or_insert_with(Vec::new).push((
                    number,
                    [a, b],
                    disjunction,
                ));
                orders.entry(resource.order(b, a)).or_insert_with(Vec::new).push((
                    number,
                    [b, a],
                    disjunction,
                ));
            }
        }
        self.all.push(Layout { origin, resources: resources.to_vec(), orders });
    }
}

impl<W: Weight> Dl<W> {
    /// The numbers of the disjunctions of a resource in a layout, and the guards of all of them.
    pub fn disjunctions_of(&self, (layout, resource): (usize, usize)) -> (&[u32], &[Lit]) {
        let resource = &self.layouts.all[layout].resources[resource];
        (&resource.disjunctions, &resource.guards)
    }

    /// Steps from which unit propagation refutes some true literals, the conflict first. `None` if
    /// their edges do that alone.
    pub fn justify(&self, lits: &[Lit], budget: &Budget) -> Result<Option<Vec<Step>>, Stop> {
        if self.layouts.all.is_empty() || self.is_cycle(lits) {
            return Ok(None);
        }
        for number in (0..self.layouts.all.len()).rev() {
            if let Some(steps) = Derivation::new(self, number, lits).run(budget)? {
                return Ok(Some(steps));
            }
        }
        Ok(None)
    }

    fn is_cycle(&self, lits: &[Lit]) -> bool {
        let edges =
            lits.iter().filter_map(|&lit| self.graph.edge_of(lit)).map(|id| self.graph.edge(id));
        let (mut tails, mut heads): (Vec<_>, Vec<_>) =
            edges.clone().map(|it| (it.from, it.to)).unzip();
        tails.sort_unstable();
        heads.sort_unstable();
        tails.len() == lits.len()
            && tails == heads
            && edges.fold(W::default(), |sum, it| sum.plus(&it.length)).is_above_zero()
    }
}

impl<'a, W: Weight> Derivation<'a, W> {
    fn new(dl: &'a Dl<W>, number: usize, lits: &[Lit]) -> Derivation<'a, W> {
        let (layout, graph) = (&dl.layouts.all[number], &dl.graph);
        let mut edges: Vec<_> =
            lits.iter().filter_map(|&lit| Some((graph.edge_of(lit)?, None))).collect();
        let is_on =
            |resource: &UnaryResource<W>| resource.guards.iter().all(|it| lits.contains(it));
        let is_on: Vec<_> = layout.resources.iter().map(is_on).collect();
        let places =
            |lit| layout.orders.get(&lit).into_iter().flatten().filter(|place| is_on[place.0]);
        let mut true_orders: Vec<Order> = lits.iter().map(|&lit| (lit, None)).collect();
        for &(resource, [a, b], disjunction) in lits.iter().flat_map(|&lit| places(!lit)) {
            let opposite = layout.resources[resource].order(b, a);
            if true_orders.iter().all(|order| order.0 != opposite) {
                edges.push((graph.edge_of(opposite).expect("an atom"), Some(disjunction)));
                true_orders.push((opposite, Some(disjunction)));
            }
        }
        let place = |order: Order| places(order.0).map(move |place| (place.0, place.1, order));
        let orders = true_orders.into_iter().flat_map(place).collect();
        let tails = edges.iter().zip(0..).flat_map(|(edge, position)| {
            [0, 1].map(|direction| (graph.edge(edge.0).ends(direction).0, position))
        });
        let mut arcs: Vec<_> = tails.collect();
        arcs.sort_unstable();
        let mut derivation = Derivation {
            dl,
            number,
            layout,
            arcs,
            followed: 0,
            edges,
            is_on,
            orders,
            events: Vec::with_capacity(4 * lits.len()),
            latest: vec![0; 2 * dl.node_count()],
        };
        for end in [2 * layout.origin, 2 * layout.origin + 1] {
            derivation.raise(end, W::default(), Cause::Origin);
        }
        derivation
    }

    fn value(&self, end: End) -> Option<(&W, usize)> {
        let event = self.latest[end as usize].checked_sub(1)? as usize;
        Some((&self.events[event].value, event))
    }

    /// Raises a bound, if that is one. Returns the conflict if it crosses the node's other bound.
    fn raise(&mut self, end: End, value: W, cause: Cause) -> Option<Vec<Step>> {
        if self.value(end).is_some_and(|old| *old.0 >= value) {
            return None;
        }
        let other = self
            .value(end ^ 1)
            .filter(|other| other.0.plus(&value).is_above_zero())
            .map(|other| other.1);
        self.events.push(Event { end, value, cause });
        self.latest[end as usize] = self.events.len() as u32;
        let both = [other?, self.events.len() - 1];
        Some(self.steps(Step::Cycle(both.map(|event| self.fact(event, true)).to_vec()), &both))
    }

    fn run(mut self, budget: &Budget) -> Result<Option<Vec<Step>>, Stop> {
        // The search has found this conflict in finitely many rounds, if the layout is the right one.
        for _ in
            0..self.dl.tuning.resource_rounds * (self.layout.resources.len() + self.edges.len())
        {
            if let Some(steps) = self.follow_edges(budget)?.or_else(|| self.find_overload()) {
                return Ok(Some(steps));
            }
            let before = self.events.len();
            let steps = (0..2).find_map(|direction| self.follow_predecessors(direction));
            if steps.is_some() || before == self.events.len() {
                return Ok(steps);
            }
        }
        Ok(None)
    }

    /// Carries each new bound along the edges that leave its end, as in Bellman and Ford's algorithm.
    fn follow_edges(&mut self, budget: &Budget) -> Result<Option<Vec<Step>>, Stop> {
        // After more rounds than there are edges, a path has gone round a cycle.
        for _ in 0..self.edges.len() + 2 {
            let round = self.followed..self.events.len();
            if round.is_empty() {
                return Ok(None);
            }
            self.followed = round.end;
            for event in round {
                if let Some(steps) = self.follow_event(event, budget)? {
                    return Ok(Some(steps));
                }
            }
        }
        let cycle =
            self.edges.iter().map(|edge| Fact::Lit(self.dl.graph.edge(edge.0).lit)).collect();
        let disjunctions = self.edges.iter().filter_map(|edge| edge.1.map(Step::Disjunction));
        Ok(Some([Step::Cycle(cycle)].into_iter().chain(disjunctions).collect()))
    }

    /// Carries one bound along its edges, unless a later event has raised it.
    fn follow_event(&mut self, event: usize, budget: &Budget) -> Result<Option<Vec<Step>>, Stop> {
        let tail = self.events[event].end;
        if self.value(tail).is_none_or(|latest| latest.1 != event) {
            return Ok(None);
        }
        let first = self.arcs.partition_point(|arc| arc.0 < tail);
        let count = self.arcs[first..].iter().take_while(|arc| arc.0 == tail).count();
        budget.spend(8 * (1 + count as u64))?;
        Ok((first..first + count).find_map(|arc| {
            let (id, disjunction) = self.edges[self.arcs[arc].1 as usize];
            let edge = self.dl.graph.edge(id);
            let value = self.events[event].value.plus(&edge.length);
            self.raise(edge.ends(tail % 2).1, value, Cause::Edge(id, disjunction, event))
        }))
    }

    /// Looks for tasks that do not fit between their bounds.
    fn find_overload(&self) -> Option<Vec<Step>> {
        let resources = self.layout.resources.iter().enumerate();
        resources.filter(|&(number, _)| self.is_on[number]).find_map(|(number, resource)| {
            let bounded = (0..resource.tasks.len()).filter_map(|task| {
                let (head, early) = self.value(2 * resource.tasks[task])?;
                let (start, late) = self.value(2 * resource.tasks[task] + 1)?;
                Some((head, start.minus(&resource.durations[task]), task, [early, late]))
            });
            let mut tasks: Vec<_> = bounded.collect();
            tasks.sort_by(|a, b| b.0.cmp(a.0));
            tasks.iter().find_map(|last| {
                let (mut work, members) =
                    (last.1.clone(), tasks.iter().filter(|task| task.1 >= last.1));
                let count = 1 + members.clone().position(|task| {
                    work = work.plus(&resource.durations[task.2]);
                    work.plus(task.0).is_above_zero()
                })?;
                let events: Vec<_> = members.clone().take(count).flat_map(|task| task.3).collect();
                let facts = events.iter().map(|&event| self.fact(event, true)).collect();
                Some(self.steps(
                    self.overload(number, members.take(count).map(|task| task.2), facts),
                    &events,
                ))
            })
        })
    }

    /// Starts each task no earlier than its predecessors can all be done.
    fn follow_predecessors(&mut self, direction: u32) -> Option<Vec<Step>> {
        let (first, second) = (direction as usize, 1 - direction as usize);
        let mut orders = self.orders.clone();
        orders.sort_by_key(|order| (order.0, order.1[second]));
        for group in orders.chunk_by(|a, b| (a.0, a.1[second]) == (b.0, b.1[second])) {
            let (number, task) = (group[0].0, group[0].1[second]);
            let resource = &self.layout.resources[number];
            // Backward in time a task's bound is on its start, and so includes its own duration.
            let own = |task: usize| {
                if direction == 0 { W::default() } else { resource.durations[task].clone() }
            };
            let member = |&(_, tasks, order): &(usize, [usize; 2], Order)| {
                let (value, event) = self.value(2 * resource.tasks[tasks[first]] + direction)?;
                Some((value.minus(&own(tasks[first])), (tasks[first], event, order)))
            };
            let mut members: Vec<_> = group.iter().filter_map(member).collect();
            members.sort_by(|a, b| b.0.cmp(&a.0));
            let mut work = own(task);
            let ends = members.iter().zip(1..).map(|((head, member), count)| {
                work = work.plus(&resource.durations[member.0]);
                (head.plus(&work), count)
            });
            let Some((value, count)) = ends.skip(1).max() else { continue };
            let cause = Cause::Predecessors(
                number,
                members[..count].iter().map(|member| member.1).collect(),
            );
            if let Some(steps) = self.raise(2 * resource.tasks[task] + direction, value, cause) {
                return Some(steps);
            }
        }
        None
    }

    fn fact(&self, event: usize, truth: bool) -> Fact {
        let (Event { end, value, .. }, origin) = (&self.events[event], self.layout.origin);
        let (x, y) = if end % 2 == 0 { (origin, end / 2) } else { (end / 2, origin) };
        Fact::Difference(x, y, -value.to_int(), truth)
    }

    fn overload(
        &self,
        number: usize,
        tasks: impl Iterator<Item = usize>,
        facts: Vec<Fact>,
    ) -> Step {
        let resource = &self.layout.resources[number];
        let tasks =
            tasks.map(|task| (resource.tasks[task], resource.durations[task].to_int())).collect();
        Step::Overload { resource: (self.number, number), tasks, facts }
    }

    /// A conflict, followed by the steps for the events that it needs, newest first.
    fn steps(&self, conflict: Step, needed: &[usize]) -> Vec<Step> {
        let (mut steps, mut is_needed) = (vec![conflict], vec![false; self.events.len()]);
        needed.iter().for_each(|&event| is_needed[event] = true);
        let mut disjunctions = Vec::new();
        for (position, event) in self.events.iter().enumerate().rev() {
            if !is_needed[position] {
                continue;
            }
            let denial = self.fact(position, false);
            steps.push(match &event.cause {
                Cause::Origin => Step::Cycle(vec![denial]),
                Cause::Edge(..) => {
                    // One step takes a whole path, back to a bound that is proved anyway.
                    let (mut facts, mut start) = (vec![denial], position);
                    while let Cause::Edge(edge, disjunction, tail) = self.events[start].cause
                        && (start == position || !is_needed[start])
                    {
                        facts.push(Fact::Lit(self.dl.graph.edge(edge).lit));
                        disjunctions.extend(disjunction);
                        start = tail;
                    }
                    if !matches!(self.events[start].cause, Cause::Origin) {
                        is_needed[start] = true;
                        facts.push(self.fact(start, true));
                    }
                    Step::Cycle(facts)
                }
                Cause::Predecessors(resource, members) => {
                    let mut facts = Vec::new();
                    for &(_, bound, (order, disjunction)) in members {
                        is_needed[bound] = true;
                        disjunctions.extend(disjunction);
                        let mut pair = [self.fact(bound, true), Fact::Lit(order)];
                        pair.rotate_left(event.end as usize % 2);
                        facts.extend(pair);
                    }
                    facts.push(denial);
                    self.overload(*resource, members.iter().map(|member| member.0), facts)
                }
            });
        }
        steps.extend(disjunctions.into_iter().map(Step::Disjunction));
        steps
    }
}
