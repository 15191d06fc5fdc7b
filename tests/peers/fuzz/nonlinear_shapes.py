"""Kinds of formula with products of variables, and divisions by them."""

from fuzz.sexpr import Term
from fuzz.signature import Signature
from fuzz.vocabulary import ORDERS, RELATIONS, Vocabulary, apply


class _Polynomials:
    """Terms are often used again, so that the assertions speak of the same products."""

    def __init__(self, words: Vocabulary, operators: list[str]) -> None:
        self.words, self.operators = words, operators
        self.functions: dict[str, str] = {}
        self._used: dict[str, list[Term]] = {sort: [] for sort in words.sorts}

    def term(self, sort: str, depth: int) -> Term:
        words, used = self.words, self._used[sort]
        if depth <= 0 or words.chance(0.1):
            if words.chance(0.15):
                return words.constant(sort, words.rng.randint(-3, 4))
            return words.rng.choice(words.names(sort))
        if used and words.chance(0.3):
            return words.rng.choice(used)
        used.append(self._compound(sort, depth - 1))
        return used[-1]

    def _compound(self, sort: str, depth: int) -> Term:
        words, rng = self.words, self.words.rng
        if sort in self.functions and words.chance(0.15):
            return (self.functions[sort], self.term(sort, depth))
        if len(words.sorts) > 1 and words.chance(0.15):
            convert, other = ("to_int", "Real") if sort == "Int" else ("to_real", "Int")
            return (convert, self.term(other, depth))
        operator = rng.choice(self.operators)
        if operator == "ite":
            return self._constants(sort, rng.randint(1, 2))
        if operator == "/" and sort == "Int":
            operator = rng.choice(["div", "mod"])
        count = 3 if operator == "*" and words.chance(0.15) else 2
        return (operator, *(self.term(sort, rng.randint(0, depth)) for _ in range(count)))

    def _constants(self, sort: str, depth: int) -> Term:
        words = self.words
        if depth == 0:
            return words.constant(sort, words.rng.randint(-2, 5))
        condition = words.boolean() if words.chance(0.5) else words.atom(3)
        branches = [self._constants(sort, depth - 1), self._constants(sort, 0)]
        return ("ite", condition, *words.rng.sample(branches, 2))

    def atom(self) -> Term:
        words, sort = self.words, self.words.rng.choice(self.words.sorts)
        limit = words.constant(sort, words.rng.randint(-12, 20))
        other = limit if words.chance(0.5) else self.term(sort, 1)
        left = self.term(sort, words.rng.randint(1, 3))
        return (words.rng.choice([*RELATIONS, "=", "="]), left, other)


def _clauses(words: Vocabulary, operators: list[str]) -> list[Term]:
    rng = words.rng
    signature = Signature(words, rng.randint(2, 5))
    words.bound(rng.choice([-30, -4, 0, 0, 1]), rng.choice([1, 3, 9, 40]), rng.choice([0, 0.5, 1]))
    polynomials = _Polynomials(words, operators)
    if "UF" in words.logic and words.chance(0.4):
        polynomials.functions = {sort: signature.function([sort], sort) for sort in words.sorts}
    widths = [rng.choice([1, 1, 1, 2]) for _ in range(rng.randint(2, 7))]
    found = [apply("or", [polynomials.atom() for _ in range(width)]) for width in widths]
    for name in words.some_numbers(0, 2):
        sort = words.variables[name]
        fixed = ("=", name, words.constant(sort, rng.randint(0, 3)))
        narrow = ("<=", words.constant(sort, 0), name, words.constant(sort, rng.randint(1, 3)))
        found.append(rng.choice([fixed, narrow, ("=", name, polynomials.term(sort, 1))]))
    return found


def products(words: Vocabulary) -> list[Term]:
    """Polynomials, where a later assertion may fix a factor or leave it a few values."""
    return _clauses(words, ["*", "*", "*", "*", "+", "-", "ite"])


def divisions(words: Vocabulary) -> list[Term]:
    """Divisors of either sign, which may be zero."""
    return _clauses(words, ["/", "/", "/", "*", "+", "-", "ite"])


def laws(words: Vocabulary) -> list[Term]:
    """The negation of a law of arithmetic, which may lack a hypothesis or have a wrong term."""
    rng, sort = words.rng, words.sorts[0]
    words.declare(4, 1)
    zero, one = ("0", "1") if sort == "Int" else ("0.0", "1.0")

    def operand(name: str) -> Term:
        other = rng.choice([one, *words.names(sort)])
        return (rng.choice("+-"), name, other) if words.chance(0.3) else name

    a, b, c, d = map(operand, rng.sample(words.names(sort), 4))
    ab, ac, bc, aa, bb = ("*", a, b), ("*", a, c), ("*", b, c), ("*", a, a), ("*", b, b)
    order, sum_ = rng.choice(ORDERS), ("+", a, b)
    known: list[tuple[list[Term], Term, Term, Term]] = [
        ([], "=", ("*", sum_, sum_), ("+", aa, ab, ("*", b, a), bb)),
        ([], "=", ("*", sum_, ("-", a, b)), ("-", aa, bb)),
        ([], "=", ("*", ab, c), ("*", a, ("*", c, b))),
        ([("=", d, sum_)], "=", ("*", c, d), ("+", ac, bc)),
        ([("=", d, ab)], "=", ("*", d, c), ("*", ac, b)),
        ([(order, a, b), (">", c, zero)], order, ac, bc),
        ([(order, ac, bc), ("<", c, zero)], order, b, a),
        ([("<=", zero, a, b), ("<=", zero, c, d)], "<=", ac, ("*", d, b)),
        ([("<=", zero, a), ("<", a, b)], "<", aa, bb),
        ([(">=", a, one), (">=", b, zero)], ">=", ab, b),
        ([], ">=", ("*", ("-", a, b), ("-", a, b)), zero),
        ([("distinct", b, zero)], "=", ("div" if sort == "Int" else "/", ab, b), a),
    ]
    if sort == "Int":
        known += [
            ([("<", a, b), ("<=", zero, d), ("<", d, c)], "<", ("+", ac, d), bc),
            ([("<=", zero, a), ("<", a, b)], "=", ("mod", a, b), a),
            ([(">", b, zero)], "=", ("mod", ("+", a, b), b), ("mod", a, b)),
            ([(">=", a, zero), (">", b, zero)], "<=", ("div", a, b), a),
        ]
    hypotheses, relation, left, right = rng.choice(known)
    if words.chance(0.3):
        right = ("+", right, rng.choice([one, ("-", one), a]))
    # Under a guard that only the search can settle, the simplifier cannot use a hypothesis.
    guard = words.boolean()
    kept = [hypothesis for hypothesis in hypotheses if words.chance(0.8)]
    if words.chance(0.5):
        kept = [("=>", sign, it) for it in kept for sign in (guard, ("not", guard))]
    return [*kept, ("not", (relation, left, right))]
