//! Products and divisions by incremental linearisation (Cimatti, Griggio, Irfan, Roveri and Sebastiani,
//! 2018). The search takes `x * y` as the result of an unknown function. If its model says that `2 * 3`
//! is 5, a *round* adds lemmas that hold for the true product and fail in that model, such as
//!
//! ```text
//! x >= 2 and y >= 3    implies    x * y >= 3x + 2y - 6
//! ```
//!
//! No such method can always end, so the rounds are counted.
//!
//! | module | job |
//! |---|---|
//! | `round` | finds the terms that matter, and tries the kinds of lemma in turn |
//! | `lemmas`, `quantity` | write the lemmas as terms |
//! | `polynomial`, `identities` | multiply out, also under the equations that hold in the model |
//! | `order` | signs and monotonicity |
//! | `tangents` | planes that touch a product near the model |
//! | `repair` | looks for a model in which one factor of each product is fixed |
//!
//! This crate is internal to farkas and its interface may change in any release.

mod identities;
mod lemmas;
mod order;
mod polynomial;
mod quantity;
mod repair;
mod round;
mod tangents;

use farkas_base::ScopedMap;
use farkas_simplify::Node;
use farkas_solver::Relevancy;
pub use lemmas::{Kind, Lemma};

/// What the quantifiers have made of an assignment.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    /// What is relevant in it.
    pub relevancy: &'a Relevancy,
    /// Whether a universal formula is.
    pub has_universals: bool,
    /// Whether instances have been added, so that the search no longer has it.
    pub has_instances: bool,
}

/// The lemmas about the nonlinear terms of one engine. It must be told of each push and pop.
#[derive(Default)]
pub struct Lineariser {
    lemmas: Vec<Lemma>,
    /// The products that have been multiplied out, and the divisions that have their definition.
    defined: ScopedMap<Node, ()>,
    /// Pairs of a term and a product that a lemma about it has brought. The second matters if the first does.
    offspring: Vec<(Node, Node)>,
    /// For each scope, the lengths of `lemmas` and `offspring`.
    marks: Vec<(usize, usize)>,
    is_exact: bool,
    /// The rounds in this check that have had no new instances.
    rounds: u64,
    total_lemmas: u64,
    repairs: u64,
}

impl Lineariser {
    /// Says that a check begins.
    pub fn begin_check(&mut self) {
        self.rounds = 0;
    }

    /// Whether the last round has found the assertions true with exact products and divisions, given the
    /// truth values of the quantifiers.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The lemmas of the open scopes.
    pub fn lemmas(&self) -> &[Lemma] {
        &self.lemmas
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.marks.push((self.lemmas.len(), self.offspring.len()));
        self.defined.push();
    }

    /// Drops what was added since the matching push.
    pub fn pop(&mut self) {
        let (lemmas, offspring) = self.marks.pop().expect("an open scope");
        self.lemmas.truncate(lemmas);
        self.offspring.truncate(offspring);
        self.defined.pop();
    }

    /// Counts of what has been done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![("nonlinear-lemmas", self.total_lemmas), ("nonlinear-repairs", self.repairs)]
    }
}
