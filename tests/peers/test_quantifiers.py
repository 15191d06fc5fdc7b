"""Z3 confirms answers, eliminations and interpolants for random, unbounded formulas."""

import random
import subprocess

import pytest

from harness import solvers
from harness.expressions import TOKEN, parse, render


def number(value):
    return str(value) if value >= 0 else f"(- {-value})"


def atom(rng, scope, sort):
    chosen = {scope[-1], *rng.sample(scope, 2)}
    summands = [f"(* {number(rng.choice([-3, -2, -1, 1, 1, 2, 3]))} {x})" for x in sorted(chosen)]
    form = f"(+ {' '.join(summands)} {number(rng.randint(-4, 4))})"
    if sort == "Int" and rng.random() < 0.1:
        form = f"({rng.choice(['mod', 'div'])} {form} {rng.randint(2, 4)})"
    return f"({rng.choice(['<', '<=', '<=', '>=', '=', 'distinct'])} {form} 1)"


def formula(rng, scope, sort, depth, quantifiers):
    if depth == 0:
        return atom(rng, scope, sort)
    if quantifiers and rng.random() < 0.6:
        bound = f"b{len(scope)}"
        body = formula(rng, [*scope, bound], sort, depth, quantifiers - 1)
        return f"({rng.choice(['forall', 'exists'])} (({bound} {sort})) {body})"
    parts = " ".join(formula(rng, scope, sort, depth - 1, quantifiers) for _ in range(2))
    return f"({rng.choice(['and', 'and', 'or', 'or', '=>', '='])} {parts})"


def ask(name, sort, script):
    """The replies, with `unknown` for what takes too long."""
    command = solvers.from_command(name, [name]).command
    declarations = "".join(f"(declare-const {x} {sort})" for x in "uvwxyz")
    text = f"(set-option :timeout 300){declarations}{script}"
    process = subprocess.run(
        [*command, "-in"], input=text, capture_output=True, text=True, timeout=60
    )
    return parse(process.stdout)


def z3_says(sort, claim):
    return ask("z3", sort, f"(assert {claim})(check-sat)")[0]


@pytest.mark.parametrize("sort", ["Int", "Real"])
def test_answers_and_eliminations(sort):
    confirmed = 0
    for seed in range(80):
        text = formula(random.Random(seed), ["x", "y"], sort, 2, 3)
        answer, plain = ask("farkas", sort, f"(assert {text})(check-sat)(get-qe {text})")
        assert {answer, z3_says(sort, text)} != {"sat", "unsat"}, text
        if plain[0] != "error":
            assert not {"forall", "exists"} & set(TOKEN.findall(render(plain)))
            verdict = z3_says(sort, f"(distinct {text} {render(plain)})")
            assert verdict != "sat", text
            confirmed += verdict == "unsat"
    assert confirmed >= 55


@pytest.mark.parametrize("sort", ["Int", "Real"])
def test_interpolants(sort):
    confirmed = 0
    for seed in range(100):
        rng = random.Random(seed)
        a, b = (
            render(["and", *(formula(rng, rng.sample(scope, 3), sort, i % 2, 0) for i in range(9))])
            for scope in ("uvxy", "wzxy")
        )
        (reply,) = ask("farkas", sort, f"(get-interpolants {a} {b})")
        if reply[0] == "error":
            assert "satisfiable" not in reply[1] or z3_says(sort, f"(and {a} {b})") != "unsat"
            continue
        interpolant = render(reply[0])
        assert not set("uvwz") & set(TOKEN.findall(interpolant))
        verdict = z3_says(sort, f"(or (and {a} (not {interpolant})) (and {interpolant} {b}))")
        assert verdict != "sat", (a, b)
        confirmed += verdict == "unsat"
    assert confirmed >= 20
