//! Relevancy (de Moura and Bjørner, "Relevancy propagation", 2007): the part of an assignment that makes
//! the assertions true.
//!
//! The search gives every atom a value, but a true `a or b` needs only one of the two, and an `ite` only
//! the branch that is taken. Terms in the other parts should trigger no instances, and a quantifier
//! there need not hold. So the formulas are walked from the top, along the reasons for their values.

use crate::combiner::{EqualityMember, Source};
use crate::{Budget, Engine, Stop};
use farkas_euf::{Euf, Head, Id};
use farkas_simplify::{Formula, Kind, Node, Relation, Store, SumId};
use farkas_term::{Role, Sort};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// What is relevant under one assignment.
#[derive(Default)]
pub struct Relevancy {
    /// By node of the simplifier: its value if it is a formula, and whether it is relevant.
    truths: Vec<bool>,
    has_node: Vec<bool>,
    /// By node of the e-graph.
    has_id: Vec<bool>,
    /// Relevant, but yet to be looked into.
    nodes: Vec<Node>,
    ids: Vec<Id>,
    /// The relevant quantifiers, each with the sign that makes it true, in the order of their finding.
    pub quantifiers: Vec<Formula>,
    /// The relevant applications.
    pub applications: Vec<Id>,
    /// Pairs of a store and an index that lack their lemma, and false equations between arrays.
    pub(crate) missing_reads: Vec<(Id, Id)>,
    pub(crate) different_arrays: Vec<Id>,
}

impl Relevancy {
    /// Starts over with the assignment that the main search has found, and the assertions as relevant.
    pub fn begin(&mut self, engine: &mut Engine, budget: &Budget) -> Result<(), Stop> {
        self.evaluate(engine, budget)?;
        for (flags, count) in [
            (&mut self.has_node, self.truths.len()),
            (&mut self.has_id, engine.euf().map_or(0, |it| it.graph.node_count())),
        ] {
            flags.clear();
            flags.resize(count, false);
        }
        [&mut self.applications, &mut self.different_arrays, &mut self.ids]
            .into_iter()
            .for_each(Vec::clear);
        self.nodes.clear();
        self.quantifiers.clear();
        self.missing_reads.clear();
        let problem = &engine.problem;
        let is_asserted = |it: &Formula| {
            !problem.simplifier.is_definition(*it) && problem.lemmas.get(*it).is_none()
        };
        problem
            .formulas
            .iter()
            .copied()
            .filter(is_asserted)
            .chain(problem.assumptions())
            .for_each(|it| self.add_formula(it));
        self.spread(engine, budget)
    }

    /// Finds the value of each formula. Not all have a literal, and a literal may only imply its formula.
    fn evaluate(&mut self, engine: &mut Engine, budget: &Budget) -> Result<(), Stop> {
        let solution = engine.main.combiner.solution();
        let (search, simplifier) = (&engine.main, &engine.problem.simplifier);
        let store = simplifier.store();
        budget.spend(2 * store.node_count() as u64)?;
        self.truths.clear();
        self.truths.resize(store.node_count(), false);
        let value = |form| {
            store.terms(form).iter().fold(farkas_num::Rat::ZERO, |sum, term| {
                sum + &term.1 * search.combiner.value(&solution, term.0)
            })
        };
        let is_foreign =
            |node| engine.equality().is_some_and(|member| member.of_node(node).is_some());
        for node in store
            .nodes()
            .filter(|&node| store.sort(node) == Sort::Bool && simplifier.is_frozen(node))
        {
            self.truths[node.index()] = match (store.kind(node), search.gates.lit(node)) {
                (Kind::True, _) => true,
                (Kind::And(operands), _) => operands.iter().all(|&it| self.holds(it)),
                (Kind::Xor(a, b), _) => self.holds(a) != self.holds(b),
                (Kind::Ite(condition, a, b), _) => {
                    self.holds(if self.holds(condition) { a } else { b })
                }
                (Kind::Atom(Relation::Equal, form, limit), _) if !is_foreign(node) => {
                    value(form) == *limit
                }
                (Kind::Atom(relation, form, limit), None) => relation.holds(&value(form), limit),
                (_, lit) => lit.is_some_and(|lit| search.sat.trail().is_true(lit)),
            };
        }
        Ok(())
    }

    #[inline]
    fn holds(&self, formula: Formula) -> bool {
        self.truths[formula.node().index()] != formula.is_negated()
    }

    /// The nodes of the simplifier that are relevant, each with its value if it is a formula.
    pub fn nodes(&self, store: &Store) -> impl Iterator<Item = (Node, bool)> + use<'_> {
        store.nodes().zip(self.truths.iter().copied()).filter(|it| self.has_node[it.0.index()])
    }

    /// Whether a node of the e-graph is relevant.
    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.has_id[id.index()]
    }

    /// Says that a formula is relevant. [`Relevancy::spread`] finds what follows.
    #[inline]
    pub fn add_formula(&mut self, formula: Formula) {
        self.add_node(formula.node());
    }

    #[inline]
    fn add_node(&mut self, node: Node) {
        if !std::mem::replace(&mut self.has_node[node.index()], true) {
            self.nodes.push(node);
        }
    }

    fn add_sum(&mut self, store: &Store, sum: SumId) {
        store.terms(sum).iter().for_each(|term| self.add_node(term.0));
    }

    /// The same for a node of the e-graph.
    #[inline]
    pub fn add_id(&mut self, id: Id) {
        if !self.has_id[id.index()] {
            self.ids.push(id);
        }
    }

    /// Makes relevant what the relevant nodes need.
    pub fn spread(&mut self, engine: &Engine, budget: &Budget) -> Result<(), Stop> {
        let (store, member) = (engine.problem.simplifier.store(), engine.equality());
        loop {
            if let Some(node) = self.nodes.pop() {
                budget.spend(2 + store.size(node) as u64)?;
                self.visit_node(store, member, node);
            } else if let Some((id, member)) = self.ids.pop().zip(member) {
                self.visit_class(store, member, id);
            } else {
                return Ok(());
            }
        }
    }

    fn visit_node(&mut self, store: &Store, member: Option<&EqualityMember>, node: Node) {
        let (truth, id) = (self.truths[node.index()], member.and_then(|it| it.of_node(node)));
        match store.kind(node) {
            Kind::And(operands) if !truth => {
                let reasons = || operands.iter().filter(|&&it| !self.holds(it));
                if !reasons().any(|it| self.has_node[it.node().index()]) {
                    self.add_formula(*reasons().next().expect("a false operand"));
                }
            }
            Kind::Ite(condition, a, b) => {
                self.add_formula(condition);
                self.add_formula(if self.holds(condition) { a } else { b });
            }
            Kind::TermIte(condition, a, b) => {
                self.add_formula(condition);
                self.add_sum(store, if self.holds(condition) { a } else { b });
            }
            Kind::ObjectIte(condition, a, b) => {
                self.add_formula(condition);
                self.add_node(if self.holds(condition) { a } else { b });
            }
            Kind::Quantifier(_) => self.quantifiers.push(node.formula() ^ !truth),
            _ => store.for_each_child(node, |child| self.add_node(child)),
        }
        match store.kind(node) {
            Kind::Same(a, _) if !truth && matches!(store.sort(a), Sort::Array(_)) => {
                self.different_arrays.extend(id)
            }
            Kind::Same(..) | Kind::Atom(..) => {}
            _ => id.into_iter().for_each(|id| self.add_id(id)),
        }
    }

    /// A term is relevant with all that equal it, but a formula is not with all that are true.
    fn visit_class(&mut self, store: &Store, member: &EqualityMember, id: Id) {
        let graph = &member.euf.graph;
        let count = if self.contains(id) {
            0
        } else if graph.sort(id) == Sort::Bool {
            1
        } else {
            usize::MAX
        };
        let count = if count > 1 && self.contains(graph.root(id)) { 1 } else { count };
        for other in graph.class(id).take(count) {
            match member.source(other) {
                Source::Node(node) => self.add_node(*node),
                Source::Sum(sum) => self.add_sum(store, *sum),
                // `head(cons(x, l))` equals `x`, but that is no reason to care for `l`.
                Source::Search if other != id && other != graph.root(id) => continue,
                Source::Search | Source::Number(_) => {}
            }
            if !std::mem::replace(&mut self.has_id[other.index()], true)
                && matches!(graph.head(other), Head::Apply(_))
            {
                self.applications.push(other);
                graph.args(other).iter().for_each(|&arg| self.add_id(arg));
            }
        }
    }

    /// Makes relevant the terms that lemmas of arrays and datatypes have built on relevant ones.
    pub fn follow_axioms(&mut self, engine: &Engine, budget: &Budget) -> Result<(), Stop> {
        let Some(member) = engine.equality() else { return Ok(()) };
        let graph = &member.euf.graph;
        budget.spend(graph.node_count() as u64)?;
        for id in graph.ids().filter(|&id| matches!(graph.head(id), Head::Apply(_))) {
            let is_derived = || matches!(member.source(id), Source::Search);
            if !self.contains(id)
                && is_derived()
                && graph.args(id).iter().all(|&arg| self.contains(arg))
            {
                self.add_id(id);
                self.spread(engine, budget)?;
            }
        }
        Ok(())
    }

    /// A read of `store(a, i, v)` at another index than `i` is also one of `a`, and the other way
    /// round. Makes all such reads relevant, so that they can trigger instances.
    pub fn follow_stores(&mut self, engine: &Engine, budget: &Budget) -> Result<(), Stop> {
        let Some(euf) = engine.euf() else { return Ok(()) };
        let (graph, stores) = (&euf.graph, self.stores_by_array(euf));
        let is_read = |it: &&Id| !stores.is_empty() && euf.role(**it) == Some(Role::Select);
        let mut open: Vec<_> =
            self.applications.iter().filter(is_read).map(|&it| graph.sides(it)).collect();
        let (mut seen, mut passed) = (FxHashSet::default(), FxHashSet::default());
        while let Some([array, index]) = open.pop() {
            let Some(stores) = stores.get(&graph.root(array)) else { continue };
            if !seen.insert([array, index].map(|it| graph.root(it))) {
                continue;
            }
            budget.spend(16 * stores.len() as u64)?;
            for &store in stores {
                let [older, written] = graph.sides(store);
                if graph.root(written) == graph.root(index)
                    || !passed.insert((store, graph.root(index)))
                {
                    continue;
                }
                let select = Head::Apply(euf.array_sort(store).select);
                [store, older]
                    .into_iter()
                    .filter_map(|it| graph.find(select, &[it, index]))
                    .for_each(|it| self.add_id(it));
                self.missing_reads.push((store, index));
                open.extend([[store, index], [older, index]]);
            }
        }
        self.spread(engine, budget)
    }

    /// By root, the relevant stores that give or take an array of that class.
    fn stores_by_array(&self, euf: &Euf) -> FxHashMap<Id, SmallVec<[Id; 2]>> {
        let (graph, mut stores) = (&euf.graph, FxHashMap::<_, SmallVec<_>>::default());
        for &store in self
            .applications
            .iter()
            .filter(|&&it| euf.role(it) == Some(Role::Store) && graph.is_active(it))
        {
            for array in [store, graph.args(store)[0]] {
                stores.entry(graph.root(array)).or_default().push(store);
            }
        }
        stores
    }
}
