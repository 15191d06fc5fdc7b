"""Kinds of formula with functions, arrays and datatypes, as `shapes` has for arithmetic."""

import itertools

from fuzz.sexpr import Term
from fuzz.signature import Signature, Sort
from fuzz.vocabulary import Vocabulary, integer


def functions(words: Vocabulary) -> list[Term]:
    """Congruence closure, alone or with arithmetic. Arguments may be formulas."""
    rng = words.rng
    signature = Signature(words, arithmetic=words.chance(0.6))
    for _ in range(rng.randint(0 if signature.arithmetic else 1, 2)):
        signature.uninterpreted(rng.randint(2, 5))
    words.bound(0, 2, share=rng.choice([0, 0.5, 1]))
    signature.some_functions(1, 4)
    return signature.clauses(8, 30)


def diamonds(words: Vocabulary) -> list[Term]:
    """A chain of equalities with two ways across each link, for learned transitivity."""
    rng = words.rng
    signature = Signature(words, arithmetic=False)
    sort = rng.choice([signature.uninterpreted(1), "Int"])
    joints = signature.constants(sort, rng.randint(4, 11))
    f = signature.function([sort], sort)

    def way(a: Term, b: Term) -> Term:
        [middle] = signature.constants(sort, 1)
        last = signature.term(sort, 1) if words.chance(0.04) else b
        return ("and", ("=", a, middle), ("=", middle, last))

    links: list[Term] = [("or", way(a, b), way(a, b)) for a, b in itertools.pairwise(joints)]
    ends = [(f, end) if words.chance(0.9) else end for end in (joints[0], joints[-1])]
    return [*links, ("distinct", *ends)]


def quasigroups(words: Vocabulary) -> list[Term]:
    """A multiplication table over interchangeable constants, of which one may be special."""
    rng = words.rng
    signature = Signature(words, arithmetic=False)
    sort = signature.uninterpreted(rng.randint(2, 4))
    elements, times = signature.leaves[sort], signature.function([sort, sort], sort)

    def product(depth: int, x: Term, y: Term, choices: list[bool]) -> Term:
        if depth == 0 or choices.pop():
            return x if choices.pop() else y
        return (times, product(depth - 1, x, y, choices), product(depth - 1, x, y, choices))

    pairs = list(itertools.product(elements, repeat=2))
    found: list[Term] = [("distinct", *elements)]
    found += [("or", *(("=", (times, *pair), e) for e in elements)) for pair in pairs]
    if words.chance(0.7):
        found += [("distinct", *((times, x, y) for y in elements)) for x in elements]
    for _ in range(rng.randint(1, 2)):
        choices = [words.chance(0.4) for _ in range(20)]
        law: list[Term] = []
        for x, y in pairs:
            rest = [*choices]
            law.append(("=", (times, product(2, x, y, rest), product(1, x, y, rest)), x))
        found.append(("and", *law) if words.chance(0.6) else ("not", ("and", *law)))
    return found + [words.signed(signature.atom(2)) for _ in range(rng.choice([0, 0, 1, 2]))]


def non_convex(words: Vocabulary) -> list[Term]:
    """Pigeonholes: arithmetic implies that some arguments are equal, but not which."""
    rng = words.rng
    signature = Signature(words, rng.randint(3, 6))
    numbers = words.names("Int")
    top = rng.randint(1, len(numbers))
    words.bound(0, top, share=rng.choice([0.9, 1]))
    result = rng.choice(["Int", "Int", signature.uninterpreted(2)])
    lookup: tuple[Term, ...] = (signature.function(["Int"], result),)
    if words.chance(0.3):
        lookup = ("select", signature.term(signature.array("Int", result), 1))

    def argument(name: str) -> Term:
        forms: list[Term] = [("+", name, "1"), ("-", integer(top), name), ("mod", name, "3")]
        return rng.choice([*forms, str(rng.randint(0, top))]) if words.chance(0.25) else name

    images: list[Term] = [(*lookup, argument(name)) for name in numbers]
    found: list[Term] = [("distinct", *images)]
    if words.chance(0.5):
        relation = "<" if result == "Int" else "distinct"
        found = [(relation, a, b) for a, b in itertools.combinations(images, 2)]
    found += [words.atom(top) for _ in range(rng.randint(0, 2))]
    return found + [words.signed(signature.atom(2)) for _ in range(rng.randint(0, 3))]


def arrays(words: Vocabulary) -> list[Term]:
    """Reads, writes and extensionality. Arrays may be elements, indices and arguments."""
    rng = words.rng
    signature = Signature(words, arithmetic=words.chance(0.7))
    for _ in range(rng.randint(0 if signature.arithmetic else 1, 2)):
        signature.uninterpreted(rng.randint(2, 4))
    words.bound(0, 2, share=rng.choice([0, 1]))
    basic = [*signature.sorts]
    for _ in range(rng.choice([1, 1, 2, 3])):
        index = rng.choice(signature.sorts if words.chance(0.15) else basic)
        signature.array(index, signature.any_sort())
    signature.some_functions(0, 1)
    return signature.clauses(8, 26)


def store_chains(words: Vocabulary) -> list[Term]:
    """The same writes or swaps in two orders, which differ only if some indices coincide."""
    rng = words.rng
    signature = Signature(words, arithmetic=False)
    index, element = (rng.choice(["Int", signature.uninterpreted(1)]) for _ in range(2))
    indices = signature.constants(index, rng.randint(2, 6))
    values = signature.constants(element, len(indices))
    sort = signature.array(index, element)
    start, swaps = signature.leaves[sort][0], words.chance(0.4)

    def chain(steps: list[int], *, mirrored: bool) -> Term:
        array = start
        for step in steps:
            i, j = indices[step], indices[step - 1]
            i, j = (j, i) if swaps and mirrored else (i, j)
            body: Term = ("store", array, i, ("select", array, j) if swaps else values[step])
            body = ("store", body, j, ("select", array, i)) if swaps else body
            array = signature.fresh("step")
            words.preamble.append(("define-fun", array, (), sort, body))
        return array

    steps = list(range(min(len(indices), 4) if swaps else len(indices)))
    others = steps if swaps and words.chance(0.6) else rng.sample(steps, len(steps))
    ends = [chain(steps, mirrored=False), chain(others, mirrored=True)]
    if words.chance(0.4):
        [probe] = signature.constants(index, 1)
        ends = [("select", end, probe) for end in ends]
    pairs = itertools.combinations(indices, 2)
    share = rng.choice([0.5, 0.9, 1])
    apart: list[Term] = [("distinct", *pair) for pair in pairs if words.chance(share)]
    return [*apart, ("distinct", *ends)]


def finite_sorts(words: Vocabulary) -> list[Term]:
    """Arrays and records with few values, which writes can cover and `distinct` can exhaust."""
    rng = words.rng
    signature = Signature(words, arithmetic=False)
    signature.constants("Bool", 2)
    if words.chance(0.6):
        signature.enumeration(rng.randint(1, 3))
    if words.chance(0.3):
        signature.union(rng.randint(1, 2))
    for _ in range(rng.randint(1, 2)):
        element: Sort = "Int" if words.chance(0.15) else signature.any_sort()
        index: Sort = "Int" if words.chance(0.1) else signature.any_sort()
        signature.array(index, element, constant=words.chance(0.6))
    signature.some_functions(0, 1)
    found = signature.clauses(4, 14)
    if words.chance(0.5):
        crowd = signature.constants(rng.choice(signature.sorts), rng.randint(2, 5))
        found.append(("distinct", *crowd))
    return found


def constant_arrays(words: Vocabulary) -> list[Term]:
    """Defaults, which must agree along a chain of writes over infinitely many indices."""
    signature = Signature(words)
    words.bound(0, 2, share=words.rng.choice([0, 1]))
    for _ in range(words.rng.randint(1, 2)):
        signature.array(words.rng.choice(words.sorts), signature.any_sort(), constant=True)
    signature.some_functions(0, 1)
    return signature.clauses(6, 20)


def _some_datatypes(signature: Signature) -> None:
    rng = signature.rng
    for kind in rng.sample(range(4), rng.randint(1, 2)):
        match kind:
            case 0:
                signature.enumeration(rng.randint(1, 5))
            case 1:
                signature.union(rng.randint(1, 3))
            case 2:
                signature.list_of(signature.any_sort())
            case _:
                signature.trees()


def datatypes(words: Vocabulary) -> list[Term]:
    """Injectivity, clashes, cycles, testers, `match`, and selectors on the wrong constructor."""
    signature = Signature(words, arithmetic=words.chance(0.5))
    if not signature.arithmetic:
        signature.constants("Bool", 1)
    _some_datatypes(signature)
    signature.some_functions(0, 1)
    return signature.clauses(5, 20)


def combination(words: Vocabulary) -> list[Term]:
    """Sorts of every theory, each built from the earlier ones."""
    rng = words.rng
    signature = Signature(words)
    words.bound(0, 2, share=rng.choice([0, 1]))
    signature.uninterpreted(3)
    signature.array(signature.any_sort(), signature.any_sort())
    _some_datatypes(signature)
    signature.array(signature.any_sort(), signature.any_sort())
    signature.some_functions(1, 3)
    return signature.clauses(12, 36)
