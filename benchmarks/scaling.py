#!/usr/bin/env python3
"""Shows how time and memory grow when a problem is ten times its usual size."""

import argparse
import os
import random
from collections.abc import Callable

from harness import report, run_command, solvers
from harness.launch import cores
from harness.progress import Progress
from startup import cell, generated, measure


def sparse_system(size: int) -> bytes:
    """Twice as many inequalities as reals, each over three neighbours, around a hidden solution."""
    rng = random.Random(0)
    point = [rng.randint(0, 100) for _ in range(size)]
    lines = ["(set-logic QF_LRA)", "(set-info :status sat)"]
    lines += [f"(declare-const x{j} Real)(assert (<= 0 x{j} 100))" for j in range(size)]
    for _ in range(2 * size):
        first = rng.randrange(size - 8)
        terms = [(rng.randint(1, 4), j) for j in rng.sample(range(first, first + 8), 3)]
        form = " ".join(f"(* {a} x{j})" for a, j in terms)
        value, room = sum(a * point[j] for a, j in terms), rng.randint(0, 200)
        above, below = f"(>= (+ {form} {room}) {value})", f"(<= (+ {form}) {value + room})"
        lines.append(f"(assert {rng.choice([above, below])})")
    return "\n".join([*lines, "(check-sat)", ""]).encode()


def unrolled_system(steps: int) -> bytes:
    """A producer and a consumer share a bounded buffer. No step can lose an item."""
    lines = ["(set-logic QF_LIA)", "(set-info :status unsat)"]
    for t in range(steps + 1):
        lines += [f"(declare-const {name}{t} Int)" for name in ("made", "held", "used")]
    lines.append("(assert (= made0 held0 used0 0))")
    for t, u in zip(range(steps), range(1, steps + 1), strict=True):
        produce = f"(< held{t} 8) (= made{u} (+ made{t} 1)) (= held{u} (+ held{t} 1))"
        consume = f"(> held{t} 0) (= used{u} (+ used{t} 1)) (= held{u} (- held{t} 1))"
        lines.append(
            f"(assert (or (and {produce} (= used{u} used{t})) (and {consume} (= made{u} made{t}))))"
        )
    lost = " ".join(f"(distinct made{t} (+ held{t} used{t}))" for t in range(steps + 1))
    return "\n".join([*lines, f"(assert (or {lost}))", "(check-sat)", ""]).encode()


PROBLEMS: list[tuple[str, Callable[[int], bytes], int]] = [
    ("reading {} MB", generated, 3),
    ("a sparse system of {:,} reals", sparse_system, 2000),
    ("a transition system unrolled {:,} times", unrolled_system, 25),
]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=20, metavar="SECS", help="(default 20)")
    solvers.add_options(parser)
    args = parser.parse_args()
    contenders = solvers.select(args.solver, args.only)
    os.sched_setaffinity(0, cores()[-1:])
    progress = Progress(2 * len(PROBLEMS))
    rows = []
    for name, generate, usual in PROBLEMS:
        for size in (usual, 10 * usual):
            runs = measure(generate(size), contenders, 1, args.timeout)
            rows.append([name.format(size), *map(cell, runs)])
            progress.advance(name.format(size))
    print(report.table(["time, peak memory", *(solver.name for solver in contenders)], rows))
    return 0


if __name__ == "__main__":
    run_command(main)
