//! Chooses triggers for a quantifier that has none (Detlefs, Nelson and Saxe, "Simplify", 2005).
//!
//! A trigger must have all the variables. The first choice is each smallest application that has them,
//! unless the body has a larger term that it matches too: with the trigger `f(x)`, each instance of
//! `f(x) < f(g(x))` would bring the next, in a *matching loop*. If no application has all variables,
//! several do so together. Other candidates are kept in reserve, at a higher cost.

use crate::occurrences::{FOREIGN, Mask, Occurrences};
use crate::prenex::Prenex;
use farkas_term::{Op, Role, TermId, Terms};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// So many of the smallest applications are considered, and so many triggers kept of each choice.
const MOST_CANDIDATES: usize = 64;
const MOST_TRIGGERS: usize = 12;

#[derive(Clone, Copy)]
struct Candidate {
    term: TermId,
    variables: Mask,
    /// Whether it has only functions above its variables, and starts no matching loop.
    is_pure: bool,
    is_safe: bool,
}

/// The terms of some triggers.
pub type Choice = Vec<Vec<TermId>>;

pub struct Inference<'a> {
    terms: &'a Terms,
    occurrences: &'a Occurrences,
    /// The variables that occur in the body.
    wanted: Mask,
    /// The smallest first.
    candidates: Vec<Candidate>,
}

impl<'a> Inference<'a> {
    /// `occurrences` must have the body.
    pub fn new(terms: &'a Terms, prenex: &Prenex, occurrences: &'a Occurrences) -> Inference<'a> {
        let role = |term| Some(terms.signature().role(terms.as_application(term)?.0));
        let mut applications = occurrences.order.clone();
        applications.retain(|&it| {
            occurrences.of(it).variables & FOREIGN == 0
                && !matches!(role(it), None | Some(Role::Tester(_)))
        });
        applications.sort_by_key(|&it| occurrences.of(it).size);
        let wanted = occurrences.of(prenex.body).variables & !FOREIGN;
        let mut inference = Inference { terms, occurrences, wanted, candidates: Vec::new() };
        for &term in
            applications.iter().filter(|it| !prenex.forbidden.contains(it)).take(MOST_CANDIDATES)
        {
            let info = occurrences.of(term);
            let is_safe = !applications
                .iter()
                .take(4 * MOST_CANDIDATES)
                .any(|&other| inference.feeds(other, term));
            let is_pure = info.is_pure && matches!(terms.op(term), Op::Apply(_));
            inference.candidates.push(Candidate {
                term,
                variables: info.variables,
                is_pure,
                is_safe,
            });
        }
        inference
    }

    /// Whether a term matches a pattern, with a variable standing for something larger that has it.
    fn feeds(&self, term: TermId, pattern: TermId) -> bool {
        let (mut open, mut values, mut grows) =
            (vec![(term, pattern)], FxHashMap::default(), false);
        for _ in 0..4 * MOST_CANDIDATES {
            let Some((term, pattern)) = open.pop() else { return grows };
            let variables = self.occurrences.of(pattern).variables;
            let (ours, theirs) = (self.terms.args(term), self.terms.args(pattern));
            if variables != 0 && self.terms.op(pattern) == Op::Var {
                grows |= !ours.is_empty() && self.occurrences.of(term).variables & variables != 0;
                if *values.entry(pattern).or_insert(term) != term {
                    return false;
                }
            } else if variables != 0
                && self.terms.op(term) == self.terms.op(pattern)
                && ours.len() == theirs.len()
            {
                open.extend(ours.iter().copied().zip(theirs.iter().copied()));
            } else if term != pattern {
                return false;
            }
        }
        false
    }

    /// The first choice, and the reserve.
    pub fn triggers(&self) -> [Choice; 2] {
        let tiers: [fn(&Candidate) -> bool; 3] =
            [|it| it.is_pure && it.is_safe, |it| it.is_pure, |_| true];
        let (mut first, mut reserve) = (Choice::new(), Choice::new());
        for is_allowed in tiers {
            let pool = self.smallest(is_allowed);
            let singles: Choice = pool
                .iter()
                .filter(|it| it.variables == self.wanted)
                .map(|it| vec![it.term])
                .collect();
            let mut starts: Vec<_> =
                pool.iter().filter(|it| it.variables != self.wanted).copied().collect();
            starts.sort_by_key(|it| Reverse(it.variables.count_ones()));
            let mut joins = starts
                .iter()
                .take(MOST_TRIGGERS)
                .filter_map(|it| self.cover(vec![it.term], &starts));
            if first.is_empty() {
                first = if singles.is_empty() {
                    joins.next().into_iter().collect()
                } else {
                    singles.clone()
                };
            }
            for trigger in singles.into_iter().chain(joins) {
                let is_same = |other: &Vec<_>| other.iter().all(|it| trigger.contains(it));
                if !first.iter().chain(&reserve).any(is_same) {
                    reserve.push(trigger);
                }
            }
        }
        [first, reserve].map(|choice| choice.into_iter().take(MOST_TRIGGERS).collect())
    }

    /// A given trigger, with further terms for the variables that it lacks.
    pub fn completed(&self, trigger: Vec<TermId>) -> Option<Vec<TermId>> {
        self.cover(trigger, &self.smallest(|it| it.is_pure))
    }

    /// The allowed candidates that have no allowed part with the same variables.
    fn smallest(&self, is_allowed: fn(&Candidate) -> bool) -> Vec<Candidate> {
        let mut kept: Vec<Candidate> = Vec::new();
        for candidate in self.candidates.iter().filter(|it| is_allowed(it)) {
            if !kept.iter().any(|it| {
                it.variables == candidate.variables && self.contains(candidate.term, it.term)
            }) {
                kept.push(*candidate);
            }
        }
        kept
    }

    fn contains(&self, term: TermId, part: TermId) -> bool {
        let (mut open, size) = (vec![term], self.occurrences.of(part).size);
        for _ in 0..4 * MOST_CANDIDATES {
            let Some(term) = open.pop().filter(|&it| it != part) else { break };
            if self.terms.args(term).contains(&part) {
                return true;
            }
            open.extend(
                self.terms.args(term).iter().filter(|&&it| self.occurrences.of(it).size > size),
            );
        }
        false
    }

    /// Adds terms greedily until all variables are there. Those that share variables join cheaply.
    fn cover(&self, mut trigger: Vec<TermId>, pool: &[Candidate]) -> Option<Vec<TermId>> {
        let mut known =
            trigger.iter().fold(0, |known, &it| known | self.occurrences.of(it).variables);
        while self.wanted & !known != 0 {
            let merit = |it: &&Candidate| {
                Reverse(((it.variables & !known).count_ones(), (it.variables & known).count_ones()))
            };
            let next = pool.iter().filter(|it| it.variables & !known != 0).min_by_key(merit)?;
            trigger.push(next.term);
            known |= next.variables;
        }
        Some(trigger)
    }
}
