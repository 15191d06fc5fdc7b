"""Solves SMT-LIB scripts on a Dask cluster: many of them, or one hard one by cube and conquer."""

try:
    import distributed as _  # noqa: F401
except ImportError as error:
    raise ImportError("farkas.distributed needs Dask: install farkas[distributed]") from error

from ._client import solve, solve_file, solve_files
from ._tasks import Result

__all__ = ["Result", "solve", "solve_file", "solve_files"]
