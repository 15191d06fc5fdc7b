//! Storage for nodes and sums. It is hash-consed (Filliâtre and Conchon, 2006): a node is looked up
//! before it is made, so equal nodes have equal numbers and shared subformulas are stored once.

use crate::{Formula, Kind, Node, Operand, Relation, SumId};
use farkas_base::{Index, hash};
use farkas_num::Rat;
use farkas_term::{FunctionId, Op, Role, Signature, Sort, TermId, VarId};

/// A [`Kind`] with its borrowed parts replaced by positions.
#[derive(Clone, Copy)]
enum Stored {
    True,
    BoolVar(VarId),
    Quantifier(TermId),
    And(u32, u32),
    Xor(Formula, Formula),
    Ite(Formula, Formula, Formula),
    Atom(Relation, SumId, u32),
    Input(VarId),
    TermIte(Formula, SumId, SumId),
    Alias(SumId),
    Floor(SumId),
    Apply(FunctionId, u32, u32),
    Object(VarId),
    ObjectIte(Formula, Node, Node),
    Same(Node, Node),
}

struct Sum {
    start: u32,
    length: u32,
    is_integral: bool,
    constant: Rat,
}

/// The sizes of a store's arrays.
#[derive(Clone, Copy)]
pub struct Mark([usize; 7], Counts);

#[derive(Clone, Copy, Default)]
struct Counts {
    inputs: usize,
    /// Applications, objects and quantifiers.
    foreign: usize,
    quantifiers: usize,
    /// Nonlinear applications. They count, here and as foreign, only once they are frozen, since a
    /// substitution may yet make them linear.
    nonlinear: usize,
}

/// All nodes and sums.
///
/// Invariants: no two are equal; each is younger than its children; each node has the shape that its
/// [`Kind`] describes; and the unknowns of a sum rise, with no coefficient 0.
#[derive(Default)]
pub struct Store {
    nodes: Vec<Stored>,
    sorts: Vec<Sort>,
    operands: Vec<Formula>,
    arguments: Vec<Operand>,
    limits: Vec<Rat>,
    sums: Vec<Sum>,
    terms: Vec<(Node, Rat)>,
    counts: Counts,
    /// The nodes that are or contain a nonlinear application, in order.
    nonlinear: Vec<Node>,
    pub(crate) signature: Signature,
    node_index: Index<u32>,
    sum_index: Index<u32>,
}

impl Store {
    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of variables of the input, Boolean and numeric.
    pub fn input_count(&self) -> usize {
        self.counts.inputs
    }

    /// Whether there are no applications and no objects.
    #[inline]
    pub fn is_arithmetic(&self) -> bool {
        self.counts.foreign == 0
    }

    /// Whether there are quantifiers or nonlinear terms, whose meaning only lemmas can bring to the search.
    #[inline]
    pub fn needs_lemmas(&self) -> bool {
        self.has_quantifiers() || self.has_frozen_nonlinear()
    }

    /// Whether there are quantifiers.
    #[inline]
    pub fn has_quantifiers(&self) -> bool {
        self.counts.quantifiers > 0
    }

    /// Whether the search has been given a nonlinear application.
    #[inline]
    pub fn has_frozen_nonlinear(&self) -> bool {
        self.counts.nonlinear > 0
    }

    /// Whether there is one at all.
    pub fn has_nonlinear(&self) -> bool {
        !self.nonlinear.is_empty()
    }

    /// Whether a node is or contains one.
    #[inline]
    pub(crate) fn contains_nonlinear(&self, node: Node) -> bool {
        self.nonlinear.binary_search(&node).is_ok()
    }

    /// The operator and the operands of a node that is one.
    #[inline]
    pub fn as_nonlinear(&self, node: Node) -> Option<(Op, [SumId; 2])> {
        let Kind::Apply(function, &[Operand::Sum(a), Operand::Sum(b)]) = self.kind(node) else {
            return None;
        };
        let Role::Nonlinear(op) = self.signature.role(function) else { return None };
        Some((op, [a, b]))
    }

    /// Says that a node has been frozen.
    #[inline]
    pub(crate) fn note_frozen(&mut self, node: Node) {
        if self.has_nonlinear() && self.as_nonlinear(node).is_some() {
            self.counts.nonlinear += 1;
            self.counts.foreign += 1;
        }
    }

    /// The number of applications, and of variables that are objects.
    pub fn foreign_count(&self) -> usize {
        self.counts.foreign
    }

    /// The sorts and functions that nodes may have.
    #[inline]
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// All nodes, oldest first.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.nodes.len() as u32).map(Node)
    }

    /// Every node as a formula, newest first. Those of unknowns and objects mean nothing.
    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        (0..self.nodes.len() as u32).rev().map(|index| Node(index).formula())
    }

    /// What a node means.
    #[inline(always)]
    pub fn kind(&self, node: Node) -> Kind<'_> {
        match self.nodes[node.index()] {
            Stored::True => Kind::True,
            Stored::BoolVar(var) => Kind::BoolVar(var),
            Stored::Quantifier(term) => Kind::Quantifier(term),
            Stored::And(start, end) => Kind::And(&self.operands[start as usize..end as usize]),
            Stored::Xor(a, b) => Kind::Xor(a, b),
            Stored::Ite(condition, a, b) => Kind::Ite(condition, a, b),
            Stored::Atom(relation, form, limit) => {
                Kind::Atom(relation, form, &self.limits[limit as usize])
            }
            Stored::Input(var) => Kind::Input(var),
            Stored::TermIte(condition, a, b) => Kind::TermIte(condition, a, b),
            Stored::Alias(sum) => Kind::Alias(sum),
            Stored::Floor(sum) => Kind::Floor(sum),
            Stored::Apply(function, start, end) => {
                Kind::Apply(function, &self.arguments[start as usize..end as usize])
            }
            Stored::Object(var) => Kind::Object(var),
            Stored::ObjectIte(condition, a, b) => Kind::ObjectIte(condition, a, b),
            Stored::Same(a, b) => Kind::Same(a, b),
        }
    }

    /// The sort of a node. It is `Int` for any unknown that takes only integer values.
    #[inline]
    pub fn sort(&self, node: Node) -> Sort {
        self.sorts[node.index()]
    }

    /// Whether an unknown takes only integer values.
    #[inline]
    pub fn is_integer(&self, unknown: Node) -> bool {
        self.sort(unknown) == Sort::Int
    }

    /// Whether a sum takes only integer values.
    #[inline]
    pub fn is_integral(&self, sum: SumId) -> bool {
        self.sums[sum.index()].is_integral
    }

    /// The unknowns of a sum, in order, with their coefficients.
    #[inline]
    pub fn terms(&self, sum: SumId) -> &[(Node, Rat)] {
        let Sum { start, length, .. } = self.sums[sum.index()];
        &self.terms[start as usize..(start + length) as usize]
    }

    /// The constant part of a sum.
    #[inline]
    pub fn constant(&self, sum: SumId) -> &Rat {
        &self.sums[sum.index()].constant
    }

    /// Adds `factor` times a stored sum to one under construction.
    #[inline]
    pub fn add_to(&self, linear: &mut crate::Linear, sum: SumId, factor: &Rat) {
        linear.add_parts(self.terms(sum), self.constant(sum), factor);
    }

    /// The unknown that a sum consists of, if it is nothing more.
    #[inline]
    pub fn as_unknown(&self, sum: SumId) -> Option<Node> {
        match self.terms(sum) {
            [(node, coefficient)] if coefficient.is_one() && self.constant(sum).is_zero() => {
                Some(*node)
            }
            _ => None,
        }
    }

    /// The number of operands of a conjunction or a function, or of terms in an atom, and 1 for any
    /// other node.
    #[inline]
    pub fn size(&self, node: Node) -> usize {
        match self.kind(node) {
            Kind::And(operands) => operands.len(),
            Kind::Apply(_, args) => args.len().max(1),
            Kind::Atom(_, form, _) => self.terms(form).len(),
            _ => 1,
        }
    }

    /// The number of clauses that a formula implies by its top connective.
    pub fn gate_count(&self, formula: Formula) -> u32 {
        match (self.kind(formula.node()), formula.is_negated()) {
            (Kind::And(operands), false) => operands.len() as u32,
            (Kind::And(_) | Kind::True, true) => 1,
            (Kind::Xor(..) | Kind::Ite(..), _) => 2,
            _ => 0,
        }
    }

    /// Shows `visit` the formulas of one of those clauses.
    pub fn gate(&self, formula: Formula, position: u32, mut visit: impl FnMut(Formula)) {
        let negated = formula.is_negated();
        let (condition, then, otherwise) = match self.kind(formula.node()) {
            Kind::And(operands) if negated => return operands.iter().for_each(|&it| visit(!it)),
            Kind::And(operands) => return visit(operands[position as usize]),
            Kind::Xor(a, b) => (a, !b, b),
            Kind::Ite(condition, a, b) => (condition, a, b),
            _ => return,
        };
        visit(condition ^ (position == 0));
        visit(if position == 0 { then } else { otherwise } ^ negated);
    }

    /// Shows each child of a node to `visit`.
    #[inline]
    pub fn for_each_child(&self, node: Node, mut visit: impl FnMut(Node)) {
        let (formulas, sums): (&[Formula], &[SumId]) = match self.kind(node) {
            Kind::True
            | Kind::BoolVar(_)
            | Kind::Input(_)
            | Kind::Quantifier(_)
            | Kind::Object(_) => return,
            Kind::And(operands) => (operands, &[]),
            Kind::Xor(a, b) => (&[a, b], &[]),
            Kind::Ite(condition, a, b) => (&[condition, a, b], &[]),
            Kind::TermIte(condition, a, b) => (&[condition], &[a, b]),
            Kind::Atom(_, sum, _) | Kind::Alias(sum) | Kind::Floor(sum) => (&[], &[sum]),
            Kind::Apply(..) | Kind::ObjectIte(..) | Kind::Same(..) => {
                return self.for_each_foreign_child(node, &mut visit);
            }
        };
        formulas.iter().for_each(|formula| visit(formula.node()));
        sums.iter().flat_map(|&sum| self.terms(sum)).for_each(|term| visit(term.0));
    }

    /// Out of line, so that the walks over pure arithmetic stay small.
    #[inline(never)]
    fn for_each_foreign_child(&self, node: Node, visit: &mut impl FnMut(Node)) {
        match self.kind(node) {
            Kind::ObjectIte(condition, a, b) => {
                [condition.node(), a, b].into_iter().for_each(visit)
            }
            Kind::Same(a, b) => [a, b].into_iter().for_each(visit),
            Kind::Apply(_, args) => args.iter().for_each(|&arg| match arg {
                Operand::Formula(formula) => visit(formula.node()),
                Operand::Sum(sum) => self.terms(sum).iter().for_each(|term| visit(term.0)),
                Operand::Object(object) => visit(object),
            }),
            _ => unreachable!("an application or a node over objects"),
        }
    }

    /// Adds a node that is known to be new, and will never be looked up.
    pub(crate) fn add(&mut self, kind: Kind<'_>, sort: Sort) -> Node {
        debug_assert!(self.is_normal(kind), "{kind:?}");
        self.nodes.push(match kind {
            Kind::True => Stored::True,
            Kind::BoolVar(var) => Stored::BoolVar(var),
            Kind::Quantifier(term) => Stored::Quantifier(term),
            Kind::And(operands) => {
                let start = self.operands.len() as u32;
                self.operands.extend_from_slice(operands);
                Stored::And(start, self.operands.len() as u32)
            }
            Kind::Xor(a, b) => Stored::Xor(a, b),
            Kind::Ite(condition, a, b) => Stored::Ite(condition, a, b),
            Kind::Atom(relation, form, limit) => {
                self.limits.push(limit.clone());
                Stored::Atom(relation, form, self.limits.len() as u32 - 1)
            }
            Kind::Input(var) => Stored::Input(var),
            Kind::TermIte(condition, a, b) => Stored::TermIte(condition, a, b),
            Kind::Alias(sum) => Stored::Alias(sum),
            Kind::Floor(sum) => Stored::Floor(sum),
            Kind::Apply(function, args) => {
                let start = self.arguments.len() as u32;
                self.arguments.extend_from_slice(args);
                Stored::Apply(function, start, self.arguments.len() as u32)
            }
            Kind::Object(var) => Stored::Object(var),
            Kind::ObjectIte(condition, a, b) => Stored::ObjectIte(condition, a, b),
            Kind::Same(a, b) => Stored::Same(a, b),
        });
        self.sorts.push(sort);
        let (node, mut is_nonlinear) = (Node(self.nodes.len() as u32 - 1), false);
        match kind {
            Kind::BoolVar(_) | Kind::Input(_) => self.counts.inputs += 1,
            Kind::Apply(..) if self.as_nonlinear(node).is_some() => is_nonlinear = true,
            Kind::Apply(..) | Kind::Object(_) | Kind::Quantifier(_) => {
                self.counts.foreign += 1;
                self.counts.quantifiers += usize::from(matches!(kind, Kind::Quantifier(_)));
            }
            _ => {}
        }
        if self.has_nonlinear() {
            self.for_each_child(node, |child| is_nonlinear |= self.contains_nonlinear(child));
        }
        self.nonlinear.extend(is_nonlinear.then_some(node));
        node
    }

    /// Whether a node has the shape that its kind promises.
    fn is_normal(&self, kind: Kind<'_>) -> bool {
        let exists = |formula: &Formula| formula.node().index() < self.nodes.len();
        match kind {
            Kind::And(operands) => {
                operands.len() >= 2
                    && operands.is_sorted_by(|a, b| a.node() < b.node())
                    && operands.iter().all(exists)
            }
            Kind::Xor(a, b) => a < b && !a.is_negated() && !b.is_negated() && exists(&b),
            Kind::Ite(condition, a, b) => !condition.is_negated() && !a.is_negated() && a != b,
            Kind::Atom(relation, form, limit) => {
                self.terms(form).first().is_some_and(|term| term.1.is_positive())
                    && self.constant(form).is_zero()
                    && (!self.is_integral(form)
                        || (relation != Relation::Below && limit.is_integer()))
            }
            Kind::TermIte(condition, a, b) => !condition.is_negated() && a != b,
            Kind::ObjectIte(condition, a, b) => !condition.is_negated() && a != b,
            Kind::Same(a, b) => a < b && self.sort(a) == self.sort(b),
            _ => true,
        }
    }

    /// Finds or adds a node.
    #[inline]
    pub(crate) fn intern(&mut self, kind: Kind<'_>, sort: Sort) -> Node {
        let hash = hash(kind);
        self.node_index
            .find(hash, |position| self.kind(Node(position)) == kind)
            .map(Node)
            .unwrap_or_else(|| {
                self.node_index.insert(hash, self.nodes.len() as u32);
                self.add(kind, sort)
            })
    }

    /// Finds or adds the sum of a normalised form and a constant.
    pub(crate) fn intern_sum(&mut self, terms: &[(Node, Rat)], constant: &Rat) -> SumId {
        let hash = hash((terms, constant));
        let matches = |position| {
            self.terms(SumId(position)) == terms && self.constant(SumId(position)) == constant
        };
        if let Some(position) = self.sum_index.find(hash, matches) {
            return SumId(position);
        }
        debug_assert!(
            terms.is_sorted_by(|a, b| a.0 < b.0) && terms.iter().all(|it| !it.1.is_zero())
        );
        let is_integral = constant.is_integer()
            && terms.iter().all(|(x, c)| self.is_integer(*x) && c.is_integer());
        let (start, length) = (self.terms.len() as u32, terms.len() as u32);
        self.terms.extend_from_slice(terms);
        self.sum_index.insert(hash, self.sums.len() as u32);
        self.sums.push(Sum { start, length, is_integral, constant: constant.clone() });
        SumId(self.sums.len() as u32 - 1)
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark(
            [
                self.nodes.len(),
                self.operands.len(),
                self.limits.len(),
                self.sums.len(),
                self.terms.len(),
                self.arguments.len(),
                self.nonlinear.len(),
            ],
            self.counts,
        )
    }

    pub(crate) fn truncate(&mut self, mark: Mark) {
        let Mark([nodes, operands, limits, sums, terms, arguments, nonlinear], counts) = mark;
        self.counts = counts;
        self.nonlinear.truncate(nonlinear);
        for position in nodes as u32..self.nodes.len() as u32 {
            self.node_index.remove(hash(self.kind(Node(position))), position);
        }
        for sum in (sums as u32..self.sums.len() as u32).map(SumId) {
            self.sum_index.remove(hash((self.terms(sum), self.constant(sum))), sum.0);
        }
        self.nodes.truncate(nodes);
        self.sorts.truncate(nodes);
        self.arguments.truncate(arguments);
        self.operands.truncate(operands);
        self.limits.truncate(limits);
        self.sums.truncate(sums);
        self.terms.truncate(terms);
    }
}
