//! Cuts a stream of bytes into commands, and keeps track of lines and columns.
//!
//! The reader only matches parentheses, minding strings, quoted symbols and comments. It resumes
//! where it stopped, so it looks at each byte once however the input is chopped up, and a command
//! with an error in it never disturbs the next. It reads only when told to: the caller always knows
//! when it might block.
//!
//! Strings and quoted symbols count between commands too: `|(assert false)|` is one stray symbol.

use crate::decode::Decoder;
use crate::lexer::{Token, Tokens};
use crate::position::Position;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;

/// The room offered to a read: a small script touches little memory, a long one makes few calls.
const FIRST_READ: usize = 1 << 12;
const LARGEST_READ: usize = 1 << 16;

/// The most of an unfinished command that is held.
const MAX_COMMAND_GIB: usize = 1;

/// What each byte adds to the depth. One that starts a comment, a string or a quoted symbol makes
/// it negative, so the inner loop needs a single test.
static DEPTH_CHANGE: [i64; 256] = {
    let mut change = [0; 256];
    change[b'(' as usize] = 1;
    change[b')' as usize] = -1;
    change[b';' as usize] = LEAVES_CODE;
    change[b'"' as usize] = LEAVES_CODE;
    change[b'|' as usize] = LEAVES_CODE;
    change
};
const LEAVES_CODE: i64 = i64::MIN;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Code,
    Comment,
    /// Inside a string or a quoted symbol, which this byte ends.
    Quoted(u8),
    /// Inside text that is outside of any command.
    Stray,
    /// Inside a string or a quoted symbol of such text.
    StrayQuoted(u8),
}

/// Collects input and hands it out one command at a time.
///
/// Invariant: `located <= start <= scanned <= filled <= buffer.len()`.
#[derive(Debug)]
pub struct Reader {
    decoder: Decoder,
    buffer: Vec<u8>,
    /// The offset in the buffer to which `position` belongs.
    located: usize,
    position: Position,
    /// Where the current command starts.
    start: usize,
    scanned: usize,
    filled: usize,
    state: State,
    /// The number of open parentheses at `scanned`.
    depth: i64,
    ended: bool,
}

impl Default for Reader {
    fn default() -> Reader {
        Reader {
            decoder: Decoder::default(),
            buffer: Vec::new(),
            located: 0,
            position: Position { line: 1, column: 1 },
            start: 0,
            scanned: 0,
            filled: 0,
            state: State::Code,
            depth: 0,
            ended: false,
        }
    }
}

impl Reader {
    /// The text of the next command, or `None` until more has been [read](Reader::read_from).
    ///
    /// Stray text between commands, and a command that the end of the input cuts short, are handed
    /// out too, for the parser to refuse.
    pub fn next_command(&mut self) -> Option<&[u8]> {
        let complete = self.scan();
        let cut_short = self.ended && self.is_unfinished();
        if !complete && !cut_short {
            return None;
        }
        (self.state, self.depth) = (State::Code, 0);
        Some(self.last_command())
    }

    /// Whether the end of the input has been reached.
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Whether the input so far ends inside a command, a string or a quoted symbol.
    pub fn is_inside_command(&self) -> bool {
        self.depth > 0 || matches!(self.state, State::StrayQuoted(_))
    }

    /// The text of the command last handed out.
    pub fn last_command(&self) -> &[u8] {
        &self.buffer[self.start..self.scanned]
    }

    /// Reads from `source` once, which may block.
    pub fn read_from(&mut self, source: &mut dyn Read) -> io::Result<()> {
        self.discard_finished();
        if self.filled > MAX_COMMAND_GIB << 30 {
            let place = self.position;
            let message = format!("the command at {place} is longer than {MAX_COMMAND_GIB} GiB");
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        let room = (2 * self.buffer.len()).clamp(FIRST_READ, LARGEST_READ);
        if self.buffer.len() < self.filled + room {
            self.buffer.resize(self.filled + room, 0);
        }
        match source.read(&mut self.buffer[self.filled..]) {
            Ok(count) => self.take_in(count),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The place of the byte at `offset` in the command last handed out.
    pub fn locate(&mut self, offset: usize) -> Position {
        self.position = self.position.after(&self.buffer[self.located..self.start]);
        self.located = self.start;
        self.position.after(&self.buffer[self.start..][..offset])
    }

    /// Decodes the `count` bytes that have been read into the buffer. None means the end.
    fn take_in(&mut self, count: usize) {
        self.ended = count == 0;
        match self.decoder.decode(&self.buffer[self.filled..][..count]) {
            None => self.filled += count,
            Some(text) => {
                let end = self.filled + text.len();
                self.buffer.resize(self.buffer.len().max(end), 0);
                self.buffer[self.filled..end].copy_from_slice(text.as_bytes());
                self.filled = end;
            }
        }
    }

    /// Whether something has begun at `start` that is yet to be handed out.
    fn is_unfinished(&self) -> bool {
        self.is_inside_command() || self.state == State::Stray
    }

    fn discard_finished(&mut self) {
        if !self.is_unfinished() {
            self.start = self.scanned;
        }
        if self.start > 0 {
            self.locate(0);
            self.buffer.copy_within(self.start..self.filled, 0);
            self.scanned -= self.start;
            self.filled -= self.start;
            (self.located, self.start) = (0, 0);
        }
    }

    /// Advances to the end of a command, or else to the end of the buffer. Says which.
    fn scan(&mut self) -> bool {
        while self.scanned < self.filled {
            let finished = match self.state {
                State::Code if self.depth == 0 => {
                    self.scan_gap();
                    false
                }
                State::Code => self.scan_code(),
                State::Comment => {
                    self.skip_until(|byte| byte == b'\n');
                    false
                }
                State::Quoted(delimiter) => {
                    self.scanned += usize::from(self.skip_until(|byte| byte == delimiter));
                    false
                }
                State::Stray => self.scan_stray(),
                State::StrayQuoted(delimiter) => {
                    if self.skip_until(|byte| byte == delimiter) {
                        (self.state, self.scanned) = (State::Stray, self.scanned + 1);
                    }
                    false
                }
            };
            if finished {
                return true;
            }
        }
        false
    }

    /// Looks at one byte between commands.
    fn scan_gap(&mut self) {
        match self.buffer[self.scanned] {
            b'(' => self.depth = 1,
            b';' => self.state = State::Comment,
            delimiter @ (b'"' | b'|') => self.state = State::StrayQuoted(delimiter),
            byte if byte.is_ascii_whitespace() => {}
            _ => self.state = State::Stray,
        }
        self.start = self.scanned;
        self.scanned += 1;
    }

    /// Advances within stray text until it ends or a quotation starts. Says whether it ended.
    fn scan_stray(&mut self) -> bool {
        if !self.skip_until(|byte| matches!(byte, b'\n' | b'(' | b';' | b'"' | b'|')) {
            return false;
        }
        let delimiter @ (b'"' | b'|') = self.buffer[self.scanned] else { return true };
        (self.state, self.scanned) = (State::StrayQuoted(delimiter), self.scanned + 1);
        false
    }

    /// Advances within a command until it ends or the state changes. Says whether it ended.
    fn scan_code(&mut self) -> bool {
        let mut depth = self.depth;
        let text = &self.buffer[self.scanned..self.filled];
        let stop = text.iter().position(|&byte| {
            depth += DEPTH_CHANGE[usize::from(byte)];
            depth <= 0
        });
        let last = stop.map(|index| text[index]);
        self.scanned = stop.map_or(self.filled, |index| self.scanned + index + 1);
        (self.state, self.depth) = match last {
            Some(b';') => (State::Comment, depth - LEAVES_CODE),
            Some(delimiter @ (b'"' | b'|')) => (State::Quoted(delimiter), depth - LEAVES_CODE),
            _ => (State::Code, depth),
        };
        self.depth == 0
    }

    /// Advances to the first byte that ends the current state. Says whether there was one.
    fn skip_until(&mut self, ends: impl Fn(u8) -> bool) -> bool {
        let found = self.buffer[self.scanned..self.filled].iter().position(|&byte| ends(byte));
        self.scanned = found.map_or(self.filled, |index| self.scanned + index);
        if found.is_some() {
            self.state = State::Code;
        }
        found.is_some()
    }
}

/// The name and the place of each complete command in a text that has been [decoded](crate::decode).
pub fn commands(text: &[u8]) -> impl Iterator<Item = (&[u8], Range<usize>)> {
    let mut reader = Reader { buffer: text.to_vec(), filled: text.len(), ..Reader::default() };
    let places = std::iter::from_fn(move || {
        reader.next_command()?;
        Some(reader.start..reader.scanned)
    });
    places.filter_map(|place| Some((name_of(&text[place.clone()])?, place)))
}

/// The symbol after the first parenthesis of a command; `None` for stray text.
fn name_of(command: &[u8]) -> Option<&[u8]> {
    let mut tokens = Tokens::new(command);
    let ((_, Token::Open, _), (start, Token::Symbol, end)) = (tokens.next()?, tokens.next()?)
    else {
        return None;
    };
    Some(&command[start as usize..end as usize])
}
