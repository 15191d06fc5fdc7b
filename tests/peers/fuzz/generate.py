"""Makes a whole script from a shape's assertions."""

from dataclasses import dataclass
from random import Random

from fuzz.sexpr import GET_CORE, Script, Term
from fuzz.shapes import SHAPES
from fuzz.vocabulary import COMBINED, UNDECIDABLE, Vocabulary

CHECK: Term = ("check-sat",)


@dataclass(frozen=True)
class Case:
    name: str
    shape: str
    script: Script


def _single_check(words: Vocabulary, formulas: list[Term]) -> Script:
    if words.chance(0.2):
        formulas = [("and", *formulas)]
    return [*(("assert", formula) for formula in formulas), CHECK]


def _growing(words: Vocabulary, formulas: list[Term]) -> Script:
    """Checks after every few assertions, so that one check is close to where the answer turns."""
    step = len(formulas) // 8 + 1
    script: Script = []
    for start in range(0, len(formulas), step):
        script += [*(("assert", formula) for formula in formulas[start : start + step]), CHECK]
    return script


def _assuming(words: Vocabulary, formulas: list[Term]) -> Script:
    """Guards some formulas by literals, and assumes a different set of those in each check."""
    guards = [f"guard{index}" for index in range(words.rng.randint(2, 6))]
    script: Script = [words.declaration(guard, "Bool") for guard in guards]
    for formula in formulas:
        guarded = ("=>", words.rng.choice(guards), formula)
        script.append(("assert", guarded if words.chance(0.6) else formula))
    for size in [words.rng.randint(1, len(guards)), len(guards), len(guards) - 1]:
        script.append(("check-sat-assuming", tuple(words.rng.sample(guards, size))))
    return script


def _named(words: Vocabulary, formulas: list[Term]) -> Script:
    """Names most formulas, and asks for a core."""
    named = [
        ("!", f, ":named", f"n{i}") if words.chance(0.8) else f for i, f in enumerate(formulas)
    ]
    option = ("set-option", ":produce-unsat-cores", "true")
    return [option, *(("assert", formula) for formula in named), CHECK, GET_CORE]


def _local_function(words: Vocabulary, name: str) -> Script:
    """Declares a sort and a function, under names that an earlier scope may have used."""
    sort = words.rng.choice(words.sorts)
    images = [(name, words.rng.choice(words.names(sort))) for _ in range(2)]
    return [
        ("declare-sort", name.title(), "0"),
        ("declare-fun", name, (sort,), words.rng.choice([name.title(), "Bool", sort])),
        ("assert", words.signed(("=", *images))),
    ]


def _local_variable(words: Vocabulary, name: str) -> Script:
    """Declares a name that an earlier scope may have used, perhaps with another sort."""
    if words.chance(0.5):
        definition = ("=", name, words.atom())
        return [
            words.declaration(name, "Bool"),
            ("assert", definition),
            ("assert", words.signed(name)),
        ]
    sort = words.rng.choice(words.sorts)
    low, high = (words.rng.choice(words.names(sort)) for _ in range(2))
    return [words.declaration(name, sort), ("assert", ("<=", low, name, high))]


def _incremental(words: Vocabulary, formulas: list[Term]) -> Script:
    """Walks up and down the assertion stack, so that popped formulas come back later."""
    rng = words.rng
    script: Script = []
    # The formulas not yet asserted, at each level of the stack.
    pending = [formulas]

    def assert_some(share: float) -> None:
        rest = rng.sample(pending[-1], len(pending[-1]))
        count = round(share * len(rest))
        script.extend(("assert", formula) for formula in rest[:count])
        pending[-1] = rest[count:]

    assert_some(rng.uniform(0, 0.7))
    for _ in range(rng.randint(2, 7)):
        if words.chance(0.85):
            levels = rng.choice([1, 1, 1, 2])
            script.append(("push", str(levels)))
            pending += [pending[-1]] * levels
            if words.chance(0.3):
                is_function = words.logic in COMBINED and words.chance(0.5)
                declare = _local_function if is_function else _local_variable
                script += declare(words, f"local{len(pending)}")
        assert_some(rng.choice([0.5, 0.8, 1, 1]) if len(pending) > 1 else 0.3)
        script += [CHECK] * rng.choice([0, 1, 1, 1, 1, 1, 2])
        if len(pending) > 1 and words.chance(0.7):
            levels = rng.randint(1, len(pending) - 1)
            script.append(("pop", str(levels)))
            del pending[-levels:]
            script += [CHECK] * words.chance(0.2)
    assert_some(1)
    return [*script, CHECK]


def draw(seed: int, index: int, shapes: list[str]) -> tuple[str, Vocabulary, list[Term]]:
    """One of the shapes, and declarations and formulas of that shape."""
    rng = Random(f"{seed}/{index}")
    [shape] = rng.choices(shapes, [SHAPES[name][2] for name in shapes])
    build, logics, _ = SHAPES[shape]
    words = Vocabulary(rng, rng.choice(logics))
    formulas = build(words)
    rng.shuffle(formulas)
    return shape, words, formulas


def generate(seed: int, index: int, shapes: list[str]) -> Case:
    """The script depends on nothing but the arguments."""
    shape, words, formulas = draw(seed, index, shapes)
    [arrange] = words.rng.choices([_single_check, _incremental, _growing, _assuming], [5, 3, 1, 1])
    if words.logic in UNDECIDABLE and words.chance(0.15):
        arrange = _named
    body = arrange(words, formulas)
    script: Script = [("set-logic", words.logic), *words.preamble, *body]
    return Case(f"{seed}-{index}-{shape}", shape, script)
