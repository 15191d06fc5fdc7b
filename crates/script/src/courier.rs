//! A writer that batches what comes in quick succession, and holds nothing back for long.
//!
//! A write to a pipe costs more than a small check does, so many small answers should leave together.
//! But nobody knows beforehand whether the next command will take a microsecond or an hour, and
//! solvers get killed. So the batches are sent by a thread of their own, whatever the interpreter is
//! doing then. Most runs never start that thread: while replies are few, each is written at once.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

/// How long the thread lets a batch grow.
const DELAY: Duration = Duration::from_millis(2);

/// So many replies are written at once however fast they come; after those, one for each [`DELAY`].
const FREE_WRITES: u32 = 64;

/// A batch of so many bytes does not wait. This also stops a script that outruns its reader.
const FULL: usize = 1 << 16;

/// Runs `work` with a writer whose text reaches `output`, flushed, within [`DELAY`]. What is written
/// after the last `flush` may be lost.
pub fn with_courier<T>(
    output: &mut (dyn Write + Send),
    work: impl FnOnce(&mut dyn Write) -> T,
) -> T {
    let shared = Shared {
        queue: Mutex::default(),
        wake: Condvar::new(),
        sink: Mutex::new(Sink { output, batch: Vec::new() }),
    };
    let (shared, started) = (&shared, Instant::now());
    thread::scope(|scope| work(&mut Courier { scope, shared, started, writes: 0, batches: false }))
}

/// What the two threads share. Whoever needs both locks takes `sink` first.
struct Shared<'a> {
    queue: Mutex<Queue>,
    /// Signalled when the idle thread has something to do.
    wake: Condvar,
    /// Held from taking a batch until it is written, which keeps the batches in order.
    sink: Mutex<Sink<'a>>,
}

#[derive(Default)]
struct Queue {
    text: Vec<u8>,
    /// The failure of the thread's last write, until the interpreter has heard of it.
    error: Option<io::Error>,
    is_idle: bool,
    is_closed: bool,
}

struct Sink<'a> {
    output: &'a mut (dyn Write + Send),
    /// Trades places with `Queue::text`, so that the queue can fill during a write.
    batch: Vec<u8>,
}

impl Shared<'_> {
    /// Writes all that is queued. A failure is left in the queue.
    fn send(&self) {
        let Sink { output, batch } = &mut *lock(&self.sink);
        let mut queue = lock(&self.queue);
        if queue.text.is_empty() || queue.error.is_some() {
            return;
        }
        std::mem::swap(&mut queue.text, batch);
        drop(queue);
        if let Err(error) = output.write_all(batch).and_then(|()| output.flush()) {
            lock(&self.queue).error = Some(error);
        }
        batch.clear();
    }

    /// The life of the thread. After a wait in which nothing has come, it sleeps until it is woken.
    fn send_batches(&self) {
        loop {
            let wait = self.wake.wait_timeout_while(lock(&self.queue), DELAY, |it| !it.is_closed);
            let (mut queue, _) = wait.unwrap_or_else(PoisonError::into_inner);
            if queue.is_closed {
                return;
            } else if queue.text.is_empty() {
                queue.is_idle = true;
                drop(self.wake.wait_while(queue, |it| it.is_idle && !it.is_closed));
            } else {
                drop(queue);
                self.send();
            }
        }
    }
}

struct Courier<'scope, 'env, 'output> {
    scope: &'scope Scope<'scope, 'env>,
    shared: &'env Shared<'output>,
    started: Instant,
    /// The number of replies that were written at once.
    writes: u32,
    /// Whether the thread runs.
    batches: bool,
}

impl Courier<'_, '_, '_> {
    /// Starts the thread if replies come too fast. Where there are no threads, they go on one by one.
    fn consider_batching(&mut self) {
        self.writes = self.writes.saturating_add(1);
        if self.writes > FREE_WRITES && self.started.elapsed() < DELAY * (self.writes - FREE_WRITES)
        {
            let shared = self.shared;
            let thread = thread::Builder::new().spawn_scoped(self.scope, || shared.send_batches());
            self.batches = thread.is_ok();
            (self.started, self.writes) = (Instant::now(), 0);
        }
    }

    /// Writes all that is queued, and reports the failure of any write.
    fn send(&self) -> io::Result<()> {
        self.shared.send();
        let mut queue = lock(&self.shared.queue);
        let Some(error) = queue.error.take() else { return Ok(()) };
        // Text that follows a gap would mislead.
        queue.text.clear();
        Err(error)
    }
}

impl Write for Courier<'_, '_, '_> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        if !self.batches {
            self.consider_batching();
        }
        let mut queue = lock(&self.shared.queue);
        queue.text.extend_from_slice(text);
        if !self.batches || queue.text.len() >= FULL || queue.error.is_some() {
            drop(queue);
            self.send()?;
        } else if std::mem::take(&mut queue.is_idle) {
            drop(queue);
            self.shared.wake.notify_one();
        }
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        // Whoever waits for each reply gains nothing from batches, so such replies do not count.
        self.writes = self.writes.saturating_sub(1);
        self.send()
    }
}

impl Drop for Courier<'_, '_, '_> {
    fn drop(&mut self) {
        if self.batches {
            lock(&self.shared.queue).is_closed = true;
            self.shared.wake.notify_one();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
