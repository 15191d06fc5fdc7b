//! Bound propagation, the theory propagation of arithmetic: in `Σ a x - slack = 0`, the bounds of
//! all variables but one limit that one. From `s = x + y`, `x >= 1` and `y >= 2` follows `s >= 3`,
//! which makes an atom `s <= 2` false.
//!
//! It runs on the forms as given, not on the tableau. Those never change, so an implication can be
//! explained long after from three numbers, and sleeping rows take part. A derived bound is kept
//! only as the existing atom that it settles, so propagation cannot creep through a range.
//!
//! Most looks find nothing, so floats say first which atom might follow, and exact sums confirm it.

use super::Lra;
use super::threshold::NOISE;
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
    /// Whether the equation cannot hold with the target at `limit` or farther from `side`.
    fn refutes(self, simplex: &Simplex, limit: &Delta) -> bool {
        let mut sum = Delta::ZERO;
        for (variable, coefficient) in equation(simplex, self.slack) {
            let bound = simplex.bound(variable, self.side.through(coefficient.is_positive()));
            sum.add_scaled(
                bound.filter(|_| variable != self.target).map_or(limit, |bound| &bound.value),
                coefficient,
            );
        }
        self.side.is_beyond(&Delta::ZERO, &sum)
    }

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
            budget.tick(simplex.uses(bound.variable).len())?;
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
            budget.spend(4 + 2 * self.simplex.form(slack).len() as u64)?;
        }
        Ok(())
    }

    /// Pushes each summand to `side`; what is left for any one of them limits it from the other.
    #[inline]
    fn propagate_equation(
        &mut self,
        trail: &mut Trail,
        slack: Variable,
        side: Side,
    ) -> Result<(), Halt> {
        let (simplex, form) = (&self.simplex, self.simplex.form(slack));
        let summand = |position: usize| {
            form.get(position).map_or((slack, -1.0), |term| (term.0, term.1.to_f64()))
        };
        let (mut sum, mut open) = (0.0, None);
        for position in (0..=form.len()).rev() {
            let (variable, coefficient) = summand(position);
            match simplex.bound(variable, side.through(coefficient > 0.0)) {
                Some(bound) => sum += coefficient * bound.estimate,
                None if open.is_some() => return Ok(()),
                None => open = Some(position),
            }
        }
        for (target, coefficient) in open.map_or(0..=form.len(), |only| only..=only).map(summand) {
            let own_side = side.through(coefficient > 0.0);
            let derived =
                simplex.bound(target, own_side).map_or(0.0, |own| own.estimate) - sum / coefficient;
            let gain = |known: f64| {
                if own_side == Side::Lower { known - derived } else { derived - known }
            };
            if simplex.bound(target, !own_side).is_some_and(|known| gain(known.estimate) < NOISE) {
                continue;
            }
            let settled = self.atoms.nearest(target.0, own_side == Side::Lower, |threshold| {
                threshold.estimate(own_side) < derived
            });
            let Some(lit) = settled.filter(|&lit| !trail.is_true(lit)) else { continue };
            let implication = Implication { slack, target, side, checkpoint: simplex.checkpoint() };
            if !implication.refutes(
                simplex,
                &self.atoms.get(lit.var()).expect("an atom").threshold.limit(own_side),
            ) {
                continue;
            }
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
