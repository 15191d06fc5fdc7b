//! Confines each unknown to a few whole values, for one check without scopes.
//!
//! Where the known bounds of all unknowns are that close, this decides the problem. Otherwise it
//! looks through a window: a model is still a model, but its absence proves nothing.

use super::Arithmetic;
use crate::fragment::Window;
use crate::{Budget, Outcome, Stop, Tuning};
use farkas_finite::{Finite, View};
use farkas_num::{Delta, Int, Rat};
use farkas_sat::Sat;
use farkas_simplify::{Node, Simplifier, SumId};
use farkas_theory::Lit;
use rustc_hash::FxHashMap;

/// Values, coefficients and limits up to this size cannot overflow in sums of up to `2^20` terms.
const LARGEST: i64 = 1 << 20;

/// `Σ coefficient * view <= limit`.
type Inequality = (Vec<(View, i64)>, i64);

pub struct FiniteArithmetic {
    theory: Finite,
    tuning: Tuning,
    /// The range for an unknown without bounds; one with a bound gets as wide a range from there.
    window: Window,
    views: FxHashMap<Node, View>,
    atoms: FxHashMap<(SumId, i64), Lit>,
    /// What literals of atoms mean, until a clause needs them.
    unused: FxHashMap<Lit, Inequality>,
    values: FxHashMap<(View, i64), Lit>,
    truth: Option<Lit>,
    is_exact: bool,
    /// Whether numbers or domains were too large, so that the clauses mean nothing.
    has_failed: bool,
}

impl FiniteArithmetic {
    pub fn new(window: Window, tuning: Tuning) -> FiniteArithmetic {
        let (theory, views, atoms, unused, values, truth, has_failed) = Default::default();
        FiniteArithmetic {
            theory,
            tuning,
            window,
            views,
            atoms,
            unused,
            values,
            truth,
            is_exact: true,
            has_failed,
        }
    }

    fn small(&mut self, number: &Int, largest: i64) -> i64 {
        let small = number.to_i64().filter(|number| (-largest..=largest).contains(number));
        self.has_failed |= small.is_none();
        small.unwrap_or(1)
    }

    fn lit(&mut self, sat: &mut Sat, lit: Result<Lit, bool>) -> Lit {
        lit.unwrap_or_else(|truth| {
            let always = *self.truth.get_or_insert_with(|| sat.new_var().lit(true));
            sat.add_clause(&[always]);
            always ^ !truth
        })
    }

    fn view(&mut self, sat: &mut Sat, simplifier: &Simplifier, unknown: Node) -> View {
        if let Some(&view) = self.views.get(&unknown) {
            return view;
        }
        let (lower, upper) = simplifier.whole_range(unknown);
        let [lower, upper] = [lower, upper].map(|end| {
            end.and_then(|end| end.to_i64()).filter(|end| (-LARGEST..=LARGEST).contains(end))
        });
        let width = self.window.1 - self.window.0;
        let (least, greatest) = match (lower, upper) {
            (Some(lower), Some(upper)) if upper - lower <= self.tuning.widest_domain => {
                (lower, upper.max(lower))
            }
            (Some(lower), _) if lower > self.window.0 => (lower, lower + width),
            (_, Some(upper)) if upper < self.window.1 => (upper - width, upper),
            _ => self.window,
        };
        self.is_exact &= simplifier.store().is_integer(unknown)
            && (lower, upper) == (Some(least), Some(greatest));
        self.has_failed |= sat.trail().var_count() > self.tuning.most_value_literals;
        let view = self.theory.new_variable(
            sat.trail_mut(),
            least,
            if self.has_failed { least } else { greatest },
        );
        for value in least + 1..greatest {
            if let (Ok(higher), Ok(lower)) =
                (self.theory.at_least(view, value + 1), self.theory.at_least(view, value))
            {
                sat.add_clause(&[!higher, lower]);
            }
        }
        self.views.insert(unknown, view);
        view
    }

    fn terms(&mut self, sat: &mut Sat, simplifier: &Simplifier, form: SumId) -> Vec<(View, i64)> {
        let terms = simplifier.store().terms(form);
        self.has_failed |= terms.len() > LARGEST as usize;
        let term = |(unknown, coefficient): &(Node, Rat)| {
            let coefficient = self.small(&coefficient.numer(), LARGEST);
            (self.view(sat, simplifier, *unknown) ^ usize::from(coefficient < 0), coefficient.abs())
        };
        terms.iter().map(term).collect()
    }

    /// The literal for `view = value`.
    fn value(&mut self, sat: &mut Sat, view: View, value: i64) -> Lit {
        let (view, value) = if view % 2 == 1 { (view ^ 1, -value) } else { (view, value) };
        match (self.theory.at_least(view, value), self.theory.at_least(view, value + 1)) {
            (Ok(reached), Ok(passed)) => *self.values.entry((view, value)).or_insert_with(|| {
                let equal = sat.new_var().lit(true);
                [&[!equal, reached][..], &[!equal, !passed], &[equal, !reached, passed]]
                    .into_iter()
                    .for_each(|clause| sat.add_clause(clause));
                equal
            }),
            (Err(true), passed) => !self.lit(sat, passed),
            (reached, _) => self.lit(sat, reached),
        }
    }

    /// The clause that an inequality amounts to, if it fails only with each view at its greatest.
    fn as_clause(&self, (terms, limit): &Inequality) -> Option<Vec<Lit>> {
        let greatest = |view| self.theory.domain(view).1;
        let excess =
            terms.iter().map(|&(view, coefficient)| coefficient * greatest(view)).sum::<i64>()
                - limit;
        let below = terms
            .iter()
            .filter_map(|&(view, _)| self.theory.at_least(view, greatest(view)).ok())
            .map(|lit| !lit);
        (excess > 0 && terms.iter().all(|term| term.1 >= excess)).then(|| below.collect())
    }
}

impl Arithmetic for FiniteArithmetic {
    fn bound(
        &mut self,
        sat: &mut Sat,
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
        let terms = self.terms(sat, simplifier, form);
        if let [(view, _)] = terms[..] {
            return !self.lit(sat, self.theory.at_least(view, limit + 1));
        }
        let lit = sat.new_var().lit(true);
        let opposite = terms.iter().map(|&(view, coefficient)| (view ^ 1, coefficient)).collect();
        self.unused.extend([(lit, (terms, limit)), (!lit, (opposite, -limit - 1))]);
        self.atoms.insert((form, limit), lit);
        lit
    }

    fn require(&mut self, sat: &mut Sat, lit: Lit) {
        let Some(inequality) = self.unused.remove(&lit).filter(|_| !self.has_failed) else {
            return;
        };
        match self.as_clause(&inequality) {
            Some(clause) => sat.add_clause(&[&clause[..], &[!lit]].concat()),
            None => self.theory.constrain(lit, &inequality.0, inequality.1),
        }
    }

    fn has_value_literals(&self) -> bool {
        true
    }

    /// Bounds say little about a disequality, so one between two unknowns is stated value by value.
    fn add_equality(
        &mut self,
        sat: &mut Sat,
        simplifier: &Simplifier,
        guard: &[Lit],
        form: SumId,
        limit: &Rat,
        truth: bool,
    ) -> bool {
        let Some(limit) = limit.to_i64().filter(|limit| (-LARGEST..=LARGEST).contains(limit))
        else {
            return false;
        };
        match self.terms(sat, simplifier, form)[..] {
            [(x, 1)] => {
                let equal = self.value(sat, x, limit);
                sat.add_clause(&[guard, &[equal ^ !truth]].concat());
            }
            [(x, 1), (y, 1)] if !truth => {
                let ((x_least, x_greatest), (y_least, y_greatest)) =
                    (self.theory.domain(x), self.theory.domain(y));
                let values = x_least.max(limit - y_greatest)..=x_greatest.min(limit - y_least);
                if values.end() - values.start() > self.tuning.widest_disequality {
                    return false;
                }
                let mut clause = guard.to_vec();
                for value in values {
                    clause.truncate(guard.len());
                    clause.extend([!self.value(sat, x, value), !self.value(sat, y, limit - value)]);
                    sat.add_clause(&clause);
                }
            }
            _ => return false,
        }
        true
    }

    fn reset(&mut self, sat: &mut Sat) {
        sat.reset(&mut self.theory);
    }

    fn solve(
        &mut self,
        sat: &mut Sat,
        _: usize,
        assumptions: Vec<Lit>,
        budget: &Budget,
    ) -> Outcome {
        if self.has_failed {
            return Outcome::Unknown(Stop::Incomplete);
        }
        match sat.solve(&mut self.theory, &assumptions, budget) {
            Outcome::Unsat if !self.is_exact => Outcome::Unknown(Stop::Incomplete),
            outcome => outcome,
        }
    }

    fn solution(&mut self) -> Vec<Rat> {
        self.theory.solution().map(Rat::from).collect()
    }

    fn position(&self, unknown: Node) -> Option<usize> {
        self.views.get(&unknown).map(|view| view / 2)
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        vec![("finite-variables", self.views.len() as u64)]
    }
}
