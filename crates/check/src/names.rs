//! A map from names, which needs no hashing for those like `t17` and `@@17`.

use crate::error::{Outcome, excerpt, wrong};
use rustc_hash::FxHashMap;
use std::num::NonZeroU16;

/// A run of one byte: its length, and the byte.
type Prefix = NonZeroU16;

/// A name is in `numbered` if its number was small and still free, and otherwise in `others`.
pub struct Names<'a, T> {
    numbered: Vec<Option<(Prefix, T)>>,
    others: FxHashMap<&'a [u8], T>,
    count: usize,
}

impl<'a, T: Copy> Names<'a, T> {
    pub fn new() -> Self {
        Names { numbered: Vec::new(), others: FxHashMap::default(), count: 0 }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<T> {
        if let Some((prefix, number)) = split(name)
            && let Some(&Some((stored, value))) = self.numbered.get(number)
            && stored == prefix
        {
            return Some(value);
        }
        self.others.get(name).copied()
    }

    #[inline]
    pub fn define(&mut self, name: &'a [u8], value: T) -> Outcome {
        if self.get(name).is_some() {
            return Err(wrong(format!("'{}' is defined twice", excerpt(name))));
        }
        self.count += 1;
        match split(name).filter(|&(_, number)| number < 8 * self.count + 1024) {
            Some((prefix, number)) if self.numbered.get(number).is_none_or(Option::is_none) => {
                self.numbered.resize(self.numbered.len().max(number + 1), None);
                self.numbered[number] = Some((prefix, value));
            }
            _ => _ = self.others.insert(name, value),
        }
        Ok(())
    }
}

/// No two names have the same parts, since a number with a leading zero is refused.
#[inline]
fn split(name: &[u8]) -> Option<(Prefix, usize)> {
    let first = *name.first()?;
    let length = name.iter().position(|&byte| byte != first)?;
    let digits = &name[length..];
    if digits.len() > 9 || (digits[0] == b'0' && digits.len() > 1) {
        return None;
    }
    let append = |number, digit: &u8| {
        digit.is_ascii_digit().then(|| 10 * number + usize::from(digit - b'0'))
    };
    let prefix = Prefix::new(u16::from_le_bytes([u8::try_from(length).ok()?, first]))?;
    Some((prefix, digits.iter().try_fold(0, append)?))
}
