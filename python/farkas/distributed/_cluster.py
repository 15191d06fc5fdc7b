"""A connection to a cluster, and the tasks that are under way on it."""

import contextlib
import math
import os
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any, Generic, TypeVar

from distributed import Client, Future, KilledWorker, LocalCluster

from .._native import FarkasError
from .._solver import unknown
from ._tasks import Result

Label = TypeVar("Label")

# Dask runs the tasks of a lost worker again, but gives up on one that has seen a few deaths.
# That may be bad luck, so it gets this many such chances in all.
CHANCES = 3


@contextlib.contextmanager
def connect(cluster: str | Client | None, workers: int | None) -> Iterator[Client]:
    if workers is not None and (cluster is not None or workers < 1):
        raise FarkasError("workers must be positive, and is only for a local cluster")
    with contextlib.ExitStack() as stack:
        if isinstance(cluster, Client):
            yield cluster
            return
        target: object = cluster
        if cluster is None:
            local = LocalCluster(
                n_workers=workers or _cores(),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            )
            target = stack.enter_context(local)
        yield stack.enter_context(Client(target, set_as_default=False))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Tasks(Generic[Label]):
    """Calls on a cluster, each with a label. Leaving the context cancels those that remain."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._open: dict[Future[Any], tuple[Label, tuple[Any, ...], int]] = {}
        self._ended: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()

    def __enter__(self) -> "Tasks[Label]":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._open and self._client.status == "running":
            self._client.cancel(list(self._open))

    def __len__(self) -> int:
        return len(self._open)

    def slots(self) -> int:
        """How many tasks the cluster runs at once just now, or one if it has no worker yet."""
        return max(1, sum(self._client.nthreads().values()))

    def submit(self, label: Label, function: Callable[..., object], *args: object) -> None:
        self._submit(label, (function, *args), CHANCES)

    def _submit(self, label: Label, call: tuple[Any, ...], chances: int) -> None:
        future = self._client.submit(*call, pure=False)
        self._open[future] = label, call, chances
        future.add_done_callback(self._ended.put)

    def next(self, deadline: float = math.inf) -> tuple[Label, Any]:
        """The label and result of the next call to end. Raises `TimeoutError` at the deadline."""
        while (left := deadline - time.monotonic()) > 0:
            if self._client.status in ("closing", "closed"):
                raise FarkasError("the connection to the scheduler is lost")
            try:
                future = self._ended.get(timeout=min(left, 1))
                # The result may have been lost with its worker since, and be under way again.
                result = future.result(timeout=left if left < math.inf else None)
            except queue.Empty:
                continue
            except CancelledError as error:
                raise FarkasError(f"the cluster has cancelled a task: {error}") from error
            except KilledWorker:
                result = Result(unknown, reason="lost")
            label, call, chances = self._open.pop(future)
            future.release()
            if getattr(result, "reason", "") not in ("lost", "interrupted") or chances == 1:
                return label, result
            self._submit(label, call, chances - 1)
        raise TimeoutError
