//! Bounds propagation on linear constraints, by counting slack as pseudo-Boolean solvers do.
//!
//! The slack of a constraint is its limit less the least value that its sum can still take. No term
//! may rise by more than that:
//!
//! ```text
//! 3x + 2y <= 10 with x >= 2 and y >= 0 has slack 4, so x <= 3 and y <= 2
//! ```
//!
//! An implied bound records only its constraint and the time. The clause behind it is worked out if
//! conflict analysis asks.

use crate::{Event, Finite, Meaning, NONE, View};
use farkas_theory::{Budget, Final, Halt, Lit, Theory, Trail, should_check};

impl Finite {
    fn terms_of(&self, constraint: u32) -> &[(View, i64)] {
        let (start, end) = self.constraints[constraint as usize].terms;
        &self.terms[start as usize..end as usize]
    }

    #[inline]
    fn enqueue(&mut self, constraint: u32) {
        if !std::mem::replace(&mut self.is_pending[constraint as usize], true) {
            self.pending.push(constraint);
        }
    }

    /// Raises a lower bound, and returns the work done.
    #[inline]
    fn raise(&mut self, view: View, low: i64, trail: &Trail) -> usize {
        debug_assert!(self.lows[view] < low && low <= self.domains[view].greatest);
        let old_low = std::mem::replace(&mut self.lows[view], low);
        let previous = std::mem::replace(&mut self.latest[view], self.events.len() as u32);
        self.events.push(Event { view: view as u32, previous, old_low });
        for &(number, coefficient) in &self.occurrences[view] {
            let constraint = &mut self.constraints[number as usize];
            constraint.slack -= coefficient * (low - old_low);
            let matters = match trail.is_true(constraint.switch) {
                true => constraint.slack < constraint.reach,
                false => constraint.slack < 0 && !trail.is_false(constraint.switch),
            };
            if matters && !std::mem::replace(&mut self.is_pending[number as usize], true) {
                self.pending.push(number);
            }
        }
        self.occurrences[view].len()
    }

    /// Switches a constraint off if it cannot hold, and otherwise keeps its views within the slack.
    fn examine(&mut self, number: u32, trail: &mut Trail) -> Result<(), Halt> {
        let (switch, slack) =
            (self.constraints[number as usize].switch, self.constraints[number as usize].slack);
        if slack < 0 {
            return self.conclude(!switch, number, trail);
        }
        let (start, end) = self.constraints[number as usize].terms;
        for position in start..end {
            let (view, coefficient) = self.terms[position as usize];
            let (least, greatest) = self.domain(view);
            if !trail.is_true(switch) || coefficient * (greatest - least) <= slack {
                break;
            }
            if coefficient * (-self.lows[view ^ 1] - self.lows[view]) > slack {
                let beyond = self
                    .at_least(view, self.lows[view] + slack / coefficient + 1)
                    .expect("a value of the domain");
                self.conclude(!beyond, number, trail)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn conclude(&mut self, lit: Lit, constraint: u32, trail: &mut Trail) -> Result<(), Halt> {
        if trail.is_true(lit) {
            return Ok(());
        }
        self.implied.push((constraint, self.events.len() as u32));
        let token = self.implied.len() as u32 - 1;
        if trail.is_false(lit) {
            let mut causes = vec![!lit];
            self.explain(lit, token, &mut causes);
            return Err(trail.conflict(causes));
        }
        trail.imply(lit, token);
        Ok(())
    }

    /// Panics unless the invariants hold, and every constraint that is switched on can be met.
    fn check_invariants(&self, trail: &Trail) {
        for (constraint, number) in self.constraints.iter().zip(0..) {
            let least =
                self.terms_of(number).iter().map(|&(view, factor)| factor * self.lows[view]);
            assert_eq!(constraint.slack, constraint.limit - least.sum::<i64>());
            assert!(constraint.slack >= 0 || !trail.is_true(constraint.switch));
        }
        for (view, domain) in self.domains.iter().enumerate() {
            assert!(self.lows[view] <= -self.lows[view ^ 1]);
            assert_eq!(self.low_at(view, 0), domain.least);
        }
    }

    /// The lower bound that a view had after a number of events.
    #[inline]
    fn low_at(&self, view: View, time: u32) -> i64 {
        let (mut index, mut low) = (self.latest[view], self.lows[view]);
        while index != NONE && index >= time {
            (index, low) =
                (self.events[index as usize].previous, self.events[index as usize].old_low);
        }
        low
    }
}

impl Theory for Finite {
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        let mut work = std::mem::take(&mut self.explained);
        while let Some(&lit) = trail.lits().get(self.read) {
            self.read += 1;
            match self.meanings.get(lit.index()) {
                Some(&Meaning::Low(view, low)) if low > self.lows[view as usize] => {
                    let raised = self.raise(view as View, low, trail);
                    work += raised;
                    budget.tick(raised)?;
                }
                Some(&Meaning::Switch(constraint)) => self.enqueue(constraint),
                _ => {}
            }
        }
        while let Some(constraint) = self.pending.pop() {
            self.is_pending[constraint as usize] = false;
            work += 2 + self.terms_of(constraint).len() / 2;
            // The next propagation finds the budget spent too.
            self.examine(constraint, trail).inspect_err(|_| _ = budget.tick(work))?;
        }
        Ok(budget.spend(work as u64)?)
    }

    /// With the negation of `lit`, the lower bounds at the time add up to more than the limit. Any
    /// excess beyond 1 is used to weaken or drop bounds, smallest terms first, for a stronger clause.
    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>) {
        let (number, time) = self.implied[token as usize];
        self.explained += 2 * self.terms_of(number).len();
        let constraint = &self.constraints[number as usize];
        let (target, target_low) = match self.meanings[(!lit).index()] {
            Meaning::Low(view, low) => (view as View, low),
            _ => (View::MAX, 0),
        };
        causes.extend((lit != !constraint.switch).then_some(constraint.switch));
        let low = |view| if view == target { target_low } else { self.low_at(view, time) };
        let terms = self.terms_of(number);
        let mut excess =
            terms.iter().map(|&(view, coefficient)| coefficient * low(view)).sum::<i64>()
                - constraint.limit
                - 1;
        debug_assert!(excess >= 0, "the bounds do not imply the literal");
        for &(view, coefficient) in terms.iter().rev().filter(|term| term.0 != target) {
            let low = low(view);
            let relief = if excess < coefficient {
                0
            } else {
                (excess / coefficient).min(low - self.domains[view].least)
            };
            excess -= relief * coefficient;
            causes.extend(self.at_least(view, low - relief));
        }
    }

    fn final_check(&mut self, trail: &mut Trail, _: &Budget) -> Result<Final, Halt> {
        if should_check(1, || self.terms.len() + self.domains.len() + self.events.len()) {
            self.check_invariants(trail);
        }
        Ok(Final::Accept)
    }

    fn new_level(&mut self) {
        self.levels.push((self.read, self.events.len(), self.implied.len()));
    }

    fn backtrack(&mut self, trail: &Trail) {
        let (read, events, implied) = self.levels[trail.level()];
        self.levels.truncate(trail.level());
        self.read = read;
        self.implied.truncate(implied);
        self.pending.drain(..).for_each(|constraint| self.is_pending[constraint as usize] = false);
        for Event { view, previous, old_low } in self.events.drain(events..).rev() {
            let rise = std::mem::replace(&mut self.lows[view as usize], old_low) - old_low;
            self.latest[view as usize] = previous;
            for &(constraint, coefficient) in &self.occurrences[view as usize] {
                self.constraints[constraint as usize].slack += coefficient * rise;
            }
        }
    }
}
