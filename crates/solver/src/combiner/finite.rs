//! Finite domains as a member: each unknown that it covers is confined to a few integer values.
//!
//! Where the known bounds of those unknowns are that close, the search decides the problem. Otherwise
//! it looks through a window: a model is still a model, but its absence proves nothing.

use super::Atom;
use crate::Tuning;
use farkas_finite::{Finite, View};
use farkas_num::{Delta, Int, Rat};
use farkas_simplify::{Node, Relation, Simplifier, SumId};
use farkas_theory::{Lit, Trail, Var};
use rustc_hash::{FxHashMap, FxHashSet};

/// Values, coefficients and limits up to this size cannot overflow in sums of up to `2^20` terms.
const LARGEST: i64 = 1 << 20;

/// The least and greatest value tried for an unknown that has no bounds. One that has a bound gets as
/// wide a range from there.
pub type Window = (i64, i64);

/// What finite domains are to take. All other atoms go to the simplex.
pub struct Cover {
    /// The forms whose atoms they take.
    pub forms: FxHashSet<SumId>,
    /// The values for the unknowns in them.
    pub window: Window,
}

/// `Σ coefficient * view <= limit`.
type Inequality = (Vec<(View, i64)>, i64);

/// What a variable says, unless it is one of the theory's order literals.
enum Meaning {
    AtMost(Box<[(View, i64)]>, i64),
    Equal(View, i64),
}

/// Clauses that follow from the domains, on their way to the search.
#[derive(Default)]
pub struct Clauses {
    lits: Vec<Lit>,
    ends: Vec<usize>,
}

impl Clauses {
    fn add(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.lits.extend(lits);
        self.ends.push(self.lits.len());
    }

    pub fn drain(&mut self, mut visit: impl FnMut(&[Lit])) {
        self.ends.drain(..).fold(0, |start, end| (visit(&self.lits[start..end]), end).1);
        self.lits.clear();
    }
}

pub struct FiniteMember {
    pub theory: Finite,
    tuning: Tuning,
    cover: Cover,
    views: FxHashMap<Node, View>,
    /// By variable of the theory.
    unknowns: Vec<Node>,
    /// The unknowns whose bounds the simplex has been given.
    shared: FxHashSet<Node>,
    atoms: FxHashMap<(SumId, i64), Lit>,
    /// What literals of atoms mean, until a clause needs them.
    unused: FxHashMap<Lit, Inequality>,
    values: FxHashMap<(View, i64), Lit>,
    /// By rising variable.
    meanings: Vec<(Var, Meaning)>,
    pub clauses: Clauses,
    /// Whether every domain has all the values that its unknown can take.
    pub is_exact: bool,
    /// Whether numbers or domains were too large, so that the clauses mean nothing.
    pub has_failed: bool,
}

impl FiniteMember {
    pub fn new(cover: Cover, tuning: Tuning) -> FiniteMember {
        FiniteMember {
            theory: Finite::default(),
            tuning,
            cover,
            views: FxHashMap::default(),
            unknowns: Vec::new(),
            shared: FxHashSet::default(),
            atoms: FxHashMap::default(),
            unused: FxHashMap::default(),
            values: FxHashMap::default(),
            meanings: Vec::new(),
            clauses: Clauses::default(),
            is_exact: true,
            has_failed: false,
        }
    }

    pub fn covers(&self, form: SumId) -> bool {
        self.cover.forms.contains(&form)
    }

    pub fn has(&self, unknown: Node) -> bool {
        self.views.contains_key(&unknown)
    }

    pub fn variable_count(&self) -> u64 {
        self.unknowns.len() as u64
    }

    /// After the final check has accepted, the value of an unknown that is covered.
    pub fn value(&self, unknown: Node) -> Option<Rat> {
        self.views.get(&unknown).map(|&view| self.theory.low(view).into())
    }

    fn small(&mut self, number: &Int, largest: i64) -> i64 {
        let small = number.to_i64().filter(|number| (-largest..=largest).contains(number));
        self.has_failed |= small.is_none();
        small.unwrap_or(1)
    }

    fn new_lit(&mut self, trail: &mut Trail, meaning: Meaning) -> Lit {
        let var = trail.new_var();
        self.meanings.push((var, meaning));
        var.lit(true)
    }

    fn view(&mut self, trail: &mut Trail, simplifier: &Simplifier, unknown: Node) -> View {
        if let Some(&view) = self.views.get(&unknown) {
            return view;
        }
        let ((lower, upper), window) = (simplifier.integer_range(unknown), self.cover.window);
        let [lower, upper] = [lower, upper]
            .map(|end| end?.to_i64().filter(|end| (-LARGEST..=LARGEST).contains(end)));
        let (least, greatest) = match (lower, upper) {
            (Some(lower), Some(upper)) if upper - lower <= self.tuning.widest_domain => {
                (lower, upper.max(lower))
            }
            (Some(lower), _) if lower > window.0 => (lower, lower + window.1 - window.0),
            (_, Some(upper)) if upper < window.1 => (upper - (window.1 - window.0), upper),
            _ => window,
        };
        self.is_exact &= simplifier.store().is_integer(unknown)
            && (lower, upper) == (Some(least), Some(greatest));
        self.has_failed |= trail.var_count() > self.tuning.most_value_literals;
        let view =
            self.theory.new_variable(trail, least, if self.has_failed { least } else { greatest });
        for value in least + 1..greatest {
            if let (Ok(higher), Ok(lower)) =
                (self.theory.at_least(view, value + 1), self.theory.at_least(view, value))
            {
                self.clauses.add([!higher, lower]);
            }
        }
        self.views.insert(unknown, view);
        self.unknowns.push(unknown);
        view
    }

    fn terms(
        &mut self,
        trail: &mut Trail,
        simplifier: &Simplifier,
        form: SumId,
    ) -> Vec<(View, i64)> {
        let terms = simplifier.store().terms(form);
        self.has_failed |= terms.len() > LARGEST as usize;
        let term = |(unknown, coefficient): &(Node, Rat)| {
            let coefficient = self.small(&coefficient.numer(), LARGEST);
            (
                self.view(trail, simplifier, *unknown) ^ usize::from(coefficient < 0),
                coefficient.abs(),
            )
        };
        terms.iter().map(term).collect()
    }

    /// The literal for `view <= limit`. Beyond the domain it is a new one, with a unit clause.
    fn at_most(&mut self, trail: &mut Trail, view: View, limit: i64) -> Lit {
        self.theory.at_least(view, limit + 1).map(|above| !above).unwrap_or_else(|is_above| {
            let lit = self.new_lit(trail, Meaning::AtMost([(view, 1)].into(), limit));
            self.clauses.add([lit ^ is_above]);
            lit
        })
    }

    /// The literal for `view = value`, or its truth value if the domain settles it.
    fn equal(&mut self, trail: &mut Trail, view: View, value: i64) -> Result<Lit, bool> {
        let (view, value) = if view % 2 == 1 { (view ^ 1, -value) } else { (view, value) };
        let (reached, passed) =
            match (self.theory.at_least(view, value), self.theory.at_least(view, value + 1)) {
                (Ok(reached), Ok(passed)) => (reached, passed),
                (Err(true), passed) => return passed.map(|lit| !lit).map_err(|truth| !truth),
                (reached, _) => return reached,
            };
        if let Some(&equal) = self.values.get(&(view, value)) {
            return Ok(equal);
        }
        let equal = self.new_lit(trail, Meaning::Equal(view, value));
        self.clauses.add([!equal, reached]);
        self.clauses.add([!equal, !passed]);
        self.clauses.add([equal, !reached, passed]);
        self.values.insert((view, value), equal);
        Ok(equal)
    }

    /// The literal for `form <= limit`, or `form < limit` if `strict`.
    pub fn bound(
        &mut self,
        trail: &mut Trail,
        simplifier: &Simplifier,
        form: SumId,
        limit: &Rat,
        strict: bool,
    ) -> Lit {
        let limit =
            self.small(&Delta::new(limit.clone(), -i64::from(strict)).floor(), LARGEST * LARGEST);
        if let Some(&lit) = self.atoms.get(&(form, limit)) {
            return lit;
        }
        let terms = self.terms(trail, simplifier, form);
        let lit = if let [(view, _)] = terms[..] {
            self.at_most(trail, view, limit)
        } else {
            let lit = self.new_lit(trail, Meaning::AtMost(terms[..].into(), limit));
            let opposite =
                terms.iter().map(|&(view, coefficient)| (view ^ 1, coefficient)).collect();
            self.unused.extend([(lit, (terms, limit)), (!lit, (opposite, -limit - 1))]);
            lit
        };
        self.atoms.insert((form, limit), lit);
        lit
    }

    /// Says that a clause depends on a literal.
    pub fn require(&mut self, lit: Lit) {
        let Some((terms, limit)) = self.unused.remove(&lit).filter(|_| !self.has_failed) else {
            return;
        };
        let greatest = |view| self.theory.domain(view).1;
        let excess =
            terms.iter().map(|&(view, factor)| factor * greatest(view)).sum::<i64>() - limit;
        // An inequality that fails only with each view at its greatest is a clause.
        if excess > 0 && terms.iter().all(|term| term.1 >= excess) {
            let tops = terms
                .iter()
                .filter_map(|&(view, _)| self.theory.at_least(view, greatest(view)).ok());
            self.clauses.add(tops.chain([lit]).map(|lit| !lit));
        } else {
            self.theory.constrain(lit, &terms, limit);
        }
    }

    /// Lists clauses that give `form = limit` a truth value. Bounds say little about a disequality, so
    /// one between two unknowns is stated value by value. `false` if bounds are the better way.
    pub fn equality(
        &mut self,
        trail: &mut Trail,
        simplifier: &Simplifier,
        (form, limit): (SumId, &Rat),
        truth: bool,
        cases: &mut Vec<[Option<Lit>; 2]>,
    ) -> bool {
        let Some(limit) = limit.to_i64().filter(|limit| (-LARGEST..=LARGEST).contains(limit))
        else {
            return false;
        };
        let mut add = |equations: [Result<Lit, bool>; 2]| {
            if !equations.contains(&Err(truth)) {
                cases.push(equations.map(|equation| equation.ok().map(|lit| lit ^ !truth)));
            }
        };
        match self.terms(trail, simplifier, form)[..] {
            [(x, 1)] => add([self.equal(trail, x, limit), Err(!truth)]),
            [(x, 1), (y, 1)] if !truth => {
                let (xs, ys) = (self.theory.domain(x), self.theory.domain(y));
                let values = xs.0.max(limit - ys.1)..=xs.1.min(limit - ys.0);
                if values.end() - values.start() > self.tuning.widest_disequality {
                    return false;
                }
                values.for_each(|value| {
                    add([self.equal(trail, x, value), self.equal(trail, y, limit - value)])
                });
            }
            _ => return false,
        }
        true
    }

    /// All literals that bound an unknown, the ends of its domain included; `None` the second time.
    pub fn bounds_of(&mut self, trail: &mut Trail, unknown: Node) -> Option<Vec<Lit>> {
        self.shared.insert(unknown).then_some(())?;
        let view = self.views[&unknown];
        let (least, greatest) = self.theory.domain(view);
        let lits = (least - 1..=greatest).map(|limit| self.at_most(trail, view, limit));
        Some(lits.flat_map(|lit| [lit, !lit]).collect())
    }

    pub fn meaning(&self, var: Var) -> Option<Atom> {
        let atom = |terms: &[(View, i64)], relation, limit: i64| {
            let term = |&(view, factor): &(View, i64)| {
                (self.unknowns[view / 2], Rat::from(if view % 2 == 0 { factor } else { -factor }))
            };
            Atom { form: terms.iter().map(term).collect(), relation, limit: limit.into() }
        };
        if let Some((view, low)) = self.theory.meaning(var.lit(true)) {
            return Some(atom(&[(view ^ 1, 1)], Relation::AtMost, -low));
        }
        let position = self.meanings.binary_search_by_key(&var, |entry| entry.0).ok()?;
        Some(match &self.meanings[position].1 {
            Meaning::AtMost(terms, limit) => atom(terms, Relation::AtMost, *limit),
            Meaning::Equal(view, value) => atom(&[(*view, 1)], Relation::Equal, *value),
        })
    }
}
