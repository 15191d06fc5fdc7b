//! Collects replies and sends them in batches.
//!
//! A write to a pipe costs more than a small check does. So replies wait until the interpreter is
//! about to block on its input, or to start a check, which may take any time.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Write};
use std::time::Instant;

/// Replies do not wait once there are so many bytes of them.
const FULL: usize = 1 << 16;

/// So many checks are preceded by a flush however fast they come; after those, one a millisecond.
const FREE_FLUSHES: u128 = 256;

/// Where text goes.
enum Target {
    /// The output that the interpreter is run with.
    Regular,
    StandardError,
    File(File),
}

/// One of SMT-LIB's two output channels.
pub struct Channel {
    pub name: Cow<'static, str>,
    pub pending: Vec<u8>,
    target: Target,
}

impl Channel {
    /// Switches to what SMT-LIB means by `name`. A file is appended to.
    pub fn redirect(&mut self, name: &str) -> io::Result<()> {
        self.target = match name {
            "stdout" => Target::Regular,
            "stderr" => Target::StandardError,
            path => Target::File(File::options().create(true).append(true).open(path)?),
        };
        self.name = name.to_owned().into();
        Ok(())
    }

    /// Adds text and ends the line.
    pub fn line(&mut self, text: &[u8]) {
        self.pending.extend_from_slice(text);
        self.pending.push(b'\n');
    }

    fn flush(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let target: &mut dyn Write = match &mut self.target {
            Target::Regular => regular,
            Target::StandardError => &mut io::stderr(),
            Target::File(file) => file,
        };
        let outcome = target.write_all(&self.pending).and_then(|()| target.flush());
        self.pending.clear();
        outcome
    }
}

pub struct Output {
    pub replies: Channel,
    pub diagnostics: Channel,
    started: Instant,
    flushes_before_checks: u128,
}

impl Default for Output {
    fn default() -> Output {
        let channel = |name, target| Channel { name: Cow::Borrowed(name), pending: vec![], target };
        Output {
            replies: channel("stdout", Target::Regular),
            diagnostics: channel("stderr", Target::StandardError),
            started: Instant::now(),
            flushes_before_checks: 0,
        }
    }
}

impl Output {
    pub fn flush(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        self.diagnostics.flush(regular)?;
        self.replies.flush(regular)
    }

    pub fn flush_if_full(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        if self.replies.pending.len() < FULL { Ok(()) } else { self.flush(regular) }
    }

    /// Keeps earlier answers from waiting behind a long check, at a bounded cost to short ones.
    pub fn flush_before_check(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        if self.replies.pending.is_empty()
            || self.flushes_before_checks >= FREE_FLUSHES + self.started.elapsed().as_millis()
        {
            return Ok(());
        }
        self.flushes_before_checks += 1;
        self.flush(regular)
    }
}
