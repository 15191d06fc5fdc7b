#!/usr/bin/env python3
"""Measures how many files that farkas finds unsatisfiable get a proof, and at what cost.

The exit status is 1 if a proof is refused, or if fewer files than asked for get one.
"""

import argparse
import resource
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from harness import corpus, report, run_command, script, solvers
from harness.expressions import without_outer_lets
from harness.launch import Process, in_parallel, launch

CARCARA_FLAGS = ["--expand-let-bindings", "--apply-function-defs", "--allow-int-real-subtyping"]

# Carcara takes quadratic time to read nested `let`, so beyond this many it gets names instead.
DEEP_LETS = 200

# A run that is quicker than this is repeated, and its least time counts.
SHORT_SECONDS = 0.1


@dataclass
class Result:
    benchmark: corpus.Benchmark
    plain: float
    proving: float | None = None
    checking: float = 0.0
    size: int = 0
    fault: str = ""
    carcara: str = "-"
    is_deep: bool = False


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    corpus.add_options(parser)
    add("--timeout", type=float, default=10, metavar="SECS", help="limit without a proof")
    add("--proof-timeout", type=float, default=30, metavar="SECS", help="limit with one")
    add("--min-share", type=float, default=0.9, help="fail if fewer files get a proof")
    add("--jobs", type=int, default=1, help="files at a time, each on its own core")
    add("--farkas", default="farkas", metavar="PATH", help="'farkas' is the release build")
    add("--carcara", type=Path, metavar="PATH", help="check each proof with Carcara too")
    add("--carcara-timeout", type=float, default=600, metavar="SECS", help="its limit")
    add("--list", action="store_true", help="print a line for each file")
    return parser.parse_args()


def quickest(argv: list[str], timeout: float) -> Process:
    first = launch(argv, timeout)
    repeats = [launch(argv, timeout) for _ in range(2 if first.seconds < SHORT_SECONDS else 0)]
    return min([first, *repeats], key=lambda process: process.seconds)


def measure(args: argparse.Namespace, farkas: str, benchmark: corpus.Benchmark) -> Result | None:
    text = benchmark.path.read_bytes()
    if benchmark.expected(text) == ["sat"]:
        return None
    with tempfile.TemporaryDirectory() as folder:
        problem, proof = Path(folder, "script.smt2"), Path(folder, "proof.alethe")
        problem.write_bytes(script.hide_status(text))
        plain = quickest([farkas, "--seed=0", str(problem)], args.timeout)
        if plain.stdout != "unsat\n":
            return None
        result = Result(benchmark, plain.seconds)
        proving = quickest([farkas, f"--proof={proof}", str(problem)], args.proof_timeout)
        if proving.timed_out:
            return result
        checking = quickest([farkas, "check", str(problem), str(proof)], 600)
        if proving.stdout != "unsat\n" or checking.code != 0:
            result.fault = (proving.stdout + checking.stderr).replace("\n", " ")
            return result
        result.proving, result.checking = proving.seconds, checking.seconds
        result.size = proof.stat().st_size
        if args.carcara and b":rule arith_def" not in proof.read_bytes():
            result.is_deep = text.count(b"(let ") > DEEP_LETS
            if result.is_deep:
                problem.write_text(without_outer_lets(problem.read_text()))
            argv = [str(args.carcara), "check", *CARCARA_FLAGS, str(proof), str(problem)]
            verdict = launch(argv, args.carcara_timeout)
            result.carcara = "timeout" if verdict.timed_out else verdict.stdout.strip()
            if result.carcara not in ("valid", "timeout"):
                result.fault = f"Carcara: {verdict.stdout} {verdict.stderr[:300]}"
    return result


def row(name: str, results: list[Result]) -> list[str]:
    proved = [(r.plain, r.proving, r.checking) for r in results if r.proving is not None]
    ratios = [
        f"{geometric_mean((t[column] + shift) / (t[0] + shift) for t in proved):.2f}"
        for shift in (report.SHIFT_SECONDS, 0)
        for column in (1, 2)
        if proved
    ]
    valid = sum(result.carcara == "valid" for result in results)
    largest = max(result.size for result in results) / 1e6
    counts = [str(len(results)), str(len(proved)), str(valid)]
    return [name, *counts, *(ratios or ["-"] * 4), f"{largest:.1f}"]


def main() -> int:
    args = parse_arguments()
    farkas = solvers.from_command("farkas", [args.farkas]).command[0]
    logics = corpus.QUANTIFIER_FREE
    benchmarks = corpus.choose(args, logics)
    if args.carcara:
        # It recurses on terms.
        resource.setrlimit(
            resource.RLIMIT_STACK, (resource.getrlimit(resource.RLIMIT_STACK)[1],) * 2
        )
    results = []
    for r in in_parallel(lambda b: measure(args, farkas, b), benchmarks, args.jobs, pin=1):
        results += [r] if r else []
        if r and (args.list or r.fault or r.proving is None):
            times = f"{r.plain:.4f} {r.proving or float('inf'):.4f} {r.checking:.4f}"
            print(r.benchmark.name, times, r.size, r.carcara, r.fault, flush=True)
    groups = {logic: [r for r in results if r.benchmark.logic == logic] for logic in logics}
    for family in ("nec-smt", "rings", "rings_preprocessed", "cut_lemmas"):
        groups[family] = [r for r in results if r.benchmark.family == family]
    rows = [row(name, group) for name, group in (groups | {"all": results}).items() if group]
    ratios = ["proving", "checking", "proving, unshifted", "checking, unshifted"]
    print(report.table(["files", "unsat", "proved", "Carcara", *ratios, "largest MB"], rows))
    if args.carcara:
        print(f"Carcara got {sum(r.is_deep for r in results)} problems with names in place of let.")
    proved = sum(result.proving is not None for result in results)
    is_short = not results or proved < args.min_share * len(results)
    return 1 if is_short or any(result.fault for result in results) else 0


if __name__ == "__main__":
    run_command(main)
