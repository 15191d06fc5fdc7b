//! Recognises unary resources. A *disjunctive pair* is two literals `a + p <= b` and `b + q <= a`;
//! if the clauses imply that one holds, tasks `a` and `b` cannot overlap. A greedy clique cover of
//! the graph of such tasks gives the resources.

use super::{Disjunction, DisjunctivePair, UnaryResource, UnaryResources};
use crate::Weight;
use crate::graph::{EdgeId, Graph, Node};
use farkas_base::Tuning;
use farkas_theory::{Budget, Lit, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

/// The pairs that involve an atom from position `first_new` on.
pub fn disjunctive_pairs<W: Weight>(
    graph: &Graph<W>,
    first_new: usize,
    tuning: &Tuning,
) -> Vec<DisjunctivePair> {
    let is_order =
        |&edge: &EdgeId| graph.is_required(edge) && graph.edge(edge).length.is_above_zero();
    let mut found = Vec::new();
    for (position, atom) in graph.atoms.atoms().iter().enumerate().skip(first_new) {
        let siblings = graph.atoms.sorted(atom.quantity);
        if siblings.len() > tuning.most_pair_atoms {
            continue;
        }
        for &older in siblings.iter().filter(|&&older| (older as usize) < position) {
            let candidates =
                [0, 1].map(|sign| [2 * position as EdgeId + sign, 2 * older + 1 - sign]);
            let pairs = candidates.into_iter().filter(|edges| edges.iter().all(is_order));
            found.extend(pairs.map(|edges| DisjunctivePair {
                edges,
                lits: edges.map(|edge| graph.edge(edge).lit),
            }));
        }
    }
    found
}

/// Whether some guards are all among sorted assumptions.
pub fn is_assumed(guards: &[Lit], assumed: &[Lit]) -> bool {
    guards.iter().all(|guard| assumed.binary_search(guard).is_ok())
}

/// For two tasks, the edge that puts the first before the second, and the number of its disjunction.
type Orders = FxHashMap<(Node, Node), (EdgeId, u32)>;

fn pairs(tasks: &[Node]) -> impl Iterator<Item = (Node, Node)> {
    tasks.iter().flat_map(move |&a| tasks.iter().map(move |&b| (a, b)))
}

impl<W: Weight> UnaryResources<W> {
    /// Covers the disjunctions that hold under sorted assumptions with cliques, greedily. Resources
    /// from number `first` on are replaced.
    pub fn detect(
        &mut self,
        graph: &Graph<W>,
        first: usize,
        assumed: &[Lit],
        tuning: &Tuning,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.truncate(first);
        let (mut orders, mut neighbours) =
            (Orders::default(), vec![Vec::new(); graph.node_count()]);
        let mut seeds = Vec::new();
        for (Disjunction { pair, guards }, number) in self.disjunctions.iter().zip(0..) {
            budget.tick(16 + guards.len())?;
            let (a, b) = (graph.edge(pair.edges[0]).from, graph.edge(pair.edges[0]).to);
            if is_assumed(guards, assumed) && !orders.contains_key(&(a, b)) {
                orders
                    .extend([((a, b), (pair.edges[0], number)), ((b, a), (pair.edges[1], number))]);
                neighbours[a as usize].push(b);
                neighbours[b as usize].push(a);
                seeds.push((a, b));
            }
        }
        let kept = self.all.iter().filter(|resource| is_assumed(&resource.guards, assumed));
        let mut covered: FxHashSet<_> = kept.flat_map(|resource| pairs(&resource.tasks)).collect();
        let end = budget.spent() + tuning.probe_work * orders.len() as u64;
        for (a, b) in seeds {
            if covered.contains(&(a, b)) || budget.spent() > end {
                continue;
            }
            let mut tasks = vec![a, b];
            for &other in &neighbours[a as usize] {
                let is_apart = |&&task: &&Node| orders.contains_key(&(task, other));
                let joined = tasks.iter().rev().take_while(is_apart).count();
                budget.spend(4 + 4 * joined as u64)?;
                tasks.extend((joined == tasks.len()).then_some(other));
            }
            if tasks.len() >= tuning.fewest_tasks {
                covered.extend(pairs(&tasks));
                self.add(self.resource(graph, tasks, &orders), graph);
            }
        }
        Ok(())
    }

    fn resource(&self, graph: &Graph<W>, tasks: Vec<Node>, orders: &Orders) -> UnaryResource<W> {
        let duration = |&a: &Node| {
            let waits = tasks.iter().filter_map(|&b| orders.get(&(a, b)));
            waits.map(|order| graph.edge(order.0).length.clone()).min().expect("another task")
        };
        // No one asks for the order of a task with itself.
        let order = |pair| *orders.get(&pair).unwrap_or(&orders[&(tasks[0], tasks[1])]);
        let disjunctions: Vec<_> =
            pairs(&tasks).filter(|(a, b)| a < b).map(|pair| order(pair).1).collect();
        let guards =
            disjunctions.iter().flat_map(|&number| &self.disjunctions[number as usize].guards);
        let mut guards: Vec<_> = guards.copied().collect();
        guards.sort_unstable();
        guards.dedup();
        UnaryResource {
            durations: tasks.iter().map(duration).collect(),
            orders: pairs(&tasks).map(|pair| graph.edge(order(pair).0).lit).collect(),
            disjunctions,
            guards,
            tasks,
            is_dirty: false,
        }
    }
}
