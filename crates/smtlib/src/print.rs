//! Writes values, symbols, terms and errors as SMT-LIB text, in the forms that Z3's clients expect.

use crate::Position;
use crate::lexer::{Token, Tokens};
use farkas_term::{Sort, Value};
use num_rational::BigRational;
use num_traits::Signed;
use std::fmt::Arguments;
use std::io::Write;

/// Words that need bars to be read as symbols, besides those that the lexer knows.
const RESERVED: [&[u8]; 10] = [
    b"BINARY",
    b"DECIMAL",
    b"HEXADECIMAL",
    b"NUMERAL",
    b"STRING",
    b"exists",
    b"forall",
    b"lambda",
    b"match",
    b"par",
];

/// Writes the value of a term of the given sort: `true`, `(- 5)`, `2.0` or `(- (/ 1.0 6.0))`.
pub fn value(out: &mut Vec<u8>, value: &Value, sort: Sort) {
    match value {
        Value::Bool(truth) => out.extend_from_slice(if *truth { b"true" } else { b"false" }),
        Value::Number(number) if number.is_negative() => {
            out.extend_from_slice(b"(- ");
            magnitude(out, number, sort);
            out.push(b')');
        }
        Value::Number(number) => magnitude(out, number, sort),
    }
}

fn magnitude(out: &mut Vec<u8>, number: &BigRational, sort: Sort) {
    let (numer, denom) = (number.numer().magnitude(), number.denom());
    match sort {
        _ if !number.is_integer() => append(out, format_args!("(/ {numer}.0 {denom}.0)")),
        Sort::Real => append(out, format_args!("{numer}.0")),
        _ => append(out, format_args!("{numer}")),
    }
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

fn append(out: &mut Vec<u8>, text: Arguments) {
    out.write_fmt(text).expect("writing to a vector cannot fail");
}
