//! Branching, and the atoms that splits and cuts are made of. If an integer form `t` has the value
//! 2.5, the new atom `t <= 2` excludes that value whether it is true or false, since its negation
//! is `t >= 3`. The search decides it like any other variable.

use crate::Lia;
use farkas_lra::{Side, Term, Threshold, Variable};
use farkas_num::{Delta, Int, linear};
use farkas_theory::{Budget, Halt, Lit, Polarity, Trail};

impl Lia {
    /// The fractional variable with the fewest values left; now and then a random one.
    pub(crate) fn choose_variable(&mut self, fractional: &[Variable]) -> Variable {
        let start = self.rng.usize(..fractional.len());
        if self.rng.u8(..self.tuning.random_split_period.max(1)) == 0 {
            return fractional[start];
        }
        let end = |variable, side| {
            self.lra.simplex.bound(variable, side).map(|bound| bound.value.real.to_f64())
        };
        let width =
            |&variable: &Variable| match (end(variable, Side::Lower), end(variable, Side::Upper)) {
                (Some(lower), Some(upper)) => upper - lower,
                _ => f64::INFINITY,
            };
        let rotated = fractional[start..].iter().chain(&fractional[..start]);
        *rotated.min_by(|a, b| width(a).total_cmp(&width(b))).expect("a fractional variable")
    }

    /// The literal for `variable <= limit`, for a variable that takes integral values.
    pub(crate) fn at_most(&mut self, trail: &mut Trail, variable: Variable, limit: Int) -> Lit {
        self.search_atom(trail, variable, Threshold::Gap(limit.into()))
    }

    /// An atom that is enforced both ways, though the problem may not mention it.
    pub(crate) fn search_atom(
        &mut self,
        trail: &mut Trail,
        variable: Variable,
        threshold: Threshold,
    ) -> Lit {
        let lit = self.lra.atom(trail, variable, threshold);
        self.lra.require(lit, Polarity::Search);
        self.lra.require(!lit, Polarity::Search);
        lit
    }

    /// Splits on a variable or slack that must be integral and is not.
    pub(crate) fn split(&mut self, trail: &mut Trail, variable: Variable) -> Result<(), Halt> {
        let value = self.lra.simplex.value(variable).clone();
        debug_assert!(!value.is_integer());
        let below = self.at_most(trail, variable, value.floor());
        self.counts.splits += 1;
        self.last_split_atoms = self.lra.atom_count(variable);
        if trail.is_assigned(below.var()) {
            // The atom was there already, with a value that nothing needed until now.
            return self.lra.enforce(trail, below ^ trail.is_false(below));
        }
        // Heading for a bound, or else for zero, keeps the search from running away.
        let has = |side| self.lra.simplex.bound(variable, side).is_some();
        let goes_up = match (has(Side::Lower), has(Side::Upper)) {
            (true, true) => value.real.round() > value.floor(),
            (false, false) => value.real.is_negative(),
            (_, has_upper) => has_upper,
        };
        trail.split(below ^ goes_up);
        Ok(())
    }

    /// Splits on the first of some normalised integer forms that is fractional, if any is.
    pub(crate) fn split_first_fractional(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
        forms: &[Vec<Term>],
    ) -> Result<bool, Halt> {
        for form in forms {
            let mut value = Delta::ZERO;
            form.iter()
                .for_each(|(variable, c)| value.add_scaled(self.lra.simplex.value(*variable), c));
            budget.spend(form.len() as u64 * (1 + value.real.bits() / 16))?;
            if !value.is_integer() {
                let mut form = form.clone();
                linear::make_primitive(&mut form);
                let slack = self.lra.simplex.slack(&form);
                return self.split(trail, slack).map(|()| true);
            }
        }
        Ok(false)
    }

    /// Notes, if that is wanted, the form whose split shows that `causes` imply `conclusion`. The
    /// form may mention slacks.
    pub(crate) fn witness(
        &mut self,
        causes: &[Lit],
        conclusion: Option<Lit>,
        form: impl FnOnce() -> Vec<Term>,
    ) {
        let Some(witnesses) = &mut self.witnesses else { return };
        let mut expanded = Vec::new();
        form().iter().for_each(|term| self.lra.simplex.expand(term.0, &term.1, &mut expanded));
        linear::normalise(&mut expanded);
        witnesses.push((causes.iter().map(|&cause| !cause).chain(conclusion).collect(), expanded));
    }

    /// Draws a conclusion from true literals, keeping the step as a lemma.
    pub(crate) fn conclude(
        &mut self,
        trail: &mut Trail,
        causes: impl IntoIterator<Item = Lit>,
        lit: Lit,
    ) -> Result<(), Halt> {
        trail.add_lemma(causes.into_iter().map(|cause| !cause).chain([lit]).collect());
        if trail.is_true(lit) { self.lra.enforce(trail, lit) } else { Ok(()) }
    }
}
