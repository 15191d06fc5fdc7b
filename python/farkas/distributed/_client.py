"""What runs on the client: a batch of scripts, and the tree of cubes of one."""

import math
import os
import time
from collections.abc import Iterable
from pathlib import Path

from distributed import Client

from .. import _native
from .._native import FarkasError
from .._reading import encoded
from .._solver import sat, unknown, unsat
from ._cluster import Tasks, connect
from ._tasks import Result, conquer, decide, failure, pack

# Tasks to have at hand for each thread of the cluster.
BACKLOG = 2
MOST_PARTS = 1024
# A cube gets this much more time than its parent, so that splitting cannot go on for ever.
GROWTH = 2


def solve_files(
    paths: Iterable[str | os.PathLike[str]],
    cluster: str | Client | None = None,
    *,
    timeout: float | None = None,
    workers: int | None = None,
) -> list[Result]:
    """Runs each script on one worker, for at most `timeout` seconds. The results are in order.

    `cluster` is a scheduler's address or a client. Without it, a local cluster is started, with so
    many `workers` or one for each core.
    """
    if isinstance(paths, str | os.PathLike):
        raise FarkasError("expected a list of paths; solve_file takes a single one")
    _check_time("timeout", timeout)
    files, results = list(map(Path, paths)), dict[int, Result]()
    with connect(cluster, workers) as client, Tasks[int](client) as tasks:
        sent = 0
        while len(results) < len(files):
            # Files are read as they are needed, since all of them may not fit in memory.
            wanted = BACKLOG * tasks.slots()
            while sent < len(files) and len(tasks) < wanted:
                try:
                    script = _native.decode(files[sent].read_bytes())
                except OSError as error:
                    results[sent] = failure(f"cannot read {files[sent]}: {error.strerror}")
                else:
                    tasks.submit(sent, decide, pack(script), timeout)
                sent += 1
            if tasks:
                index, results[index] = tasks.next()
    return [results[index] for index in range(len(files))]


def solve(
    script: str | bytes,
    cluster: str | Client | None = None,
    *,
    timeout: float | None = None,
    workers: int | None = None,
    cube_seconds: float = 2,
) -> Result:
    """Decides a script with one check, by splitting it into cubes that are solved side by side.

    `timeout` is in seconds, for the whole call. The script gets `cube_seconds` before it is split,
    and each cube twice as long as its parent before it is split again. `cluster` and `workers` are
    as for `solve_files`.
    """
    _check_time("timeout", timeout)
    _check_time("cube_seconds", cube_seconds)
    deadline = time.monotonic() + (math.inf if timeout is None else timeout)
    text = _native.decode(encoded(script))
    exits = _native.commands(text, ["exit"])
    text = text[: exits[0][1]] if exits else text
    if len(_native.commands(text, ["check-sat"])) > 1:
        return failure("a script to split must have just one check")
    if _native.commands(text, ["minimize", "maximize", "assert-soft"]):
        return failure("a script to split must have no objectives")
    with connect(cluster, workers) as client, Tasks[float](client) as tasks:
        try:
            return _search(tasks, pack(text), cube_seconds, deadline)
        except TimeoutError:
            return Result(unknown, reason="timeout")


def solve_file(
    path: str | os.PathLike[str],
    cluster: str | Client | None = None,
    *,
    timeout: float | None = None,
    workers: int | None = None,
    cube_seconds: float = 2,
) -> Result:
    """Like `solve`, for the script in a file on this machine."""
    script = Path(path).read_bytes()
    return solve(script, cluster, timeout=timeout, workers=workers, cube_seconds=cube_seconds)


def _search(tasks: Tasks[float], script: bytes, seconds: float, deadline: float) -> Result:
    """Invariant: each model of the script is in an open cube, or `verdict` is `unknown`."""
    verdict, cubes = Result(unsat), [script]
    while cubes or tasks:
        if cubes:
            parts = min(max(2, BACKLOG * tasks.slots() // (len(tasks) + len(cubes))), MOST_PARTS)
            while cubes:
                tasks.submit(seconds, conquer, cubes.pop(), seconds, parts)
        seconds, outcome = tasks.next(deadline)
        if not isinstance(outcome, Result):
            seconds, cubes = GROWTH * seconds, outcome
        elif outcome.answer == sat or outcome.error:
            return outcome
        elif outcome.answer != unsat:
            verdict = outcome
    return verdict


def _check_time(name: str, seconds: float | None) -> None:
    if seconds is not None and not seconds > 0:
        raise FarkasError(f"{name} must be a positive number of seconds")
