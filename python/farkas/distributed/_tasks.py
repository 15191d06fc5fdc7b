"""What runs on a worker. A script comes compressed with its task, so workers need no files."""

import contextlib
import dataclasses
import re
import time
import zlib
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from distributed import get_worker

from .. import _native
from .._native import FarkasError
from .._solver import CheckSatResult, sat, unknown

# Splitting cannot be cancelled, so it is kept short.
MOST_SPLITTING_SECONDS = 2.0

DEFINITION = re.compile(r"\(define-fun (\|[^|]*\||\S+) \(\) (Bool|Int|Real)\n(.*)\)\n")
CHANNEL = re.compile(rb"\((\s|;.*\n)*set-option(\s|;.*\n)+:\w+-output-channel")
PLACE = re.compile(r"line (\d+) column (\d+)")

Value = bool | int | Fraction


@dataclasses.dataclass(frozen=True)
class Result:
    """What became of a script."""

    answer: CheckSatResult
    """The answer to its last check, or `unknown` if it has an error."""
    model: dict[str, Value] | None = None
    """After `sat`, the value of each declared constant that is a formula or a number."""
    reason: str = ""
    """After `unknown`, why: `timeout`, `error`, `lost`, or another of SMT-LIB's reasons."""
    error: str = ""
    """What is wrong with the script, if anything."""
    model_text: str = dataclasses.field(default="", compare=False, repr=False)
    """After `sat`, the reply to `get-model`, which also has functions, arrays and datatypes."""


def failure(message: str) -> Result:
    return Result(unknown, reason="error", error=message)


class _Cancelled(Exception):
    pass


def _cancellation_hook() -> Callable[[], None]:
    """Dask cannot stop a thread. It marks the task as cancelled, and waits for it to end."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())

    def hook() -> None:
        if task is None or task.state == "cancelled" or worker.status.name.startswith("clos"):
            raise _Cancelled

    return hook


def decide(packed: bytes, seconds: float | None) -> Result:
    """Runs a script, without its queries."""
    try:
        hook = _cancellation_hook()
        return _Run(zlib.decompress(packed), _native.Interpreter(seconds, hook)).result()
    except _Cancelled:
        return Result(unknown, reason="interrupted")
    except FarkasError as error:
        return failure(str(error))


def conquer(packed: bytes, seconds: float, parts: int) -> Result | list[bytes]:
    """Decides a cube in so many seconds, or else gives cubes that cover it."""
    started = time.monotonic()
    result = decide(packed, seconds)
    # A limit that the script sets for itself is final.
    if result.reason != "timeout" or time.monotonic() - started < seconds:
        return result
    with contextlib.suppress(FarkasError):
        cubes = _native.split(zlib.decompress(packed), parts, min(seconds, MOST_SPLITTING_SECONDS))
        return [pack(cube) for cube in cubes] or [packed]
    return [packed]


def pack(script: bytes) -> bytes:
    return zlib.compress(script, 1)


class _Run:
    """Feeds a script to an interpreter in pieces, so that no reply is mistaken for an answer."""

    def __init__(self, script: bytes, interpreter: _native.Interpreter) -> None:
        self._script, self._interpreter = script, interpreter

    def result(self) -> Result:
        script, done = self._script, 0
        result = failure("the script has no check")
        for start, end in _native.commands(script, ["check-sat", "get-", "exit", "set-option"]):
            command = script[start:end]
            if _is(command, "set-option") and not CHANNEL.match(command):
                continue
            self._run(done, start)
            done = end
            if _is(command, "exit"):
                self._run(start, end)
                return result
            if _is(command, "check-sat"):
                result = self._describe(self._run(start, end).strip())
        self._run(done, len(script))
        return result

    def _describe(self, reply: str) -> Result:
        if reply not in CheckSatResult.__members__:
            raise FarkasError(f"a check was answered with '{reply}'")
        answer = CheckSatResult(reply)
        if answer == sat:
            whole = self._interpreter.run(b"(get-model)")[0]
            found = DEFINITION.findall(whole)
            values = {name.strip("|"): _value(sort, text) for name, sort, text in found}
            return Result(sat, values, model_text=whole)
        if answer == unknown:
            reply = self._interpreter.run(b"(get-info :reason-unknown)")[0]
            return Result(unknown, reason=reply.partition(" ")[2].strip('")\n'))
        return Result(answer)

    def _run(self, start: int, end: int) -> str:
        replies, errors = self._interpreter.run(self._script[start:end])
        if not errors:
            return replies

        def in_whole_script(place: re.Match[str]) -> str:
            line, column = int(place[1]), int(place[2])
            before = self._script[:start].decode(errors="replace").split("\n")
            return f"line {line + len(before) - 1} column {column + len(before[-1]) * (line == 1)}"

        messages = re.findall(r'^\(error "(.*)"\)$', replies, re.MULTILINE) or [replies]
        raise FarkasError(PLACE.sub(in_whole_script, messages[0], count=1))


def _is(command: bytes, name: str) -> bool:
    return bool(_native.commands(command, [name]))


def _value(sort: str, text: str) -> Value:
    if sort == "Bool":
        return "true" in text
    # Decimal reads numbers that are too long for int.
    numbers = [int(Decimal(digits)) for digits in re.findall(r"[\d.]+", text)]
    value = Fraction(*numbers) * (-1 if "-" in text else 1)
    return int(value) if sort == "Int" else value
