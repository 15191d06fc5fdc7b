//! From terms to the normal form.
//!
//! A term is attempted. If that meets subterms not yet translated, they go on the stack and the
//! term is attempted once more after them. Nested sums, conjunctions and disjunctions that have no
//! other parent are flattened on the way and get no translation of their own, which keeps deep
//! nesting linear.

use crate::Linear;
use crate::build::Builder;
use crate::trace::{Claim, Frame, Premise, Source, StepId};
use crate::{Formula, Kind, Node, Operand, Relation, ScopedTable, SumId};
use farkas_num::Rat;
use farkas_term::{FunctionId, Op, Sort, TermId, Terms};
use farkas_theory::{Budget, Stop};

/// So many terms of a sum are sorted within the time between two polls of the budget.
const UNSORTED_TERMS: usize = 4096;

/// Invariant: between calls the stack is empty, and a term that is done has its step if there is a trace.
#[derive(Default)]
pub struct Translator {
    /// By term, one more than its formula, sum or object; for a numeric variable, than its node.
    done: ScopedTable<u32>,
    /// By term, the step that says what it has become.
    steps: ScopedTable<StepId>,
    /// By shared sum, the words copied along the longest chain of shared sums that leads to it.
    copied: ScopedTable<u64>,
    /// The most words copied for any sum that has gone into `linear`.
    inherited: u64,
    stack: Vec<TermId>,
    linear: Linear,
    summands: Vec<(TermId, Rat)>,
    juncts: Vec<(TermId, bool)>,
    operands: Vec<Formula>,
    arguments: Vec<Operand>,
}

/// One attempt at a term.
struct Attempt<'a> {
    state: &'a mut Translator,
    builder: &'a mut Builder,
    terms: &'a Terms,
    budget: &'a Budget,
    /// The height of the stack at the start; if it has grown, the attempt has failed.
    height: usize,
}

impl Translator {
    pub fn push(&mut self) {
        debug_assert!(self.stack.is_empty() && self.summands.is_empty());
        self.done.push();
        self.steps.push();
        self.copied.push();
    }

    pub fn pop(&mut self) {
        self.done.pop();
        self.steps.pop();
        self.copied.pop();
    }

    /// Translates a formula, and cites the step for that.
    pub fn formula(
        &mut self,
        builder: &mut Builder,
        terms: &Terms,
        root: TermId,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        self.stack.push(root);
        self.run(builder, terms, budget)?;
        builder.trace.cite(self.steps.get(root.index()));
        Ok(Formula(self.done.get(root.index()) - 1))
    }

    pub fn number(
        &mut self,
        builder: &mut Builder,
        terms: &Terms,
        root: TermId,
        budget: &Budget,
    ) -> Result<SumId, Stop> {
        loop {
            if let Some(sum) =
                (Attempt { state: self, builder, terms, budget, height: 0 }).sum(root)
            {
                return Ok(sum);
            }
            budget.tick(1)?;
            self.run(builder, terms, budget)?;
        }
    }

    pub fn object(
        &mut self,
        builder: &mut Builder,
        terms: &Terms,
        root: TermId,
        budget: &Budget,
    ) -> Result<Node, Stop> {
        self.stack.push(root);
        self.run(builder, terms, budget).map(|()| Node(self.done.get(root.index()) - 1))
    }

    /// Says what a compound numeric term is to become, for no other reason than what the two mean.
    pub fn bind(&mut self, term: TermId, sum: SumId) {
        self.done.set(term.index(), sum.0 + 1);
        self.steps.set(term.index(), StepId::NONE);
    }

    /// Translates the terms on the stack.
    fn run(&mut self, builder: &mut Builder, terms: &Terms, budget: &Budget) -> Result<(), Stop> {
        builder.store.signature.follow(terms.signature());
        while let Some(&term) = self.stack.last() {
            let height = self.stack.len();
            if self.done.get(term.index()) == 0 {
                let frame = builder.begin();
                let mut attempt = Attempt { state: self, builder, terms, budget, height };
                let result = match terms.sort(term) {
                    Sort::Bool => attempt.formula(term).map(|formula| formula.0),
                    Sort::Int | Sort::Real => attempt.number(term).map(|sum| sum.0),
                    Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => {
                        attempt.object(term).map(|object| object.0)
                    }
                };
                builder.charge(budget)?;
                let Some(code) = result else {
                    builder.trace.abandon(frame);
                    self.stack[height..].reverse();
                    continue;
                };
                self.done.set(term.index(), code + 1);
                if builder.trace.is_on() {
                    self.steps.set(term.index(), conclude(builder, frame, terms, term, code));
                }
            }
            self.stack.pop();
        }
        Ok(())
    }
}

/// The step that says that a term has become the formula, sum or object with this code.
fn conclude(builder: &mut Builder, frame: Frame, terms: &Terms, term: TermId, code: u32) -> StepId {
    let (source, op) = (Source::Term(term), terms.op(term));
    let is_comparison = matches!(op, Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt);
    match terms.sort(term) {
        Sort::Int | Sort::Real => {
            builder.conclude_equal(frame, source, matches!(op, Op::Ite | Op::Abs), SumId(code))
        }
        // These are the same as their one premise, or need none.
        Sort::Bool
            if matches!(op, Op::Var | Op::True | Op::Not | Op::Xor | Op::Forall | Op::Exists)
                || (is_comparison && terms.args(term).len() == 2) =>
        {
            builder.conclude(frame, Claim::Premises)
        }
        Sort::Bool => builder.conclude_equivalent(frame, source, Formula(code)),
        Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) if op == Op::Var => {
            builder.conclude(frame, Claim::Premises)
        }
        Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => {
            builder.conclude_same(frame, source, Node(code))
        }
    }
}

impl Attempt<'_> {
    /// `Some` if every subterm asked for so far was there.
    fn complete(&self) -> Option<()> {
        (self.state.stack.len() == self.height).then_some(())
    }

    /// The translation of a subterm; if there is none yet, asks for it.
    #[inline]
    fn lookup(&mut self, term: TermId) -> Option<u32> {
        let code = self.state.done.get(term.index()).checked_sub(1);
        if code.is_none() {
            self.state.stack.push(term);
        } else if self.builder.trace.is_on() {
            self.builder.trace.cite(self.state.steps.get(term.index()));
        }
        code
    }

    /// The formula of a subterm, or a placeholder if the attempt has failed.
    fn operand(&mut self, term: TermId) -> Formula {
        self.lookup(term).map_or(Formula::TRUE, Formula)
    }

    fn formula(&mut self, term: TermId) -> Option<Formula> {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        // A proof must go through the parts of a constant formula too.
        if let Some(truth) = self.terms.truth(term)
            && (args.is_empty() || !self.builder.trace.has_proofs())
        {
            return Some(Formula::constant(truth));
        }
        match op {
            Op::Var => Some(
                self.builder.store.add(Kind::BoolVar(self.terms.var(term)), Sort::Bool).formula(),
            ),
            Op::Not => self.lookup(args[0]).map(|code| !Formula(code)),
            Op::And => self.conjunction(term, false),
            Op::Or | Op::Implies => self.conjunction(term, true).map(|negation| !negation),
            Op::Ite => {
                let [condition, a, b] = [0, 1, 2].map(|i| self.operand(args[i]));
                self.complete().map(|()| self.builder.ite(condition, a, b))
            }
            Op::Xor => self.parity(term),
            Op::Forall | Op::Exists => {
                Some(self.builder.store.add(Kind::Quantifier(term), Sort::Bool).formula())
            }
            Op::Apply(function) => self.apply(function, args).map(Formula),
            Op::IsInt => self.is_integer(term, args[0], Rat::ONE),
            Op::Divisible => self.is_integer(term, args[1], self.terms.constant(args[0])?.recip()),
            Op::Distinct if args.len() > 2 && self.terms.sort(args[0]) == Sort::Bool => {
                Some(Formula::FALSE)
            }
            Op::Distinct if self.is_long(args) => {
                self.apply(FunctionId::distinct(), args).map(Formula)
            }
            _ => self.comparisons(op, args),
        }
    }

    /// Whether a `distinct` should stay one constraint. A proof needs its pairs, and so does counting
    /// the values of a finite sort.
    fn is_long(&self, args: &[TermId]) -> bool {
        let sort = self.terms.sort(args[0]);
        args.len() > self.builder.tuning.most_paired
            && sort.is_object()
            && self.terms.signature().size(sort).finite().is_none()
            && !self.builder.trace.has_proofs()
    }

    fn object(&mut self, term: TermId) -> Option<Node> {
        match (self.terms.op(term), self.terms.args(term)) {
            (Op::Apply(function), args) => self.apply(function, args).map(Node),
            (Op::Ite, &[condition, a, b]) => {
                let (condition, a, b) = (self.operand(condition), self.lookup(a), self.lookup(b));
                self.complete()?;
                Some(self.builder.object_ite(condition, Node(a?), Node(b?)))
            }
            _ => {
                let variable = Kind::Object(self.terms.var(term));
                Some(self.builder.store.add(variable, self.terms.sort(term)))
            }
        }
    }

    /// The code of the formula, sum or object that a function gives.
    fn apply(&mut self, function: FunctionId, args: &[TermId]) -> Option<u32> {
        self.state.arguments.clear();
        for &arg in args {
            let operand = match self.terms.sort(arg) {
                Sort::Bool => Some(Operand::Formula(self.operand(arg))),
                Sort::Int | Sort::Real => self.sum(arg).map(Operand::Sum),
                Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => {
                    self.lookup(arg).map(|code| Operand::Object(Node(code)))
                }
            };
            self.state.arguments.extend(operand);
        }
        self.complete().filter(|()| self.state.arguments.len() == args.len())?;
        let (Operand::Formula(Formula(code))
        | Operand::Sum(SumId(code))
        | Operand::Object(Node(code))) = self.builder.apply(function, &self.state.arguments);
        Some(code)
    }

    /// An exclusive-or, one argument at a time.
    fn parity(&mut self, term: TermId) -> Option<Formula> {
        let (args, frame) = (self.terms.args(term), self.builder.begin());
        args.iter().for_each(|&arg| _ = self.operand(arg));
        self.builder.trace.abandon(frame);
        self.complete()?;
        let mut result = self.operand(args[0]);
        for (&arg, count) in args[1..].iter().zip(2..) {
            let operand = self.operand(arg);
            result = self.builder.xor(result, operand);
            let step =
                self.builder.conclude_equivalent(frame, Source::XorPrefix(term, count), result);
            self.builder.trace.cite(step);
        }
        Some(result)
    }

    /// The conjunction that `root`, negated if asked, amounts to.
    fn conjunction(&mut self, root: TermId, negated: bool) -> Option<Formula> {
        self.state.operands.clear();
        self.state.juncts.push((root, negated));
        while let Some((term, negated)) = self.state.juncts.pop() {
            let (op, args) = (self.terms.op(term), self.terms.args(term));
            let is_inner = term == root || !self.terms.is_shared(term);
            let juncts = &mut self.state.juncts;
            match (op, negated) {
                (Op::Not, _) if is_inner => juncts.push((args[0], !negated)),
                (Op::And, false) | (Op::Or, true) if is_inner => {
                    juncts.extend(args.iter().rev().map(|&arg| (arg, negated)))
                }
                (Op::Implies, true) if is_inner => {
                    juncts.extend(args.iter().rev().enumerate().map(|(i, &arg)| (arg, i == 0)))
                }
                _ => {
                    let operand = self.operand(term) ^ negated;
                    self.state.operands.push(operand);
                    continue;
                }
            }
            self.builder.trace.hint(Premise::Term(term));
        }
        self.complete().map(|()| self.builder.and(&mut self.state.operands))
    }

    /// A chain of comparisons, or for `distinct` one between each pair.
    fn comparisons(&mut self, op: Op, args: &[TermId]) -> Option<Formula> {
        if let [a, b] = *args {
            return self.comparison(op, a, b);
        }
        let frame = self.builder.begin();
        for &arg in args {
            match self.terms.sort(arg) {
                Sort::Bool | Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => {
                    _ = self.lookup(arg)
                }
                Sort::Int | Sort::Real => _ = self.expand([(arg, Rat::ONE)]),
            }
        }
        self.builder.trace.abandon(frame);
        self.complete()?;
        let mut parts = Vec::new();
        for (i, &b) in args.iter().enumerate().skip(1) {
            for &a in &args[if op == Op::Distinct { 0 } else { i - 1 }..i] {
                parts.push(self.comparison(op, a, b)?);
                // The caller finds the budget spent too.
                self.builder.charge(self.budget).ok()?;
            }
        }
        Some(self.builder.and(&mut parts))
    }

    fn comparison(&mut self, op: Op, a: TermId, b: TermId) -> Option<Formula> {
        let (is_distinct, frame) = (op == Op::Distinct, self.builder.begin());
        let source = Source::Comparison(if is_distinct { Op::Eq } else { op }, a, b);
        let formula = match self.terms.sort(a) {
            Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => {
                let (a, b) = (self.lookup(a), self.lookup(b));
                self.builder.same(Node(a?), Node(b?))
            }
            Sort::Bool => {
                let (a, b) = (self.operand(a), self.operand(b));
                self.complete().map(|()| !self.builder.xor(a, b))?
            }
            Sort::Int | Sort::Real => {
                self.expand([(b, Rat::from(-1)), (a, Rat::ONE)])?;
                let relation = match op {
                    Op::Le | Op::Gt => Relation::AtMost,
                    Op::Lt | Op::Ge => Relation::Below,
                    _ => Relation::Equal,
                };
                self.builder.compare(relation, &mut self.state.linear, Some(source))
                    ^ matches!(op, Op::Gt | Op::Ge)
            }
        };
        let step = self.builder.conclude_equivalent(frame, source, formula);
        self.builder.trace.cite(step);
        Some(formula ^ is_distinct)
    }

    /// Whether `factor * term` is an integer, which is what `predicate` asks.
    fn is_integer(&mut self, predicate: TermId, term: TermId, factor: Rat) -> Option<Formula> {
        self.expand([(term, factor)])?;
        let linear = &mut self.state.linear;
        let floor = self.builder.floor(&mut linear.clone());
        self.builder.store.add_to(linear, floor, &Rat::from(-1));
        self.builder.trace.hint(Premise::Quotient(predicate, floor));
        Some(self.builder.compare(Relation::AtMost, linear, None))
    }

    fn number(&mut self, term: TermId) -> Option<SumId> {
        let (op, args) = (self.terms.op(term), self.terms.args(term));
        match op {
            Op::Ite => {
                let condition = self.operand(args[0]);
                let (a, b) = (self.sum(args[1]), self.sum(args[2]));
                Some(self.builder.term_ite(condition, a?, b?))
            }
            Op::Abs => {
                self.expand([(args[0], Rat::ONE)])?;
                let linear = &mut self.state.linear;
                let negative = self.builder.compare(Relation::Below, &mut linear.clone(), None);
                let plain = self.builder.sum(linear);
                linear.scale(&Rat::from(-1));
                let opposite = self.builder.sum(linear);
                Some(self.builder.term_ite(negative, opposite, plain))
            }
            Op::ToInt => {
                self.expand([(args[0], Rat::ONE)])?;
                let floor = self.builder.floor(&mut self.state.linear);
                self.builder.trace.hint(Premise::Quotient(term, floor));
                Some(floor)
            }
            Op::Mul | Op::Div | Op::IntDiv | Op::Mod if self.terms.is_nonlinear(term) => {
                self.nonlinear(term)
            }
            Op::Div | Op::IntDiv | Op::Mod if self.terms.constant(args[1])?.is_zero() => {
                self.apply(FunctionId::by_zero(op), &args[..1]).map(SumId)
            }
            Op::Apply(function) => self.apply(function, args).map(SumId),
            Op::IntDiv | Op::Mod => self.euclidean(term, args[0], self.terms.constant(args[1])?),
            _ => self.shared_sum(term),
        }
    }

    /// A product of unknowns, two at a time and with its constants outside, or a division by one.
    fn nonlinear(&mut self, term: TermId) -> Option<SumId> {
        let (terms, op) = (self.terms, self.terms.op(term));
        let is_outside = |arg: &TermId| op == Op::Mul && terms.constant(*arg).is_some();
        let (outside, inside): (Vec<_>, Vec<_>) =
            terms.args(term).iter().copied().partition(is_outside);
        let sums: Vec<_> = inside.into_iter().chain(outside).map(|arg| self.sum(arg)).collect();
        let mut sums = sums.into_iter().collect::<Option<Vec<_>>>()?.into_iter();
        let first = sums.next()?;
        sums.try_fold(first, |a, b| {
            // The caller finds the budget spent too.
            self.builder.charge(self.budget).ok()?;
            Some(self.builder.nonlinear(op, a, b))
        })
    }

    /// Each sum in a chain of shared ones is a copy of the last and more, which takes quadratic
    /// space. So once a chain has cost enough, its sum gets a name and the chain starts afresh.
    fn shared_sum(&mut self, term: TermId) -> Option<SumId> {
        self.state.linear.clear();
        self.state.inherited = 0;
        self.distribute(term, Rat::ONE);
        self.drain_summands()?;
        let sum = self.builder.sum(&mut self.state.linear);
        let Linear { terms, constant } = &self.state.linear;
        let words =
            terms.iter().map(|term| 1 + term.1.bits() / 64).sum::<u64>() + constant.bits() / 64;
        if self.state.inherited > self.builder.tuning.copy_limit
            && words > self.builder.tuning.copy_limit / 1000
        {
            return Some(self.builder.alias(sum));
        }
        self.state.copied.set(sum.index(), self.state.inherited + words);
        Some(sum)
    }

    fn euclidean(&mut self, term: TermId, dividend: TermId, divisor: &Rat) -> Option<SumId> {
        self.expand([(dividend, Rat::ONE)])?;
        let (result, quotient) =
            self.builder.euclidean(self.terms.op(term), &mut self.state.linear, divisor);
        self.builder.trace.hint(Premise::Quotient(term, quotient));
        Some(result)
    }

    fn sum(&mut self, term: TermId) -> Option<SumId> {
        self.expand([(term, Rat::ONE)]).map(|()| self.builder.sum(&mut self.state.linear))
    }

    /// Writes a weighted sum of terms to `linear`.
    fn expand(&mut self, summands: impl IntoIterator<Item = (TermId, Rat)>) -> Option<()> {
        self.state.linear.clear();
        summands.into_iter().for_each(|(term, factor)| self.add(term, factor));
        self.drain_summands()
    }

    fn drain_summands(&mut self) -> Option<()> {
        let mut distinct = 0;
        while let Some((term, factor)) = self.state.summands.pop() {
            let (words, before) = (1 + factor.bits() / 64, self.state.linear.terms.len());
            self.builder.work += words;
            if self.is_transparent(term) {
                self.distribute(term, factor);
            } else if let Some(sum) = self.lookup(term) {
                self.state.inherited =
                    self.state.inherited.max(self.state.copied.get(sum as usize));
                self.builder.store.add_to(&mut self.state.linear, SumId(sum), &factor);
            }
            // The caller finds the budget spent too.
            let added = 1 + self.state.linear.terms.len() - before;
            self.budget.tick(added * words as usize).ok()?;
            // Many copies of one long sum are merged as they come, so that no sort is long.
            if self.state.linear.terms.len() > 2 * distinct + UNSORTED_TERMS {
                self.state.linear.normalise();
                distinct = self.state.linear.terms.len();
            }
        }
        self.budget.tick(1).ok().and(self.complete())
    }

    /// Adds `factor * term`: a leaf at once, anything else through `summands`.
    #[inline]
    fn add(&mut self, term: TermId, factor: Rat) {
        if self.terms.op(term) == Op::Var {
            if self.state.done.get(term.index()) == 0 {
                let node = self
                    .builder
                    .store
                    .add(Kind::Input(self.terms.var(term)), self.terms.sort(term));
                self.state.done.set(term.index(), node.0 + 1);
            }
            self.state.linear.terms.push((Node(self.state.done.get(term.index()) - 1), factor));
        } else if let Some(value) = self.terms.constant(term) {
            self.state.linear.constant += &(value * &factor);
        } else if !factor.is_zero() {
            self.state.summands.push((term, factor));
        }
    }

    /// Whether a term is a linear operation that is not worth a sum of its own.
    #[inline]
    fn is_transparent(&self, term: TermId) -> bool {
        let (terms, args) = (self.terms, self.terms.args(term));
        let is_linear = match terms.op(term) {
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::ToReal => true,
            Op::Div => terms.constant(args[1]).is_some_and(|divisor| !divisor.is_zero()),
            _ => false,
        };
        let is_leaf = |&arg: &TermId| terms.op(arg) == Op::Var || terms.constant(arg).is_some();
        is_linear
            && !terms.is_nonlinear(term)
            && (!terms.is_shared(term) || (args.len() <= 2 && args.iter().all(is_leaf)))
    }

    /// Adds `factor` times a linear operation, by way of its arguments.
    fn distribute(&mut self, term: TermId, mut factor: Rat) {
        let (terms, args) = (self.terms, self.terms.args(term));
        match terms.op(term) {
            Op::Add => args.iter().for_each(|&arg| self.add(arg, factor.clone())),
            Op::Sub => args.iter().enumerate().for_each(|(i, &arg)| {
                self.add(arg, if i == 0 { factor.clone() } else { -&factor })
            }),
            Op::Neg => self.add(args[0], -factor),
            Op::Mul => {
                for value in args.iter().filter_map(|&arg| terms.constant(arg)) {
                    let work = (1 + factor.bits() / 64) * (1 + value.bits() / 64);
                    if self.budget.tick(work as usize).is_err() {
                        return;
                    }
                    factor *= value;
                }
                let variable = args.iter().find(|&&arg| terms.constant(arg).is_none());
                self.add(*variable.expect("a product that is not constant"), factor);
            }
            Op::Div => {
                self.add(args[0], factor / terms.constant(args[1]).expect("a constant divisor"))
            }
            _ => self.add(args[0], factor),
        }
    }
}
