//! The simplex and the integer layer as the theory of a search for a proof.

use crate::{Additions, Arithmetic, Form, Visitor};
use farkas_lia::Lia;
use farkas_lra::{Side, Term, Threshold, Variable};
use farkas_num::{Int, Rat, linear};
use farkas_proof::{Bound, Proof};
use farkas_sat::{Outcome, Sat};
use farkas_term::{Sort, TermId};
use farkas_theory::{Budget, Lit, Need, Stop, Var};
use farkas_tuning::Tuning;
use rustc_hash::FxHashMap;

pub struct SimplexArithmetic {
    theory: Lia,
    variables: FxHashMap<TermId, Variable>,
    /// By form, its variable, whether that stands for its negation, and whether it is whole.
    slacks: Vec<Option<(Variable, bool, bool)>>,
    /// The ranges of variables that searches have added.
    added: Vec<std::ops::Range<usize>>,
}

impl SimplexArithmetic {
    pub fn new(tuning: Tuning, seed: u64) -> SimplexArithmetic {
        let (mut theory, (variables, slacks, added)) = (Lia::new(tuning, seed), Default::default());
        theory.witnesses = Some(Vec::new());
        SimplexArithmetic { theory, variables, slacks, added }
    }

    fn slack(&mut self, proof: &Proof, position: u32) -> (Variable, bool, bool) {
        self.slacks.resize(proof.cnf().forms.len(), None);
        *self.slacks[position as usize].get_or_insert_with(|| {
            let (mut form, mut is_whole) = (Vec::new(), true);
            for (unknown, coefficient) in &proof.cnf().forms[position as usize] {
                let is_integer = proof.terms().sort(*unknown) == Sort::Int;
                let entry = self.variables.entry(*unknown);
                let variable = *entry.or_insert_with(|| self.theory.new_variable(is_integer));
                form.push((variable, coefficient.clone()));
                is_whole &= is_integer;
            }
            form.sort_unstable_by_key(|term| term.0);
            let negated = linear::make_primitive(&mut form).is_negative();
            (self.theory.lra.simplex.slack(&form), negated, is_whole)
        })
    }
}

impl Arithmetic for SimplexArithmetic {
    fn bound(&mut self, sat: &mut Sat, proof: &Proof, bound: &Bound) -> Lit {
        let (variable, negated, is_whole) = self.slack(proof, bound.form);
        let limit = if negated { -&bound.limit } else { bound.limit.clone() };
        let threshold = match (is_whole, bound.is_strict != negated) {
            (true, is_strict) => Threshold::Gap(limit - Rat::from(i64::from(is_strict))),
            (false, true) => Threshold::Below(limit),
            (false, false) => Threshold::AtMost(limit),
        };
        self.theory.lra.atom(sat.trail_mut(), variable, threshold) ^ negated
    }

    fn require(&mut self, sat: &mut Sat, lit: Lit) {
        if self.theory.lra.require(lit, Need::Problem) == Need::Search {
            sat.reconsider(lit.var());
        }
    }

    fn reopen(&mut self, sat: &mut Sat) {
        sat.reset(&mut self.theory);
        self.theory.lra.enforce_all();
    }

    fn solve(&mut self, sat: &mut Sat, budget: &Budget) -> Outcome {
        let before = sat.trail().var_count();
        self.theory.begin_check();
        let outcome = sat.solve(&mut self.theory, &[], budget);
        self.added.push(before..sat.trail().var_count());
        outcome
    }

    fn look_ahead(
        &mut self,
        sat: &mut Sat,
        lits: &[Lit],
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        sat.look_ahead(&mut self.theory.lra, lits, budget)
    }

    fn additions(&mut self) -> Additions {
        let unknowns: FxHashMap<_, _> = self.variables.iter().map(|(&t, &v)| (v, t)).collect();
        let translate =
            |form: Vec<Term>| -> Form { form.into_iter().map(|t| (unknowns[&t.0], t.1)).collect() };
        let mut additions = Additions::default();
        for var in self.added.drain(..).flatten().map(Var::new) {
            let (variable, side, limit) = self.theory.lra.meaning(var.lit(true)).expect("an atom");
            debug_assert_eq!(side, Side::Upper);
            let (mut form, is_strict) = (Vec::new(), limit != limit.real.clone().into());
            self.theory.lra.simplex.expand(variable, &Int::ONE, &mut form);
            additions.atoms.insert(var, (translate(form), limit.real, is_strict));
        }
        for (mut clause, mut form) in self.theory.witnesses.take().into_iter().flatten() {
            clause.sort_unstable();
            clause.dedup();
            if !form.is_empty() {
                linear::make_primitive(&mut form);
                additions.splits.insert(clause, translate(form));
            }
        }
        additions
    }

    fn refutation(&mut self, sat: &mut Sat, visit: &mut Visitor) {
        sat.refutation(&mut self.theory, visit)
    }
}
