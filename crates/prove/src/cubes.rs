//! Cube and conquer (Heule, Kullmann, Wieringa and Biere, HVC 2011): splits a problem into cases that
//! exclude each other and leave nothing out. It lives here because this search, unlike the usual
//! one, has a term of the problem for each of its variables.
//!
//! A short search shows which atoms take part in conflicts. Among the most active, and bounds that cut
//! the ranges of integers, the one is split whose two values together imply the most.

use crate::Prover;
use farkas_num::{Int, Rat};
use farkas_proof::{Failure, Literal, Meaning};
use farkas_sat::Outcome;
use farkas_term::{Op, Sort, TermId, Terms};
use farkas_theory::{Budget, Lit, Var};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most integers whose ranges are cut, and the number of pieces.
const CUT_VARIABLES: usize = 200;
const PIECES: i64 = 16;

/// A case: the literals that make it, and those with the ones that turned out to follow.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Case {
    chosen: Vec<Lit>,
    known: Vec<Lit>,
}

impl Prover {
    /// At least one and at most `count` conjunctions, of which exactly one holds at any point, over
    /// terms of the store that comes with them.
    pub fn cubes(
        mut self,
        count: usize,
        budget: &Budget,
    ) -> Result<(Terms, Vec<Vec<Literal>>), Failure> {
        self.cut_ranges(budget)?;
        let mut candidates: Vec<_> = (0..self.search.lits.len()).map(Var::new).collect();
        if let Outcome::Unknown(_) = self.search(Some(self.tuning.split_warm_up), budget)? {
            budget.poll()?;
        }
        let activity = |var: &Var| self.search.sat.activity(self.search.lits[var.index()].var());
        candidates.sort_by(|a, b| activity(b).total_cmp(&activity(a)));
        // The case in which least is known comes first, and no case is left far behind the others.
        let (mut open, mut done) =
            (BinaryHeap::from([Reverse((0, 0, Case::default()))]), Vec::new());
        while open.len() + done.len() < count
            && let Some(Reverse((_, _, mut case))) = open.pop()
        {
            budget.tick(case.known.len() + candidates.len())?;
            let Some((var, counts)) = self.choose(&mut case, &candidates, budget)? else {
                done.push(case);
                continue;
            };
            for (lit, implied) in [var.lit(true), var.lit(false)].into_iter().zip(counts) {
                let mut case = case.clone();
                case.chosen.push(lit);
                case.known.push(self.image(lit));
                open.push(Reverse((case.chosen.len() / 2, implied, case)));
            }
        }
        done.extend(open.into_sorted_vec().into_iter().map(|entry| entry.0.2));
        let cube =
            |case: Case| case.chosen.into_iter().map(|lit| self.proof.cnf().literal(lit)).collect();
        Ok((self.proof.terms().clone(), done.into_iter().map(cube).collect()))
    }

    fn image(&self, lit: Lit) -> Lit {
        self.search.lits[lit.var().index()] ^ !lit.is_positive()
    }

    fn implied(&mut self, lits: &[Lit], budget: &Budget) -> Result<Option<usize>, Failure> {
        Ok(self.search.arithmetic.look_ahead(&mut self.search.sat, lits, budget)?)
    }

    /// The best variable to split a case on, and the numbers of true literals on its two sides.
    fn choose(
        &mut self,
        case: &mut Case,
        candidates: &[Var],
        budget: &Budget,
    ) -> Result<Option<(Var, [usize; 2])>, Failure> {
        let (mut best, mut best_score, mut tried) = (None, 0.0, 0);
        let (mut rest, mut base) = (candidates.iter(), self.implied(&case.known, budget)?);
        while let Some(before) = base.filter(|_| tried < self.tuning.split_candidates) {
            let is_open =
                |var: &&Var| !self.search.sat.trail().is_assigned(self.image(var.lit(true)).var());
            let Some(&var) = rest.find(is_open) else { break };
            let lit = self.image(var.lit(true));
            let [yes, no] =
                [lit, !lit].map(|lit| self.implied(&[&case.known[..], &[lit]].concat(), budget));
            match (yes?, no?) {
                (Some(yes), Some(no)) => {
                    let gain = |after: usize| (1 + after.saturating_sub(before)) as f64;
                    let score = (gain(yes) * gain(no)).sqrt() / (4 + tried) as f64;
                    if score > best_score {
                        (best, best_score) = (Some((var, [yes, no])), score);
                    }
                    tried += 1;
                }
                (yes, _) => case.known.push(lit ^ yes.is_none()),
            }
            base = self.implied(&case.known, budget)?;
        }
        Ok(best.filter(|_| base.is_some()))
    }

    /// Adds bounds that cut the range of each integer into pieces, or its halves if it has none.
    fn cut_ranges(&mut self, budget: &Budget) -> Result<(), Failure> {
        self.implied(&[], budget)?;
        let (cnf, terms, trail) = (self.proof.cnf(), self.proof.terms(), self.search.sat.trail());
        let is_integer =
            |&term: &TermId| terms.op(term) == Op::Var && terms.sort(term) == Sort::Int;
        let integers = cnf.forms.iter().flatten().map(|term| term.0).filter(is_integer);
        let mut ranges: FxHashMap<_, [Option<Int>; 2]> =
            integers.map(|x| (x, [None, None])).collect();
        for ((_, meaning), &lit) in cnf.variables.iter().zip(&self.search.lits) {
            if let Meaning::Bound(bound) = meaning
                && let [(unknown, _)] = cnf.forms[bound.form as usize][..]
                && let Some([lower, upper]) = ranges.get_mut(&unknown)
            {
                let limit = bound.limit.floor();
                if trail.is_false(lit) {
                    *lower = lower.take().max(Some(limit + Int::ONE));
                } else if trail.is_true(lit) {
                    *upper = upper.take().into_iter().chain([limit]).min();
                }
            }
        }
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort_by_key(|(variable, range)| (range.contains(&None), *variable));
        for (variable, range) in ranges.into_iter().take(CUT_VARIABLES) {
            let limits: Vec<Int> = match range {
                // The middle comes first, then the quarters, and so on.
                [Some(lower), Some(upper)] => (1..PIECES)
                    .map(|piece| (piece as u8).reverse_bits() as i64 * PIECES / 256)
                    .map(|piece| &lower + (&upper - &lower) * Int::from(piece) / Int::from(PIECES))
                    .collect(),
                [Some(lower), None] => vec![lower],
                [None, Some(upper)] => vec![upper - Int::ONE],
                [None, None] => vec![Int::ZERO],
            };
            limits
                .into_iter()
                .try_for_each(|limit| self.proof.suggest(variable, Rat::from(limit)))?;
        }
        self.reopen(budget)
    }
}
