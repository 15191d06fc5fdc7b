//! The e-graph: terms in classes of equals, closed under congruence (Nelson and Oppen, 1980).
//!
//! If `a = b` is true, the classes of `a` and `b` are merged. Then `f(a)` and `f(b)` have the same
//! function and the same classes as arguments, so they are merged too. A formula is a node like any
//! other, and its literal is true exactly if it is in the class of [`Id::TRUE`]. So a false `a = b`
//! is congruent to `c = d` once `a = c` and `b = d`, and that is how disequalities propagate.
//!
//! Nodes may be made at any decision level, and stay until their scope ends. Merges are undone by
//! backtracking.

mod closure;
mod explain;
mod invariants;
mod table;

use explain::Explainer;
pub use explain::Step;
use farkas_base::{Index, Tuning, hash};
use farkas_term::{FunctionId, Sort};
use farkas_theory::{Lit, Var};
use smallvec::SmallVec;
use table::Table;

/// A node of the e-graph. Nodes are numbered from 0, and arguments are older than applications.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

impl Id {
    /// The constant `true`.
    pub const TRUE: Id = Id(0);
    /// The constant `false`.
    pub const FALSE: Id = Id(1);
    const NONE: Id = Id(u32::MAX);

    /// The node's number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// One of the two truth values.
    #[inline]
    pub fn of_truth(truth: bool) -> Id {
        if truth { Id::TRUE } else { Id::FALSE }
    }

    #[inline]
    fn some(self) -> Option<Id> {
        (self != Id::NONE).then_some(self)
    }
}

/// What a node does with its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// It has none: a variable, a constant, or whatever else the e-graph does not look into.
    Leaf,
    /// It applies a function.
    Apply(FunctionId),
    /// It says that the two are equal. The older one comes first.
    Equal,
    /// It stands for the place of its one argument in a `distinct`, which is this node.
    Place(Id),
}

/// Two nodes with different tags are never equal, as two numbers or two constructors are not.
pub type Tag = u32;
const NO_TAG: Tag = u32::MAX;

/// What never changes about a node.
#[derive(Clone)]
struct Node {
    head: Head,
    sort: Sort,
    /// Its arguments are `EGraph::args[start..end]`.
    start: u32,
    end: u32,
    /// The next older node whose literal has the same variable.
    sibling: Id,
    /// The applications that have it as an argument.
    parents: SmallVec<[Id; 4]>,
    /// The equations that have it as a side, each with the other side.
    equations: SmallVec<[(Id, Id); 2]>,
}

/// A node's place in its class.
#[derive(Clone, Copy)]
struct Member {
    /// The next in a cycle through the class.
    next: Id,
    /// For a root, the size of the class, and a member that is shared.
    size: u32,
    shared: Id,
    tag: Tag,
    lit: Option<Lit>,
    is_shared: bool,
    has_parents: bool,
}

/// Why two nodes have been merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    /// A literal says that they are equal, or that a formula has this truth value.
    Literal(Lit),
    /// They have one head, and equal arguments.
    Congruence,
    /// They are equations, and each side of one equals the opposite side of the other.
    Crossed,
    /// One is `true`, and the other an equation whose sides are equal.
    Sides,
    /// One is `false`, and the other an equation whose sides equal these nodes of different tags.
    Clash(Id, Id),
    /// They are equal by an axiom.
    Definition,
}

/// What must be done once for a new node, and again whenever backtracking has undone it.
#[derive(Clone, Copy)]
enum Task {
    Attach(Id),
    Share(Id),
    Define(Id, Id),
}

#[derive(Clone, Copy)]
enum Undo {
    /// The class of `absorbed` has joined another, through an edge between two `ends`.
    Merge { absorbed: Id, ends: [Id; 2], had_shared: bool },
    /// The node has become active or covered.
    Flip(Id),
    /// The node has become shared, and was the first of its class if `is_first`.
    Share { node: Id, is_first: bool },
}

/// What a decision level or a scope goes back to.
#[derive(Clone, Copy, Default)]
struct Level {
    read: usize,
    tasks_done: usize,
    undo: usize,
    entries: usize,
    true_equations: usize,
}

/// Invariants: `roots` names the same member for all of a class, and that has a tag if any member
/// has. The edges of the proof forest span each class. When nothing is pending, each node with
/// arguments is active and in the table under their roots, or is in one class with a node that is, or
/// is an equation between equals.
#[derive(Clone, Default)]
pub struct EGraph {
    nodes: Vec<Node>,
    args: Vec<Id>,
    index: Index<Id>,
    /// By variable, the newest node with a literal of it.
    of_var: Vec<Id>,
    roots: Vec<Id>,
    members: Vec<Member>,
    /// Whether a node is looked at when its arguments are merged. One that is not is *covered*.
    is_active: Vec<bool>,
    table: Table,
    /// By node, its edge toward the root of its tree in the proof forest.
    edges: Vec<(Id, Why)>,
    pending: Vec<(Id, Id, Why)>,
    tasks: Vec<Task>,
    tasks_done: usize,
    /// The literals before this position on the trail have been taken in.
    read: usize,
    undo: Vec<Undo>,
    levels: Vec<Level>,
    /// For each scope, also the numbers of nodes and of tasks.
    scopes: Vec<(Level, usize, usize)>,
    explainer: Explainer,
    /// Pairs of shared nodes that have been merged. Some may have been parted again.
    pub merged_shared: Vec<(Id, Id)>,
    /// Pairs of places in one `distinct` whose arguments have been merged.
    pub merged_places: Vec<(Id, Id)>,
    /// The number of merges so far.
    pub merges: u64,
    /// Work done since it was last charged to a budget.
    work: u64,
}

impl EGraph {
    /// An e-graph of the two truth values.
    pub fn new(tuning: &Tuning) -> EGraph {
        let mut graph = EGraph { explainer: Explainer::new(tuning), ..EGraph::default() };
        for truth in [Id::TRUE, Id::FALSE] {
            graph.add(Head::Leaf, &[], Sort::Bool, None, Some(truth.0));
        }
        graph
    }

    /// The number of nodes.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes, oldest first.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + Clone + use<> {
        (0..self.nodes.len() as u32).map(Id)
    }

    /// The places of a `distinct`, which are the nodes right after it. Other nodes have none.
    pub fn places(&self, distinct: Id) -> impl Iterator<Item = Id> {
        let later = (distinct.0 + 1..self.nodes.len() as u32).map(Id);
        later.take_while(move |&node| self.head(node) == Head::Place(distinct))
    }

    /// What a node does with its arguments.
    #[inline]
    pub fn head(&self, node: Id) -> Head {
        self.nodes[node.index()].head
    }

    /// The arguments of a node.
    #[inline]
    pub fn args(&self, node: Id) -> &[Id] {
        let Node { start, end, .. } = self.nodes[node.index()];
        &self.args[start as usize..end as usize]
    }

    /// The two sides of an equation, or the first two arguments of an application.
    #[inline]
    pub fn sides(&self, equation: Id) -> [Id; 2] {
        let start = self.nodes[equation.index()].start as usize;
        [self.args[start], self.args[start + 1]]
    }

    /// The sort of a node.
    #[inline]
    pub fn sort(&self, node: Id) -> Sort {
        self.nodes[node.index()].sort
    }

    /// The literal of a formula other than the truth values.
    #[inline]
    pub fn lit(&self, node: Id) -> Option<Lit> {
        self.members[node.index()].lit
    }

    /// The nodes whose literals have a variable, newest first.
    #[inline]
    pub fn nodes_of(&self, var: Var) -> impl Iterator<Item = Id> {
        let newest = self.of_var.get(var.index()).and_then(|node| node.some());
        std::iter::successors(newest, |node| self.nodes[node.index()].sibling.some())
    }

    /// The node that stands for a node's class.
    #[inline]
    pub fn root(&self, node: Id) -> Id {
        self.roots[node.index()]
    }

    /// The members of a node's class.
    #[inline]
    pub fn class(&self, node: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(node), move |it| {
            Some(self.members[it.index()].next).filter(|&next| next != node)
        })
    }

    /// Whether a node has a tag.
    #[inline]
    pub fn has_tag(&self, node: Id) -> bool {
        self.members[node.index()].tag != NO_TAG
    }

    /// Whether a node with arguments stands for those that are congruent to it.
    #[inline]
    pub fn is_active(&self, node: Id) -> bool {
        self.is_active[node.index()]
    }

    /// The node itself if it is shared, and otherwise a shared member of its class, if there is one.
    #[inline]
    pub fn shared(&self, node: Id) -> Option<Id> {
        let is_shared = self.members[node.index()].is_shared;
        if is_shared { Some(node) } else { self.members[self.root(node).index()].shared.some() }
    }

    /// The node with some head and arguments, if there is one.
    #[inline]
    pub fn find(&self, head: Head, args: &[Id]) -> Option<Id> {
        self.index
            .find(hash((head, args)), |node| self.head(node) == head && self.args(node) == args)
    }

    /// The equation between two nodes, if there is one.
    #[inline]
    pub fn find_equation(&self, a: Id, b: Id) -> Option<Id> {
        self.find(Head::Equal, &[a.min(b), a.max(b)])
    }

    /// Adds a node that is not there yet. A formula comes with its literal.
    pub fn add(
        &mut self,
        head: Head,
        args: &[Id],
        sort: Sort,
        lit: Option<Lit>,
        tag: Option<Tag>,
    ) -> Id {
        debug_assert!(head != Head::Equal || args[0] <= args[1]);
        let (node, start) = (Id(self.nodes.len() as u32), self.args.len() as u32);
        self.args.extend_from_slice(args);
        for (position, &arg) in args.iter().enumerate() {
            self.members[arg.index()].has_parents = true;
            match head {
                Head::Equal => self.nodes[arg.index()].equations.push((node, args[1 - position])),
                _ => self.nodes[arg.index()].parents.push(node),
            }
        }
        let sibling = lit.map_or(Id::NONE, |lit| {
            let index = lit.var().index();
            self.of_var.resize(self.of_var.len().max(index + 1), Id::NONE);
            std::mem::replace(&mut self.of_var[index], node)
        });
        let (end, parents, equations) = (self.args.len() as u32, SmallVec::new(), SmallVec::new());
        self.nodes.push(Node { head, sort, start, end, sibling, parents, equations });
        let (tag, shared) = (tag.unwrap_or(NO_TAG), Id::NONE);
        let member =
            Member { next: node, size: 1, shared, tag, lit, is_shared: false, has_parents: false };
        self.members.push(member);
        self.roots.push(node);
        self.is_active.push(false);
        self.edges.push((Id::NONE, Why::Definition));
        self.explainer.resize(self.nodes.len());
        if head != Head::Leaf {
            self.index.insert(hash((head, args)), node);
        }
        self.tasks.extend((!args.is_empty() || lit.is_some()).then_some(Task::Attach(node)));
        node
    }

    /// Says that two nodes are equal by an axiom.
    pub fn define(&mut self, a: Id, b: Id) {
        self.tasks.push(Task::Define(a, b));
    }

    /// Says that another theory knows a node too, and wants to hear of its merges.
    pub fn share(&mut self, node: Id) {
        self.tasks.push(Task::Share(node));
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        debug_assert!(self.levels.is_empty());
        self.scopes.push((self.level(), self.nodes.len(), self.tasks.len()));
    }

    /// Drops the nodes and merges since the matching push, at level 0.
    pub fn pop(&mut self) {
        let (level, nodes, tasks) = self.scopes.pop().expect("an open scope");
        self.restore(level);
        self.tasks.truncate(tasks);
        for pairs in [&mut self.merged_shared, &mut self.merged_places] {
            pairs.retain(|pair| pair.0.max(pair.1).index() < nodes);
        }
        for node in self.ids().rev().take(self.nodes.len() - nodes) {
            self.remove_newest(node);
        }
        self.roots.truncate(nodes);
        self.members.truncate(nodes);
        self.is_active.truncate(nodes);
        self.edges.truncate(nodes);
        self.explainer.resize(nodes);
    }

    fn remove_newest(&mut self, node: Id) {
        self.index.remove(hash((self.head(node), self.args(node))), node);
        let Node { head, start, sibling, .. } = self.nodes.pop().expect("a node");
        for arg in self.args.drain(start as usize..) {
            match head {
                Head::Equal => _ = self.nodes[arg.index()].equations.pop(),
                _ => _ = self.nodes[arg.index()].parents.pop(),
            }
        }
        if let Some(lit) = self.members[node.index()].lit {
            self.of_var[lit.var().index()] = sibling;
        }
    }
}
