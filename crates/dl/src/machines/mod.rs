//! Machines: sets of tasks of which no two may overlap.
//!
//! A disjunction `a + p <= b or b + q <= a` keeps two tasks apart, and a clique of them is a
//! machine. Seeing it whole allows counting arguments that clause learning cannot make.

mod reason;

use crate::Weight;
use crate::graph::{EdgeId, Graph, Node};
use farkas_theory::{Budget, Lit, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

/// Fewer tasks than this gain nothing from counting.
const FEWEST_TASKS: usize = 3;
/// A pair with more atoms than this is not searched for disjunctions.
const MOST_ATOMS: usize = 4;

/// Two edges of positive length, one each way between two nodes.
#[derive(Clone, Copy)]
pub struct Opposition {
    edges: [EdgeId; 2],
    /// The literals of the edges.
    pub lits: [Lit; 2],
}

pub struct Machine<W> {
    pub tasks: Vec<Node>,
    /// For each task, the least time that any other must wait after it.
    pub durations: Vec<W>,
    /// At `a * tasks.len() + b`, the literal that puts task `a` before task `b`.
    orders: Vec<Lit>,
    /// The disjunctions hold where these literals do.
    pub guards: Vec<Lit>,
    /// Whether it is in [`Machines::dirty`].
    is_dirty: bool,
}

impl<W> Machine<W> {
    #[inline]
    pub fn order(&self, first: usize, second: usize) -> Lit {
        self.orders[first * self.tasks.len() + second]
    }
}

#[derive(Default)]
pub struct Machines<W> {
    pub all: Vec<Machine<W>>,
    /// The oppositions known to be disjunctions.
    pub disjunctions: Vec<Opposition>,
    /// By node, the machines that it is a task of.
    of_node: Vec<Vec<u32>>,
    /// Machines whose bounds have changed since they were last looked at.
    dirty: Vec<u32>,
    scratch: reason::Scratch<W>,
    pub inferences: u64,
}

/// The oppositions that involve an atom from position `first_new` on.
pub fn oppositions<W: Weight>(graph: &Graph<W>, first_new: usize) -> Vec<Opposition> {
    let mut found = Vec::new();
    for (position, atom) in graph.atoms.atoms().iter().enumerate().skip(first_new) {
        let ladder = graph.atoms.ladder(atom.quantity);
        for &older in ladder
            .iter()
            .filter(|&&older| ladder.len() <= MOST_ATOMS && (older as usize) < position)
        {
            let choices = [0, 1].map(|sign| [2 * position as EdgeId + sign, 2 * older + 1 - sign]);
            let is_order =
                |&edge: &EdgeId| graph.is_needed(edge) && graph.edge(edge).length.is_above_zero();
            let opposed = choices.into_iter().filter(|edges| edges.iter().all(is_order));
            found.extend(
                opposed.map(|edges| Opposition {
                    edges,
                    lits: edges.map(|edge| graph.edge(edge).lit),
                }),
            );
        }
    }
    found
}

impl<W: Weight> Machines<W> {
    /// Covers the disjunctions with cliques, greedily. Machines from number `first` on are replaced.
    pub fn detect(
        &mut self,
        graph: &Graph<W>,
        first: usize,
        guards: &[Lit],
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.truncate(first);
        let (mut orders, mut neighbours) =
            (FxHashMap::default(), vec![Vec::new(); graph.node_count()]);
        for edge in self.disjunctions.iter().flat_map(|disjunction| disjunction.edges) {
            let (from, to) = (graph.edge(edge).from, graph.edge(edge).to);
            orders
                .entry((from, to))
                .or_insert_with(|| (neighbours[from as usize].push(to), edge).1);
        }
        let pairs = |tasks: &[Node]| -> Vec<_> {
            tasks.iter().flat_map(|&a| tasks.iter().map(move |&b| (a, b))).collect()
        };
        let mut covered: FxHashSet<_> =
            self.all.iter().flat_map(|machine| pairs(&machine.tasks)).collect();
        let end = budget.spent() + 200 * orders.len() as u64;
        for disjunction in 0..self.disjunctions.len() {
            let seed = graph.edge(self.disjunctions[disjunction].edges[0]);
            if covered.contains(&(seed.from, seed.to)) || budget.spent() > end {
                continue;
            }
            let mut tasks = vec![seed.from, seed.to];
            for &other in &neighbours[seed.from as usize] {
                let joined = tasks
                    .iter()
                    .rev()
                    .take_while(|&&task| orders.contains_key(&(task, other)))
                    .count();
                budget.spend(4 + 4 * joined as u64)?;
                tasks.extend((joined == tasks.len()).then_some(other));
            }
            if tasks.len() >= FEWEST_TASKS {
                covered.extend(pairs(&tasks));
                let edge = |pair| orders.get(&pair).map(|&edge| graph.edge(edge));
                let duration = |&a: &Node| {
                    tasks
                        .iter()
                        .filter_map(|&b| Some(edge((a, b))?.length.clone()))
                        .min()
                        .expect("another task")
                };
                let orders =
                    pairs(&tasks).into_iter().map(|pair| edge(pair).unwrap_or(seed).lit).collect();
                self.add(
                    Machine {
                        durations: tasks.iter().map(duration).collect(),
                        orders,
                        guards: guards.to_vec(),
                        is_dirty: false,
                        tasks,
                    },
                    graph,
                );
            }
        }
        Ok(())
    }

    fn add(&mut self, machine: Machine<W>, graph: &Graph<W>) {
        self.of_node.resize_with(graph.node_count().max(self.of_node.len()), Vec::new);
        machine
            .tasks
            .iter()
            .for_each(|&task| self.of_node[task as usize].push(self.all.len() as u32));
        self.all.push(machine);
    }

    pub fn truncate(&mut self, count: usize) {
        self.forget_changes();
        for machine in self.all.drain(count..) {
            machine.tasks.iter().for_each(|&task| _ = self.of_node[task as usize].pop());
        }
    }

    /// Notes that a bound of a node has changed.
    #[inline]
    pub fn touch(&mut self, node: Node) {
        for machine in self.of_node.get(node as usize).into_iter().flatten() {
            if !std::mem::replace(&mut self.all[*machine as usize].is_dirty, true) {
                self.dirty.push(*machine);
            }
        }
    }

    pub fn touch_all(&mut self) {
        self.dirty = (0..self.all.len() as u32).collect();
        self.all.iter_mut().for_each(|machine| machine.is_dirty = true);
    }

    /// The number of a machine whose bounds have changed, which from now on counts as looked at.
    fn take_dirty(&mut self) -> Option<usize> {
        let number = self.dirty.pop()? as usize;
        self.all[number].is_dirty = false;
        Some(number)
    }

    pub fn forget_changes(&mut self) {
        while self.take_dirty().is_some() {}
    }
}
