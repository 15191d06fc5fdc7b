//! SMT-LIB's two output channels. A command collects its text in them, and that is passed on before
//! the next command is read, since any command may take any time.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Write};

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

    fn send(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let outcome = match &mut self.target {
            Target::Regular => regular.write_all(&self.pending),
            Target::StandardError => io::stderr().write_all(&self.pending),
            Target::File(file) => file.write_all(&self.pending),
        };
        self.pending.clear();
        outcome
    }
}

pub struct Output {
    pub replies: Channel,
    pub diagnostics: Channel,
}

impl Default for Output {
    fn default() -> Output {
        let channel = |name, target| Channel { name: Cow::Borrowed(name), pending: vec![], target };
        Output {
            replies: channel("stdout", Target::Regular),
            diagnostics: channel("stderr", Target::StandardError),
        }
    }
}

impl Output {
    /// Passes on what has been collected. It is up to `regular` not to sit on it.
    #[inline]
    pub fn send(&mut self, regular: &mut dyn Write) -> io::Result<()> {
        if self.diagnostics.pending.is_empty() && self.replies.pending.is_empty() {
            return Ok(());
        }
        self.diagnostics.send(regular)?;
        self.replies.send(regular)
    }
}

/// A writer that is flushed after each text.
pub struct Flushing<'a>(pub &'a mut dyn Write);

impl Write for Flushing<'_> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.0.write_all(text)?;
        self.0.flush().map(|()| text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
