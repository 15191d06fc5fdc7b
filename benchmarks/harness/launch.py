"""Runs a command under the native launcher, which measures it and enforces the time limit."""

import hashlib
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeVar

from harness import ROOT, SetupError

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Process:
    """A finished process. A negative `code` is the signal that ended it."""

    seconds: float
    peak_kib: int
    code: int
    timed_out: bool
    stdout: str
    stderr: str


@cache
def launcher() -> Path:
    """Compiles the launcher, once for each version of its source."""
    source = ROOT / "benchmarks" / "launcher.rs"
    version = hashlib.sha256(source.read_bytes()).hexdigest()[:12]
    binary = ROOT / "target" / "harness" / f"launcher-{version}"
    if not binary.exists():
        binary.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=binary.parent) as folder:
            built = Path(folder, "launcher")
            rustc = ["rustc", "--edition=2024", "-O", "-Cpanic=abort", str(source), f"-o{built}"]
            if subprocess.run(rustc, check=False).returncode != 0:
                raise SetupError(f"cannot compile {source}")
            built.replace(binary)
    return binary


def launch(argv: list[str], timeout: float) -> Process:
    """Runs `argv` to its end. Output goes to files, so that no reader competes for the core."""
    with tempfile.NamedTemporaryFile() as out, tempfile.NamedTemporaryFile() as err:
        command = [str(launcher()), str(timeout), out.name, err.name, *argv]
        report = subprocess.run(command, capture_output=True, text=True, check=False)
        if report.returncode != 0:
            raise SetupError(f"cannot run {argv[0]}: {report.stderr.strip()}")
        nanos, peak_kib, code, timed_out = map(int, report.stdout.split())
        stdout, stderr = (file.read().decode(errors="replace") for file in (out, err))
    return Process(nanos / 1e9, peak_kib, code, bool(timed_out), stdout, stderr)


def cores() -> list[int]:
    """The cores that this process may use; `taskset` narrows them."""
    return sorted(os.sched_getaffinity(0))


def in_parallel(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, *, pin: int
) -> Iterator[Result]:
    """Yields results as they come. Each worker gets `pin` cores of its own, or any if that is 0."""
    free = cores()
    if jobs < 1 or jobs * pin > len(free):
        raise SetupError(f"--jobs must be at least 1, and all must fit on {len(free)} cores")
    shares = [free[job * pin : (job + 1) * pin] for job in range(jobs)]
    launcher()

    def start_worker() -> None:
        if pin:
            os.sched_setaffinity(0, shares.pop())

    pool = ThreadPoolExecutor(jobs, initializer=start_worker)
    try:
        for future in as_completed([pool.submit(work, item) for item in items]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)
