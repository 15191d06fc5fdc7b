//! Collects replies and sends them in batches.
//!
//! A write to a pipe costs more than a small check does. So replies wait until the interpreter is
//! about to block on its input, or to start a check, which may take any time.

use std::fs::File;
use std::io::{self, Write};
use std::time::Instant;

/// Replies do not wait once there are so many bytes of them.
const FULL: usize = 1 << 16;

/// So many checks are preceded by a flush however fast they come; after those, one a millisecond.
const FREE_FLUSHES: u128 = 256;

/// Where replies go.
pub enum Channel {
    /// The output that the interpreter is run with.
    Regular,
    StandardError,
    File(File),
}

impl Channel {
    /// The channel that SMT-LIB means by `name`. A file is appended to.
    pub fn open(name: &str) -> io::Result<Channel> {
        Ok(match name {
            "stdout" => Channel::Regular,
            "stderr" => Channel::StandardError,
            path => Channel::File(File::options().create(true).append(true).open(path)?),
        })
    }
}

pub struct Output {
    pub channel: Channel,
    pub pending: Vec<u8>,
    started: Instant,
    flushes_before_checks: u128,
}

impl Default for Output {
    fn default() -> Output {
        Output {
            channel: Channel::Regular,
            pending: Vec::new(),
            started: Instant::now(),
            flushes_before_checks: 0,
        }
    }
}

impl Output {
    /// Adds text and ends the line.
    pub fn line(&mut self, text: &[u8]) {
        self.pending.extend_from_slice(text);
        self.pending.push(b'\n');
    }

    pub fn flush(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let target: &mut dyn Write = match &mut self.channel {
            Channel::Regular => regular,
            Channel::StandardError => &mut io::stderr(),
            Channel::File(file) => file,
        };
        let outcome = target.write_all(&self.pending).and_then(|()| target.flush());
        self.pending.clear();
        outcome
    }

    pub fn flush_if_full(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        if self.pending.len() < FULL { Ok(()) } else { self.flush(regular) }
    }

    /// Keeps earlier answers from waiting behind a long check, at a bounded cost to short ones.
    pub fn flush_before_check(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        if self.pending.is_empty()
            || self.flushes_before_checks >= FREE_FLUSHES + self.started.elapsed().as_millis()
        {
            return Ok(());
        }
        self.flushes_before_checks += 1;
        self.flush(regular)
    }
}
