"""What terms are made of: sorts, and nodes with an operator and arguments.

The printers need no more than this, so the classes of terms can be built on top of them.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Hashable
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
    """The type of a term. Equal sorts are the same object."""

    __slots__ = ("__weakref__", "_age", "_class", "_name", "_twin")

    def __init__(self, name: str, twin: _native.Sort, kind: Any = None) -> None:
        """`kind` is the class of its terms, unless those are formulas or numbers."""
        self._name, self._twin, self._class, self._age = name, twin, kind, next(_ages)

    def name(self) -> str:
        return self._name

    def sexpr(self) -> str:
        """The sort in SMT-LIB."""
        return self._name

    def __repr__(self) -> str:
        return self._name


_ages = itertools.count()
SORTS = {name: SortRef(name, _native.Sort.basic(name)) for name in ("Bool", "Int", "Real")}
BOOL, INT, REAL = SORTS.values()
# The other sorts that are alive, by their structure.
OBJECT_SORTS: WeakValueDictionary[Hashable, SortRef] = WeakValueDictionary()
# Guards the tables of sorts, functions and variables.
LOCK = threading.RLock()


class Node(Immutable):
    """The structure of a term."""

    __slots__ = ("__weakref__", "_args", "_hash", "_op", "_sort", "_term", "_value")

    # The operator's name in SMT-LIB, or else "variable", "number" or "apply".
    _op: str
    _args: tuple[Node, ...]
    _sort: SortRef
    # A variable's name, a number's value, the function applied, or a quantifier's free variables.
    _value: Any
    _hash: int
    _term: _native.Term


# The variables that are alive, by name and sort.
VARIABLES: WeakValueDictionary[tuple[str, SortRef], Any] = WeakValueDictionary()


def is_taken(name: str) -> bool:
    with LOCK:
        sorts = [*SORTS.values(), *OBJECT_SORTS.values()]
    return any((name, sort) in VARIABLES for sort in sorts)


def is_quantifier(node: Node) -> bool:
    return node._op in ("forall", "exists")


def body_and_hints(quantifier: Node) -> tuple[Node, ...]:
    """A quantifier's last argument is its body, or a node `!` of that and its attributes."""
    last = quantifier._args[-1]
    return last._args if last._op == "!" else (last,)


def digits(value: int) -> str:
    """Like `str`, which refuses long numbers."""
    return f"{Decimal(value):f}"
