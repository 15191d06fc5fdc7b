//! Lets long work on terms be stopped, without this crate knowing of clocks or limits.

/// Work between questions: about a millisecond. A smaller task is never stopped.
const INTERVAL: u64 = 1 << 18;

/// Counts work, in units of a few nanoseconds, and now and then asks whether to give up.
#[derive(Clone, Copy)]
pub struct Meter<'a> {
    should_stop: &'a dyn Fn() -> bool,
    work: u64,
}

impl Default for Meter<'_> {
    fn default() -> Self {
        Meter::new(&|| false)
    }
}

impl<'a> Meter<'a> {
    /// A meter that asks `should_stop`.
    pub fn new(should_stop: &'a dyn Fn() -> bool) -> Meter<'a> {
        Meter { should_stop, work: 0 }
    }

    /// Counts work, and says whether to give up.
    #[inline]
    pub fn exceeded_after(&mut self, work: u64) -> bool {
        self.work += work;
        if self.work < INTERVAL {
            return false;
        }
        self.work = 0;
        (self.should_stop)()
    }
}
