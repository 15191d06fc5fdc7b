#!/usr/bin/env python3
"""Replays what program verifiers sent to Z3, with a limit on the time for each check, or *goal*.

The recordings of each tool are in a folder of its name, as NAME.smt2, NAME.argv and NAME.expected.
For each tool this prints the share of the recorded `sat` and `unsat` that a solver gives too, and
its time against Z3's in this run. With --stability it counts the goals whose verdict changes when
the assertions are shuffled and the symbols renamed.

The exit status is 1 if farkas contradicts a recording, fails a command or misses --min-share, and 2
if the scripts could not be run.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from harness import commands, corpus, run_command, solvers
from harness.corpus import Benchmark
from harness.disguises import disguise
from harness.launch import in_parallel, launch
from harness.replies import contradiction, judge
from harness.solvers import Solver

SEEDS = range(1, 6)
# The time that a whole recording may take, in limits on a goal.
MOST_GOALS = 30


@dataclass(frozen=True)
class Replay:
    """One solver on one recording."""

    tool: str
    name: str
    solver: Solver
    expected: list[str]
    # The answers to the recording itself, and then under each seed.
    answers: list[list[str]]
    seconds: float
    faults: list[str]

    @property
    def definite(self) -> int:
        return sum(answer != "unknown" for answer in self.expected)

    @property
    def given(self) -> int:
        pairs = zip(self.answers[0], self.expected, strict=True)
        return sum(ours == theirs != "unknown" for ours, theirs in pairs)

    @property
    def unstable(self) -> int:
        return sum(len(set(verdicts)) > 1 for verdicts in zip(*self.answers, strict=True))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    corpus.add_options(parser)
    solvers.add_options(parser)
    parser.set_defaults(only="farkas,z3")
    add("--timeout", type=float, default=2, metavar="SECS", help="limit per goal (default 2)")
    add("--jobs", type=int, default=1, help="runs at a time, each on its own core (default 1)")
    add("--stability", action="store_true", help=f"also run under {len(SEEDS)} disguises")
    add("--min-share", type=float, default=0, metavar="SHARE", help="for each tool, as in 0.97")
    add("--misses", action="store_true", help="list the files with missing or unstable answers")
    args = parser.parse_args()
    if args.timeout < 0.001:
        parser.error("--timeout must be at least 0.001")
    return args


def flags_of(recording: Path, timeout: float) -> list[str]:
    """The tool's own flags, with this run's limit in place of its limit, and no statistics."""
    recorded = recording.with_suffix(".argv")
    words = recorded.read_text().split()[1:] if recorded.exists() else []
    kept = [it for it in words if not it.startswith(("-", "/")) and "=" in it]
    return ["-smt2", f"-t:{round(1000 * timeout)}", *kept]


def is_limit(command: commands.Command) -> bool:
    return command.head == "set-option" and command.arguments[0].lower() == ":timeout"


def replay(benchmark: Benchmark, racing: list[Solver], args: argparse.Namespace) -> list[Replay]:
    text, tool = benchmark.path.read_bytes(), benchmark.path.parent.name
    expected, flags = benchmark.expected(text), flags_of(benchmark.path, args.timeout)
    script = [command for command in commands.read(text) if not is_limit(command)]
    texts = [commands.write(script), *(disguise(script, it) for it in SEEDS if args.stability)]
    limit, replays = 1 + args.timeout * min(len(expected), MOST_GOALS), []
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{seed}.smt2") for seed in range(len(texts))]
        for path, contents in zip(paths, texts, strict=True):
            path.write_bytes(contents)
        for solver in racing:
            processes = [launch([*solver.command, *flags, str(path)], limit) for path in paths]
            answers, faults = [], []
            for seed, process in enumerate(processes):
                verdict = judge(process, expected)
                answers.append([*verdict.answers, *["unknown"] * len(expected)][: len(expected)])
                place = f"{solver.name} on {benchmark.name}" + (f", seed {seed}" if seed else "")
                if (index := contradiction(answers[-1], expected)) is not None:
                    faults.append(f"{place}: {answers[-1][index]} at check {index + 1}")
                # A newer Z3 refuses some options of the one that was recorded.
                elif solver.is_a("farkas") and "unsupported" in process.stdout.splitlines():
                    faults.append(f"{place}: a command is unsupported")
                elif solver.is_a("farkas") and verdict.outcome.is_fault:
                    faults.append(f"{place}: {verdict.detail}")
            seconds = processes[0].seconds
            replays.append(Replay(tool, benchmark.name, solver, expected, answers, seconds, faults))
    return replays


def share(replays: list[Replay]) -> float:
    definite = sum(it.definite for it in replays)
    return sum(it.given for it in replays) / definite if definite else 1


def row(replays: list[Replay], baseline: dict[str, float], stability: bool) -> list[str]:
    ratios = [it.seconds / baseline[it.name] for it in replays if it.name in baseline]
    return [
        replays[0].tool,
        replays[0].solver.name,
        str(sum(len(it.expected) for it in replays)),
        f"{sum(it.given for it in replays)} of {sum(it.definite for it in replays)}",
        f"{share(replays):.1%}",
        f"{sum(it.seconds for it in replays):.1f}",
        f"{geometric_mean(ratios):.2f}" if ratios else "-",
        *([str(sum(it.unstable for it in replays))] if stability else []),
    ]


def main() -> int:
    args = parse_arguments()
    racing, benchmarks = solvers.select(args.solver, args.only), corpus.choose(args, None)
    batches = in_parallel(lambda it: replay(it, racing, args), benchmarks, args.jobs, pin=1)
    done = sorted((it for batch in batches for it in batch), key=lambda it: it.name)
    groups: dict[tuple[str, str], list[Replay]] = {}
    for it in done:
        groups.setdefault((it.tool, it.solver.name), []).append(it)

    baseline = {it.name: it.seconds for it in done if it.solver.name == "z3"}
    header = ["tool", "solver", "goals", "definite answers", "share", "seconds", "time to Z3's"]
    header += ["unstable goals"] * args.stability
    rows = [row(group, baseline, args.stability) for group in groups.values()]
    for cells in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(cells)} |")
    for it in done if args.misses else ():
        if it.given < it.definite or it.unstable:
            counts = f"{it.definite - it.given} missing, {it.unstable} unstable"
            print(f"- {it.solver.name} on {it.name}: {counts}")

    ours = [group for group in groups.values() if group[0].solver.is_a("farkas")]
    short = [group[0].tool for group in ours if share(group) < args.min_share]
    for fault in (fault for it in done for fault in it.faults):
        print(f"fault: {fault}", file=sys.stderr)
    for tool in short:
        print(f"fault: the share for {tool} is below {args.min_share}", file=sys.stderr)
    return int(bool(short) or any(it.faults for group in ours for it in group))


if __name__ == "__main__":
    run_command(main)
