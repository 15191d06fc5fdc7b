//! Lets Python stop work that runs without the GIL.
//!
//! Python's own signal handler only sets a flag. So a long check takes the GIL now and then, to run
//! the handlers that are due. If one raises, the check is interrupted and the exception passed on.

use farkas::{Interrupt, Progress};
use pyo3::prelude::*;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Taking the GIL from a busy thread costs 5 ms, so this bounds the loss at a tenth.
const POLLING_INTERVAL: Duration = Duration::from_millis(50);

pub struct Watch {
    pub interrupt: Interrupt,
    /// Called along with the signal handlers, and may raise like them.
    hook: Option<Py<PyAny>>,
    /// Never locked while Python code runs.
    state: Mutex<State>,
}

struct State {
    polled: Instant,
    raised: Option<PyErr>,
}

impl Watch {
    pub fn new(interrupt: Interrupt, hook: Option<Py<PyAny>>) -> Arc<Watch> {
        let state = Mutex::new(State { polled: Instant::now(), raised: None });
        Arc::new(Watch { interrupt, hook, state })
    }

    pub fn callback(self: &Arc<Watch>) -> impl Fn(Progress) + Send + Sync + 'static {
        let watch = self.clone();
        move |progress| _ = !progress.finished && watch.should_stop()
    }

    /// Does some work without the GIL. An exception on the way takes the place of its result.
    pub fn run<T: Send>(&self, py: Python, work: impl FnOnce() -> T + Send) -> PyResult<T> {
        self.interrupt.clear();
        self.state().polled = Instant::now();
        let result = py.detach(work);
        let raised = self.state().raised.take();
        raised.map_or(Ok(result), Err)
    }

    /// Whether an exception is waiting. If so, the running check or the next is interrupted.
    pub fn should_stop(&self) -> bool {
        let is_due =
            |state: &State| state.raised.is_none() && state.polled.elapsed() > POLLING_INTERVAL;
        if is_due(&self.state()) {
            let raised = Python::try_attach(|py| self.poll(py).err()).flatten();
            *self.state() = State { polled: Instant::now(), raised };
        }
        let stopped = self.state().raised.is_some();
        if stopped {
            self.interrupt.raise();
        }
        stopped
    }

    fn poll(&self, py: Python) -> PyResult<()> {
        py.check_signals()?;
        self.hook.as_ref().map_or(Ok(()), |hook| hook.call0(py).map(drop))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
