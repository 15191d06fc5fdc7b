//! Gives the simplex a variable for each unknown and form, and an atom for each bound.

use super::{Arithmetic, MainArithmetic};
use crate::{Budget, Config, Outcome, Stop};
use farkas_lia::Lia;
use farkas_lra::{Side, Term, Threshold, Variable};
use farkas_num::{Delta, Rat, linear};
use farkas_sat::Sat;
use farkas_simplify::{Node, ScopedTable, Simplifier, Store, SumId};
use farkas_theory::{Lit, Need, Trail};

pub struct SimplexArithmetic {
    theory: Lia,
    of_unknown: ScopedTable<Option<Variable>>,
    /// The variable of each form, and whether it stands for the form's negation.
    of_form: ScopedTable<Option<(Variable, bool)>>,
    objective: Option<(Variable, Rat)>,
    terms: Vec<(Variable, Rat)>,
    form: Vec<Term>,
}

impl SimplexArithmetic {
    pub fn new(config: &Config) -> SimplexArithmetic {
        let (of_unknown, of_form, objective, terms, form) = Default::default();
        SimplexArithmetic {
            theory: Lia::new(config.tuning, config.seed),
            of_unknown,
            of_form,
            objective,
            terms,
            form,
        }
    }

    /// A variable and a factor whose product is a sum without its constant.
    fn name(&mut self, store: &Store, sum: SumId) -> (Variable, Rat) {
        self.terms.clear();
        for (unknown, coefficient) in store.terms(sum) {
            let variable = self.of_unknown.get(unknown.index()).unwrap_or_else(|| {
                let variable = self.theory.new_variable(store.is_integer(*unknown));
                self.of_unknown.set(unknown.index(), Some(variable));
                variable
            });
            self.terms.push((variable, coefficient.clone()));
        }
        self.terms.sort_unstable_by_key(|term| term.0);
        let factor = linear::primitive_part(&self.terms, &mut self.form);
        (self.theory.lra.simplex.slack(&self.form), factor)
    }
}

impl Arithmetic for SimplexArithmetic {
    fn bound(
        &mut self,
        sat: &mut Sat,
        simplifier: &Simplifier,
        form: SumId,
        limit: &Rat,
        strict: bool,
    ) -> Lit {
        let (trail, store) = (sat.trail_mut(), simplifier.store());
        let (variable, negated) = self.of_form.get(form.index()).unwrap_or_else(|| {
            let (variable, factor) = self.name(store, form);
            self.of_form.set(form.index(), Some((variable, factor.is_negative())));
            (variable, factor.is_negative())
        });
        let (limit, strict) = if negated { (-limit, !strict) } else { (limit.clone(), strict) };
        let threshold = match (store.is_integral(form), strict) {
            (true, true) => Threshold::Gap(limit - Rat::ONE),
            (true, false) => Threshold::Gap(limit),
            (false, true) => Threshold::Below(limit),
            (false, false) => Threshold::AtMost(limit),
        };
        self.theory.lra.atom(trail, variable, threshold) ^ negated
    }

    fn require(&mut self, sat: &mut Sat, lit: Lit) {
        if self.theory.lra.require(lit, Need::Problem) == Need::Search {
            sat.reconsider(lit.var());
        }
    }

    fn enforce_all(&mut self) {
        self.theory.lra.enforce_all();
    }

    fn as_main(&mut self) -> &mut dyn MainArithmetic {
        self
    }

    fn reset(&mut self, sat: &mut Sat) {
        sat.reset(&mut self.theory);
    }

    fn solve(
        &mut self,
        sat: &mut Sat,
        _: usize,
        mut assumptions: Vec<Lit>,
        budget: &Budget,
    ) -> Outcome {
        self.theory.begin_check();
        let outcome = sat.solve(&mut self.theory, &assumptions, budget);
        if outcome != Outcome::Unknown(Stop::Incomplete) {
            return outcome;
        }
        self.reset(sat);
        assumptions.push(self.theory.confine_to_small_models(sat.trail_mut()));
        sat.solve(&mut self.theory, &assumptions, budget)
    }

    fn solution(&mut self) -> Vec<Rat> {
        self.theory.solution()
    }

    fn position(&self, unknown: Node) -> Option<usize> {
        self.of_unknown.get(unknown.index()).map(Variable::index)
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.theory.statistics()
    }
}

impl MainArithmetic for SimplexArithmetic {
    fn push(&mut self, sat: &mut Sat, _: &[Lit], budget: &Budget) -> Result<(), Stop> {
        sat.settle(&mut self.theory, budget)?;
        self.theory.push();
        self.of_unknown.push();
        self.of_form.push();
        Ok(())
    }

    fn pop(&mut self) {
        self.theory.pop();
        self.of_unknown.pop();
        self.of_form.pop();
    }

    fn set_objective(&mut self, store: &Store, objective: Option<SumId>) {
        self.objective = objective.map(|sum| self.name(store, sum));
    }

    fn improve(&mut self, trail: &Trail, budget: &Budget) -> Result<Option<Delta>, Stop> {
        let (variable, factor) = self.objective.take().expect("an objective");
        let best = self.theory.optimize(
            trail,
            variable,
            Side::Upper.through(factor.is_positive()),
            budget,
        )?;
        Ok(best.map(|value| value.times(&factor)))
    }
}
