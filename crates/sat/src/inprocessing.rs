//! When the search is interrupted to work on its clauses, which is called inprocessing (Järvisalo,
//! Heule and Biere, IJCAR 2012). The techniques are in `reduce.rs`, `vivify.rs` and `probe.rs`.

use farkas_base::Tuning;

/// The schedules. Their gaps grow, so that they take a bounded share of a long search.
pub struct Inprocessing {
    /// The number of conflicts at which learned clauses are next reduced.
    next_reduce: u64,
    /// The same for the look for failed literals, which is made only for a trace.
    next_probe: u64,
    /// The number of propagations when clauses were last vivified.
    pub vivified_at: u64,
}

impl Inprocessing {
    pub fn new(tuning: &Tuning) -> Inprocessing {
        Inprocessing {
            next_reduce: 4 * tuning.reduce_interval,
            next_probe: u64::MAX,
            vivified_at: 0,
        }
    }

    pub fn enable_probing(&mut self, tuning: &Tuning) {
        self.next_probe = tuning.probe_after.max(1);
    }

    /// Whether to probe now; if so, the schedule moves on.
    #[inline]
    pub fn take_probe(&mut self, conflicts: u64, tuning: &Tuning) -> bool {
        let is_due = conflicts >= self.next_probe;
        if is_due {
            self.next_probe = self.next_probe.saturating_mul(tuning.probe_growth.max(2));
        }
        is_due
    }

    #[inline]
    pub fn is_reduction_due(&self, conflicts: u64) -> bool {
        conflicts >= self.next_reduce
    }

    /// Sets the next reduction. The gap grows with the square root of the number so far.
    pub fn postpone_reduction(&mut self, conflicts: u64, reductions: u64, tuning: &Tuning) {
        let gap = tuning.reduce_interval as f64 * (16.0 + 8.0 * reductions as f64).sqrt();
        self.next_reduce = conflicts + gap as u64;
    }
}
