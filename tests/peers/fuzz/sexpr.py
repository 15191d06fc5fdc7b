"""Scripts as nested tuples of strings."""

from typing import TypeAlias

Term: TypeAlias = "str | tuple[Term, ...]"
Script: TypeAlias = list[Term]

GET_CORE: Term = ("get-unsat-core",)


def show(term: Term) -> str:
    return term if isinstance(term, str) else f"({' '.join(map(show, term))})"


def render(script: Script) -> str:
    return "".join(f"{show(command)}\n" for command in script)


def count(script: Script, command: str) -> int:
    return sum(entry[0] == command for entry in script)
