//! Runs one command and reports what it cost. Linux only.
//!
//! `launcher SECONDS STDOUT STDERR PROGRAM [ARG]...` prints
//! `NANOSECONDS PEAK_KIB EXIT_CODE TIMED_OUT`, where a negative exit code is a signal.
//!
//! A child's `ru_maxrss` starts from the resident size of the process that forked it, so a solver
//! started by Python would seem to need all of Python's memory. This parent is too small to show.

use std::ffi::{c_int, c_long, c_ulong};
use std::fs::File;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitCode, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::time::{Duration, Instant};

const SIGKILL: c_int = 9;
const SIGALRM: c_int = 14;
const ITIMER_REAL: c_int = 0;
const PR_SET_PDEATHSIG: c_int = 1;

#[repr(C)]
#[derive(Default)]
struct Timeval {
    seconds: c_long,
    micros: c_long,
}

#[repr(C)]
struct Itimerval {
    interval: Timeval,
    value: Timeval,
}

#[repr(C)]
#[derive(Default)]
struct Rusage {
    times: [Timeval; 2],
    peak_kib: c_long,
    counters: [c_long; 13],
}

unsafe extern "C" {
    safe fn kill(pid: c_int, signal: c_int) -> c_int;
    safe fn setitimer(which: c_int, new: &Itimerval, old: Option<&mut Itimerval>) -> c_int;
    safe fn wait4(pid: c_int, status: &mut c_int, options: c_int, usage: &mut Rusage) -> c_int;
    fn signal(signal: c_int, handler: extern "C" fn(c_int)) -> usize;
    fn prctl(option: c_int, ...) -> c_int;
}

static CHILD: AtomicI32 = AtomicI32::new(0);
static TIMED_OUT: AtomicBool = AtomicBool::new(false);

extern "C" fn kill_child_group(_signal: c_int) {
    TIMED_OUT.store(true, SeqCst);
    kill(-CHILD.load(SeqCst), SIGKILL);
}

fn kill_after(child: c_int, limit: Duration) {
    CHILD.store(child, SeqCst);
    // SAFETY: the handler only touches atomics and calls `kill`, which is async-signal-safe.
    unsafe { signal(SIGALRM, kill_child_group) };
    // A timer of zero would never fire.
    let micros = limit.as_micros().max(1) as c_long;
    let value = Timeval { seconds: micros / 1_000_000, micros: micros % 1_000_000 };
    setitimer(ITIMER_REAL, &Itimerval { interval: Timeval::default(), value }, None);
}

fn run(args: &[String]) -> Result<(), Box<dyn std::error::Error>> {
    let [seconds, stdout, stderr, program, args @ ..] = args else {
        return Err("usage: launcher SECONDS STDOUT STDERR PROGRAM [ARG]...".into());
    };
    let limit = Duration::try_from_secs_f64(seconds.parse()?)?;
    let mut command = Command::new(program);
    command.args(args).process_group(0).stdin(Stdio::null());
    command.stdout(File::create(stdout)?).stderr(File::create(stderr)?);
    // The child has its own process group, which Ctrl-C does not reach: it must die with us.
    // SAFETY: the closure makes one system call and does not allocate.
    unsafe {
        command.pre_exec(|| {
            prctl(PR_SET_PDEATHSIG, SIGKILL as c_ulong);
            Ok(())
        });
    }

    let (mut status, mut usage) = (0, Rusage::default());
    let start = Instant::now();
    let child = command.spawn().map_err(|error| format!("{program}: {error}"))?.id() as c_int;
    kill_after(child, limit.saturating_sub(start.elapsed()));
    // `signal` installs handlers with SA_RESTART, so the alarm does not interrupt the wait.
    if wait4(child, &mut status, 0, &mut usage) < 0 {
        return Err(io::Error::last_os_error().into());
    }
    let nanos = start.elapsed().as_nanos();

    let status = ExitStatus::from_raw(status);
    let code = status.code().unwrap_or_else(|| -status.signal().unwrap_or(0));
    let timed_out = TIMED_OUT.load(SeqCst) && code == -SIGKILL;
    println!("{nanos} {} {code} {}", usage.peak_kib, u8::from(timed_out));
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = run(&std::env::args().skip(1).collect::<Vec<_>>()) {
        eprintln!("{error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
