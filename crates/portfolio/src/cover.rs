//! Decides which atoms of a problem finite domains should take, and over which values.
//!
//! They suit a problem in one of three ways, and a few atoms that do not fit are left to the simplex.
//! Failing that, they take the independent parts whose unknowns all have small ranges.

use farkas_simplify::{Kind, Node, Simplifier, SumId};
use farkas_solver::{Cover, Problem, Tuning, Window};
use rustc_hash::{FxHashMap, FxHashSet};

/// A way for an atom to suit finite domains.
#[derive(Clone, Copy, Default, PartialEq)]
enum Fit {
    /// Its unknowns are integers with small ranges, which can be covered whole.
    #[default]
    Ranges,
    /// Its numbers are tiny, so a model is likely to have tiny values.
    TinyNumbers,
    /// It is a difference of integers, and a model is likely to have values of the size of its limit.
    Difference,
}

/// What matters about an atom.
struct Shape {
    form: SumId,
    first: Node,
    length: usize,
    /// The size of its largest number.
    bits: u64,
    is_general: bool,
    /// By [`Fit`].
    fits: [bool; 3],
}

fn shapes<'a>(problem: &'a Problem, tuning: &'a Tuning) -> impl Iterator<Item = Shape> {
    problem.atoms().iter().filter_map(|&atom| shape(&problem.simplifier, atom, tuning))
}

fn shape(simplifier: &Simplifier, atom: Node, tuning: &Tuning) -> Option<Shape> {
    let store = simplifier.store();
    let Kind::Atom(_, form, limit) = store.kind(atom) else { return None };
    let terms = store.terms(form);
    let bits = terms.iter().map(|term| term.1.bits()).fold(limit.numer().bits(), u64::max);
    let is_general = !matches!(terms, [_]) && !matches!(terms, [(_, a), (_, b)] if *a == -b);
    let is_narrow = |term: &(Node, _)| simplifier.width(term.0) <= tuning.widest_domain as u64;
    let fits = [
        bits <= tuning.finite_bits && store.is_integral(form) && terms.iter().all(is_narrow),
        bits <= tuning.tiny_bits && limit.is_integer(),
        bits <= tuning.window_bits && store.is_integral(form) && !is_general,
    ];
    Some(Shape { form, first: terms[0].0, length: terms.len(), bits, is_general, fits })
}

/// The atoms that fit in some way, and those that do not.
#[derive(Clone, Copy, Default)]
struct Tally {
    atoms: usize,
    terms: usize,
    outliers: usize,
    outlier_terms: usize,
}

impl Tally {
    fn add(&mut self, shape: &Shape, fit: Fit) {
        if shape.fits[fit as usize] {
            (self.atoms, self.terms) = (self.atoms + 1, self.terms + shape.length);
        } else {
            (self.outliers, self.outlier_terms) =
                (self.outliers + 1, self.outlier_terms + shape.length);
        }
    }

    fn is_nearly_all(&self, tuning: &Tuning) -> bool {
        self.atoms > 0
            && self.outliers <= tuning.outlier_atoms + self.atoms / 100
            && self.outlier_terms * tuning.terms_per_outlier <= self.terms
    }
}

/// Three windows that double in width from so many values; the last also has negative ones.
fn tiny_windows(values: i64) -> Vec<Window> {
    vec![(0, values - 1), (0, 2 * values - 1), (-values, 4 * values - 1)]
}

/// What finite domains can do for a problem.
#[derive(Default)]
pub struct Survey {
    /// The windows worth looking through, narrowest first.
    pub windows: Vec<Window>,
    /// If the domains have all the values there are, the factor on their share of the work.
    pub exact_share: Option<f64>,
    fit: Fit,
    /// The parts that are covered, unless all are.
    parts: Option<FxHashSet<u32>>,
}

impl Survey {
    pub fn new(problem: &Problem, tuning: &Tuning) -> Survey {
        let foreign = problem.simplifier.store().foreign_count();
        if tuning.finite_share == 0.0
            || foreign * tuning.atoms_per_application > problem.atoms().len()
        {
            return Survey::default();
        }
        let (mut tallies, mut has_tiny_sum, mut bits) = ([Tally::default(); 3], false, 0);
        // A large distance between two unknowns, such as a deadline, puts the models beyond any window.
        let mut has_long_difference = false;
        for shape in shapes(problem, tuning) {
            for fit in [Fit::Ranges, Fit::TinyNumbers, Fit::Difference] {
                tallies[fit as usize].add(&shape, fit);
            }
            has_long_difference |=
                shape.length == 2 && !shape.is_general && shape.bits > tuning.window_bits;
            has_tiny_sum |= shape.is_general && shape.fits[Fit::TinyNumbers as usize];
            bits = bits.max(if shape.fits[Fit::Difference as usize] { shape.bits } else { 0 });
        }
        let suits = |fit: Fit| tallies[fit as usize].is_nearly_all(tuning);
        let windowed = |fit, windows| Survey { windows, fit, ..Survey::default() };
        if suits(Fit::Ranges) {
            Survey { exact_share: Some(1.0), ..windowed(Fit::Ranges, vec![(0, 0)]) }
        } else if has_tiny_sum && suits(Fit::TinyNumbers) {
            windowed(Fit::TinyNumbers, tiny_windows(tuning.tiny_window))
        } else if suits(Fit::Difference) && !has_long_difference {
            windowed(Fit::Difference, vec![(0, 1 << bits), (0, 2 << bits)])
        } else if tallies[Fit::Ranges as usize].atoms >= tuning.smallest_part {
            Survey::of_parts(problem, tuning)
        } else {
            Survey::default()
        }
    }

    fn of_parts(problem: &Problem, tuning: &Tuning) -> Survey {
        let mut parts = FxHashMap::<u32, Tally>::default();
        for shape in shapes(problem, tuning) {
            parts.entry(problem.part_of(shape.first)).or_default().add(&shape, Fit::Ranges);
        }
        parts.retain(|_, tally| tally.atoms >= tuning.smallest_part && tally.is_nearly_all(tuning));
        let covered = parts.values().map(|tally| tally.atoms).sum::<usize>() as f64;
        Survey {
            windows: Vec::from_iter((!parts.is_empty()).then_some((0, 0))),
            exact_share: Some(tuning.least_part_share.max(covered / problem.atoms().len() as f64)),
            fit: Fit::Ranges,
            parts: Some(parts.into_keys().collect()),
        }
    }

    /// The cover for one of the windows: the forms whose atoms all fit.
    pub fn cover(&self, problem: &Problem, window: Window, tuning: &Tuning) -> Cover {
        let (mut forms, mut misfits) = (FxHashSet::default(), Vec::new());
        for shape in shapes(problem, tuning) {
            let is_chosen = self
                .parts
                .as_ref()
                .is_none_or(|parts| parts.contains(&problem.part_of(shape.first)));
            if is_chosen && shape.fits[self.fit as usize] {
                forms.insert(shape.form);
            } else {
                misfits.push(shape.form);
            }
        }
        misfits.iter().for_each(|form| _ = forms.remove(form));
        Cover { forms, window }
    }
}
