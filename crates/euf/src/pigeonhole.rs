//! The pigeonhole principle: of `n + 1` terms of a sort with `n` values, two are equal.
//!
//! Case splits need exponentially many conflicts to find that out (Haken, 1985). So a search that has
//! proved hard looks for `n + 1` terms that it holds to be all different: a clique in the graph of the
//! false equations. That is done by branch and bound, where a greedy colouring of the candidates
//! limits how many of them can still join (Tomita and Seki, 2003).

use crate::{Axiom, Euf, Head, Id};
use farkas_term::Sort;
use farkas_theory::{Budget, Stop, Trail};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

impl Euf {
    /// Adds a lemma if the equations that are false at a decision level ask for too many values of a
    /// sort. It gives up on a sort after so much `work`.
    pub fn count_values(
        &mut self,
        trail: &mut Trail,
        level: usize,
        work: u64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        budget.spend(self.graph.node_count() as u64)?;
        let mut edges = FxHashMap::<(Sort, u64), Vec<[Id; 2]>>::default();
        for equation in self.graph.ids().filter(|&node| self.graph.head(node) == Head::Equal) {
            let (sides, lit) = (self.graph.sides(equation), self.lit(equation));
            let sort = self.graph.sort(sides[0]);
            if let (Sort::Datatype(_), Some(size)) = (sort, self.signature.size(sort).finite())
                && trail.is_false(lit)
                && trail.level_of(lit.var()) <= level
            {
                edges.entry((sort, size)).or_default().push(sides);
            }
        }
        for ((_, size), edges) in edges {
            let (terms, neighbours) = dense_part(&edges, size as usize);
            let limit = budget.spent().saturating_add(work);
            if let Some(clique) = find_clique(&neighbours, size as usize, limit, budget)? {
                let clique: Vec<_> = clique.iter().map(|&it| terms[it]).collect();
                let lits = self.some_pair_is_equal(trail, &clique);
                self.add_lemma(Axiom::Pigeonhole, lits);
            }
        }
        Ok(())
    }
}

/// The terms with at least `degree` edges, those with most first, and their neighbours by position.
fn dense_part(edges: &[[Id; 2]], degree: usize) -> (Vec<Id>, Vec<FixedBitSet>) {
    /// The matrix for so many terms takes 8 MB.
    const MOST_TERMS: usize = 8192;
    let mut degrees = FxHashMap::<Id, usize>::default();
    edges.iter().flatten().for_each(|&term| *degrees.entry(term).or_default() += 1);
    let mut terms: Vec<_> = degrees.keys().copied().filter(|it| degrees[it] >= degree).collect();
    terms.sort_unstable_by_key(|term| (Reverse(degrees[term]), *term));
    terms.truncate(MOST_TERMS);
    let positions: FxHashMap<Id, usize> = terms.iter().copied().zip(0..).collect();
    let mut neighbours = vec![FixedBitSet::with_capacity(terms.len()); terms.len()];
    for [a, b] in edges {
        if let Some((&a, &b)) = positions.get(a).zip(positions.get(b)) {
            neighbours[a].insert(b);
            neighbours[b].insert(a);
        }
    }
    (terms, neighbours)
}

/// A clique of more than `size` vertices, if one is found before the budget's count reaches `limit`.
fn find_clique(
    neighbours: &[FixedBitSet],
    size: usize,
    limit: u64,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let mut everyone = FixedBitSet::with_capacity(neighbours.len());
    everyone.insert_range(..);
    // For each prefix of the clique, who may join it, and those of whom one must.
    let mut frames = vec![(uncoloured(neighbours, &everyone, size), everyone)];
    let mut clique = Vec::new();
    while let Some((branches, candidates)) = frames.last_mut().filter(|_| budget.spent() < limit) {
        let Some(vertex) = branches.pop() else {
            frames.pop();
            clique.pop();
            continue;
        };
        clique.push(vertex);
        if clique.len() > size {
            return Ok(Some(clique));
        }
        candidates.remove(vertex);
        let mut next = candidates.clone();
        next.intersect_with(&neighbours[vertex]);
        budget.spend(((1 + next.count_ones(..)) * (2 + neighbours.len() / 256)) as u64)?;
        frames.push((uncoloured(neighbours, &next, size - clique.len()), next));
    }
    Ok(None)
}

/// The candidates that so many colours do not suffice for, by rising colour. A clique has at most one
/// vertex of each colour, so a larger one has one of these.
fn uncoloured(neighbours: &[FixedBitSet], candidates: &FixedBitSet, colours: usize) -> Vec<usize> {
    let (mut left, mut free, mut rest) = (candidates.clone(), candidates.clone(), Vec::new());
    for colour in 0.. {
        if left.is_clear() {
            break;
        }
        free.clone_from(&left);
        while let Some(vertex) = free.minimum() {
            left.remove(vertex);
            free.remove(vertex);
            free.difference_with(&neighbours[vertex]);
            rest.extend((colour >= colours).then_some(vertex));
        }
    }
    rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cliques_are_found_exactly_where_enumeration_finds_them() {
        const VERTICES: usize = 10;
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut neighbours = vec![FixedBitSet::with_capacity(VERTICES); VERTICES];
            for (a, b) in (0..VERTICES).flat_map(|b| (0..b).map(move |a| (a, b))) {
                if rng.u64(..10) <= seed % 10 {
                    neighbours[a].insert(b);
                    neighbours[b].insert(a);
                }
            }
            let is_clique = |set: &[usize]| {
                set.iter().all(|&a| set.iter().all(|&b| a == b || neighbours[a][b]))
            };
            let subset = |bits| (0..VERTICES).filter(|it| bits >> it & 1 == 1).collect::<Vec<_>>();
            let cliques = (0..1usize << VERTICES).map(subset).filter(|set| is_clique(set));
            let largest = cliques.map(|set| set.len()).max().unwrap();
            let find = |size| find_clique(&neighbours, size, u64::MAX, &Budget::unlimited());
            let mut found = find(largest - 1).unwrap().expect("a clique");
            found.sort_unstable();
            found.dedup();
            assert!(found.len() == largest && is_clique(&found), "seed {seed}");
            assert_eq!(find(largest), Ok(None), "seed {seed}");
        }
    }
}
