//! From the bytes of a file to its text, whatever the encoding and the line ends.

use super::diagnostic::{Diagnostic, at};

/// UTF-8 with line feeds, and without the fences of Markdown.
/// Only digits and a few English words matter in these files, so characters
/// of a legacy code page may be lost.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err(at(1, "this is a workbook or an archive: save it as CSV or plain text"));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let unfenced = text.split('\n').map(|line| if line.starts_with("```") { "" } else { line });
    Ok(unfenced.collect::<Vec<_>>().join("\n"))
}
