"""Runs `farkas jobshop` or CP-SAT on an instance, and judges the result."""

import json
import sys
from dataclasses import dataclass
from importlib.util import find_spec

from harness import ROOT, SetupError, shops
from harness.launch import launch
from harness.shops import Instance
from harness.solvers import Solver

CP_SAT = "cp-sat"

# Time beyond its own limit after which a scheduler is killed. CP-SAT needs it to load.
GRACE_SECONDS = 10.0


@dataclass(frozen=True)
class Result:
    makespan: int | None
    lower_bound: int | None
    optimal: bool
    seconds: float
    peak_kib: int
    fault: str | None


def cp_sat() -> Solver:
    if not find_spec("ortools"):
        raise SetupError("CP-SAT is not installed: pip install ortools")
    return Solver(CP_SAT, (sys.executable, str(ROOT / "benchmarks" / "cp_sat.py")))


def jobshop(farkas: Solver) -> Solver:
    program, *flags = farkas.command
    return Solver(farkas.name, (program, "jobshop", "--json", "--quiet", *flags))


def run(scheduler: Solver, instance: Instance, timeout: float) -> Result:
    """The time is that of the whole process, unless the scheduler reports a time of its own."""
    argv = [*scheduler.command, "--timeout", str(timeout), str(instance.path)]
    process = launch(argv, timeout + GRACE_SECONDS)
    if process.code != 0:
        cause = "ignored its limit" if process.timed_out else f"exit status {process.code}"
        fault = f"{cause} {process.stderr.strip()}".strip()
        return Result(None, None, False, process.seconds, process.peak_kib, fault)
    reply = json.loads(process.stdout)
    makespan, lower, optimal = reply["makespan"], reply["lower_bound"], reply["optimal"]
    seconds = reply.get("seconds", process.seconds)
    found = _fault(instance, reply["starts"], makespan, lower, optimal)
    return Result(makespan, lower, optimal, seconds, process.peak_kib, found)


def _fault(
    instance: Instance, starts: list[list[int]] | None, makespan: int, lower: int, optimal: bool
) -> str | None:
    if instance.upper is not None and lower > instance.upper:
        return f"the lower bound {lower} is above the known schedule of {instance.upper}"
    if starts is None:
        return None
    if instance.lower is not None and makespan < instance.lower:
        return f"the makespan {makespan} is below the known bound of {instance.lower}"
    if optimal and lower != makespan:
        return f"the makespan {makespan} is called optimal with a lower bound of {lower}"
    return shops.schedule_fault(shops.read_jobs(instance.path), starts, makespan)
