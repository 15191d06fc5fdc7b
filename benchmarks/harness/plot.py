"""Draws the cactus plot."""

import math
from html import escape
from itertools import cycle

from harness.runs import Run

WIDTH, HEIGHT = 800, 480
LEFT, RIGHT, TOP, BOTTOM = 80, 770, 50, 420
# The Okabe-Ito palette, which stays distinct under colour blindness.
COLOURS = ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]


def _text(x: float, y: float, content: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {extra}>{escape(content)}</text>'


def _line(points: list[tuple[float, float]], colour: str, width: float = 1) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'


def _tick_step(files: int) -> int:
    """The smallest round step that gives at most ten ticks."""
    steps = (int(digit + "0" * zeros) for zeros in range(9) for digit in "125")
    return next(step for step in steps if files <= 10 * step)


def cactus(runs: list[Run], solvers: list[str], timeout: float) -> str:
    """An SVG with a curve per solver: the time that its n-th fastest solved file took."""
    files = len({run.file for run in runs})
    lowest = math.floor(math.log10(min(timeout / 10, *(run.seconds for run in runs))))
    highest = math.log10(timeout)

    def x(solved: int) -> float:
        return LEFT + (RIGHT - LEFT) * solved / files

    def y(seconds: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (math.log10(seconds) - lowest) / (highest - lowest)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
        f'width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="13">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        _text(
            LEFT,
            28,
            f"{files} files, {timeout:g} s each; lower and further right is better",
            "start",
        ),
        _text((LEFT + RIGHT) / 2, HEIGHT - 16, "files solved"),
        _text(-(TOP + BOTTOM) / 2, 20, "seconds per file", extra='transform="rotate(-90)"'),
    ]
    for power in range(lowest, math.floor(highest) + 1):
        level = y(10.0**power)
        parts.append(_line([(LEFT, level), (RIGHT, level)], "#ddd"))
        parts.append(_text(LEFT - 8, level + 4, f"{10.0**power:g}", "end"))
    for solved in range(0, files + 1, _tick_step(files)):
        parts.append(_line([(x(solved), TOP), (x(solved), BOTTOM)], "#ddd"))
        parts.append(_text(x(solved), BOTTOM + 20, str(solved)))
    parts.append(_line([(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], "#444"))

    for row, (solver, colour) in enumerate(zip(solvers, cycle(COLOURS))):
        times = sorted(run.seconds for run in runs if run.solver == solver and run.solved)
        curve = [(x(rank), y(seconds)) for rank, seconds in enumerate(times, 1)]
        parts.append(_line(curve, colour, 2))
        parts += (
            f'<circle cx="{a:.1f}" cy="{b:.1f}" r="3" fill="{colour}"/>' for a, b in curve[-1:]
        )
        level = TOP + 20 * (row + 1)
        parts.append(_line([(LEFT + 14, level), (LEFT + 40, level)], colour, 3))
        parts.append(_text(LEFT + 48, level + 4, f"{solver} ({len(times)})", "start"))
    return "\n".join([*parts, "</svg>\n"])
