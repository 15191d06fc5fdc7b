"""A script as a list of commands that can be moved and wrapped without reading their terms."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from harness import SetupError
from harness.expressions import TOKEN, Expression, parse, render

CHECKS = ("check-sat", "check-sat-assuming")
RESETS = ("reset", "reset-assertions")


def bare(symbol: str) -> str:
    """`|x|` and `x` are one symbol."""
    return symbol.strip("|")


@dataclass(frozen=True)
class Command:
    """`(head arguments)`. The attributes of an asserted `(! term ...)` are kept apart from it."""

    head: str
    arguments: tuple[str, ...] = ()
    attributes: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.attributes:
            return f"({self.head} (! {' '.join(self.arguments + self.attributes)}))"
        return f"({' '.join((self.head, *self.arguments))})"

    @property
    def name(self) -> str | None:
        """The name under which an assertion appears in an unsat core."""
        return next((bare(b) for a, b in pairwise(self.attributes) if a == ":named"), None)

    def symbols(self) -> set[str]:
        """All of its words, which include the symbols that it uses."""
        return set(map(bare, set(TOKEN.findall(str(self)))))

    def introduced(self) -> list[str]:
        """The symbols that it declares, defines or gives as names."""
        text = str(self)
        words = TOKEN.findall(text) if ":named" in text else []
        names = [b for a, b in pairwise(words) if a == ":named"]
        if self.head.startswith(("declare-", "define-")):
            names += self.arguments[:1]
        return list(map(bare, names))

    def constant_sort(self) -> str | None:
        """The sort of the constant that it declares."""
        match self.head, self.arguments:
            case ("declare-const", (_, sort)) | ("declare-fun", (_, "()", sort)):
                return bare(sort)
        return None


def _command(expression: Expression, number: int) -> Command:
    match expression:
        case ["assert", ["!", term, *attributes]]:
            return Command("assert", (render(term),), tuple(map(render, attributes)))
        case ["assert", term] | ["check-sat-assuming", list(term)]:
            return Command(str(expression[0]), (render(term),))
        case ["push" | "pop" as head, str(count)] if count.isdecimal():
            return Command(head, (count,))
        case ["push" | "pop" as head]:
            return Command(head, ("1",))
        case [str(head), *rest] if head not in ("assert", "check-sat-assuming", "push", "pop"):
            return Command(head, tuple(map(render, rest)))
    raise SetupError(f"command {number} is malformed: {render(expression)[:60]}")


def read(text: bytes) -> list[Command]:
    expressions = parse(text.decode("utf-8-sig", errors="surrogateescape"))
    return [_command(expression, number) for number, expression in enumerate(expressions, 1)]


def write(commands: Iterable[Command]) -> bytes:
    return "".join(f"{command}\n" for command in commands).encode(errors="surrogateescape")


def with_depths(commands: Iterable[Command]) -> Iterator[tuple[Command, int]]:
    """Each command with the number of scopes that are open after it.

    That is -1 for a reset, so whatever was made at a depth lasts until a smaller depth comes.
    """
    depth = 0
    for command in commands:
        if command.head in ("push", "pop"):
            count = int(command.arguments[0])
            depth = max(0, depth + (count if command.head == "push" else -count))
        elif command.head in RESETS:
            depth = 0
        yield command, -1 if command.head in RESETS else depth
