"""Sorts, functions, arrays and datatypes. Each scenario gives the same results on Z3."""

import random
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

import pytest
import z3
from problems import on_a_small_stack

import farkas as f

Scenario = Callable[[ModuleType], Iterator[object]]
SCENARIOS: list[Scenario] = []


def scenario(function: Scenario) -> Scenario:
    SCENARIOS.append(function)
    return function


@pytest.mark.parametrize("run", SCENARIOS)
def test_same_results(run: Scenario) -> None:
    assert list(run(f)) == list(run(z3))


def is_valid(z: ModuleType, claim: Any) -> bool:
    return bool(z.Solver().check(z.Not(claim)) == z.unsat)


def model_of(z: ModuleType, *formulas: Any) -> Any:
    solver = z.Solver()
    solver.add(formulas)
    assert solver.check() == z.sat
    return solver.model()


def int_list(z: ModuleType) -> Any:
    datatype = z.Datatype("Ints")
    datatype.declare("cons", ("car", z.IntSort()), ("cdr", datatype))
    datatype.declare("nil")
    return datatype.create()


@scenario
def functions(z: ModuleType) -> Iterator[object]:
    sort, x = z.DeclareSort("U"), z.Int("x")
    (a, b), g = z.Consts("a b", sort), z.Function("g", sort, sort)
    size = z.Function("size", sort, z.RealSort(), z.IntSort())
    yield is_valid(z, z.Implies(a == b, size(a, x) == size(b, x))), is_valid(z, g(a) == g(b))
    yield size.name(), size.arity(), size.domain(1) == z.RealSort(), str(size.range())
    yield sort == z.DeclareSort("U"), g(a).decl() == g, z.Function("g", sort, sort)(a).eq(g(a))
    yield str(size(g(a), 1) + 1), size(g(a), x).sexpr(), str(z.substitute(g(g(a)), (g(a), b)))
    model = model_of(z, g(g(a)) == a, g(a) == b, a != b, size(a, 1) == 3, size(b, 2) == 4)
    yield (
        {it.name() for it in model} >= {"a", "b", "g", "size"},
        model.eval(size(g(b), 1)).as_long(),
    )
    yield sorted(map(str, [model[a], model[b]])), model.eval(g(a)).eq(model[b])
    yield model.sorts() == [sort], sorted(map(str, model.get_universe(sort)))
    table = model[size]
    entries = [table.entry(index) for index in range(table.num_entries())]
    yield table.arity(), all(model.eval(size(it.as_list()[:2])).eq(it.value()) for it in entries)
    yield model.eval(size(a, 99)).eq(table.else_value())


@scenario
def arrays(z: ModuleType) -> Iterator[object]:
    a, (i, j) = z.Array("a", z.IntSort(), z.IntSort()), z.Ints("i j")
    written, zeros = z.Store(a, i, 7), z.K(z.IntSort(), 0)
    yield is_valid(z, z.Store(a, i, a[i]) == a), is_valid(z, written[j] == a[j])
    yield [(str(it), it.sexpr()) for it in (z.Select(a, i) + 1, written[j], zeros, a.sort())]
    yield a.domain() == z.IntSort(), a.sort() == z.ArraySort(z.IntSort(), z.IntSort())
    yield z.is_array(a), z.is_select(a[i]), z.is_store(written), z.is_K(zeros), z.is_K(a)
    model = model_of(z, a == z.Store(zeros, 1, 5), a[i] > 0)
    yield str(model[a]), model[i].as_long(), model.eval(written[1] + a[2]).as_long()
    grid = z.Array("grid", z.IntSort(), z.BoolSort(), z.RealSort())
    yield is_valid(z, z.Store(grid, i, True, 0.5)[i, True] * 2 == 1)
    yield str(z.simplify(z.Store(zeros, 1, 5)[1]))


@scenario
def enumerations(z: ModuleType) -> Iterator[object]:
    sort, (red, green, blue) = z.EnumSort("Colour", ["red", "green", "blue"])
    colours = z.Consts("c d e g", sort)
    yield (
        is_valid(z, z.Not(z.Distinct(colours))),
        sort.num_constructors(),
        str(z.simplify(red == blue)),
    )
    solver, found = z.Solver(), []
    solver.add(colours[0] != green)
    while solver.check() == z.sat:
        found.append(solver.model()[colours[0]])
        solver.add(colours[0] != found[-1])
    yield sorted(map(str, found)), red in found, green in found


@scenario
def datatypes(z: ModuleType) -> Iterator[object]:
    ints = int_list(z)
    items, two = z.Const("items", ints), ints.cons(1, ints.cons(2, ints.nil))
    yield is_valid(z, ints.cons(1, items) != items), is_valid(z, ints.cdr(items) != items)
    yield [(str(it), it.sexpr()) for it in (two, ints.car(items), ints.is_nil(items))]
    yield str(z.simplify(ints.car(ints.cdr(two)))), str(z.simplify(ints.is_cons(two)))
    yield [it.name() for it in (ints.constructor(0), ints.recognizer(1), ints.accessor(0, 1))]
    value = model_of(z, ints.is_cons(items), ints.car(items) == 0, ints.cdr(items) == two)[items]
    yield str(value), value.decl().name(), value.arg(0).as_long(), value.arg(1).eq(two)

    tree, forest = z.Datatype("Tree"), z.Datatype("Forest")
    tree.declare("node", ("kids", forest))
    forest.declare("none")
    forest.declare("some", ("first", tree), ("rest", forest))
    trees, forests = z.CreateDatatypes(tree, forest)
    t = z.Const("t", trees)
    yield is_valid(z, t != trees.node(forests.some(t, forests.none)))
    pair, make, (left, right) = z.TupleSort("Pair", [trees, z.BoolSort()])
    p = z.Const("p", pair)
    yield is_valid(z, make(left(p), right(p)) == p)


@scenario
def objectives_and_cores(z: ModuleType) -> Iterator[object]:
    cost, (x, y) = z.Function("cost", z.IntSort(), z.IntSort()), z.Ints("x y")
    optimize = z.Optimize()
    optimize.add(cost(0) == 5, cost(1) == 2, cost(2) == 9, x >= 0, x <= 2)
    least = optimize.minimize(cost(x))
    yield str(optimize.check()), least.value().as_long(), optimize.model()[x].as_long()
    solver = z.Solver()
    solver.set("core.minimize", True)
    for name, formula in {"same": x == y, "small": x < 3, "apart": cost(x) > cost(y)}.items():
        solver.assert_and_track(formula, name)
    yield str(solver.check()), sorted(map(str, solver.unsat_core()))


@scenario
def text(z: ModuleType) -> Iterator[object]:
    solver, sort = z.Solver(), z.DeclareSort("U")
    solver.from_string("""(declare-sort U 0) (declare-fun g (U) Int) (declare-const u U)
        (declare-datatypes ((Box 1)) ((par (T) ((empty) (box (content T))))))
        (declare-const b (Box U)) (assert (= b (box u)))""")
    solver.from_string("(assert (= 4 (match b ((empty 0) ((box it) (g it))))))")
    g, u = z.Function("g", sort, z.IntSort()), z.Const("u", sort)
    yield str(solver.check()), solver.model().eval(g(u)).as_long()
    script, sorts = "(declare-const v U) (assert (< (g v) (g w)))", {"U": sort}
    yield str(z.parse_smt2_string(script, sorts=sorts, decls={"g": g, "w": u})[0])


def random_formula(z: ModuleType, generator: random.Random) -> Any:
    ints, sort = int_list(z), z.DeclareSort("U")
    g, h = z.Function("g", z.IntSort(), sort), z.Function("h", sort, ints, z.IntSort())
    sorts = [z.IntSort(), sort, ints, z.ArraySort(sort, z.IntSort())]
    pool = {str(it): z.Consts(f"x{k} y{k}", it) for k, it in enumerate(sorts)}
    n, u, items, a = (lambda it=it: generator.choice(pool[str(it)]) for it in sorts)  # type: ignore[misc]
    makers: list[Callable[[], Any]] = [
        *(lambda: n() + 1, lambda: g(n()), lambda: h(u(), items()), lambda: a()[u()]),
        *(lambda: z.Store(a(), u(), n()), lambda: ints.cons(n(), items()), lambda: ints.nil),
        *(lambda: ints.car(items()), lambda: z.If(ints.is_nil(items()), u(), u())),
    ]
    for _ in range(14):
        term = generator.choice(makers)()
        pool[str(term.sort())].append(term)
    sides = (generator.sample(pool[str(generator.choice(sorts))], 2) for _ in range(9))
    return z.And([s == t if generator.random() < 0.7 else s != t for s, t in sides])


@pytest.mark.parametrize("seed", range(100))
def test_random_formulas_mean_the_same(seed: int) -> None:
    ours, theirs = (random_formula(z, random.Random(seed)) for z in (f, z3))
    solver, reader, peer, peer_reader = f.Solver(), f.Solver(), z3.Solver(), z3.Solver()
    solver.add(ours)
    peer.add(theirs)
    reader.from_string(peer.to_smt2())
    peer_reader.from_string(solver.to_smt2())
    assert len({str(it.check()) for it in (solver, reader, peer, peer_reader)}) == 1
    assert reader.check(f.Not(ours)) == f.unsat
    if solver.check() == f.sat:
        assert f.is_true(solver.model().eval(ours))


def test_a_model_is_written_as_definitions_that_satisfy_its_formula() -> None:
    sort, ints = f.DeclareSort("U"), int_list(f)
    g, (u, v) = f.Function("g", sort, f.IntSort(), ints), f.Consts("u v", sort)
    formula = f.And(g(u, 1) == ints.nil, g(v, 1) == ints.cons(3, ints.nil))
    script = f"""(declare-sort U 0) (declare-datatype Ints ((cons (car Int) (cdr Ints)) (nil)))
        {model_of(f, formula).sexpr()} (assert (distinct U!val!0 U!val!1))
        (check-sat-assuming ((not {formula.sexpr()})))"""
    assert f.run_script(script) == "unsat\n"


def test_deep_values_need_no_stack() -> None:
    ints, found = int_list(f), []

    def work() -> None:
        items, long = f.Const("items", ints), ints.nil
        for head in range(5000):
            long = ints.cons(head, long)
        value = model_of(f, items == long)[items]
        found.extend([value.eq(long), f.simplify(ints.car(value)).as_long()])
        found.append(value.sexpr().count("cons"))

    on_a_small_stack(work)
    assert found == [True, 4999, 5000]


def endless_datatype() -> object:
    datatype = f.Datatype("Stream")
    datatype.declare("more", ("rest", datatype))
    return datatype.create()


def ambiguous_script() -> str:
    solver = f.Solver()
    solver.add(f.Function("g", f.IntSort(), f.IntSort())(1) == f.Int("g"))
    return solver.to_smt2()


U = f.DeclareSort("U")
u, a = f.Const("u", U), f.Array("a", U, f.IntSort())


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: u + 1, "expected a number"),
        (lambda: u == 1, "one sort, not U and Int"),
        (lambda: f.Solver().add(u), "expected a formula"),
        (lambda: f.Optimize().maximize(u), "expected a number"),
        (lambda: a[0], "expected a term of sort U"),
        (lambda: f.Store(a, u, 0.5), "expected a term of sort Int"),
        (lambda: f.Select(u, 1), "expected an array"),
        (lambda: f.Array("b", U), "needs a sort"),
        (lambda: f.Function("g", U, U)(u, u), "takes 1 argument, not 2"),
        (lambda: f.Function("g", int, U), "expected a sort"),  # type: ignore[arg-type]
        (lambda: f.EnumSort("E", ["e", "e"]), "two constructors are named 'e'"),
        (lambda: f.EnumSort("E", []), "no constructor"),
        (endless_datatype, "not well-founded"),
        (ambiguous_script, "'g' has two meanings"),
    ],
)
def test_bad_input_is_an_error_with_its_cause(misuse: Callable[[], object], message: str) -> None:
    with pytest.raises(f.FarkasError, match=message):
        misuse()
