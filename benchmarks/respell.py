#!/usr/bin/env python3
"""Measures whether farkas stays quick when a script is written another way.

shuffled:   assertions and declarations in another order
fresh-atom: with a general atom over three fresh variables
tied-atom:  with 4 <= 2u + 3x <= 5, where u is fresh and x is a variable of the problem
named:      every assertion named, cores on, and (get-unsat-core) after each unsat
guarded:    every assertion implied by one fresh Boolean, which each check assumes

Each binary gets the spellings of the files that it solves quickly as written. The exit status is 1
after a wrong answer, model or core, an error or a crash, or if the first binary misses --min-share.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from harness import SetupError, commands, cores, queries, report, run_command, script, solvers
from harness.commands import Command
from harness.corpus import Benchmark
from harness.launch import in_parallel, launch
from harness.progress import Progress
from harness.replies import Outcome, judge
from harness.runs import Run
from harness.solvers import Solver
from harness.spellings import SPELLINGS, respell

WRITTEN = "as written"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    queries.add_options(parser)
    solvers.add_binaries_option(parser)
    add("--spellings", default=",".join(SPELLINGS), metavar="NAMES", help="as in named,guarded")
    add("--seed", type=int, default=0, help="seed of the spellings (default 0)")
    add("--quick", type=float, default=0.2, metavar="SECS", help="limit as written (default 0.2)")
    add("--timeout", type=float, default=1, metavar="SECS", help="limit respelled (default 1)")
    add("--jobs", type=int, default=1, help="files at a time, each on its own core (default 1)")
    add("--min-share", type=float, default=0, help="fail if less is solved in some spelling")
    add("--check-models", action="store_true", help="pass --check-models to farkas")
    add("--check-cores", action="store_true", help="have Yices or Z3 solve each core alone")
    add("--core-timeout", type=float, default=10, metavar="SECS", help="their limit (default 10)")
    add("--keep", type=Path, metavar="DIR", help="write scripts to DIR/SPELLING/LOGIC/FAMILY")
    add("--rewrite-only", action="store_true", help="respell all files for --keep; measure nothing")
    args = parser.parse_args()
    args.spellings = list(dict.fromkeys(args.spellings.split(",")))
    if unknown := [name for name in args.spellings if name not in SPELLINGS]:
        parser.error(f"no spelling is called {unknown[0]!r}; there are {', '.join(SPELLINGS)}")
    if min(args.quick, args.timeout, args.core_timeout) <= 0:
        parser.error("--quick, --timeout and --core-timeout must be positive")
    if args.rewrite_only and not args.keep:
        parser.error("--rewrite-only needs --keep")
    return args


def label(binary: Solver, spelling: str) -> str:
    """Stands for the solver in a `Run`."""
    return f"{binary.name} ({spelling})"


def places(benchmarks: list[Benchmark]) -> dict[Benchmark, Path]:
    """Where each file is kept below a spelling's folder. Namesakes are numbered."""
    found, seen = {}, Counter[Path]()
    for benchmark in benchmarks:
        place = Path(benchmark.logic, benchmark.family, benchmark.path.name)
        seen[place] += 1
        found[benchmark] = place.with_stem(place.stem + f"~{seen[place]}" * (seen[place] > 1))
    return found


@dataclass
class Trial:
    """The work on one file."""

    args: argparse.Namespace
    benchmark: Benchmark
    place: Path
    folder: Path
    statuses: list[str] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    # The status of each core on its own, by the index of its check and its names.
    verdicts: dict[tuple[int, frozenset[str]], str] = field(default_factory=dict)

    def run(self, binary: Solver, spelling: str, text: bytes, timeout: float) -> tuple[Run, str]:
        """Also returns the output. An answer becomes the status where none was known."""
        path = self.folder / "script.smt2"
        path.write_bytes(script.hide_status(text))
        flags = ["--check-models"] if self.args.check_models else []
        process = launch([*binary.command, *flags, str(path)], timeout)
        verdict = judge(process, self.statuses)
        if not verdict.outcome.is_fault:
            for index, answer in enumerate(verdict.answers[: len(self.statuses)]):
                if answer != "unknown":
                    self.statuses[index] = answer
        # An answer whose core does not come in time is not enough.
        is_late = process.timed_out and not verdict.outcome.is_fault
        run = Run(
            file=self.benchmark.name,
            logic=self.benchmark.logic,
            family=self.benchmark.family,
            solver=label(binary, spelling),
            outcome=Outcome.TIMEOUT if is_late else verdict.outcome,
            seconds=process.seconds,
            peak_kib=process.peak_kib,
            answers=verdict.answers,
            detail=verdict.detail,
        )
        return run, process.stdout

    def spell(self, text: bytes) -> dict[str, list[Command]]:
        try:
            written = commands.read(text)
        except SetupError as error:
            raise SetupError(f"{self.benchmark.name}: {error}") from error
        spelled = {
            s: respell(written, s, self.statuses, self.args.seed) for s in self.args.spellings
        }
        for spelling in spelled if self.args.keep else ():
            path = self.args.keep / spelling / self.place
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(commands.write(spelled[spelling]))
        return spelled

    def core_fault(self, named: list[Command], output: str, peers: list[Solver]) -> str | None:
        for check, core in cores.printed(output):
            if core is None:
                return f"no core at check {check + 1}"
            if (check, core) not in self.verdicts:
                alone, limit = cores.alone(named, check, core), self.args.core_timeout
                self.verdicts[check, core] = cores.status(alone, peers, self.folder, limit)
            if self.verdicts[check, core] == "sat":
                return f"the core at check {check + 1} is satisfiable"
        return None

    def measure(self, text: bytes, binaries: list[Solver], peers: list[Solver]) -> None:
        self.runs = [self.run(binary, WRITTEN, text, self.args.quick)[0] for binary in binaries]
        quick = [binary for binary, run in zip(binaries, self.runs, strict=True) if run.solved]
        for spelling, spelled in self.spell(text).items() if quick else ():
            for binary in quick:
                run, output = self.run(binary, spelling, commands.write(spelled), self.args.timeout)
                has_cores = peers and spelling == "named" and run.solved
                if has_cores and (fault := self.core_fault(spelled, output, peers)):
                    run = replace(run, outcome=Outcome.WRONG, detail=fault)
                self.runs.append(run)

    def rewrite(self, text: bytes, farkas: Solver) -> None:
        """Runs farkas only if `named` needs a status that the file does not give."""
        if "named" in self.args.spellings and "unknown" in self.statuses:
            self.run(farkas, WRITTEN, text, self.args.timeout)
        self.spell(text)


def share(runs: list[Run], binary: Solver, spelling: str) -> tuple[int, int]:
    """How many files are solved, and of how many."""
    own = [run for run in runs if run.solver == label(binary, spelling)]
    return sum(run.solved for run in own), len(own)


def summary(runs: list[Run], binaries: list[Solver], args: argparse.Namespace) -> str:
    def row(spelling: str, binary: Solver) -> list[str]:
        solved, files = share(runs, binary, spelling)
        ratio = report.time_ratio(runs, label(binary, spelling), label(binary, WRITTEN))
        figures = [f"{solved / files:.1%}" if files else "-", f"{ratio:.2f}" if ratio else "-"]
        return [spelling, binary.name, str(files), str(solved), *figures]

    rows = (row(spelling, binary) for spelling in args.spellings for binary in binaries)
    table = report.table(["spelling", "binary", "files", "solved", "share", "time ratio"], rows)
    legend = (
        f"Of {len({run.file for run in runs})} files, those that a binary solves in "
        f"{args.quick:g} s as written get {args.timeout:g} s in each spelling.\n"
        "The time ratio is to the file as written, where both are solved."
    )
    return f"{legend}\n\n{table}"


def losses(runs: list[Run], binaries: list[Solver], spellings: list[str]) -> list[list[str]]:
    by_label = {(run.file, run.solver): run for run in runs}
    return [
        [
            file,
            binary.name,
            ", ".join(lost),
            f"{by_label[file, label(binary, WRITTEN)].seconds:.3f} s",
        ]
        for binary in binaries
        for file in sorted({run.file for run in runs})
        for own in [{s: by_label.get((file, label(binary, s))) for s in spellings}]
        if (lost := [spelling for spelling, run in own.items() if run and not run.solved])
    ]


def main() -> int:
    args = parse_arguments()
    binaries = solvers.binaries(args.farkas)
    peers = [solvers.require_peer(name) for name in ("yices", "z3") if args.check_cores]
    files = places(queries.choose(args, None, binaries[0]))

    def work(benchmark: Benchmark) -> Trial:
        text = benchmark.path.read_bytes()
        with tempfile.TemporaryDirectory() as folder:
            trial = Trial(args, benchmark, files[benchmark], Path(folder), benchmark.expected(text))
            if args.rewrite_only:
                trial.rewrite(text, binaries[0])
            else:
                trial.measure(text, binaries, peers)
        return trial

    runs, verdicts, progress = [], Counter[str](), Progress(len(files))
    for trial in in_parallel(work, files, args.jobs, pin=1):
        runs += trial.runs
        verdicts.update(trial.verdicts.values())
        for fault in report.faults(trial.runs):
            progress.note(fault)
        progress.advance(trial.benchmark.path.name)
    if args.rewrite_only:
        return 0

    sections = [summary(runs, binaries, args)]
    if args.check_cores:
        confirmed = f"The peers confirm {verdicts['unsat']} of {verdicts.total()} cores"
        sections.append(f"{confirmed}, and leave {verdicts['unknown']} open.")
    if lost := losses(runs, binaries, args.spellings):
        sections.append("## Losses\n\n" + report.table(["file", "binary", "lost", WRITTEN], lost))
    if faults := report.faults(runs):
        sections.append("## Faults\n\n" + "\n".join(f"- {fault}" for fault in faults))
    print("\n\n".join(sections))
    shares = (share(runs, binaries[0], spelling) for spelling in args.spellings)
    is_short = any((solved / files if files else 0) < args.min_share for solved, files in shares)
    return 1 if faults or is_short else 0


if __name__ == "__main__":
    run_command(main)
