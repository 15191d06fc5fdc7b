//! Model reconstruction: from the search's values back to a model of the original assertions. An
//! eliminated variable gets the value of its definition.

use crate::rewrite::Image;
use crate::{Formula, Kind, Node, Operand, Simplifier, SumId};
use farkas_num::Rat;
use farkas_term::{FunctionId, MAX_CONSTANT_BITS, Model, Sort, ValueId};
use rustc_hash::FxHashMap;

/// The values that the search found. For a node that it never saw, any value will do.
pub trait Valuation {
    /// The value of a Boolean variable.
    fn truth(&self, variable: Node) -> bool;
    /// The value of an unknown.
    fn number(&self, unknown: Node) -> Rat;
    /// The value of a variable that is an object, if it has one.
    fn object(&self, _variable: Node) -> Option<ValueId> {
        None
    }
}

/// Values by node, with truth as 0 or 1.
struct Evaluation<'a, V> {
    simplifier: &'a Simplifier,
    valuation: &'a V,
    values: Vec<Option<Rat>>,
    /// The values of objects, whose entries in `values` only say that they have one.
    objects: FxHashMap<Node, ValueId>,
    model: Model,
    /// Whether a product has been left out for its size, so that the values mean nothing.
    has_overflowed: bool,
}

impl Simplifier {
    /// Whether formulas hold under values of the variables, whatever it says of other unknowns.
    pub fn satisfies(&self, valuation: &impl Valuation, formulas: &[Formula]) -> bool {
        self.confirms(valuation, Model::default(), formulas)
    }

    /// The same, given the tables of the functions. Products and divisions have their exact values.
    pub fn confirms(
        &self,
        valuation: &impl Valuation,
        functions: Model,
        formulas: &[Formula],
    ) -> bool {
        let (mut evaluation, mut stack) = (self.evaluation(valuation, functions), Vec::new());
        formulas.iter().all(|formula| {
            let value = evaluation.evaluate(formula.node(), &mut stack);
            value.is_zero() == formula.is_negated() && !evaluation.has_overflowed
        })
    }

    fn evaluation<'a, V: Valuation>(&'a self, valuation: &'a V, model: Model) -> Evaluation<'a, V> {
        let values = vec![None; self.store().node_count()];
        Evaluation {
            simplifier: self,
            valuation,
            values,
            objects: FxHashMap::default(),
            model,
            has_overflowed: false,
        }
    }

    /// Extends the search's values to the eliminated variables. `functions` has the tables of the
    /// functions, and the store of the objects' values.
    pub fn model(&self, valuation: &impl Valuation, functions: Model) -> Model {
        let (store, mut evaluation) = (self.store(), self.evaluation(valuation, functions));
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
                Kind::Quantifier(term) => {
                    evaluation.model.set_quantifier(term, valuation.truth(node))
                }
                Kind::Object(var) => {
                    evaluation.evaluate(node, &mut stack);
                    evaluation.model.set_object(var, evaluation.objects[&node]);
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
                self.values[node.index()] = Some(if store.sort(node).is_object() {
                    self.objects.insert(node, self.compute_object(node));
                    Rat::ZERO
                } else if self.is_too_large(node) {
                    self.has_overflowed = true;
                    Rat::ZERO
                } else {
                    self.compute(node)
                });
            }
            stack.pop();
        }
        self.value(root).clone()
    }

    fn is_too_large(&self, node: Node) -> bool {
        self.simplifier
            .store()
            .as_nonlinear(node)
            .is_some_and(|(_, [a, b])| self.sum(a).bits() + self.sum(b).bits() > MAX_CONSTANT_BITS)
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

    fn apply(&self, function: FunctionId, args: &[Operand]) -> ValueId {
        let value = |&arg: &Operand| match arg {
            Operand::Formula(formula) => self.model.values().bool(self.holds(formula)),
            Operand::Sum(sum) => self.model.values().number(self.sum(sum)),
            Operand::Object(object) => self.objects[&object],
        };
        let args: Vec<_> = args.iter().map(value).collect();
        self.model.apply(self.simplifier.store().signature(), function, &args)
    }

    fn compute_object(&self, node: Node) -> ValueId {
        let store = self.simplifier.store();
        match (self.simplifier.rewriter.definition(node), store.kind(node)) {
            (Image::Object(object), _) => self.objects[&object],
            (_, Kind::Apply(function, args)) => self.apply(function, args),
            (_, Kind::ObjectIte(condition, a, b)) => {
                self.objects[if self.holds(condition) { &a } else { &b }]
            }
            _ => self.valuation.object(node).unwrap_or_else(|| {
                self.model.values().simplest(store.signature(), store.sort(node))
            }),
        }
    }

    fn compute(&self, node: Node) -> Rat {
        let truth =
            match (self.simplifier.rewriter.definition(node), self.simplifier.store().kind(node)) {
                (Image::Formula(formula), _) => self.holds(formula),
                (Image::Sum(sum), _) | (_, Kind::Alias(sum)) => return self.sum(sum),
                (_, Kind::True) => true,
                (_, Kind::BoolVar(_) | Kind::Quantifier(_)) => self.valuation.truth(node),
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
                (_, Kind::Same(a, b)) => self.objects[&a] == self.objects[&b],
                (_, Kind::Apply(function, args)) => {
                    let result = self.apply(function, args);
                    if self.simplifier.store().sort(node) != Sort::Bool {
                        return self.model.values().as_number(result).clone();
                    }
                    self.model.values().holds(result)
                }
                (_, Kind::Object(_) | Kind::ObjectIte(..)) => unreachable!("no object"),
            };
        i64::from(truth).into()
    }
}
