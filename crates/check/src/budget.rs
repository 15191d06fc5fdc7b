//! Lets a check be stopped. Every loop that grows with the input reports its work here, and about
//! once a millisecond the caller is asked whether to go on.

use crate::error::{Outcome, Reason};
use farkas_term::Meter;
use std::cell::Cell;

pub struct Budget<'a> {
    meter: Cell<Meter<'a>>,
    is_spent: Cell<bool>,
}

impl<'a> Budget<'a> {
    pub fn new(should_stop: &'a dyn Fn() -> bool) -> Budget<'a> {
        Budget { meter: Cell::new(Meter::new(should_stop)), is_spent: Cell::new(false) }
    }

    /// Counts work, in units of a few nanoseconds.
    #[inline]
    pub fn spend(&self, work: usize) -> Outcome {
        let mut meter = self.meter.get();
        let is_spent = meter.exceeded_after(work as u64);
        self.meter.set(meter);
        if is_spent {
            self.is_spent.set(true);
            return Err(Reason::Stopped);
        }
        Ok(())
    }

    /// Whether [`spend`](Budget::spend) has ever failed.
    pub fn is_spent(&self) -> bool {
        self.is_spent.get()
    }
}
