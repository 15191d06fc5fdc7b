#!/usr/bin/env python3
"""Measures farkas on job shops, one core per run. There are three parts.

queries: races SMT solvers on QF_IDL, with the deadline at the optimum and one below.
optima:  counts the optima that `farkas jobshop` and CP-SAT with one worker prove.
large:   runs `farkas jobshop` for a moment and for long, for validity, memory and the gap.

The first two take the instances with a known optimum and at most 300 operations, the third those
with more operations. The exit status is 1 after a wrong result or a crash.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import race
from harness import (
    ROOT,
    SetupError,
    corpus,
    queries,
    report,
    run_command,
    schedulers,
    shops,
    solvers,
)
from harness.launch import in_parallel
from harness.progress import Progress
from harness.racing import Race
from harness.schedulers import CP_SAT, Result
from harness.shops import Instance
from harness.solvers import Solver

# The process is to have ended after QUICK_SECONDS, so the search gets only a share of them.
QUICK_SECONDS = 2.0
QUICK_SHARE = 0.85

# A part gives a section of Markdown and a list of faults.
Section = tuple[str, list[str]]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path, help="instances in the format of JSPLIB, with their optima.tsv")
    add("--part", choices=PARTS, action="append", help="run this part (repeatable; default all)")
    add("--match", type=corpus.regex, metavar="REGEX", help="keep instances whose name matches")
    solvers.add_options(parser)
    add("--timeout", type=float, metavar="SECS", help="limit per run (default 10; for large, 30)")
    add("--jobs", type=int, default=1, help="runs at a time, each on its own core (default 1)")
    add("--out", type=Path, default=ROOT / "benchmarks" / "results" / "jobshop", metavar="DIR")
    args = parser.parse_args()
    if args.timeout is not None and args.timeout <= 0:
        parser.error("--timeout must be positive")
    return args


def smt_solvers(args: argparse.Namespace) -> list[Solver]:
    """Those that `--only` names apart from CP-SAT, or else all."""
    if not args.only:
        return solvers.select(args.solver, None)
    names = [name for name in args.only.split(",") if name != CP_SAT]
    return solvers.select(args.solver, ",".join(names)) if names else []


def our_schedulers(args: argparse.Namespace) -> list[Solver]:
    return [schedulers.jobshop(solver) for solver in smt_solvers(args) if solver.is_a("farkas")]


def race_queries(instances: list[Instance], args: argparse.Namespace) -> Section | None:
    contest = Race(smt_solvers(args), args.timeout or 10, check_models=False)
    chosen = [it for it in instances if it.is_small and it.optimum]
    if not (chosen and contest.solvers):
        return None
    [farkas] = solvers.select(args.solver, "farkas")
    files = list(queries.write(chosen, farkas, args.out))
    runs = race.record(contest, files, args.jobs, [], args.out / "runs.tsv")
    names = [solver.name for solver in contest.solvers]
    cells = {(Path(run.file).stem, run.solver): run for run in runs}
    rows = [
        [file.path.stem, *file.expected(file.path.read_bytes())]
        + [f"{run.seconds:.2f} s" if run.solved else run.outcome for run in own]
        for file in files
        for own in [[cells[file.path.stem, name] for name in names]]
    ]
    solved = (sum(run.solved for run in runs if run.solver == name) for name in names)
    rows.append(["solved", "", *(f"{count} of {len(files)}" for count in solved)])
    table = report.table(["query", "status", *names], rows)
    return f"## Queries in QF_IDL, {contest.timeout:g} s each\n\n{table}", report.faults(runs)


def run_all(
    instances: list[Instance], runs: list[tuple[Solver, float]], jobs: int
) -> tuple[dict[Instance, list[Result]], list[str]]:
    """By instance, a result for each scheduler and limit, made back to back; and the faults."""

    def work(instance: Instance) -> tuple[Instance, list[Result]]:
        return instance, [schedulers.run(scheduler, instance, limit) for scheduler, limit in runs]

    results, faults, progress = {}, [], Progress(len(instances))
    for instance, batch in in_parallel(work, instances, jobs, pin=1):
        results[instance] = batch
        for (scheduler, _), result in zip(runs, batch, strict=True):
            if result.fault:
                faults.append(f"{scheduler.name} on {instance.name}: {result.fault}")
                progress.note(faults[-1])
        progress.advance(instance.name)
    return {instance: results[instance] for instance in instances}, faults


def is_proof(result: Result, timeout: float) -> bool:
    return result.optimal and not result.fault and result.seconds <= timeout


def optima(instances: list[Instance], args: argparse.Namespace) -> Section | None:
    chosen = [instance for instance in instances if instance.is_small and instance.optimum]
    timeout, rivals = args.timeout or 10, our_schedulers(args)
    if chosen and CP_SAT in (args.only or CP_SAT).split(","):
        rivals.append(schedulers.cp_sat())
    if not (chosen and rivals):
        return None
    results, faults = run_all(chosen, [(rival, timeout) for rival in rivals], args.jobs)

    def cell(result: Result) -> str:
        if is_proof(result, timeout):
            return f"{result.seconds:.2f} s"
        return "fault" if result.fault else f"{result.lower_bound} to {result.makespan or '?'}"

    rows = [[it.name, str(it.optimum), *map(cell, batch)] for it, batch in results.items()]
    columns = zip(*results.values(), strict=True)
    proven = (sum(is_proof(result, timeout) for result in column) for column in columns)
    rows.append(["proven", "", *(f"{count} of {len(chosen)}" for count in proven)])
    table = report.table(["instance", "optimum", *(rival.name for rival in rivals)], rows)
    legend = "The time of the proof, or the bounds reached. CP-SAT's time leaves out its start-up."
    return f"## Optima, {timeout:g} s each\n\n{legend}\n\n{table}", faults


def large(instances: list[Instance], args: argparse.Namespace) -> Section | None:
    chosen = [instance for instance in instances if not instance.is_small]
    timeout, ours = args.timeout or 30, our_schedulers(args)
    if not (chosen and ours):
        return None
    limits = min(QUICK_SHARE * QUICK_SECONDS, timeout), timeout
    results, faults = run_all(chosen, [(it, limit) for it in ours for limit in limits], args.jobs)

    def cells(instance: Instance, quick: Result, long: Result) -> list[str]:
        is_prompt = quick.makespan and not quick.fault and quick.seconds <= QUICK_SECONDS
        gap = long.makespan / instance.upper - 1 if long.makespan and instance.upper else None
        return [
            str(instance.upper or "-"),
            str(quick.makespan) if is_prompt else "missed",
            f"{quick.seconds:.2f} s",
            "fault" if long.fault else f"{long.lower_bound} to {long.makespan}",
            "-" if gap is None else f"{gap:.1%}",
            f"{max(quick.peak_kib, long.peak_kib) / 1024:.0f} MiB",
        ]

    rows = (
        [instance.name, scheduler.name, *cells(instance, quick, long)]
        for instance, batch in results.items()
        for scheduler, quick, long in zip(ours, batch[::2], batch[1::2], strict=True)
    )
    header = ["instance", "solver", "listed", f"within {QUICK_SECONDS:g} s", "took"]
    table = report.table([*header, f"in {timeout:g} s", "gap", "peak"], rows)
    return f"## Larger instances\n\n{table}", faults


PARTS: dict[str, Callable[[list[Instance], argparse.Namespace], Section | None]] = {
    "queries": race_queries,
    "optima": optima,
    "large": large,
}


def main() -> int:
    args = parse_arguments()
    instances = shops.listed(args.folder)
    instances = [it for it in instances if not args.match or args.match.search(it.name)]
    args.out.mkdir(parents=True, exist_ok=True)
    faulty = []
    for name in dict.fromkeys(args.part or PARTS):
        if section := PARTS[name](instances, args):
            text, faults = section
            text += "".join(f"\n\nFault: {fault}" for fault in faults)
            print(text, end="\n\n", flush=True)
            (args.out / f"{name}.md").write_text(text + "\n")
            faulty.append(bool(faults))
    if not faulty:
        raise SetupError("no instance and solver are selected")
    return int(any(faulty))


if __name__ == "__main__":
    run_command(main)
