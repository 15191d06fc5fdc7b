"""Builds the wheel with maturin, and adds the `farkas` command to it.

Maturin packs an extension or a binary, but not both. An entry point in Python would take longer to
start than most queries take to solve, so the wheel gets the very binary that cargo builds.
"""

import base64
import hashlib
import json
import os
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]

EXECUTABLE_FILE = 0o100755

os.environ.setdefault("MATURIN_NO_MISSING_BUILD_BACKEND_WARNING", "1")


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """The hook of PEP 517. The setting `profile` names a cargo profile for both parts."""
    settings = dict(config_settings or {})
    if profile := settings.pop("profile", None):
        settings["build-args"] = f"--profile {profile} {settings.get('build-args', '')}"
    name: str = maturin.build_wheel(wheel_directory, settings, metadata_directory)
    add_script(Path(wheel_directory, name), build_command(profile or "release"))
    return name


def build_command(profile: str) -> Path:
    cargo = ["cargo", "build", "--bin=farkas", f"--profile={profile}"]
    cargo.append("--message-format=json-render-diagnostics")
    messages = subprocess.run(cargo, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    (path,) = filter(None, (json.loads(message).get("executable") for message in messages))
    return Path(path)


def add_script(wheel: Path, script: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        files = [(entry, archive.read(entry)) for entry in archive.infolist()]
    ((record, listed),) = (file for file in files if file[0].filename.endswith("-info/RECORD"))
    files.remove((record, listed))

    name = record.filename.replace("dist-info/RECORD", f"data/scripts/{script.name}")
    entry, content = zipfile.ZipInfo(name, record.date_time), script.read_bytes()
    entry.external_attr = EXECUTABLE_FILE << 16
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    listed = f"{name},sha256={digest},{len(content)}\n".encode() + listed

    with zipfile.ZipFile(wheel, "w") as archive:
        for file in [(entry, content), *files, (record, listed)]:
            archive.writestr(*file, compress_type=zipfile.ZIP_DEFLATED)
