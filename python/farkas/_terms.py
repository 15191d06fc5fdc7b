"""The classes of terms, with their operators and coercions as in Z3.

A term keeps its structure here, beside its twin in the library. Terms other than variables are
compared by structure. Nothing recurses on a term.
"""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar, TypeAlias, TypeVar, cast

from . import _native, _printing
from ._native import FarkasError
from ._nodes import BOOL, INT, REAL, Immutable, Node, SortRef, body_and_hints, digits

Formula: TypeAlias = "BoolRef | bool"
Operand: TypeAlias = "ExprRef | int | float | Fraction"
T = TypeVar("T", bound="ExprRef")


class ExprRef(Node):
    """A term of any sort. It belongs to no solver."""

    __slots__ = ()

    _args: tuple[ExprRef, ...]

    # Makes NumPy's scalars leave an operation to the term on their right.
    __array_priority__: ClassVar[int] = 0

    def __init__(self) -> None:
        raise TypeError("terms are made by Int, Real, Bool and their like")

    def sort(self) -> SortRef:
        return self._sort

    def decl(self) -> FuncDeclRef:
        """The variable or the operator at the root."""
        return cast(FuncDeclRef, self._value) if self._op == "apply" else FuncDeclRef(self)

    def children(self) -> list[ExprRef]:
        return list(self._args)

    def num_args(self) -> int:
        return len(self._args)

    def arg(self, index: int) -> ExprRef:
        return self._args[index]

    def eq(self, other: ExprRef) -> bool:
        """Whether the two are the same term."""
        pairs, seen = [(self, other)], set()
        while pairs:
            a, b = pairs.pop()
            if a is b or (id(a), id(b)) in seen:
                continue
            if (a._hash, a._op, a._sort, len(a._args)) != (b._hash, b._op, b._sort, len(b._args)):
                return False
            if (not a._args or a._op == "apply") and a._value != b._value:
                return False
            seen.add((id(a), id(b)))
            pairs.extend(zip(a._args, b._args, strict=True))
        return True

    def sexpr(self) -> str:
        """The term in SMT-LIB, in full."""
        return _printing.sexpr(self)

    def __repr__(self) -> str:
        return _printing.infix(self)

    def __hash__(self) -> int:
        return self._hash

    def __bool__(self) -> bool:
        if self._op == "=":
            return self._args[0].eq(self._args[1])
        if self._op in ("true", "false"):
            return self._op == "true"
        raise FarkasError(
            "a symbolic term has no truth value; use And, Or, Not and If for and, or, not and if"
        )

    def __eq__(self, other: Operand) -> BoolRef:  # type: ignore[override]
        return False if other is None else node(BoolRef, BOOL, "=", alike((self, other)))

    def __ne__(self, other: Operand) -> BoolRef:  # type: ignore[override]
        return True if other is None else node(BoolRef, BOOL, "distinct", alike((self, other)))

    # A formula counts as 1 or 0, so these serve formulas too.

    def __add__(self, other: Operand) -> ArithRef:
        return arithmetic("+", self, other)

    def __radd__(self, other: Operand) -> ArithRef:
        return arithmetic("+", other, self)

    def __sub__(self, other: Operand) -> ArithRef:
        return arithmetic("-", self, other)

    def __rsub__(self, other: Operand) -> ArithRef:
        return arithmetic("-", other, self)

    def __mul__(self, other: Operand) -> ArithRef:
        return product(self, other)

    def __rmul__(self, other: Operand) -> ArithRef:
        return product(other, self)


class BoolRef(ExprRef):
    """A formula."""

    __slots__ = ()

    def __invert__(self) -> BoolRef:
        return connective("not", (self,))

    def __and__(self, other: Formula) -> BoolRef:
        return connective("and", (self, other))

    def __rand__(self, other: Formula) -> BoolRef:
        return connective("and", (other, self))

    def __or__(self, other: Formula) -> BoolRef:
        return connective("or", (self, other))

    def __ror__(self, other: Formula) -> BoolRef:
        return connective("or", (other, self))

    def __xor__(self, other: Formula) -> BoolRef:
        return connective("xor", (self, other))

    def __rxor__(self, other: Formula) -> BoolRef:
        return connective("xor", (other, self))


class QuantifierRef(BoolRef):
    """A formula that binds variables."""

    __slots__ = ()

    def is_forall(self) -> bool:
        return self._op == "forall"

    def is_exists(self) -> bool:
        return self._op == "exists"

    def body(self) -> BoolRef:
        return cast(BoolRef, body_and_hints(self)[0])

    def num_patterns(self) -> int:
        return len(self._hints(":pattern"))

    def pattern(self, index: int) -> PatternRef:
        return self._hints(":pattern")[index]

    def weight(self) -> int:
        return next((int(it._args[0]._value) for it in self._hints(":weight")), 1)

    def qid(self) -> str:
        return next((str(it._value) for it in self._hints(":qid")), "")

    def _hints(self, op: str) -> list[PatternRef]:
        return [cast(PatternRef, it) for it in body_and_hints(self)[1:] if it._op == op]


class PatternRef(ExprRef):
    """Terms that together trigger an instance of a quantifier.

    Its other attributes are nodes of this class too, and so is the node that joins them to a body.
    """

    __slots__ = ()


class ArithRef(ExprRef):
    """An integer or a real term."""

    __slots__ = ()

    def is_int(self) -> bool:
        return self._sort is INT

    def is_real(self) -> bool:
        return self._sort is REAL

    def __truediv__(self, other: Operand) -> ArithRef:
        return quotient(self, other)

    def __rtruediv__(self, other: Operand) -> ArithRef:
        return quotient(other, self)

    def __mod__(self, other: Operand) -> ArithRef:
        return remainder(self, other)

    def __rmod__(self, other: Operand) -> ArithRef:
        return remainder(other, self)

    def __pow__(self, exponent: int) -> ArithRef:
        if not isinstance(exponent, int) or exponent < 1:
            raise FarkasError("an exponent must be a positive Python integer")
        power = self
        for bit in f"{exponent:b}"[1:]:
            power = power * power * self if bit == "1" else power * power
        return power

    def __neg__(self) -> ArithRef:
        return node(ArithRef, self._sort, "-", (self,))

    def __pos__(self) -> ArithRef:
        return self

    def __abs__(self) -> ArithRef:
        return node(ArithRef, self._sort, "abs", (self,))

    def __le__(self, other: Operand) -> BoolRef:
        return node(BoolRef, BOOL, "<=", numeric_pair(self, other))

    def __lt__(self, other: Operand) -> BoolRef:
        return node(BoolRef, BOOL, "<", numeric_pair(self, other))

    def __ge__(self, other: Operand) -> BoolRef:
        return node(BoolRef, BOOL, ">=", numeric_pair(self, other))

    def __gt__(self, other: Operand) -> BoolRef:
        return node(BoolRef, BOOL, ">", numeric_pair(self, other))


class _Numeral(ArithRef):
    __slots__ = ()

    def as_long(self) -> int:
        """The value, which must be an integer."""
        if self._value.denominator != 1:
            raise FarkasError(f"{self} is not an integer")
        return int(self._value)

    def as_fraction(self) -> Fraction:
        return Fraction(self._value)

    def as_string(self) -> str:
        return repr(self)

    def __int__(self) -> int:
        return int(self._value)

    def __float__(self) -> float:
        return float(self._value)


class IntNumRef(_Numeral):
    """An integer constant."""

    __slots__ = ()

    def py_value(self) -> int:
        return self.as_long()


class RatNumRef(_Numeral):
    """A real constant."""

    __slots__ = ()

    def py_value(self) -> Fraction:
        return self.as_fraction()

    def numerator(self) -> IntNumRef:
        return integer(self._value.numerator)

    def denominator(self) -> IntNumRef:
        return integer(self._value.denominator)

    def numerator_as_long(self) -> int:
        return self.as_fraction().numerator

    def denominator_as_long(self) -> int:
        return self.as_fraction().denominator

    def as_decimal(self, precision: int) -> str:
        """The value with at most so many decimal places, and a final `?` if it has more."""
        scaled, rest = divmod(abs(self._value) * 10**precision, 1)
        whole, places = divmod(scaled, 10**precision)
        text = f"{'-' * (self._value < 0)}{digits(whole)}.{digits(places).zfill(precision)}"
        return f"{text}?" if rest else text.rstrip("0").rstrip(".")


class FuncDeclRef(Immutable):
    """A function, the declaration of a variable, or the operator of a term."""

    __slots__ = ("_owner",)

    def __init__(self, owner: ExprRef) -> None:
        self._owner = owner

    def name(self) -> str:
        owner = self._owner
        if owner._op == "variable":
            return str(owner._value)
        return {"number": owner._sort.name(), "ite": "if"}.get(owner._op, owner._op)

    def arity(self) -> int:
        return len(self._owner._args)

    def domain(self, index: int) -> SortRef:
        return self._owner._args[index]._sort

    def range(self) -> SortRef:
        return self._owner._sort

    def __call__(self, *args: Operand | Iterable[Operand]) -> Any:
        if self.arity():
            raise FarkasError(f"'{self}' is not a constant")
        if args:
            raise FarkasError(f"'{self}' takes no arguments")
        return self._owner

    def __eq__(self, other: object) -> bool:
        return type(other) is FuncDeclRef and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return self.name()

    def _key(self) -> tuple[str, str, SortRef]:
        return self._owner._op, self.name(), self.range()


_new = object.__new__


def node(kind: type[T], sort: SortRef, op: str, args: tuple[ExprRef, ...]) -> T:
    """An application to arguments that have the right sorts already."""
    term = _new(kind)
    term._op, term._args, term._sort, term._value = op, args, sort, None
    if len(args) == 2:
        a, b = args
        term._hash = hash((op, a._hash, b._hash))
        term._term = _native.apply(op, a._term, b._term)
    else:
        term._hash = hash((op, *[arg._hash for arg in args]))
        term._term = _native.apply(op, *[arg._term for arg in args])
    return term


def leaf(kind: type[T], sort: SortRef, op: str, value: object, twin: _native.Term) -> T:
    term = _new(kind)
    term._op, term._args, term._sort, term._value = op, (), sort, value
    term._hash, term._term = hash((value, sort._name)), twin
    return term


def is_basic(sort: SortRef) -> bool:
    """Whether it is `Bool`, `Int` or `Real`."""
    return sort._class is None


def class_of(sort: SortRef) -> type[ExprRef]:
    return sort._class or (BoolRef if sort is BOOL else ArithRef)


def integer(value: int) -> IntNumRef:
    small = _SMALL_INTEGERS.get(value)
    return leaf(IntNumRef, INT, "number", value, _native.number(value)) if small is None else small


def rational(value: Fraction) -> RatNumRef:
    twin = _native.number(value.numerator, value.denominator)
    return leaf(RatNumRef, REAL, "number", value, twin)


def constant(sort: SortRef, numerator: int, denominator: int) -> ExprRef:
    """A value of a basic sort, with truth as 1."""
    if sort is BOOL:
        return TRUE if numerator else FALSE
    return integer(numerator) if sort is INT else rational(Fraction(numerator, denominator))


_SMALL_INTEGERS: dict[int, IntNumRef] = {}
_SMALL_INTEGERS.update({value: integer(value) for value in range(-128, 257)})
TRUE, FALSE = node(BoolRef, BOOL, "true", ()), node(BoolRef, BOOL, "false", ())


def describe(value: object) -> str:
    if isinstance(value, ExprRef):
        return f"a term of sort {value._sort}"
    return f"a Python {type(value).__name__}"


def fraction(value: object) -> Fraction:
    """The exact value of a number or of its text. A float means the decimal that it prints as."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, _Numeral):
        return value.as_fraction()
    if not isinstance(value, str | Decimal | numbers.Real):
        raise FarkasError(f"expected a number, not {describe(value)}")
    numerator, slash, denominator = str(value).partition("/")
    try:
        return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator if slash else 1))
    except (ArithmeticError, ValueError):
        raise FarkasError(f"{value!r} is not a finite number") from None


def expression(value: object) -> ExprRef:
    if isinstance(value, ExprRef):
        return value
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if isinstance(value, int | numbers.Integral):
        return integer(int(value))
    if isinstance(value, numbers.Real | Decimal):
        return rational(fraction(value))
    raise FarkasError(f"expected a term or a number, not {describe(value)}")


def formula(value: object) -> BoolRef:
    if isinstance(value, BoolRef):
        return value
    if isinstance(value, bool):
        return TRUE if value else FALSE
    raise FarkasError(f"expected a formula, not {describe(value)}")


def number(value: object) -> ArithRef:
    if isinstance(value, ArithRef):
        return value
    if type(value) is int:
        return integer(value)
    term = expression(value)
    if isinstance(term, ArithRef):
        return term
    if term._sort is not BOOL:
        raise FarkasError(f"expected a number, not {describe(term)}")
    if term._op in ("true", "false"):
        return integer(int(term._op == "true"))
    return node(ArithRef, INT, "ite", (term, integer(1), integer(0)))


def real(term: ArithRef) -> ArithRef:
    if term._sort is REAL:
        return term
    if term._op == "number":
        return rational(Fraction(term._value))
    return node(ArithRef, REAL, "to_real", (term,))


def numeric_pair(left: object, right: object) -> tuple[ArithRef, ArithRef]:
    a, b = number(left), number(right)
    return (a, b) if a._sort is b._sort else (real(a), real(b))


def numeric(values: Iterable[object]) -> tuple[ArithRef, ...]:
    """Numbers of one sort."""
    terms = tuple(map(number, values))
    return terms if all(term._sort is INT for term in terms) else tuple(map(real, terms))


def alike(values: Iterable[object]) -> tuple[ExprRef, ...]:
    """Terms of one sort."""
    terms = tuple(map(expression, values))
    if len({term._sort for term in terms}) == 1:
        return terms
    if not all(is_basic(term._sort) for term in terms):
        sorts = " and ".join(map(str, dict.fromkeys(term._sort for term in terms)))
        raise FarkasError(f"expected terms of one sort, not {sorts}")
    return numeric(terms)


def connective(op: str, values: Iterable[object]) -> BoolRef:
    return node(BoolRef, BOOL, op, tuple(map(formula, values)))


def ite(condition: object, then: object, otherwise: object) -> ExprRef:
    a, b = alike((then, otherwise))
    return node(class_of(a._sort), a._sort, "ite", (formula(condition), a, b))


def arithmetic(op: str, left: object, right: object) -> ArithRef:
    args = numeric_pair(left, right)
    return node(ArithRef, args[0]._sort, op, args)


def product(left: object, right: object) -> ArithRef:
    """An `ite` of two constants is multiplied out, which keeps `p * x` linear."""
    a, b = number(left), number(right)
    if a._op != "number" and b._op != "number":
        for switch, other in (a, b), (b, a):
            if switch._op == "ite" and all(arg._op == "number" for arg in switch._args[1:]):
                cases = [arithmetic("*", value, other) for value in switch._args[1:]]
                return number(ite(switch._args[0], *cases))
    return arithmetic("*", a, b)


def quotient(left: object, right: object) -> ArithRef:
    a, b = numeric_pair(left, right)
    return node(ArithRef, a._sort, "div" if a._sort is INT else "/", (a, b))


def remainder(left: object, right: object) -> ArithRef:
    args = numeric_pair(left, right)
    if args[0]._sort is not INT:
        raise FarkasError("% needs integers")
    return node(ArithRef, INT, "mod", args)


def flatten(args: Iterable[Any]) -> list[Any]:
    """Arguments that may each be given alone or in a list."""
    flat = []
    for arg in args:
        if isinstance(arg, ExprRef | str | bytes) or not isinstance(arg, Iterable):
            flat.append(arg)
        else:
            flat.extend(arg)
    return flat
