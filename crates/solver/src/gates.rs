//! What the [internaliser](crate::internalise) remembers: the literal of each subformula, and for a
//! trace how each clause came about.

use crate::{Config, Meaning, Tracing};
use farkas_base::ScopedTable;
use farkas_simplify::{Formula, Node, Store};
use farkas_theory::Lit;

/// A literal in terms that all searches of a problem share. Its negation has the lowest bit flipped.
pub type Key = u32;

/// The most literals that are repeated in each clause of an inlined subformula.
pub const GUARD_CAPACITY: usize = 4;

/// The tag of a clause that is valid in the theories. Any other is the number of a [`Part`], from 1.
pub const LEMMA: u32 = 0;

/// Literals of which one must hold unless some formula does.
#[derive(Clone, Copy)]
pub struct Guard {
    lits: [Lit; GUARD_CAPACITY],
    length: u32,
    /// The tag of the clause of the literals and the formula.
    pub tag: u32,
}

impl Guard {
    pub fn new(lits: &[Lit], tag: u32) -> Guard {
        let mut guard =
            Guard { lits: [Lit::from_code(0); GUARD_CAPACITY], length: lits.len() as u32, tag };
        guard.lits[..lits.len()].copy_from_slice(lits);
        guard
    }

    pub fn lits(&self) -> &[Lit] {
        &self.lits[..self.length as usize]
    }
}

/// How a node has been turned into clauses. The arrays are indexed by whether it is negated.
#[derive(Clone, Copy, Default)]
pub struct Gate {
    pub lit: Option<Lit>,
    /// Whether the literal implies the formula.
    pub is_defined: [bool; 2],
    pub was_inlined: [bool; 2],
}

/// One of the clauses that are resolved to give a clause of the search.
#[derive(Clone, Copy)]
pub enum Part {
    /// The formula holds.
    Fact(Formula),
    /// The formula implies its clause at this position; see [`Store::gate`].
    Gate(Formula, u32),
    /// The formula, an equation or its negation, implies one of these literals.
    Lemma(Formula, [Option<Lit>; 2]),
}

/// What lasts from one use of the internaliser to the next.
///
/// Invariant: between uses there are no tasks or disjuncts, so each direction that a gate says is
/// defined has its clauses in the search.
#[derive(Default)]
pub struct Gates {
    pub guard_limit: usize,
    pub table: ScopedTable<Gate>,
    /// By equality, its two bounds; kept only for threads.
    pub halves: Option<ScopedTable<Option<(Lit, Lit)>>>,
    /// If there is a trace: each part with the tag of what it is resolved with.
    parts: Option<Vec<(u32, Part)>>,
    marks: Vec<usize>,
    /// The number of disequalities between two unknowns that the formulas have needed.
    pub disequalities: u64,
    /// Formulas that must hold unless their guard does.
    pub tasks: Vec<(Guard, Formula)>,
    /// Applications that arithmetic has met, and the e-graph perhaps not.
    pub applications: Vec<Node>,
    pub terms: Vec<Node>,
    pub clause: Vec<Lit>,
    pub disjuncts: Vec<Formula>,
    pub cases: Vec<[Option<Lit>; 2]>,
}

impl Gates {
    pub fn new(config: &Config) -> Gates {
        Gates {
            guard_limit: config.tuning.guard_limit.min(GUARD_CAPACITY),
            halves: (config.threads > 1).then(ScopedTable::default),
            parts: (config.tracing != Tracing::Off).then(Vec::new),
            ..Gates::default()
        }
    }

    pub fn lit(&self, node: Node) -> Option<Lit> {
        self.table.get(node.index()).lit
    }

    /// The tag of what a part gives, when resolved with the clause with some tag.
    #[inline]
    pub fn tag(&mut self, before: u32, part: Part) -> u32 {
        let Some(parts) = &mut self.parts else { return LEMMA };
        parts.push((before, part));
        parts.len() as u32
    }

    /// The parts of the clause with a tag, last first, each with its own tag.
    pub fn parts(&self, tag: u32) -> impl Iterator<Item = (u32, Part)> {
        let parts = self.parts.as_deref().unwrap_or_default();
        let before = |&tag: &u32| Some(parts.get((tag as usize).checked_sub(1)?)?.0);
        let tags = std::iter::successors(Some(tag), before).take_while(|&tag| tag != LEMMA);
        tags.map(|tag| (tag, parts[tag as usize - 1].1))
    }

    /// The literals that stand for the same in any search, each with its key.
    pub fn names(&self, store: &Store) -> Vec<(Key, Lit)> {
        let of_node = |node: Node| {
            let halves = self.halves.as_ref().and_then(|halves| halves.get(node.index())).unzip();
            let keys = (6 * node.index() as Key..).step_by(2);
            keys.zip([self.lit(node), halves.0, halves.1])
                .filter_map(|(key, lit)| Some((key, lit?)))
        };
        store.formulas().map(Formula::node).flat_map(of_node).collect()
    }

    /// By variable, the formula that it stands for, if any.
    pub fn meanings(&self, store: &Store, vars: usize) -> Vec<Meaning> {
        let mut meanings: Vec<_> = (0..vars).map(|_| Meaning::Nothing).collect();
        for formula in store.formulas() {
            if let Some(lit) = self.lit(formula.node()) {
                debug_assert!(matches!(meanings[lit.var().index()], Meaning::Nothing));
                meanings[lit.var().index()] = Meaning::Formula(formula ^ !lit.is_positive());
            }
        }
        meanings
    }

    pub fn push(&mut self) {
        debug_assert!(self.tasks.is_empty() && self.disjuncts.is_empty());
        self.halves.iter_mut().for_each(ScopedTable::push);
        self.marks.extend(self.parts.as_ref().map(Vec::len));
        self.table.push();
    }

    pub fn pop(&mut self) {
        self.halves.iter_mut().for_each(ScopedTable::pop);
        if let Some(parts) = &mut self.parts {
            parts.truncate(self.marks.pop().expect("an open scope"));
        }
        self.table.pop();
    }
}
