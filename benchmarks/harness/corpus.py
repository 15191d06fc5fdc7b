"""Chooses the benchmark files."""

import argparse
import os
import random
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from harness import ROOT, SetupError, script
from harness.replies import ANSWERS

QUANTIFIER_FREE = ["QF_LIA", "QF_IDL", "QF_LRA", "QF_RDL", "QF_LIRA"]
WITH_FUNCTIONS = ["QF_UF", "QF_UFIDL", "QF_UFLIA", "QF_UFLRA"]
WITH_STRUCTURES = ["QF_AX", "QF_ALIA", "QF_AUFLIA", "QF_DT", "QF_UFDT", "QF_UFDTLIA"]
WITH_TRIGGERS = ["ALIA", "AUFLIA", "AUFLIRA", "UFLIA", "UFDTLIA"]


@dataclass(frozen=True)
class Benchmark:
    path: Path
    logic: str

    @property
    def name(self) -> str:
        """The path from the repository's root, which identifies the file from race to race."""
        return os.path.relpath(self.path, ROOT)

    @property
    def family(self) -> str:
        """The folder below the logic's, as in the SMT-LIB library, or else the file's own."""
        folders = self.path.parent.parts
        if self.logic in folders[:-1]:
            return folders[folders.index(self.logic) + 1]
        return self.path.parent.name

    def expected(self, text: bytes) -> list[str]:
        """One answer per check: from a sibling `.expected` file, or else from `:status`."""
        sibling = self.path.with_suffix(".expected")
        if sibling.exists():
            return [line for line in sibling.read_text().splitlines() if line in ANSWERS]
        return script.statuses(text)


def expand(sources: Iterable[Path]) -> Iterator[Path]:
    """The scripts in folders, script files and lists, whose lines are relative to the list."""
    for source in sources:
        if source.is_dir():
            yield from sorted(path.resolve() for path in source.rglob("*.smt2"))
        elif not source.exists():
            raise SetupError(f"{source} does not exist")
        elif source.suffix == ".smt2":
            yield source.resolve()
        else:
            lines = map(str.strip, source.read_text().splitlines())
            yield from expand(source.parent / line for line in lines if line and line[0] != "#")


def regex(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def add_options(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """Adds the options that `choose` reads."""
    add = parser.add_argument
    count = "+" if required else "*"
    add("sources", nargs=count, type=Path, help="folders, .smt2 files, or lists with a path a line")
    add("--match", type=regex, metavar="REGEX", help="keep files whose path matches")
    add("--sample", type=int, metavar="N", help="keep N files, drawn at random")


def choose(
    args: argparse.Namespace, logics: list[str] | None, exclude: Iterable[Path] = (), seed: int = 0
) -> list[Benchmark]:
    """Applies the filters, then draws the sample from what is left."""
    match, sample = args.match, args.sample
    paths = sorted(set(expand(args.sources)) - set(expand(exclude)))
    matching = (path for path in paths if not match or match.search(str(path)))
    benchmarks = (Benchmark(path, script.logic(path.read_bytes())) for path in matching)
    chosen = [benchmark for benchmark in benchmarks if not logics or benchmark.logic in logics]
    if sample is not None and 0 <= sample < len(chosen):
        chosen = sorted(random.Random(seed).sample(chosen, sample), key=lambda b: b.path)
    if not chosen:
        raise SetupError("no file is selected")
    return chosen
