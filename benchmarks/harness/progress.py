"""A progress line on standard error."""

import sys
import time


class Progress:
    """Rewrites one line on a terminal; elsewhere prints a line every ten seconds."""

    def __init__(self, total: int) -> None:
        self._total = total
        self._done = 0
        self._live = sys.stderr.isatty()
        self._start = self._shown = time.monotonic()

    def advance(self, summary: str) -> None:
        self._done += 1
        now = time.monotonic()
        last = self._done == self._total
        if last or now - self._shown >= (0.1 if self._live else 10):
            self._shown = now
            line = f"[{self._done}/{self._total}, {now - self._start:.0f} s] {summary}"
            self._show(line, keep=last or not self._live)

    def note(self, message: str) -> None:
        """Prints a line that stays."""
        self._show(message, keep=True)

    def _show(self, line: str, *, keep: bool) -> None:
        erase = "\r\x1b[K" if self._live else ""
        print(erase + line, end="\n" if keep else "", file=sys.stderr, flush=True)
