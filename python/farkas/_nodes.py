"""What terms are made of: sorts, and nodes with an operator and arguments.

The printers need no more than this, so the classes of terms can be built on top of them.
"""

from __future__ import annotations

from decimal import Decimal
from typing import Any, Self
from weakref import WeakValueDictionary

from . import _native


class Immutable:
    __slots__ = ()

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


class SortRef(Immutable):
    """The sort `Bool`, `Int` or `Real`."""

    __slots__ = ("_name",)

    def __init__(self, name: str) -> None:
        self._name = name

    def name(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return self._name


BOOL, INT, REAL = SortRef("Bool"), SortRef("Int"), SortRef("Real")
SORTS = {sort.name(): sort for sort in (BOOL, INT, REAL)}


class Node(Immutable):
    """The structure of a term."""

    __slots__ = ("__weakref__", "_args", "_hash", "_op", "_sort", "_term", "_value")

    # The operator's name in SMT-LIB, or else "variable" or "number".
    _op: str
    _args: tuple[Node, ...]
    _sort: SortRef
    # A variable's name, a number's value, or the free variables of a quantifier.
    _value: Any
    _hash: int
    _term: _native.Term


# The variables that are alive, by name and sort.
VARIABLES: WeakValueDictionary[tuple[str, SortRef], Any] = WeakValueDictionary()


def is_taken(name: str) -> bool:
    return any((name, sort) in VARIABLES for sort in SORTS.values())


def is_quantifier(node: Node) -> bool:
    return node._op in ("forall", "exists")


def digits(value: int) -> str:
    """Like `str`, which refuses long numbers."""
    return f"{Decimal(value):f}"
