//! When debug builds check a whole data structure.
//!
//! Each core structure states its invariants where it is defined, and has a `check_invariants`
//! that walks all of it. Doing that after every step would make tests quadratic, and a walk cannot
//! be stopped by a limit. So it is done ever more rarely, and only while the structure is small.

/// The most entries that a check may visit: well under a millisecond of work.
const LARGEST_CHECKED: usize = 1 << 13;

/// Whether to check a structure after step number `step`, if that visits `size` entries. True only
/// in debug builds, at steps 1, 2, 4, 8 and so on. For an event that is rare anyway, pass 1.
#[inline]
pub fn should_check(step: u64, size: impl FnOnce() -> usize) -> bool {
    cfg!(debug_assertions) && step.is_power_of_two() && size() <= LARGEST_CHECKED
}
