#!/usr/bin/env python3
"""Races farkas and the installed peers over SMT-LIB scripts, by default one core per run.

Writes runs.tsv, summary.md and cactus.svg. The exit status is 1 after a wrong answer,
a disagreement, a bad model, an error or a crash, and 2 if the race could not be run.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path

from harness import ROOT, SetupError, corpus, plot, report, run_command, runs, solvers
from harness.progress import Progress
from harness.racing import Race
from harness.replies import Outcome


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    corpus.add_options(parser)
    add("--exclude", type=Path, action="append", default=[], metavar="LIST", help="leave these out")
    add("--logics", type=lambda text: text.split(","), help="keep these, as in QF_LIA,QF_IDL")
    add("--seed", type=int, default=0, help="seed of the sample (default 0)")
    solvers.add_options(parser)
    add("--timeout", type=float, default=10, metavar="SECS", help="limit per run (default 10)")
    add("--jobs", type=int, default=1, help="runs at a time, each on its own core (default 1)")
    add("--cores", type=int, default=1, help="cores for each run (default 1)")
    add("--check-models", action="store_true", help="pass --check-models to farkas")
    add("--baseline", metavar="NAME", help="solver that time ratios refer to (default yices)")
    add("--reuse", type=Path, metavar="RUNS.tsv", help="take the solvers not being run from here")
    add("--losses", type=int, metavar="N", help="list the N worst files against the baseline")
    add("--slow", type=float, metavar="SECS", help="also compare where the baseline takes longer")
    add("--out", type=Path, default=ROOT / "benchmarks" / "results", metavar="DIR")
    args = parser.parse_args()
    if args.timeout <= 0 or args.cores <= 0:
        parser.error("--timeout and --cores must be positive")
    return args


def reusable_runs(path: Path, race: Race, benchmarks: list[corpus.Benchmark]) -> list[runs.Run]:
    """Earlier runs on these files by solvers outside the race, with a warning if unfair."""
    files = {benchmark.name for benchmark in benchmarks}
    racing = {solver.name for solver in race.solvers}
    kept = [run for run in runs.read(path) if run.file in files and run.solver not in racing]
    if not kept:
        raise SetupError(f"{path} has no run of another solver on these files")
    for solver, count in Counter(run.solver for run in kept).items():
        if count < len(files):
            print(f"warning: {path} has {solver} on {count} of {len(files)} files", file=sys.stderr)
    if any(run.outcome is Outcome.TIMEOUT and run.seconds < race.timeout for run in kept):
        print(f"warning: {path} was made with a shorter --timeout", file=sys.stderr)
    return [run.within(race.timeout) for run in kept]


def record(
    race: Race, benchmarks: list[corpus.Benchmark], jobs: int, reused: list[runs.Run], log: Path
) -> list[runs.Run]:
    """Runs the race, appending to the log and announcing faults as it goes."""
    done = list(reused)
    solved = Counter({solver.name: 0 for solver in race.solvers})
    progress = Progress(len(benchmarks))
    with log.open("w") as file:
        print(runs.HEADER, *(run.line() for run in reused), sep="\n", file=file)
        for batch in race.run(benchmarks, jobs):
            print(*(run.line() for run in batch), sep="\n", file=file, flush=True)
            done += batch
            solved.update(run.solver for run in batch if run.solved)
            for fault in report.faults(batch):
                progress.note(fault)
            progress.advance("solved: " + ", ".join(f"{name} {n}" for name, n in solved.items()))
    return done


def main() -> int:
    args = parse_arguments()
    race = Race(solvers.select(args.solver, args.only), args.timeout, args.check_models, args.cores)
    benchmarks = corpus.choose(args, args.logics, args.exclude, args.seed)
    log = args.out / "runs.tsv"
    if args.reuse and args.reuse.resolve() == log.resolve():
        raise SetupError(f"this race would overwrite {args.reuse}: give it another --out")
    reused = reusable_runs(args.reuse, race, benchmarks) if args.reuse else []
    names = list(dict.fromkeys([s.name for s in race.solvers] + [run.solver for run in reused]))
    baseline = args.baseline or "yices"
    if baseline not in names and (args.baseline or args.losses or args.slow):
        raise SetupError(f"the baseline {baseline} is neither run nor reused")

    args.out.mkdir(parents=True, exist_ok=True)
    done = record(race, benchmarks, args.jobs, reused, log)

    sections = [report.summary(done, names, baseline, args.timeout)]
    if args.slow:
        sections += (report.slow(done, n, baseline, args.slow) for n in names if n != baseline)
    if args.losses:
        ours = [solver for solver in race.solvers if solver.is_a("farkas")] or race.solvers
        losers = (solver.name for solver in ours if solver.name != baseline)
        sections += (report.losses(done, name, baseline, args.losses) for name in losers)
    if faults := report.faults(done):
        sections.append("## Faults\n\n" + "\n".join(f"- {fault}" for fault in faults))
    text = "\n\n".join(sections)
    print(text)
    (args.out / "summary.md").write_text(text + "\n")
    (args.out / "cactus.svg").write_text(plot.cactus(done, names, args.timeout))
    return 1 if faults else 0


if __name__ == "__main__":
    run_command(main)
