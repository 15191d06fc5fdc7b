//! Tests whether a problem stays the same when constants are renamed.
//!
//! Each node gets the number of its *form*: its operator and the forms of its operands, where the
//! order and nesting of conjuncts and the order of an equation's sides do not count. Equal forms mean
//! the same. One swap and one rotation generate all permutations, so only those two are tried.

use crate::{Budget, Stop};
use farkas_num::Rat;
use farkas_simplify::{Formula, Kind, Node, Operand, Relation, Store, SumId};
use farkas_term::FunctionId;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Twice the number of a form, and one more for its negation.
type Code = u32;

/// Longer conjunctions stay nested, which keeps a chain of them from taking quadratic space.
const MOST_MERGED: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operator<'a> {
    Leaf(Node),
    And,
    Xor,
    Ite,
    Same,
    Floor,
    Apply(FunctionId),
    Atom(Relation, &'a Rat),
    Times(&'a Rat),
    Plus(&'a Rat),
}

pub struct Forms<'a> {
    store: &'a Store,
    nodes: &'a [Node],
    conjuncts: &'a [Formula],
    codes: FxHashMap<(Operator<'a>, Rc<[Code]>), Code>,
    /// By code, the conjuncts if it is a conjunction.
    operands: FxHashMap<Code, Rc<[Code]>>,
    /// By node, under the present renaming.
    images: Vec<Code>,
    /// The form of the problem as it stands.
    original: Option<Code>,
}

impl<'a> Forms<'a> {
    /// `nodes` are all that the conjuncts have, oldest first.
    pub fn new(store: &'a Store, nodes: &'a [Node], conjuncts: &'a [Formula]) -> Forms<'a> {
        let (codes, operands, images) = Default::default();
        Forms { store, nodes, conjuncts, codes, operands, images, original: None }
    }

    pub fn are_interchangeable(
        &mut self,
        constants: &[Node],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let original = match self.original {
            Some(form) => form,
            None => self.rotated(&[], budget)?,
        };
        self.original = Some(original);
        Ok(self.rotated(&constants[..2], budget)? == original
            && self.rotated(constants, budget)? == original)
    }

    /// The form of the problem with each of some constants in place of the one before.
    fn rotated(&mut self, cycle: &[Node], budget: &Budget) -> Result<Code, Stop> {
        let renaming: FxHashMap<_, _> = cycle.iter().zip(cycle.iter().cycle().skip(1)).collect();
        self.images.resize(self.store.node_count(), 0);
        for node in self.nodes {
            let code = self.form(**renaming.get(node).unwrap_or(&node));
            self.images[node.index()] = code;
            let merged = self.operands.get(&code).map_or(0, |operands| operands.len());
            budget.tick(32 * self.store.size(*node) + 4 * merged)?;
        }
        Ok(self.conjunction(self.conjuncts))
    }

    fn form(&mut self, node: Node) -> Code {
        let object = |object: Node| self.images[object.index()];
        let (operator, operands) = match self.store.kind(node) {
            Kind::True
            | Kind::BoolVar(_)
            | Kind::Input(_)
            | Kind::Quantifier(_)
            | Kind::Object(_) => (Operator::Leaf(node), Vec::new()),
            Kind::And(operands) => return self.conjunction(operands),
            Kind::Alias(sum) => return self.sum(sum),
            Kind::Xor(a, b) => (Operator::Xor, vec![self.formula(a), self.formula(b)]),
            Kind::Same(a, b) => (Operator::Same, vec![object(a), object(b)]),
            Kind::Ite(c, a, b) => (Operator::Ite, [c, a, b].map(|it| self.formula(it)).into()),
            Kind::ObjectIte(c, a, b) => {
                (Operator::Ite, vec![self.formula(c), object(a), object(b)])
            }
            Kind::TermIte(c, a, b) => {
                (Operator::Ite, vec![self.formula(c), self.sum(a), self.sum(b)])
            }
            Kind::Atom(relation, form, limit) => {
                (Operator::Atom(relation, limit), vec![self.sum(form)])
            }
            Kind::Floor(sum) => (Operator::Floor, vec![self.sum(sum)]),
            Kind::Apply(function, args) => {
                let operands = args.iter().map(|&arg| match arg {
                    Operand::Formula(formula) => self.formula(formula),
                    Operand::Sum(sum) => self.sum(sum),
                    Operand::Object(object) => self.images[object.index()],
                });
                (Operator::Apply(function), operands.collect())
            }
        };
        self.code(operator, operands)
    }

    fn formula(&self, formula: Formula) -> Code {
        self.images[formula.node().index()] ^ Code::from(formula.is_negated())
    }

    fn sum(&mut self, sum: SumId) -> Code {
        let (store, mut products) = (self.store, Vec::new());
        for (unknown, factor) in store.terms(sum) {
            products.push(self.code(Operator::Times(factor), vec![self.images[unknown.index()]]));
        }
        self.code(Operator::Plus(store.constant(sum)), products)
    }

    fn conjunction(&mut self, conjuncts: &[Formula]) -> Code {
        let mut operands = Vec::new();
        for code in conjuncts.iter().map(|&conjunct| self.formula(conjunct)) {
            match self.operands.get(&code).filter(|inner| inner.len() <= MOST_MERGED) {
                Some(inner) => operands.extend(inner.iter()),
                None => operands.push(code),
            }
        }
        self.code(Operator::And, operands)
    }

    fn code(&mut self, operator: Operator<'a>, mut operands: Vec<Code>) -> Code {
        if matches!(operator, Operator::And | Operator::Xor | Operator::Same | Operator::Plus(_))
            || operator == Operator::Apply(FunctionId::distinct())
        {
            operands.sort_unstable();
        }
        if operator == Operator::And {
            operands.dedup();
        }
        let (operands, next) = (Rc::from(operands), 2 * self.codes.len() as Code);
        let code = *self.codes.entry((operator, Rc::clone(&operands))).or_insert(next);
        if operator == Operator::And && code == next {
            self.operands.insert(code, operands);
        }
        code
    }
}
