"""Datatypes. Two of them are the same sort if their names and their structure are the same."""

from __future__ import annotations

import functools
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, cast

from . import _native
from . import _terms as t
from . import _variables as v
from ._functions import DeclaredSortRef, FunctionRef
from ._native import FarkasError
from ._nodes import BOOL, LOCK, OBJECT_SORTS, SortRef
from ._terms import ExprRef, FuncDeclRef

# A name, and the name and sort of each field.
Variant = tuple[str, Sequence[tuple[str, "SortRef | Datatype"]]]


class Datatype:
    """The description of a datatype: `declare` each constructor, and then `create` the sort."""

    def __init__(self, name: str) -> None:
        self._name = v.checked_name(name)
        self._variants: list[Variant] = []

    def declare(self, name: str, *args: tuple[str, SortRef | Datatype]) -> None:
        """Adds a constructor, with a name and a sort for each field."""
        if not all(isinstance(field, tuple) and len(field) == 2 for field in args):
            raise FarkasError("a field must be a pair of a name and a sort")
        fields = [
            (v.checked_name(field), sort if isinstance(sort, Datatype) else v.checked_sort(sort))
            for field, sort in args
        ]
        self._variants.append((v.checked_name(name), fields))

    def create(self) -> DatatypeSortRef:
        return CreateDatatypes(self)[0]

    def __repr__(self) -> str:
        return f"Datatype({self._name})"


class DatatypeSortRef(DeclaredSortRef):
    """A datatype. Its constructors, accessors and recognizers `is_...` are its attributes."""

    def __init__(self, name: str, twin: _native.Sort) -> None:
        super().__init__(name, twin, DatatypeRef)
        self._variants: list[Variant] = []
        # The sorts that were created with it.
        self._group: list[DatatypeSortRef] = []
        self._members: list[tuple[FunctionRef, FunctionRef, list[FunctionRef]]] = []
        self._attributes: dict[str, FunctionRef | ExprRef] = {}

    def num_constructors(self) -> int:
        return len(self._members)

    def constructor(self, idx: int) -> FuncDeclRef:
        return self._members[idx][0]

    def recognizer(self, idx: int) -> FuncDeclRef:
        return self._members[idx][1]

    def accessor(self, i: int, j: int) -> FuncDeclRef:
        """The accessor of a field of a constructor."""
        return self._members[i][2][j]

    def __getattr__(self, name: str) -> Any:
        if name not in self._attributes:
            raise AttributeError(f"the datatype {self} has no member '{name}'")
        return self._attributes[name]

    def _add(self, name: str, fields: list[tuple[str, SortRef]]) -> None:
        build = functools.partial(self._twin.construct, name)
        constructor = FunctionRef("constructor", name, [*(it for _, it in fields), self], build)
        recognizer = FunctionRef("recognizer", name, (self, BOOL), lambda it: it[0].test(name))
        accessors = [self._accessor(*field) for field in fields]
        self._variants.append((name, fields))
        self._members.append((constructor, recognizer, accessors))
        named = {name: constructor if fields else constructor(), f"is_{name}": recognizer}
        named |= {accessor._name: accessor for accessor in accessors}
        self._attributes |= named
        # As in Z3, a field called `name` hides the method.
        vars(self).update(it for it in named.items() if it[0] == "name")

    def _accessor(self, name: str, sort: SortRef) -> FunctionRef:
        return FunctionRef("accessor", name, (self, sort), lambda it: it[0].field(name))


class DatatypeRef(ExprRef):
    """A term whose sort is a datatype."""

    __slots__ = ()

    def sort(self) -> DatatypeSortRef:
        return cast(DatatypeSortRef, self._sort)


def _structure(root: Datatype) -> Hashable:
    """All datatypes that one reaches, which refer to each other by the order of their discovery."""
    found: list[Datatype | DatatypeSortRef] = [root]
    numbers = {id(root): 0}

    def refer(sort: SortRef | Datatype) -> Hashable:
        if not isinstance(sort, Datatype | DatatypeSortRef):
            return sort
        if id(sort) not in numbers:
            numbers[id(sort)] = len(found)
            found.append(sort)
        return numbers[id(sort)]

    def variant(name: str, fields: Sequence[tuple[str, SortRef | Datatype]]) -> Hashable:
        return name, *((field, refer(sort)) for field, sort in fields)

    # The list grows during the loop.
    return tuple((it._name, *(variant(*each) for each in it._variants)) for it in found)


def CreateDatatypes(*ds: Datatype | Iterable[Datatype]) -> tuple[DatatypeSortRef, ...]:
    """The sorts of datatypes that may refer to each other."""
    group = t.flatten(ds)
    if not all(isinstance(it, Datatype) for it in group):
        raise FarkasError("expected descriptions made by Datatype")
    keys = {it: _structure(it) for it in group}
    fields = (sort for it in group for _, fields in it._variants for _, sort in fields)
    for sort in fields:
        if isinstance(sort, Datatype) and sort not in keys:
            raise FarkasError(f"the datatype {sort._name} must be created in the same call")
    with LOCK:
        known = {it: OBJECT_SORTS.get(key) for it, key in keys.items()}
        sorts = {it: cast(DatatypeSortRef, sort) for it, sort in known.items() if sort is not None}
        _create([it for it in keys if it not in sorts], sorts)
        OBJECT_SORTS.update({key: sorts[it] for it, key in keys.items()})
    return tuple(sorts[it] for it in group)


def _create(new: list[Datatype], sorts: dict[Datatype, DatatypeSortRef]) -> None:
    """Adds the sorts of the new datatypes to those of the others."""

    def resolved(sort: SortRef | Datatype) -> SortRef:
        return sorts[sort] if isinstance(sort, Datatype) else sort

    def twin(sort: SortRef | Datatype) -> _native.Sort | str:
        is_new = isinstance(sort, Datatype) and sort not in sorts
        return sort._name if is_new else resolved(sort)._twin

    def described(datatype: Datatype) -> list[tuple[str, list[tuple[str, _native.Sort | str]]]]:
        return [(name, [(n, twin(s)) for n, s in fields]) for name, fields in datatype._variants]

    twins = _native.Sort.datatypes([(it._name, described(it)) for it in new])
    group = list(map(DatatypeSortRef, (it._name for it in new), twins))
    sorts.update(zip(new, group, strict=True))
    for datatype, sort in zip(new, group, strict=True):
        sort._group = group
        for name, fields in datatype._variants:
            sort._add(name, [(field, resolved(it)) for field, it in fields])


def EnumSort(name: str, values: Iterable[str]) -> tuple[DatatypeSortRef, list[DatatypeRef]]:
    """An enumeration, and its values."""
    datatype = Datatype(name)
    for value in values:
        datatype.declare(value)
    sort = datatype.create()
    return sort, [sort.constructor(index)() for index in range(sort.num_constructors())]


def TupleSort(
    name: str, sorts: Iterable[SortRef]
) -> tuple[DatatypeSortRef, FuncDeclRef, list[FuncDeclRef]]:
    """A record, its constructor and its accessors."""
    datatype, fields = Datatype(name), [(f"project{i}", sort) for i, sort in enumerate(sorts)]
    datatype.declare(name, *fields)
    sort = datatype.create()
    return sort, sort.constructor(0), [sort.accessor(0, index) for index in range(len(fields))]
