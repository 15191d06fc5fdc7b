//! Writes numbers, symbols, terms and errors as SMT-LIB text, in the forms that Z3's clients expect.

use crate::lexer::{Token, Tokens};
use crate::position::Position;
use farkas_num::Rat;
use farkas_term::{Model, Op, Sort};
use std::fmt::Arguments;
use std::io::Write;

/// Words that need bars to be read as symbols, besides those that the lexer knows.
const RESERVED: [&[u8]; 8] =
    [b"BINARY", b"DECIMAL", b"HEXADECIMAL", b"NUMERAL", b"STRING", b"lambda", b"match", b"par"];

pub(crate) fn truth(out: &mut Vec<u8>, value: bool) {
    out.extend_from_slice(if value { b"true" } else { b"false" });
}

/// Writes a number of the given sort: `(- 5)`, `2.0` or `(- (/ 1.0 6.0))`.
pub fn number(out: &mut Vec<u8>, value: &Rat, sort: Sort) {
    let (open, close) = if value.is_negative() { ("(- ", ")") } else { ("", "") };
    let numer = value.numer().abs();
    out.extend_from_slice(open.as_bytes());
    match sort {
        _ if !value.is_integer() => append(out, format_args!("(/ {numer}.0 {}.0)", value.denom())),
        Sort::Real => append(out, format_args!("{numer}.0")),
        _ => append(out, format_args!("{numer}")),
    }
    out.extend_from_slice(close.as_bytes());
}

/// Writes what a model gives for `op` with a divisor of zero, as Z3 does: as the definition of a
/// function `div0`, `mod0` or `/0` of the dividend and the divisor.
pub fn division_by_zero(out: &mut Vec<u8>, model: &Model, op: Op) {
    let (sort, name, zero) =
        if op == Op::Div { (Sort::Real, "Real", "0.0") } else { (Sort::Int, "Int", "0") };
    append(out, format_args!("  (define-fun {op}0 ((x!0 {name}) (x!1 {name})) {name}\n"));
    let mut cases = model.divisions_by_zero(op);
    cases.retain(|(_, value)| !value.is_zero());
    for (dividend, value) in &cases {
        out.extend_from_slice(b"    (ite (and (= x!0 ");
        number(out, dividend, sort);
        append(out, format_args!(") (= x!1 {zero})) "));
        number(out, value, sort);
        out.push(b'\n');
    }
    let indent = if cases.is_empty() { "    " } else { "      " };
    append(out, format_args!("{indent}{zero}{})\n", ")".repeat(cases.len())));
}

/// Writes a name, between bars if it needs them.
pub fn symbol(out: &mut Vec<u8>, name: &[u8]) {
    let simple = Tokens::new(name).next() == Some((0, Token::Symbol, name.len() as u32));
    if simple && !RESERVED.contains(&name) {
        out.extend_from_slice(name);
    } else {
        out.push(b'|');
        out.extend_from_slice(name);
        out.push(b'|');
    }
}

/// Writes a [`symbol`] for a reader that takes `-4` for a number even if that has been declared.
pub fn careful_symbol(out: &mut Vec<u8>, name: &[u8]) {
    match name {
        [b'-', b'0'..=b'9', ..] => out.extend([b"|", name, b"|"].concat()),
        _ => symbol(out, name),
    }
}

/// A [`careful_symbol`], as the signature keeps it.
pub fn symbol_text(name: &[u8]) -> Box<str> {
    let mut text = Vec::new();
    careful_symbol(&mut text, name);
    String::from_utf8_lossy(&text).into()
}

/// Writes the tokens of a term as they were written, with single spaces and without comments.
pub fn written(out: &mut Vec<u8>, text: &[u8]) {
    let mut previous = Token::Open;
    for (start, token, end) in Tokens::new(text) {
        if !matches!(previous, Token::Open | Token::Apply(_)) && token != Token::Close {
            out.push(b' ');
        }
        out.extend_from_slice(&text[start as usize..end as usize]);
        previous = token;
    }
}

/// Writes an error. Clients read it as one line and do not all know escapes, so line breaks become
/// spaces and double quotes single ones.
pub fn error(out: &mut Vec<u8>, position: Position, message: &str) {
    let message = message.replace('"', "'").replace(char::is_control, " ");
    append(out, format_args!("(error \"{position}: {message}\")"));
}

/// Writes, for a person, the line of `command` that holds `offset`, and under it a pointer there.
pub fn source_line(out: &mut Vec<u8>, command: &[u8], offset: usize, position: Position) {
    const CONTEXT: usize = 60;
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let before = String::from_utf8_lossy(&command[offset.saturating_sub(4 * CONTEXT)..offset]);
    let after = String::from_utf8_lossy(&command[offset..command.len().min(offset + 4 * CONTEXT)]);
    let before: Vec<char> = before.chars().rev().take_while(|&c| c != '\n').take(CONTEXT).collect();
    let after = after.chars().take_while(|&c| c != '\n').take(CONTEXT);
    let line: String = before.iter().rev().copied().chain(after).map(visible).collect();
    let (number, indent) = (position.line, before.len());
    append(out, format_args!("{number:>6} | {line}\n{:6} | {:indent$}^", "", ""));
}

pub(crate) fn append(out: &mut Vec<u8>, text: Arguments) {
    out.write_fmt(text).expect("writing to a vector cannot fail");
}
