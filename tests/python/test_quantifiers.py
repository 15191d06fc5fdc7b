"""Quantifiers over functions with their hints, and nonlinear terms, beside Z3."""

import pytest
import z3

import farkas


def monotone(z):
    key = z.DeclareSort("Key")
    a, b = z.Consts("a b", key)
    rank, below = z.Function("rank", key, z.IntSort()), z.Function("below", key, key, z.BoolSort())
    # Z3 frees the terms of a pattern too early unless something else refers to them.
    ranks = rank(a), rank(b)
    trigger = z.MultiPattern(*ranks)
    body = z.Implies(below(a, b), rank(a) < rank(b))
    axiom = z.ForAll([a, b], body, patterns=[trigger, below(a, b)], qid="monotone", weight=2)
    return axiom, z.And(below(a, b), below(b, a))


@pytest.mark.parametrize("z", [farkas, z3])
def test_hints_can_be_read_and_guide_a_proof(z):
    axiom, cycle = monotone(z)
    assert (axiom.num_patterns(), axiom.weight(), axiom.qid()) == (2, 2, "monotone")
    assert z.Solver().check(axiom, cycle) == z.unsat


@pytest.mark.parametrize("z", [farkas, z3])
def test_hints_survive_printing_and_reading(z):
    ours, theirs = farkas.Solver(), z.Solver()
    ours.add(*map(farkas.simplify, monotone(farkas)))
    theirs.from_string(ours.sexpr())
    axiom = theirs.assertions()[0]
    assert (axiom.num_patterns(), axiom.weight(), axiom.qid()) == (2, 2, "monotone")
    assert theirs.check() == z.unsat


def test_unknown_leaves_a_candidate():
    r, n = farkas.Real("r"), farkas.Int("n")
    solver = farkas.Solver()
    solver.add(r * r == 2, n * n == 49, n < 0)
    assert solver.check() == farkas.unknown
    assert solver.model()[n].as_long() < 0


def test_substitution_reaches_patterns():
    x, y = farkas.Ints("x y")
    g = farkas.Function("g", farkas.IntSort(), farkas.IntSort(), farkas.IntSort())
    axiom = farkas.substitute(farkas.ForAll(x, g(x, y) > 0, patterns=[g(x, y)]), (y, x))
    assert farkas.Solver().check(axiom, g(3, x) < 0) == farkas.unsat
