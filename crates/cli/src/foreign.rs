//! The flags of Z3, Yices and cvc5 that clients hard-code.
//!
//! Z3's do not follow the usual conventions, so they are taken out before clap sees the rest.

use std::ffi::{OsStr, OsString};
use std::path::Path;

/// Z3's flags with a value after a colon, and the options that they set.
const VALUED: [(&str, &str); 3] =
    [("-t:", "timeout"), ("-memory:", "memory-limit"), ("-v:", "verbosity")];

/// What the flags of other solvers ask for.
#[derive(Default)]
pub struct Requests {
    /// The client has passed a flag that only Z3 has, so it expects Z3's habits.
    pub expects_z3: bool,
    /// Print statistics to standard output at the end.
    pub statistics: bool,
    /// SMT-LIB options, by name. Those that farkas does not have are to be ignored.
    pub options: Vec<(String, String)>,
}

/// Separates the program's name and farkas's own arguments from the requests of all others.
pub fn translate(words: Vec<OsString>) -> (Vec<OsString>, Requests) {
    let mut words = words.into_iter().peekable();
    let (mut own, mut requests) = (Vec::from_iter(words.next()), Requests::default());
    while let Some(word) = words.next() {
        let text = word.to_str().unwrap_or_default();
        match text {
            "--" => own.extend([word].into_iter().chain(&mut words)),
            "--option" | "--tune" => own.extend([word].into_iter().chain(words.next())),
            "-in" | "-smt2" => requests.expects_z3 = true,
            "-st" => requests.statistics = true,
            "-version" => own.push("--version".into()),
            "-T:0" | "-nw" | "-q" | "--quiet" | "--incremental" | "--interactive" => {}
            "--no-interactive" | "--produce-models" | "--smt2-model-format" => {}
            "--lang" if words.next_if(|language| is_smtlib(language.to_str())).is_some() => {}
            _ if is_smtlib(text.strip_prefix("--lang=")) => {}
            _ => {
                if let Some(seconds) = text.strip_prefix("-T:") {
                    own.push(format!("--timeout={seconds}").into());
                } else if let Some((name, value)) = option(text) {
                    requests.options.push((name.to_owned(), value.to_owned()));
                } else {
                    own.push(word);
                }
            }
        }
    }
    (own, requests)
}

/// Whether an argument is neither a flag nor an option.
pub fn is_file_name(word: &OsStr) -> bool {
    !word.as_encoded_bytes().starts_with(b"-") && word.to_str().and_then(option).is_none()
}

fn is_smtlib(language: Option<&str>) -> bool {
    language.is_some_and(|name| name.starts_with("smt"))
}

/// The option that a word such as `-t:100` or `smt.random_seed=7` sets, and its value.
fn option(word: &str) -> Option<(&str, &str)> {
    let valued = VALUED.iter().find_map(|&(flag, name)| Some((name, word.strip_prefix(flag)?)));
    valued.or_else(|| {
        let (name, value) = word.split_once('=')?;
        let is_name = name.starts_with(char::is_alphabetic) && !name.contains(['/', '\\']);
        (is_name && !word.ends_with(".smt2") && !Path::new(word).exists()).then_some((name, value))
    })
}
