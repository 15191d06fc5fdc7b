//! Links release builds statically on Linux with glibc, where that is possible.
//!
//! Loading shared libraries takes over a third of the time of an empty query. The usual switch,
//! `-C target-feature=+crt-static`, cannot be set for one binary from a manifest, and set for the
//! whole build it breaks procedural macros. So linker scripts, found before the shared libraries
//! that the standard library asks for, redirect each to its archive. The binary also has a fixed
//! address, which saves relocating it at the price of randomising where its code lies.
//!
//! The binary stays dynamic if a trial program fails to link or run this way, as on a system
//! without `libc.a`, or if `FARKAS_DYNAMIC` is set.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// These refer to each other, so they are searched as a group.
const C_RUNTIME: &str = "GROUP(-l:libc.a -l:libgcc_eh.a -l:libgcc.a)";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=FARKAS_DYNAMIC");
    let wanted = env::var_os("FARKAS_DYNAMIC").is_none()
        && variable("PROFILE") == "release"
        && variable("TARGET").ends_with("-linux-gnu")
        && variable("TARGET") == variable("HOST");
    if !wanted {
        return Ok(());
    }
    let folder = PathBuf::from(variable("OUT_DIR"));
    for library in ["c", "gcc_s"] {
        fs::write(folder.join(format!("lib{library}.so")), C_RUNTIME)?;
    }
    for library in ["dl", "m", "pthread", "rt", "util"] {
        fs::write(folder.join(format!("lib{library}.so")), format!("INPUT(-l:lib{library}.a)"))?;
    }
    let arguments = ["-static".to_owned(), "-no-pie".to_owned(), format!("-L{}", folder.display())];
    if trial_succeeds(&folder, &arguments)? {
        for argument in arguments {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
    Ok(())
}

/// Builds and runs a program with the linker and the flags of this build.
fn trial_succeeds(folder: &Path, link_arguments: &[String]) -> io::Result<bool> {
    let (source, program) = (folder.join("trial.rs"), folder.join("trial"));
    fs::write(&source, "fn main() { println!(\"{}\", (std::env::args().len() as f64).ln()) }")?;
    let mut rustc = Command::new(variable("RUSTC"));
    rustc.arg(source).arg("-o").arg(&program);
    rustc.args(variable("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(link_arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    let succeeds = |command: &mut Command| command.output().is_ok_and(|run| run.status.success());
    Ok(succeeds(&mut rustc) && succeeds(&mut Command::new(program)))
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
