//! The e-graph as a member: a node for each application, object and argument, and the links that tie
//! its equations between numbers to bounds of the simplex.
//!
//! A link says that `x = y` implies `x <= y` and `x >= y`, or that those two imply `x = y`. Numbers
//! that only the e-graph knows, such as indices that are never compared by size, need none.

use super::{Atom, Combiner, Solution};
use crate::gates::LEMMA;
use crate::{Budget, Stop, Tracing, Tuning};
use farkas_base::ScopedTable;
use farkas_euf::{Axiom, Euf, Id, Interpretation};
use farkas_num::Rat;
use farkas_sat::Sat;
use farkas_simplify::{Formula, Linear, Node, Operand, Relation, Store, SumId};
use farkas_term::Sort;
use farkas_theory::{Lit, Theory, Trail};
use rustc_hash::FxHashMap;

/// What a node of the e-graph has been made for.
#[derive(Clone, Default)]
pub enum Source {
    /// Nothing of the simplifier's: it stands for a literal, or a lemma has brought it.
    #[default]
    Search,
    /// A formula, an unknown or an object.
    Node(Node),
    /// An argument that is more than an unknown or a number.
    Sum(SumId),
    /// A constant.
    Number(Rat),
}

pub struct EqualityMember {
    pub euf: Euf,
    of_node: ScopedTable<Option<Id>>,
    of_sum: ScopedTable<Option<Id>>,
    of_number: FxHashMap<Rat, Id>,
    /// By node of the e-graph. An entry may have outlived its scope unless `of_node` agrees.
    sources: Vec<Source>,
    /// Equations of the input, each with a truth value that a clause depends on, to be linked if both
    /// sides turn out to be shared.
    pub unlinked: Vec<(Id, bool)>,
    /// For proofs: by sorted lemma without repeats, its axiom and the depth of its scope.
    pub axioms: Option<FxHashMap<Vec<Lit>, (Axiom, usize)>>,
    /// The scopes that have been opened since it was made.
    depth: usize,
}

impl EqualityMember {
    pub fn new(tuning: Tuning, tracing: Tracing) -> EqualityMember {
        EqualityMember {
            euf: Euf::new(tuning),
            of_node: ScopedTable::default(),
            of_sum: ScopedTable::default(),
            of_number: FxHashMap::default(),
            sources: Vec::new(),
            unlinked: Vec::new(),
            axioms: (tracing == Tracing::Proofs).then(FxHashMap::default),
            depth: 0,
        }
    }

    #[inline]
    pub fn of_node(&self, node: Node) -> Option<Id> {
        self.of_node.get(node.index())
    }

    #[inline]
    pub fn of_sum(&self, sum: SumId) -> Option<Id> {
        self.of_sum.get(sum.index())
    }

    /// The node of an operand, if it has one.
    pub fn of_operand(&self, store: &Store, operand: Operand) -> Option<Id> {
        match operand {
            Operand::Formula(formula) => (formula.node() == Formula::TRUE.node())
                .then(|| Id::of_truth(formula == Formula::TRUE)),
            Operand::Object(object) => self.of_node(object),
            Operand::Sum(sum) if store.terms(sum).is_empty() => {
                self.of_number.get(store.constant(sum)).copied()
            }
            Operand::Sum(sum) => {
                store.as_unknown(sum).map_or_else(|| self.of_sum(sum), |it| self.of_node(it))
            }
        }
    }

    pub fn number(&mut self, number: &Rat) -> Id {
        self.of_number.get(number).copied().unwrap_or_else(|| {
            let id = self.euf.number(if number.is_integer() { Sort::Int } else { Sort::Real });
            self.register(id, Source::Number(number.clone()))
        })
    }

    /// Records what a node of the e-graph is for, and returns it.
    pub fn register(&mut self, id: Id, source: Source) -> Id {
        match &source {
            Source::Search => {}
            Source::Node(node) => self.of_node.set(node.index(), Some(id)),
            Source::Sum(sum) => self.of_sum.set(sum.index(), Some(id)),
            Source::Number(number) => _ = self.of_number.insert(number.clone(), id),
        }
        self.sources.resize_with(self.euf.graph.node_count(), Source::default);
        self.sources[id.index()] = source;
        id
    }

    pub fn source(&self, id: Id) -> &Source {
        match self.sources.get(id.index()) {
            Some(Source::Node(node)) if self.of_node(*node) != Some(id) => &Source::Search,
            source => source.unwrap_or(&Source::Search),
        }
    }

    /// The difference of two shared nodes.
    fn difference(&self, store: &Store, sides: [Id; 2]) -> Linear {
        let mut linear = Linear::default();
        for (side, sign) in sides.into_iter().zip([Rat::ONE, -Rat::ONE]) {
            match self.source(side) {
                Source::Node(unknown) => linear.terms.push((*unknown, sign)),
                Source::Sum(sum) => store.add_to(&mut linear, *sum, &sign),
                Source::Number(number) => linear.constant += &(number * &sign),
                Source::Search => unreachable!("a shared node"),
            }
        }
        linear.normalised()
    }

    pub fn push(&mut self) {
        debug_assert!(self.unlinked.is_empty());
        self.depth += 1;
        self.euf.push();
        self.of_node.push();
        self.of_sum.push();
    }

    /// Closes a scope, unless that is the one in which the member was made.
    pub fn pop(&mut self) -> bool {
        let Some(depth) = self.depth.checked_sub(1) else { return false };
        self.depth = depth;
        self.axioms.iter_mut().for_each(|axioms| axioms.retain(|_, entry| entry.1 <= depth));
        self.euf.pop();
        self.of_node.pop();
        self.of_sum.pop();
        for source in self.sources.drain(self.euf.graph.node_count().min(self.sources.len())..) {
            if let Source::Number(number) = source {
                self.of_number.remove(&number);
            }
        }
        true
    }
}

impl Combiner {
    /// The e-graph, for adding to it at a decision level.
    #[inline]
    pub fn wake_equality(&mut self, level: usize, store: &Store) -> &mut EqualityMember {
        let member = self.equality.get_or_insert_with(|| {
            let mut member = Box::new(EqualityMember::new(self.tuning, self.tracing));
            (0..level).for_each(|_| member.euf.new_level());
            member
        });
        member.euf.signature.follow(store.signature());
        member
    }

    fn member(&mut self) -> &mut EqualityMember {
        self.equality.as_mut().expect("an e-graph")
    }

    /// Whether a member other than the e-graph has an unknown.
    pub fn has_unknown(&self, unknown: Node) -> bool {
        self.simplex.variable(unknown).is_some()
            || self.graph.as_ref().is_some_and(|graph| graph.node(Some(unknown)).is_some())
            || self.finite.as_ref().is_some_and(|finite| finite.has(unknown))
    }

    /// Sees to it that one has.
    pub fn adopt_unknown(&mut self, level: usize, store: &Store, unknown: Node) {
        if !self.has_unknown(unknown) {
            self.wake_simplex(level).add_unknown(unknown, store.is_integer(unknown));
        }
    }

    /// Links the new equations of the input whose sides are shared.
    pub fn link_input(&mut self, sat: &mut Sat, store: &Store) {
        let Some(EqualityMember { euf, unlinked, .. }) = self.equality.as_deref_mut() else {
            return;
        };
        for (equation, truth) in unlinked.drain(..) {
            if euf.graph.sides(equation).iter().all(|&side| euf.is_shared(side)) {
                euf.link(equation, truth);
            }
        }
        self.serve_equality(sat, store);
    }

    /// Gives the search the atoms, lemmas and links that the e-graph has asked for.
    pub fn serve_equality(&mut self, sat: &mut Sat, store: &Store) {
        let Some(EqualityMember { euf, .. }) = self.equality.as_deref_mut() else { return };
        euf.add_equations(sat.trail_mut());
        euf.revived.drain(..).for_each(|lit| sat.reconsider(lit.var()));
        let (links, lemmas) = (std::mem::take(&mut euf.links), std::mem::take(&mut euf.lemmas));
        for (equation, truth) in links {
            self.link(sat, store, equation, truth);
        }
        for lemma in lemmas {
            if let EqualityMember { axioms: Some(axioms), depth, .. } = self.member() {
                let mut sorted = lemma.lits.to_vec();
                sorted.sort_unstable();
                sorted.dedup();
                axioms.entry(sorted).or_insert((lemma.axiom, *depth));
            }
            sat.insert_clause(self, &lemma.lits, LEMMA);
        }
    }

    fn link(&mut self, sat: &mut Sat, store: &Store, equation: Id, truth: bool) {
        let euf = &self.member().euf;
        let (holds, sides) = (euf.lit(equation), euf.graph.sides(equation));
        match (self.bounds_between(sat.trail_mut(), store, sides), truth) {
            (None, _) => sat.insert_clause(self, &[!holds], LEMMA),
            (Some(bounds), true) => bounds.into_iter().for_each(|bound| {
                self.require(sat, bound);
                sat.insert_clause(self, &[!holds, bound], LEMMA);
            }),
            (Some([at_most, at_least]), false) => {
                [!at_most, !at_least].into_iter().for_each(|strict| self.require(sat, strict));
                sat.insert_clause(self, &[holds, !at_most, !at_least], LEMMA);
            }
        }
    }

    /// The two bounds that make two shared nodes equal; `None` if they never are.
    fn bounds_between(
        &mut self,
        trail: &mut Trail,
        store: &Store,
        sides: [Id; 2],
    ) -> Option<[Lit; 2]> {
        let mut difference = self.member().difference(store, sides);
        if difference.terms.is_empty() {
            return None;
        }
        difference.make_primitive();
        let (limit, is_integer) = (-&difference.constant, |unknown| store.is_integer(unknown));
        if !limit.is_integer() && difference.terms.iter().all(|term| is_integer(term.0)) {
            return None;
        }
        let mut atom = Atom { form: difference.terms, relation: Relation::AtMost, limit };
        let simplex = self.wake_simplex(trail.level());
        let at_most = simplex.atom(trail, &atom, &is_integer);
        atom.relation = Relation::Below;
        Some([at_most, !simplex.atom(trail, &atom, &is_integer)])
    }

    /// The value of a shared node.
    fn shared_value(&self, store: &Store, solution: &Solution, source: &Source) -> Rat {
        match source {
            Source::Node(unknown) => self.value(solution, *unknown),
            Source::Sum(sum) => {
                store.terms(*sum).iter().fold(store.constant(*sum).clone(), |sum, term| {
                    sum + &term.1 * self.value(solution, term.0)
                })
            }
            Source::Number(number) => number.clone(),
            Source::Search => unreachable!("a shared node"),
        }
    }

    /// By node of the e-graph, its value if it is shared.
    fn shared_values(&self, store: &Store, solution: &Solution) -> Vec<Option<Rat>> {
        let member = self.equality.as_ref().expect("an e-graph");
        let value = |id| {
            member.euf.is_shared(id).then(|| self.shared_value(store, solution, member.source(id)))
        };
        member.euf.graph.ids().map(value).collect()
    }

    /// Once arithmetic has a model, says whether the e-graph can go along with it.
    pub(super) fn reconcile_equality(
        &mut self,
        sat: &mut Sat,
        store: &Store,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if self.equality.is_none() {
            return Ok(true);
        }
        let solution = self.solution();
        budget.spend(4 * solution.len() as u64)?;
        let numbers = self.shared_values(store, &solution);
        let verdict = self.member().euf.check(&numbers, sat.trail_mut(), budget);
        self.serve_equality(sat, store);
        Ok(verdict? && (self.simplex.objective.is_none() || self.fix_order(sat, store, &numbers)))
    }

    /// An objective moves the values within the true atoms. So that the model of the functions can
    /// follow, those must fix the order of the shared nodes. Says whether they do already.
    fn fix_order(&mut self, sat: &mut Sat, store: &Store, numbers: &[Option<Rat>]) -> bool {
        let ids = self.member().euf.graph.ids().zip(numbers);
        let mut sorted: Vec<_> =
            ids.filter_map(|(id, number)| Some((number.as_ref()?, id))).collect();
        sorted.sort_unstable();
        let (mut lits, is_integer) = (Vec::new(), |unknown| store.is_integer(unknown));
        for pair in sorted.windows(2) {
            let sides = [pair[0].1, pair[1].1];
            let mut difference = self.member().difference(store, sides);
            if pair[0].0 == pair[1].0 {
                lits.extend(
                    self.bounds_between(sat.trail_mut(), store, sides).into_iter().flatten(),
                );
            } else if !difference.terms.is_empty() {
                let is_turned = difference.make_primitive();
                let (form, mut limit) = (difference.terms, -difference.constant);
                if form.iter().all(|term| is_integer(term.0)) {
                    limit = if is_turned { limit.floor() } else { limit.ceil() }.into();
                }
                let relation = if is_turned { Relation::AtMost } else { Relation::Below };
                let atom = Atom { form, relation, limit };
                lits.push(self.simplex.atom(sat.trail_mut(), &atom, &is_integer) ^ is_turned);
            }
        }
        let assigned = sat.trail().lits().len();
        lits.iter().flat_map(|&lit| [lit, !lit]).for_each(|lit| self.require(sat, lit));
        sat.trail().lits().len() == assigned && lits.iter().all(|&lit| sat.trail().is_true(lit))
    }

    /// After [`Combiner::reconcile`] has found a model, the e-graph's part of it.
    pub fn interpretation(
        &mut self,
        trail: &mut Trail,
        store: &Store,
        solution: &Solution,
    ) -> Option<Interpretation> {
        self.equality.as_ref()?;
        let numbers = self.shared_values(store, solution);
        Some(self.member().euf.interpret(&numbers, trail))
    }
}
