"""Rewrites a script into an equivalent one that the peers read correctly.

- Bound names become unique, since Yices 2.6.5 gets `(let ((x y) (y x)) ...)` wrong.
- Division by zero becomes an uninterpreted function, which is what the standard makes it.
- `divisible` and numerals like `-4` are spelled out, and the logic is widened.

Yices has neither datatypes nor constant arrays, so Z3 alone judges scripts with those. With
quantifiers or nonlinear terms, cvc5 takes the place of Yices.
"""

from itertools import count

from fuzz.sexpr import GET_CORE, Script, Term
from fuzz.vocabulary import COMBINED, NONLINEAR

_BY_ZERO = {"div": ("div0", "Int"), "mod": ("mod0", "Int"), "/": ("quotient0", "Real")}


def _value(term: Term) -> float | None:
    """The value of a divisor as the generator writes them: numerals and their differences."""
    match term:
        case str() if term[0].isdigit():
            return float(term)
        case ("-", operand) if (value := _value(operand)) is not None:
            return -value
        case ("-", a, b) if (left := _value(a)) is not None and (right := _value(b)) is not None:
            return left - right
    return None


class _Rewriter:
    def __init__(self, *, is_nonlinear: bool) -> None:
        self._is_nonlinear = is_nonlinear
        self._serial = count()
        self.divides_by_zero = False

    def rewrite(self, term: Term, names: dict[str, str]) -> Term:
        match term:
            case str() if term[0] == "-" and term[1:].isdigit():
                return ("-", term[1:])
            case str():
                return names.get(term.strip("|"), term)
            case ("let", tuple(bindings), body):
                inner = self._bind(bindings, names)
                values = tuple((inner[str(b[0])], self.rewrite(b[1], names)) for b in bindings)
                return ("let", values, self.rewrite(body, inner))
            case ("define-fun", name, tuple(parameters), sort, body):
                inner = self._bind(parameters, names)
                signature = self.rewrite(parameters, inner)
                return ("define-fun", name, signature, sort, self.rewrite(body, inner))
            case (("_", "divisible", divisor), dividend):
                return ("=", ("mod", self.rewrite(dividend, names), divisor), "0")
            case (str(operator), dividend, divisor) if (
                operator in _BY_ZERO and _value(divisor) == 0
            ):
                self.divides_by_zero = True
                return (_BY_ZERO[operator][0], self.rewrite(dividend, names))
            case (str(operator), dividend, divisor) if operator in _BY_ZERO and self._is_nonlinear:
                self.divides_by_zero = True
                a, b = self.rewrite(dividend, names), self.rewrite(divisor, names)
                if _value(divisor) is not None:
                    return (operator, a, b)
                by_zero, sort = _BY_ZERO[operator]
                is_zero = ("=", b, "0" if sort == "Int" else "0.0")
                return ("ite", is_zero, (by_zero, a), (operator, a, b))
        return tuple(self.rewrite(part, names) for part in term)

    def _bind(self, binders: tuple[Term, ...], names: dict[str, str]) -> dict[str, str]:
        return names | {str(binder[0]): f"bound{next(self._serial)}" for binder in binders}


def portable(script: Script, peer: str) -> Script:
    rewriter = _Rewriter(is_nonlinear=any(("set-logic", logic) in script for logic in NONLINEAR))
    kept = [it for it in script if it[0] not in ("set-logic", "set-option") and it != GET_CORE]
    body = [rewriter.rewrite(command, {}) for command in kept]
    is_combined = any(("set-logic", logic) in script for logic in COMBINED)
    logic = "QF_AUFLIRA" if is_combined or rewriter.divides_by_zero else "QF_LIRA"
    if rewriter.divides_by_zero:
        body[:0] = [("declare-fun", name, (sort,), sort) for name, sort in _BY_ZERO.values()]
    # In an arithmetic logic Z3 refuses coefficients that are constant expressions.
    return [("set-logic", logic if peer == "yices" else "ALL"), *body]
