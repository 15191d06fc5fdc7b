"""Runs every solver on every file."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import script
from harness.corpus import Benchmark
from harness.launch import in_parallel, launch
from harness.replies import judge
from harness.runs import Run
from harness.solvers import Solver


@dataclass(frozen=True)
class Race:
    solvers: list[Solver]
    timeout: float
    check_models: bool
    cores: int = 1

    def run(self, benchmarks: list[Benchmark], jobs: int) -> Iterator[list[Run]]:
        """Yields the runs of one file at a time; they were made back to back on the same cores."""
        return in_parallel(self._run_file, benchmarks, jobs, pin=self.cores)

    def _run_file(self, benchmark: Benchmark) -> list[Run]:
        text = benchmark.path.read_bytes()
        expected = benchmark.expected(text)
        incremental = script.is_incremental(text)
        runs = []
        with tempfile.TemporaryDirectory() as folder:
            # A file's name can give its status away too.
            copy = Path(folder, "script.smt2")
            copy.write_bytes(script.hide_status(text))
            for solver in self.solvers:
                argv = solver.argv(copy, incremental=incremental, check_models=self.check_models)
                process = launch(argv, self.timeout)
                verdict = judge(process, expected)
                runs.append(
                    Run(
                        file=benchmark.name,
                        logic=benchmark.logic,
                        family=benchmark.family,
                        solver=solver.name,
                        outcome=verdict.outcome,
                        seconds=min(process.seconds, self.timeout),
                        peak_kib=process.peak_kib,
                        answers=verdict.answers,
                        detail=verdict.detail,
                    )
                )
        return runs
