//! Makes terms, and instances of the axioms of arrays and datatypes.
//!
//! An axiom that is a plain equation becomes an edge of the e-graph as soon as its term exists:
//!
//! ```text
//! select(store(a, i, v), i) = v        select(const(v), i) = v        head(cons(x, l)) = x
//! default(store(a, i, v)) = default(a)                                default(const(v)) = v
//! ```
//!
//! The last on the first line also makes constructors injective, by congruence. The other axioms are
//! clauses, and most wait until the [final check](crate::model) finds them violated.

use crate::graph::Tag;
use crate::{Euf, Head, Id};
use farkas_term::{ArraySort, FunctionId, Role, Shape, Sort, ValueId, Values};
use farkas_theory::{Lit, Trail};
use smallvec::{SmallVec, smallvec};

/// The tags of constants have this bit, and those of constructors do not.
const CONSTANT: Tag = 1 << 31;

/// Why a lemma holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axiom {
    /// `i = j or select(store(a, i, v), j) = select(a, j)`.
    ReadOverWrite,
    /// `a = b or not select(a, diff(a, b)) = select(b, diff(a, b))`.
    Extensionality,
    /// `x = nil or x = cons(head(x), tail(x))`, and likewise for any datatype.
    Constructors,
    /// `is-cons(x)` implies `x = cons(head(x), tail(x))`, or the other way round.
    Tester,
    /// Not all of some equations hold, by which a tree would be a part of itself.
    Acyclicity,
    /// Two of some terms are equal, as they are more than their finite datatype has values. The lemma
    /// has an equation for each pair.
    Pigeonhole,
    /// A long `distinct` implies a disequality, or all of them imply it. A trace has no long ones.
    Distinct,
}

/// A clause that is valid in the theory.
#[derive(Clone, Debug)]
pub struct Lemma {
    /// Its literals, in the order of the axiom.
    pub lits: SmallVec<[Lit; 4]>,
    /// Its axiom.
    pub axiom: Axiom,
}

impl Euf {
    /// A new node that is equal to nothing so far.
    pub fn variable(&mut self, sort: Sort) -> Id {
        self.graph.add(Head::Leaf, &[], sort, None, None)
    }

    /// A new shared node that differs from all others made in this way.
    pub fn number(&mut self, sort: Sort) -> Id {
        let tag = CONSTANT | self.graph.node_count() as Tag;
        let node = self.graph.add(Head::Leaf, &[], sort, None, Some(tag));
        self.share(node);
        node
    }

    /// The node that has the truth value of a literal.
    pub fn truth(&mut self, lit: Lit) -> Id {
        let known = self.graph.nodes_of(lit.var()).find(|&node| self.graph.lit(node) == Some(lit));
        known.unwrap_or_else(|| self.graph.add(Head::Leaf, &[], Sort::Bool, Some(lit), None))
    }

    /// The equation between two nodes, which some clause is going to have. If it is new,
    /// the search will try it first with the value `phase`.
    pub fn equation(&mut self, trail: &mut Trail, a: Id, b: Id, phase: bool) -> Id {
        let Some(equation) = self.graph.find_equation(a, b) else {
            self.changes += 1;
            let lit = trail.new_var().lit(!phase);
            return self.graph.add(Head::Equal, &[a.min(b), a.max(b)], Sort::Bool, Some(lit), None);
        };
        let mut flags = self.flags(equation);
        if std::mem::take(&mut flags.is_optional) {
            self.flags.set(equation.index(), flags);
            self.revived.push(self.lit(equation));
            self.changes += 1;
        }
        equation
    }

    /// The same, if only the e-graph is to give it a value.
    pub(crate) fn optional_equation(&mut self, trail: &mut Trail, a: Id, b: Id) -> Id {
        self.graph.find_equation(a, b).unwrap_or_else(|| {
            let equation = self.equation(trail, a, b, false);
            self.raise(equation, |flags| &mut flags.is_optional);
            equation
        })
    }

    /// The literal of a formula.
    pub fn lit(&self, formula: Id) -> Lit {
        self.graph.lit(formula).expect("a formula that is no constant")
    }

    fn equal(&mut self, trail: &mut Trail, a: Id, b: Id, phase: bool) -> Lit {
        let equation = self.equation(trail, a, b, phase);
        self.lit(equation)
    }

    /// The application of a function, as a formula has it.
    pub fn apply(&mut self, trail: &mut Trail, function: FunctionId, args: &[Id]) -> Id {
        let nodes = self.graph.node_count();
        let node = self.term(trail, function, args);
        match self.signature.role(function) {
            Role::Selector { .. } | Role::Tester(_) if self.is_split_early(args[0]) => {
                self.split(trail, args[0]);
            }
            _ => {}
        }
        if let (Role::Tester(number), true) = (self.signature.role(function), node.index() >= nodes)
        {
            let rebuilt = self.rebuilt(trail, args[0], number as usize);
            let equation = self.equation(trail, args[0], rebuilt, false);
            self.make_strict(equation);
            let (holds, is_rebuilt) = (self.lit(node), self.lit(equation));
            self.add_lemma(Axiom::Tester, smallvec![!holds, is_rebuilt]);
            self.add_lemma(Axiom::Tester, smallvec![holds, !is_rebuilt]);
        }
        node
    }

    fn is_split_early(&self, tree: Id) -> bool {
        !self.graph.has_tag(tree)
            && self.signature.constructors(self.graph.sort(tree)).len()
                <= self.tuning.eager_constructors
    }

    /// Finds or makes an application, with the equations that come with it.
    pub(crate) fn term(&mut self, trail: &mut Trail, function: FunctionId, args: &[Id]) -> Id {
        if let Some(node) = self.graph.find(Head::Apply(function), args) {
            return node;
        }
        let (sort, role) = (self.signature.function(function).range, self.signature.role(function));
        let lit = (sort == Sort::Bool).then(|| trail.new_var().lit(true));
        let tag = matches!(role, Role::Constructor(_)).then_some(function.index() as Tag);
        let node = self.graph.add(Head::Apply(function), args, sort, lit, tag);
        self.changes += 1;
        match role {
            Role::Store => {
                let read = self.term(trail, self.array_sort(node).select, &[node, args[1]]);
                self.graph.define(read, args[2]);
            }
            Role::Select | Role::Default if self.role(args[0]) == Some(Role::Constant) => {
                self.graph.define(node, self.graph.args(args[0])[0]);
            }
            Role::Constructor(number) => {
                for (field, &arg) in args.iter().enumerate() {
                    let selector =
                        self.signature.constructors(sort)[number as usize].selectors[field];
                    let read = self.term(trail, selector, &[node]);
                    self.graph.define(read, arg);
                }
            }
            _ => {}
        }
        node
    }

    /// The sort of a node that is an array.
    pub fn array_sort(&self, array: Id) -> ArraySort {
        *self.signature.array(self.graph.sort(array)).expect("an array")
    }

    pub(crate) fn add_lemma(&mut self, axiom: Axiom, lits: SmallVec<[Lit; 4]>) {
        match axiom {
            Axiom::ReadOverWrite | Axiom::Extensionality => self.counts.array_lemmas += 1,
            Axiom::Distinct => {}
            _ => self.counts.datatype_lemmas += 1,
        }
        self.changes += 1;
        self.lemmas.push(Lemma { lits, axiom });
    }

    /// Says that a store leaves the element at an index as it is, unless it writes there.
    pub fn read_over_write(&mut self, trail: &mut Trail, store: Id, index: Id) {
        let &[array, written, _] = self.graph.args(store) else { unreachable!("a store") };
        if written == index || !self.instances.insert((store, index), ()) {
            return;
        }
        let select = self.array_sort(store).select;
        let [after, before] = [store, array].map(|it| self.term(trail, select, &[it, index]));
        let indices = self.equation(trail, written, index, false);
        if self.is_shared(written) && self.is_shared(index) {
            self.link(indices, true);
        }
        let lits = smallvec![self.lit(indices), self.equal(trail, after, before, true)];
        self.add_lemma(Axiom::ReadOverWrite, lits);
    }

    /// Says that a store leaves the default of an array as it is. Its indices must be infinitely many.
    pub(crate) fn keep_default(&mut self, trail: &mut Trail, store: Id) {
        let (default, array) = (self.array_sort(store).default, self.graph.args(store)[0]);
        if self.instances.insert((store, store), ()) {
            let [after, before] = [store, array].map(|it| self.term(trail, default, &[it]));
            self.graph.define(after, before);
            self.changes += 1;
        }
    }

    /// Says that two arrays are equal, or differ at some index.
    pub fn extensionality(&mut self, trail: &mut Trail, equation: Id) {
        if !self.raise(equation, |flags| &mut flags.is_split) {
            return;
        }
        let sides = self.graph.sides(equation);
        let ArraySort { select, diff, .. } = self.array_sort(sides[0]);
        let index = self.term(trail, diff, &sides);
        let [a, b] = sides.map(|side| self.term(trail, select, &[side, index]));
        let elements = self.equation(trail, a, b, false);
        self.make_strict(elements);
        self.add_lemma(Axiom::Extensionality, smallvec![self.lit(equation), !self.lit(elements)]);
    }

    /// Says that one of the constructors has built a tree. The simplest is tried first.
    pub(crate) fn split(&mut self, trail: &mut Trail, tree: Id) {
        if !self.raise(tree, |flags| &mut flags.is_split) {
            return;
        }
        let sort = self.graph.sort(tree);
        let simplest = Head::Apply(self.signature.simplest_constructor(sort).function);
        let cases = (0..self.signature.constructors(sort).len()).map(|number| {
            let rebuilt = self.rebuilt(trail, tree, number);
            self.equal(trail, tree, rebuilt, self.graph.head(rebuilt) == simplest)
        });
        let lits = cases.collect();
        self.add_lemma(Axiom::Constructors, lits);
    }

    /// A constructor applied to what its selectors read from a tree.
    fn rebuilt(&mut self, trail: &mut Trail, tree: Id, number: usize) -> Id {
        let constructor = self.signature.constructors(self.graph.sort(tree))[number].clone();
        let fields = constructor.selectors.iter().map(|&it| self.term(trail, it, &[tree]));
        let fields: SmallVec<[_; 4]> = fields.collect();
        self.term(trail, constructor.function, &fields)
    }

    /// Rules out a cycle. Each pair is a field of the construction before, and one that it equals.
    pub(crate) fn forbid_cycle(&mut self, trail: &mut Trail, cycle: &[(Id, Id)]) {
        let mut pairs: Vec<_> = cycle.iter().filter(|pair| pair.0 != pair.1).copied().collect();
        pairs.dedup();
        let lits = pairs.into_iter().map(|(a, b)| !self.equal(trail, a, b, false)).collect();
        self.add_lemma(Axiom::Acyclicity, lits);
    }

    /// The clause that two of some terms are equal.
    pub(crate) fn some_pair_is_equal(
        &mut self,
        trail: &mut Trail,
        terms: &[Id],
    ) -> SmallVec<[Lit; 4]> {
        let pairs = (0..terms.len()).flat_map(|b| (0..b).map(move |a| (terms[a], terms[b])));
        pairs.map(|(a, b)| self.equal(trail, a, b, false)).collect()
    }

    /// A term for a value of a finite sort. The recursion is on that sort, whose depth is limited.
    pub(crate) fn term_of(&mut self, trail: &mut Trail, values: &Values, value: ValueId) -> Id {
        match *values.shape(value) {
            Shape::Bool(truth) => Id::of_truth(truth),
            Shape::Construct(constructor, ref fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|&it| self.term_of(trail, values, it)).collect();
                self.term(trail, constructor, &fields)
            }
            Shape::Array { sort, default, entries } => {
                let ArraySort { constant, store, .. } =
                    *self.signature.array(sort).expect("an array");
                let default = self.term_of(trail, values, default);
                let blank = self.term(trail, constant, &[default]);
                values.entries(entries).into_iter().fold(blank, |array, entry| {
                    let [index, element] =
                        [entry.0, entry.1].map(|it| self.term_of(trail, values, it));
                    self.term(trail, store, &[array, index, element])
                })
            }
            Shape::Number(_) | Shape::Element(..) => unreachable!("a value of a finite sort"),
        }
    }
}
