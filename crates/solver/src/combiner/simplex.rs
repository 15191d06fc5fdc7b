//! The simplex as a member: a variable for each unknown and form, and an atom for each bound.

use super::Atom;
use crate::{Budget, Config, Stop, Tracing};
use farkas_base::ScopedTable;
use farkas_lia::Lia;
use farkas_lra::{Side, Term, Threshold, Variable};
use farkas_num::{Delta, Int, Rat, linear};
use farkas_simplify::{Node, Relation, Store, SumId};
use farkas_theory::{Lit, Trail, Var};
use rustc_hash::FxHashMap;

pub struct SimplexMember {
    pub lia: Lia,
    of_unknown: ScopedTable<Option<Variable>>,
    /// The same, by rising variable.
    unknowns: Vec<(Node, Variable)>,
    /// The variable of each form, and whether it stands for the form's negation.
    of_form: ScopedTable<Option<(Variable, bool)>>,
    /// A variable and a factor whose product is to be maximised.
    pub objective: Option<(Variable, Rat)>,
    /// Whether this search assumes the small-model bound.
    pub is_confined: bool,
    /// For each scope, the numbers of unknowns and of witnesses.
    marks: Vec<(usize, usize)>,
    terms: Vec<(Variable, Rat)>,
    form: Vec<Term>,
}

impl SimplexMember {
    pub fn new(config: &Config) -> SimplexMember {
        let mut lia = Lia::new(config.tuning, config.seed);
        lia.witnesses = (config.tracing == Tracing::Proofs).then(Vec::new);
        SimplexMember {
            lia,
            of_unknown: ScopedTable::default(),
            unknowns: Vec::new(),
            of_form: ScopedTable::default(),
            objective: None,
            is_confined: false,
            marks: Vec::new(),
            terms: Vec::new(),
            form: Vec::new(),
        }
    }

    pub fn variable(&self, unknown: Node) -> Option<Variable> {
        self.of_unknown.get(unknown.index())
    }

    pub fn unknowns(&self) -> impl Iterator<Item = (Node, Variable)> {
        self.unknowns.iter().copied()
    }

    /// Gives an unknown that has no variable one.
    pub fn add_unknown(&mut self, unknown: Node, is_integer: bool) -> Variable {
        let variable = self.lia.new_variable(is_integer);
        self.of_unknown.set(unknown.index(), Some(variable));
        self.unknowns.push((unknown, variable));
        variable
    }

    /// A variable and a factor whose product is a form.
    fn name(
        &mut self,
        form: &[(Node, Rat)],
        is_integer: &impl Fn(Node) -> bool,
    ) -> (Variable, Rat) {
        self.terms.clear();
        for &(unknown, ref coefficient) in form {
            let variable = self
                .variable(unknown)
                .unwrap_or_else(|| self.add_unknown(unknown, is_integer(unknown)));
            self.terms.push((variable, coefficient.clone()));
        }
        self.terms.sort_unstable_by_key(|term| term.0);
        let factor = linear::primitive_part(&self.terms, &mut self.form);
        (self.lia.lra.simplex.slack(&self.form), factor)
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
        let name = self.of_form.get(form.index()).unwrap_or_else(|| {
            let (variable, factor) =
                self.name(store.terms(form), &|unknown| store.is_integer(unknown));
            self.of_form.set(form.index(), Some((variable, factor.is_negative())));
            (variable, factor.is_negative())
        });
        self.threshold(trail, name, store.is_integral(form), limit, strict)
    }

    /// The literal for an inequality that no formula has.
    pub fn atom(
        &mut self,
        trail: &mut Trail,
        atom: &Atom,
        is_integer: &impl Fn(Node) -> bool,
    ) -> Lit {
        debug_assert_ne!(atom.relation, Relation::Equal);
        let (variable, factor) = self.name(&atom.form, is_integer);
        let is_integral = atom.form.iter().all(|term| is_integer(term.0));
        let (name, strict) = ((variable, factor.is_negative()), atom.relation == Relation::Below);
        self.threshold(trail, name, is_integral, &atom.limit, strict)
    }

    fn threshold(
        &mut self,
        trail: &mut Trail,
        (variable, negated): (Variable, bool),
        is_integral: bool,
        limit: &Rat,
        strict: bool,
    ) -> Lit {
        debug_assert!(!is_integral || limit.is_integer());
        let (limit, strict) = if negated { (-limit, !strict) } else { (limit.clone(), strict) };
        let threshold = match (is_integral, strict) {
            (true, true) => Threshold::Gap(limit - Rat::ONE),
            (true, false) => Threshold::Gap(limit),
            (false, true) => Threshold::Below(limit),
            (false, false) => Threshold::AtMost(limit),
        };
        self.lia.lra.atom(trail, variable, threshold) ^ negated
    }

    /// A form over original variables, in terms of their unknowns.
    fn translate(&self, form: &[Term]) -> Vec<(Node, Rat)> {
        let unknown =
            |variable| self.unknowns[self.unknowns.partition_point(|it| it.1 < variable)].0;
        form.iter().map(|term| (unknown(term.0), term.1.clone().into())).collect()
    }

    pub fn meaning(&self, var: Var) -> Option<Atom> {
        let (variable, _, limit) = self.lia.lra.meaning(var.lit(true))?;
        let mut form = Vec::new();
        self.lia.lra.simplex.expand(variable, &Int::ONE, &mut form);
        let relation = if limit.eps.is_zero() { Relation::AtMost } else { Relation::Below };
        Some(Atom { form: self.translate(&form), relation, limit: limit.real })
    }

    /// By sorted lemma that is no Farkas sum, an integer form on either side of which it is one.
    pub fn splits(&self) -> FxHashMap<Vec<Lit>, Vec<(Node, Rat)>> {
        let witnesses = self.lia.witnesses.iter().flatten().filter(|it| !it.1.is_empty());
        let split = |(mut clause, mut form): (Vec<Lit>, Vec<Term>)| {
            clause.sort_unstable();
            clause.dedup();
            linear::make_primitive(&mut form);
            (clause, self.translate(&form))
        };
        witnesses.cloned().map(split).collect()
    }

    pub fn begin_check(&mut self) {
        self.is_confined = false;
        self.lia.begin_check();
    }

    pub fn set_objective(&mut self, store: &Store, sum: SumId) {
        self.objective = Some(self.name(store.terms(sum), &|unknown| store.is_integer(unknown)));
    }

    pub fn improve(&mut self, trail: &Trail, budget: &Budget) -> Result<Option<Delta>, Stop> {
        let (variable, factor) = self.objective.take().expect("an objective");
        let side = Side::Upper.through(factor.is_positive());
        Ok(self.lia.optimize(trail, variable, side, budget)?.map(|value| value.times(&factor)))
    }

    pub fn push(&mut self) {
        self.marks.push((self.unknowns.len(), self.lia.witnesses.as_ref().map_or(0, Vec::len)));
        self.lia.push();
        self.of_unknown.push();
        self.of_form.push();
    }

    pub fn pop(&mut self) {
        let (unknowns, witnesses) = self.marks.pop().expect("an open scope");
        self.unknowns.truncate(unknowns);
        self.lia.witnesses.iter_mut().for_each(|list| list.truncate(witnesses));
        self.lia.pop();
        self.of_unknown.pop();
        self.of_form.pop();
    }
}
