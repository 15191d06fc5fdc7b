"""Kinds of formula, each aimed at another part of a solver.

A shape declares what it needs and returns its assertions. Their number is set so that about
half of the conjunctions are unsatisfiable, where a single wrong inference changes the answer.
"""

import itertools
from collections.abc import Callable

from fuzz import nonlinear_shapes, object_shapes, quantified_shapes
from fuzz.sexpr import Term
from fuzz.terms import Terms
from fuzz.vocabulary import (
    COMBINED,
    NONLINEAR,
    ORDERS,
    QUANTIFIED,
    RELATIONS,
    SORTS,
    Vocabulary,
    apply,
    integer,
)


def deep_terms(words: Vocabulary, *, divide_by_zero: bool = False) -> list[Term]:
    """The front end and the rewriter."""
    rng = words.rng
    words.declare(rng.randint(2, 4), rng.randint(1, 3))
    words.bound(-20, 20, share=rng.choice([0, 1, 1]))
    terms = Terms(words, divide_by_zero)
    for _ in range(rng.randint(0, 3)):
        terms.define_function()
    depths = [rng.randint(2, 4) for _ in range(rng.randint(2, 7))]
    return [words.signed(terms.term("Bool", depth, words.variables)) for depth in depths]


def zero_divisors(words: Vocabulary) -> list[Term]:
    """Division by zero, which must be a function of the dividend and nothing more."""
    rng = words.rng
    if words.chance(0.5):
        return deep_terms(words, divide_by_zero=True)
    words.declare(rng.randint(2, 4))
    words.bound(0, rng.randint(1, 2))

    def comparison() -> Term:
        sort = rng.choice(words.sorts)

        def operand(depth: int) -> Term:
            if depth == 0:
                return rng.choice([*words.names(sort), "0" if sort == "Int" else "0.0"])
            operator = rng.choice(["div", "mod"]) if sort == "Int" else "/"
            return (operator, operand(depth - 1), "0")

        depth = rng.choice([0, 1, 1, 1, 2])
        return (rng.choice([*RELATIONS, "=", "="]), operand(depth), operand(rng.choice([depth, 1])))

    return [comparison() for _ in range(rng.randint(3, 8))]


def clauses(words: Vocabulary) -> list[Term]:
    """Conflict analysis, theory propagation and backtracking."""
    rng = words.rng
    words.declare(rng.randint(4, 10), rng.randint(1, 8))
    if not words.is_difference_logic:
        words.bound(-30, 30, share=rng.choice([0.5, 1]))
    atoms = [words.atom() for _ in range(rng.randint(15, 60))] + [*words.names("Bool")]
    count = int(len(atoms) * rng.uniform(1.9, 3.0))
    return [("or", *map(words.signed, rng.sample(atoms, 3))) for _ in range(count)]


def schedule(words: Vocabulary) -> list[Term]:
    """Long chains of differences: tasks that must not overlap, and a tight deadline."""
    rng = words.rng
    words.declare(rng.randint(6, 11))
    origin, *tasks = words.variables
    length = {task: rng.randint(1, 9) for task in tasks}
    machine = {task: rng.randrange(2) for task in tasks}
    load = max(sum(length[task] for task in tasks if machine[task] == m) for m in range(2))

    def before(first: str, second: str, gap: int) -> Term:
        return (rng.choice([">=", ">=", ">=", ">"]), ("-", second, first), integer(gap))

    deadline = load + rng.randint(-1, 2)
    found: list[Term] = []
    for index, a in enumerate(tasks):
        found += [before(origin, a, 0), before(a, origin, length[a] - deadline)]
        for b in tasks[:index]:
            if machine[a] == machine[b]:
                found.append(("or", before(a, b, length[a]), before(b, a, length[b])))
            elif words.chance(0.15):
                found.append(before(a, b, length[a]))
    return found


def equalities(words: Vocabulary) -> list[Term]:
    """Variable elimination, and the models rebuilt after it."""
    rng = words.rng
    words.declare(rng.randint(4, 9), 3)
    words.bound(-15, 15, share=rng.random())
    size = len(words.names(*words.sorts))

    def equality() -> Term:
        left, sort = words.linear(width=4, limit=rng.choice([1, 1, 3, 6]))
        name, value = rng.choice(words.names(sort)), words.constant(sort, rng.randint(-6, 6))
        if words.chance(0.15):
            return ("=", words.boolean(), words.signed(rng.choice([words.boolean(), words.atom()])))
        if words.is_difference_logic:
            return ("=", left, value)
        choice = ("ite", rng.choice([words.boolean(), words.atom()]), left, value)
        forms: list[Term] = [("=", left, value), ("=", name, left), ("=", choice, name)]
        return rng.choice([*forms, ("and", ("<=", left, value), (">=", left, value))])

    found = [equality() for _ in range(rng.randint(size // 2, size))]
    for _ in range(rng.randint(2, size)):
        found.append(
            rng.choice([words.atom(), ("or", words.signed(words.boolean()), words.atom())])
        )
    return found


def transitions(words: Vocabulary) -> list[Term]:
    """An unrolled system, whose moves may conserve what the last assertion asks about."""
    rng = words.rng
    words.declare(3 * rng.randint(9, 11), 2)
    names = words.names(*words.sorts)
    states = [names[at : at + 3] for at in range(0, len(names) - 2, 3)]
    pairs = [(rng.randint(-2, 2), rng.randint(-2, 2)) for _ in range(rng.randint(2, 3))]
    moves = [(a, b, int(words.chance(0.15)) - a - b) for a, b in pairs]

    def case(old: list[str], new: list[str], move: tuple[int, ...]) -> Term:
        steps = zip(old, new, map(integer, move), strict=True)
        guard = (rng.choice(ORDERS), rng.choice(old), integer(rng.randint(-5, 5)))
        return ("and", guard, *(("=", after, ("+", before, k)) for before, after, k in steps))

    found: list[Term] = []
    for old, new in itertools.pairwise(states):
        cases = [case(old, new, move) for move in moves]
        is_branch = words.chance(0.2)
        found.append(("ite", words.boolean(), *cases[:2]) if is_branch else ("or", *cases))
    first, last = ("+", *states[0]), ("+", *states[-1], integer(rng.randint(-1, 1)))
    return [*found, (rng.choice(RELATIONS), first, last)]


def ite_trees(words: Vocabulary) -> list[Term]:
    """Shared `ite` trees with constant leaves, as compiled from program counters."""
    rng = words.rng
    words.declare(2, rng.randint(2, 6))
    sort, top = rng.choice(words.sorts), rng.randint(2, 6)
    trees: list[Term] = []

    def leaf() -> Term:
        value = rng.randint(0, top)
        return str(value) if sort == "Int" else f"{value}.0"

    def comparison() -> Term:
        left, other = rng.choice(trees), rng.choice(trees)
        scaled = ("*", integer(words.nonzero(2)), left)
        subjects: list[Term] = [left] * 5 + [("+", left, other), ("+", scaled, leaf())]
        sides = [rng.choice(subjects), other if other != left and words.chance(0.4) else leaf()]
        return (rng.choice([*RELATIONS, "=", "=", "=", "="]), *rng.sample(sides, 2))

    def tree(depth: int) -> Term:
        if depth == 0:
            if words.chance(0.03):
                return rng.choice(words.names(sort))
            return rng.choice(trees) if trees and words.chance(0.35) else leaf()
        test = comparison() if trees and words.chance(0.3) else words.signed(words.boolean())
        return ("ite", test, tree(rng.randrange(depth)), tree(depth - 1))

    for index in range(rng.randint(3, 12)):
        words.preamble.append(("define-fun", f"t{index}", (), sort, tree(rng.randint(1, 4))))
        trees.append(f"t{index}")
    widths = [rng.randint(1, 3) for _ in range(rng.randint(3, 9))]
    return [apply("or", [words.signed(comparison()) for _ in range(n)]) for n in widths]


def zero_one(words: Vocabulary) -> list[Term]:
    """Cardinality and knapsack constraints over 0/1 variables."""
    rng = words.rng
    words.declare(rng.randint(5, 16))
    for name in words.names(*words.sorts):
        ranges: list[Term] = [
            ("<=", "0", name, "1"),
            ("and", (">", name, integer(-1)), ("<", name, "2")),
        ]
        words.preamble.append(
            ("assert", rng.choice([*ranges, ("or", ("=", name, "0"), ("=", name, "1"))]))
        )

    def row() -> Term:
        limit = rng.choice([1, 1, 5, 30])
        weights = {name: words.nonzero(limit) for name in words.some_numbers(2, 7)}
        reached = sum(weight for weight in weights.values() if words.chance(0.5))
        relation = rng.choice(["<=", ">=", "<=", ">=", "=", "<"])
        return (relation, words.weighted_sum(weights)[0], integer(reached))

    count = int(len(words.variables) * rng.uniform(0.5, 1.2))
    return [("or", row(), row()) if words.chance(0.2) else row() for _ in range(count)]


def dense(words: Vocabulary) -> list[Term]:
    """Thin polyhedra around a fractional point: pivoting, branching and rounding."""
    rng = words.rng
    size = rng.randint(2, 6)
    words.declare(size)
    words.bound(-25, 25, share=rng.choice([0, 1, 1, 1, 1]))
    point = {name: rng.uniform(-8, 8) for name in words.variables}
    limit = rng.choice([3, 9, 30])
    tightest = -0.4 if words.logic == "QF_LRA" else 0

    def row() -> Term:
        scale = rng.choice([1, 1, 1, 2, 3])
        weights = {
            name: scale * words.nonzero(limit) for name in words.some_numbers(size - 1, size)
        }
        centre = sum(weight * point[name] for name, weight in weights.items())
        total, _ = words.weighted_sum(weights)
        if words.chance(0.06):
            return ("=", total, integer(round(centre)))
        slack = scale * limit * rng.uniform(tightest, 0.7)
        return (rng.choice(["<=", "<"]), total, integer(round(centre + slack)))

    return [row() for _ in range(rng.randint(2 * size, 4 * size))]


def overflow(words: Vocabulary) -> list[Term]:
    """Numbers at the word boundaries, in constraints that hold or fail by a margin of one."""
    rng = words.rng
    words.declare(rng.randint(2, 4))
    far = words.is_difference_logic or words.chance(0.4)
    point = {name: words.huge() if far else rng.randint(-3, 3) for name in words.variables}
    for name, value in point.items():
        low, high = value - rng.randint(0, 4), value + rng.randint(0, 4)
        words.preamble.append(("assert", ("<=", integer(low), name, integer(high))))

    def row() -> Term:
        if words.is_difference_logic:
            a, b = words.some_numbers(2, 2)
            return (
                rng.choice(RELATIONS),
                ("-", a, b),
                integer(point[a] - point[b] + words.nonzero(1)),
            )
        names = words.some_numbers(1, 3)
        weights = {name: words.huge() if words.chance(0.7) else words.nonzero(3) for name in names}
        total, sort = words.weighted_sum(weights)
        value = sum(weight * point[name] for name, weight in weights.items())
        if sort == "Int" and words.chance(0.2):
            divisor, operator = words.huge(), rng.choice(["div", "mod"])
            remainder = value % abs(divisor)
            total = (operator, total, integer(divisor))
            value = remainder if operator == "mod" else (value - remainder) // divisor
        return (rng.choice([*ORDERS, "="]), total, integer(value + rng.randint(-1, 1)))

    count = rng.randint(2, 5) if "Int" in words.sorts else rng.randint(4, 10)
    return [("or", row(), row()) if words.chance(0.3) else row() for _ in range(count)]


LINEAR = ["QF_LIA", "QF_LIA", "QF_LRA", "QF_LIRA"]

# Each shape with the logics that it is drawn in, and how often.
SHAPES: dict[str, tuple[Callable[[Vocabulary], list[Term]], list[str], int]] = {
    "terms": (deep_terms, [*LINEAR, "QF_LIRA"], 5),
    "zero-divisors": (zero_divisors, LINEAR, 1),
    "clauses": (clauses, list(SORTS), 4),
    "schedule": (schedule, ["QF_IDL", "QF_RDL"], 1),
    "equalities": (equalities, [*LINEAR, *SORTS], 3),
    "transitions": (transitions, ["QF_LIA", "QF_LRA"], 1),
    "ite-trees": (ite_trees, LINEAR, 2),
    "zero-one": (zero_one, ["QF_LIA", "QF_LIA", "QF_LIRA"], 2),
    "dense": (dense, LINEAR, 2),
    "overflow": (overflow, [*LINEAR, *SORTS], 2),
    "functions": (object_shapes.functions, [*COMBINED], 4),
    "diamonds": (object_shapes.diamonds, ["QF_AUFLIA"], 1),
    "quasigroups": (object_shapes.quasigroups, ["QF_AUFLIA"], 1),
    "non-convex": (object_shapes.non_convex, ["QF_AUFLIA"], 2),
    "arrays": (object_shapes.arrays, ["QF_AUFLIA", "ALL"], 4),
    "store-chains": (object_shapes.store_chains, ["QF_AUFLIA"], 1),
    "constant-arrays": (object_shapes.constant_arrays, ["ALL"], 2),
    "finite-sorts": (object_shapes.finite_sorts, ["ALL"], 3),
    "datatypes": (object_shapes.datatypes, ["ALL"], 3),
    "combination": (object_shapes.combination, ["ALL"], 3),
    "products": (nonlinear_shapes.products, ["QF_UFNIA", *NONLINEAR], 3),
    "divisions": (nonlinear_shapes.divisions, ["QF_UFNIA", *NONLINEAR], 2),
    "laws": (nonlinear_shapes.laws, ["QF_UFNIA", "QF_UFNIA", "QF_NRA"], 1),
    "triggers": (quantified_shapes.triggers, ["AUFDTLIA", *QUANTIFIED], 3),
    "alternation": (quantified_shapes.alternation, ["AUFDTLIA", *QUANTIFIED], 3),
    "finite-domains": (quantified_shapes.finite_domains, ["AUFDTLIA"], 3),
    "recursion": (quantified_shapes.recursion, ["AUFDTLIA"], 1),
}

# Names for several shapes at once.
GROUPS = {
    "arithmetic": [name for name, (_, logics, _) in SHAPES.items() if logics[0] in SORTS],
    "objects": [name for name, (_, logics, _) in SHAPES.items() if logics[0] in COMBINED],
    "nonlinear": [name for name, (_, logics, _) in SHAPES.items() if logics[0] in NONLINEAR],
    "quantifiers": [name for name, (_, logics, _) in SHAPES.items() if logics[0] in QUANTIFIED],
}
