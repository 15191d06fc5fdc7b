"""Job shops as QF_IDL scripts: is there a schedule within the optimum, and within one less?"""

import argparse
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

from harness import ROOT, SetupError, corpus, shops
from harness.corpus import Benchmark
from harness.shops import Instance
from harness.solvers import Solver

FOLDER = ROOT / "target" / "jobshop"


def write(instances: Iterable[Instance], farkas: Solver, out: Path) -> Iterator[Benchmark]:
    """Writes the two queries of each small instance whose optimum is known."""
    for instance in instances:
        if instance.is_small and instance.optimum:
            yield _write(instance, instance.optimum, "sat", farkas, out)
            yield _write(instance, instance.optimum - 1, "unsat", farkas, out)


def _write(instance: Instance, deadline: int, status: str, farkas: Solver, out: Path) -> Benchmark:
    flags = ["jobshop", "--emit-smtlib", f"--deadline={deadline}", str(instance.path)]
    run = subprocess.run([farkas.command[0], *flags], capture_output=True, text=True)
    if run.returncode != 0:
        raise SetupError(f"cannot write a query for {instance.name}: {run.stderr.strip()}")
    path = out / "QF_IDL" / instance.name / f"{instance.name}-{deadline}.smt2"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"(set-info :status {status})\n{run.stdout}")
    return Benchmark(path.resolve(), "QF_IDL")


def add_options(parser: argparse.ArgumentParser) -> None:
    """Adds the options that `choose` reads."""
    corpus.add_options(parser, required=False)
    parser.add_argument(
        "--shops", type=Path, metavar="DIR", help="add the queries of the job shops in this folder"
    )


def choose(args: argparse.Namespace, logics: list[str] | None, farkas: Solver) -> list[Benchmark]:
    """Like `corpus.choose`, among the sources and the queries, which `farkas` writes."""
    written = write(shops.listed(args.shops), farkas, FOLDER) if args.shops else ()
    sources = [*args.sources, *(query.path for query in written)]
    return corpus.choose(argparse.Namespace(**vars(args) | {"sources": sources}), logics)


def is_query(benchmark: Benchmark) -> bool:
    """Whether `choose` wrote this file."""
    return benchmark.path.is_relative_to(FOLDER.resolve())
