"""pySMT, unmodified, drives farkas as a generic SMT-LIB solver."""

from fractions import Fraction

import pytest
from pysmt.logics import QF_LIA, QF_LRA
from pysmt.shortcuts import AllDifferent, And, Equals, Int, Real, Solver, Symbol, reset_env
from pysmt.typing import INT, REAL


@pytest.fixture(autouse=True)
def _register(farkas):
    environment = reset_env()
    environment.enable_infix_notation = True
    environment.factory.add_generic_solver("farkas", [farkas], [QF_LIA, QF_LRA])


def test_models_have_negative_and_huge_integers():
    x, y = Symbol("x", INT), Symbol("a name", INT)
    with Solver("farkas", QF_LIA, random_seed=7) as solver:
        solver.add_assertion(And(Equals(x + y, Int(10**30)), Equals(x * 2, Int(-10))))
        assert solver.solve()
        model = solver.get_model()
        assert (model.get_py_value(x), model.get_py_value(y)) == (-5, 10**30 + 5)


def test_models_have_fractions():
    r = Symbol("r", REAL)
    with Solver("farkas", QF_LRA) as solver:
        solver.add_assertion(Equals(r * 6, Real(-1)))
        assert solver.solve()
        assert solver.get_py_value(r) == Fraction(-1, 6)


def test_scopes_and_reset_assertions_keep_the_client_in_step():
    xs = [Symbol(f"x{index}", INT) for index in range(3)]
    with Solver("farkas", QF_LIA) as solver:
        solver.add_assertion(And(AllDifferent(xs), *(x >= 0 for x in xs)))
        for limit, fits in [(1, False), (2, True), (0, False)]:
            solver.push()
            solver.add_assertion(And(x <= limit for x in xs))
            assert solver.solve() == fits
            solver.pop()
        solver.reset_assertions()
        assert solver.is_sat(xs[0] < 0)
        assert solver.is_valid((xs[0] > 1).Implies(xs[0] > 0))
