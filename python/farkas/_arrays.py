"""Arrays. One with several indices is an array of arrays."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import Any, TypeGuard, cast

from . import _native
from . import _terms as t
from . import _variables as v
from ._functions import FunctionRef, role
from ._native import FarkasError
from ._nodes import LOCK, OBJECT_SORTS, SortRef
from ._terms import ExprRef


class ArraySortRef(SortRef):
    """The total maps from one sort to another."""

    __slots__ = ("_const", "_select", "_store")

    def __init__(self, index: SortRef, element: SortRef) -> None:
        super().__init__("Array", _native.Sort.array(index._twin, element._twin), ArrayRef)
        self._select = FunctionRef(
            "select", "select", (self, index, element), lambda it: _native.apply("select", *it)
        )
        self._store = FunctionRef(
            "store", "store", (self, index, element, self), lambda it: _native.apply("store", *it)
        )
        self._const = FunctionRef(
            "const", "const", (element, self), lambda it: index._twin.constant_array(it[0])
        )

    def domain(self) -> SortRef:
        return self._select.domain(1)

    def range(self) -> SortRef:
        return self._select.range()

    def sexpr(self) -> str:
        return f"(Array {self.domain().sexpr()} {self.range().sexpr()})"

    def __repr__(self) -> str:
        return f"Array({self.domain()}, {self.range()})"


class ArrayRef(ExprRef):
    """An array."""

    __slots__ = ()

    # Python would otherwise iterate by selecting 0, 1, 2 and so on, without end.
    __iter__ = None

    def sort(self) -> ArraySortRef:
        return cast(ArraySortRef, self._sort)

    def domain(self) -> SortRef:
        return self.sort().domain()

    def range(self) -> SortRef:
        return self.sort().range()

    def __getitem__(self, index: t.Operand | tuple[t.Operand, ...]) -> Any:
        return Select(self, index)


def _sort(index: SortRef, element: SortRef) -> ArraySortRef:
    with LOCK:
        sort = OBJECT_SORTS.get((index, element))
        if sort is None:
            sort = OBJECT_SORTS[index, element] = ArraySortRef(index, element)
    return cast(ArraySortRef, sort)


def _array(value: object) -> ArrayRef:
    if not isinstance(value, ArrayRef):
        raise FarkasError(f"expected an array, not {t.describe(value)}")
    return value


def ArraySort(*sig: SortRef | Iterable[SortRef]) -> ArraySortRef:
    """The arrays whose indices have all but the last sort, and whose elements have the last."""
    sorts = list(map(v.checked_sort, t.flatten(sig)))
    if len(sorts) < 2:
        raise FarkasError("an array needs a sort for its indices and one for its elements")
    innermost = _sort(sorts[-2], sorts[-1])
    return functools.reduce(lambda inner, index: _sort(index, inner), sorts[-3::-1], innermost)


def Array(name: str | int, *sorts: SortRef | Iterable[SortRef]) -> ArrayRef:
    """The variable with this name, of the `ArraySort` of these sorts."""
    return _array(v.variable(name, ArraySort(*sorts)))


def Select(a: ExprRef, *args: t.Operand | Iterable[t.Operand]) -> Any:
    """The element of an array at some indices."""
    if not (indices := t.flatten(args)):
        raise FarkasError("Select needs an index")
    for index in indices:
        a = _array(a).sort()._select(a, index)
    return a


def Store(a: ExprRef, *args: t.Operand | Iterable[t.Operand]) -> ArrayRef:
    """An array with the last argument as its element at the indices before that."""
    values, rows = t.flatten(args), [_array(a)]
    if len(values) < 2:
        raise FarkasError("Store needs an index and an element")
    *indices, element = values
    for index in indices[:-1]:
        rows.append(_array(rows[-1][index]))
    for row, index in zip(reversed(rows), reversed(indices), strict=True):
        element = row.sort()._store(row, index, element)
    return _array(element)


def K(dom: SortRef, value: t.Operand) -> ArrayRef:
    """The array that has one element at all indices of a sort."""
    element = t.expression(value)
    return _array(ArraySort(dom, element._sort)._const(element))


def is_array(a: object) -> TypeGuard[ArrayRef]:
    return isinstance(a, ArrayRef)


def is_select(a: object) -> bool:
    return role(a) == "select"


def is_store(a: object) -> bool:
    return role(a) == "store"


def is_K(a: object) -> bool:
    return role(a) == "const"
