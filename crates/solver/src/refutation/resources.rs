//! The clauses for a lemma that rests on unary resources, from the steps that the graph finds for it.

use super::build::Builder;
use super::{Meaning, Rule};
use crate::Stop;
use crate::combiner::{GraphMember, each};
use farkas_dl::{Fact, Step};
use farkas_num::{Int, Rat};
use farkas_term::Op;
use farkas_theory::Lit;
use rustc_hash::FxHashMap;

/// What such lemmas share.
#[derive(Default)]
pub struct Resources {
    bounds: FxHashMap<(u32, u32, Int), Lit>,
    clauses: FxHashMap<Box<[Lit]>, u32>,
    /// By resource, the conjunction of its disjunctions, and the clause for that under its guards.
    definitions: FxHashMap<(usize, usize), (Lit, u32)>,
}

/// Stands where no one asks for the literal that is resolved on.
const NO_PIVOT: Lit = Lit::from_code(0);

impl Builder<'_> {
    /// The position of a lemma, if it needs more than a Farkas sum.
    pub fn resource_lemma(&mut self, lemma: &[Lit]) -> Result<Option<u32>, Stop> {
        let Some(graph) = self.search.combiner.graph.as_deref() else { return Ok(None) };
        if graph.clauses.is_empty()
            || lemma.iter().any(|lit| self.search.combiner.simplex.lia.lra.polarity(*lit).is_some())
        {
            return Ok(None);
        }
        let truths: Vec<_> = lemma.iter().map(|&lit| !lit).collect();
        let Some(steps) = each!(&graph.dl, dl => dl.justify(&truths, self.budget))? else {
            return Ok(None);
        };
        let (mut premises, mut last) = (Vec::new(), Vec::new());
        for step in steps {
            match step {
                Step::Disjunction(number) => last.extend(self.disjunction(graph, number)),
                Step::Cycle(facts) => {
                    premises.push(self.denial(graph, None, &facts, || Rule::Lemma))
                }
                Step::Overload { resource, tasks, facts } => {
                    let (all_apart, definition) = self.definition(graph, resource);
                    let task = |(node, duration)| {
                        (graph.unknown(node), Rat::new(duration, graph.scale.unit()))
                    };
                    let rule = || Rule::Overload(tasks.into_iter().map(task).collect());
                    premises.push(self.denial(graph, Some(all_apart), &facts, rule));
                    last.push(definition);
                }
            }
        }
        last.sort_unstable();
        last.dedup();
        let premises = premises.into_iter().chain(last).map(|premise| (premise, NO_PIVOT));
        Ok(Some(self.add(lemma, Rule::Resolution(premises.collect()))))
    }

    fn disjunction(&self, graph: &GraphMember, number: u32) -> Option<u32> {
        graph.clauses[number as usize].map(|clause| self.positions[clause.index()])
    }

    /// The clause that a literal, if given, and some facts do not all hold.
    fn denial(
        &mut self,
        graph: &GraphMember,
        first: Option<Lit>,
        facts: &[Fact],
        rule: impl FnOnce() -> Rule,
    ) -> u32 {
        let lit = |fact: &Fact| match *fact {
            Fact::Lit(lit) => lit,
            Fact::Difference(x, y, ref limit, truth) => {
                let key = (x, y, limit.clone());
                let lit = self.resources.bounds.get(&key).copied().unwrap_or_else(|| {
                    let lit =
                        self.new_lit(Meaning::Atom(graph.unscaled(x, y, limit.clone()).into()));
                    *self.resources.bounds.entry(key).or_insert(lit)
                });
                lit ^ !truth
            }
        };
        let clause: Box<[Lit]> =
            first.into_iter().chain(facts.iter().map(lit)).map(|lit| !lit).collect();
        self.resources.clauses.get(&clause).copied().unwrap_or_else(|| {
            let position = self.add(&clause, rule());
            *self.resources.clauses.entry(clause).or_insert(position)
        })
    }

    fn definition(&mut self, graph: &GraphMember, resource: (usize, usize)) -> (Lit, u32) {
        if let Some(&known) = self.resources.definitions.get(&resource) {
            return known;
        }
        let (numbers, guards) = each!(&graph.dl, dl => dl.disjunctions_of(resource));
        let unless = |lit: Lit, guards: &[Lit]| {
            guards.iter().map(|&guard| !guard).chain([lit]).collect::<Vec<_>>()
        };
        let (mut conjuncts, mut premises) = (Vec::new(), Vec::new());
        for &number in numbers {
            let disjunction = each!(&graph.dl, dl => &dl.disjunctions()[number as usize]);
            let either = self.new_lit(Meaning::Connective(Op::Or, disjunction.pair.lits.into()));
            let mut parts =
                Vec::from_iter(self.disjunction(graph, number).map(|it| (it, NO_PIVOT)));
            for (position, order) in (0..).zip(disjunction.pair.lits) {
                parts.push((self.add(&[either, !order], Rule::Connective(position)), !order));
            }
            premises.push((
                self.add(&unless(either, &disjunction.guards), Rule::Resolution(parts.into())),
                either,
            ));
            conjuncts.push(either);
        }
        let all = self.new_lit(Meaning::Connective(Op::And, conjuncts[..].into()));
        let clause: Vec<_> = [all].into_iter().chain(conjuncts.iter().map(|&it| !it)).collect();
        premises.insert(0, (self.add(&clause, Rule::Connective(0)), NO_PIVOT));
        let known = (all, self.add(&unless(all, guards), Rule::Resolution(premises.into())));
        *self.resources.definitions.entry(resource).or_insert(known)
    }
}
