//! Reading instances and schedules: what the formats share.

mod grid;
mod instance;
mod json;
mod list;
mod sheet;

use crate::{Shop, Time};

/// Times have at most so many digits, so that sums of a hundred million of them fit in a [`Time`].
const MOST_DIGITS: usize = 30;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct InputError {
    /// The line, counting from 1.
    pub line: usize,
    /// The cause.
    pub cause: String,
}

fn error(line: usize, cause: impl Into<String>) -> InputError {
    InputError { line, cause: cause.into() }
}

/// Reads an instance in the format of JSPLIB and the OR-Library, or in Taillard's.
pub fn read_shop(bytes: &[u8]) -> Result<Shop, InputError> {
    instance::read(&decode(bytes)?)
}

/// Reads the starts of some or all operations, from JSON or CSV.
pub fn read_schedule(bytes: &[u8], shop: &Shop) -> Result<Vec<Option<Time>>, InputError> {
    let text = decode(bytes)?;
    let starts = match text.trim_start().chars().next() {
        None => Vec::new(),
        Some('{' | '[') => json::read(&text, shop)?,
        Some(_) => sheet::read(&text, shop)?,
    };
    // Completing nothing would succeed, and look like approval of the user's schedule.
    if starts.iter().all(Option::is_none) {
        return Err(error(text.lines().count().max(1), "the schedule gives no start"));
    }
    Ok(starts)
}

/// Reads a whole number that is not negative, with or without zeros as decimals. An error says why
/// the text is none.
pub fn read_time(text: &str) -> Result<Time, String> {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-', '\u{2212}']).unwrap_or(text);
    let (whole, decimals) = unsigned.split_once(['.', ',']).unwrap_or((unsigned, "0"));
    let complaint = if !is_digits(whole) || !is_digits(decimals) {
        "is not a whole number in plain digits".to_owned()
    } else if decimals.len() == 3 && whole.len() <= 3 && !whole.starts_with('0') {
        "may have decimals or a thousands separator: write it in plain digits".to_owned()
    } else if decimals.bytes().any(|digit| digit != b'0') {
        "is not a whole number: use a smaller unit of time".to_owned()
    } else {
        match whole.parse::<Time>().ok().filter(|&time| time < Time::pow(10, MOST_DIGITS as u32)) {
            Some(time) if time == 0 || !text.starts_with(['-', '\u{2212}']) => return Ok(time),
            Some(_) => "is negative".to_owned(),
            None => format!("has more than {MOST_DIGITS} digits"),
        }
    };
    Err(format!("{} {complaint}", quote(text)))
}

/// A number of the file, where `what` says what it is for.
fn number(line: usize, what: &str, text: &str) -> Result<Time, InputError> {
    read_time(text).map_err(|cause| error(line, format!("{what} {cause}")))
}

/// A piece of the file, short and printable enough for a message.
fn quote(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).collect();
    let ellipsis = if shown.len() < text.len() { "..." } else { "" };
    format!("'{}{ellipsis}'", shown.replace(char::is_control, "\u{fffd}"))
}

/// UTF-8 with line feeds. Only digits and a few English words matter in these files, so characters
/// of a legacy code page may be lost.
fn decode(bytes: &[u8]) -> Result<String, InputError> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(error(1, "this is a workbook or an archive: save it as CSV or plain text"));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
