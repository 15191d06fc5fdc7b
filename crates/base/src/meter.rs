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

    /// The same meter, going on from the [`pending`](Meter::pending) work of an earlier one. Many
    /// small tasks can then be stopped like one large one.
    pub fn resuming(self, work: u64) -> Meter<'a> {
        Meter { work, ..self }
    }

    /// The work that counts toward the next question.
    pub fn pending(&self) -> u64 {
        self.work
    }

    /// Counts a product or a gcd of numbers with so many bits, and says whether to give up.
    #[inline]
    pub fn exceeded_after_arithmetic(&mut self, bits: u64) -> bool {
        self.exceeded_after((1 + bits / 64).pow(2))
    }

    /// Counts the folding that made a constant of so many bits, if that is large, and says whether to
    /// give up.
    #[inline]
    pub fn exceeded_after_folding(&mut self, bits: u64) -> bool {
        bits > 64 && self.exceeded_after_arithmetic(bits)
    }

    /// Counts the writing of so many bytes of text, and says whether to give up.
    #[inline]
    pub fn exceeded_after_writing(&mut self, bytes: usize) -> bool {
        self.exceeded_after(8 * bytes as u64)
    }

    /// Counts work, and says whether to give up.
    #[inline]
    pub fn exceeded_after(&mut self, work: u64) -> bool {
        self.work += work;
        if self.work < INTERVAL {
            return false;
        }
        let stops = (self.should_stop)();
        // After a yes, each further piece of work asks again.
        self.work = if stops { INTERVAL } else { 0 };
        stops
    }
}
