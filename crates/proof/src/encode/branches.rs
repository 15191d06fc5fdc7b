//! A choice as a tree of branches, each with the conjunction of conditions that leads to it.

use crate::census::Usage;
use crate::steps::Promise;
use crate::unknowns::Fact;
use crate::{Literal, Proof, Result, StepId};
use farkas_term::{Op, TermId};
use farkas_theory::Budget;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Branch {
    /// The choice at the top of the tree.
    pub root: TermId,
    pub parent: Option<u32>,
    /// Whether this is the first branch of the parent's value.
    is_first: bool,
    pub condition: Literal,
    /// The parent's path and the condition.
    pub path: Literal,
    pub value: TermId,
    /// The nearest branch, this one included, whose condition equates a term with a constant.
    known: Option<u32>,
    pub is_leaf: bool,
    taken: Option<Fact>,
    /// The steps from the path to its two operands.
    projections: [Option<StepId>; 2],
}

#[derive(Default)]
pub struct Branches {
    /// Each tree in preorder.
    pub all: Vec<Branch>,
    trees: FxHashMap<TermId, Range<u32>>,
    paths: FxHashSet<TermId>,
    pub outcomes: FxHashMap<TermId, std::sync::Arc<super::lift::Outcomes>>,
    pub ladders: FxHashMap<TermId, std::sync::Arc<super::lift::Ladders>>,
}

impl Proof {
    pub(super) fn branch(&self, position: u32) -> Branch {
        self.encoder.branches.all[position as usize]
    }

    pub(super) fn is_path(&self, term: TermId) -> bool {
        self.encoder.branches.paths.contains(&term)
    }

    /// The term that an equation compares with a constant, and that constant.
    pub(super) fn as_value_test(&self, literal: Literal) -> Option<[TermId; 2]> {
        let [a, b] = self.is_equation(literal).then(|| self.args(literal.term))?;
        [[a, b], [b, a]].into_iter().find(|sides| self.terms.constant(sides[1]).is_some())
    }

    /// The positions of the branches of a choice. One that repeats its parent's condition, negated,
    /// is left out.
    pub(super) fn tree(&mut self, root: TermId, budget: &Budget) -> Result<Range<u32>> {
        if let Some(tree) = self.encoder.branches.trees.get(&root) {
            return Ok(tree.clone());
        }
        let start = self.encoder.branches.all.len() as u32;
        let mut open = vec![(None, false), (None, true)];
        while let Some((parent, is_first)) = open.pop() {
            budget.spend(32)?;
            let (above, position) =
                (parent.map(|at| self.branch(at)), self.encoder.branches.all.len() as u32);
            let [test, a, b] = self.args(above.map_or(root, |above| above.value));
            let (condition, value) = (self.literal(test) ^ !is_first, if is_first { a } else { b });
            let path = match above {
                Some(above) if above.condition == !condition => continue,
                Some(above) => {
                    let operands = [self.formula(above.path)?, self.formula(condition)?];
                    Literal::of(self.app(Op::And, &operands)?)
                }
                None => condition,
            };
            let is_leaf = !self.census.get(value).is_transparent();
            if !is_leaf {
                open.extend([(Some(position), false), (Some(position), true)]);
                self.census.set(path.term, Usage { parents: 2, ..self.census.get(path.term) });
            } else if above.is_some() {
                self.encoder.branches.paths.insert(path.term);
            }
            self.census.set(condition.term, Usage { parents: 2, ..Usage::default() });
            let known = self.as_value_test(condition).map(|_| position);
            self.encoder.branches.all.push(Branch {
                root,
                parent,
                is_first,
                condition,
                path,
                value,
                known: known.or(above.and_then(|above| above.known)),
                is_leaf,
                taken: None,
                projections: [None; 2],
            });
        }
        let tree = start..self.encoder.branches.all.len() as u32;
        self.encoder.branches.trees.insert(root, tree.clone());
        Ok(tree)
    }

    /// The branch above whose condition gives a leaf's value, and the constant that it gives.
    fn known_value(&self, branch: Branch) -> Option<(u32, TermId)> {
        let known = branch.known.filter(|_| branch.is_leaf)?;
        let [subject, constant] = self.as_value_test(self.branch(known).condition)?;
        // The root's range must hold even on a path that cannot be taken.
        let ([least, most], value) =
            (self.unknowns.ranges.get(&subject)?, self.terms.constant(constant)?);
        (subject == branch.value && least <= value && value <= most).then_some((known, constant))
    }

    /// What the root is where a branch is taken.
    pub(super) fn outcome(&self, position: u32) -> TermId {
        let branch = self.branch(position);
        self.known_value(branch).map_or(branch.value, |known| known.1)
    }

    /// The equation between the root and the outcome of a branch, with the step from the path to it.
    pub(super) fn taken(&mut self, position: u32) -> Result<Fact> {
        let branch = self.branch(position);
        if let Some(fact) = branch.taken {
            return Ok(fact);
        }
        let equation = Literal::of(self.app(Op::Eq, &[branch.root, self.outcome(position)])?);
        let step = self.steps.promise(Promise::Taken(position), &[!branch.path, equation]);
        Ok(*self.encoder.branches.all[position as usize].taken.insert((equation, step)))
    }

    /// Keeps the promise of [`Proof::taken`].
    pub(crate) fn prove_taken(&mut self, position: u32) -> Result<StepId> {
        let (branch, goal) = (self.branch(position), self.taken(position)?.0);
        let (mut equation, mut premises) = (goal, Vec::new());
        let known = self.known_value(branch).map(|known| known.0);
        if let Some(known) = known {
            equation = Literal::of(self.app(Op::Eq, &[branch.root, branch.value])?);
            let clause = [!equation, !self.branch(known).condition, goal];
            premises.push(self.steps.axiom("eq_transitive", &clause));
        }
        match branch.parent {
            None => premises.push(self.branch_fact(branch.root, branch.is_first)?.1),
            Some(parent) => {
                let outer = self.taken(parent)?;
                let inner = self.branch_fact(self.branch(parent).value, branch.is_first)?;
                let chain = self.steps.axiom("eq_transitive", &[!outer.0, !inner.0, equation]);
                premises.extend([chain, outer.1, inner.1]);
            }
        }
        let top = known.filter(|&known| known != position);
        if let Some(known) = top {
            self.descend(known, position, &mut premises)?;
        }
        if branch.parent.is_some() {
            premises.extend(top.is_none().then(|| self.projection(position, 0)).transpose()?);
            premises.push(self.projection(position, 1)?);
        }
        Ok(self.steps.resolution(&[!branch.path, goal], &premises))
    }

    fn projection(&mut self, position: u32, operand: usize) -> Result<StepId> {
        let branch = self.branch(position);
        let step = match branch.projections[operand] {
            Some(step) => step,
            None => self.tautology(branch.path, operand)?,
        };
        Ok(*self.encoder.branches.all[position as usize].projections[operand].insert(step))
    }

    /// Appends the premises that turn the negated condition of a branch into the negated path of one
    /// at or below it.
    pub(super) fn descend(&mut self, top: u32, mut below: u32, to: &mut Vec<StepId>) -> Result<()> {
        let start = to.len();
        while below != top {
            to.push(self.projection(below, 0)?);
            below = self.branch(below).parent.expect("a branch below");
        }
        if self.branch(top).parent.is_some() {
            to.push(self.projection(top, 1)?);
        }
        to[start..].reverse();
        Ok(())
    }

    /// The step that concludes the path of some leaf, unless the tree has just a condition and its
    /// negation for paths.
    pub(super) fn cover(&mut self, tree: Range<u32>) -> Result<Option<StepId>> {
        let mut children = vec![Vec::new(); tree.len()];
        for position in tree.clone() {
            let parent = self.branch(position).parent;
            parent.into_iter().for_each(|at| children[(at - tree.start) as usize].push(position));
        }
        let (mut leaves, mut forks) = (Vec::new(), Vec::new());
        for (position, children) in tree.zip(children) {
            let branch = self.branch(position);
            if branch.is_leaf {
                leaves.push(branch.path);
                continue;
            }
            let (mut clause, mut premises) = (vec![!branch.path], Vec::new());
            for &child in &children {
                clause.push(self.branch(child).path);
                premises.push(self.tautology(!self.branch(child).path, 0)?);
            }
            if children.len() == 1 {
                self.descend(position, position, &mut premises)?;
            }
            forks.push(self.steps.resolution(&clause, &premises));
        }
        Ok((!forks.is_empty()).then(|| self.steps.resolution(&leaves, &forks)))
    }
}
