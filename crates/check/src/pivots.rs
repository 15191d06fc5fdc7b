//! The rule `resolution` where `:args` gives the pivots, so that the chain can be followed as written.
//!
//! The first premise is resolved with the second, the result with the third, and so on. Each of these
//! steps has two arguments: the pivot, and `true` if the result so far has the pivot and the next
//! premise its negation, or `false` if it is the other way round.
//!
//! ```text
//! (step t3 (cl q r) :rule resolution :premises (t1 t2) :args (p true))  ; from (cl p q), (cl (not p) r)
//! ```
//!
//! Solvers differ on whether a step removes one copy of a repeated pivot or all, so both are accepted.

use crate::error::{Outcome, wrong};
use crate::reader::Argument;
use crate::store::{Literal, Store};
use farkas_term::TermId;
use rustc_hash::FxHashMap;

/// The clause that a chain has derived so far.
#[derive(Default)]
struct Resolvent(FxHashMap<Literal, Occurrence>);

#[derive(Default)]
struct Occurrence {
    /// How many are left if each step removes one.
    copies: usize,
    /// Whether any is left if each step removes all. These literals make a clause that is implied.
    is_needed: bool,
}

/// There are two arguments for each premise after the first.
pub fn resolution<'a>(
    store: &Store,
    conclusion: &[Literal],
    mut premises: impl Iterator<Item = &'a [Literal]>,
    args: &[Argument],
) -> Outcome {
    let mut resolvent = Resolvent::default();
    resolvent.add(store, premises.next().unwrap_or_default(), None)?;
    for ((premise, pair), number) in premises.zip(args.chunks(2)).zip(1..) {
        let fault = |what| wrong(format!("pivot {number} {what}"));
        let pivot =
            pivot(store, pair).ok_or_else(|| fault("is not a formula and true or false"))?;
        if !resolvent.remove(pivot) {
            return Err(fault("is missing from the clause so far"));
        } else if !premise.contains(&(pivot ^ 1)) {
            return Err(fault("is missing from the next premise"));
        }
        resolvent.add(store, premise, Some(pivot ^ 1))?;
    }
    resolvent.concludes(store, conclusion)
}

/// The literal that a step removes from the clause so far.
fn pivot(store: &Store, pair: &[Argument]) -> Option<Literal> {
    let &[Argument::Term(formula), Argument::Term(side @ (TermId::TRUE | TermId::FALSE))] = pair
    else {
        return None;
    };
    Some(store.literal(formula).ok()? ^ Literal::from(side == TermId::FALSE))
}

impl Resolvent {
    /// Adds the literals of a premise, but for the one that is resolved on.
    fn add(&mut self, store: &Store, premise: &[Literal], resolved: Option<Literal>) -> Outcome {
        let mut skipped = resolved;
        for &literal in premise {
            store.spend(8)?;
            if skipped.take_if(|skipped| *skipped == literal).is_none() {
                let occurrence = self.0.entry(literal).or_default();
                occurrence.copies += 1;
                occurrence.is_needed |= resolved != Some(literal);
            }
        }
        Ok(())
    }

    /// Says whether the literal was there.
    fn remove(&mut self, literal: Literal) -> bool {
        let Some(occurrence) = self.occurrence(literal) else { return false };
        *occurrence = Occurrence { copies: occurrence.copies - 1, is_needed: false };
        true
    }

    fn concludes(mut self, store: &Store, conclusion: &[Literal]) -> Outcome {
        for (&literal, number) in conclusion.iter().zip(1..) {
            store.spend(8)?;
            let extra = || wrong(format!("literal {number} is not in the resolvent"));
            self.occurrence(literal).ok_or_else(extra)?.is_needed = false;
        }
        if self.0.values().any(|occurrence| occurrence.is_needed) {
            return Err(wrong("the clause lacks a literal of the resolvent"));
        }
        Ok(())
    }

    fn occurrence(&mut self, literal: Literal) -> Option<&mut Occurrence> {
        self.0.get_mut(&literal).filter(|occurrence| occurrence.copies > 0)
    }
}
