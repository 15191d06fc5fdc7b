//! The relevant applications of one round, sorted for matching, and what has changed since the last.
//!
//! A match is new only if a node or a class that it goes through has changed. So each application knows
//! how far below it the nearest change lies, and a trigger skips those where that is beyond its own
//! depth. This is the "mod-time" technique of Simplify (Detlefs, Nelson and Saxe, 2005).

use crate::Origin;
use farkas_base::{Budget, ScopedTable, Stop};
use farkas_euf::{EGraph, Head, Id};
use farkas_solver::Relevancy;
use farkas_term::{FunctionId, Sort};

/// Changes that lie deeper than this count as being this deep.
const FARTHEST: u8 = 6;

/// Applications, each after the root of its class or of an argument's, in rising order of that.
pub type List = Vec<(Id, Id)>;

#[derive(Clone, Default)]
struct Applications {
    all: List,
    /// By their own class, and then by that of each argument. A list is empty until it is asked for.
    sorted: Vec<List>,
    /// The least distance of any of them.
    nearest: u8,
}

#[derive(Default)]
pub struct Index {
    by_function: Vec<Applications>,
    used: Vec<FunctionId>,
    /// By node, its root in the last round, and whether it was listed then.
    before: Vec<(Id, bool)>,
    /// By listed application, 1 if it is new or the class of an argument has changed, 2 if that holds for
    /// an application in such a class, and so on.
    distances: Vec<u8>,
    /// By root, the lowest generation in its class; for a formula, its own.
    generations: Vec<u32>,
}

impl Index {
    /// Has all applications count as changed in the next round.
    pub fn forget(&mut self) {
        self.before.clear();
    }

    /// `births` has the generation of each node that an instance has made.
    pub fn update(
        &mut self,
        graph: &EGraph,
        relevancy: &Relevancy,
        births: &ScopedTable<Origin>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        budget.spend(3 * graph.node_count() as u64 + 8 * relevancy.applications.len() as u64)?;
        for function in self.used.drain(..) {
            let Applications { all, sorted, .. } = &mut self.by_function[function.index()];
            sorted.iter_mut().chain([all]).for_each(Vec::clear);
        }
        // A formula may be relevant although the one that stands for its congruent twins is not.
        let mut listed = relevancy.applications.clone();
        listed.retain(|&it| {
            graph.is_active(it)
                || graph.sort(it) == Sort::Bool
                || !relevancy.contains(graph.representative(it))
        });
        listed.sort_unstable();
        self.measure_changes(graph, &listed);
        self.find_generations(graph, births);
        for node in listed {
            let Head::Apply(function) = graph.head(node) else { unreachable!("an application") };
            self.by_function.resize_with(
                self.by_function.len().max(function.index() + 1),
                Applications::default,
            );
            let applications = &mut self.by_function[function.index()];
            if applications.all.is_empty() {
                self.used.push(function);
                applications.nearest = u8::MAX;
            }
            applications.nearest = applications.nearest.min(self.distances[node.index()]);
            applications.all.push((graph.root(node), node));
        }
        Ok(())
    }

    fn measure_changes(&mut self, graph: &EGraph, listed: &[Id]) {
        // By root, the distance that it gives to the applications above it, less 1.
        let mut of_class = vec![u8::MAX; graph.node_count()];
        for (node, &(old, _)) in
            graph.ids().zip(&self.before).filter(|(node, it)| graph.root(*node) != it.0)
        {
            (of_class[graph.root(node).index()], of_class[graph.root(old).index()]) = (0, 0);
        }
        self.distances.clear();
        self.distances.resize(graph.node_count(), u8::MAX);
        let mut open = listed.to_vec();
        for distance in 1..FARTHEST {
            let count = open.len();
            open.retain(|&node| {
                let is_new = || !self.before.get(node.index()).is_some_and(|it| it.1);
                let is_near = is_new()
                    || graph
                        .args(node)
                        .iter()
                        .any(|&arg| of_class[graph.root(arg).index()] < distance);
                if is_near {
                    self.distances[node.index()] = distance;
                    let class = &mut of_class[graph.root(node).index()];
                    *class = distance.min(*class);
                }
                !is_near
            });
            if open.len() == count {
                open.clear();
            }
        }
        open.into_iter().for_each(|node| self.distances[node.index()] = FARTHEST);
        self.before.clear();
        self.before.extend(graph.ids().map(|node| (graph.root(node), false)));
        listed.iter().for_each(|node| self.before[node.index()].1 = true);
    }

    fn find_generations(&mut self, graph: &EGraph, births: &ScopedTable<Origin>) {
        self.generations.clear();
        for node in graph.ids() {
            let inherited = graph.args(node).iter().map(|arg| self.generations[arg.index()]).max();
            self.generations.push(births.get(node.index()).generation.max(inherited.unwrap_or(0)));
        }
        for node in graph.ids().filter(|&node| graph.sort(node) != Sort::Bool) {
            let own = self.generations[node.index()];
            let lowest = &mut self.generations[graph.root(node).index()];
            *lowest = own.min(*lowest);
        }
    }

    /// The length of the shortest chain of instances that has led to a node, or to one that equals it.
    #[inline]
    pub fn generation(&self, graph: &EGraph, node: Id) -> u32 {
        self.generations
            [if graph.root(node) <= Id::FALSE { node } else { graph.root(node) }.index()]
    }

    /// Whether something has changed within a depth below a listed application.
    #[inline]
    pub fn has_changed(&self, node: Id, depth: u8) -> bool {
        self.distances[node.index()] <= depth.min(FARTHEST)
    }

    /// The same for any application of a function.
    #[inline]
    pub fn any_has_changed(&self, function: FunctionId, depth: u8) -> bool {
        !self.all(function).is_empty()
            && self.by_function[function.index()].nearest <= depth.min(FARTHEST)
    }

    /// The applications of a function, oldest first.
    #[inline]
    pub fn all(&self, function: FunctionId) -> &[(Id, Id)] {
        self.by_function.get(function.index()).map_or(&[], |it| &it.all)
    }

    /// Makes ready for [`Index::with`]. The function must have applications.
    pub fn sort(&mut self, graph: &EGraph, function: FunctionId, position: Option<usize>) {
        let Applications { all, sorted, .. } = &mut self.by_function[function.index()];
        let number = position.map_or(0, |it| it + 1);
        sorted.resize_with(sorted.len().max(number + 1), Vec::new);
        if sorted[number].is_empty() {
            let key = |&(root, node): &(Id, Id)| {
                (position.map_or(root, |it| graph.root(graph.args(node)[it])), node)
            };
            sorted[number].extend(all.iter().map(key));
            sorted[number].sort_unstable();
        }
    }

    /// The applications of a function in a class, or with an argument in it at a position.
    #[inline]
    pub fn with(&self, function: FunctionId, position: Option<usize>, root: Id) -> &[(Id, Id)] {
        let list = &self.by_function[function.index()].sorted[position.map_or(0, |it| it + 1)];
        let rest = &list[list.partition_point(|it| it.0 < root)..];
        &rest[..rest.iter().take_while(|it| it.0 == root).count()]
    }
}
