"""The record of one solver on one file, and its form as a line of TSV."""

from dataclasses import dataclass, fields, replace
from pathlib import Path

from harness import SetupError
from harness.replies import Outcome


@dataclass(frozen=True)
class Run:
    file: str
    logic: str
    family: str
    solver: str
    outcome: Outcome
    seconds: float
    peak_kib: int
    answers: tuple[str, ...]
    detail: str

    @property
    def solved(self) -> bool:
        return self.outcome is Outcome.SOLVED

    def within(self, timeout: float) -> "Run":
        """This run as it would have gone under a shorter time limit."""
        if self.seconds <= timeout or self.outcome.is_fault:
            return self
        return replace(self, outcome=Outcome.TIMEOUT, seconds=timeout)

    def line(self) -> str:
        cells = [self.file, self.logic, self.family, self.solver, self.outcome]
        cells += [f"{self.seconds:.6f}", str(self.peak_kib), " ".join(self.answers), self.detail]
        return "\t".join(cell.replace("\t", " ") for cell in cells)


HEADER = "\t".join(field.name for field in fields(Run))


def _parse(line: str) -> Run:
    file, logic, family, solver, outcome, seconds, peak, answers, detail = line.split("\t")
    cost = float(seconds), int(peak)
    return Run(file, logic, family, solver, Outcome(outcome), *cost, tuple(answers.split()), detail)


def read(path: Path) -> list[Run]:
    lines = path.read_text().splitlines()
    if lines[:1] != [HEADER]:
        raise SetupError(f"{path} is not the runs.tsv of a race")
    try:
        return [_parse(line) for line in lines[1:]]
    except ValueError as error:
        raise SetupError(f"{path} has a damaged line: {error}") from error
