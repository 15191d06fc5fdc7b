//! The final check, by building a model (de Moura and Bjørner, "Model-based theory combination", 2007).
//!
//! Each class gets a value. Shared numbers have theirs from arithmetic, arrays and trees are made from
//! their parts, and whatever is left gets one that nothing else has. Two classes may still end up with
//! one value. That matters only if they are the sides of a false equation, or arguments of a function
//! with different results. Their equation then becomes an atom that is enforced either way, and the
//! search goes on. There are finitely many such atoms, so that ends.

mod arrays;
mod datatypes;

use crate::{EGraph, Euf, Head, Id};
use farkas_base::{Index, hash};
use farkas_num::Rat;
use farkas_term::{Model, Role, Sort, ValueId, Values};
use farkas_theory::{Budget, Stop, Trail};
use rustc_hash::{FxHashMap, FxHashSet};

/// A value for each node, which satisfies the axioms and the literals that clauses depend on.
#[derive(Default)]
pub struct Interpretation {
    /// The tables of the functions, and the store of the values.
    pub functions: Model,
    /// By node.
    pub values: Vec<ValueId>,
}

/// One attempt at a model. Nodes that it adds get no values.
struct Attempt<'a> {
    euf: &'a mut Euf,
    trail: &'a mut Trail,
    budget: &'a Budget,
    values: Values,
    /// By root.
    of_class: Vec<Option<ValueId>>,
    /// By sort, how many values have been tried as fresh ones.
    tried: FxHashMap<Sort, u64>,
    /// The pairs of roots that have been found with one value.
    separated: FxHashSet<[Id; 2]>,
    /// Whether something is wrong with the values so far.
    has_failed: bool,
}

/// The nodes that matter for the sorts of one rank.
#[derive(Default)]
struct Layer {
    roots: Vec<Id>,
    stores: Vec<Id>,
    reads: Vec<Id>,
    constants: Vec<Id>,
}

impl Euf {
    /// After the search has found an assignment, says whether there is a model with the given values, by
    /// node, of the shared ones. If not, there are new atoms, lemmas or links.
    pub fn check(
        &mut self,
        numbers: &[Option<Rat>],
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        self.counts.model_checks += 1;
        let changes = self.changes;
        let has_model = !self.attempt(numbers, trail, budget)?.has_failed;
        if has_model || self.changes > changes { Ok(has_model) } else { Err(Stop::Incomplete) }
    }

    /// The model, where [`Euf::check`] says that there is one.
    pub fn interpret(&mut self, numbers: &[Option<Rat>], trail: &mut Trail) -> Interpretation {
        let budget = Budget::unlimited();
        let attempt = self.attempt(numbers, trail, &budget).expect("no limit");
        assert!(!attempt.has_failed, "the values have been checked");
        let graph = &attempt.euf.graph;
        // A formula that the search has left open has no bearing on anything.
        let value = |node| attempt.of_class[graph.root(node).index()].or(attempt.of_class[1]);
        let values: Vec<_> = graph.ids().map(|node| value(node).expect("a value")).collect();
        let mut functions = Model::over(attempt.values);
        for node in self.graph.ids().filter(|&node| self.is_tabled(node)) {
            let Head::Apply(function) = self.graph.head(node) else { continue };
            let args: Vec<_> =
                self.graph.args(node).iter().map(|arg| values[arg.index()]).collect();
            functions.set_result(&self.signature, function, &args, values[node.index()]);
        }
        Interpretation { functions, values }
    }

    /// Whether a node needs an entry in the table of its function.
    fn is_tabled(&self, node: Id) -> bool {
        self.graph.is_active(node)
            && match self.role(node) {
                Some(Role::Free | Role::ByZero(_) | Role::Nonlinear(_)) => true,
                Some(Role::Selector { constructor, .. }) => {
                    let tree = self.graph.root(self.graph.args(node)[0]);
                    self.role(tree) != Some(Role::Constructor(constructor))
                }
                _ => false,
            }
    }

    fn attempt<'a>(
        &'a mut self,
        numbers: &[Option<Rat>],
        trail: &'a mut Trail,
        budget: &'a Budget,
    ) -> Result<Attempt<'a>, Stop> {
        let nodes = self.graph.ids();
        budget.spend(8 * self.graph.node_count() as u64)?;
        let mut attempt = Attempt {
            of_class: vec![None; self.graph.node_count()],
            euf: self,
            trail,
            budget,
            values: Values::default(),
            tried: FxHashMap::default(),
            separated: FxHashSet::default(),
            has_failed: false,
        };
        attempt.take_numbers(numbers)?;
        for (rank, layer) in attempt.layers().into_iter().enumerate() {
            match rank {
                0 => attempt.value_elements(&layer.roots)?,
                _ if rank % 2 == 1 => attempt.value_arrays(&layer)?,
                _ => attempt.value_trees(&layer)?,
            }
            if attempt.has_failed {
                break;
            }
        }
        attempt.find_collisions(nodes.clone())?;
        attempt.check_distinct(nodes)?;
        Ok(attempt)
    }
}

impl Attempt<'_> {
    #[inline]
    fn graph(&self) -> &EGraph {
        &self.euf.graph
    }

    /// The value of a node, if its class has one yet.
    #[inline]
    fn known(&self, node: Id) -> Option<ValueId> {
        self.of_class[self.graph().root(node).index()]
    }

    #[inline]
    fn value(&self, node: Id) -> ValueId {
        self.known(node).expect("lower ranks come first")
    }

    /// Gives each class with shared nodes the value of one. If another has a different value,
    /// arithmetic has not been told of their merge.
    fn take_numbers(&mut self, numbers: &[Option<Rat>]) -> Result<(), Stop> {
        for truth in [true, false] {
            self.of_class[Id::of_truth(truth).index()] = Some(self.values.bool(truth));
        }
        for (node, number) in self.graph().ids().zip(numbers) {
            let Some(number) = number else { continue };
            self.budget.spend(16)?;
            let root = self.graph().root(node);
            let first = self.graph().shared(root).expect("a shared member");
            if node == first {
                self.of_class[root.index()] = Some(self.values.number(number.clone()));
            } else if numbers[first.index()].as_ref() != Some(number) {
                let equation = self.euf.optional_equation(self.trail, node, first);
                self.euf.link(equation, true);
                self.has_failed = true;
            }
        }
        Ok(())
    }

    /// By rank, the classes that lack a value, and what arrays of that rank occur in.
    fn layers(&self) -> Vec<Layer> {
        let (graph, mut layers) = (self.graph(), vec![Layer::default()]);
        for node in graph.ids().filter(|&node| graph.head(node) != Head::Equal) {
            let rank = self.euf.signature.rank(graph.sort(node)) as usize;
            if layers.len() <= rank {
                layers.resize_with(rank + 1, Layer::default);
            }
            if graph.root(node) == node && self.of_class[node.index()].is_none() {
                layers[rank].roots.push(node);
            }
            match self.euf.role(node) {
                Some(Role::Store) if graph.is_active(node) => layers[rank].stores.push(node),
                Some(Role::Constant) if graph.is_active(node) => layers[rank].constants.push(node),
                Some(Role::Select | Role::Selector { .. }) => {
                    let rank = self.euf.signature.rank(graph.sort(graph.args(node)[0]));
                    layers[rank as usize].reads.push(node);
                }
                _ => {}
            }
        }
        layers
    }

    fn value_elements(&mut self, roots: &[Id]) -> Result<(), Stop> {
        for &root in roots {
            self.of_class[root.index()] = Some(self.fresh(self.graph().sort(root))?);
        }
        Ok(())
    }

    /// A value that is no part of any so far. A finite sort may have none, and gives its simplest.
    fn fresh(&mut self, sort: Sort) -> Result<ValueId, Stop> {
        let signature = &self.euf.signature;
        if signature.size(sort).finite().is_some() {
            return Ok(self.values.simplest(signature, sort));
        }
        let tried = self.tried.entry(sort).or_default();
        loop {
            let is_deep = signature.rank(sort) > 0;
            self.budget.spend(16 + if is_deep { *tried } else { 0 })?;
            let (newest, value) = (self.values.newest(), self.values.nth(signature, sort, *tried));
            *tried += 1;
            if Some(value) > newest {
                return Ok(value);
            }
        }
    }

    /// Looks for false equations whose sides have one value, and for functions with two results.
    fn find_collisions(&mut self, nodes: impl Iterator<Item = Id>) -> Result<(), Stop> {
        let (mut table, mut pairs) = (Index::default(), Vec::new());
        let graph = self.graph();
        for node in nodes {
            let (head, args) = (graph.head(node), graph.args(node));
            let values = |node| graph.args(node).iter().map(|&arg| self.known(arg));
            if head == Head::Equal {
                if graph.root(node) == Id::FALSE
                    && self.known(args[0]).is_some_and(|value| self.known(args[1]) == Some(value))
                    && self.euf.flags(node).is_strict
                {
                    pairs.push((args[0], args[1]));
                }
            } else if args.iter().any(|&arg| may_collide(graph.sort(arg)))
                && self.euf.is_tabled(node)
                && values(node).all(|value| value.is_some())
            {
                self.budget.spend(8 * args.len() as u64)?;
                let key = values(node).fold(hash(head), |key, value| hash((key, value)));
                let is_alike = |other| graph.head(other) == head && values(other).eq(values(node));
                match table.find(key, is_alike) {
                    None => table.insert(key, node),
                    Some(other) if self.known(other) == self.known(node) => {}
                    Some(other) => {
                        pairs.extend(args.iter().copied().zip(graph.args(other).iter().copied()))
                    }
                }
            }
        }
        pairs.into_iter().try_for_each(|(a, b)| self.separate(a, b))
    }

    /// Looks for a `distinct` whose truth value is not that of the values of its arguments.
    fn check_distinct(&mut self, nodes: impl Iterator<Item = Id>) -> Result<(), Stop> {
        for node in nodes {
            if self.graph().root(node) == Id::TRUE && self.graph().head(node) == Head::Leaf {
                let mut owners = FxHashMap::default();
                for place in self.graph().places(node).collect::<Vec<_>>() {
                    let value = self.known(self.graph().args(place)[0]);
                    if let Some(other) = value.and_then(|value| owners.insert(value, place)) {
                        self.euf.keep_apart(self.trail, place, other);
                        self.has_failed = true;
                    }
                }
            } else if self.graph().root(node) == Id::FALSE
                && self.graph().head(node) == Head::Leaf
                && self.euf.flags(node).is_strict
            {
                let count = self.graph().places(node).count() as u64;
                self.budget.spend(16 * count * count)?;
                self.has_failed |= self.euf.spell_out(self.trail, node);
            }
        }
        Ok(())
    }

    /// Sees to it that two nodes with one value will be merged, or get different values.
    fn separate(&mut self, a: Id, b: Id) -> Result<(), Stop> {
        self.has_failed = true;
        let mut open = vec![(a, b)];
        while let Some((a, b)) = open.pop() {
            self.budget.spend(64)?;
            let (graph, roots) = (&self.euf.graph, [a, b].map(|node| self.euf.graph.root(node)));
            match graph.sort(a) {
                _ if roots[0] == roots[1] || !self.separated.insert(roots) => {}
                Sort::Int | Sort::Real => {
                    let (a, b) = graph.shared(a).zip(graph.shared(b)).expect("others are fresh");
                    let equation = self.euf.equation(self.trail, a, b, true);
                    [true, false].into_iter().for_each(|truth| self.euf.link(equation, truth));
                }
                Sort::Array(_) => {
                    let equation = self.euf.equation(self.trail, a, b, true);
                    if self.trail.is_false(self.euf.lit(equation)) {
                        self.euf.extensionality(self.trail, equation);
                    }
                }
                Sort::Datatype(_) => {
                    let [ours, theirs] = roots.map(|root| graph.args(root).iter().copied());
                    open.extend(ours.zip(theirs));
                }

                Sort::Bool | Sort::Uninterpreted(_) => unreachable!("one value for each class"),
            }
        }
        Ok(())
    }
}

/// Whether two classes of a sort can have one value.
fn may_collide(sort: Sort) -> bool {
    !matches!(sort, Sort::Bool | Sort::Uninterpreted(_))
}
