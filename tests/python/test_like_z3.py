"""Each scenario runs on both packages, and must give the same results."""

import random
from fractions import Fraction

import pytest
import z3

import farkas

SCENARIOS = []


def scenario(function):
    SCENARIOS.append(function)
    return function


@pytest.mark.parametrize("run", SCENARIOS)
def test_same_results(run):
    assert list(run(farkas)) == list(run(z3))


@scenario
def send_more_money(z):
    letters = s, e, n, d, m, o, r, y = z.Ints("s e n d m o r y")

    def word(*digits):
        return z.Sum([digit * 10**place for place, digit in enumerate(reversed(digits))])

    solver = z.Solver()
    solver.add([z.And(it >= 0, it <= 9) for it in letters])
    solver.add(z.Distinct(letters), s != 0, m != 0)
    solver += word(s, e, n, d) + word(m, o, r, e) == word(m, o, n, e, y)
    yield solver.check() == z.sat
    model = solver.model()
    yield sorted((it.name(), model[it].as_long()) for it in model), len(model)


@scenario
def all_queens(z):
    queens = z.IntVector("q", 6)
    solver = z.SolverFor("QF_LIA")
    solver.add([z.And(q >= 0, q < 6) for q in queens])
    for slope in -1, 0, 1:
        solver.add(z.Distinct([q + slope * row for row, q in enumerate(queens)]))
    found = []
    while solver.check() == z.sat:
        model = solver.model()
        found.append([model.evaluate(q).as_long() for q in queens])
        solver.add(z.Or([it() != model[it] for it in model.decls()]))
    yield sorted(found)


@scenario
def scopes_and_cores(z):
    x, (p, q, r) = z.Int("x"), z.Bools("p q r")
    solver = z.Solver()
    solver.set(unsat_core=True)
    solver.set("core.minimize", True)
    solver.add(z.Implies(p, x > 5), z.Implies(q, x < 3))
    yield str(solver.check(p, q, r))
    core = solver.unsat_core()
    yield sorted(map(str, core)), p in core, r in core
    solver.push()
    solver.assert_and_track(x == 4, "four")
    solver.assert_and_track(x > 0, z.Bool("positive"))
    yield str(solver.check([p])), sorted(map(str, solver.unsat_core()))
    yield solver.num_scopes()
    solver.pop()
    yield str(solver.check(p)), len(solver.assertions())
    with solver:
        solver.add(False)
        yield str(solver.check())
    yield str(solver.check())
    solver.reset()
    yield str(solver.check(p, q)), len(solver.assertions())


@scenario
def numbers(z):
    x, r = z.Int("x"), z.Real("r")
    solver = z.Solver()
    solver.add(x == -(7**99), 3 * r == z.Q(1, 7) + 0.1 + z.RealVal("2/3"))
    solver.check()
    model = solver.model()
    yield model[x].as_long(), model[r].as_fraction(), model[r].as_decimal(4), str(model[r])
    yield model[r].numerator_as_long(), model[r].denominator().as_long(), model[x].as_string()
    yield z.RealVal("-1.25").as_decimal(5), z.RealVal(3).as_decimal(2), z.IntVal("12").as_long()
    yield z.RealVal(Fraction(2, 6)).as_fraction()
    other = z.Int("other")
    yield model[other], str(model.eval(other)), str(model.eval(other, model_completion=True))
    for a in -7, 7:
        for b in -2, 2:
            yield str(z.simplify(z.IntVal(a) / b)), str(z.simplify(z.IntVal(a) % b))


@scenario
def identity_and_printing(z):
    (x, y), r, (p, q) = z.Ints("x y"), z.Real("r"), z.Bools("p q")
    yield bool(x == z.Int("x")), bool(x == y), bool(x + 1 == x + 1), (x + y).eq(y + x)
    yield {x + 1: "found"}[z.Int("x") + 1], len({x, y, z.Int("x")}), x in [y], x in [y, x]
    yield z.is_true(z.BoolVal(True)), z.is_true(p), z.is_false(z.BoolVal(False)), z.is_int(r)
    yield x == None, x != None, str(x.sort()), (x + r).sort() == z.RealSort()  # noqa: E711
    yield [str(it) for it in (x - y).children()], (x <= y).decl().name(), x.decl().name()
    terms = [x + 2 * y <= 3, x - (y - 1), (x + y) * 2, -x, x % 3 != y / 2, r / 2 + x, p == q]
    terms += [z.And(p, z.Not(q)), z.If(p, x, y), z.Implies(p, q), z.Xor(p, q), z.ToInt(r)]
    terms += [z.Distinct(x, y, 3), z.IsInt(r), z.substitute(x + y, (x, y), (y, z.IntVal(1)))]
    yield [(str(term), term.sexpr()) for term in terms]
    yield str(z.ForAll([x, y], x < y)), str(z.Exists(x, x < y))
    for misuse in lambda: bool(x < y), lambda: x + "a b", lambda: z.And(x, p), lambda: r % 2:
        with pytest.raises(z.Z3Exception):
            misuse()


@scenario
def counting(z):
    flags, x = z.BoolVector("b", 5), z.Int("x")
    solver = z.Solver()
    solver.add(z.AtMost(*flags, 2), z.AtLeast(*flags, 2), x == 3)
    solver.add(z.PbEq([(flag, 2**index) for index, flag in enumerate(flags)], 18))
    yield str(solver.check()), [z.is_true(solver.model()[flag]) for flag in flags]
    yield str(solver.check(z.Sum(flags) != 2)), str(solver.check(flags[1] * x != 3))


@scenario
def objectives(z):
    (x, y), r = z.Ints("x y"), z.Real("r")
    optimize = z.Optimize()
    optimize.add(x >= 0, y >= 0, 3 * x + 5 * y <= 22)
    optimize.push()
    profit, few = optimize.maximize(2 * x + 3 * y), optimize.minimize(x)
    yield str(optimize.check()), profit.value().as_long(), optimize.upper(few).as_long()
    yield optimize.model()[y].as_long(), len(optimize.objectives())
    optimize.pop()
    wishes = optimize.add_soft(x > 6, 2, "wishes")
    optimize.add_soft(y > 3, weight="1.5", id="wishes")
    yield str(optimize.check()), wishes.value().as_fraction()
    optimize = z.Optimize()
    optimize.set(priority="box")
    optimize.add(r < 2)
    handles = optimize.maximize(x), optimize.minimize(y), optimize.maximize(r)
    yield str(optimize.check()), [str(handle.value()) for handle in handles]


@scenario
def quantifiers(z):
    x, y = z.Ints("x y")
    solver = z.Solver()
    solver.add(z.ForAll([y], z.Implies(y > 5, x < y)), x > 4, y == 0)
    yield str(solver.check()), solver.model()[x].as_long()
    yield str(solver.check(z.Exists(y, x == 2 * y)))
    yield str(z.Solver().check(z.substitute(z.Exists(x, x > y), (y, x))))
    script = "(declare-const x Int) (assert (exists ((k Int)) (= x (* 2 k))))"
    first, again = z.parse_smt2_string(script)[0], z.parse_smt2_string(script)[0]
    yield first.eq(again), str(solver.check(first)), again in list(solver.unsat_core())


@scenario
def text(z):
    x, y = z.Ints("x y")
    solver = z.Solver()
    solver.from_string(
        "(declare-const x Int) (define-fun f ((a Int)) Int (* 2 a)) (assert (< 3 (f x) 9))"
    )
    solver.from_string("(assert (let ((a x)) (exists ((x Int)) (= a (* 3 x)))))")
    solver.add(y == x + 1)
    yield str(solver.check()), solver.model()[y].as_long()
    yield [str(it) for it in z.parse_smt2_string("(assert (> a 0))", decls={"a": x})]


def random_formula(z, generator):
    pool = {"Bool": z.Bools("p q"), "Number": [*z.Ints("x y"), z.Real("r")]}

    def p():
        return generator.choice(pool["Bool"][-4:])

    def n():
        return generator.choice(pool["Number"])

    def k():
        return generator.choice([-3, -2, 2, 5])

    makers = [
        *(lambda: n() + n(), lambda: k() - n(), lambda: n() * k(), lambda: n() / k()),
        *(lambda: z.ToInt(n() + 0.5) % k(), lambda: z.If(p(), n(), k()), lambda: z.Abs(n())),
        *(lambda: -n(), lambda: z.Sum(n(), n(), 1), lambda: n() < n(), lambda: k() <= n()),
        *(lambda: n() == n(), lambda: n() != k(), lambda: p() ^ p(), lambda: ~p() | p()),
        *(lambda: z.Implies(p(), p()), lambda: p() == p(), lambda: z.IsInt(n() + 0.5)),
    ]
    for _ in range(25):
        term = generator.choice(makers)()
        pool["Bool" if z.is_bool(term) else "Number"].append(term)
    return z.And(*pool["Bool"][-4:], *[z.And(it > -9, it < 9) for it in pool["Number"][:3]])


@pytest.mark.parametrize("seed", range(150))
def test_random_formulas_mean_the_same(seed):
    ours, theirs = (random_formula(z, random.Random(seed)) for z in (farkas, z3))
    solver, peer, reader = farkas.Solver(), z3.Solver(), farkas.Solver()
    solver.add(ours)
    peer.add(theirs)
    reader.from_string(peer.to_smt2())
    assert str(solver.check()) == str(peer.check()) == str(reader.check())
    assert reader.check(farkas.Not(ours)) == farkas.unsat
    if solver.check() == farkas.sat:
        model = solver.model()
        assert farkas.is_true(model.eval(ours))
        solver.add([it() == model[it] for it in model])
        peer.from_string(solver.sexpr())
        assert peer.check() == z3.sat
