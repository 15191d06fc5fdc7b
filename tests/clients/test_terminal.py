"""The client is a person at a terminal."""

import os
import pty
import select
import signal
import subprocess
from itertools import combinations

# A Golomb ruler of 16 marks, one shorter than is possible: far too hard to refute during a test.
MARKS = [f"x{i}" for i in range(16)]
RULER = "".join(f"(declare-const {mark} Int)\n" for mark in MARKS)
RULER += f"(assert (< 0 {' '.join(MARKS)} 178))\n"
RULER += f"(assert (distinct {' '.join(f'(- {b} {a})' for a, b in combinations(MARKS, 2))}))\n"


def read_until(terminal, text):
    screen = b""
    while text.encode() not in screen:
        assert select.select([terminal], [], [], 60)[0], screen
        screen += os.read(terminal, 4096)
    return screen.decode()


def test_prompt_source_line_progress_and_ctrl_c(farkas):
    terminal, device = pty.openpty()
    streams = {"stdin": device, "stdout": device, "stderr": device}
    process = subprocess.Popen([farkas], env={"TERM": "xterm"}, **streams)
    try:
        read_until(terminal, "farkas> ")
        os.write(terminal, b"(assert typo) (check-sat)\n")
        screen = read_until(terminal, "sat\r\nfarkas> ")
        assert "     1 | (assert typo)\r\n       |         ^\r\nsat" in screen

        os.write(terminal, f"{RULER}(check-sat)\n".encode())
        read_until(terminal, "(Ctrl-C to stop)")
        process.send_signal(signal.SIGINT)
        read_until(terminal, "\r\x1b[Kunknown\r\nfarkas> ")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
    finally:
        process.kill()
        os.close(terminal)
        os.close(device)
