#!/usr/bin/env python3
"""Measures how many files that farkas finds unsatisfiable get a proof, and at what cost.

A job-shop query counts as proved only if its proof and the check together fit in --proof-timeout.
Several binaries take each file in turn, and each checks its own proofs.

The exit status is 1 if a proof is refused, or if the first binary proves a smaller share than asked
for, either of the job-shop queries or of the other files.
"""

import argparse
import re
import resource
import tempfile
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from statistics import geometric_mean

from harness import corpus, queries, report, run_command, script, solvers
from harness.expressions import without_outer_lets
from harness.launch import Process, in_parallel, launch
from harness.solvers import Solver

LOGICS = (
    corpus.QUANTIFIER_FREE + corpus.WITH_FUNCTIONS + corpus.WITH_STRUCTURES + corpus.WITH_TRIGGERS
)

CARCARA_FLAGS = ["--expand-let-bindings", "--apply-function-defs", "--allow-int-real-subtyping"]

# The rules of farkas, which Carcara does not know.
OWN_RULE = re.compile(
    rb":rule (?:arith_def|div_def|poly_subst|poly_sign|unary_resource|pigeonhole|array_\w+"
    rb"|datatype_\w+|exists_inst|skolemize)\b|\(declare-fun "
)

# The error for a refutation that rests on the elimination of quantifiers.
UNPROVABLE = "there are no proofs for formulas with quantifiers"

# Carcara takes quadratic time to read nested `let`, so beyond this many it gets names instead.
DEEP_LETS = 200

# A run that is quicker than this is repeated, and its least time counts.
SHORT_SECONDS = 0.1


@dataclass
class Result:
    benchmark: corpus.Benchmark
    binary: Solver
    plain: float
    proving: float | None = None
    checking: float = 0.0
    size: int = 0
    is_standard: bool = False
    fault: str = ""
    carcara: str = "-"
    is_deep: bool = False


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    queries.add_options(parser)
    add("--timeout", type=float, default=10, metavar="SECS", help="limit without a proof")
    add("--proof-timeout", type=float, default=30, metavar="SECS", help="limit with one")
    add("--min-share", type=float, default=0.9, help="fail if fewer files get a proof")
    add("--jobs", type=int, default=1, help="files at a time, each on its own core")
    solvers.add_binaries_option(parser)
    add("--carcara", type=Path, metavar="PATH", help="check each proof with Carcara too")
    add("--carcara-timeout", type=float, default=600, metavar="SECS", help="its limit")
    add("--list", action="store_true", help="print a line for each file")
    return parser.parse_args()


def quickest(argv: list[str], timeout: float) -> Process:
    first = launch(argv, timeout)
    repeats = [launch(argv, timeout) for _ in range(2 if first.seconds < SHORT_SECONDS else 0)]
    return min([first, *repeats], key=lambda process: process.seconds)


def measure(args: argparse.Namespace, binary: Solver, benchmark: corpus.Benchmark) -> Result | None:
    farkas, text = binary.command[0], benchmark.path.read_bytes()
    if benchmark.expected(text) == ["sat"]:
        return None
    with tempfile.TemporaryDirectory() as folder:
        problem, proof = Path(folder, "script.smt2"), Path(folder, "proof.alethe")
        problem.write_bytes(script.hide_status(text))
        plain = quickest([farkas, "--seed=0", str(problem)], args.timeout)
        if plain.stdout != "unsat\n":
            return None
        result = Result(benchmark, binary, plain.seconds)
        proving = quickest([farkas, f"--proof={proof}", str(problem)], args.proof_timeout)
        if proving.timed_out or UNPROVABLE in proving.stdout:
            return result
        checking = quickest([farkas, "check", str(problem), str(proof)], 600)
        if proving.stdout != "unsat\n" or checking.code != 0:
            result.fault = (proving.stdout + checking.stderr).replace("\n", " ")
            return result
        if queries.is_query(benchmark) and proving.seconds + checking.seconds > args.proof_timeout:
            return result
        result.proving, result.checking = proving.seconds, checking.seconds
        result.size = proof.stat().st_size
        result.is_standard = not OWN_RULE.search(proof.read_bytes())
        if args.carcara and result.is_standard:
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
    standard = sum(result.is_standard for result in results)
    counts = map(str, [len(results), len(proved), standard, valid])
    return [name, *counts, *(ratios or ["-"] * 4), f"{largest:.1f}"]


def halves(results: list[Result]) -> tuple[list[Result], list[Result]]:
    """The results on the given files, and those on the job-shop queries."""
    files = [r for r in results if not queries.is_query(r.benchmark)]
    return files, [r for r in results if queries.is_query(r.benchmark)]


def groups(results: list[Result]) -> dict[str, list[Result]]:
    """The rows of a table."""
    files, shops = halves(results)
    found = {name: [r for r in files if r.benchmark.logic == name] for name in LOGICS}
    for family in ("nec-smt", "rings", "rings_preprocessed", "cut_lemmas"):
        found[family] = [r for r in files if r.benchmark.family == family]
    found |= {"all but job shops" if shops else "all": files, "job shops": shops}
    return {name: group for name, group in found.items() if group}


def summary(results: list[Result]) -> str:
    counts = ["unsat", "proved", "standard", "Carcara"]
    ratios = ["proving", "checking", "proving, unshifted", "checking, unshifted"]
    rows = (row(name, group) for name, group in groups(results).items())
    return report.table(["files", *counts, *ratios, "largest MB"], rows)


def comparison(results: list[Result], baseline: list[Result]) -> str:
    """The costs of one binary as ratios to those of another, on the files that both prove."""
    others = {r.benchmark: r for r in baseline if r.proving is not None}

    def costs(result: Result) -> list[float]:
        times = [result.plain, result.proving or 0, result.checking]
        return [*(seconds + report.SHIFT_SECONDS for seconds in times), max(result.size, 1)]

    def cells(group: list[Result]) -> list[str]:
        pairs = [zip(costs(r), costs(others[r.benchmark]), strict=True) for r in group]
        columns = zip(*([own / other for own, other in pair] for pair in pairs), strict=True)
        return [str(len(group)), *(f"{geometric_mean(column):.2f}" for column in columns)]

    both = [r for r in results if r.proving is not None and r.benchmark in others]
    rows = ([name, *cells(group)] for name, group in groups(both).items())
    return report.table(["files", "both prove", "solving", "proving", "checking", "size"], rows)


def is_short(results: list[Result], share: float) -> bool:
    parts = halves(results)
    return not results or any(
        sum(r.proving is not None for r in it) < share * len(it) for it in parts
    )


def main() -> int:
    args = parse_arguments()
    first, *others = binaries = solvers.binaries(args.farkas)
    benchmarks = queries.choose(args, LOGICS, first)
    if args.carcara:
        # It recurses on terms.
        resource.setrlimit(
            resource.RLIMIT_STACK, (resource.getrlimit(resource.RLIMIT_STACK)[1],) * 2
        )

    def work(benchmark: corpus.Benchmark) -> list[Result]:
        return [r for binary in binaries if (r := measure(args, binary, benchmark))]

    results: dict[Solver, list[Result]] = {binary: [] for binary in binaries}
    for r in chain.from_iterable(in_parallel(work, benchmarks, args.jobs, pin=1)):
        results[r.binary].append(r)
        if args.list or r.fault or r.proving is None:
            name = f"{r.binary.name} {r.benchmark.name}" if others else r.benchmark.name
            times = f"{r.plain:.4f} {r.proving or float('inf'):.4f} {r.checking:.4f}"
            print(name, times, r.size, r.carcara, r.fault, flush=True)
    for binary, own in results.items():
        print((f"\n## {binary.name}\n\n" if others else "") + summary(own))
        if args.carcara:
            print(f"Carcara got {sum(r.is_deep for r in own)} problems with names in place of let.")
    for other in others:
        print(f"\n## {first.name}, as ratios to {other.name}\n")
        print(comparison(results[first], results[other]))
    is_faulty = any(r.fault for own in results.values() for r in own)
    return 1 if is_faulty or is_short(results[first], args.min_share) else 0


if __name__ == "__main__":
    run_command(main)
