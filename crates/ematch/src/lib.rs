//! Quantifiers by instances. The search takes each quantified formula as a Boolean variable `q`. After it
//! has found an assignment, a *round* looks at the relevant ones and adds lemmas:
//!
//! ```text
//! q is false:   q or not p(c)       for a new constant c, once (skolemisation)
//! q is true:    not q or p(t)       for each term t that a trigger matches
//! ```
//!
//! | module | job |
//! |---|---|
//! | `prenex`, `infer`, `trigger` | from a quantifier to its triggers, and from those to programs |
//! | `index`, `matcher` | run the programs on the relevant terms |
//! | `select`, `preview` | choose the cheapest new matches |
//! | `round`, `unfold` | make the lemmas, and steer recursive functions to their base cases |
//! | `profile` | counts them by name, and finds matching loops |
//!
//! This crate is internal to farkas and its interface may change in any release.

mod build;
mod index;
mod infer;
mod matcher;
mod occurrences;
mod prenex;
mod preview;
mod profile;
mod round;
mod select;
mod trigger;
mod unfold;
mod universal;

use farkas_base::{Budget, ScopedMap, ScopedTable, Tuning};
use farkas_euf::Id;
use farkas_simplify::Formula;
use farkas_solver::Relevancy;
use farkas_term::TermId;
use index::Index;
pub use profile::Profile;
pub use round::Consequence;
use select::Binding;
use universal::Universal;

/// A quantified formula with a truth value.
struct Quantifier {
    term: TermId,
    truth: bool,
    /// `None` if it says that a value exists.
    universal: Option<Universal>,
    /// Its lemmas, and how many of them are from this check.
    instances: Vec<usize>,
    recent: u64,
    /// The instance that has brought it, if one has.
    origin: Origin,
    /// The last round in which it was relevant.
    round: u64,
}

/// Where a term or an instance has come from.
#[derive(Clone, Copy, Default)]
struct Origin {
    /// The length of the chain of instances behind it, and the last of those.
    generation: u32,
    instance: Option<u32>,
}

/// A lemma.
struct Instance {
    quantifier: usize,
    formula: Formula,
    origin: Origin,
    /// What has been matched, if anything, and the [kind](select::kind_of) of the trigger.
    binding: Binding,
    kind: usize,
}

/// The quantifiers of one engine and their instances. It must be told of each push and pop.
#[derive(Default)]
pub struct Instantiator {
    /// The instances so far, if [`Tuning::profiles_quantifiers`].
    pub profile: Profile,
    /// What was relevant in the last round.
    pub relevancy: Relevancy,
    tuning: Tuning,
    quantifiers: Vec<Quantifier>,
    numbers: ScopedMap<Formula, usize>,
    instances: Vec<Instance>,
    /// The nodes of the ground terms in triggers.
    grounds: ScopedMap<TermId, Id>,
    /// By node of the e-graph, and by node of the simplifier.
    births: ScopedTable<Origin>,
    formula_births: ScopedTable<Origin>,
    /// For each scope, the numbers of quantifiers and of instances.
    marks: Vec<(usize, usize)>,
    index: Index,
    /// The relevant universals of the last round.
    active: Vec<usize>,
    rounds: u64,
    /// The count of work at which matching ends in this check.
    last_work: u64,
    /// Whether matches are previewed.
    is_choosy: bool,
    /// The instances in this check, and in all.
    recent: u64,
    total: u64,
}

impl Instantiator {
    /// One without quantifiers.
    pub fn new(tuning: Tuning) -> Instantiator {
        Instantiator { tuning, ..Instantiator::default() }
    }

    /// Says that a check begins.
    pub fn begin_check(&mut self, budget: &Budget) {
        self.last_work = budget.spent().saturating_add(self.tuning.matching_work);
        (self.recent, self.is_choosy) = (0, false);
        self.quantifiers.iter_mut().for_each(|it| (it.recent, it.round) = (0, 0));
        self.rounds += 1;
        self.index.forget();
    }

    /// The universals that were relevant in the last round, each with its truth value.
    pub fn universals(&self) -> impl Iterator<Item = (TermId, bool)> {
        self.active.iter().map(|&it| (self.quantifiers[it].term, self.quantifiers[it].truth))
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.marks.push((self.quantifiers.len(), self.instances.len()));
        self.numbers.push();
        self.grounds.push();
        self.births.push();
        self.formula_births.push();
    }

    /// Drops what was added since the matching push.
    pub fn pop(&mut self) {
        let (quantifiers, instances) = self.marks.pop().expect("an open scope");
        for instance in self.instances.drain(instances..) {
            self.quantifiers[instance.quantifier].instances.pop();
        }
        self.quantifiers.truncate(quantifiers);
        self.active.clear();
        self.numbers.pop();
        self.grounds.pop();
        self.births.pop();
        self.formula_births.pop();
    }

    /// Counts of what has been done, by name.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![("quant-instantiations", self.total), ("instance-rounds", self.rounds)]
    }
}
