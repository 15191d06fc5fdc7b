"""Long calls release the GIL, and can be stopped."""

import os
import signal
import threading
import time

import pytest
from problems import pigeons, script

import farkas as f

HARD = pigeons(14)


def press_ctrl_c_during(call):
    """The signal comes from a Python thread, which cannot run unless the GIL is released."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT))
    started = time.monotonic()
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, earlier)
    assert time.monotonic() - started < 5


@pytest.mark.parametrize(("kind", "threads"), [(f.Solver, 1), (f.Solver, 2), (f.Optimize, 1)])
def test_ctrl_c_leaves_the_solver_usable(kind, threads):
    solver, x = kind(), f.Int("x")
    solver.set(threads=threads, timeout=20_000)
    solver.add(x == 3)
    if kind is f.Optimize:
        solver.minimize(x)
    with solver:
        solver.add(HARD)
        press_ctrl_c_during(solver.check)
        assert solver.reason_unknown() == "canceled"
    assert solver.check() == f.sat and solver.model()[x].as_long() == 3


def test_ctrl_c_ends_a_script_of_many_checks():
    text = "(set-option :timeout 1000)" + script(HARD) + "(check-sat)" * 20
    press_ctrl_c_during(lambda: f.run_script(text))


def test_ctrl_c_ends_interpolation():
    press_ctrl_c_during(lambda: f.interpolants(f.And(HARD[:15]), f.And(HARD[15:]), timeout=20_000))


def test_another_thread_runs_and_interrupts():
    solver, answers = f.Solver(), []
    solver.set(timeout=20_000)
    solver.add(HARD)
    thread = threading.Thread(target=lambda: answers.append(solver.check()))
    thread.start()
    time.sleep(0.3)
    with pytest.raises(f.FarkasError, match="busy"):
        solver.push()
    assert f.Solver().check(f.Int("x") > 0) == f.sat
    solver.interrupt()
    thread.join()
    assert (answers, solver.reason_unknown(), solver.num_scopes()) == ([f.unknown], "canceled", 0)


def test_an_interrupt_between_checks_is_forgotten():
    solver = f.Solver()
    solver.interrupt()
    assert solver.check(pigeons(4)) == f.unsat
