"""Has a peer confirm unsat cores: the assertions of a core must be unsatisfiable on their own."""

import re
from collections.abc import Iterator
from pathlib import Path

from harness import commands, script
from harness.commands import CHECKS, RESETS, Command, bare
from harness.expressions import TOKEN
from harness.launch import launch
from harness.replies import judge
from harness.solvers import Solver

_REPLY = re.compile(r"^(?:sat|unknown|unsat(?:\s+\(((?:\|[^|]*\||[^|])*?)\)\s*)?)$", re.MULTILINE)


def printed(output: str) -> Iterator[tuple[int, frozenset[str] | None]]:
    """For each `unsat`, the index of its check and the names in the core after it, if any."""
    for index, reply in enumerate(_REPLY.finditer(output)):
        if reply[0].startswith("unsat"):
            yield index, None if reply[1] is None else frozenset(map(bare, TOKEN.findall(reply[1])))


def alone(named: list[Command], check: int, core: frozenset[str]) -> list[Command]:
    """A script with just that check, in which only the core's assertions have any force."""
    end = [index for index, command in enumerate(named) if command.head in CHECKS][check]
    others = (it for it in named[:end] if it.head in ("assert", "define-fun", "define-const"))
    # A name occurs once where it is given, so a term that has it is a use.
    terms = (Command(command.head, command.arguments) for command in [*others, named[end]])
    used = {symbol for command in terms for symbol in command.symbols()}
    kept = []
    for command in named[:end]:
        if command.head != "assert":
            shapes_scopes = command.head in ("set-logic", "push", "pop", *RESETS)
            is_global = command.arguments[:1] == (":global-declarations",)
            if shapes_scopes or is_global or command.head.startswith(("declare-", "define-")):
                kept.append(command)
        elif command.name in core:
            kept.append(command)
        elif used.intersection(command.introduced()):
            term = str(command).removeprefix("(assert ").removesuffix(")")
            kept.append(Command("assert", (f"(or true {term})",)))
    return [*kept, named[end]]


def status(core: list[Command], peers: list[Solver], folder: Path, timeout: float) -> str:
    """The answer of the first peer that has one, or `unknown`."""
    path, text = folder / "core.smt2", commands.write(core)
    path.write_bytes(text)
    for peer in peers:
        process = launch(peer.argv(path, incremental=script.is_incremental(text)), timeout)
        verdict = judge(process, ["unknown"])
        if not verdict.outcome.is_fault and verdict.answers in (("sat",), ("unsat",)):
            return verdict.answers[0]
    return "unknown"
