//! Reads scripts without solving them, to measure the front end alone.
//!
//! `cargo run --release -p farkas-smtlib --example parse -- FILE...`

use farkas_smtlib::{Command, Parser, Reader};
use farkas_term::Terms;
use std::fs::File;
use std::time::Instant;

fn main() -> std::io::Result<()> {
    for path in std::env::args().skip(1) {
        let started = Instant::now();
        let mut file = File::open(&path)?;
        let (mut reader, mut parser, mut terms) =
            (Reader::default(), Parser::default(), Terms::new());
        let mut scopes = Vec::new();
        while !reader.has_ended() {
            reader.read_from(&mut file)?;
            while let Some(text) = reader.next_command() {
                match parser.parse(text, &mut terms) {
                    Ok(Command::Push(count)) => {
                        scopes.extend((0..count).map(|_| parser.symbols.mark()));
                    }
                    Ok(Command::Pop(count)) => {
                        let mut left = scopes.drain(scopes.len().saturating_sub(count as usize)..);
                        left.next().into_iter().for_each(|mark| parser.symbols.leave_scope(mark));
                    }
                    Ok(Command::Reset) => (parser, scopes) = (Parser::default(), Vec::new()),
                    Ok(_) => {}
                    Err(error) => println!("{path}: {}: {error}", reader.locate(error.offset)),
                }
            }
        }
        println!("{path}: {} terms in {:.1?}", terms.len(), started.elapsed());
    }
    Ok(())
}
