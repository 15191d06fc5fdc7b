"""Runs farkas and the peers on one script and compares their answers."""

import re
import sys
import tempfile
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

from fuzz.portable import portable
from fuzz.sexpr import GET_CORE, Script, Term, count, render
from fuzz.vocabulary import UNDECIDABLE
from harness import SetupError
from harness.launch import Process, launch
from harness.replies import Outcome, Verdict, contradiction, judge
from harness.solvers import Solver, require_peer


def peers_for(logic: str, timeout: float) -> list[Solver]:
    """Where a check may never end, each gets a part of the time, so that later ones are made."""
    z3 = require_peer("z3")
    if logic not in UNDECIDABLE:
        return [z3, require_peer("yices")]
    if find_spec("cvc5") is None:
        raise SetupError("cvc5 is not installed: pip install -r .ci/requirements.txt")
    runner, limit = str(Path(__file__).with_name("run_cvc5.py")), str(round(100 * timeout))
    return [
        Solver("z3", (*z3.command, f"-t:{limit}")),
        Solver("cvc5", (sys.executable, runner, limit)),
    ]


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
    def missed(self) -> int:
        """The number of checks that the peers decide and farkas calls unknown."""
        pairs = zip(self.farkas.answers, self.consensus, strict=False)
        return sum(ours == "unknown" != theirs for ours, theirs in pairs)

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


def _is_in(core: list[str], command: Term) -> bool:
    """Whether a command is anything but a named assertion that a core leaves out."""
    match command:
        case ("assert", ("!", _, ":named", name)):
            return name in core
    return True


@dataclass(frozen=True)
class Oracle:
    farkas: Solver
    peers: list[Solver]
    timeout: float

    def compare(self, script: Script) -> Comparison:
        peers, consensus = self._consult(script)
        process = self._run(self.farkas, script)
        verdict = judge(process, consensus)
        if GET_CORE in script and verdict.answers == ("unsat",) and not verdict.outcome.is_fault:
            core = process.stdout.partition("unsat")[2].strip("()\n").split()
            _, of_core = self._consult([command for command in script if _is_in(core, command)])
            if verdict.outcome is Outcome.SOLVED and of_core == ["sat"]:
                verdict = replace(verdict, outcome=Outcome.WRONG, detail="the core is satisfiable")
        return Comparison(verdict, peers, consensus)

    def _consult(self, script: Script) -> tuple[dict[str, Verdict], list[str]]:
        """What each peer says, and what they agree on."""
        consensus = ["unknown"] * (count(script, "check-sat") + count(script, "check-sat-assuming"))
        runs = {peer.name: self._run(peer, portable(script, peer.name)) for peer in self.peers}
        peers = {name: judge(process, consensus) for name, process in runs.items()}
        votes = [verdict.answers for verdict in peers.values() if not _abstains(verdict)]
        for index, answers in enumerate(zip(*votes, strict=True)):
            if len(decided := set(answers) - {"unknown"}) == 1:
                consensus[index] = decided.pop()
        return peers, consensus

    def _run(self, solver: Solver, script: Script) -> Process:
        scopes = count(script, "push") + count(script, "check-sat-assuming")
        incremental = count(script, "check-sat") > 1 or scopes > 0
        with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
            file.write(render(script))
            file.flush()
            argv = solver.argv(Path(file.name), incremental=incremental, check_models=True)
            return launch(argv, self.timeout)
