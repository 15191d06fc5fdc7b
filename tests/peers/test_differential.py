"""The differential check passes an honest solver and fails every other kind."""

import subprocess
import sys

import pytest

from fuzz.generate import generate
from fuzz.oracle import Oracle, peers_for
from fuzz.portable import portable
from fuzz.sexpr import render
from fuzz.shapes import SHAPES
from harness import ROOT, SetupError, solvers


@pytest.fixture
def differential(tmp_path, mock_solver):
    def run(commands, *options):
        command = [sys.executable, ROOT / "tests/peers/differential.py", "--out", tmp_path / "out"]
        command += ["--farkas", mock_solver("mock", commands), "--shapes", "zero-one"]
        command += ["--count", "6", "--max-failures", "1", "--shrink-seconds", "0", *options]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    return run


@pytest.fixture
def honest():
    return f'{solvers.require_peer("z3").command[0]} "$script"'


def test_an_honest_solver_passes(differential, honest):
    process = differential(honest, "--timeout", "10")
    assert process.returncode == 0, process.stdout + process.stderr


def test_a_liar_fails_and_its_script_is_shrunk(differential, honest, tmp_path):
    liar = f"{honest} | sed -e s/^sat/unsat/"
    process = differential(liar, "--shrink-seconds", "30", "--jobs", "1")
    assert process.returncode == 1
    assert "FAILED: wrong" in process.stdout
    [shrunk] = (tmp_path / "out").glob("*.shrunk.smt2")
    commands = [line for line in shrunk.read_text().splitlines() if not line.startswith(";")]
    assert commands[1:] == ["(check-sat)"]


@pytest.mark.parametrize(
    ("commands", "complaint"),
    [
        ("kill -KILL $$", "FAILED: crash"),
        ("echo '(error \"the model violates an assertion\")'; exit 1", "FAILED: bad-model"),
        ("grep check-sat \"$script\" | sed 's/.*/unknown/'", "FAILED: only 0 of 6"),
    ],
)
def test_a_broken_solver_fails(differential, commands, complaint):
    process = differential(commands)
    assert process.returncode == 1
    assert complaint in process.stdout


def test_a_missing_peer_is_an_error(monkeypatch):
    monkeypatch.setitem(solvers.PEERS, "z3", ("absent-solver", None))
    with pytest.raises(SetupError, match="z3 is not installed"):
        solvers.require_peer("z3")


def test_peers_that_disagree_do_not_convict(mock_solver):
    def saying(name, answer):
        return solvers.Solver(name, (mock_solver(name, f"echo {answer}"),))

    oracle = Oracle(saying("farkas", "sat"), [saying("z3", "sat"), saying("yices", "unsat")], 10)
    result = oracle.compare([("check-sat",)])
    assert result.peers_disagree
    assert not result.farkas.outcome.is_fault
    assert result.compared == []


@pytest.mark.parametrize(("core", "is_fault"), [("(n0 n1)", False), ("(n0)", True)])
def test_a_core_must_be_unsatisfiable(mock_solver, core, is_fault):
    farkas = solvers.Solver("farkas", (mock_solver("farkas", f"echo unsat; echo '{core}'"),))
    named = [("assert", ("!", f, ":named", f"n{i}")) for i, f in enumerate(["p", ("not", "p")])]
    script = [("declare-const", "p", "Bool"), *named, ("check-sat",), ("get-unsat-core",)]
    result = Oracle(farkas, peers_for("AUFDTLIA", 10), 10).compare(script)
    assert result.farkas.outcome.is_fault == is_fault


def test_translation_keeps_let_parallel():
    swap = ("assert", ("let", (("x", "y"), ("y", "x")), ("<", "|x|", ("div", "y", "0"))))
    last = render(portable([swap], "yices")[-1:])
    assert last == "(assert (let ((bound0 y) (bound1 x)) (< bound0 (div0 bound1))))\n"


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_is_read_by_the_peers_and_has_both_answers(shape):
    only_z3 = shape in ("constant-arrays", "finite-sorts", "datatypes", "combination")
    peers = peers_for(SHAPES[shape][1][0], 5)[: 1 if only_z3 else 2]
    oracle = Oracle(solvers.from_command("silent", ["true"]), peers, 5)
    results = [oracle.compare(generate(0, index, [shape]).script) for index in range(10)]
    assert [result for result in results if result.refusals or result.peers_disagree] == []
    assert {"sat", "unsat"} <= {answer for result in results for answer in result.consensus}
