//! The internaliser turns formulas into clauses and theory atoms, at any decision level.
//!
//! This is the Tseitin encoding: a subformula gets a Boolean variable, and clauses that define it. It
//! gets one only where it has to, and then only the direction of its definition that is used
//! (Plaisted and Greenbaum, 1986), until the search proves hard. A node with one parent is written
//! straight into its parent's clauses, as long as that repeats no more than a few literals.

mod terms;

use crate::combiner::Combiner;
use crate::gates::{GUARD_CAPACITY, Gates, Guard, LEMMA, Part};
use crate::{Budget, Problem, Stop};
use farkas_sat::Sat;
use farkas_simplify::{Formula, Kind, Relation, Store};
use farkas_theory::Lit;

pub struct Internaliser<'a> {
    pub problem: &'a Problem,
    pub gates: &'a mut Gates,
    pub sat: &'a mut Sat,
    pub combiner: &'a mut Combiner,
    pub budget: &'a Budget,
}

impl<'a> Internaliser<'a> {
    /// Adds clauses that make a formula hold, whenever `selector` does if there is one.
    pub fn assert(&mut self, selector: Option<Lit>, formula: Formula) -> Result<(), Stop> {
        let tag = self.gates.tag(LEMMA, Part::Fact(formula));
        let guard = Guard::new(selector.map(|lit| !lit).as_slice(), tag);
        if self.gates.lit(formula.node()).is_some()
            || self.problem.simplifier.is_shared(formula.node())
        {
            self.add_clause(guard.lits(), &[formula], tag);
        } else {
            self.gates.tasks.push((guard, formula));
        }
        self.run()
    }

    /// A literal that makes a formula hold.
    pub fn name(&mut self, formula: Formula) -> Result<Lit, Stop> {
        let lit = self.lit(formula);
        self.run().map(|()| lit)
    }

    /// Defines every named subformula in both directions, at level 0. That makes models harder to
    /// find, and refutations shorter: what is known to be false now propagates too.
    ///
    /// It heeds `outer` only between definitions, so the search stays usable after a stop.
    pub fn complete(&mut self, outer: &Budget) -> Result<(), Stop> {
        self.combiner.enforce_all();
        let disequalities = self.gates.disequalities;
        for formula in self.store().formulas().take_while(|_| outer.tick(16).is_ok()) {
            let kind = self.store().kind(formula.node());
            let is_bound = matches!(kind, Kind::Atom(Relation::AtMost | Relation::Below, ..));
            if self.gates.lit(formula.node()).is_some()
                && !is_bound
                && !self.is_for_egraph(formula.node())
            {
                self.lit(formula);
                self.lit(!formula);
                self.run()?;
            }
        }
        self.gates.disequalities = disequalities;
        self.finish()
    }

    #[inline]
    fn store(&self) -> &'a Store {
        self.problem.simplifier.store()
    }

    /// Does what is left once a batch of formulas is in, when it is known which numbers are shared.
    pub fn finish(&mut self) -> Result<(), Stop> {
        self.run()?;
        self.combiner.link_input(self.sat, self.store());
        Ok(())
    }

    fn run(&mut self) -> Result<(), Stop> {
        self.run_tasks()?;
        while let Some(application) = self.gates.applications.pop() {
            self.add_application(application);
            self.run_tasks()?;
        }
        Ok(())
    }

    fn run_tasks(&mut self) -> Result<(), Stop> {
        while let Some((guard, formula)) = self.gates.tasks.pop() {
            let height = self.gates.tasks.len();
            self.expand(guard, formula);
            self.gates.tasks[height..].reverse();
            self.budget.spend(16)?;
        }

        // A clause may have been given up halfway.
        self.budget.tick(1)
    }

    /// Writes out the top operator of a formula.
    fn expand(&mut self, guard: Guard, formula: Formula) {
        let negated = formula.is_negated();
        match self.store().kind(formula.node()) {
            Kind::True if !negated => {}
            Kind::True => {
                let tag = self.gates.tag(guard.tag, Part::Gate(formula, 0));
                self.add_clause(guard.lits(), &[], tag);
            }
            Kind::And(operands) if !negated => {
                for (&operand, position) in operands.iter().zip(0..) {
                    let tag = self.gates.tag(guard.tag, Part::Gate(formula, position));
                    self.add_clause(guard.lits(), &[operand], tag);
                }
            }
            Kind::And(operands) => {
                self.gates.disjuncts.extend(operands.iter().rev().map(|&operand| !operand));
                let tag = self.gates.tag(guard.tag, Part::Gate(formula, 0));
                self.add_clause(guard.lits(), &[], tag);
            }
            Kind::Xor(a, b) => self.add_cases(guard, formula, a, [!b, b]),
            Kind::Ite(condition, a, b) => self.add_cases(guard, formula, condition, [a, b]),
            Kind::Atom(Relation::Equal, form, _) if !self.is_for_egraph(formula.node()) => {
                self.share_form(form);
                self.add_equality(guard, formula);
            }
            _ => self.add_clause(guard.lits(), &[formula], guard.tag),
        }
    }

    fn add_cases(
        &mut self,
        guard: Guard,
        formula: Formula,
        condition: Formula,
        branches: [Formula; 2],
    ) {
        for (position, branch) in (0..).zip(branches) {
            let mut lits = [self.lit(condition ^ (position == 0)); GUARD_CAPACITY + 1];
            let length = guard.lits().len();
            lits[..length].copy_from_slice(guard.lits());
            let tag = self.gates.tag(guard.tag, Part::Gate(formula, position));
            self.add_clause(&lits[..=length], &[branch ^ formula.is_negated()], tag);
        }
    }

    /// Adds clauses that make an equation or its negation hold unless a guard does.
    fn add_equality(&mut self, guard: Guard, equality: Formula) {
        let mut cases = std::mem::take(&mut self.gates.cases);
        if !self.combiner.equality_cases(self.sat, self.problem, equality, &mut cases) {
            match self.halves(equality) {
                [at_most, at_least] if equality.is_negated() => {
                    cases.push([Some(!at_most), Some(!at_least)])
                }
                halves => cases.extend(halves.map(|half| [Some(half), None])),
            }
        }
        for lits in cases.drain(..) {
            lits.into_iter().flatten().for_each(|lit| self.combiner.require(self.sat, lit));
            self.gates.clause.clear();
            self.gates.clause.extend(guard.lits().iter().chain(lits.iter().flatten()));
            let tag = self.gates.tag(guard.tag, Part::Lemma(equality, lits));
            self.sat.insert_clause(self.combiner, &self.gates.clause, tag);
        }
        self.gates.cases = cases;
    }

    /// The two bounds that make up an equality.
    fn halves(&mut self, equality: Formula) -> [Lit; 2] {
        let Kind::Atom(_, form, limit) = self.store().kind(equality.node()) else {
            unreachable!("an equality")
        };
        self.gates.disequalities +=
            u64::from(equality.is_negated() && self.store().terms(form).len() == 2);
        let mut bound = |strict| self.combiner.bound(self.sat, self.problem, form, limit, strict);
        let halves = [bound(false), !bound(true)];
        if let Some(table) = &mut self.gates.halves {
            table.set(equality.node().index(), Some(halves.into()));
        }
        // A disequality is often a property to refute, step after step of an unrolling. Only if its
        // halves are enforced when they hold can one step's refutation build on the last.
        if equality.is_negated() && !self.combiner.has_value_literals(form) {
            halves.into_iter().for_each(|half| self.combiner.require(self.sat, half));
        }
        halves
    }

    /// Adds the disjunction of `lits`, `formulas` and `disjuncts`. Inner disjunctions are merged
    /// into it, and one other inner formula may be expanded with the rest as its guard.
    fn add_clause(&mut self, lits: &[Lit], formulas: &[Formula], mut tag: u32) {
        self.gates.clause.clear();
        self.gates.clause.extend_from_slice(lits);
        self.gates.disjuncts.extend_from_slice(formulas);
        let (mut inner, mut compounds) = (None, 0);
        while let Some(formula) = self.gates.disjuncts.pop() {
            if self.budget.tick(16 + self.store().size(formula.node())).is_err() {
                return self.gates.disjuncts.clear();
            }
            let is_inner = self.is_inner(formula);
            match self.store().kind(formula.node()) {
                Kind::And(operands) if is_inner && formula.is_negated() => {
                    self.mark_inlined(formula);
                    self.gates.disjuncts.extend(operands.iter().rev().map(|&operand| !operand));
                    tag = self.gates.tag(tag, Part::Gate(formula, 0));
                }
                Kind::Atom(Relation::Equal, form, _)
                    if is_inner
                        && formula.is_negated()
                        && !self.combiner.has_value_literals(form) =>
                {
                    self.share_form(form);
                    let sides = self.halves(formula).map(|half| !half);
                    sides.into_iter().for_each(|side| self.combiner.require(self.sat, side));
                    self.gates.clause.extend(sides);
                    tag = self.gates.tag(tag, Part::Lemma(formula, sides.map(Some)));
                }
                _ => {
                    compounds += usize::from(is_inner);
                    if let Some(named) =
                        if is_inner { inner.replace(formula) } else { Some(formula) }
                    {
                        self.add_name(named);
                    }
                }
            }
        }
        if let Some(formula) = inner {
            if compounds == 1 && self.gates.clause.len() <= self.gates.guard_limit {
                self.mark_inlined(formula);
                return self.gates.tasks.push((Guard::new(&self.gates.clause, tag), formula));
            }
            self.add_name(formula);
        }
        self.sat.insert_clause(self.combiner, &self.gates.clause, tag);
    }

    fn add_name(&mut self, formula: Formula) {
        let lit = self.lit(formula);
        self.gates.clause.push(lit);
    }

    /// Whether a formula is compound and may be written in place.
    fn is_inner(&self, formula: Formula) -> bool {
        let (node, gate) = (formula.node(), self.gates.table.get(formula.node().index()));
        let is_compound = matches!(
            self.store().kind(node),
            Kind::And(_) | Kind::Xor(..) | Kind::Ite(..) | Kind::Atom(Relation::Equal, ..)
        );
        is_compound
            && gate.lit.is_none()
            && !gate.was_inlined[usize::from(formula.is_negated())]
            && !self.problem.simplifier.is_shared(node)
            && !self.is_for_egraph(node)
    }

    fn mark_inlined(&mut self, formula: Formula) {
        let mut gate = self.gates.table.get(formula.node().index());
        gate.was_inlined[usize::from(formula.is_negated())] = true;
        self.gates.table.set(formula.node().index(), gate);
    }

    /// A literal that implies a formula, once the tasks have been run.
    fn lit(&mut self, formula: Formula) -> Lit {
        let (node, negated) = (formula.node(), formula.is_negated());
        let mut gate = self.gates.table.get(node.index());
        if let Some(lit) = gate.lit.filter(|_| gate.is_defined[usize::from(negated)]) {
            return lit ^ negated;
        }
        if self.is_for_egraph(node) {
            let lit = self.egraph_lit(formula);
            (gate.lit, gate.is_defined[usize::from(negated)]) = (Some(lit ^ negated), true);
            self.gates.table.set(node.index(), gate);
            return lit;
        }
        let kind = self.store().kind(node);
        let lit = *gate.lit.get_or_insert_with(|| match kind {
            Kind::Atom(relation @ (Relation::AtMost | Relation::Below), form, limit) => self
                .combiner
                .bound(self.sat, self.problem, form, limit, relation == Relation::Below),
            Kind::BoolVar(_) | Kind::Quantifier(_) => self.sat.new_var().lit(true),
            // The search tries `false` first, which then leaves the gate switched off.
            _ => self.sat.new_var().lit(!negated),
        }) ^ negated;
        gate.is_defined[usize::from(negated)] = true;
        self.gates.table.set(node.index(), gate);
        match kind {
            Kind::Atom(Relation::AtMost | Relation::Below, form, _) => {
                self.share_form(form);
                self.combiner.require(self.sat, lit)
            }
            Kind::BoolVar(_) | Kind::Quantifier(_) => {}
            _ => self.gates.tasks.push((Guard::new(&[!lit], LEMMA), formula)),
        }
        lit
    }
}

#[cfg(test)]
mod tests {
    use crate::{Budget, Config, Engine, Outcome, Query};
    use farkas_term::{Evaluator, Op, Sort, TermId, Terms, Value};
    use fastrand::Rng;

    /// A disjunction of differences and sums, some of them equations.
    fn formula(terms: &mut Terms, variables: &[TermId], rng: &mut Rng) -> TermId {
        let atoms = [(); 2].map(|()| {
            let pair = [(); 2].map(|()| *rng.choice(variables).unwrap());
            let form = terms.app(if rng.u8(..6) == 0 { Op::Add } else { Op::Sub }, &pair).unwrap();
            let limit = terms.number(rng.i64(-3..2).into(), Sort::Int);
            terms.app(*rng.choice(&[Op::Le, Op::Lt, Op::Eq]).unwrap(), &[form, limit]).unwrap()
        });
        terms.app(Op::Or, &atoms).unwrap()
    }

    #[test]
    fn formulas_added_above_level_0_give_the_answers_of_a_fresh_search() {
        let (budget, mut config, mut late) = (&Budget::unlimited(), Config::default(), [0; 2]);
        for seed in 0..200 {
            config.tuning.fewest_differences = if seed % 2 == 0 { 0 } else { u64::MAX };
            config.tuning.differences_per_general = 0;
            let (mut terms, rng) = (Terms::new(), &mut Rng::with_seed(seed));
            let variables = [(); 5].map(|()| terms.new_var(Sort::Int));
            let formulas = [(); 24].map(|()| formula(&mut terms, &variables, rng));
            let solved = |count| {
                let mut engine = Engine::new(&config);
                engine.assert(&terms, &formulas[..count], 0, budget).unwrap();
                engine.pose(&terms, &Query::default(), budget).unwrap();
                (engine.main.solve(&engine.problem, None, budget), engine)
            };
            let (mut outcome, Engine { mut problem, mut main, .. }) = solved(8);
            for count in 9..=formulas.len() {
                if outcome != Outcome::Sat {
                    break;
                }
                let (start, level) = (problem.formulas.len(), main.sat.trail().level());
                problem.assert(&terms, &formulas[count - 1..count], 0, budget).unwrap();
                problem.routing.add_atoms(&mut problem.simplifier, budget).unwrap();
                for &formula in &problem.formulas[start..] {
                    main.internaliser(&problem, budget).assert(None, formula).unwrap();
                }
                outcome = main.run(&problem, budget);
                assert_eq!(outcome, solved(count).0, "seed {seed}");
                late[usize::from(outcome == Outcome::Sat)] += usize::from(level > 0);
                if outcome == Outcome::Sat {
                    let model = main.model(&problem.simplifier);
                    let mut evaluator = Evaluator::new(&terms, &model);
                    for &formula in &formulas[..count] {
                        assert_eq!(evaluator.evaluate(formula), Ok(&Value::Bool(true)));
                    }
                }
            }
        }
        assert!(late[0] > 30 && late[1] > 300, "{late:?}");
    }
}
