//! What limits a search: the clock, the memory in use, and the user's Ctrl-C.
//!
//! The solver watches these during a check. A loop outside it that can outgrow the files, such as
//! one over the pairs of operations on a machine, takes a [`Budget::step`] in each round.

use crate::shop::Time;
use farkas::{Options, Reason, Solver};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Steps between looks at the limits.
const POLL_INTERVAL: usize = 1024;

/// What limits a search, and who watches it.
#[derive(Clone, Default)]
pub struct Control {
    /// The solver's options. Their timeout is for the whole search.
    pub options: Options,
    /// Set this to stop the search.
    pub stop: Arc<AtomicBool>,
    /// Is told the lower and the upper bound on the shortest makespan whenever they close in.
    pub on_bounds: Option<Arc<dyn Fn(Time, Time) + Send + Sync>>,
}

/// The limits of a [`Control`], with the clock running.
pub struct Budget<'a> {
    pub control: &'a Control,
    began: Instant,
    steps: Cell<usize>,
}

impl Budget<'_> {
    pub fn start(control: &Control) -> Budget<'_> {
        Budget { control, began: Instant::now(), steps: Cell::new(0) }
    }

    /// Counts a small piece of work, and now and then looks whether a limit has been reached.
    pub fn step(&self) -> Result<(), Reason> {
        self.steps.set(self.steps.get() + 1);
        if self.steps.get().is_multiple_of(POLL_INTERVAL) { self.poll() } else { Ok(()) }
    }

    /// The limit that has been reached, if any.
    pub fn poll(&self) -> Result<(), Reason> {
        let Control { options, stop, .. } = self.control;
        let resident = || memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem);
        if stop.load(Ordering::Relaxed) {
            Err(Reason::Interrupted)
        } else if options.timeout.is_some_and(|limit| self.began.elapsed() >= limit) {
            Err(Reason::Timeout)
        } else if options.limits.memory.is_some_and(|limit| resident() > limit) {
            Err(Reason::Memory)
        } else {
            Ok(())
        }
    }

    /// A solver that has the time that is left.
    pub fn solver(&self) -> Solver {
        let mut options = self.control.options.clone();
        options.timeout = options.timeout.map(|limit| limit.saturating_sub(self.began.elapsed()));
        let mut solver = Solver::with_options(options);
        let (stop, interrupt) = (self.control.stop.clone(), solver.interrupt_handle());
        solver.on_progress(move |_| {
            if stop.load(Ordering::Relaxed) {
                interrupt.raise();
            }
        });
        solver
    }
}
