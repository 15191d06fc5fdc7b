//! Gives the theory a variable for each unknown and form, and an atom for each bound.

use crate::Config;
use farkas_lia::Lia;
use farkas_lra::{Need, Term, Threshold, Variable};
use farkas_num::Rat;
use farkas_sat::Sat;
use farkas_simplify::{Node, ScopedTable, Store, SumId};
use farkas_theory::{Lit, Trail};

pub struct Arithmetic {
    pub theory: Lia,
    of_unknown: ScopedTable<Option<Variable>>,
    /// The variable of each form, and whether it stands for the form's negation.
    of_form: ScopedTable<Option<(Variable, bool)>>,
    terms: Vec<Term>,
}

impl Arithmetic {
    pub fn new(config: &Config) -> Arithmetic {
        let (of_unknown, of_form, terms) = Default::default();
        Arithmetic { theory: Lia::new(config.tuning, config.seed), of_unknown, of_form, terms }
    }

    pub fn variable(&self, unknown: Node) -> Option<Variable> {
        self.of_unknown.get(unknown.index())
    }

    /// The literal for `form <= limit`, or `form < limit` if `strict`.
    pub fn bound(
        &mut self,
        trail: &mut Trail,
        store: &Store,
        form: SumId,
        limit: &Rat,
        strict: bool,
    ) -> Lit {
        let (variable, negated) =
            self.of_form.get(form.index()).unwrap_or_else(|| self.add_form(store, form));
        let (limit, strict) = if negated { (-limit, !strict) } else { (limit.clone(), strict) };
        let threshold = match (store.is_integral(form), strict) {
            (true, true) => Threshold::Gap(limit - Rat::ONE),
            (true, false) => Threshold::Gap(limit),
            (false, true) => Threshold::Below(limit),
            (false, false) => Threshold::AtMost(limit),
        };
        self.theory.lra.atom(trail, variable, threshold) ^ negated
    }

    /// Says that a clause depends on a literal from [`Arithmetic::bound`].
    pub fn require(&mut self, sat: &mut Sat, lit: Lit) {
        if self.theory.lra.require(lit, Need::Problem) != Need::Problem {
            sat.reconsider(lit.var());
        }
    }

    fn add_form(&mut self, store: &Store, form: SumId) -> (Variable, bool) {
        self.terms.clear();
        for (unknown, coefficient) in store.terms(form) {
            let variable = self.variable(*unknown).unwrap_or_else(|| {
                let variable = self.theory.new_variable(store.is_integer(*unknown));
                self.of_unknown.set(unknown.index(), Some(variable));
                variable
            });
            self.terms.push((variable, coefficient.numer()));
        }
        self.terms.sort_unstable_by_key(|term| term.0);
        let negated = farkas_num::linear::make_primitive(&mut self.terms).is_negative();
        let entry = (self.theory.lra.simplex.slack(&self.terms), negated);
        self.of_form.set(form.index(), Some(entry));
        entry
    }

    pub fn push(&mut self) {
        self.theory.push();
        self.of_unknown.push();
        self.of_form.push();
    }

    pub fn pop(&mut self) {
        self.theory.pop();
        self.of_unknown.pop();
        self.of_form.pop();
    }
}
