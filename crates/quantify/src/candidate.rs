//! Model-based instantiation (Ge and de Moura, CAV 2009), for when triggers have nothing more to give.
//!
//! Each relevant universal is checked in the candidate model. If all hold, that is a model. Otherwise the
//! values at which they fail become instances, and the search goes on. That ends for quantifiers over
//! finite sorts and small ranges. A quantifier whose variables stand under no function is eliminated.

use crate::build::subterms;
use crate::counterexample::Witnesses;
use crate::{Failure, Reasoner, Result};
use farkas_portfolio::{Consequence, Outcome, Solver, Stop, Tracing};
use farkas_term::{Attribute, Meter, Model, Op, Sort, TermId};
use rustc_hash::FxHashMap;

/// After so many candidates have failed, quantifiers are eliminated. Instances come first, as they have
/// proofs.
const ELIMINATION_ROUND: u32 = 3;

/// The number of counterexamples to one quantifier doubles every other round, up to this.
const MOST_COUNTEREXAMPLES: usize = 64;

/// What the check of a candidate has found.
#[derive(Default)]
struct Findings {
    /// Each with the position of its universal.
    consequences: Vec<(usize, Consequence)>,
    /// Whether some universal could not be checked.
    is_incomplete: bool,
}

impl Reasoner<'_> {
    /// Like [`Solver::refine`], and then checks the candidates. After [`Outcome::Sat`] every relevant
    /// universal holds in [`Solver::model`].
    pub fn refine(&mut self, solver: &mut Solver, assumptions: &[TermId]) -> Outcome {
        let mut outcome = solver.refine(self.terms, assumptions, self.budget);
        let (tuning, start) = (self.config.tuning, self.budget.spent());
        let is_wanted = tuning.model_instances && tuning.model_depth > 0;
        for round in (0..tuning.model_rounds).take_while(|_| is_wanted) {
            let work = tuning.model_work.saturating_sub(self.budget.spent() - start);
            if outcome != Outcome::Unknown(Stop::Incomplete) || !solver.has_candidate() || work == 0
            {
                break;
            }
            let budget = self.budget.portion(work);
            let findings = Reasoner { terms: self.terms, config: self.config, budget: &budget }
                .examine(solver, round);
            self.budget.absorb(&budget);
            match (findings, self.budget.poll()) {
                (_, Err(stop)) => return Outcome::Unknown(stop),
                (Ok(Findings { consequences, is_incomplete }), _) if consequences.is_empty() => {
                    return if is_incomplete || !solver.is_exact() {
                        outcome
                    } else {
                        Outcome::Sat
                    };
                }
                (Ok(Findings { consequences, .. }), _) => match self.add(solver, &consequences) {
                    Ok(true) => outcome = solver.go_on(self.terms, self.budget),
                    Ok(false) => return solver.go_on(self.terms, self.budget),
                    Err(stop) => return Outcome::Unknown(stop),
                },
                (Err(_), _) => break,
            }
        }
        outcome
    }

    /// Says whether any was new.
    fn add(
        &mut self,
        solver: &mut Solver,
        consequences: &[(usize, Consequence)],
    ) -> std::result::Result<bool, Stop> {
        consequences.iter().try_fold(false, |is_new, (position, consequence)| {
            Ok(solver.conclude(self.terms, *position, consequence, self.budget)? || is_new)
        })
    }

    fn examine(&mut self, solver: &mut Solver, round: u32) -> Result<Findings> {
        let mut universals: Vec<_> = solver.universals().into_iter().enumerate().collect();
        // Unfolding is all that can be done for a recursive definition.
        let count = universals.len();
        universals
            .retain(|(_, it)| self.terms.attributes(it.0, Attribute::Defines).next().is_none());
        let mut findings =
            Findings { is_incomplete: universals.len() < count, ..Findings::default() };
        if universals.is_empty() {
            return Ok(findings);
        }
        let quantifiers: Vec<_> = universals.iter().map(|it| it.1.0).collect();
        let (model, terms) = (solver.model(), solver.witnesses(self.terms, self.budget)?);
        let witnesses = self.valued_terms(terms, &quantifiers, &model)?;
        let mut interpretation = self.interpretation(&model, &quantifiers)?;
        let most = MOST_COUNTEREXAMPLES.min(1 << (round / 2).min(16));
        for (position, universal) in universals {
            match self.counterexamples(universal, &mut interpretation, &witnesses, most) {
                Ok(found) if found.is_empty() => {}
                Ok(found) => {
                    let equivalent = if round == ELIMINATION_ROUND
                        && solver.config().tracing != Tracing::Proofs
                    {
                        self.without_quantifier(universal).ok().flatten()
                    } else {
                        None
                    };
                    let consequences = found
                        .into_iter()
                        .map(Consequence::Instance)
                        .chain(equivalent.map(Consequence::Formula));
                    findings.consequences.extend(consequences.map(|it| (position, it)));
                }
                Err(_) => findings.is_incomplete = true,
            }
        }
        Ok(findings)
    }

    /// Some terms, and the numbers that quantifiers compare their variables with, each with its value.
    fn valued_terms(
        &mut self,
        mut terms: Vec<TermId>,
        quantifiers: &[TermId],
        model: &Model,
    ) -> Result<Witnesses> {
        let parts = subterms(self.terms, quantifiers, |_| true, self.budget)?;
        let bound: Vec<_> = parts
            .iter()
            .filter(|&&it| self.terms.op(it).is_quantifier())
            .flat_map(|&it| self.terms.bound(it))
            .copied()
            .collect();
        let (bound, mut limits) = (rustc_hash::FxHashSet::from_iter(bound), Vec::new());
        let open = self.dependents(quantifiers, |it| bound.contains(&it))?;
        for &part in parts.iter().filter(|it| open.contains(it)) {
            if matches!(
                self.terms.op(part),
                Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::Eq | Op::Distinct
            ) {
                limits.extend(
                    self.terms
                        .args(part)
                        .iter()
                        .filter(|&&it| !open.contains(&it) && self.terms.sort(it).is_numeric()),
                );
            }
        }
        limits.sort_unstable();
        limits.dedup();
        let one = self.terms.number(1.into(), Sort::Int);
        for limit in limits.into_iter().take(self.config.tuning.most_witnesses / 2) {
            terms.extend([
                limit,
                self.app(Op::Add, &[limit, one])?,
                self.app(Op::Sub, &[limit, one])?,
            ]);
        }
        terms.retain(|&it| !self.terms.has_quantifier(it));
        let values: Vec<_> = self.evaluating(model, |evaluator| {
            terms.iter().map(|&it| evaluator.evaluate(it).cloned()).collect()
        })?;
        Ok(terms.into_iter().zip(values.iter().map(|it| it.intern(&mut model.values()))).collect())
    }

    /// An equivalent of a universal, if it is linear arithmetic once its ground terms count as constants.
    fn without_quantifier(
        &mut self,
        (quantifier, truth): (TermId, bool),
    ) -> Result<Option<TermId>> {
        let (first_new, should_stop) = (self.terms.len(), || self.budget.poll().is_err());
        let renamed = self.terms.with_fresh_variables(quantifier, &mut Meter::new(&should_stop));
        let renamed = renamed.ok_or(Failure::Stopped(Stop::Incomplete))??;
        let mut ground =
            subterms(self.terms, &[renamed], |it| it.index() >= first_new, self.budget)?;
        ground.retain(|&it| {
            it.index() < first_new
                && !self.terms.is_arithmetic(it)
                && !matches!(self.terms.op(it), Op::Attribute(_))
        });
        let constants: FxHashMap<_, _> =
            ground.into_iter().map(|it| (it, self.terms.new_var(self.terms.sort(it)))).collect();
        let plain = self.replace(renamed, constants.clone(), |_, it| it.index() >= first_new)?;
        if !self.terms.is_arithmetic(plain) || !self.terms.dividing_by_zero([plain]).is_empty() {
            return Ok(None);
        }
        let equivalent = self.eliminate(plain).and_then(|it| self.signed(it, truth))?;
        self.replace(
            equivalent,
            constants.into_iter().map(|(term, constant)| (constant, term)).collect(),
            |_, _| true,
        )
        .map(Some)
    }
}
