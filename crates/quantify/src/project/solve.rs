//! Eliminates the hidden unknowns of a system, keeping to the case that its solution is in.
//!
//! An unknown in an equation is substituted away, over the integers after Euclid's algorithm has
//! made its coefficient small. Otherwise each lower bound is combined with each upper bound
//! (Fourier-Motzkin elimination), if that is exact and adds few constraints. Failing that, the
//! unknown is replaced by the bound that is nearest in the solution (virtual substitution; Loos and
//! Weispfenning, 1993). Reals go before integers.

use super::{Constraint, Meaning, Sign, Sum, System};
use farkas_num::{Int, Rat, linear};
use farkas_portfolio::{Budget, Stop};
use rustc_hash::FxHashMap;

/// Keeps the strongest of the constraints with the same unknowns and coefficients.
pub fn keep_strongest(constraints: &mut Vec<Constraint>) {
    constraints
        .sort_by(|(a, s), (b, t)| (&a.terms, &a.constant, s).cmp(&(&b.terms, &b.constant, t)));
    constraints.dedup_by(|next, kept| {
        next.0.terms == kept.0.terms && (next.1 != Sign::Zero || kept.1 == Sign::Zero)
    });
}

impl System {
    /// Combining pairs of bounds may leave `growth` constraints more than there were.
    pub(super) fn solve(&mut self, growth: usize, budget: &Budget) -> Result<(), Stop> {
        let mut has_reals = true;
        while !self.open.is_empty() {
            keep_strongest(&mut self.open);
            let size = |sum: &Sum| sum.terms.iter().map(|t| 8 + t.1.bits() / 8).sum::<u64>();
            budget.spend(self.open.iter().map(|constraint| size(&constraint.0)).sum())?;
            match self.choose(has_reals) {
                Some((unknown, Some(equation))) => {
                    self.solve_equation(unknown, equation, budget)?
                }
                Some((unknown, None)) => self.eliminate(unknown, growth, budget)?,
                None => {
                    has_reals = false;
                    for constraint in std::mem::take(&mut self.open) {
                        budget.tick(8 * constraint.0.terms.len() + self.unknowns.len())?;
                        self.make_integral(constraint);
                    }
                }
            }
        }
        Ok(())
    }

    /// A hidden real or integer, and an equation that has it: where there is one, with the least
    /// coefficient, and otherwise the unknown that is cheapest to eliminate.
    fn choose(&self, is_real: bool) -> Option<(usize, Option<usize>)> {
        let is_candidate = |term: &&(usize, Rat)| {
            self.is_hidden(term.0) && self.unknowns[term.0].is_integer != is_real
        };
        let equations = self.open.iter().enumerate().filter(|(_, (_, sign))| *sign == Sign::Zero);
        let pivots = equations.flat_map(|(at, (sum, _))| {
            sum.terms.iter().filter(is_candidate).map(move |term| (term.1.abs(), term.0, at))
        });
        if let Some((_, unknown, equation)) = pivots.min() {
            return Some((unknown, Some(equation)));
        }
        // For each side, the number of bounds and whether some coefficient is not 1.
        let mut sides: FxHashMap<usize, [(usize, bool); 2]> = FxHashMap::default();
        for term in self.open.iter().flat_map(|c| &c.0.terms).filter(is_candidate) {
            let side = &mut sides.entry(term.0).or_default()[usize::from(term.1.is_negative())];
            *side = (side.0 + 1, side.1 || !(is_real || term.1.abs().is_one()));
        }
        let costs = sides.into_iter().map(|(unknown, [a, b])| (a.1 && b.1, a.0 * b.0, unknown));
        costs.min().map(|cost| (cost.2, None))
    }

    /// Replaces the part of a constraint that stays by its floor, if that part is not integral.
    fn make_integral(&mut self, (sum, sign): Constraint) {
        if self.is_integral(&sum) {
            return self.constrain(sum, sign);
        }
        let (terms, kept): (Vec<_>, _) = sum.terms.into_iter().partition(|t| self.is_hidden(t.0));
        let scale = linear::primitive_part(&terms, &mut Vec::new()).abs().recip();
        let hidden = Sum { terms, constant: Rat::ZERO }.times(&scale);
        let kept = Sum { terms: kept, constant: sum.constant }.times(&scale);
        // `h + k > 0` is `h > floor(-k)`, and `h + k >= 0` is `h + floor(k) >= 0`.
        let factor = if sign == Sign::Positive { -Rat::ONE } else { Rat::ONE };
        let floor = self.floor(kept.times(&factor));
        if sign == Sign::Zero {
            self.constrain(kept.plus(&floor, &-Rat::ONE), sign);
        }
        self.constrain(hidden.plus(&floor, &factor), sign);
    }

    /// The floor of a sum of unknowns that stay. Integral summands move outside.
    fn floor(&mut self, mut sum: Sum) -> Sum {
        let is_integral =
            |term: &mut (usize, Rat)| self.unknowns[term.0].is_integer && term.1.is_integer();
        let terms = sum.terms.extract_if(.., is_integral).collect();
        let integral = Sum { terms, constant: sum.constant.floor().into() };
        sum.constant = sum.constant.fract();
        if sum.terms.is_empty() {
            return integral;
        }
        let is_same =
            |unknown: &super::Unknown| matches!(&unknown.meaning, Meaning::Floor(s) if *s == sum);
        let floor = match self.unknowns.iter().position(is_same) {
            Some(known) => Sum::of(known),
            None => {
                let value = self.value(&sum).floor().into();
                self.add_unknown(Meaning::Floor(sum), true, value)
            }
        };
        integral.plus(&floor, &Rat::ONE)
    }

    /// Adds a combination of constraints. One long constraint can go into many of those.
    fn derive(&mut self, (sum, sign): Constraint, budget: &Budget) -> Result<(), Stop> {
        budget.tick(16 * sum.terms.len())?;
        self.constrain(sum, sign);
        Ok(())
    }

    fn take(&mut self, unknown: usize) -> Vec<Constraint> {
        self.open.extract_if(.., |c| c.0.coefficient(unknown).is_some()).collect()
    }

    /// Eliminates an unknown from constraints by an equation that has it.
    fn substitute(
        &mut self,
        constraints: Vec<Constraint>,
        unknown: usize,
        equation: &Sum,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let own = -equation.coefficient(unknown).expect("its unknown");
        for (sum, sign) in constraints {
            let factor = sum.coefficient(unknown).expect("the unknown") / &own;
            self.derive((sum.plus(equation, &factor), sign), budget)?;
        }
        Ok(())
    }

    fn solve_equation(
        &mut self,
        unknown: usize,
        position: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut equation = self.open[position].0.clone();
        let own = equation.coefficient(unknown).expect("its unknown").clone();
        let others = equation.terms.iter().filter(|t| t.0 != unknown && self.is_hidden(t.0));
        if self.unknowns[unknown].is_integer && !own.abs().is_one() {
            if others.clone().next().is_some() {
                // A step of Euclid's algorithm: a new unknown leaves the others their remainders.
                let terms = others.map(|term| (term.0, (&term.1 / &own).round().into())).collect();
                let parameter =
                    Sum { terms, constant: Rat::ZERO }.plus(&Sum::of(unknown), &Rat::ONE);
                let name = self.add_unknown(Meaning::Hidden, true, self.value(&parameter));
                equation = parameter.plus(&name, &-Rat::ONE);
            } else {
                let rest = equation.plus(&Sum::of(unknown), &-&own);
                self.multiples.push((rest, own.abs().numer()));
            }
        }
        let constraints = self.take(unknown);
        self.substitute(constraints, unknown, &equation, budget)
    }

    /// Eliminates an unknown that is in no equation.
    fn eliminate(&mut self, unknown: usize, growth: usize, budget: &Budget) -> Result<(), Stop> {
        let size = |c: &Constraint| c.0.coefficient(unknown).expect("the unknown").abs();
        let is_lower = |c: &Constraint| c.0.coefficient(unknown).is_some_and(Rat::is_positive);
        let (mut near, mut far): (Vec<_>, Vec<_>) =
            self.take(unknown).into_iter().partition(is_lower);
        if near.len() > far.len() {
            (near, far) = (far, near);
        }
        let is_integer = self.unknowns[unknown].is_integer;
        // Over the integers this is the dark shadow, which is exact if either coefficient is 1.
        let combine = |a: &Constraint, b: &Constraint| {
            let (s, t) = (size(a), size(b));
            let loss = if is_integer { (&s - &Rat::ONE) * (Rat::ONE - &t) } else { Rat::ZERO };
            (a.0.times(&t).plus(&b.0, &s).shifted(loss), a.1.min(b.1))
        };
        let is_exact =
            !is_integer || [&near, &far].iter().any(|side| side.iter().all(|c| size(c).is_one()));
        let distance = |c: &Constraint| {
            let distance = self.value(&c.0) / size(c);
            (if is_integer { distance.floor().into() } else { distance }, c.1, size(c))
        };
        let Some(nearest) = (0..near.len()).min_by_key(|&at| distance(&near[at])) else {
            return Ok(());
        };
        let rest = &near[nearest].0.terms;
        let is_last = rest.iter().all(|term| term.0 == unknown || !self.is_hidden(term.0));
        if near.len() * far.len() <= near.len() + far.len() + growth && (is_exact || !is_last) {
            let pairs = near.iter().flat_map(|a| far.iter().map(|b| combine(a, b)));
            let counted = pairs.map(|pair| budget.tick(16 * pair.0.terms.len()).map(|()| pair));
            let pairs = counted.collect::<Result<Vec<_>, _>>()?;
            if is_exact || pairs.iter().all(|pair| !self.value(&pair.0).is_negative()) {
                return pairs.into_iter().try_for_each(|pair| self.derive(pair, budget));
            }
        }
        let bound = near.swap_remove(nearest);
        if is_integer {
            near.append(&mut far);
            return self.move_to(unknown, bound.0, near, is_last, budget);
        }
        for other in near {
            let is_strict = other.1 == Sign::Positive && bound.1 != Sign::Positive;
            let sum = other.0.plus(&bound.0, &-(size(&other) / size(&bound)));
            self.derive((sum, if is_strict { Sign::Positive } else { Sign::NotNegative }), budget)?;
        }
        far.iter()
            .map(|other| combine(&bound, other))
            .try_for_each(|pair| self.derive(pair, budget))
    }

    /// Moves an integer as near to a bound as it can go, which its other constraints allow. That place
    /// is a quotient if the bound `is_last` in having hidden unknowns, and else has this remainder.
    fn move_to(
        &mut self,
        unknown: usize,
        bound: Sum,
        others: Vec<Constraint>,
        is_last: bool,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let own = bound.coefficient(unknown).expect("its unknown").clone();
        let steps = Rat::from((self.value(&bound) / own.abs()).floor());
        self.unknowns[unknown].value -= &if own.is_positive() { steps } else { -steps };
        if is_last {
            let scaled = bound.times(&own.abs().recip());
            let direction = Sum::of(unknown).times(&(&own / &own.abs()));
            let rest = self.floor(scaled.plus(&direction, &-Rat::ONE));
            return self.substitute(others, unknown, &direction.plus(&rest, &Rat::ONE), budget);
        }
        let remainder: Int = self.value(&bound).numer();
        self.open.extend(others);
        self.derive((bound.shifted((-remainder).into()), Sign::Zero), budget)
    }
}
