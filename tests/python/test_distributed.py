"""A real cluster of two worker processes on loopback."""

import os
import signal
import time
from fractions import Fraction

import pytest
from distributed import Client, LocalCluster
from problems import pigeons, script

import farkas as f
from farkas.distributed import Result, _client, solve, solve_file, solve_files

ENDLESS = script(pigeons(14))


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def busy_workers(client):
    """The processes in which a task is running, be it cancelled."""
    states = client.run(lambda dask_worker: (os.getpid(), len(dask_worker.state.executing)))
    return [pid for pid, running in states.values() if running]


def wait_until(condition, seconds=10):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@pytest.fixture
def slices(monkeypatch):
    """The time that each submitted cube was given."""
    given, submit = [], _client.Tasks.submit

    def record(tasks, label, *call):
        given.append(label)
        submit(tasks, label, *call)

    monkeypatch.setattr(_client.Tasks, "submit", record)
    return given


def test_a_batch_on_a_scheduler_by_address(client, tmp_path):
    scripts = [
        script([f.Int("a b") == -(10**5000), 3 * f.Real("r") == -1, f.Bool("p")]),
        script(pigeons(4)) + "(get-model) (exit) (oops)",
        '(set-option :print-success true) (echo "unsat") ; (check-sat) (exit)\n (check-sat)',
        '(set-option :regular-output-channel "stderr") (check-sat) (assert false) (check-sat)',
        ENDLESS,
        "(get-info :name)\n(assert false) (get-info :name) (assert z) (check-sat)",
        "(assert false)",
    ]
    paths = [tmp_path / f"{index}.smt2" for index in range(len(scripts) + 1)]
    for path, text in zip(paths, scripts, strict=False):
        path.write_text(text)
    results = solve_files(paths, client.scheduler.address, timeout=1)
    assert results[:5] == [
        Result(f.sat, {"a b": -(10**5000), "r": Fraction(-1, 3), "p": True}),
        Result(f.unsat),
        Result(f.sat, {}),
        Result(f.unsat),
        Result(f.unknown, reason="timeout"),
    ]
    for result, words in zip(results[5:], ["line 2 column 41", "no check", "read"], strict=True):
        assert (result.answer, result.reason) == (f.unknown, "error") and words in result.error


def test_cubes_are_split_again_until_all_are_refuted(client, slices):
    assert solve(script(pigeons(8)), client, cube_seconds=0.002) == Result(f.unsat)
    assert len(set(slices)) > 2


def test_a_model_from_a_cube_satisfies_the_script(client, slices):
    formulas = pigeons(40, 40)
    result = solve(script(formulas), client, cube_seconds=0.005, timeout=60)
    assert result.answer == f.sat and len(slices) > 1
    values = [f.Bool(name) == value for name, value in result.model.items()]
    assert len(values) == 1600 and f.Solver().check(formulas, values) == f.sat


def test_sat_stops_the_cubes_that_are_running(client):
    with _client.Tasks(client) as tasks:
        tasks.submit(60, _client.conquer, _client.pack(ENDLESS.encode()), 60, 2)
        wait_until(lambda: busy_workers(client))
        result = _client._search(tasks, _client.pack(b"(check-sat)"), 60, time.monotonic() + 30)
    assert result.answer == f.sat
    wait_until(lambda: not busy_workers(client))


def test_one_undecided_cube_rules_out_unsat(client):
    limited = "(set-option :rlimit 1000)" + ENDLESS
    with _client.Tasks(client) as tasks:
        tasks.submit(60, _client.conquer, _client.pack(limited.encode()), 60, 2)
        refuted = _client.pack(script(pigeons(7)).encode())
        result = _client._search(tasks, refuted, 60, time.monotonic() + 30)
    assert result == Result(f.unknown, reason="resourceout")


def test_the_time_limit_stops_everything(client):
    started = time.monotonic()
    assert solve(ENDLESS, client, timeout=1, cube_seconds=60) == Result(f.unknown, reason="timeout")
    assert time.monotonic() - started < 5
    wait_until(lambda: not busy_workers(client))


@pytest.mark.parametrize(
    "text",
    [
        "(assert false) (assert z) (check-sat)",
        "(assert false) (check-sat) (assert z)",
        "(assert false) (check-sat",
        "(assert false) (check-sat) (check-sat)",
        "(declare-const x Int) (minimize x) (check-sat)",
        "(assert false) (check-sat-using smt)",
        "(assert false) (check-sat) (exits)",
        "|(assert false)| (check-sat)",
        '(assert false) "(check-sat)"',
        "(declare-const u (Seq Int)) (assert false) (check-sat)",
        "",
    ],
)
def test_errors_are_reported(client, text):
    result = solve(text, client)
    assert (result.answer, result.reason) == (f.unknown, "error") and result.error


def test_the_cubes_of_a_killed_worker_are_run_again(client, slices, monkeypatch):
    killed, ended, wanted, wait = [], [], set(), _client.Tasks.next

    def owing(dask_worker):
        """A cube that has ended is lost like a running one, since its result was not fetched."""
        cubes = {*dask_worker.data, *(task.key for task in dask_worker.state.executing)}
        return bool(cubes & wanted) and os.getpid()

    def kill_and_wait(tasks, deadline):
        if len(slices) > 1 and not killed:
            wanted.update(future.key for future in tasks._open)
            killed.append(wait_until(lambda: max(client.run(owing).values())))
            os.kill(killed[0], signal.SIGKILL)
        ended.append(wait(tasks, deadline))
        return ended[-1]

    monkeypatch.setattr(_client.Tasks, "next", kill_and_wait)
    assert solve(script(pigeons(8)), client, cube_seconds=0.002, timeout=200) == Result(f.unsat)
    assert killed and len(ended) == len(slices)
    client.wait_for_workers(2, timeout=60)


def test_a_local_cluster_comes_and_goes(tmp_path):
    path = tmp_path / "problem.smt2"
    path.write_text(script(pigeons(5)))
    assert solve_file(path, workers=2) == Result(f.unsat)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_carriage_return_ends_a_comment(client, tmp_path, encoding):
    path = tmp_path / "script.smt2"
    text = "(push) (assert false) (check-sat)\n; a comment\r(pop) (check-sat)\n"
    path.write_bytes(text.encode(encoding))
    assert solve_files([path], client)[0].answer == f.sat
    assert "just one check" in solve_file(path, client).error


def test_a_model_beyond_arithmetic_comes_as_text(client: Client) -> None:
    sort, (_, green) = f.EnumSort("Light", ["red", "green"])
    result = solve(script([f.Const("light", sort) == green, f.Int("n") == 2]), client)
    assert result.model == {"n": 2}
    assert "(define-fun light () Light\n    green)" in result.model_text
