//! Model reconstruction: from the search's values back to a model of the original assertions. An
//! eliminated variable gets the value of its definition.

use crate::rewrite::Image;
use crate::{Formula, Kind, Node, Simplifier, SumId};
use farkas_num::Rat;
use farkas_term::Model;

/// The values that the search found. For a node that it never saw, any value will do.
pub trait Valuation {
    /// The value of a Boolean variable.
    fn truth(&self, variable: Node) -> bool;
    /// The value of an unknown.
    fn number(&self, unknown: Node) -> Rat;
}

/// Values by node, with truth as 0 or 1.
struct Evaluation<'a, V> {
    simplifier: &'a Simplifier,
    valuation: &'a V,
    values: Vec<Option<Rat>>,
    model: Model,
}

impl Simplifier {
    /// Whether formulas hold under values of the variables, whatever it says of other unknowns.
    pub fn satisfies(&self, valuation: &impl Valuation, formulas: &[Formula]) -> bool {
        let (mut evaluation, mut stack) = (self.evaluation(valuation), Vec::new());
        formulas.iter().all(|formula| {
            evaluation.evaluate(formula.node(), &mut stack).is_zero() == formula.is_negated()
        })
    }

    fn evaluation<'a, V: Valuation>(&'a self, valuation: &'a V) -> Evaluation<'a, V> {
        let store = self.store();
        let mut model = Model::default();
        for &unknown in &self.frozen.by_zero {
            if let Kind::ByZero(op, dividend) = store.kind(unknown) {
                let value = |sum: Rat, term: &(Node, Rat)| sum + &term.1 * valuation.number(term.0);
                let dividend =
                    store.terms(dividend).iter().fold(store.constant(dividend).clone(), value);
                model.set_division_by_zero(op, dividend, valuation.number(unknown));
            }
        }
        Evaluation { simplifier: self, valuation, values: vec![None; store.node_count()], model }
    }

    /// Extends the search's values to the eliminated variables.
    pub fn model(&self, valuation: &impl Valuation) -> Model {
        let (store, mut evaluation) = (self.store(), self.evaluation(valuation));
        let mut stack = Vec::new();
        for node in (0..store.node_count() as u32).map(Node) {
            match store.kind(node) {
                Kind::BoolVar(var) => {
                    let value = evaluation.evaluate(node, &mut stack);
                    evaluation.model.set_bool(var, value.is_one());
                }
                Kind::Input(var) => {
                    let value = evaluation.evaluate(node, &mut stack);
                    evaluation.model.set_number(var, value);
                }
                _ => {}
            }
        }
        evaluation.model
    }
}

impl<V: Valuation> Evaluation<'_, V> {
    fn evaluate(&mut self, root: Node, stack: &mut Vec<Node>) -> Rat {
        let store = self.simplifier.store();
        stack.push(root);
        while let Some(&node) = stack.last() {
            let height = stack.len();
            if self.values[node.index()].is_none() {
                self.simplifier.rewriter.definition(node).for_each_node(store, node, |child| {
                    stack.extend(self.values[child.index()].is_none().then_some(child))
                });
                if stack.len() > height {
                    continue;
                }
                self.values[node.index()] = Some(self.compute(node));
            }
            stack.pop();
        }
        self.value(root).clone()
    }

    fn value(&self, node: Node) -> &Rat {
        self.values[node.index()].as_ref().expect("children come first")
    }

    fn holds(&self, formula: Formula) -> bool {
        self.value(formula.node()).is_zero() == formula.is_negated()
    }

    fn sum(&self, sum: SumId) -> Rat {
        let store = self.simplifier.store();
        store
            .terms(sum)
            .iter()
            .fold(store.constant(sum).clone(), |sum, term| sum + &term.1 * self.value(term.0))
    }

    fn compute(&self, node: Node) -> Rat {
        let truth =
            match (self.simplifier.rewriter.definition(node), self.simplifier.store().kind(node)) {
                (Image::Formula(formula), _) => self.holds(formula),
                (Image::Sum(sum), _) | (_, Kind::Alias(sum)) => return self.sum(sum),
                (_, Kind::True) => true,
                (_, Kind::BoolVar(_)) => self.valuation.truth(node),
                (_, Kind::And(operands)) => operands.iter().all(|&operand| self.holds(operand)),
                (_, Kind::Xor(a, b)) => self.holds(a) != self.holds(b),
                (_, Kind::Ite(condition, a, b)) => {
                    self.holds(if self.holds(condition) { a } else { b })
                }
                (_, Kind::Atom(relation, form, limit)) => relation.holds(&self.sum(form), limit),
                (_, Kind::Input(_)) => return self.valuation.number(node),
                (_, Kind::TermIte(condition, a, b)) => {
                    return self.sum(if self.holds(condition) { a } else { b });
                }
                (_, Kind::Floor(sum)) => return self.sum(sum).floor().into(),
                (_, Kind::ByZero(op, sum)) => {
                    return self.model.division_by_zero(op, self.sum(sum)).clone();
                }
            };
        i64::from(truth).into()
    }
}
