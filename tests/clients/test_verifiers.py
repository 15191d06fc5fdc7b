"""Program verifiers drive the binary, on right programs and on two ways to break each.

In `programs`, the line marked POST is a postcondition whose last `<=` can be made too strict, and
the line marked INVARIANT is needed to prove it. Either fault must be reported at that
postcondition, and nowhere else. A tool that is missing fails its tests.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
WHY3_CONFIG = HERE.parents[1] / "share" / "why3" / "farkas.conf"


def output(farkas, program, *command):
    """Runs a tool with the binary on its PATH as `farkas`, and no configuration but farkas's."""
    (program.parent / "farkas").symlink_to(Path(farkas).resolve())
    config = program.parent / "why3.conf"
    config.write_text(f"[main]\nmagic = 14\n\n{WHY3_CONFIG.read_text()}")
    path = f"{program.parent}{os.pathsep}{os.environ['PATH']}"
    run = subprocess.run(
        [*command, program.name],
        cwd=program.parent,
        env=os.environ | {"PATH": path, "PWD": str(program.parent), "WHY3CONFIG": str(config)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
    )
    print(run.stdout)
    return run.stdout


# Each of these gives the lines of the claims that the tool could not prove.


def why3(farkas, program):
    text = output(farkas, program, "why3", "prove", "-P", "farkas", "-a", "split_vc", "-t", "20")
    results = re.findall(r"line (\d+), char.*\n.*\nProver result is: (\w+)", text)
    assert len(results) > 5 and {result for _, result in results} <= {"Valid", "Unknown"}
    return {int(line) for line, result in results if result != "Valid"}


def frama_c(farkas, program):
    text = output(farkas, program, "frama-c", "-wp", "-wp-rte", "-wp-prover", "farkas")
    proved, goals = map(int, re.search(r"Proved goals: +(\d+) / (\d+)", text).groups())
    failed = re.findall(r"Goal typed_largest_ensures_(greatest) : Unknown", text)
    assert goals - proved == len(failed)
    lines = enumerate(program.read_text().splitlines(), 1)
    return {number for number, line in lines if any(f"{name}:" in line for name in failed)}


def postconditions(text):
    """What Boogie and Dafny report."""
    verified, errors = map(int, re.search(r"(\d+) verified, (\d+) errors?\n", text).groups())
    lines = re.findall(r"\((\d+),\d+\): Related location: This is the postcondition", text)
    assert verified + errors > 0 and errors == len(lines) and "rover error" not in text
    return set(map(int, lines))


def boogie(farkas, program, *flags):
    return postconditions(output(farkas, program, "boogie", f"/z3exe:{farkas}", *flags))


def boogie_without_labels(farkas, program):
    return boogie(farkas, program, "/doNotUseLabels")


def boogie_with_model(farkas, program):
    model = program.with_suffix(".model")
    lines = boogie(farkas, program, "/printModel:1", f"/printModelToFile:{model}")
    assert not lines or re.search(r"^n -> [1-9]\d*$", model.read_text(), re.MULTILINE)
    return lines


def dafny(farkas, program):
    return postconditions(output(farkas, program, "dafny", "/compile:0", f"/z3exe:{farkas}"))


def silicon(farkas, program):
    java = ["java", "-Xss64m", "-cp", os.environ["SILICON_JAR"], "viper.silicon.SiliconRunner"]
    text = output(farkas, program, *java, "--z3Exe", farkas)
    lines = re.findall(r"Postcondition of largest might not hold.*@(\d+)\.", text)
    assert ("found 1 error" if lines else "finished verification successfully") in text
    return set(map(int, lines))


ALWAYS = [
    (why3, "largest.mlw"),
    (boogie, "largest.bpl"),
    (boogie, "area.bpl"),
    (boogie_without_labels, "largest.bpl"),
    (boogie_with_model, "largest.bpl"),
]
ON_REQUEST = [(frama_c, "largest.c"), (dafny, "largest.dfy"), (silicon, "largest.vpr")]


def pytest_generate_tests(metafunc):
    everything = metafunc.config.getoption("--all-verifiers", default=False)
    if "tool" in metafunc.fixturenames:
        metafunc.parametrize(("tool", "name"), ALWAYS + ON_REQUEST * everything)


@pytest.mark.parametrize("fault", ["none", "wrong postcondition", "dropped invariant"])
def test_just_the_fault_is_reported(farkas, tmp_path, tool, name, fault):
    lines = (HERE / "programs" / name).read_text().splitlines()
    post, invariant = (
        next(index for index, line in enumerate(lines) if mark in line)
        for mark in ("POST", "INVARIANT")
    )
    if fault == "wrong postcondition":
        lines[post] = "<".join(lines[post].rsplit("<=", 1))
    elif fault == "dropped invariant":
        lines[invariant] = ""
    program = tmp_path / name
    program.write_text("\n".join(lines) + "\n")
    assert tool(str(Path(farkas).resolve()), program) == (set() if fault == "none" else {post + 1})


@pytest.mark.parametrize("flags", [[], ["/doNotUseLabels"]])
def test_boogie_reports_a_limit(farkas, tmp_path, flags):
    """The solver is given so little work that it must stop."""
    hurried = tmp_path / "hurried"
    hurried.write_text(f'#!/bin/sh\nexec "{Path(farkas).resolve()}" --work-limit 1 "$@"\n')
    hurried.chmod(0o755)
    program = Path(shutil.copy(HERE / "programs" / "largest.bpl", tmp_path))
    text = output(farkas, program, "boogie", f"/z3exe:{hurried}", *flags)
    assert "0 verified, 0 errors, 1 out of resource" in text
