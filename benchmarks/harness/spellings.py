"""Rewrites a script in ways that change no answer, and should hardly change the time.

Tools seldom write a problem as the benchmark library has it. They name assertions to get a core,
guard them to switch them on and off, and add constraints of their own. A solver that recognises
structure only in the library's spelling is slow for these users.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby
from random import Random

from harness.commands import CHECKS, RESETS, Command, bare, with_depths

DECLARATIONS = ("declare-const", "declare-fun")
MOVABLE = (*DECLARATIONS, "define-const", "define-fun", "assert")

# A shuffle that changes nothing is drawn again, up to this many times.
DRAWS = 10

CORES_ON = Command("set-option", (":produce-unsat-cores", "true"))


@dataclass(frozen=True)
class Context:
    """What a spelling draws on: chance, unused symbols, and the status of each check."""

    random: Random
    fresh: Iterator[str]
    statuses: Sequence[str]


def _declare(name: str, sort: str) -> Command:
    return Command("declare-fun", (name, "()", sort))


def _random_order(commands: list[Command], random: Random) -> Iterator[Command]:
    """A random topological order, with the declarations first and each symbol before its uses."""
    sources: dict[str, int] = {}
    users: list[list[int]] = [[] for _ in commands]
    waiting = []
    for index, command in enumerate(commands):
        needed = {sources[symbol] for symbol in command.symbols() if symbol in sources}
        for source in needed:
            users[source].append(index)
        waiting.append(len(needed))
        sources |= dict.fromkeys(command.introduced(), index)
    keys = [(it.head not in DECLARATIONS, random.random(), i) for i, it in enumerate(commands)]
    ready = sorted(key for key, needs in zip(keys, waiting, strict=True) if not needs)
    while ready:
        index = heapq.heappop(ready)[-1]
        yield commands[index]
        for user in users[index]:
            waiting[user] -= 1
            if not waiting[user]:
                heapq.heappush(ready, keys[user])


def shuffled(commands: list[Command], context: Context) -> Iterator[Command]:
    """Nothing moves across a check, a `push`, a `pop` or any other command that stays."""
    for is_movable, group in groupby(commands, lambda command: command.head in MOVABLE):
        run = list(group)
        orders = (list(_random_order(run, context.random)) for _ in range(DRAWS * is_movable))
        yield from next((order for order in orders if order != run), run)


def _widened(logic: str) -> str:
    """A logic that has general linear atoms too."""
    logic = logic.replace("IDL", "LIA").replace("RDL", "LRA")
    if any(part in logic for part in ("IA", "RA", "ALL")):
        return logic
    return {"QF_UF": "QF_UFLIA", "QF_AX": "QF_AUFLIA", "UF": "UFLIA"}.get(logic, "ALL")


def _with_atom(
    commands: list[Command], atom: Callable[[list[tuple[str, str]], str], list[Command]]
) -> Iterator[Command]:
    """Puts an atom before each check that has none in scope.

    `atom` gets the numeric variables in scope with their sorts, and a sort that the logic has.
    """
    variables: list[tuple[int, str, str]] = []
    usual_sort, atom_depth = "Int", None
    for command, depth in with_depths(commands):
        while variables and variables[-1][0] > depth:
            variables.pop()
        if atom_depth is not None and atom_depth > depth:
            atom_depth = None
        if command.head == "set-logic" and command.arguments:
            logic = _widened(bare(command.arguments[0]))
            usual_sort = "Real" if logic.endswith(("LRA", "NRA")) else "Int"
            command = Command("set-logic", (logic,))
        elif (sort := command.constant_sort()) and sort in ("Int", "Real"):
            variables.append((depth, command.arguments[0], sort))
        elif command.head in CHECKS and atom_depth is None:
            yield from atom([(name, sort) for _, name, sort in variables], usual_sort)
            atom_depth = depth
        yield command


def _number(value: int, sort: str) -> str:
    return f"{value}.0" if sort == "Real" else str(value)


def fresh_atom(commands: list[Command], context: Context) -> Iterator[Command]:
    """An atom such as `2u + 3v + 5w <= 7`, which has nothing to do with the problem."""

    def atom(variables: list[tuple[str, str]], usual_sort: str) -> list[Command]:
        sort = variables[0][1] if variables else usual_sort
        names = [next(context.fresh) for _ in range(3)]
        *factors, bound = (_number(n, sort) for n in context.random.sample([2, 3, 5, 7, 11], 4))
        terms = " ".join(f"(* {k} {name})" for k, name in zip(factors, names, strict=True))
        inequality = Command("assert", (f"(<= (+ {terms}) {bound})",))
        return [*(_declare(name, sort) for name in names), inequality]

    return _with_atom(commands, atom)


def tied_atom(commands: list[Command], context: Context) -> Iterator[Command]:
    """`4 <= 2u + 3x <= 5`, which some `u` satisfies whatever `x` is: 4 - 3x or 5 - 3x is even.

    `x` is a variable that an assertion or definition mentions, failing that any, or else fresh.
    """
    terms = (it for it in commands if it.head in MOVABLE and it.head not in DECLARATIONS)
    used = {symbol for command in terms for symbol in command.symbols()}

    def atom(variables: list[tuple[str, str]], usual_sort: str) -> list[Command]:
        candidates = [pair for pair in variables if bare(pair[0]) in used] or variables
        x, sort = context.random.choice(candidates or [(next(context.fresh), usual_sort)])
        u = next(context.fresh)
        two, three, four, five = (_number(value, sort) for value in range(2, 6))
        total = f"(+ (* {two} {u}) (* {three} {x}))"
        bounds = Command("assert", (f"(and (<= {four} {total}) (<= {total} {five}))",))
        return [*(_declare(name, sort) for name in ([u] if candidates else [u, x])), bounds]

    return _with_atom(commands, atom)


def named(commands: list[Command], context: Context) -> Iterator[Command]:
    """An assertion that has a name keeps it. The core is asked for straight after each `unsat`."""
    statuses = iter(context.statuses)
    yield CORES_ON
    for command in commands:
        if command.head == "assert" and command.name is None:
            yield replace(command, attributes=(*command.attributes, ":named", next(context.fresh)))
        elif command.head != "set-option" or command.arguments[:1] != CORES_ON.arguments[:1]:
            yield command
        if command.head == "reset":
            yield CORES_ON
        elif command.head in CHECKS and next(statuses, None) == "unsat":
            yield Command("get-unsat-core")


def guarded(commands: list[Command], context: Context) -> Iterator[Command]:
    """The guard is declared outside all scopes, and anew after a reset."""
    guard = None
    for command in commands:
        if command.head in RESETS:
            guard = None
        elif guard is None and command.head in ("assert", "push", *CHECKS):
            guard = next(context.fresh)
            yield _declare(guard, "Bool")
        if command.head == "assert":
            yield replace(command, arguments=(f"(=> {guard} {command.arguments[0]})",))
        elif command.head in CHECKS:
            others = (text.removeprefix("(").removesuffix(")") for text in command.arguments)
            assumptions = " ".join(filter(None, [guard, *others]))
            yield Command("check-sat-assuming", (f"({assumptions})",))
        else:
            yield command


SPELLINGS: dict[str, Callable[[list[Command], Context], Iterator[Command]]] = {
    "shuffled": shuffled,
    "fresh-atom": fresh_atom,
    "tied-atom": tied_atom,
    "named": named,
    "guarded": guarded,
}


def respell(
    commands: list[Command], spelling: str, statuses: Sequence[str], seed: int
) -> list[Command]:
    """The script in one of the `SPELLINGS`, given the status of each check."""
    text = "".join(map(str, commands))
    prefix = next(prefix for n in count() if (prefix := f"r{n}!") not in text)
    context = Context(Random(seed), (f"{prefix}{n}" for n in count()), statuses)
    return list(SPELLINGS[spelling](commands, context))
