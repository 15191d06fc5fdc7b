//! Whole numbers, as people and spreadsheets write them.

use super::diagnostic::{Diagnostic, at, quote};
use crate::shop::Time;

/// Times have at most so many digits, so that sums of a hundred million of them fit in a [`Time`].
const MOST_DIGITS: usize = 30;

/// Reads a whole number that is not negative, with or without zeros as decimals. An error says why
/// the text is none.
pub fn read_time(text: &str) -> Result<Time, String> {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-', '\u{2212}']).unwrap_or(text);
    let plain = without_exponent(unsigned).or_else(|| without_groups(unsigned));
    let unsigned = plain.as_deref().unwrap_or(unsigned);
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

/// `1.400E+03` as `1400`. Not `1.4E+03`, whose last digits a spreadsheet may have rounded away.
fn without_exponent(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once(['e', 'E'])?;
    let (whole, decimals) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let (moved, rest) = decimals.split_at_checked(exponent.parse().ok()?)?;
    rest.bytes().all(|digit| digit == b'0').then(|| format!("{whole}{moved}"))
}

/// `1'400` as `1400`, for those separators of thousands that can mean nothing else.
fn without_groups(text: &str) -> Option<String> {
    let groups: Vec<_> = text.split(['\'', '\u{2019}', '\u{a0}', '\u{2009}', '\u{202f}']).collect();
    let are_thousands = groups.len() > 1 && groups[1..].iter().all(|group| group.len() == 3);
    (are_thousands && (1..=3).contains(&groups[0].len())).then(|| groups.concat())
}

/// A number of the file, where `what` says what it is for.
pub fn number(line: usize, what: &str, text: &str) -> Result<Time, Diagnostic> {
    read_time(text).map_err(|cause| at(line, format!("{what} {cause}")))
}
