//! What happens during a long check: Ctrl-C stops it, and a terminal shows its progress.
//!
//! Nothing is set up until a check first reports progress, so short runs pay nothing. Outside of a
//! long check Ctrl-C ends the process, as usual.

use farkas::{Interpreter, Interrupt, Progress};
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A check shorter than this shows no progress line.
const QUIET_TIME: Duration = Duration::from_secs(1);
const REDRAW_INTERVAL: Duration = Duration::from_millis(200);
const ERASE_LINE: &str = "\r\x1b[K";

/// Watches the checks of `interpreter`. In a `batch` only the first Ctrl-C is caught, or else a
/// file of many long checks could not be left.
pub fn long_checks(interpreter: &mut Interpreter, batch: bool) {
    let interrupt = interpreter.interrupt_handle();
    let state = Mutex::new(None);
    interpreter.on_progress(move |progress| {
        let Ok(mut state) = state.lock() else { return };
        let (ctrl_c, line) = state.get_or_insert_with(|| (CtrlC::install(batch), Line::new()));
        if let Ok(ctrl_c) = ctrl_c {
            ctrl_c.update(progress, &interrupt);
        }
        line.update(progress);
    });
}

struct CtrlC {
    /// While this is set, Ctrl-C ends the process. Ctrl-C sets it, so a second one always does.
    fatal: Arc<AtomicBool>,
    /// `fatal` has been cleared for the running check.
    armed: bool,
    only_once: bool,
    used: bool,
}

impl CtrlC {
    fn install(only_once: bool) -> io::Result<CtrlC> {
        let fatal = Arc::new(AtomicBool::new(false));
        flag::register_conditional_default(SIGINT, fatal.clone())?;
        flag::register(SIGINT, fatal.clone())?;
        Ok(CtrlC { fatal, armed: true, only_once, used: false })
    }

    fn update(&mut self, progress: Progress, interrupt: &Interrupt) {
        if progress.finished {
            self.armed = false;
            self.fatal.store(true, SeqCst);
        } else if self.armed && self.fatal.load(SeqCst) {
            self.used = true;
            interrupt.raise();
        } else if !(self.armed || self.only_once && self.used) {
            self.armed = true;
            self.fatal.store(false, SeqCst);
        }
    }
}

/// The progress line on standard error.
struct Line {
    wanted: bool,
    /// The time that it shows, while it is there.
    shown: Option<Duration>,
}

impl Line {
    fn new() -> Line {
        let can_erase = std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
        Line { wanted: can_erase && io::stderr().is_terminal(), shown: None }
    }

    fn update(&mut self, Progress { elapsed, work, finished, .. }: Progress) {
        let due = self.shown.map_or(QUIET_TIME, |shown| shown + REDRAW_INTERVAL);
        let text = if finished && self.shown.take().is_some() {
            String::new()
        } else if !finished && self.wanted && elapsed >= due {
            self.shown = Some(elapsed);
            let (seconds, millions) = (elapsed.as_secs_f64(), work / 1_000_000);
            format!("checking: {seconds:.1} s, {millions} M units of work (Ctrl-C to stop)")
        } else {
            return;
        };
        _ = io::stderr().write_all(format!("{ERASE_LINE}{text}").as_bytes());
    }
}
