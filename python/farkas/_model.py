"""The values that a satisfiable check found."""

import contextlib
import functools
from collections.abc import Iterable, Iterator
from typing import Any

from . import _native, _reading
from . import _terms as t
from . import _variables as v
from ._declarations import Signature
from ._functions import Element, FunctionRef, Uninterpreted
from ._nodes import SortRef
from ._printing import declaration, symbol
from ._rewriting import decide_quantifiers, fold, replace
from ._tables import FuncInterp
from ._terms import ExprRef, FuncDeclRef, QuantifierRef


class ModelRef:
    """Values for the variables and functions of a check. It outlives changes to its solver."""

    def __init__(
        self, values: _native.Model, variables: Iterable[ExprRef], terms: list[ExprRef]
    ) -> None:
        """The functions are those of `terms`."""
        self._values, self._terms = values, terms
        self._variables = {id(variable): variable for variable in variables}

    # The class of a value depends on the sort, which the types of terms do not tell.
    def __getitem__(self, key: ExprRef | FuncDeclRef | int) -> Any:
        """The value of a variable or a function, or else `None`. A position gives a declaration."""
        if isinstance(key, int):
            return self.decls()[key]
        if isinstance(key, Uninterpreted):
            return FuncInterp(key, self._table(key)) if key in self._functions else None
        variable = key() if isinstance(key, FuncDeclRef) and not key.arity() else key
        if not isinstance(variable, ExprRef) or variable._op != "variable":
            raise _native.FarkasError("a model is indexed by variables; use eval for other terms")
        return self._value(variable) if id(variable) in self._variables else None

    get_interp = __getitem__

    def eval(self, term: "t.Operand", model_completion: bool = False) -> Any:
        """The value of a term. Variables that have none stay, or with completion get 0 or false."""
        root = t.expression(term)
        variables = [it for it in v.free_variables([root], {}) if not isinstance(it, Element)]
        if model_completion:
            self._variables.update((id(variable), variable) for variable in variables)
        known = [variable for variable in variables if id(variable) in self._variables]
        if len(known) == len(variables) and not _has_quantifier(root):
            # A term that the library refuses may still have a value, once the variables have one.
            with contextlib.suppress(_native.FarkasError):
                return self._value(root)
        root = replace(root, {it: self._value(it) for it in known})
        return fold(decide_quantifiers(root, self._values), self._values)

    evaluate = eval

    def decls(self) -> list[FuncDeclRef]:
        return [*(variable.decl() for variable in self._variables.values()), *self._functions]

    def sorts(self) -> list[SortRef]:
        """The uninterpreted sorts whose elements occur in the model."""
        return list(dict.fromkeys(element._sort for element in self._elements()))

    def get_universe(self, sort: SortRef) -> list[ExprRef] | None:
        """The elements of an uninterpreted sort that occur in the model, or else `None`."""
        return [element for element in self._elements() if element._sort is sort] or None

    def sexpr(self) -> str:
        """The model in SMT-LIB."""
        lines = list(map(declaration, self._elements()))
        for variable in self._variables.values():
            head = f"{symbol(variable._value)} () {variable._sort.sexpr()}"
            lines.append(f"(define-fun {head}\n  {self._value(variable).sexpr()})")
        return "\n".join([*lines, *(self[function].sexpr() for function in self._functions)])

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self.decls())

    def __contains__(self, key: object) -> bool:
        if isinstance(key, FunctionRef):
            return key in self._functions
        return id(key._owner if isinstance(key, FuncDeclRef) else key) in self._variables

    def __len__(self) -> int:
        return len(self._variables) + len(self._functions)

    def __repr__(self) -> str:
        return f"[{', '.join(f'{it} = {self[it]}' for it in self)}]"

    @functools.cached_property
    def _functions(self) -> dict[Uninterpreted, None]:
        return Signature().add_terms(self._terms).functions

    def _elements(self) -> list[ExprRef]:
        values = [self._value(it) for it in self._variables.values() if not t.is_basic(it._sort)]
        values += [value for function in self._functions for value in self._table(function)]
        return v.free_variables(values, {})

    def _table(self, function: Uninterpreted) -> list[ExprRef]:
        return _reading.terms(self._values.table(function._twin))

    def _value(self, term: ExprRef) -> ExprRef:
        return _reading.value(self._values, term)


def _has_quantifier(root: ExprRef) -> bool:
    pending, seen = [root], set()
    while pending:
        term = pending.pop()
        if isinstance(term, QuantifierRef):
            return True
        if id(term) not in seen:
            seen.add(id(term))
            pending += term._args
    return False
