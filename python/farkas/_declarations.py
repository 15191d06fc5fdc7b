"""The sorts and functions that terms need, and their declarations in SMT-LIB."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ._arrays import ArraySortRef
from ._datatypes import DatatypeSortRef
from ._functions import FUNCTIONS, DeclaredSortRef, Uninterpreted
from ._native import FarkasError
from ._nodes import OBJECT_SORTS, SortRef
from ._printing import symbol
from ._terms import ExprRef, is_basic


@dataclass
class Signature:
    """Sorts and functions beyond arithmetic. The dictionaries serve as ordered sets."""

    sorts: dict[SortRef, None] = field(default_factory=dict)
    functions: dict[Uninterpreted, None] = field(default_factory=dict)
    # The names of the built-in operators beside them.
    operators: set[str] = field(default_factory=set)

    def add_terms(self, terms: Iterable[ExprRef]) -> "Signature":
        pending = list(terms)[::-1] if OBJECT_SORTS or FUNCTIONS else []
        seen = set()
        while pending:
            term = pending.pop()
            if id(term) not in seen:
                seen.add(id(term))
                self.add_sort(term._sort)
                if isinstance(term._value, Uninterpreted):
                    self.add_function(term._value)
                elif term._args and term._op != "apply":
                    self.operators.add(term._op)
                pending += term._args[::-1]
        return self

    def add_function(self, function: Uninterpreted) -> None:
        if function not in self.functions:
            self.functions[function] = None
            for sort in (*function._domain, function._range):
                self.add_sort(sort)

    def add_sort(self, root: SortRef) -> None:
        pending = [root]
        while pending:
            sort = pending.pop()
            if is_basic(sort) or sort in self.sorts:
                continue
            self.sorts[sort] = None
            if isinstance(sort, ArraySortRef):
                self.operators |= {"select", "store", "const"}
                pending += [sort.domain(), sort.range()]
            elif isinstance(sort, DatatypeSortRef):
                pending += [it._range for *_, accessors in sort._members for it in accessors]

    def __bool__(self) -> bool:
        return bool(self.sorts or self.functions)

    def require_distinct_names(self, variables: Iterable[ExprRef]) -> None:
        """SMT-LIB has one meaning for the name of a sort, and one for any other name."""
        declared = [it for it in self.sorts if isinstance(it, DeclaredSortRef)]
        built_in = ["Bool", "Int", "Real", *["Array"] * (len(declared) < len(self.sorts))]
        _require_distinct([it._name for it in declared], built_in)
        names = [function._name for function in self.functions]
        for sort in self.sorts:
            for constructor, _, accessors in getattr(sort, "_members", ()):
                names += [it._name for it in (constructor, *accessors)]
        _require_distinct(names, [*self.operators, *(it._value for it in variables)])

    def declarations(self, is_strict: bool) -> list[str]:
        """The commands, each after those that it needs. Unwritable ones fail, or are left out."""
        groups: dict[int, list[SortRef]] = {}
        for sort in sorted(self.sorts, key=lambda it: it._age):
            if isinstance(sort, DeclaredSortRef):
                groups.setdefault(id(getattr(sort, "_group", sort)), []).append(sort)
        commands = []
        items: list[list[SortRef] | Uninterpreted] = [*groups.values(), *self.functions]
        for item in items:
            try:
                commands.append(_sorts(item) if isinstance(item, list) else _function(item))
            except FarkasError:
                if is_strict:
                    raise
        return commands


def _require_distinct(names: Iterable[str], others: Iterable[str]) -> None:
    taken = set(others)
    for name in names:
        if name in taken:
            raise FarkasError(
                f"the name {name!r} has two meanings, which SMT-LIB cannot tell apart"
            )
        taken.add(name)


def _function(function: Uninterpreted) -> str:
    domain = " ".join(sort.sexpr() for sort in function._domain)
    return f"(declare-fun {symbol(function._name)} ({domain}) {function._range.sexpr()})"


def _sorts(group: list[SortRef]) -> str:
    datatypes = [it for it in group if isinstance(it, DatatypeSortRef)]
    if not datatypes:
        return f"(declare-sort {group[0].sexpr()} 0)"
    names = " ".join(f"({it.sexpr()} 0)" for it in datatypes)
    return f"(declare-datatypes ({names}) ({' '.join(map(_constructors, datatypes))}))"


def _constructors(datatype: DatatypeSortRef) -> str:
    texts = []
    for constructor, _, accessors in datatype._members:
        fields = "".join(f" ({symbol(it._name)} {it._range.sexpr()})" for it in accessors)
        texts.append(f"({symbol(constructor._name)}{fields})")
    return f"({' '.join(texts)})"
