"""Makes a failing script small: drops commands in halving runs, then simplifies terms."""

import time
from collections.abc import Callable, Iterator

from fuzz.sexpr import Script, Term

_VARIADIC = {"and", "or", "xor", "=>", "+", "-", "*", "=", "distinct", "<", "<=", ">", ">="}


def _simpler(term: Term) -> Iterator[Term]:
    """Smaller terms, the boldest first. Some are ill-sorted, which the peers then refuse."""
    match term:
        case str():
            if term.isdigit() and int(term) > 1:
                yield from dict.fromkeys(["1", str(int(term) // 2)])
        case ("let", tuple(bindings), body):
            yield body
            for index, binding in enumerate(bindings):
                before, after = bindings[:index], bindings[index + 1 :]
                if before or after:
                    yield ("let", before + after, body)
                for value in _simpler(binding[1]):
                    yield ("let", (*before, (binding[0], value), *after), body)
            yield from (("let", bindings, smaller) for smaller in _simpler(body))
        case _:
            yield from term[1:]
            for index in range(1, len(term)):
                before, after = term[:index], term[index + 1 :]
                if term[0] in _VARIADIC and len(term) > 3:
                    yield before + after
                yield from ((*before, smaller, *after) for smaller in _simpler(term[index]))


class _Shrinker:
    def __init__(self, script: Script, fails: Callable[[Script], bool], seconds: float) -> None:
        self.script = script
        self._fails = fails
        self._deadline = time.monotonic() + seconds

    def _replace(self, start: int, stop: int, commands: Script) -> bool:
        """Makes the edit if the script still fails with it."""
        candidate = self.script[:start] + commands + self.script[stop:]
        if time.monotonic() > self._deadline or not self._fails(candidate):
            return False
        self.script = candidate
        return True

    def drop_commands(self) -> None:
        """Goes backwards, so that uses go before their declarations. Keeps `set-logic`."""
        size = len(self.script) // 2
        while size:
            for stop in range(len(self.script), 1, -size):
                self._replace(max(1, stop - size), stop, [])
            size //= 2

    def simplify_terms(self) -> None:
        for index in range(len(self.script)):
            while self.script[index][0] in ("assert", "define-fun"):
                head, body = tuple(self.script[index][:-1]), self.script[index][-1]
                edits: Iterator[Script] = ([(*head, term)] for term in _simpler(body))
                if not any(self._replace(index, index + 1, edit) for edit in edits):
                    break


def shrink(script: Script, fails: Callable[[Script], bool], seconds: float) -> Script:
    """The smallest script found in the time for which `fails` still holds."""
    shrinker = _Shrinker(script, fails, seconds)
    while True:
        before = shrinker.script
        shrinker.drop_commands()
        shrinker.simplify_terms()
        if shrinker.script == before:
            return before
