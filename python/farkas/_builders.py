"""The functions that make terms and tell them apart, under Z3's names."""

import functools
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, TypeGuard, overload

from . import _terms as t
from . import _variables as v
from ._native import FarkasError
from ._nodes import BOOL, INT, REAL, SortRef
from ._terms import ArithRef, BoolRef, ExprRef, IntNumRef, QuantifierRef, RatNumRef

Formula: TypeAlias = BoolRef | bool
Formulas: TypeAlias = Formula | Iterable[Formula]
Plain: TypeAlias = int | float | Fraction
Number: TypeAlias = ArithRef | Plain
Operand: TypeAlias = ExprRef | Plain
Operands: TypeAlias = Operand | Iterable[Operand]
Names: TypeAlias = str | Iterable[str]


def BoolSort() -> SortRef:
    return BOOL


def IntSort() -> SortRef:
    return INT


def RealSort() -> SortRef:
    return REAL


def Const(name: str | int, sort: SortRef) -> ExprRef:
    """The variable with this name and sort."""
    return v.variable(name, sort)


def Consts(names: Names, sort: SortRef) -> list[ExprRef]:
    """Variables, from a list of names or from names with spaces between them."""
    return [Const(name, sort) for name in (names.split() if isinstance(names, str) else names)]


def Bool(name: str | int) -> BoolRef:
    return t.formula(Const(name, BOOL))


def Int(name: str | int) -> ArithRef:
    return t.number(Const(name, INT))


def Real(name: str | int) -> ArithRef:
    return t.number(Const(name, REAL))


def Bools(names: Names) -> list[BoolRef]:
    return list(map(t.formula, Consts(names, BOOL)))


def Ints(names: Names) -> list[ArithRef]:
    return list(map(t.number, Consts(names, INT)))


def Reals(names: Names) -> list[ArithRef]:
    return list(map(t.number, Consts(names, REAL)))


def BoolVector(prefix: str, size: int) -> list[BoolRef]:
    return Bools(_numbered(prefix, size))


def IntVector(prefix: str, size: int) -> list[ArithRef]:
    return Ints(_numbered(prefix, size))


def RealVector(prefix: str, size: int) -> list[ArithRef]:
    return Reals(_numbered(prefix, size))


def _numbered(prefix: str, size: int) -> list[str]:
    return [f"{prefix}__{index}" for index in range(size)]


def FreshBool(prefix: str = "b") -> BoolRef:
    return t.formula(v.fresh(prefix, BOOL))


def FreshInt(prefix: str = "x") -> ArithRef:
    return t.number(v.fresh(prefix, INT))


def FreshReal(prefix: str = "b") -> ArithRef:
    return t.number(v.fresh(prefix, REAL))


def BoolVal(value: object) -> BoolRef:
    return t.formula(bool(value))


def IntVal(value: int | float | str) -> IntNumRef:
    """An integer constant. A fraction is cut off toward zero."""
    return t.integer(int(t.fraction(value)))


def RealVal(value: int | float | Fraction | Decimal | str) -> RatNumRef:
    """A real constant, from a number or from text such as `"1/3"` or `"0.1"`."""
    return t.rational(t.fraction(value))


def Q(numerator: int | str, denominator: int | str) -> RatNumRef:
    """The real constant with this numerator and denominator."""
    if not (divisor := t.fraction(denominator)):
        raise FarkasError("division by zero")
    return t.rational(t.fraction(numerator) / divisor)


def And(*args: Formulas) -> BoolRef:
    return t.connective("and", t.flatten(args))


def Or(*args: Formulas) -> BoolRef:
    return t.connective("or", t.flatten(args))


def Not(a: Formula) -> BoolRef:
    return t.connective("not", (a,))


def Implies(a: Formula, b: Formula) -> BoolRef:
    return t.connective("=>", (a, b))


def Xor(a: Formula, b: Formula) -> BoolRef:
    return t.connective("xor", (a, b))


@overload
def If(a: Formula, b: Formula, c: Formula) -> BoolRef: ...  # type: ignore[overload-overlap]
@overload
def If(a: Formula, b: Number, c: Number) -> ArithRef: ...
@overload
def If(a: Formula, b: Operand, c: Operand) -> ExprRef: ...
def If(a: Formula, b: Operand, c: Operand) -> ExprRef:
    """`b` if `a` holds, and else `c`."""
    return t.ite(a, b, c)


def Distinct(*args: Operands) -> BoolRef:
    """No two of the terms are equal."""
    terms = t.alike(t.flatten(args))
    return t.node(BoolRef, BOOL, "distinct", terms) if len(terms) > 1 else t.TRUE


@overload
def Sum(*args: Plain | Iterable[Plain]) -> Any: ...
@overload
def Sum(*args: Operands) -> ArithRef: ...
def Sum(*args: Operands) -> Any:
    """A sum, in which a formula counts as 1 or 0. That of plain numbers is a plain number."""
    operands = t.flatten(args)
    return sum(operands) if _are_plain(operands) else total(operands)


@overload
def Product(*args: Plain | Iterable[Plain]) -> Any: ...
@overload
def Product(*args: Operands) -> ArithRef: ...
def Product(*args: Operands) -> Any:
    operands = t.flatten(args)
    if _are_plain(operands):
        return math.prod(operands)
    return functools.reduce(t.product, t.numeric(operands))


def total(operands: Iterable[Operand]) -> ArithRef:
    terms = t.numeric(list(operands)) or (t.integer(0),)
    return t.node(ArithRef, terms[0].sort(), "+", terms) if len(terms) > 1 else terms[0]


def _are_plain(operands: Iterable[object]) -> bool:
    return all(isinstance(operand, numbers.Real) for operand in operands)


def Abs(a: Number) -> ArithRef:
    return abs(t.number(a))


def ToReal(a: Operand) -> ArithRef:
    return t.real(t.number(a))


def ToInt(a: Number) -> ArithRef:
    """The greatest integer that is not above a number."""
    return t.node(ArithRef, INT, "to_int", (ToReal(a),))


def IsInt(a: Number) -> BoolRef:
    return t.node(BoolRef, BOOL, "is_int", (ToReal(a),))


def AtMost(*args: Formulas | int) -> BoolRef:
    """Of the formulas, at most as many hold as the last argument says."""
    return PbLe(*_counted(args))


def AtLeast(*args: Formulas | int) -> BoolRef:
    """Of the formulas, at least as many hold as the last argument says."""
    return PbGe(*_counted(args))


def _counted(args: Iterable[Formulas | int]) -> tuple[list[tuple[Formula, int]], int]:
    flat = t.flatten(args)
    if not flat or isinstance(flat[-1], BoolRef):
        raise FarkasError("the last argument must be a number")
    return [(formula, 1) for formula in flat[:-1]], flat[-1]


def PbLe(args: Iterable[tuple[Formula, int]], k: int) -> BoolRef:
    """The weights of the formulas that hold add up to at most `k`."""
    return _weight(args) <= k


def PbGe(args: Iterable[tuple[Formula, int]], k: int) -> BoolRef:
    """The weights of the formulas that hold add up to at least `k`."""
    return _weight(args) >= k


def PbEq(args: Iterable[tuple[Formula, int]], k: int) -> BoolRef:
    """The weights of the formulas that hold add up to `k`."""
    return _weight(args) == k


def _weight(args: Iterable[tuple[Formula, int]]) -> ArithRef:
    return total(t.ite(formula, weight, 0) for formula, weight in args)


def eq(a: ExprRef, b: ExprRef) -> bool:
    """Whether the two are the same term."""
    return t.expression(a).eq(t.expression(b))


def is_expr(a: object) -> TypeGuard[ExprRef]:
    return isinstance(a, ExprRef)


def is_bool(a: object) -> TypeGuard[BoolRef]:
    return isinstance(a, BoolRef)


def is_int(a: object) -> TypeGuard[ArithRef]:
    return isinstance(a, ArithRef) and a.is_int()


def is_real(a: object) -> TypeGuard[ArithRef]:
    return isinstance(a, ArithRef) and a.is_real()


def is_const(a: object) -> bool:
    """Whether this is a variable or a value."""
    return isinstance(a, ExprRef) and not a.num_args()


def is_int_value(a: object) -> TypeGuard[IntNumRef]:
    return isinstance(a, IntNumRef)


def is_rational_value(a: object) -> TypeGuard[RatNumRef]:
    return isinstance(a, RatNumRef)


def is_quantifier(a: object) -> TypeGuard[QuantifierRef]:
    return isinstance(a, QuantifierRef)


def is_true(a: object) -> bool:
    return a is t.TRUE


def is_false(a: object) -> bool:
    return a is t.FALSE


def is_and(a: object) -> bool:
    return isinstance(a, BoolRef) and a._op == "and"


def is_or(a: object) -> bool:
    return isinstance(a, BoolRef) and a._op == "or"


def is_not(a: object) -> bool:
    return isinstance(a, BoolRef) and a._op == "not"


def is_eq(a: object) -> bool:
    return isinstance(a, BoolRef) and a._op == "="
