"""Deep, well-sorted random terms over every operator of the language."""

from dataclasses import dataclass, field
from typing import TypeAlias

from fuzz.sexpr import Term
from fuzz.vocabulary import RELATIONS, Vocabulary, integer

# Sort of each symbol in sight.
Scope: TypeAlias = dict[str, str]


@dataclass
class Terms:
    words: Vocabulary
    divide_by_zero: bool
    # Name of each defined function, the sorts of its parameters, and that of its result.
    functions: list[tuple[str, list[str], str]] = field(default_factory=list)

    def define_function(self) -> None:
        name, sort = f"f{len(self.functions)}", self._any_sort()
        parameters = self._binders(self.words.variables, self.words.rng.randint(0, 3))
        body = self.term(sort, 2, self.words.variables | parameters)
        self.words.preamble.append(("define-fun", name, tuple(parameters.items()), sort, body))
        self.functions.append((name, list(parameters.values()), sort))

    def term(self, sort: str, depth: int, scope: Scope) -> Term:
        words = self.words
        if depth <= 0 or words.chance(0.08):
            return self._leaf(sort, scope)
        depth -= 1
        if words.chance(0.12):
            return ("ite", self.term("Bool", depth, scope), *self._some(sort, depth, scope, 2))
        if words.chance(0.1):
            bound = self._binders(scope, words.rng.randint(1, 3))
            values = tuple((n, self.term(s, depth // 2, scope)) for n, s in bound.items())
            return ("let", values, self.term(sort, depth, scope | bound))
        if (fitting := [f for f in self.functions if f[2] == sort]) and words.chance(0.15):
            name, parameters, _ = words.rng.choice(fitting)
            arguments = [self.term(parameter, depth, scope) for parameter in parameters]
            return (name, *arguments) if arguments else name
        if sort == "Bool":
            return self._atom(depth, scope) if words.chance(0.55) else self._gate(depth, scope)
        return self._arithmetic(sort, depth, scope)

    def _any_sort(self) -> str:
        return self.words.rng.choice(["Bool", *self.words.sorts])

    def _binders(self, scope: Scope, count: int) -> Scope:
        """Names to bind. Most shadow a symbol in sight, whose sort they keep."""
        fresh = {f"?{sort[0]}{i}": sort for sort in ["Bool", *self.words.sorts] for i in range(2)}
        return dict(self.words.rng.sample(list((scope | fresh).items()), count))

    def _some(self, sort: str, depth: int, scope: Scope, count: int | None = None) -> list[Term]:
        count = count or self.words.rng.choice([2, 2, 2, 3, 4])
        return [self.term(sort, depth, scope) for _ in range(count)]

    def _leaf(self, sort: str, scope: Scope) -> Term:
        words = self.words
        if sort == "Bool" and words.chance(0.1):
            return words.rng.choice(["true", "false"])
        if sort == "Bool" and words.chance(0.5):
            return self._atom(0, scope)
        if sort != "Bool" and words.chance(0.25):
            value = words.huge() if words.chance(0.02) else words.rng.randint(-6, 6)
            return (
                str(value) if sort == "Int" and words.chance(0.1) else words.constant(sort, value)
            )
        name = words.rng.choice([name for name in scope if scope[name] == sort])
        return f"|{name}|" if words.chance(0.03) else name

    def _gate(self, depth: int, scope: Scope) -> Term:
        operator = self.words.rng.choice(["and", "or", "or", "not", "=>", "xor", "=", "distinct"])
        return (operator, *self._some("Bool", depth, scope, 1 if operator == "not" else None))

    def _atom(self, depth: int, scope: Scope) -> Term:
        words = self.words
        sort = words.rng.choice(words.sorts)
        if sort == "Int" and words.chance(0.1):
            divisible = ("_", "divisible", str(words.rng.randint(1, 6)))
            return (divisible, self.term(sort, depth, scope))
        if sort == "Real" and "Int" in words.sorts and words.chance(0.15):
            return ("is_int", self.term(sort, depth, scope))
        return (words.rng.choice(RELATIONS), *self._some(sort, depth, scope))

    def _factor(self, sort: str, value: int) -> Term:
        """A constant expression worth exactly `value`."""
        words = self.words
        if words.chance(0.15):
            offset = words.rng.randint(1, 5)
            return ("-", integer(value + offset), integer(offset))
        if sort == "Real" and value >= 0 and words.chance(0.5):
            return f"{value}.0"
        return integer(value)

    def _arithmetic(self, sort: str, depth: int, scope: Scope) -> Term:
        words = self.words
        operators = ["+", "+", "-", "negate", "*", "*"]
        operators += ["div", "mod", "abs"] if sort == "Int" else ["/"]
        operators += ["convert", "convert"] if len(words.sorts) > 1 else []
        operator = words.rng.choice(operators)
        if operator in ("+", "-"):
            return (operator, *self._some(sort, depth, scope))
        if operator == "convert":
            name, source = ("to_int", "Real") if sort == "Int" else ("to_real", "Int")
            return (name, self.term(source, depth, scope))
        operand = self.term(sort, depth, scope)
        if operator in ("negate", "abs"):
            return ("abs" if operator == "abs" else "-", operand)
        if operator == "*":
            factors = [operand, self._factor(sort, words.rng.randint(-5, 5))]
            if words.chance(0.2):
                factors.append(words.constant(sort, words.nonzero(3)))
            return ("*", *words.rng.sample(factors, len(factors)))
        divisor = 0 if self.divide_by_zero and words.chance(0.5) else words.nonzero(5)
        return (operator, operand, self._factor(sort, divisor))
