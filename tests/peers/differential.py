#!/usr/bin/env python3
"""Compares farkas with Z3 and Yices on seeded random scripts, and has it check its models.

With quantifiers or nonlinear terms the peers are Z3 and cvc5, which also confirm unsat cores.
An `unknown` is no failure; the column `missed` counts those that a peer decides.

The exit status is 1 if farkas contradicts the peers that answered, reports an error or crashes,
or if too few scripts could be compared; it is 2 if a solver is missing.
"""

import argparse
import shlex
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "benchmarks"))

from fuzz.generate import Case, generate
from fuzz.oracle import Comparison, Oracle, peers_for
from fuzz.sexpr import render
from fuzz.shapes import GROUPS, SHAPES
from fuzz.shrink import shrink
from harness import ROOT, report, run_command, solvers
from harness.launch import cores, in_parallel
from harness.progress import Progress
from harness.replies import Outcome

PEERS = ["z3", "yices", "cvc5"]
COLUMNS = ["scripts", "compared", "sat", "unsat", "failed", "timeout", "unknown", "missed"]
COLUMNS += [*(f"no {peer}" for peer in PEERS), "peers differ"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--seed", type=int, default=0, help="chooses the scripts")
    add("--count", type=int, default=1000, help="number of scripts")
    add("--shapes", default="arithmetic,objects", help="kinds of script, or groups of them")
    add("--jobs", type=int, default=len(cores()), help="scripts at a time")
    add("--farkas", default="farkas", metavar="PATH", help="'farkas' is the release build")
    add("--farkas-args", default="", metavar="ARGS", help="as in --farkas-args='--seed 3'")
    add("--timeout", type=float, default=1, metavar="SECS", help="limit per solver and script")
    add("--min-compared", type=float, default=0.9, metavar="SHARE", help="fail below this share")
    add("--max-failures", type=int, default=3, metavar="N", help="stop after this many")
    add("--shrink-seconds", type=float, default=20, metavar="SECS", help="limit per failure")
    add("--out", type=Path, default=ROOT / "target" / "differential", help="for saved scripts")
    args = parser.parse_args()
    args.shapes = [shape for name in args.shapes.split(",") for shape in GROUPS.get(name, [name])]
    if not set(args.shapes) <= set(SHAPES):
        parser.error(f"the shapes are {', '.join([*GROUPS, *SHAPES])}")
    if min(args.count, args.timeout, args.max_failures) <= 0:
        parser.error("--count, --timeout and --max-failures must be positive")
    return args


def tally(result: Comparison) -> Counter[str]:
    """What one script adds to each column. `sat` and `unsat` count confirmed checks."""
    outcome = result.farkas.outcome
    flags = {
        "scripts": True,
        "compared": bool(result.compared),
        "failed": outcome.is_fault,
        "timeout": outcome is Outcome.TIMEOUT,
        "unknown": outcome is Outcome.UNKNOWN,
        "peers differ": result.peers_disagree,
    }
    flags |= {f"no {name}": v.outcome is not Outcome.SOLVED for name, v in result.peers.items()}
    raised = [column for column, flag in flags.items() if flag]
    return Counter(raised + result.compared + ["missed"] * result.missed)


def save(folder: Path, case: Case, result: Comparison, suffix: str) -> Path:
    """Writes the script under a comment with what each solver said."""
    verdicts = {"farkas": result.farkas} | result.peers
    notes = (f"; {n}: {v.outcome} [{' '.join(v.answers)}] {v.detail}" for n, v in verdicts.items())
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{case.name}.{suffix}.smt2"
    path.write_text("".join(f"{note.rstrip()}\n" for note in notes) + render(case.script))
    return path


def save_shrunk(args: argparse.Namespace, oracle: Oracle, case: Case, result: Comparison) -> Path:
    script = shrink(
        case.script, lambda s: oracle.compare(s).fails_like(result), args.shrink_seconds
    )
    return save(args.out, Case(case.name, case.shape, script), oracle.compare(script), "shrunk")


def main() -> int:
    args = parse_arguments()
    farkas = solvers.from_command("farkas", [args.farkas, *shlex.split(args.farkas_args)])
    peers = {shape: peers_for(SHAPES[shape][1][0], args.timeout) for shape in args.shapes}
    oracles = {shape: Oracle(farkas, peers[shape], args.timeout) for shape in args.shapes}

    def examine(index: int) -> tuple[Case, Comparison]:
        case = generate(args.seed, index, args.shapes)
        return case, oracles[case.shape].compare(case.script)

    total: Counter[str] = Counter()
    by_shape: dict[str, Counter[str]] = {shape: Counter() for shape in args.shapes}
    failures = []
    progress = Progress(args.count)
    for case, result in in_parallel(examine, range(args.count), args.jobs, pin=0):
        counts = tally(result)
        total += counts
        by_shape[case.shape] += counts
        outcome = result.farkas.outcome
        if result.peers_disagree:
            progress.note(f"the peers disagree on {save(args.out, case, result, 'disputed')}")
        if outcome is not Outcome.SOLVED:
            path = save(args.out, case, result, outcome)
        if outcome.is_fault:
            progress.note(f"{outcome.upper()} on {path}: {result.farkas.detail}")
            failures.append((case, result))
        progress.advance(", ".join(f"{total[c]} {c}" for c in ("compared", "failed", "timeout")))
        if len(failures) >= args.max_failures:
            break

    rows = by_shape | {"all": total}
    cells = ([name, *(str(row[column]) for column in COLUMNS)] for name, row in rows.items())
    print(report.table(["shape", *COLUMNS], cells), flush=True)
    if total["timeout"] or total["unknown"]:
        print(f"The scripts that farkas left undecided are in {args.out}")
    for case, result in failures:
        path = save_shrunk(args, oracles[case.shape], case, result)
        print(f"FAILED: {result.farkas.outcome}, shrunk to {path}")
    too_few = total["compared"] < args.min_compared * args.count
    if too_few and not failures:
        print(f"FAILED: only {total['compared']} of {args.count} scripts were compared")
    return 1 if failures or too_few else 0


if __name__ == "__main__":
    run_command(main)
