//! Gomory's mixed-integer cuts (Gomory, 1960). A cut is an inequality that all integral solutions
//! satisfy and the current fractional one does not.
//!
//! Write a row as `x = v + Σ a y`, where each `y >= 0` is the distance of a non-basic variable from
//! the bound it sits on, and let `f` be the fraction of `v`. Moving integral multiples of the integer
//! `y` to the left gives an integer form, which is `<= floor(v)` or `> floor(v)`. Either way
//! `Σ max(a / (1 - f), -a / f) y >= 1`, for the `a` that remain; the current solution makes it 0.

use crate::Lia;
use farkas_lra::{Row, Side, Term, Threshold, Variable};
use farkas_num::{Int, Rat, linear};
use farkas_theory::{Budget, Halt, Lit, Trail};

/// `Σ terms >= limit` over original variables, wherever the causes hold.
struct Cut {
    terms: Vec<(Variable, Rat)>,
    limit: Rat,
    causes: Vec<Lit>,
    /// The integer form that is split.
    split: Vec<Term>,
}

impl Lia {
    /// Adds the cut with the smallest coefficients among a few, unless even those are too large.
    pub(crate) fn gomory_cut(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
        fractional: &[Variable],
    ) -> Result<bool, Halt> {
        let mut best = None;
        let mut most_bits = self.problem_size().coefficient_bits + self.tuning.cut_growth;
        let start = self.rng.usize(..fractional.len());
        for &variable in fractional
            .iter()
            .cycle()
            .skip(start)
            .take(self.tuning.gomory_candidates.min(fractional.len()))
        {
            budget.tick(self.lra.simplex.row(variable).map_or(0, Row::cost))?;
            let Some(cut) = self.lra.simplex.row(variable).and_then(|row| self.cut_from(row))
            else {
                continue;
            };
            budget.spend(64 * (cut.terms.len() + cut.causes.len()) as u64)?;
            if cut.terms.is_empty() {
                self.witness(&cut.causes, None, || cut.split);
                return Err(trail.conflict(cut.causes));
            }
            let mut form = Vec::new();
            let factor = linear::primitive_part(&cut.terms, &mut form);
            let bits = form.iter().map(|term| term.1.bits()).max().unwrap_or(0);
            if bits <= most_bits {
                (best, most_bits) = (Some((form, factor, cut)), bits.saturating_sub(1));
            }
        }
        let Some((form, factor, cut)) = best else { return Ok(false) };
        let (slack, limit) = (self.lra.simplex.slack(&form), &cut.limit / &factor);
        let is_integral = form.iter().all(|term| self.sorts.is_integer[term.0.index()]);
        let threshold = match (is_integral, factor.is_positive()) {
            (true, true) => Threshold::Gap((limit.ceil() - Int::ONE).into()),
            (true, false) => Threshold::Gap(limit.floor().into()),
            (false, true) => Threshold::Below(limit),
            (false, false) => Threshold::AtMost(limit),
        };
        let lit = self.search_atom(trail, slack, threshold) ^ factor.is_positive();
        self.counts.gomory_cuts += 1;
        self.witness(&cut.causes, Some(lit), || cut.split);
        self.conclude(trail, cut.causes, lit).map(|()| true)
    }

    /// The cut of a row, if each variable that matters sits on a bound.
    fn cut_from(&self, row: &Row) -> Option<Cut> {
        let simplex = &self.lra.simplex;
        let fraction = row.total().real.divided(row.denominator()).fract();
        if fraction.is_zero() {
            return None;
        }
        let rest = Rat::ONE - &fraction;
        let (split, mut expanded) = (vec![(row.basic(), Int::MINUS_ONE)], Vec::new());
        let mut cut = Cut { terms: Vec::new(), limit: Rat::ONE, causes: Vec::new(), split };
        for (variable, coefficient) in row.terms() {
            let (a, is_integer) = (
                Rat::new(coefficient, row.denominator().clone()),
                self.sorts.is_integer[variable.index()],
            );
            if is_integer && a.is_integer() {
                cut.split.push((variable, a.numer()));
                continue;
            }
            if let Some(bounds) = simplex.fixing_bounds(variable) {
                cut.causes.extend(bounds.map(|bound| Lit::from_code(bound.tag)));
                continue;
            }
            // A strict bound is used as the weak one, which it implies.
            let (side, bound) = simplex.resting_bound(variable)?;
            let a = if side == Side::Lower { a } else { -a };
            let weight = match is_integer {
                true => (a.fract() / &rest).min((-&a).fract() / &fraction),
                false => (&a / &rest).max(-&a / &fraction),
            };
            if is_integer {
                let integral = if weight == a.fract() / &rest { a.floor() } else { a.ceil() };
                cut.split.push((variable, if side == Side::Lower { integral } else { -integral }));
            }
            let weight = if side == Side::Lower { weight } else { -weight };
            simplex.expand(variable, &Int::ONE, &mut expanded);
            cut.terms.extend(expanded.drain(..).map(|term| (term.0, weight.scaled(&term.1))));
            cut.limit += &(&weight * &bound.value.real);
            cut.causes.push(Lit::from_code(bound.tag));
        }
        linear::normalise(&mut cut.terms);
        Some(cut)
    }
}
