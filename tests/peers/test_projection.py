"""Z3 confirms that each elimination of `crates/project` gives an equivalent formula."""

import re
import subprocess
from dataclasses import dataclass, replace

import pytest

from harness import ROOT, solvers

METHODS = ["fourier-motzkin", "omega", "cooper", "generators", "hull"]
COUNT = 60


@dataclass(frozen=True)
class Elimination:
    """The claim that `result` holds exactly if `problem` does for some values of `bound`."""

    free: str
    bound: str
    problem: str
    result: str

    def query(self) -> str:
        """Commands that answer `unsat` if the claim is true."""
        declarations = re.sub(r"\((\w+) ", r"(declare-const \1 ", self.free)
        closed = f"(exists ({self.bound}) {self.problem})" if self.bound else self.problem
        check = "(check-sat-using (then simplify qsat))"
        return f"{declarations}(assert (distinct {closed} {self.result})){check}(reset)\n"


def eliminations(method: str) -> list[Elimination]:
    command = ["cargo", "run", "--quiet", "--package", "farkas-project"]
    command += ["--example", "equivalences", "--", method, str(COUNT)]
    output = subprocess.check_output(command, cwd=ROOT, text=True, timeout=600)
    return [Elimination(*line.split("\t")) for line in output.splitlines()]


def answers(claims: list[Elimination]) -> list[str]:
    command = [*solvers.require_peer("z3").command, "-in"]
    script = "".join(claim.query() for claim in claims)
    return subprocess.check_output(command, input=script, text=True, timeout=120).splitlines()


@pytest.mark.parametrize("method", METHODS)
def test_z3_confirms_each_result_and_refutes_those_of_other_problems(method: str) -> None:
    claims = eliminations(method)
    assert answers(claims) == ["unsat"] * COUNT
    alike = [claim for claim in claims if claim.free == claims[0].free][:20]
    swapped = [replace(claim, result=alike[i - 1].result) for i, claim in enumerate(alike)]
    assert "sat" in answers(swapped)
