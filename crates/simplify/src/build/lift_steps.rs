//! The proof steps behind [lifting](super::lift).
//!
//! Let the term `ite` `x` have the constant outcomes `v1 < … < vm`, under the conditions `c1 … cm`,
//! and let `inner` say that it takes an outcome that is another term `ite`. That `cj` implies
//! `x = vj` follows along the path to it. The converse would take a look at all other outcomes for
//! each comparison. So two chains of bounds are proved once, each link from its neighbour:
//!
//! ```text
//! rest(j) = cj or rest(j + 1)      rest(j) => x >= vj      x <= vj or rest(j + 1) or inner
//! ```

use super::Builder;
use super::lift::Key;
use super::outcomes::{Outcome, Path};
use crate::trace::{Frame, Premise, Source, StepId};
use crate::{Formula, Linear, Node, Relation, SumId};
use farkas_num::Rat;

/// One constant outcome, and its links in the two chains.
#[derive(Clone, Copy)]
pub struct Link {
    outcome: Outcome,
    /// `rest(j)`, and `rest(j + 1)`.
    rests: [Formula; 2],
    at_least: StepId,
    at_most: StepId,
}

/// What all comparisons of one term `ite` share.
#[derive(Clone, Copy)]
pub struct Chains {
    /// Where its links start, by rising value.
    start: u32,
    inner: Formula,
    /// The step that says `rest(1) or inner`.
    cover: StepId,
}

impl Builder {
    /// Gives the paths to the two branches of `ite` their steps. Returns the step that says that
    /// `path` leads on to one of them.
    pub(super) fn prove_fork(
        &mut self,
        root: Node,
        ite: Node,
        condition: Formula,
        path: Path,
        branches: &mut [(SumId, Path); 2],
    ) -> StepId {
        let parts = [path.condition, condition, !condition];
        for (value, branch) in branches.iter_mut() {
            let frame = self.begin();
            self.hint_built(branch.condition, &parts);
            self.trace.cite(path.taken);
            self.trace.hint(Premise::Node(ite));
            let equation = self.equation(root, *value, Some(ite));
            branch.taken = self.conclude_clause(frame, &[!branch.condition, equation]);
        }
        let (frame, [a, b]) = (self.begin(), branches.map(|branch| branch.1.condition));
        [a, b].into_iter().for_each(|branch| self.hint_built(branch, &parts));
        self.conclude_clause(frame, &[!path.condition, a, b])
    }

    /// The disjunction of some conditions under each of which `root = value`, with the step for that.
    /// What shows that each implies the disjunction is added to `cover`.
    pub(super) fn join_cases(
        &mut self,
        root: Node,
        value: SumId,
        cases: &[(Formula, StepId)],
        cover: &mut Vec<Premise>,
    ) -> (Formula, StepId) {
        if let [only] = cases {
            return *only;
        }
        let frame = self.begin();
        let joined = self.or(&mut cases.iter().map(|case| case.0).collect::<Vec<_>>());
        if !self.trace.has_proofs() {
            return (joined, StepId::NONE);
        }
        cover.push(Premise::Node(joined.node()));
        cases.iter().for_each(|case| self.trace.cite(case.1));
        let equation = self.equation(root, value, None);
        (joined, self.conclude_clause(frame, &[!joined, equation]))
    }

    /// Proves the two chains. `cover` shows that some outcome is taken.
    pub(super) fn prove_chains(
        &mut self,
        root: Node,
        outcomes: &[Outcome],
        mut cover: Vec<Premise>,
    ) {
        let (mut constants, inner): (Vec<Outcome>, Vec<_>) =
            outcomes.iter().partition(|outcome| self.store.terms(outcome.value).is_empty());
        constants.sort_by(|a, b| self.store.constant(b.value).cmp(self.store.constant(a.value)));
        let (mut links, mut rest, mut above) = (Vec::new(), Formula::FALSE, StepId::NONE);
        for outcome in constants {
            let frame = self.begin();
            let rests = [self.or(&mut [outcome.condition, rest]), rest];
            [outcome.taken, above].into_iter().for_each(|step| self.trace.cite(step));
            let bound = !self.bound(root, Relation::Below, outcome.value);
            (rest, above) = (rests[0], self.conclude_clause(frame, &[!rests[0], bound]));
            links.push(Link { outcome, rests, at_least: above, at_most: StepId::NONE });
            cover.extend((rest != outcome.condition).then_some(Premise::Node(rest.node())));
        }
        links.reverse();
        let frame = self.begin();
        let inner = self.or(&mut inner.iter().map(|outcome| outcome.condition).collect::<Vec<_>>());
        cover.into_iter().for_each(|premise| self.trace.hint(premise));
        let cover = self.conclude_clause(frame, &[rest, inner]);
        let mut below = cover;
        for link in &mut links {
            let frame = self.begin();
            self.hint_built(link.rests[0], &[link.outcome.condition, link.rests[1]]);
            [link.outcome.taken, below].into_iter().for_each(|step| self.trace.cite(step));
            let bound = self.bound(root, Relation::AtMost, link.outcome.value);
            below = self.conclude_clause(frame, &[bound, link.rests[1], inner]);
            link.at_most = below;
        }
        let start = self.lifter.links.len() as u32;
        self.lifter.links.extend(links);
        self.lifter.chains.set(root.index(), Some(Chains { start, inner, cover }));
    }

    fn bound(&mut self, unknown: Node, relation: Relation, limit: SumId) -> Formula {
        let constant = -self.store.constant(limit);
        self.compare_plainly(relation, &mut Linear { terms: vec![(unknown, Rat::ONE)], constant })
    }

    /// The atom that a key stands for.
    pub(super) fn atom_of(&mut self, (ite, relation, limit): Key) -> Formula {
        let (form, limit) = (self.sum_of(ite), self.store.constant(limit).clone());
        self.plain_atom(relation, form, &limit)
    }

    /// Cites the step that says what a comparison has been lifted to.
    pub(super) fn cite_lifted(&mut self, key @ (ite, relation, limit): Key, lifted: Formula) {
        if let Some((_, step)) = self.lifter.lifted.get(key) {
            return self.trace.cite(step);
        }
        let (frame, form) = (self.begin(), self.sum_of(ite));
        self.cite_recorded(form, relation, &self.store.constant(limit).clone());
        let step = self.conclude_lifted(frame, key, lifted);
        self.trace.cite(step);
    }

    /// Concludes that a comparison is equivalent to a formula.
    pub(super) fn conclude_lifted(&mut self, frame: Frame, key: Key, lifted: Formula) -> StepId {
        let atom = if self.trace.has_proofs() { self.atom_of(key) } else { Formula::TRUE };
        self.conclude_equivalent(frame, Source::Node(atom.node()), lifted)
    }

    /// Cites clauses that tie a comparison to the conditions of the outcomes in a span.
    pub(super) fn prove_cases(&mut self, key @ (ite, relation, limit): Key, span: [usize; 3]) {
        let (atom, [start, middle, end]) = (self.atom_of(key), span);
        for position in start..middle {
            let Outcome { value, condition, taken, .. } = self.lifter.outcomes[position];
            let inner = self.store.as_unknown(value).expect("an inner term ite");
            let same = self.atom_of((inner, relation, limit));
            self.cite_lemma(taken, &[!condition, !same, atom]);
            self.cite_lemma(taken, &[!condition, same, !atom]);
        }
        let chains = self.lifter.chains.get(ite.index()).expect("a flattened term ite");
        let links = &self.lifter.links[chains.start as usize..][..end - middle];
        let limit = self.store.constant(limit);
        let value = |link: &Link| self.store.constant(link.outcome.value);
        let low = links.partition_point(|link| relation == Relation::Equal && value(link) < limit);
        let count = links[low..].partition_point(|link| relation.holds(value(link), limit));
        let below = links[..low].last().map_or(chains.cover, |link| link.at_most);
        let above = links.get(low + count).map_or(StepId::NONE, |link| link.at_least);
        let accepted = links[low..low + count].to_vec();
        for link in &accepted {
            self.cite_lemma(link.outcome.taken, &[!link.outcome.condition, atom]);
        }
        let (frame, mut clause) = (self.begin(), vec![!atom, chains.inner]);
        [below, above].into_iter().for_each(|step| self.trace.cite(step));
        for link in &accepted {
            self.hint_built(link.rests[0], &[link.outcome.condition, link.rests[1]]);
            clause.push(link.outcome.condition);
        }
        let support = self.conclude_clause(frame, &clause);
        self.trace.cite(support);
        if middle - start > 1 {
            self.trace.hint(Premise::Node(chains.inner.node()));
        }
    }

    fn cite_lemma(&mut self, premise: StepId, clause: &[Formula]) {
        let frame = self.begin();
        self.trace.cite(premise);
        let step = self.conclude_clause(frame, clause);
        self.trace.cite(step);
    }
}
