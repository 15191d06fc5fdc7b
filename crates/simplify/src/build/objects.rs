//! Constructors of applications, and of nodes over objects.
//!
//! They apply the axioms of arrays and datatypes where the shape of an argument settles the result:
//! `select(store(a, i + 1, v), i)` is `select(a, i)`, and `head(cons(x, l))` is `x`. The search would
//! find the same, so a trace for proofs leaves all that to it.

use super::Builder;
use crate::{Formula, Kind, Node, Operand};
use farkas_term::{FunctionId, Role, Sort};
use rustc_hash::FxHashSet;

impl Builder {
    /// The result of a function.
    pub fn apply(&mut self, function: FunctionId, args: &[Operand]) -> Operand {
        self.work += args.len() as u64;
        match (self.store.signature().role(function), args) {
            (Role::Nonlinear(op), &[Operand::Sum(a), Operand::Sum(b)]) => {
                Operand::Sum(self.nonlinear(op, a, b))
            }
            _ if self.trace.has_proofs() => self.plain_apply(function, args),
            (Role::Select, &[Operand::Object(array), index]) => self.select(function, array, index),
            (Role::Selector { constructor, field }, &[Operand::Object(tree)]) => {
                match self.construction(tree) {
                    Some((built, fields)) if built == constructor => fields[field as usize],
                    _ => self.plain_apply(function, args),
                }
            }
            (Role::Tester(constructor), &[Operand::Object(tree)]) => {
                Operand::Formula(self.test(constructor, tree))
            }
            (Role::Distinct, _) if FxHashSet::from_iter(args).len() < args.len() => {
                Operand::Formula(Formula::FALSE)
            }
            _ => self.plain_apply(function, args),
        }
    }

    pub(super) fn plain_apply(&mut self, function: FunctionId, args: &[Operand]) -> Operand {
        let sort = self.store.signature().function(function).range;
        let node = self.store.intern(Kind::Apply(function, args), sort);
        match sort {
            Sort::Bool => Operand::Formula(node.formula()),
            Sort::Int | Sort::Real => Operand::Sum(self.sum_of(node)),
            Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => Operand::Object(node),
        }
    }

    /// Reads an array, past the stores at indices that are plainly others.
    fn select(&mut self, select: FunctionId, mut array: Node, index: Operand) -> Operand {
        for _ in 0..self.tuning.most_skipped_stores {
            let Kind::Apply(function, args) = self.store.kind(array) else { break };
            match (self.store.signature().role(function), args) {
                (Role::Constant, &[element]) => return element,
                (Role::Store, &[_, written, element]) if written == index => return element,
                (Role::Store, &[Operand::Object(older), written, _])
                    if self.differ(written, index) =>
                {
                    array = older;
                }
                _ => break,
            }
            self.work += 1;
        }
        self.plain_apply(select, &[Operand::Object(array), index])
    }

    /// Whether two operands have different values, by their shapes alone.
    fn differ(&self, a: Operand, b: Operand) -> bool {
        match (a, b) {
            (Operand::Formula(a), Operand::Formula(b)) => a == !b,
            (Operand::Sum(a), Operand::Sum(b)) => {
                a != b && self.store.terms(a) == self.store.terms(b)
            }
            (Operand::Object(a), Operand::Object(b)) => {
                self.construction(a).zip(self.construction(b)).is_some_and(|(a, b)| a.0 != b.0)
            }
            _ => unreachable!("operands of one sort"),
        }
    }

    /// The number of the constructor that a node applies, if it does, and the fields.
    fn construction(&self, tree: Node) -> Option<(u32, &[Operand])> {
        let Kind::Apply(function, fields) = self.store.kind(tree) else { return None };
        let Role::Constructor(number) = self.store.signature().role(function) else { return None };
        Some((number, fields))
    }

    /// A constructor has built `x` exactly if it gives `x` back from the fields that its selectors read.
    fn test(&mut self, constructor: u32, tree: Node) -> Formula {
        if let Some((built, _)) = self.construction(tree) {
            return Formula::constant(built == constructor);
        }
        let all = self.store.signature().constructors(self.store.sort(tree));
        if all.len() == 1 {
            return Formula::TRUE;
        }
        let constructor = all[constructor as usize].clone();
        let field = |&selector| self.plain_apply(selector, &[Operand::Object(tree)]);
        let fields: Vec<_> = constructor.selectors.iter().map(field).collect();
        let Operand::Object(rebuilt) = self.plain_apply(constructor.function, &fields) else {
            unreachable!("a constructor gives an object")
        };
        self.same(tree, rebuilt)
    }

    /// The formula that says that two objects are equal.
    pub fn same(&mut self, a: Node, b: Node) -> Formula {
        if a == b {
            Formula::TRUE
        } else if !self.trace.has_proofs() && self.differ(Operand::Object(a), Operand::Object(b)) {
            Formula::FALSE
        } else {
            self.store.intern(Kind::Same(a.min(b), a.max(b)), Sort::Bool).formula()
        }
    }

    pub fn object_ite(&mut self, condition: Formula, then: Node, otherwise: Node) -> Node {
        let (a, b) = if condition.is_negated() { (otherwise, then) } else { (then, otherwise) };
        let condition = condition.node().formula();
        if condition == Formula::TRUE || a == b {
            return a;
        }
        self.compound(Kind::ObjectIte(condition, a, b), self.store.sort(a))
    }
}
