"""The same script with its assertions in another order and its symbols under other names."""

import random
from collections.abc import Iterator
from itertools import groupby, pairwise

from harness import commands
from harness.commands import Command, bare
from harness.expressions import TOKEN

# A script may declare these and still use the built-in ones, as a sort or a function.
_BUILT_IN = {"Array", "Bool", "Int", "Real", "Seq", "Set", "abs", "div", "mod", "select", "store"}
_DECLARING = ("declare-", "define-")


def disguise(script: list[Command], seed: int) -> bytes:
    """Only the assertions between two other commands change places, behind their declarations."""
    chance, shuffled = random.Random(seed), []
    for movable, run in groupby(script, lambda it: it.head.startswith(("assert", *_DECLARING))):
        block = list(run)
        loose = [it for it in block if movable and it.head == "assert" and not it.introduced()]
        moved = set(map(id, loose))
        chance.shuffle(loose)
        shuffled += [it for it in block if id(it) not in moved] + loose
    old = sorted({name for command in script for name in _own_names(command)} - _BUILT_IN)
    numbers = chance.sample(range(10 * len(old)), len(old))
    new = {name: f"s{seed}~{number}" for name, number in zip(old, numbers, strict=True)}
    return commands.write(_renamed(command, new) for command in shuffled)


def _own_names(command: Command) -> Iterator[str]:
    """What it declares, but for datatypes, and the variables of its quantifiers."""
    if not command.head.startswith(("declare-datatype", "define-funs")):
        yield from command.introduced()
    words, depth = TOKEN.findall(str(command)), None
    for before, word in pairwise(words):
        if depth is None:
            depth = 0 if word in ("forall", "exists") else None
        elif word in ("(", ")"):
            depth += 1 if word == "(" else -1
            depth = depth or None
        elif depth == 2 and before == "(":
            yield bare(word)


def _renamed(command: Command, new: dict[str, str]) -> Command:
    def rename(texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(TOKEN.sub(lambda it: new.get(bare(it[0]), it[0]), text) for text in texts)

    if command.head.startswith("set-"):
        return command
    return Command(command.head, rename(command.arguments), rename(command.attributes))
