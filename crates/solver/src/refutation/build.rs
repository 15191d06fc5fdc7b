//! Replays the trace of a search into a [`Refutation`].

use super::resources::Resources;
use super::{Meaning, Refutation, Rule};
use crate::gates::{LEMMA, Part};
use crate::{Budget, Problem, Search, Stop};
use farkas_euf::Id;
use farkas_num::Rat;
use farkas_sat::Inference;
use farkas_simplify::trace::StepId;
use farkas_simplify::{Formula, Node};
use farkas_theory::{Lit, Var};
use rustc_hash::FxHashMap;

pub struct Builder<'a> {
    pub search: &'a Search,
    problem: &'a Problem,
    pub budget: &'a Budget,
    pub refutation: Refutation,
    /// By clause of the trace, its position in the refutation.
    pub positions: Vec<u32>,
    /// The variables of subformulas that were written in place.
    inlined: FxHashMap<Node, Lit>,
    splits: FxHashMap<Vec<Lit>, Vec<(Node, Rat)>>,
    pub resources: Resources,
    /// By node of the e-graph, its position among the terms of the refutation.
    pub made: FxHashMap<Id, u32>,
}

impl Search {
    /// After [`Outcome::Unsat`](crate::Outcome::Unsat) with a trace for proofs, the refutation of the
    /// formulas and the assumptions.
    pub fn refutation(&self, problem: &Problem, budget: &Budget) -> Result<Refutation, Stop> {
        let (trace, store) = (self.sat.trace().expect("a trace"), problem.simplifier.store());
        budget.spend((store.node_count() + trace.clause_count()) as u64)?;
        let meanings = self.gates.meanings(store, self.sat.trail().var_count());
        let mut builder = Builder {
            search: self,
            problem,
            budget,
            refutation: Refutation {
                meanings,
                terms: Vec::new(),
                lits: Vec::new(),
                clauses: Vec::new(),
            },
            positions: vec![0; trace.clause_count()],
            inlined: FxHashMap::default(),
            splits: self.combiner.simplex.splits(),
            resources: Resources::default(),
            made: FxHashMap::default(),
        };
        trace.replay(self.roots(), |clause, lits, inference| {
            budget.spend(16 + lits.len() as u64)?;
            builder.positions[clause.index()] = match inference {
                Inference::Given(LEMMA) | Inference::Lemma => builder.lemma(lits)?,
                Inference::Given(tag) => builder.given(lits, tag),
                Inference::Resolution(chain) => {
                    let premises =
                        chain.iter().map(|link| (builder.positions[link.0.index()], link.1));
                    builder.add(lits, Rule::Resolution(premises.collect()))
                }
            };
            Ok(())
        })?;
        let mut premises = Vec::from_iter(
            trace.conclusion().map(|it| (builder.positions[it.index()], Lit::from_code(0))),
        );
        for position in self.failed_assumptions() {
            let lit = self.assumptions[position];
            premises.push((builder.add(&[lit], Rule::Fact(problem.assumptions[position].1)), lit));
        }
        builder.add(&[], Rule::Resolution(premises.into()));
        Ok(builder.refutation)
    }
}

impl Builder<'_> {
    /// Adds a clause without its selectors, which are true, and returns its position.
    pub fn add(&mut self, lits: &[Lit], rule: Rule) -> u32 {
        for &lit in lits.iter().filter(|&&lit| self.search.selectors.binary_search(&!lit).is_err())
        {
            self.explain(lit.var());
            self.refutation.lits.push(lit);
        }
        debug_assert!(
            !matches!(&rule, Rule::Resolution(premises) if premises.iter().any(|it| it.0 as usize >= self.refutation.clauses.len()))
        );
        self.refutation.clauses.push((self.refutation.lits.len(), rule));
        self.refutation.clauses.len() as u32 - 1
    }

    /// Sees to it that a variable has its meaning.
    fn explain(&mut self, var: Var) {
        if let Meaning::Nothing = self.refutation.meanings[var.index()] {
            let atom = self.search.combiner.meaning(var).map(|atom| Meaning::Atom(atom.into()));
            let meaning = atom.or_else(|| self.equality_meaning(var));
            self.refutation.meanings[var.index()] = meaning.expect("an atom");
        }
    }

    pub fn new_lit(&mut self, meaning: Meaning) -> Lit {
        self.refutation.meanings.push(meaning);
        Var::new(self.refutation.meanings.len() - 1).lit(true)
    }

    fn lit(&mut self, formula: Formula) -> Lit {
        let node = formula.node();
        let known = self.search.gates.lit(node).or_else(|| self.inlined.get(&node).copied());
        let lit = known.unwrap_or_else(|| {
            let lit = self.new_lit(Meaning::Formula(node.formula()));
            *self.inlined.entry(node).or_insert(lit)
        });
        lit ^ formula.is_negated()
    }

    /// A clause of the internaliser, from its parts.
    fn given(&mut self, lits: &[Lit], tag: u32) -> u32 {
        let (simplifier, mut premises) = (&self.problem.simplifier, Vec::new());
        for (_, part) in self.search.gates.parts(tag) {
            let (Part::Fact(formula) | Part::Gate(formula, _) | Part::Lemma(formula, _)) = part;
            let mut clause = vec![!self.lit(formula)];
            let position = match part {
                Part::Fact(_) => {
                    self.add(&[!clause[0]], Rule::Fact(simplifier.trace().fact(formula)))
                }
                Part::Gate(_, position) => {
                    simplifier.store().gate(formula, position, |it| clause.push(self.lit(it)));
                    self.add(&clause, Rule::Gate(formula, position))
                }
                Part::Lemma(_, cases) => {
                    clause.extend(cases.into_iter().flatten());
                    self.plain_lemma(&clause)
                }
            };
            premises.push((position, clause[0]));
        }
        premises.reverse();
        if let [(only, _)] = premises[..] {
            only
        } else {
            self.add(lits, Rule::Resolution(premises.into()))
        }
    }

    fn lemma(&mut self, lits: &[Lit]) -> Result<u32, Stop> {
        if let Some(rule) = self.equality_rule(lits) {
            return Ok(self.add(lits, rule));
        }
        if !self.splits.is_empty() {
            let mut sorted = lits.to_vec();
            sorted.sort_unstable();
            if let Some(form) = self.splits.get(&sorted) {
                return Ok(self.add(lits, Rule::Split(form[..].into())));
            }
        }
        Ok(self.resource_lemma(lits)?.unwrap_or_else(|| self.plain_lemma(lits)))
    }

    fn plain_lemma(&mut self, lits: &[Lit]) -> u32 {
        if self.search.combiner.finite.is_none() {
            return self.add(lits, Rule::Lemma);
        }
        let mut steps = Vec::<StepId>::new();
        for lit in lits {
            self.explain(lit.var());
            self.search.domain_steps(
                self.problem,
                &self.refutation.meanings[lit.var().index()],
                &mut steps,
            );
        }
        steps.sort_unstable_by_key(|step| step.index());
        steps.dedup();
        self.add(lits, Rule::Bounded(steps.into()))
    }
}
