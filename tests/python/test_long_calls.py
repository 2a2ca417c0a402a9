"""Progress, Ctrl-C, threads and forks."""

import multiprocessing
import os
import signal
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose

import s3q


@pytest.fixture
def slow_plan(ball):
    """A whole evaluation would take minutes."""
    plan = s3q.Plan(ball, "yukawa-double", wavenumber=50, tolerance=1e-12, backend="cpu", threads=2)
    plan.set_targets(np.tile([1 + 1e-12, 0, 0], (500_000, 1)))
    return plan


def test_progress_rises_to_one_over_both_parts_of_a_complex_density(ball):
    seen = []
    s3q.evaluate(ball, "laplace-single", np.full(160, 1j), np.zeros((9, 3)), progress=seen.append)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)


def test_false_cancels_in_the_middle(slow_plan):
    seen = []
    with pytest.raises(s3q.Error) as caught:
        slow_plan.evaluate(np.ones(160), progress=lambda done: seen.append(done) or len(seen) < 3)
    assert caught.value.code == "cancelled" and seen[-1] < 0.5


def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_call(slow_plan):
    started, seen, refusals = threading.Event(), [], []

    def interrupt():
        started.wait()
        try:
            slow_plan.set_targets([0, 0, 0])
        except s3q.InputError as error:
            refusals.append(str(error))
        os.kill(os.getpid(), signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt)
    thread.start()
    with pytest.raises(KeyboardInterrupt):
        slow_plan.evaluate(np.ones(160), progress=lambda done: (seen.append(done), started.set()))
    thread.join()
    signal.signal(signal.SIGINT, before)
    assert seen[-1] < 0.5 and "beside another call" in refusals[0]
    slow_plan.set_targets([3, 0, 0])
    assert_allclose(slow_plan.evaluate(np.ones(160)), 0, atol=1e-12)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of any fork beside threads
def test_a_forked_child_can_use_threads_too(ball):
    def work():
        found = s3q.evaluate(
            ball, "laplace-single", np.ones(160), np.zeros((999, 3)), threads=2, backend="cpu"
        )
        assert_allclose(found, 1, atol=1e-8)

    work()
    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0
