//! Flattens a nest of term `ite` into its outcomes, each with the condition under which it is taken.
//!
//! Conditions are built from the top down, so all constants share them and the work is linear. A
//! run of tests `s = k1`, `s = k2`, … is a switch: its cases exclude each other, so each needs only
//! its own test, and inside a case the value of `s` is known.

use super::Builder;
use crate::trace::{Premise, StepId};
use crate::{Formula, Kind, Node, SumId};
use std::collections::BTreeMap;

/// One way for a term `ite` to get its value.
#[derive(Clone, Copy)]
pub struct Outcome {
    /// A constant, or an inner `ite` that has outcomes of its own.
    pub value: SumId,
    pub condition: Formula,
    /// For the default of a switch on that same inner `ite`: the switch, and the condition of
    /// entering it, which is enough for a value that no case tests.
    pub default_of: Option<(u32, Formula)>,
    /// The step that says that the condition gives this value.
    pub taken: StepId,
}

/// How a branch is reached.
#[derive(Clone, Copy)]
pub struct Path {
    pub condition: Formula,
    /// The step that says that the condition leads to the branch.
    pub taken: StepId,
    /// The switch whose tests have all failed last: its subject, its number and its entry condition.
    switch: Option<(SumId, u32, Formula)>,
    /// A subject and its value.
    known: Option<(SumId, SumId)>,
}

impl Path {
    fn new((condition, taken): (Formula, StepId)) -> Path {
        Path { condition, taken, switch: None, known: None }
    }
}

impl Builder {
    /// The outcomes of a term `ite` with constant leaves: inner ones first, then constants in order.
    pub(super) fn flatten(&mut self, root: Node) -> Vec<Outcome> {
        let mut open = BTreeMap::from([(root, vec![Path::new((Formula::TRUE, StepId::NONE))])]);
        let (mut outcomes, mut cover) = (Vec::new(), Vec::new());
        // Children are older, so every path to a node is in by the time it is the newest.
        while let Some((node, paths)) = open.pop_last() {
            let path = match paths[..] {
                [path] => path,
                _ => {
                    let cases: Vec<_> =
                        paths.iter().map(|path| (path.condition, path.taken)).collect();
                    let value = self.sum_of(node);
                    Path::new(self.join_cases(root, value, &cases, &mut cover))
                }
            };
            self.lifter.was_flattened.set(node.index(), true);
            self.work += 32;
            let (condition, mut branches) = self.branches(node, path);
            if self.trace.has_proofs() {
                cover.push(Premise::Step(self.prove_fork(
                    root,
                    node,
                    condition,
                    path,
                    &mut branches,
                )));
            }
            for (branch, path) in
                branches.into_iter().filter(|branch| branch.1.condition != Formula::FALSE)
            {
                let value =
                    path.known.filter(|known| known.0 == branch).map_or(branch, |known| known.1);
                match self
                    .store
                    .as_unknown(value)
                    .filter(|inner| !self.lifter.was_flattened.get(inner.index()))
                {
                    Some(inner) => open.entry(inner).or_default().push(path),
                    None => {
                        let default_of = path
                            .switch
                            .filter(|switch| switch.0 == value)
                            .map(|(_, number, entry)| (number, entry));
                        let Path { condition, taken, .. } = path;
                        outcomes.push(Outcome { value, condition, default_of, taken });
                    }
                }
            }
        }
        let outcomes = self.merge(root, outcomes, &mut cover);
        if self.trace.has_proofs() {
            self.prove_chains(root, &outcomes, cover);
        }
        outcomes
    }

    /// The condition of a term `ite`, and its two branches with the paths to them.
    fn branches(&mut self, ite: Node, path: Path) -> (Formula, [(SumId, Path); 2]) {
        let Kind::TermIte(condition, a, b) = self.store.kind(ite) else {
            unreachable!("a term ite")
        };
        let sides = [(condition, a, b), (!condition, b, a)]
            .map(|side| (self.lifter.tests.get(side.0), side));
        let continues = |test: Option<(SumId, SumId, StepId)>| {
            test.is_some_and(|test| path.switch.is_some_and(|switch| switch.0 == test.0))
        };
        let (test, (condition, then, otherwise)) =
            sides[usize::from(sides[0].0.is_none() || continues(sides[1].0))];
        test.into_iter().for_each(|test| self.trace.cite(test.2));
        let known = test.map(|test| (test.0, test.1)).or(path.known);
        let mut hit = Path { switch: None, known, ..path };
        let mut miss =
            Path { condition: self.and(&mut [path.condition, !condition]), switch: None, ..path };
        if let Some((subject, value, _)) = test {
            let switch = path.switch.filter(|_| continues(test)).unwrap_or_else(|| {
                self.lifter.switches += 1;
                (subject, self.lifter.switches, path.condition)
            });
            hit.condition = if self.lifter.cases.insert((switch.1, value), ()) {
                switch.2
            } else {
                Formula::FALSE
            };
            miss.switch = Some(switch);
        }
        hit.condition = self.and(&mut [hit.condition, condition]);
        (condition, [(then, hit), (otherwise, miss)])
    }

    /// Sorts outcomes, and joins those with one value.
    fn merge(
        &mut self,
        root: Node,
        mut outcomes: Vec<Outcome>,
        cover: &mut Vec<Premise>,
    ) -> Vec<Outcome> {
        outcomes.sort_by_key(|outcome| {
            (self.store.terms(outcome.value).is_empty(), outcome.value, outcome.default_of)
        });
        let groups = outcomes.chunk_by(|a, b| (a.value, a.default_of) == (b.value, b.default_of));
        let mut cases = Vec::new();
        let join = |group: &[Outcome]| {
            cases.clear();
            cases.extend(group.iter().map(|outcome| (outcome.condition, outcome.taken)));
            self.work += u64::from(cases.len() == 1);
            let (condition, taken) = self.join_cases(root, group[0].value, &cases, cover);
            Outcome { condition, taken, ..group[0] }
        };
        groups.map(join).collect()
    }
}
