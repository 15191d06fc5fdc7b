//! What can stop a check or watch it, and the budgets that carry this into the engine.

use crate::{Error, Reason, reason_of};
use farkas_portfolio::{Budget, Stop};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Time between measurements of memory, each of which takes a few system calls.
const MEASURING_INTERVAL: Duration = Duration::from_millis(5);

/// Growth that is allowed beyond [`Governor::retained`].
const MEMORY_SLACK: usize = 1 << 20;

/// Limits on each single check. One that is reached gives [`Answer::Unknown`](crate::Answer).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Time on the clock.
    pub time: Option<Duration>,
    /// Work, in units of roughly one memory access. It runs out at the same point on every run of
    /// the same release.
    pub work: Option<u64>,
    /// Resident memory of the whole process, in bytes. When it is reached, the solver frees all
    /// that it has learned.
    pub memory: Option<usize>,
}

/// Stops a solver's check from another thread, or from a progress callback.
///
/// ```
/// use farkas::{Answer, Reason, Solver};
///
/// let mut solver = Solver::new();
/// let interrupt = solver.interrupt_handle();
/// std::thread::spawn(move || interrupt.raise()).join().unwrap();
/// assert_eq!(solver.check()?, Answer::Unknown(Reason::Interrupted));
/// assert_eq!(solver.check()?, Answer::Sat);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Stops the running check, or else the next one. Safe to call from a signal handler.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Withdraws an interrupt that has not stopped a check yet.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// How far a long check has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// The work since it began, in the units of [`Limits::work`].
    pub work: u64,
    /// Whether this is the last report, because the check has ended.
    pub finished: bool,
}

type Callback = Arc<dyn Fn(Progress) + Send + Sync>;
type Observer = Arc<dyn Fn(Duration, u64) + Send + Sync>;

/// The limits and the observers of one solver.
pub struct Governor {
    /// The limits on each check.
    pub limits: Limits,
    /// Stops the running check.
    pub interrupt: Interrupt,
    /// The work of all checks so far.
    pub work: u64,
    deadline: Option<Instant>,
    /// The user's callback, and the same in the form that a budget takes.
    progress: Option<(Callback, Observer)>,
    /// Shared by all budgets, so that a run of short checks is measured as often as a long one.
    next_measurement: Arc<Mutex<Instant>>,
    /// The resident memory after the engine was last dropped for lack of it. An allocator may keep
    /// what was freed, and using that again must not count as running out.
    retained: usize,
}

impl Governor {
    /// Starts the clock of `timeout`, which limits the whole run.
    pub fn new(limits: Limits, timeout: Option<Duration>) -> Governor {
        Governor {
            limits,
            interrupt: Interrupt(Arc::default()),
            work: 0,
            deadline: timeout.and_then(deadline_after),
            progress: None,
            next_measurement: Arc::new(Mutex::new(Instant::now() + MEASURING_INTERVAL)),
            retained: 0,
        }
    }

    pub(crate) fn set_callback(&mut self, callback: Callback) {
        let report = callback.clone();
        let observer = move |elapsed, work| report(Progress { elapsed, work, finished: false });
        self.progress = Some((callback, Arc::new(observer)));
    }

    /// The limit on the whole run that has been reached, if any.
    pub fn exhausted(&self) -> Option<Reason> {
        self.budget_until(self.deadline).poll().err().map(reason_of)
    }

    /// After work that `may_have_stopped` at a limit on the whole run, fails if one has been reached.
    pub fn heed_if(&self, may_have_stopped: bool) -> Result<(), Error> {
        let reason = may_have_stopped.then(|| self.exhausted()).flatten();
        reason.map_or(Ok(()), |reason| Err(Error::Unknown(reason)))
    }

    /// The budget for one check. It must be [settled](Governor::settle) afterwards.
    pub fn budget(&self) -> Budget {
        let deadlines = [self.deadline, self.limits.time.and_then(deadline_after)];
        let mut budget = self.budget_until(deadlines.into_iter().flatten().min());
        if let Some(work) = self.limits.work {
            budget = budget.with_work_limit(work);
        }
        if let Some((_, observer)) = &self.progress {
            budget = budget.with_progress(observer.clone());
        }
        budget.with_interrupt(self.interrupt.0.clone())
    }

    /// Ends a check. If memory ran out, what can be freed must have been freed.
    pub fn settle(&mut self, budget: &Budget) {
        self.work += budget.spent();
        match budget.stop() {
            Some(Stop::Interrupted) => self.interrupt.clear(),
            Some(Stop::Memory) => self.retained = resident_memory() + MEMORY_SLACK,
            _ => {}
        }
        if let (Some((callback, _)), Some(elapsed)) = (&self.progress, budget.reported()) {
            callback(Progress { elapsed, work: budget.spent(), finished: true });
        }
    }

    fn budget_until(&self, deadline: Option<Instant>) -> Budget {
        let mut budget = Budget::unlimited();
        if let Some(deadline) = deadline {
            budget = budget.with_deadline(deadline);
        }
        if let Some(limit) = self.limits.memory {
            let (limit, next) = (limit.max(self.retained), self.next_measurement.clone());
            budget = budget.with_memory_probe(Arc::new(move |now| {
                let mut next = next.lock().unwrap_or_else(PoisonError::into_inner);
                if now < *next {
                    return false;
                }
                let exceeded = resident_memory() > limit;
                *next = if exceeded { now } else { now + MEASURING_INTERVAL };
                exceeded
            }));
        }
        budget
    }
}

/// `None` if the time is too long for the clock.
fn deadline_after(time: Duration) -> Option<Instant> {
    Instant::now().checked_add(time)
}

/// Zero on a system that does not tell.
fn resident_memory() -> usize {
    memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem)
}
