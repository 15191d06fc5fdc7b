//! From a node of the e-graph back to a term, so that a quantifier can be instantiated with it.

use crate::combiner::{EqualityMember, Source};
use crate::{Budget, Engine, Stop};
use farkas_base::ScopedTable;
use farkas_euf::{Head, Id};
use farkas_num::Rat;
use farkas_simplify::{Formula, Kind, Node, Operand, Relation, Store, SumId};
use farkas_term::{Op, Sort, TermError, TermId, Terms};

/// The terms that have been made, by node of the simplifier and by node of the e-graph.
#[derive(Default)]
pub struct Spellings {
    of_node: ScopedTable<Option<TermId>>,
    of_id: ScopedTable<Option<TermId>>,
}

impl Spellings {
    pub fn push(&mut self) {
        self.of_node.push();
        self.of_id.push();
    }

    pub fn pop(&mut self) {
        self.of_node.pop();
        self.of_id.pop();
    }
}

struct Speller<'a> {
    known: &'a mut Spellings,
    store: &'a Store,
    terms: &'a mut Terms,
    budget: &'a Budget,
}

impl Engine {
    /// A term that equals a node of the e-graph. A formula gives its present truth value.
    pub fn term_of(&mut self, terms: &mut Terms, id: Id, budget: &Budget) -> Result<TermId, Stop> {
        if let Some(term) = self.spellings.of_id.get(id.index()) {
            return Ok(term);
        }
        let (store, member) =
            (self.problem.simplifier.store(), self.main.combiner.equality.as_deref());
        let mut speller = Speller { known: &mut self.spellings, store, terms, budget };
        speller.id(member.expect("an e-graph"), id)
    }

    /// The same for a node of the simplifier.
    pub fn term_of_node(
        &mut self,
        terms: &mut Terms,
        node: Node,
        budget: &Budget,
    ) -> Result<TermId, Stop> {
        let store = self.problem.simplifier.store();
        Speller { known: &mut self.spellings, store, terms, budget }.node(node)
    }
}

/// A term beyond the limits of the store leaves the search without its lemma.
fn too_large(_: TermError) -> Stop {
    Stop::Incomplete
}

impl Speller<'_> {
    fn id(&mut self, member: &EqualityMember, root: Id) -> Result<TermId, Stop> {
        let graph = &member.euf.graph;
        let known = |speller: &Self, id: Id| match graph.sort(id) {
            Sort::Bool => {
                Some(if graph.root(id) == Id::TRUE { TermId::TRUE } else { TermId::FALSE })
            }
            _ => speller.known.of_id.get(id.index()),
        };
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            let term = match (member.source(id), graph.head(id)) {
                _ if known(self, id).is_some() => continue,
                (Source::Node(node), _) => self.node(*node)?,
                (Source::Sum(sum), _) => {
                    self.store
                        .terms(*sum)
                        .iter()
                        .try_for_each(|term| self.node(term.0).map(drop))?;
                    self.sum(*sum).map_err(too_large)?
                }
                (Source::Number(number), _) => self.number(number),
                (Source::Search, Head::Apply(function)) => {
                    let args = graph.args(id).iter().map(|&arg| known(self, arg));
                    let Some(args) = args.collect::<Option<Vec<_>>>() else {
                        stack.extend([id].iter().chain(graph.args(id)));
                        continue;
                    };
                    self.terms.apply(function, &args).map_err(too_large)?
                }
                (Source::Search, _) => {
                    unreachable!("the search makes only applications and formulas")
                }
            };
            self.known.of_id.set(id.index(), Some(term));
        }
        Ok(known(self, root).expect("a term"))
    }

    fn node(&mut self, root: Node) -> Result<TermId, Stop> {
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            let (height, is_new) =
                (stack.len(), |node: Node| self.known.of_node.get(node.index()).is_none());
            if is_new(node) {
                self.store
                    .for_each_child(node, |child| stack.extend(is_new(child).then_some(child)));
                if stack.len() > height {
                    continue;
                }
                self.budget.spend(16 * self.store.size(node) as u64)?;
                let term = self.build(node).map_err(too_large)?;
                self.known.of_node.set(node.index(), Some(term));
            }
            stack.pop();
        }
        Ok(self.child(root))
    }

    fn child(&self, node: Node) -> TermId {
        self.known.of_node.get(node.index()).expect("children come first")
    }

    fn build(&mut self, node: Node) -> Result<TermId, TermError> {
        let (op, operands): (_, &[Operand]) = match self.store.kind(node) {
            Kind::True => return Ok(TermId::TRUE),
            Kind::BoolVar(var) | Kind::Input(var) | Kind::Object(var) => {
                return Ok(self.terms.var_term(var));
            }
            Kind::Quantifier(term) => return Ok(term),
            Kind::Alias(sum) => return self.sum(sum),
            Kind::Atom(relation, form, limit) => {
                let op = match relation {
                    Relation::AtMost => Op::Le,
                    Relation::Below => Op::Lt,
                    Relation::Equal => Op::Eq,
                };
                let sides = [self.sum(form)?, self.number(limit)];
                return self.terms.app(op, &sides);
            }
            Kind::Apply(function, args) => {
                let args = self.operands(args)?;
                return self.terms.apply(function, &args);
            }
            Kind::And(operands) => {
                (Op::And, &operands.iter().map(|&it| Operand::Formula(it)).collect::<Vec<_>>())
            }
            Kind::Xor(a, b) => (Op::Xor, &[a, b].map(Operand::Formula)),
            Kind::Ite(condition, a, b) => (Op::Ite, &[condition, a, b].map(Operand::Formula)),
            Kind::TermIte(condition, a, b) => {
                (Op::Ite, &[Operand::Formula(condition), Operand::Sum(a), Operand::Sum(b)])
            }
            Kind::ObjectIte(condition, a, b) => {
                (Op::Ite, &[Operand::Formula(condition), Operand::Object(a), Operand::Object(b)])
            }
            Kind::Floor(sum) => (Op::ToInt, &[Operand::Sum(sum)]),
            Kind::Same(a, b) => (Op::Eq, &[a, b].map(Operand::Object)),
        };
        let args = self.operands(operands)?;
        self.terms.app(op, &args)
    }

    fn operands(&mut self, operands: &[Operand]) -> Result<Vec<TermId>, TermError> {
        let term = |&operand: &Operand| match operand {
            Operand::Formula(formula) => self.formula(formula),
            Operand::Sum(sum) => self.sum(sum),
            Operand::Object(object) => Ok(self.child(object)),
        };
        operands.iter().map(term).collect()
    }

    fn formula(&mut self, formula: Formula) -> Result<TermId, TermError> {
        let term = self.child(formula.node());
        if formula.is_negated() { self.terms.app(Op::Not, &[term]) } else { Ok(term) }
    }

    fn sum(&mut self, sum: SumId) -> Result<TermId, TermError> {
        let mut summands = Vec::new();
        for (unknown, coefficient) in self.store.terms(sum) {
            let factors = [self.number(coefficient), self.child(*unknown)];
            summands.push(self.terms.app(Op::Mul, &factors[usize::from(coefficient.is_one())..])?);
        }
        if summands.is_empty() || !self.store.constant(sum).is_zero() {
            summands.push(self.number(self.store.constant(sum)));
        }
        self.terms.app(Op::Add, &summands)
    }

    fn number(&mut self, number: &Rat) -> TermId {
        self.terms.number(number.clone(), if number.is_integer() { Sort::Int } else { Sort::Real })
    }
}
