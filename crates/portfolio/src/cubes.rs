//! Cube and conquer (Heule, Kullmann, Wieringa and Biere, HVC 2011): splits a problem into cases that
//! exclude each other and leave nothing out.
//!
//! A short search shows which atoms take part in conflicts. Among the most active, and bounds that cut
//! the ranges of integers, the one is split whose two values together imply the most.

use farkas_num::{Int, Rat};
use farkas_simplify::{Kind, Node, Simplifier};
use farkas_solver::{Budget, Config, Engine, Meaning, Query, Search, Stop, Tracing, Tuning};
use farkas_term::{TermId, Terms};
use farkas_theory::{Lit, Var};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// Conjunctions of which exactly one holds at any point.
pub struct Cubes {
    /// The literals of each.
    pub cubes: Vec<Vec<Lit>>,
    /// What the variables stand for.
    pub meanings: Vec<Meaning>,
    /// Has the formulas, and a trace that says how the problem has spelled them.
    pub simplifier: Simplifier,
}

/// A case: the literals that make it, and those with the ones that turned out to follow.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Case {
    chosen: Vec<Lit>,
    known: Vec<Lit>,
}

/// At least one and at most `count` cubes for some formulas.
pub fn cubes(
    terms: &Terms,
    formulas: &[TermId],
    count: usize,
    config: &Config,
    budget: &Budget,
) -> Result<Cubes, Stop> {
    let mut engine = Engine::new(&Config { tracing: Tracing::Proofs, threads: 1, ..*config });
    engine.assert(terms, formulas, 0, budget)?;
    engine.pose(terms, &Query::default(), budget)?;
    let Engine { problem, main: mut search, .. } = engine;
    search.suggest(
        &problem,
        cuts(&problem.simplifier, problem.atoms(), &config.tuning, budget)?,
        budget,
    )?;
    let meanings = search.meanings(&problem);
    search.solve(&problem, Some(config.tuning.split_warm_up), budget);
    budget.poll()?;
    let mut candidates: Vec<_> = (0..meanings.len()).map(Var::new).collect();
    candidates.retain(|var| !matches!(meanings[var.index()], Meaning::Nothing));
    candidates.sort_by(|&a, &b| search.sat().activity(b).total_cmp(&search.sat().activity(a)));
    // The case in which least is known comes first, and no case is left far behind the others.
    let (mut open, mut done) = (BinaryHeap::from([Reverse((0, 0, Case::default()))]), Vec::new());
    while open.len() + done.len() < count
        && let Some(Reverse((_, _, mut case))) = open.pop()
    {
        let Some((var, counts)) =
            choose(&mut search, &mut case, &candidates, &config.tuning, budget)?
        else {
            done.push(case);
            continue;
        };
        for (lit, implied) in [var.lit(true), var.lit(false)].into_iter().zip(counts) {
            let mut case = case.clone();
            case.chosen.push(lit);
            case.known.push(lit);
            open.push(Reverse((case.chosen.len() / 2, implied, case)));
        }
    }
    done.extend(open.into_sorted_vec().into_iter().map(|entry| entry.0.2));
    Ok(Cubes {
        cubes: done.into_iter().map(|case| case.chosen).collect(),
        meanings,
        simplifier: problem.simplifier,
    })
}

/// The best variable to split a case on, and the numbers of true literals on its two sides.
fn choose(
    search: &mut Search,
    case: &mut Case,
    candidates: &[Var],
    tuning: &Tuning,
    budget: &Budget,
) -> Result<Option<(Var, [usize; 2])>, Stop> {
    let (mut best, mut best_score, mut tried) = (None, 0.0, 0);
    let (mut rest, mut base) = (candidates.iter(), search.look_ahead(&case.known, budget)?);
    while let Some(before) = base.filter(|_| tried < tuning.split_candidates) {
        budget.tick(candidates.len() / 16)?;
        let Some(&var) = rest.find(|&&var| !search.sat().trail().is_assigned(var)) else { break };
        let [yes, no] = [true, false]
            .map(|value| search.look_ahead(&[&case.known[..], &[var.lit(value)]].concat(), budget));
        match (yes?, no?) {
            (Some(yes), Some(no)) => {
                let gain = |after: usize| (1 + after.saturating_sub(before)) as f64;
                let score = (gain(yes) * gain(no)).sqrt() / (4 + tried) as f64;
                if score > best_score {
                    (best, best_score) = (Some((var, [yes, no])), score);
                }
                tried += 1;
            }
            (yes, _) => case.known.push(var.lit(yes.is_some())),
        }
        base = search.look_ahead(&case.known, budget)?;
    }
    Ok(best.filter(|_| base.is_some()))
}

/// Bounds that cut the range of each integer variable into pieces, or in two if it has none.
fn cuts(
    simplifier: &Simplifier,
    atoms: &[Node],
    tuning: &Tuning,
    budget: &Budget,
) -> Result<Vec<(Node, Rat)>, Stop> {
    let (store, mut integers) = (simplifier.store(), BTreeSet::new());
    for &atom in atoms {
        budget.tick(16 * store.size(atom))?;
        store.for_each_child(atom, |unknown| {
            if matches!(store.kind(unknown), Kind::Input(_)) && store.is_integer(unknown) {
                integers.insert((simplifier.width(unknown) == u64::MAX, unknown));
            }
        });
    }
    let (mut cuts, bits) = (Vec::new(), tuning.split_piece_bits.clamp(1, 16));
    for (_, unknown) in integers.into_iter().take(tuning.split_variables) {
        let limits = match simplifier.integer_range(unknown) {
            // The middle comes first, then the quarters, and so on.
            (Some(lower), Some(upper)) => (1..1_u32 << bits)
                .map(|piece| Int::from(i64::from(piece.reverse_bits() >> (32 - bits))))
                .map(|piece| &lower + (&upper - &lower) * piece / Int::from(1 << bits))
                .collect(),
            (Some(lower), None) => vec![lower],
            (None, Some(upper)) => vec![upper - Int::ONE],
            (None, None) => vec![Int::ZERO],
        };
        cuts.extend(limits.into_iter().map(|limit| (unknown, limit.into())));
    }
    Ok(cuts)
}
