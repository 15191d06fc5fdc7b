"""Terms from the library: those of a script, and those that it has derived."""

from __future__ import annotations

import contextlib
import functools
import itertools
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from . import _builders as b
from . import _native
from . import _terms as t
from . import _variables as v
from ._arrays import ArraySort, Select, Store
from ._datatypes import CreateDatatypes, Datatype
from ._declarations import Signature
from ._functions import DeclareSort, Function, Uninterpreted, element
from ._native import FarkasError
from ._nodes import BOOL, SORTS, SortRef
from ._printing import declaration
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


class Declared(NamedTuple):
    """What a script may use, or what it has declared."""

    signature: Signature
    variables: list[ExprRef]


def parse(script: str | bytes, known: Declared) -> tuple[list[Command], Declared]:
    """The commands of a script, and all that it declares."""
    declarations = known.signature.declarations(is_strict=False)
    for variable in known.variables:
        with contextlib.suppress(FarkasError):
            declarations.append(declaration(variable))
    return _build(_native.parse(declarations, encoded(script)))


def terms(listing: _native._Listing) -> list[ExprRef]:
    return [command.term for command in _build(listing)[0]]


def formulas(listing: _native._Listing) -> list[BoolRef]:
    return list(map(t.formula, terms(listing)))


def value(model: _native.Model, term: ExprRef) -> ExprRef:
    if t.is_basic(term._sort):
        return t.constant(term._sort, *model.value(term._term))
    return terms(model.eval(term._term))[0]


def _build(listing: _native._Listing) -> tuple[list[Command], Declared]:
    sorts, (_, entries, roots) = _sorts(listing[0]), listing
    # These come first, so that no bound variable is given the name of one.
    named = {
        position: v.variable(entry[2], sorts[entry[1]])
        for position, entry in enumerate(entries)
        if entry[0] == "variable" and entry[2] is not None
    }
    # Bound ones are numbered from 0, so that a text that is read twice gives equal terms.
    taken = {it._value for it in named.values()}
    names = (name for number in itertools.count() if (name := f"bound!{number}") not in taken)
    binders = (it for it in entries if it[0] == "application" and it[1] in ("forall", "exists"))
    bound = {at for binder in binders for at in binder[2][:-1]}
    # Terms, and declared functions.
    made: list[Any] = []
    for position, entry in enumerate(entries):
        if entry[0] == "application":
            made.append(OPERATORS[entry[1]](*[made[at] for at in entry[2]]))
        elif entry[0] == "number":
            made.append(t.constant(sorts[entry[1]], *entry[2]))
        elif entry[0] == "name":
            made.append(v.hint(":qid", name=entry[2]))
        elif entry[0] == "element":
            made.append(element(sorts[entry[1]], entry[2]))
        elif entry[0] == "function":
            made.append(Function(entry[1], [sorts[at] for at in entry[2]]))
        elif entry[0] != "variable":
            args = [made[at] for at in entry[2]]
            function = made[entry[1][0]] if entry[0] == "call" else _member(*entry[:2], sorts, args)
            made.append(function(args))
        elif position in named:
            made.append(named[position])
        elif position in bound:
            made.append(v.variable(next(names), sorts[entry[1]]))
        else:
            made.append(v.fresh("x", sorts[entry[1]]))
    commands = [
        Command(name, made[at], soft[0], Fraction(*soft[1])) if soft else Command(name, made[at])
        for name, at, soft in roots
    ]
    signature = Signature()
    for sort in sorts:
        signature.add_sort(sort)
    for function in itertools.takewhile(lambda it: isinstance(it, Uninterpreted), made):
        signature.add_function(function)
    return commands, Declared(signature, list(named.values()))


def _member(role: str, places: list[int], sorts: list[Any], args: list[Any]) -> Any:
    """A function that comes with the sort of its result, or with that of its argument."""
    if role == "const":
        return sorts[places[0]]._const
    if role == "constructor":
        return sorts[places[0]].constructor(places[1])
    datatype = args[0].sort()
    return datatype.recognizer(*places) if role == "recognizer" else datatype.accessor(*places)


def _sorts(entries: list[_native._SortEntry]) -> list[SortRef]:
    sorts: list[SortRef] = []
    for _, run in itertools.groupby(entries, lambda entry: entry[0]):
        group = []
        for entry in run:
            if entry[0] == "datatype":
                group.append((Datatype(entry[1]), entry[2]))
            elif entry[0] == "array":
                sorts.append(ArraySort(sorts[entry[1]], sorts[entry[2]]))
            else:
                sorts.append(SORTS[entry[1]] if entry[0] == "basic" else DeclareSort(entry[1]))
        if group:
            reachable: list[SortRef | Datatype] = [*sorts, *(it for it, _ in group)]
            for datatype, constructors in group:
                for name, fields in constructors:
                    datatype.declare(name, *[(field, reachable[at]) for field, at in fields])
            sorts += CreateDatatypes(it for it, _ in group)
    return sorts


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
    "select": Select,
    "store": Store,
    "forall": lambda *args: v.quantifier("forall", args[:-1], args[-1]),
    "exists": lambda *args: v.quantifier("exists", args[:-1], args[-1]),
    **{op: functools.partial(v.hint, op) for op in ("!", ":pattern", ":no-pattern", ":weight")},
}
