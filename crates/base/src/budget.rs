//! Limits on a check, polled from every loop that can run long.
//!
//! Cancellation is cooperative: a loop reports its work, which is one addition and one comparison,
//! and only every few thousand units are the clock, the memory and the interrupt looked at.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Work between looks at the clock: some tens of microseconds.
const POLL_INTERVAL: u64 = 4096;

/// Ticks that count as one unit toward the work limit. They are rough, and often overlap with what
/// is spent, so they reach the limit first only in a loop that spends next to nothing.
const TICKS_PER_UNIT: u64 = 8;

/// Ticks that do not count toward it at all: about a millisecond.
const FREE_TICKS: u64 = 1 << 20;

/// Time before the first report of progress, and between reports.
const REPORT_INTERVAL: Duration = Duration::from_millis(20);

/// Given the present time, says whether too much memory is in use. It is asked at every poll, so it
/// must ration its own measurements.
type MemoryProbe = Arc<dyn Fn(Instant) -> bool + Send + Sync>;

/// Is told the time and the work spent so far.
type Observer = Arc<dyn Fn(Duration, u64) + Send + Sync>;

#[cfg(debug_assertions)]
thread_local! {
    /// For tests: is asked whenever a budget on this thread looks at its deadline, and says whether
    /// that is to count as passed.
    pub static DEADLINE_HOOK: Cell<fn() -> bool> = const { Cell::new(|| false) };
}

fn has_passed(deadline: Instant, now: Instant) -> bool {
    #[cfg(debug_assertions)]
    if DEADLINE_HOOK.get()() {
        return true;
    }
    now >= deadline
}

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
/// There are two counts. [`Budget::spend`] is also the clock of the search's schedules, so a change
/// in what is spent changes the search. [`Budget::tick`] only sees to it that limits are noticed.
///
/// Once it has said to stop it keeps saying so, so an inner loop may drop the answer. It does not
/// tell how much is left, so a limit that is not reached cannot change a result.
#[derive(Default)]
pub struct Budget {
    spent: Cell<u64>,
    next_poll: Cell<u64>,
    ticks: Cell<u64>,
    next_tick_poll: Cell<u64>,
    /// How many times [`POLL_INTERVAL`] is halved.
    halvings: u32,
    work_limit: Option<u64>,
    pause_at: Cell<Option<u64>>,
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
    /// Set when another thread has made this one's work needless.
    cancel: Option<Arc<AtomicBool>>,
    memory_probe: Option<MemoryProbe>,
    observer: Option<Observer>,
    first_poll: Cell<Option<Instant>>,
    /// The time since the first poll at which the observer was last told.
    reported: Cell<Option<Duration>>,
    stop: Cell<Option<Stop>>,
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget").field("spent", &self.spent()).finish_non_exhaustive()
    }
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

    /// Also stops when `probe`, given the present time, says that memory has run out.
    pub fn with_memory_probe(self, probe: MemoryProbe) -> Budget {
        Budget { memory_probe: Some(probe), ..self }
    }

    /// Tells `observer` the time and the work spent, fifty times a second.
    pub fn with_progress(self, observer: Observer) -> Budget {
        Budget { observer: Some(observer), ..self }
    }

    /// Polls more often, for a problem with numbers of so many bits. Most loops count an operation
    /// as if it were on words, while a product or a gcd takes time quadratic in their number.
    pub fn with_numbers_of(self, bits: u64) -> Budget {
        Budget { halvings: (2 * (bits / 256).max(1).ilog2()).min(8), ..self }
    }

    /// A budget for one of several threads, with what is left of this one, that also stops when
    /// `cancel` is set. Only one of them is to report progress.
    pub fn fork(&self, cancel: Arc<AtomicBool>, is_observed: bool) -> Budget {
        Budget {
            spent: self.spent.clone(),
            ticks: self.ticks.clone(),
            interrupt: self.interrupt.clone(),
            cancel: Some(cancel),
            memory_probe: self.memory_probe.clone(),
            observer: self.observer.clone().filter(|_| is_observed),
            first_poll: self.first_poll.clone(),
            reported: self.reported.clone(),
            halvings: self.halvings,
            work_limit: self.work_limit,
            deadline: self.deadline,
            ..Budget::default()
        }
    }

    /// A fork for a task that is to give up after so much work.
    pub fn portion(&self, work: u64) -> Budget {
        let limit = self.spent().saturating_add(work).min(self.work_limit.unwrap_or(u64::MAX));
        self.fork(self.cancel.clone().unwrap_or_default(), true).with_work_limit(limit)
    }

    /// Takes over the work of a fork, if that is more, and its progress.
    pub fn absorb(&self, fork: &Budget) {
        self.spent.set(self.spent().max(fork.spent()));
        self.ticks.set(self.ticks.get().max(fork.ticks.get()));
        self.reported.set(self.reported().max(fork.reported()));
        if fork.stop() == Some(Stop::Memory) {
            self.halt(Stop::Memory);
        }
    }

    /// The time that was last reported as progress, if any was.
    pub fn reported(&self) -> Option<Duration> {
        self.reported.get()
    }

    /// Why the budget has said to stop, if it has.
    pub fn stop(&self) -> Option<Stop> {
        self.stop.get()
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

    /// Counts work that no schedule sees. It never pauses, so an error is final.
    #[inline]
    pub fn tick(&self, work: usize) -> Result<(), Stop> {
        self.ticks.set(self.ticks.get() + work as u64);
        if self.ticks.get() < self.next_tick_poll.get() { Ok(()) } else { self.poll_limits() }
    }

    /// Says [`Stop::WorkLimit`] after so much more work, but only until this is called again.
    pub fn pause_after(&self, work: Option<u64>) {
        self.pause_at.set(work.map(|work| self.spent().saturating_add(work)));
        self.next_poll.set(self.next_poll.get().min(self.pause_at.get().unwrap_or(u64::MAX)));
    }

    /// Looks at every limit now.
    #[cold]
    pub fn poll(&self) -> Result<(), Stop> {
        self.poll_limits()?;
        if self.pause_at.get().is_some_and(|pause| self.spent() >= pause) {
            return Err(Stop::WorkLimit);
        }
        let limits = [self.work_limit, self.pause_at.get()].into_iter().flatten();
        self.next_poll.set(limits.fold(self.spent() + self.interval(), u64::min));
        Ok(())
    }

    #[cold]
    fn poll_limits(&self) -> Result<(), Stop> {
        if let Some(stop) = self.stop().or_else(|| self.exceeded()) {
            self.halt(stop);
            return Err(stop);
        }
        self.next_tick_poll.set(self.ticks.get() + self.interval());
        Ok(())
    }

    fn interval(&self) -> u64 {
        POLL_INTERVAL >> self.halvings
    }

    /// Makes every later count fail.
    fn halt(&self, stop: Stop) {
        self.stop.set(Some(stop));
        self.next_poll.set(0);
        self.next_tick_poll.set(0);
    }

    fn exceeded(&self) -> Option<Stop> {
        let now = Instant::now();
        self.report(now);
        let work = self.spent().max(self.ticks.get().saturating_sub(FREE_TICKS) / TICKS_PER_UNIT);
        if self.interrupt.iter().chain(&self.cancel).any(|flag| flag.load(Ordering::Relaxed)) {
            Some(Stop::Interrupted)
        } else if self.work_limit.is_some_and(|limit| work >= limit) {
            Some(Stop::WorkLimit)
        } else if self.deadline.is_some_and(|deadline| has_passed(deadline, now)) {
            Some(Stop::Timeout)
        } else {
            self.memory_probe.as_ref().is_some_and(|probe| probe(now)).then_some(Stop::Memory)
        }
    }

    fn report(&self, now: Instant) {
        let Some(observer) = &self.observer else { return };
        let Some(first_poll) = self.first_poll.get() else { return self.first_poll.set(Some(now)) };
        let elapsed = now - first_poll;
        if elapsed >= self.reported().unwrap_or_default() + REPORT_INTERVAL {
            self.reported.set(Some(elapsed));
            observer(elapsed, self.spent());
        }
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

    #[test]
    fn ticks_reach_limits_but_not_schedules() {
        let budget = Budget::unlimited().with_work_limit(3 * POLL_INTERVAL);
        budget.pause_after(Some(0));
        assert_eq!(budget.tick(FREE_TICKS as usize), Ok(()));
        let answers = [(); 3].map(|()| budget.tick((TICKS_PER_UNIT * POLL_INTERVAL) as usize));
        assert_eq!(answers, [Ok(()), Ok(()), Err(Stop::WorkLimit)]);
        budget.pause_after(None);
        assert_eq!((budget.spent(), budget.spend(0)), (0, Err(Stop::WorkLimit)));
    }

    #[test]
    fn a_stop_outlasts_its_cause() {
        let full = AtomicBool::new(true);
        let probe = Arc::new(move |_| full.swap(false, Ordering::Relaxed));
        let budget = Budget::unlimited().with_memory_probe(probe);
        assert_eq!([budget.poll(), budget.spend(0)], [Err(Stop::Memory); 2]);
    }

    #[test]
    fn an_observer_can_interrupt() {
        let flag = Arc::new(AtomicBool::new(false));
        let budget = Budget::unlimited().with_interrupt(flag.clone());
        let budget =
            budget.with_progress(Arc::new(move |_, _| flag.store(true, Ordering::Relaxed)));
        while budget.spend(1).is_ok() {}
        assert_eq!(budget.stop(), Some(Stop::Interrupted));
        assert!(budget.reported() >= Some(REPORT_INTERVAL));
    }
}
