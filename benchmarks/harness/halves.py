"""Cuts the assertions of a script into two halves. A lone one is cut between its conjuncts."""

from dataclasses import dataclass

from harness.expressions import Expression, parse, render


def symbols(expression: Expression, definitions: dict[str, Expression]) -> set[str]:
    """The symbols that an expression depends on, through `let` and the definitions."""
    found: set[str] = set()
    bound = {name: [body] for name, body in definitions.items()}
    pending = [expression]
    while pending:
        match pending.pop():
            case ["let", list(bindings), body]:
                for name, value in map(list, bindings):
                    bound.setdefault(str(name).strip("|"), []).append(value)
                pending.append(body)
            case list(items):
                pending += items
            case str(symbol):
                found.add(symbol.strip("|"))
                pending += bound.pop(symbol.strip("|"), [])
    return found


@dataclass(frozen=True)
class Halves:
    preamble: str
    first: str
    second: str
    declared: set[str]
    shared: set[str]


def _cut(assertions: list[Expression]) -> list[Expression]:
    scopes, pending, conjuncts = [], assertions[::-1], assertions
    if len(assertions) == 1:
        while pending[0][0] == "let":
            scopes.append(pending[0][1])
            pending = [pending[0][2]]
        conjuncts = []
        while pending:
            item = pending.pop()
            if item[0] == "and":
                pending += reversed(item[1:])
            else:
                conjuncts.append(item)
    middle = (len(conjuncts) + 1) // 2
    halves: list[Expression] = [["and", "true", "true", *conjuncts[:middle]]]
    halves.append(["and", "true", "true", *conjuncts[middle:]])
    for bindings in reversed(scopes):
        halves = [["let", bindings, half] for half in halves]
    return halves


def cut(text: str) -> Halves:
    commands = parse(text)
    kept = [c for c in commands if c[0] == "set-logic" or str(c[0]).startswith(("decl", "defi"))]
    definitions = {str(c[1]).strip("|"): c[-1] for c in kept if c[0] == "define-fun"}
    declared = {str(c[1]).strip("|") for c in kept if str(c[0]).startswith("declare")}
    first, second = _cut([command[1] for command in commands if command[0] == "assert"])
    shared = declared & symbols(first, definitions) & symbols(second, definitions)
    return Halves("\n".join(map(render, kept)), render(first), render(second), declared, shared)
