"""Z3 confirms the models, cores, optima and parts of random problems beyond arithmetic.

`FARKAS_PROBLEMS` sets the number of problems, and `FARKAS` the binary.
"""

import os
import subprocess
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pytest

from fuzz.generate import draw
from fuzz.portable import portable
from fuzz.sexpr import Script, Term, render
from fuzz.shapes import GROUPS
from harness import solvers
from harness.expressions import Expression, parse

COUNT = int(os.environ.get("FARKAS_PROBLEMS", 100))
CHECK: Term = ("check-sat",)
CONSTANTS = ("declare-const", "declare-fun")


@dataclass(frozen=True)
class Problem:
    preamble: Script
    formulas: list[Term]
    integers: list[str]

    def asserting(self, *more: Term) -> Script:
        return [*self.preamble, *(("assert", it) for it in (*self.formulas, *more))]


def frozen(expression: Expression) -> Term:
    return expression if isinstance(expression, str) else tuple(map(frozen, expression))


def run(program: str, script: Script, *flags: str) -> list[Term]:
    command = solvers.from_command(program, [program, *flags]).command
    process = subprocess.run(
        command, input=render(script), capture_output=True, text=True, timeout=60
    )
    assert not process.stderr
    return list(map(frozen, parse(process.stdout)))


def farkas(script: Script, *flags: str) -> list[Term]:
    return run(os.environ.get("FARKAS", "farkas"), script, *flags)


def z3(script: Script) -> Term:
    [answer] = run("z3", portable([*script, CHECK], "z3"), "-in", "-t:1000")
    return answer


def model(problem: Problem, _: Path) -> list[tuple[Term, Term]]:
    """The printed definitions take the place of the declarations."""
    answer, entries = farkas([*problem.asserting(), CHECK, ("get-model",)], "-t:2000")
    if answer != "sat":
        return []
    elements, definitions = defaultdict(list), {it[1]: it for it in entries}
    for _, name, _, sort in (it for it in entries if it[0] == "declare-fun"):
        elements[sort].append(name)
    script = []
    for command in problem.asserting():
        script.append(definitions[command[1]] if command[0] in CONSTANTS else command)
        if command[0] == "declare-sort" and (names := elements[command[1]]):
            script += [definitions[name] for name in names]
            script += [("assert", ("distinct", *names))] * (len(names) > 1)
    return [(z3(script), "sat")]


def core(problem: Problem, _: Path) -> list[tuple[Term, Term]]:
    named = {f"name{index}": formula for index, formula in enumerate(problem.formulas)}
    script = [("set-option", ":produce-unsat-cores", "true"), *problem.preamble]
    script += [("assert", ("!", formula, ":named", name)) for name, formula in named.items()]
    answer, names = farkas([*script, CHECK, ("get-unsat-core",)], "-t:2000")
    if answer != "unsat":
        return []
    return [(z3([*problem.preamble, *(("assert", named[name]) for name in names)]), "unsat")]


def optimum(problem: Problem, _: Path) -> list[tuple[Term, Term]]:
    """The bounds are loose, so that it is the formulas that decide if they can."""
    term = ("-", *problem.integers[:2]) if problem.integers else "0"
    bounds = ("<=", ("-", "20"), term, "20")
    script = [*problem.asserting(bounds), ("maximize", term), CHECK, ("get-objectives",)]
    answer, objectives = farkas(script, "-t:2000", "--check-models")
    assert answer in ("sat", "unsat", "unknown")
    if answer != "sat":
        return []
    [(_, best)] = objectives[1:]
    equal, above = (z3(problem.asserting(bounds, (relation, term, best))) for relation in "=>")
    return [(equal, "sat"), (above, "unsat")]


def parts(problem: Problem, folder: Path) -> list[tuple[Term, Term]]:
    """No model is in none of the parts, or in two."""
    whole = [*problem.asserting(), CHECK]
    (folder / "whole.smt2").write_text(render(whole))
    farkas([], "split", str(folder / "whole.smt2"), "--parts=4", f"--out={folder / 'parts'}")
    cubes = []
    for path in list((folder / "parts").iterdir()):
        added = list(map(frozen, parse(path.read_text())))[len(whole) - 1 : -1]
        cubes.append(("ite", ("and", "true", *(formula for _, formula in added)), "1", "0"))
        path.unlink()
    misplaced = ("distinct", ("+", "0", *cubes), "1")
    return [(z3(problem.asserting(misplaced)), "unsat")] if len(cubes) > 1 else []


@pytest.mark.parametrize("claims", [model, core, optimum, parts])
def test_z3_confirms(
    claims: Callable[[Problem, Path], list[tuple[Term, Term]]], tmp_path: Path
) -> None:
    verdicts: Counter[Term] = Counter()
    for index in range(COUNT):
        _, words, formulas = draw(0, index, GROUPS["objects"])
        problem = Problem(words.preamble, formulas, words.names("Int"))
        for found, expected in claims(problem, tmp_path):
            assert found in (expected, "unknown"), f"problem {index}"
            verdicts[found] += 1
    assert verdicts["sat"] + verdicts["unsat"] >= COUNT // 10
