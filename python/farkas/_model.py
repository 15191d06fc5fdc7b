"""The values that a satisfiable check found."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

from . import _native
from . import _terms as t
from . import _variables as v
from ._printing import symbol
from ._rewriting import decide_quantifiers, replace, simplify
from ._terms import ExprRef, FuncDeclRef, QuantifierRef


class ModelRef:
    """Values for the variables of a check. It outlives changes to its solver."""

    def __init__(self, values: _native.Model, variables: Iterable[ExprRef]) -> None:
        self._values = values
        self._variables = {id(variable): variable for variable in variables}

    # The class of a value depends on the sort, which the types of terms do not tell.
    def __getitem__(self, key: ExprRef | FuncDeclRef | int) -> Any:
        """The value of a variable, or `None` if it has none. A position gives a declaration."""
        if isinstance(key, int):
            return list(self._variables.values())[key].decl()
        variable = key() if isinstance(key, FuncDeclRef) else key
        if not isinstance(variable, ExprRef) or variable._op != "variable":
            raise _native.FarkasError("a model is indexed by variables; use eval for other terms")
        return self._value(variable) if id(variable) in self._variables else None

    def eval(self, term: "t.Operand", model_completion: bool = False) -> Any:
        """The value of a term. Variables that have none stay, or with completion get 0 or false."""
        root = t.expression(term)
        variables = v.free_variables([root], {})
        if model_completion:
            self._variables.update((id(variable), variable) for variable in variables)
        known = [variable for variable in variables if id(variable) in self._variables]
        if len(known) == len(variables) and not _has_quantifier(root):
            # A term that the library refuses may still have a value, once the variables have one.
            with contextlib.suppress(_native.FarkasError):
                return self._value(root)
        return simplify(decide_quantifiers(replace(root, {it: self._value(it) for it in known})))

    evaluate = eval

    def decls(self) -> list[FuncDeclRef]:
        return [variable.decl() for variable in self._variables.values()]

    def sexpr(self) -> str:
        """The model in SMT-LIB."""
        return "\n".join(
            f"(define-fun {symbol(it.name())} () {it.range()}\n  {self[it].sexpr()})" for it in self
        )

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self.decls())

    def __contains__(self, key: object) -> bool:
        return id(key._owner if isinstance(key, FuncDeclRef) else key) in self._variables

    def __len__(self) -> int:
        return len(self._variables)

    def __repr__(self) -> str:
        return f"[{', '.join(f'{it} = {self[it]}' for it in self)}]"

    def _value(self, term: ExprRef) -> ExprRef:
        return t.constant(term._sort, *self._values.value(term._term))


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
