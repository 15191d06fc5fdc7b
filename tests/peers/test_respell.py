"""Each spelling differs from its script and keeps Z3's answers; the benchmark notices faults."""

import subprocess
import sys

import pytest

from harness import ROOT, SetupError, commands, cores, solvers
from harness.launch import launch
from harness.replies import ANSWERS
from harness.spellings import SPELLINGS, respell

DEPTH = 3000
SCRIPTS = {
    "deep": "(set-logic QF_IDL)(declare-const x Int)(declare-const y Int)(assert (< x y))(assert "
    + "(let ((x x)) " * DEPTH
    + "(< y x)"
    + ")" * DEPTH
    + ")(check-sat)",
    "names": """(set-logic QF_LIA)(declare-const |a ) b| Int)(declare-const r0!0 Int)
        (define-fun |f|((v Int)) Int (+ v r0!0;(check-sat)
        ))(assert (! (> (f |a ) b|) 0) :named |n 1|))
        (assert (or (! (< r0!0 0) :named inner) (not |n 1|)))
        (assert (< r0!0 9))(define-fun g () Bool (not inner))(check-sat)(assert g)(check-sat)""",
    "reals": """(set-logic QF_RDL)(declare-const x Real)(declare-const y Real)
        (assert (< (- x y) 1))(assert (> (- x y) 0))(check-sat)""",
    "booleans": """(set-logic QF_UF)(declare-const p Bool)(declare-const q Bool)
        (assert (or p q))(assert (not q))(check-sat-assuming ((not p)))(check-sat-assuming ())""",
    "scopes": """(set-option :produce-unsat-cores false)(set-logic QF_LIA)
        (push 2)(declare-const x Int)(declare-const y Int)(assert (< x y))(assert (< y x))
        (check-sat)(pop 1)(declare-const x Bool)(declare-const z Int)(assert x)(assert (= z 1))
        (check-sat)(push 1)(assert (not x))(check-sat)(pop 2)(check-sat)
        (reset)(set-logic QF_LRA)(declare-const z Real)(assert (< z z))(check-sat)""",
} | {path.stem: path.read_text() for path in (ROOT / "smtlib-examples").glob("*.smt2")}

UNSAT = """(set-logic QF_LIA)(set-info :status unsat)(declare-const x Int)
    (assert (! (< x 0) :named a))(assert (! (> x 0) :named b))(assert (! (> x 1) :named c))
    (check-sat)"""


@pytest.fixture
def z3(tmp_path):
    def run(text):
        path = tmp_path / "z3.smt2"
        path.write_bytes(text)
        return launch([*solvers.require_peer("z3").command, str(path)], 60).stdout

    return run


def answers(output):
    return [line for line in output.splitlines() if line in ANSWERS or line.startswith("(error")]


@pytest.mark.parametrize("name", SCRIPTS)
def test_spellings_differ_and_keep_the_answers(z3, name):
    text = SCRIPTS[name].encode()
    written, expected = commands.read(text), answers(z3(text))
    assert expected and set(expected) <= {"sat", "unsat"}
    seen = [written]
    for spelling in SPELLINGS:
        spelled = respell(written, spelling, expected, seed=1)
        assert spelled == respell(written, spelling, expected, seed=1)
        assert spelled not in seen, spelling
        seen.append(spelled)
        output = z3(commands.write(spelled))
        assert answers(output) == expected, spelling
        for check, core in cores.printed(output) if spelling == "named" else ():
            assert z3(commands.write(cores.alone(spelled, check, core))) == "unsat\n"


def test_shuffles_keep_each_symbol_before_its_uses(z3):
    written = commands.read(SCRIPTS["names"].encode())
    shuffles = {commands.write(respell(written, "shuffled", [], seed)) for seed in range(30)}
    assert len(shuffles) > 1
    for text in shuffles:
        assert sorted(map(str, commands.read(text))) == sorted(map(str, written))
        assert z3(text) == "sat\nunsat\n"


def test_the_tied_atom_uses_a_variable_of_the_problem():
    text = b"(declare-const idle Int)(declare-const x Real)(assert (< x 0))(check-sat)"
    spelled = commands.write(respell(commands.read(text), "tied-atom", [], 0))
    assert b"(declare-fun r0!0 () Real)" in spelled
    assert b"(<= 4.0 (+ (* 2.0 r0!0) (* 3.0 x)))" in spelled


@pytest.mark.parametrize(
    "text", ["(assert (", "(check-sat))", "x", "(assert)", "(push x)", "(a |)"]
)
def test_a_malformed_script_is_refused(text):
    with pytest.raises(SetupError):
        commands.read(text.encode())


def test_other_bytes_survive_but_a_byte_order_mark_does_not():
    text = b"(declare-const |caf\xe9\r\n| Int)\n"
    assert commands.write(commands.read(b"\xef\xbb\xbf" + text)) == text


@pytest.fixture
def benchmark(tmp_path, mock_solver):
    """Runs the benchmark on `UNSAT`, with mock binaries."""

    def run(*options, **mocks):
        (tmp_path / "case.smt2").write_text(UNSAT)
        command = [sys.executable, ROOT / "benchmarks/respell.py", tmp_path / "case.smt2"]
        command += [f"--farkas={name}={mock_solver(name, body)}" for name, body in mocks.items()]
        command += ["--quick=30", "--timeout=30", *options]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    return run


def when(word, reply):
    return f"if grep -q -e '{word}' $script; then {reply}; else echo unsat; fi"


@pytest.mark.parametrize(
    ("mock", "status", "message"),
    [
        (when("unsat-core", "echo unsat; echo '(a |b|)'"), 0, "confirm 1 of 1 cores"),
        (when("unsat-core", "echo unsat; echo '(b c)'"), 1, "core at check 1 is satisfiable"),
        ("echo unsat", 1, "no core at check 1"),
        (when("assuming", "echo sat"), 1, "WRONG mock (guarded)"),
    ],
)
def test_answers_and_cores_are_judged(benchmark, mock, status, message):
    process = benchmark("--check-cores", mock=mock)
    assert process.returncode == status
    assert message in process.stdout


def test_losses_are_listed_and_only_the_first_binary_needs_the_share(benchmark):
    strong, weak = "echo unsat", when("assuming", "echo unknown")
    process = benchmark("--min-share=0.98", strong=strong, weak=weak)
    assert process.returncode == 0
    [loss] = process.stdout.partition("## Losses")[2].splitlines()[4:]
    assert [cell.strip() for cell in loss.split("|")[2:4]] == ["weak", "guarded"]
    assert benchmark("--min-share=0.98", weak=weak, strong=strong).returncode == 1


def test_scripts_are_kept(benchmark, tmp_path):
    process = benchmark("--rewrite-only", "--keep", tmp_path / "kept", mock="exit 3")
    assert process.returncode == 0
    kept = {path.parts[-4]: path.read_text() for path in tmp_path.glob("kept/*/*/*/case.smt2")}
    assert kept.keys() == SPELLINGS.keys()
    assert kept["named"].endswith("(check-sat)\n(get-unsat-core)\n")
