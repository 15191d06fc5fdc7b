"""Job-shop instances with their known bounds, and a check of schedules that is not farkas's."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from harness import SetupError

# For each job, the machine and the duration of each step.
Jobs = list[list[tuple[int, int]]]

MOST_OPERATIONS_IF_SMALL = 300


@dataclass(frozen=True)
class Instance:
    path: Path
    operations: int
    lower: int | None
    upper: int | None

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def is_small(self) -> bool:
        return self.operations <= MOST_OPERATIONS_IF_SMALL

    @property
    def optimum(self) -> int | None:
        return self.upper if self.lower == self.upper else None


def listed(folder: Path) -> list[Instance]:
    """The instances that the folder's optima.tsv lists."""
    table = folder / "optima.tsv"
    with table.open(newline="") as file:
        try:
            return [
                Instance(
                    folder / f"{row['instance']}.txt",
                    int(row["jobs"]) * int(row["machines"]),
                    int(row["lower"]) if row["lower"] else None,
                    int(row["upper"]) if row["upper"] else None,
                )
                for row in csv.DictReader(file, delimiter="\t")
            ]
        except (KeyError, ValueError) as error:
            raise SetupError(f"{table} has a damaged line: {error}") from error


def read_jobs(path: Path) -> Jobs:
    """Reads a file in the format of JSPLIB."""
    lines = (line.partition("#")[0].split() for line in path.read_text().splitlines())
    _, *rows = ([int(word) for word in line] for line in lines if line)
    return [list(zip(row[::2], row[1::2], strict=True)) for row in rows]


def schedule_fault(jobs: Jobs, starts: list[list[int]], makespan: int) -> str | None:
    """Why these starts are no schedule of this makespan, if they are not."""
    if list(map(len, starts)) != list(map(len, jobs)):
        return "the starts do not match the operations"
    spans = defaultdict(list)
    ends = []
    for job, (route, times) in enumerate(zip(jobs, starts, strict=True)):
        free = 0
        for (machine, duration), start in zip(route, times, strict=True):
            if start < free:
                return f"job {job} starts a step at {start}, before {free}"
            free = start + duration
            if duration:
                spans[machine].append((start, free))
        ends.append(free)
    for machine, busy in spans.items():
        for (_, end), (start, _) in pairwise(sorted(busy)):
            if start < end:
                return f"machine {machine} has two operations at {start}"
    return None if max(ends) == makespan else f"the makespan is {max(ends)}, not {makespan}"
