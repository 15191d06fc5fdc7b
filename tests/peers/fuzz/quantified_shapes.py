"""Kinds of formula with quantifiers over functions, arrays, datatypes and declared sorts."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

from fuzz.sexpr import Term
from fuzz.signature import Operation, Signature, Sort
from fuzz.vocabulary import ORDERS, Vocabulary, apply, integer

Binders: TypeAlias = dict[str, Sort]


def _subterms(term: Term) -> Iterator[Term]:
    yield term
    if isinstance(term, tuple):
        for part in term[1:]:
            yield from _subterms(part)


def _put(term: Term, values: dict[str, Term]) -> Term:
    """Substitutes in a term that binds none of the names."""
    if isinstance(term, str):
        return values.get(term, term)
    return tuple(_put(part, values) for part in term)


class _Binding(Signature):
    """A signature whose formulas may have quantifiers, wherever a formula can stand."""

    def __init__(self, words: Vocabulary, *, arithmetic: bool = True) -> None:
        super().__init__(words, 2, arithmetic=arithmetic)
        # The sorts of bound variables, and how many more quantifiers the next formula may have.
        self.domains: list[Sort] = []
        self.allowance = 0
        self.has_ranges = False

    def binders(self, count: int) -> Binders:
        """Some shadow a constant or an outer variable."""
        found: Binders = {}
        for sort in self.rng.choices(self.domains, k=count):
            names = [it for it in self.leaves[sort] if isinstance(it, str) and it[0] in "c?irb"]
            is_shadow = self.words.chance(0.2)
            found[self.rng.choice(names) if is_shadow else self.fresh("?")] = sort
        return found

    @contextmanager
    def scope(self, binders: Binders) -> Iterator[None]:
        """Within it, terms are mostly over the bound variables."""
        leaves, used = self.leaves, self._used
        self.leaves, self._used = {sort: [*it] for sort, it in leaves.items()}, defaultdict(list)
        for name, sort in binders.items():
            self.leaves[sort] += [name] * (len(leaves[sort]) + 1)
        yield
        self.leaves, self._used = leaves, used

    def clause(self, depth: int) -> Term:
        width = self.rng.choice([1, 1, 2, 2, 3])
        literals = [self.words.signed(self.atom(depth)) for _ in range(width)]
        return apply(self.rng.choice(["or", "or", "or", "and"]), literals)

    def annotated(self, body: Term, binders: Binders) -> Term:
        """With patterns that together have every variable, if the body has such terms."""
        operations = [it for of_sort in self.operations.values() for it in of_sort]
        heads = {it.head for it in operations if it.head[0] in ("f", "s")}

        def is_plain(term: Term) -> bool:
            return all(isinstance(it, str) or it[0] in heads for it in _subterms(term))

        calls = [it for it in _subterms(body) if isinstance(it, tuple) and is_plain(it)]
        has_binder = any(it[0] in ("forall", "exists", "let", "match") for it in _subterms(body))
        attributes: list[Term] = []
        for _ in range(0 if has_binder else self.rng.choice([0, 1, 1, 2])):
            covers = [[it for it in calls if name in _subterms(it)] for name in binders]
            if all(covers):
                attributes += [":pattern", tuple(dict.fromkeys(map(self.rng.choice, covers)))]
        if self.words.chance(0.1):
            attributes += [":qid", self.fresh("q"), ":weight", str(self.rng.randint(0, 3))]
        return ("!", body, *attributes) if attributes else body

    def quantified(self, quantifier: str, binders: Binders, body: Term) -> Term:
        ranged = [name for name, sort in binders.items() if sort == "Int" and self.has_ranges]
        for name in ranged:
            low, high = integer(self.rng.randint(-1, 1)), integer(self.rng.randint(0, 3))
            within = ("and", ("<=", low, name), (self.rng.choice(["<", "<="]), name, high))
            body = ("=>" if quantifier == "forall" else "and", within, body)
        return (quantifier, tuple(binders.items()), self.annotated(body, binders))

    def atom(self, depth: int) -> Term:
        words = self.words
        if self.allowance <= 0 or words.chance(0.4):
            return super().atom(depth)
        self.allowance -= 1
        binders = self.binders(self.rng.choice([1, 1, 2]))
        with self.scope(binders):
            body = self.clause(2)
        formula = self.quantified(self.rng.choice(["forall", "exists"]), binders, body)
        if words.chance(0.15):
            name, sort = next(iter(binders.items()))
            formula = ("let", ((name, self._leaf(sort)),), formula)
        if words.chance(0.15):
            name = self.fresh("?")
            uses = (self.rng.choice(["=", "or", "xor"]), name, super().atom(1))
            return ("let", ((name, formula),), ("ite", words.boolean(), ("not", name), uses))
        return formula

    def formula(self, quantifiers: int) -> Term:
        self.allowance = quantifiers
        found = self.clause(2)
        self.allowance = 0
        return found

    def define_predicate(self) -> None:
        """A macro with a quantifier, which an argument's variables must not be caught by."""
        name, parameters = self.fresh("d"), self.binders(self.rng.randint(1, 2))
        with self.scope(parameters):
            body = self.formula(2)
        self.words.preamble.append(("define-fun", name, tuple(parameters.items()), "Bool", body))
        self.operations["Bool"] += [Operation(name, tuple(parameters.values()))] * 2


def _theory(words: Vocabulary, *, is_finite: bool = False) -> _Binding:
    rng = words.rng
    signature = _Binding(words, arithmetic=words.chance(0.7))
    signature.has_ranges = is_finite
    if is_finite:
        signature.enumeration(rng.randint(1, 3))
        if words.chance(0.3):
            signature.union(2)
    if not is_finite or words.chance(0.3):
        signature.uninterpreted(rng.randint(1, 3))
    elements = [*signature.sorts]
    if words.chance(0.3):
        signature.array(rng.choice(elements), rng.choice(elements))
    if not is_finite and words.chance(0.2):
        signature.trees()
    signature.domains = [*elements, *elements, *signature.sorts, "Bool"]
    for sort in elements:
        signature.function([sort], rng.choice([*elements, "Bool"]))
    signature.some_functions(0, 2)
    return signature


def triggers(words: Vocabulary) -> list[Term]:
    """Axioms, and ground formulas of which some contradict an instance or nearly do."""
    rng, signature = words.rng, _theory(words)
    found: list[Term] = []
    for _ in range(rng.randint(1, 4)):
        binders = {signature.fresh("?"): s for s in rng.choices(signature.domains, k=2)}
        binders = dict([*binders.items()][: rng.randint(1, 2)])
        with signature.scope(binders):
            body = ("or", signature.clause(2), signature.clause(1))
        axiom = signature.quantified("forall", binders, body)
        found.append(("or", words.boolean(), axiom) if words.chance(0.2) else axiom)
        values = {name: signature.term(sort, 1) for name, sort in binders.items()}
        for part in body[1:] if words.chance(0.5) else ():
            found.append(("not", _put(part, values)))
            if words.chance(0.3):
                name = rng.choice([*binders])
                values[name] = signature.term(binders[name], 1)
    return found + [signature.clause(2) for _ in range(rng.randint(0, 4))]


def _anywhere(words: Vocabulary, signature: _Binding) -> list[Term]:
    if words.chance(0.3):
        signature.define_predicate()
    return [signature.formula(words.rng.randint(1, 3)) for _ in range(words.rng.randint(2, 7))]


def alternation(words: Vocabulary) -> list[Term]:
    """Nested quantifiers of both signs, also in macros, `let`, conditions and arguments."""
    return _anywhere(words, _theory(words))


def finite_domains(words: Vocabulary) -> list[Term]:
    """The same over enumerations and small ranges, where `sat` can be verified."""
    return _anywhere(words, _theory(words, is_finite=True))


def recursion(words: Vocabulary) -> list[Term]:
    """Definitions that end, on a counter or a list, and claims about their values."""
    rng, signature = words.rng, Signature(words)
    words.bound(-1, 4, share=rng.choice([0, 1, 1]))
    cons: Term = ("cons", ("head", "Int"), ("tail", "Items"))
    words.preamble.append(("declare-datatypes", (("Items", "0"),), ((("none",), cons),)))
    words.preamble.append(words.declaration("items", "Items"))
    unknown = signature.function(["Int"], "Int")

    def number() -> Term:
        return rng.choice([*words.names("Int"), integer(rng.randint(-1, 5))])

    def step(own: Term, call: Term) -> Term:
        doubled = ("ite", (">", own, number()), ("*", "2", call), call)
        return rng.choice([("+", own, call), ("-", number(), call), (unknown, call), doubled])

    def counting(callee: str) -> Term:
        return ("ite", ("<=", "n", "0"), number(), step("n", (callee, ("-", "n", "1"))))

    def items(length: int) -> Term:
        return ("cons", number(), items(length - 1)) if length else rng.choice(["none", "items"])

    counter = (("n", "Int"),)
    if words.chance(0.5):
        heads = (("up", counter, "Int"), ("down", counter, "Int"))
        words.preamble.append(("define-funs-rec", heads, (counting("down"), counting("up"))))
    else:
        words.preamble.append(("define-fun-rec", "up", counter, "Int", counting("up")))
    rest = step(("head", "l"), ("fold", ("tail", "l")))
    body = ("ite", (("_", "is", "none"), "l"), number(), rest)
    words.preamble.append(("define-fun-rec", "fold", (("l", "Items"),), "Int", body))

    def call() -> Term:
        return ("up", number()) if words.chance(0.6) else ("fold", items(rng.randint(0, 3)))

    def claim() -> Term:
        return (rng.choice([*ORDERS, "=", "=", "distinct"]), call(), rng.choice([call(), number()]))

    known: list[Term] = [("=", "items", items(1))] if words.chance(0.2) else []
    return known + [claim() for _ in range(rng.randint(1, 4))]
