#!/usr/bin/env python3
"""Runs the examples and tests of each release, as they were, against the current code.

They are taken from the history, at the commits in releases.toml. `library` links them to the build
of `cargo test --workspace`. `python` runs them on the package that is installed.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from pathlib import Path

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parents[1]
# The crates that the released programs use.
CRATES = ("farkas", "fastrand")


def run(*command: str | Path, cwd: Path) -> None:
    if subprocess.run(command, cwd=cwd).returncode:
        sys.exit(f"error: the promise of compatibility is broken by {' '.join(map(str, command))}")


def export(commit: str, paths: Sequence[str], folder: Path) -> None:
    """Copies these paths of a commit to the folder."""
    git = ["git", "-C", str(REPOSITORY)]
    if subprocess.run([*git, "cat-file", "-e", commit], stderr=subprocess.DEVNULL).returncode:
        sys.exit(f"error: the released commit {commit} is missing; this needs a full clone")
    archive = subprocess.check_output([*git, "archive", commit, *paths])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def link_flags() -> list[str]:
    """What `rustc` and `rustdoc` need to compile a program against the current library."""
    cargo = ["cargo", "test", "--quiet", "--workspace", "--no-run"]
    cargo.append("--message-format=json-render-diagnostics")
    libraries = {
        message["target"]["name"]: Path(file)
        for message in map(json.loads, subprocess.check_output(cargo, cwd=REPOSITORY).splitlines())
        for file in message.get("filenames", [])
        if file.endswith(".rlib")
    }
    externs = [f"--extern={name}={libraries[name]}" for name in CRATES]
    return ["--edition=2024", f"-Ldependency={libraries['fastrand'].parent}", *externs]


def documentation(sources: Path) -> str:
    """The doc comments of a crate, as Markdown."""
    text = "".join(path.read_text() for path in sorted(sources.rglob("*.rs")))
    comments = re.findall(r"(?:^ *//[/!].*\n)+", text, re.MULTILINE)
    return "\n".join(re.sub(r"^ *//[/!] ?", "", it, flags=re.MULTILINE) for it in comments)


def check_library(commit: str, left_out: Sequence[str], folder: Path) -> None:
    export(commit, ["crates/farkas"], folder)
    crate, program, flags = folder / "crates/farkas", folder / "program", link_flags()
    rustc = ["rustc", "--cap-lints=allow", "-Cstrip=debuginfo", f"-o{program}", *flags]
    examples = sorted(crate.glob("examples/*.rs"))
    # The names that `Options::tune` takes are no part of the promise. Tests in folders of
    # their own are long random searches, and stay out for their time.
    tests = [it for it in sorted(crate.glob("tests/*.rs")) if ".tune(" not in it.read_text()]
    for source in examples + tests:
        name = source.relative_to(crate)
        print(f"{commit[:7]} {name}", flush=True)
        if source in examples:
            run(*rustc, name, cwd=crate)
            run(program, cwd=crate)
        skipped = [it.partition("::")[2] for it in left_out if it.startswith(f"{name}::")]
        run(*rustc, "--test", name, cwd=crate)
        run(program, "--quiet", "--exact", *(f"--skip={it}" for it in skipped), cwd=crate)
    (crate / "documentation.md").write_text(documentation(crate / "src"))
    run("rustdoc", "--test", "--test-args=--quiet", *flags, "documentation.md", cwd=crate)


def check_python(commit: str, left_out: Sequence[str], folder: Path) -> None:
    export(commit, ["tests/python", "docs/python.md"], folder)
    # As `tests/python/run` lays them out.
    work = folder / "work"
    shutil.copytree(folder / "tests/python", work / "tests")
    shutil.copy(folder / "docs/python.md", work)
    deselected = [f"--deselect={it}" for it in left_out]
    run(sys.executable, "-m", "pytest", "-q", "--rootdir=.", *deselected, "tests", cwd=work)


def main() -> None:
    checks = {"library": check_library, "python": check_python}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=checks)
    check = checks[parser.parse_args().part]
    for release in tomllib.loads((HERE / "releases.toml").read_text())["release"]:
        with tempfile.TemporaryDirectory() as folder:
            check(release["commit"], release["left_out"], Path(folder))


if __name__ == "__main__":
    main()
