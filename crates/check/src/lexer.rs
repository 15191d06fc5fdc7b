//! The tokens and numbers of a proof.

use crate::error::{Outcome, Reason, excerpt, wrong};
use farkas_num::{Int, Rat};
use farkas_term::MAX_CONSTANT_BITS;

/// The most digits in a row: enough for any constant that a problem can compute.
const MAX_DIGITS: usize = MAX_CONSTANT_BITS as usize / 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token<'a> {
    Open,
    Close,
    /// A number, a keyword or a symbol without bars.
    Word(&'a [u8]),
    /// What stands between bars.
    Quoted(&'a [u8]),
    /// A string, or a bar that is not closed.
    Other(&'a [u8]),
    End,
}

static ENDS_WORD: [bool; 256] = {
    let (mut ends, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        ends[byte as usize] =
            byte.is_ascii_whitespace() || matches!(byte, b'(' | b')' | b';' | b'|' | b'"');
        byte += 1;
    }
    ends
};

#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    pub text: &'a [u8],
    /// The first byte that has not been read.
    pub offset: usize,
}

impl<'a> Lexer<'a> {
    #[inline(always)]
    pub fn next(&mut self) -> Token<'a> {
        while let Some(&byte) = self.text.get(self.offset) {
            if !ENDS_WORD[usize::from(byte)] {
                return Token::Word(self.take_until(|byte| ENDS_WORD[usize::from(byte)]));
            }
            self.offset += 1;
            match byte {
                b' ' => {}
                b'(' => return Token::Open,
                b')' => return Token::Close,
                b'|' | b'"' => return self.quoted(byte),
                b';' => _ = self.rest_of_line(),
                _ => {}
            }
        }
        Token::End
    }

    /// Skips white space, and then a comment if one is next. Returns the text of that.
    pub fn comment(&mut self) -> Option<&'a [u8]> {
        self.take_until(|byte| !byte.is_ascii_whitespace());
        (self.text.get(self.offset) == Some(&b';')).then(|| self.rest_of_line())
    }

    #[inline(always)]
    pub fn expect(&mut self, wanted: Token) -> Outcome {
        let found = self.next();
        if found == wanted { Ok(()) } else { Err(found.instead_of(&wanted.describe())) }
    }

    #[inline]
    pub fn symbol(&mut self) -> Outcome<&'a [u8]> {
        self.next().symbol()
    }

    fn rest_of_line(&mut self) -> &'a [u8] {
        self.take_until(|byte| matches!(byte, b'\n' | b'\r'))
    }

    fn quoted(&mut self, delimiter: u8) -> Token<'a> {
        let start = self.offset - 1;
        let contents = self.take_until(|byte| byte == delimiter);
        let is_closed = self.offset < self.text.len();
        self.offset += usize::from(is_closed);
        if is_closed && delimiter == b'|' {
            return Token::Quoted(contents);
        }
        // Two quotes in a row stand for one, and the string goes on.
        while self.text.get(self.offset) == Some(&b'"') {
            self.offset += 1;
            self.take_until(|byte| byte == b'"');
            self.offset = self.text.len().min(self.offset + 1);
        }
        Token::Other(&self.text[start..self.offset])
    }

    #[inline(always)]
    fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.offset..];
        let length = rest.iter().position(|&byte| ends(byte)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }
}

impl<'a> Token<'a> {
    #[inline]
    pub fn symbol(self) -> Outcome<&'a [u8]> {
        match self {
            Token::Word(name) if !name.starts_with(b":") && !is_number(name) => Ok(name),
            Token::Quoted(name) => Ok(name),
            _ => Err(self.instead_of("a symbol")),
        }
    }

    pub fn is_keyword(self) -> bool {
        matches!(self, Token::Word([b':', _, ..]))
    }

    #[cold]
    pub fn instead_of(self, expected: &str) -> Reason {
        wrong(format!("expected {expected}, found {}", self.describe()))
    }

    #[cold]
    fn describe(self) -> String {
        match self {
            Token::Open => "'('".into(),
            Token::Close => "')'".into(),
            Token::Word(text) | Token::Other(text) => format!("'{}'", excerpt(text)),
            Token::Quoted(name) => format!("'|{}|'", excerpt(name)),
            Token::End => "the end of the proof".into(),
        }
    }
}

/// Whether a word starts like a number.
#[inline]
pub fn is_number(word: &[u8]) -> bool {
    matches!(word, [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
}

/// The value of a numeral, a decimal or `n/d`, perhaps after a minus sign.
pub fn number(word: &[u8]) -> Outcome<Rat> {
    let (is_negative, digits) = word.strip_prefix(b"-").map_or((false, word), |rest| (true, rest));
    let value = magnitude(digits).ok_or_else(|| {
        Token::Word(word).instead_of(&format!("a number of at most {MAX_DIGITS} digits"))
    })?;
    Ok(if is_negative { -value } else { value })
}

fn magnitude(word: &[u8]) -> Option<Rat> {
    let integer =
        |digits: &[u8]| (digits.len() <= MAX_DIGITS).then(|| Int::from_digits(digits, 10))?;
    let Some(split) = word.iter().position(|byte| !byte.is_ascii_digit()) else {
        return Some(integer(word)?.into());
    };
    let (integral, rest) = (integer(&word[..split])?, &word[split + 1..]);
    match word[split] {
        b'/' => Some(Rat::new(integral, integer(rest).filter(|denom| !denom.is_zero())?)),
        b'.' if rest.iter().all(|&digit| digit == b'0') => Some(integral.into()),
        b'.' => {
            let (fraction, scale) = (integer(rest)?, Int::from(10).pow(rest.len() as u32));
            Some(Rat::new(integral * &scale + fraction, scale))
        }
        _ => None,
    }
}
