//! Merging classes, and undoing that.
//!
//! The smaller class joins the larger (Downey, Sethi and Tarjan, 1980), except that a class with a tag
//! keeps its root. Only the parents of the class that joins can have become congruent to something.

use super::table::mix;
use super::{EGraph, Head, Id, Level, NO_TAG, Task, Undo, Why};
use farkas_base::should_check;
use farkas_term::FunctionId;
use farkas_theory::{Budget, Halt, Lit, Trail};

impl EGraph {
    /// Whether every node has been attached to the table, as it is after [`EGraph::propagate`].
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.tasks_done == self.tasks.len()
    }

    /// Takes in new nodes and literals, and implies the literals that follow.
    pub fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        loop {
            while let Some((a, b, why)) = self.pending.pop() {
                self.merge(a, b, why, trail)?;
                budget.spend(std::mem::take(&mut self.work))?;
            }
            if let Some(&task) = self.tasks.get(self.tasks_done) {
                self.tasks_done += 1;
                self.perform(task, trail);
                budget.spend(4)?;
            } else if let Some(&lit) = trail.lits().get(self.read) {
                self.read += 1;
                self.take_in(lit);
            } else {
                if should_check(self.merges, || self.nodes.len()) {
                    self.check_invariants();
                }
                return Ok(());
            }
        }
    }

    #[inline]
    fn take_in(&mut self, lit: Lit) {
        let mut next = self.of_var.get(lit.var().index()).copied().unwrap_or(Id::NONE);
        while let Some(node) = next.some() {
            next = self.nodes[node.index()].sibling;
            let truth = self.members[node.index()].lit == Some(lit);
            if truth && self.head(node) == Head::Equal {
                let [a, b] = self.sides(node);
                self.explainer.note_true(node);
                self.pending.extend((self.root(a) != self.root(b)).then_some((
                    a,
                    b,
                    Why::Literal(lit),
                )));
            }
            if self.root(node) != Id::of_truth(truth) {
                self.pending.push((node, Id::of_truth(truth), Why::Literal(lit)));
            }
        }
    }

    fn perform(&mut self, task: Task, trail: &Trail) {
        match task {
            Task::Attach(node) => self.attach(node, trail),
            Task::Define(a, b) => self.pending.push((a, b, Why::Definition)),
            Task::Share(node) => {
                let other = self.shared(node);
                let root = self.root(node);
                self.merged_shared.extend(other.map(|other| (node, other)));
                self.members[root.index()].shared = other.unwrap_or(node);
                self.members[node.index()].is_shared = true;
                self.undo.push(Undo::Share { node, is_first: other.is_none() });
            }
        }
    }

    fn attach(&mut self, node: Id, trail: &Trail) {
        if self.head(node) == Head::Leaf {
            // Only a leaf can be younger than its literal's value.
            if let Some(lit) = self.lit(node).filter(|lit| trail.is_assigned(lit.var())) {
                let truth = trail.is_true(lit);
                self.pending.push((node, Id::of_truth(truth), Why::Literal(lit ^ !truth)));
            }
            return;
        }
        self.flip(node);
        if self.head(node) == Head::Equal {
            let [a, b] = self.sides(node).map(|side| self.root(side));
            self.visit_equation(node, a, b);
        } else {
            self.visit_application(node);
        }
    }

    #[inline]
    fn flip(&mut self, node: Id) {
        self.is_active[node.index()] ^= true;
        self.undo.push(Undo::Flip(node));
    }

    fn merge(&mut self, mut a: Id, mut b: Id, why: Why, trail: &mut Trail) -> Result<(), Halt> {
        let (mut absorbed, mut root) = (self.root(a), self.root(b));
        if absorbed == root {
            return Ok(());
        }
        let (ours, theirs) = (self.members[absorbed.index()], self.members[root.index()]);
        if ours.tag != theirs.tag && ours.tag != NO_TAG && theirs.tag != NO_TAG {
            return Err(self.clash(a, b, why, trail));
        }
        if ours.shared != Id::NONE && theirs.shared != Id::NONE {
            self.merged_shared.extend(self.shared(a).zip(self.shared(b)));
        }
        if (ours.tag != NO_TAG, ours.size) > (theirs.tag != NO_TAG, theirs.size) {
            (a, b, absorbed, root) = (b, a, root, absorbed);
        }
        self.add_edge(a, b, why);
        let (joining, target) = (self.members[absorbed.index()], &mut self.members[root.index()]);
        let had_shared = target.shared != Id::NONE;
        target.shared = if had_shared { target.shared } else { joining.shared };
        target.size += joining.size;
        self.members[absorbed.index()].next = std::mem::replace(&mut target.next, joining.next);
        self.undo.push(Undo::Merge { absorbed, ends: [a, b], had_shared });
        self.set_roots(joining.next, absorbed, root);
        self.merges += 1;
        self.work += 4 + 2 * u64::from(joining.size);
        let mut node = joining.next;
        loop {
            let member = self.members[node.index()];
            if let Some(lit) = member.lit.filter(|_| root <= Id::FALSE) {
                self.imply(node, lit ^ (root == Id::FALSE), trail)?;
            }
            if member.has_parents {
                self.visit_parents(node, root);
            }
            if node == absorbed {
                return Ok(());
            }
            node = member.next;
        }
    }

    /// Gives a root to a stretch of a class's cycle.
    #[inline]
    fn set_roots(&mut self, first: Id, last: Id, root: Id) {
        let mut node = first;
        while node != last {
            self.roots[node.index()] = root;
            node = self.members[node.index()].next;
        }
        self.roots[last.index()] = root;
    }

    /// Makes `from` the root of its tree in the proof forest, and hangs it under `to`.
    #[inline]
    fn add_edge(&mut self, from: Id, to: Id, why: Why) {
        let (mut node, mut edge) = (from, (to, why));
        while node != Id::NONE {
            let (next, why) = std::mem::replace(&mut self.edges[node.index()], edge);
            (node, edge) = (next, (node, why));
        }
    }

    /// Puts the literal of a formula on the trail, now that its class has a truth value.
    #[inline]
    fn imply(&mut self, node: Id, lit: Lit, trail: &mut Trail) -> Result<(), Halt> {
        if trail.is_false(lit) {
            return Err(self.contradict(node, !lit, trail));
        } else if !trail.is_true(lit) {
            self.explainer.note_implied(node);
            trail.imply(lit, node.0);
        }
        Ok(())
    }

    fn visit_parents(&mut self, node: Id, root: Id) {
        let Self { nodes, work, .. } = self;
        let counts = (nodes[node.index()].parents.len(), nodes[node.index()].equations.len());
        *work += 2 * (counts.0 + counts.1) as u64;
        for position in 0..counts.0 {
            let parent = self.nodes[node.index()].parents[position];
            if self.is_active(parent) {
                self.visit_application(parent);
            }
        }
        for position in 0..counts.1 {
            let (equation, other) = self.nodes[node.index()].equations[position];
            if self.is_active(equation) {
                self.visit_equation(equation, root, self.root(other));
            }
        }
    }

    /// The active application that an application is congruent to. Nothing may be pending.
    pub fn representative(&self, node: Id) -> Id {
        self.look_up(node).1.unwrap_or(node)
    }

    /// An application of a function to the classes with some roots, if there is one. Nothing may be pending.
    pub fn application(&self, function: FunctionId, roots: &[Id]) -> Option<Id> {
        let hash = roots.iter().fold(function.index() as u32, |hash, root| mix(hash, root.0));
        self.table.find(hash, |other| {
            self.head(other) == Head::Apply(function)
                && self.args(other).iter().map(|&arg| self.root(arg)).eq(roots.iter().copied())
        })
    }

    /// Whether the classes with two roots are equal, if that is known. Nothing may be pending.
    pub fn compare(&self, a: Id, b: Id) -> Option<bool> {
        let tags = [a, b].map(|root| self.members[root.index()].tag);
        if a == b || (tags[0] != tags[1] && !tags.contains(&NO_TAG)) {
            return Some(a == b);
        }
        let is_false = |other| {
            self.head(other) == Head::Equal
                && self.root(other) == Id::FALSE
                && [[a, b], [b, a]].contains(&self.sides(other).map(|side| self.root(side)))
        };
        self.table.find(mix(!a.min(b).0, a.max(b).0), is_false).map(|_| false)
    }

    /// The hash of an application, and an active one in the table that it is congruent to.
    #[inline]
    fn look_up(&self, node: Id) -> (u32, Option<Id>) {
        let (head, args) = (self.head(node), self.args(node));
        let seed = match head {
            Head::Apply(function) => function.index() as u32,
            Head::Place(distinct) => !distinct.0,
            Head::Leaf | Head::Equal => unreachable!("an application"),
        };
        let hash = args.iter().fold(seed, |hash, &arg| mix(hash, self.root(arg).0));
        let is_congruent = |other| {
            self.is_active(other)
                && self.head(other) == head
                && self.args(other).iter().zip(args).all(|(&a, &b)| self.root(a) == self.root(b))
        };
        (hash, self.table.find(hash, is_congruent))
    }

    /// Enters an active application in the table, or covers it by one that is there.
    #[inline]
    fn visit_application(&mut self, node: Id) {
        let (head, (hash, twin)) = (self.head(node), self.look_up(node));
        match twin {
            None => self.table.insert(hash, node),
            Some(other) if other == node => {}
            Some(other) => {
                self.merged_places.extend(matches!(head, Head::Place(_)).then_some((node, other)));
                self.cover(node, other, Why::Congruence);
            }
        }
    }

    /// The same for an equation, whose sides have these roots in some order.
    #[inline]
    fn visit_equation(&mut self, node: Id, a: Id, b: Id) {
        if a == b {
            return self.cover(node, Id::TRUE, Why::Sides);
        }
        let tags = [a, b].map(|root| self.members[root.index()].tag);
        if tags[0] != NO_TAG && tags[1] != NO_TAG && tags[0] != tags[1] {
            let [a, b] = self.sides(node).map(|side| self.root(side));
            return self.cover(node, Id::FALSE, Why::Clash(a, b));
        }
        let hash = mix(!a.min(b).0, a.max(b).0);
        let is_congruent = |other| {
            self.is_active(other) && self.head(other) == Head::Equal && {
                let roots = self.sides(other).map(|side| self.root(side));
                roots == [a, b] || roots == [b, a]
            }
        };
        match self.table.find(hash, is_congruent) {
            None => self.table.insert(hash, node),
            Some(other) if other == node => {}
            Some(other) => {
                let is_straight = self.root(self.sides(node)[0]) == self.root(self.sides(other)[0]);
                self.cover(node, other, if is_straight { Why::Congruence } else { Why::Crossed });
            }
        }
    }

    #[inline]
    fn cover(&mut self, node: Id, other: Id, why: Why) {
        self.flip(node);
        if self.root(node) != self.root(other) {
            self.pending.push((node, other, why));
        }
    }

    pub(super) fn level(&self) -> Level {
        Level {
            read: self.read,
            tasks_done: self.tasks_done,
            undo: self.undo.len(),
            entries: self.table.entry_count(),
            true_equations: self.explainer.true_equations.len(),
        }
    }

    /// A decision level begins.
    #[inline]
    pub fn new_level(&mut self) {
        self.levels.push(self.level());
    }

    /// Goes back to the end of a decision level.
    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        self.restore(self.levels[level]);
        self.levels.truncate(level);
    }

    pub(super) fn restore(&mut self, level: Level) {
        (self.read, self.tasks_done) = (level.read, level.tasks_done);
        self.pending.clear();
        self.table.truncate(level.entries);
        self.explainer.true_equations.truncate(level.true_equations);
        for position in (level.undo..self.undo.len()).rev() {
            match self.undo[position] {
                Undo::Flip(node) => self.is_active[node.index()] ^= true,
                Undo::Merge { absorbed, ends, had_shared } => self.part(absorbed, ends, had_shared),
                Undo::Share { node, is_first } => {
                    self.members[node.index()].is_shared = false;
                    if is_first {
                        self.members[self.roots[node.index()].index()].shared = Id::NONE;
                    }
                }
            }
        }
        self.undo.truncate(level.undo);
    }

    /// Undoes the last merge. Later ones may have turned its edge round.
    #[inline]
    fn part(&mut self, absorbed: Id, [a, b]: [Id; 2], had_shared: bool) {
        let (root, leaving) = (self.root(absorbed), self.members[absorbed.index()]);
        let rest = &mut self.members[root.index()];
        rest.size -= leaving.size;
        rest.shared = if had_shared { rest.shared } else { Id::NONE };
        let first = std::mem::replace(&mut rest.next, leaving.next);
        self.members[absorbed.index()].next = first;
        self.set_roots(first, absorbed, absorbed);
        let lower = if self.edges[a.index()].0 == b { a } else { b };
        self.edges[lower.index()].0 = Id::NONE;
    }
}
