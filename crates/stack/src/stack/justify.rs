//! Finds the subformulas on which a model rests: every part of a true conjunction, one true part of a
//! true disjunction, and so on. Boogie labels the blocks of a program, and takes those among them for
//! the path to an error.
//!
//! A candidate may fail some of its atoms, since its products are not exact. Some path must be named
//! even so, or Boogie finds no error. So each atom gets a *doubt*, and the least doubtful path is
//! chosen. If it has any doubt, the search is asked whether it can refute the path.

use super::Stack;
use crate::{Error, reason_of};
use farkas_portfolio::{Budget, Outcome, Stop};
use farkas_term::{Meter, Op, Sort, TermId, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// A formula with a truth value.
type Claim = (TermId, bool);

/// How far the model is from bearing out a claim.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    None,
    /// An atom has no value.
    Unknown,
    /// An atom has the other value.
    Contrary,
    /// The search has refuted a path with it.
    Refuted,
    /// A Boolean variable or a constant has the other value.
    Impossible,
}

/// The ways in which a claim can hold, each a list of claims; `None` for an atom.
fn ways(terms: &Terms, (formula, truth): Claim) -> Option<Vec<Vec<Claim>>> {
    let (op, args) = (terms.op(formula), terms.args(formula));
    let cases =
        |test, then, otherwise| vec![vec![(test, true), then], vec![(test, false), otherwise]];
    Some(match (op, args) {
        (Op::Not, &[inner]) => vec![vec![(inner, !truth)]],
        (Op::And | Op::Or | Op::Implies, _) => {
            let is_negated = |position: usize| op == Op::Implies && position + 1 < args.len();
            let parts = args.iter().zip(0..).map(|(&arg, at)| (arg, truth != is_negated(at)));
            if truth == (op == Op::And) {
                vec![parts.collect()]
            } else {
                parts.map(|it| vec![it]).collect()
            }
        }
        (Op::Ite, &[test, then, otherwise]) => cases(test, (then, truth), (otherwise, truth)),
        (Op::Eq | Op::Xor, &[a, b]) if terms.sort(a) == Sort::Bool => {
            let agree = truth == (op == Op::Eq);
            cases(a, (b, agree), (b, !agree))
        }
        _ => return None,
    })
}

impl Stack {
    /// The subformulas on which the model or candidate rests, each with its truth value.
    pub fn justification(&mut self) -> Result<FxHashSet<Claim>, Error> {
        self.stored_model()?;
        let found = self.within_limits(|stack, budget| {
            let mut refuted = FxHashSet::default();
            loop {
                let doubts = stack.doubts(&refuted, budget)?;
                let path = stack.least_doubtful(&doubts);
                let is_atom = |claim: &Claim| ways(&stack.terms, *claim).is_none();
                let mut atoms: Vec<_> = path.iter().copied().filter(is_atom).collect();
                atoms.sort_unstable();
                let is_open = |it: &Claim| matches!(doubts[it], Doubt::Unknown | Doubt::Contrary);
                let core = if atoms.iter().any(is_open) {
                    stack.refute(&atoms, budget)
                } else {
                    Vec::new()
                };
                let before = refuted.len();
                refuted.extend(core.into_iter().filter(is_open));
                if refuted.len() == before || budget.stop().is_some() {
                    return Ok(path);
                }
            }
        });
        found.map_err(|stop| Error::Unknown(reason_of(stop)))
    }

    fn roots(&self) -> Vec<Claim> {
        self.assertions.iter().chain(&self.assumed).map(|&formula| (formula, true)).collect()
    }

    /// The doubt of each claim under the assertions.
    fn doubts(
        &self,
        refuted: &FxHashSet<Claim>,
        budget: &Budget,
    ) -> Result<FxHashMap<Claim, Doubt>, Stop> {
        let (terms, model) = (&self.terms, self.model.as_ref().expect("a stored model"));
        let should_stop = || budget.poll().is_err();
        let mut evaluator = farkas_term::Evaluator::metered(terms, model, Meter::new(&should_stop))
            .trusting_quantifiers();
        let (mut doubts, mut open) = (FxHashMap::default(), self.roots());
        while let Some(&claim @ (formula, truth)) = open.last() {
            if doubts.contains_key(&claim) {
                open.pop();
                continue;
            }
            budget.tick(32 + 16 * terms.args(formula).len())?;
            let doubt = if let Some(ways) = ways(terms, claim) {
                let height = open.len();
                open.extend(ways.iter().flatten().filter(|part| !doubts.contains_key(*part)));
                if open.len() > height {
                    continue;
                }
                ways.iter().map(|way| doubt_of(way, &doubts)).min().unwrap_or(Doubt::Impossible)
            } else {
                let is_unseen =
                    terms.op(formula).is_quantifier() && model.quantifier(formula).is_none();
                match evaluator.evaluate(formula).ok().filter(|_| !is_unseen) {
                    _ if refuted.contains(&claim) => Doubt::Refuted,
                    None => Doubt::Unknown,
                    Some(value) if *value == Value::Bool(truth) => Doubt::None,
                    Some(_) if terms.args(formula).is_empty() => Doubt::Impossible,
                    Some(_) => Doubt::Contrary,
                }
            };
            doubts.insert(claim, doubt);
        }
        Ok(doubts)
    }

    fn least_doubtful(&self, doubts: &FxHashMap<Claim, Doubt>) -> FxHashSet<Claim> {
        let (mut path, mut open) = (FxHashSet::default(), self.roots());
        while let Some(claim) = open.pop() {
            if path.insert(claim) {
                let ways = ways(&self.terms, claim).into_iter().flatten();
                open.extend(ways.min_by_key(|way| doubt_of(way, doubts)).into_iter().flatten());
            }
        }
        path
    }

    /// Some of the claims that cannot hold together; none if the search finds no such.
    fn refute(&mut self, claims: &[Claim], budget: &Budget) -> Vec<Claim> {
        let literal = |&(atom, truth): &Claim| {
            if truth { Ok(atom) } else { self.terms.app(Op::Not, &[atom]) }
        };
        let Ok(mut literals) = claims.iter().map(literal).collect::<Result<Vec<_>, _>>() else {
            return Vec::new();
        };
        literals.extend(&self.assumed);
        if self.engine.refine(&mut self.terms, &literals, budget) != Outcome::Unsat {
            return Vec::new();
        }
        self.engine.failed_assumptions().iter().filter_map(|&at| claims.get(at)).copied().collect()
    }
}

fn doubt_of(way: &[Claim], doubts: &FxHashMap<Claim, Doubt>) -> Doubt {
    way.iter().map(|part| doubts[part]).max().unwrap_or(Doubt::None)
}
