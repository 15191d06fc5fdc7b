"""Random sorts, functions, arrays and datatypes, and well-sorted terms over them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TypeAlias

from fuzz.sexpr import Term
from fuzz.vocabulary import ORDERS, Vocabulary, apply, integer

Sort: TypeAlias = Term
# The name of a constructor, and the selector and the sort of each field.
Variant: TypeAlias = tuple[str, list[tuple[str, Sort]]]


@dataclass(frozen=True)
class Operation:
    head: Term
    domain: tuple[Sort, ...]


class Signature:
    """Terms are often used again, since congruence and extensionality need repetition."""

    def __init__(self, words: Vocabulary, numbers: int = 3, *, arithmetic: bool = True) -> None:
        words.declare(numbers, 2)
        self.words, self.rng = words, words.rng
        self.arithmetic = arithmetic
        # The sorts whose terms are compared.
        self.sorts: list[Sort] = [*words.sorts] if arithmetic else []
        self.leaves: dict[Sort, list[Term]] = {s: [*words.names(s)] for s in ["Bool", *words.sorts]}
        self.operations: dict[Sort, list[Operation]] = defaultdict(list)
        self._variants: dict[Sort, list[Variant]] = {}
        self._used: dict[Sort, list[Term]] = defaultdict(list)
        self._names = 0

    def fresh(self, prefix: str) -> str:
        self._names += 1
        return f"{prefix}{self._names}"

    def any_sort(self) -> Sort:
        return self.rng.choice([*self.sorts, *self.sorts, "Bool"])

    def constants(self, sort: Sort, count: int) -> list[Term]:
        names = [self.fresh("c") for _ in range(count)]
        self.words.preamble += [self.words.declaration(name, sort) for name in names]
        self.leaves.setdefault(sort, []).extend(names)
        if sort not in self.sorts:
            self.sorts.append(sort)
        return [*names]

    def uninterpreted(self, constants: int) -> Sort:
        sort = self.fresh("U")
        self.words.preamble.append(("declare-sort", sort, "0"))
        self.constants(sort, constants)
        return sort

    def function(self, domain: list[Sort], result: Sort) -> str:
        name = self.fresh("f")
        self.words.preamble.append(("declare-fun", name, tuple(domain), result))
        self.operations[result].append(Operation(name, tuple(domain)))
        return name

    def some_functions(self, fewest: int, most: int) -> None:
        for _ in range(self.rng.randint(fewest, most)):
            arity = self.rng.choice([1, 1, 1, 2, 2, 3])
            self.function([self.any_sort() for _ in range(arity)], self.any_sort())

    def array(self, index: Sort, element: Sort, *, constant: bool = False) -> Sort:
        """With `constant`, terms include `((as const ...) element)`."""
        sort = ("Array", index, element)
        self.constants(sort, self.rng.randint(1, 3))
        self.operations[element] += [Operation("select", (sort, index))] * 2
        self.operations[sort] += [Operation("store", (sort, index, element))] * 3
        if constant:
            self.operations[sort].append(Operation(("as", "const", sort), (element,)))
        return sort

    def variant(self, *fields: Sort) -> Variant:
        return self.fresh("make"), [(self.fresh("get"), sort) for sort in fields]

    def datatypes(self, group: dict[str, list[Variant]]) -> None:
        """Declares datatypes that may refer to each other."""

        def constructor(variant: Variant) -> Term:
            return (variant[0], *variant[1])

        bodies = tuple(tuple(map(constructor, variants)) for variants in group.values())
        names = tuple((name, "0") for name in group)
        self.words.preamble.append(("declare-datatypes", names, bodies))
        for sort, variants in group.items():
            self._add_variants(sort, variants)

    def enumeration(self, size: int) -> Sort:
        sort = self.fresh("Enum")
        self.datatypes({sort: [self.variant() for _ in range(size)]})
        return sort

    def union(self, variants: int) -> Sort:
        """A datatype over the sorts so far. With one variant it is a record."""
        sort = self.fresh("Union")
        sizes = [self.rng.randint(0 if variants > 1 else 1, 2) for _ in range(variants)]
        self.datatypes({sort: [self.variant(*(self.any_sort() for _ in range(n))) for n in sizes]})
        return sort

    def trees(self) -> None:
        """Two datatypes, each of which contains the other."""
        tree, forest = self.fresh("Tree"), self.fresh("Forest")
        leaf = self.variant(*[self.any_sort()] * self.rng.randint(0, 1))
        trees = [leaf, self.variant(self.rng.choice([forest, forest, tree]))]
        self.rng.shuffle(trees)
        self.datatypes({tree: trees, forest: [self.variant(tree, forest), self.variant()]})

    def list_of(self, element: Sort) -> Sort:
        """An instance of a parametric datatype."""
        family = self.fresh("List")
        nil, (cons, [(head, _), (tail, _)]) = self.variant(), self.variant(element, element)
        body = ((nil[0],), (cons, (head, "T"), (tail, (family, "T"))))
        self.words.preamble.append(("declare-datatype", family, ("par", ("T",), body)))
        sort = (family, element)
        self._add_variants(sort, [nil, (cons, [(head, element), (tail, sort)])])
        return sort

    def _add_variants(self, sort: Sort, variants: list[Variant]) -> None:
        self.constants(sort, self.rng.randint(2, 4))
        self._variants[sort] = variants
        for name, fields in variants:
            self.operations["Bool"].append(Operation(("_", "is", name), (sort,)))
            if fields:
                self.operations[sort] += [Operation(name, tuple(s for _, s in fields))] * 2
            else:
                self.leaves[sort].append(name if isinstance(sort, str) else ("as", name, sort))
            for selector, field in fields:
                self.operations[field].append(Operation(selector, (sort,)))

    def term(self, sort: Sort, depth: int) -> Term:
        words, used = self.words, self._used[sort]
        if depth <= 0 or words.chance(0.15):
            return self._leaf(sort)
        if used and words.chance(0.4):
            return self.rng.choice(used)
        used.append(self._compound(sort, depth - 1))
        return used[-1]

    def _leaf(self, sort: Sort) -> Term:
        if sort == "Bool" and self.words.chance(0.25):
            return self.rng.choice(["true", "false"])
        if sort in ("Int", "Real") and self.words.chance(0.3):
            return self.words.constant(str(sort), self.rng.randint(0, 2))
        return self.rng.choice(self.leaves[sort])

    def _compound(self, sort: Sort, depth: int) -> Term:
        words = self.words
        if words.chance(0.08):
            return ("ite", self.atom(depth), self.term(sort, depth), self.term(sort, depth))
        if self._variants and words.chance(0.05):
            return self._match(sort, depth)
        if sort == "Bool" and words.chance(0.3):
            return words.signed(self.atom(depth))
        if sort in ("Int", "Real") and words.chance(0.3):
            return self._arithmetic(str(sort), depth)
        if not self.operations[sort]:
            return self._leaf(sort)
        operation = self.rng.choice(self.operations[sort])
        return (operation.head, *(self.term(s, depth) for s in operation.domain))

    def _arithmetic(self, sort: str, depth: int) -> Term:
        operand, factor = self.term(sort, depth), integer(self.words.nonzero(2))
        forms: list[Term] = [("+", operand, self.words.constant(sort, self.words.nonzero(1)))] * 3
        forms += [(self.rng.choice("+-"), operand, self.term(sort, depth)), ("*", factor, operand)]
        if sort == "Int":
            forms.append((self.rng.choice(["div", "mod"]), operand, str(self.rng.randint(0, 3))))
        if len(self.words.sorts) > 1:
            convert, other = ("to_int", "Real") if sort == "Int" else ("to_real", "Int")
            forms.append((convert, self.term(other, depth)))
        return self.rng.choice(forms)

    def _match(self, sort: Sort, depth: int) -> Term:
        subject, variants = self.rng.choice(list(self._variants.items()))
        cases: list[Term] = []
        for name, fields in self.rng.sample(variants, self.rng.randint(1, len(variants))):
            bound = {self.fresh("?"): field for _, field in fields}
            fitting = [variable for variable, field in bound.items() if field == sort]
            body = self.rng.choice(fitting) if fitting else self.term(sort, depth)
            cases.append(((name, *bound) if bound else name, body))
        if len(cases) < len(variants):
            cases.append((self.fresh("?"), self.term(sort, depth)))
        return ("match", self.term(subject, depth), tuple(cases))

    def atom(self, depth: int) -> Term:
        words, sort = self.words, self.rng.choice(self.sorts)
        if self.operations["Bool"] and words.chance(0.2):
            operation = self.rng.choice(self.operations["Bool"])
            return (operation.head, *(self.term(s, depth) for s in operation.domain))
        relation = self.rng.choice(ORDERS) if sort in words.sorts and words.chance(0.4) else "="
        sides = [self.term(sort, self.rng.randint(0, depth)), self.term(sort, depth)]
        if words.chance(0.08):
            more = [self.term(sort, depth) for _ in range(self.rng.randint(1, 3))]
            return ("distinct", *dict.fromkeys([*sides, *more]), self._leaf(sort))
        if sides[0] == sides[1]:
            sides[0] = self._leaf(sort)
        return (relation, *self.rng.sample(sides, 2))

    def clauses(self, fewest: int, most: int) -> list[Term]:
        """A few facts, which the simplifier gets, or many clauses, which need a search."""
        words, depth = self.words, self.rng.randint(1, 3)
        count = self.rng.randint(fewest, most)
        if words.chance(0.4):
            widths = [self.rng.choice([1, 1, 2]) for _ in range(count // 2 + 1)]
            return [apply("or", [words.signed(self.atom(depth)) for _ in range(n)]) for n in widths]
        atoms = [self.atom(depth) for _ in range(2 * count)] + [*words.names("Bool")]
        widths = [self.rng.choice([2, 3, 3]) for _ in range(int(count * self.rng.uniform(2, 3.6)))]
        return [("or", *map(words.signed, self.rng.sample(atoms, n))) for n in widths]
