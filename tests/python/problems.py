"""Problems whose difficulty can be chosen."""

import threading
from collections.abc import Callable
from itertools import combinations

from farkas import Bool, BoolRef, Not, Or, Solver


def pigeons(holes: int, count: int | None = None) -> list[BoolRef]:
    """Unsatisfiable, unless there are no more pigeons than holes. With 14 holes it takes hours."""
    count = holes + 1 if count is None else count
    sits = [[Bool(f"p{pigeon}_{hole}") for hole in range(holes)] for pigeon in range(count)]
    apart = [
        Or(Not(a[hole]), Not(b[hole])) for a, b in combinations(sits, 2) for hole in range(holes)
    ]
    return [Or(row) for row in sits] + apart


def script(formulas: list[BoolRef]) -> str:
    solver = Solver()
    solver.add(formulas)
    return solver.to_smt2()


def on_a_small_stack(work: Callable[[], None]) -> None:
    threading.stack_size(256 << 10)
    try:
        thread = threading.Thread(target=work)
        thread.start()
    finally:
        threading.stack_size(0)
    thread.join()
