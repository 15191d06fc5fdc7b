"""Terms made from other terms: by substitution, and by evaluating their constant parts."""

import contextlib
import functools
import operator
from collections.abc import Callable, Iterable
from typing import cast

from . import _native, _reading
from . import _terms as t
from . import _variables as v
from ._declarations import Signature
from ._functions import Element, role
from ._native import FarkasError
from ._nodes import INT, REAL
from ._terms import ExprRef, PatternRef, QuantifierRef, T

Pair = tuple[ExprRef, "t.Operand"]


def substitute(term: T, *pairs: Pair | Iterable[Pair]) -> T:
    """Replaces the first term of each pair by the second, all at once and without capture."""
    images: dict[ExprRef, ExprRef] = {}
    for item in pairs:
        is_pair = isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], ExprRef)
        for old, new in cast(Iterable[Pair], [item] if is_pair else item):
            old, image = t.expression(old), t.expression(new)
            if (old._sort, image._sort) == (REAL, INT):
                image = t.real(t.number(image))
            if old._sort is not image._sort:
                raise FarkasError(f"cannot replace {t.describe(old)} by {t.describe(image)}")
            images.setdefault(old, image)
    return cast(T, replace(t.expression(term), images))


def replace(root: ExprRef, images: dict[ExprRef, ExprRef]) -> ExprRef:
    # A dictionary of terms would coerce them to one sort before it compared them.
    by_hash: dict[int, list[tuple[ExprRef, ExprRef]]] = {}
    for old, new in images.items():
        by_hash.setdefault(old._hash, []).append((old, new))

    @functools.cache
    def involved() -> set[int]:
        return set(map(id, v.free_variables([*images, *images.values()], {})))

    @functools.cache
    def replaced() -> set[int] | None:
        return set(map(id, images)) if all(old._op == "variable" for old in images) else None

    def enter(term: ExprRef) -> tuple[ExprRef, bool]:
        for old, new in by_hash.get(term._hash, ()):
            if old.eq(term):
                return new, True
        if isinstance(term, QuantifierRef):
            if (variables := replaced()) and variables.isdisjoint(map(id, term._value)):
                return term, True
            bound = term._args[:-1]
            renamed = {it: v.fresh(it._value, it._sort) for it in bound if id(it) in involved()}
            if renamed:
                bound = tuple(renamed.get(it, it) for it in bound)
                return v.quantifier(term._op, bound, replace(term._args[-1], renamed)), False
        return term, False

    return _rebuild(root, enter, lambda term: term)


def simplify(term: T) -> T:
    """Evaluates the subterms that have no variables, and drops what they decide."""
    return cast(T, fold(t.expression(term), None))


def fold(root: ExprRef, model: _native.Model | None) -> ExprRef:
    """Simplifies a term. A model also gives the results of uninterpreted functions."""
    # The arrays and trees that consist of values, by `id`.
    values: dict[int, ExprRef] = {}

    def is_value(term: ExprRef) -> bool:
        return _is_value(term) or id(term) in values

    def leave(term: ExprRef) -> ExprRef:
        term = _fold(term)
        if isinstance(term, PatternRef) or not all(map(is_value, term._args)):
            return term
        if role(term) in ("constructor", "const", "store"):
            return values.setdefault(id(term), term)
        if term._args and (model or role(term) not in ("function", "accessor")):
            # A division by zero stays as it is.
            with contextlib.suppress(FarkasError):
                term = _reading.value(model or _empty_model(), term)
                return _rebuild(term, lambda it: (it, False), leave) if term._args else leave(term)
        return term

    return _rebuild(root, lambda term: (term, False), leave)


def _rebuild(
    root: ExprRef,
    enter: Callable[[ExprRef], tuple[ExprRef, bool]],
    leave: Callable[[ExprRef], ExprRef],
) -> ExprRef:
    """Maps each subterm with `enter`; unless that is final, then its arguments, then `leave`."""
    # Each original is kept beside its image, so that its `id` stays its own.
    done: dict[int, tuple[ExprRef, ExprRef]] = {}
    pending: list[tuple[ExprRef, ExprRef | None]] = [(root, None)]
    while pending:
        term, entered = pending.pop()
        if entered is not None:
            args = tuple(done[id(arg)][1] for arg in entered._args)
            done[id(term)] = term, leave(_with_args(entered, args))
        elif id(term) not in done:
            entered, is_final = enter(term)
            if is_final:
                done[id(term)] = term, entered
            else:
                pending += [(term, entered), *((arg, None) for arg in entered._args)]
    return done[id(root)][1]


def _with_args(term: ExprRef, args: tuple[ExprRef, ...]) -> ExprRef:
    if all(map(operator.is_, term._args, args)):
        return term
    if isinstance(term, QuantifierRef):
        return v.quantifier(term._op, args[:-1], args[-1])
    if isinstance(term, PatternRef):
        return v.hint(term._op, *args)
    if term._op == "apply":
        return cast(ExprRef, term._value(args))
    return t.node(type(term), term._sort, term._op, args)


def _is_value(term: ExprRef) -> bool:
    return term._op in ("number", "true", "false") or isinstance(term, Element)


def _fold(term: ExprRef) -> ExprRef:
    op, args = term._op, term._args
    if op in ("and", "or"):
        neutral, decisive = (t.TRUE, t.FALSE) if op == "and" else (t.FALSE, t.TRUE)
        if any(arg is decisive for arg in args):
            return decisive
        args = tuple(arg for arg in args if arg is not neutral) or (neutral,)
        return args[0] if len(args) == 1 else t.connective(op, args)
    if op == "ite" and _is_value(args[0]):
        return args[1] if args[0] is t.TRUE else args[2]
    if op == "=>" and (args[0] is t.FALSE or args[1] is t.TRUE):
        return t.TRUE
    if op == "=>" and args[0] is t.TRUE:
        return args[1]
    if role(term) in ("recognizer", "accessor") and role(args[0]) == "constructor":
        return _take_apart(term, args[0])
    return term


def _take_apart(term: ExprRef, built: ExprRef) -> ExprRef:
    """A recognizer or an accessor, applied to a constructor."""
    function, constructor = term._value, built._value
    if function._role == "recognizer":
        return t.formula(function._name == constructor._name)
    fields = next(it for name, it in constructor._range._variants if name == constructor._name)
    found = (
        arg for (name, _), arg in zip(fields, built._args, strict=True) if name == function._name
    )
    return next(found, term)


def decide_quantifiers(root: ExprRef, model: _native.Model) -> ExprRef:
    """Replaces the quantifiers of a term without free variables by their truth values."""

    def enter(term: ExprRef) -> tuple[ExprRef, bool]:
        if not isinstance(term, QuantifierRef) or not all(map(_is_value, term._value)):
            return term, False
        if Signature().add_terms([term]):
            return _reading.value(model, term), True
        answer, reason = _native.Solver().check([term._term])
        if reason:
            raise FarkasError(f"a quantifier could not be decided: {reason}")
        return t.formula(answer == "sat"), True

    return _rebuild(root, enter, lambda term: term)


@functools.cache
def _empty_model() -> _native.Model:
    solver = _native.Solver()
    solver.check([])
    return solver.model()
