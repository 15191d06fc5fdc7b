#!/usr/bin/env python3
"""Compares what solvers spend outside the search: starting up, and reading large files.

Solvers take turns on one core, and each figure is the median of the repetitions.
"""

import argparse
import os
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from harness import SetupError, corpus, report, run_command, script, solvers
from harness.launch import Process, cores, launch
from harness.progress import Progress
from harness.replies import judge

EMPTY_QUERY = b"(set-logic QF_LIA)\n(check-sat)\n(exit)\n"
VARIABLES = 20_000


def generated(megabytes: float) -> bytes:
    """Declarations and then clauses over linear atoms, with `let` and `ite`, and no check."""
    rng = random.Random(0)
    lines = ["(set-logic QF_LIA)"]
    for index in range(VARIABLES):
        lines += [f"(declare-fun x{index} () Int)", f"(declare-fun p{index} () Bool)"]
    size = sum(map(len, lines))
    while size < megabytes * 1e6:
        a, b, c, d = rng.sample(range(VARIABLES), 4)
        k, bound = rng.randint(2, 99), rng.randint(0, 9999)
        lines.append(
            f"(assert (let ((?s (+ x{a} (* {k} x{b})))) (or (not p{a}) (<= (- ?s x{c}) {bound})"
            f" (and p{b} (= x{d} (ite p{c} ?s (- {k})))))))"
        )
        size += len(lines[-1]) + 1
    return "\n".join([*lines, ""]).encode()


def large_inputs(files: list[Path], megabytes: float) -> Iterator[tuple[str, bytes]]:
    for path in files:
        yield path.name, script.before_first_check(script.hide_status(path.read_bytes()))
    if megabytes > 0:
        yield "generated", generated(megabytes)


def measure(
    text: bytes, contenders: list[solvers.Solver], repeats: int, timeout: float
) -> list[list[Process]]:
    """Each contender's runs. A solver that runs out of time is not tried again."""
    samples: dict[solvers.Solver, list[Process]] = {solver: [] for solver in contenders}
    expected = script.statuses(text)
    rng = random.Random(0)
    with tempfile.NamedTemporaryFile(suffix=".smt2") as file:
        path = Path(file.name)
        path.write_bytes(text)
        for _ in range(repeats):
            for solver in rng.sample(contenders, len(contenders)):
                if any(process.timed_out for process in samples[solver]):
                    continue
                process = launch(solver.argv(path, incremental=False), timeout)
                if (verdict := judge(process, expected)).outcome.is_fault:
                    raise SetupError(f"{solver.name} fails: {verdict.detail}")
                samples[solver].append(process)
    return list(samples.values())


def cell(processes: list[Process]) -> str:
    if processes[-1].timed_out:
        return "timeout"
    millis = 1000 * median(process.seconds for process in processes)
    return f"{millis:.3f} ms, {median(process.peak_kib for process in processes) / 1024:.1f} MiB"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("sources", nargs="*", type=Path, help="folders, files or lists to take large files from")
    solvers.add_options(parser)
    add("--largest", type=int, default=3, metavar="N", help="how many to take (default 3)")
    add("--megabytes", type=float, default=30, help="size of the generated file (default 30)")
    add("--repeats", type=int, default=300, help="runs of the empty query (default 300)")
    add("--read-repeats", type=int, default=5, help="runs of each large file (default 5)")
    add("--timeout", type=float, default=30, metavar="SECS", help="limit per run (default 30)")
    args = parser.parse_args()
    if min(args.repeats, args.read_repeats, args.timeout) <= 0:
        parser.error("--repeats, --read-repeats and --timeout must be positive")

    contenders = solvers.select(args.solver, args.only)
    files = sorted(corpus.expand(args.sources), key=lambda path: -path.stat().st_size)
    cases = [("empty query", EMPTY_QUERY, args.repeats)]
    for name, text in large_inputs(files[: args.largest], args.megabytes):
        cases.append((f"read {name} ({len(text) / 1e6:.1f} MB)", text, args.read_repeats))

    os.sched_setaffinity(0, cores()[-1:])
    progress = Progress(len(cases))
    rows = []
    for name, text, repeats in cases:
        rows.append([name, *map(cell, measure(text, contenders, repeats, args.timeout))])
        progress.advance(name)
    print(report.table(["median time, peak memory", *(s.name for s in contenders)], rows))
    return 0


if __name__ == "__main__":
    run_command(main)
