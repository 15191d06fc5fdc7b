//! The grammar's actions for the sorts of other theories, which a script may name as long as it uses
//! none of their operators.

use crate::elaborate::Elaborator;
use crate::error::{Result, error};
use crate::lexer::{Span, Token, Tokens};
use crate::sort_term::SortTerm;
use farkas_term::{Size, Sort};

/// The usual text of the sort with this name and these indices, and at most as many values as it has.
fn describe(name: &[u8], indices: &[u32]) -> Option<(String, Size)> {
    let power = |bits: u32| Size::Finite(1_u64.checked_shl(bits).unwrap_or(u64::MAX));
    // All bit patterns of NaN are one value, and they are fewer than half.
    let float =
        |e: u32, s: u32| (format!("(_ FloatingPoint {e} {s})"), power(e.saturating_add(s) - 1));
    Some(match (name, indices) {
        (b"RoundingMode", []) => ("RoundingMode".into(), Size::Finite(5)),
        (b"String", []) => ("String".into(), Size::Infinite),
        (b"RegLan", []) => ("RegLan".into(), Size::Infinite),
        (b"BitVec", &[width]) if width > 0 => (format!("(_ BitVec {width})"), power(width)),
        (b"FloatingPoint", &[e, s]) if e > 1 && s > 1 => float(e, s),
        (b"Float16", []) => float(5, 11),
        (b"Float32", []) => float(8, 24),
        (b"Float64", []) => float(11, 53),
        (b"Float128", []) => float(15, 113),
        _ => return None,
    })
}

impl Elaborator<'_, '_> {
    /// The foreign sort with a name, and the indices that follow it if it `is_indexed`. It is declared
    /// at its first use.
    pub fn foreign_sort(&mut self, name: Span, is_indexed: bool) -> Result<Sort> {
        let rest = if is_indexed { &self.text[name.end as usize..] } else { &[] };
        let words = Tokens::new(rest).take_while(|it| it.1 != Token::Close).take(3);
        let index = |(start, _, end)| {
            str::from_utf8(&rest[start as usize..end as usize]).ok()?.parse().ok()
        };
        let indices: Option<Vec<u32>> = words.map(index).collect();
        let unknown =
            |this: &Self| this.unknown(if is_indexed { "indexed sort" } else { "sort" }, name);
        let described = indices.filter(|it| it.is_empty() != is_indexed);
        let Some((text, size)) = described.and_then(|it| describe(self.name(name), &it)) else {
            return Err(unknown(self));
        };
        match self.terms.foreign_sort(&text) {
            Some(sort) => Ok(sort),
            None if !self.stacks.datatypes.is_empty() => Err(unknown(self)),
            None => self.terms.declare_foreign_sort(&text, size).map_err(|e| error(name.start, e)),
        }
    }

    /// `(_ name indices)`, or a name that means nothing else.
    pub fn push_foreign_sort(&mut self, name: Span, is_indexed: bool) -> Result<()> {
        let sort = self.foreign_sort(name, is_indexed)?;
        self.stacks.sorts.push(SortTerm::Known(sort));
        Ok(())
    }

    /// Declares the foreign sorts in the fields of datatypes, the first of which has this name. No sort
    /// may be declared once those are announced.
    pub fn declare_foreign_fields(&mut self, first: Span) {
        let mut previous = Token::Open;
        for (start, token, end) in Tokens::new(self.text) {
            let name = Span { start, end };
            let is_candidate = token == Token::Symbol
                && previous != Token::Open
                && self.name(name) != self.name(first);
            if is_candidate && self.symbols.sort(self.name(name)).is_none() {
                let is_indexed = previous == Token::Underscore;
                if is_indexed || describe(self.name(name), &[]).is_some() {
                    // A fault is reported when the grammar gets there.
                    _ = self.foreign_sort(name, is_indexed);
                }
            }
            previous = token;
        }
    }
}
