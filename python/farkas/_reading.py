"""Terms from the library: those of a script, and those that it has derived."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from . import _builders as b
from . import _native
from . import _terms as t
from . import _variables as v
from ._native import FarkasError
from ._nodes import BOOL, SORTS
from ._printing import declaration, is_writable
from ._terms import BoolRef, ExprRef


class Command(NamedTuple):
    """An `assert`, an `assert-soft`, a `minimize` or a `maximize`."""

    name: str
    term: ExprRef
    # The group of a soft assertion, or the name by which an assertion is tracked.
    group: str = ""
    weight: Fraction = Fraction(1)


def encoded(script: str | bytes) -> bytes:
    if not isinstance(script, str | bytes):
        raise FarkasError(f"a script must be text, not {t.describe(script)}")
    return script.encode() if isinstance(script, str) else script


def parse(script: str | bytes, known: Iterable[ExprRef]) -> tuple[list[Command], list[ExprRef]]:
    """The commands of a script, which may use the known variables, and all that it declares."""
    declarations = [declaration(it) for it in known if is_writable(it._value)]
    return _build(_native.parse(declarations, encoded(script)))


def formulas(listing: _native._Listing) -> list[BoolRef]:
    return [t.formula(command.term) for command in _build(listing)[0]]


def _build(listing: _native._Listing) -> tuple[list[Command], list[ExprRef]]:
    entries, roots = listing
    # These come first, so that no bound variable is given the name of one.
    named = {
        position: v.variable(entry[2], SORTS[entry[1]])
        for position, entry in enumerate(entries)
        if entry[0] == "variable" and entry[2] is not None
    }
    # Bound ones are numbered from 0, so that a text that is read twice gives equal terms.
    taken = {it._value for it in named.values()}
    names = (name for number in itertools.count() if (name := f"bound!{number}") not in taken)
    binders = (it for it in entries if it[0] == "application" and it[1] in ("forall", "exists"))
    bound = {at for binder in binders for at in binder[2][:-1]}
    terms: list[ExprRef] = []
    for position, entry in enumerate(entries):
        if entry[0] == "application":
            terms.append(OPERATORS[entry[1]](*[terms[at] for at in entry[2]]))
        elif entry[0] == "number":
            terms.append(t.constant(SORTS[entry[1]], *entry[2]))
        elif position in named:
            terms.append(named[position])
        elif position in bound:
            terms.append(v.variable(next(names), SORTS[entry[1]]))
        else:
            terms.append(v.fresh("x", SORTS[entry[1]]))
    commands = [
        Command(name, terms[at], soft[0], Fraction(*soft[1])) if soft else Command(name, terms[at])
        for name, at, soft in roots
    ]
    return commands, list(named.values())


def _chain(op: str) -> Callable[..., ExprRef]:
    def build(*args: ExprRef) -> ExprRef:
        links = [t.node(BoolRef, BOOL, op, t.alike(pair)) for pair in itertools.pairwise(args)]
        return links[0] if len(links) == 1 else b.And(links)

    return build


def _minus(first: t.ArithRef, *rest: t.ArithRef) -> ExprRef:
    return functools.reduce(ExprRef.__sub__, rest, first) if rest else -first


def _implies(*args: BoolRef) -> ExprRef:
    return functools.reduce(lambda then, given: b.Implies(given, then), reversed(args))


OPERATORS: dict[str, Callable[..., ExprRef]] = {
    **{op: _chain(op) for op in ("=", "<", "<=", ">", ">=")},
    "true": lambda: t.TRUE,
    "false": lambda: t.FALSE,
    "not": b.Not,
    "and": b.And,
    "or": b.Or,
    "=>": _implies,
    "xor": lambda *args: functools.reduce(b.Xor, args),
    "ite": t.ite,
    "distinct": b.Distinct,
    "+": b.Sum,
    "-": _minus,
    "*": b.Product,
    "/": lambda dividend, divisor: b.ToReal(dividend) / divisor,
    "div": t.quotient,
    "mod": t.remainder,
    "abs": b.Abs,
    "divisible": lambda divisor, dividend: dividend % divisor == 0,
    "to_real": b.ToReal,
    "to_int": b.ToInt,
    "is_int": b.IsInt,
    "forall": lambda *args: b.ForAll(args[:-1], args[-1]),
    "exists": lambda *args: b.Exists(args[:-1], args[-1]),
}
