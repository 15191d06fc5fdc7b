//! Comparisons of a choice between constants, defined by its conditions with no arithmetic left.
//!
//! A test for a value holds only if a branch with that value is taken. To see that, take the paths
//! of all leaves, of which one holds. Those with lower values put the choice on a ladder of upper
//! bounds whose top contradicts the test, and likewise those with higher ones.

use super::Meaning;
use crate::steps::Promise;
use crate::{Literal, Proof, Result, StepId};
use farkas_num::Rat;
use farkas_term::{Op, TermId};
use farkas_theory::{Budget, Lit, Var};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// `choice op limit`, for one of `=`, `<=` and `<`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub(super) choice: TermId,
    pub(super) op: Op,
    pub(super) limit: Rat,
}

impl Test {
    fn accepts(&self, value: &Rat) -> bool {
        match self.op {
            Op::Eq => *value == self.limit,
            Op::Le => *value <= self.limit,
            _ => *value < self.limit,
        }
    }
}

/// The leaves of a choice.
pub struct Outcomes {
    /// By rising value.
    constants: Vec<(Rat, u32)>,
    /// Inner choices, each with the branches on its path that rule out one of its values.
    inner: Vec<(u32, FxHashMap<Rat, u32>)>,
}

impl Outcomes {
    fn with_value(&self, value: &Rat) -> &[(Rat, u32)] {
        let start = self.constants.partition_point(|leaf| leaf.0 < *value);
        let rest = &self.constants[start..];
        &rest[..rest.partition_point(|leaf| leaf.0 == *value)]
    }
}

/// What the proofs of all tests of one choice share.
pub struct Ladders {
    cover: Option<StepId>,
    /// From the lowest value up and from the highest down: premises, and for each value the bound
    /// that so many of them lead to.
    sides: [(Vec<StepId>, Vec<Rung>); 2],
}

type Rung = (Rat, Literal, usize);

impl Proof {
    /// The literal for a test, which `spelling` says too.
    pub(super) fn test(&mut self, test: Test, spelling: Option<Literal>) -> Result<Lit> {
        if let Some(&lit) = self.encoder.atoms.tests.get(&test) {
            return Ok(lit);
        }
        let literal = match spelling {
            Some(literal) => literal,
            None => self.compare(test.op, test.choice, &test.limit)?,
        };
        let lit = self.encoder.new_lit(literal, Meaning::Test(test.clone()));
        self.encoder.atoms.tests.insert(test, lit);
        Ok(lit)
    }

    fn outcomes(&mut self, choice: TermId, budget: &Budget) -> Result<Arc<Outcomes>> {
        if let Some(outcomes) = self.encoder.branches.outcomes.get(&choice) {
            return Ok(outcomes.clone());
        }
        let mut outcomes = Outcomes { constants: Vec::new(), inner: Vec::new() };
        for leaf in self.tree(choice, budget)?.filter(|&at| self.branch(at).is_leaf) {
            let outcome = self.outcome(leaf);
            if let Some(value) = self.terms.constant(outcome) {
                outcomes.constants.push((value.clone(), leaf));
                continue;
            }
            let mut excluded = FxHashMap::default();
            for above in std::iter::successors(Some(leaf), |&at| self.branch(at).parent) {
                budget.spend(8)?;
                let test = self.as_value_test(!self.branch(above).condition);
                let value = test.filter(|test| test[0] == outcome).map(|test| test[1]);
                excluded
                    .extend(value.and_then(|v| self.terms.constant(v)).map(|v| (v.clone(), above)));
            }
            outcomes.inner.push((leaf, excluded));
        }
        outcomes.constants.sort();
        Ok(self.encoder.branches.outcomes.entry(choice).or_insert(outcomes.into()).clone())
    }

    /// The same test of the inner choice at a leaf.
    fn inner_test(&mut self, test: &Test, leaf: u32) -> Result<Lit> {
        self.test(Test { choice: self.outcome(leaf), ..test.clone() }, None)
    }

    /// The conjunction of a leaf's path and the same test of its inner choice.
    fn inner_case(&mut self, test: &Test, leaf: u32) -> Result<(Literal, Literal)> {
        let inner = self.inner_test(test, leaf)?;
        let inner = self.cnf().literal(inner);
        let operands = [self.formula(self.branch(leaf).path)?, inner.term];
        Ok((Literal::of(self.app(Op::And, &operands)?), inner))
    }

    /// Adds the clauses that make a literal of a test imply what it says.
    pub(super) fn define_test(&mut self, lit: Lit, test: &Test, budget: &Budget) -> Result<()> {
        let (outcomes, literal) = (self.outcomes(test.choice, budget)?, self.cnf().literal(lit));
        let is_equality = test.op == Op::Eq;
        let is_open =
            |leaf: &&(u32, FxHashMap<_, _>)| !is_equality || !leaf.1.contains_key(&test.limit);
        let inner = outcomes.inner.iter().filter(is_open).map(|leaf| leaf.0);
        let constants =
            if is_equality { outcomes.with_value(&test.limit) } else { &outcomes.constants };
        if is_equality && lit.is_positive() {
            let mut cases: Vec<_> = constants.iter().map(|leaf| self.branch(leaf.1).path).collect();
            for leaf in inner {
                cases.push(self.inner_case(test, leaf)?.0);
            }
            let clause: Vec<_> = cases.iter().copied().chain([!literal]).collect();
            let step = self.steps.promise(Promise::Support(lit.var().index() as u32), &clause);
            self.encoder.add(&[!lit], &cases, [step]);
            return Ok(());
        }
        for (_, leaf) in constants.iter().filter(|leaf| test.accepts(&leaf.0) != lit.is_positive())
        {
            let (equation, taken) = self.taken(*leaf)?;
            let premises = [taken].into_iter().chain(self.steps.link(equation, !literal));
            self.encoder.add(&[!lit], &[!self.branch(*leaf).path], premises);
        }
        for leaf in inner {
            let (equation, taken) = self.taken(leaf)?;
            let same = self.inner_test(test, leaf)? ^ !lit.is_positive();
            let lemma = self.steps.lemma(&[!equation, !literal, self.encoder.cnf.literal(same)]);
            let lits = [!lit, self.encoder.want(same)];
            self.encoder.add(&lits, &[!self.branch(leaf).path], [taken, lemma]);
        }
        Ok(())
    }

    fn ladders(&mut self, choice: TermId, budget: &Budget) -> Result<Arc<Ladders>> {
        if let Some(ladders) = self.encoder.branches.ladders.get(&choice) {
            return Ok(ladders.clone());
        }
        let (tree, outcomes) = (self.tree(choice, budget)?, self.outcomes(choice, budget)?);
        let mut ladders = Ladders { cover: self.cover(tree)?, sides: Default::default() };
        let mut groups: Vec<_> = outcomes.constants.chunk_by(|a, b| a.0 == b.0).collect();
        for ((premises, rungs), op) in ladders.sides.iter_mut().zip([Op::Le, Op::Ge]) {
            for group in &groups {
                let rung = self.compare(op, choice, &group[0].0)?;
                premises.extend(rungs.last().and_then(|last: &Rung| self.steps.link(last.1, rung)));
                for &(_, leaf) in *group {
                    let (equation, taken) = self.taken(leaf)?;
                    let (clause, bound) = ([!self.branch(leaf).path, rung], [!equation, rung]);
                    let parts = [taken, self.steps.lemma(&bound)];
                    premises.push(self.steps.resolution(&clause, &parts));
                }
                rungs.push((group[0].0.clone(), rung, premises.len()));
            }
            groups.reverse();
        }
        Ok(self.encoder.branches.ladders.entry(choice).or_insert(ladders.into()).clone())
    }

    /// Keeps the promise that a test for a value holds only in the cases of a clause.
    pub(crate) fn prove_support(
        &mut self,
        variable: u32,
        clause: &[Literal],
        budget: &Budget,
    ) -> Result<StepId> {
        let literal = self.cnf().literal(Var::new(variable as usize).lit(true));
        let Meaning::Test(test) = self.cnf().variables[variable as usize].1.clone() else {
            unreachable!("a test")
        };
        let ladders = self.ladders(test.choice, budget)?;
        let mut premises = Vec::from_iter(ladders.cover);
        for ((steps, rungs), is_lower) in ladders.sides.iter().zip([true, false]) {
            let is_passed = |rung: &Rung| rung.0 != test.limit && (rung.0 < test.limit) == is_lower;
            if let Some((_, rung, end)) = rungs[..rungs.partition_point(is_passed)].last() {
                premises.extend(&steps[..*end]);
                premises.extend(self.steps.link(*rung, !literal));
            }
        }
        for (leaf, excluded) in &self.outcomes(test.choice, budget)?.inner {
            let ((equation, taken), path) = (self.taken(*leaf)?, self.branch(*leaf).path);
            let (mut parts, mut clause) = (vec![taken], vec![!path, !literal]);
            if let Some(&above) = excluded.get(&test.limit) {
                parts.push(self.steps.lemma(&[!equation, !literal, !self.branch(above).condition]));
                self.descend(above, *leaf, &mut parts)?;
            } else {
                let (case, inner) = self.inner_case(&test, *leaf)?;
                parts.push(self.steps.lemma(&[!equation, !literal, inner]));
                parts.push(self.tautology(!case, 0)?);
                clause.push(case);
            }
            premises.push(self.steps.resolution(&clause, &parts));
        }
        Ok(self.steps.resolution(clause, &premises))
    }
}
