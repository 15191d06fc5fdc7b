"""Uninterpreted sorts and functions, and what all functions beyond arithmetic have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeGuard
from weakref import WeakValueDictionary

from . import _native
from . import _terms as t
from . import _variables as v
from ._native import FarkasError
from ._nodes import INT, LOCK, OBJECT_SORTS, REAL, SortRef
from ._printing import symbol
from ._terms import ExprRef, FuncDeclRef

Role = Literal["function", "select", "store", "const", "constructor", "recognizer", "accessor"]

# The uninterpreted functions that are alive, by name and sorts.
FUNCTIONS: WeakValueDictionary[tuple[str, tuple[SortRef, ...]], Uninterpreted]
FUNCTIONS = WeakValueDictionary()


class DeclaredSortRef(SortRef):
    """A sort with a name of the user's."""

    __slots__ = ()

    def sexpr(self) -> str:
        return symbol(self._name)


class Element(ExprRef):
    """A value of an uninterpreted sort. To a solver it is just a variable."""

    __slots__ = ()


_ELEMENTS: WeakValueDictionary[tuple[SortRef, int], Element] = WeakValueDictionary()


class FunctionRef(FuncDeclRef):
    """A declared function, or one that comes with a sort of arrays or a datatype."""

    __slots__ = ("__weakref__", "_build", "_domain", "_name", "_range", "_role")

    def __init__(
        self,
        role: Role,
        name: str,
        sorts: Sequence[SortRef],
        build: Callable[[list[_native.Term]], _native.Term],
    ) -> None:
        """`sorts` ends with the range. A recognizer has the name of its constructor."""
        self._role, self._name, self._build = role, name, build
        self._domain, self._range = tuple(sorts[:-1]), sorts[-1]

    def name(self) -> str:
        return "is" if self._role == "recognizer" else self._name

    def arity(self) -> int:
        return len(self._domain)

    def domain(self, index: int) -> SortRef:
        return self._domain[index]

    def range(self) -> SortRef:
        return self._range

    # The class of a result depends on the sort, which the type of a function does not tell.
    def __call__(self, *args: t.Operand | Iterable[t.Operand]) -> Any:
        values, count = t.flatten(args), len(self._domain)
        if len(values) != count:
            plural = "s" * (count != 1)
            raise FarkasError(f"'{self}' takes {count} argument{plural}, not {len(values)}")
        terms = tuple(map(coerced, values, self._domain))
        twin = self._build([term._term for term in terms])
        term = t.leaf(t.class_of(self._range), self._range, "apply", self, twin)
        term._args, term._hash = terms, hash((self._name, *[arg._hash for arg in terms]))
        return term

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return hash(self._name)


class Uninterpreted(FunctionRef):
    """A function from `Function`."""

    __slots__ = ("_twin",)

    def __init__(self, name: str, sorts: Sequence[SortRef]) -> None:
        self._twin = _native.Function(name, [it._twin for it in sorts[:-1]], sorts[-1]._twin)
        super().__init__("function", name, sorts, self._twin.apply)


def coerced(value: object, sort: SortRef) -> ExprRef:
    """A term of the given sort. A formula may stand for a number, and an integer for a real."""
    term = t.expression(value)
    if term._sort is not sort and sort in (INT, REAL) and t.is_basic(term._sort):
        term = t.number(term) if sort is INT else t.real(t.number(term))
    if term._sort is not sort:
        raise FarkasError(f"expected a term of sort {sort}, not {t.describe(term)}")
    return term


def DeclareSort(name: str | int) -> SortRef:
    """The uninterpreted sort with this name."""
    name = v.checked_name(name)
    with LOCK:
        sort = OBJECT_SORTS.get(name)
        if sort is None:
            twin = _native.Sort.uninterpreted(name)
            sort = OBJECT_SORTS[name] = DeclaredSortRef(name, twin, ExprRef)
    return sort


def Function(name: str | int, *sig: SortRef | Iterable[SortRef]) -> FuncDeclRef:
    """The uninterpreted function with this name, from all but the last sort to the last."""
    name, sorts = v.checked_name(name), tuple(map(v.checked_sort, t.flatten(sig)))
    if not sorts:
        raise FarkasError("a function needs a sort for its result")
    if len(sorts) == 1:
        return v.variable(name, sorts[0]).decl()
    with LOCK:
        function = FUNCTIONS.get((name, sorts))
        if function is None:
            function = FUNCTIONS[name, sorts] = Uninterpreted(name, sorts)
    return function


def FreshConst(sort: SortRef, prefix: str = "c") -> ExprRef:
    return v.fresh(prefix, sort)


def element(sort: SortRef, position: int) -> Element:
    with LOCK:
        term = _ELEMENTS.get((sort, position))
        if term is None:
            name, twin = f"{sort._name}!val!{position}", sort._twin.element(position)
            term = _ELEMENTS[sort, position] = t.leaf(Element, sort, "variable", name, twin)
    return term


def role(term: object) -> Role | None:
    """What kind of function is at the root of a term, if it is not one of arithmetic."""
    if isinstance(term, ExprRef) and isinstance(term._value, FunctionRef):
        return term._value._role
    return None


def is_sort(a: object) -> TypeGuard[SortRef]:
    return isinstance(a, SortRef)


def is_func_decl(a: object) -> TypeGuard[FuncDeclRef]:
    return isinstance(a, FuncDeclRef)
