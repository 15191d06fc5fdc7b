"""Quantifiers, with the hints that Z3's functions take."""

from collections.abc import Iterable

from . import _terms as t
from . import _variables as v
from ._native import FarkasError
from ._terms import ExprRef, Formula, PatternRef, QuantifierRef


def MultiPattern(*args: ExprRef) -> PatternRef:
    """A trigger whose terms must all be matched."""
    if not args or not all(isinstance(it, ExprRef) for it in args):
        raise FarkasError("a pattern must consist of terms, and of at least one")
    return v.hint(":pattern", *args)


def ForAll(
    vs: ExprRef | Iterable[ExprRef],
    body: Formula,
    weight: int = 1,
    qid: str = "",
    skid: str = "",
    patterns: Iterable[ExprRef] = (),
    no_patterns: Iterable[ExprRef] = (),
) -> QuantifierRef:
    """The body holds for all values. `skid` has no effect."""
    last = _annotated(body, weight, qid, patterns, no_patterns)
    return v.quantifier("forall", t.flatten([vs]), last)


def Exists(
    vs: ExprRef | Iterable[ExprRef],
    body: Formula,
    weight: int = 1,
    qid: str = "",
    skid: str = "",
    patterns: Iterable[ExprRef] = (),
    no_patterns: Iterable[ExprRef] = (),
) -> QuantifierRef:
    """The body holds for some values. The hints serve where that is denied."""
    last = _annotated(body, weight, qid, patterns, no_patterns)
    return v.quantifier("exists", t.flatten([vs]), last)


def _annotated(
    body: Formula, weight: int, qid: str, patterns: Iterable[ExprRef], others: Iterable[ExprRef]
) -> object:
    if not isinstance(weight, int) or not 0 <= weight < 2**32:
        raise FarkasError("a weight must be a Python integer from 0 to 2**32 - 1")
    hints = [it if isinstance(it, PatternRef) else MultiPattern(it) for it in patterns]
    hints += [v.hint(":no-pattern", t.expression(it)) for it in others]
    hints += [v.hint(":weight", t.integer(int(weight)))] if weight != 1 else []
    hints += [v.hint(":qid", name=v.checked_name(qid))] if qid else []
    return v.hint("!", t.formula(body), *hints) if hints else body
