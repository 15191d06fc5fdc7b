//! Finds the new matches of a round, and selects the cheapest.
//!
//! A match costs the generation of its terms plus the weight of its quantifier, so instances come breadth
//! first, whatever the order of the assertions. A quantifier that has had many instances pays more for
//! each doubling. A matching loop therefore starves itself, and not the others.

use crate::index::Index;
use crate::matcher::{Match, Next};
use crate::trigger::{Place, Trigger};
use crate::{Instantiator, Quantifier};
use farkas_base::{Budget, Stop, hash};
use farkas_euf::{EGraph, Id};
use smallvec::SmallVec;

/// By variable, the node that it or its hole has matched.
pub type Binding = SmallVec<[Option<Id>; 4]>;

pub struct Candidate {
    pub quantifier: usize,
    pub trigger: usize,
    pub binding: Binding,
    pub cost: u32,
    /// The generation that the instance would have, and the matched node that is to blame for that.
    pub generation: u32,
    pub newest: Id,
}

/// The bindings that a quantifier has had, up to equality.
#[derive(Default)]
struct Fingerprints {
    table: farkas_base::Index<u32>,
    /// Each is the number of a quantifier, that of a trigger if it has holes, and the roots of a binding.
    words: Vec<u32>,
    is_filled: Vec<bool>,
}

impl Fingerprints {
    /// Says whether a binding is new.
    fn insert(
        &mut self,
        graph: &EGraph,
        quantifier: usize,
        kind: usize,
        binding: &Binding,
    ) -> bool {
        let start = self.words.len();
        self.words.extend([quantifier as u32, kind as u32]);
        self.words
            .extend(binding.iter().map(|it| it.map_or(0, |it| graph.root(it).index() as u32)));
        let (print, words) = (&self.words[start..], &self.words);
        let is_new = self
            .table
            .find(hash(print), |other| words[other as usize..].starts_with(print))
            .is_none();
        if is_new {
            self.table.insert(hash(print), start as u32);
        } else {
            self.words.truncate(start);
        }
        is_new
    }
}

/// Matches of triggers without holes are alike if their bindings are.
pub fn kind_of(number: usize, trigger: &Trigger) -> usize {
    if trigger.solutions.is_empty() { 0 } else { 1 + number }
}

fn triggers(quantifier: &Quantifier) -> &[Trigger] {
    quantifier.universal.as_ref().map_or(&[], |it| &it.triggers)
}

struct Selection<'a> {
    instantiator: &'a mut Instantiator,
    graph: &'a EGraph,
    budget: &'a Budget,
    fingerprints: Fingerprints,
    candidates: Vec<Candidate>,
}

impl Instantiator {
    /// The matches that are to become instances in this round. `None` if they are so many that the next round is to preview them.
    pub(crate) fn select(
        &mut self,
        graph: &EGraph,
        budget: &Budget,
    ) -> Result<Option<Vec<Candidate>>, Stop> {
        let fingerprints = Fingerprints {
            is_filled: vec![false; self.quantifiers.len()],
            ..Fingerprints::default()
        };
        let (active, slack) = (self.active.clone(), self.tuning.cost_slack);
        let mut selection =
            Selection { instantiator: self, graph, budget, fingerprints, candidates: Vec::new() };
        let mut waiting = Vec::new();
        for quantifier in active {
            for trigger in 0..triggers(&selection.instantiator.quantifiers[quantifier]).len() {
                waiting.extend(
                    selection.begin(quantifier, trigger)?.map(|cost| (cost, quantifier, trigger)),
                );
            }
        }
        waiting.sort_unstable();
        let mut lowest = selection.candidates.iter().map(|it| it.cost).min().unwrap_or(u32::MAX);
        for (cost, quantifier, trigger) in waiting {
            if cost > lowest.saturating_add(slack) {
                break;
            }
            let start = selection.candidates.len();
            selection.run(quantifier, trigger, false)?;
            lowest = selection.candidates[start..].iter().map(|it| it.cost).fold(lowest, u32::min);
        }
        let (chosen, deferred): (Vec<_>, _) = selection
            .candidates
            .into_iter()
            .partition(|it| it.cost <= lowest.saturating_add(slack));
        deferred
            .into_iter()
            .for_each(|it| self.quantifiers[it.quantifier].defer(it.trigger, it.cost));
        if !self.is_choosy && self.recent + chosen.len() as u64 > self.tuning.choosy_after {
            self.is_choosy = true;
            chosen
                .into_iter()
                .for_each(|it| self.quantifiers[it.quantifier].defer(it.trigger, it.cost));
            return Ok(None);
        }
        Ok(Some(chosen))
    }
}

impl Quantifier {
    fn defer(&mut self, trigger: usize, cost: u32) {
        let backlog = &mut self.universal.as_mut().expect("triggers").triggers[trigger].backlog;
        *backlog = Some(backlog.map_or(cost, |it| it.min(cost)));
    }
}

impl Selection<'_> {
    /// What a quantifier pays for having had so many instances.
    fn surcharge(&self, quantifier: usize, more: usize) -> u32 {
        let count = self.instantiator.quantifiers[quantifier].recent + more as u64;
        2 * (1 + count / self.instantiator.tuning.cheap_instances).ilog2()
    }

    /// Finds the matches that changes have brought. A trigger with a backlog waits instead until the
    /// cost that this returns is due.
    fn begin(&mut self, quantifier: usize, number: usize) -> Result<Option<u32>, Stop> {
        let Instantiator { quantifiers, index, .. } = &*self.instantiator;
        let trigger = &triggers(&quantifiers[quantifier])[number];
        self.budget.spend(2)?;
        if !trigger.programs[0].is_possible(index) {
            return Ok(None);
        }
        let has_changed =
            trigger.programs.iter().any(|it| index.any_has_changed(it.steps[0].function, it.depth));
        let least = trigger.cost + self.surcharge(quantifier, 0);
        let dormant = trigger.dormant.map(|cost| cost.max(least));
        match trigger.backlog {
            Some(cost) => {
                let cost = if has_changed { least } else { cost.max(least) };
                self.instantiator.quantifiers[quantifier].defer(number, cost);
                Ok(Some(cost.min(dormant.unwrap_or(cost))))
            }
            None if has_changed => self.run(quantifier, number, true).map(|()| dormant),
            None => Ok(dormant),
        }
    }

    fn run(&mut self, quantifier: usize, number: usize, only_new: bool) -> Result<(), Stop> {
        let Instantiator { quantifiers, index, instances, grounds, relevancy, tuning, .. } =
            &mut *self.instantiator;
        let (graph, entry) = (self.graph, &quantifiers[quantifier]);
        let (universal, trigger) =
            (entry.universal.as_ref().expect("triggers"), &triggers(entry)[number]);
        let preview = universal.preview.as_ref().filter(|_| trigger.solutions.is_empty());
        let (mut dormant, known) = (trigger.dormant.filter(|_| only_new), &*grounds);
        let Some(grounds) =
            trigger.grounds.iter().map(|&it| grounds.get(it)).collect::<Option<SmallVec<[_; 4]>>>()
        else {
            quantifiers[quantifier].defer(number, 0);
            return Ok(());
        };
        if !std::mem::replace(&mut self.fingerprints.is_filled[quantifier], true) {
            self.budget.spend(8 * entry.instances.len() as u64)?;
            for instance in
                entry.instances.iter().map(|&it| &instances[it]).filter(|it| !it.binding.is_empty())
            {
                self.fingerprints.insert(graph, quantifier, instance.kind, &instance.binding);
            }
        }
        let (start, mut is_cut) = (self.candidates.len(), false);
        for program in &trigger.programs[..if only_new { trigger.programs.len() } else { 1 }] {
            program.prepare(graph, index);
            is_cut = program.run(graph, index, &grounds, only_new, self.budget, |found| {
                let is_whole = found.applications.len() == program.steps.len();
                if !is_whole && preview.is_none() {
                    return Next::Continue;
                }
                let node = |slot: &Option<Place>| {
                    slot.filter(|it| it.step < found.applications.len())
                        .map(|it| settled(graph, found.at(it)))
                };
                let binding: Binding = program.slots.iter().map(node).collect();
                let (age, newest) = newest(graph, index, found, &binding);
                let generation = if universal.is_definition { age } else { age + universal.weight };
                if generation > tuning.most_generations {
                    return Next::Prune;
                }
                let (cost, truth) = (
                    age + trigger.cost,
                    preview.and_then(|it| it.evaluate(graph, relevancy, known, &binding)),
                );
                if truth == Some(true) {
                    dormant = Some((cost + tuning.satisfied_cost).min(dormant.unwrap_or(u32::MAX)));
                    return Next::Prune;
                } else if is_whole
                    && self.fingerprints.insert(
                        graph,
                        quantifier,
                        kind_of(number, trigger),
                        &binding,
                    )
                {
                    let cost = if truth.is_some() { cost / 2 } else { cost };
                    self.candidates.push(Candidate {
                        quantifier,
                        trigger: number,
                        binding,
                        cost,
                        generation,
                        newest,
                    });
                }
                if self.candidates.len() - start < tuning.most_matches {
                    Next::Continue
                } else {
                    Next::Stop
                }
            })?;
            if is_cut {
                break;
            }
        }
        self.candidates[start..].sort_by_key(|it| it.cost);
        for position in start..self.candidates.len() {
            self.candidates[position].cost += self.surcharge(quantifier, position - start);
        }
        let universal = self.instantiator.quantifiers[quantifier].universal.as_mut();
        let trigger = &mut universal.expect("triggers").triggers[number];
        (trigger.backlog, trigger.dormant) = (is_cut.then_some(0), dormant);
        Ok(())
    }
}

/// A formula is bound as its truth value.
#[inline]
fn settled(graph: &EGraph, node: Id) -> Id {
    Some(graph.root(node)).filter(|&root| root <= Id::FALSE).unwrap_or(node)
}

/// The highest generation in a match, and a node that has it.
#[inline]
fn newest(graph: &EGraph, index: &Index, found: &Match, binding: &Binding) -> (u32, Id) {
    let nodes = found.applications.iter().chain(binding.iter().flatten());
    nodes.map(|&node| (index.generation(graph, node), node)).max().expect("an application")
}
