"""Finds SMT solvers, runs them on scripts, and judges and reports what they answer."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[2]


class SetupError(Exception):
    """The command cannot do its work: a solver or file is missing, or an argument is wrong."""


def run_command(main: Callable[[], int]) -> NoReturn:
    """Exits with the status of `main`, or with 2 and a message if it could not do its work."""
    try:
        sys.exit(main())
    except (SetupError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
