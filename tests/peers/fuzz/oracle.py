"""Runs farkas and the peers on one script and compares their answers."""

import re
import tempfile
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from fuzz.portable import portable
from fuzz.sexpr import Script, count, render
from harness.launch import launch
from harness.replies import Outcome, Verdict, contradiction, judge
from harness.solvers import Solver


@dataclass(frozen=True)
class Comparison:
    farkas: Verdict
    peers: dict[str, Verdict]
    # For each check, what the peers that answered agree on, or `unknown`.
    consensus: list[str]

    @property
    def compared(self) -> list[str]:
        """The answers of farkas that the peers confirm."""
        pairs = zip(self.farkas.answers, self.consensus, strict=False)
        return [ours for ours, theirs in pairs if ours == theirs != "unknown"]

    @property
    def peers_disagree(self) -> bool:
        answers = (v.answers for v in self.peers.values() if not _abstains(v))
        return any(contradiction(a, b) is not None for a, b in combinations(answers, 2))

    @property
    def refusals(self) -> set[str]:
        return {name for name, verdict in self.peers.items() if verdict.outcome.is_fault}

    def fails_like(self, original: "Comparison") -> bool:
        """Whether this is the same fault, on a script that is no less well-formed."""
        return self._symptom() == original._symptom() and self.refusals <= original.refusals

    def _symptom(self) -> tuple[Outcome, str]:
        # The rest of the message quotes positions, values and terms, which shrinking changes.
        words = re.findall(r"[A-Za-z_]{2,}", self.farkas.detail)
        return self.farkas.outcome, " ".join(words[:6])


def _abstains(verdict: Verdict) -> bool:
    return verdict.outcome not in (Outcome.SOLVED, Outcome.UNKNOWN)


@dataclass(frozen=True)
class Oracle:
    farkas: Solver
    peers: list[Solver]
    timeout: float

    def compare(self, script: Script) -> Comparison:
        consensus = ["unknown"] * (count(script, "check-sat") + count(script, "check-sat-assuming"))
        peers = {p.name: self._ask(p, portable(script, p.name), consensus) for p in self.peers}
        votes = [verdict.answers for verdict in peers.values() if not _abstains(verdict)]
        for index, answers in enumerate(zip(*votes, strict=True)):
            if len(decided := set(answers) - {"unknown"}) == 1:
                consensus[index] = decided.pop()
        return Comparison(self._ask(self.farkas, script, consensus), peers, consensus)

    def _ask(self, solver: Solver, script: Script, expected: list[str]) -> Verdict:
        incremental = (
            len(expected) > 1 or count(script, "push") + count(script, "check-sat-assuming") > 0
        )
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(render(script))
            file.flush()
            argv = solver.argv(Path(file.name), incremental=incremental, check_models=True)
            return judge(launch(argv, self.timeout), expected)
