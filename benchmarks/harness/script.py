"""Reads the few commands of an SMT-LIB script that the harness cares about."""

import re
from collections.abc import Iterator

# Quoted symbols, strings and comments are matched only so that their text is passed over.
_COMMAND = re.compile(
    rb"""\|[^|]*\| | "[^"]*" | ;[^\n]*
    | \(\s*(?: set-info\s+:status\s+(?P<status>\w+)\s*\)
             | set-logic\s+(?P<logic>\w+)
             | (?P<check>check-sat(?:-assuming)?)(?=[\s();])
             | (?P<push>push)(?=[\s);]) )""",
    re.VERBOSE,
)


def _commands(text: bytes, *kinds: str) -> Iterator[re.Match[bytes]]:
    return (match for match in _COMMAND.finditer(text) if match.lastgroup in kinds)


def logic(text: bytes) -> str:
    return next((match["logic"].decode() for match in _commands(text, "logic")), "ALL")


def statuses(text: bytes) -> list[str]:
    """The declared status of each check, or `unknown`."""
    found, status = [], "unknown"
    for match in _commands(text, "status", "check"):
        if match["status"]:
            status = match["status"].decode()
        else:
            found.append(status)
            status = "unknown"
    return found


def is_incremental(text: bytes) -> bool:
    """Whether the script does more than a single plain `check-sat`."""
    return [match["check"] for match in _commands(text, "check", "push")] != [b"check-sat"]


def hide_status(text: bytes) -> bytes:
    """Removes the `:status` commands and keeps line numbers as they were."""
    return _COMMAND.sub(lambda m: b"\n" * m[0].count(b"\n") if m["status"] else m[0], text)


def before_first_check(text: bytes) -> bytes:
    return text[: next((match.start() for match in _commands(text, "check")), len(text))]
