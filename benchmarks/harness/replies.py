"""Judges a solver's output."""

import re
import signal
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from harness.launch import Process

ANSWERS = ("sat", "unsat", "unknown")

# Scripts ask for a model or a core whatever the answer was. Each pattern is a solver's way of
# saying that there is none, which is a fault only after the answer that promises one.
_NO_MODEL = re.compile(r"model is not available|context is unsatisfiable|cannot get model", re.I)
_NO_CORE = re.compile(r"core is not available|context is satisfiable|cannot get unsat core", re.I)


class Outcome(StrEnum):
    SOLVED = "solved"
    UNKNOWN = "unknown"
    TIMEOUT = "timeout"
    WRONG = "wrong"
    BAD_MODEL = "bad-model"
    ERROR = "error"
    CRASH = "crash"

    @property
    def is_fault(self) -> bool:
        return self not in (Outcome.SOLVED, Outcome.UNKNOWN, Outcome.TIMEOUT)


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    answers: tuple[str, ...]
    detail: str = ""


def contradiction(first: Sequence[str], second: Sequence[str]) -> int | None:
    """The index of the first check at which one says sat and the other unsat."""
    pairs = enumerate(zip(first, second, strict=False))
    return next((index for index, pair in pairs if set(pair) == {"sat", "unsat"}), None)


def _is_excused(error: str, answers: list[str]) -> bool:
    last = answers[-1] if answers else None
    return bool(
        (_NO_MODEL.search(error) and last in ("unsat", "unknown"))
        or (_NO_CORE.search(error) and last in ("sat", "unknown"))
    )


def _describe_crash(process: Process) -> str:
    cause = signal.strsignal(-process.code) if process.code < 0 else f"exit status {process.code}"
    return " ".join(f"{cause} {process.stderr[:300]}".split())


def judge(process: Process, expected: Sequence[str]) -> Verdict:
    """Compares the output with one expected answer per check, where `unknown` allows any.

    Answers that were printed count, even if time ran out afterwards.
    """
    answers: list[str] = []
    errors: list[str] = []
    excused = False
    for line in map(str.strip, process.stdout.splitlines()):
        if line in ANSWERS:
            answers.append(line)
        elif line.startswith("(error"):
            if _is_excused(line, answers):
                excused = True
            else:
                errors.append(line)

    def verdict(outcome: Outcome, detail: str = "") -> Verdict:
        return Verdict(outcome, tuple(answers), detail)

    if errors:
        about_model = "model" in errors[0] and not _NO_MODEL.search(errors[0])
        return verdict(Outcome.BAD_MODEL if about_model else Outcome.ERROR, errors[0][:300])
    if (index := contradiction(answers, expected)) is not None:
        detail = f"{answers[index]} at check {index + 1}, expected {expected[index]}"
        return verdict(Outcome.WRONG, detail)
    if process.timed_out:
        if len(answers) < len(expected):
            return verdict(Outcome.TIMEOUT)
    elif process.code != 0 and not (process.code == 1 and excused):
        return verdict(Outcome.CRASH, _describe_crash(process))
    if len(answers) != len(expected):
        return verdict(Outcome.ERROR, f"{len(answers)} answers to {len(expected)} checks")
    return verdict(Outcome.UNKNOWN if "unknown" in answers else Outcome.SOLVED)
