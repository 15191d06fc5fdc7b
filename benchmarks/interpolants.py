#!/usr/bin/env python3
"""Asks for an interpolant between the halves of each quick unsatisfiable file, and verifies it.

Its variables must occur in both halves. Each of its two implications goes to Yices, then to Z3, and
then to farkas with --check-proofs. The exit status is 1 if one is wrong or too few are verified.
"""

import argparse
import tempfile
from collections import Counter

from harness import corpus, halves, run_command, script, solvers
from harness.expressions import TOKEN
from harness.launch import Process, in_parallel, launch

WRONG, UNVERIFIED, MISSING = "WRONG", "not verified", "not found"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    corpus.add_options(parser)
    add("--quick", type=float, default=0.1, metavar="SECS", help="limit for the plain check")
    add("--timeout", type=float, default=10, metavar="SECS", help="limit for the interpolant")
    add("--peer-timeout", type=float, default=3, metavar="SECS", help="limit for each peer")
    add("--min-share", type=float, default=0.95, help="fail if fewer are verified")
    add("--jobs", type=int, default=1, help="files at a time, each on its own core")
    add("--farkas", default="farkas", metavar="PATH", help="'farkas' is the release build")
    return parser.parse_args()


def run(command: tuple[str, ...], text: str, timeout: float) -> Process:
    with tempfile.NamedTemporaryFile("w", suffix=".smt2") as file:
        file.write(text)
        file.flush()
        return launch([*command, file.name], timeout)


class Judge:
    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.farkas = solvers.from_command("farkas", [args.farkas]).command
        peers = map(solvers.require_peer, ["yices", "z3"])
        self.verifiers = [("a peer", peer.command, args.peer_timeout) for peer in peers]
        self.verifiers.append(("a checked proof", (*self.farkas, "--check-proofs"), 60))

    def refute(self, preamble: str, formulas: list[str]) -> str:
        """Who shows that the formulas cannot all hold."""
        text = preamble + "".join(f"(assert {formula})" for formula in formulas) + "(check-sat)"
        for name, command, timeout in self.verifiers:
            answer = run(command, text, timeout).stdout
            if answer in ("sat\n", "unsat\n"):
                return name if answer == "unsat\n" else WRONG
        return UNVERIFIED

    def examine(self, benchmark: corpus.Benchmark) -> tuple[str, str] | None:
        source = benchmark.path.read_bytes()
        text = script.hide_status(source).decode(errors="replace")
        if benchmark.expected(source) == ["sat"]:
            return None
        if run(self.farkas, text, self.args.quick).stdout != "unsat\n":
            return None
        cut = halves.cut(text)
        named = f"(assert (! {cut.first} :named A!)) (assert (! {cut.second} :named B!))"
        query = f"{cut.preamble} {named} (check-sat) (get-interpolants A! B!)"
        found = run(self.farkas, query, self.args.timeout)
        note = f"{benchmark.name}: {found.seconds:.2f} s, {len(found.stdout):,} bytes"
        if found.timed_out:
            return MISSING, note
        interpolant = found.stdout.removeprefix("unsat\n(").removesuffix(")\n")
        mentioned = {token.strip("|") for token in TOKEN.findall(interpolant)}
        if found.code != 0 or not mentioned & cut.declared <= cut.shared:
            return WRONG, f"{note}: {found.stdout[:200]}"
        # Difference logics allow no other sums.
        preamble = cut.preamble.replace("QF_IDL", "QF_LIA").replace("QF_RDL", "QF_LRA")
        claims = [[cut.first, f"(not {interpolant})"], [interpolant, cut.second]]
        verdicts = [self.refute(preamble, claim) for claim in claims]
        return next(
            v for v in (WRONG, UNVERIFIED, "a checked proof", "a peer") if v in verdicts
        ), note


def main() -> int:
    args = parse_arguments()
    benchmarks = corpus.choose(args, corpus.QUANTIFIER_FREE + corpus.WITH_FUNCTIONS)
    counts: Counter[str] = Counter()
    for verdict, note in filter(
        None, in_parallel(Judge(args).examine, benchmarks, args.jobs, pin=1)
    ):
        counts[verdict] += 1
        if verdict != "a peer":
            print(f"{verdict}: {note}", flush=True)
    verified = counts["a peer"] + counts["a checked proof"]
    print(f"{verified} of {counts.total()} verified: {dict(counts)}")
    return 1 if counts[WRONG] or verified < max(1, args.min_share * counts.total()) else 0


if __name__ == "__main__":
    run_command(main)
