//! Comparisons of a choice between constants, defined by its conditions with no arithmetic left.
//!
//! A test for a value holds only if a branch with that value is taken. To see that, take the paths
//! of all leaves, of which one holds. Those with lower values bound the choice from above, and those
//! with higher ones from below. Both bounds are proved once for each value, from its neighbour's.

use super::Meaning;
use crate::steps::Promise;
use crate::unknowns::Fact;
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
    rungs: Vec<Rung>,
    /// The step that concludes the paths of the inner choices, or the first rung's `rest`.
    start: Option<StepId>,
}

/// One value of a choice.
struct Rung {
    value: Rat,
    /// The step from `rest`, the disjunction of the paths with this value or a higher one, to those
    /// with this value and the next rung's `rest`; none if that is just one path.
    unfolding: Option<StepId>,
    /// That the choice is at least the value, and the step to that from `rest`.
    at_least: Fact,
    /// That it is at most the value, and the step to that, the next `rest` or an inner choice's path.
    at_most: Fact,
}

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
        budget.tick(16 * (outcomes.inner.len() + constants.len()))?;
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

    /// Resolves some first premises with the bound that each leaf of a group implies, and with that
    /// of the neighbouring rung, to a clause of the bound and `others`.
    fn rung(
        &mut self,
        choice: TermId,
        op: Op,
        group: &[(Rat, u32)],
        first: impl IntoIterator<Item = StepId>,
        neighbour: Option<Fact>,
        others: &[Literal],
    ) -> Result<Fact> {
        let (bound, mut premises) = (self.compare(op, choice, &group[0].0)?, Vec::from_iter(first));
        for &(_, leaf) in group {
            let (equation, taken) = self.taken(leaf)?;
            premises.extend([taken, self.steps.lemma(&[!equation, bound])]);
        }
        if let Some((next, step)) = neighbour {
            premises.extend(
                (op == Op::Ge).then_some(step).into_iter().chain(self.steps.link(next, bound)),
            );
        }
        Ok((bound, self.steps.resolution(&[others, &[bound]].concat(), &premises)))
    }

    fn ladders(&mut self, choice: TermId, budget: &Budget) -> Result<Arc<Ladders>> {
        if let Some(ladders) = self.encoder.branches.ladders.get(&choice) {
            return Ok(ladders.clone());
        }
        let (tree, outcomes) = (self.tree(choice, budget)?, self.outcomes(choice, budget)?);
        let groups: Vec<_> = outcomes.constants.chunk_by(|a, b| a.0 == b.0).collect();
        let (mut rests, mut lower, mut foldings) = (Vec::new(), Vec::new(), Vec::new());
        for group in groups.iter().rev() {
            budget.tick(32 * group.len())?;
            let paths =
                group.iter().map(|leaf| self.branch(leaf.1).path).chain(rests.last().copied());
            let paths: Vec<_> = paths.collect();
            let operands =
                paths.iter().map(|&path| self.formula(path)).collect::<Result<Vec<_>>>()?;
            let disjunction = self.app(Op::Or, &operands)?;
            let (rest, is_compound) = (self.literal(disjunction), paths.len() > 1);
            let unfolding = is_compound.then(|| self.tautology(rest, 0)).transpose()?;
            for position in (0..paths.len()).filter(|_| is_compound) {
                foldings.push(self.tautology(!rest, position)?);
            }
            let at_least = self.rung(
                choice,
                Op::Ge,
                group,
                unfolding,
                lower.last().map(|l: &(_, _)| l.1),
                &[!rest],
            )?;
            rests.push(rest);
            lower.push((unfolding, at_least));
        }
        let mut others: Vec<_> =
            outcomes.inner.iter().map(|leaf| self.branch(leaf.0).path).collect();
        let (premises, inner) =
            (self.cover(tree)?.into_iter().chain(foldings).collect::<Vec<_>>(), others.len());
        others.extend(rests.pop());
        let start = (!premises.is_empty()).then(|| self.steps.resolution(&others, &premises));
        let mut ladders = Ladders { rungs: Vec::new(), start };
        for (group, (unfolding, at_least)) in groups.into_iter().zip(lower.into_iter().rev()) {
            budget.tick(inner + 32 * group.len())?;
            others.truncate(inner);
            others.extend(rests.pop());
            let below = ladders.rungs.last().map(|rung| rung.at_most);
            let first = below.map(|below| below.1).or(start).into_iter().chain(unfolding);
            let at_most =
                self.rung(choice, Op::Le, group, first.collect::<Vec<_>>(), below, &others)?;
            ladders.rungs.push(Rung { value: group[0].0.clone(), unfolding, at_least, at_most });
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
        let (lower, mut higher) =
            ladders.rungs.split_at(ladders.rungs.partition_point(|r| r.value < test.limit));
        let mut premises =
            Vec::from_iter(lower.last().map(|rung| rung.at_most.1).or(ladders.start));
        premises.extend(lower.last().and_then(|rung| self.steps.link(rung.at_most.0, !literal)));
        if higher.first().is_some_and(|rung| rung.value == test.limit) {
            premises.extend(higher[0].unfolding);
            higher = &higher[1..];
        }
        if let Some(&Rung { at_least: (bound, step), .. }) = higher.first() {
            premises.extend([step].into_iter().chain(self.steps.link(bound, !literal)));
        }
        for (leaf, excluded) in &self.outcomes(test.choice, budget)?.inner {
            let ((equation, taken), path) = (self.taken(*leaf)?, self.branch(*leaf).path);
            let (mut parts, mut clause) = (vec![taken], vec![!path, !literal]);
            budget.tick(32)?;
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
