//! Measures what happens between polls, in ways that repeat and owe nothing to the budget's own counts.
//!
//! Bytes are counted by the allocator. Basic blocks, the straight runs of machine code between
//! branches, are counted if the compiler was told to report each one, as `.ci/polls` does.
//!
//! The counts are for the whole process, which must therefore do one thing at a time.
#![expect(unsafe_code, reason = "an allocator, and a function that the compiler inserts calls to")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::backtrace::Backtrace;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Blocks that any stretch between two polls may take: a few milliseconds.
const FREE_BLOCKS: u64 = 4_000_000;
/// Bytes that it may allocate.
const FREE_BYTES: u64 = 4 << 20;
/// After so many blocks, the next poll is the last.
const ENOUGH_BLOCKS: u64 = 200_000_000;

// The callback must call nothing, or it would be called for that in turn. So no atomics here.
static mut BLOCKS: u64 = 0;
static mut MOST_BLOCKS: u64 = u64::MAX;

static BYTES: AtomicU64 = AtomicU64::new(0);
static MOST_BYTES: AtomicU64 = AtomicU64::new(u64::MAX);
static POLLS_LEFT: AtomicU64 = AtomicU64::new(0);
static FAULT: Mutex<Option<String>> = Mutex::new(None);

/// LLVM's SanitizerCoverage puts a call of this in every basic block.
#[unsafe(no_mangle)]
extern "C" fn __sanitizer_cov_trace_pc() {
    // SAFETY: only one thread runs.
    unsafe {
        BLOCKS += 1;
        if BLOCKS > MOST_BLOCKS {
            MOST_BLOCKS = u64::MAX;
            complain("basic blocks");
        }
    }
}

fn blocks() -> u64 {
    // SAFETY: only one thread runs. The compiler cannot see the calls that write it.
    unsafe { (&raw const BLOCKS).read_volatile() }
}

fn allow(blocks: u64, bytes: u64) {
    // SAFETY: as above.
    unsafe { (&raw mut MOST_BLOCKS).write_volatile(blocks) };
    MOST_BYTES.store(bytes, Relaxed);
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(bytes: usize) {
    if BYTES.fetch_add(bytes as u64, Relaxed) + bytes as u64 > MOST_BYTES.load(Relaxed) {
        complain("bytes");
    }
}

// SAFETY: each call is passed on to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size());
        // SAFETY: as above.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size.saturating_sub(layout.size()));
        // SAFETY: as above.
        unsafe { System.realloc(old, layout, size) }
    }

    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(old, layout) }
    }
}

/// Notes the place at which the allowance ran out, which is most likely in the loop to blame.
#[cold]
#[inline(never)]
fn complain(what: &str) {
    allow(u64::MAX, u64::MAX);
    POLLS_LEFT.store(0, Relaxed);
    let trace = Backtrace::force_capture().to_string();
    let frames: Vec<_> = trace
        .lines()
        .filter(|line| line.contains("farkas_") || line.contains("farkas::"))
        .take(8)
        .collect();
    *FAULT.lock().unwrap() = Some(format!("too many {what}, in\n{}", frames.join("\n")));
}

/// Starts a stretch. It may go over what was built before, to rehash a table or to free it, so it
/// gets a share of the effort so far: a limit is overshot by half the time, or by a doubling of memory.
fn begin_stretch() {
    let bytes = BYTES.load(Relaxed);
    allow(FREE_BLOCKS + blocks() + blocks() / 2, FREE_BYTES + 2 * bytes);
}

/// Ends a stretch, and says whether to stop.
pub fn poll() -> bool {
    let Some(left) = POLLS_LEFT.load(Relaxed).checked_sub(1) else { return true };
    let left = if blocks() > ENOUGH_BLOCKS { 0 } else { left };
    POLLS_LEFT.store(left, Relaxed);
    begin_stretch();
    left == 0
}

/// Does some work, whose deadline passes at the poll with a given number. No later poll starts a
/// stretch, so the work must end soon after. Says whether it came to that poll.
pub fn watch(polls: u64, work: impl FnOnce()) -> Result<bool, String> {
    // SAFETY: as above.
    unsafe { (&raw mut BLOCKS).write_volatile(0) };
    BYTES.store(0, Relaxed);
    POLLS_LEFT.store(polls, Relaxed);
    farkas_theory::DEADLINE_HOOK.set(poll);
    begin_stretch();
    work();
    allow(u64::MAX, u64::MAX);
    farkas_theory::DEADLINE_HOOK.set(|| false);
    FAULT.lock().unwrap().take().map_or(Ok(POLLS_LEFT.load(Relaxed) == 0), Err)
}

/// Counts some passes over an input of so many bytes as effort so far, and starts a stretch.
pub fn credit(passes: u64, bytes: usize) {
    allow(u64::MAX, u64::MAX);
    // SAFETY: as above.
    unsafe { (&raw mut BLOCKS).write_volatile(blocks() + 20 * passes * bytes as u64) };
    BYTES.fetch_add(10 * passes * bytes as u64, Relaxed);
    begin_stretch();
}
