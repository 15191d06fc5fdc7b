//! Limits on a check, polled from every loop that can run long.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Work between looks at the clock: some tens of microseconds.
const POLL_INTERVAL: u64 = 4096;

/// Why a check ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The deadline passed.
    Timeout,
    /// The work limit was used up.
    WorkLimit,
    /// The memory limit was reached.
    Memory,
    /// The interrupt flag was set.
    Interrupted,
    /// The method in use cannot decide the problem.
    Incomplete,
}

/// Counts work, in units of roughly one memory access, and says when to stop.
///
/// Once it has said so it keeps saying so, so an inner loop may drop the answer.
#[derive(Debug, Default)]
pub struct Budget {
    spent: Cell<u64>,
    next_poll: Cell<u64>,
    work_limit: Option<u64>,
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Budget {
    /// A budget that never runs out.
    pub fn unlimited() -> Budget {
        Budget::default()
    }

    /// Also stops at `deadline`.
    pub fn with_deadline(self, deadline: Instant) -> Budget {
        Budget { deadline: Some(deadline), ..self }
    }

    /// Also stops after `limit` units of work, at the same point on every run.
    pub fn with_work_limit(self, limit: u64) -> Budget {
        Budget { work_limit: Some(limit), ..self }
    }

    /// Also stops when `flag` is set.
    pub fn with_interrupt(self, flag: Arc<AtomicBool>) -> Budget {
        Budget { interrupt: Some(flag), ..self }
    }

    /// The work counted so far.
    #[inline]
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Counts work.
    #[inline]
    pub fn spend(&self, work: u64) -> Result<(), Stop> {
        self.spent.set(self.spent() + work);
        if self.spent() < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&self) -> Result<(), Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Stop::Interrupted);
        }
        let limit = self.work_limit.unwrap_or(u64::MAX);
        if self.spent() >= limit {
            return Err(Stop::WorkLimit);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::Timeout);
        }
        self.next_poll.set(limit.min(self.spent() + POLL_INTERVAL));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_limit_stops_for_good() {
        let work = Budget::unlimited().with_work_limit(10);
        let answers = [9, 1, 0].map(|amount| work.spend(amount));
        assert_eq!(answers, [Ok(()), Err(Stop::WorkLimit), Err(Stop::WorkLimit)]);
        assert_eq!(Budget::unlimited().with_deadline(Instant::now()).spend(1), Err(Stop::Timeout));
        let flag = Arc::new(AtomicBool::new(true));
        assert_eq!(Budget::unlimited().with_interrupt(flag).spend(1), Err(Stop::Interrupted));
    }
}
