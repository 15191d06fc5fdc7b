//! Feeds arbitrary bytes to the reader, the parser, the evaluator and the printer.
//!
//! Nothing may panic, the way the bytes are chopped up must not matter, and a refused command must
//! change nothing. From the repository's root, on stable Rust:
//!
//! ```text
//! mkdir -p fuzz/corpus/parse
//! cargo fuzz run -s none parse fuzz/corpus/parse tests/cases/* -- -dict=fuzz/smtlib.dict
//! ```

#![no_main]

use farkas_smtlib::{Command, ModelPrinter, Parser, Position, Reader, print};
use farkas_term::{Evaluator, Meter, Model, Terms};

fn commands(bytes: &[u8], piece: usize) -> Vec<(Vec<u8>, Position)> {
    let (mut reader, mut found, mut rest) = (Reader::default(), Vec::new(), bytes);
    while !reader.has_ended() {
        reader.read_from(&mut std::io::Read::take(&mut rest, piece as u64)).unwrap();
        while let Some(text) = reader.next_command() {
            found.push((text.to_vec(), reader.locate(0)));
        }
    }
    found
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let found = commands(bytes, bytes.len());
    assert_eq!(found, commands(bytes, 1 + bytes.len() % 7));

    let (mut parser, mut terms) = (Parser::default(), Terms::new());
    let mut out = Vec::new();
    for (text, position) in found {
        assert!(str::from_utf8(&text).is_ok());
        let before = (terms.mark(), parser.symbols.mark());
        let written = match parser.parse(&text, &mut terms) {
            Ok(Command::Assert(formula, _)) => vec![formula],
            Ok(Command::CheckSat(list) | Command::GetValue(list)) => list,
            Ok(Command::ResetAssertions) => {
                parser.symbols.compact(&mut terms);
                parser.symbols.allow_redeclaration();
                continue;
            }
            Ok(_) => continue,
            Err(error) => {
                assert_eq!((terms.mark(), parser.symbols.mark()), before);
                print::error(&mut out, position, &error.message);
                print::source_line(&mut out, &text, error.offset, position);
                continue;
            }
        };
        let model = Model::default();
        let mut printer = ModelPrinter::new(terms.signature(), &model, Meter::default());
        for item in written {
            print::written(&mut out, item.text);
            if let Ok(value) = Evaluator::new(&terms, &model).evaluate(item.term) {
                printer.value(&mut out, value, terms.sort(item.term)).unwrap();
            }
        }
    }
});
