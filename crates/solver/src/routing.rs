//! Decides which theory gets each atom, by what occurs and whatever logic was declared.
//!
//! Atoms tie their unknowns together into independent parts. A part that has almost nothing but
//! differences `x - y <= k` gives those to the graph, and all other atoms go to the simplex. Any
//! routing would give the same answers, since the [combiner](crate::combiner) reconciles the two.

use crate::{Budget, Stop, Tuning};
use farkas_base::ScopedTable;
use farkas_dl::Scale;
use farkas_num::{Int, Rat};
use farkas_simplify::{Kind, Node, Operand, Simplifier, Store, SumId};

/// Arrays of two are for a graph over the integers, and one over the reals.
const REALS: usize = 1;

/// What some atoms would mean for a graph.
#[derive(Clone, Copy, Default)]
struct Counts {
    /// The atoms over two unknowns that it could take.
    differences: u32,
    /// The forms that it could not take.
    general: u32,
}

/// A node of a union-find forest over the parts.
#[derive(Clone, Copy, Default)]
struct Part {
    /// 0 for a root.
    parent: u32,
    size: u32,
    counts: [Counts; 2],
}

/// What a pop restores, besides the tables.
#[derive(Clone, Copy, Default)]
struct Totals {
    parts: u32,
    counts: [Counts; 2],
    /// The number of parts that suit a graph, and their differences.
    suitable: [(u32, u32); 2],
}

/// How large the numbers are that a graph must hold. They never shrink, so that the scale seldom
/// changes.
#[derive(Default)]
struct Magnitudes {
    sort: usize,
    /// The atoms before this one have been looked at.
    seen: usize,
    denominator: Option<Int>,
    limit_bits: u64,
    nodes: u64,
}

/// Invariant: `totals` are the sums over the roots of `parts`.
#[derive(Default)]
pub struct Routing {
    fewest_differences: u64,
    differences_per_general: u32,
    most_denominator_bits: u64,
    atoms: Vec<Node>,
    /// By unknown, its part, counted from 1.
    of_unknown: ScopedTable<u32>,
    parts: ScopedTable<Part>,
    is_form_counted: ScopedTable<bool>,
    totals: Totals,
    scopes: Vec<(Totals, usize)>,
    magnitudes: Magnitudes,
    /// That of the graph, if there is to be one.
    scale: Option<Scale>,
    has_had_graph: bool,
    /// Whether a graph has proved a burden beside the simplex. Then any general atom rules it out.
    pub shuns_mixing: bool,
}

/// Whether each sort of graph could take the atoms over a form.
#[inline]
fn fits(store: &Store, form: SumId) -> [bool; 2] {
    // A term `ite` of integers is one by its definition, without any help.
    let fit = |unknown| match store.is_integer(unknown) {
        true => [true, matches!(store.kind(unknown), Kind::TermIte(..))],
        false => [false, true],
    };
    match store.terms(form) {
        [(x, _)] => fit(*x),
        [(x, a), (y, b)] if *a == -b => {
            let (x, y) = (fit(*x), fit(*y));
            [x[0] && y[0], x[1] && y[1]]
        }
        _ => [false; 2],
    }
}

impl Routing {
    pub fn new(tuning: &Tuning) -> Routing {
        let Tuning { fewest_differences, differences_per_general, most_denominator_bits, .. } =
            *tuning;
        Routing {
            fewest_differences,
            differences_per_general,
            most_denominator_bits,
            ..Routing::default()
        }
    }

    pub fn atoms(&self) -> &[Node] {
        &self.atoms
    }

    pub fn scale(&self) -> Option<&Scale> {
        self.scale.as_ref()
    }

    pub fn part_of(&self, unknown: Node) -> u32 {
        let mut part = self.of_unknown.get(unknown.index());
        while let parent @ 1.. = self.parts.get(part as usize).parent {
            part = parent;
        }
        part
    }

    /// Whether a graph with the present scale should take the atoms over a form.
    #[inline]
    pub fn is_for_graph(&self, store: &Store, form: SumId) -> bool {
        let sort = self.magnitudes.sort;
        let part = || self.parts.get(self.part_of(store.terms(form)[0].0) as usize);
        fits(store, form)[sort]
            && (self.suits_as_a_whole(sort) || self.suits(part().counts[sort], false))
    }

    /// Whether the present scale can hold a limit that it was not chosen for.
    pub fn has_room_for(&self, limit: &Rat) -> bool {
        limit.is_integer() && limit.bits() <= self.magnitudes.limit_bits.max(1)
    }

    fn suits(&self, counts: Counts, may_be_few: bool) -> bool {
        let differences = u64::from(counts.differences);
        (may_be_few || differences >= self.fewest_differences)
            && u64::from(counts.general) * u64::from(self.differences_per_general) <= differences
    }

    /// A graph is not given up only because a scope has few atoms.
    fn suits_as_a_whole(&self, sort: usize) -> bool {
        self.suits(self.totals.counts[sort], self.has_had_graph && sort == self.magnitudes.sort)
    }

    /// Takes in the atoms that the simplifier has given out.
    pub fn add_atoms(&mut self, simplifier: &mut Simplifier, budget: &Budget) -> Result<(), Stop> {
        for atom in simplifier.take_atoms() {
            let store = simplifier.store();
            budget.tick(store.size(atom))?;
            match store.kind(atom) {
                Kind::Atom(_, form, _) => {
                    self.atoms.push(atom);
                    self.add_form(store, form);
                }
                Kind::Apply(_, args) => self.add_application(store, atom, args),
                _ => {}
            }
        }
        Ok(())
    }

    /// The e-graph speaks only with the simplex, so each number that it has counts as a general atom.
    fn add_application(&mut self, store: &Store, application: Node, args: &[Operand]) {
        let counts = [Counts { differences: 0, general: 1 }; 2];
        if store.sort(application).is_numeric() {
            self.join(&[(application, Rat::ONE)], counts);
        }
        for &arg in args {
            match arg {
                Operand::Sum(sum) if !store.terms(sum).is_empty() => {
                    self.join(store.terms(sum), counts)
                }
                _ => {}
            }
        }
    }

    /// Takes account of an atom over a form, or of an objective.
    pub fn add_form(&mut self, store: &Store, form: SumId) {
        let (terms, is_new) = (store.terms(form), !self.is_form_counted.get(form.index()));
        let counts = fits(store, form).map(|fits| Counts {
            differences: u32::from(fits && terms.len() == 2),
            general: u32::from(!fits && is_new),
        });
        if !is_new && counts.iter().all(|counts| counts.differences == 0) {
            return;
        }
        self.is_form_counted.set(form.index(), true);
        self.join(terms, counts);
    }

    /// Puts some unknowns in one part, and adds to its counts.
    #[inline]
    fn join(&mut self, terms: &[(Node, Rat)], counts: [Counts; 2]) {
        let (mut root, mut merged) = (0, Part { counts, ..Part::default() });
        add(&mut self.totals.counts, counts);
        for &(unknown, _) in terms {
            let other = self.part_of(unknown);
            if other == 0 || other == root {
                continue;
            }
            let part = self.parts.get(other as usize);
            self.tally(part, u32::wrapping_sub);
            let (larger, smaller) =
                if part.size > merged.size { (other, root) } else { (root, other) };
            if smaller != 0 {
                self.parts.set(smaller as usize, Part { parent: larger, ..Part::default() });
            }
            add(&mut merged.counts, part.counts);
            (root, merged.size) = (larger, merged.size + part.size);
        }
        if root == 0 {
            self.totals.parts += 1;
            root = self.totals.parts;
        }
        for &(unknown, _) in terms {
            if self.of_unknown.get(unknown.index()) == 0 {
                self.of_unknown.set(unknown.index(), root);
                merged.size += 1;
            }
        }
        self.parts.set(root as usize, merged);
        self.tally(merged, u32::wrapping_add);
    }

    /// Adds a part to the totals of those that suit a graph, or takes it off.
    fn tally(&mut self, part: Part, apply: fn(u32, u32) -> u32) {
        for (sort, counts) in part.counts.into_iter().enumerate() {
            if self.suits(counts, false) {
                let (parts, differences) = self.totals.suitable[sort];
                self.totals.suitable[sort] =
                    (apply(parts, 1), apply(differences, counts.differences));
            }
        }
    }

    /// Decides whether there is to be a graph, and with which scale.
    pub fn choose_graph(&mut self, store: &Store, budget: &Budget) -> Result<(), Stop> {
        let merit = |sort: usize| match self.totals.suitable[sort] {
            _ if self.suits_as_a_whole(sort) => Some(self.totals.counts[sort].differences),
            (parts, differences) => (parts > 0).then_some(differences),
        };
        let current = self.magnitudes.sort;
        let sort = if merit(1 - current) > merit(current) { 1 - current } else { current };
        // Lemmas would keep changing the choice, and a new search would lose the e-graph's nodes.
        if merit(sort).is_none()
            || store.needs_lemmas()
            || (self.shuns_mixing && self.totals.counts[sort].general > 0)
        {
            self.scale = None;
            return Ok(());
        }
        let magnitudes = &mut self.magnitudes;
        if sort != current {
            *magnitudes = Magnitudes { sort, ..Magnitudes::default() };
        } else if self.scale.is_some() && magnitudes.seen == self.atoms.len() {
            return Ok(());
        }
        let denominator = magnitudes.denominator.get_or_insert(Int::ONE);
        for &atom in &self.atoms[magnitudes.seen..] {
            if let Kind::Atom(_, form, limit) = store.kind(atom)
                && fits(store, form)[sort]
            {
                magnitudes.limit_bits = magnitudes.limit_bits.max(limit.numer().bits());
                if !limit.is_integer() && denominator.bits() <= self.most_denominator_bits {
                    budget.tick(1 + denominator.bits() as usize / 64)?;
                    *denominator = denominator.lcm(&limit.denom());
                }
            }
        }
        magnitudes.seen = self.atoms.len();
        // Every length in the graph would be as long as the common denominator.
        if denominator.bits() > self.most_denominator_bits {
            self.scale = None;
            return Ok(());
        }
        // The number of nodes bounds both the unknowns and the atoms.
        magnitudes.nodes = magnitudes.nodes.max(store.node_count() as u64);
        self.scale = Some(Scale::new(
            magnitudes.nodes,
            denominator.clone(),
            magnitudes.limit_bits,
            sort == REALS,
        ));
        self.has_had_graph = true;
        Ok(())
    }

    pub fn push(&mut self) {
        self.scopes.push((self.totals, self.atoms.len()));
        self.of_unknown.push();
        self.parts.push();
        self.is_form_counted.push();
    }

    pub fn pop(&mut self) {
        let atoms;
        (self.totals, atoms) = self.scopes.pop().expect("an open scope");
        self.atoms.truncate(atoms);
        self.magnitudes.seen = self.magnitudes.seen.min(atoms);
        self.of_unknown.pop();
        self.parts.pop();
        self.is_form_counted.pop();
    }
}

fn add(sums: &mut [Counts; 2], counts: [Counts; 2]) {
    for (sum, counts) in sums.iter_mut().zip(counts) {
        sum.differences += counts.differences;
        sum.general += counts.general;
    }
}
