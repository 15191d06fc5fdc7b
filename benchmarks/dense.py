#!/usr/bin/env python3
"""Compares the integer strategies and the peers on random dense systems of growing size.

A system has as many slabs `low <= a . x <= low + width` as variables, with every coefficient
non-zero. The widths are chosen so that about one whole point is expected inside, which makes both
answers common and neither obvious. Any two solvers that disagree are an error.
"""

import argparse
import math
import os
import random
import tempfile
from pathlib import Path
from statistics import median

from harness import SetupError, report, run_command, solvers
from harness.launch import cores, launch
from harness.progress import Progress
from harness.replies import Outcome, judge

LARGEST = 20
STRATEGIES = ["branch", "gomory", "cuts-from-proofs"]


def numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def system(size: int, seed: int) -> str:
    rng = random.Random(f"{size} {seed}")
    # A random determinant is near the root of `size!`, times the entries' deviation to the `size`.
    values = round(LARGEST / math.sqrt(3) * math.exp(math.lgamma(size) / (2 * size)))
    lines = ["(set-logic QF_LIA)", *(f"(declare-const x{j} Int)" for j in range(size))]
    for _ in range(size):
        row = (rng.choice([-1, 1]) * rng.randint(1, LARGEST) for _ in range(size))
        form = " ".join(f"(* {numeral(a)} x{j})" for j, a in enumerate(row))
        low = rng.randint(-1000, 1000)
        lines.append(f"(assert (<= {numeral(low)} (+ {form}) {numeral(low + values - 1)}))")
    return "\n".join([*lines, "(check-sat)", ""])


def measure(contenders: list[solvers.Solver], size: int, count: int, timeout: float) -> list[str]:
    """The number of satisfiable systems, and each solver's number solved and median time."""
    times: dict[solvers.Solver, list[float]] = {solver: [] for solver in contenders}
    satisfiable = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "system.smt2")
        for seed in range(count):
            path.write_text(system(size, seed))
            answer = "unknown"
            for solver in contenders:
                process = launch(solver.argv(path, incremental=False), timeout)
                verdict = judge(process, [answer])
                if verdict.outcome.is_fault:
                    raise SetupError(f"{solver.name}, size {size}, seed {seed}: {verdict.detail}")
                if verdict.outcome is Outcome.SOLVED:
                    answer = verdict.answers[0]
                    times[solver].append(process.seconds)
            satisfiable += answer == "sat"
    cells = (f"{len(t)}, {1000 * median(t):.0f} ms" if t else "0" for t in times.values())
    return [str(satisfiable), *cells]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--sizes", type=int, nargs="+", default=[5, 8, 12, 16, 20], metavar="N")
    add("--count", type=int, default=6, metavar="N", help="systems of each size (default 6)")
    add("--timeout", type=float, default=1, metavar="SECS", help="limit per run (default 1)")
    solvers.add_options(parser)
    args = parser.parse_args()
    if min(args.sizes) < 2 or min(args.count, args.timeout) <= 0:
        parser.error("sizes must be at least 2, and --count and --timeout positive")

    variants = [f"{name}=farkas --lia-strategy {name}" for name in STRATEGIES]
    contenders = solvers.select([*variants, *args.solver], args.only)
    os.sched_setaffinity(0, cores()[-1:])
    progress = Progress(len(args.sizes))
    rows = []
    for size in args.sizes:
        rows.append([str(size), *measure(contenders, size, args.count, args.timeout)])
        progress.advance(f"{size} variables")
    print(report.table(["variables", "sat", *(solver.name for solver in contenders)], rows))
    return 0


if __name__ == "__main__":
    run_command(main)
