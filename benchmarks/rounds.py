#!/usr/bin/env python3
"""Races solvers on many small rounds of push, assert, check and pop.

Each solver runs a tenth of the rounds and then all of them, so that growth in the time per round
or in memory shows. Every round has a constraint of its own, and its answer is known.
"""

import argparse
import os
import random
import tempfile
from pathlib import Path

from harness import SetupError, report, run_command, solvers
from harness.launch import cores, launch
from harness.progress import Progress
from harness.replies import Outcome, judge

VARIABLES = 10


def write_rounds(path: Path, count: int) -> list[str]:
    """Writes the script, and returns the answer to each check."""
    rng = random.Random(0)
    answers = []
    with path.open("w") as script:
        script.write("(set-logic QF_LIA)\n")
        for index in range(VARIABLES):
            script.write(f"(declare-fun x{index} () Int)\n(assert (>= x{index} 0))\n")
        for index in range(1, VARIABLES):
            script.write(f"(assert (<= x{index - 1} x{index}))\n")
        for _ in range(count):
            low, high = sorted(rng.sample(range(VARIABLES), 2))
            factor, least, slack = rng.randint(1, 9), rng.randint(9, 10**6), rng.randint(-5, 5)
            # The sum is smallest when both variables equal `least`.
            limit = (1 + factor) * least + slack
            script.write(
                f"(push 1)\n(assert (>= x{low} {least}))\n"
                f"(assert (<= (+ x{low} (* {factor} x{high})) {limit}))\n(check-sat)\n(pop 1)\n"
            )
            answers.append("sat" if slack >= 0 else "unsat")
    return answers


def measure(solver: solvers.Solver, path: Path, answers: list[str], timeout: float) -> str:
    process = launch(solver.argv(path, incremental=True), timeout)
    verdict = judge(process, answers)
    if verdict.outcome.is_fault:
        raise SetupError(f"{solver.name} fails: {verdict.detail}")
    result = f"{process.seconds:.3f} s"
    if verdict.outcome is not Outcome.SOLVED:
        result = f"{verdict.outcome} after {len(verdict.answers):,} rounds"
    return f"{result}, {process.peak_kib / 1024:.1f} MiB"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--rounds", type=int, default=1_000_000, metavar="N", help="how many (default 1000000)")
    add("--timeout", type=float, default=120, metavar="SECS", help="limit per run (default 120)")
    solvers.add_options(parser)
    parser.set_defaults(only="farkas,yices")
    args = parser.parse_args()
    if args.rounds < 10 or args.timeout <= 0:
        parser.error("--rounds must be at least 10, and --timeout positive")

    contenders = solvers.select(args.solver, args.only)
    os.sched_setaffinity(0, cores()[-1:])
    counts = [args.rounds // 10, args.rounds]
    progress = Progress(len(counts))
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rounds.smt2")
        for count in counts:
            answers = write_rounds(path, count)
            name = f"{count:,} rounds"
            rows.append([name, *(measure(s, path, answers, args.timeout) for s in contenders)])
            progress.advance(name)
    print(report.table(["time, peak memory", *(s.name for s in contenders)], rows))
    return 0


if __name__ == "__main__":
    run_command(main)
