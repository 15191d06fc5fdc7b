//! The values of numeric literals.

use farkas_num::{Int, Rat};
use farkas_term::{MAX_CONSTANT_BITS, Sort};

/// The most digits in a literal. Reading one takes time quadratic in its length.
pub const MAX_NUMERAL_DIGITS: usize = 75_000;

const _: () = assert!(MAX_NUMERAL_DIGITS as u64 * 10 / 3 <= MAX_CONSTANT_BITS);

/// The value and sort of a numeral or a decimal, perhaps with a minus sign. `None` for other text.
#[inline]
pub fn number(text: &[u8]) -> Option<(Rat, Sort)> {
    match text {
        [b'-', digits @ ..] => unsigned(digits).map(|(value, sort)| (-value, sort)),
        _ => unsigned(text),
    }
}

/// The value of a literal or a fraction of two, each perhaps negated, written with single spaces.
pub fn constant(text: &str) -> Option<Rat> {
    fn signed(text: &str, magnitude: impl Fn(&str) -> Option<Rat>) -> Option<Rat> {
        match text.strip_prefix("(- ") {
            Some(rest) => Some(-magnitude(rest.strip_suffix(')')?)?),
            None => magnitude(text),
        }
    }
    let plain = |text: &str| {
        (text.len() <= MAX_NUMERAL_DIGITS).then(|| Some(number(text.as_bytes())?.0))?
    };
    signed(text, |text| {
        let Some(rest) = text.strip_prefix("(/ ") else { return plain(text) };
        let (dividend, divisor) = rest.strip_suffix(')')?.rsplit_once(' ')?;
        Some(signed(dividend, plain)? / plain(divisor).filter(|divisor| !divisor.is_zero())?)
    })
}

#[inline]
fn unsigned(text: &[u8]) -> Option<(Rat, Sort)> {
    let Some(point) = text.iter().position(|&byte| byte == b'.') else {
        return Some((Int::from_digits(text, 10)?.into(), Sort::Int));
    };
    let integral = Int::from_digits(&text[..point], 10)?;
    let Some(last) = text[point + 1..].iter().rposition(|&digit| digit != b'0') else {
        return Some((integral.into(), Sort::Real));
    };
    let fraction = Int::from_digits(&text[point + 1..][..=last], 10)?;
    let scale = Int::from(10).pow(last as u32 + 1);
    Some((Rat::new(integral * &scale + fraction, scale), Sort::Real))
}
