//! One round: from a model to the lemmas that it violates, the most general ones first.

use crate::quantity::Quantity;
use crate::{Lineariser, Scene};
use farkas_base::{Budget, Stop, Tuning};
use farkas_num::Rat;
use farkas_simplify::{Node, Operand, Store, SumId};
use farkas_solver::{Engine, Point};
use farkas_term::{Model, Op, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A product or a division, with the values that it and its operands have in the model.
pub struct Application {
    pub node: Node,
    pub op: Op,
    pub sums: [SumId; 2],
    pub term: TermId,
    pub arguments: [TermId; 2],
    pub operands: [Quantity; 2],
    pub result: Quantity,
}

impl Application {
    /// By how much the value of a product exceeds the true one.
    pub fn error(&self) -> Rat {
        &self.result.value - &(&self.operands[0].value * &self.operands[1].value)
    }
}

pub struct Round<'a> {
    pub state: &'a mut Lineariser,
    pub engine: &'a mut Engine,
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    pub tuning: Tuning,
    pub point: Point,
    /// The number of new lemmas.
    pub added: usize,
    /// Whether the search has been left alone.
    pub has_assignment: bool,
}

impl Lineariser {
    /// Right after the main search has found an assignment, what [`Lineariser::round`] needs of it.
    pub fn observe(engine: &mut Engine, budget: &Budget) -> Result<Option<Point>, Stop> {
        let is_wanted =
            !engine.main.is_hasty && engine.problem.simplifier.store().has_frozen_nonlinear();
        is_wanted.then(|| engine.point(budget)).transpose()
    }

    /// Adds lemmas against a point. Says whether the search should go on; if not, it is as it was.
    pub fn round(
        &mut self,
        engine: &mut Engine,
        terms: &mut Terms,
        point: Option<Point>,
        scene: Scene,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        self.is_exact = !engine.problem.simplifier.store().has_frozen_nonlinear();
        let Some(point) = point else { return Ok(false) };
        let tuning = engine.config.tuning;
        let mut round = Round {
            state: self,
            engine,
            terms,
            budget,
            tuning,
            point,
            added: 0,
            has_assignment: true,
        };
        round.run(scene)?;
        Ok(!round.has_assignment)
    }
}

impl Round<'_> {
    pub fn store(&self) -> &Store {
        self.engine.problem.simplifier.store()
    }

    fn run(&mut self, scene: Scene) -> Result<(), Stop> {
        let relevant = self.engine.nonlinear_applications(scene.relevancy);
        let is_exact = relevant.iter().all(|&node| self.is_exact(node));
        // Wrong products may do no harm. But with their true values, other quantifiers might be relevant.
        let may_be_model = is_exact || !self.store().has_quantifiers();
        self.state.is_exact =
            may_be_model && !scene.has_instances && self.engine.is_confirmed(self.budget)?;
        let Tuning { nonlinear_rounds, nonlinear_rounds_with_universals, .. } = self.tuning;
        let most =
            if scene.has_universals { nonlinear_rounds_with_universals } else { nonlinear_rounds };
        if is_exact || self.state.is_exact || self.state.rounds >= most {
            return Ok(());
        }
        self.state.rounds += u64::from(!scene.has_instances);
        let applications = self.gather(relevant)?;
        self.define(&applications)?;
        // Instances go first, since most proofs need no more of a product than its shape.
        if self.added > 0 || scene.has_instances {
            return Ok(());
        }
        let products: Vec<_> = applications.into_iter().filter(|it| it.op == Op::Mul).collect();
        self.add_substitutions(&products, scene.relevancy)?;
        let substitutions = self.added;
        self.add_signs(&products)?;
        if self.added == substitutions {
            self.add_orders(&products)?;
            self.add_tangents(&products)?;
        }
        let is_due = self.state.rounds.checked_rem(self.tuning.repair_interval) == Some(0);
        let is_stuck = self.added == 0 && self.tuning.repair_interval > 0;
        if (is_due || is_stuck) && !scene.has_universals {
            self.repair(&products)?;
        }
        Ok(())
    }

    /// Whether an application has its true value. A division by zero has, once it is defined.
    fn is_exact(&self, node: Node) -> bool {
        let (op, sums) = self.store().as_nonlinear(node).expect("a product or a division");
        let [Some(a), Some(b)] = sums.map(|sum| self.point.sum(self.store(), sum)) else {
            return false;
        };
        if op != Op::Mul && b.is_zero() {
            return self.state.defined.get(node).is_some();
        }
        self.point.value(node) == Some(&Model::default().operate(op, &a, &b))
    }

    /// The relevant applications, their offspring and the products in those, oldest first.
    fn gather(&mut self, mut open: Vec<Node>) -> Result<Vec<Application>, Stop> {
        self.budget.spend(4 * self.state.offspring.len() as u64)?;
        let mut offspring = FxHashMap::<Node, Vec<Node>>::default();
        self.state.offspring.iter().for_each(|it| offspring.entry(it.0).or_default().push(it.1));
        let (mut seen, mut applications) = (FxHashSet::default(), Vec::new());
        while let Some(node) = open.pop() {
            if self.engine.problem.simplifier.is_frozen(node)
                && seen.insert(node)
                && let Some(application) = self.application(node)?
            {
                self.store().for_each_child(node, |child| open.push(child));
                open.extend(offspring.get(&node).into_iter().flatten());
                applications.push(application);
            }
        }
        applications.sort_unstable_by_key(|it| it.node);
        Ok(applications)
    }

    fn application(&mut self, node: Node) -> Result<Option<Application>, Stop> {
        let Some(((op, sums), value)) =
            self.store().as_nonlinear(node).zip(self.point.value(node).cloned())
        else {
            return Ok(None);
        };
        let term = self.engine.term_of_node(self.terms, node, self.budget)?;
        if !self.terms.is_nonlinear(term) {
            return Ok(None);
        }
        self.engine.problem.simplifier.bind(term, node);
        let arguments = [0, 1].map(|position| self.terms.args(term)[position]);
        let operands = [self.quantity(sums[0])?, self.quantity(sums[1])?];
        Ok(Some(Application {
            node,
            op,
            sums,
            term,
            arguments,
            operands,
            result: Quantity::of(term, value),
        }))
    }

    fn quantity(&mut self, sum: SumId) -> Result<Quantity, Stop> {
        let value =
            self.point.sum(self.store(), sum).expect("an operand is older than its application");
        let mut quantity = Quantity { value, ..Quantity::default() };
        quantity.sum.constant = self.store().constant(sum).clone();
        for (unknown, coefficient) in self.store().terms(sum).to_vec() {
            self.budget.spend(16)?;
            let term = self.engine.term_of_node(self.terms, unknown, self.budget)?;
            quantity.sum.terms.push((term, coefficient));
        }
        quantity.sum.normalise();
        Ok(quantity)
    }

    /// Adds the lemmas that each application needs once, whatever the model.
    fn define(&mut self, applications: &[Application]) -> Result<(), Stop> {
        for application in applications {
            match application.op {
                _ if !self.state.defined.insert(application.node, ()) => {}
                Op::Mul => self.multiply_out(application)?,
                _ => self.define_division(application)?,
            }
        }
        Ok(())
    }

    /// From now on, looks after a product of a lemma whenever `parent` matters.
    pub fn adopt(&mut self, parent: Node, product: TermId) -> Result<(), Stop> {
        let simplifier = &mut self.engine.problem.simplifier;
        if let Operand::Sum(sum) = simplifier.peek(self.terms, product, self.budget)? {
            self.state
                .offspring
                .extend(simplifier.store().terms(sum).iter().map(|term| (parent, term.0)));
        }
        Ok(())
    }
}
