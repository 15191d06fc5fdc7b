"""Turns runs into Markdown tables and a list of faults."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from statistics import geometric_mean

from harness.replies import Outcome, contradiction
from harness.runs import Run

# Added to every time, so that differences too small to notice do not dominate a ratio.
SHIFT_SECONDS = 0.010


def _grouped(runs: Iterable[Run], key: Callable[[Run], str]) -> dict[str, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return dict(sorted(groups.items()))


def _pairs(runs: list[Run], solver: str, baseline: str) -> list[tuple[Run, Run]]:
    """The runs of `solver` beside those of `baseline`, on files that the baseline solves."""
    base = {run.file: run for run in runs if run.solver == baseline and run.solved}
    return [(run, base[run.file]) for run in runs if run.solver == solver and run.file in base]


def _ratio(run: Run, base: Run) -> float:
    return (run.seconds + SHIFT_SECONDS) / (base.seconds + SHIFT_SECONDS)


def time_ratio(runs: list[Run], solver: str, baseline: str) -> float | None:
    """The geometric mean of the shifted time ratios, over the files that both solve."""
    ratios = [_ratio(run, base) for run, base in _pairs(runs, solver, baseline) if run.solved]
    return geometric_mean(ratios) if ratios else None


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A Markdown table that is aligned as plain text too: a column of names, then figures."""
    cells = [[cell.replace("|", "\\|") for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    padded = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in cells)
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)


def _cell(runs: list[Run], solver: str, baseline: str) -> str:
    own = [run for run in runs if run.solver == solver]
    if not own:
        return "-"
    ratio = time_ratio(runs, solver, baseline) if solver != baseline else None
    bracket = f" ({ratio:.2f}x)" if ratio else ""
    peak_mib = max(run.peak_kib for run in own) / 1024
    return f"{sum(run.solved for run in own)}{bracket}, {peak_mib:.0f} MiB"


def summary(runs: list[Run], solvers: list[str], baseline: str, timeout: float) -> str:
    """The tables by family and by logic."""

    def section(title: str, groups: dict[str, list[Run]]) -> str:
        rows = (
            [name, str(len({run.file for run in group}))]
            + [_cell(group, solver, baseline) for solver in solvers]
            for name, group in groups.items()
        )
        return f"## {title}\n\n{table(['set', 'files', *solvers], rows)}"

    ratio = f", in brackets the time ratio to {baseline}," if baseline in solvers else ""
    legend = f"Files solved in {timeout:g} s each{ratio} and the highest peak memory of any run."
    families = _grouped(runs, lambda run: f"{run.logic}/{run.family}")
    logics = _grouped(runs, lambda run: run.logic) | {"all": runs}
    return "\n\n".join([legend, section("By family", families), section("By logic", logics)])


def slow(runs: list[Run], solver: str, baseline: str, seconds: float) -> str:
    """The speed-up on the files that the baseline solves, but only after that many seconds."""
    pairs = [(run, base) for run, base in _pairs(runs, solver, baseline) if base.seconds > seconds]
    files = f"{len(pairs)} files take {baseline} over {seconds:g} s."
    if not pairs:
        return files
    # A timeout counts as its limit.
    speed_up = geometric_mean(base.seconds / run.seconds for run, base in pairs)
    solved = sum(run.solved for run, _ in pairs)
    return f"{files} {solver} solves {solved}, and is {speed_up:.2f} times as fast on them all."


def losses(runs: list[Run], solver: str, baseline: str, count: int) -> str:
    """The files where `solver` loses most: first those it fails on, then by time ratio."""
    lost = [
        pair for pair in _pairs(runs, solver, baseline) if not pair[0].solved or _ratio(*pair) > 1
    ]
    lost.sort(key=lambda pair: (pair[0].solved, -_ratio(*pair)))
    rows = (
        [
            run.file,
            " ".join(base.answers) if len(base.answers) == 1 else f"{len(base.answers)} checks",
            f"{run.seconds:.3f} s" if run.solved else run.outcome,
            f"{base.seconds:.3f} s",
            f"{_ratio(run, base):.1f}x" if run.solved else "-",
        ]
        for run, base in lost[:count]
    )
    return f"## Losses of {solver}\n\n{table(['file', 'answer', solver, baseline, 'ratio'], rows)}"


def faults(runs: list[Run]) -> list[str]:
    """Faulty runs, and disagreements that no expected answer settles."""
    found = [
        f"{run.outcome.upper()} {run.solver} on {run.file}: {run.detail}"
        for run in runs
        if run.outcome.is_fault
    ]
    trusted = (run for run in runs if run.outcome not in (Outcome.WRONG, Outcome.ERROR))
    for file, group in _grouped(trusted, lambda run: run.file).items():
        for one, other in combinations(group, 2):
            if (index := contradiction(one.answers, other.answers)) is not None:
                claims = ", ".join(f"{r.solver} says {r.answers[index]}" for r in (one, other))
                found.append(f"DISAGREEMENT on {file} at check {index + 1}: {claims}")
    return found
