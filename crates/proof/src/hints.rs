//! Turns the steps of the simplifier's trace into lazy steps, and their hints into premises.

use crate::farkas::Equation;
use crate::linear::is_linear;
use crate::local::Local;
use crate::steps::{Lazy, Rule, StepId};
use crate::{Elaborator, Literal, Result};
use farkas_num::Rat;
use farkas_simplify::trace::{self, Claim, Premise, Source};
use farkas_simplify::{Formula, Kind, Node, Relation};
use farkas_term::{Op, Sort, TermId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Range;

/// The premises of a node's definition are kept for its other clauses if there are more than this.
const WIDE: usize = 24;

#[derive(Default)]
pub struct Hints {
    /// By assertion or assumption, its position among them all.
    pub positions: FxHashMap<TermId, u32>,
    assumed: FxHashMap<TermId, StepId>,
    /// The steps for a claim, and for the definition of a node that is spelled as its source.
    claims: Vec<Option<Range<u32>>>,
    gates: FxHashMap<Node, Range<u32>>,
    /// The steps for the two bounds of an equation.
    bounds: FxHashMap<(trace::StepId, bool), StepId>,
    /// The steps that lemmas may take for granted; see [`Lazy::Bounded`].
    pub granted: Vec<trace::StepId>,
    wide: FxHashMap<Node, Box<Wide>>,
    spare: Local,
    /// The steps whose hints are among the present premises.
    opened: FxHashSet<trace::StepId>,
}

/// The premises of a wide conjunction's definition, and the steps from it to what it implies.
struct Wide {
    local: Local,
    consequences: FxHashMap<Literal, StepId>,
}

/// Premises that are being gathered.
struct Gathering {
    local: Local,
    open: SmallVec<[Premise; 16]>,
}

impl Elaborator<'_> {
    /// The steps for what a step of the simplifier claims.
    pub(crate) fn claim(&mut self, step: trace::StepId) -> Result<Range<u32>> {
        self.hints.claims.resize(self.simplifier.trace().step_count() + 1, None);
        if let Some(steps) = &self.hints.claims[step.index()] {
            return Ok(steps.clone());
        }
        let (trace, start) = (self.simplifier.trace(), self.steps.len() as u32);
        match trace.claim(step) {
            Claim::Assumed(term) => {
                let step = self.assume(term);
                return Ok(step.0..step.0 + 1);
            }
            Claim::Conjunct(term, _) => {
                _ = self.steps.lazy(Lazy::Hinted(step), &[Literal::of(self.written_out(term))])
            }
            Claim::Clause(start, end) => {
                let formulas = trace.clause(start, end);
                let clause =
                    formulas.iter().filter(|&&it| it != Formula::FALSE || formulas.len() == 1);
                let clause = clause.map(|&formula| self.formula(formula));
                let clause = clause.collect::<Result<SmallVec<[_; 4]>>>()?;
                self.steps.lazy(Lazy::Hinted(step), &clause);
            }
            Claim::Bound(form, limit, is_upper) => {
                let (limit, sign) =
                    (trace.limit(limit), if is_upper { Rat::ONE } else { -Rat::ONE });
                let relation = if limit.eps.is_zero() { Relation::AtMost } else { Relation::Below };
                let form = self.stored_sum(form)?.times(&sign);
                let bound = self.atom(form, relation, &(&limit.real * sign))?;
                self.steps.lazy(Lazy::Hinted(step), &[bound]);
            }
            Claim::Equivalent(source, result) => {
                let (source, result) = (self.source(source)?, self.formula(result)?);
                for clause in
                    [[!source, result], [source, !result]].iter().filter(|_| source != result)
                {
                    self.steps.lazy(Lazy::Hinted(step), clause);
                }
            }
            Claim::Same(source, result) => {
                let (source, result) = (self.source(source)?.term, self.name(result)?.term);
                if source != result {
                    let equation = self.equation(source, result)?;
                    self.steps.lazy(Lazy::Hinted(step), &[Literal::of(equation)]);
                }
            }
            Claim::Premises | Claim::Equal(..) => {}
        }
        let steps = start..self.steps.len() as u32;
        Ok(self.hints.claims[step.index()].insert(steps).clone())
    }

    fn assume(&mut self, term: TermId) -> StepId {
        let position = self.hints.positions.get(&term);
        let rule = position.map_or(Rule::Lazy(Lazy::Given(term)), |&it| Rule::Assume(it));
        let clause = [Literal::of(self.written_out(term))];
        *self.hints.assumed.entry(term).or_insert_with(|| self.steps.add(rule, &clause, &[]))
    }

    /// The step for one of the clauses that a formula implies.
    pub(crate) fn gate(&mut self, formula: Formula, position: u32) -> Result<StepId> {
        let before =
            if formula.is_negated() { self.simplifier.store().gate_count(!formula) } else { 0 };
        Ok(StepId(self.gates(formula.node())?.start + before + position))
    }

    /// The steps for the clauses that a node implies, and then for those of its negation.
    fn gates(&mut self, node: Node) -> Result<Range<u32>> {
        let (store, name) = (self.simplifier.store(), self.name(node)?);
        if self.represented_by(node).is_none() {
            return self.definition(name.term);
        } else if let Some(steps) = self.hints.gates.get(&node) {
            return Ok(steps.clone());
        }
        let (start, mut formulas) = (self.steps.len() as u32, SmallVec::<[_; 8]>::new());
        for formula in [node.formula(), !node.formula()] {
            for position in 0..store.gate_count(formula) {
                formulas.push(!formula);
                store.gate(formula, position, |operand| formulas.push(operand));
                let clause = formulas
                    .drain(..)
                    .map(|it| self.formula(it))
                    .collect::<Result<SmallVec<[_; 8]>>>()?;
                self.budget.tick(16 * clause.len())?;
                self.steps.lazy(Lazy::Gate(node), &clause);
            }
        }
        let steps = start..self.steps.len() as u32;
        Ok(self.hints.gates.entry(node).or_insert(steps).clone())
    }

    /// The atom that bounds the unknown of an equation by its sum, and the step that concludes it.
    pub(crate) fn bound_of(
        &mut self,
        equation: &Equation,
        is_upper: bool,
    ) -> Result<(Literal, StepId)> {
        let sides = self.args::<2>(equation.at_most);
        let bound =
            Literal::of(if is_upper { equation.at_most } else { self.app(Op::Ge, &sides)? });
        let step = self.hints.bounds.entry((equation.step, is_upper));
        Ok((bound, *step.or_insert_with(|| self.steps.lazy(Lazy::Hinted(equation.step), &[bound]))))
    }

    /// The step that concludes the clause of a lazy one, or a part of it.
    pub(crate) fn work_out(&mut self, lazy: Lazy, clause: &[Literal]) -> Result<StepId> {
        let has_equation = || clause.iter().any(|it| !it.negated && self.is_equation(it.term));
        if matches!(lazy, Lazy::Lemma) && !has_equation() {
            return self.farkas(clause, &[])?.map_err(|_| crate::farkas::NO_SUM);
        } else if let Lazy::Given(lemma) = lazy {
            return self.justify(lemma);
        }
        if let Lazy::Hinted(step) = lazy
            && let trace = self.simplifier.trace()
            && let (Claim::Conjunct(_, position), &[Premise::Step(whole)]) =
                (trace.claim(step), trace.premises(step))
        {
            let premise = StepId(self.claim(whole)?.start);
            return Ok(self.steps.add(Rule::Indexed("and", position), clause, &[premise]));
        }
        let node = if let Lazy::Gate(node) = lazy { Some(node) } else { None };
        if let Some((node, wide)) = node.and_then(|node| self.hints.wide.remove_entry(&node)) {
            return self.work_out_wide(node, wide, clause);
        }
        let mut local = self.gather(lazy)?;
        if matches!(lazy, Lazy::Congruence) && !self.offer_closure(&mut local, clause)? {
            self.allow_splits(&mut local, clause)?;
        }
        if let Lazy::Hinted(step) = lazy
            && let Claim::Equal(source, sum) = self.simplifier.trace().claim(step)
            && let product = self.source(source)?.term
            && self.terms.op(product) == Op::Mul
            && self.terms.is_nonlinear(product)
        {
            self.offer_expansion(&mut local, product, sum)?;
        }
        if let Some(node) = node.filter(|_| local.clause_count() > WIDE) {
            let consequences = local.consequences(self.name(node)?, &mut self.steps);
            return self.work_out_wide(node, Wide { local, consequences }.into(), clause);
        }
        let step = self.derive(&mut local, clause);
        self.hints.spare = local;
        step
    }

    /// An equation such as `2x = 2y + 1` is false only on either side of a split on its form.
    fn allow_splits(&mut self, local: &mut Local, clause: &[Literal]) -> Result<()> {
        for literal in clause {
            if self.is_equation(literal.term) {
                let mut form = self.read_atom(literal.term)?.linear.clone();
                if !form.terms.is_empty()
                    && form.terms.iter().all(|it| self.terms.sort(it.0) == Sort::Int)
                {
                    form.make_primitive();
                    local.integers.push(form);
                }
            }
        }
        Ok(())
    }

    fn work_out_wide(
        &mut self,
        node: Node,
        mut wide: Box<Wide>,
        clause: &[Literal],
    ) -> Result<StepId> {
        let known = match *clause {
            [cause, operand] if !cause == self.name(node)? => {
                wide.consequences.get(&operand).copied()
            }
            _ => None,
        };
        let step = known.map_or_else(|| self.derive(&mut wide.local, clause), Ok);
        self.hints.wide.insert(node, wide);
        step
    }

    /// The premises of a lazy step.
    fn gather(&mut self, lazy: Lazy) -> Result<Local> {
        let mut local = std::mem::take(&mut self.hints.spare);
        local.clear();
        if !self.hints.opened.is_empty() {
            self.hints.opened = FxHashSet::default();
        }
        let mut to = Gathering { local, open: SmallVec::new() };
        match lazy {
            Lazy::Lemma | Lazy::Congruence | Lazy::Given(_) => {}
            Lazy::Split(form) => to.local.integers.push(self.read(&[(form, Rat::ONE)])?.linear),
            Lazy::Bounded(start, end) => {
                to.open.extend(
                    self.hints.granted[start as usize..end as usize]
                        .iter()
                        .map(|&it| Premise::Step(it)),
                );
            }
            Lazy::Hinted(step) => self.open_step(step, None, &mut to)?,
            Lazy::Gate(node) => {
                let (step, _) = self.represented_by(node).expect("a source");
                self.open_step(step, Some(node), &mut to)?;
            }
        }
        while let Some(premise) = to.open.pop() {
            self.budget.spend(16 + std::mem::take(&mut to.local.work))?;
            self.take(premise, &mut to)?;
        }
        Ok(to.local)
    }

    /// Asks for the premises of a step and the definition of its source, but not that of one node.
    fn open_step(
        &mut self,
        step: trace::StepId,
        except: Option<Node>,
        to: &mut Gathering,
    ) -> Result<()> {
        let trace = self.simplifier.trace();
        let is_wanted =
            |premise: &&Premise| !matches!(premise, Premise::Node(node) if Some(*node) == except);
        to.open.extend(trace.premises(step).iter().rev().filter(is_wanted).copied());
        let store = self.simplifier.store();
        let (source, result) = match trace.claim(step) {
            Claim::Equivalent(source, formula) => (source, Some(formula.node())),
            Claim::Equal(source, sum) => (source, store.as_unknown(sum)),
            Claim::Same(source, object) => (source, Some(object)),
            _ => return Ok(()),
        };
        if let Some(result) = result.filter(|&it| matches!(store.kind(it), Kind::Apply(..))) {
            let (source, result) = (self.source(source)?.term, self.name(result)?.term);
            self.offer_congruence(&mut to.local, source, result)?;
        }
        match source {
            Source::Node(node) => to.open.push(Premise::Node(node)),
            // A conjunction is among its own premises.
            Source::Term(term) if matches!(self.terms.op(term), Op::And | Op::Or | Op::Implies) => {
            }
            _ => self.source(source).and_then(|source| self.open_term(source.term, to))?,
        }
        Ok(())
    }

    /// Relates an application to the one that it has become when its arguments were simplified. A
    /// product gets an [expansion](Elaborator::offer_expansion) instead.
    fn offer_congruence(
        &mut self,
        local: &mut Local,
        source: TermId,
        result: TermId,
    ) -> Result<()> {
        if source == result
            || !self.is_application(source)
            || self.terms.op(source) == Op::Mul
            || self.terms.op(source) != self.terms.op(result)
        {
            return Ok(());
        }
        let step = self.congruence(source, result)?;
        self.offer(local, step);
        let clause: SmallVec<[_; 4]> = self.steps.clause(step).into();
        clause.into_iter().try_for_each(|literal| self.offer_equivalence(local, literal.term))
    }

    fn take(&mut self, premise: Premise, to: &mut Gathering) -> Result<()> {
        match premise {
            Premise::Step(step) => self.take_step(step, to)?,
            Premise::Node(node) => self.open_node(node, to)?,
            Premise::Operand(node, position) => {
                let step = self.gate(node.formula(), position)?;
                self.offer(&mut to.local, step);
            }
            Premise::Term(term) => {
                // An implication with several premises has been written out as a nest.
                let depth = if self.terms.op(term) == Op::Implies {
                    self.terms.args(term).len() - 1
                } else {
                    1
                };
                let mut inner = self.written_out(term);
                for _ in 0..depth {
                    self.open_term(inner, to)?;
                    inner = *self.terms.args(inner).last().expect("a connective");
                }
            }
            Premise::Integer(form) => {
                let form = self.stored_sum(form)?;
                to.local.integers.push(self.read(&form.terms)?.linear);
            }
            Premise::Quotient(term, floor) => {
                let quotient = self.quotient(self.written_out(term))?;
                let divisor =
                    self.terms.args(quotient).get(1).and_then(|&it| self.terms.constant(it));
                let sign = if divisor.is_some_and(Rat::is_negative) { Rat::ONE } else { -Rat::ONE };
                let mut difference = self.stored_sum(floor)?;
                difference.terms.push((quotient, sign));
                to.local.integers.push(self.read(&difference.terms)?.linear);
            }
        }
        Ok(())
    }

    fn take_step(&mut self, step: trace::StepId, to: &mut Gathering) -> Result<()> {
        let trace = self.simplifier.trace();
        match trace.claim(step) {
            Claim::Premises => {}
            Claim::Equal(source, sum) => {
                let unknown = self.source(source)?.term;
                let is_alias = matches!(source, Source::Node(node) if matches!(self.simplifier.store().kind(node), Kind::Alias(_)));
                // A sum is read through, so it takes the equations of its unknowns.
                if !is_alias && !is_linear(self.terms, unknown) {
                    return self.add_equation(step, unknown, sum, to);
                }
            }
            _ => return self.claim(step).map(|steps| self.offer_all(steps, to)),
        }
        if self.hints.opened.insert(step) {
            to.open.extend(trace.premises(step).iter().copied());
        }
        Ok(())
    }

    fn add_equation(
        &mut self,
        step: trace::StepId,
        unknown: TermId,
        sum: farkas_simplify::SumId,
        to: &mut Gathering,
    ) -> Result<()> {
        let sum = self.stored_sum(sum)?;
        let sum = self.sum(&sum, self.terms.sort(unknown))?;
        if sum != unknown {
            let at_most = self.app(Op::Le, &[unknown, sum])?;
            to.local.equations.push(Equation {
                unknown,
                at_most,
                reading: self.read_atom(at_most)?,
                step,
            });
        }
        Ok(())
    }

    fn open_node(&mut self, node: Node, to: &mut Gathering) -> Result<()> {
        match self.simplifier.store().kind(node) {
            Kind::And(_) | Kind::Xor(..) | Kind::Ite(..) => {
                self.gates(node).map(|steps| self.offer_all(steps, to))
            }
            Kind::TermIte(..) | Kind::Floor(_) | Kind::Apply(..) | Kind::ObjectIte(..) => {
                match (self.name(node)?, self.represented_by(node)) {
                    (_, Some((step, _))) if !self.hints.opened.insert(step) => Ok(()),
                    (_, Some((step, _))) => self.open_step(step, Some(node), to),
                    (name, None) => self.open_term(name.term, to),
                }
            }
            Kind::True
            | Kind::BoolVar(_)
            | Kind::Quantifier(_)
            | Kind::Atom(..)
            | Kind::Input(_)
            | Kind::Alias(_)
            | Kind::Object(_)
            | Kind::Same(..) => Ok(()),
        }
    }

    fn open_term(&mut self, term: TermId, to: &mut Gathering) -> Result<()> {
        if self.terms.sort(term) != Sort::Bool && is_linear(self.terms, term) {
            return Ok(());
        }
        for term in [Some(term), self.auxiliaries(term)?].into_iter().flatten() {
            self.definition(term).map(|steps| self.offer_all(steps, to))?;
        }

        Ok(())
    }

    fn offer_all(&mut self, steps: Range<u32>, to: &mut Gathering) {
        steps.for_each(|step| self.offer(&mut to.local, StepId(step)));
    }
}
