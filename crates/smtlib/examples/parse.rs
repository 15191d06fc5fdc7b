//! Reads scripts without solving them, to measure the front end alone.
//!
//! `cargo run --release -p farkas-smtlib --example parse -- FILE...`

use farkas_smtlib::{Parser, Reader};
use farkas_term::Terms;
use std::fs::File;
use std::time::Instant;

fn main() -> std::io::Result<()> {
    for path in std::env::args().skip(1) {
        let started = Instant::now();
        let mut file = File::open(&path)?;
        let (mut reader, mut parser, mut terms) =
            (Reader::default(), Parser::default(), Terms::new());
        while !reader.has_ended() {
            reader.read_from(&mut file)?;
            while let Some(text) = reader.next_command() {
                if let Err(error) = parser.parse(text, &mut terms) {
                    println!("{path}: {}: {error}", reader.locate(error.offset));
                }
            }
        }
        println!("{path}: {} terms in {:.1?}", terms.len(), started.elapsed());
    }
    Ok(())
}
