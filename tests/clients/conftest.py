"""Finds the binary that the clients drive: `FARKAS`, or else the release build."""

import os
from pathlib import Path

import pytest


@pytest.fixture
def farkas():
    release = Path(__file__).resolve().parents[2] / "target" / "release" / "farkas"
    path = Path(os.environ.get("FARKAS", release))
    assert path.is_file(), f"{path} is missing: run cargo build --release"
    return str(path)


def pytest_addoption(parser):
    parser.addoption(
        "--all-verifiers", action="store_true", help="also run Frama-C, Dafny and Silicon"
    )
