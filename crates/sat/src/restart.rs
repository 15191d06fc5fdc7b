//! Restarts: taking back the decisions, while keeping the learned clauses, activities and phases,
//! so that early bad decisions do not trap the search.
//!
//! Focused mode restarts as soon as the glue (LBD) of recent learned clauses is worse than usual,
//! as Glucose does (Audemard and Simon, CP 2012), which suits refutations. Stable mode waits for 1,
//! 1, 2, 1, 1, 2, 4, ... units (Luby, Sinclair and Zuckerman, 1993), which suits finding models.
//! The two alternate in phases of growing length (Oh, SAT 2015).
//!
//! Decisions that would be made again at once are kept (trail reuse; van der Tak, Ramos and Heule,
//! 2011).

use crate::Sat;
use farkas_base::Tuning;
use farkas_theory::Theory;

/// An exponential moving average that is the plain mean until its window has filled.
#[derive(Default)]
struct Average {
    value: f64,
    samples: f64,
}

impl Average {
    fn add(&mut self, sample: f64, window: f64) {
        self.samples = window.min(self.samples + 1.0);
        self.value += (sample - self.value) / self.samples;
    }
}

#[derive(Default)]
pub struct Restarts {
    recent_glue: Average,
    usual_glue: Average,
    since_restart: u64,
    /// Knuth's reluctant doubling; the second number runs through the Luby sequence.
    luby: (u64, u64),
    switches: u64,
    until_switch: u64,
}

impl Restarts {
    pub fn new(tuning: &Tuning) -> Restarts {
        Restarts {
            luby: (1, 1),
            switches: tuning.starts_stable.into(),
            until_switch: tuning.mode_interval,
            ..Restarts::default()
        }
    }

    #[inline]
    pub fn is_stable(&self) -> bool {
        self.switches % 2 == 1
    }

    pub fn decay(&self, tuning: &Tuning) -> f64 {
        if self.is_stable() { tuning.stable_decay } else { tuning.focused_decay }
    }

    /// Counts a conflict.
    pub fn record(&mut self, glue: u32, tuning: &Tuning) {
        self.recent_glue.add(glue.into(), tuning.recent_glue_window);
        self.usual_glue.add(glue.into(), tuning.usual_glue_window);
        self.since_restart += 1;
        self.until_switch = self.until_switch.saturating_sub(1);
    }

    /// Whether to restart now; if so, the schedule moves on.
    pub fn is_due(&mut self, tuning: &Tuning) -> bool {
        if self.until_switch == 0 {
            self.switches += 1;
            self.until_switch = tuning.mode_interval * (self.switches / 2 + 1).pow(2);
            self.luby = (1, 1);
        } else if self.is_stable() {
            let (u, v) = self.luby;
            if self.since_restart < v * tuning.luby_unit {
                return false;
            }
            self.luby = if u & u.wrapping_neg() == v { (u + 1, 1) } else { (u, 2 * v) };
        } else if self.since_restart < tuning.restart_interval
            || self.recent_glue.value <= tuning.restart_margin * self.usual_glue.value
        {
            return false;
        }
        self.since_restart = 0;
        true
    }
}

impl Sat {
    /// Restarts, keeping the assumptions and the decisions that would be made again at once.
    pub(crate) fn restart(&mut self, theory: &mut impl Theory, assumptions: usize) {
        self.statistics.restarts += 1;
        self.phases.age(self.statistics.conflicts);
        let Some(next) = self.order.peek(&self.trail) else { return };
        let decision = |level| self.trail.lits()[self.trail.level_end(level)].var();
        let overtaken =
            |&level: &usize| self.order.activity(decision(level)) < self.order.activity(next);
        if let Some(level) = (assumptions..self.trail.level()).find(overtaken) {
            self.backtrack(theory, level);
        }
    }
}
