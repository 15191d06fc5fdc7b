//! The syntax of SMT-LIB: text to commands and terms, and values back to text.
//!
//! A [`Reader`] cuts a stream into commands as they arrive. A [`Parser`] turns the text of one into
//! a [`Command`], building its terms directly in a [`Terms`](farkas_term::Terms). No step recurses
//! on the input.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod binders;
mod command;
mod datatypes;
mod declare;
mod decode;
mod elaborate;
mod error;
mod foreign;
mod lexer;
mod literal;
mod matching;
mod model;
mod namer;
mod namesakes;
mod overloads;
mod parser;
mod position;
pub mod print;
mod reader;
mod recursive;
mod signature;
mod sort_term;
mod sorts;
mod symbols;
mod unparse;
mod unsupported;

lalrpop_util::lalrpop_mod!(
    #[allow(
        clippy::all,
        clippy::allow_attributes_without_reason,
        reason = "the module is generated"
    )]
    grammar
);

pub use command::{Attribute, Command, Label, Written};
pub use decode::{decode, decode_metered};
pub use elaborate::MAX_EXPANSION;
pub use error::Error;
pub use literal::MAX_NUMERAL_DIGITS;
pub use model::ModelPrinter;
pub use namer::Namer;
pub use parser::{MAX_DEPTH, Parser};
pub use position::Position;
pub use reader::{Reader, commands};
pub use symbols::{SymbolMark, Symbols};
pub use unparse::Unparser;
