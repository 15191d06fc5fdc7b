//! Cutting a stream into commands, however it arrives.

use farkas_smtlib::Reader;

/// Feeds `script` in pieces. Gives each command with its position and the bytes fed before it came.
fn commands(script: &str, piece: usize) -> Vec<(String, String, usize)> {
    let (mut reader, mut found, mut fed) = (Reader::default(), Vec::new(), 0);
    while !reader.has_ended() {
        let offered = &script.as_bytes()[fed..script.len().min(fed + piece)];
        let mut unread = offered;
        reader.read_from(&mut unread).unwrap();
        fed += offered.len() - unread.len();
        while let Some(text) = reader.next_command() {
            let text = String::from_utf8(text.to_vec()).unwrap();
            found.push((text, reader.locate(0).to_string(), fed));
        }
    }
    found
}

fn texts(script: &str, piece: usize) -> Vec<String> {
    commands(script, piece).into_iter().map(|(text, ..)| text).collect()
}

const TRICKY: [&str; 4] = [
    r#"(echo "a ) "" ; (")"#,
    "(declare-const |) \" ; (\n| Int)",
    "(assert ; ) \" |\r(and (or a b c d e f g h i j k l m n o p q r s t u v w x y z) (or a b)))",
    "(exit)",
];

#[test]
fn the_size_of_the_pieces_does_not_matter() {
    let script = TRICKY.join(" ; (no \"command\n");
    for piece in 1..=script.len() {
        assert_eq!(texts(&script, piece), TRICKY, "pieces of {piece}");
    }
}

#[test]
fn a_command_is_ready_with_its_last_byte() {
    let script = TRICKY.join("\n");
    let found = commands(&script, 1);
    assert_eq!(found.len(), TRICKY.len());
    for (text, _, fed) in found {
        assert!(script[..fed].ends_with(&text), "{text} came late");
    }
}

#[test]
fn positions_count_lines_and_characters() {
    for piece in [1, 5, 1000] {
        let found = commands("(a) (b \"é\") (c\r\n) ; d\n\n  (e)", piece);
        let positions: Vec<_> = found.iter().map(|(_, position, _)| position).collect();
        let expected =
            ["line 1 column 1", "line 1 column 5", "line 1 column 13", "line 4 column 3"];
        assert_eq!(positions, expected);
    }
}

#[test]
fn stray_and_unfinished_text_is_handed_out_once() {
    for piece in [1, 1000] {
        assert_eq!(texts("(a)) b\n(c) d(e \"f)", piece), ["(a)", ") b", "(c)", "d", "(e \"f)"]);
        assert_eq!(texts("(a) b", piece), ["(a)", "b"]);
        assert_eq!(texts("(a) ; b", piece), ["(a)"]);
    }
}

#[test]
fn a_huge_command_may_arrive_byte_by_byte() {
    let script = format!("(a \"{}\" {})", ")".repeat(500_000), "(b c) ".repeat(100_000));
    assert_eq!(texts(&script, 1), [script]);
}
