//! Gives each clause of a refutation its step.

use crate::steps::{Lazy, Rule as Alethe, StepId};
use crate::{Elaborator, Literal, Proof, Result};
use farkas_num::Rat;
use farkas_solver::{Axiom, Refutation, Rule};
use farkas_term::{Op, Sort, TermId};

impl Elaborator<'_> {
    /// The proof for a refutation of some assertions and assumptions. It takes the store of terms with it.
    pub fn prove(mut self, refutation: &Refutation, premises: &[TermId]) -> Result<Proof> {
        self.budget.tick(16 * premises.len())?;
        self.hints.positions =
            premises.iter().copied().zip(0..premises.len() as u32).rev().collect();
        self.name_terms(&refutation.terms)?;
        // Two variables of the search may be spelled alike. A clause that this makes a tautology has
        // no step, and none is needed: resolution goes through without it.
        let mut steps = vec![None; refutation.clause_count()];
        let (mut clause, mut signs) = (Vec::new(), Vec::new());
        for (position, lits, rule) in refutation.clauses() {
            self.budget.spend(16 + lits.len() as u64)?;
            clause.clear();
            for &lit in lits {
                clause.push(self.literal(&refutation.meanings, lit)?);
            }
            signs.resize(self.terms.len(), 0_u8);
            clause.iter().for_each(|it| signs[it.term.index()] |= 1 << u8::from(it.negated));
            let opposed =
                clause.iter().filter(|it| std::mem::take(&mut signs[it.term.index()]) == 3);
            if opposed.count() == 0 {
                steps[position] = Some(self.step(&clause, rule, &steps)?);
            }
        }
        self.finish_with(steps.pop().flatten().expect("the empty clause"))
    }

    fn step(
        &mut self,
        clause: &[Literal],
        rule: &Rule,
        earlier: &[Option<StepId>],
    ) -> Result<StepId> {
        let lazy = match rule {
            Rule::Fact(step) => return self.claim(*step).map(|steps| StepId(steps.start)),
            Rule::Gate(formula, position) => return self.gate(*formula, *position),
            Rule::Connective(position) => {
                let (term, steps) = (clause[0].term, self.definition(clause[0].term)?);
                let is_and = self.terms.op(term) == Op::And;
                return Ok(StepId(if is_and { steps.end - 1 } else { steps.start + 1 + position }));
            }
            Rule::Resolution(premises) => {
                let premises: Vec<_> =
                    premises.iter().filter_map(|it| earlier[it.0 as usize]).collect();
                return Ok(self.steps.resolution(clause, &premises));
            }
            Rule::Overload(tasks) => {
                let start = self.steps.arguments.len() as u32;
                for (unknown, duration) in tasks {
                    let task = match unknown {
                        Some(unknown) => self.name(*unknown)?.term,
                        None => self.number(&Rat::ZERO, Sort::Int)?,
                    };
                    let duration = self.number(duration, self.terms.sort(task))?;
                    self.steps.arguments.extend([task, duration]);
                }
                let rule = Alethe::UnaryResource(start, self.steps.arguments.len() as u32);
                return Ok(self.steps.add(rule, clause, &[]));
            }
            Rule::Axiom(axiom) => return Ok(self.instance(*axiom, clause)),
            Rule::Congruence => Lazy::Congruence,
            Rule::Lemma => Lazy::Lemma,
            Rule::Split(form) => {
                let form = self.combination(form, &Rat::ZERO)?;
                Lazy::Split(self.sum(&form, Sort::Int)?)
            }
            Rule::Bounded(steps) => {
                let start = self.hints.granted.len() as u32;
                self.hints.granted.extend(steps.iter());
                Lazy::Bounded(start, self.hints.granted.len() as u32)
            }
        };
        Ok(self.steps.lazy(lazy, clause))
    }

    /// The step for an instance of an axiom. The search may have put its literals in any order.
    fn instance(&mut self, axiom: Axiom, clause: &[Literal]) -> StepId {
        let rule = match axiom {
            Axiom::ReadOverWrite => "array_read",
            Axiom::Extensionality => "array_ext",
            Axiom::Constructors => "datatype_cases",
            Axiom::Tester => "datatype_test",
            Axiom::Acyclicity => "datatype_clash",
            Axiom::Pigeonhole => "pigeonhole",
            Axiom::Distinct => unreachable!("a trace for proofs has `distinct` in pairs"),
        };
        self.steps.axiom(rule, clause)
    }
}
