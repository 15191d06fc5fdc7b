//! Cutting a stream into commands, however it arrives.

use farkas_smtlib::Reader;

/// Feeds `script` in pieces. Gives each command with its position and the bytes fed before it came.
fn commands(script: impl AsRef<[u8]>, piece: usize) -> Vec<(String, String, usize)> {
    let script = script.as_ref();
    let (mut reader, mut found, mut fed) = (Reader::default(), Vec::new(), 0);
    while !reader.has_ended() {
        let offered = &script[fed..script.len().min(fed + piece)];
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
    "(assert ; ) \" |\n(and (or a b c d e f g h i j k l m n o p q r s t u v w x y z) (or a b)))",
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
fn quoted_text_between_commands_is_no_command() {
    let strays = ["|(a)|", "\"(a)\"", "x|\n(a);|y", ") \"\"\"(a)|\" |\"(a)|", "||"];
    for (stray, piece) in strays.into_iter().flat_map(|stray| [(stray, 1), (stray, 1000)]) {
        assert_eq!(texts(&format!("(b){stray}(c) {stray}"), piece), ["(b)", stray, "(c)", stray]);
        assert_eq!(texts(&format!("{stray}\n|\n(c)"), piece), [stray, "|\n(c)"]);
    }
}

#[test]
fn the_commands_of_a_whole_text_have_names_and_places() {
    let text = b"|(a)| ( ; (b)\n c \")\") x \"(d)\" ((e)) (f) (g";
    let found: Vec<_> = farkas_smtlib::commands(text).map(|(name, at)| (name, &text[at])).collect();
    assert_eq!(found, [(&b"c"[..], &b"( ; (b)\n c \")\")"[..]), (b"f", b"(f)")]);
}

#[test]
fn a_long_text_is_decoded_whole() {
    let clean = "é\n".repeat(50_000) + &"a".repeat(200_000) + "\n";
    assert_eq!(farkas_smtlib::decode(clean.replace('\n', "\r\n").as_bytes()), clean.as_bytes());
}

#[test]
fn a_huge_command_may_arrive_byte_by_byte() {
    let script = format!("(a \"{}\" {})", ")".repeat(500_000), "(b c) ".repeat(100_000));
    assert_eq!(texts(&script, 1), [script]);
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let clean = "; größe\n(echo \"é\n\")\n\n  (exit)";
    let (astral, marked) = (clean.replace('é', "𝔽"), format!("\u{feff}{clean}"));
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    for (expected, bytes) in [
        (clean, marked.clone().into_bytes()),
        (clean, clean.chars().map(|c| c as u8).collect()),
        (clean, clean.replace('\n', "\r\n").into_bytes()),
        (clean, clean.replace('\n', "\r").into_bytes()),
        (clean, utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        (clean, utf16(&marked, u16::to_be_bytes)),
        (&astral, utf16(&astral, u16::to_le_bytes)),
        (&astral, utf16(&astral, u16::to_be_bytes)),
    ] {
        let echo = expected[expected.find('(').unwrap()..=expected.find(')').unwrap()].to_owned();
        let wanted =
            [(echo, "line 2 column 1".into()), ("(exit)".into(), "line 5 column 3".into())];
        for piece in [1, 2, 3, 1000] {
            let found = commands(&bytes, piece).into_iter().map(|(text, place, _)| (text, place));
            assert_eq!(found.collect::<Vec<_>>(), wanted, "{bytes:?} in pieces of {piece}");
        }
    }
}
