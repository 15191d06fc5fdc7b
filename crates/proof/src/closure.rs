//! A small congruence closure over terms, which finds out again why one lemma of the e-graph holds.
//!
//! As in the e-graph, formulas are terms that may equal `true` or `false`, and each merge adds an edge
//! to a proof forest (Nieuwenhuis and Oliveras, 2007). Unlike it, this never backtracks, and looks
//! into a term only once that has been *opened*. So a lemma about the top of a deep term does not pay
//! for the rest.

use crate::Result;
use farkas_base::Budget;
use farkas_term::{Op, Role, TermId, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::ops::Range;

/// The place of a term in a closure.
pub type Id = usize;

/// The places of `false` and `true`.
pub const FALSE: Id = 0;
pub const TRUE: Id = 1;

/// Why two terms have been merged.
#[derive(Clone, Copy)]
pub enum Why {
    /// This equation is given.
    Equation(TermId),
    /// One is a formula, and the other the truth value that it is given.
    Truth,
    /// One is a negation, and the other the opposite of its argument's truth value.
    Negation,
    /// They apply one function to equal arguments.
    Congruence,
    /// They are equations with equal sides, in the same order or (`true`) crosswise.
    Alike(bool),
    /// One is `true`, and the other an equation whose sides are equal.
    Sides,
    /// One is `false`, and the other an equation whose sides equal these two different values.
    Clash(Id, Id),
    /// They are equal by this rule.
    Axiom(&'static str),
    /// They are two spellings of one number.
    Arithmetic,
}

struct Node {
    term: TermId,
    /// Its arguments in `Closure::args`; none until it is opened.
    args: Range<usize>,
    /// The opened terms that have it as an argument.
    parents: SmallVec<[Id; 2]>,
    root: Id,
    /// The next in a cycle through its class.
    next: Id,
    /// For a root, the size of its class, and a member that is a constant or applies a constructor.
    size: usize,
    value: Option<Id>,
    /// Its edge toward the root of its tree in the proof forest.
    edge: Option<(Id, Why)>,
}

#[derive(Default)]
pub struct Closure {
    ids: FxHashMap<TermId, Id>,
    nodes: Vec<Node>,
    args: Vec<Id>,
    /// By operator and roots of the arguments, a term that had them. Stale entries never match.
    table: FxHashMap<(Op, SmallVec<[Id; 4]>), Id>,
    /// The opened terms whose arguments have changed class since they were last visited.
    pending: VecDeque<Id>,
    /// Equations that are yet to be compared with the others.
    postponed: Vec<Id>,
    /// Two different values that have come into one class.
    pub clash: Option<[Id; 2]>,
}

/// What the function of a term means, if it has one.
pub fn role(terms: &Terms, term: TermId) -> Option<Role> {
    let Op::Apply(function) = terms.op(term) else { return None };
    Some(terms.signature().role(function))
}

impl Closure {
    pub fn new(terms: &Terms) -> Closure {
        let mut closure = Closure::default();
        [TermId::FALSE, TermId::TRUE].into_iter().for_each(|truth| _ = closure.add(terms, truth));
        closure
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether there may be conclusions to draw.
    pub fn has_pending(&self) -> bool {
        !self.pending.is_empty() || self.clash.is_some()
    }

    pub fn term(&self, node: Id) -> TermId {
        self.nodes[node].term
    }

    pub fn root(&self, node: Id) -> Id {
        self.nodes[node].root
    }

    pub fn args(&self, node: Id) -> &[Id] {
        &self.args[self.nodes[node].args.clone()]
    }

    /// The constant or construction that a term equals, if there is one.
    pub fn value(&self, node: Id) -> Option<Id> {
        self.nodes[self.root(node)].value
    }

    /// Finds or adds a term.
    pub fn add(&mut self, terms: &Terms, term: TermId) -> Id {
        *self.ids.entry(term).or_insert_with(|| {
            let id = self.nodes.len();
            let is_value = id <= TRUE
                || terms.constant(term).is_some()
                || matches!(role(terms, term), Some(Role::Constructor(_)));
            let value = is_value.then_some(id);
            self.nodes.push(Node {
                term,
                args: 0..0,
                parents: SmallVec::new(),
                root: id,
                next: id,
                size: 1,
                value,
                edge: None,
            });
            id
        })
    }

    /// Adds the arguments of a term, unless that has been done.
    pub fn open(&mut self, terms: &Terms, node: Id) {
        if self.nodes[node].args.is_empty() {
            let start = self.args.len();
            for &arg in terms.args(self.term(node)) {
                let arg = self.add(terms, arg);
                self.args.push(arg);
                self.nodes[arg].parents.push(node);
            }
            self.nodes[node].args = start..self.args.len();
            self.pending.push_back(node);
        }
    }

    /// The values of two classes, if they have different ones.
    fn differ(&self, terms: &Terms, a: Id, b: Id) -> Option<[Id; 2]> {
        let values = [self.value(a)?, self.value(b)?];
        let [a, b] = values.map(|value| self.term(value));
        let differ = terms
            .constant(a)
            .map_or(terms.op(a) != terms.op(b), |it| terms.constant(b) != Some(it));
        differ.then_some(values)
    }

    /// Joins the smaller of two classes to the larger. After a clash it does nothing.
    pub fn merge(&mut self, terms: &Terms, a: Id, b: Id, why: Why) {
        if self.root(a) == self.root(b) || self.clash.is_some() {
            return;
        }
        let size = |node| self.nodes[self.root(node)].size;
        let (a, b) = if size(a) <= size(b) { (a, b) } else { (b, a) };
        let (absorbed, root) = (self.root(a), self.root(b));
        self.clash = self.differ(terms, a, b);
        let mut turn = Some((a, (b, why)));
        while let Some((node, edge)) = turn {
            turn = self.nodes[node].edge.replace(edge).map(|(up, why)| (up, (node, why)));
        }
        let Node { next, size, value, .. } = self.nodes[absorbed];
        if value.is_some() && self.nodes[root].value.is_none() {
            self.revisit(root, root);
        }
        self.revisit(absorbed, root);
        let target = &mut self.nodes[root];
        (target.size, target.value) = (target.size + size, target.value.or(value));
        self.nodes[absorbed].next = std::mem::replace(&mut self.nodes[root].next, next);
    }

    /// Gives the members of a class a root, and has their parents visited again.
    fn revisit(&mut self, class: Id, root: Id) {
        let mut member = class;
        loop {
            let node = &mut self.nodes[member];
            self.pending.extend(&node.parents);
            (node.root, member) = (root, node.next);
            if member == class {
                return;
            }
        }
    }

    /// Draws all conclusions about the opened terms, or stops at a clash. Equations are compared with
    /// each other only if nothing else is left, since that makes for longer proofs.
    pub fn saturate(&mut self, terms: &Terms, budget: &Budget) -> Result<()> {
        while self.clash.is_none() {
            let is_stuck = self.pending.is_empty();
            let Some(node) = self.pending.pop_front().or_else(|| self.postponed.pop()) else {
                break;
            };
            budget.spend(8 + 4 * self.args(node).len() as u64)?;
            self.visit(terms, node, is_stuck);
        }
        Ok(())
    }

    fn visit(&mut self, terms: &Terms, node: Id, compares_equations: bool) {
        let op = terms.op(self.term(node));
        let mut roots: SmallVec<[_; 4]> =
            self.args(node).iter().map(|&arg| self.root(arg)).collect();
        match (op, &roots[..]) {
            (Op::Not, &[formula]) => {
                if let Some(truth) = self.value(formula) {
                    self.merge(terms, node, TRUE - truth, Why::Negation);
                }
            }
            (Op::Eq, &[a, b]) if a == b => self.merge(terms, node, TRUE, Why::Sides),
            (Op::Eq, &[a, b]) => match self.differ(terms, a, b) {
                Some([a, b]) => self.merge(terms, node, FALSE, Why::Clash(a, b)),
                None if compares_equations => {
                    roots.sort_unstable();
                    let other = *self.table.entry((op, roots)).or_insert(node);
                    let is_crossed = self.root(self.args(other)[0]) != a;
                    self.merge(terms, node, other, Why::Alike(is_crossed));
                }
                None => self.postponed.push(node),
            },
            _ => {
                let other = *self.table.entry((op, roots)).or_insert(node);
                self.merge(terms, node, other, Why::Congruence);
            }
        }
    }

    /// The edges between two equal terms, in order, each with its two ends.
    pub fn path(&self, a: Id, b: Id) -> SmallVec<[(Id, Id, Why); 8]> {
        let [mut up, mut down] = [a, b].map(|start| {
            let edge = |node: Id| self.nodes[node].edge.map(|(above, why)| (node, above, why));
            std::iter::successors(edge(start), |below| edge(below.1)).collect::<SmallVec<[_; 8]>>()
        });
        while up.last().zip(down.last()).is_some_and(|(a, b)| a.0 == b.0) {
            _ = (up.pop(), down.pop());
        }
        up.extend(down.into_iter().rev().map(|(below, above, why)| (above, below, why)));
        up
    }
}
