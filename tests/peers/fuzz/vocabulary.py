"""The variables of a script, and random constants and linear atoms over them."""

from dataclasses import dataclass, field
from random import Random

from fuzz.sexpr import Script, Term

SORTS = {
    "QF_LIA": ["Int"],
    "QF_IDL": ["Int"],
    "QF_LRA": ["Real"],
    "QF_RDL": ["Real"],
    "QF_LIRA": ["Int", "Real"],
}
# The numeric sorts of the logics that have more than arithmetic.
COMBINED = {"QF_AUFLIA": ["Int"], "QF_UFLRA": ["Real"], "ALL": ["Int", "Real"]}
# The same for those in which no method is complete.
NONLINEAR = {"QF_UFNIA": ["Int"], "QF_NRA": ["Real"], "QF_UFNIRA": ["Int", "Real"]}
QUANTIFIED = {"AUFDTLIA": ["Int"], "AUFDTLIRA": ["Int", "Real"]}
UNDECIDABLE = NONLINEAR | QUANTIFIED
ORDERS = ["<=", "<", ">=", ">"]
RELATIONS = [*ORDERS, *ORDERS, "=", "distinct"]
WORD_BOUNDARIES = [2**31, 2**32, 2**63, 2**64]


def integer(value: int) -> Term:
    return str(value) if value >= 0 else ("-", str(-value))


def apply(operator: str, arguments: list[Term]) -> Term:
    """An associative operator on one argument or more."""
    return arguments[0] if len(arguments) == 1 else (operator, *arguments)


@dataclass
class Vocabulary:
    rng: Random
    logic: str
    # Sort of each constant.
    variables: dict[str, str] = field(default_factory=dict)
    # Declarations, definitions and bounds, which precede all other assertions.
    preamble: Script = field(default_factory=list)

    @property
    def sorts(self) -> list[str]:
        return (SORTS | COMBINED | UNDECIDABLE)[self.logic]

    @property
    def is_difference_logic(self) -> bool:
        return self.logic.endswith("DL")

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def declare(self, numbers: int, booleans: int = 0) -> None:
        sorts = [self.sorts[index % len(self.sorts)] for index in range(numbers)]
        for index, sort in enumerate(sorts + ["Bool"] * booleans):
            name = f"{sort[0].lower()}{index}"
            self.variables[name] = sort
            self.preamble.append(self.declaration(name, sort))

    def declaration(self, name: str, sort: Term) -> Term:
        if self.chance(0.5):
            return ("declare-const", name, sort)
        return ("declare-fun", name, (), sort)

    def bound(self, low: int, high: int, share: float = 1) -> None:
        """Confines about that share of the numeric variables."""
        for name in self.names(*self.sorts):
            if self.chance(share):
                self.preamble.append(("assert", ("<=", integer(low), name, integer(high))))

    def names(self, *sorts: str) -> list[str]:
        return [name for name, sort in self.variables.items() if sort in sorts]

    def boolean(self) -> Term:
        return self.rng.choice(self.names("Bool"))

    def signed(self, formula: Term) -> Term:
        return ("not", formula) if self.chance(0.5) else formula

    def nonzero(self, limit: int) -> int:
        return self.rng.choice([-1, 1]) * self.rng.randint(1, limit)

    def huge(self) -> int:
        """A number next to one at which machine words overflow."""
        return self.nonzero(1) * (self.rng.choice(WORD_BOUNDARIES) + self.rng.randint(-2, 2))

    def constant(self, sort: str, value: int) -> Term:
        """`value` as a term of the sort; a Real is sometimes a fraction near it."""
        if sort == "Int":
            return integer(value)
        size = abs(value)
        denominator = self.rng.randint(2, 7)
        fraction = ("/", str(size * denominator + self.rng.randint(0, 1)), str(denominator))
        forms: list[Term] = [f"{size}.0", f"{size}.0", f"{size}.0", f"{size}.5", fraction]
        magnitude = self.rng.choice(forms)
        return magnitude if value >= 0 else ("-", magnitude)

    def weighted_sum(self, coefficients: dict[str, int]) -> tuple[Term, str]:
        """The sum and its sort."""
        sort = "Real" if any(self.variables[name] == "Real" for name in coefficients) else "Int"
        terms: list[Term] = []
        for name, factor in coefficients.items():
            term: Term = name if self.variables[name] == sort else ("to_real", name)
            terms.append(term if factor == 1 else ("*", integer(factor), term))
        return apply("+", terms), sort

    def some_numbers(self, fewest: int, most: int) -> list[str]:
        names = self.names(*self.sorts)
        return self.rng.sample(names, min(len(names), self.rng.randint(fewest, most)))

    def linear(self, width: int = 3, limit: int = 4) -> tuple[Term, str]:
        """A sum within the logic, and its sort."""
        if self.is_difference_logic:
            return apply("-", [*self.some_numbers(2, 2)]), self.sorts[0]
        return self.weighted_sum({n: self.nonzero(limit) for n in self.some_numbers(1, width)})

    def atom(self, spread: int = 8) -> Term:
        left, sort = self.linear()
        right = self.constant(sort, self.rng.randint(-spread, spread))
        return (self.rng.choice(RELATIONS), left, right)
