//! Works out a lemma of the e-graph.
//!
//! A [closure](crate::closure) takes in the negations of its literals, and opens their terms layer by
//! layer until two different values meet. Each edge on the way between those gives a premise, and the
//! [propositional search](crate::local) resolves them. For `a = b`, `f(a) = c` and `f(b) != c` they are
//!
//! ```text
//! a != b  or  f(a) = f(b)                         eq_congruent
//! f(a) != f(b)  or  f(a) != c  or  f(b) = c       eq_transitive
//! ```

use crate::closure::{Closure, FALSE, Id, TRUE, Why, role};
use crate::local::Local;
use crate::steps::Lazy;
use crate::{Elaborator, Literal, Result};
use farkas_num::Rat;
use farkas_term::{FunctionId, Op, Role, Size, Sort, TermId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The premises for a clash, while they are being gathered.
struct Explanation<'a> {
    closure: &'a Closure,
    local: &'a mut Local,
    /// Pairs of equal terms, each with the equation to be derived for it, if any.
    open: Vec<(Id, Id, Option<TermId>)>,
    seen: FxHashSet<(Id, Id, Option<TermId>)>,
}

/// Finding the clash.
impl Elaborator<'_> {
    /// Adds premises from which a clause follows, if it does by congruence, and says whether it does.
    pub(crate) fn offer_closure(&mut self, local: &mut Local, clause: &[Literal]) -> Result<bool> {
        let mut closure = Closure::new(self.terms);
        for &literal in clause {
            let Literal { term, negated: holds } = self.plain(literal);
            let formula = closure.add(self.terms, term);
            closure.merge(self.terms, formula, if holds { TRUE } else { FALSE }, Why::Truth);
            if self.terms.op(term) == Op::Eq {
                closure.open(self.terms, formula);
                if let (true, &[a, b]) = (holds, closure.args(formula)) {
                    closure.merge(self.terms, a, b, Why::Equation(term));
                }
            }
        }
        let (mut next, mut layers, mut numbers) = (0, 1, FxHashMap::default());
        loop {
            for _ in 0..layers {
                let layer = std::mem::replace(&mut next, closure.len())..next;
                if layer.is_empty() || closure.clash.is_some() {
                    break;
                }
                layer
                    .into_iter()
                    .try_for_each(|node| self.open(&mut closure, node, &mut numbers))?;
            }
            closure.saturate(self.terms, self.budget)?;
            if let Some(values) = closure.clash {
                return self.explain_clash(&closure, local, values).map(|()| true);
            }

            self.read_constant_arrays(&mut closure)?;
            if next == closure.len() && !closure.has_pending() {
                return Ok(false);
            }
            layers = closure.len().min(2 * layers);
        }
    }

    /// Looks into a term, and adds the equations that come with it. `numbers` has the first spelling of
    /// each constant.
    fn open(
        &mut self,
        closure: &mut Closure,
        node: Id,
        numbers: &mut FxHashMap<Rat, Id>,
    ) -> Result<()> {
        let term = closure.term(node);
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        self.budget.spend(16)?;
        if let Some(number) = self.terms.constant(term) {
            let first = *numbers.entry(number.clone()).or_insert(node);
            closure.merge(self.terms, node, first, Why::Arithmetic);
        } else if op == Op::ToReal {
            let integer = closure.add(self.terms, self.terms.args(term)[0]);
            closure.merge(self.terms, node, integer, Why::Arithmetic);
        } else if self.is_application(term) || matches!(op, Op::Eq | Op::Not) {
            closure.open(self.terms, node);
        }
        match role(self.terms, term) {
            Some(Role::Store) => {
                let ([_, index, element], select) = (self.args(term), self.array_of(term).select);
                self.add_axiom(closure, "array_read", select, &[term, index], element)?;
            }
            Some(Role::Constructor(number)) => {
                let constructor = &self.terms.signature().constructors(sort)[number as usize];
                for (field, selector) in constructor.selectors.clone().into_iter().enumerate() {
                    let value = self.terms.args(term)[field];
                    self.add_axiom(closure, "datatype_select", selector, &[term], value)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// If there is a constant array, says what the reads of it give, and what the defaults are.
    fn read_constant_arrays(&mut self, closure: &mut Closure) -> Result<()> {
        let is_constant = |&node: &Id| role(self.terms, closure.term(node)) == Some(Role::Constant);
        let constants = (0..closure.len()).filter(is_constant);
        let constants: FxHashMap<_, _> =
            constants.map(|it| (closure.root(it), closure.term(it))).collect();
        for node in (0..closure.len()).filter(|_| !constants.is_empty()) {
            let term = closure.term(node);
            self.budget.spend(16)?;
            match (role(self.terms, term), closure.args(node)) {
                (Some(Role::Select), &[array, index]) => {
                    let Some(&array) = constants.get(&closure.root(array)) else { continue };
                    let ([element], select) = (self.args(array), self.array_of(array).select);
                    self.add_axiom(
                        closure,
                        "array_read",
                        select,
                        &[array, closure.term(index)],
                        element,
                    )?;
                }
                (Some(Role::Constant), _) => {
                    let ([element], default) = (self.args(term), self.array_of(term).default);
                    self.add_axiom(closure, "array_default", default, &[term], element)?;
                }
                (Some(Role::Store), _) => {
                    let ([older], sort) = (self.args(term), self.array_of(term));
                    if self.terms.signature().size(sort.index) == Size::Infinite {
                        let before = self.app(Op::Apply(sort.default), &[older])?;
                        self.add_axiom(closure, "array_default", sort.default, &[term], before)?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn array_of(&self, array: TermId) -> farkas_term::ArraySort {
        *self.terms.signature().array(self.terms.sort(array)).expect("an array")
    }

    /// Says that an application has a value by some rule.
    fn add_axiom(
        &mut self,
        closure: &mut Closure,
        rule: &'static str,
        function: FunctionId,
        args: &[TermId],
        value: TermId,
    ) -> Result<()> {
        let application = self.app(Op::Apply(function), args)?;
        let [a, b] = [application, value].map(|term| closure.add(self.terms, term));
        closure.open(self.terms, a);
        closure.merge(self.terms, a, b, Why::Axiom(rule));
        Ok(())
    }
}

/// Explaining it.
impl Elaborator<'_> {
    fn explain_clash(
        &mut self,
        closure: &Closure,
        local: &mut Local,
        [a, b]: [Id; 2],
    ) -> Result<()> {
        let to = &mut Explanation { closure, local, open: Vec::new(), seen: FxHashSet::default() };
        if a <= TRUE {
            to.open.push((a, b, None));
        } else {
            let equation = self.require_equal(to, a, b)?.expect("two values");
            self.deny(to, equation)?;
        }
        while let Some(task @ (a, b, goal)) = to.open.pop() {
            if to.seen.insert(task) {
                self.explain_path(to, a, b, goal)?;
            }
        }
        Ok(())
    }

    /// The equation between two equal terms, which will get its premises. One term needs none.
    fn require_equal(&mut self, to: &mut Explanation, a: Id, b: Id) -> Result<Option<TermId>> {
        if a == b {
            return Ok(None);
        }
        let equation = self.equation(to.closure.term(a), to.closure.term(b))?;
        to.open.push((a.min(b), a.max(b), Some(equation)));
        Ok(Some(equation))
    }

    /// Adds the premise that an equation between two different values is false.
    fn deny(&mut self, to: &mut Explanation, equation: TermId) -> Result<()> {
        let clause = [!Literal::of(equation)];
        let step = match self.terms.sort(self.terms.args(equation)[0]) {
            Sort::Bool => return self.offer_equivalence(to.local, equation),
            Sort::Int | Sort::Real => self.steps.lazy(Lazy::Lemma, &clause),
            _ => self.steps.axiom("datatype_clash", &clause),
        };
        self.offer(to.local, step);
        Ok(())
    }

    /// A path through `true` or `false` gives each formula on it a truth value, by propositional
    /// reasoning alone. Any other is a chain of equations.
    fn explain_path(
        &mut self,
        to: &mut Explanation,
        a: Id,
        b: Id,
        goal: Option<TermId>,
    ) -> Result<()> {
        let is_turned = goal.is_some_and(|goal| self.terms.args(goal)[0] != to.closure.term(a));
        let path = if is_turned { to.closure.path(b, a) } else { to.closure.path(a, b) };
        self.budget.spend(16 + 64 * path.len() as u64)?;
        let mut links = SmallVec::<[_; 8]>::new();
        for &(from, next, why) in &path {
            links.extend(self.explain_edge(to, from.max(next), from.min(next), why)?);
        }
        match goal {
            Some(goal) if path.iter().all(|edge| edge.0.min(edge.1) > TRUE) => {
                self.offer_chain(to.local, &links, goal)
            }
            _ => links
                .into_iter()
                .chain(goal)
                .try_for_each(|it| self.offer_equivalence(to.local, it))?,
        }
        Ok(())
    }

    /// Adds the premises for an edge, and returns its equation. There is none if they derive the
    /// truth value `other` of the formula `node`.
    fn explain_edge(
        &mut self,
        to: &mut Explanation,
        node: Id,
        other: Id,
        why: Why,
    ) -> Result<Option<TermId>> {
        let closure = to.closure;
        let ([ours, theirs], args) = ([node, other].map(|it| closure.term(it)), closure.args(node));
        let step = match why {
            Why::Equation(equation) => return Ok(Some(equation)),
            Why::Truth => None,
            Why::Negation => (to.open.push((args[0], TRUE - other, None)), None).1,
            Why::Sides => (to.open.push((args[0], args[1], Some(ours))), None).1,
            Why::Clash(a, b) => {
                let values = self.equation(closure.term(a), closure.term(b))?;
                self.transfer(to, node, [a, b], values)?;
                self.deny(to, values).map(|()| None)?
            }
            Why::Alike(is_crossed) => {
                for (from, goal) in [(node, other), (other, node)] {
                    let sides =
                        [is_crossed, !is_crossed].map(|it| closure.args(goal)[usize::from(it)]);
                    self.transfer(to, from, sides, closure.term(goal))?;
                }
                let equation = self.equation(ours, theirs)?;
                return self.offer_equivalence(to.local, equation).map(|()| Some(equation));
            }
            Why::Congruence => {
                for (&a, &b) in args.iter().zip(closure.args(other)) {
                    self.require_equal(to, a, b)?;
                }
                Some(self.congruence(ours, theirs)?)
            }
            Why::Axiom(rule) => {
                let clause = [Literal::of(self.equation(ours, theirs)?)];
                Some(self.steps.axiom(rule, &clause))
            }
            Why::Arithmetic => {
                let clause = [Literal::of(self.equation(ours, theirs)?)];
                Some(self.steps.lazy(Lazy::Lemma, &clause))
            }
        };
        let Some(step) = step else { return Ok(None) };
        self.offer(to.local, step);
        self.equation(ours, theirs).map(Some)
    }

    /// Adds the premise that an equation implies `goal`, which equates two terms that its sides equal.
    fn transfer(
        &mut self,
        to: &mut Explanation,
        equation: Id,
        sides: [Id; 2],
        goal: TermId,
    ) -> Result<()> {
        let (term, args) = (to.closure.term(equation), to.closure.args(equation));
        let before = self.require_equal(to, sides[0], args[0])?;
        let after = self.require_equal(to, args[1], sides[1])?;
        let links: SmallVec<[_; 3]> = [before, Some(term), after].into_iter().flatten().collect();
        self.offer_chain(to.local, &links, goal);
        Ok(())
    }

    fn offer_chain(&mut self, local: &mut Local, links: &[TermId], goal: TermId) {
        if !links.contains(&goal) {
            let step = self.chain(links, goal);
            self.offer(local, step);
        }
    }
}
