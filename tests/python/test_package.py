"""What goes beyond Z3's interface, bad input, and what the wheel installs."""

import copy
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from problems import on_a_small_stack, pigeons, script

import farkas as f

x, y, k = f.Ints("x y k")
r, p = f.Real("r"), f.Bool("p")
COMMAND = Path(sys.executable).with_name("farkas")


def is_valid(formula):
    return f.Solver().check(f.Not(formula)) == f.unsat


def test_the_installed_package_is_tested():
    assert Path(f.__file__).is_relative_to(sys.prefix)
    assert Path(f.__file__).with_name("py.typed").exists()


def test_the_stubs_match_the_module():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "farkas._native"], check=True)


def test_the_examples_of_the_manual_run(tmp_path):
    examples = re.findall(r"```python\n(.*?)```", Path("python.md").read_text(), re.DOTALL)
    assert examples
    for name in "hard", "a", "b":
        (tmp_path / f"{name}.smt2").write_text(script(pigeons(3)))
    for example in examples:
        (tmp_path / "example.py").write_text(example)
        subprocess.run([sys.executable, "example.py"], check=True, cwd=tmp_path, timeout=100)


def test_the_command_is_the_native_one(tmp_path):
    def run(*words, **options):
        return subprocess.run([COMMAND, *words], capture_output=True, text=True, **options)

    assert COMMAND.read_bytes()[:2] != b"#!"
    assert f.__version__ in run("--version").stdout
    assert run(input=script(pigeons(3))).stdout == "unsat\n"
    assert run(input="(assert x)").returncode == 1
    assert all(run(word, "--help").returncode == 0 for word in ("check", "split", "jobshop"))

    solver = f.Solver()
    solver.add(2 * x + 4 * y == 7)
    assert solver.check() == f.unsat
    (tmp_path / "problem").write_text(solver.proof().problem)
    (tmp_path / "proof").write_text(str(solver.proof()))
    assert run("check", "problem", "proof", cwd=tmp_path).returncode == 0


def test_numbers_of_any_size():
    huge = 10**5000 + 1
    solver = f.Solver()
    solver.add(x == -huge, r * huge == Fraction(1, 3))
    again = f.Solver()
    again.from_string(solver.to_smt2())
    assert again.check() == f.sat
    model = again.model()
    assert model[x].as_long() == -huge
    assert model[r].as_fraction() == Fraction(1, 3 * huge)
    assert f.IntVal(str(model[x])).eq(model[x])


def test_deep_terms_need_no_stack():
    results = []

    def chain():
        term = x
        for _ in range(30_000):
            term = -term + 1
        return term

    def work():
        term, solver = chain(), f.Solver()
        solver.from_string("(declare-const x Int) (assert " + (term == 4).sexpr() + ")")
        results.extend([solver.check(term > 0), solver.model().eval(term).as_long()])
        results.extend([term.eq(chain()), repr(term).endswith("...")])
        results.append(f.simplify(f.substitute(term, (x, 2))).as_long())

    on_a_small_stack(work)
    assert results == [f.sat, 4, True, True, 2]


def test_shared_terms_stay_small():
    term = x
    for _ in range(200):
        term = term + term
    formula = f.And(term > 0, f.ForAll(x, f.Implies(x > 0, term > x)))
    assert len(formula.sexpr()) < 20_000 > len(repr(formula))
    assert f.Solver().check(f.parse_smt2_string(script([formula]))) == f.sat
    assert copy.deepcopy(formula) is formula


def test_odd_names_are_written_and_read():
    names = ["a b", "let", "1", "-1", "", "é", "a!1", "assert", "x;y", ":k", "check-sat"]
    formula = f.Distinct(f.Ints(names))
    assert f.parse_smt2_string(script([formula]))[0].eq(formula)


def test_elimination_and_interpolants():
    even = f.eliminate(f.Exists(k, x == 2 * k))
    assert is_valid(even == (x % 2 == 0))
    assert is_valid(f.substitute(even, (x, 2 * y)))
    before, after = f.And(x < k, k < y), y <= x
    (between,) = f.interpolants(before, after)
    assert is_valid(f.Implies(before, between)) and is_valid(f.Not(f.And(between, after)))
    assert "k" not in str(between)


def test_models_outlive_scopes_and_know_their_variables():
    solver = f.Solver()
    solver.add(x == 4, f.Exists(k, x == 2 * k))
    with solver:
        solver.add(y == x + 1)
        solver.check(p)
        inner = solver.model()
    solver.check()
    solver.add(x > 4)
    assert (repr(inner), repr(solver.model())) == ("[x = 4, y = 5, p = True]", "[x = 4]")
    assert x in inner and k not in inner and inner[0].name() == "x"
    assert f.is_false(inner.eval(f.Exists(k, y == 2 * k)))
    assert str(inner.eval(x * y + k)) == "20 + k"


def test_scripts():
    assert f.run_script("(declare-const x Int)(assert (= x 2))(check-sat)(get-value (x))") == (
        "sat\n((x 2))\n"
    )
    optimize = f.Optimize()
    optimize.from_string(
        "(declare-const x Int) (push 1) (assert false) (pop 1) (assert (< x 9))"
        "(assert-soft (< x 5) :weight 0.5 :id low) (maximize x) (check-sat) (exit) (assert false)"
    )
    assert optimize.check() == f.sat and optimize.model()[x].as_long() == 4
    assert "(x 4)" in f.run_script(optimize.to_smt2() + "(get-value (x))")


def test_options():
    solver = f.Solver()
    solver.set(threads=2, random_seed=7)
    assert solver.check(pigeons(6)) == f.unsat
    solver.set("timeout", 50)
    assert (solver.check(pigeons(14)), solver.reason_unknown()) == (f.unknown, "timeout")
    solver.set(timeout=0, rlimit=1000)
    assert solver.check(pigeons(14)) == f.unknown and "resource" in solver.reason_unknown()


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda s: s.add(f.ForAll(x, p, weight=-1)), "weight"),
        (lambda s: s.add(f.ForAll(x, p, patterns=[1])), "pattern"),
        (lambda s: s.from_string("(declare-const b (_ BitVec 1))"), "BitVec"),
        (lambda s: s.add(x / 0 > 0), "division by zero"),
        (lambda s: s.add(x), "expected a formula"),
        (lambda s: s.add("x > 0"), "Python str"),
        (lambda s: s.add(0 < x < 5), "no truth value"),
        (lambda s: s.add(r > float("nan")), "finite"),
        (lambda s: s.add(f.ForAll(x + 1, p)), "bind variables"),
        (lambda s: s.check(None), "expected a formula"),
        (lambda s: s.pop(), "cannot pop"),
        (lambda s: s.model(), "not available"),
        (lambda s: s.unsat_core(), "not available"),
        (lambda s: s.proof(), "not available"),
        (lambda s: s.set(colour=1), "no option"),
        (lambda s: s.set(timeout=-1), "takes an integer"),
        (lambda s: s.set(threads=0), "takes an integer"),
        (lambda s: s.from_string("(assert false)\n(assert z)"), "line 2"),
        (lambda s: s.from_string("(assert false"), "line 1"),
        (lambda s: s.from_string("(minimize 1)"), "Optimize"),
        (lambda s: f.run_script("(assert z)"), "error"),
        (lambda s: f.interpolants(x > 0, x > 1), "satisfiable"),
        (lambda s: f.Q(1, 0), "division by zero"),
        (lambda s: f.RealVal("1/0"), "finite"),
        (lambda s: f.Int(None), "name"),
        (lambda s: f.substitute(x, (x, p)), "cannot replace"),
        (lambda s: f.Optimize().maximize(x).value(), "not available"),
    ],
)
def test_bad_input_is_an_error_that_changes_nothing(misuse, message):
    solver = f.Solver()
    with pytest.raises(f.FarkasError, match=message):
        misuse(solver)
    assert solver.assertions() == [] and solver.check() == f.sat


def test_plain_numbers_stay_plain():
    assert (f.Sum([1, 2]) / 2, f.Product([3, 1]) / 2, f.Sum([]), f.Product([])) == (1.5, 1.5, 0, 1)
    assert is_valid(f.AtMost(0))


def test_names_that_a_script_would_confuse_are_refused():
    twin, truth = f.Real("x"), f.Bool("true")
    for formula in (f.Exists(x, twin < x), f.ForAll(truth, truth), twin < x, truth):
        solver = f.Solver()
        solver.add(formula)
        with pytest.raises(f.FarkasError, match="SMT-LIB"):
            solver.to_smt2()


def test_a_script_keeps_the_priority():
    optimizer = f.Optimize()
    optimizer.set(priority="box")
    optimizer.add(x >= 0, y >= 0, x + y <= 10)
    optimizer.maximize(x)
    optimizer.maximize(y)
    assert "(x 10)\n (y 10)" in f.run_script(optimizer.to_smt2() + "(get-objectives)")


def test_a_script_may_ask_for_cores_and_global_names():
    solver = f.Solver()
    solver.from_string("""(set-option :produce-unsat-cores true) (set-option :global-decls true)
        (push) (declare-const x Int) (pop) (assert (! (> x 0) :named |a b|))
        (assert (! (< x 9) :named B)) (assert (! (< x 0) :named C))""")
    assert solver.check() == f.unsat
    assert sorted(map(str, solver.unsat_core())) == ["C", "a b"]


def test_the_first_substitution_counts_and_an_idle_division_does_not():
    assert f.substitute(x + y, (x, y), (x, k)).eq(y + y)
    solver = f.Solver()
    assert solver.check(x == 1) == f.sat
    assert solver.model().eval(f.If(x == 1, 0, 1 / (x - 1))).as_long() == 0
