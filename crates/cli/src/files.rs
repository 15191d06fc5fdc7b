//! Reads a file or standard input, and writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

/// Replaces the file at `path`, by way of a temporary one beside it. A device or pipe is written to.
pub fn write_whole(path: &Path, contents: &[u8]) -> io::Result<()> {
    let write = || {
        if path == Path::new("-") || path == Path::new("/dev/stdout") {
            return io::stdout().write_all(contents);
        } else if path == Path::new("/dev/stderr") {
            return io::stderr().write_all(contents);
        } else if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return File::options().write(true).open(path)?.write_all(contents);
        }
        let linked = || Ok(path.with_file_name("").join(fs::read_link(path)?));
        let target =
            fs::canonicalize(path).or_else(|_| linked()).unwrap_or_else(|_: io::Error| path.into());
        let mut temporary = target.clone().into_os_string();
        temporary.push(format!(".{}.part", std::process::id()));
        let outcome = fs::write(&temporary, contents).and_then(|()| fs::rename(&temporary, target));
        outcome.inspect_err(|_| _ = fs::remove_file(&temporary))
    };
    write().map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))
}

pub fn is_stdin(path: &Path) -> bool {
    path == "-"
}

pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut piped = Vec::new();
    let bytes = if is_stdin(path) {
        io::stdin().read_to_end(&mut piped).map(|_| piped)
    } else {
        fs::read(path)
    };
    bytes.map_err(|error| format!("cannot read {}: {error}", name(path)))
}
