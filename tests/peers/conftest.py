import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "benchmarks"))


@pytest.fixture
def mock_solver(tmp_path):
    """Makes an executable from shell commands, in which `$script` is the file to solve."""

    def make(name, commands):
        path = tmp_path / name
        path.write_text(f"#!/bin/sh\nfor script; do :; done\n{commands}\n")
        path.chmod(0o755)
        return str(path)

    return make
