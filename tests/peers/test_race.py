"""The race measures what it claims to, and fails when a solver does."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

from harness import ROOT, plot, report, runs, script
from harness.launch import launch
from harness.replies import Outcome

UNSAT = "(set-logic QF_LIA)\n(set-info :status unsat)\n(assert false)\n(check-sat)\n"


@pytest.fixture
def race(tmp_path, mock_solver):
    """Races mock solvers on one script, and gives the process and each solver's outcome."""

    def run(text, *options, **mocks):
        (tmp_path / "case.smt2").write_text(text)
        command = [sys.executable, ROOT / "benchmarks/race.py", tmp_path / "case.smt2"]
        command += [f"--solver={name}={mock_solver(name, body)}" for name, body in mocks.items()]
        command += ["--only", ",".join(mocks), "--out", tmp_path / "out", *options]
        process = subprocess.run(command, capture_output=True, text=True, check=False)
        return process, {r.solver: r.outcome for r in runs.read(tmp_path / "out/runs.tsv")}

    return run


def make_run(file, solver, seconds, outcome=Outcome.SOLVED):
    return runs.Run(file, "QF_LIA", "family", solver, outcome, seconds, 1024, ("sat",), "")


@pytest.mark.parametrize(
    ("commands", "outcome", "status"),
    [
        ("echo unsat", "solved", 0),
        ("echo unknown", "unknown", 0),
        ("sleep 60", "timeout", 0),
        ("echo unsat; sleep 60", "solved", 0),
        ("echo unsat; echo '(error \"model is not available\")'; exit 1", "solved", 0),
        ("echo sat", "wrong", 1),
        ("echo sat; sleep 60", "wrong", 1),
        ("echo '(error \"unknown symbol\")'; echo unsat", "error", 1),
        ("true", "error", 1),
        ("echo sat; echo '(error \"the model violates an assertion\")'; exit 1", "bad-model", 1),
        ("echo unsat; kill -KILL $$", "crash", 1),
        ("echo unsat; exit 1", "crash", 1),
    ],
)
def test_outcomes(race, commands, outcome, status):
    process, outcomes = race(UNSAT, "--timeout", "0.5", mock=commands)
    assert (outcomes, process.returncode) == ({"mock": outcome}, status)


def test_disagreement_fails_without_a_status(race):
    process, _ = race("(check-sat)", one="echo sat", other="echo unsat")
    assert process.returncode == 1
    assert "one says sat, other says unsat" in process.stdout


def test_every_answer_of_an_incremental_script_must_match(race, tmp_path):
    (tmp_path / "case.expected").write_text("sat\nunsat\n")
    _, outcomes = race(
        "(check-sat)(assert false)(check-sat)",
        yices='[ "$1" = --incremental ] && echo sat && echo unsat',
        late="echo sat; echo sat",
        short="echo sat",
    )
    assert outcomes == {"yices": "solved", "late": "wrong", "short": "error"}


def test_only_farkas_is_asked_to_check_models(race):
    mock = '[ "$1" = --check-models ] && echo unsat || echo unknown'
    _, outcomes = race(UNSAT, "--check-models", farkas=mock, peer=mock)
    assert outcomes == {"farkas": "solved", "peer": "unknown"}


def test_reuse_brings_back_solvers_that_are_not_run(race, tmp_path):
    race(UNSAT, yices="echo unsat", farkas="echo unsat")
    earlier = (tmp_path / "out/runs.tsv").rename(tmp_path / "earlier.tsv")
    process, outcomes = race(UNSAT, "--reuse", earlier, "--losses", "1", farkas="echo unknown")
    assert outcomes == {"yices": "solved", "farkas": "unknown"}
    assert "case.smt2" in process.stdout.partition("Losses of farkas")[2]


def test_solvers_cannot_see_the_status(race):
    _, outcomes = race(UNSAT, cheat='grep -q status "$script" && echo unsat || echo unknown')
    assert outcomes == {"cheat": "unknown"}


def test_status_in_quoted_text_is_not_a_command():
    quoted = b'(set-info :source |a ; "\n(set-info :status sat)|) (echo "|") ; |(check-sat)\n'
    text = quoted + b"( set-info\n:status unsat )(check-sat)"
    assert script.hide_status(text) == quoted + b"\n(check-sat)"
    assert script.statuses(text) == ["unsat"]


def test_time_ratio_is_a_shifted_geometric_mean_over_files_both_solve():
    table = [
        *(make_run("a", "ours", 0.07), make_run("a", "base", 0.0)),
        *(make_run("b", "ours", 0.09), make_run("b", "base", 0.19)),
        *(make_run("c", "ours", 10, Outcome.TIMEOUT), make_run("c", "base", 1)),
        *(make_run("d", "ours", 1), make_run("d", "base", 10, Outcome.TIMEOUT)),
    ]
    assert report.time_ratio(table, "ours", "base") == pytest.approx((8 * 0.5) ** 0.5)
    assert report.time_ratio(table[4:], "ours", "base") is None


def test_peak_memory_is_the_childs_own():
    ballast = b"x" * 100_000_000
    assert launch(["true"], 10).peak_kib < 5_000
    hungry = launch([sys.executable, "-c", f"b'x' * {len(ballast)}"], 10)
    assert hungry.peak_kib > len(ballast) / 1024


def test_solver_names_stay_text_in_the_plot():
    name = "<b>&co</b>"
    svg = ElementTree.fromstring(plot.cactus([make_run("a", name, 0.5)], [name], 10))
    assert f"{name} (1)" in [element.text for element in svg]
