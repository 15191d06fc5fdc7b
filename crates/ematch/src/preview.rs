//! Evaluates an instance in the e-graph before it is made, as far as its disjuncts are equations and
//! predicates over terms that exist. One that holds already can wait, and one that is false rules out the
//! assignment at once (Reynolds, Tinelli and de Moura, "Finding conflicting instances", FMCAD 2014).

use crate::build::Builder;
use crate::occurrences::Occurrences;
use crate::prenex::Prenex;
use crate::select::Binding;
use farkas_base::{ScopedMap, Stop};
use farkas_euf::{EGraph, Id};
use farkas_solver::Relevancy;
use farkas_term::{FunctionId, Op, TermId, Terms};
use smallvec::SmallVec;

/// Larger disjuncts are not evaluated, and no more than so many.
const MOST_NODES: u32 = 32;
const MOST_LITERALS: usize = 32;

/// An operation on a stack of classes.
#[derive(Clone, Copy)]
enum Operation {
    Variable(usize),
    Ground(TermId),
    Apply(FunctionId, usize),
}

/// Says that the two classes which some operations leave are equal, or that they are not.
struct Literal {
    operations: Vec<Operation>,
    truth: bool,
}

pub struct Preview {
    literals: Vec<Literal>,
    /// Whether those are all the disjuncts.
    is_whole: bool,
}

impl Preview {
    pub fn new(builder: &Builder, prenex: &Prenex) -> Result<Preview, Stop> {
        let (terms, mut occurrences) = (&*builder.terms, Occurrences::new(&prenex.variables));
        occurrences.add(terms, prenex.body, builder.budget)?;
        let literal = |&(term, truth): &(TermId, bool)| {
            let (sides, truth) = match (terms.op(term), terms.args(term)) {
                (op @ (Op::Eq | Op::Distinct), &[a, b]) => ([a, b], truth == (op == Op::Eq)),
                _ => ([term, TermId::TRUE], truth),
            };
            let is_plain = |&side: &TermId| {
                occurrences.of(side).is_pure
                    && occurrences.of(side).size <= MOST_NODES
                    && !terms.has_quantifier(side)
            };
            let is_fit = sides.iter().all(is_plain) && occurrences.of(term).variables != 0;
            is_fit.then(|| Literal { operations: compile(terms, &occurrences, sides), truth })
        };
        let disjuncts = prenex.disjuncts(terms);
        let literals: Vec<_> = disjuncts.iter().filter_map(literal).take(MOST_LITERALS).collect();
        Ok(Preview { is_whole: literals.len() == disjuncts.len(), literals })
    }

    /// The ground terms that it needs nodes for.
    pub fn grounds(&self) -> impl Iterator<Item = TermId> {
        self.literals.iter().flat_map(|it| &it.operations).filter_map(|operation| match operation {
            Operation::Ground(term) => Some(*term),
            _ => None,
        })
    }

    /// The truth value of the instance for a binding without holes, if that is known.
    pub fn evaluate(
        &self,
        graph: &EGraph,
        relevancy: &Relevancy,
        grounds: &ScopedMap<TermId, Id>,
        binding: &Binding,
    ) -> Option<bool> {
        let mut is_false = self.is_whole;
        for literal in &self.literals {
            match literal.compare(graph, relevancy, grounds, binding) {
                Some(are_equal) if are_equal == literal.truth => return Some(true),
                known => is_false &= known.is_some(),
            }
        }
        is_false.then_some(false)
    }
}

/// The operations for two terms, arguments first.
fn compile(terms: &Terms, occurrences: &Occurrences, sides: [TermId; 2]) -> Vec<Operation> {
    let (mut operations, mut open) = (Vec::new(), sides.to_vec());
    while let Some(term) = open.pop() {
        operations.push(match (occurrences.of(term).variables, terms.as_application(term)) {
            (0, _) => Operation::Ground(term),
            (variables, None) => Operation::Variable(variables.trailing_zeros() as usize),
            (_, Some((function, args))) => {
                open.extend(args);
                Operation::Apply(function, args.len())
            }
        });
    }
    operations.reverse();
    operations
}

impl Literal {
    fn compare(
        &self,
        graph: &EGraph,
        relevancy: &Relevancy,
        grounds: &ScopedMap<TermId, Id>,
        binding: &Binding,
    ) -> Option<bool> {
        let mut stack = SmallVec::<[Id; 8]>::new();
        for &operation in &self.operations {
            let node = match operation {
                Operation::Variable(position) => binding[position],
                Operation::Ground(term) => grounds.get(term),
                Operation::Apply(function, arity) => {
                    let start = stack.len() - arity;
                    let node = graph.application(function, &stack[start..]);
                    stack.truncate(start);
                    // The instance would make it relevant, and so able to trigger others.
                    node.filter(|&it| relevancy.contains(it))
                }
            };
            stack.push(graph.root(node?));
        }
        graph.compare(stack[0], stack[1])
    }
}
