"""Builds and solves a problem of 10,000 constraints from Python, with farkas and with Z3.

Both run the same code, each time in a new process. Needs the packages `farkas` and `z3-solver`.
Fails if a model is wrong, or if farkas is not the faster.
"""

import argparse
import importlib
import multiprocessing
import operator
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

MODULES = ("farkas", "z3")
PHASES = ("build", "solve", "read", "total")

# Tasks depend only on others of their project, which has so many.
PROJECT = 20

# Two tasks. Running all tasks in the order of their numbers satisfies every constraint.
Pair = tuple[int, int]


def constraints(
    start: list[Any], lengths: list[int], pairs: list[Pair], either: Callable[[Any, Any], Any]
) -> Iterator[Any]:
    """A plan, over terms or over plain numbers: deadlines, precedences and exclusions."""
    horizon = sum(lengths)
    for task, length in zip(start, lengths, strict=True):
        yield task >= 0
        yield task + length <= horizon
    for index, (i, j) in enumerate(pairs):
        in_order = start[i] + lengths[i] <= start[j]
        yield in_order if index % 3 else either(start[j] + lengths[j] <= start[i], in_order)


def measure(module: str, count: int) -> list[float]:
    """The seconds of each phase."""
    smt, size, generator = importlib.import_module(module), count // 5, random.Random(1)
    lengths = [generator.randint(1, 20) for _ in range(size)]
    pairs = []
    for _ in range(count - 2 * size):
        project = generator.randrange(size // PROJECT) * PROJECT
        i, j = sorted(generator.sample(range(project, project + PROJECT), 2))
        pairs.append((i, j))

    started = time.perf_counter()
    start = [smt.Int(f"start{i}") for i in range(size)]
    solver = smt.Solver()
    solver.set(timeout=60_000)
    for constraint in constraints(start, lengths, pairs, smt.Or):
        solver.add(constraint)
    built = time.perf_counter()
    answer = solver.check()
    solved = time.perf_counter()
    if answer != smt.sat:
        raise RuntimeError(f"{module} answers {answer}")
    model = solver.model()
    values = [model[task].as_long() for task in start]
    read = time.perf_counter()

    if not all(constraints(values, lengths, pairs, operator.or_)):
        raise RuntimeError(f"the model of {module} is wrong")
    return [built - started, solved - built, read - solved, read - started]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--constraints", type=int, default=10_000, help="at least 100")
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the median of")
    arguments = parser.parse_args()
    if arguments.constraints < 100 or arguments.repeats < 1:
        parser.error("at least 100 constraints and one run are needed")

    print(f"{'seconds':8}", *(f"{phase:>8}" for phase in PHASES))
    totals = []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for module in MODULES:
            call = (module, arguments.constraints)
            runs = [pool.apply(measure, call) for _ in range(arguments.repeats)]
            medians = [statistics.median(times) for times in zip(*runs, strict=True)]
            print(f"{module:8}", *(f"{seconds:8.3f}" for seconds in medians), flush=True)
            totals.append(medians[-1])
    print(f"Z3 takes {totals[1] / totals[0]:.1f} times as long.")
    return int(totals[0] >= totals[1])


if __name__ == "__main__":
    sys.exit(main())
