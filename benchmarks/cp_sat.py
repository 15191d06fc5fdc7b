#!/usr/bin/env python3
"""Minimises a job shop's makespan with CP-SAT on one worker, in its usual interval model.

Prints JSON like that of `farkas jobshop`, with the time of the search alone.
"""

import argparse
import json
import math
from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

from harness import run_command, shops


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--timeout", type=float, default=10, metavar="SECS")
    args = parser.parse_args()
    jobs = shops.read_jobs(args.instance)

    model = cp_model.CpModel()
    horizon = sum(duration for job in jobs for _, duration in job)
    makespan = model.new_int_var(0, horizon, "makespan")
    starts = [[model.new_int_var(0, horizon, "") for _ in job] for job in jobs]
    intervals = defaultdict(list)
    for job, times in zip(jobs, starts, strict=True):
        for (machine, duration), start, following in zip(
            job, times, [*times[1:], makespan], strict=True
        ):
            model.add(start + duration <= following)
            if duration:
                intervals[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
    for group in intervals.values():
        model.add_no_overlap(group)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = args.timeout
    status = solver.solve(model)
    reply: dict[str, object] = {
        "makespan": None,
        "starts": None,
        "lower_bound": math.ceil(solver.best_objective_bound),
        "optimal": status == cp_model.OPTIMAL,
        "seconds": solver.wall_time,
    }
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        found = [[solver.value(start) for start in times] for times in starts]
        ends = (times[-1] + job[-1][1] for job, times in zip(jobs, found, strict=True))
        reply |= {"makespan": max(ends), "starts": found}
    print(json.dumps(reply))
    return 0


if __name__ == "__main__":
    run_command(main)
