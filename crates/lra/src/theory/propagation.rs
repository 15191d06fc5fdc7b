//! Bound propagation: in `Σ a x - slack = 0`, the bounds of all variables but one limit that one.
//!
//! It runs on the forms as given, not on the tableau. Those never change, so an implication can be
//! explained long after from three numbers, and sleeping rows take part. A derived bound is kept
//! only as the existing atom that it settles, so propagation cannot creep through a range.

use super::Lra;
use crate::{Checkpoint, Side, Simplex, Variable};
use farkas_num::{Delta, Int};
use farkas_theory::{Budget, Halt, Lit, Trail};

/// `target` was limited by pushing each other summand of `slack`'s equation to `side`, under the
/// bounds of `checkpoint`.
#[derive(Clone, Copy)]
pub struct Implication {
    slack: Variable,
    target: Variable,
    side: Side,
    checkpoint: Checkpoint,
}

impl Implication {
    pub fn explain(self, simplex: &Simplex, causes: &mut Vec<Lit>) {
        let others = equation(simplex, self.slack).filter(|term| term.0 != self.target);
        causes.extend(others.map(|(variable, coefficient)| {
            let side = self.side.through(coefficient.is_positive());
            Lit::from_code(
                simplex.bounds.get_at(variable, side, self.checkpoint).expect("a bound used").tag,
            )
        }));
    }
}

#[derive(Default)]
pub struct Propagation {
    pub implied: Vec<Implication>,
    pub count: u64,
    /// Bounds before this place on the stack have been propagated.
    seen: usize,
    /// Slacks whose equations are to be looked at, each flagged in `is_pending`.
    pending: Vec<Variable>,
    is_pending: Vec<bool>,
}

impl Propagation {
    pub fn backtrack(&mut self, bounds: Checkpoint, implied: usize) {
        self.seen = self.seen.min(bounds.0 as usize);
        self.implied.truncate(implied);
        for slack in self.pending.drain(..) {
            self.is_pending[slack.index()] = false;
        }
    }
}

/// The summands of `form - slack`.
#[inline]
fn equation(simplex: &Simplex, slack: Variable) -> impl Iterator<Item = (Variable, &Int)> {
    static MINUS_ONE: Int = Int::MINUS_ONE;
    simplex.form(slack).iter().map(|term| (term.0, &term.1)).chain([(slack, &MINUS_ONE)])
}

impl Lra {
    /// Looks once at each short equation that has a newly bounded variable.
    #[inline]
    pub(super) fn propagate_bounds(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let (state, simplex) = (&mut self.propagation, &self.simplex);
        if self.tuning.propagation_row_limit == 0 {
            return Ok(());
        }
        state.is_pending.resize(simplex.variable_count(), false);
        for bound in &simplex.bounds.stack[state.seen..] {
            for &slack in simplex.uses(bound.variable).iter().chain([&bound.variable]) {
                let is_short =
                    (1..=self.tuning.propagation_row_limit).contains(&simplex.form(slack).len());
                if is_short && !std::mem::replace(&mut state.is_pending[slack.index()], true) {
                    state.pending.push(slack);
                }
            }
        }
        state.seen = simplex.bounds.stack.len();
        while let Some(slack) = self.propagation.pending.pop() {
            self.propagation.is_pending[slack.index()] = false;
            self.propagate_equation(trail, slack, Side::Lower)?;
            self.propagate_equation(trail, slack, Side::Upper)?;
            budget.spend(self.simplex.form(slack).len() as u64)?;
        }
        Ok(())
    }

    /// The strongest literal that follows from a bound on `variable`.
    #[inline]
    fn settled_by(&self, variable: Variable, side: Side, value: &Delta) -> Option<Lit> {
        match side {
            Side::Upper => self
                .atoms
                .edge(variable.0, true, |threshold| threshold.limit(Side::Lower) <= *value),
            Side::Lower => self
                .atoms
                .edge(variable.0, false, |threshold| threshold.limit(Side::Upper) < *value),
        }
    }

    /// Pushes each summand to `side`; what is left for any one of them limits it from the other.
    fn propagate_equation(
        &mut self,
        trail: &mut Trail,
        slack: Variable,
        side: Side,
    ) -> Result<(), Halt> {
        let simplex = &self.simplex;
        let is_open = |term: &(Variable, &Int)| {
            !simplex.bounds.has(term.0, side.through(term.1.is_positive()))
        };
        let mut open = equation(simplex, slack).filter(is_open);
        let only = open.next().map(|term| term.0);
        if open.next().is_some()
            || only.is_some_and(|target| self.atoms.ladder(target.0).is_empty())
        {
            return Ok(());
        }
        let extreme = |variable, coefficient: &Int| {
            simplex.bound(variable, side.through(coefficient.is_positive()))
        };
        let mut sum = Delta::ZERO;
        for (variable, coefficient) in equation(simplex, slack) {
            if let Some(bound) = extreme(variable, coefficient) {
                sum.add_scaled(&bound.value, coefficient);
            }
        }
        let room = -&sum;
        for (target, coefficient) in
            equation(simplex, slack).filter(|term| only.is_none_or(|x| x == term.0))
        {
            let derived_side = (!side).through(coefficient.is_positive());
            let mut scaled = room.clone();
            if let Some(own) = extreme(target, coefficient) {
                scaled.add_scaled(&own.value, coefficient);
            }
            let known = simplex.bound(target, derived_side);
            if known
                .is_some_and(|bound| !(!side).is_beyond(&bound.value.scaled(coefficient), &scaled))
            {
                continue;
            }
            let settled = self.settled_by(target, derived_side, &scaled.divided(coefficient));
            let Some(lit) = settled.filter(|&lit| !trail.is_true(lit)) else { continue };
            let implication = Implication { slack, target, side, checkpoint: simplex.checkpoint() };
            if trail.is_false(lit) {
                let mut causes = vec![!lit];
                implication.explain(simplex, &mut causes);
                return Err(trail.conflict(causes));
            }
            trail.imply(lit, self.propagation.implied.len() as u32);
            self.propagation.implied.push(implication);
            self.propagation.count += 1;
        }
        Ok(())
    }
}
