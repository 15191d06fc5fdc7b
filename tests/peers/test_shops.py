"""The job-shop benchmark must notice a wrong schedule and a wrong claim."""

import json

import pytest

from harness import schedulers
from harness.shops import Instance
from harness.solvers import Solver


@pytest.mark.parametrize(
    ("starts", "makespan", "lower", "fault"),
    [
        ([[0, 4], [0, 4]], 6, 6, ""),
        ([[0, 4], [0, 3]], 6, 6, "job 1 starts a step at 3"),
        ([[0, 3], [0, 5]], 6, 6, "machine 1 has two operations at 3"),
        ([[0, 5], [0, 4]], 6, 6, "the makespan is 7"),
        ([[0, 5], [0, 4]], 7, 7, "above the known schedule"),
        ([[0, 5], [0, 4]], 7, 6, "is called optimal"),
        ([[0, 4]], 6, 6, "do not match"),
    ],
)
def test_a_result_is_judged(tmp_path, mock_solver, starts, makespan, lower, fault):
    path = tmp_path / "shop.txt"
    path.write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    reply = {"starts": starts, "makespan": makespan, "lower_bound": lower, "optimal": True}
    scheduler = Solver("mock", (mock_solver("mock", f"echo '{json.dumps(reply)}'"),))
    result = schedulers.run(scheduler, Instance(path, 4, 6, 6), 5)
    assert fault in result.fault if fault else result.fault is None
