//! Works out a lemma about a quantifier: `(or (not q) p)`, where `p` is the body of `q` with terms for
//! its variables, or the same with both negated.
//!
//! The search keeps no record of those terms. They are found again by matching the body against `p`,
//! and only for the few lemmas that a refutation uses.
//!
//! The search may have instantiated inner quantifiers at the same time. Such a lemma takes a step for
//! each, and propositional reasoning. For `q` = `forall x. a(x) or forall y. b(x, y)`:
//!
//! ```text
//! not q  or  (a(s) or forall y. b(s, y))       forall_inst
//! not (forall y. b(s, y))  or  b(s, t)         forall_inst
//! not q  or  (a(s) or b(s, t))                 the lemma
//! ```

use crate::local::Local;
use crate::steps::{Instantiation, Rule, StepId};
use crate::{Elaborator, Failure, Literal, Result};
use farkas_term::{Meter, Op, Template, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// A part of a quantifier, what stands for it in the lemma, and the innermost scope around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Pair {
    pattern: TermId,
    target: TermId,
    scope: usize,
}

/// One occurrence of a quantifier. The first is the lemma's own.
struct Scope {
    quantifier: TermId,
    parent: Option<usize>,
    body: Pair,
    values: FxHashMap<TermId, Option<TermId>>,
    /// No older term has a variable of this scope or of one around it.
    oldest: TermId,
}

#[derive(Default)]
struct Matching {
    scopes: Vec<Scope>,
    /// The inner quantifiers that have been instantiated, each with its scope.
    instantiated: FxHashMap<Pair, usize>,
    /// The pairs whose pattern has a quantifier in it.
    spine: Vec<Pair>,
}

impl Matching {
    /// A scope and those around it, from the inside.
    fn outwards(&self, scope: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(scope), |&at| self.scopes[at].parent)
    }
}

fn require(condition: bool) -> Result<()> {
    condition.then_some(()).ok_or(Failure::Unjustified)
}

/// Matching.
impl Elaborator<'_> {
    fn enter(
        &self,
        to: &mut Matching,
        quantifier: TermId,
        target: TermId,
        parent: Option<usize>,
    ) -> Pair {
        let variables = self.terms.bound(quantifier).iter().copied();
        let oldest = variables.clone().chain(parent.map(|it| to.scopes[it].oldest)).min();
        let body = Pair { pattern: self.terms.body(quantifier), target, scope: to.scopes.len() };
        let (values, oldest) =
            (variables.map(|it| (it, None)).collect(), oldest.expect("a variable"));
        to.scopes.push(Scope { quantifier, parent, body, values, oldest });
        body
    }

    /// The number of quantifiers that a formula starts with, if negations are passed over.
    fn leading_quantifiers(&self, mut formula: TermId) -> Result<usize> {
        let mut count = 0;
        loop {
            self.budget.tick(4)?;
            formula = self.plain(Literal::of(formula)).term;
            if !self.terms.op(formula).is_quantifier() {
                return Ok(count);
            }
            (formula, count) = (self.terms.body(formula), count + 1);
        }
    }

    fn match_body(&self, quantifier: TermId, instance: TermId) -> Result<Matching> {
        let (terms, mut found, mut seen) =
            (&*self.terms, Matching::default(), FxHashSet::default());
        let mut open = vec![self.enter(&mut found, quantifier, instance, None)];
        while let Some(pair @ Pair { pattern, target, scope }) = open.pop() {
            if (pattern == target && pattern < found.scopes[scope].oldest) || !seen.insert(pair) {
                continue;
            }
            let (op, args) = (terms.op(pattern), terms.args(pattern));
            self.budget.spend((16 + 8 * args.len() + scope) as u64)?;
            found.spine.extend(terms.has_quantifier(pattern).then_some(pair));
            if args.is_empty() {
                let binder = found
                    .outwards(scope)
                    .find(|&at| found.scopes[at].values.contains_key(&pattern));
                let value = binder.and_then(|at| found.scopes[at].values.get_mut(&pattern));
                let value = value.map_or(pattern, |it| *it.get_or_insert(target));
                require(value == target && terms.sort(pattern) == terms.sort(target))?;
            } else if op.is_quantifier()
                && self.leading_quantifiers(pattern)? > self.leading_quantifiers(target)?
            {
                let body = self.enter(&mut found, pattern, target, Some(scope));
                found.instantiated.insert(pair, body.scope);
                open.push(body);
            } else {
                require(op == terms.op(target) && args.len() == terms.args(target).len())?;
                let (mut pairs, mut scope) = (self.below(pair).collect::<Vec<_>>(), scope);
                if op.is_quantifier() {
                    let body = self.enter(&mut found, pattern, terms.body(target), Some(scope));
                    pairs.pop();
                    open.push(body);
                    scope = body.scope;
                }
                open.extend(pairs.into_iter().map(|it| Pair { scope, ..it }));
            }
        }
        Ok(found)
    }

    /// The pairs of the arguments.
    fn below(&self, Pair { pattern, target, scope }: Pair) -> impl Iterator<Item = Pair> {
        let args = self.terms.args(pattern).iter().zip(self.terms.args(target));
        args.map(move |(&pattern, &target)| Pair { pattern, target, scope })
    }
}

/// The steps.
impl Elaborator<'_> {
    /// The step for a lemma whose first disjunct is a quantifier, or its negation.
    pub(crate) fn instantiate(&mut self, lemma: TermId) -> Result<StepId> {
        let [unless, then] = self.args(lemma);
        let holds = self.terms.op(unless) == Op::Not;
        require(holds || self.terms.op(then) == Op::Not)?;
        let [quantifier, instance] = if holds {
            [self.terms.args(unless)[0], then]
        } else {
            [unless, self.terms.args(then)[0]]
        };
        require(self.terms.op(quantifier).is_quantifier())?;
        let (mut matching, goal) =
            (self.match_body(quantifier, instance)?, self.written_out(lemma));
        // A variable that does not occur gets a new constant.
        for Scope { quantifier, values, .. } in &mut matching.scopes {
            for variable in self.terms.bound(*quantifier).to_vec() {
                let value = values.entry(variable).or_default();
                value.get_or_insert_with(|| self.terms.new_var(self.terms.sort(variable)));
            }
        }
        let is_universal = (self.terms.op(quantifier) == Op::Forall) == holds;
        if matching.instantiated.is_empty() {
            return self.instance_step(&matching.scopes[0], is_universal, goal);
        }
        require(is_universal)?;
        let (images, mut local) = (self.restore_quantifiers(&mut matching)?, Local::default());
        let mut links: Vec<_> =
            matching.instantiated.iter().map(|(it, &at)| (at, images[it])).collect();
        links.push((0, quantifier));
        links.sort_unstable();
        self.offer_definition(&mut local, goal)?;
        for (scope, quantifier) in links.into_iter().map(|(at, it)| (&matching.scopes[at], it)) {
            let target = self.written_out(scope.body.target);
            let body = images.get(&scope.body).copied().unwrap_or(target);
            let is_forall = self.terms.op(quantifier) == Op::Forall;
            let unless = self.term_of(Literal::of(quantifier) ^ is_forall)?;
            let then = self.term_of(Literal::of(body) ^ !is_forall)?;
            let formula = self.app(Op::Or, &[unless, then])?;
            let step = self.instance_step(scope, true, formula)?;
            self.offer(&mut local, step);
            self.offer_definition(&mut local, formula)?;
            self.offer_difference(&mut local, [body, target])?;
        }
        self.derive(&mut local, &[Literal::of(goal)])
    }

    fn instance_step(
        &mut self,
        scope: &Scope,
        is_universal: bool,
        formula: TermId,
    ) -> Result<StepId> {
        let values = self.terms.bound(scope.quantifier).iter().filter_map(|it| scope.values[it]);
        let kind = match self.terms.op(scope.quantifier) {
            _ if !is_universal => Instantiation::Witnesses,
            Op::Forall => Instantiation::Forall,
            _ => Instantiation::Exists,
        };
        require(is_universal || values.clone().all(|it| self.terms.op(it) == Op::Var))?;
        let start = self.steps.arguments.len() as u32;
        self.steps.arguments.extend(values);
        let rule = Rule::Instance(kind, start, self.steps.arguments.len() as u32);
        Ok(self.steps.add(rule, &[Literal::of(formula)], &[]))
    }

    /// What the targets would be if the instantiated quantifiers still stood in them, where that differs.
    fn restore_quantifiers(&mut self, matching: &mut Matching) -> Result<FxHashMap<Pair, TermId>> {
        let mut images = FxHashMap::default();
        matching.spine.sort_unstable();
        for &pair in &matching.spine {
            let op = self.terms.op(pair.pattern);
            if matching.instantiated.contains_key(&pair) {
                images.insert(pair, self.with_outer_values(matching, pair)?);
            } else if !op.is_quantifier() && self.below(pair).any(|it| images.contains_key(&it)) {
                let image =
                    |it: Pair| images.get(&it).copied().unwrap_or(self.written_out(it.target));
                let args: Vec<_> = self.below(pair).map(image).collect();
                images.insert(pair, self.spell_out(op, &args)?);
            }
        }
        Ok(images)
    }

    /// An inner quantifier, with values for the variables of those around it.
    fn with_outer_values(&mut self, matching: &Matching, pair: Pair) -> Result<TermId> {
        let mut outer = FxHashMap::default();
        for (&variable, value) in
            matching.outwards(pair.scope).flat_map(|at| &matching.scopes[at].values)
        {
            outer.entry(variable).or_insert(value.expect("a value"));
        }
        self.budget.tick(16 * outer.len())?;
        let (variables, mut values): (Vec<_>, Vec<_>) = outer.into_iter().unzip();
        let (terms, budget) = (&mut *self.terms, self.budget);
        let should_stop = || budget.poll().is_err();
        let meter = &mut Meter::new(&should_stop);
        let stopped = || Failure::Stopped(budget.stop().expect("a cause"));
        let quantifier = terms.with_fresh_variables(pair.pattern, meter).ok_or_else(stopped)??;
        let template = Template::over(terms, &variables, quantifier, meter).ok_or_else(stopped)?;
        Ok(template.instantiate(terms, &mut values, meter).ok_or_else(stopped)??)
    }

    /// Adds the definitions of the connectives on the ways to where two formulas differ.
    fn offer_difference(&mut self, local: &mut Local, formulas: [TermId; 2]) -> Result<()> {
        let (mut open, mut seen) = (vec![formulas], FxHashSet::default());
        while let Some(pair @ [ours, theirs]) = open.pop() {
            if ours != theirs && !self.terms.op(ours).is_quantifier() && seen.insert(pair) {
                pair.into_iter().try_for_each(|it| self.offer_definition(local, it))?;
                let args = self.terms.args(ours).iter().zip(self.terms.args(theirs));
                open.extend(args.map(|(&a, &b)| [a, b]));
            }
        }
        Ok(())
    }
}
