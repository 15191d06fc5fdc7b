//! Explanations, from a proof forest (Nieuwenhuis and Oliveras, 2007).
//!
//! Each merge has added one edge, with its reason. Two equal nodes are explained by the edges on the
//! one path between them, and a congruence on that path by its arguments.
//!
//! Where the path goes from `a` over `b` to `c` and the atom `a = c` is true, that atom is taken
//! instead, which gives a stronger clause. If there is no such atom and the path is often taken, it is
//! proposed. A chain of `n` diamonds, `x = y and y = z or x = w and w = z`, then needs about `n`
//! conflicts and not `2^n`.

use super::{EGraph, Head, Id, Why};
use farkas_base::Tuning;
use farkas_theory::{Halt, Lit, Trail};
use rustc_hash::FxHashMap;

/// One link of a chain of equalities: from the node before, to this one, for this reason.
pub type Step = (Id, Why);

#[derive(Clone, Copy, Default)]
struct Marks {
    /// The last search for a common ancestor that has passed the node.
    search: u32,
    /// The last explanation that has used the node's edge.
    explanation: u32,
    /// For an equation, its place among the true ones, if it is one of them.
    place: u32,
    /// For an implied formula, the number of true equations at that time.
    earlier: u32,
}

#[derive(Clone, Default)]
pub struct Explainer {
    marks: Vec<Marks>,
    searches: u32,
    explanations: u32,
    /// The equations whose literals are true and have been taken in, oldest first.
    pub true_equations: Vec<Id>,
    /// Pairs that are yet to be explained.
    open: Vec<(Id, Id)>,
    path: Vec<Step>,
    /// How often two nodes have been two steps apart on a path, at least one of them a literal.
    uses: FxHashMap<(Id, Id), u32>,
    shortcut_uses: u32,
    conflicts_per_shortcut: u64,
    conflicts: u64,
    proposals: u64,
    proposed: Vec<(Id, Id)>,
}

impl Explainer {
    pub fn new(tuning: &Tuning) -> Explainer {
        let Tuning { shortcut_uses, conflicts_per_shortcut, .. } = *tuning;
        Explainer { shortcut_uses, conflicts_per_shortcut, ..Explainer::default() }
    }

    pub fn resize(&mut self, nodes: usize) {
        if nodes < self.marks.len() {
            self.uses = FxHashMap::default();
            self.proposed.clear();
        }
        self.marks.resize(nodes, Marks::default());
    }

    #[inline]
    pub fn note_true(&mut self, equation: Id) {
        self.marks[equation.index()].place = self.true_equations.len() as u32;
        self.true_equations.push(equation);
    }

    #[inline]
    pub fn note_implied(&mut self, formula: Id) {
        self.marks[formula.index()].earlier = self.true_equations.len() as u32;
    }

    fn count_use(&mut self, a: Id, b: Id) {
        let uses = self.uses.entry((a.min(b), a.max(b))).or_default();
        *uses += 1;
        if *uses >= self.shortcut_uses
            && self.proposals * self.conflicts_per_shortcut <= self.conflicts
        {
            (*uses, self.proposals) = (0, self.proposals + 1);
            self.proposed.push((a, b));
        }
    }

    /// Keeps the stamps from running over.
    #[inline]
    fn next_stamp(&mut self, stamp: fn(&mut Explainer) -> &mut u32) -> u32 {
        if *stamp(self) == u32::MAX {
            self.marks.iter_mut().for_each(|marks| (marks.search, marks.explanation) = (0, 0));
            (self.searches, self.explanations) = (0, 0);
        }
        *stamp(self) += 1;
        *stamp(self)
    }
}

impl EGraph {
    /// Whether there are pairs of nodes whose equations would shorten explanations.
    #[inline]
    pub fn has_shortcuts(&self) -> bool {
        !self.explainer.proposed.is_empty()
    }

    /// One of those pairs.
    pub fn take_shortcut(&mut self) -> Option<(Id, Id)> {
        self.explainer.proposed.pop()
    }

    /// Appends the causes of the literal that was implied with a token.
    pub fn explain(&mut self, token: u32, causes: &mut Vec<Lit>) {
        let node = Id(token);
        self.explainer.open.push((node, self.root(node)));
        self.explain_open(self.explainer.marks[node.index()].earlier as usize, causes);
    }

    /// The conflict of a formula whose class has one truth value, while its true literal says the other.
    #[cold]
    pub(super) fn contradict(&mut self, node: Id, lit: Lit, trail: &mut Trail) -> Halt {
        self.explainer.open.push((node, self.root(node)));
        self.conflict(vec![lit], trail)
    }

    /// The conflict of a merge between two classes with different tags.
    #[cold]
    pub(super) fn clash(&mut self, a: Id, b: Id, why: Why, trail: &mut Trail) -> Halt {
        let mut causes = Vec::new();
        self.explainer.open.extend([a, b].map(|node| (node, self.roots[node.index()])));
        self.explain_edge(a, b, why, &mut causes);
        self.conflict(causes, trail)
    }

    fn conflict(&mut self, mut causes: Vec<Lit>, trail: &mut Trail) -> Halt {
        self.explainer.conflicts += 1;
        self.explain_open(self.explainer.true_equations.len(), &mut causes);
        causes.sort_unstable();
        causes.dedup();
        trail.conflict(causes)
    }

    /// Explains the open pairs. The first `earlier` true equations may serve as shortcuts.
    fn explain_open(&mut self, earlier: usize, causes: &mut Vec<Lit>) {
        let stamp = self.explainer.next_stamp(|it| &mut it.explanations);
        let mut path = std::mem::take(&mut self.explainer.path);
        while let Some((a, b)) = self.explainer.open.pop() {
            if a == b {
                continue;
            }
            self.find_path(a, b, &mut path);
            self.work += 4 * path.len() as u64;
            if path.len() > 2 && self.sort(a) != farkas_term::Sort::Bool {
                self.shorten(&mut path, earlier);
            }
            for pair in path.windows(2) {
                let (from, (to, why)) = (pair[0].0, pair[1]);
                let lower = if self.edges[from.index()].0 == to { from } else { to };
                let is_edge = lower == from || self.edges[to.index()].0 == from;
                let mark = &mut self.explainer.marks[lower.index()].explanation;
                if !is_edge || std::mem::replace(mark, stamp) != stamp {
                    self.explain_edge(from, to, why, causes);
                }
            }
        }
        self.explainer.path = path;
    }

    #[inline]
    fn explain_edge(&mut self, a: Id, b: Id, why: Why, causes: &mut Vec<Lit>) {
        if let Why::Literal(lit) = why {
            return causes.push(lit);
        }
        let mut open = std::mem::take(&mut self.explainer.open);
        self.premises(a, b, why, &mut open);
        self.explainer.open = open;
    }

    /// Appends the pairs of equal nodes that an edge between two nodes rests on.
    #[inline]
    pub fn premises(&self, a: Id, b: Id, why: Why, pairs: &mut Vec<(Id, Id)>) {
        let (ours, theirs) = (self.args(a).iter().copied(), self.args(b).iter().copied());
        match why {
            Why::Literal(_) | Why::Definition => {}
            Why::Congruence => pairs.extend(ours.zip(theirs)),
            Why::Crossed => pairs.extend(ours.zip(theirs.rev())),
            Why::Sides => pairs.push(self.sides(a.max(b)).into()),
            Why::Clash(first, second) => {
                pairs.extend(self.sides(a.max(b)).into_iter().zip([first, second]))
            }
        }
    }

    /// Writes the path between two equal nodes. Its first step is `a` itself, with any reason.
    pub fn find_path(&mut self, a: Id, b: Id, path: &mut Vec<Step>) {
        let ancestor = self.common_ancestor(a, b);
        path.clear();
        path.push((a, Why::Definition));
        let mut node = a;
        while node != ancestor {
            path.push(self.edges[node.index()]);
            node = self.edges[node.index()].0;
        }
        let (turn, mut node) = (path.len(), b);
        while node != ancestor {
            path.push((node, self.edges[node.index()].1));
            node = self.edges[node.index()].0;
        }
        path[turn..].reverse();
    }

    /// Climbs from both nodes in turn, so the time depends on the path and not on the tree.
    #[inline]
    fn common_ancestor(&mut self, a: Id, b: Id) -> Id {
        debug_assert_eq!(self.root(a), self.root(b));
        let (stamp, mut climbers) = (self.explainer.next_stamp(|it| &mut it.searches), [a, b]);
        loop {
            for node in climbers.iter_mut().filter(|node| **node != Id::NONE) {
                if std::mem::replace(&mut self.explainer.marks[node.index()].search, stamp) == stamp
                {
                    return *node;
                }
                *node = self.edges[node.index()].0;
            }
        }
    }

    /// Replaces two steps by one wherever a true equation spans them.
    fn shorten(&mut self, path: &mut Vec<Step>, earlier: usize) {
        let mut kept = 2;
        for position in 2..path.len() {
            let (to, mut why) = path[position];
            while kept >= 2 {
                let from = path[kept - 2].0;
                let Some(equation) = self.find_equation(from, to) else {
                    if let (Why::Literal(_), _) | (_, Why::Literal(_)) = (path[kept - 1].1, why) {
                        self.explainer.count_use(from, to);
                    }
                    break;
                };
                let place = self.explainer.marks[equation.index()].place as usize;
                if place >= earlier || self.explainer.true_equations[place] != equation {
                    break;
                }
                debug_assert_eq!(self.head(equation), Head::Equal);
                (kept, why) = (kept - 1, Why::Literal(self.lit(equation).expect("a literal")));
            }
            path[kept] = (to, why);
            kept += 1;
        }
        path.truncate(kept);
    }
}
