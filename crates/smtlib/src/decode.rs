//! Turns text as people save it into UTF-8 with line feeds, piece by piece.
//!
//! UTF-16 shows in the first two bytes: they are a byte-order mark, or one is zero, since a script
//! starts with an ASCII character. Anything else is UTF-8, and a byte that cannot be is Latin-1.

use crate::position::count;
use farkas_term::Meter;
use std::borrow::Cow;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

#[derive(Debug, Default)]
pub struct Decoder {
    encoding: Option<Encoding>,
    /// Bytes that do not yet make a whole character.
    held: Vec<u8>,
    previous: Option<char>,
}

impl Decoder {
    /// The text of the next piece, or `None` if that is the piece itself. An empty piece is the end.
    pub fn decode(&mut self, piece: &[u8]) -> Option<String> {
        if self.is_plain(piece) {
            self.encoding = Some(Encoding::Utf8);
            self.previous = piece.last().map(|&byte| byte.into());
            return None;
        }
        let (mut bytes, ended) = (std::mem::take(&mut self.held), piece.is_empty());
        bytes.extend_from_slice(piece);
        if bytes.len() >= 2 || ended {
            self.encoding.get_or_insert_with(|| detect(&bytes));
        }
        let mut text = String::with_capacity(bytes.len());
        let used = match self.encoding {
            None => 0,
            Some(Encoding::Utf8) => utf8(&bytes, ended, |c| self.append(&mut text, c)),
            Some(Encoding::Utf16(unit)) => {
                utf16(&bytes, ended, unit, |c| self.append(&mut text, c))
            }
        };
        self.held = bytes.split_off(used);
        Some(text)
    }

    fn is_plain(&self, piece: &[u8]) -> bool {
        let encoding = self.encoding.or_else(|| (piece.len() >= 2).then(|| detect(piece)));
        matches!(encoding, Some(Encoding::Utf8))
            && self.held.is_empty()
            && self.previous != Some('\r')
            && count(piece, |byte| !byte.is_ascii() | (byte == b'\r')) == 0
    }

    fn append(&mut self, text: &mut String, character: char) {
        match (self.previous.replace(character), character) {
            (None, BYTE_ORDER_MARK) | (Some('\r'), '\n') => {}
            (_, '\r') => text.push('\n'),
            _ => text.push(character),
        }
    }
}

/// A whole text as the [`Reader`](crate::Reader) would see it. It is copied only if it changes.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    decode_metered(bytes, Meter::default()).expect("this meter never stops")
}

/// The same, or `None` if `meter` says to give up.
pub fn decode_metered<'a>(bytes: &'a [u8], mut meter: Meter) -> Option<Cow<'a, [u8]>> {
    const PIECE: usize = 1 << 16;
    let is_plain = |text: &str| !text.starts_with(BYTE_ORDER_MARK) && !text.contains('\r');
    if matches!(detect(bytes), Encoding::Utf8) && str::from_utf8(bytes).is_ok_and(is_plain) {
        return Some(bytes.into());
    }
    let (mut decoder, mut text) = (Decoder::default(), Vec::new());
    for piece in bytes.chunks(PIECE).chain([&[][..]]) {
        if meter.exceeded_after(piece.len() as u64) {
            return None;
        }
        text.extend_from_slice(decoder.decode(piece).as_deref().map_or(piece, str::as_bytes));
    }
    Some(text.into())
}

fn detect(start: &[u8]) -> Encoding {
    match start {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Encoding::Utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Encoding::Utf16(u16::from_be_bytes),
        _ => Encoding::Utf8,
    }
}

/// Hands out the whole characters, and returns the number of their bytes.
fn utf8(bytes: &[u8], ended: bool, mut emit: impl FnMut(char)) -> usize {
    let mut used = 0;
    for chunk in bytes.utf8_chunks() {
        chunk.valid().chars().for_each(&mut emit);
        used += chunk.valid().len();
        if ended || used + chunk.invalid().len() < bytes.len() {
            chunk.invalid().iter().for_each(|&byte| emit(byte.into()));
            used += chunk.invalid().len();
        }
    }
    used
}

/// Hands out the whole characters, and returns the number of their bytes.
fn utf16(bytes: &[u8], ended: bool, unit: fn([u8; 2]) -> u16, emit: impl FnMut(char)) -> usize {
    let (mut pairs, odd) = bytes.as_chunks();
    if let [whole @ .., last] = pairs
        && !ended
        && (0xd800..0xdc00).contains(&unit(*last))
    {
        pairs = whole;
    }
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    let cut_short = (ended && !odd.is_empty()).then_some(None);
    characters.chain(cut_short).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).for_each(emit);
    if ended { bytes.len() } else { 2 * pairs.len() }
}
