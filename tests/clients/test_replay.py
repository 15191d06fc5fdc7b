"""Replays what JKind and SMPT sent to Z3, and compares the replies with those that Z3 gave.

The recordings are in `raw` under the folder that `FARKAS_TRACES` names, or under ../shared/traces.
Two solvers may rightly differ in a model or a core, so those are compared by layout.
"""

import os
import re
import subprocess
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared" / "traces"
RAW = Path(os.environ.get("FARKAS_TRACES", SHARED)) / "raw"
RECORDINGS = sorted(RAW.glob("*.in"))

ENTRY = r"  \(define-fun (\S+) \(\) (\w+)\n    (?:true|false|[\d.]+|\([-/] [-/\d.() ]+\))\)\n"
MODEL = re.compile(rf"^\(\n(?:{ENTRY})*\)\n", re.MULTILINE)
CORE = re.compile(r"^\((?:[^\s()]+(?: [^\s()]+)*)?\)$", re.MULTILINE)


def outline(replies):
    """The lines of the replies, with one word for each well-formed model or core."""
    return CORE.sub("core", MODEL.sub("model\n", replies)).splitlines()


def constants(replies):
    """For each model, its names with their sorts."""
    return [set(re.findall(ENTRY, model[0])) for model in MODEL.finditer(replies)]


def test_there_are_recordings():
    assert RECORDINGS, f"no recordings in {RAW}; set FARKAS_TRACES"


@pytest.mark.parametrize("recording", RECORDINGS, ids=lambda path: path.stem)
def test_replies_have_the_verdicts_and_layout_of_z3(farkas, recording):
    flags = recording.with_suffix(".argv").read_text().split()[1:]
    expected = recording.with_suffix(".out").read_text()
    run = subprocess.run(
        [farkas, *flags], input=recording.read_text(), capture_output=True, text=True, timeout=300
    )
    assert (run.returncode, run.stderr) == (0, "")
    assert outline(run.stdout) == outline(expected)
    for ours, theirs in zip(constants(run.stdout), constants(expected), strict=True):
        assert ours >= theirs
