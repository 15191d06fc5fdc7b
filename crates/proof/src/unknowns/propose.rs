//! Finds the top-level formulas that define a variable: an equation, or an equation in either case.

use super::{Case, Fact};
use crate::{Linear, Literal, Proof, Result};
use farkas_num::{Rat, linear};
use farkas_term::{Op, Sort, TermId};
use farkas_theory::Budget;
use rustc_hash::{FxHashMap, FxHashSet};

impl Proof {
    /// The variables that the assertions define by cases. Only for a proof that is then dropped.
    pub fn defined_by_cases(
        mut self,
        assertions: &[TermId],
        budget: &Budget,
    ) -> Result<Vec<TermId>> {
        let mut conjuncts = Vec::new();
        assertions.iter().try_for_each(|&term| self.add_conjuncts(0, term, &mut conjuncts))?;
        self.propose(&conjuncts, &|_| true, budget)?;
        let proposals = self.unknowns.proposals.iter().filter(|proposal| proposal.1.len() > 1);
        let mut variables: Vec<_> = proposals.map(|proposal| *proposal.0).collect();
        variables.sort_unstable();
        Ok(variables)
    }

    pub(crate) fn propose(
        &mut self,
        conjuncts: &[Fact],
        allows: &dyn Fn(TermId) -> bool,
        budget: &Budget,
    ) -> Result<()> {
        let has_equation = |conjunct: &Fact| {
            self.is_equation(conjunct.0) || self.as_case(conjunct.0).next().is_some()
        };
        if !self.tuning.solve_equalities || !conjuncts.iter().any(has_equation) {
            return Ok(());
        }
        let bounded: FxHashSet<_> =
            conjuncts.iter().filter_map(|conjunct| self.bounded_variable(conjunct.0)).collect();
        for &(equation, step) in conjuncts {
            if !self.is_equation(equation) {
                continue;
            }
            // The newest variable is most often the one that the equation was written to define.
            let difference = self.primitive_difference(equation);
            self.charge(16, budget)?;
            let merit = |term: &&(TermId, Rat)| (!bounded.contains(&term.0), term.1.abs().is_one());
            if let Some(term) =
                self.solvable(&difference).filter(|term| allows(term.0)).max_by_key(merit)
            {
                let case = Case { condition: None, facts: vec![(equation, step)] };
                self.unknowns.proposals.insert(term.0, vec![(solved(&difference, term.0), case)]);
            }
        }
        if self.tuning.factor_ite {
            self.propose_by_cases(conjuncts, &bounded, allows, budget)
        } else {
            Ok(())
        }
    }

    fn propose_by_cases(
        &mut self,
        conjuncts: &[Fact],
        bounded: &FxHashSet<TermId>,
        allows: &dyn Fn(TermId) -> bool,
        budget: &Budget,
    ) -> Result<()> {
        let (mut seen, mut found) = (FxHashMap::default(), Vec::new());
        for &conjunct in conjuncts {
            for (condition, equation) in self.as_case(conjunct.0) {
                let difference = self.primitive_difference(equation);
                self.charge(16, budget)?;
                if !difference.is_integral(&self.terms) {
                    continue;
                }
                for &(variable, _) in
                    self.solvable(&difference).filter(|term| allows(term.0)).take(4)
                {
                    let case = (condition, equation, conjunct);
                    found.extend(seen.get(&(!condition, variable)).map(|&c| (variable, [c, case])));
                    seen.insert((condition, variable), case);
                }
            }
        }
        found.sort_by_key(|candidate| bounded.contains(&candidate.0));
        let mut used = FxHashSet::default();
        for (variable, cases) in found {
            if self.unknowns.proposals.contains_key(&variable) || !used.insert(cases[0].1) {
                continue;
            }
            let mut proposal = Vec::new();
            for (condition, equation, (disjunction, step)) in cases {
                let premises = [self.tautology(disjunction, 0)?, step];
                let step = self.steps.resolution(&[!condition, equation], &premises);
                let case = Case { condition: Some(condition), facts: vec![(equation, step)] };
                proposal.push((solved(&self.primitive_difference(equation), variable), case));
            }
            self.unknowns.proposals.insert(variable, proposal);
        }
        Ok(())
    }

    pub(crate) fn is_equation(&self, literal: Literal) -> bool {
        !literal.negated
            && self.terms.op(literal.term) == Op::Eq
            && self.terms.sort(self.terms.args(literal.term)[0]) != Sort::Bool
    }

    /// The ways to read a disjunction of two as a condition that implies an equation.
    fn as_case(&self, conjunct: Literal) -> impl Iterator<Item = (Literal, Literal)> {
        let negations = match (self.terms.op(conjunct.term), conjunct.negated) {
            _ if self.terms.args(conjunct.term).len() != 2 => None,
            (Op::Or, false) => Some([false, false]),
            (Op::Implies, false) => Some([true, false]),
            (Op::And, true) => Some([true, true]),
            _ => None,
        };
        let readings = negations.map(|negations| {
            let [a, b] = self.args(conjunct.term).map(|arg| self.literal(arg));
            let (a, b) = (a ^ negations[0], b ^ negations[1]);
            [(!a, b), (!b, a)]
        });
        readings.into_iter().flatten().filter(|reading| self.is_equation(reading.1))
    }

    /// The variable that a conjunct compares with a constant, if it does no more.
    fn bounded_variable(&self, conjunct: Literal) -> Option<TermId> {
        matches!(self.terms.op(conjunct.term), Op::Le | Op::Lt | Op::Ge | Op::Gt).then_some(())?;
        let mut sides = self.args(conjunct.term);
        sides.sort_by_key(|&side| self.terms.constant(side).is_some());
        let [variable, limit] = sides;
        self.terms.constant(limit).map(|_| variable)
    }

    fn primitive_difference(&self, equation: Literal) -> Linear {
        let difference = self.difference(equation.term);
        if difference.terms.is_empty() {
            return difference;
        }
        difference.times(&linear::primitive_part(&difference.terms, &mut Vec::new()).recip())
    }

    /// The variables that `difference = 0` can be solved for.
    fn solvable<'a>(&self, difference: &'a Linear) -> impl Iterator<Item = &'a (TermId, Rat)> {
        let is_integral = difference.is_integral(&self.terms);
        difference.terms.iter().filter(move |(unknown, coefficient)| {
            let stays_whole = is_integral && coefficient.abs().is_one();
            self.terms.op(*unknown) == Op::Var
                && (stays_whole || self.terms.sort(*unknown) == Sort::Real)
                && !self.unknowns.proposals.contains_key(unknown)
        })
    }
}

/// What `difference = 0` makes of one of its variables.
fn solved(difference: &Linear, variable: TermId) -> Linear {
    let (own, terms): (Vec<_>, _) =
        difference.terms.iter().cloned().partition(|term| term.0 == variable);
    Linear { terms, constant: difference.constant.clone() }.times(&-own[0].1.recip())
}
