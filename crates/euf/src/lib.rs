//! Equality with uninterpreted functions (EUF), and on top of it arrays and datatypes.
//!
//! | module | job |
//! |---|---|
//! | `graph` | congruence closure, which knows nothing of what a function means |
//! | `axioms` | makes terms, with the instances of the axioms that they need |
//! | `distinct` | keeps many terms apart, without an equation for each pair |
//! | `model` | the final check: tries to give each class a value, and adds what rules out a failure |
//! | `pigeonhole` | finds more terms that must differ than their sort has values |
//!
//! Arithmetic knows some of the numeric nodes too; those are *shared*. The two theories talk only
//! through equations between shared nodes, which the caller *links* to two bounds on request.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod axioms;
mod distinct;
mod graph;
mod model;
mod pigeonhole;

pub use axioms::{Axiom, Lemma};
use farkas_base::{ScopedMap, ScopedTable, Tuning};
use farkas_term::{Role, Signature};
use farkas_theory::{Advice, Budget, Final, Halt, Lit, Theory, Trail, Var};
pub use graph::{EGraph, Head, Id, Step, Why};
pub use model::Interpretation;

/// What has been asked of a node, or done for it.
#[derive(Clone, Copy, Default)]
struct Flags {
    is_shared: bool,
    /// For an equation or a `distinct`: if it is false, it must be so in the model too.
    is_strict: bool,
    /// For an equation: no clause needs it, so the search need not decide it.
    is_optional: bool,
    /// For an equation between numbers, by truth value: arithmetic enforces it.
    is_linked: [bool; 2],
    /// For an equation between arrays, a term of a datatype or a false `distinct`: it has its lemma.
    is_split: bool,
}

/// The theory. The caller must empty `lemmas` and `links` before the search goes on.
pub struct Euf {
    /// The terms and their classes.
    pub graph: EGraph,
    /// The sorts and functions of the terms.
    pub signature: Signature,
    /// Clauses for the search.
    pub lemmas: Vec<Lemma>,
    /// Equations between shared nodes, each with a truth value that arithmetic is to enforce.
    pub links: Vec<(Id, bool)>,
    /// Literals that a clause now needs, and that the search may have skipped.
    pub revived: Vec<Lit>,
    flags: ScopedTable<Flags>,
    /// The pairs of a store and an index, or of places in a `distinct`, that have their lemma.
    instances: ScopedMap<(Id, Id), ()>,
    /// Rises whenever a node, a lemma or a flag is added.
    changes: u64,
    counts: Counts,
    tuning: Tuning,
}

#[derive(Default)]
struct Counts {
    shortcuts: u64,
    links: u64,
    array_lemmas: u64,
    datatype_lemmas: u64,
    model_checks: u64,
}

impl Euf {
    /// A theory without terms.
    pub fn new(tuning: Tuning) -> Euf {
        Euf {
            graph: EGraph::new(&tuning),
            signature: Signature::default(),
            lemmas: Vec::new(),
            links: Vec::new(),
            revived: Vec::new(),
            flags: ScopedTable::default(),
            instances: ScopedMap::default(),
            changes: 0,
            counts: Counts::default(),
            tuning,
        }
    }

    /// What the function of a node means, if it has one.
    #[inline]
    pub fn role(&self, node: Id) -> Option<Role> {
        let Head::Apply(function) = self.graph.head(node) else { return None };
        Some(self.signature.role(function))
    }

    #[inline]
    fn flags(&self, node: Id) -> Flags {
        self.flags.get(node.index())
    }

    /// Sets one of a node's flags, and says whether that is a change.
    #[inline]
    fn raise(&mut self, node: Id, flag: impl Fn(&mut Flags) -> &mut bool) -> bool {
        let mut flags = self.flags(node);
        let is_new = !std::mem::replace(flag(&mut flags), true);
        if is_new {
            self.flags.set(node.index(), flags);
            self.changes += 1;
        }
        is_new
    }

    /// A count that rises whenever the theory gains a node, a lemma or a link.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Whether arithmetic knows a node.
    #[inline]
    pub fn is_shared(&self, node: Id) -> bool {
        self.flags(node).is_shared
    }

    /// Says that it does.
    pub fn share(&mut self, node: Id) {
        if self.raise(node, |flags| &mut flags.is_shared) {
            self.graph.share(node);
        }
    }

    /// Says that a clause depends on an equation being false.
    pub fn make_strict(&mut self, equation: Id) {
        self.raise(equation, |flags| &mut flags.is_strict);
    }

    /// Asks arithmetic to enforce an equation between shared nodes whenever it has a truth value.
    pub fn link(&mut self, equation: Id, truth: bool) {
        if self.raise(equation, |flags| &mut flags.is_linked[usize::from(truth)]) {
            self.counts.links += 1;
            self.links.push((equation, truth));
        }
    }

    /// Whether [`Euf::add_equations`] has anything to add.
    #[inline]
    pub fn wants_equations(&mut self) -> bool {
        while let Some(&(a, b)) = self.graph.merged_shared.last() {
            if self.tuning.eager_links && self.lacks_link(a, b) {
                return true;
            }
            self.graph.merged_shared.pop();
        }
        self.graph.has_shortcuts() || !self.graph.merged_places.is_empty()
    }

    fn lacks_link(&self, a: Id, b: Id) -> bool {
        self.graph.root(a) == self.graph.root(b)
            && !self.graph.find_equation(a, b).is_some_and(|it| self.flags(it).is_linked[1])
    }

    /// Makes the equations that tell arithmetic or a `distinct` of merges, and those that shorten explanations.
    pub fn add_equations(&mut self, trail: &mut Trail) {
        while let Some((a, b)) = self.graph.merged_shared.pop() {
            if self.tuning.eager_links && self.lacks_link(a, b) {
                let equation = self.optional_equation(trail, a, b);
                self.link(equation, true);
            }
        }
        while let Some((a, b)) = self.graph.merged_places.pop() {
            self.keep_apart(trail, a, b);
        }
        while let Some((a, b)) = self.graph.take_shortcut() {
            self.counts.shortcuts += 1;
            self.equation(trail, a, b, false);
        }
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        self.graph.push();
        self.flags.push();
        self.instances.push();
    }

    /// Drops what was added since the matching push, at level 0.
    pub fn pop(&mut self) {
        debug_assert!(self.lemmas.is_empty() && self.links.is_empty() && self.revived.is_empty());
        self.graph.pop();
        self.flags.pop();
        self.instances.pop();
    }

    /// Counts of what the theory has done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("e-nodes", self.graph.node_count() as u64),
            ("merges", self.graph.merges),
            ("shortcuts", self.counts.shortcuts),
            ("links", self.counts.links),
            ("array-lemmas", self.counts.array_lemmas),
            ("datatype-lemmas", self.counts.datatype_lemmas),
            ("model-checks", self.counts.model_checks),
        ]
    }
}

impl Theory for Euf {
    #[inline]
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        self.graph.propagate(trail, budget)
    }

    #[inline]
    fn explain(&mut self, _: Lit, token: u32, causes: &mut Vec<Lit>) {
        self.graph.explain(token, causes);
    }

    /// Judges only equality. The rest needs the values of the numbers; see [`Euf::interpret`].
    fn final_check(&mut self, _: &mut Trail, _: &Budget) -> Result<Final, Halt> {
        Ok(if self.graph.is_settled() { Final::Accept } else { Final::Continue })
    }

    #[inline]
    fn advise(&mut self, var: Var) -> Advice {
        let is_optional =
            self.graph.nodes_of(var).next().is_some_and(|it| self.flags(it).is_optional);
        if is_optional { Advice::Skip } else { Advice::None }
    }

    #[inline]
    fn wants_pause(&mut self) -> bool {
        self.wants_equations()
    }

    #[inline]
    fn new_level(&mut self) {
        self.graph.new_level();
    }

    #[inline]
    fn backtrack(&mut self, trail: &Trail) {
        self.graph.backtrack(trail.level());
    }
}
