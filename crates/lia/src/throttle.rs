//! Exponential backoff, which keeps a technique that fails from taking more than a small share of
//! the work.

use farkas_theory::Budget;

/// After each failure in a row, the technique waits twice as long, in multiples of its own cost.
#[derive(Clone, Copy, Default)]
pub struct Throttle {
    resume_at: u64,
    started_at: u64,
    pub failures: u32,
}

impl Throttle {
    /// Whether the technique may run now; if so, its cost counts from here.
    pub fn start(&mut self, budget: &Budget) -> bool {
        self.started_at = budget.spent();
        self.started_at >= self.resume_at
    }

    /// Records how the run went.
    pub fn finish(&mut self, budget: &Budget, succeeded: bool, limit: u64) {
        self.failures = if succeeded { 0 } else { self.failures + 1 };
        let factor = limit.min((1 << self.failures.min(32)) - 1);
        self.resume_at = budget.spent() + factor * (budget.spent() - self.started_at);
    }
}
