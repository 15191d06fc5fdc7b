//! Counts instances by the names of their quantifiers, for a person whose proof is slow.
//!
//! Each instance remembers the one that has made the newest term of its match. If one quantifier comes up
//! again and again on that chain, its instances feed each other: that is a *matching loop*.

use crate::{Instance, Instantiator, Quantifier};
use farkas_term::Terms;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// A quantifier is in a loop if it occurs so often on one chain.
const LOOP_TURNS: usize = 6;

/// So much of a chain is looked at.
const LONGEST_CHAIN: usize = 128;

/// The instances of quantifiers, and their matching loops. It displays as a table.
#[derive(Debug, Default)]
pub struct Profile {
    /// By name, the number of instances and their highest generation.
    counts: BTreeMap<String, (u64, u32)>,
    /// Each is a cycle of names, from the least.
    loops: BTreeSet<Vec<String>>,
}

impl Profile {
    /// Adds the counts and loops of another.
    pub fn merge(&mut self, other: Profile) {
        other
            .counts
            .into_iter()
            .for_each(|(name, (count, generation))| _ = self.count(name, count, generation));
        self.loops.extend(other.loops);
    }

    /// Says whether the generation is the highest so far for that name.
    fn count(&mut self, name: String, count: u64, generation: u32) -> bool {
        let entry = self.counts.entry(name).or_default();
        let is_highest = generation > entry.1;
        *entry = (entry.0 + count, entry.1.max(generation));
        is_highest
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows: Vec<_> = self.counts.iter().collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.1.0));
        writeln!(f, "instances  generation  quantifier")?;
        for (name, (count, generation)) in rows {
            writeln!(f, "{count:>9}  {generation:>10}  {name}")?;
        }
        self.loops
            .iter()
            .try_for_each(|it| writeln!(f, "matching loop: {} -> {}", it.join(" -> "), it[0]))
    }
}

/// Its `:qid`, or else the functions of its first trigger.
fn name(terms: &Terms, quantifier: &Quantifier) -> String {
    let trigger = quantifier.universal.iter().flat_map(|it| &it.triggers).next();
    let steps = trigger.iter().flat_map(|it| &it.programs[0].steps);
    let functions: Vec<_> =
        steps.map(|step| &*terms.signature().function(step.function).symbol).collect();
    let name = match terms.name(quantifier.term) {
        Some(name) => name.to_owned(),
        None if functions.is_empty() => "(no name, no trigger)".to_owned(),
        None => format!("(no name, triggered by {})", functions.join(" ")),
    };
    name.replace(char::is_control, " ")
}

impl Instantiator {
    /// Adds the newest instance to the profile, unless it is a skolemisation.
    pub(crate) fn count_last(&mut self, terms: &Terms) {
        let last = self.instances.last().expect("an instance");
        let name = |instance: &Instance| name(terms, &self.quantifiers[instance.quantifier]);
        let is_universal = |it: &&Instance| self.quantifiers[it.quantifier].universal.is_some();
        if !is_universal(&last) || !self.profile.count(name(last), 1, last.origin.generation) {
            return;
        }
        let chain = std::iter::successors(Some(last), |it| {
            self.instances.get(it.origin.instance? as usize)
        });
        let chain: Vec<_> = chain.take(LONGEST_CHAIN).filter(is_universal).map(name).collect();
        let turns: Vec<_> = (0..chain.len()).filter(|&at| chain[at] == chain[0]).collect();
        if turns.len() >= LOOP_TURNS {
            let mut cycle: Vec<_> = chain[..turns[1]].iter().rev().cloned().collect();
            let least = (0..cycle.len()).min_by_key(|&at| &cycle[at]).expect("a name");
            cycle.rotate_left(least);
            self.profile.loops.insert(cycle);
        }
    }
}
