"""The benchmark of proofs counts them rightly, and fails when one is refused or missing."""

import subprocess
import sys

import pytest

from harness import ROOT


def prover(rule, check="true"):
    """A binary that refutes everything with one rule, and writes an empty query for a job shop."""
    return f"""case $1 in
        jobshop) echo '(set-logic QF_IDL)(check-sat)';;
        check) {check};;
        --proof=*) echo '(step t (cl) :rule {rule})' > "${{1#*=}}"; echo unsat;;
        *) echo unsat;;
        esac"""


@pytest.fixture
def proofs(tmp_path, mock_solver):
    """Gives the exit status, and by heading and row the cells of the tables."""

    def run(*options, **mocks):
        (tmp_path / "case.smt2").write_text("(set-logic QF_IDL)(assert false)(check-sat)")
        (tmp_path / "optima.tsv").write_text(
            "instance\tjobs\tmachines\tlower\tupper\nmock\t2\t2\t6\t6\n"
        )
        command = [sys.executable, ROOT / "benchmarks/proofs.py", tmp_path / "case.smt2"]
        command += [f"--farkas={name}={mock_solver(name, body)}" for name, body in mocks.items()]
        command += ["--shops", tmp_path, *options]
        process = subprocess.run(command, capture_output=True, text=True, check=False)
        rows, heading = {}, ""
        for line in process.stdout.splitlines():
            if line.startswith("## "):
                heading = line[3:]
            elif line.startswith("|"):
                name, *cells = map(str.strip, line.strip("|").split("|"))
                rows[heading, name] = cells
        return process.returncode, rows

    return run


def test_only_standard_proofs_go_to_carcara(proofs, mock_solver):
    carcara = mock_solver("carcara", "grep -q resolution $5 && echo valid")
    mocks = {rule: prover(rule) for rule in ("unary_resource", "arith_def", "resolution")}
    status, rows = proofs("--carcara", carcara, **mocks)
    assert status == 0
    for group in ("QF_IDL", "job shops"):
        assert rows["unary_resource", group][:4] == ["1", "1", "0", "0"]
        assert rows["arith_def", group][:4] == ["1", "1", "0", "0"]
        assert rows["resolution", group][:4] == ["1", "1", "1", "1"]
    both, *_, size = rows["unary_resource, as ratios to resolution", "job shops"]
    assert (both, size) == ("1", f"{35 / 31:.2f}")


def test_a_refused_proof_of_any_binary_fails(proofs):
    assert proofs(good=prover("resolution"), bad=prover("resolution", "exit 1"))[0] == 1


def test_a_query_needs_its_check_within_the_limit_too(proofs):
    status, rows = proofs("--proof-timeout=0.5", slow=prover("resolution", "sleep 0.5"))
    assert (status, rows["", "job shops"][:2]) == (1, ["1", "0"])
