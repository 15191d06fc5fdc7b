"""Variables: one for each name and sort, fresh ones, and those that a term binds or leaves free."""

import itertools
from collections.abc import Iterable, Sequence

from . import _native
from ._native import FarkasError
from ._nodes import BOOL, LOCK, VARIABLES, SortRef, is_taken
from ._terms import ExprRef, PatternRef, QuantifierRef, class_of, describe, formula, leaf

_serial_numbers = itertools.count()
# The twin of a hint, which the library refuses wherever it is given one.
_NO_TERM = _native.variable(BOOL._twin, "pattern").field("pattern")


def checked_name(name: object) -> str:
    if not isinstance(name, str | int):
        raise FarkasError(f"a name must be a string, not {describe(name)}")
    return name if isinstance(name, str) else f"k!{name}"


def checked_sort(sort: object) -> SortRef:
    if not isinstance(sort, SortRef):
        raise FarkasError(f"expected a sort, not {describe(sort)}")
    return sort


def variable(name: str | int, sort: SortRef) -> ExprRef:
    name, sort = checked_name(name), checked_sort(sort)
    with LOCK:
        term: ExprRef | None = VARIABLES.get((name, sort))
        if term is None:
            twin = _native.variable(sort._twin, name)
            term = VARIABLES[name, sort] = leaf(class_of(sort), sort, "variable", name, twin)
    return term


def fresh(prefix: str, sort: SortRef) -> ExprRef:
    names = (f"{prefix}!{number}" for number in _serial_numbers)
    return variable(next(itertools.filterfalse(is_taken, names)), sort)


def hint(op: str, *args: ExprRef, name: str | None = None) -> PatternRef:
    """An attribute of a quantifier, or with `!` a body and its attributes."""
    term = leaf(PatternRef, BOOL, op, name, _NO_TERM)
    term._args, term._hash = args, hash((op, name, *[it._hash for it in args]))
    return term


def quantifier(op: str, bound: Sequence[ExprRef], body: object) -> QuantifierRef:
    if not bound or not all(isinstance(it, ExprRef) and it._op == "variable" for it in bound):
        raise FarkasError("a quantifier must bind variables, and at least one")
    unique = {id(it): it for it in bound}
    last = body if isinstance(body, PatternRef) and body._op == "!" else formula(body)
    matrix, *hints = last._args if last._op == "!" else (last,)
    given = (
        [[arg._term for arg in it._args] for it in hints if it._op == ":pattern"],
        [it._args[0]._term for it in hints if it._op == ":no-pattern"],
        next((it._args[0]._value for it in hints if it._op == ":weight"), None),
        next((it._value for it in hints if it._op == ":qid"), None),
    )
    twin = _native.quantifier(op, [it._term for it in unique.values()], matrix._term, given)
    term = leaf(QuantifierRef, BOOL, op, None, twin)
    term._args = (*unique.values(), last)
    term._hash = hash((op, *[it._hash for it in term._args]))
    term._value = free_variables([last], dict.fromkeys(unique))
    return term


def free_variables(terms: Iterable[ExprRef], seen: dict[int, None]) -> list[ExprRef]:
    """The free variables outside the subterms whose `id` is in `seen`. Adds to that, in order."""
    found, pending = [], list(terms)[::-1]
    while pending:
        term = pending.pop()
        if id(term) not in seen:
            seen[id(term)] = None
            if term._op == "variable":
                found.append(term)
            elif term._args:
                pending += (term._value if type(term) is QuantifierRef else term._args)[::-1]
    return found
